//! Two equations with Burgers' nonlinearity (u²)_x.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::system::{Fourier, Pointwise, Spectral};
use crate::problem::problem_from_system;
use crate::{Check, InvalidSetting};

struct Square;

impl Pointwise for Square {
    const REAL: bool = true;

    #[inline(always)]
    fn evaluate(&self, _: f64, u: &mut [Complex64]) {
        u.iter_mut().for_each(|u| *u *= *u);
    }

    #[inline(always)]
    fn differentiate(&self, _: f64, u: &[Complex64], v: &mut [Complex64]) {
        v.iter_mut().zip(u).for_each(|(v, u)| *v *= 2.0 * u);
    }
}

/// u_t + u_xxx + 3(u²)_x = 0 on the periodic interval [−25, 25), up to t = 1, from Donev's notes.
///
/// The solution is the soliton (c/2) sech²(√c (x − ct)/2) with c = 2. From 256 modes on it also
/// solves the discrete system, to about 1e-13. The state holds Fourier coefficients.
pub struct Kdv(Spectral<Square>);

impl Kdv {
    pub(crate) const SIZE: usize = 256;
    const LENGTH: f64 = 50.0;
    const SPEED: f64 = 2.0;

    /// `kdv`, with 256 modes.
    pub fn new() -> Self {
        Self::with_size(Self::SIZE).expect("the standard size is valid")
    }

    /// The same with `size` modes.
    pub fn with_size(size: usize) -> Result<Self, InvalidSetting> {
        let fourier = Fourier::new(size, -0.5 * Self::LENGTH, Self::LENGTH)?;
        Ok(Self(Spectral {
            linear: fourier.odd_wavenumbers().map(|k| Complex64::new(0.0, k.powi(3))).collect(),
            multiplier: fourier.odd_wavenumbers().map(|k| -3.0 * k).collect(),
            term: Square,
            initial: Self::soliton(&fourier, 0.0),
            end: 1.0,
            check: None,
            fourier,
        }))
    }

    fn soliton(fourier: &Fourier, t: f64) -> Vec<Complex64> {
        fourier.analyse(|x| {
            let distance =
                (x - Self::SPEED * t + 0.5 * Self::LENGTH).rem_euclid(Self::LENGTH) - 0.5 * Self::LENGTH;
            0.5 * Self::SPEED / (0.5 * Self::SPEED.sqrt() * distance).cosh().powi(2)
        })
    }
}

problem_from_system!(
    Kdv,
    Complex64,
    fn exact_state(&self, t: f64) -> Option<Vec<Complex64>> {
        // Fewer modes do not resolve the soliton, and their error would pass for the integrator's.
        (self.0.initial.len() >= Self::SIZE).then(|| Self::soliton(&self.0.fourier, t))
    }
);

/// u_t = −uu_x − u_xx − u_xxxx on the periodic interval [0, 32π), from u₀ = cos(x/16)(1 + sin(x/16))
/// up to t = 30. The state holds Fourier coefficients.
pub struct KuramotoSivashinsky(Spectral<Square>);

impl KuramotoSivashinsky {
    pub(crate) const SIZE: usize = 128;

    /// `kuramoto-sivashinsky`, with 128 modes.
    pub fn new() -> Self {
        Self::with_size(Self::SIZE).expect("the standard size is valid")
    }

    /// The same with `size` modes.
    pub fn with_size(size: usize) -> Result<Self, InvalidSetting> {
        let fourier = Fourier::new(size, 0.0, 32.0 * PI)?;
        Ok(Self(Spectral {
            linear: fourier.wavenumbers.iter().map(|k| Complex64::from(k * k - k.powi(4))).collect(),
            multiplier: fourier.odd_wavenumbers().map(|k| -0.5 * k).collect(),
            term: Square,
            initial: fourier.analyse(|x| (x / 16.0).cos() * (1.0 + (x / 16.0).sin())),
            end: 30.0,
            check: (size == Self::SIZE).then_some(Check { rms: 0.498_136_339_4, max: 1.479_094_363_6 }),
            fourier,
        }))
    }

    /// The diagonal of the linear part.
    pub fn linear_part(&self) -> &[Complex64] {
        &self.0.linear
    }
}

problem_from_system!(KuramotoSivashinsky, Complex64);
