//! The time-stepping driver. It knows families of schemes, but no scheme.
//!
//! After an accepted step all its vectors stay in place, for output and events inside it. The next
//! step begins by moving on to its end.

mod agreement;
mod choice;
mod control;
mod events;
mod family;
mod fitting;
mod output;
mod stepper;
mod timeline;
mod vectors;

use crate::interpolant::Fitted;
use crate::scheme::Layout;
use crate::settings::Settings;
use crate::{Error, Number, Ode, Scheme, Solution, Stats, Termination};
use choice::Choice;
use control::StepControl;
use events::Events;
use family::Families;
use output::LastStep;
use stepper::{Machine, Stepper};
use timeline::Timeline;
use vectors::Var;

/// What is being solved, and how.
pub struct Task<'a, 'o, T> {
    pub scheme: &'a dyn Scheme,
    pub layout: Layout<'a>,
    pub settings: &'a Settings,
    pub ode: &'a Ode<'o, T>,
    /// Whether the problem's events are looked for.
    pub has_events: bool,
}

/// Where a solve stands, relative to the step whose vectors are in place.
#[derive(Clone, Copy, Default)]
enum Position {
    /// At its start, since it has not been accepted.
    #[default]
    Start,
    End(f64),
    /// Inside it, from where the solve starts afresh with a step of this size.
    Cut {
        time: f64,
        size: f64,
    },
    /// At a terminal event inside it.
    Event {
        time: f64,
        end: f64,
    },
}

impl Position {
    fn end(self) -> Option<f64> {
        match self {
            Self::Start => None,
            Self::End(end) | Self::Cut { time: end, .. } | Self::Event { end, .. } => Some(end),
        }
    }
}

/// The state of a solve, and all its memory.
#[derive(Default)]
pub struct Run<T> {
    machine: Machine<T>,
    choice: Choice,
    families: Families<T>,
    control: StepControl,
    events: Events,
    timeline: Timeline,
    position: Position,
    termination: Option<Termination>,
    /// Outputs and events so far.
    pub record: Solution<T>,
}

impl<T: Copy> Run<T> {
    pub fn is_finished(&self) -> bool {
        self.termination.is_some()
    }

    pub fn termination(&self) -> Option<Termination> {
        self.termination
    }

    pub fn time(&self) -> f64 {
        match self.position {
            Position::Start => self.machine.t,
            Position::End(time) | Position::Cut { time, .. } | Position::Event { time, .. } => time,
        }
    }

    pub fn state(&self) -> &[T] {
        self.machine.vectors.get(match self.position {
            Position::Start => Var::STATE,
            Position::End(_) | Position::Cut { .. } => Var::NEXT,
            Position::Event { .. } => Var::STOPPED,
        })
    }

    pub fn step_size(&self) -> Option<f64> {
        self.position.end().map(|_| self.machine.h)
    }

    pub fn stats(&self) -> Stats {
        self.machine.linearisation.report(self.machine.stats)
    }

    /// Completes the record with the latest state.
    pub fn conclude(&mut self, otherwise: Termination) {
        let mut state = std::mem::take(&mut self.record.state);
        self.state().clone_into(&mut state);
        (self.record.state, self.record.time, self.record.stats) = (state, self.time(), self.stats());
        self.record.termination = self.termination.unwrap_or(otherwise);
    }
}

impl<T: Number> Run<T> {
    pub fn start(&mut self, task: &Task<'_, '_, T>, span: (f64, f64), u0: &[T]) -> Result<(), Error> {
        self.record.clear();
        self.machine.reset(span.0, u0);
        (self.timeline, self.position, self.termination) = (Timeline::new(span), Position::Start, None);
        self.counting_reductions(task, |run| run.prepare(task, span, u0))
    }

    /// Takes one step. An error ends the solve, at the last good state.
    pub fn step(&mut self, task: &Task<'_, '_, T>) -> Result<(), Error> {
        if self.is_finished() {
            return Err(Error::Finished);
        }
        match self.counting_reductions(task, |run| run.try_step(task)) {
            Err(Error::Finished) => {
                self.termination = Some(Termination::Stopped);
                Ok(())
            }
            outcome => outcome.inspect_err(|_| self.termination = Some(Termination::Failed)),
        }
    }

