//! Weiner and Bruder's two Brusselators.

use super::reaction::{OnGrid, Reaction};
use super::stencil::{Boundary, Stencil};
use super::system::Source;
use super::{ReactionDiffusion, SIDES, grid_problem, square};
use crate::{Check, InvalidSetting};

/// u_t = 1 + u²v − (B + 1)u + αΔu + f, v_t = Bu − u²v + αΔv on the unit square, with Neumann boundaries.
pub struct Brusselator(ReactionDiffusion);

impl Brusselator {
    pub(crate) const SIZE: usize = 100;
    pub(crate) const FORCED_SIZE: usize = 128;

    /// `brusselator`: B = 3, α = 0.02 and f = 0 on 100 × 100 nodes, up to t = 1.
    pub fn new() -> Self {
        Self::with_size(Self::SIZE).expect("the standard size is valid")
    }

    /// `brusselator` on `size` × `size` nodes, the boundary included.
    pub fn with_size(size: usize) -> Result<Self, InvalidSetting> {
        let mut system = system(size, 3.0, 0.02, 1.0, |y| 0.5 + y, |x| 1.0 + 5.0 * x)?;
        system.check = (size == Self::SIZE).then_some(Check { rms: 2.099_524_918_2, max: 3.722_988_664_3 });
        Ok(Self(system))
    }

    /// `brusselator-forced`: B = 3.4 and α = 0.1 on 128 × 128 nodes, up to t = 11.5. From t = 1.1
    /// on, f = 5 within 0.1 of (0.3, 0.6).
    pub fn forced() -> Self {
        Self::forced_with_size(Self::FORCED_SIZE).expect("the standard size is valid")
    }

    /// `brusselator-forced` on `size` × `size` nodes, the boundary included.
    pub fn forced_with_size(size: usize) -> Result<Self, InvalidSetting> {
        let hump = |x: f64| x * (1.0 - x).max(0.0).powf(1.5);
        let mut system = system(size, 3.4, 0.1, 11.5, |y| 22.0 * hump(y), |x| 27.0 * hump(x))?;
        // In tenths of a cell, so that rounding does not decide about nodes on the circle.
        let cells = size - 1;
        let offset = |i: usize, tenths: usize| (10 * i).abs_diff(tenths * cells).pow(2);
        let nodes =
            (0..size * size).filter(|node| offset(node % size, 3) + offset(node / size, 6) <= cells * cells);
        system.source = Some(Source { start: 1.1, strength: 5.0, nodes: nodes.collect() });
        Ok(Self(system))
    }
}

grid_problem!(Brusselator);

fn system(
    size: usize,
    b: f64,
    alpha: f64,
    end: f64,
    u_of_y: impl Fn(f64) -> f64,
    v_of_x: impl Fn(f64) -> f64,
) -> Result<ReactionDiffusion, InvalidSetting> {
    InvalidSetting::check_size(size, SIDES)?;
    let cells = (size - 1) as f64;
    let weight = alpha * cells * cells;
    let stencil = Stencil::new(size, 2, vec![(weight, weight); 2], Boundary::Neumann);
    let nodes = square(size, 1.0 / cells);
    let initial = nodes.clone().map(|(_, y)| u_of_y(y)).chain(nodes.map(|(x, _)| v_of_x(x)));
    Ok(ReactionDiffusion::new(stencil, OnGrid::<_, 2, 2>(Trimolecular { b }), initial.collect(), end))
}

#[derive(Clone, Copy)]
struct Trimolecular {
    b: f64,
}

impl Reaction<2> for Trimolecular {
    #[inline(always)]
    fn rate(self, [u, v]: [f64; 2]) -> [f64; 2] {
        let exchange = u * (self.b - u * v);
        [1.0 - u - exchange, exchange]
    }

    #[inline(always)]
    fn coefficients(self, [u, v]: [f64; 2]) -> [f64; 2] {
        [self.b - 2.0 * u * v, u * u]
    }

    #[inline(always)]
    fn derivative(self, [by_u, by_v]: [f64; 2], [du, dv]: [f64; 2]) -> [f64; 2] {
        let exchange = by_u * du - by_v * dv;
        [-du - exchange, exchange]
    }
}
