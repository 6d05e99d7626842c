//! What a solve returns.

use crate::Error;
use crate::engine::Kind;
use std::fmt;

/// The work of a solve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Accepted steps.
    pub steps: usize,
    /// Steps that were tried and repeated with a smaller size.
    pub rejected: usize,
    /// Evaluations of f or g, those for finite differences included.
    pub rhs_evals: usize,
    /// Those of them that served differences for the Jacobian.
    pub difference_evals: usize,
    /// Products with the linear part or the Jacobian, apart from those within an evaluation of f.
    pub matvecs: usize,
    /// Engine calls.
    pub phi_calls: usize,
    /// The engine calls that act on F = u′(t_n), which are the costly ones.
    pub phi_calls_on_f: usize,
    /// The products made in those calls.
    pub matvecs_on_f: usize,
    /// States at which the Jacobian was taken.
    pub jacobian_evals: usize,
    /// Solves with M − γJ.
    pub solves: usize,
    /// Factorisations of M − γJ.
    pub factorisations: usize,
    /// How many of the engine calls each engine served.
    pub engines: EngineCalls,
    /// Jacobians that the solver built from evaluations or products. Zero if it stayed matrix-free.
    pub assemblies: usize,
    /// The groups of columns in the last of them. Each takes a product, or one or two evaluations.
    pub colours: usize,
    /// The evaluations or products, among those above, that went into finding its pattern.
    #[doc(hidden)]
    pub pattern_probes: usize,
    /// The Jacobian that the problem gave proved wrong, and the solver went on with differences.
    pub jacobian_replaced: bool,
    /// Global sums and maxima; zero unless the problem is distributed.
    pub reductions: usize,
}

/// The calls that each engine served in a solve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct EngineCalls {
    /// Those of [`Krylov`](crate::Krylov).
    pub krylov: usize,
    /// Those of [`Leja`](crate::Leja).
    pub leja: usize,
    /// Those of the Chebyshev series, which [`Auto`](crate::Auto) takes for dissipative stencils.
    pub chebyshev: usize,
    /// Those of [`Rational`](crate::Rational).
    pub rational: usize,
    /// Those of [`Dense`](crate::Dense).
    pub dense: usize,
    /// Those of [`Diagonal`](crate::Diagonal).
    pub diagonal: usize,
}

impl EngineCalls {
    #[inline]
    pub(crate) fn count(&mut self, engine: Kind) {
        *match engine {
            Kind::Auto | Kind::Krylov => &mut self.krylov,
            Kind::Leja => &mut self.leja,
            Kind::Chebyshev => &mut self.chebyshev,
            Kind::Rational => &mut self.rational,
            Kind::Dense => &mut self.dense,
            Kind::Diagonal => &mut self.diagonal,
        } += 1;
    }
}

/// Why a solve ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Termination {
    /// It reached the end of the span.
    Completed,
    /// The terminal event with this number occurred.
    Event(usize),
    /// The caller stopped it, or it has not begun.
    #[default]
    Stopped,
    /// It met an error.
    Failed,
}

/// An event that occurred.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Occurrence<'a, T = f64> {
    /// The number of the event, in the order in which the problem got them.
    pub event: usize,
    /// When it occurred; the sign has just changed.
    pub time: f64,
    /// The state at that time.
    pub state: &'a [T],
}

/// The result of a solve. The default is empty, for [`Solver::solve_into`](crate::Solver::solve_into).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Solution<T = f64> {
    pub(crate) time: f64,
    pub(crate) state: Vec<T>,
    pub(crate) stats: Stats,
    pub(crate) termination: Termination,
    pub(crate) output_times: Vec<f64>,
    pub(crate) outputs: Vec<T>,
    pub(crate) event_times: Vec<(f64, usize)>,
    pub(crate) event_states: Vec<T>,
    pub(crate) global_error: Option<Vec<T>>,
}

impl<T> Solution<T> {
    /// The time reached.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The state at that time.
    pub fn state(&self) -> &[T] {
        &self.state
    }

    /// The state, without a copy.
    pub fn into_state(self) -> Vec<T> {
        self.state
    }

    /// The estimated error of each component of the state, if [`Solver::estimate_global_error`](crate::Solver::estimate_global_error)
    /// asked for it.
    pub fn global_error(&self) -> Option<&[T]> {
        self.global_error.as_deref()
    }

    /// The work done.
    pub fn stats(&self) -> Stats {
        self.stats
    }

    /// Why the solve ended.
    pub fn termination(&self) -> Termination {
        self.termination
    }

    /// Each time of [`Solver::output_at`](crate::Solver::output_at) that was reached, with its state.
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = (f64, &[T])> + DoubleEndedIterator {
        self.output_times.iter().enumerate().map(|(i, t)| (*t, self.row(&self.outputs, i)))
    }

    /// The events that occurred, in order.
    pub fn events(&self) -> impl ExactSizeIterator<Item = Occurrence<'_, T>> + DoubleEndedIterator {
        let occurrence =
            |(i, &(time, event))| Occurrence { event, time, state: self.row(&self.event_states, i) };
        self.event_times.iter().enumerate().map(occurrence)
    }

    fn row<'a>(&self, states: &'a [T], i: usize) -> &'a [T] {
        &states[i * self.state.len()..][..self.state.len()]
    }

    pub(crate) fn clear(&mut self) {
        self.output_times.clear();
        self.outputs.clear();
        self.event_times.clear();
        self.event_states.clear();
        self.global_error = None;
    }
}

/// A failed solve: the cause, and all that was computed before it.
#[derive(Clone, PartialEq)]
pub struct SolveError<T = f64>(Box<(Error, Solution<T>)>);

impl<T> SolveError<T> {
    pub(crate) fn new(error: Error, last_good: Solution<T>) -> Self {
        Self(Box::new((error, last_good)))
    }

    /// What went wrong.
    pub fn error(&self) -> &Error {
        &self.0.0
    }

    /// The last good state, with its time, the statistics, and the outputs and events up to it.
    pub fn last_good(&self) -> &Solution<T> {
        &self.0.1
    }

    /// [`last_good`](Self::last_good), without a copy.
    pub fn into_last_good(self) -> Solution<T> {
        self.0.1
    }
}

impl<T> From<SolveError<T>> for Error {
    fn from(error: SolveError<T>) -> Self {
        error.0.0
    }
}

/// Leaves out the state, which `unwrap` would otherwise print in full.
impl<T> fmt::Debug for SolveError<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SolveError")
            .field("error", self.error())
            .field("message", &self.error().to_string())
            .field("time", &self.last_good().time)
            .field("stats", &self.last_good().stats)
            .finish_non_exhaustive()
    }
}

impl<T> fmt::Display for SolveError<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Solution { time, stats, .. } = self.last_good();
        if stats.rhs_evals > 0 {
            write!(f, "at t = {time}: ")?;
        }
        self.error().fmt(f)
    }
}

impl<T> std::error::Error for SolveError<T> {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.error().source()
    }
}
