//! Operators, φ-action engines and the time-stepping driver of phistep.
//!
//! This crate knows no scheme. Depend on `phistep`, which re-exports it with the `tableau!` macro and
//! the catalogue.

mod assembly;
mod backend;
mod driver;
mod engine;
mod error;
mod event;
mod factor;
mod global;
mod global_error;
mod integration;
mod interpolant;
mod kernels;
mod linearisation;
mod memory;
mod ode;
mod operator;
mod phi;
mod scalar;
mod scheme;
mod sentry;
mod settings;
mod solution;
mod solver;

pub use engine::{Action, Auto, Dense, Diagonal, Engine, Krylov, Leja, Rational};
pub use error::{Error, UserError};
pub use event::Event;
pub use global::Communicator;
pub use integration::{Integration, OwnedIntegration};
pub use ode::Ode;
pub use operator::{DiagonalMatrix, Operator, SparseMatrix, Spectrum};
pub use phi::{phi, phi_matrix};
pub(crate) use scalar::Number;
pub use scalar::Scalar;
pub use scheme::{CompiledScheme, Scheme, Term};
pub use solution::{EngineCalls, Occurrence, Solution, SolveError, Stats, Termination};
pub use solver::Solver;

pub use num_complex::Complex64;
pub use {nalgebra, nalgebra_sparse};

/// What generated steppers and the Python package need. Not public interface: it changes with them.
#[doc(hidden)]
pub mod __private {
    pub use crate::Error;
    pub use crate::interpolant::{Fitted, Interpolant};
    pub use crate::scheme::{CompiledScheme, Family, Layout, Output, Scheme, Situation, Slot, Step, Term};
}
