//! The right-hand side as a scheme sees it: an operator T, and the rest g.

use super::differences::Differences;
use crate::engine::Facts;
use crate::kernels::{self, Base};
use crate::ode::Jacobian;
use crate::operator::{Prepared, Storage};
use crate::sentry::{Sentry, Writer};
use crate::{Error, Number, Ode};

/// Where T comes from.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Split {
    /// The problem's linear part.
    #[default]
    Linear,
    /// The user's Jacobian.
    Exact,
    /// Finite differences; of g alone if there is a linear part.
    Differences,
}

#[derive(Default)]
pub struct System<T> {
    pub split: Split,
    /// Whether [`evaluate`](Self::evaluate) gives the problem's g, and not f.
    pub uses_g: bool,
    pub facts: Facts,
    /// A Jacobian known only by products may be linear over the reals alone, as that of |u|²u is.
    pub real_linear: bool,
    /// The times at which f may be evaluated: strictly between two breakpoints.
    pub window: [f64; 2],
    pub differences: Differences<T>,
    /// Whether the engines see S⁻¹ T S, and the diagonal of S.
    pub balanced: bool,
    pub weights: Vec<f64>,
    pub rhs_evals: usize,
    pub sentry: Sentry,
    linear: Prepared<T>,
    jacobian: Prepared<T>,
    scratch: Vec<T>,
}

/// The point of linearisation, with the value of [`System::evaluate`] there.
#[derive(Clone, Copy)]
pub struct Point<'a, T> {
    pub t: f64,
    pub u: &'a [T],
    pub value: &'a [T],
}

impl<T: Number> System<T> {
    pub fn start(&mut self, ode: &Ode<'_, T>, rosenbrock: bool, dim: usize) -> Result<(), Error> {
        let (mut total, mut widest) = ([dim as f64], [dim as f64]);
        ode.global.sum(&mut total);
        ode.global.max(&mut widest);
        self.facts = Facts {
            dim,
            global_dim: total[0] as usize,
            widest_dim: widest[0] as usize,
            distributed: ode.global.is_distributed(),
            noise: f64::EPSILON,
            ..Facts::default()
        };
        if let Some(a) = &ode.linear {
            self.linear.examine(&**a, "a", dim, &ode.global)?;
        }
        let callbacks = ode.callbacks.borrow();
        self.split = match callbacks.jacobian {
            _ if ode.linear.is_some() && !rosenbrock => Split::Linear,
            Jacobian::Differences => Split::Differences,
            _ => Split::Exact,
        };
        (self.balanced, self.sentry) = (false, Sentry::default());
        self.uses_g = ode.linear.is_some() && self.split != Split::Exact;
        let stored = matches!(&callbacks.jacobian, Jacobian::Operator(j) if !matches!(j.operator().storage(), Storage::Hidden));
        self.real_linear = T::COMPLEX && self.split != Split::Linear && !stored;
        if self.split == Split::Linear {
            self.facts.constant = true;
            self.facts.adopt(&self.linear);
        }
        Ok(())
    }

    pub fn inside(&self, t: f64) -> f64 {
        t.max(self.window[0]).min(self.window[1])
    }

    /// The function whose differences the scheme takes: g or f.
    #[inline]
    pub fn evaluate(&mut self, ode: &Ode<'_, T>, t: f64, u: &[T], out: &mut [T]) {
        if ode.linear.is_none() || self.uses_g {
            return self.evaluate_g(ode, t, u, out);
        }
        if let Some(fused) = &mut ode.callbacks.borrow_mut().fused {
            let t = self.inside(t);
            self.rhs_evals += 1;
            return self.sentry.watch(Writer::Whole, out, |out| fused(t, u, out));
        }
        self.evaluate_g(ode, t, u, out);
        let mut product = std::mem::take(&mut self.scratch);
        product.resize(u.len(), T::ZERO);
        self.multiply_linear(ode, u, &mut product);
        kernels::combine(out, 1.0, &[(T::ONE, &product)]);
        self.scratch = product;
    }

    /// g, or f if there is no linear part.
    #[inline]
    pub fn evaluate_g(&mut self, ode: &Ode<'_, T>, t: f64, u: &[T], out: &mut [T]) {
        let (t, function) = (self.inside(t), &mut ode.callbacks.borrow_mut().function);
        self.rhs_evals += 1;
        self.sentry.watch(Writer::Function, out, |out| function(t, u, out));
    }

