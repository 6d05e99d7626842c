//! Taking one step, of a given size or of one that meets the tolerance.

use super::settings::Stepping;
use super::stepper::Stepper;
use super::system::Split;
use super::vectors::Var;
use super::{Run, Task, peer};
use crate::scheme::Family;
use crate::{Error, Scalar};

/// The part of the tolerance that one engine call may use in a step over the whole span.
const ENGINE_SHARE: f64 = 0.3;
/// The part that it may use in the estimate, where errors do not pile up.
const ESTIMATE_SHARE: f64 = 0.2;
/// A step in which the weights of the tolerance fall by more has lost its relative accuracy.
const MAX_DECAY: f64 = 20.0;
/// After so many failures in a row the step has shrunk by 1e-36, to no avail.
const MAX_FAILURES: usize = 60;
/// A peer scheme starts afresh sooner than extrapolate this far.
const MAX_SIGMA: f64 = 8.0;

impl<T: Scalar> Run<T> {
    /// Moves the operator, and all that depends on it, to the current state.
    pub(super) fn linearise(&mut self, task: &Task<'_, '_, T>) -> Result<(), Error> {
        let machine = &mut self.machine;
        if machine.system.split != Split::Linear {
            let [u, f] = [Var::STATE, Var::F].map(|var| machine.vectors.get(var));
            if machine.system.split == Split::Differences {
                machine.system.differences.rescale(task.settings, u, f, self.size, self.rms);
            }
            machine.system.linearise(task.ode, machine.t, u)?;
            machine.stats.jacobian_evals += 1;
        }
        self.is_linearised = true;
        Ok(())
    }

    /// Runs the scheme over h. `budget` is the error allowed to each engine call.
    fn attempt(&mut self, task: &Task<'_, '_, T>, h: f64, budget: f64, estimate: bool) -> Result<(), Error> {
        let stepper = &mut Stepper { machine: &mut self.machine, ode: task.ode };
        stepper.resize(h, task.layout.family == Family::Rosenbrock);
        stepper.machine.budget = budget;
        let Family::Peer { nodes } = task.layout.family else {
            return task.scheme.step(stepper, estimate);
        };
        self.previous_h = self.previous_h.filter(|previous| h / previous <= MAX_SIGMA);
        let positions = peer::positions(nodes, self.previous_h.is_none());
        if let Some(previous) = self.previous_h {
            stepper.machine.sigma = h / previous;
            stepper.machine.evaluated.fill(false);
            if !std::mem::replace(&mut self.has_old_defects, true) {
                stepper.old_defects();
            }
            if estimate {
                // The estimate is a difference of stages, which magnifies the engine's errors.
                let weights = peer::estimate(
                    nodes,
                    h / previous,
                    task.layout.order.max(1) as usize,
                    self.controller.error_constant,
                );
                let gain: f64 = weights.iter().map(|(weight, _)| weight.abs()).sum();
                stepper.machine.budget *= (stepper.machine.estimate_slack / gain).min(1.0);
                task.scheme.step(stepper, false)?;
                stepper.machine.vectors.combine(Var::ESTIMATE, weights);
            } else {
                task.scheme.step(stepper, false)?;
            }
        } else {
            stepper.start_peer(&positions)?;
        }
        (0..nodes.len() - 1).for_each(|j| stepper.evaluate_stage(j, positions[j]));
        Ok(())
    }

    /// Evaluates f at the end of a step, unless nothing will use it. Returns whether it did.
    fn look_ahead(&mut self, task: &Task<'_, '_, T>, end: f64) -> bool {
        let needed = end != self.stop || matches!(task.layout.family, Family::Peer { .. });
        if needed {
            Stepper { machine: &mut self.machine, ode: task.ode }.evaluate_end(end, true);
        }
        needed
    }

    /// A difference quotient that was not finite may succeed from the other side.
    fn recover(&mut self, error: &Error) -> bool {
        let applies =
            matches!(error, Error::NonFinite { .. }) && self.machine.system.split == Split::Differences;
        if applies {
            let system = &mut self.machine.system;
            system.differences.try_both_sides();
            (system.facts.noise, self.has_old_defects) = (system.differences.noise(), false);
            system.facts.version += 1;
        }
        applies
    }

