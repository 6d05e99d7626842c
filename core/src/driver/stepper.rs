//! The three operations of a stepper, carried out on a problem.

use super::link::Link;
use super::system::{Point, Split, System};
use super::vectors::{Var, Vectors};
use crate::engine::{Call, Target, Tolerance};
use crate::kernels::Base;
use crate::scheme::{Output, Slot, Step};
use crate::{Error, Number, Ode, Stats, Term};
use smallvec::SmallVec;

/// All that a step works with.
#[derive(Default)]
pub struct Machine<T> {
    pub vectors: Vectors<T>,
    pub system: System<T>,
    pub engines: Link<T>,
    pub stats: Stats,
    pub t: f64,
    pub h: f64,
    pub sigma: f64,
    /// The error allowed to one engine call, in the 2-norm.
    pub budget: f64,
    /// How many times larger the error may be in the estimate, and in a call that F has no part in.
    pub estimate_slack: f64,
    pub defect_slack: f64,
    pub has_ft: bool,
    /// Which peer stages have their g, and whether the old offsets are for this h.
    pub evaluated: Vec<bool>,
    pub has_offsets: bool,
}

/// An [`Output`] on any variables.
#[derive(Clone, Copy)]
pub struct Sum<'a> {
    pub target: Var,
    pub base: Option<Var>,
    pub terms: &'a [Term],
    /// Multiplies the error allowed.
    pub slack: f64,
}

impl<T> Machine<T> {
    /// Where the values of [`System::evaluate`] at the state and at the next state are kept.
    pub fn values(&self) -> [Var; 2] {
        if self.system.uses_g { [Var::G, Var::G_NEXT] } else { [Var::F, Var::F_NEXT] }
    }
}

pub struct Stepper<'a, 'o, T> {
    pub machine: &'a mut Machine<T>,
    pub ode: &'a Ode<'o, T>,
}

impl<T: Number> Stepper<'_, '_, T> {
    #[inline]
    pub fn evaluate(&mut self, target: Var, t: f64, at: Var) {
        let Machine { vectors, system, .. } = self.machine;
        vectors.write(target, |out, all| system.evaluate(self.ode, t, all.get(at), out));
    }

    /// Evaluates f, and g if it is used, at the state or at the next one.
    pub fn evaluate_end(&mut self, t: f64, next: bool) {
        let (u, f) = if next { (Var::NEXT, Var::F_NEXT) } else { (Var::STATE, Var::F) };
        let value = self.machine.values()[usize::from(next)];
        self.evaluate(value, t, u);
        if value != f {
            let Machine { vectors, system, .. } = self.machine;
            vectors.write(f, |f, all| system.add_linear(self.ode, all.get(u), all.get(value), f));
        }
    }

    /// Sets the step size, and for a Rosenbrock scheme h ∂f/∂t.
    pub fn resize(&mut self, h: f64, rosenbrock: bool) {
        let [value, _] = self.machine.values();
        let Machine { vectors, system, t, has_ft, .. } = self.machine;
        *has_ft = rosenbrock && !self.ode.autonomous && {
            let mut spare = vectors.take(Var::TEMP[0]);
            let varies = vectors.write(Var::FT, |ft, all| {
                let at = Point { t: *t, u: all.get(Var::STATE), value: all.get(value) };
                system.time_derivative(self.ode, at, h, ft, &mut spare)
            });
            vectors.put(Var::TEMP[0], spare);
            varies
        };
        (self.machine.h, self.machine.has_offsets) = (h, false);
    }

    /// The D of `stage`, whose value of [`System::evaluate`] is in `value`, which may be the target.
    #[inline]
    pub fn defect_from(&mut self, target: Var, stage: Var, value: Var, node: f64) {
        let [own, _] = self.machine.values();
        let Machine { vectors, system, stats, t, h, has_ft, .. } = self.machine;
        if system.split == Split::Linear {
            return vectors.combine(target, [(1.0, value), (-1.0, own)]);
        }
        let [increment, product] = Var::TEMP;
        vectors.combine(increment, [(1.0, stage), (-1.0, Var::STATE)]);
        vectors.write(product, |y, all| {
            let at = Point { t: *t, u: all.get(Var::STATE), value: all.get(own) };
            system.multiply(self.ode, at, false, all.get(increment), y);
        });
        stats.matvecs += 1;
        // The time that f really saw, which matters when t is large.
        let drift = has_ft.then(|| ((system.inside(*t) - system.inside(*t + node * *h)) / *h, Var::FT));
        vectors.combine(target, [(1.0, value), (-1.0, own), (-1.0, product)].into_iter().chain(drift));
    }

