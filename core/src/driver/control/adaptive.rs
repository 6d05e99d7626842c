//! Steps whose sizes follow from the tolerance.

use super::audit::Audit;
use super::balance::Balancing;
use super::checks::{DefectLimits, Gauge, mend_rounded_jacobian};
use super::controller::Controller;
use super::measure::{Magnitude, measure};
use super::steady::Steady;
use super::{attempt, check_step_limit, first_step, linearise, recover, winding};
use crate::driver::Task;
use crate::driver::family::{Family, Habits};
use crate::driver::stepper::{Budget, Machine, Stepper};
use crate::driver::timeline::Timeline;
use crate::driver::vectors::Var;
use crate::engine::Kind;
use crate::scheme;
use crate::settings::Settings;
use crate::{Error, Number};

/// The part of the tolerance that the call on F may use in a step over the whole span.
const ENGINE_SHARE: f64 = 0.4;
/// A shorter step gets less, by this power of its length: the errors of separate steps are neither
/// independent (1/2) nor all of one sign (1).
const PILE_UP: f64 = 0.75;
/// The other calls may err this much more, since the differences of later stages magnify them less.
const DEFECT_SLACK: f64 = 2.0;
/// The part that a call may use in the estimate, where errors do not pile up.
const ESTIMATE_SHARE: f64 = 0.2;
/// An engine's estimate of its rounding errors, which is cautious, may exceed its part of the tolerance by this factor.
const ROUNDING_SLACK: f64 = 10.0;
/// It may always be this part of the state.
const LEAST_ROUNDING: f64 = 1e-13;
/// Products that stand for values of f are formed exactly if their rounding could take this part of the tolerance.
const NOISE_SHARE: f64 = 0.3;
/// The rounding of a Jacobian's entries puts this times ‖hJ‖ of a step's change into the slow modes.
const JACOBIAN_ROUNDING: f64 = 0.1 * f64::EPSILON;
/// A step in which the weights of the tolerance fall by more has lost its relative accuracy.
const MAX_DECAY: f64 = 20.0;
/// A Jacobian's errors matter only as they pile up, so the limit on their effect is this many times the engine's part of
/// the tolerance, and within these bounds.
const JACOBIAN_SLACK: f64 = 25.0;
const JACOBIAN_LIMITS: [f64; 2] = [0.02, 1.0];
/// Polynomials need ten billion products for this ‖T‖ times the span, unless a basis can exhaust so few unknowns.
const HOPELESS_STIFFNESS: f64 = 4e12;
const EXHAUSTIBLE: usize = 256;
/// Stretching may take a step to this part of the one rejected. At its whole length it would be tried for ever.
const MOST_AFTER_REJECTION: f64 = 0.99;
/// After so many failures in a row the step has shrunk by 1e-36, to no avail.
const MAX_FAILURES: usize = 60;

/// What becomes of a step, with the factor for the step size.
#[derive(Clone, Copy)]
enum Verdict {
    Accept(f64),
    Reject(f64),
    /// The operator has changed, and the same size may do.
    Repeat,
}

pub struct Adaptive {
    controller: Controller,
    balancing: Balancing,
    habits: Habits,
    audit: Audit,
    steady: Steady,
    /// The size proposed for the next step.
    size: f64,
    /// Of the latest state.
    magnitude: Magnitude,
}

/// The shortest step from `t` that the numbers allow.
fn resolution(t: f64) -> f64 {
    (8.0 * f64::EPSILON * t.abs()).max(1e-290)
}

fn too_small(step: f64, min_step: f64, t: f64) -> Error {
    Error::StepTooSmall { step, min_step, resolution: resolution(t) }
}

fn needs_true_jacobian<T>(stepper: &Stepper<'_, '_, T>) -> bool {
    stepper.task.layout.family == scheme::Family::Rosenbrock && stepper.machine.linearisation.is_jacobian()
}

/// Whether an engine that keeps to products has failed, on a span that no number of shorter steps would cover.
fn is_hopeless<T: Number>(stepper: &Stepper<'_, '_, T>, error: &Error, timeline: &Timeline) -> bool {
    let machine = &*stepper.machine;
    matches!(machine.engines.latest(), Kind::Krylov | Kind::Leja | Kind::Chebyshev)
        && !matches!(error, Error::NonFinite { .. })
        && machine.count() > EXHAUSTIBLE
        && machine.radius * (timeline.end() - machine.t).abs() > HOPELESS_STIFFNESS
}

