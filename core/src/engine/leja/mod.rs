//! The Leja engine: Newton interpolation on a segment that spans the spectrum.
//!
//! After m terms the error is exactly g_m(Ã) q_m, with g_m(x) = f[x, ξ₀, …, ξ_{m−1}]. The engine stops on
//! max |g_m| · ‖q_m‖. The last terms of the sum, which Caliari and Ostermann use, can be smaller than
//! that by many orders of magnitude at high degrees.

mod points;
mod recurrence;
mod region;
mod series;

use super::call::extent;
use super::krylov::HUMP;
use super::substeps::{Expand, Outcome, Start};
use super::{Config, Linear, Target, Tolerance};
use crate::kernels::GROUP;
use crate::{Error, Number, Spectrum, Term};
use num_complex::Complex64;
use points::Points;
use recurrence::Recurrence;
pub use region::scatter;
use region::{SEED, Survey};
use series::{Segment, Series};
use smallvec::SmallVec;

/// The longest real and imaginary segments, times the time. Divided differences cost O(m²), and on
/// the imaginary axis the degree is linear in the time anyway.
const MAX_WIDTH: f64 = 2e6;
const MAX_HEIGHT: f64 = 1000.0;
/// Well above what the longest segment needs, so that only a failure reaches it.
const MAX_DEGREE: usize = 20_000;
/// The largest exponent of growth in one substep, since the growing modes may be absent from the vector.
const MAX_GROWTH: f64 = 3.0;
/// A changing operator is surveyed again after this many products.
const SURVEY_AFTER: usize = 600;
/// A distributed run takes global norms at every so many products. It is even, to end on whole pairs.
const BATCH: usize = 8;

#[derive(Default)]
pub struct Newton<T> {
    config: Config,
    region: Option<Region>,
    survey: Survey<T>,
    recurrence: Recurrence<T>,
    /// The real sequence and the paired one.
    points: [Points; 2],
    series: Vec<Series>,
    scratch: Series,
}

struct Region {
    bounds: Spectrum,
    /// Measured here, and not given by the user.
    measured: bool,
    version: u64,
    products: usize,
}

enum Verdict {
    Converged {
        room: f64,
    },
    /// The region alone shows that only this fraction of the time is in reach.
    TooLong(f64),
    /// The terms outgrow the result, so that rounding would spoil it.
    Hump {
        estimate: f64,
    },
}

/// The progress of one target. Errors are relative to the norm of the start vector.
#[derive(Clone, Copy)]
struct Progress {
    /// The absolute part of the error allowed.
    allowed: f64,
    gain: f64,
    /// A bound on the norm of the sum.
    size: f64,
    peak: f64,
    /// The error allowed is e^{−digits} of the gain.
    digits: f64,
    /// The series is accurate enough to multiply basis vectors up to this norm.
    good_up_to: f64,
    error: Option<f64>,
}

/// The segment for the eigenvalues of hA in `bounds`, or the fraction of the time τ that it allows.
fn segment(bounds: Spectrum, tau: f64) -> Result<Segment, f64> {
    let (width, height) = (bounds.width(), bounds.height());
    let imaginary = height > width;
    let [low, high] = if imaginary { bounds.im } else { bounds.re };
    // The exponent that the terms reach on the confocal ellipse through the sides of the rectangle.
    let hump = if imaginary {
        0.5 * width
    } else {
        0.5 * (width.hypot(height) - width) * f64::from(height > 0.2 * width)
    };
    let excess =
        tau * (bounds.re[1] / MAX_GROWTH).max(width / MAX_WIDTH).max(height / MAX_HEIGHT).max(hump / 25.0);
    if excess > 1.0 || excess.is_nan() {
        return Err(0.9 / excess);
    }
    // A vanishing segment would make the Newton basis overflow.
    let pad = (1e-3 / tau - (high - low)).max(0.0);
    if !imaginary {
        return Ok(Segment { low: low - pad, high, imaginary });
    }
    // Near an end of an imaginary segment, each division at the origin would magnify rounding errors.
    let inset = 0.025 * height + 0.5 * pad;
    Ok(Segment { low: low.min(-inset), high: high.max(inset), imaginary })
}

impl<T: Number> Newton<T> {
    /// Measures the region: from noise, or from the vector that has just outgrown it.
    fn measure(&mut self, a: &mut Linear<'_, T>, from_last: bool) -> Result<Spectrum, Error> {
        let (ring, last) = (&mut self.recurrence.ring, self.recurrence.m % GROUP);
        ring.fit(a.facts.dim, GROUP);
        let (seed, others) = ring.split(SEED);
        if !from_last {
            scatter(seed);
        } else if last != SEED {
            seed.copy_from_slice(others.get(last));
        }
        std::mem::swap(ring, &mut self.survey.basis.store);
        let budget = self.config.max_products().saturating_sub(a.products) / 2;
        let bounds = self.survey.run(a, budget);
        std::mem::swap(ring, &mut self.survey.basis.store);
        bounds
    }

