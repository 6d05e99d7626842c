//! An interpolant as plain Python values, which can be pickled.

use crate::{Number, is_complex};
use numpy::{IntoPyArray, PyArray1, PyArrayMethods};
use phistep::__private::{Fitted, Interpolant};
use phistep::Complex64;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

/// Its span, breaks and samples; and then its knots.
pub fn to_python<T: Number>(py: Python<'_>, fitted: Fitted<T>) -> PyResult<Bound<'_, PyTuple>> {
    let Fitted { span, breaks, samples, knots } = fitted;
    ((span, breaks, samples.into_pyarray(py)), knots).into_pyobject(py)
}

type Parts<'py> = ((f64, f64), Vec<f64>, Bound<'py, PyAny>);

fn interpolate_as<T: Number>(
    (span, breaks, samples): Parts<'_>,
    times: &[f64],
    out: &Bound<'_, PyAny>,
) -> PyResult<()> {
    let (samples, mut rows) =
        (samples.cast::<PyArray1<T>>()?.try_readonly()?, out.cast::<PyArray1<T>>()?.try_readwrite()?);
    let (interpolant, rows) =
        (Interpolant { span, breaks: &breaks, samples: samples.as_slice()? }, rows.as_slice_mut()?);
    out.py().detach(|| interpolant.states_at(times, rows));
    Ok(())
}

/// Writes the state at each time to a row of `out`.
#[pyfunction]
pub fn interpolate(parts: Parts<'_>, times: Vec<f64>, out: &Bound<'_, PyAny>) -> PyResult<()> {
    let interpolate = if is_complex(out) { interpolate_as::<Complex64> } else { interpolate_as::<f64> };
    interpolate(parts, &times, out)
}
