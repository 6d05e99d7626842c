//! Solves with M − γJ: the user's own if there is one, and otherwise a factorisation of the entries.

use super::mesh;
use super::pencil::Pencil;
use super::system::System;
use super::tangent::{Source, Tangent};
use crate::engine::{Inquiry, Shift, ShiftFailure};
use crate::factor::{Cost, Factorisation, Failure, Uses};
use crate::kernels::{self, scatter};
use crate::memory::release_if_large;
use crate::{Error, Number, Ode};
use bytemuck::{cast_slice, cast_slice_mut};

/// Gathering the entries and looking them over, for each entry, in the units of [`Cost`].
const GATHER: f64 = 8.0;
/// The user's solve is taken to cost as much as so many products, as a pair of transforms or a multigrid cycle does.
const PRODUCTS_PER_SOLVE: f64 = 8.0;
/// Assembling a Jacobian from products takes about so many of them.
const PRODUCTS_PER_ASSEMBLY: f64 = 20.0;
/// In a large system, a matrix would double the memory. One is probed for only to save so many products a step.
const LARGE_SAVING: usize = 1000;
/// A shift serves times of about this many times its size.
const TIME_PER_SHIFT: f64 = 8.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum Provider {
    #[default]
    Unknown,
    User,
    Factors,
}

/// On vectors of `S`: those of the state, or their reals.
#[derive(Default)]
pub struct Shifted<S> {
    provider: Provider,
    pub pencil: Pencil<S>,
    /// The revision of the tangent that the pencil holds.
    gathered: Option<u64>,
    is_analysed: bool,
    factorisation: Factorisation<S>,
    /// With the revision that it is for.
    shift: Option<(Shift, u64)>,
    pub factorisations: usize,
    values: Vec<S>,
    scratch: [Vec<S>; 2],
}

fn unavailable() -> ShiftFailure {
    let reason = "the rational engine needs the operator's entries, or its `solve_shifted`. Entries are probed for only \
                  on one process, without `matrix_free`, and where couplings are local or the system is small. A \
                  Rosenbrock scheme on A u + g cannot use the solve of A; a Runge–Kutta scheme can. `Auto` needs neither";
    ShiftFailure::Other(Error::invalid("engine", reason))
}

impl<S> Shifted<S> {
    pub fn reset(&mut self) {
        self.factorisations = 0;
        self.forget_operator();
    }

    pub fn forget_operator(&mut self) {
        (self.provider, self.gathered, self.shift) = (Provider::Unknown, None, None);
    }

    pub fn shift(&self, revision: u64) -> Option<Shift> {
        self.shift.filter(|shift| shift.1 == revision).map(|shift| shift.0)
    }
}

impl<S: Number> Shifted<S> {
    /// Brings the pencil up to date, if there are entries that are worth so many products a step.
    pub fn gather<T: Number>(
        &mut self,
        tangent: &mut Tangent<T>,
        ode: &Ode<'_, T>,
        products: usize,
    ) -> Result<bool, Error> {
        if self.gathered == Some(tangent.revision()) {
            return Ok(true);
        } else if !tangent.provide_entries(ode, products)? {
            return Ok(false);
        } else if self.gathered.is_none() {
            self.pencil.clear();
            self.factorisation.expect(if tangent.source == Source::LinearPart {
                Uses::Few
            } else {
                Uses::Many
            });
        }
        let mut is_gathered = false;
        tangent.with_strips(ode, &mut |parts| is_gathered = self.pencil.gather_again(parts));
        let dim = tangent.facts.dim * size_of::<T>() / size_of::<S>();
        let mass = |visit: &mut dyn FnMut(usize, usize, S)| tangent.mass_entries(visit);
        let entries = |visit: &mut dyn FnMut(usize, usize, S)| tangent.entries(ode, visit);
        let grows = !is_gathered && self.pencil.gather(dim, &entries, ode.mass.is_some().then_some(&mass));
        (self.gathered, self.is_analysed) = (Some(tangent.revision()), self.is_analysed && !grows);
        Ok(true)
    }

