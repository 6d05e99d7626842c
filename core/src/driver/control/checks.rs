//! Checks of a step against f itself. Its estimate shares the step's Jacobian and its nodes, so it is blind to a
//! change of f after the last node, can vanish by chance, and says nothing of a wrong Jacobian.
//!
//! Each check yields a forcing that the step has missed. Its effect is h φ₂(hT) times it, which stiffness damps.

use super::measure::measure;
use super::probe::shortfall_on_slope;
use crate::driver::family::Family;
use crate::driver::stepper::{Stepper, Sum};
use crate::driver::vectors::Var;
use crate::scheme::{self, Layout};
use crate::{Error, Number, Term};

/// The part of its limit that the engine may err by in a check, which needs no digits.
const CHECK_SHARE: f64 = 0.3;
/// The slope of D at the start is read from these parts of the step's chord. The second confirms the first.
const CHORDS: [f64; 2] = [1.0 / 32.0, 1.0 / 256.0];
/// The two readings must agree to this part of them, or they show noise or a kink.
const AGREEMENT: f64 = 0.3;
/// Over this part of the chord, a second difference of f shows nothing but its rounding errors.
const SHORT_CHORD: f64 = 1e-6;

/// The defect at the end of a step may have an effect of this many tolerances. It is of the order of the error of a
/// scheme's output inside the step, which exceeds that at its end.
const DEFECT_LIMIT: f64 = 2.0;
/// A bound on that effect is not looked into if it is below the estimate, or below this part of its limit.
const QUIET: f64 = 0.4;
/// A Rosenbrock scheme's output is of higher order than its estimate. So an effect beyond this multiple of the estimate
/// shows that the estimate has vanished.
const VANISHED: f64 = 1.5;
/// The effect is then the step's own error. Below this tolerance its limit is tightened, so that the sum over all steps
/// stays in proportion.
const PROPORTIONAL_BELOW: f64 = 1e-4;

/// What the defect at the end of a step may be.
#[derive(Clone, Copy)]
pub struct DefectLimits {
    unseen: f64,
}

impl DefectLimits {
    /// `tolerance` is the relative one.
    pub fn new(layout: &Layout<'_>, tolerance: f64) -> Self {
        let factor = (tolerance / PROPORTIONAL_BELOW).powf(f64::from(layout.order.max(1)).recip());
        let is_sharp = layout.family == scheme::Family::Rosenbrock;
        Self { unseen: if is_sharp { DEFECT_LIMIT * factor.min(1.0) } else { f64::INFINITY } }
    }

    /// The effect up to which a defect is not worth a call.
    pub fn quiet(self, estimate: f64) -> f64 {
        (DEFECT_LIMIT * estimate.max(QUIET)).min(VANISHED * estimate.max(0.1) + QUIET * self.unseen)
    }

    /// The error of the step, where 1 is the most that is accepted.
    pub fn error(self, estimate: f64, effect: f64) -> f64 {
        let unseen = effect.min((effect - VANISHED * estimate) * 3.0) / self.unseen;
        estimate.max(effect / DEFECT_LIMIT).max(unseen)
    }
}

/// How checks are measured in a step.
#[derive(Clone, Copy)]
pub struct Gauge {
    /// Multiplies both tolerances.
    pub calibration: f64,
    /// The error in an engine's coordinates whose weighted norm is at most 1.
    pub unit: f64,
}

impl Gauge {
    pub fn norm<T: Number>(self, stepper: &Stepper<'_, '_, T>, var: Var) -> f64 {
        measure(stepper, var, Var::NEXT, self.calibration).0
    }

    /// The weighted norm of the effect of a forcing, or `None` if a bound on it is below `limit`.
    fn effect<T: Number>(
        self,
        stepper: &mut Stepper<'_, '_, T>,
        forcing: Var,
        limit: f64,
    ) -> Result<Option<f64>, Error> {
        let bound = 0.5 * stepper.machine.h.abs() * self.norm(stepper, forcing);
        if bound <= limit || bound.is_nan() {
            return Ok(None);
        }
        let (terms, slack) =
            (&[Term::new(1.0, 2, 1.0)], CHECK_SHARE * limit * self.unit / stepper.machine.budget.on_f);
        let sum = Sum { target: Var::ESTIMATE, base: None, terms, slack: slack.max(1.0) };
        stepper.call(&[Some(forcing)], [sum].into_iter())?;
        Ok(Some(self.norm(stepper, Var::ESTIMATE)))
    }

