//! The solution inside the last step, in the φ-form of the step. It is exact for linear problems,
//! where a polynomial would fail over a long stiff step.

use super::stepper::{Stepper, Sum};
use super::vectors::Var;
use super::{Run, Task, peer};
use crate::scheme::Family;
use crate::{Error, Number, Term};
use smallvec::SmallVec;

/// How many requested times share one engine call.
const BATCH: usize = 8;

impl<T: Number> Stepper<'_, '_, T> {
    /// Writes u + θh Σ_i θ^i φ_{i+1}(θz) w_i for each `(θ, target)`, where w₀ = F and `links` more follow.
    pub fn interpolate(&mut self, links: usize, outputs: &[(f64, Var)]) -> Result<(), Error> {
        let chain: SmallVec<[_; 12]> =
            [Var::F].into_iter().chain((0..links).map(Var::link)).map(Some).collect();
        let mut terms = SmallVec::<[_; 12]>::new();
        for &(theta, target) in outputs {
            if theta > 0.0 {
                terms.push((target, [Term::new(theta, 1, theta)]));
            } else {
                self.machine.vectors.copy(target, Var::STATE);
            }
        }
        if terms.is_empty() {
            return Ok(());
        }
        self.call(
            &chain,
            terms.iter().map(|(target, terms)| Sum {
                target: *target,
                base: Some(Var::STATE),
                terms,
                slack: 1.0,
            }),
        )
    }
}

impl<T: Number> Run<T> {
    /// Builds the chain once a step. `None` if the scheme's weights have no φ-form.
    fn links(&mut self, task: &Task<'_, '_, T>) -> Option<usize> {
        if self.links.is_some() {
            return self.links;
        }
        let stepper = &mut Stepper { machine: &mut self.machine, ode: task.ode };
        self.links = if let Family::Peer { nodes } = task.layout.family {
            Some(stepper.collocate(&peer::positions(nodes, self.previous_h.is_none()), nodes.len()))
        } else {
            let (weights, has_ft) = (task.layout.dense?, stepper.machine.has_ft);
            let links = weights.iter().map(|&(k, ..)| k - 1).fold(usize::from(has_ft), usize::max);
            for link in 0..links {
                let own = weights
                    .iter()
                    .filter(|&&(k, ..)| k == link + 2)
                    .map(|&(_, weight, slot)| (weight, slot.into()));
                stepper
                    .machine
                    .vectors
                    .combine(Var::link(link), own.chain((link == 0 && has_ft).then_some((1.0, Var::FT))));
            }
            Some(links)
        };
        self.links
    }

    /// Writes the solution at each time of the last step to its variable.
    pub(super) fn sample(&mut self, task: &Task<'_, '_, T>, outputs: &[(f64, Var)]) -> Result<(), Error> {
        let (start, h) = (self.machine.t, self.machine.h);
        let mut inner = SmallVec::<[_; BATCH]>::new();
        for &(t, target) in outputs {
            match self.accepted {
                Some(end) if t == end => self.machine.vectors.copy(target, Var::NEXT),
                Some(_) if t != start => inner.push(((t - start) / h, target)),
                _ => self.machine.vectors.copy(target, Var::STATE),
            }
        }
        if inner.is_empty() {
            return Ok(());
        }
        if self.restore_f(task) && task.layout.dense.is_some() {
            // A fused step forms no D_j, so the stepper must repeat it.
            let (stepper, spare) = (&mut Stepper { machine: &mut self.machine, ode: task.ode }, inner[0].1);
            stepper.machine.vectors.swap(Var::NEXT, spare);
            let outcome = task.scheme.step(stepper, false);
            stepper.machine.vectors.swap(Var::NEXT, spare);
            outcome?;
        }
        let links = self.links(task);
        let stepper = &mut Stepper { machine: &mut self.machine, ode: task.ode };
        if let Some(links) = links {
            stepper.interpolate(links, &inner)?;
        } else {
            // A shorter step from the same state, which the solve does not build on.
            for &(theta, target) in &inner {
                stepper.machine.vectors.swap(Var::NEXT, target);
                stepper.resize(theta * h, task.layout.family == Family::Rosenbrock);
                let outcome = task.scheme.step(stepper, false);
                stepper.machine.vectors.swap(Var::NEXT, target);
                stepper.machine.h = h;
                outcome?;
            }
        }
        if inner.iter().all(|&(_, target)| task.ode.global.norm(self.machine.vectors.get(target)).is_finite())
        {
            Ok(())
        } else {
            Err(Error::NonFinite { quantity: "the solution inside a step" })
        }
    }

    /// Records the requested times that have been reached.
    pub(super) fn record_outputs(&mut self, task: &Task<'_, '_, T>) -> Result<(), Error> {
        while let Some(waiting @ [_, ..]) = task.settings.output_times.get(self.record.output_times.len()..) {
            let reached =
                waiting.iter().take(BATCH).take_while(|t| (self.time() - **t) * self.direction >= 0.0);
            let outputs: SmallVec<[_; BATCH]> =
                reached.enumerate().map(|(i, t)| (*t, Var::sample(i))).collect();
            if outputs.is_empty() {
                break;
            }
            self.sample(task, &outputs)?;
            for (t, sample) in outputs {
                self.record.output_times.push(t);
                self.record.outputs.extend_from_slice(self.machine.vectors.get(sample));
            }
        }
        Ok(())
    }

    pub fn state_at(&mut self, task: &Task<'_, '_, T>, t: f64, out: &mut [T]) -> Result<(), Error> {
        let (from, to, dim) = (self.machine.t, self.time(), self.state().len());
        let usable = (t - from) * self.direction >= 0.0 && (to - t) * self.direction >= 0.0;
        if !usable {
            return Err(Error::invalid(
                "t",
                format!("it is {t}, but must lie in the last step, from {from} to {to}"),
            ));
        } else if task.ode.global.any(out.len() != dim) {
            return Err(Error::invalid(
                "out",
                format!("it must have the state's length, {dim}, on every process"),
            ));
        }
        self.sample(task, &[(t, Var::sample(0))])?;
        out.copy_from_slice(self.machine.vectors.get(Var::sample(0)));
        Ok(())
    }
}
