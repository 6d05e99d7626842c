//! Steps over which the solution turns far. Where f is linear, a step may span whole periods, and its few nodes then
//! say nothing of most of the orbit: it can pass through a wall, stick to one, or miss a pulse.

use super::checks::Gauge;
use crate::driver::family::Family;
use crate::driver::output::BATCH;
use crate::driver::stepper::Stepper;
use crate::driver::vectors::Var;
use crate::{Error, Number};

/// A step winds if its path is longer than its chord by this factor, as an arc of 1.5 radians is.
const WINDING: f64 = 1.1;
/// It is sampled in batches that share a call, one for each chord in its path, which is at most two radians.
const MAX_BATCHES: usize = 4;
/// The multiples of the golden ratio spread evenly, and keep step with no period.
const GOLDEN: f64 = 0.618_033_988_749_895;
/// Below this estimate, f was as good as linear at all nodes. Such steps are few, since they grow fast. So they are
/// sampled if they merely bend: if the tangent at either end misses the chord by the second part of it.
const QUIET_ESTIMATE: f64 = 0.02;
const BENDING: f64 = 0.6;

/// About the length of the step's path over that of its chord, if the step is to be sampled. F is known at both ends.
fn winding<T: Number>(stepper: &mut Stepper<'_, '_, T>, gauge: Gauge, is_quiet: bool) -> Option<f64> {
    let h = stepper.machine.h;
    // An error of one tolerance in a stiff mode moves at the spectral radius, but goes nowhere.
    let noise = h.abs() * stepper.machine.radius;
    stepper.machine.vectors.combine(Var::CHECK, [(1.0, Var::NEXT), (-1.0, Var::STATE)]);
    let chord = gauge.norm(stepper, Var::CHECK);
    if is_quiet {
        let misses = [Var::F, Var::F_NEXT].map(|slope| {
            stepper.machine.vectors.combine(Var::ESTIMATE, [(h, slope), (-1.0, Var::CHECK)]);
            gauge.norm(stepper, Var::ESTIMATE)
        });
        let miss = misses[0].max(misses[1]);
        return (miss > noise.max(BENDING * chord)).then_some(1.0 + miss / chord);
    }
    // Growth and decay are faster than their chord at one end only.
    let path =
        |slope| Some(h.abs() * gauge.norm(stepper, slope)).filter(|path| *path > noise.max(WINDING * chord));
    Some(path(Var::F_NEXT)?.min(path(Var::F)?) / chord)
}

/// The fraction of a winding step at which f departs most from the operator, if that could have an effect of `limit`.
pub fn suspect_place<T: Number>(
    stepper: &mut Stepper<'_, '_, T>,
    family: &mut dyn Family<T>,
    gauge: Gauge,
    (estimate, limit): (f64, f64),
) -> Result<Option<f64>, Error> {
    let layout = &stepper.task.layout;
    let has_output = layout.dense.is_some() && layout.past == 0;
    let Some(winding) = has_output.then(|| winding(stepper, gauge, estimate < QUIET_ESTIMATE)).flatten()
    else {
        return Ok(None);
    };
    let (t, h) = (stepper.machine.t, stepper.machine.h);
    let (mut worst, mut place) = (limit / h.abs(), None);
    for batch in 0..(winding as usize).min(MAX_BATCHES) {
        let samples: [_; BATCH] =
            std::array::from_fn(|i| (((batch * BATCH + i + 1) as f64 * GOLDEN).fract(), Var::sample(i)));
        family.interpolate(stepper, &samples)?;
        for (theta, state) in samples {
            stepper.evaluate(Var::CHECK, t + theta * h, state);
            stepper.defect_from(Var::CHECK, state, Var::CHECK, theta);
            let size = gauge.norm(stepper, Var::CHECK);
            if size.is_nan() {
                return Err(Error::NonFinite { quantity: "the right-hand side" });
            } else if size > worst {
                (worst, place) = (size, Some(theta));
            }
        }
    }
    Ok(place)
}
