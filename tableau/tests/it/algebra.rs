//! Exact numbers against `num-rational`, which shares no fraction or polynomial code with them.

use fastrand::Rng;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};
use phistep_tableau::{Number, Rational};

use crate::value;

fn reference(x: &Rational) -> BigRational {
    x.to_string().parse().unwrap()
}

#[test]
fn fractions_agree_with_the_reference_on_both_sides_of_128_bits() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..60 {
        let (mut ours, mut theirs) = (Rational::ONE, reference(&Rational::ONE));
        for _ in 0..25 {
            let x =
                Rational::new(rng.i64(..) >> rng.u32(..60) | 1, 1 + (rng.i64(0..i64::MAX) >> rng.u32(..62)));
            let y = reference(&x);
            assert_eq!(ours.cmp(&x), theirs.cmp(&y));
            (ours, theirs) = match rng.u8(..5) {
                0 => (ours + x, theirs + y),
                1 => (ours - x, theirs - y),
                2 => (ours * x, theirs * y),
                3 => (ours / x, theirs / y),
                // Both sides are long and share a long factor.
                _ => (
                    &ours * x.pow(3) / (&ours * x.pow(2) + &ours),
                    y.pow(3) / (y.pow(2) + reference(&Rational::ONE)),
                ),
            };
            assert_eq!(ours.to_string(), theirs.to_string());
            assert_eq!(Some(ours.to_f64()), theirs.to_f64());
        }
    }
}

#[test]
fn literals_round_as_rust_rounds_them() {
    for text in [
        "0.1",
        "1e-300",
        "9007199254740993",
        "9007199254740993.0000000000000000001",
        "1.7976931348623157e308",
    ] {
        assert_eq!(value(text).as_number().unwrap().to_f64(), text.parse().ok(), "{text}");
    }
}

/// A random expression in σ and three parameters, and its value at `point`.
fn expression(rng: &mut Rng, point: &[Rational], depth: u32) -> (Number, BigRational) {
    if depth == 0 {
        let constant = Rational::new(rng.i64(-4..5), rng.i64(1..4));
        return match rng.usize(..6) {
            0 => (Number::sigma(), reference(&point[0])),
            i @ 1..=3 => (Number::param(i - 1), reference(&point[i])),
            _ => (constant.clone().into(), reference(&constant)),
        };
    }
    let ((a, x), (b, y)) = (expression(rng, point, depth - 1), expression(rng, point, depth - 1));
    match rng.u8(..5) {
        0 => (a - b, x - y),
        1 => (a * b, x * y),
        2 if !y.is_zero() => (a / b, x / y),
        _ => (a + b, x + y),
    }
}

#[test]
fn ratios_of_polynomials_agree_with_the_reference_and_are_canonical() {
    let mut rng = Rng::with_seed(2);
    for case in 0..200 {
        let point: Vec<_> = (0..4).map(|_| Rational::new(rng.i64(1000..100_000), 997)).collect();
        let (a, expected) = expression(&mut rng, &point, 3 + case % 2);
        assert_eq!(reference(&a.at(&point[1..]).unwrap().at_sigma(&point[0]).unwrap()), expected, "{a:?}");

        let (b, c) = (expression(&mut rng, &point, 2).0, expression(&mut rng, &point, 2).0);
        assert_eq!(&a + &b - &b, a);
        assert_eq!((&a + &b) * &c, &a * &c + &b * &c);
        if !b.is_zero() && !c.is_zero() {
            assert_eq!((&a * &b) / (&b * &c), &a / &c);
        }
    }
}

#[test]
fn common_factors_cancel_however_they_are_hidden() {
    let (g, u, v) = ("(p^2*q^2 + q^2*r^3 - 7*p^3 + 1)", "(p^2 + q^2 + r^2 + 2)", "(p^3*r^2 - q^4 + 5)");
    assert_eq!(value(&format!("({g}^2*{u}) / ({g}*{v})")), value(&format!("{g} * ({u}/{v})")));
    assert_eq!(value("(p^4 - 1)/(p^6 - 1)"), value("(p^2 + 1)/(p^4 + p^2 + 1)"));
    assert_eq!(value("1/(p^2 - q^2) - 1/(2*q*(p - q))"), value("-1/(2*q*(p + q))"));
    assert_eq!(value("phi1((p^2 - 1)/(p - 1))"), value("phi1(p + 1)"));
}

#[test]
fn products_of_phis_meet_known_identities() {
    assert_eq!(value("phi1(1/2) * (phi0(1/2) - 1) / 2"), value("phi1 - phi1(1/2)"));
    assert_eq!(value("phi0(p) * phi0(q)"), value("phi0(p + q)"));
    assert_eq!(value("p*phi1(p) * phi0(q) + q*phi1(q)"), value("(p + q) * phi1(p + q)"));
    // The doubling formula of Skaflestad and Wright (2009).
    assert_eq!(value("phi0*phi3 + phi3 + phi2 + phi1/2"), value("8*phi3(2)"));
    assert_eq!(value("phi3(0) * phi2"), value("phi2/6"));
}
