//! A pointwise reaction, and the loops that are compiled for it.

use super::stencil::{Input, Stencil, Wall};

/// The reaction of `C` species (one or two) at one node. Implementations are `#[inline(always)]`.
pub(super) trait Reaction<const C: usize>: Copy + Send + Sync + 'static {
    fn rate(self, u: [f64; C]) -> [f64; C];

    /// All that [`Self::derivative`] needs to know of `u`.
    fn coefficients(self, u: [f64; C]) -> [f64; C];

    /// The derivative of the rate in the direction `v`.
    fn derivative(self, coefficients: [f64; C], v: [f64; C]) -> [f64; C];
}

/// A reaction's loops over a whole grid.
pub(super) trait Kernels: Send + Sync {
    fn rhs(&self, stencil: &Stencil, u: &[f64], du: &mut [f64]);
    fn transport(&self, stencil: &Stencil, x: &[f64], y: &mut [f64]);
    fn rate(&self, stencil: &Stencil, u: &[f64], g: &mut [f64]);
    fn coefficients(&self, stencil: &Stencil, u: &[f64], coefficients: &mut [f64]);
    fn product_from_coefficients(&self, stencil: &Stencil, coefficients: &[f64], v: &[f64], jv: &mut [f64]);
    fn product_from_state(&self, stencil: &Stencil, u: &[f64], v: &[f64], jv: &mut [f64]);
    fn block(&self, coefficients: &[f64], node: usize) -> [[f64; 2]; 2];
}

/// A reaction of `C` species on a grid of `D` axes.
pub(super) struct OnGrid<R, const C: usize, const D: usize>(pub R);

impl<R: Reaction<C>, const C: usize, const D: usize> Kernels for OnGrid<R, C, D> {
    fn rhs(&self, stencil: &Stencil, u: &[f64], du: &mut [f64]) {
        let reaction = self.0;
        stencil.sweep::<C, D>(
            Input { x: u, extra: u, wall: Wall::One },
            du,
            #[inline(always)]
            move |u, _| reaction.rate(u),
        );
    }

    fn transport(&self, stencil: &Stencil, x: &[f64], y: &mut [f64]) {
        // Adding −0 changes nothing, so it compiles to nothing.
        stencil.sweep::<C, D>(Input { x, extra: x, wall: Wall::Zero }, y, |_, _| [-0.0; C]);
    }

    fn rate(&self, stencil: &Stencil, u: &[f64], g: &mut [f64]) {
        let reaction = self.0;
        stencil.map(
            u,
            g,
            #[inline(always)]
            move |u| reaction.rate(u),
        );
    }

    fn coefficients(&self, stencil: &Stencil, u: &[f64], coefficients: &mut [f64]) {
        let reaction = self.0;
        stencil.map(
            u,
            coefficients,
            #[inline(always)]
            move |u| reaction.coefficients(u),
        );
    }

    fn product_from_coefficients(&self, stencil: &Stencil, coefficients: &[f64], v: &[f64], jv: &mut [f64]) {
        let reaction = self.0;
        stencil.sweep::<C, D>(
            Input { x: v, extra: coefficients, wall: Wall::Zero },
            jv,
            #[inline(always)]
            move |v, coefficients| reaction.derivative(coefficients, v),
        );
    }

    fn product_from_state(&self, stencil: &Stencil, u: &[f64], v: &[f64], jv: &mut [f64]) {
        let reaction = self.0;
        stencil.sweep::<C, D>(
            Input { x: v, extra: u, wall: Wall::Zero },
            jv,
            #[inline(always)]
            move |v, u| reaction.derivative(reaction.coefficients(u), v),
        );
    }

    fn block(&self, coefficients: &[f64], node: usize) -> [[f64; 2]; 2] {
        let nodes = coefficients.len() / C;
        let coefficients = std::array::from_fn(|c| coefficients[c * nodes + node]);
        let mut block = [[0.0; 2]; 2];
        for j in 0..C {
            let column = self.0.derivative(coefficients, std::array::from_fn(|c| f64::from(c == j)));
            for (row, entry) in block.iter_mut().zip(column) {
                row[j] = entry;
            }
        }
        block
    }
}
