//! The solution inside the last step, in the φ-form of the step. It is exact for linear problems,
//! where a polynomial would fail over a long stiff step.

use super::family::Family;
use super::stepper::Stepper;
use super::vectors::{Var, Vectors};
use crate::{Error, Number, Ode, Solution};
use smallvec::SmallVec;

/// How many requested times share one engine call.
pub const BATCH: usize = 8;

/// The step whose vectors are in place.
pub struct LastStep<'a, 'o, T> {
    stepper: Stepper<'a, 'o, T>,
    family: &'a mut dyn Family<T>,
    /// `None` until it has been accepted.
    end: Option<f64>,
    direction: f64,
}

impl<'a, 'o, T: Number> LastStep<'a, 'o, T> {
    pub fn new(
        stepper: Stepper<'a, 'o, T>,
        family: &'a mut dyn Family<T>,
        end: Option<f64>,
        direction: f64,
    ) -> Self {
        Self { stepper, family, end, direction }
    }

    pub fn ode(&self) -> &'a Ode<'o, T> {
        self.stepper.task.ode
    }

    pub fn start(&self) -> f64 {
        self.stepper.machine.t
    }

    pub fn h(&self) -> f64 {
        self.stepper.machine.h
    }

    pub fn vectors(&mut self) -> &mut Vectors<T> {
        &mut self.stepper.machine.vectors
    }

    /// The error allowed to a component of this size.
    pub fn allowed(&self, component: usize, size: f64) -> f64 {
        self.stepper.task.settings.weight(component, size, self.stepper.machine.vanishing)
    }

    /// Writes the solution at each time to its variable.
    pub fn sample(&mut self, outputs: &[(f64, Var)]) -> Result<(), Error> {
        let mut inner = SmallVec::<[_; BATCH]>::new();
        for &(t, target) in outputs {
            match self.end {
                Some(end) if t == end => self.vectors().copy(target, Var::NEXT),
                Some(_) if t != self.start() => inner.push(((t - self.start()) / self.h(), target)),
                _ => self.vectors().copy(target, Var::STATE),
            }
        }
        self.interpolate(&inner)
    }

    /// The same at parts of the accepted step, which lie in (0, 1].
    pub fn sample_parts(&mut self, outputs: &[(f64, Var)]) -> Result<(), Error> {
        let (ends, inner): (SmallVec<[_; BATCH]>, SmallVec<[_; BATCH]>) =
            outputs.iter().copied().partition(|(theta, _)| *theta == 1.0);
        ends.into_iter().for_each(|(_, target)| self.vectors().copy(target, Var::NEXT));
        self.interpolate(&inner)
    }

    fn interpolate(&mut self, inner: &[(f64, Var)]) -> Result<(), Error> {
        if inner.is_empty() {
            return Ok(());
        }
        let outcome = self.family.interpolate(&mut self.stepper, inner);
        self.stepper.verdict().and(outcome)?;
        if inner.iter().all(|&(_, target)| self.stepper.norm(target).is_finite()) {
            Ok(())
        } else {
            Err(Error::NonFinite { quantity: "the solution inside a step" })
        }
    }

    /// Records the requested times up to `reached`.
    pub fn record_outputs(&mut self, reached: f64, record: &mut Solution<T>) -> Result<(), Error> {
        let times = &self.stepper.task.settings.output_times;
        while let Some(waiting @ [_, ..]) = times.get(record.output_times.len()..) {
            let due = waiting.iter().take(BATCH).take_while(|t| (reached - **t) * self.direction >= 0.0);
            let outputs: SmallVec<[_; BATCH]> = due.enumerate().map(|(i, t)| (*t, Var::sample(i))).collect();
            if outputs.is_empty() {
                break;
            }
            self.sample(&outputs)?;
            for (t, sample) in outputs {
                record.output_times.push(t);
                record.outputs.extend_from_slice(self.vectors().get(sample));
            }
        }
        Ok(())
    }

    /// Writes the state at each time to a row of `out`.
    pub fn states_at(&mut self, times: &[f64], reached: f64, out: &mut [T]) -> Result<(), Error> {
        let dim = self.vectors().get(Var::STATE).len();
        let fits = out.len() == times.len() * dim;
        times.iter().try_for_each(|t| self.check_request(*t, reached, fits))?;
        for (batch, times) in times.chunks(BATCH).enumerate() {
            let outputs: SmallVec<[_; BATCH]> = times.iter().copied().zip((0..).map(Var::sample)).collect();
            self.sample(&outputs)?;
            for (i, (_, sample)) in outputs.into_iter().enumerate() {
                out[(batch * BATCH + i) * dim..][..dim].copy_from_slice(self.vectors().get(sample));
            }
        }
        Ok(())
    }

    /// `fits` says whether the output has the right length.
    fn check_request(&mut self, t: f64, reached: f64, fits: bool) -> Result<(), Error> {
        let (from, dim) = (self.start(), self.vectors().get(Var::STATE).len());
        let usable = (t - from) * self.direction >= 0.0 && (reached - t) * self.direction >= 0.0;
        let (global, mut all) = (&self.ode().global, [(!usable).into(), t, -t, (!fits).into()]);
        global.max(&mut all);
        if all[0] > 0.0 || all[1] != -all[2] {
            let found = if global.is_distributed() {
                "it must be the same on all processes, and".into()
            } else {
                format!("it is {t}, but")
            };
            return Err(Error::invalid(
                "t",
                format!("{found} must lie in the last step, from {from} to {reached}"),
            ));
        } else if all[3] > 0.0 {
            let length =
                if global.is_distributed() { " on every process".into() } else { format!(", {dim}") };
            return Err(Error::invalid("out", format!("it must have the state's length{length}")));
        }
        Ok(())
    }
}
