//! Equal steps of a Runge–Kutta scheme with a diagonal A, at one pass for each stage.
//!
//! Each stage is then Σ table ∘ vector, over u and the values of g so far. The tables are read off the
//! stepper once, by running it on vectors of ones, and the engine is not called again.

use super::stepper::{Machine, Stepper};
use super::vectors::Var;
use super::{Run, Task};
use crate::kernels::{self, Base, as_reals, as_reals_mut};
use crate::scheme::{Output, Slot, Step};
use crate::{Error, Number};
use num_complex::Complex64;

/// Fewer steps do not repay the tables, and longer vectors would make them a burden on memory.
pub const MIN_STEPS: usize = 32;
pub const MAX_DIM: usize = 1 << 18;

/// The most tables that one pass reads.
const PASS: usize = 5;

/// Source 0 is u, source 1 is g(u), and source 2 + j is g at stage j.
fn source(index: usize) -> Var {
    match index {
        0 => Var::STATE,
        1 => Var::G,
        _ => Var::stage_g(index - 2),
    }
}

#[derive(Default)]
pub struct Fused<T> {
    /// The step size of the tables, if there are any.
    pub h: Option<f64>,
    /// The node of each stage. The next state is one more row.
    nodes: Vec<f64>,
    /// The row and the source of each table that is not zero, with its place in `values`.
    entries: Vec<[usize; 3]>,
    values: Vec<T>,
    /// Real tables act on complex vectors by holding each value twice.
    real: bool,
    /// The calls that a step stands for, all and on F.
    calls: [usize; 2],
}

impl<T: Number> Fused<T> {
    fn record(&mut self, row: usize, source: usize, table: &[T]) {
        if table.iter().any(|entry| *entry != T::ZERO) {
            // Equal tables are kept once, so that more of a short step stays in the first-level cache.
            let known = self.values.chunks_exact(table.len()).position(|known| known == table);
            self.entries.push([row, source, known.map_or(self.values.len(), |i| i * table.len())]);
            if known.is_none() {
                self.values.extend_from_slice(table);
            }
        }
    }
}

/// `y = Σ table ∘ vector` over the entries of a row.
#[inline(always)]
fn sum<'v, T: Number>(y: &mut [T], entries: &[[usize; 3]], pair: impl Fn(&[usize; 3]) -> [&'v [T]; 2]) {
    if entries.is_empty() {
        y.fill(T::ZERO);
    }
    for (i, entries) in entries.chunks(PASS).enumerate() {
        let mut pairs = [[&[][..]; 2]; PASS];
        pairs.iter_mut().zip(entries).for_each(|(place, entry)| *place = pair(entry));
        kernels::hadamard(y, if i == 0 { Base::Zero } else { Base::Keep }, &pairs[..entries.len()]);
    }
}

/// A step in which one source is all ones, and the others are zero.
struct Trace<'s, 'a, 'o, T> {
    stepper: Stepper<'a, 'o, T>,
    fused: &'s mut Fused<T>,
    source: usize,
}

impl<T: Number> Step for Trace<'_, '_, '_, T> {
    fn h(&self) -> f64 {
        self.stepper.h()
    }

    fn sigma(&self) -> f64 {
        1.0
    }

    fn combine(&mut self, target: Slot, sum: &[(f64, Slot)]) {
        self.stepper.combine(target, sum);
    }

    fn act(&mut self, chain: &[Option<Slot>], outputs: &[Output<'_>]) -> Result<(), Error> {
        self.stepper.act(chain, outputs)
    }

    fn defect(&mut self, target: Slot, stage: Slot, node: f64) -> Result<(), Error> {
        let (vectors, row) = (&mut self.stepper.machine.vectors, self.fused.nodes.len());
        self.fused.record(row, self.source, vectors.get(stage.into()));
        self.fused.nodes.push(node);
        let difference = f64::from(self.source == row + 2) - f64::from(self.source == 1);
        vectors.write(target.into(), |d, _| d.fill(T::from_real(difference)));
        Ok(())
    }
}

impl<T: Number> Run<T> {
    pub(super) fn tabulate(&mut self, task: &Task<'_, '_, T>, h: f64) -> Result<(), Error> {
        let (machine, fused) = (&mut self.machine, &mut self.fused);
        let (stats, [saved, g]) = (machine.stats, Var::TEMP);
        (machine.h, machine.has_ft) = (h, false);
        machine.vectors.swap(Var::STATE, saved);
        fused.entries.clear();
        fused.values.clear();
        let (mut source, mut outcome) = (0, Ok(()));
        while outcome.is_ok() && (source == 0 || source < fused.nodes.len() + 2) {
            machine.vectors.write(Var::STATE, |u, _| u.fill(T::from_real(f64::from(source == 0))));
            machine.vectors.write(g, |g, _| g.fill(T::from_real(f64::from(source == 1))));
            machine.vectors.write(Var::F, |f, all| {
                machine.system.add_linear(task.ode, all.get(Var::STATE), all.get(g), f)
            });
            fused.nodes.clear();
            outcome = task
                .scheme
                .step(&mut Trace { stepper: Stepper { machine, ode: task.ode }, fused, source }, false);
            fused.record(fused.nodes.len(), source, machine.vectors.get(Var::NEXT));
            fused.calls = [
                machine.stats.phi_calls - stats.phi_calls,
                machine.stats.phi_calls_on_f - stats.phi_calls_on_f,
            ];
            (machine.stats, source) = (stats, source + 1);
        }
        machine.vectors.swap(Var::STATE, saved);
        fused.entries.sort_unstable();
        fused.real = fused.values.iter().all(|value| value.imaginary() == 0.0);
        if fused.real {
            fused.values.iter_mut().for_each(|x| *x = T::from_complex(Complex64::new(x.real(), x.real())));
        }
        (fused.h, self.lacks_f) = (Some(h), true);
        outcome
    }

    /// Writes the next state, from the state and its g. F and the D_j are never formed.
    pub(super) fn fused_step(&mut self, task: &Task<'_, '_, T>, h: f64) {
        let (machine, Fused { nodes, entries, values, real, calls, .. }) = (&mut self.machine, &self.fused);
        let (mut entries, dim) = (&entries[..], machine.system.facts.dim);
        let Machine { vectors, system, t, .. } = machine;
        let mut y = vectors.take(Var::NEXT);
        for row in 0..=nodes.len() {
            let count = entries.iter().take_while(|entry| entry[0] == row).count();
            let own = entries.split_off(..count).unwrap_or_default();
            let pair = |&[_, index, at]: &[usize; 3]| [&values[at..at + dim], vectors.get(source(index))];
            if *real {
                sum(as_reals_mut(&mut y), own, |entry| pair(entry).map(as_reals));
            } else {
                sum(&mut y, own, pair);
            }
            if let Some(node) = nodes.get(row) {
                system.evaluate_g(task.ode, *t + node * h, &y, vectors.get_mut(source(row + 2)));
            }
        }
        vectors.put(Var::NEXT, y);
        machine.h = h;
        machine.stats.phi_calls += calls[0];
        machine.stats.phi_calls_on_f += calls[1];
    }

    /// Forms F, if fused steps have left it out. Returns whether they had.
    pub(super) fn restore_f(&mut self, task: &Task<'_, '_, T>) -> bool {
        let (machine, lacked) = (&mut self.machine, std::mem::take(&mut self.lacks_f));
        if lacked {
            machine.vectors.write(Var::F, |f, all| {
                machine.system.add_linear(task.ode, all.get(Var::STATE), all.get(Var::G), f)
            });
        }
        lacked
    }
}
