//! The arithmetic operators of [`Rational`], [`Number`] and [`Phi`], for values and references alike.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use crate::{Number, Phi, Rational, budget};

macro_rules! binary {
    ($trait:ident, $method:ident, $left:ty, $right:ty, |$a:ident, $b:ident| $body:expr) => {
        binary!(@one $trait, $method, $left, &$left, &$right, |$a, $b| $body);
        binary!(@one $trait, $method, $left, &$left, $right, |$a, $b| $trait::$method($a, &$b));
        binary!(@one $trait, $method, $left, $left, &$right, |$a, $b| $trait::$method(&$a, $b));
        binary!(@one $trait, $method, $left, $left, $right, |$a, $b| $trait::$method(&$a, &$b));
    };
    (@one $trait:ident, $method:ident, $out:ty, $left:ty, $right:ty, |$a:ident, $b:ident| $body:expr) => {
        impl $trait<$right> for $left {
            type Output = $out;
            fn $method(self, $b: $right) -> $out {
                let $a = self;
                $body
            }
        }
    };
}

macro_rules! ring {
    ($type:ty) => {
        binary!(Add, add, $type, $type, |a, b| a.plus(b));
        binary!(Sub, sub, $type, $type, |a, b| a.plus(&b.negated()));
        binary!(Mul, mul, $type, $type, |a, b| a.times(b));

        impl Neg for &$type {
            type Output = $type;
            fn neg(self) -> $type {
                self.negated()
            }
        }

        impl Neg for $type {
            type Output = $type;
            fn neg(self) -> $type {
                self.negated()
            }
        }

        impl SubAssign<&$type> for $type {
            fn sub_assign(&mut self, other: &$type) {
                self.add_assign(&other.negated());
            }
        }

        impl Sum for $type {
            fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
                let mut sum = Self::ZERO;
                terms.for_each(|term| sum += &term);
                sum
            }
        }
    };
}

macro_rules! field {
    ($type:ty) => {
        ring!($type);
        binary!(Div, div, $type, $type, |a, b| match b.recip() {
            Some(inverse) => a.times(&inverse),
            None => {
                assert!(budget::is_spent(), "division by zero");
                <$type>::ONE
            }
        });

        impl AddAssign<&$type> for $type {
            fn add_assign(&mut self, other: &$type) {
                *self = self.plus(other);
            }
        }
    };
}

field!(Rational);
field!(Number);
ring!(Phi);
binary!(Mul, mul, Phi, Number, |a, b| a.scaled(b));

impl AddAssign<&Phi> for Phi {
    fn add_assign(&mut self, other: &Phi) {
        other.terms().for_each(|(basis, weight)| self.add_term(basis.clone(), weight.clone()));
    }
}