/// Whether the engine keeps functions of the operator for as long as the step size stays the same.
fn has_tables<T: Number>(machine: &Machine<T>) -> bool {
    machine.linearisation.facts().constant && matches!(machine.engines.latest(), Kind::Diagonal | Kind::Dense)
}

fn engine_share(size: f64, length: f64) -> f64 {
    ENGINE_SHARE * (size / length).powf(PILE_UP).max(1e-3)
}

impl Adaptive {
    pub fn new<T>(task: &Task<'_, '_, T>, habits: Habits) -> Self {
        Self {
            controller: Controller::new(task.scheme, &task.layout, task.settings, habits),
            balancing: Balancing::default(),
            habits,
            audit: Audit::new(task.scheme, &task.layout),
            steady: Steady::default(),
            size: f64::INFINITY,
            magnitude: Magnitude::default(),
        }
    }

    pub fn restart<T: Number>(
        &mut self,
        stepper: &mut Stepper<'_, '_, T>,
        timeline: &Timeline,
        has_events: bool,
    ) {
        let speed;
        (speed, self.magnitude) = measure(stepper, Var::F, Var::STATE, self.controller.calibration());
        self.controller.restart();
        self.size = match stepper.task.settings.first_step {
            Some(size) if stepper.machine.t == timeline.start() => size,
            // An engine that is bound to products might never end so long a step.
            _ if self.habits.is_exact
                && !matches!(stepper.task.settings.engine.kind, Kind::Krylov | Kind::Leja)
                && !has_events
                && !self.balancing.is_uneven(self.magnitude, self.controller.calibration()) =>
            {
                timeline.length()
            }
            _ => {
                let longest = self.size.min(first_step::longest(stepper.task.ode, timeline, has_events));
                first_step::guess(stepper, &self.controller, timeline, speed, longest)
            }
        };
    }

    pub fn outlook(&self) -> (f64, Magnitude) {
        (self.size, self.magnitude)
    }

    pub fn propose(&mut self, size: f64) {
        self.size = size;
    }

    /// The end of a step of about the proposed size. Near a stop the rest is divided evenly, so that
    /// no sliver is left over, and the step may grow by `stretch` for that.
    fn place(&self, settings: &Settings, t: f64, timeline: &Timeline, stretch: f64) -> f64 {
        let max_step = settings.max_step.unwrap_or(f64::INFINITY);
        let (rest, size) = ((timeline.stop() - t).abs(), self.size.min(max_step));
        let count = (rest / (stretch * size).min(max_step) - 1e-12).ceil();
        match count {
            ..=1.0 => timeline.stop(),
            ..=3.0 => t + timeline.direction() * (rest / count).max(settings.min_step.unwrap_or(0.0)),
            _ => t + timeline.direction() * size,
        }
    }

    /// The error in the engine's coordinates whose weighted norm is at most 1.
    fn unit<T: Number>(&self, machine: &Machine<T>) -> f64 {
        let per_component = if machine.linearisation.is_balanced() {
            self.controller.calibration()
        } else {
            self.magnitude.least_weight
        };
        machine.root_count() * per_component
    }

    fn gauge<T: Number>(&self, machine: &Machine<T>) -> Gauge {
        Gauge { calibration: self.controller.calibration(), unit: self.unit(machine) }
    }

    /// The engine's part of the tolerance, in a step of this size.
    fn budget<T: Number>(&self, stepper: &Stepper<'_, '_, T>, size: f64, length: f64) -> Budget {
        let (machine, Magnitude { rms, weight, .. }) = (&stepper.machine, self.magnitude);
        let share = engine_share(size, length);
        let balanced = machine.linearisation.is_balanced();
        let on_f = share * self.unit(machine);
        let state = rms * machine.root_count() / if balanced { weight } else { 1.0 };
        let rounding = (ROUNDING_SLACK * on_f).max(LEAST_ROUNDING * state);
        let budget = Budget {
            on_f,
            defect_slack: DEFECT_SLACK,
            estimate_slack: (ESTIMATE_SHARE / share).max(1.0),
            rounding,
            lasting: self.magnitude.lasting,
        };
        let Some(tolerance) = stepper.task.settings.engine.tolerance else { return budget };
        Budget { on_f: on_f.min(tolerance * size / length * state), defect_slack: 1.0, ..budget }
    }

