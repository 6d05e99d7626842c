//! Common divisors and cheap factorisation of polynomials.
//!
//! Remainder sequences swell in several variables, so none is used. The shortcuts below settle almost
//! every case that tableaux produce, and the heuristic of Char, Geddes and Gonnet does the rest.

use super::int::Int;
use super::monomial::{Monomial, VARIABLES};
use super::poly::Poly;
use crate::budget;

/// A power of a primitive polynomial that is not constant.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Factor {
    pub base: std::sync::Arc<Poly>,
    pub power: u32,
    /// `false` means only that irreducibility was not proved.
    pub irreducible: bool,
}

/// The primitive greatest common divisor of two polynomials that are not zero.
pub(crate) fn gcd(a: &Poly, b: &Poly) -> Poly {
    if a.is_constant() || b.is_constant() || budget::is_spent() {
        return Poly::one();
    }
    let (a, b) = if a.0.len() <= b.0.len() { (a, b) } else { (b, a) };
    let a = &a.clone().primitive().1;
    if b.div_exact(a).is_some() {
        return a.clone();
    }
    let (in_a, in_b) = (a.variables(), b.variables());
    let mut all = in_a.iter().chain(&in_b);
    let absent = (all.find(|v| !in_a.contains(v) || !in_b.contains(v)))
        .or_else(|| in_a.iter().find(|&&v| images_are_coprime(a, b, v)));
    if let Some(&variable) = absent {
        return gcd_of_all([a.coefficients(variable), b.coefficients(variable)].concat());
    }
    for (linear, other) in [(a, b), (b, a)] {
        if let Some(&variable) = in_a.iter().find(|&&v| linear.degree(v) == 1) {
            let content = gcd_of_all(linear.coefficients(variable));
            let prime = linear.div_exact(&content).unwrap_or_else(Poly::one).primitive().1;
            let shared = gcd(&content, other);
            return if other.div_exact(&prime).is_some() { shared.mul(&prime) } else { shared };
        }
    }
    heuristic(a, b).primitive().1
}

/// The primitive greatest common divisor of those that are not zero.
pub(crate) fn gcd_of_all(mut polys: Vec<Poly>) -> Poly {
    polys.retain(|poly| !poly.is_zero());
    polys.sort_by_key(|poly| (poly.0.len(), poly.0[0].0));
    let mut polys = polys.into_iter();
    let first = polys.next().unwrap_or_else(Poly::one).primitive().1;
    polys.fold(first, |shared, poly| gcd(&shared, &poly))
}

const PRIME: u64 = (1 << 31) - 1;

fn power_mod(base: u64, exponent: u32) -> u64 {
    super::power(&base, exponent, 1, |a, b| a * b % PRIME)
}

/// `true` proves that the gcd is free of `variable`: a common factor would survive in the images
/// modulo a prime, with numbers for the other variables, as long as those keep their degrees.
fn images_are_coprime(a: &Poly, b: &Poly, variable: usize) -> bool {
    let image = |poly: &Poly| {
        let mut image = vec![0; poly.degree(variable) as usize + 1];
        for (monomial, value) in &poly.0 {
            let others = monomial.without(variable).powers();
            if !budget::charge(8 + 6 * others.len()) {
                break;
            }
            let point = |v: usize| (v as u64 + 3).pow(5) * 48_271 % PRIME;
            let term =
                others.iter().fold(value.modulo(PRIME), |x, &(v, e)| x * power_mod(point(v), e) % PRIME);
            let sum = &mut image[monomial.degree(variable) as usize];
            *sum = (*sum + term) % PRIME;
        }
        image
    };
    let (mut u, mut v) = (image(a), image(b));
    if u.last() == Some(&0) || v.last() == Some(&0) || !budget::charge(u.len() * v.len() + 20 * v.len()) {
        return false;
    }
    while let Some(&lead) = v.last() {
        let inverse = power_mod(lead, PRIME as u32 - 2);
        while u.len() >= v.len() {
            let (shift, factor) = (u.len() - v.len(), PRIME - u[u.len() - 1] * inverse % PRIME);
            u[shift..].iter_mut().zip(&v).for_each(|(x, y)| *x = (*x + factor * y) % PRIME);
            while u.last() == Some(&0) {
                u.pop();
            }
        }
        std::mem::swap(&mut u, &mut v);
    }
    u.len() == 1
}

