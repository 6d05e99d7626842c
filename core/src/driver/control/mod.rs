//! The step control: where each step ends, and whether it stands.

mod adaptive;
mod audit;
mod balance;
mod checks;
mod controller;
mod first_step;
mod fixed;
mod measure;
mod probe;
mod steady;
mod winding;

pub use probe::{error_constants, fingerprint, stage_nodes};

use super::Task;
use super::family::{Family, Habits};
use super::stepper::{Budget, Machine, Stepper};
use super::timeline::Timeline;
use super::vectors::Var;
use crate::linearisation::{Outlook, Point};
use crate::settings::Stepping;
use crate::{Error, Number};
use adaptive::Adaptive;
use fixed::Fixed;
use measure::Magnitude;

pub enum StepControl {
    Adaptive(Adaptive),
    Fixed(Fixed),
}

impl Default for StepControl {
    fn default() -> Self {
        Self::Fixed(Fixed::default())
    }
}

impl StepControl {
    pub fn start<T>(&mut self, task: &Task<'_, '_, T>, habits: Habits) {
        *self = match task.settings.stepping {
            Stepping::Adaptive => Self::Adaptive(Adaptive::new(task, habits)),
            Stepping::Equal(_) | Stepping::Mesh(_) => Self::default(),
        };
    }

    /// Begins a segment, at whose start F is known.
    pub fn restart<T: Number>(
        &mut self,
        stepper: &mut Stepper<'_, '_, T>,
        timeline: &Timeline,
        has_events: bool,
    ) {
        match self {
            Self::Adaptive(adaptive) => adaptive.restart(stepper, timeline, has_events),
            Self::Fixed(fixed) => fixed.restart(stepper, timeline),
        }
    }

    /// The size expected of the next step, and that of the state.
    fn outlook(&self) -> (f64, Magnitude) {
        match self {
            Self::Adaptive(adaptive) => adaptive.outlook(),
            Self::Fixed(fixed) => fixed.outlook(),
        }
    }

    pub fn rms(&self) -> f64 {
        self.outlook().1.rms
    }

    pub fn size(&self) -> f64 {
        self.outlook().0
    }

    /// Sets the size of the next step, if it is free.
    pub fn propose(&mut self, size: f64) {
        if let Self::Adaptive(adaptive) = self {
            adaptive.propose(size);
        }
    }

    /// Moves the operator to the state, if it is the Jacobian.
    pub fn linearise<T: Number>(&self, stepper: &mut Stepper<'_, '_, T>) -> Result<(), Error> {
        linearise(stepper, self.outlook())
    }

    /// Takes one step, and returns its end.
    pub fn step<T: Number>(
        &mut self,
        stepper: &mut Stepper<'_, '_, T>,
        family: &mut dyn Family<T>,
        timeline: &Timeline,
    ) -> Result<f64, Error> {
        match self {
            Self::Adaptive(adaptive) => adaptive.step(stepper, family, timeline),
            Self::Fixed(fixed) => fixed.step(stepper, family, timeline),
        }
    }
}

fn check_step_limit<T>(stepper: &Stepper<'_, '_, T>) -> Result<(), Error> {
    let (stats, max_steps) = (&stepper.machine.stats, stepper.task.settings.max_steps());
    if stats.steps + stats.rejected < max_steps { Ok(()) } else { Err(Error::StepLimit { max_steps }) }
}

/// Runs the scheme over h.
fn attempt<T: Number>(
    stepper: &mut Stepper<'_, '_, T>,
    family: &mut dyn Family<T>,
    h: f64,
    budget: Budget,
) -> Result<(), Error> {
    stepper.machine.budget = budget;
    family.attempt(stepper, h, stepper.task.settings.is_adaptive())
}

/// Tries to mend the operator after an error. Returns whether it has changed.
fn recover<T: Number>(stepper: &mut Stepper<'_, '_, T>, family: &mut dyn Family<T>, error: &Error) -> bool {
    if let Error::NonFinite { .. } = error {
        stepper.machine.is_wary = true;
    }
    let changed = stepper.machine.linearisation.recover(error);
    if changed {
        family.operator_changed();
    }
    changed
}

fn linearise<T: Number>(
    stepper: &mut Stepper<'_, '_, T>,
    (step_size, Magnitude { rms, lasting, .. }): (f64, Magnitude),
) -> Result<(), Error> {
    let [value, _] = stepper.machine.values();
    let Machine { vectors, linearisation, stats, t, .. } = stepper.machine;
    if linearisation.is_jacobian() {
        let outlook =
            Outlook { settings: stepper.task.settings, slope: vectors.get(Var::F), step_size, rms, lasting };
        let at = Point { t: *t, u: vectors.get(Var::STATE), value: vectors.get(value) };
        linearisation.move_to(stepper.task.ode, at, &outlook)?;
        stats.jacobian_evals += 1;
    }
    Ok(())
}
