//! The problem: a right-hand side, and whatever else is known about it.

mod fallible;

use crate::assembly::Sparsity;
use crate::error::Fallible;
use crate::global::Global;
use crate::{Communicator, Event, Operator, Scalar};
use nalgebra_sparse::pattern::SparsityPattern;
use std::cell::RefCell;
use std::fmt;

pub(crate) type Function<'a, T> = Box<dyn FnMut(f64, &[T], &mut [T]) -> Fallible + 'a>;
type Product<'a, T> = Box<dyn FnMut(f64, &[T], &[T], &mut [T]) -> Fallible + 'a>;

type Stop<'a> = Box<dyn FnMut() -> bool + 'a>;

/// An operator with the closure that brings it up to date.
pub(crate) trait Refreshed<T> {
    fn refresh(&mut self, t: f64, u: &[T]) -> Fallible;
    fn operator(&self) -> &dyn Operator<T>;
}

impl<T: Scalar, A: Operator<T>, F: FnMut(f64, &[T], &mut A) -> Fallible> Refreshed<T> for (A, F) {
    fn refresh(&mut self, t: f64, u: &[T]) -> Fallible {
        (self.1)(t, u, &mut self.0)
    }

    fn operator(&self) -> &dyn Operator<T> {
        &self.0
    }
}

fn infallible<'a, T>(mut f: impl FnMut(f64, &[T], &mut [T]) + 'a) -> Function<'a, T> {
    Box::new(move |t, u, out| {
        f(t, u, out);
        Ok(())
    })
}

pub(crate) enum Jacobian<'a, T> {
    Differences,
    Product(Product<'a, T>),
    Operator(Box<dyn Refreshed<T> + 'a>),
}

/// The user's closures, which may keep scratch space of their own.
pub(crate) struct Callbacks<'a, T> {
    /// f, or g if there is a linear part.
    pub function: Function<'a, T>,
    /// A u + g in one piece.
    pub fused: Option<Function<'a, T>>,
    pub jacobian: Jacobian<'a, T>,
    /// How often any solve has refreshed the Jacobian's operator.
    pub refreshes: u64,
    pub time_derivative: Option<Function<'a, T>>,
    pub events: Vec<Event<'a, T>>,
}

/// A system of ordinary differential equations, u′ = f(t, u).
///
/// Only the right-hand side is needed; all else saves time. Each closure must overwrite its whole
/// output, as its first call is checked for. With `Complex64` states f need not be holomorphic, unless its Jacobian is a stored matrix.
pub struct Ode<'a, T = f64> {
    pub(crate) callbacks: RefCell<Callbacks<'a, T>>,
    pub(crate) linear: Option<Box<dyn Operator<T> + 'a>>,
    /// g is zero.
    pub(crate) is_linear: bool,
    pub(crate) mass: Option<Box<dyn Operator<T> + 'a>>,
    pub(crate) sparsity: Sparsity,
    pub(crate) autonomous: bool,
    /// Ascending.
    pub(crate) breakpoints: Vec<f64>,
    pub(crate) global: Global<'a>,
    pub(crate) stop: Option<RefCell<Stop<'a>>>,
    /// `stop` is asked outside the steps too.
    pub(crate) stops_anywhere: bool,
    /// A closure may fail, or ask to stop.
    pub(crate) can_halt: bool,
}

impl<'a, T: Scalar> Ode<'a, T> {
    /// u′ = f(t, u), from the closure `|t, u, du|`.
    pub fn new(f: impl FnMut(f64, &[T], &mut [T]) + 'a) -> Self {
        Self::from_function(infallible(f))
    }

    fn from_function(function: Function<'a, T>) -> Self {
        let callbacks = Callbacks {
            function,
            fused: None,
            jacobian: Jacobian::Differences,
            refreshes: 0,
            time_derivative: None,
            events: Vec::new(),
        };
        Self {
            callbacks: RefCell::new(callbacks),
            linear: None,
            is_linear: false,
            mass: None,
            sparsity: Sparsity::Unknown,
            autonomous: false,
            breakpoints: Vec::new(),
            global: Global::default(),
            stop: None,
            stops_anywhere: false,
            can_halt: false,
        }
    }

    /// u′ = A u + g(t, u), from an operator and the closure `|t, u, g|`.
    ///
    /// Runge–Kutta and peer schemes treat A exactly and need no Jacobian.
    /// Rosenbrock schemes use the Jacobian of the whole.
    pub fn semilinear(a: impl Operator<T> + 'a, g: impl FnMut(f64, &[T], &mut [T]) + 'a) -> Self {
        Self { linear: Some(Box::new(a)), ..Self::new(g) }
    }

    /// u′ = A u.
    pub fn linear(a: impl Operator<T> + 'a) -> Self {
        Self { is_linear: true, ..Self::semilinear(a, |_, _, g| g.fill(T::default())).autonomous() }
    }

