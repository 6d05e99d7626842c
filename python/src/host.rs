//! Calls back into Python from work that runs without the GIL.
//!
//! An exception is kept here, and the work sees NaN until it next asks whether to stop. So the exception comes out
//! as it was raised, even from an operator, which cannot fail in Rust.

use crate::Number;
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// How often native work takes the GIL to look for Ctrl-C. Another thread may make it wait 5 ms for that.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

pub struct Host {
    /// A `Callbacks`, through which all of the user's code is reached.
    pub callbacks: Py<PyAny>,
    exception: Mutex<Option<PyErr>>,
    has_raised: AtomicBool,
}

impl Host {
    pub fn new(callbacks: Py<PyAny>) -> Arc<Self> {
        Arc::new(Self { callbacks, exception: Mutex::new(None), has_raised: AtomicBool::new(false) })
    }

    /// `None` if this call or an earlier one has raised an exception.
    pub fn call<R>(&self, call: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<R>) -> Option<R> {
        if self.has_raised.load(Relaxed) {
            return None;
        }
        let keep = |exception| {
            *self.exception.lock().unwrap_or_else(PoisonError::into_inner) = Some(exception);
            self.has_raised.store(true, Relaxed);
        };
        Python::attach(|py| call(self.callbacks.bind(py)).map_err(keep).ok())
    }

    /// Overwrites `out` with what a call returns for a copy of `x`, which Python is free to keep.
    pub fn map<T: Number>(
        &self,
        x: &[T],
        out: &mut [T],
        call: impl for<'py> FnOnce(&Bound<'py, PyAny>, Bound<'py, PyArray1<T>>) -> PyResult<Bound<'py, PyAny>>,
    ) {
        let written = self.call(|callbacks| {
            let result = call(callbacks, PyArray1::from_slice(callbacks.py(), x))?;
            out.copy_from_slice(result.cast::<PyArray1<T>>()?.try_readonly()?.as_slice()?);
            Ok(())
        });
        if written.is_none() {
            out.fill(T::from_complex(f64::NAN.into()));
        }
    }

    /// A closure that says whether the work should stop, for an exception or a signal.
    pub fn watch(self: &Arc<Self>) -> impl Fn() -> bool + Send + use<> {
        let (host, looked) = (Arc::clone(self), Cell::new(Instant::now()));
        move || {
            if looked.get().elapsed() >= SIGNAL_INTERVAL {
                host.call(|callbacks| callbacks.py().check_signals());
                looked.set(Instant::now());
            }
            host.has_raised.load(Relaxed)
        }
    }

    /// Runs `work` without the GIL. An exception raised meanwhile takes the place of its result.
    pub fn run<R: Send>(&self, py: Python<'_>, work: impl FnOnce() -> R + Send) -> PyResult<R> {
        let result = py.detach(work);
        self.has_raised.store(false, Relaxed);
        self.exception.lock().unwrap_or_else(PoisonError::into_inner).take().map_or(Ok(result), Err)
    }
}
