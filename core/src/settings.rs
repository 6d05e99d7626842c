//! What a solver has been told, and whether it makes sense.

use crate::engine::Config;
use crate::scheme::{Family, Layout};
use crate::{Error, Number};

const DEFAULT_TOLERANCE: f64 = 1e-6;
const DEFAULT_MAX_STEPS: usize = 1_000_000;

#[derive(Clone, Debug, Default)]
pub enum Stepping {
    #[default]
    Adaptive,
    Equal(usize),
    /// The ends of all steps but the last.
    Mesh(Vec<f64>),
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub stepping: Stepping,
    pub tolerance: Option<f64>,
    pub relative: Option<f64>,
    pub absolute: Option<f64>,
    pub absolute_each: Option<Vec<f64>>,
    pub engine: Config,
    pub first_step: Option<f64>,
    pub min_step: Option<f64>,
    pub max_step: Option<f64>,
    pub max_steps: Option<usize>,
    pub output_times: Vec<f64>,
    pub global_error: bool,
}

fn positive(name: &'static str, value: Option<f64>) -> Result<(), Error> {
    match value {
        Some(value) if !(value > 0.0 && value.is_finite()) => {
            Err(Error::invalid(name, format!("it is {value}, but must be positive and finite")))
        }
        _ => Ok(()),
    }
}

/// The first two neighbours that are out of order, on the way from the start of the span through `times`
/// to its end.
fn disorder(times: &[f64], (start, end): (f64, f64), strictly: bool) -> Option<(f64, f64)> {
    let path = || [start].into_iter().chain(times.iter().copied()).chain([end]);
    path()
        .zip(path().skip(1))
        .find(|(a, b)| !((if end < start { a > b } else { a < b }) || !strictly && a == b))
}

impl Settings {
    pub fn is_adaptive(&self) -> bool {
        matches!(self.stepping, Stepping::Adaptive)
    }

    pub fn relative(&self) -> f64 {
        self.relative.or(self.tolerance).unwrap_or(DEFAULT_TOLERANCE)
    }

    pub fn absolute(&self, component: usize) -> f64 {
        match &self.absolute_each {
            Some(each) => each[component],
            None => self.absolute.or(self.tolerance).unwrap_or(DEFAULT_TOLERANCE),
        }
    }

    /// The relative accuracy that heuristics go by. Without a relative tolerance, they take the state to be of size 1.
    pub fn accuracy(&self) -> f64 {
        let absolute = self.absolute.or(self.tolerance).unwrap_or(DEFAULT_TOLERANCE);
        if self.relative() > 0.0 { self.relative() } else { absolute.clamp(1e-13, 1e-3) }
    }

    /// The error allowed to a component of this size. `vanishing` stands in where that would be zero.
    #[inline]
    pub fn weight(&self, component: usize, size: f64, vanishing: f64) -> f64 {
        let weight = self.absolute(component) + self.relative() * size;
        if weight >= f64::MIN_POSITIVE { weight } else { vanishing }
    }

    pub fn max_steps(&self) -> usize {
        self.max_steps.unwrap_or(if self.is_adaptive() { DEFAULT_MAX_STEPS } else { usize::MAX })
    }

    pub fn validate<T: Number>(
        &self,
        layout: &Layout<'_>,
        span: (f64, f64),
        u0: &[T],
        breakpoints: &[f64],
    ) -> Result<(), Error> {
        positive("tolerance", self.tolerance)?;
        let unless_zero = |value: Option<f64>| value.filter(|value| *value != 0.0);
        positive("relative_tolerance", unless_zero(self.relative))?;
        positive("absolute_tolerance", unless_zero(self.absolute))?;
        positive("first_step", self.first_step)?;
        positive("min_step", self.min_step)?;
        positive("max_step", self.max_step.map(|step| if step == f64::INFINITY { 1.0 } else { step }))?;
        self.absolute_each
            .iter()
            .flatten()
            .try_for_each(|each| positive("absolute_tolerances", unless_zero(Some(*each))))?;
        self.engine.validate()?;
        let has_tolerance =
            self.tolerance.or(self.relative).or(self.absolute).is_some() || self.absolute_each.is_some();

        let (name, reason) = if !(span.1 - span.0).is_finite() {
            ("span", format!("it is ({}, {}), but must be finite", span.0, span.1))
        } else if let Some(i) = u0.iter().position(|u| !u.is_finite()) {
            ("u0", format!("component {i} is {}, but must be finite", u0[i]))
        } else if let Some(each) = self.absolute_each.as_ref().filter(|each| each.len() != u0.len()) {
            ("absolute_tolerances", format!("there are {}, but `u0` has {} components", each.len(), u0.len()))
        } else if self.relative() == 0.0 && self.absolute == Some(0.0) {
            (
                "relative_tolerance",
                "it and the absolute tolerance are both zero; make one of them positive".into(),
            )
        } else if self.relative() == 0.0 && self.absolute_each.iter().flatten().any(|each| *each == 0.0) {
            (
                "absolute_tolerances",
                "one is zero, and so is the relative tolerance; make either positive".into(),
            )
        } else if matches!(self.stepping, Stepping::Equal(0)) {
            ("steps", "there must be at least one".into())
        } else if let Stepping::Mesh(times) = &self.stepping
            && let Some((a, b)) = disorder(times, span, true)
        {
            ("mesh", format!("the times must lie strictly inside the span, in order, but {b} follows {a}"))
        } else if has_tolerance && !self.is_adaptive() {
            let reason = "fixed steps cannot promise a tolerance; set one or the other (the engine has a `tolerance` of its own)";
            ("steps", reason.into())
        } else if self.max_steps == Some(0) {
            ("max_steps", "it must be at least 1".into())
        } else if self.min_step.zip(self.max_step).is_some_and(|(min, max)| min > max) {
            ("min_step", "it must not exceed `max_step`".into())
        } else if let Some(t) = self.output_times.iter().find(|t| disorder(&[**t], span, false).is_some()) {
            (
                "output_at",
                format!("the times must lie in the span, from {} to {}, but one is {t}", span.0, span.1),
            )
        } else if let Some((a, b)) = disorder(&self.output_times, span, false) {
            ("output_at", format!("the times must be in the order of the solve, but {b} follows {a}"))
        } else if breakpoints.iter().any(|t| t.is_nan()) {
            ("breakpoints", "one of them is NaN".into())
        } else if self.is_adaptive()
            && layout.estimate_order.is_none()
            && !matches!(layout.family, Family::Peer { .. })
        {
            return Err(Error::NoEstimator { scheme: layout.name.into() });
        } else {
            return Ok(());
        };
        Err(Error::invalid(name, reason))
    }
}
