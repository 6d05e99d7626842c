//! Exponential integrators from tableaux.

pub mod convergence;
#[cfg(feature = "mpi")]
mod mpi;
pub mod orders;
mod runtime;

#[cfg(feature = "mpi")]
pub use self::mpi::Mpi;
pub use phistep_core::*;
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
