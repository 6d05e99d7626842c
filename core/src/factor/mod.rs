//! Direct solvers for sparse systems that keep their pattern, such as M − γJ from step to step.
//!
//! All main methods take their pivots from the diagonal, so the pattern of the factors is known before
//! any value is. The analysis picks the cheapest for a pattern:
//!
//! | Method | For |
//! |---|---|
//! | [`band`] | 1-D grids, periodic or not, and independent small blocks |
//! | [`rows`] | triangular and nearly triangular matrices, and others with little fill |
//! | [`supernodal`] | 2-D and 3-D meshes, and dense matrices |
//!
//! The [`Growth`] of the factors then shows whether those pivots were safe. Moderate growth is repaired
//! by iterative [`refinement`]; beyond that the matrix is factorised again, [`pivoted`].

mod arithmetic;
mod band;
mod cholesky;
mod cost;
mod guess;
mod method;
mod pattern;
mod pivoted;
mod refinement;
mod rows;
mod supernodal;
#[cfg(test)]
mod tests;

pub use cholesky::Cholesky;
pub use cost::Cost;
pub use guess::guess_mesh;
pub use pattern::{Structure, Uses};

use crate::Number;
use arithmetic::Growth;
use method::Method;
use pattern::Pattern;
use pivoted::Pivoted;
use refinement::Refinement;

/// Up to this growth, diagonal pivots lose at most two digits. Matrices that are definite, or diagonally
/// dominant under some scaling, stay below 5.
const SAFE_GROWTH: f64 = 100.0;
/// Up to this growth the factors keep six digits, from which refinement may recover the rest.
const REPARABLE_GROWTH: f64 = 1e10;

#[derive(Debug)]
pub enum Failure {
    /// An entry is not finite, or a pivot is zero whichever is chosen.
    Singular,
    /// The factors would need more memory than is allowed.
    TooLarge,
    /// The caller has asked to stop.
    Stopped,
}

/// Asked now and then during a long factorisation.
type Stop<'a> = &'a mut dyn FnMut() -> bool;

/// Which factors a solve uses, and how many steps of refinement follow.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Factors {
    #[default]
    Missing,
    Diagonal {
        steps: usize,
    },
    Pivoted {
        steps: usize,
    },
}

/// The factors of one matrix, and the analysis of its pattern.
#[derive(Default)]
pub struct Factorisation<T> {
    pattern: Pattern,
    method: Method<T>,
    pivoted: Option<Box<Pivoted<T>>>,
    refinement: Refinement<T>,
    factors: Factors,
    uses: Uses,
}

impl<T: Number> Factorisation<T> {
    /// A guess at [`cost`](Self::cost) in O(entries), to tell whether the analysis is worth its time.
    pub fn guess(&mut self, structure: Structure<'_>) -> Cost {
        guess::guess::<T>(structure).holding(Self::own_bytes(structure))
    }

    /// Says how many factorisations the next analysis is for.
    pub fn expect(&mut self, uses: Uses) {
        if self.uses != uses {
            *self = Self { uses, ..Self::default() };
        }
    }

    /// Picks the method and the ordering, and counts the fill without allocating it. Forgets the last
    /// matrix. The same pattern again costs only a comparison.
    pub fn analyse(&mut self, structure: Structure<'_>) {
        self.factors = Factors::Missing;
        if !self.pattern.equals(structure) {
            *self = Self { uses: self.uses, ..Self::default() };
            self.method = Method::choose(structure, self.uses);
            self.pattern = Pattern::copy(structure);
        }
    }

    /// For the analysed pattern, as long as its diagonal pivots are safe.
    pub fn cost(&self, hermitian: bool) -> Cost {
        self.method.cost(hermitian).holding(Self::own_bytes(self.pattern.structure()))
    }

    /// What is held besides the method's memory.
    fn own_bytes(structure: Structure<'_>) -> usize {
        structure.bytes() + Refinement::<T>::bytes(structure)
    }

