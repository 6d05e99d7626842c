//! Why a study failed.

use std::fmt;

use phistep_core::Error;

/// The cause of a failed [`Study`](super::Study).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum StudyError {
    /// An argument of the study cannot be used.
    #[non_exhaustive]
    InvalidArgument {
        /// The argument, by its name in the documentation.
        name: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// The reference could not be computed.
    #[non_exhaustive]
    Reference {
        /// The time that its solve reached.
        time: f64,
        /// What stopped it.
        error: Error,
    },
    /// A solve with equal steps failed.
    #[non_exhaustive]
    Solve {
        /// The number of steps asked for.
        steps: usize,
        /// The time that the solve reached.
        time: f64,
        /// What stopped it.
        error: Error,
    },
}

impl fmt::Display for StudyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InvalidArgument { name, reason } => write!(f, "invalid `{name}`: {reason}"),
            Self::Reference { time, error } => write!(f, "the reference solve failed at t = {time}: {error}"),
            Self::Solve { steps, time, error } => {
                write!(f, "the solve with {steps} steps failed at t = {time}: {error}")
            }
        }
    }
}

impl std::error::Error for StudyError {}
