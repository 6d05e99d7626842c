//! The doors from the generic public interface into the numerical code.
//!
//! Generic code is compiled in the crate that uses it, with that crate's optimisation. Behind this
//! trait object it is compiled here, once for each number type: users' builds are short, and one
//! profile setting for this crate makes their debug builds fast.

use crate::driver::{Run, Task};
use crate::engine::{Config, Evaluator, Request};
use crate::interpolant::Fitted;
use crate::operator::Storage;
use crate::{Error, Number, Operator, SparseMatrix};
use nalgebra::DMatrix;

pub trait Backend<T> {
    fn run(&self) -> Box<Run<T>>;
    fn start(
        &self,
        run: &mut Run<T>,
        task: &Task<'_, '_, T>,
        span: (f64, f64),
        u0: &[T],
    ) -> Result<(), Error>;
    fn step(&self, run: &mut Run<T>, task: &Task<'_, '_, T>) -> Result<(), Error>;
    fn states_at(
        &self,
        run: &mut Run<T>,
        task: &Task<'_, '_, T>,
        times: &[f64],
        out: &mut [T],
    ) -> Result<(), Error>;
    fn interpolant(
        &self,
        run: &mut Run<T>,
        task: &Task<'_, '_, T>,
        may_split: bool,
    ) -> Result<Option<Fitted<T>>, Error>;
    fn evaluator(&self, config: Config) -> Evaluator<T>;
    fn evaluate(
        &self,
        evaluator: &mut Evaluator<T>,
        a: &dyn Operator<T>,
        request: &Request<'_, T>,
    ) -> Result<Vec<Vec<T>>, Error>;
    fn pack(&self, matrix: &mut SparseMatrix<T>, storage: &Storage<'_, T>) -> Result<(), Error>;
    fn apply_sparse(&self, matrix: &SparseMatrix<T>, x: &[T], y: &mut [T]);
    fn apply_stored(&self, storage: &Storage<'_, T>, x: &[T], y: &mut [T]);
    fn phi_matrix(&self, k: usize, a: &DMatrix<T>) -> Result<DMatrix<T>, Error>;
}

pub struct Compiled;

impl<T: Number> Backend<T> for Compiled {
    fn run(&self) -> Box<Run<T>> {
        Box::default()
    }

    fn start(
        &self,
        run: &mut Run<T>,
        task: &Task<'_, '_, T>,
        span: (f64, f64),
        u0: &[T],
    ) -> Result<(), Error> {
        run.start(task, span, u0)
    }

    fn step(&self, run: &mut Run<T>, task: &Task<'_, '_, T>) -> Result<(), Error> {
        run.step(task)
    }

    fn states_at(
        &self,
        run: &mut Run<T>,
        task: &Task<'_, '_, T>,
        times: &[f64],
        out: &mut [T],
    ) -> Result<(), Error> {
        run.states_at(task, times, out)
    }

    fn interpolant(
        &self,
        run: &mut Run<T>,
        task: &Task<'_, '_, T>,
        may_split: bool,
    ) -> Result<Option<Fitted<T>>, Error> {
        run.interpolant(task, may_split)
    }

    fn evaluator(&self, config: Config) -> Evaluator<T> {
        Evaluator::new(config)
    }

    fn evaluate(
        &self,
        evaluator: &mut Evaluator<T>,
        a: &dyn Operator<T>,
        request: &Request<'_, T>,
    ) -> Result<Vec<Vec<T>>, Error> {
        evaluator.evaluate(a, request)
    }

    fn pack(&self, matrix: &mut SparseMatrix<T>, storage: &Storage<'_, T>) -> Result<(), Error> {
        matrix.pack(storage)
    }

    fn apply_sparse(&self, matrix: &SparseMatrix<T>, x: &[T], y: &mut [T]) {
        matrix.multiply(x, y);
    }

    fn apply_stored(&self, storage: &Storage<'_, T>, x: &[T], y: &mut [T]) {
        storage.apply(x, y);
    }

    fn phi_matrix(&self, k: usize, a: &DMatrix<T>) -> Result<DMatrix<T>, Error> {
        crate::phi::dense_phi(k, a)
    }
}
