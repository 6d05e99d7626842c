//! Why an action or a solve failed.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

/// Any error of the user's.
pub type Cause = Box<dyn std::error::Error + Send + Sync>;
pub type Fallible<R = ()> = Result<R, Cause>;

/// The cause of a failure. Its message also names the remedy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// An argument or a setting cannot be used.
    #[non_exhaustive]
    InvalidArgument {
        /// The argument, by its name in the documentation.
        name: &'static str,
        /// What is wrong with it, and what to pass instead.
        reason: String,
    },
    /// Steps were to be chosen from a tolerance, but the scheme cannot estimate its error.
    #[non_exhaustive]
    NoEstimator {
        /// The scheme's name.
        scheme: String,
    },
    /// A NaN or an infinity appeared, and no shorter step could avoid it.
    #[non_exhaustive]
    NonFinite {
        /// What it was first seen in, in words.
        quantity: &'static str,
    },
    /// The tolerance needs a step shorter than `min_step`, or than the time can resolve.
    #[non_exhaustive]
    StepTooSmall {
        /// The size that was needed.
        step: f64,
        /// The smallest size allowed.
        min_step: f64,
        /// The smallest size that the time can resolve, below which `min_step` has no effect.
        resolution: f64,
    },
    /// The solve used up `max_steps`.
    #[non_exhaustive]
    StepLimit {
        /// The limit, which counts rejected steps too.
        max_steps: usize,
    },
    /// A φ-action would need more products or shifted solves than `max_products`.
    #[non_exhaustive]
    ProductLimit {
        /// The limit.
        max_products: usize,
        /// The error estimate reached, relative to the size of the input vectors.
        estimate: f64,
    },
    /// A Krylov basis of `max_basis` vectors is too small for the action, even in substeps.
    #[non_exhaustive]
    BasisLimit {
        /// The limit.
        max_basis: usize,
        /// The error estimate reached, relative to the size of the input vectors.
        estimate: f64,
    },
    /// Rounding errors keep a φ-action from its tolerance, even in substeps.
    #[non_exhaustive]
    Inaccurate {
        /// The error estimate reached, relative to the size of the input vectors.
        estimate: f64,
    },
    /// A step was asked of an [`Integration`](crate::Integration) that has finished.
    Finished,
    /// A closure of the problem returned an error.
    #[non_exhaustive]
    Closure {
        /// The closure, by its name in the documentation.
        name: &'static str,
        /// What it returned.
        source: UserError,
    },
    /// The factors of a matrix would take more than `max_memory` bytes.
    #[non_exhaustive]
    MemoryLimit {
        /// The limit.
        max_memory: usize,
    },
}

/// The error that a closure returned. Clones share it, and only they are equal.
pub struct UserError(AssertUnwindSafe<Arc<dyn std::error::Error + Send + Sync>>);

impl UserError {
    pub(crate) fn new(cause: Cause) -> Self {
        Self(AssertUnwindSafe(cause.into()))
    }

    /// Stands for the error of another process.
    pub(crate) fn elsewhere() -> Self {
        Self::new("it returned an error on another process".into())
    }

    /// The error itself, if it has this type.
    pub fn downcast_ref<E: std::error::Error + 'static>(&self) -> Option<&E> {
        self.0.downcast_ref()
    }
}

impl Clone for UserError {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(Arc::clone(&self.0)))
    }
}

impl PartialEq for UserError {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for UserError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&*self.0, f)
    }
}

impl fmt::Display for UserError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&*self.0, f)
    }
}

impl Error {
    pub(crate) fn invalid(name: &'static str, reason: impl Into<String>) -> Self {
        Self::InvalidArgument { name, reason: reason.into() }
    }

    /// Whether a shorter step would be of no use.
    pub(crate) fn is_final(&self) -> bool {
        matches!(
            self,
            Self::InvalidArgument { .. } | Self::Closure { .. } | Self::MemoryLimit { .. } | Self::Finished
        )
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InvalidArgument { name, reason } => write!(f, "invalid `{name}`: {reason}"),
            Self::NoEstimator { scheme } => write!(
                f,
                "{scheme} has no error estimator, so it cannot meet a tolerance; fix the number of \
                 steps with `steps`, or use a scheme with embedded weights `b_hat`, and with `_` for the weights \
                 of any past steps"
            ),
            Self::NonFinite { quantity } => write!(
                f,
                "{quantity} is not finite; check the problem for NaN and overflow, or take shorter steps"
            ),
            Self::StepTooSmall { step, min_step, resolution } if min_step > resolution => {
                write!(
                    f,
                    "the step size fell to {step:.3e}, below `min_step` = {min_step:.3e}; lower `min_step`"
                )
            }
            Self::StepTooSmall { step, resolution, .. } => write!(
                f,
                "the step size fell to {step:.3e}, below the resolution of t, {resolution:.3e}. The solution may blow \
                 up here. If it should not, a small component has probably lost its sign: tighten the absolute \
                 tolerance. If f jumps here, declare a breakpoint"
            ),
            Self::StepLimit { max_steps } => write!(
                f,
                "the solve needs more than `max_steps` = {max_steps} steps; raise the limit, or use a Rosenbrock \
                 scheme of high order, which no stiffness holds back. If f switches to and fro, as sign(u) does, smooth it"
            ),
            Self::ProductLimit { max_products, estimate } => write!(
                f,
                "a φ-action needs more than `max_products` = {max_products} products or solves (error estimate \
                 {estimate:.1e}); raise the limit or shorten the time. `Rational` takes any stiffness, and `Krylov` or \
                 `Leja` long waves; `Auto` chooses among them"
            ),
            Self::BasisLimit { max_basis, estimate } => write!(
                f,
                "a φ-action does not converge with `max_basis` = {max_basis} vectors (error estimate \
                 {estimate:.1e}); raise the limit, or use `Rational`, which needs few"
            ),
            Self::MemoryLimit { max_memory } => write!(
                f,
                "a factorisation needs more than `max_memory` = {max_memory} bytes; raise that limit of the engine"
            ),
            Self::Inaccurate { estimate } => write!(
                f,
                "rounding errors keep a φ-action from its tolerance (error estimate {estimate:.1e}); use `Auto` or \
                 `Rational`, which lose least to stiffness, or shorten the time"
            ),
            Self::Closure { name, source } => write!(f, "the closure of `{name}` failed: {source}"),
            Self::Finished => f.write_str(
                "the solve has already ended, at the end of its span, a terminal event or an error; \
                 ask `is_finished` before `step`",
            ),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Closure { source, .. } => Some(&**source.0),
            _ => None,
        }
    }
}