    fn count_attempt(&self, task: &Task<'_, '_, T>) -> Result<(), Error> {
        let (stats, max_steps) = (&self.machine.stats, task.settings.max_steps());
        if stats.steps + stats.rejected < max_steps { Ok(()) } else { Err(Error::StepLimit { max_steps }) }
    }

    /// Returns the end of the step.
    pub(super) fn fixed_step(&mut self, task: &Task<'_, '_, T>) -> Result<f64, Error> {
        self.count_attempt(task)?;
        let (t, (first, last)) = (self.machine.t, self.span);
        let (mut end, mut h, count) = match &task.settings.stepping {
            // The same h to the last bit, so that the engines keep their tables.
            Stepping::Equal(count) => {
                let h = (last - first) / *count as f64;
                (
                    if self.mesh_index + 1 == *count {
                        last
                    } else {
                        first + (self.mesh_index + 1) as f64 * h
                    },
                    h,
                    *count,
                )
            }
            Stepping::Mesh(times) => {
                let end = times.get(self.mesh_index).copied().unwrap_or(last);
                (end, end - t, times.len() + 1)
            }
            Stepping::Adaptive => (last, last - t, 1),
        };
        let beyond = (end - self.stop) * self.direction;
        let splits = self.stop != last && (end == last || beyond > 1e-9 * h.abs());
        if self.stop != last && beyond >= -1e-9 * h.abs() {
            end = self.stop;
        }
        if splits || self.between_mesh_points {
            h = end - t;
        }
        if h == 0.0 {
            return Err(Error::invalid("steps", "there are so many that their size is zero"));
        }
        self.size = h.abs();
        let budget = task.settings.engine.tolerance() / count as f64 * self.rms * self.root_dim();
        let mut retries = 0..1;
        let norm = loop {
            let outcome = self.attempt(task, h, budget, false).and_then(|()| {
                let norm = task.ode.global.norm(self.machine.vectors.get(Var::NEXT));
                if norm.is_finite() {
                    Ok(norm)
                } else {
                    Err(Error::NonFinite { source: "the result of a step" })
                }
            });
            match outcome {
                Err(error) if retries.next().is_some() && self.recover(&error) => {}
                outcome => break outcome?,
            }
        };
        self.rms = norm / self.root_dim();
        self.mesh_index += usize::from(!splits);
        self.between_mesh_points = splits;
        self.look_ahead(task, end);
        Ok(end)
    }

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
            // Errors of separate steps add like random ones, and stiff modes damp most of them.
            let share = ENGINE_SHARE * (size / length).sqrt().max(1e-3);
            let balanced = self.machine.system.balanced;
            let mut budget = share
                * self.root_dim()
                * if balanced { self.controller.calibration } else { self.least_weight };
            if let Some(tolerance) = settings.engine.tolerance {
                let state = self.rms * self.root_dim() / if balanced { self.weight } else { 1.0 };
                budget = budget.min(tolerance * size / length * state);
            }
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
            return Err(Error::NonFinite { source: "the result of a step" });
        } else if measure.error > 1.0 {
            return Ok(Err(self.controller.reject(measure.error)));
        } else if decay > MAX_DECAY {
            return Ok(Err(self.controller.reject(1.0).min(0.6 * MAX_DECAY.ln() / decay.ln())));
        }
        if self.look_ahead(task, end) && !global.norm(self.machine.vectors.get(Var::F_NEXT)).is_finite() {
            return Err(Error::NonFinite { source: "the right-hand side" });
        }
        (self.rms, self.weight, self.least_weight) = (measure.rms, measure.weight, measure.least_weight);
        let factor = self.controller.accept(self.machine.h, measure.error);
        Ok(Ok(factor.min(0.7 * MAX_DECAY.ln() / decay.max(1.0).ln())))
    }
}