    /// Makes the problem M u′ = f(t, u), for a constant and invertible M, such as a `CsrMatrix` or a
    /// [`DiagonalMatrix`](crate::DiagonalMatrix). All closures and Jacobians are still those of f.
    #[must_use]
    pub fn mass(self, m: impl Operator<T> + 'a) -> Self {
        Self { mass: Some(Box::new(m)), ..self }
    }

    /// Gives the whole right-hand side as one closure `|t, u, du|`, where that is faster than A u and g
    /// apart. Without a linear part, it replaces f.
    #[must_use]
    pub fn rhs(self, f: impl FnMut(f64, &[T], &mut [T]) + 'a) -> Self {
        self.with_rhs(infallible(f))
    }

    fn with_rhs(mut self, f: Function<'a, T>) -> Self {
        let callbacks = self.callbacks.get_mut();
        if self.linear.is_some() {
            callbacks.fused = Some(f);
        } else {
            callbacks.function = f;
        }
        self
    }

    /// Gives products with the Jacobian of the whole right-hand side, A included, as the closure
    /// `|t, u, v, jv|`. The default is finite differences. Either way the solver assembles a matrix
    /// from them where that pays; see [`sparsity`](Self::sparsity).
    #[must_use]
    pub fn jacobian_product(self, mut product: impl FnMut(f64, &[T], &[T], &mut [T]) + 'a) -> Self {
        self.with_jacobian(Jacobian::Product(Box::new(move |t, u, v, jv| {
            product(t, u, v, jv);
            Ok(())
        })))
    }

    /// Gives the Jacobian of the whole right-hand side, A included, as a matrix or another operator
    /// that the closure `|t, u, operator|` refreshes once a step.
    #[must_use]
    pub fn jacobian<A: Operator<T> + 'a>(
        self,
        operator: A,
        mut refresh: impl FnMut(f64, &[T], &mut A) + 'a,
    ) -> Self {
        let refresh = move |t, u: &[T], operator: &mut A| {
            refresh(t, u, operator);
            Ok(())
        };
        self.with_jacobian(Jacobian::Operator(Box::new((operator, refresh))))
    }

    fn with_jacobian(mut self, jacobian: Jacobian<'a, T>) -> Self {
        self.callbacks.get_mut().jacobian = jacobian;
        self
    }

    /// Says where the Jacobian can have entries; the pattern's lanes are rows, as in a `CsrMatrix`.
    ///
    /// The solver then assembles it in each step, from your products if there are any and otherwise from
    /// differences. Of A u + g only g is differenced, and the pattern may then leave out the entries of A.
    /// An entry that the pattern lacks is an error. Without a pattern the solver looks for one itself.
    #[must_use]
    pub fn sparsity(self, pattern: &SparsityPattern) -> Self {
        Self { sparsity: Sparsity::Pattern(pattern.clone()), ..self }
    }

    /// [`sparsity`](Self::sparsity), for entries on the main diagonal, `lower` diagonals below it and `upper` above.
    #[must_use]
    pub fn bandwidth(self, lower: usize, upper: usize) -> Self {
        Self { sparsity: Sparsity::Band { lower, upper }, ..self }
    }

    /// Forbids the solver to assemble any matrix, which saves memory. It replaces a pattern.
    #[must_use]
    pub fn matrix_free(self) -> Self {
        Self { sparsity: Sparsity::MatrixFree, ..self }
    }

    /// Gives ∂f/∂t, for Rosenbrock schemes, as the closure `|t, u, ft|`. The default is finite
    /// differences.
    #[must_use]
    pub fn time_derivative(mut self, ft: impl FnMut(f64, &[T], &mut [T]) + 'a) -> Self {
        self.callbacks.get_mut().time_derivative = Some(infallible(ft));
        self
    }

    /// Declares that f does not depend on t, which saves Rosenbrock schemes an evaluation a step.
    #[must_use]
    pub fn autonomous(mut self) -> Self {
        self.autonomous = true;
        self
    }

    /// Adds times at which f may jump. Steps end there, and f is only evaluated to either side.
    #[must_use]
    pub fn breakpoints(mut self, times: impl IntoIterator<Item = f64>) -> Self {
        self.breakpoints.extend(times);
        self.breakpoints.sort_by(f64::total_cmp);
        self
    }

    /// Adds an event to watch for. Events are numbered from 0 in the order of these calls.
    #[must_use]
    pub fn event(mut self, event: Event<'a, T>) -> Self {
        self.callbacks.get_mut().events.push(event);
        self
    }

    /// Declares that the state is one slice of a distributed vector. Every process must run the same
    /// solve; the closures and operators exchange whatever halos they need.
    #[must_use]
    pub fn distributed(mut self, communicator: impl Communicator + 'a) -> Self {
        self.global = Global::new(communicator);
        self
    }
}

impl<T> fmt::Debug for Ode<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ode")
            .field("semilinear", &self.linear.is_some())
            .field("autonomous", &self.autonomous)
            .field("breakpoints", &self.breakpoints)
            .finish_non_exhaustive()
    }
}
