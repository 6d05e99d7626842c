//! Operators, φ-action engines and the time-stepping driver of phistep.

mod error;
mod scheme;

pub use error::Error;
pub use scheme::{CompiledScheme, Scheme, Term};

/// What generated steppers need. Not public interface: it changes with the macro.
#[doc(hidden)]
pub mod __private {
    pub use crate::Error;
    pub use crate::scheme::{CompiledScheme, Family, Layout, Output, Scheme, Slot, Step, Term};
}
