//! φ-functions in double-double arithmetic, good to about 30 digits.

use phistep_core::Complex64;
use phistep_core::nalgebra::DMatrix;
use std::ops::{Add, Mul};

#[derive(Clone, Copy, Default)]
struct Wide(f64, f64);

impl Wide {
    /// Dekker's split into two halves whose products are exact.
    fn halves(x: f64) -> (f64, f64) {
        let high = 134_217_729.0 * x - (134_217_729.0 * x - x);
        (high, x - high)
    }

    fn normal(high: f64, low: f64) -> Self {
        Self(high + low, low - (high + low - high))
    }

    fn inverse(n: f64) -> Self {
        let rest = Self(1.0, 0.0) + Self(-n, 0.0) * Self(1.0 / n, 0.0);
        Self::normal(1.0 / n, rest.0 / n)
    }
}

impl Add for Wide {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = self.0 + other.0;
        let part = sum - self.0;
        Self::normal(sum, (self.0 - (sum - part)) + (other.0 - part) + self.1 + other.1)
    }
}

impl Mul for Wide {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let (product, (a, b), (c, d)) = (self.0 * other.0, Self::halves(self.0), Self::halves(other.0));
        Self::normal(product, (a * c - product + a * d + b * c + b * d) + self.0 * other.1 + self.1 * other.0)
    }
}

/// A real matrix, column by column. A complex one is the real matrix of twice the size.
#[derive(Clone)]
struct Matrix(Vec<Vec<Wide>>);

impl Matrix {
    fn times(&self, other: &Self) -> Self {
        let column = |x: &Vec<Wide>| {
            let mut y = vec![Wide::default(); x.len()];
            for (a, x) in self.0.iter().zip(x).filter(|(_, x)| x.0.abs() > 1e-200) {
                y.iter_mut().zip(a).for_each(|(y, a)| *y = *y + *a * *x);
            }
            y
        };
        Self(other.0.iter().map(column).collect())
    }

    /// `self + weight · other`, times `factor`.
    fn plus(mut self, weight: Wide, other: &Self, factor: f64) -> Self {
        let pairs = self.0.iter_mut().flatten().zip(other.0.iter().flatten());
        pairs.for_each(|(x, y)| *x = (*x + weight * *y) * Wide(factor, 0.0));
        self
    }
}

/// The scales at which [`Reference`] knows the functions.
pub const SCALES: [f64; 3] = [1.0, 0.5, 0.125];
pub const HIGHEST: usize = 6;

pub struct Reference {
    /// φ_k(scale · A) v at [scale][k][v].
    pub values: Vec<Vec<Vec<Vec<Complex64>>>>,
    /// About the largest ‖e^{sA}‖ ‖e^{(1−s)A}‖, which times ‖A‖ is the condition number of e^A.
    pub growth: f64,
}

impl Reference {
    /// A Taylor series for a small multiple of A, then doubling.
    pub fn new(a: &DMatrix<Complex64>, vectors: &[Vec<Complex64>]) -> Self {
        let n = a.nrows();
        let complex = a.iter().chain(vectors.iter().flatten()).any(|z| z.im != 0.0);
        let split = |x: &[Complex64], factor: f64| -> Vec<Wide> {
            let parts = x.iter().map(|z| z.re).chain(x.iter().map(|z| z.im).filter(|_| complex));
            parts.map(|x| Wide(factor * x, 0.0)).collect()
        };
        let norm = a.column_iter().map(|column| column.iter().map(|z| z.l1_norm()).sum()).fold(0.0, f64::max);
        let doublings = (64.0 * norm).log2().ceil().max(4.0) as i32;
        let units = [Complex64::ONE, Complex64::I].into_iter().take(1 + usize::from(complex));
        let columns = units.flat_map(|unit| a.column_iter().map(move |column| column * unit));
        let x = Matrix(columns.map(|column| split(column.as_slice(), 0.5_f64.powi(doublings))).collect());
        let size = x.0.len();
        let identity =
            Matrix((0..size).map(|j| (0..size).map(|i| Wide(f64::from(i == j), 0.0)).collect()).collect());
        let v = Matrix(vectors.iter().map(|v| split(v, 1.0)).collect());

        let inverse_factorial = |k: usize| (1..=k).fold(Wide(1.0, 0.0), |f, j| f * Wide::inverse(j as f64));
        let series = |v: &Matrix, k: usize| {
            let zero = v.clone().plus(Wide::default(), v, 0.0);
            (0..13).rev().fold(zero, |sum, j| x.times(&sum).plus(inverse_factorial(j + k), v, 1.0))
        };
        let mut exponential = series(&identity, 0);
        let mut phis: Vec<Matrix> = (0..=HIGHEST).map(|k| series(&v, k)).collect();
        let (mut values, mut norms) = (Vec::new(), Vec::<f64>::new());
        for left in (0..doublings).rev() {
            for k in (0..=HIGHEST).rev() {
                let sum = (1..=k).fold(exponential.times(&phis[k]), |sum, j| {
                    sum.plus(inverse_factorial(k - j), &phis[j], 1.0)
                });
                phis[k] = sum.plus(Wide::default(), &v, 0.5_f64.powi(k as i32));
            }
            exponential = exponential.times(&exponential);
            let lengths =
                exponential.0.iter().map(|column| column.iter().fold(0.0_f64, |norm, x| norm.hypot(x.0)));
            norms.insert(0, lengths.fold(0.0, f64::max));
            if SCALES.contains(&0.5_f64.powi(left)) {
                let join = |x: &Vec<Wide>| {
                    (0..n).map(|i| Complex64::new(x[i].0, x.get(n + i).map_or(0.0, |x| x.0))).collect()
                };
                values.insert(0, phis.iter().map(|phi| phi.0.iter().map(join).collect()).collect());
            }
        }
        // The norms are those at s = 1, 1/2, 1/4, …; a decay is not counted on.
        let partner = |level: usize| match level {
            0 => 1.0,
            1 => norms[1],
            _ => norms[0].min(norms[1]),
        };
        let growth =
            norms.iter().enumerate().map(|(level, norm)| norm * partner(level).max(1.0)).fold(1.0, f64::max);
        Self { values, growth }
    }
}
