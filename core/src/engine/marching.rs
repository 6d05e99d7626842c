//! Actions at any times, with an exponential that stays accurate relative to itself as it decays.
//!
//! One call errs by the rounding of its data, which can exceed the whole result. So a vector that decays is taken
//! there in legs, over each of which it keeps most of its digits.

use super::Action;
use crate::{Error, Operator, Scalar};

/// The least part of its size that a vector may keep over a leg, and the part that a leg aims at.
const LEAST_KEPT: f64 = 1e-4;
const AIM: f64 = 2e-3;
/// The most by which a leg exceeds the one before.
const MAX_GROWTH: f64 = 1e3;
/// Below this size a vector has no digits left to keep.
const UNDERFLOW: f64 = f64::MIN_POSITIVE / f64::EPSILON;

fn size<T: Scalar>(v: &[T]) -> f64 {
    v.iter().fold(0.0, |size, x| size.max(x.to_complex().l1_norm()))
}

impl<T: Scalar> Action<T> {
    /// For bindings: [`augmented`](Self::augmented) at times of any sign. A single vector's results are accurate
    /// relative to themselves as they decay, unless the operator is far from normal.
    ///
    /// # Errors
    ///
    /// As `augmented`, and [`Error::Finished`] once `stop` returns true.
    #[doc(hidden)]
    pub fn at_any_times(
        &mut self,
        a: &dyn Operator<T>,
        times: &[f64],
        vectors: &[&[T]],
        stop: &dyn Fn() -> bool,
    ) -> Result<Vec<Vec<T>>, Error> {
        if let Some(t) = times.iter().find(|t| !t.is_finite()) {
            return Err(Error::invalid("t", format!("it is {t}, but must be finite")));
        }
        let mut results = vec![Vec::new(); times.len()];
        for is_backward in [false, true] {
            let mut order: Vec<usize> =
                (0..times.len()).filter(|&i| (times[i] < 0.0) == is_backward).collect();
            order.sort_by(|&i, &j| times[i].abs().total_cmp(&times[j].abs()));
            let sorted: Vec<f64> = order.iter().map(|&i| times[i]).collect();
            let found = match vectors {
                _ if sorted.is_empty() => continue,
                [v] => self.march(a, &sorted, v, stop)?,
                _ => self.augmented_until(a, &sorted, vectors, Some(stop))?,
            };
            order.into_iter().zip(found).for_each(|(i, result)| results[i] = result);
        }
        Ok(results)
    }

    /// e^{tA} v at times of one sign that lead away from zero.
    fn march(
        &mut self,
        a: &dyn Operator<T>,
        times: &[f64],
        v: &[T],
        stop: &dyn Fn() -> bool,
    ) -> Result<Vec<Vec<T>>, Error> {
        let (mut results, mut v, mut reached, mut leg) = (Vec::new(), v.to_vec(), 0.0, f64::INFINITY);
        while let waiting @ [next, ..] = &times[results.len()..] {
            let mut offsets: Vec<f64> =
                waiting.iter().map(|t| t - reached).take_while(|offset| offset.abs() <= leg).collect();
            let due = offsets.len();
            offsets.extend((due == 0).then(|| leg.copysign(*next)));
            let mut found = self.augmented_until(a, &offsets, &[&v], Some(stop))?;

            let before = size(&v);
            let kept = |w: &[T]| if before < UNDERFLOW { 1.0 } else { size(w) / before };
            let good = found.iter().take_while(|w| kept(w) >= LEAST_KEPT).count();
            // The first result that is lost, or else the last, shows the rate of decay.
            let telling = good.min(found.len() - 1);
            let decay = kept(&found[telling]).clamp(f64::EPSILON, 1.0).ln().abs();
            if offsets[telling] != 0.0 {
                leg = offsets[telling].abs() * (-AIM.ln() / decay).min(MAX_GROWTH);
            }
            found.truncate(good);
            if let Some(last) = found.last() {
                v.clone_from(last);
                reached = if due > 0 { waiting[good - 1] } else { reached + offsets[0] };
            }
            results.extend(found.into_iter().take(due));
        }
        Ok(results)
    }
}
