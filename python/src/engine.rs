//! Engines, from the `Engine` of `phistep._engine`, which has checked that its settings fit its name.

use phistep::{Action, Auto, Dense, Diagonal, Krylov, Leja, Rational, Scalar, Solver};
use pyo3::prelude::*;

#[derive(FromPyObject)]
pub struct Engine {
    name: String,
    tolerance: Option<f64>,
    max_products: Option<usize>,
    max_memory: Option<usize>,
    max_basis: Option<usize>,
}

/// Gives a builder each of these settings that has a value.
macro_rules! configured {
    ($builder:expr, $settings:expr; $($name:ident),*) => {{
        let builder = $builder;
        $(let builder = if let Some(value) = $settings.$name { builder.$name(value) } else { builder };)*
        builder
    }};
}
pub(crate) use configured;

/// Each engine has a type of its own, so no function can return the chosen one.
macro_rules! with_engine {
    ($settings:expr, $use:expr) => {
        match $settings.name.as_str() {
            "krylov" => $use(configured!(Krylov::new(), $settings; tolerance, max_products, max_basis)),
            "leja" => $use(configured!(Leja::new(), $settings; tolerance, max_products)),
            "rational" => $use(configured!(Rational::new(), $settings; tolerance, max_products, max_memory)),
            "dense" => $use(configured!(Dense::new(), $settings; tolerance)),
            "diagonal" => $use(configured!(Diagonal::new(), $settings; tolerance)),
            _ => $use(configured!(Auto::new(), $settings; tolerance, max_products, max_memory)),
        }
    };
}

impl Engine {
    pub fn action<T: Scalar>(&self) -> Action<T> {
        with_engine!(self, Action::new)
    }

    pub fn install<T: Scalar>(&self, solver: Solver<T>) -> Solver<T> {
        with_engine!(self, |engine| solver.engine(engine))
    }
}
