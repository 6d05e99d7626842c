//! Steps whose sizes follow from the tolerance.

use super::vectors::Var;
use super::{Run, Task};
use crate::scheme::Family;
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
/// A step in which the weights of the tolerance fall by more has lost its relative accuracy.
const MAX_DECAY: f64 = 20.0;
/// After so many failures in a row the step has shrunk by 1e-36, to no avail.
const MAX_FAILURES: usize = 60;

impl<T: Number> Run<T> {
    /// The end of a step of about the proposed size. Near a stop the rest is divided evenly, so that
    /// no sliver is left over.
    fn place_step(&self, task: &Task<'_, '_, T>) -> f64 {
        let (t, max_step) = (self.machine.t, task.settings.max_step.unwrap_or(f64::INFINITY));
        let (rest, size) = ((self.stop - t).abs(), self.size.min(max_step));
        let stretch = if matches!(task.layout.family, Family::Peer { .. }) { 1.0 } else { 1.08 };
        let count = (rest / (stretch * size).min(max_step) - 1e-12).ceil();
        match count {
            ..=1.0 => self.stop,
            ..=3.0 => t + self.direction * (rest / count).max(task.settings.min_step.unwrap_or(0.0)),
            _ => t + self.direction * size,
        }
    }

    /// Returns the end of the step.
    pub(super) fn adaptive_step(&mut self, task: &Task<'_, '_, T>) -> Result<f64, Error> {
        let (t, settings, length) = (self.machine.t, task.settings, (self.span.1 - self.span.0).abs());
        if f64::EPSILON * self.rms > self.weight {
            let reason = "it is below the rounding error of the state; loosen it";
            return Err(Error::invalid("tolerance", reason));
        }
        let min_step = settings.min_step.unwrap_or(0.0).max(8.0 * f64::EPSILON * t.abs()).max(1e-290);
        if let Some(step) = settings.max_step.filter(|max_step| *max_step < min_step) {
            return Err(Error::StepTooSmall { step, min_step });
        }
        self.size = self.size.max(min_step);
        self.balance(task);
        let mut failures = 0;
        loop {
            self.count_attempt(task)?;
            let end = self.place_step(task);
            let (h, size) = (end - t, (end - t).abs());
            let share = ENGINE_SHARE * (size / length).powf(PILE_UP).max(1e-3);
            let balanced = self.machine.system.balanced;
            let mut budget = share
                * self.root_dim()
                * if balanced { self.controller.calibration } else { self.least_weight };
            if let Some(tolerance) = settings.engine.tolerance {
                let state = self.rms * self.root_dim() / if balanced { self.weight } else { 1.0 };
                budget = budget.min(tolerance * size / length * state);
            }
            self.machine.defect_slack = if settings.engine.tolerance.is_some() { 1.0 } else { DEFECT_SLACK };
            self.machine.estimate_slack = (ESTIMATE_SHARE / share).max(1.0);

            let outcome = self.attempt(task, h, budget, true).and_then(|()| self.judge(task, end));
            let factor = match outcome {
                Ok(Ok(factor)) => {
                    self.size = size * factor;
                    return Ok(end);
                }
                Ok(Err(factor)) => factor,
                Err(error @ Error::InvalidArgument { .. }) => return Err(error),
                Err(ref error) => {
                    self.recover(error);
                    failures += 1;
                    self.controller.reject(f64::NAN)
                }
            };
            self.machine.stats.rejected += 1;
            if size <= 1.2 * min_step || failures == MAX_FAILURES {
                return Err(outcome.err().unwrap_or(Error::StepTooSmall { step: size * factor, min_step }));
            }
            self.size = (size * factor).max(min_step);
        }
    }

    /// The factor for the step size: `Ok` if the step stands, `Err` if it must be repeated.
    fn judge(&mut self, task: &Task<'_, '_, T>, end: f64) -> Result<Result<f64, f64>, Error> {
        let vectors = [Var::ESTIMATE, Var::STATE, Var::NEXT].map(|var| self.machine.vectors.get(var));
        let global = &task.ode.global;
        let measure =
            self.controller.measure(task.settings, vectors, self.machine.system.facts.global_dim, global);
        let decay = self.weight / measure.weight;
        if measure.error.is_nan() {
            return Err(Error::NonFinite { quantity: "the result of a step" });
        } else if measure.error > 1.0 {
            return Ok(Err(self.controller.reject(measure.error)));
        } else if decay > MAX_DECAY {
            return Ok(Err(self.controller.reject(1.0).min(0.6 * MAX_DECAY.ln() / decay.ln())));
        }
        if self.look_ahead(task, end) && !global.norm(self.machine.vectors.get(Var::F_NEXT)).is_finite() {
            return Err(Error::NonFinite { quantity: "the right-hand side" });
        }
        (self.rms, self.weight, self.least_weight) = (measure.rms, measure.weight, measure.least_weight);
        let factor = self.controller.accept(self.machine.h, measure.error);
        Ok(Ok(factor.min(0.7 * MAX_DECAY.ln() / decay.max(1.0).ln())))
    }
}
