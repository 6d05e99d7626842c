//! T itself: where it comes from, the point at which it is taken, and its products.

use super::Wanted;
use super::derivative::{Derivative, Outlook};
use super::entries::ProbedLinearPart;
use super::system::{Point, System};
use super::user::UserJacobian;
use crate::assembly::{Request, Sparsity};
use crate::engine::Facts;
use crate::kernels::{as_reals, as_reals_mut};
use crate::ode::Jacobian;
use crate::operator::{HIDDEN_COST, Storage};
use crate::{Error, Number, Ode, Stats};
use bytemuck::{cast_slice, cast_slice_mut};

/// Where T comes from.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Source {
    #[default]
    LinearPart,
    /// The user's Jacobian, as a stored matrix.
    Matrix,
    /// The user's Jacobian, as products.
    Products,
    /// Finite differences; of g alone if there is a linear part.
    Differences,
}

#[derive(Default)]
pub struct Tangent<T> {
    pub system: System<T>,
    pub source: Source,
    pub facts: Facts,
    /// Changes whenever the entries do. The version of the facts also changes with the coordinates.
    revision: u64,
    pub(super) t: f64,
    pub(super) u: Vec<T>,
    pub(super) user: UserJacobian<T>,
    pub(super) derivative: Derivative,
    /// Whether products use the assembled matrix. That must not change while an engine is at work.
    uses_matrix: bool,
    /// The entries of a linear part that hides them.
    pub(super) probed: ProbedLinearPart<T>,
    /// Those of M⁻¹T, if it is diagonal.
    diagonal: Vec<T>,
    /// The products that assemblies have taken.
    pub(super) products: usize,
}

/// A slice of a distributed state depends on others, which no local pattern can say.
fn may_assemble<T>(ode: &Ode<'_, T>) -> bool {
    !ode.global.is_distributed() && !matches!(ode.sparsity, Sparsity::MatrixFree)
}

impl<T> Tangent<T> {
    pub fn reset(&mut self) {
        self.system.reset();
        self.derivative.start(false);
        self.products = 0;
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn report(&self, stats: Stats) -> Stats {
        let tally = self.derivative.tally();
        Stats {
            rhs_evals: stats.rhs_evals + self.system.evaluations(),
            difference_evals: stats.difference_evals + self.system.differences,
            matvecs: stats.matvecs + self.products,
            assemblies: stats.assemblies + tally.assemblies,
            colours: if tally.assemblies > 0 { tally.colours } else { stats.colours },
            pattern_probes: stats.pattern_probes + tally.probes,
            ..stats
        }
    }
}

impl<T: Number> Tangent<T> {
    pub fn start(
        &mut self,
        ode: &Ode<'_, T>,
        wanted: Wanted,
        dim: usize,
        max_memory: usize,
    ) -> Result<(), Error> {
        let (mut total, mut widest) = ([dim as f64], [dim as f64]);
        ode.global.sum(&mut total);
        ode.global.max(&mut widest);
        let distributed = ode.global.is_distributed();
        self.facts = Facts {
            dim,
            global_dim: total[0] as usize,
            widest_dim: widest[0] as usize,
            distributed,
            noise: f64::EPSILON,
            ..Facts::default()
        };
        self.source = match &ode.callbacks.borrow().jacobian {
            _ if ode.linear.is_some() && wanted != Wanted::Jacobian => Source::LinearPart,
            Jacobian::Differences if ode.is_linear => Source::LinearPart,
            Jacobian::Differences => Source::Differences,
            Jacobian::Operator(jacobian) if !matches!(jacobian.operator().storage(), Storage::Hidden) => {
                Source::Matrix
            }
            Jacobian::Operator(_) | Jacobian::Product(_) => Source::Products,
        };
        let uses_g = ode.linear.is_some() && matches!(self.source, Source::LinearPart | Source::Differences);
        self.system.start(ode, dim, uses_g, max_memory)?;
        if self.source == Source::LinearPart {
            (self.facts.constant, self.facts.single) =
                (wanted != Wanted::OneAction, wanted == Wanted::OneAction);
            self.facts.adopt(&self.system.linear);
            ode.linear
                .as_ref()
                .and_then(|a| self.system.linear.diagonal(&**a))
                .unwrap_or_default()
                .clone_into(&mut self.diagonal);
            self.include_mass(ode);
        }
        self.derivative.start(may_assemble(ode));
        self.probed.start(may_assemble(ode));
        self.uses_matrix = false;
        self.appraise(ode);
        if distributed { Ok(()) } else { ode.sparsity.validate(dim) }
    }

