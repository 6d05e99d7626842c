//! A solve that Python advances step by step.

use crate::errors::{OrRaise, exception};
use crate::host::Host;
use crate::problem::Problem;
use crate::settings::Settings;
use crate::{Number, interpolant, is_complex, solve};
use numpy::{PyArray1, PyArrayMethods};
use phistep::{Complex64, OwnedIntegration, Stats};
use pyo3::prelude::*;
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};
use std::sync::{Arc, Mutex, MutexGuard};

struct Portable<T>(OwnedIntegration<'static, T>);

// SAFETY: an `Ode` is not `Send` only because its boxes forget that of their contents. This one comes from
// `Problem::into_parts`, which puts in nothing but `Send` closures and operators. Without this the GIL could not
// be released during a step; docs/performance.md has the gain from two threads.
#[allow(unsafe_code)]
unsafe impl<T: Number> Send for Portable<T> {}

impl<T> Portable<T> {
    /// A closure that calls this captures the wrapper, and not its field.
    fn get(&mut self) -> &mut OwnedIntegration<'static, T> {
        &mut self.0
    }
}

/// An integration with either number type.
trait Steps: Send {
    fn step(&mut self, py: Python<'_>, host: &Host) -> PyResult<Option<PyErr>>;
    fn position<'py>(&self, py: Python<'py>) -> (f64, Bound<'py, PyAny>);
    fn stats(&self) -> Stats;
    fn states_at(&mut self, host: &Host, times: &[f64], out: &Bound<'_, PyAny>) -> PyResult<()>;
    fn interpolant<'py>(
        &mut self,
        py: Python<'py>,
        host: &Host,
        may_split: bool,
    ) -> PyResult<Bound<'py, PyAny>>;
}

impl<T: Number> Steps for Portable<T> {
    fn step(&mut self, py: Python<'_>, host: &Host) -> PyResult<Option<PyErr>> {
        Ok(host.run(py, || self.get().step())?.or_raise(py).err())
    }

    fn position<'py>(&self, py: Python<'py>) -> (f64, Bound<'py, PyAny>) {
        (self.0.time(), PyArray1::from_slice(py, self.0.state()).into_any())
    }

    fn stats(&self) -> Stats {
        self.0.stats()
    }

    fn states_at(&mut self, host: &Host, times: &[f64], out: &Bound<'_, PyAny>) -> PyResult<()> {
        let (py, mut out) = (out.py(), out.cast::<PyArray1<T>>()?.try_readwrite()?);
        let out = out.as_slice_mut()?;
        host.run(py, || self.get().states_at(times, out))?.or_raise(py)
    }

    fn interpolant<'py>(
        &mut self,
        py: Python<'py>,
        host: &Host,
        may_split: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        match host.run(py, || self.get().interpolant(may_split))?.or_raise(py) {
            Ok(fitted) => {
                fitted.map(|fitted| interpolant::to_python(py, fitted)).transpose()?.into_bound_py_any(py)
            }
            Err(failure) => failure.into_bound_py_any(py),
        }
    }
}

/// A stepper, or why there is none.
type Started = (Option<Stepper>, Option<PyErr>);

/// It returns the failures of the solve, which SciPy reports as a status, and raises those of the user's code.
#[pyclass(frozen, module = "phistep._native")]
pub struct Stepper {
    host: Arc<Host>,
    steps: Mutex<Box<dyn Steps>>,
}

impl Stepper {
    fn start_as<T: Number>(problem: &Bound<'_, PyAny>, settings: Settings) -> PyResult<Started> {
        let (py, problem) = (problem.py(), Problem::<T>::new(problem)?);
        let (host, solver) = (Arc::clone(&problem.host), settings.into_solver());
        let started = host.run(py, move || {
            let (ode, span, u0) = problem.into_parts();
            solver.into_integration(ode, span, &u0).map(Portable)
        })?;
        Ok(match started.or_raise(py) {
            Ok(steps) => (Some(Self { host, steps: Mutex::new(Box::new(steps)) }), None),
            Err(failure) => (None, Some(failure)),
        })
    }

    /// Waiting would deadlock if the problem's own function has called.
    fn steps(&self, py: Python<'_>) -> PyResult<MutexGuard<'_, Box<dyn Steps>>> {
        let busy = "the solver is in the middle of a step; give each thread and each nested solve its own";
        self.steps.try_lock().map_err(|_| exception(py, "PhistepError", busy.into()))
    }
}

#[pymethods]
impl Stepper {
    #[staticmethod]
    fn start(problem: &Bound<'_, PyAny>, settings: Settings) -> PyResult<Started> {
        let start = if is_complex(&problem.getattr("y0")?) {
            Self::start_as::<Complex64>
        } else {
            Self::start_as::<f64>
        };
        start(problem, settings)
    }

    fn step(&self, py: Python<'_>) -> PyResult<Option<PyErr>> {
        self.steps(py)?.step(py, &self.host)
    }

    fn position<'py>(&self, py: Python<'py>) -> PyResult<(f64, Bound<'py, PyAny>)> {
        Ok(self.steps(py)?.position(py))
    }

    fn stats<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let stats = self.steps(py)?.stats();
        Ok(solve::counts(py, stats)?.into_any())
    }

    fn states_at(&self, times: Vec<f64>, out: &Bound<'_, PyAny>) -> PyResult<()> {
        self.steps(out.py())?.states_at(&self.host, &times, out)
    }

    fn interpolant<'py>(&self, py: Python<'py>, may_split: bool) -> PyResult<Bound<'py, PyAny>> {
        self.steps(py)?.interpolant(py, &self.host, may_split)
    }

    /// The user's function may refer back to the solver, and such a cycle must not keep its memory.
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.host.callbacks)
    }
}
