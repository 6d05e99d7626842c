//! A whole solve in one call.

use crate::errors::raise;
use crate::problem::Problem;
use crate::settings::Settings;
use crate::{Number, is_complex};
use numpy::{IntoPyArray, PyArray1};
use phistep::{Complex64, Solution, Stats, Termination};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};
use std::sync::Arc;

/// The fields of Python's `Stats`.
pub fn counts(py: Python<'_>, stats: Stats) -> PyResult<Bound<'_, PyDict>> {
    let counts = [
        ("steps", stats.steps),
        ("rejected", stats.rejected),
        ("rhs_evals", stats.rhs_evals),
        ("difference_evals", stats.difference_evals),
        ("jacobian_evals", stats.jacobian_evals),
        ("assemblies", stats.assemblies),
        ("colours", stats.colours),
        ("phi_calls", stats.phi_calls),
        ("matvecs", stats.matvecs),
        ("solves", stats.solves),
        ("factorisations", stats.factorisations),
    ]
    .into_py_dict(py)?;
    counts.set_item("jacobian_replaced", stats.jacobian_replaced)?;
    Ok(counts)
}

fn record<'py, T: Number>(py: Python<'py>, solution: &Solution<T>) -> PyResult<Bound<'py, PyDict>> {
    let (record, array) = (PyDict::new(py), |values: &[T]| PyArray1::from_slice(py, values));
    let outputs: Vec<T> = solution.outputs().flat_map(|(_, state)| state).copied().collect();
    let events: Vec<_> =
        solution.events().map(|found| (found.event, found.time, array(found.state))).collect();
    let terminal = if let Termination::Event(index) = solution.termination() { Some(index) } else { None };
    record.set_item("time", solution.time())?;
    record.set_item("state", array(solution.state()))?;
    record.set_item("output_count", solution.outputs().len())?;
    record.set_item("outputs", outputs.into_pyarray(py))?;
    record.set_item("events", events)?;
    record.set_item("terminal_event", terminal)?;
    record.set_item("global_error", solution.global_error().map(array))?;
    record.set_item("stats", counts(py, solution.stats())?)?;
    Ok(record)
}

/// What a solve has found, and the exception that ended it, if any.
type Outcome<'py> = (Bound<'py, PyDict>, Option<PyErr>);

fn solve_as<'py, T: Number>(
    problem: &Bound<'py, PyAny>,
    settings: Settings,
    times: Vec<f64>,
    global_error: bool,
) -> PyResult<Outcome<'py>> {
    let (py, problem) = (problem.py(), Problem::<T>::new(problem)?);
    let solver = settings.into_solver().output_at(times);
    let mut solver = if global_error { solver.estimate_global_error() } else { solver };
    let solved = Arc::clone(&problem.host).run(py, move || {
        let (ode, span, u0) = problem.into_parts();
        solver.solve(&ode, span, &u0)
    })?;
    Ok(match solved {
        Ok(solution) => (record(py, &solution)?, None),
        Err(failure) => {
            (record(py, failure.last_good())?, Some(raise(py, failure.error(), failure.to_string())))
        }
    })
}

#[pyfunction]
pub fn solve<'py>(
    problem: &Bound<'py, PyAny>,
    settings: Settings,
    times: Vec<f64>,
    global_error: bool,
) -> PyResult<Outcome<'py>> {
    let solve = if is_complex(&problem.getattr("y0")?) { solve_as::<Complex64> } else { solve_as::<f64> };
    solve(problem, settings, times, global_error)
}