    /// A Jacobian that is not stored may be linear over the reals alone, as that of |u|²u is.
    pub fn is_real_linear(&self) -> bool {
        T::COMPLEX && matches!(self.source, Source::Products | Source::Differences)
    }

    pub fn point(&self) -> (f64, &[T]) {
        (self.t, &self.u)
    }

    pub fn move_to(
        &mut self,
        ode: &Ode<'_, T>,
        at: Point<'_, T>,
        outlook: &Outlook<'_, T>,
    ) -> Result<(), Error> {
        self.renew();
        self.t = self.system.inside(at.t);
        at.u.clone_into(&mut self.u);
        if self.source == Source::Differences {
            self.derivative.move_function(at.u, at.value, outlook, self.facts.global_dim);
        } else {
            self.user.move_to(&mut self.system, ode, self.t, at.u, (&mut self.facts, &mut self.diagonal))?;
            self.include_mass(ode);
            self.derivative.move_linear();
        }
        if self.source == Source::Differences || self.source == Source::Products && ode.sparsity.is_given() {
            self.assemble(ode, 0)?;
        }
        self.derivative.forget_step();
        self.uses_matrix = self.derivative.assembled().is_some();
        self.appraise(ode);
        Ok(())
    }

    /// Gives up the user's Jacobian for differences, from the next move on. Returns whether there was one.
    pub fn distrust_user(&mut self, ode: &Ode<'_, T>) -> bool {
        let is_users = matches!(self.source, Source::Matrix | Source::Products);
        if is_users {
            self.source = Source::Differences;
            self.facts = Facts { diagonal: false, hermitian: false, spectrum: None, ..self.facts };
            self.derivative.start(may_assemble(ode));
        }
        is_users
    }

    pub fn doubt_pattern(&mut self) {
        self.derivative.doubt_pattern();
    }

    fn renew(&mut self) {
        self.facts.version += 1;
        self.revision += 1;
    }

    /// Turns what is known of a diagonal T into what is known of M⁻¹T.
    fn include_mass(&mut self, ode: &Ode<'_, T>) {
        self.facts.diagonal &= ode.mass.is_none() || self.system.mass.is_diagonal;
        if self.facts.diagonal {
            self.system.divide_by_mass(ode, &mut self.diagonal);
        }
    }

    /// Lets products use a matrix that was assembled in the middle of a step.
    #[inline]
    pub fn settle(&mut self, ode: &Ode<'_, T>) {
        if !self.uses_matrix && self.derivative.assembled().is_some() {
            self.uses_matrix = true;
            self.facts.version += 1;
            self.appraise(ode);
        }
    }

    /// Notes what a product costs, and how exact it is.
    fn appraise(&mut self, ode: &Ode<'_, T>) {
        let hidden = HIDDEN_COST * (self.facts.widest_dim * (1 + usize::from(T::COMPLEX))) as f64;
        let (stored, cost) = match (self.source, self.derivative.assembled()) {
            (Source::LinearPart, _) => (true, 0.0),
            (Source::Matrix, _) => (true, self.user.cost()),
            (_, Some(assembled)) => (true, assembled.matrix.cost()),
            (Source::Products, None) => (false, hidden),
            // The passes of a difference cost as much as a plain f.
            (Source::Differences, None) => (false, 2.0 * hidden * self.derivative.evaluations()),
        };
        let System { linear, mass, .. } = &self.system;
        let (has_stored_rest, rest) =
            if self.system.uses_g() { (linear.is_stored, linear.cost) } else { (true, 0.0) };
        let is_tiled = match (self.source, self.derivative.assembled()) {
            (Source::LinearPart, _) => true,
            (Source::Matrix, _) => self.user.is_tiled(),
            (_, assembled) => assembled.is_some_and(|assembled| assembled.matrix.strips().is_some()),
        };
        self.facts.tiled = is_tiled && (linear.is_tiled || !self.system.uses_g()) && !self.facts.distributed;
        self.facts.assembled = self.derivative.assembled().is_some() && !self.facts.distributed;
        self.facts.stored = stored && has_stored_rest;
        self.facts.product_cost = cost + rest + if ode.mass.is_some() { mass.cost } else { 0.0 };
        self.facts.noise =
            if self.source == Source::Differences { self.derivative.noise() } else { f64::EPSILON };
    }

