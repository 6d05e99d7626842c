//! The one seam through which sums and maxima become global.

use crate::{Error, Number, kernels};
use std::cell::Cell;

/// Reductions over the processes that share a state, each holding one slice of it.
///
/// Every process makes the same calls in the same order, and must get the same bits back.
pub trait Communicator {
    /// Replaces each value by its sum over all processes.
    fn sum(&self, values: &mut [f64]);

    /// Replaces each value by its maximum over all processes. No value is NaN.
    fn max(&self, values: &mut [f64]);
}

/// A [`Communicator`], or none in a serial run.
#[derive(Default)]
pub struct Global<'a> {
    communicator: Option<Box<dyn Communicator + 'a>>,
    reductions: Cell<usize>,
}

impl<'a> Global<'a> {
    pub fn new(communicator: impl Communicator + 'a) -> Self {
        Self { communicator: Some(Box::new(communicator)), reductions: Cell::new(0) }
    }

    pub fn is_distributed(&self) -> bool {
        self.communicator.is_some()
    }

    pub fn reductions(&self) -> usize {
        self.reductions.get()
    }

    pub fn sum(&self, values: &mut [f64]) {
        if let Some(communicator) = &self.communicator {
            self.reductions.set(self.reductions.get() + 1);
            communicator.sum(values);
        }
    }

    /// NaN counts as +∞, because MPI leaves the maximum of a NaN undefined.
    pub fn max(&self, values: &mut [f64]) {
        values.iter_mut().filter(|v| v.is_nan()).for_each(|v| *v = f64::INFINITY);
        if let Some(communicator) = &self.communicator {
            self.reductions.set(self.reductions.get() + 1);
            communicator.max(values);
        }
    }

    pub fn any(&self, flag: bool) -> bool {
        let mut value = [f64::from(flag)];
        self.max(&mut value);
        value[0] > 0.0
    }

    /// The error to report when some process has refused an argument. Only the arguments that differ
    /// between processes need to be named.
    pub fn agree_on(&self, verdict: Result<(), Error>) -> Error {
        const LOCAL: [&str; 2] = ["u0", "absolute_tolerances"];
        let mut refused = LOCAL.map(|local| {
            f64::from(matches!(verdict, Err(Error::InvalidArgument { name, .. }) if name == local))
        });
        self.max(&mut refused);
        match (LOCAL.into_iter().zip(refused).find(|(_, refused)| *refused > 0.0), verdict) {
            (Some((name, _)), _) if self.is_distributed() => Error::invalid(
                name,
                "on some process it has the wrong length, or a value that is not allowed",
            ),
            (_, Err(error)) => error,
            (_, Ok(())) => {
                Error::invalid("solver", "another process has refused its settings; all must have the same")
            }
        }
    }

    /// The 2-norm, without overflow or underflow in the squares. Not finite if a component is not.
    pub fn norm<T: Number>(&self, x: &[T]) -> f64 {
        let mut square = [kernels::norm_squared(x)];
        self.sum(&mut square);
        self.root(square[0], x)
    }

    /// The norm of `x`, given the global sum of its squares.
    pub fn root<T: Number>(&self, square: f64, x: &[T]) -> f64 {
        if square.is_nan() || (1e-280..1e300).contains(&square) {
            return square.sqrt();
        }
        let parts = kernels::as_reals(x);
        let mut largest = [parts.iter().fold(0.0_f64, |m, v| m.max(v.abs()))];
        self.max(&mut largest);
        if largest[0] == 0.0 || largest[0].is_infinite() {
            return largest[0];
        }
        let mut scaled = [parts.iter().map(|v| (v / largest[0]).powi(2)).sum()];
        self.sum(&mut scaled);
        largest[0] * scaled[0].sqrt()
    }
}
