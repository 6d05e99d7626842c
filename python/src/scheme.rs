//! Schemes and their reports.

use crate::errors::exception;
use phistep::methods::{self, Method};
use phistep::orders::{Condition, Report};
use phistep::{RuntimeScheme, Scalar, Solver, TableauErrorKind};
use pyo3::prelude::*;
use pyo3::types::PyDict;

enum Kind {
    Compiled(Method),
    Read(RuntimeScheme),
}

#[pyclass(frozen, module = "phistep._native")]
pub struct Scheme(Kind);

impl Scheme {
    pub fn solver<T: Scalar>(&self) -> Solver<T> {
        match &self.0 {
            Kind::Compiled(method) => Solver::new(*method),
            Kind::Read(scheme) => Solver::new(scheme.clone()),
        }
    }
}

/// The fields of Python's `Condition`, in order.
fn fields(condition: &Condition) -> (String, u32, bool, &str, String) {
    let theory = format!("{:?}", condition.theory()).to_lowercase();
    (theory, condition.order(), condition.is_embedded(), condition.formula(), condition.verdict().to_string())
}

/// The fields of Python's `Report`.
fn describe<'py>(py: Python<'py>, report: &Report) -> PyResult<Bound<'py, PyDict>> {
    let (all, (text, markdown)) = (PyDict::new(py), py.detach(|| (report.to_string(), report.to_markdown())));
    all.set_item("name", report.name())?;
    all.set_item("stiff_order", report.stiff_order())?;
    all.set_item("strong_order", report.strong_order())?;
    all.set_item("classical_order", report.classical_order())?;
    all.set_item("embedded_stiff_order", report.embedded_stiff_order())?;
    all.set_item("embedded_classical_order", report.embedded_classical_order())?;
    all.set_item("smooth_order", report.smooth_order())?;
    all.set_item("varying_order", report.varying_order())?;
    all.set_item("w_order", report.w_order())?;
    all.set_item("unknowns", report.unknowns())?;
    all.set_item("assumptions", report.assumptions())?;
    all.set_item("warnings", report.warnings())?;
    all.set_item("conditions", report.conditions().iter().map(fields).collect::<Vec<_>>())?;
    all.set_item("_text", text)?;
    all.set_item("_markdown", markdown)?;
    Ok(all)
}

fn refusal(py: Python<'_>, error: &phistep::TableauError) -> PyErr {
    let class = if error.kind() == TableauErrorKind::FalseClaim { "FalseClaimError" } else { "TableauError" };
    exception(py, class, error.to_string())
}

#[pymethods]
impl Scheme {
    #[getter]
    fn name(&self) -> &str {
        match &self.0 {
            Kind::Compiled(method) => method.name(),
            Kind::Read(scheme) => scheme.name(),
        }
    }

    /// Those of a fixed step, and of one that estimates its error.
    #[getter]
    fn calls(&self) -> (usize, Option<usize>) {
        match &self.0 {
            Kind::Compiled(method) => (method.calls(), method.calls_with_estimate()),
            Kind::Read(scheme) => (scheme.calls(), scheme.calls_with_estimate()),
        }
    }

    fn report<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let scheme = match &self.0 {
            Kind::Compiled(method) => py.detach(|| RuntimeScheme::parse(method.source())),
            Kind::Read(scheme) => Ok(scheme.clone()),
        };
        describe(py, scheme.map_err(|error| refusal(py, &error))?.report())
    }
}

/// The schemes in a text. Messages say that it comes from `origin`.
#[pyfunction]
pub fn read(py: Python<'_>, origin: &str, text: &[u8]) -> PyResult<Vec<Scheme>> {
    let schemes =
        py.detach(|| RuntimeScheme::all_from_bytes(origin, text)).map_err(|error| refusal(py, &error))?;
    Ok(schemes.into_iter().map(|scheme| Scheme(Kind::Read(scheme))).collect())
}

/// A scheme of the catalogue.
#[pyfunction]
pub fn find(name: &str) -> Option<Scheme> {
    methods::find(name).map(|method| Scheme(Kind::Compiled(method)))
}

#[pyfunction]
pub fn catalogue() -> Vec<&'static str> {
    methods::all().iter().map(Method::name).collect()
}
