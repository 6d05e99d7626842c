//! Stray eigenvalues of the projected matrix.

use crate::Number;

/// How often one basis may refuse an eigenvalue. One that keeps coming back belongs to the operator.
const REFUSALS: usize = 3;

/// Keeps stray eigenvalues out of a tridiagonal H.
///
/// Unless A is symmetric, incomplete orthogonalisation can give H an eigenvalue right of A's spectrum.
/// It stays for good, delays convergence and makes the coefficients cancel. Its birth shows as a change
/// of sign in the pivots of `limit` − H, and leaving out one entry above the diagonal prevents it.
#[derive(Default)]
pub struct Guard {
    limit: f64,
    pivot: f64,
    refusals: usize,
}

impl Guard {
    pub fn new(limit: f64) -> Self {
        Self { limit, pivot: 1.0, refusals: REFUSALS }
    }

    /// Whether to drop `upper` from a new column.
    pub fn refuses<T: Number>(&mut self, diagonal: T, upper: T, lower: f64) -> bool {
        let alone = self.limit - diagonal.real();
        self.pivot = alone - 0.5 * lower * (upper.modulus() + upper.real()) / self.pivot;
        if self.refusals == 0 || self.pivot > 0.0 {
            return false;
        }
        self.pivot = alone;
        self.refusals = if alone > 0.0 { self.refusals - 1 } else { 0 };
        alone > 0.0
    }
}
