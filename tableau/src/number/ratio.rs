//! Ratios of polynomials.
//!
//! The denominator stays factored. In a tableau it is a product of nodes and their differences, so a
//! common denominator is a merge of two lists and cancelling is trial division, with no gcd at all.

use std::cmp::Ordering;

use super::Rational;
use super::gcd::{Factor, gcd, include, split};
use super::monomial::Monomial;
use super::poly::Poly;
use crate::budget;

/// A primitive numerator over sorted factors, none of which shares a divisor with it.
#[derive(Clone)]
pub(crate) struct Ratio {
    pub num: Poly,
    pub den: Vec<Factor>,
}

fn expand(start: Poly, factors: &[Factor]) -> Poly {
    factors.iter().fold(start, |product, factor| match factor.power {
        0 => product,
        1 => product.mul(&factor.base),
        n => product.mul(&super::power(&*factor.base, n, Poly::one(), Poly::mul)),
    })
}

/// Divides out of `num` what it shares with `pending`, and adds the remaining factors to `den`.
fn cancel(mut num: Poly, mut pending: Vec<Factor>, den: &mut Vec<Factor>) -> Poly {
    while let Some(mut factor) = pending.pop() {
        while factor.power > 0
            && !num.is_constant()
            && let Some(quotient) = num.div_exact(&factor.base)
        {
            num = quotient;
            factor.power -= 1;
        }
        if factor.power == 0 {
            continue;
        }
        let shared = (!factor.irreducible).then(|| gcd(&num, &factor.base)).filter(|g| !g.is_constant());
        match shared.and_then(|shared| Some([factor.base.div_exact(&shared)?, shared])) {
            Some(parts) => pending.extend(
                (parts.into_iter().flat_map(split))
                    .map(|part| Factor { power: part.power.saturating_mul(factor.power), ..part }),
            ),
            None => include(den, factor),
        }
    }
    num
}

impl Ratio {
    pub fn polynomial(num: Poly) -> Self {
        Self { num, den: Vec::new() }
    }

    pub fn denominator(&self) -> Poly {
        expand(Poly::one(), &self.den)
    }

    pub fn recip(&self) -> Self {
        Self { num: self.denominator(), den: split(self.num.clone()) }
    }

    pub fn mul(&self, other: &Self) -> Self {
        budget::charge(20);
        let mut den = Vec::new();
        let left = cancel(self.num.clone(), other.den.clone(), &mut den);
        let right = cancel(other.num.clone(), self.den.clone(), &mut den);
        if den.iter().any(|factor| factor.power > crate::limits::DEGREE) {
            budget::exceed(budget::Exceeded::Degree);
        }
        Self { num: left.mul(&right), den }
    }

    /// x · self + y · other, as a rational times a ratio.
    pub fn combine(&self, x: &Rational, other: &Self, y: &Rational) -> (Rational, Self) {
        budget::charge(20 + 6 * (self.den.len() + other.den.len()));
        let all_irreducible = self.den.iter().chain(&other.den).all(|factor| factor.irreducible);
        let (mut den, mut suspects) = (Vec::new(), Vec::new());
        let (mut self_lacks, mut other_lacks) = (Vec::new(), Vec::new());
        let (mut a, mut b) = (self.den.iter().peekable(), other.den.iter().peekable());
        while let Some(&factor) = match (a.peek(), b.peek()) {
            (Some(f), Some(g)) => Some(if f.base <= g.base { f } else { g }),
            (f, g) => f.or(g),
        } {
            let p = a.next_if(|f| f.base == factor.base).map_or(0, |f| f.power);
            let q = b.next_if(|f| f.base == factor.base).map_or(0, |f| f.power);
            let with = |power| Factor { power, ..factor.clone() };
            match p.cmp(&q) {
                Ordering::Less => self_lacks.push(with(q - p)),
                Ordering::Greater => other_lacks.push(with(p - q)),
                Ordering::Equal => {}
            }
            // A prime that divides one denominator more often than the other cannot cancel.
            if p == q || !all_irreducible { &mut suspects } else { &mut den }.push(with(p.max(q)));
        }
        let ratio = y / x;
        let left = expand(self.num.mul_term(Monomial::ONE, &ratio.den), &self_lacks);
        let right = expand(other.num.mul_term(Monomial::ONE, &ratio.num), &other_lacks);
        let (content, num) = left.add(&right).primitive();
        if num.is_zero() {
            return (Rational::ZERO, Self::polynomial(Poly::one()));
        }
        let num = cancel(num, suspects, &mut den);
        (x * Rational::integer(content) / Rational::integer(ratio.den), Self { num, den })
    }

    /// An order in which only equal ratios tie, however their denominators are split.
    pub fn compare(&self, other: &Self) -> Ordering {
        budget::charge(2 + self.num.0.len().min(other.num.0.len()));
        self.num.cmp(&other.num).then_with(|| {
            if self.den == other.den { Ordering::Equal } else { self.denominator().cmp(&other.denominator()) }
        })
    }
}
