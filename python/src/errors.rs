//! phistep's errors as the exceptions of `phistep._errors`.

use phistep::Error;
use pyo3::prelude::*;

pub fn exception(py: Python<'_>, class: &str, message: String) -> PyErr {
    let made =
        py.import("phistep._errors").and_then(|errors| errors.call_method1("from_native", (class, message)));
    made.map_or_else(|other| other, PyErr::from_value)
}

/// `message` is that of the error, and may say more.
pub fn raise(py: Python<'_>, error: &Error, message: String) -> PyErr {
    let class = match error {
        Error::InvalidArgument { .. } | Error::NoEstimator { .. } => "InvalidArgumentError",
        Error::NonFinite { .. } => "NonFiniteError",
        Error::StepTooSmall { .. } => "StepTooSmallError",
        Error::Inaccurate { .. } => "InaccurateError",
        Error::StepLimit { .. }
        | Error::ProductLimit { .. }
        | Error::BasisLimit { .. }
        | Error::MemoryLimit { .. } => "LimitError",
        _ => "SolveError",
    };
    exception(py, class, message)
}

/// A result whose error can become an exception.
pub trait OrRaise<R> {
    fn or_raise(self, py: Python<'_>) -> PyResult<R>;
}

impl<R> OrRaise<R> for Result<R, Error> {
    fn or_raise(self, py: Python<'_>) -> PyResult<R> {
        self.map_err(|error| raise(py, &error, error.to_string()))
    }
}

impl<R, T> OrRaise<R> for Result<R, phistep::SolveError<T>> {
    fn or_raise(self, py: Python<'_>) -> PyResult<R> {
        self.map_err(|failure| raise(py, failure.error(), failure.to_string()))
    }
}