    /// Assembles the Jacobian if that pays, with so many products a step foreseen.
    pub(super) fn assemble(&mut self, ode: &Ode<'_, T>, products: usize) -> Result<(), Error> {
        let Self { system, source, t, u, user, derivative, .. } = self;
        let request =
            Request { sparsity: &ode.sparsity, width: 1 + usize::from(T::COMPLEX), prune: system.uses_g() };
        let map = &mut |x: &[f64], y: &mut [f64]| match source {
            Source::Differences => system.evaluate_nearby(ode, *t, cast_slice(x), cast_slice_mut(y)),
            _ => user.multiply(system, ode, (*t, u), cast_slice(x), cast_slice_mut(y)),
        };
        let calls = derivative.assemble(map, as_reals(u), &request, products);
        let calls = self.system.verdict(ode).and(calls)?;
        self.products += if self.source == Source::Products { calls } else { 0 };
        Ok(())
    }

    /// A Jacobian has a new version in every step anyway.
    pub fn rescaled(&mut self) {
        self.facts.version += u64::from(self.source == Source::LinearPart);
    }

    /// A difference quotient that was not finite may succeed from the other side.
    pub fn try_both_sides(&mut self) -> bool {
        let changed = self.source == Source::Differences && self.derivative.try_both_sides();
        if changed {
            self.facts.noise = self.derivative.noise();
            self.renew();
        }
        changed
    }

    /// The diagonal of T, if [`Facts::diagonal`] says that there is nothing else.
    pub fn diagonal(&self) -> Option<&[T]> {
        self.facts.diagonal.then_some(&self.diagonal)
    }

    /// `y = T x`.
    pub fn multiply(&mut self, ode: &Ode<'_, T>, x: &[T], y: &mut [T]) {
        self.system.poll(ode);
        if self.system.uses_g() {
            self.system.multiply_linear(ode, x, y);
        }
        if self.source != Source::LinearPart {
            self.add_derivative(ode, x, self.system.uses_g(), y);
        }
    }

    /// `y` = the derivative of [`System::evaluate`] times `x`.
    pub fn differentiate(&mut self, ode: &Ode<'_, T>, x: &[T], y: &mut [T]) {
        let Self { system, t, u, user, derivative, .. } = self;
        match derivative.assembled().filter(|_| self.uses_matrix) {
            Some(assembled) if system.is_exact => {
                Storage::Packed(&assembled.matrix).apply_exactly(
                    as_reals(x),
                    as_reals_mut(y),
                    &mut system.sums,
                );
            }
            None if system.is_exact && self.source == Source::Matrix && self.facts.stored => {
                user.with_operator(system, ode, (*t, u), |system, _, j| {
                    j.storage().apply_exactly(x, y, &mut system.sums)
                });
            }
            _ => self.add_derivative(ode, x, false, y),
        }
    }

    /// Only differences are ever asked to keep `y`.
    fn add_derivative(&mut self, ode: &Ode<'_, T>, x: &[T], keep: bool, y: &mut [T]) {
        let Self { system, t, u, derivative, .. } = self;
        if let Some(assembled) = derivative.assembled().filter(|_| self.uses_matrix) {
            assembled.matrix.multiply_add(as_reals(x), keep, as_reals_mut(y));
            return system.sentry.spoil(y);
        }
        derivative.count_product();
        if self.source == Source::Differences {
            let f = &mut |u: &[f64], out: &mut [f64]| {
                system.evaluate_nearby(ode, *t, cast_slice(u), cast_slice_mut(out))
            };
            derivative.difference(
                f,
                as_reals(u),
                as_reals(x),
                (f64::from(keep), as_reals_mut(y)),
                &ode.global,
            );
        } else {
            self.user.multiply(system, ode, (*t, u), x, y);
        }
    }
}
