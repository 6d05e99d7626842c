//! Operators and patterns, from the `Matrix` of `phistep._matrices`.

use crate::errors::exception;
use crate::host::Host;
use crate::{Number, copied};
use phistep::nalgebra::DMatrix;
use phistep::nalgebra_sparse::{CsrMatrix, pattern::SparsityPattern};
use phistep::{DiagonalMatrix, Operator};
use pyo3::prelude::*;
use std::sync::Arc;

pub type AnyOperator<T> = Box<dyn Operator<T> + Send>;

/// A `LinearOperator`, which the callbacks know by the name of its argument.
struct Foreign {
    host: Arc<Host>,
    name: String,
    dim: usize,
    can_solve: bool,
}

impl<T: Number> Operator<T> for Foreign {
    fn matvec(&self, x: &[T], y: &mut [T]) {
        self.host.map(x, y, |callbacks, x| callbacks.call_method1("matvec", (&self.name, x)));
    }

    fn dim(&self) -> Option<usize> {
        Some(self.dim)
    }

    fn solve_shifted(&self, gamma: f64, b: &[T], x: &mut [T]) -> bool {
        if self.can_solve {
            self.host
                .map(b, x, |callbacks, b| callbacks.call_method1("solve_shifted", (&self.name, gamma, b)));
        }
        self.can_solve
    }
}

fn malformed(matrix: &Bound<'_, PyAny>, cause: impl std::fmt::Display) -> PyErr {
    exception(matrix.py(), "InvalidArgumentError", format!("a sparse matrix is malformed: {cause}"))
}

pub fn pattern(matrix: &Bound<'_, PyAny>) -> PyResult<SparsityPattern> {
    let dim = matrix.getattr("dim")?.extract()?;
    let (offsets, columns) = (copied(&matrix.getattr("offsets")?)?, copied(&matrix.getattr("columns")?)?);
    SparsityPattern::try_from_offsets_and_indices(dim, dim, offsets, columns)
        .map_err(|cause| malformed(matrix, cause))
}

pub fn operator<T: Number>(matrix: &Bound<'_, PyAny>, host: &Arc<Host>) -> PyResult<AnyOperator<T>> {
    let (form, dim): (String, usize) =
        (matrix.getattr("form")?.extract()?, matrix.getattr("dim")?.extract()?);
    let values = || copied::<T>(&matrix.getattr("values")?);
    Ok(match form.as_str() {
        "diagonal" => Box::new(DiagonalMatrix::new(values()?)),
        "dense" => Box::new(DMatrix::from_vec(dim, dim, values()?)),
        "sparse" => Box::new(
            CsrMatrix::try_from_pattern_and_values(pattern(matrix)?, values()?)
                .map_err(|cause| malformed(matrix, cause))?,
        ),
        _ => Box::new(Foreign {
            host: Arc::clone(host),
            name: matrix.getattr("name")?.extract()?,
            dim,
            can_solve: form == "operator with solve",
        }),
    })
}
