//! Measurements of single parts of phistep.

pub mod action;
pub mod adaptive;
pub mod expansion;
mod hand_written;
pub mod kernels;
pub mod python;
pub mod scale;
pub mod steppers;

use std::cell::Cell;

use phistep::{Krylov, Leja, Operator};

use crate::support::Result;

/// The two engines for large problems.
#[derive(Clone, Copy, Debug)]
enum Polynomial {
    Leja,
    Krylov,
}

impl Polynomial {
    const BOTH: [Self; 2] = [Self::Leja, Self::Krylov];

    /// exp(tA)u from a new engine.
    fn exponential(self, a: &impl Operator<f64>, t: f64, u: &[f64], tolerance: f64) -> Result<Vec<f64>> {
        Ok(match self {
            Self::Leja => Leja::new().tolerance(tolerance).apply(a, t, &[u])?,
            Self::Krylov => Krylov::new().tolerance(tolerance).apply(a, t, &[u])?,
        })
    }

    /// The products that exp(tA)u takes when A is matrix-free, those for finding its spectrum included.
    fn products(self, a: &impl Operator<f64>, t: f64, u: &[f64], tolerance: f64) -> Result<usize> {
        let count = Cell::new(0);
        let counted = |x: &[f64], y: &mut [f64]| {
            count.set(count.get() + 1);
            a.matvec(x, y);
        };
        self.exponential(&counted, t, u, tolerance)?;
        Ok(count.get())
    }
}