    /// Factorises the matrix with the analysed `structure` and these `values`, in the order of its columns.
    /// A matrix that is `hermitian` to rounding need not be definite.
    pub fn factorise(
        &mut self,
        structure: Structure<'_>,
        values: &[T],
        hermitian: bool,
        max_bytes: usize,
    ) -> Result<(), Failure> {
        self.factorise_unless(structure, values, hermitian, max_bytes, &mut || false)
    }

    /// The same, unless `stop` returns true first.
    pub fn factorise_unless(
        &mut self,
        structure: Structure<'_>,
        values: &[T],
        hermitian: bool,
        max_bytes: usize,
        stop: Stop<'_>,
    ) -> Result<(), Failure> {
        self.factors = Factors::Missing;
        if !self.pattern.has_size_of(structure) {
            self.analyse(structure);
        }
        let spare_bytes = max_bytes.checked_sub(self.cost(hermitian).bytes).ok_or(Failure::TooLarge)?;
        let Self { pattern, method, pivoted, refinement, .. } = self;
        let matrix = Matrix::new(pattern.structure(), values)?;
        let growth = method.factorise(&matrix, hermitian, stop)?;
        if growth.is_within(SAFE_GROWTH) {
            self.factors = Factors::Diagonal { steps: 0 };
            return Ok(());
        }
        refinement.keep(&matrix);
        if growth.is_within(REPARABLE_GROWTH)
            && let Some(steps) = refinement.steps_needed(matrix.structure, &mut |x| method.solve(x))
        {
            self.factors = Factors::Diagonal { steps };
            return Ok(());
        }
        let pivoted = pivoted.get_or_insert_with(|| Box::new(Pivoted::analyse(matrix.structure)));
        if pivoted.bytes() > spare_bytes {
            return Err(Failure::TooLarge);
        }
        pivoted.factorise(&matrix)?;
        // Where refinement does not converge the matrix is nearly singular, and more steps gain nothing.
        let steps = refinement.steps_needed(matrix.structure, &mut |x| pivoted.solve(x)).unwrap_or(0);
        self.factors = Factors::Pivoted { steps };
        Ok(())
    }

    /// x ← A⁻¹ x. Without factors of this size the result is NaN.
    pub fn solve(&mut self, x: &mut [T]) {
        let Self { pattern, method, pivoted, refinement, factors, .. } = self;
        let structure = pattern.structure();
        match (*factors, pivoted) {
            _ if x.len() != structure.dim() => x.fill(T::from_real(f64::NAN)),
            (Factors::Diagonal { steps: 0 }, _) => method.solve(x),
            (Factors::Diagonal { steps }, _) => {
                refinement.solve(structure, steps, x, &mut |x| method.solve(x))
            }
            (Factors::Pivoted { steps }, Some(pivoted)) => {
                refinement.solve(structure, steps, x, &mut |x| pivoted.solve(x));
            }
            _ => x.fill(T::from_real(f64::NAN)),
        }
    }
}

/// A matrix whose entries are finite.
struct Matrix<'a, T> {
    structure: Structure<'a>,
    values: &'a [T],
    /// Smaller multipliers are dropped: see [`arithmetic::negligible`].
    negligible: f64,
}

impl<'a, T: Number> Matrix<'a, T> {
    fn new(structure: Structure<'a>, values: &'a [T]) -> Result<Self, Failure> {
        let negligible = arithmetic::negligible(values).filter(|_| values.len() == structure.columns.len());
        Ok(Self { structure, values, negligible: negligible.ok_or(Failure::Singular)? })
    }
}

/// The bytes that a vector holds.
#[cfg(test)]
fn held<I>(vector: &Vec<I>) -> usize {
    vector.capacity() * size_of::<I>()
}

/// Gives `vector` this length, with no spare capacity, which the predicted bytes do not allow for.
fn fit<I: Clone>(vector: &mut Vec<I>, len: usize, filler: I) {
    vector.reserve_exact(len.saturating_sub(vector.len()));
    vector.resize(len, filler);
}