    /// `y = A x`, if there is a linear part.
    pub fn multiply_linear(&mut self, ode: &Ode<'_, T>, x: &[T], y: &mut [T]) {
        if let Some(a) = &ode.linear {
            self.sentry.watch(Writer::Linear, y, |y| self.linear.apply(&**a, x, y));
        }
    }

    /// `f = A u + g`.
    #[inline]
    pub fn add_linear(&mut self, ode: &Ode<'_, T>, u: &[T], g: &[T], f: &mut [T]) {
        if let Some(diagonal) = ode.linear.as_ref().and_then(|a| self.linear.diagonal(&**a)) {
            return kernels::hadamard(f, Base::Other(g), &[[diagonal, u]]);
        }
        self.multiply_linear(ode, u, f);
        kernels::combine(f, 1.0, &[(T::ONE, g)]);
    }

    /// Moves the Jacobian to a new point.
    pub fn linearise(&mut self, ode: &Ode<'_, T>, t: f64, u: &[T]) -> Result<(), Error> {
        self.facts.version += 1;
        match &mut ode.callbacks.borrow_mut().jacobian {
            Jacobian::Operator(jacobian) => {
                jacobian.refresh(self.inside(t), u);
                self.jacobian.examine(jacobian.operator(), "jacobian", u.len(), &ode.global)?;
                self.facts.adopt(&self.jacobian);
            }
            Jacobian::Differences => self.facts.noise = self.differences.noise(),
            Jacobian::Product(_) => {}
        }
        Ok(())
    }

    /// The product that the engines see.
    pub fn product(&mut self, ode: &Ode<'_, T>, at: Point<'_, T>, x: &[T], y: &mut [T]) {
        if !self.balanced {
            return self.multiply(ode, at, true, x, y);
        }
        let mut scaled = std::mem::take(&mut self.scratch);
        scaled.clear();
        scaled.extend(x.iter().zip(&self.weights).map(|(x, s)| x.scale(*s)));
        self.multiply(ode, at, true, &scaled, y);
        y.iter_mut().zip(&self.weights).for_each(|(y, s)| *y = y.unscale(*s));
        self.scratch = scaled;
    }

    /// What the engines may assume of that product.
    pub fn engine_facts(&self) -> Facts {
        Facts { hermitian: self.facts.hermitian && !self.balanced, ..self.facts }
    }

    /// `y = T x`; or, unless `whole`, the derivative of [`evaluate`](Self::evaluate) times x.
    pub fn multiply(&mut self, ode: &Ode<'_, T>, at: Point<'_, T>, whole: bool, x: &[T], y: &mut [T]) {
        let with_linear = whole && self.uses_g;
        if with_linear {
            self.multiply_linear(ode, x, y);
        }
        if self.split == Split::Linear {
            return;
        }
        let t = self.inside(at.t);
        let callbacks = &mut *ode.callbacks.borrow_mut();
        match &mut callbacks.jacobian {
            Jacobian::Product(product) => self.sentry.watch(Writer::Jacobian, y, |y| product(t, at.u, x, y)),
            Jacobian::Operator(jacobian) => {
                self.sentry.watch(Writer::Jacobian, y, |y| self.jacobian.apply(jacobian.operator(), x, y))
            }
            Jacobian::Differences => {
                let mut f = |u: &[T], out: &mut [T]| {
                    self.rhs_evals += 1;
                    (callbacks.function)(t, u, out);
                };
                let keep = f64::from(with_linear);
                self.differences.product(&mut f, (at.u, at.value), x, (keep, y), &ode.global);
            }
        }
    }

    /// Calls `with` on the diagonal of T, which [`Facts::diagonal`] must have promised.
    #[inline]
    pub fn with_diagonal<R>(&self, ode: &Ode<'_, T>, with: impl FnOnce(Option<&[T]>) -> R) -> R {
        match (&ode.linear, &ode.callbacks.borrow().jacobian) {
            (Some(a), _) if self.split == Split::Linear => with(self.linear.diagonal(&**a)),
            (_, Jacobian::Operator(jacobian)) => with(self.jacobian.diagonal(jacobian.operator())),
            _ => with(None),
        }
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
        let offset = (h.abs() / 8192.0).max(16.0 * f64::EPSILON * t.abs()).copysign(h);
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
