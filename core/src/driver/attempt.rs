//! Trying one step of a given size, for any family.

use super::stepper::Stepper;
use super::system::Split;
use super::vectors::Var;
use super::{Run, Task, peer};
use crate::scheme::Family;
use crate::{Error, Number};

/// A peer scheme starts afresh sooner than extrapolate this far.
const MAX_SIGMA: f64 = 8.0;

impl<T: Number> Run<T> {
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
    pub(super) fn attempt(
        &mut self,
        task: &Task<'_, '_, T>,
        h: f64,
        budget: f64,
        estimate: bool,
    ) -> Result<(), Error> {
        let outcome = self.run_scheme(task, h, budget, estimate);
        self.machine.system.sentry.verdict(&task.ode.global).and(outcome)
    }

    fn run_scheme(
        &mut self,
        task: &Task<'_, '_, T>,
        h: f64,
        budget: f64,
        estimate: bool,
    ) -> Result<(), Error> {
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
                stepper.machine.defect_slack = 1.0;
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
    pub(super) fn look_ahead(&mut self, task: &Task<'_, '_, T>, end: f64) -> bool {
        let needed = end != self.stop || matches!(task.layout.family, Family::Peer { .. });
        if needed {
            Stepper { machine: &mut self.machine, ode: task.ode }.evaluate_end(end, true);
        }
        needed
    }

    /// A difference quotient that was not finite may succeed from the other side.
    pub(super) fn recover(&mut self, error: &Error) -> bool {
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

    pub(super) fn count_attempt(&self, task: &Task<'_, '_, T>) -> Result<(), Error> {
        let (stats, max_steps) = (&self.machine.stats, task.settings.max_steps());
        if stats.steps + stats.rejected < max_steps { Ok(()) } else { Err(Error::StepLimit { max_steps }) }
    }
}