    /// Asks the user's operator for a solve, once.
    fn find_provider<T: Number>(
        &mut self,
        tangent: &mut Tangent<T>,
        ode: &Ode<'_, T>,
        gamma: f64,
    ) -> Provider {
        if self.provider == Provider::Unknown {
            let ([b, x], dim) = (&mut self.scratch, tangent.facts.dim * size_of::<T>() / size_of::<S>());
            b.resize(dim, S::ZERO);
            x.resize(dim, S::ZERO);
            scatter(b);
            let solves = tangent.solve_shifted(ode, gamma, cast_slice(b), cast_slice_mut(x));
            self.provider = if ode.global.any(!solves) { Provider::Factors } else { Provider::User };
            self.scratch.iter_mut().filter(|_| self.provider == Provider::Factors).for_each(release_if_large);
        }
        self.provider
    }

    fn analyse(&mut self) {
        if !std::mem::replace(&mut self.is_analysed, true) {
            self.factorisation.analyse(self.pencil.pattern.structure());
        }
    }

    fn guess_from_strips<T: Number>(tangent: &mut Tangent<T>, ode: &Ode<'_, T>) -> Option<Cost> {
        let (dim, mut guess) = (tangent.facts.dim * size_of::<T>() / size_of::<S>(), None);
        tangent.with_strips(ode, &mut |parts| {
            let entries = parts.iter().map(|part| part.tiling.slots()).max().filter(|_| ode.mass.is_none());
            guess = entries.and_then(|entries| {
                let cost = mesh::guess::<S>(parts, dim, entries)?;
                Some(Cost { factorise: cost.factorise + GATHER * entries as f64, ..cost })
            });
        });
        guess
    }

    pub fn offer<T: Number>(
        &mut self,
        tangent: &mut Tangent<T>,
        ode: &Ode<'_, T>,
        inquiry: Inquiry,
    ) -> Result<Option<Cost>, Error> {
        let product = tangent.facts.product_cost;
        if self.find_provider(tangent, ode, inquiry.gamma) == Provider::User {
            return Ok(Some(Cost { bytes: 0, factorise: 0.0, solve: PRODUCTS_PER_SOLVE * product }));
        } else if !inquiry.analyse
            && let Some(cost) = Self::guess_from_strips(tangent, ode)
        {
            return Ok(Some(cost));
        }
        let is_frugal = tangent.facts.is_large() && !tangent.facts.stored && inquiry.products < LARGE_SAVING;
        if is_frugal || !self.gather(tangent, ode, inquiry.products)? {
            return Ok(None);
        }
        let cost = if inquiry.analyse {
            self.analyse();
            self.factorisation.cost(self.pencil.portrait(0.0).hermitian)
        } else {
            self.factorisation.guess(self.pencil.pattern.structure())
        };
        let assembly = if tangent.assembles_on_demand(ode) { PRODUCTS_PER_ASSEMBLY * product } else { 0.0 };
        let mut all = [
            cost.bytes as f64,
            cost.factorise + assembly + GATHER * self.pencil.pattern.entries() as f64,
            cost.solve,
        ];
        ode.global.max(&mut all);
        Ok(Some(Cost { bytes: all[0] as usize, factorise: all[1], solve: all[2] }))
    }

    pub fn set_shift<T: Number>(
        &mut self,
        tangent: &mut Tangent<T>,
        ode: &Ode<'_, T>,
        gamma: f64,
        max_bytes: usize,
    ) -> Result<Shift, ShiftFailure> {
        self.shift = None;
        let shift = if self.find_provider(tangent, ode, gamma) == Provider::User {
            let facts = &tangent.facts;
            let frequency = facts.spectrum.map(|bounds| bounds.im[0].abs().max(bounds.im[1].abs()));
            Shift {
                gamma,
                stiffness: f64::INFINITY,
                frequency: frequency.filter(|_| ode.mass.is_none()).unwrap_or(0.0),
                may_oscillate: !facts.hermitian && frequency != Some(0.0),
                solve_cost: PRODUCTS_PER_SOLVE * facts.product_cost,
            }
        } else if self.gather(tangent, ode, usize::MAX).map_err(ShiftFailure::Other)? {
            self.factorise(&mut tangent.system, ode, gamma, max_bytes)?
        } else if tangent.has_left_domain() {
            return Err(ShiftFailure::Other(Error::NonFinite { quantity: "the Jacobian" }));
        } else {
            return Err(unavailable());
        };
        self.shift = Some((shift, tangent.revision()));
        Ok(shift)
    }

