//! Finding events in the last step.

use super::vectors::Var;
use super::{Run, Task};
use crate::{Error, Number, Termination};
use smallvec::SmallVec;

/// Where a step is sampled; unevenly, so that no period can hide between the samples.
const SAMPLES: [f64; 5] = [0.0, 0.2237, 0.4829, 0.7611, 1.0];
/// Scratch for the search, beyond the samples.
const PROBE: Var = Var::sample(SAMPLES.len());

#[derive(Default)]
pub struct Watch {
    /// Each indicator at each sample of the step.
    values: [Vec<f64>; SAMPLES.len()],
    probe: Vec<f64>,
    /// The largest modulus that each has had.
    sizes: Vec<f64>,
    /// The time and the number of each event between two samples.
    found: Vec<(f64, usize)>,
}

impl Watch {
    pub fn is_active(&self) -> bool {
        !self.sizes.is_empty()
    }

    /// By how much the step may grow, if the samples are still to resolve the indicators. A step
    /// that is exact for the solution could otherwise span many of their zeros.
    pub fn growth(&mut self) -> f64 {
        let mut growth = 3.0_f64;
        for (e, size) in self.sizes.iter_mut().enumerate() {
            let term = |i: usize| {
                SAMPLES
                    .iter()
                    .filter(|x| **x != SAMPLES[i])
                    .fold(self.values[i][e], |v, x| v / (SAMPLES[i] - x))
            };
            let difference: f64 = (0..SAMPLES.len()).map(term).sum();
            let local = self.values.iter().fold(0.0_f64, |local, values| local.max(values[e].abs()));
            *size = size.max(local);
            growth = growth.min((0.5 * local.max(1e-6 * *size) / difference.abs()).powf(0.25));
        }
        growth.max(0.5)
    }
}

fn indicate<T: Number>(task: &Task<'_, '_, T>, t: f64, u: &[T], values: &mut Vec<f64>) -> Result<(), Error> {
    values.clear();
    values.extend(task.ode.callbacks.borrow_mut().events.iter_mut().map(|event| (event.indicator)(t, u)));
    if !values.is_empty() {
        task.ode.global.max(values);
    }
    if values.iter().all(|value| value.is_finite()) {
        Ok(())
    } else {
        Err(Error::NonFinite { quantity: "an event's function" })
    }
}

impl<T: Number> Run<T> {
    pub(super) fn start_events(&mut self, task: &Task<'_, '_, T>) -> Result<(), Error> {
        let [.., last] = &mut self.watch.values;
        indicate(task, self.machine.t, self.machine.vectors.get(Var::STATE), last)?;
        self.watch.sizes.clear();
        self.watch.sizes.resize(last.len(), 0.0);
        Ok(())
    }

    /// The first time found at or after the zero of indicator `e`, by the Illinois method.
    fn root(&mut self, task: &Task<'_, '_, T>, e: usize, mut ends: [(f64, f64); 2]) -> Result<f64, Error> {
        let resolution =
            (1e-12 * self.machine.h.abs()).max(4.0 * f64::EPSILON * ends[0].0.abs().max(ends[1].0.abs()));
        let (sign, mut last_moved) = (ends[0].1.signum(), None);
        for iteration in 0..150 {
            let [(a, at_a), (b, at_b)] = ends;
            let margin = resolution / (b - a).abs();
            if at_b == 0.0 || margin > 0.5 {
                break;
            }
            // Bisection takes over from a secant that stalls, as at a jump.
            let fraction = if iteration < 12 || iteration % 2 == 0 { at_a / (at_a - at_b) } else { 0.5 };
            let t = a + (b - a) * fraction.max(margin).min(1.0 - margin);
            self.sample(task, &[(t, PROBE)])?;
            indicate(task, t, self.machine.vectors.get(PROBE), &mut self.watch.probe)?;
            let value = self.watch.probe[e];
            let side = usize::from(value * sign <= 0.0);
            ends[side] = (t, value);
            if last_moved.replace(side) == Some(side) {
                ends[1 - side].1 *= 0.5;
            }
        }
        Ok(ends[1].0)
    }

    /// Records the events of the step that ends at `end`, and stops at the first terminal one.
    pub(super) fn find_events(&mut self, task: &Task<'_, '_, T>, end: f64) -> Result<(), Error> {
        let start = self.machine.t;
        let times = SAMPLES.map(|theta| if theta == 1.0 { end } else { start + theta * (end - start) });
        let samples: SmallVec<[_; 4]> = (1..times.len()).map(|i| (times[i], Var::sample(i))).collect();
        self.sample(task, &samples)?;
        self.watch.values.rotate_right(1);
        for (&(t, sample), values) in samples.iter().zip(&mut self.watch.values[1..]) {
            indicate(task, t, self.machine.vectors.get(sample), values)?;
        }
        for i in 1..times.len() {
            self.watch.found.clear();
            for e in 0..self.watch.sizes.len() {
                let (before, after) = (self.watch.values[i - 1][e], self.watch.values[i][e]);
                let wanted = {
                    let event = &task.ode.callbacks.borrow().events[e];
                    event.rising && before < 0.0 && after >= 0.0
                        || event.falling && before > 0.0 && after <= 0.0
                };
                if wanted {
                    let t = self.root(task, e, [(times[i - 1], before), (times[i], after)])?;
                    self.watch.found.push((t, e));
                }
            }
            let direction = self.direction;
            self.watch
                .found
                .sort_unstable_by(|a, b| (direction * a.0).total_cmp(&(direction * b.0)).then(a.1.cmp(&b.1)));
            for found in 0..self.watch.found.len() {
                let (t, e) = self.watch.found[found];
                if self.stopped.is_some_and(|stop| stop != t) {
                    break;
                }
                self.sample(task, &[(t, PROBE)])?;
                self.record.event_times.push((t, e));
                self.record.event_states.extend_from_slice(self.machine.vectors.get(PROBE));
                if self.stopped.is_none() && task.ode.callbacks.borrow().events[e].terminal {
                    self.machine.vectors.copy(Var::STOPPED, PROBE);
                    (self.stopped, self.termination) = (Some(t), Some(Termination::Event(e)));
                }
            }
            if self.stopped.is_some() {
                break;
            }
        }
        Ok(())
    }
}
