//! The Gray–Scott equations of Luan's Example 3.

use super::reaction::{OnGrid, Reaction};
use super::stencil::{Boundary, Stencil};
use super::{ReactionDiffusion, SIDES, grid_problem, square};
use crate::InvalidSetting;

/// u_t = 0.02Δu − uv² + 0.065(1 − u), v_t = 0.01Δv + uv² − 0.1v on the periodic square [0, 1.5)²,
/// from Gaussian pulses up to t = 2. The linear part is the diffusion.
pub struct GrayScott(ReactionDiffusion);

const FEED: f64 = 0.065;
const DECAY: f64 = 0.1;

impl GrayScott {
    pub(crate) const SIZE: usize = 150;

    /// `gray-scott`, on 150 × 150 nodes.
    pub fn new() -> Self {
        Self::with_size(Self::SIZE).expect("the standard size is valid")
    }

    /// The same on `size` × `size` nodes.
    pub fn with_size(size: usize) -> Result<Self, InvalidSetting> {
        InvalidSetting::check_size(size, SIDES)?;
        let spacing = 1.5 / size as f64;
        let weights =
            [0.02, 0.01].map(|diffusion| diffusion / (spacing * spacing)).map(|weight| (weight, weight));
        let stencil = Stencil::new(size, 2, weights.to_vec(), Boundary::Periodic);
        let pulse = |aspect: f64| {
            square(size, spacing)
                .map(move |(x, y)| (-150.0 * ((x - 0.75).powi(2) + aspect * (y - 0.75).powi(2))).exp())
        };
        let initial = pulse(1.0).map(|pulse| 1.0 - pulse).chain(pulse(2.0)).collect();
        Ok(Self(ReactionDiffusion::new(stencil, OnGrid::<_, 2, 2>(Autocatalysis), initial, 2.0)))
    }
}

grid_problem!(GrayScott);

#[derive(Clone, Copy)]
struct Autocatalysis;

impl Reaction<2> for Autocatalysis {
    #[inline(always)]
    fn rate(self, [u, v]: [f64; 2]) -> [f64; 2] {
        let conversion = u * v * v;
        [FEED * (1.0 - u) - conversion, conversion - DECAY * v]
    }

    #[inline(always)]
    fn coefficients(self, [u, v]: [f64; 2]) -> [f64; 2] {
        [v * v, 2.0 * u * v]
    }

    #[inline(always)]
    fn derivative(self, [by_u, by_v]: [f64; 2], [du, dv]: [f64; 2]) -> [f64; 2] {
        let conversion = by_u * du + by_v * dv;
        [-FEED * du - conversion, conversion - DECAY * dv]
    }
}
