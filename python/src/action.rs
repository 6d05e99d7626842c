//! φ-actions.

use crate::engine::Engine;
use crate::errors::OrRaise;
use crate::host::Host;
use crate::{Number, copied, is_complex, matrix};
use numpy::{PyArray3, PyArrayMethods, PyUntypedArrayMethods};
use phistep::{Complex64, Error};
use pyo3::prelude::*;

fn act_as<T: Number>(
    (a, callbacks): (Bound<'_, PyAny>, Py<PyAny>),
    times: &[f64],
    vectors: &Bound<'_, PyAny>,
    engine: &Engine,
    out: &Bound<'_, PyAny>,
) -> PyResult<()> {
    let (py, host, mut out) = (a.py(), Host::new(callbacks), out.cast::<PyArray3<T>>()?.try_readwrite()?);
    let (a, vectors, stop) = (matrix::operator::<T>(&a, &host)?, copied::<T>(vectors)?, host.watch());
    let (columns, dim) = (out.shape()[0], out.shape()[2]);
    let out = out.as_slice_mut()?;
    let work = move || -> Result<(), Error> {
        let mut action = engine.action();
        for (vectors, out) in vectors.chunks(vectors.len() / columns).zip(out.chunks_mut(times.len() * dim)) {
            let results = action.at_any_times(&*a, times, &vectors.chunks(dim).collect::<Vec<_>>(), &stop)?;
            out.chunks_mut(dim).zip(results).for_each(|(row, result)| row.copy_from_slice(&result));
            if stop() {
                break;
            }
        }
        Ok(())
    };
    host.run(py, work)?.or_raise(py)
}

/// `out[j, i] = Σ_k t^k φ_k(tA) vectors[j, k]` for `t = times[i]`. No array is empty.
#[pyfunction]
pub fn act(
    operator: (Bound<'_, PyAny>, Py<PyAny>),
    times: Vec<f64>,
    vectors: &Bound<'_, PyAny>,
    engine: Engine,
    out: &Bound<'_, PyAny>,
) -> PyResult<()> {
    let act = if is_complex(out) { act_as::<Complex64> } else { act_as::<f64> };
    act(operator, &times, vectors, &engine, out)
}