    pub fn states_at(&mut self, task: &Task<'_, '_, T>, times: &[f64], out: &mut [T]) -> Result<(), Error> {
        self.counting_reductions(task, |run| {
            let reached = run.time();
            let task = &run.choice.apply(task);
            run.last_step(task).0.states_at(times, reached, out)
        })
    }

    /// Fits the last step, and goes back to where the fit ends.
    pub fn interpolant(
        &mut self,
        task: &Task<'_, '_, T>,
        may_split: bool,
    ) -> Result<Option<Fitted<T>>, Error> {
        let is_plain =
            task.settings.is_adaptive() && !self.events.is_active() && !task.ode.global.is_distributed();
        let (Position::End(end), true) = (self.position, is_plain) else {
            let reason =
                "an interpolant needs an adaptive step just taken, on one process and without events";
            return Err(Error::invalid("solver", reason));
        };
        let task = &self.choice.apply(task);
        let fit = fitting::fit(&mut self.last_step(task).0, end, may_split)?;
        let Some(fitting::Fit { interpolant, longest_step }) = fit else { return Ok(None) };
        let size = self.control.size().min(longest_step);
        self.control.propose(size);
        if interpolant.span.1 != end {
            let next = self.machine.vectors.get_mut(Var::NEXT);
            next.copy_from_slice(&interpolant.samples[interpolant.samples.len() - next.len()..]);
            (self.position, self.termination) = (Position::Cut { time: interpolant.span.1, size }, None);
        }
        Ok(Some(interpolant))
    }

    /// Other solves may share the problem, and with it the communicator.
    fn counting_reductions<R>(&mut self, task: &Task<'_, '_, T>, work: impl FnOnce(&mut Self) -> R) -> R {
        let before = task.ode.global.reductions();
        let result = work(self);
        self.machine.stats.reductions += task.ode.global.reductions() - before;
        result
    }

    fn prepare(&mut self, task: &Task<'_, '_, T>, span: (f64, f64), u0: &[T]) -> Result<(), Error> {
        let Task { layout, settings, ode, .. } = task;
        agreement::check(task, span, settings.validate(layout, span, u0, &ode.breakpoints))?;
        self.choice.start(task, u0, 1e-3 * (span.1 - span.0));
        let task = &self.choice.apply(task);
        let (size, mut sums) =
            (ode.global.norm(u0), [(0..u0.len()).map(|i| settings.absolute(i)).sum(), u0.len() as f64]);
        ode.global.sum(&mut sums);
        self.machine.mean_absolute = sums[0] / sums[1];
        self.machine.vanishing = settings.accuracy() * f64::EPSILON * if size > 0.0 { size } else { 1.0 };
        self.take_up_scheme(task)?;
        if span.0 == span.1 || self.machine.count() == 0 {
            (self.machine.t, self.termination) = (span.1, Some(Termination::Completed));
            return self.record_outputs(task);
        }
        self.record_outputs(task)?;
        self.events.start(task.has_events.then_some(ode), span.0, u0)?;
        self.start_segment(task)?;
        let stepper = &mut Stepper { machine: &mut self.machine, task };
        self.control.linearise(stepper)?;
        stepper.check_jacobian(self.control.rms())?;
        stepper.verdict()?;
        self.machine.engines.start(&mut self.machine.linearisation, ode, &settings.engine)
    }

    /// Sets up all that depends on the scheme.
    fn take_up_scheme(&mut self, task: &Task<'_, '_, T>) -> Result<(), Error> {
        let Machine { linearisation, vectors, .. } = &mut self.machine;
        let (wanted, dim) = (family::wanted(&task.layout), vectors.get(Var::STATE).len());
        linearisation.start(task.ode, wanted, dim, task.settings.engine.max_memory())?;
        let family = self.families.choose(task, linearisation, &self.timeline);
        self.control.start(task, family.habits(&task.layout, linearisation.is_jacobian()));
        Ok(())
    }

