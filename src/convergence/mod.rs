//! The order that a scheme shows on a problem, from its errors at more and more equal steps.
//!
//! ```
//! use phistep::{DiagonalMatrix, Ode, Solver, convergence::Study, methods::ExpRk3s3};
//!
//! // u′ = −u + u², whose solution from 1/2 is 1/(1 + eᵗ).
//! let ode = Ode::semilinear(DiagonalMatrix::new(vec![-1.0]), |_t, u: &[f64], g: &mut [f64]| g[0] = u[0] * u[0]);
//! let study = Study::exact(&ode, (0.0, 1.0), &[0.5], &[1.0 / (1.0 + 1f64.exp())])?;
//!
//! let order = study.run(Solver::new(ExpRk3s3))?.observed_order().unwrap();
//! assert!((order - 3.0).abs() < 0.1);
//! # Ok::<(), phistep::convergence::StudyError>(())
//! ```

mod error;
mod result;

use std::fmt;

pub use error::StudyError;
use phistep_core::{Error, Ode, Scalar, Scheme, Solver};
pub use result::Convergence;

/// The tolerances of the two solves behind a computed reference.
const REFERENCE_TOLERANCES: [f64; 2] = [1e-11, 1e-12];
/// Relative errors below this owe too much to rounding, and to the engines' default tolerance.
const ROUNDING_FLOOR: f64 = 1e-12;
/// A relative error above this says nothing about the order.
const CONVERGING: f64 = 0.1;
/// A study that chooses its step counts goes up to 2 to this power.
const MOST_DOUBLINGS: u32 = 17;

type Norm<'a, T> = Box<dyn Fn(&[T]) -> f64 + 'a>;

/// A problem with a reference for its final state, on which any number of schemes can be run.
pub struct Study<'a, 'o, T = f64> {
    ode: &'a Ode<'o, T>,
    span: (f64, f64),
    u0: Vec<T>,
    reference: Vec<T>,
    /// A computed reference's difference from a less accurate one.
    doubt: Option<Vec<T>>,
    norm: Norm<'a, T>,
    steps: Option<Vec<usize>>,
    /// Chosen step counts start at 2 to this power.
    first_doubling: u32,
}

fn max_norm<T: Scalar>(vector: &[T]) -> f64 {
    vector.iter().map(|x| x.to_complex().norm()).fold(0.0, f64::max)
}

fn difference<T: Scalar>(a: &[T], b: &[T]) -> Vec<T> {
    a.iter().zip(b).map(|(a, b)| *a - *b).collect()
}

impl<'a, 'o, T: Scalar> Study<'a, 'o, T> {
    /// Measures errors against `exact`, the solution at the end of the span.
    ///
    /// # Errors
    ///
    /// If `exact` is not finite, or not as long as `u0`.
    pub fn exact(ode: &'a Ode<'o, T>, span: (f64, f64), u0: &[T], exact: &[T]) -> Result<Self, StudyError> {
        if exact.len() != u0.len() {
            let reason = format!("it has {} components, but `u0` has {}", exact.len(), u0.len());
            return Err(StudyError::InvalidArgument { name: "exact", reason });
        }
        if let Some(i) = exact.iter().position(|u| !u.to_complex().is_finite()) {
            let reason = format!("component {i} is {}, but must be finite", exact[i]);
            return Err(StudyError::InvalidArgument { name: "exact", reason });
        }
        let (u0, reference, norm) = (u0.to_vec(), exact.to_vec(), Box::new(max_norm));
        Ok(Self { ode, span, u0, reference, doubt: None, norm, steps: None, first_doubling: 1 })
    }

