//! A solver, from the `Settings` of `phistep._settings`.

use crate::engine::{Engine, configured};
use crate::scheme::Scheme;
use phistep::{Scalar, Solver, methods::Automatic};
use pyo3::prelude::*;

#[derive(FromPyObject)]
pub struct Settings {
    scheme: Option<Py<Scheme>>,
    engine: Engine,
    relative_tolerance: Option<f64>,
    absolute_tolerance: Option<f64>,
    absolute_tolerances: Option<Vec<f64>>,
    steps: Option<usize>,
    mesh: Option<Vec<f64>>,
    first_step: Option<f64>,
    min_step: Option<f64>,
    max_step: Option<f64>,
    max_steps: Option<usize>,
}

impl Settings {
    pub fn into_solver<T: Scalar>(self) -> Solver<T> {
        let solver = self.scheme.map_or_else(|| Solver::new(Automatic), |scheme| scheme.get().solver());
        configured!(self.engine.install(solver), self; relative_tolerance, absolute_tolerance, absolute_tolerances,
            steps, mesh, first_step, min_step, max_step, max_steps)
    }
}
