//! Caliari and Ostermann's advection–diffusion–reaction equation (5.4).

use super::reaction::{OnGrid, Reaction};
use super::stencil::{Boundary, Stencil};
use super::{ReactionDiffusion, SIDES, grid_problem, square};
use crate::{Check, InvalidSetting};

/// u_t = εΔu − α(u_x + u_y) + ρu(u − ½)(1 − u) on the unit square, with Neumann boundaries and
/// u₀ = 0.3 + 256 (x(1 − x) y(1 − y))².
pub struct Adr(ReactionDiffusion);

/// The size and parameters of [`Adr`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AdrSettings {
    /// Nodes along each axis, the boundary included.
    pub size: usize,
    /// The diffusion coefficient ε.
    pub epsilon: f64,
    /// The velocity α.
    pub alpha: f64,
    /// The reaction rate ρ.
    pub rho: f64,
    /// The end time.
    pub end: f64,
}

impl AdrSettings {
    /// `adr`.
    pub const STANDARD: Self = Self { size: 201, epsilon: 0.1, alpha: -1.0, rho: 1.0, end: 0.3 };
    /// `adr-reactive`.
    pub const REACTIVE: Self = Self { rho: 100.0, ..Self::STANDARD };
    /// `adr-advective`. It ends early, because by t = 0.3 the solution is constant.
    pub const ADVECTIVE: Self = Self { alpha: -10.0, end: 0.05, ..Self::STANDARD };
}

const CHECKS: [(AdrSettings, Check); 3] = [
    (AdrSettings::STANDARD, Check { rms: 0.509_791_607_9, max: 0.791_959_937_0 }),
    (AdrSettings::REACTIVE, Check { rms: 0.471_049_390_3, max: 0.999_906_310_8 }),
    (AdrSettings::ADVECTIVE, Check { rms: 0.407_578_957_0, max: 1.151_542_884_8 }),
];

impl Adr {
    /// `adr`.
    pub fn new() -> Self {
        Self::build(AdrSettings::STANDARD)
    }

    /// `adr-reactive`.
    pub fn reactive() -> Self {
        Self::build(AdrSettings::REACTIVE)
    }

    /// `adr-advective`.
    pub fn advective() -> Self {
        Self::build(AdrSettings::ADVECTIVE)
    }

    /// `adr` on `size` × `size` nodes.
    pub fn with_size(size: usize) -> Result<Self, InvalidSetting> {
        Self::with(AdrSettings { size, ..AdrSettings::STANDARD })
    }

    /// Any size and parameters.
    pub fn with(settings: AdrSettings) -> Result<Self, InvalidSetting> {
        let AdrSettings { size, epsilon, alpha, rho, end } = settings;
        InvalidSetting::check_size(size, SIDES)?;
        InvalidSetting::unless(
            epsilon.is_finite() && epsilon >= 0.0,
            "epsilon",
            epsilon,
            "finite and at least 0",
        )?;
        InvalidSetting::unless(alpha.is_finite(), "alpha", alpha, "finite")?;
        InvalidSetting::unless(rho.is_finite(), "rho", rho, "finite")?;
        InvalidSetting::unless(end.is_finite() && end > 0.0, "the end time", end, "finite and positive")?;
        Ok(Self::build(settings))
    }

    fn build(settings: AdrSettings) -> Self {
        let AdrSettings { size, epsilon, alpha, rho, end } = settings;
        let cells = (size - 1) as f64;
        let (diffusion, advection) = (epsilon * cells * cells, 0.5 * alpha * cells);
        let stencil =
            Stencil::new(size, 2, vec![(diffusion + advection, diffusion - advection)], Boundary::Neumann);
        let initial =
            square(size, 1.0 / cells).map(|(x, y)| 0.3 + 256.0 * (x * (1.0 - x) * y * (1.0 - y)).powi(2));
        let mut system =
            ReactionDiffusion::new(stencil, OnGrid::<_, 1, 2>(Bistable { rho }), initial.collect(), end);
        system.check = CHECKS.into_iter().find(|(known, _)| *known == settings).map(|(_, check)| check);
        Self(system)
    }
}

grid_problem!(Adr);

#[derive(Clone, Copy)]
struct Bistable {
    rho: f64,
}

impl Reaction<1> for Bistable {
    #[inline(always)]
    fn rate(self, [u]: [f64; 1]) -> [f64; 1] {
        [self.rho * u * (u - 0.5) * (1.0 - u)]
    }

    #[inline(always)]
    fn coefficients(self, [u]: [f64; 1]) -> [f64; 1] {
        [3.0 * self.rho * u * (1.0 - u) - 0.5 * self.rho]
    }

    #[inline(always)]
    fn derivative(self, [slope]: [f64; 1], [v]: [f64; 1]) -> [f64; 1] {
        [slope * v]
    }
}
