//! The time-stepping driver. It knows families of schemes, but no scheme.
//!
//! After an accepted step all its vectors stay in place, for output and events inside it. The next
//! step begins by moving on to its end.

mod adaptive;
mod agreement;
mod attempt;
mod balance;
mod control;
mod dense;
mod differences;
mod events;
mod first_step;
mod fixed;
mod fused;
mod jacobian_check;
mod link;
mod peer;
mod probe;
mod settings;
mod stepper;
mod system;
mod vectors;

pub use settings::{Settings, Stepping};

use crate::scheme::{Family, Layout};
use crate::{Error, Number, Ode, Scheme, Solution, Stats, Termination};
use control::Controller;
use events::Watch;
use fused::Fused;
use stepper::{Machine, Stepper};
use system::Split;
use vectors::Var;

/// What is being solved, and how.
pub struct Task<'a, 'o, T> {
    pub scheme: &'a dyn Scheme,
    pub layout: Layout<'a>,
    pub settings: &'a Settings,
    pub ode: &'a Ode<'o, T>,
}

/// The state of a solve, and all its memory.
#[derive(Default)]
pub struct Run<T> {
    machine: Machine<T>,
    controller: Controller,
    watch: Watch,
    fused: Fused<T>,
    /// F at the state has not been formed.
    lacks_f: bool,
    /// The last step was fused, so F at its end has not been formed either.
    was_fused: bool,
    /// Outputs and events so far.
    pub record: Solution<T>,
    span: (f64, f64),
    direction: f64,
    /// The next breakpoint, or the end of the span.
    stop: f64,
    /// The end of the accepted step whose vectors are in place.
    accepted: Option<f64>,
    /// The time of a terminal event.
    stopped: Option<f64>,
    pub termination: Option<Termination>,
    /// The size proposed for the next step.
    size: f64,
    /// The h of a peer scheme's old stages, if it has any.
    previous_h: Option<f64>,
    is_linearised: bool,
    has_old_defects: bool,
    /// The length of the chain of the dense output, once it is built.
    links: Option<usize>,
    /// The step at which to ask again whether balancing helps.
    next_verdict: usize,
    mesh_index: usize,
    between_mesh_points: bool,
    /// The fields of [`control::Measure`] at the latest state.
    rms: f64,
    weight: f64,
    least_weight: f64,
    reductions_before: usize,
}

impl<T: Copy> Run<T> {
    pub fn time(&self) -> f64 {
        self.stopped.or(self.accepted).unwrap_or(self.machine.t)
    }

    pub fn state(&self) -> &[T] {
        self.machine.vectors.get(match (self.stopped, self.accepted) {
            (Some(_), _) => Var::STOPPED,
            (None, Some(_)) => Var::NEXT,
            (None, None) => Var::STATE,
        })
    }

    pub fn step_size(&self) -> Option<f64> {
        self.accepted.map(|_| self.machine.h)
    }

    pub fn stats(&self, ode: &Ode<'_, T>) -> Stats {
        let reductions = ode.global.reductions() - self.reductions_before;
        Stats { rhs_evals: self.machine.system.rhs_evals, reductions, ..self.machine.stats }
    }

    /// Completes the record with the latest state.
    pub fn conclude(&mut self, ode: &Ode<'_, T>, otherwise: Termination) {
        let mut state = std::mem::take(&mut self.record.state);
        state.clear();
        state.extend_from_slice(self.state());
        (self.record.state, self.record.time, self.record.stats) = (state, self.time(), self.stats(ode));
        self.record.termination = self.termination.unwrap_or(otherwise);
    }
}

impl<T: Number> Run<T> {
    fn root_dim(&self) -> f64 {
        (self.machine.system.facts.global_dim as f64).sqrt()
    }

    pub fn start(&mut self, task: &Task<'_, '_, T>, span: (f64, f64), u0: &[T]) -> Result<(), Error> {
        let Task { layout, settings, ode, .. } = task;
        self.record.clear();
        (self.span, self.direction) = (span, if span.1 < span.0 { -1.0 } else { 1.0 });
        (self.accepted, self.stopped, self.termination) = (None, None, None);
        (self.mesh_index, self.between_mesh_points, self.reductions_before) =
            (0, false, ode.global.reductions());
        let machine = &mut self.machine;
        (machine.t, machine.stats, machine.system.rhs_evals) = (span.0, Stats::default(), 0);
        (machine.estimate_slack, machine.defect_slack) = (1.0, 1.0);
        machine.vectors.reset(u0.len());
        machine.vectors.write(Var::STATE, |u, _| u.copy_from_slice(u0));
        machine.evaluated.clear();
        if let Family::Peer { nodes } = layout.family {
            machine.evaluated.resize(nodes.len() - 1, false);
        }

        let verdict = settings.validate(layout, span, u0, &ode.breakpoints);
        if ode.global.any(verdict.is_err()) {
            return Err(ode.global.agree_on(verdict));
        }
        if agreement::differs(task, span) {
            let reason = "the scheme, the span, the settings and the form of the problem must be the same on all processes";
            return Err(Error::invalid("solver", reason));
        }
        machine.system.start(ode, layout.family == Family::Rosenbrock, u0.len())?;
        machine.system.differences.start(settings, machine.system.facts.global_dim);
        self.controller =
            Controller::new(task.scheme, layout, settings, machine.system.split != Split::Linear);
        (self.next_verdict, self.fused.h, self.lacks_f, self.was_fused) = (0, None, false, false);
        if span.0 == span.1 || machine.system.facts.global_dim == 0 {
            (machine.t, self.termination) = (span.1, Some(Termination::Completed));
            return self.record_outputs(task);
        }
        self.record_outputs(task)?;
        self.start_events(task)?;
        self.size = f64::INFINITY;
        self.start_segment(task)?;
        self.linearise(task)?;
        self.check_jacobian(task)?;
        self.machine.engines.start(&self.machine.system, &settings.engine)
    }

