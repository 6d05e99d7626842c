//! Products of powers of σ and the parameters, packed so that multiplying is adding.
//!
//! `inline(always)` is the one optimisation that a procedural macro gets.

use std::cmp::Ordering;

use crate::limits;

/// Variable 0 is σ, and variable i + 1 is parameter i.
pub(crate) const VARIABLES: usize = limits::PARAMS + 1;

/// Each exponent has a field whose top bit stays clear, to catch carries and borrows. Comparing the
/// words gives the lexicographic order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Monomial {
    high: u128,
    low: u128,
}

const LOW_GUARDS: u128 = ((1 << 108) - 1) / 511 * 256;
const HIGH_GUARDS: u128 = LOW_GUARDS | 1 << 127;

impl Monomial {
    pub const ONE: Self = Self { high: 0, low: 0 };

    /// `variable` to a power that its field can hold.
    pub fn power(variable: usize, exponent: u32) -> Self {
        let exponent = u128::from(exponent);
        match variable {
            0..=12 => Self { high: exponent << (9 * (12 - variable)), low: 0 },
            _ => Self { high: 0, low: exponent << (9 * (24 - variable)) },
        }
    }

    pub fn degree(self, variable: usize) -> u32 {
        match variable {
            0 => (self.high >> 108) as u32,
            1..=12 => (self.high >> (9 * (12 - variable))) as u32 & 511,
            _ => (self.low >> (9 * (24 - variable))) as u32 & 511,
        }
    }

    /// The variables that occur, each with its exponent.
    pub fn powers(self) -> Vec<(usize, u32)> {
        let (mut rest, mut powers, mut variable) = (self, Vec::new(), 0);
        while !rest.is_one() {
            let degree = rest.degree(variable);
            if degree > 0 {
                powers.push((variable, degree));
                rest = rest.without(variable);
            }
            variable += 1;
        }
        powers
    }

    pub fn without(self, variable: usize) -> Self {
        let part = Self::power(variable, self.degree(variable));
        Self { high: self.high - part.high, low: self.low - part.low }
    }

    #[inline(always)]
    pub fn is_one(self) -> bool {
        self.high | self.low == 0
    }

    /// A monomial in which the variables of both occur, with exponents no lower.
    pub fn union(self, other: Self) -> Self {
        Self { high: self.high | other.high, low: self.low | other.low }
    }

    /// The product, unless an exponent overflows.
    #[inline(always)]
    pub fn mul(self, other: Self) -> Option<Self> {
        let (high, low) = (self.high + other.high, self.low + other.low);
        if high & HIGH_GUARDS | low & LOW_GUARDS == 0 { Some(Self { high, low }) } else { None }
    }

    /// The quotient, if it is a monomial.
    #[inline(always)]
    pub fn div(self, other: Self) -> Option<Self> {
        let high = ((self.high | HIGH_GUARDS) - other.high) ^ HIGH_GUARDS;
        let low = ((self.low | LOW_GUARDS) - other.low) ^ LOW_GUARDS;
        if high & HIGH_GUARDS | low & LOW_GUARDS == 0 { Some(Self { high, low }) } else { None }
    }
}

impl Ord for Monomial {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        if self.high == other.high && self.low == other.low {
            Ordering::Equal
        } else if self.high > other.high || (self.high == other.high && self.low > other.low) {
            Ordering::Greater
        } else {
            Ordering::Less
        }
    }
}

impl PartialOrd for Monomial {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
