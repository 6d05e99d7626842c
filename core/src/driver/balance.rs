//! Balancing: the engines work on S⁻¹ T S, where S holds the weights of the tolerance.
//!
//! Components of very different size give T a huge norm, although its eigenvalues may be modest.
//! Polynomial engines then stall, and their 2-norms see only the largest components.

use super::stepper::{Stepper, Sum};
use super::system::{Point, Split};
use super::vectors::Var;
use super::{Run, Task};
use crate::engine::scatter;
use crate::{Error, Number};
use smallvec::SmallVec;

/// Weights that differ by less than this need no balancing.
const SPREAD: f64 = 300.0;
/// Balancing must shrink the norm by this much, since it costs passes and may spoil normality.
const GAIN: f64 = 10.0;
/// Steps for which a verdict stands.
const VERDICT_STEPS: usize = 8;

impl<T: Number> Run<T> {
    /// Sets S for the coming step, or switches balancing off.
    pub(super) fn balance(&mut self, task: &Task<'_, '_, T>) {
        let (settings, machine) = (task.settings, &mut self.machine);
        let was_balanced = machine.system.balanced;
        let due = machine.stats.steps >= self.next_verdict;
        let uneven = self.weight * self.controller.calibration > SPREAD * self.least_weight;
        machine.system.balanced =
            uneven && machine.engines.is_iterative(&machine.system) && (due || was_balanced);
        if machine.system.balanced {
            let weights = machine.vectors.get(Var::STATE).iter().enumerate();
            machine.system.weights.clear();
            machine
                .system
                .weights
                .extend(weights.map(|(i, u)| settings.absolute(i) + settings.relative() * u.modulus()));
            if due {
                self.next_verdict = machine.stats.steps + VERDICT_STEPS;
                let ([x, y], [value, _]) = (Var::TEMP, machine.values());
                machine.vectors.write(x, |x, _| scatter(x));
                let [plain, balanced] = [false, true].map(|balanced| {
                    machine.system.balanced = balanced;
                    machine.vectors.write(y, |y, all| {
                        let at = Point { t: machine.t, u: all.get(Var::STATE), value: all.get(value) };
                        machine.system.product(task.ode, at, all.get(x), y);
                        task.ode.global.norm(y)
                    })
                });
                machine.stats.matvecs += 2;
                machine.system.balanced = GAIN * balanced < plain;
            }
        }
        if machine.system.split == Split::Linear && (was_balanced || machine.system.balanced) {
            machine.system.facts.version += 1;
        }
    }
}

impl<T: Number> Stepper<'_, '_, T> {
    /// [`call`](Self::call), through S.
    pub fn call_balanced(&mut self, chain: &[Option<Var>], sums: &[Sum<'_>]) -> Result<(), Error> {
        let (vectors, weights) = (&mut self.machine.vectors, &self.machine.system.weights);
        let mut scaled = SmallVec::<[_; 12]>::new();
        for (i, link) in chain.iter().enumerate() {
            scaled.push(link.map(|link| {
                vectors.write(Var::scaled(i), |scaled, all| {
                    scaled
                        .iter_mut()
                        .zip(all.get(link))
                        .zip(weights)
                        .for_each(|((scaled, w), s)| *scaled = w.unscale(*s));
                });
                Var::scaled(i)
            }));
        }
        let result = |o: usize| Var::scaled(chain.len() + o);
        self.call_engine(
            &scaled,
            sums.iter().enumerate().map(|(o, sum)| Sum { target: result(o), base: None, ..*sum }),
        )?;
        let (vectors, weights) = (&mut self.machine.vectors, &self.machine.system.weights);
        for (o, sum) in sums.iter().enumerate() {
            vectors.write(result(o), |result, _| {
                result.iter_mut().zip(weights).for_each(|(r, s)| *r = r.scale(*s))
            });
            vectors.combine(sum.target, sum.base.into_iter().chain([result(o)]).map(|var| (1.0, var)));
        }
        Ok(())
    }
}
