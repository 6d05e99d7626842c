//! The size of the first adaptive step. No earlier step bounds it, and an estimate can be blind to a
//! step that is far too long: that of a quadratic f vanishes where the Jacobian does.

use super::stepper::Stepper;
use super::vectors::Var;
use super::{Run, Task};
use crate::Number;

impl<T: Number> Run<T> {
    /// A guess for a segment that starts at the state. `speed` is the weighted norm of u′.
    pub(super) fn guess_step(&mut self, task: &Task<'_, '_, T>, speed: f64) -> f64 {
        let length = (self.span.1 - self.span.0).abs();
        // A state at rest says nothing of a forcing, or of events, that may be about to start.
        let caution = match (self.watch.is_active(), task.ode.autonomous) {
            (true, _) => 1e-3,
            (false, false) => 0.01,
            (false, true) => 0.1,
        };
        let mut guess = self.controller.first_step(task.settings, speed).min(caution * length).min(self.size);
        if self.machine.t == self.span.0 {
            let curvature = self.curvature(task, guess);
            guess = guess.min(self.controller.curved_step(speed, curvature));
        }
        guess.max(1e-12 * length)
    }

    /// The weighted norm of the second derivative of f along the tangent, over a step of this size.
    fn curvature(&mut self, task: &Task<'_, '_, T>, size: f64) -> f64 {
        let (t, [value, near]) = (self.machine.t, self.machine.values());
        let delta = 0.5 * self.direction * size.min((self.stop - t).abs());
        let stepper = &mut Stepper { machine: &mut self.machine, ode: task.ode };
        for (target, offset) in [(near, delta), (Var::ESTIMATE, 2.0 * delta)] {
            stepper.machine.vectors.combine(Var::NEXT, [(1.0, Var::STATE), (offset, Var::F)]);
            stepper.evaluate(target, t + offset, Var::NEXT);
        }
        let vectors = &mut self.machine.vectors;
        vectors.combine(Var::ESTIMATE, [(1.0, Var::ESTIMATE), (-2.0, near), (1.0, value)]);
        let vectors = [Var::ESTIMATE, Var::STATE, Var::STATE].map(|var| vectors.get(var));
        let count = self.machine.system.facts.global_dim;
        self.controller.measure(task.settings, vectors, count, &task.ode.global).error / delta / delta
    }
}