    /// Measures errors against an adaptive solve with `scheme`, which should be one of high order, such
    /// as [`Exprb54s4`](crate::methods::Exprb54s4).
    ///
    /// The tolerance is 1e-12, relative to the largest component of `u0`. A second solve at 1e-11 shows
    /// how far the first can be trusted, and smaller errors do not count towards the observed order.
    ///
    /// # Errors
    ///
    /// If one of the two solves fails.
    pub fn computed(
        ode: &'a Ode<'o, T>,
        span: (f64, f64),
        u0: &[T],
        scheme: impl Scheme + 'static,
    ) -> Result<Self, StudyError> {
        let size = Some(max_norm(u0)).filter(|size| size.is_normal()).unwrap_or(1.0);
        let at = |solver: Solver<T>, tolerance: f64| {
            let mut solver = solver.relative_tolerance(tolerance).absolute_tolerance(tolerance * size);
            match solver.solve(ode, span, u0) {
                Ok(solution) => Ok((solver, solution)),
                Err(error) => {
                    Err(StudyError::Reference { time: error.last_good().time(), error: error.into() })
                }
            }
        };
        let (solver, rough) = at(Solver::new(scheme), REFERENCE_TOLERANCES[0])?;
        let (_, fine) = at(solver, REFERENCE_TOLERANCES[1])?;
        Ok(Self {
            doubt: Some(difference(rough.state(), fine.state())),
            // At order five, steps 100 times as long leave about two digits.
            first_doubling: (fine.stats().steps / 100).max(2).ilog2().min(MOST_DOUBLINGS - 4),
            ..Self::exact(ode, span, u0, fine.state())?
        })
    }

    /// Sets the step counts, which must ascend.
    ///
    /// By default the count doubles until the order has settled or the error is at the floor. Counts
    /// too small for the scheme to converge are then left out.
    #[must_use]
    pub fn steps(self, counts: impl IntoIterator<Item = usize>) -> Self {
        Self { steps: Some(counts.into_iter().collect()), ..self }
    }

    /// Sets the norm of the errors; the default is the maximum norm. A distributed problem needs one
    /// that is the same on all processes.
    #[must_use]
    pub fn norm(self, norm: impl Fn(&[T]) -> f64 + 'a) -> Self {
        Self { norm: Box::new(norm), ..self }
    }

    /// The final state against which errors are measured.
    pub fn reference(&self) -> &[T] {
        &self.reference
    }

    /// Solves with each step count. The solver brings the scheme and the engine, and no tolerance.
    ///
    /// # Errors
    ///
    /// If the step counts or the solver's settings cannot be used, or a solve fails. Where the study
    /// chooses the counts, only a failure at the largest is an error.
    pub fn run(&self, mut solver: Solver<T>) -> Result<Convergence, StudyError> {
        let counts = self.counts()?;
        let size = (self.norm)(&self.reference);
        // A solution that decays to nothing is still rounded at its earlier size.
        let scale = size.max((self.norm)(&self.u0));
        let doubt = self.doubt.as_ref().map_or(0.0, |doubt| (self.norm)(doubt));
        let mut result = Convergence::new(scale, (ROUNDING_FLOOR * size).max(2.0 * doubt));
        for (i, &steps) in counts.iter().enumerate() {
            solver = solver.steps(steps);
            let may_skip = self.steps.is_none() && i + 1 < counts.len();
            let solved = solver.solve(self.ode, self.span, &self.u0);
            match solved.map(|solution| (self.norm)(&difference(solution.state(), &self.reference))) {
                Ok(error) if may_skip && error > CONVERGING * scale => result.clear(),
                Ok(error) => result.push(steps, error),
                Err(failed) if may_skip && !matches!(failed.error(), Error::InvalidArgument { .. }) => {
                    result.clear();
                }
                Err(failed) => {
                    return Err(StudyError::Solve {
                        steps,
                        time: failed.last_good().time(),
                        error: failed.into(),
                    });
                }
            }
            if self.steps.is_none() && result.is_conclusive() {
                break;
            }
        }
        Ok(result)
    }

    fn counts(&self) -> Result<Vec<usize>, StudyError> {
        match &self.steps {
            None => Ok((self.first_doubling..=MOST_DOUBLINGS).map(|power| 1 << power).collect()),
            Some(counts) if counts.first() > Some(&0) && counts.is_sorted_by(|a, b| a < b) => {
                Ok(counts.clone())
            }
            Some(counts) => {
                let reason = format!("the counts are {counts:?}, but must be positive and ascend");
                Err(StudyError::InvalidArgument { name: "steps", reason })
            }
        }
    }
}

impl<T> fmt::Debug for Study<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Study");
        fields.field("span", &self.span).field("exact", &self.doubt.is_none()).field("steps", &self.steps);
        fields.finish_non_exhaustive()
    }
}