    /// Starts afresh at the beginning or at a breakpoint, up to the next breakpoint.
    fn start_segment(&mut self, task: &Task<'_, '_, T>) -> Result<(), Error> {
        let Task { settings, ode, .. } = task;
        let (t, direction) = (self.machine.t, self.direction);
        let count_below = |t: f64| ode.breakpoints.partition_point(|at| *at < t);
        let is_breakpoint = |t: f64| ode.breakpoints.get(count_below(t)) == Some(&t);
        self.stop = if direction > 0.0 {
            ode.breakpoints.get(count_below(t.next_up())).map_or(self.span.1, |at| at.min(self.span.1))
        } else {
            ode.breakpoints[..count_below(t)].last().map_or(self.span.1, |at| at.max(self.span.1))
        };
        let (low, high) = (t.min(self.stop), t.max(self.stop));
        self.machine.system.window = [
            if is_breakpoint(low) { low.next_up() } else { f64::NEG_INFINITY },
            if is_breakpoint(high) { high.next_down() } else { f64::INFINITY },
        ];
        (self.previous_h, self.is_linearised) = (None, false);

        Stepper { machine: &mut self.machine, ode }.evaluate_end(t, false);
        self.machine.system.sentry.verdict(&ode.global)?;
        let [f, u] = [Var::F, Var::STATE].map(|var| self.machine.vectors.get(var));
        if !ode.global.norm(f).is_finite() {
            return Err(Error::NonFinite { quantity: "the right-hand side" });
        }
        let measure =
            self.controller.measure(settings, [f, u, u], self.machine.system.facts.global_dim, &ode.global);
        (self.rms, self.weight, self.least_weight) = (measure.rms, measure.weight, measure.least_weight);
        let length = (self.span.1 - self.span.0).abs();
        self.controller.restart();
        self.size = match &settings.stepping {
            Stepping::Adaptive => match settings.first_step {
                Some(size) if t == self.span.0 => size,
                _ => self.guess_step(task, measure.error),
            },
            Stepping::Equal(count) => length / *count as f64,
            Stepping::Mesh(times) => length / (times.len() + 1) as f64,
        };
        Ok(())
    }

    /// Makes the end of the accepted step the state.
    fn move_on(&mut self, task: &Task<'_, '_, T>, end: f64) {
        let machine = &mut self.machine;
        for (old, new) in [(Var::STATE, Var::NEXT), (Var::F, Var::F_NEXT), (Var::G, Var::G_NEXT)] {
            machine.vectors.swap(old, new);
        }
        (machine.t, self.lacks_f) = (end, self.was_fused);
        if let Family::Peer { nodes } = task.layout.family {
            let ratio = if self.previous_h.is_none() { peer::starting_ratio(nodes) } else { 1.0 };
            self.previous_h = Some(ratio * machine.h);
            Stepper { machine, ode: task.ode }.age_stages();
        }
        (self.links, self.is_linearised, self.has_old_defects) = (None, false, false);
    }

    /// Takes one step. An error ends the solve, at the last good state.
    pub fn step(&mut self, task: &Task<'_, '_, T>) -> Result<(), Error> {
        if self.termination.is_some() {
            return Err(Error::Finished);
        }
        self.try_step(task).inspect_err(|_| self.termination = Some(Termination::Failed))
    }

    fn try_step(&mut self, task: &Task<'_, '_, T>) -> Result<(), Error> {
        match self.accepted.take() {
            Some(end) => {
                self.move_on(task, end);
                if end == self.stop {
                    self.start_segment(task)?;
                }
            }
            None => (self.links, self.has_old_defects) = (None, false),
        }
        if !self.is_linearised {
            self.linearise(task)?;
        }
        let end =
            if task.settings.is_adaptive() { self.adaptive_step(task)? } else { self.fixed_step(task)? };
        self.machine.stats.steps += 1;
        self.accepted = Some(end);
        if self.watch.is_active() {
            self.find_events(task, end)?;
            // An indicator that is mere noise must not bring the solve to a halt.
            let floor = 1e-4 * (self.span.1 - self.span.0).abs();
            self.size = self.size.min((self.watch.growth() * self.machine.h.abs()).max(floor));
        }
        self.record_outputs(task)?;
        if end == self.span.1 {
            self.termination.get_or_insert(Termination::Completed);
        }
        Ok(())
    }
}