    fn survey(&mut self, a: &mut Linear<'_, T>) -> Result<Spectrum, Error> {
        let bounds = self.measure(a, false)?;
        self.region = Some(Region { bounds, measured: true, version: a.facts.version, products: 0 });
        Ok(bounds)
    }

    fn bounds(&mut self, a: &mut Linear<'_, T>) -> Result<Spectrum, Error> {
        let given = self.config.spectrum.or(a.facts.spectrum);
        match (&self.region, given) {
            (Some(region), _)
                if region.measured && region.version != a.facts.version && region.products > SURVEY_AFTER =>
            {
                self.survey(a)
            }
            (Some(region), _) if region.measured => Ok(region.bounds),
            (_, Some(given)) => {
                let tall = given.im[1].abs().max(given.im[0].abs());
                let given = if T::COMPLEX { given } else { Spectrum { im: [-tall, tall], ..given } };
                let bounds = given.union(Spectrum::ORIGIN);
                self.region = Some(Region { bounds, measured: false, version: a.facts.version, products: 0 });
                Ok(bounds)
            }
            _ => self.survey(a),
        }
    }

    /// Makes the series of target `o` accurate enough for basis vectors well beyond this norm.
    fn deepen(&mut self, o: usize, terms: &[Term], segment: &Segment, norm: f64, progress: &mut Progress) {
        progress.good_up_to = 1e3 * norm.powf(1.3);
        let depth = progress.digits + progress.good_up_to.ln() + 9.0;
        self.series[o].expand(terms, segment, depth, &mut self.scratch);
        for m in 0..self.recurrence.m {
            self.series[o].divide(self.points[usize::from(segment.imaginary)].get(m, segment.imaginary));
        }
    }

    fn interpolate(
        &mut self,
        a: &mut Linear<'_, T>,
        (h, segment): (f64, &Segment),
        start: &Start<'_, T>,
        tolerance: Tolerance,
        targets: &mut [Target<'_, T>],
    ) -> Result<Verdict, Error> {
        let (max_products, noise) = (self.config.max_products(), a.facts.noise.max(16.0 * f64::EPSILON));
        self.recurrence.begin(start, targets);
        self.series.resize_with(self.series.len().max(targets.len()), Series::default);
        let mut progress = SmallVec::<[Progress; 16]>::new();
        for target in targets.iter() {
            let gain = target.gain();
            let allowed = (tolerance.absolute * target.slack / start.norm).max(1e-22 * gain);
            let digits = (gain / (allowed + 1e-6 * tolerance.relative * gain)).ln().max(0.0);
            let error = (gain == 0.0).then_some(0.0);
            progress.push(Progress { allowed, gain, size: 0.0, peak: 0.0, digits, good_up_to: 0.0, error });
        }

        let right = if segment.imaginary { 0.0 } else { segment.high };
        let paired = segment.imaginary && !T::COMPLEX;
        // ‖q_m‖ if it is known, the real part of the last Rayleigh quotient, and the last two nodes.
        let (mut norm, mut rayleigh, mut nodes) = (Some(1.0), f64::NEG_INFINITY, [0.0; 2]);
        let (mut squares, mut phase, mut estimate) = ([0.0; 2], Complex64::ONE, 1.0);
        loop {
            let m = self.recurrence.m;
            nodes = [nodes[1], self.points[usize::from(segment.imaginary)].get(m, segment.imaginary)];
            let mut worst = 0.0_f64;
            for (o, progress) in
                progress.iter_mut().enumerate().filter(|(_, progress)| progress.error.is_none())
            {
                if let Some(norm) = norm.filter(|norm| *norm > progress.good_up_to) {
                    self.deepen(o, targets[o].terms, segment, norm, progress);
                }
                let series = &mut self.series[o];
                let mut error = norm.map_or(f64::INFINITY, |norm| series.bound * norm);
                let allowed = |size: f64| progress.allowed + tolerance.relative * size;
                // The bound holds left of the segment's end. If q_m lives beyond it, look there.
                if error <= allowed(progress.size) && rayleigh > right {
                    error =
                        error.max(series.modulus_at(segment.locate(rayleigh.into())) * norm.unwrap_or(0.0));
                }
                let difference = series.divide(nodes[1]);
                self.recurrence.add(o, T::from_complex(difference * phase * start.norm));
                let Some(norm) = norm else { continue };
                worst = worst.max(error / progress.gain);
                let term = difference.norm() * norm;
                progress.peak = progress.peak.max(term / progress.gain);
                if progress.peak > HUMP && noise * progress.peak * progress.gain > allowed(progress.gain) {
                    return Ok(Verdict::Hump { estimate: noise * progress.peak });
                }
                progress.size += term;
                if error <= allowed(progress.size) && error > progress.allowed {
                    progress.size = self.recurrence.size(a, targets, o) / start.norm;
                    if !progress.size.is_finite() {
                        return Err(Error::NonFinite { quantity: "the result of the φ-action" });
                    }
                }
                if error <= allowed(progress.size) {
                    progress.error = Some(error);
                }
            }
            estimate = if norm.is_some() { worst } else { estimate };
            if progress.iter().all(|progress| progress.error.is_some()) {
                break;
            } else if a.products >= max_products {
                return Err(Error::ProductLimit { max_products, estimate });
            } else if m >= MAX_DEGREE {
                return Ok(Verdict::Hump { estimate });
            }

            if m % GROUP == GROUP - 1 {
                self.recurrence.flush(targets);
            }
            let ([square, dot], shift) = self.recurrence.advance(a, h, start, segment, nodes);
            phase *= segment.unit().conj();
            squares = [squares[1], square];
            norm = None;
            let period = if a.facts.distributed { BATCH } else { 1 + usize::from(paired) };
            if (m + 2).is_multiple_of(period) {
                let mut sums = [squares[0], squares[1], dot];
                a.global.sum(&mut sums);
                if sums[1].is_nan() || sums[1] > 1e200 {
                    return Ok(Verdict::Hump { estimate });
                }
                norm = Some((sums[1] + self.recurrence.extra_square()).sqrt());
                // The forcing, and the older vector of a pair, would falsify the quotient.
                if start.tail.is_empty() && (m == 0 || !paired) {
                    rayleigh = shift.re + sums[2] / if m == 0 { 1.0 } else { sums[0] };
                }
            }
        }

        self.recurrence.finish(targets);
        let mut room = 1.3_f64;
        for (target, progress) in
            targets.iter_mut().zip(&progress).filter(|(_, progress)| progress.gain > 0.0)
        {
            let cancelled = if progress.peak > HUMP { noise * progress.peak * progress.gain } else { 0.0 };
            target.error += start.norm * (progress.error.unwrap_or(0.0) + cancelled);
            // The logarithm of the peak grows in proportion to the time.
            let highest = HUMP.max((progress.allowed / progress.gain + tolerance.relative) / noise);
            room = room.min(0.7 * highest.ln() / progress.peak.max(1.1).ln());
        }
        Ok(Verdict::Converged { room })
    }
}

impl<T: Number> Expand<T> for Newton<T> {
    fn reset(&mut self, config: &Config) {
        (self.config, self.region) = (*config, None);
    }

