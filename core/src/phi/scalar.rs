//! φ_k of a number.

use crate::{Number, Scalar};
use num_complex::Complex64;

/// 1/k!, which underflows to zero from k = 178 on.
pub fn inverse_factorial(k: usize) -> f64 {
    const TABLE: [f64; 171] = {
        let (mut table, mut factorial, mut k) = ([1.0; 171], 1.0, 1);
        while k < table.len() {
            factorial *= k as f64;
            table[k] = 1.0 / factorial;
            k += 1;
        }
        table
    };
    TABLE.get(k).copied().unwrap_or_else(|| (171..=k.min(200)).fold(TABLE[170], |value, j| value / j as f64))
}

/// φ_k(z) = Σ_j z^j / (j + k)!, so that φ₀ is the exponential and φ₁(z) = (e^z − 1)/z.
///
/// Accurate to a few roundings of max(|φ_k(z)|, 1/(k! (1 + |z|))), at and near zero too.
///
/// ```
/// # use phistep_core::phi;
/// assert!((phi(3, -2e-5) - 0.166665833336667_f64).abs() < 1e-15);
/// ```
pub fn phi<T: Scalar>(k: usize, z: T) -> T {
    let z = z.to_complex();
    let value = if k == 0 {
        z.exp()
    } else if z.norm() < k as f64 {
        taylor(k, z)
    } else if z.re > 700.0 {
        // e^z overflows long before φ_k does, and swamps the polynomial part.
        let (half, inverse) = ((z / 2.0).exp(), z.finv());
        let scaled = (0..k.min(2000)).fold(half, |value, _| value * inverse);
        if z.im == 0.0 { Complex64::from(scaled.re * half.re) } else { scaled * half }
    } else if z.re == f64::NEG_INFINITY {
        Complex64::ZERO
    } else {
        let inverse = z.finv();
        (0..k.min(2000)).fold(z.exp(), |value, j| (value - inverse_factorial(j)) * inverse)
    };
    T::from_complex(value)
}

/// The series, whose terms fall from the first if |z| < k.
fn taylor<T: Number>(k: usize, z: T) -> T {
    let (mut sum, mut term) = (T::ONE, T::ONE);
    for j in 1..400 {
        term *= z.unscale(k as f64 + f64::from(j));
        sum += term;
        if term.norm1() < 1e-18 {
            break;
        }
    }
    sum.scale(inverse_factorial(k))
}

/// φ₀(z), φ₁(z), … at the price of one. The recurrence φ_k = 1/k! + z φ_{k+1} is stable upward
/// while k ≤ |z|, and downward beyond.
pub fn phis<T: Number>(z: T, values: &mut [T]) {
    let size = z.modulus_squared().sqrt();
    if !(z.real() < 700.0 && size < 1e150) {
        return values.iter_mut().enumerate().for_each(|(k, value)| *value = phi(k, z));
    }
    let last = values.len() - 1;
    let upward = last.min(size as usize);
    values[0] = z.exp();
    for k in 0..upward {
        values[k + 1] = (values[k] - T::from_real(inverse_factorial(k))) / z;
    }
    if upward < last {
        values[last] = taylor(last, z);
        for k in (upward + 1..last).rev() {
            values[k] = values[k + 1] * z + T::from_real(inverse_factorial(k));
        }
    }
}
