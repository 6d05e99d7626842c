//! The numbers of a plan: exact, with every parameter replaced by its value.

use crate::{Number, Rational};

/// A ratio of polynomials in σ that is not zero. In a one-step scheme it is a constant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Weight {
    numerator: Vec<Rational>,
    denominator: Vec<Rational>,
}

impl Weight {
    /// Takes a number that is not zero and has no parameters.
    pub(super) fn new(number: &Number) -> Self {
        if let Some(value) = number.as_rational() {
            return Self::constant(value.clone());
        }
        match number.in_sigma() {
            Some((numerator, denominator)) if !numerator.is_empty() => Self { numerator, denominator },
            // Only on a spent budget, where the plan is discarded.
            _ => Self::one(),
        }
    }

    pub(super) fn constant(value: Rational) -> Self {
        Self { numerator: vec![value], denominator: vec![Rational::ONE] }
    }

    pub(super) fn one() -> Self {
        Self::constant(Rational::ONE)
    }

    /// The coefficients of the numerator, lowest power of σ first.
    pub fn numerator(&self) -> &[Rational] {
        &self.numerator
    }

    /// The coefficients of the denominator, lowest power of σ first. The last is 1.
    pub fn denominator(&self) -> &[Rational] {
        &self.denominator
    }

    /// The value, if it does not depend on σ.
    pub fn as_constant(&self) -> Option<&Rational> {
        (self.numerator.len() == 1 && self.denominator.len() == 1).then(|| self.leading())
    }

    pub(super) fn is_one(&self) -> bool {
        self.as_constant().is_some_and(Rational::is_one)
    }

    /// What weights are normalised by. Unlike the weight itself, it vanishes at no step ratio.
    pub(super) fn leading(&self) -> &Rational {
        &self.numerator[self.numerator.len() - 1]
    }

    pub(super) fn over(&self, divisor: &Rational) -> Self {
        if divisor.is_one() {
            return self.clone();
        }
        let numerator = self.numerator.iter().map(|x| x / divisor).collect();
        Self { numerator, denominator: self.denominator.clone() }
    }

    pub(super) fn fits_f64(&self) -> bool {
        self.numerator.iter().chain(&self.denominator).all(fits_f64)
    }
}

pub(super) fn fits_f64(x: &Rational) -> bool {
    x.is_zero() || x.to_f64().is_normal()
}
