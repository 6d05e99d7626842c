//! Integers that stay off the heap while they can. Procedural macros run unoptimised, where every
//! `BigInt` operation costs a microsecond.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use num_bigint::{BigInt, Sign};
use num_traits::{Signed, ToPrimitive, Zero};

use crate::budget::{self, Exceeded};
use crate::limits;

/// `Big` holds only what `Small` cannot, and `Small` never holds `i128::MIN`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Int {
    Small(i128),
    Big(Arc<BigInt>),
}

use Int::{Big, Small};

impl Int {
    pub const ZERO: Self = Small(0);
    pub const ONE: Self = Small(1);

    pub fn from_big(n: BigInt) -> Self {
        match n.to_i128() {
            Some(n) if n != i128::MIN => Small(n),
            _ if n.bits() > limits::BITS && budget::exceed(Exceeded::Bits) => Self::ONE,
            _ => Big(Arc::new(n)),
        }
    }

    pub fn to_big(&self) -> Cow<'_, BigInt> {
        match self {
            Small(n) => Cow::Owned(BigInt::from(*n)),
            Big(n) => Cow::Borrowed(n),
        }
    }

    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    #[inline(always)]
    pub fn is_one(&self) -> bool {
        matches!(self, Small(1))
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Small(n) => *n < 0,
            Big(n) => n.sign() == Sign::Minus,
        }
    }

    fn words(&self) -> usize {
        match self {
            Small(_) => 2,
            Big(n) => n.bits() as usize / 64 + 1,
        }
    }

    fn slow(&self, other: &Self, cost: usize, op: fn(&BigInt, &BigInt) -> BigInt) -> Self {
        if budget::charge(16 + cost) {
            Self::from_big(op(&self.to_big(), &other.to_big()))
        } else {
            Self::ONE
        }
    }

    pub fn neg(&self) -> Self {
        match self {
            Small(n) => Small(-n),
            Big(n) => Big(Arc::new(-&**n)),
        }
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { self.neg() } else { self.clone() }
    }

    pub fn add(&self, other: &Self) -> Self {
        if let (Small(a), Small(b)) = (self, other)
            && let Some(sum) = a.checked_add(*b)
            && sum != i128::MIN
        {
            return Small(sum);
        }
        self.slow(other, (self.words() + other.words()) / 4, |a, b| a + b)
    }

    pub fn mul(&self, other: &Self) -> Self {
        match (self, other) {
            (Small(a), Small(b)) => match a.checked_mul(*b) {
                Some(product) if product != i128::MIN => return Small(product),
                _ => {}
            },
            (Small(1), n) | (n, Small(1)) => return n.clone(),
            _ => {}
        }
        self.slow(other, self.words() * (2 + other.words()) / 2, |a, b| a * b)
    }

    fn division_cost(&self, divisor: &Self) -> usize {
        8 + (self.words().saturating_sub(divisor.words()) + 2) * (2 + divisor.words()) / 2
    }

    /// The quotient, rounded to zero. A zero divisor arises only on a spent budget.
    pub fn div(&self, divisor: &Self) -> Self {
        match (self, divisor) {
            (_, Small(0 | 1)) => self.clone(),
            (Small(a), Small(b)) => Small(a / b),
            _ => self.slow(divisor, self.division_cost(divisor), |a, b| a / b),
        }
    }

    /// The remainder of [`Self::div`].
    pub fn rem(&self, divisor: &Self) -> Self {
        match (self, divisor) {
            (_, Small(0 | 1)) => Self::ZERO,
            (Small(a), Small(b)) => Small(a % b),
            _ => self.slow(divisor, self.division_cost(divisor), |a, b| a % b),
        }
    }

    /// The least non-negative residue.
    pub fn modulo(&self, modulus: u64) -> u64 {
        match self.rem(&Small(modulus.into())) {
            Small(r) => r.rem_euclid(modulus.into()) as u64,
            Big(_) => 0,
        }
    }

    pub fn gcd(&self, other: &Self) -> Self {
        match (self, other) {
            (Small(1), _) | (_, Small(1)) => Self::ONE,
            (Small(a), Small(b)) => Small(euclid(a.unsigned_abs(), b.unsigned_abs()) as i128),
            (Small(0), n) | (n, Small(0)) => n.abs(),
            (small @ Small(_), big) | (big, small @ Small(_)) => small.gcd(&big.rem(small)),
            _ => {
                let shorter = self.words().min(other.words());
                let cost = shorter * (120 + 2 * shorter) + self.words() * other.words() / 2;
                self.slow(other, cost, lehmer)
            }
        }
    }
}

fn euclid(mut a: u128, mut b: u128) -> u128 {
    let mut steps = 0;
    while b != 0 {
        (a, b) = (b, a % b);
        steps += 1;
    }
    if steps > 8 {
        budget::charge(steps / 4);
    }
    a
}

/// Lehmer's algorithm (Knuth's 4.5.2 L). The binary one of `num-bigint` makes a pass for every bit.
fn lehmer(x: &BigInt, y: &BigInt) -> BigInt {
    let (mut u, mut v) = (x.abs(), y.abs());
    if u < v {
        std::mem::swap(&mut u, &mut v);
    }
    while !v.is_zero() {
        if let (Some(u), Some(v)) = (u.to_u128(), v.to_u128()) {
            return euclid(u, v).into();
        }
        let shift = u.bits() - 120;
        let head = |n: &BigInt| (n >> shift).to_i128().unwrap_or(0);
        let (mut x, mut y) = (head(&u), head(&v));
        let (mut a, mut b, mut c, mut d) = (1, 0, 0, 1);
        while y + c != 0 && y + d != 0 {
            let q = (x + a) / (y + c);
            if q != (x + b) / (y + d) {
                break;
            }
            (a, b, c, d, x, y) = (c, d, a - q * c, b - q * d, y, x - q * y);
        }
        (u, v) = if b == 0 { (v.clone(), &u % &v) } else { (&u * a + &v * b, &u * c + &v * d) };
    }
    u
}

impl Ord for Int {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Small(a), Small(b)) => a.cmp(b),
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Int {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Small(n) => n.fmt(f),
            Big(n) => n.fmt(f),
        }
    }
}
