//! The solution of the projected problem over time, and the error bound that follows from it.
//!
//! Let Y_k(s) = s^k φ_k(sH) e₁. The error of β V Y_k(τ) is ∫ e^{(τ−s)Ã} v_{m+1} β h_{m+1,m} e_mᵀ Y_k(s) ds.
//! The usual estimate takes the modulus of the scalar integral, which may cancel by chance. The
//! integral of the modulus is a bound wherever e^{sA} does not grow.

use super::basis::Basis;
use crate::phi::{MatrixPhis, inverse_factorial};
use crate::{Number, Term, kernels};

#[derive(Default)]
pub struct Trace<T> {
    m: usize,
    /// The number of Y_k whose error is followed; `y` holds one more.
    levels: usize,
    tau: f64,
    steps: usize,
    /// Y_k at k · m.
    pub y: Vec<T>,
    /// e_mᵀ Y_k at the last point recorded.
    last: Vec<T>,
    /// ∫ |e_mᵀ Y_k| over each step, at step · `levels` + k.
    defects: Vec<f64>,
    /// ‖Y₀‖ at each point.
    norms: Vec<f64>,
}

impl<T: Number> Trace<T> {
    pub fn begin(&mut self, m: usize, highest: usize, tau: f64, steps: usize) {
        (self.m, self.levels, self.tau, self.steps) = (m, highest + 1, tau, steps);
        self.y.clear();
        self.y.resize(m * (highest + 2), T::ZERO);
        self.y[0] = T::ONE;
        self.last.clear();
        self.last.resize(highest + 2, T::ZERO);
        self.defects.clear();
        self.norms.clear();
        self.norms.push(1.0);
    }

    /// Ends a step. If the step is too long to resolve oscillations, `unresolved` is its length.
    pub fn record(&mut self, unresolved: f64) {
        for k in 0..self.levels {
            let [value, integral] = [k + 1, k + 2].map(|level| self.y[level * self.m - 1]);
            self.defects.push((integral - self.last[k + 1]).modulus().max(unresolved * value.modulus()));
            self.last[k + 1] = integral;
        }
        self.norms.push(self.y[..self.m].iter().map(|y| y.modulus_squared()).sum::<f64>().sqrt());
    }

    pub fn level(&self, k: usize) -> &[T] {
        &self.y[k * self.m..][..self.m]
    }

    /// The largest ‖Y₀‖; infinite after an overflow.
    pub fn peak(&self) -> f64 {
        self.norms.iter().fold(0.0, |peak, norm| if norm.is_nan() { f64::INFINITY } else { norm.max(peak) })
    }

    /// The error of a term whose scale is at most τ, divided by β h_{m+1,m}.
    pub fn error(&self, term: &Term) -> f64 {
        let n = ((term.scale / self.tau * self.steps as f64 - 1e-9).ceil() as usize).clamp(1, self.steps);
        // An error is taken to grow as much as the solution did over an equal time, early or late.
        let (mut growth, mut sum) = (1.0_f64, 0.0);
        for i in (0..n).rev() {
            growth = growth.max(self.norms[n - i]).max(self.norms[n] / self.norms[i].max(1e-30));
            sum += growth * self.defects[i * self.levels + term.k];
        }
        (0..term.k).fold(term.weight.abs() * sum, |error, _| error / term.scale)
    }
}

/// The projected problem for any Hessenberg matrix, by dense φ-functions.
#[derive(Default)]
pub struct Hessenberg<T> {
    matrix: Vec<T>,
    phis: MatrixPhis<T>,
    next: Vec<T>,
}

impl<T: Number> Hessenberg<T> {
    const STEPS: usize = 8;

    /// Fills the trace, and returns the number of matrix products this took.
    pub fn follow(&mut self, basis: &Basis<T>, tau: f64, highest: usize, trace: &mut Trace<T>) -> usize {
        let (m, delta) = (basis.size(), tau / Self::STEPS as f64);
        self.matrix.clear();
        self.matrix.extend((0..m * m).map(|at| basis.entry(at % m, at / m)));
        let skew = |i: usize, j: usize| {
            0.5 * (self.matrix[j * m + i] - self.matrix[i * m + j].conjugate()).modulus()
        };
        let oscillates = (0..m).any(|j| delta * (0..m).map(|i| skew(i, j)).sum::<f64>() > 4.0);
        let squarings = self.phis.compute(&self.matrix, m, delta, highest + 1, 1);
        trace.begin(m, highest, tau, Self::STEPS);
        self.next.resize(m, T::ZERO);
        for step in 0..Self::STEPS {
            let t = step as f64 * delta;
            for (k, y) in trace.y.chunks_exact_mut(m).enumerate() {
                // Y_k′ = H Y_k + t^{k−1}/(k−1)! e₁, solved exactly over the step.
                kernels::gemv(&mut self.next, 0.0, self.phis.get(0), y);
                let weight =
                    |j: usize| t.powi((k - j) as i32) * inverse_factorial(k - j) * delta.powi(j as i32);
                kernels::combine_with(y, 0.0, k + 1, &|j| match j {
                    0 => (T::ONE, &self.next[..]),
                    _ => (T::from_real(weight(j)), self.phis.get(j)),
                });
            }
            trace.record(if oscillates { 0.5 * delta } else { 0.0 });
        }
        squarings + 12
    }
}