    fn expand(
        &mut self,
        a: &mut Linear<'_, T>,
        h: f64,
        start: &Start<'_, T>,
        tolerance: Tolerance,
        targets: &mut [Target<'_, T>],
    ) -> Result<Outcome, Error> {
        let (tau, _) = extent(targets);
        let mut widenings = 0;
        loop {
            let bounds = self.bounds(a)?;
            let before = a.products;
            let verdict = match segment(bounds.scaled(h), tau) {
                Ok(segment) => self.interpolate(a, (h, &segment), start, tolerance, targets)?,
                Err(fraction) => Verdict::TooLong(fraction),
            };
            let Some(region) = &mut self.region else { continue };
            region.products += a.products - before;
            let doubtful = !region.measured || region.version != a.facts.version;
            match verdict {
                Verdict::Converged { room } => return Ok(Outcome::Done { room }),
                // Before paying for substeps, make sure of the region.
                Verdict::TooLong(_) | Verdict::Hump { .. } if doubtful => _ = self.survey(a)?,
                Verdict::TooLong(fraction) => {
                    let cause =
                        Error::ProductLimit { max_products: self.config.max_products(), estimate: 1.0 };
                    return Ok(Outcome::Shorten { fraction, cause });
                }
                Verdict::Hump { estimate } => {
                    // The vector that grew is rich in the eigenvalues that were missed, if any were.
                    let wider = self.measure(a, true)?.union(bounds);
                    let longest = |bounds: &Spectrum| bounds.width().max(bounds.height());
                    let grows = tau * (wider.scaled(h).re[1] - bounds.scaled(h).re[1]) > 1.0;
                    widenings += 1;
                    if widenings > 4 || !(grows || longest(&wider) > 1.01 * longest(&bounds)) {
                        return Ok(Outcome::Shorten { fraction: 0.5, cause: Error::Inaccurate { estimate } });
                    }
                    self.region =
                        Some(Region { bounds: wider, measured: true, version: a.facts.version, products: 0 });
                }
            }
        }
    }
}
