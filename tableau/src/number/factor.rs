//! The factors of a number, from which the checker states constraints on parameters.

use super::gcd::{gcd, gcd_of_all, split};
use super::int::Int;
use super::monomial::Monomial;
use super::poly::Poly;
use super::{Number, Rational};
use crate::{budget, roots};

/// The positive divisors of n that trial division finds cheaply, each with its cofactor.
fn divisors(n: &Int) -> Vec<i128> {
    let Int::Small(n) = n.abs() else { return vec![1] };
    let small = (1..=1000).take_while(|d| d * d <= n && budget::charge(1)).filter(|d| n % d == 0);
    small.flat_map(|d| [d, n / d]).take(48).collect()
}

/// Splits linear factors with small coefficients off a square-free polynomial in one variable.
fn split_roots(mut poly: Poly) -> Vec<Poly> {
    let ([variable], [first, .., last]) = (&poly.variables()[..], &poly.0[..]) else { return vec![poly] };
    let (variable, leads, constants) = (*variable, divisors(&first.1), divisors(&last.1));
    let mut factors = Vec::new();
    for (&q, p) in leads.iter().flat_map(|q| constants.iter().flat_map(move |&p| [(q, p), (q, -p)])) {
        if poly.0[0].0.degree(variable) < 2 {
            break;
        }
        let linear =
            Poly(vec![(Monomial::power(variable, 1), Int::Small(q)), (Monomial::ONE, Int::Small(p))]);
        if let Some(quotient) = poly.div_exact(&linear) {
            poly = quotient;
            factors.push(linear);
        }
    }
    factors.push(poly);
    factors
}

impl Number {
    fn numerator(&self) -> Poly {
        self.symbolic().num.clone()
    }

    /// Polynomials that between them have the poles of this number.
    pub fn denominator_factors(&self) -> Vec<Self> {
        let factors = self.ratio.iter().flat_map(|ratio| &ratio.den);
        factors.map(|factor| Self::polynomial(Poly::clone(&factor.base))).collect()
    }

    /// Coprime, square-free polynomials that between them have the zeros of this number. They are split as
    /// far as is cheap, and are not always irreducible.
    pub fn numerator_factors(&self) -> Vec<Self> {
        let mut factors: Vec<Poly> = Vec::new();
        for factor in split(self.numerator()) {
            let new = |poly: Poly, known: &Poly| poly.div_exact(&gcd(&poly, known)).unwrap_or(poly);
            let new = factors.iter().fold(Poly::clone(&factor.base), new);
            factors.extend(split_roots(new).into_iter().filter(|poly| !poly.is_constant()));
        }
        factors.into_iter().map(Self::polynomial).collect()
    }

    /// The polynomials in the parameters that vanish together exactly where this is 0 for every σ.
    pub fn numerator_in_sigma(&self) -> Vec<Self> {
        let coefficients = self.numerator().coefficients(0).into_iter().filter(|poly| !poly.is_zero());
        coefficients.map(|poly| Self::polynomial(poly.primitive().1)).collect()
    }

    /// The greatest common divisor of the numerators.
    pub fn common_factor<'a>(numbers: impl IntoIterator<Item = &'a Self>) -> Self {
        Self::polynomial(gcd_of_all(numbers.into_iter().map(Self::numerator).collect()))
    }

    /// Polynomials with the same linear span as the numerators, in reduced echelon form.
    pub fn echelon(numbers: Vec<Self>) -> Vec<Self> {
        let eliminate = |poly: Poly, pivot: &Poly| match poly.0.iter().find(|term| term.0 == pivot.0[0].0) {
            Some(term) => {
                let multiple = pivot.mul_term(Monomial::ONE, &term.1.neg());
                poly.mul_term(Monomial::ONE, &pivot.0[0].1).add(&multiple).primitive().1
            }
            None => poly,
        };
        let mut basis: Vec<Poly> = Vec::new();
        for poly in numbers.iter().map(Self::numerator) {
            if !budget::charge(poly.0.len() * basis.len()) {
                break;
            }
            let reduced = basis.iter().fold(poly, eliminate);
            if !reduced.is_zero() {
                basis = basis.into_iter().map(|known| eliminate(known, &reduced)).collect();
                basis.push(reduced);
            }
        }
        basis.sort();
        basis.into_iter().rev().map(Self::polynomial).collect()
    }

    /// `false` proves that the numerator has no real zero at which the parameters listed are positive.
    pub fn may_vanish(&self, positive: &[usize]) -> bool {
        let poly = self.numerator();
        let is_positive =
            |variable: &usize| variable.checked_sub(1).is_none_or(|param| positive.contains(&param));
        if let [variable] = poly.variables()[..] {
            let constant =
                |poly: &Poly| Rational::integer(poly.0.first().map_or(Int::ZERO, |term| term.1.clone()));
            let p: Vec<_> = poly.coefficients(variable).iter().map(constant).collect();
            let mirrored: Vec<_> =
                p.iter().enumerate().map(|(k, x)| if k % 2 == 0 { x.clone() } else { -x }).collect();
            return roots::has_positive_root(&p)
                || (!is_positive(&variable) && (p[0].is_zero() || roots::has_positive_root(&mirrored)));
        }
        !poly.variables().iter().all(is_positive) || poly.0.iter().any(|term| term.1.is_negative())
    }
}