    /// The effect of the defect at the end of the step, where f has been evaluated, and perhaps `inside` it.
    pub fn end_defect<T: Number>(
        self,
        stepper: &mut Stepper<'_, '_, T>,
        family: &mut dyn Family<T>,
        inside: Option<f64>,
        limit: f64,
    ) -> Result<Option<f64>, Error> {
        if family.end_defect(stepper, inside)? { self.effect(stepper, Var::CHECK, limit) } else { Ok(None) }
    }

    /// The effect of the rounding errors of f itself, if a bound on it is above `limit`.
    pub fn noise<T: Number>(
        self,
        stepper: &mut Stepper<'_, '_, T>,
        limit: f64,
    ) -> Result<Option<f64>, Error> {
        let value = Var::TEMP[1];
        evaluate_on_chord(stepper, Var::CHECK, SHORT_CHORD);
        // The weights of a second difference, scaled so that their squares add up to about 1.
        for (theta, weights) in [(2.0, [0.4, -0.8]), (3.0, [1.0, 0.4])] {
            evaluate_on_chord(stepper, value, theta * SHORT_CHORD);
            stepper.machine.vectors.combine(Var::CHECK, [(weights[0], Var::CHECK), (weights[1], value)]);
        }
        stepper.divide_by_mass(Var::CHECK);
        self.effect(stepper, Var::CHECK, limit)
    }

    /// The effect of the error of the Jacobian along the step, if it is above `limit` and beyond doubt.
    pub fn jacobian_error<T: Number>(
        self,
        stepper: &mut Stepper<'_, '_, T>,
        limit: f64,
    ) -> Result<Option<f64>, Error> {
        read_slope(stepper, Var::CHECK, CHORDS[0]);
        let Some(effect) = self.effect(stepper, Var::CHECK, limit)?.filter(|effect| *effect > limit) else {
            return Ok(None);
        };
        read_slope(stepper, Var::ESTIMATE, CHORDS[1]);
        stepper.machine.vectors.combine(Var::CHECK, [(1.0, Var::CHECK), (-1.0, Var::ESTIMATE)]);
        let doubt = self.effect(stepper, Var::CHECK, AGREEMENT * effect)?;
        Ok(doubt.is_none_or(|doubt| doubt <= AGREEMENT * effect).then_some(effect))
    }
}

/// Adds to the step what it has missed because the entries of its Jacobian are rounded. Their errors break conservation
/// laws, by ε‖hJ‖ of the step.
pub fn mend_rounded_jacobian<T: Number>(stepper: &mut Stepper<'_, '_, T>) -> Result<(), Error> {
    let terms = &shortfall_on_slope(stepper.task.scheme, &stepper.task.layout);
    if terms.is_empty() {
        return Ok(());
    }
    read_slope(stepper, Var::CHECK, CHORDS[0]);
    stepper.machine.knows_end = false;
    let sum =
        Sum { target: Var::NEXT, base: Some(Var::NEXT), terms, slack: stepper.machine.budget.defect_slack };
    stepper.call(&[Some(Var::CHECK)], [sum].into_iter())
}

/// The slope at θ = 0 of D(θ) along the chord of the step, at a fixed time. A true Jacobian makes it zero.
fn read_slope<T: Number>(stepper: &mut Stepper<'_, '_, T>, target: Var, theta: f64) {
    let far = Var::TEMP[1];
    evaluate_on_chord(stepper, target, theta);
    evaluate_on_chord(stepper, far, 2.0 * theta);
    let ([own, _], vectors) = (stepper.machine.values(), &mut stepper.machine.vectors);
    // Differences first, so that the weights do not magnify rounding errors.
    [target, far].into_iter().for_each(|value| vectors.combine(value, [(1.0, value), (-1.0, own)]));
    vectors.combine(target, [(2.0 / theta, target), (-0.5 / theta, far), (1.0, own)]);
    stepper.defect_from(target, Var::NEXT, target, 0.0);
}

/// At the time of the step's start.
fn evaluate_on_chord<T: Number>(stepper: &mut Stepper<'_, '_, T>, target: Var, theta: f64) {
    let (stage, t) = (Var::TEMP[0], stepper.machine.t);
    stepper.machine.vectors.combine(stage, [(1.0, Var::NEXT), (-1.0, Var::STATE)]);
    stepper.machine.vectors.combine(stage, [(theta, stage), (1.0, Var::STATE)]);
    stepper.evaluate(target, t, stage);
}
