//! A linearisation as the engines see it, which may be with each complex number as two reals.

use super::Linearisation;
use super::scaling::Scaling;
use super::shifted::Shifted;
use super::tangent::Tangent;
use crate::engine::{
    self, Call, Config, Coordinates, Facts, Inquiry, Kind, Linearised, Shift, ShiftFailure, Target, Work,
};
use crate::factor::Cost;
use crate::kernels::{as_reals, as_reals_mut};
use crate::operator::Strips;
use crate::{Error, Number, Ode};
use bytemuck::{cast_slice, cast_slice_mut};
use smallvec::SmallVec;

/// Acts on vectors of `S`, which is `T` itself or `f64`.
pub struct View<'a, 'o, T, S> {
    tangent: &'a mut Tangent<T>,
    scaling: &'a mut Scaling<T>,
    shifted: &'a mut Shifted<S>,
    ode: &'a Ode<'o, T>,
}

impl<T: Number, S: Number> Linearised<S> for View<'_, '_, T, S> {
    #[inline]
    fn begin(&mut self, coordinates: Coordinates) -> Facts {
        self.tangent.settle(self.ode);
        let spread = self.scaling.choose(coordinates, self.tangent, self.ode);
        let (facts, width) = (&self.tangent.facts, size_of::<T>() / size_of::<S>());
        let is_plain = !self.scaling.is_active() && self.ode.mass.is_none();
        Facts {
            dim: width * facts.dim,
            global_dim: width * facts.global_dim,
            widest_dim: width * facts.widest_dim,
            hermitian: facts.hermitian && (is_plain || self.scaling.uses_mass()),
            spectrum: facts.spectrum.filter(|_| self.ode.mass.is_none()),
            scaled: self.scaling.is_active(),
            tiled: facts.tiled && is_plain,
            spread,
            ..*facts
        }
    }

    fn multiply(&mut self, x: &[S], y: &mut [S]) {
        self.scaling.multiply(self.tangent, self.ode, cast_slice(x), cast_slice_mut(y));
    }

    fn diagonal(&self) -> Option<&[S]> {
        self.tangent.diagonal().map(cast_slice)
    }

    fn with_strips(&mut self, show: &mut dyn FnMut(&[Strips<'_>])) {
        self.tangent.with_strips(self.ode, show);
    }

    fn is_halted(&mut self) -> bool {
        self.tangent.system.is_halted(self.ode)
    }

    fn enter(&mut self, x: &mut [S]) {
        self.scaling.enter(self.tangent, cast_slice_mut(x));
    }

    fn leave(&mut self, x: &mut [S]) {
        self.scaling.leave(self.tangent, cast_slice_mut(x));
    }

    /// An engine may be at work in the old coordinates, so those that are in use stay.
    fn symmetrise(&mut self) -> bool {
        let applies =
            size_of::<S>() == size_of::<T>() && self.ode.mass.is_none() && !self.ode.global.is_distributed();
        if applies && !self.scaling.is_active() && self.shifted.gather(self.tangent, self.ode, 0) == Ok(true)
        {
            self.scaling.symmetric_spread = self.shifted.pencil.symmetrise(&mut self.scaling.symmetric);
        }
        self.scaling.symmetric_spread.is_some()
    }

    fn offer(&mut self, inquiry: Inquiry) -> Result<Option<Cost>, Error> {
        self.shifted.offer(self.tangent, self.ode, inquiry)
    }

    fn shift(&self) -> Option<Shift> {
        self.shifted.shift(self.tangent.revision())
    }

    fn set_shift(&mut self, gamma: f64, max_bytes: usize) -> Result<Shift, ShiftFailure> {
        let shift = self.shifted.set_shift(self.tangent, self.ode, gamma, max_bytes);
        self.tangent.settle(self.ode);
        shift
    }

    fn solve(&mut self, b: &[S], x: &mut [S]) {
        x.copy_from_slice(b);
        self.leave(x);
        self.shifted.solve(self.tangent, self.ode, x);
        self.enter(x);
    }

    fn correct(&mut self, b: &[S], x: &[S], correction: &mut [S]) {
        correction.copy_from_slice(b);
        self.leave(correction);
        let x = self.scaling.outside(self.tangent, cast_slice(x));
        self.shifted.correct(self.tangent, self.ode, correction, cast_slice(x));
        self.enter(correction);
    }
}

impl<T: Number> Linearisation<T> {
    fn view<'a, 'o>(&'a mut self, ode: &'a Ode<'o, T>) -> View<'a, 'o, T, T> {
        View { tangent: &mut self.tangent, scaling: &mut self.scaling, shifted: &mut self.shifted, ode }
    }

    fn view_on_reals<'a, 'o>(&'a mut self, ode: &'a Ode<'o, T>) -> View<'a, 'o, T, f64> {
        View { tangent: &mut self.tangent, scaling: &mut self.scaling, shifted: &mut self.shifted_reals, ode }
    }
}

/// The engines of a solve, for whichever field its operator is linear over.
#[derive(Default)]
pub struct Engines<T> {
    own: engine::Engines<T>,
    on_reals: engine::Engines<f64>,
    is_on_reals: bool,
}

impl<T: Number> Engines<T> {
    pub fn start(
        &mut self,
        linearisation: &mut Linearisation<T>,
        ode: &Ode<'_, T>,
        config: &Config,
    ) -> Result<(), Error> {
        self.is_on_reals = linearisation.tangent.is_real_linear();
        if self.is_on_reals {
            self.on_reals.start(config, &linearisation.view_on_reals(ode).begin(Coordinates::Plain))
        } else {
            self.own.start(config, &linearisation.view(ode).begin(Coordinates::Plain))
        }
    }

    /// The engine that served the latest call, or is expected to serve the first.
    pub fn latest(&self) -> Kind {
        if self.is_on_reals { self.on_reals.latest() } else { self.own.latest() }
    }

    #[inline]
    pub fn act(
        &mut self,
        linearisation: &mut Linearisation<T>,
        ode: &Ode<'_, T>,
        call: &Call<'_, T>,
        targets: &mut [Target<'_, T>],
        work: &mut Work,
    ) -> Result<(), Error> {
        if !self.is_on_reals {
            return self.own.act(&mut linearisation.view(ode), &ode.global, call, targets, work);
        }
        let chain: SmallVec<[_; 12]> = call.chain.iter().map(|w| w.map(as_reals)).collect();
        let Call { h, factor, tolerance, position, .. } = *call;
        let mut reals = SmallVec::<[_; 16]>::new();
        for Target { out, base, terms, slack, .. } in targets {
            reals.push(Target { slack: *slack, ..Target::new(as_reals_mut(out), base.as_reals(), terms) });
        }
        let call = Call { h, factor, chain: &chain, tolerance, position };
        self.on_reals.act(&mut linearisation.view_on_reals(ode), &ode.global, &call, &mut reals, work)
    }
}