    fn factorise<T: Number>(
        &mut self,
        system: &mut System<T>,
        ode: &Ode<'_, T>,
        gamma: f64,
        max_bytes: usize,
    ) -> Result<Shift, ShiftFailure> {
        let portrait = self.pencil.portrait(TIME_PER_SHIFT * gamma.abs());
        self.analyse();
        self.pencil.shifted(gamma, &mut self.values);
        let outcome = self.factorisation.factorise_unless(
            self.pencil.pattern.structure(),
            &self.values,
            portrait.hermitian,
            max_bytes,
            &mut || system.is_halted(ode),
        );
        self.factorisations += 1;
        // A halt passes for a NaN, as everywhere, until the sentry gives its verdict.
        let is_finite = outcome.is_ok()
            || !system.sentry.is_halted() && self.values.iter().all(|value| value.is_finite());
        let flags =
            [!is_finite, matches!(outcome, Err(Failure::TooLarge)), outcome.is_err(), portrait.may_oscillate]
                .map(f64::from);
        let solve = self.factorisation.cost(portrait.hermitian).solve;
        let mut all = [flags[0], flags[1], flags[2], flags[3], portrait.norm, portrait.frequency, solve];
        ode.global.max(&mut all);
        match all {
            [1.0, ..] => Err(ShiftFailure::Other(Error::NonFinite { quantity: "an entry of the operator" })),
            [_, 1.0, ..] => Err(ShiftFailure::Other(Error::MemoryLimit { max_memory: max_bytes })),
            [_, _, 1.0, ..] => Err(ShiftFailure::Singular),
            [_, _, _, may_oscillate, norm, frequency, solve_cost] => {
                let stiffness = (gamma.abs() * norm).min(f64::MAX);
                Ok(Shift { gamma, stiffness, frequency, may_oscillate: may_oscillate > 0.0, solve_cost })
            }
        }
    }

    /// x ← (M − γJ)⁻¹ x.
    fn invert<T: Number>(&mut self, tangent: &mut Tangent<T>, ode: &Ode<'_, T>, x: &mut [S]) {
        tangent.system.poll(ode);
        if let (Provider::User, Some((shift, _))) = (self.provider, self.shift) {
            let b = &mut self.scratch[1];
            x.clone_into(b);
            if !tangent.solve_shifted(ode, shift.gamma, cast_slice(b), cast_slice_mut(x)) {
                x.fill(S::from_real(f64::NAN));
            }
        } else {
            self.factorisation.solve(x);
        }
        tangent.system.sentry.spoil(x);
    }

    /// x ← M x.
    fn weigh<T: Number>(&mut self, tangent: &Tangent<T>, ode: &Ode<'_, T>, x: &mut [S]) {
        if let Some(m) = &ode.mass {
            x.clone_into(&mut self.scratch[0]);
            tangent.system.mass.multiply(&**m, cast_slice(&self.scratch[0]), cast_slice_mut(x));
        }
    }

    /// x ← (I − γM⁻¹J)⁻¹ x.
    pub fn solve<T: Number>(&mut self, tangent: &mut Tangent<T>, ode: &Ode<'_, T>, x: &mut [S]) {
        self.weigh(tangent, ode, x);
        self.invert(tangent, ode, x);
    }

    /// Turns the right side `b` into the correction of its solution `x`. The residual is M (b − x) + γJx.
    pub fn correct<T: Number>(&mut self, tangent: &mut Tangent<T>, ode: &Ode<'_, T>, b: &mut [S], x: &[S]) {
        let gamma = self.shift.map_or(0.0, |shift| shift.0.gamma);
        kernels::combine(b, 1.0, &[(-S::ONE, x)]);
        self.weigh(tangent, ode, b);
        if self.provider == Provider::User {
            let product = &mut self.scratch[0];
            tangent.multiply(ode, cast_slice(x), cast_slice_mut(product));
            kernels::combine(b, 1.0, &[(S::from_real(gamma), product)]);
        } else {
            self.pencil.add_exact_product(gamma, x, b);
        }
        self.invert(tangent, ode, b);
    }
}
