//! The module `phistep._native`, which only the package's own Python code calls.
//!
//! That code hands over clean arrays. They are copied here, so that the work can go on without the GIL.

#![cfg(feature = "extension")]

mod action;
mod engine;
mod errors;
mod host;
mod interpolant;
mod matrix;
mod problem;
mod scheme;
mod settings;
mod solve;
mod stepper;

use phistep::Complex64;

/// The number types that phistep and NumPy share.
trait Number: phistep::Scalar + numpy::Element {}

impl Number for f64 {}
impl Number for Complex64 {}

/// Whether an array holds complex numbers. If not, it holds doubles.
fn is_complex(array: &pyo3::Bound<'_, pyo3::PyAny>) -> bool {
    use pyo3::types::PyAnyMethods;
    array.is_instance_of::<numpy::PyArrayDyn<Complex64>>()
}

/// A copy of a contiguous array of any shape.
fn copied<T: numpy::Element + Copy>(array: &pyo3::Bound<'_, pyo3::PyAny>) -> pyo3::PyResult<Vec<T>> {
    use numpy::PyArrayMethods;
    Ok(array.cast::<numpy::PyArrayDyn<T>>()?.to_vec()?)
}

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        action::act,
        interpolant::interpolate,
        scheme::{Scheme, catalogue, find, read},
        solve::solve,
        stepper::Stepper,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
