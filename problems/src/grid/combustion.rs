//! Weiner and Bruder's combustion problem (4.2).

use super::reaction::{OnGrid, Reaction};
use super::stencil::{Boundary, Stencil};
use super::{ReactionDiffusion, grid_problem};
use crate::InvalidSetting;
use crate::elementary::exp;

/// c_t = Δc − Dc e^(−δ/T), L T_t = ΔT + Dc e^(−δ/T) on the unit cube, up to t = 0.3, with L = 0.9,
/// δ = 20 and D = 5e^δ/δ. The faces through the origin are insulated; c = T = 1 on the others and
/// at the start.
///
/// After ignition the reaction is about as stiff as the diffusion, so no linear part is split off.
pub struct Combustion(ReactionDiffusion);

const LEWIS: f64 = 0.9;
const DELTA: f64 = 20.0;

impl Combustion {
    pub(crate) const SIZE: usize = 40;

    /// `combustion`, on 40³ nodes.
    pub fn new() -> Self {
        Self::with_size(Self::SIZE).expect("the standard size is valid")
    }

    /// The same on M³ nodes at (i − ½)/(M + ½), for M = `size`. M = 80 gives 1,024,000 unknowns.
    pub fn with_size(size: usize) -> Result<Self, InvalidSetting> {
        InvalidSetting::check_size(size, 3..=256)?;
        let weight = (size as f64 + 0.5).powi(2);
        let weights = vec![(weight, weight), (weight / LEWIS, weight / LEWIS)];
        let stencil = Stencil::new(size, 3, weights, Boundary::NeumannDirichlet);
        let initial = vec![1.0; stencil.unknowns()];
        Ok(Self(ReactionDiffusion::new(stencil, OnGrid::<_, 2, 3>(Arrhenius), initial, 0.3)))
    }
}

grid_problem!(Combustion);

#[derive(Clone, Copy)]
struct Arrhenius;

/// D e^(−δ/T).
#[inline(always)]
fn rate_constant(inverse_temperature: f64) -> f64 {
    5.0 / DELTA * exp(DELTA - DELTA * inverse_temperature)
}

impl Reaction<2> for Arrhenius {
    #[inline(always)]
    fn rate(self, [c, temperature]: [f64; 2]) -> [f64; 2] {
        let burning = c * rate_constant(1.0 / temperature);
        [-burning, burning * (1.0 / LEWIS)]
    }

    #[inline(always)]
    fn coefficients(self, [c, temperature]: [f64; 2]) -> [f64; 2] {
        let inverse = 1.0 / temperature;
        let k = rate_constant(inverse);
        [k, k * (c * DELTA * inverse * inverse)]
    }

    #[inline(always)]
    fn derivative(self, [by_c, by_temperature]: [f64; 2], [dc, dt]: [f64; 2]) -> [f64; 2] {
        let burning = by_c * dc + by_temperature * dt;
        [-burning, burning * (1.0 / LEWIS)]
    }
}
