//! Catching a closure that leaves some of its output unwritten, such as the ends of a Dirichlet problem.
//! It would otherwise pass on what the memory held before, and the result would be quietly wrong.

use crate::global::Global;
use crate::kernels::{as_reals, as_reals_mut};
use crate::{Error, Number};
use std::mem::replace;

/// So large that adding to it changes no bit. A NaN would not do: nalgebra-sparse forms 0 · y + A x.
const MARK: f64 = 1.234_567_890_123_456e300;

#[derive(Clone, Copy)]
pub enum Writer {
    Function,
    Whole,
    Linear,
    Jacobian,
    TimeDerivative,
}

/// Each [`Writer`] by its name in the documentation.
const NAMES: [&str; 5] = ["ode", "rhs", "a", "jacobian", "time_derivative"];

/// Watches the first call of each writer.
#[derive(Default)]
pub struct Sentry {
    seen: [bool; NAMES.len()],
    /// For each writer, one more than the last component that it left out.
    gaps: [usize; NAMES.len()],
    has_news: bool,
}

impl Sentry {
    #[inline]
    pub fn watch<T: Number>(&mut self, writer: Writer, out: &mut [T], write: impl FnOnce(&mut [T])) {
        let first = !replace(&mut self.seen[writer as usize], true);
        if first {
            as_reals_mut(out).fill(MARK);
        }
        write(out);
        if first {
            self.inspect(writer, out);
        }
    }

    #[cold]
    fn inspect<T: Number>(&mut self, writer: Writer, out: &[T]) {
        let gap = as_reals(out).iter().rposition(|x| *x == MARK);
        self.gaps[writer as usize] = gap.map_or(0, |at| at / (1 + usize::from(T::COMPLEX)) + 1);
        self.has_news = true;
    }

    /// An error on all processes if a writer has left a gap on any.
    #[inline]
    pub fn verdict(&mut self, global: &Global<'_>) -> Result<(), Error> {
        if !replace(&mut self.has_news, false) {
            return Ok(());
        }
        let mut gaps = self.gaps.map(|gap| gap as f64);
        global.max(&mut gaps);
        let Some((name, gap)) = NAMES.into_iter().zip(gaps).find(|(_, gap)| *gap > 0.0) else {
            return Ok(());
        };
        let reason = format!(
            "it leaves component {} of its output unwritten, or adds to it; assign every component, zeros too",
            gap - 1.0
        );
        Err(Error::invalid(name, reason))
    }
}
