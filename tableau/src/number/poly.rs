//! Sparse polynomials in σ and the parameters, with integer coefficients.

use std::cmp::Ordering;

use super::Rational;
use super::int::Int;
use super::monomial::Monomial;
use crate::budget::{self, Exceeded};

pub(crate) type Term = (Monomial, Int);

/// Non-zero terms, in descending order.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Poly(pub Vec<Term>);

impl Poly {
    pub fn constant(value: Int) -> Self {
        Self(if value.is_zero() { Vec::new() } else { vec![(Monomial::ONE, value)] })
    }

    pub fn one() -> Self {
        Self::constant(Int::ONE)
    }

    pub fn variable(variable: usize) -> Self {
        Self(vec![(Monomial::power(variable, 1), Int::ONE)])
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        self.0.first().is_none_or(|term| term.0.is_one())
    }

    pub fn degree(&self, variable: usize) -> u32 {
        budget::charge(1 + self.0.len() / 2);
        self.0.iter().map(|term| term.0.degree(variable)).max().unwrap_or(0)
    }

    fn envelope(&self) -> Monomial {
        self.0.iter().fold(Monomial::ONE, |all, term| all.union(term.0))
    }

    pub fn variables(&self) -> Vec<usize> {
        budget::charge(10 + self.0.len() / 2);
        self.envelope().powers().into_iter().map(|power| power.0).collect()
    }

    pub fn add(&self, other: &Self) -> Self {
        let (mut a, mut b) = (&self.0[..], &other.0[..]);
        if !budget::charge(6 + a.len() + b.len()) {
            return Self::one();
        }
        let mut sum = Vec::with_capacity(a.len() + b.len());
        while let ([x, after_x @ ..], [y, after_y @ ..]) = (a, b) {
            match x.0.cmp(&y.0) {
                Ordering::Greater => {
                    sum.push((x.0, x.1.clone()));
                    a = after_x;
                }
                Ordering::Less => {
                    sum.push((y.0, y.1.clone()));
                    b = after_y;
                }
                Ordering::Equal => {
                    let coefficient = x.1.add(&y.1);
                    if !coefficient.is_zero() {
                        sum.push((x.0, coefficient));
                    }
                    (a, b) = (after_x, after_y);
                }
            }
        }
        sum.extend_from_slice(if a.is_empty() { b } else { a });
        Self(sum)
    }

    /// The product with one non-zero term.
    pub fn mul_term(&self, monomial: Monomial, coefficient: &Int) -> Self {
        if !budget::charge(4 + self.0.len()) {
            return Self::one();
        }
        let mut terms = Vec::with_capacity(self.0.len());
        for term in &self.0 {
            let Some(product) = term.0.mul(monomial) else {
                assert!(budget::exceed(Exceeded::Degree), "a degree overflowed outside a budget");
                return Self::one();
            };
            terms.push((product, term.1.mul(coefficient)));
        }
        // The field of σ is wider than the limit, so that sums of entries are safe outside a budget.
        if terms.first().is_some_and(|term| term.0.degree(0) > crate::limits::DEGREE)
            && budget::exceed(Exceeded::Degree)
        {
            return Self::one();
        }
        Self(terms)
    }

    pub fn mul(&self, other: &Self) -> Self {
        fn by_halves(long: &Poly, short: &[Term]) -> Poly {
            match short {
                [] => Poly::default(),
                [term] => long.mul_term(term.0, &term.1),
                _ if budget::is_spent() => Poly::one(),
                _ => {
                    let (left, right) = short.split_at(short.len() / 2);
                    by_halves(long, left).add(&by_halves(long, right))
                }
            }
        }
        if self.0.len() < other.0.len() { by_halves(other, &self.0) } else { by_halves(self, &other.0) }
    }

    /// The quotient over the integers, if there is no remainder.
    pub fn div_exact(&self, divisor: &Self) -> Option<Self> {
        let (lead, tail) = divisor.0.split_first()?;
        let Some(last) = self.0.last() else { return Some(Self::default()) };
        let lowest = last.0.div(divisor.0.last()?.0)?;
        let mut quotient: Vec<Term> = Vec::new();
        // Merges the dividend with the streams tail[i] · quotient[next[i]..], highest monomial first.
        let mut next = vec![0; tail.len()];
        let mut rest = &self.0[..];
        while budget::charge(3 + 2 * tail.len()) {
            let mut top = rest.first().map(|term| term.0);
            for (term, &k) in tail.iter().zip(&next) {
                if k < quotient.len() {
                    top = top.max(Some(term.0.mul(quotient[k].0)?));
                }
            }
            let Some(top) = top else { return Some(Self(quotient)) };
            let mut coefficient = Int::ZERO;
            if let [term, after @ ..] = rest
                && term.0 == top
            {
                (coefficient, rest) = (term.1.clone(), after);
            }
            for (term, k) in tail.iter().zip(&mut next) {
                if *k < quotient.len() && term.0.mul(quotient[*k].0)? == top {
                    coefficient = coefficient.add(&term.1.mul(&quotient[*k].1).neg());
                    *k += 1;
                }
            }
            if !coefficient.is_zero() {
                let monomial = top.div(lead.0)?;
                if monomial < lowest || !coefficient.rem(&lead.1).is_zero() {
                    return None;
                }
                quotient.push((monomial, coefficient.div(&lead.1)));
            }
        }
        None
    }

    /// Splits off the integer that leaves coprime coefficients, the first of them positive.
    pub fn primitive(mut self) -> (Int, Self) {
        budget::charge(2 + self.0.len());
        let mut content = Int::ZERO;
        for term in &self.0 {
            content = content.gcd(&term.1);
            if content.is_one() {
                break;
            }
        }
        if self.0.first().is_some_and(|term| term.1.is_negative()) {
            content = content.neg();
        }
        if !content.is_one() {
            self.0.iter_mut().for_each(|term| term.1 = term.1.div(&content));
        }
        (content, self)
    }

    /// The coefficients of the powers of `variable`, from the zeroth up.
    pub fn coefficients(&self, variable: usize) -> Vec<Self> {
        let mut coefficients = vec![Self::default(); self.degree(variable) as usize + 1];
        budget::charge(4 * coefficients.len() + 2 * self.0.len());
        for (monomial, value) in &self.0 {
            coefficients[monomial.degree(variable) as usize]
                .0
                .push((monomial.without(variable), value.clone()));
        }
        coefficients
    }

    pub fn derivative(&self, variable: usize) -> Self {
        budget::charge(4 + 2 * self.0.len());
        let lower = |(monomial, value): &Term| {
            let lowered = monomial.div(Monomial::power(variable, 1))?;
            Some((lowered, value.mul(&Int::Small(monomial.degree(variable).into()))))
        };
        Self(self.0.iter().filter_map(lower).collect())
    }

    /// The coefficients of the powers of σ, from the zeroth up, when the parameters take `values`.
    pub fn at(&self, values: &[Rational]) -> Vec<Rational> {
        let mut coefficients = vec![Rational::ZERO; self.degree(0) as usize + 1];
        budget::charge(coefficients.len());
        for (monomial, value) in &self.0 {
            if !budget::charge(10) {
                break;
            }
            let powers = monomial.without(0).powers();
            let term = powers.iter().fold(Rational::integer(value.clone()), |term, &(variable, exponent)| {
                term * values[variable - 1].pow(exponent)
            });
            coefficients[monomial.degree(0) as usize] += &term;
        }
        coefficients
    }
}
