//! The right-hand side of one solve: every call of f, g and A passes through here. Values are those
//! of M u′, until [`System::divide_by_mass`].

use super::mass::Mass;
use crate::engine::Config;
use crate::kernels::{self, Base, ExactSum};
use crate::operator::Prepared;
use crate::sentry::{Sentry, Writer};
use crate::{Error, Number, Ode};

/// ∂f/∂t is differenced over this part of a step.
const TIME_OFFSET: f64 = 1.0 / 8192.0;

#[derive(Default)]
pub struct System<T> {
    uses_g: bool,
    has_mass: bool,
    /// The times at which f may be evaluated: strictly between two breakpoints.
    window: [f64; 2],
    evaluations: usize,
    /// Those among them that served differences in u.
    pub(super) differences: usize,
    /// Whether the problem's `stop_when` is asked.
    interruptible: bool,
    pub(super) sentry: Sentry,
    pub(super) linear: Prepared<T>,
    pub(super) mass: Mass<T>,
    max_memory: usize,
    /// Whether the products that stand for values of f are to be rounded only once, where there are entries.
    pub(super) is_exact: bool,
    pub(super) sums: Vec<ExactSum>,
    scratch: Vec<T>,
}

/// A state, with the value of [`System::evaluate`] there.
#[derive(Clone, Copy)]
pub struct Point<'a, T> {
    pub t: f64,
    pub u: &'a [T],
    pub value: &'a [T],
}

impl<T> System<T> {
    /// Whether [`evaluate`](Self::evaluate) gives the problem's g, and not f.
    pub fn uses_g(&self) -> bool {
        self.uses_g
    }

    /// Whether it gives u′ itself.
    pub fn gives_slope(&self) -> bool {
        !self.uses_g && !self.has_mass
    }

    pub fn evaluations(&self) -> usize {
        self.evaluations
    }

    /// Forgets the last solve.
    pub(super) fn reset(&mut self) {
        (self.evaluations, self.differences) = (0, 0);
        (self.interruptible, self.sentry) = (false, Sentry::default());
    }

    pub fn set_interruptible(&mut self, interruptible: bool) {
        self.interruptible = interruptible;
    }
}

impl<T: Number> System<T> {
    pub(super) fn start(
        &mut self,
        ode: &Ode<'_, T>,
        dim: usize,
        uses_g: bool,
        max_memory: usize,
    ) -> Result<(), Error> {
        (self.uses_g, self.window) = (uses_g, [f64::NEG_INFINITY, f64::INFINITY]);
        self.sentry = Sentry::new(ode.can_halt && ode.global.is_distributed());
        (self.has_mass, self.max_memory, self.is_exact) = (ode.mass.is_some(), max_memory, false);
        ode.linear.iter().try_for_each(|a| self.linear.examine(&**a, "a", dim, &ode.global))?;
        // No other engine could do without the factors of M, so a low limit does not apply to them.
        ode.mass.iter().try_for_each(|m| {
            self.mass.start(&**m, dim, max_memory.max(Config::default().max_memory()), &ode.global)
        })
    }

    /// x ← M⁻¹ x.
    #[inline]
    pub fn divide_by_mass(&mut self, ode: &Ode<'_, T>, x: &mut [T]) {
        if ode.mass.is_some() {
            self.mass.solve(x);
        }
    }

    pub(super) fn find_root_of_mass(&mut self, ode: &Ode<'_, T>) -> Option<f64> {
        self.mass.find_root(self.max_memory, &ode.global)
    }

    pub fn confine(&mut self, window: [f64; 2]) {
        self.window = window;
    }

    /// The time that the user's closures see in place of `t`.
    pub fn inside(&self, t: f64) -> f64 {
        t.max(self.window[0]).min(self.window[1])
    }

    /// An error on all processes if a closure has misbehaved on any.
    #[inline]
    pub fn verdict(&mut self, ode: &Ode<'_, T>) -> Result<(), Error> {
        self.sentry.verdict(&ode.global)
    }

    /// Asks whether the solve should stop.
    #[inline]
    pub(super) fn poll(&mut self, ode: &Ode<'_, T>) {
        if let Some(stop) = &ode.stop
            && (self.interruptible || ode.stops_anywhere)
            && !self.sentry.is_halted()
            && stop.borrow_mut()()
        {
            self.sentry.stop();
        }
    }

    /// The same, for work that makes no evaluation or product.
    pub(super) fn is_halted(&mut self, ode: &Ode<'_, T>) -> bool {
        self.poll(ode);
        self.sentry.is_halted()
    }

