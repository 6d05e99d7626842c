//! Closures that can fail, and stopping a solve from inside a step.

use super::{Function, Jacobian, Ode};
use crate::error::Cause;
use crate::{Operator, Scalar};

fn boxed<'a, T, E: Into<Cause>>(
    mut f: impl FnMut(f64, &[T], &mut [T]) -> Result<(), E> + 'a,
) -> Function<'a, T> {
    Box::new(move |t, u, out| f(t, u, out).map_err(Into::into))
}

/// Each `try_` method takes a closure that returns a `Result`. Its first error ends the solve, and comes
/// out as [`Error::Closure`](crate::Error::Closure). To refuse only a trial state, return NaN instead.
impl<'a, T: Scalar> Ode<'a, T> {
    /// [`new`](Self::new), for an f that can fail.
    pub fn try_new<E: Into<Cause>>(f: impl FnMut(f64, &[T], &mut [T]) -> Result<(), E> + 'a) -> Self {
        Self::from_function(boxed(f)).fallible()
    }

    /// [`semilinear`](Self::semilinear), for a g that can fail.
    pub fn try_semilinear<E: Into<Cause>>(
        a: impl Operator<T> + 'a,
        g: impl FnMut(f64, &[T], &mut [T]) -> Result<(), E> + 'a,
    ) -> Self {
        Self { linear: Some(Box::new(a)), ..Self::try_new(g) }
    }

    /// [`rhs`](Self::rhs), for a closure that can fail.
    #[must_use]
    pub fn try_rhs<E: Into<Cause>>(self, f: impl FnMut(f64, &[T], &mut [T]) -> Result<(), E> + 'a) -> Self {
        self.with_rhs(boxed(f)).fallible()
    }

    /// [`jacobian_product`](Self::jacobian_product), for a closure that can fail.
    #[must_use]
    pub fn try_jacobian_product<E: Into<Cause>>(
        self,
        mut product: impl FnMut(f64, &[T], &[T], &mut [T]) -> Result<(), E> + 'a,
    ) -> Self {
        let product =
            Box::new(move |t, u: &[T], v: &[T], jv: &mut [T]| product(t, u, v, jv).map_err(Into::into));
        self.with_jacobian(Jacobian::Product(product)).fallible()
    }

    /// [`jacobian`](Self::jacobian), for a closure that can fail.
    #[must_use]
    pub fn try_jacobian<A: Operator<T> + 'a, E: Into<Cause>>(
        self,
        operator: A,
        mut refresh: impl FnMut(f64, &[T], &mut A) -> Result<(), E> + 'a,
    ) -> Self {
        let refresh = move |t, u: &[T], operator: &mut A| refresh(t, u, operator).map_err(Into::into);
        self.with_jacobian(Jacobian::Operator(Box::new((operator, refresh)))).fallible()
    }

    /// [`time_derivative`](Self::time_derivative), for a closure that can fail.
    #[must_use]
    pub fn try_time_derivative<E: Into<Cause>>(
        mut self,
        ft: impl FnMut(f64, &[T], &mut [T]) -> Result<(), E> + 'a,
    ) -> Self {
        self.callbacks.get_mut().time_derivative = Some(boxed(ft));
        self.fallible()
    }

    /// Asks `stop` before every evaluation and product of a step, and during long factorisations, so it should be quick.
    /// Once it returns true, on any process, the step is dropped and the solve returns what it has, as
    /// [`Termination::Stopped`](crate::Termination::Stopped).
    #[must_use]
    pub fn stop_when(mut self, stop: impl FnMut() -> bool + 'a) -> Self {
        self.stop = Some(std::cell::RefCell::new(Box::new(stop)));
        self.fallible()
    }

    /// For bindings: [`stop_when`](Self::stop_when), but also asked at the start and during output, which then
    /// give [`Error::Finished`](crate::Error::Finished) or stay incomplete.
    #[doc(hidden)]
    #[must_use]
    pub fn abort_when(self, stop: impl FnMut() -> bool + 'a) -> Self {
        Self { stops_anywhere: true, ..self.stop_when(stop) }
    }

    fn fallible(self) -> Self {
        Self { can_halt: true, ..self }
    }
}
