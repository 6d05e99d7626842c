//! Measuring errors and choosing step sizes.

use super::Settings;
use super::probe::error_constants;
use crate::global::Global;
use crate::kernels::{Sums, sweep};
use crate::scheme::{Family, Layout};
use crate::{Number, Scheme};

/// A scheme that steps with the lower order of its pair has a global error of about the tolerance
/// to the power p/(p + 1). Below this tolerance its steps are shortened to make up for that.
const PROPORTIONAL_BELOW: f64 = 1e-5;

#[derive(Default)]
pub struct Controller {
    /// Multiplies both tolerances.
    pub calibration: f64,
    /// The local error on u′ = t^p, for h = 1.
    pub error_constant: f64,
    /// The estimate is O(h^power).
    power: f64,
    max_growth: f64,
    /// The size and the error of the last accepted step.
    previous: Option<(f64, f64)>,
    rejected: bool,
}

/// A step's result in the weights of the tolerance.
pub struct Measure {
    /// Caliari and Ostermann's norm (5.1) of the estimate.
    pub error: f64,
    /// The root mean square of the new state, and that of the weights at it.
    pub rms: f64,
    pub weight: f64,
    /// The size of an error that is sure to have norm at most 1, per component.
    pub least_weight: f64,
}

/// Adds sums, except for the last, of which it keeps the least.
struct Totals(Sums<3>, f64);

impl std::ops::Add for Totals {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1.min(other.1))
    }
}

fn modulus<T: Number>(x: T) -> f64 {
    let square = x.modulus_squared();
    if T::COMPLEX && (1e-290..1e290).contains(&square) { square.sqrt() } else { x.modulus() }
}

/// The sums of the squared error, the squared state and the weights, and the least weight.
fn totals<T: Number>(vectors: [&[T]; 3], relative: f64, absolute: impl Fn(usize) -> f64) -> Totals {
    // Independent lanes let the compiler use SIMD.
    const LANES: usize = 4;
    let (mut sums, mut least) = ([[0.0; LANES]; 3], [f64::INFINITY; LANES]);
    let mut add = |lane: usize, absolute: f64, [estimate, old, new]: [T; 3]| {
        let (old, size) = (modulus(old), modulus(new));
        let weight = absolute + relative * size;
        sums[0][lane] +=
            estimate.unscale(absolute + relative * if old > size { old } else { size }).modulus_squared();
        sums[1][lane] += new.modulus_squared();
        sums[2][lane] += weight;
        least[lane] = if weight < least[lane] { weight } else { least[lane] };
    };
    let [estimate, old, new] = vectors.map(|x| x.as_chunks::<LANES>().0);
    for (i, ((estimate, old), new)) in estimate.iter().zip(old).zip(new).enumerate() {
        (0..LANES)
            .for_each(|lane| add(lane, absolute(LANES * i + lane), [estimate[lane], old[lane], new[lane]]));
    }
    (LANES * new.len()..vectors[2].len()).for_each(|i| add(0, absolute(i), vectors.map(|x| x[i])));
    Totals(Sums(sums.map(|lanes| lanes.iter().sum())), least.into_iter().fold(f64::INFINITY, f64::min))
}

impl Controller {
    /// `linearised` says that the operator is the Jacobian.
    pub fn new(scheme: &dyn Scheme, layout: &Layout<'_>, settings: &Settings, linearised: bool) -> Self {
        let peer = matches!(layout.family, Family::Peer { .. });
        let power = layout.estimate_order.map_or(layout.order, |order| order + 1).max(1);
        // With the Jacobian, Euler's method has order two, and so has an estimate that rests on it.
        let true_power = if linearised && !peer { power.max(3) } else { power };
        let lag = f64::from(true_power.saturating_sub(layout.order)) / f64::from(layout.order.max(1));
        let relative = settings.relative();
        let [error_constant, estimate] = error_constants(scheme, layout);
        // An estimate of the scheme's own error may fall short of it.
        let shortfall = if lag > 0.0 && estimate > 1e-3 * error_constant {
            (estimate / error_constant).min(1.0)
        } else {
            1.0
        };
        Self {
            calibration: (shortfall * (relative / PROPORTIONAL_BELOW).powf(lag).min(1.0))
                .max(1e-14 / relative)
                .min(1.0),
            error_constant,
            power: power.into(),
            // Weiner and Bruder's limit on σ.
            max_growth: if peer { 1.5 } else { 5.0 },
            previous: None,
            rejected: false,
        }
    }

