//! The Cholesky factor of a mass matrix.

use super::pattern::{Elimination, Graph};
use super::supernodal::Supernodal;
use super::{Failure, Matrix, Structure};
use crate::Number;

/// M = C C* for a Hermitian positive definite M, with C = Pᵀ L and the permutation P of a sparse order.
///
/// The supernodal method gives P M Pᵀ = U* D U, so L = U* √D. It stores Uᵀ, and U* y = conj(Uᵀ conj y).
/// Without a factor of the right size, every result is NaN.
#[derive(Default)]
pub struct Cholesky<T> {
    factors: Option<Box<Supernodal<T>>>,
    /// √D by position.
    roots: Vec<f64>,
    work: Vec<T>,
}

impl<T: Number> Cholesky<T> {
    /// Analyses and factorises. A matrix that is not positive definite is [`Failure::Singular`].
    pub fn factorise(
        &mut self,
        structure: Structure<'_>,
        values: &[T],
        max_bytes: usize,
    ) -> Result<(), Failure> {
        *self = Self::default();
        if !structure.is_indexable() {
            return Err(Failure::TooLarge);
        }
        let (n, matrix) = (structure.dim(), Matrix::new(structure, values)?);
        let elimination = Elimination::sparse(&Graph::new(structure, |_, _| true), super::Uses::Many);
        let mut factors = Box::new(Supernodal::new(structure, elimination));
        if factors.cost(true).holding(n * (size_of::<f64>() + size_of::<T>())).bytes > max_bytes {
            return Err(Failure::TooLarge);
        }
        factors.factorise(&matrix, true, &mut || false)?;
        let mut work = vec![T::ZERO; n];
        factors.upper().inverse_pivots(&mut work);
        let roots: Vec<f64> = work.iter().map(|inverse| inverse.real().sqrt().recip()).collect();
        if !roots.iter().all(|root| root.is_finite() && *root > 0.0) {
            return Err(Failure::Singular);
        }
        *self = Self { factors: Some(factors), roots, work };
        Ok(())
    }

    /// x ← C⁻¹ x
    pub fn solve(&mut self, x: &mut [T]) {
        let Some((factors, roots, work)) = self.parts(x) else { return };
        work.iter_mut().zip(factors.order()).for_each(|(work, &i)| *work = x[i as usize].conjugate());
        factors.upper().forward(work);
        x.iter_mut().zip(work).zip(roots).for_each(|((x, work), root)| *x = work.conjugate().scale(*root));
    }

    /// x ← C⁻* x
    pub fn solve_adjoint(&mut self, x: &mut [T]) {
        let Some((factors, roots, work)) = self.parts(x) else { return };
        work.iter_mut().zip(&*x).zip(roots).for_each(|((work, x), root)| *work = x.unscale(*root));
        factors.upper().backward(work);
        work.iter().zip(factors.order()).for_each(|(work, &i)| x[i as usize] = *work);
    }

    /// x ← C* x
    pub fn multiply_adjoint(&mut self, x: &mut [T]) {
        let Some((factors, roots, work)) = self.parts(x) else { return };
        work.iter_mut().zip(factors.order()).for_each(|(work, &i)| *work = x[i as usize]);
        factors.upper().multiply_transposed(work);
        x.iter_mut().zip(work).zip(roots).for_each(|((x, work), root)| *x = work.scale(*root));
    }

    /// The factors, √D and the work vector, if they suit `x`. If not, `x` becomes NaN.
    fn parts(&mut self, x: &mut [T]) -> Option<(&Supernodal<T>, &[f64], &mut [T])> {
        let Some(factors) = self.factors.as_deref().filter(|_| x.len() == self.work.len()) else {
            x.fill(T::from_real(f64::NAN));
            return None;
        };
        Some((factors, &self.roots, &mut self.work))
    }
}