    /// The shortest step from `t`, if any step can meet the settings.
    fn min_step(&self, settings: &Settings, t: f64) -> Result<f64, Error> {
        if f64::EPSILON * self.magnitude.rms > self.magnitude.weight {
            return Err(Error::invalid(
                "tolerance",
                "it is below the rounding error of the state; loosen it",
            ));
        }
        let min_step = settings.min_step.unwrap_or(0.0).max(resolution(t));
        match settings.max_step {
            Some(step) if step < min_step => Err(too_small(step, min_step, t)),
            _ => Ok(min_step),
        }
    }

    /// Returns the end of the step.
    pub fn step<T: Number>(
        &mut self,
        stepper: &mut Stepper<'_, '_, T>,
        family: &mut dyn Family<T>,
        timeline: &Timeline,
    ) -> Result<f64, Error> {
        let (t, settings) = (stepper.machine.t, stepper.task.settings);
        let min_step = self.min_step(settings, t)?;
        self.size = self.size.max(min_step);
        self.balancing.update(stepper, self.magnitude, self.controller.calibration());
        let (mut failures, mut stretch) = (0, self.habits.stretch);
        loop {
            check_step_limit(stepper)?;
            let end = self.place(settings, t, timeline, stretch);
            let size = (end - t).abs();
            // Rounding errors of ε‖T‖ in each step add up like a random walk.
            let noise = f64::EPSILON * stepper.machine.radius * (size * timeline.length()).sqrt();
            let is_exact = noise > NOISE_SHARE * settings.accuracy() * self.magnitude.lasting;
            stepper.machine.linearisation.system_mut().set_exact(is_exact);
            let outcome = attempt(stepper, family, end - t, self.budget(stepper, size, timeline.length()))
                .and_then(|()| self.judge(stepper, family, end, timeline));
            if is_exact && !self.habits.is_exact && matches!(outcome, Ok(Verdict::Accept(_))) {
                let gauge = self.gauge(stepper.machine);
                self.audit.sample_noise(stepper, gauge)?;
            }
            let outcome = stepper.verdict().and(outcome);
            let factor = match &outcome {
                Ok(Verdict::Accept(factor)) => {
                    self.size = size * factor;
                    return Ok(end);
                }
                Ok(Verdict::Reject(factor)) => *factor,
                Ok(Verdict::Repeat) => 1.0,
                Err(error) if error.is_final() || is_hopeless(stepper, error, timeline) => {
                    return Err(error.clone());
                }
                Err(error) => {
                    recover(stepper, family, error);
                    self.balancing.update(stepper, self.magnitude, self.controller.calibration());
                    failures += 1;
                    self.controller.reject(f64::NAN)
                }
            };
            stepper.machine.stats.rejected += 1;
            if size <= 1.2 * min_step || failures == MAX_FAILURES {
                return Err(outcome.err().unwrap_or(too_small(size * factor, min_step, t)));
            }
            self.size = (size * factor).max(min_step);
            if factor < 1.0 {
                stretch = stretch.min(MOST_AFTER_REJECTION / factor).max(1.0);
            }
        }
    }

    fn reject<T>(&mut self, machine: &Machine<T>, end: f64, error: f64) -> Verdict {
        self.audit.note_rejection(machine, end, error);
        Verdict::Reject(self.controller.reject(error))
    }

