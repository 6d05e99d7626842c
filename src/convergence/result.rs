//! From errors to an observed order.

use std::fmt;

/// A relative error below this that stops falling is taken for noise, not for the scheme's own.
const NOISE: f64 = 1e-8;
/// A slope below this is no convergence.
const STALLED: f64 = 0.5;
/// An error counts if it is this many times the noise.
const CLEARANCE: f64 = 5.0;
/// A study that chooses its step counts goes on to this many, unless it meets the floor.
const POINTS: std::ops::RangeInclusive<usize> = 6..=9;
/// Successive slopes that differ by less than this have settled.
const SETTLED: f64 = 0.1;

/// The errors of one scheme in a [`Study`](super::Study). It prints as a table.
#[derive(Clone, Debug, PartialEq)]
pub struct Convergence {
    steps: Vec<usize>,
    errors: Vec<f64>,
    /// The size of the solution.
    scale: f64,
    /// The floor that is known before any error is.
    floor: f64,
}

impl Convergence {
    pub(super) fn new(scale: f64, floor: f64) -> Self {
        Self { steps: Vec::new(), errors: Vec::new(), scale, floor }
    }

    pub(super) fn push(&mut self, steps: usize, error: f64) {
        self.steps.push(steps);
        self.errors.push(error);
    }

    pub(super) fn clear(&mut self) {
        *self = Self::new(self.scale, self.floor);
    }

    /// Whether more steps would tell nothing new.
    pub(super) fn is_conclusive(&self) -> bool {
        let n = self.steps.len();
        let settled = || (self.slope(n - 3, n - 2) - self.slope(n - 2, n - 1)).abs() < SETTLED;
        self.above_floor() < n || n >= *POINTS.end() || n >= *POINTS.start() && settled()
    }

    /// The step counts, ascending.
    pub fn steps(&self) -> &[usize] {
        &self.steps
    }

    /// The error at the end of the span, for each step count.
    pub fn errors(&self) -> &[f64] {
        &self.errors
    }

    /// How many of the errors, from the first on, stand clear of the floor.
    ///
    /// The floor is 1e-12 of the solution, the uncertainty of a computed reference, or a level below
    /// 1e-8 of the solution at which the errors stop falling, whichever is highest.
    pub fn above_floor(&self) -> usize {
        let last = self.errors.len().saturating_sub(1);
        let highest_from = |i: usize| self.errors[i..].iter().copied().fold(0.0, f64::max);
        let plateau =
            (0..last).find(|&i| highest_from(i) < NOISE * self.scale && self.slope(i, last) < STALLED);
        let floor = plateau.map_or(0.0, |i| CLEARANCE * highest_from(i)).max(self.floor);
        self.errors.iter().take_while(|error| **error > floor).count()
    }

    /// The slope of log error against log step size, between the last two errors above the floor.
    /// `None` if there are no two, as when the scheme is exact on the problem.
    pub fn observed_order(&self) -> Option<f64> {
        self.above_floor().checked_sub(2).map(|i| self.slope(i, i + 1))
    }

    fn slope(&self, i: usize, j: usize) -> f64 {
        (self.errors[i] / self.errors[j]).ln() / (self.steps[j] as f64 / self.steps[i] as f64).ln()
    }
}

impl fmt::Display for Convergence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:>7}  {:>10}  {:>5}", "steps", "error", "order")?;
        let counted = self.above_floor();
        for (i, (steps, error)) in self.steps.iter().zip(&self.errors).enumerate() {
            write!(f, "\n{steps:>7}  {error:>10.3e}")?;
            if i >= counted {
                write!(f, "  floor")?;
            } else if i > 0 {
                write!(f, "  {:>5.2}", self.slope(i - 1, i))?;
            }
        }
        Ok(())
    }
}
