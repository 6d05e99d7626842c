//! Two Schrödinger equations.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::system::{Fourier, Pointwise, Spectral};
use crate::problem::problem_from_system;
use crate::{Check, InvalidSetting};

/// iψ_t = −ψ_xx + (1/(1 + sin²x) + |ψ|²)ψ on the periodic interval [−π, π), from ψ₀ = exp(sin 2x)
/// up to t = 3: Luan's Example 2.
///
/// |ψ|²ψ has no complex derivative, and a Rosenbrock scheme needs one. So the state holds the
/// Fourier coefficients of ψ and then those of its conjugate χ, and the term is ψ²χ.
pub struct Schroedinger(Spectral<Cubic>);

impl Schroedinger {
    pub(crate) const SIZE: usize = 128;

    /// `schroedinger`, with 128 modes.
    pub fn new() -> Self {
        Self::with_size(Self::SIZE).expect("the standard size is valid")
    }

    /// The same with `size` modes.
    pub fn with_size(size: usize) -> Result<Self, InvalidSetting> {
        let fourier = Fourier::new(size, -PI, TAU)?;
        let dispersion =
            |sign: f64| fourier.wavenumbers.iter().map(move |k| Complex64::new(0.0, sign * k * k));
        Ok(Self(Spectral {
            linear: dispersion(-1.0).chain(dispersion(1.0)).collect(),
            multiplier: [vec![-1.0; size], vec![1.0; size]].concat(),
            term: Cubic { potential: fourier.nodes.iter().map(|x| 1.0 / (1.0 + x.sin().powi(2))).collect() },
            initial: fourier.analyse(|x| (2.0 * x).sin().exp()).repeat(2),
            end: 3.0,
            check: (size == Self::SIZE).then_some(Check { rms: 1.509_829_560_7, max: 1.967_791_044_7 }),
            fourier,
        }))
    }
}

problem_from_system!(
    Schroedinger,
    Complex64,
    fn conservation_error(&self, _t: f64, state: &[Complex64]) -> Option<f64> {
        Some(self.0.norm_drift(state))
    }
);

struct Cubic {
    potential: Vec<f64>,
}

impl Pointwise for Cubic {
    const REAL: bool = false;

    #[inline(always)]
    fn evaluate(&self, _: f64, u: &mut [Complex64]) {
        let (psi, chi) = u.split_at_mut(self.potential.len());
        for ((psi, chi), potential) in psi.iter_mut().zip(chi).zip(&self.potential) {
            let energy = potential + *psi * *chi;
            *psi *= energy;
            *chi *= energy;
        }
    }

    #[inline(always)]
    fn differentiate(&self, _: f64, u: &[Complex64], v: &mut [Complex64]) {
        let ((psi, chi), (dpsi, dchi)) =
            (u.split_at(self.potential.len()), v.split_at_mut(self.potential.len()));
        for (((psi, chi), (dpsi, dchi)), potential) in
            psi.iter().zip(chi).zip(dpsi.iter_mut().zip(dchi)).zip(&self.potential)
        {
            let (energy, change) = (potential + psi * chi, *dpsi * chi + psi * *dchi);
            *dpsi = energy * *dpsi + change * psi;
            *dchi = energy * *dchi + change * chi;
        }
    }
}

/// iu_t = −½u_xx + (5x² + 100x sin²t)u on the periodic interval [−10, 10), from u₀ = exp(−√10 x²/2)
/// up to t = 1: Weiner and Bruder's Laser. The state holds Fourier coefficients.
pub struct Laser(Spectral<DrivenOscillator>);

const SPRING: f64 = 10.0;
const FIELD: f64 = 100.0;

impl Laser {
    pub(crate) const SIZE: usize = 512;

    /// `laser`, with 512 modes.
    pub fn new() -> Self {
        Self::with_size(Self::SIZE).expect("the standard size is valid")
    }

    /// The same with `size` modes.
    pub fn with_size(size: usize) -> Result<Self, InvalidSetting> {
        let fourier = Fourier::new(size, -10.0, 20.0)?;
        Ok(Self(Spectral {
            linear: fourier.wavenumbers.iter().map(|k| Complex64::new(0.0, -0.5 * k * k)).collect(),
            multiplier: vec![-1.0; size],
            term: DrivenOscillator { nodes: fourier.nodes.clone() },
            initial: fourier.analyse(|x| (-0.5 * SPRING.sqrt() * x * x).exp()),
            end: 1.0,
            check: None,
            fourier,
        }))
    }
}

problem_from_system!(
    Laser,
    Complex64,
    fn conservation_error(&self, _t: f64, state: &[Complex64]) -> Option<f64> {
        Some(self.0.norm_drift(state))
    }
);

struct DrivenOscillator {
    nodes: Vec<f64>,
}

impl Pointwise for DrivenOscillator {
    const REAL: bool = false;
    const AUTONOMOUS: bool = false;

    #[inline(always)]
    fn evaluate(&self, t: f64, u: &mut [Complex64]) {
        let force = FIELD * t.sin().powi(2);
        u.iter_mut().zip(&self.nodes).for_each(|(u, x)| *u *= x * (0.5 * SPRING * x + force));
    }

    #[inline(always)]
    fn differentiate(&self, t: f64, _: &[Complex64], v: &mut [Complex64]) {
        self.evaluate(t, v);
    }

    #[inline(always)]
    fn time_derivative(&self, t: f64, u: &mut [Complex64]) {
        let rate = FIELD * (2.0 * t).sin();
        u.iter_mut().zip(&self.nodes).for_each(|(u, x)| *u *= x * rate);
    }
}
