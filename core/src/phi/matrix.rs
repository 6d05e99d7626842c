//! φ_k of a dense matrix, by a Taylor polynomial and the doubling formulas of Skaflestad and Wright
//! (Appl. Numer. Math. 59, 2009).

use super::inverse_factorial;
use crate::{Error, Number, Scalar, kernels};
use nalgebra::DMatrix;
use std::mem::swap;

/// The Taylor polynomial of this degree is exact to rounding up to norm `RADIUS`.
const DEGREE: usize = 12;
const RADIUS: f64 = 0.25;
/// φ_k(0) = 1/k! leaves the range of `f64` soon after.
const MAX_INDEX: usize = 150;

/// φ_k(A) for a square matrix; φ₀ is the exponential.
///
/// # Errors
///
/// If A is not square or not finite, k exceeds 150, or the result overflows.
pub fn phi_matrix<T: Scalar>(k: usize, a: &DMatrix<T>) -> Result<DMatrix<T>, Error> {
    T::backend().phi_matrix(k, a)
}

pub fn dense_phi<T: Number>(k: usize, a: &DMatrix<T>) -> Result<DMatrix<T>, Error> {
    let n = a.nrows();
    if !a.is_square() {
        return Err(Error::invalid("a", format!("it is {n} × {}, but must be square", a.ncols())));
    }
    if !a.iter().all(|entry| entry.is_finite()) {
        return Err(Error::invalid("a", "it holds a NaN or an infinity"));
    }
    if k > MAX_INDEX {
        return Err(Error::invalid("k", format!("it is {k}, but φ_k underflows beyond k = {MAX_INDEX}")));
    }
    let mut phis = MatrixPhis::default();
    phis.compute(a.as_slice(), n, 1.0, k, n);
    if !phis.get(k).iter().all(|entry| entry.is_finite()) {
        return Err(Error::NonFinite { quantity: "the φ-function of the matrix" });
    }
    Ok(DMatrix::from_column_slice(n, n, phis.get(k)))
}

/// e^{τA}, and the leading columns of φ₁(τA), …, φ_p(τA). All are column-major.
#[derive(Default)]
pub struct MatrixPhis<T> {
    exponential: Vec<T>,
    /// Holds φ_k at k − 1.
    higher: Vec<Vec<T>>,
    scaled: Vec<T>,
    spare: Vec<T>,
}

/// `product = a · b`, where `a` is n × n.
fn multiply<T: Number>(product: &mut Vec<T>, a: &[T], b: &[T], n: usize) {
    product.resize(b.len(), T::ZERO);
    kernels::gemm(product, a, b, n);
}

fn add_identity<T: Number>(a: &mut [T], n: usize, weight: f64) {
    a.iter_mut().step_by(n + 1).for_each(|entry| *entry += T::from_real(weight));
}

fn norm_1<T: Number>(a: &[T], n: usize, shift: f64) -> f64 {
    let entry = |i: usize, j: usize| (a[j * n + i] + T::from_real(if i == j { shift } else { 0.0 })).norm1();
    (0..n).map(|j| (0..n).map(|i| entry(i, j)).sum()).fold(0.0, f64::max)
}

impl<T: Number> MatrixPhis<T> {
    pub fn get(&self, k: usize) -> &[T] {
        if k == 0 { &self.exponential } else { &self.higher[k - 1] }
    }

    /// Returns the number of squarings. A matrix that is not finite gives results that are not.
    pub fn compute(&mut self, a: &[T], n: usize, tau: f64, p: usize, columns: usize) -> usize {
        if self.higher.len() < p {
            self.higher.resize_with(p, Vec::new);
        }
        if n == 0 {
            self.exponential.clear();
            self.higher.iter_mut().for_each(Vec::clear);
            return 0;
        }
        let norm = tau.abs() * norm_1(a, n, 0.0);
        let squarings =
            if norm.is_finite() { (norm / RADIUS).log2().ceil().clamp(0.0, 1030.0) as i32 } else { 0 };
        let factor = tau * 0.5_f64.powi(squarings);
        self.scaled.clear();
        self.scaled.extend(a.iter().map(|entry| entry.scale(factor)));
        self.taylor(n, p, columns);

        // e^X − I keeps the slow modes of a stiff matrix, which e^X rounds away. Once all modes
        // have decayed it is the other way round.
        let mut less_identity = true;
        for _ in 0..squarings {
            if less_identity && norm_1(&self.exponential, n, 1.0) < 0.5 {
                add_identity(&mut self.exponential, n, 1.0);
                less_identity = false;
            }
            self.double(n, p, less_identity);
        }
        if less_identity {
            add_identity(&mut self.exponential, n, 1.0);
        }
        squarings as usize
    }

    /// Horner's rule, whose partial results are the φ_k themselves. Leaves e^X − I.
    fn taylor(&mut self, n: usize, p: usize, columns: usize) {
        let Self { exponential, higher, scaled, spare } = self;
        let mut horner = |value: &mut Vec<T>, columns: usize, top: usize, higher: &mut [Vec<T>]| {
            value.clear();
            value.resize(n * columns, T::ZERO);
            add_identity(value, n, inverse_factorial(top));
            for k in (0..top).rev() {
                multiply(spare, scaled, value, n);
                swap(spare, value);
                if k > 0 {
                    add_identity(value, n, inverse_factorial(k));
                    if let Some(phi) = higher.get_mut(k - 1) {
                        phi.clone_from(value);
                    }
                }
            }
        };
        horner(exponential, columns, p + DEGREE, &mut higher[..p]);
        if columns < n {
            horner(exponential, n, DEGREE, &mut []);
        }
    }

    /// 2^k φ_k(2X) = e^X φ_k(X) + Σ_{j=1..k} φ_j(X) / (k − j)!.
    fn double(&mut self, n: usize, p: usize, less_identity: bool) {
        let Self { exponential, higher, spare, .. } = self;
        let identity = f64::from(less_identity);
        for k in (1..=p).rev() {
            multiply(spare, exponential, &higher[k - 1], n);
            let half = 0.5_f64.powi(k as i32);
            let (lower, own) = higher.split_at_mut(k - 1);
            kernels::combine_with(&mut own[0], (1.0 + identity) * half, k, &|j| match j {
                0 => (T::from_real(half), &spare[..]),
                _ => (T::from_real(half * inverse_factorial(k - j)), &lower[j - 1][..]),
            });
        }
        multiply(spare, exponential, exponential, n);
        kernels::combine(exponential, 2.0 * identity, &[(T::ONE, spare)]);
    }
}