    /// Measures `estimate` for a step from `old` to `new`. Not finite if any of them is not.
    pub fn measure<T: Number>(
        &self,
        settings: &Settings,
        [estimate, old, new]: [&[T]; 3],
        count: usize,
        global: &Global<'_>,
    ) -> Measure {
        let relative = settings.relative();
        let uniform = if settings.absolute_each.is_none() { settings.absolute(0) } else { 0.0 };
        let Totals(Sums(mut sums), least) = sweep::<T, _, 0>(new.len(), [], |range, []| {
            let vectors = [estimate, old, new].map(|x| &x[range.clone()]);
            match &settings.absolute_each {
                Some(each) => totals(vectors, relative, |i| each[range.start + i]),
                None => totals(vectors, relative, |_| uniform),
            }
        });
        let mut least = [-least];
        global.sum(&mut sums);
        global.max(&mut least);
        let count = count as f64;
        let rms = global.root(sums[1], new) / count.sqrt();
        Measure {
            error: if rms.is_finite() { (sums[0] / count).sqrt() / self.calibration } else { f64::NAN },
            rms,
            weight: sums[2] / count,
            least_weight: -least[0] * self.calibration,
        }
    }

    /// Forgets the steps so far.
    pub fn restart(&mut self) {
        (self.previous, self.rejected) = (None, false);
    }

    /// The time in which the state changes by the fraction that an error of the tolerance suggests.
    /// `speed` is the norm of u′. Unlike the usual rule it ignores u″, which the φ-functions absorb.
    pub fn first_step(&self, settings: &Settings, speed: f64) -> f64 {
        let level = (settings.relative() * self.calibration).min(1e-2);
        level.powf(self.power.recip() - 1.0) / speed
    }

    /// The size that the curvature of f allows, if each further order gains what the second gains over
    /// the first. NaN if the curvature is.
    pub fn curved_step(&self, speed: f64, curvature: f64) -> f64 {
        // The step whose second-order term is one tolerance, and the tolerances that it moves the state.
        let euler = (6.0 / curvature).cbrt();
        let reach = (speed * euler).max(1.0);
        euler * reach.powf((0.5 - 1.5 / self.power).max(0.0))
    }

    /// The factor for the step size after a step of size `h` with this error.
    pub fn accept(&mut self, h: f64, error: f64) -> f64 {
        let error = error.max(1e-10);
        let mut factor = 0.9 * error.powf(-self.power.recip());
        if let Some((earlier_h, earlier_error)) = self.previous.replace((h, error.max(1e-2))) {
            // Gustafsson's predictive control shrinks the step before a rejection would.
            factor = factor.min(factor * (h / earlier_h) * (earlier_error / error).powf(self.power.recip()));
        }
        factor.clamp(0.2, if std::mem::take(&mut self.rejected) { 1.0 } else { self.max_growth })
    }

    /// The factor after a rejection, for an error above 1 or for one that is NaN.
    pub fn reject(&mut self, error: f64) -> f64 {
        let again = std::mem::replace(&mut self.rejected, true);
        // A second rejection shows that the error falls more slowly than its order promises.
        let power = if again || self.previous.is_none() { 0.6 * self.power } else { self.power };
        if error.is_nan() { 0.25 } else { (0.85 * error.powf(-power.recip())).clamp(0.1, 0.85) }
    }
}