    /// `None` for a slot that is zero.
    #[inline]
    fn read(&mut self, slot: Slot) -> Option<Var> {
        let machine = &mut *self.machine;
        if matches!(slot, Slot::OldOffset(_)) && !machine.has_offsets {
            machine.has_offsets = true;
            for j in 0..machine.evaluated.len() {
                machine.vectors.combine(Var::old_offset(j), [(1.0, Var::old_stage(j)), (-1.0, Var::STATE)]);
                machine.vectors.combine(Var::old_offset(j), [(machine.h.recip(), Var::old_offset(j))]);
            }
        }
        (slot != Slot::Ft || machine.has_ft).then(|| slot.into())
    }

    /// One engine call.
    pub fn call<'s>(
        &mut self,
        chain: &[Option<Var>],
        sums: impl Iterator<Item = Sum<'s>> + Clone,
    ) -> Result<(), Error> {
        let before = self.machine.stats.matvecs;
        let outcome = if self.machine.system.balanced {
            self.call_balanced(chain, &sums.collect::<SmallVec<[_; 16]>>())
        } else {
            self.call_engine(chain, sums)
        };
        let stats = &mut self.machine.stats;
        stats.phi_calls += 1;
        if chain.contains(&Some(Var::F)) {
            stats.phi_calls_on_f += 1;
            stats.matvecs_on_f += stats.matvecs - before;
        }
        outcome
    }

    pub fn call_engine<'s>(
        &mut self,
        chain: &[Option<Var>],
        sums: impl Iterator<Item = Sum<'s>> + Clone,
    ) -> Result<(), Error> {
        let [value, _] = self.machine.values();
        let Machine { vectors, system, engines, stats, t, h, budget, .. } = self.machine;
        let mut outs = SmallVec::<[Vec<T>; 16]>::new();
        sums.clone().for_each(|sum| outs.push(vectors.take(sum.target)));

        let (mut links, mut targets) = (SmallVec::<[_; 12]>::new(), SmallVec::<[_; 16]>::new());
        chain.iter().for_each(|link| links.push(link.map(|var| vectors.get(var))));
        while let Some(None) = links.last() {
            links.pop();
        }
        for (sum, out) in sums.clone().zip(&mut outs) {
            let base = match sum.base {
                None => Base::Zero,
                Some(base) if base == sum.target => Base::Keep,
                Some(base) => Base::Other(vectors.get(base)),
            };
            targets.push(Target { slack: sum.slack, ..Target::new(out, base, sum.terms) });
        }
        let call = Call {
            h: *h,
            factor: *h,
            chain: &links,
            tolerance: Tolerance { absolute: *budget, relative: 0.0 },
        };
        let at = Point { t: *t, u: vectors.get(Var::STATE), value: vectors.get(value) };
        let (outcome, products) = engines.act(system, self.ode, at, &call, &mut targets);
        drop((links, targets));
        sums.zip(&mut outs).for_each(|(sum, out)| vectors.put(sum.target, std::mem::take(out)));

        stats.matvecs += products;
        outcome
    }
}

impl<T: Number> Step for Stepper<'_, '_, T> {
    fn h(&self) -> f64 {
        self.machine.h
    }

    fn sigma(&self) -> f64 {
        self.machine.sigma
    }

    fn combine(&mut self, target: Slot, sum: &[(f64, Slot)]) {
        let mut vars = SmallVec::<[_; 24]>::new();
        sum.iter().for_each(|&(weight, slot)| vars.extend(self.read(slot).map(|var| (weight, var))));
        self.machine.vectors.combine(target.into(), vars.iter().copied());
    }

    fn act(&mut self, chain: &[Option<Slot>], outputs: &[Output<'_>]) -> Result<(), Error> {
        let mut vars = SmallVec::<[_; 12]>::new();
        chain.iter().for_each(|link| vars.push(link.and_then(|slot| self.read(slot))));
        let Machine { estimate_slack, defect_slack, .. } = *self.machine;
        let slack = if chain.contains(&Some(Slot::F)) { 1.0 } else { defect_slack };
        let sums = outputs.iter().map(|output| Sum {
            target: output.target.into(),
            base: output.base.map(Var::from),
            terms: output.terms,
            slack: if output.target == Slot::Estimate { estimate_slack } else { slack },
        });
        self.call(&vars, sums)
    }

    fn defect(&mut self, target: Slot, stage: Slot, node: f64) -> Result<(), Error> {
        let value = if let Slot::Stage(i) = stage {
            self.evaluate_stage(i, node);
            Var::stage_g(i)
        } else {
            self.evaluate(target.into(), self.machine.t + node * self.machine.h, stage.into());
            target.into()
        };
        self.defect_from(target.into(), stage.into(), value, node);
        Ok(())
    }
}
