//! A solve in progress.

use crate::driver::{Run, Task};
use crate::interpolant::Fitted;
use crate::{Error, Ode, Scalar, Solution, SolveError, Solver, Stats, Termination};
use std::fmt;

/// A solve that advances one step at a time, from [`Solver::start`](crate::Solver::start).
///
/// It takes the very steps that `solve` would, however long the caller pauses between them.
pub struct Integration<'a, 'o, T = f64> {
    task: Task<'a, 'o, T>,
    run: &'a mut Run<T>,
}

impl<'a, 'o, T: Scalar> Integration<'a, 'o, T> {
    pub(crate) fn new(task: Task<'a, 'o, T>, run: &'a mut Run<T>) -> Self {
        Self { task, run }
    }

    /// Takes one accepted step, unless [`Ode::stop_when`] ends the solve first.
    ///
    /// # Errors
    ///
    /// As [`Solver::solve`](crate::Solver::solve). An error finishes the solve, and a
    /// step after that gives [`Error::Finished`].
    pub fn step(&mut self) -> Result<(), SolveError<T>> {
        T::backend().step(self.run, &self.task).map_err(|error| {
            self.run.conclude(Termination::Failed);
            SolveError::new(error, self.run.record.clone())
        })
    }

    /// Why the solve has ended, if it has.
    pub fn termination(&self) -> Option<Termination> {
        self.run.termination()
    }

    /// Whether the end of the span, a terminal event, a request to stop or an error has been reached.
    pub fn is_finished(&self) -> bool {
        self.run.is_finished()
    }

    /// The time reached.
    pub fn time(&self) -> f64 {
        self.run.time()
    }

    /// The state at that time.
    pub fn state(&self) -> &[T] {
        self.run.state()
    }

    /// The size of the last step, negative in a backward solve; `None` before the first.
    pub fn step_size(&self) -> Option<f64> {
        self.run.step_size()
    }

    /// The work so far.
    pub fn stats(&self) -> Stats {
        self.run.stats()
    }

    /// Writes the state at any time of the last step to `out`.
    ///
    /// # Errors
    ///
    /// If `t` is outside the last step, `out` has the wrong length, or the engine fails.
    pub fn state_at(&mut self, t: f64, out: &mut [T]) -> Result<(), Error> {
        T::backend().states_at(self.run, &self.task, &[t], out)
    }

    /// Ends the solve where it is.
    pub fn finish(self) -> Solution<T> {
        self.run.conclude(Termination::Stopped);
        std::mem::take(&mut self.run.record)
    }
}

impl<T: Scalar> fmt::Debug for Integration<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Integration")
            .field("time", &self.time())
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}

/// An [`Integration`] that owns its solver and its problem, from [`Solver::into_integration`]. Its methods are
/// the same. With closures that own their data, it is an `OwnedIntegration<'static>`.
pub struct OwnedIntegration<'o, T = f64> {
    solver: Solver<T>,
    ode: Ode<'o, T>,
}

impl<'o, T: Scalar> OwnedIntegration<'o, T> {
    pub(crate) fn new(solver: Solver<T>, ode: Ode<'o, T>) -> Self {
        Self { solver, ode }
    }

    fn borrowed(&mut self) -> Integration<'_, 'o, T> {
        let (task, run) = self.solver.task(&self.ode);
        Integration::new(task, run)
    }

    /// Takes one accepted step.
    ///
    /// # Errors
    ///
    /// As [`Integration::step`].
    pub fn step(&mut self) -> Result<(), SolveError<T>> {
        self.borrowed().step()
    }

    /// Why the solve has ended, if it has.
    pub fn termination(&self) -> Option<Termination> {
        self.solver.run().termination()
    }

    /// Whether it has.
    pub fn is_finished(&self) -> bool {
        self.solver.run().is_finished()
    }

    /// The time reached.
    pub fn time(&self) -> f64 {
        self.solver.run().time()
    }

    /// The state at that time.
    pub fn state(&self) -> &[T] {
        self.solver.run().state()
    }

    /// The size of the last step, negative in a backward solve; `None` before the first.
    pub fn step_size(&self) -> Option<f64> {
        self.solver.run().step_size()
    }

    /// The work so far.
    pub fn stats(&self) -> Stats {
        self.solver.run().stats()
    }

    /// Writes the state at any time of the last step to `out`.
    ///
    /// # Errors
    ///
    /// As [`Integration::state_at`].
    pub fn state_at(&mut self, t: f64, out: &mut [T]) -> Result<(), Error> {
        self.borrowed().state_at(t, out)
    }

    /// For bindings: [`state_at`](Self::state_at) several times, which share engine calls. Each fills a row of `out`.
    #[doc(hidden)]
    pub fn states_at(&mut self, times: &[f64], out: &mut [T]) -> Result<(), Error> {
        let (task, run) = self.solver.task(&self.ode);
        T::backend().states_at(run, &task, times, out)
    }

    /// For bindings: the last step in a form that outlives it. If that would take many polynomials, the solve
    /// goes back to where the first of them end, and later steps are shorter. Unless it `may_split`, the result is
    /// one polynomial or `None`, and the solve is left as it is.
    #[doc(hidden)]
    pub fn interpolant(&mut self, may_split: bool) -> Result<Option<Fitted<T>>, Error> {
        let (task, run) = self.solver.task(&self.ode);
        T::backend().interpolant(run, &task, may_split)
    }

    /// Ends the solve where it is.
    pub fn finish(self) -> Solution<T> {
        self.into_parts().0
    }

    /// [`finish`](Self::finish), which also gives back the solver and the problem, to start again.
    pub fn into_parts(mut self) -> (Solution<T>, Solver<T>, Ode<'o, T>) {
        (self.borrowed().finish(), self.solver, self.ode)
    }
}

impl<T: Scalar> fmt::Debug for OwnedIntegration<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OwnedIntegration")
            .field("time", &self.time())
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}
