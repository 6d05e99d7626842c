//! Exponential integrators for large stiff systems, made from tableaux whose stiff order is proved
//! during compilation.
//!
//! | To | Start at |
//! |---|---|
//! | Solve u′ = f(t, u) | [`Ode`], [`Solver`] and the catalogue in [`methods`] |
//! | Write a scheme | [`tableau!`], or [`RuntimeScheme`] to read one without compiling |
//! | Check its order | [`orders`] for the proof, [`convergence`] for the experiment |
//! | Apply φ-functions to vectors | [`Auto`], [`Krylov`], [`Leja`], [`Rational`] and [`Action`] |
//!
//! ```
//! use phistep::{Ode, Solver, methods::Automatic};
//!
//! let ode = Ode::new(|_t, u: &[f64], du: &mut [f64]| du[0] = 1.0 - u[0] * u[0]);
//! let solution = Solver::new(Automatic).tolerance(1e-8).solve(&ode, (0.0, 1.0), &[0.0])?;
//! assert!((solution.state()[0] - 1_f64.tanh()).abs() < 1e-7);
//! # Ok::<(), phistep::Error>(())
//! ```

pub mod convergence;
#[cfg(feature = "mpi")]
mod mpi;
pub mod orders;
mod runtime;

#[cfg(feature = "mpi")]
pub use self::mpi::Mpi;
#[doc(hidden)]
pub use phistep_core::__private;
pub use phistep_core::{
    Action, Auto, Communicator, CompiledScheme, Complex64, Dense, Diagonal, DiagonalMatrix, Engine,
    EngineCalls, Error, Event, Integration, Krylov, Leja, Occurrence, Ode, Operator, OwnedIntegration,
    Rational, Scalar, Scheme, Solution, SolveError, Solver, SparseMatrix, Spectrum, Stats, Term, Termination,
    UserError, nalgebra, nalgebra_sparse, phi, phi_matrix,
};
#[doc(hidden)]
pub use phistep_macros::tableau as __tableau;
#[doc(inline)]
pub use phistep_methods as methods;
pub use phistep_tableau::Grouping;
#[doc(hidden)]
pub use runtime::read_file as __read_file;
pub use runtime::{RuntimeScheme, TableauError, TableauErrorKind};

/// Declares schemes by their tableaux, proves their orders and generates their steppers.
///
/// Each declaration becomes a unit struct that implements [`Scheme`], with the constants `NAME`, `CALLS`
/// and `CALLS_WITH_ESTIMATE`. A false `#[order]` claim does not compile.
///
/// ```
/// phistep::tableau! {
///     /// Order four from two stages.
///     #[order(4, embedded = 2)]
///     pub struct TwoStage: Rosenbrock {
///         c = [0, 3/4];
///         b[2] = 32/9 * phi3;
///         b_hat = [phi1, 0];
///     }
/// }
///
/// assert_eq!((TwoStage::NAME, TwoStage::CALLS), ("TwoStage", 2));
/// assert_eq!(phistep::orders::check::<TwoStage>().stiff_order(), Some(4));
/// ```
#[macro_export]
macro_rules! tableau {
    ($($declarations:tt)*) => {
        $crate::__tableau! { [$crate] $($declarations)* }
    };
}

#[cfg(doctest)]
#[doc = include_str!("../docs/design.md")]
struct Design;

#[cfg(doctest)]
#[doc = include_str!("../docs/plans.md")]
struct Plans;

#[cfg(doctest)]
#[doc = include_str!("../docs/language.md")]
struct Language;

#[cfg(doctest)]
#[doc = include_str!("../docs/orders.md")]
struct Orders;

#[cfg(doctest)]
#[doc = include_str!("../docs/tutorial.md")]
struct Tutorial;

#[cfg(doctest)]
#[doc = include_str!("../docs/solving.md")]
struct Solving;

#[cfg(all(doctest, feature = "mpi"))]
#[doc = include_str!("../docs/mpi.md")]
struct Distributed;

#[cfg(doctest)]
#[doc = include_str!("../docs/problems.md")]
struct Problems;

#[cfg(doctest)]
#[doc = include_str!("../docs/engines.md")]
struct Engines;

#[cfg(doctest)]
#[doc = include_str!("../docs/recipes.md")]
struct Recipes;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