/// The gcd, integer content included: evaluates one variable at a large ξ, recurses, and reads the
/// coefficients off as digits in base ξ. A candidate that divides both is the gcd.
fn heuristic(a: &Poly, b: &Poly) -> Poly {
    if a.is_zero() || b.is_zero() {
        return a.add(b);
    }
    let ((content_a, a), (content_b, b)) = (a.clone().primitive(), b.clone().primitive());
    let content = content_a.gcd(&content_b);
    let (Some(&variable), false) = (a.variables().first(), b.is_constant()) else {
        return Poly::constant(content);
    };
    let height = |poly: &Poly| poly.0.iter().map(|term| term.1.abs()).max().unwrap_or(Int::ONE);
    let mut xi = height(&a).min(height(&b)).mul(&Int::Small(2)).add(&Int::Small(29));
    while !budget::is_spent() {
        let at_xi = |poly: &Poly| {
            let horner = |sum: Poly, next: &Poly| sum.mul_term(Monomial::ONE, &xi).add(next);
            poly.coefficients(variable).iter().rev().fold(Poly::default(), horner)
        };
        let image = heuristic(&at_xi(&a), &at_xi(&b));
        if let Some(candidate) = from_digits(&image, &xi, variable, a.degree(variable))
            && a.div_exact(&candidate).is_some()
            && b.div_exact(&candidate).is_some()
        {
            return candidate.mul_term(Monomial::ONE, &content);
        }
        xi = xi.mul(&Int::Small(73_794)).div(&Int::Small(2_701));
    }
    Poly::one()
}

/// The primitive polynomial of at most that degree whose coefficients are the balanced digits of `image`.
fn from_digits(image: &Poly, base: &Int, variable: usize, degree: u32) -> Option<Poly> {
    let mut terms = Vec::new();
    for (monomial, value) in &image.0 {
        let (mut rest, mut place) = (value.clone(), 0);
        while !rest.is_zero() {
            if place > degree || !budget::charge(12) {
                return None;
            }
            let mut digit = rest.rem(base);
            if digit.add(&digit).abs() > *base {
                digit = digit.add(&if digit.is_negative() { base.clone() } else { base.neg() });
            }
            rest = rest.add(&digit.neg()).div(base);
            if !digit.is_zero() {
                terms.push((monomial.mul(Monomial::power(variable, place))?, digit));
            }
            place += 1;
        }
    }
    terms.sort_by_key(|term| std::cmp::Reverse(term.0));
    Some(Poly(terms).primitive().1)
}

/// Multiplies a sorted list of factors by one more.
pub(crate) fn include(factors: &mut Vec<Factor>, factor: Factor) {
    budget::charge(4 + factors.len());
    match factors.binary_search_by(|known| known.base.cmp(&factor.base)) {
        Ok(i) => factors[i].power = factors[i].power.saturating_add(factor.power),
        Err(i) => factors.insert(i, factor),
    }
}

/// Square-free factors of a primitive polynomial, split as far as contents and derivatives show.
pub(crate) fn split(poly: Poly) -> Vec<Factor> {
    let mut factors = Vec::new();
    let mut pending = vec![poly];
    while let Some(mut poly) = pending.pop() {
        if poly.is_constant() || budget::is_spent() {
            continue;
        }
        for variable in (0..VARIABLES).filter(|&v| poly.0[0].0.degree(v) > 0).collect::<Vec<_>>() {
            let power = poly.0.iter().map(|term| term.0.degree(variable)).min().unwrap_or(0);
            if power > 0 {
                let divisor = Monomial::power(variable, power);
                poly.0.iter_mut().for_each(|term| term.0 = term.0.div(divisor).unwrap_or(term.0));
                include(
                    &mut factors,
                    Factor { base: Poly::variable(variable).into(), power, irreducible: true },
                );
            }
        }
        let variables = poly.variables();
        let Some(&first) = variables.first() else { continue };
        let linear = variables.iter().find(|&&v| poly.degree(v) == 1);
        let content = |&v: &usize| Some(gcd_of_all(poly.coefficients(v))).filter(|c| !c.is_constant());
        let divisor = match linear {
            Some(variable) => content(variable),
            None => (variables.iter().find_map(content))
                .or_else(|| Some(gcd(&poly, &poly.derivative(first))).filter(|g| !g.is_constant())),
        };
        match divisor {
            Some(divisor) => {
                pending.extend(poly.div_exact(&divisor));
                pending.push(divisor);
            }
            None => {
                include(&mut factors, Factor { irreducible: linear.is_some(), base: poly.into(), power: 1 })
            }
        }
    }
    factors
}