    fn judge<T: Number>(
        &mut self,
        stepper: &mut Stepper<'_, '_, T>,
        family: &mut dyn Family<T>,
        end: f64,
        timeline: &Timeline,
    ) -> Result<Verdict, Error> {
        let (error, magnitude) = measure(stepper, Var::ESTIMATE, Var::NEXT, self.controller.calibration());
        let decay = self.magnitude.weight / magnitude.weight;
        if error.is_nan() {
            return Err(Error::NonFinite { quantity: "the result of a step" });
        } else if error > 1.0 {
            return Ok(self.reject(stepper.machine, end, error));
        } else if decay > MAX_DECAY {
            return Ok(Verdict::Reject(self.controller.reject(1.0).min(0.6 * MAX_DECAY.ln() / decay.ln())));
        }
        let Machine { radius, h, .. } = *stepper.machine;
        let drift = JACOBIAN_ROUNDING * radius * h.abs();
        if needs_true_jacobian(stepper) && drift > stepper.task.settings.accuracy() * self.magnitude.lasting {
            mend_rounded_jacobian(stepper)?;
        }
        let is_last = end == timeline.stop();
        let at_end = family.look_ahead(stepper, end, is_last);
        let is_finite = at_end.is_none_or(|value| stepper.norm(value).is_finite());
        let gauge = self.gauge(stepper.machine);
        // f may have an integrable singularity at the very end, and nothing builds on its value there.
        let error = match (is_finite, is_last) {
            (true, _) => self.check_defects(stepper, family, error, at_end == Some(Var::F_NEXT))?,
            (false, true) => error,
            (false, false) => return Err(Error::NonFinite { quantity: "the right-hand side" }),
        };
        if error > 1.0 {
            return Ok(self.reject(stepper.machine, end, error));
        } else if let Some(verdict) = self.check_jacobian(stepper, family, gauge, timeline)? {
            return Ok(verdict);
        }
        self.magnitude = magnitude;
        let mut factor = self.controller.accept(stepper.machine.h, error);
        if has_tables(stepper.machine) {
            factor = self.steady.temper(factor);
        }
        Ok(Verdict::Accept(factor.min(0.7 * MAX_DECAY.ln() / decay.max(1.0).ln())))
    }

    /// The error of a step with this estimate, once it has been held against f. `knows_slope` says whether F is known
    /// at its end.
    fn check_defects<T: Number>(
        &self,
        stepper: &mut Stepper<'_, '_, T>,
        family: &mut dyn Family<T>,
        estimate: f64,
        knows_slope: bool,
    ) -> Result<f64, Error> {
        let gauge = self.gauge(stepper.machine);
        let limits = DefectLimits::new(&stepper.task.layout, stepper.task.settings.accuracy());
        let check = |stepper: &mut Stepper<'_, '_, T>, family: &mut dyn Family<T>, error, inside| {
            let effect = gauge.end_defect(stepper, family, inside, limits.quiet(error))?;
            Ok(effect.map_or(error, |effect| limits.error(error, effect)))
        };
        let mut places = self.audit.places(stepper.machine);
        let error = places.try_fold(estimate, |error, inside| check(stepper, family, error, inside))?;
        if error > 1.0 || !knows_slope {
            return Ok(error);
        }
        let place = winding::suspect_place(stepper, family, gauge, (error, limits.quiet(error)))?;
        place.map_or(Ok(error), |theta| check(stepper, family, error, Some(theta)))
    }

    /// A wrong Jacobian of the user's gives way to differences. If those are
    /// to blame, the tolerance is tightened, since the estimate feels each step's error but not how they pile up.
    fn check_jacobian<T: Number>(
        &mut self,
        stepper: &mut Stepper<'_, '_, T>,
        family: &mut dyn Family<T>,
        gauge: Gauge,
        timeline: &Timeline,
    ) -> Result<Option<Verdict>, Error> {
        let (Machine { stats, h, .. }, task) = (&*stepper.machine, stepper.task);
        let is_suspect = self.controller.severity() < 1.0;
        if !needs_true_jacobian(stepper) || !self.audit.claim_jacobian_check(stats.steps, is_suspect) {
            return Ok(None);
        }
        let limit = (JACOBIAN_SLACK * engine_share(h.abs(), timeline.length()))
            .clamp(JACOBIAN_LIMITS[0], JACOBIAN_LIMITS[1]);
        let limit = limit / (self.controller.severity() * self.audit.jacobian_gain());
        let Some(effect) = gauge.jacobian_error(stepper, limit)? else {
            self.controller.relax();
            return Ok(None);
        };
        let Machine { linearisation, engines, stats, .. } = &mut *stepper.machine;
        if !linearisation.distrust_user(task.ode) {
            if self.audit.count_fault() {
                linearisation.doubt_pattern();
            }
            self.controller.tighten(limit / effect);
            return Ok(None);
        }
        stats.jacobian_replaced = true;
        let is_wrong = |_| {
            Error::invalid(
                "jacobian",
                "it is not the derivative of the right-hand side; correct it, or leave it out",
            )
        };
        engines.start(linearisation, task.ode, &task.settings.engine).map_err(is_wrong)?;
        linearise(stepper, self.outlook())?;
        family.operator_changed();
        Ok(Some(Verdict::Repeat))
    }
}
