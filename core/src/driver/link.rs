//! The link between a system and the engines, which may have to see each complex number as two reals.

use super::system::{Point, System};
use crate::engine::{Call, Config, Engines, Facts, Linear, Target};
use crate::kernels::{self, Base, as_reals, as_reals_mut};
use crate::{Error, Number, Ode};
use smallvec::SmallVec;

#[derive(Default)]
pub struct Link<T> {
    engines: Engines<T>,
    /// For a Jacobian that may be linear over the reals alone.
    on_reals: Engines<f64>,
}

fn doubled(facts: &Facts) -> Facts {
    Facts { dim: 2 * facts.dim, global_dim: 2 * facts.global_dim, widest_dim: 2 * facts.widest_dim, ..*facts }
}

impl<T: Number> Link<T> {
    pub fn start(&mut self, system: &System<T>, config: &Config) -> Result<(), Error> {
        if system.real_linear {
            self.on_reals.start(config, &doubled(&system.facts))
        } else {
            self.engines.start(config, &system.facts)
        }
    }

    pub fn is_iterative(&self, system: &System<T>) -> bool {
        !system.facts.diagonal
            && if system.real_linear { self.on_reals.is_iterative() } else { self.engines.is_iterative() }
    }

    /// Returns the outcome and the products made.
    #[inline]
    pub fn act(
        &mut self,
        system: &mut System<T>,
        ode: &Ode<'_, T>,
        at: Point<'_, T>,
        call: &Call<'_, T>,
        targets: &mut [Target<'_, T>],
    ) -> (Result<(), Error>, usize) {
        let (facts, global) = (&system.engine_facts(), &ode.global);
        if system.real_linear {
            let chain: SmallVec<[_; 12]> = call.chain.iter().map(|link| link.map(as_reals)).collect();
            let call = Call { h: call.h, factor: call.factor, chain: &chain, tolerance: call.tolerance };
            let mut reals = SmallVec::<[_; 16]>::new();
            for Target { out, base, terms, slack, .. } in targets {
                reals
                    .push(Target { slack: *slack, ..Target::new(as_reals_mut(out), base.as_reals(), terms) });
            }
            let product = &mut |x: &[f64], y: &mut [f64]| {
                system.product(ode, at, bytemuck::cast_slice(x), bytemuck::cast_slice_mut(y))
            };
            self.on_reals.act(Linear::new(product, None, &doubled(facts), global), &call, &mut reals)
        } else if facts.diagonal {
            system.with_diagonal(ode, |diagonal| {
                let entries = diagonal.unwrap_or_default();
                let product = &mut |x: &[T], y: &mut [T]| kernels::hadamard(y, Base::Zero, &[[entries, x]]);
                self.engines.act(Linear::new(product, diagonal, facts, global), call, targets)
            })
        } else {
            let product = &mut |x: &[T], y: &mut [T]| system.product(ode, at, x, y);
            self.engines.act(Linear::new(product, None, facts, global), call, targets)
        }
    }
}