    #[inline]
    fn count_evaluation(&mut self, ode: &Ode<'_, T>) {
        self.poll(ode);
        self.evaluations += usize::from(self.sentry.is_calling());
    }

    /// The function whose differences the scheme takes: g or f.
    #[inline]
    pub fn evaluate(&mut self, ode: &Ode<'_, T>, t: f64, u: &[T], out: &mut [T]) {
        if ode.linear.is_none() || self.uses_g {
            return self.evaluate_g(ode, t, u, out);
        }
        if let Some(fused) = &mut ode.callbacks.borrow_mut().fused {
            let t = self.inside(t);
            self.count_evaluation(ode);
            return self.sentry.watch(Writer::Whole, out, |out| fused(t, u, out));
        }
        self.evaluate_g(ode, t, u, out);
        let mut product = std::mem::take(&mut self.scratch);
        product.resize(u.len(), T::ZERO);
        self.evaluate_linear(ode, u, &mut product);
        kernels::combine(out, 1.0, &[(T::ONE, &product)]);
        self.scratch = product;
    }

    /// The same, for a difference quotient in u.
    pub(super) fn evaluate_nearby(&mut self, ode: &Ode<'_, T>, t: f64, u: &[T], out: &mut [T]) {
        let before = self.evaluations;
        self.evaluate(ode, t, u, out);
        self.differences += self.evaluations - before;
    }

    /// g, or f if there is no linear part.
    #[inline]
    pub fn evaluate_g(&mut self, ode: &Ode<'_, T>, t: f64, u: &[T], out: &mut [T]) {
        let (t, function) = (self.inside(t), &mut ode.callbacks.borrow_mut().function);
        self.count_evaluation(ode);
        self.sentry.watch(Writer::Function, out, |out| function(t, u, out));
    }

    /// `y = A x`, if there is a linear part.
    pub(super) fn multiply_linear(&mut self, ode: &Ode<'_, T>, x: &[T], y: &mut [T]) {
        if let Some(a) = &ode.linear {
            self.sentry.watch(Writer::Linear, y, |y| {
                self.linear.apply(&**a, x, y);
                Ok(())
            });
        }
    }

    pub fn set_exact(&mut self, is_exact: bool) {
        self.is_exact = is_exact;
    }

    /// The same, as a part of f.
    fn evaluate_linear(&mut self, ode: &Ode<'_, T>, u: &[T], y: &mut [T]) {
        match &ode.linear {
            Some(a) if self.is_exact && self.linear.is_stored => {
                a.storage().apply_exactly(u, y, &mut self.sums)
            }
            _ => self.multiply_linear(ode, u, y),
        }
    }

    /// `f = A u + g`.
    #[inline]
    pub fn add_linear(&mut self, ode: &Ode<'_, T>, u: &[T], g: &[T], f: &mut [T]) {
        if let Some(diagonal) = ode.linear.as_ref().and_then(|a| self.linear.diagonal(&**a)) {
            return kernels::hadamard(f, Base::Other(g), &[[diagonal, u]]);
        }
        self.evaluate_linear(ode, u, f);
        kernels::combine(f, 1.0, &[(T::ONE, g)]);
    }

    /// `ft = h ∂f/∂t`. Returns false, and leaves `ft` unspecified, if that is zero.
    pub fn time_derivative(
        &mut self,
        ode: &Ode<'_, T>,
        at: Point<'_, T>,
        h: f64,
        ft: &mut [T],
        spare: &mut [T],
    ) -> bool {
        let t = self.inside(at.t);
        if let Some(derivative) = &mut ode.callbacks.borrow_mut().time_derivative {
            self.sentry.watch(Writer::TimeDerivative, ft, |ft| derivative(t, at.u, ft));
            kernels::combine(ft, h, &[]);
            return true;
        }
        // One-sided, so as to stay within the step, and of second order. The offsets are exact.
        let offset = (TIME_OFFSET * h.abs()).max(16.0 * f64::EPSILON * t.abs()).copysign(h);
        let [near, far] = [1.0, 2.0].map(|i| self.inside(t + i * offset) - t);
        self.evaluate(ode, t + near, at.u, ft);
        if near == far || !ode.global.any(ft != at.value) {
            return false;
        }
        self.evaluate(ode, t + far, at.u, spare);
        let weights = [h / near * (far / (far - near)), -h / far * (near / (far - near))];
        for ((ft, spare), value) in ft.iter_mut().zip(&*spare).zip(at.value) {
            *ft = (*ft - *value).scale(weights[0]) + (*spare - *value).scale(weights[1]);
        }
        true
    }
}