    /// Goes on from the state with another scheme, and a step of this size.
    fn change_scheme(&mut self, task: &Task<'_, '_, T>, size: f64) -> Result<(), Error> {
        self.machine.stats = self.stats();
        self.machine.linearisation.reset();
        self.take_up_scheme(task)?;
        self.machine.linearisation.system_mut().set_interruptible(true);
        self.start_segment(task)?;
        self.control.propose(size);
        self.control.linearise(&mut Stepper { machine: &mut self.machine, task })?;
        self.machine.engines.start(&mut self.machine.linearisation, task.ode, &task.settings.engine)
    }

    /// Starts afresh at the beginning or at a breakpoint, up to the next breakpoint.
    fn start_segment(&mut self, task: &Task<'_, '_, T>) -> Result<(), Error> {
        let window = self.timeline.enter_segment(self.machine.t, &task.ode.breakpoints);
        self.machine.linearisation.system_mut().confine(window);
        self.families.current().restart();
        let stepper = &mut Stepper { machine: &mut self.machine, task };
        stepper.evaluate_start()?;
        self.control.restart(stepper, &self.timeline, self.events.is_active());
        Ok(())
    }

    /// Moves on, and takes a step whose end it returns. `new_size` comes with a change of the scheme, or a cut.
    fn advance(&mut self, task: &Task<'_, '_, T>, new_size: Option<f64>) -> Result<f64, Error> {
        let end = std::mem::take(&mut self.position).end();
        end.inspect(|end| self.machine.move_on(*end));
        if let Some(size) = new_size {
            self.change_scheme(task, size)?;
        } else if let Some(end) = end {
            self.families.current().move_on(&mut Stepper { machine: &mut self.machine, task });
            if end == self.timeline.stop() {
                self.start_segment(task)?;
            }
            self.control.linearise(&mut Stepper { machine: &mut self.machine, task })?;
        }
        let stepper = &mut Stepper { machine: &mut self.machine, task };
        self.control.step(stepper, self.families.current(), &self.timeline)
    }

    /// Output and events are never interrupted, so that they are complete up to the time reached.
    fn try_step(&mut self, task: &Task<'_, '_, T>) -> Result<(), Error> {
        let rest = (self.timeline.end() - self.time()).abs();
        let new_size = match self.position {
            Position::Cut { size, .. } => Some(size),
            _ => self.choice.review(task, &self.stats(), self.control.size(), rest),
        };
        let task = &self.choice.apply(task);
        self.machine.linearisation.system_mut().set_interruptible(true);
        let end = self.advance(task, new_size);
        self.machine.linearisation.system_mut().set_interruptible(false);
        let end = end?;
        self.machine.stats.steps += 1;
        self.position = Position::End(end);
        if self.events.is_active() {
            self.find_events(task, end)?;
        }
        self.record_outputs(task)?;
        if end == self.timeline.end() {
            self.termination.get_or_insert(Termination::Completed);
        }
        Ok(())
    }

    fn last_step<'a, 'o>(
        &'a mut self,
        task: &'a Task<'a, 'o, T>,
    ) -> (LastStep<'a, 'o, T>, &'a mut Events, &'a mut Solution<T>) {
        let stepper = Stepper { machine: &mut self.machine, task };
        let step =
            LastStep::new(stepper, self.families.current(), self.position.end(), self.timeline.direction());
        (step, &mut self.events, &mut self.record)
    }

    fn find_events(&mut self, task: &Task<'_, '_, T>, end: f64) -> Result<(), Error> {
        let (mut step, events, record) = self.last_step(task);
        if let Some((time, event)) = events.find(&mut step, end, record)? {
            (self.position, self.termination) =
                (Position::Event { time, end }, Some(Termination::Event(event)));
        }
        let longest = self.events.longest_step(self.machine.h.abs(), self.timeline.length());
        self.control.propose(self.control.size().min(longest));
        Ok(())
    }

    fn record_outputs(&mut self, task: &Task<'_, '_, T>) -> Result<(), Error> {
        let reached = self.time();
        let (mut step, _, record) = self.last_step(task);
        step.record_outputs(reached, record)
    }
}
