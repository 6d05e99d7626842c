//! The Krylov engine: grows a basis until the error bound meets the tolerance.

pub mod basis;
mod guard;
mod projected;
mod schedule;
mod trace;
pub mod tridiagonal;

use super::substeps::{Expand, Outcome, Start};
use super::{Config, Facts, Linear, Target, Tolerance};
use crate::{Error, Number};
use basis::{Basis, RING};
use projected::{Obstacle, Projected};
use schedule::Schedule;
use smallvec::SmallVec;

/// The vectors that a basis may have by default. Below a million unknowns it may fill the same memory.
const BASIS_VECTORS: usize = 56;
const BASIS_BYTES: usize = BASIS_VECTORS * (8 << 20);
/// The longest three-term recurrence.
const MAX_DEGREE: usize = 6000;
/// The longest basis with a full H, whose cost grows as m³, unless it can span the whole space.
const MAX_HESSENBERG: usize = 100;
const WHOLE_SPACE: usize = 256;
/// Systems this small get full orthogonalisation, which ends exactly after n products.
const SMALL: usize = 48;
/// An eigenvalue of τH beyond this is doubted.
const PLAUSIBLE_GROWTH: f64 = 1.0;
/// Coefficients this much larger than the data signal cancellation.
pub const HUMP: f64 = 100.0;

#[derive(Default)]
pub struct Arnoldi<T> {
    config: Config,
    basis: Basis<T>,
    projected: Projected<T>,
    /// Calls that are still to use full orthogonalisation, and how many will after the next failure of
    /// the incomplete one. That number doubles with each failure in a row.
    full_calls: usize,
    penalty: usize,
}

/// How a basis is built.
struct Shape {
    length: usize,
    stored: usize,
    max_size: usize,
    /// Whether a failure may be answered by orthogonalising more.
    provisional: bool,
}

impl<T: Number> Arnoldi<T> {
    fn max_basis(&self, facts: &Facts) -> usize {
        let fitting = BASIS_BYTES / (facts.widest_dim.max(1) * size_of::<T>());
        self.config.max_basis.unwrap_or(fitting.clamp(BASIS_VECTORS, MAX_DEGREE + RING))
    }

    fn shape(&self, facts: &Facts, n: usize) -> Shape {
        let max_basis = self.max_basis(facts);
        let full = self.full_calls > 0 || (n <= SMALL && !facts.distributed);
        let length = self.config.orthogonalization.unwrap_or(if full { usize::MAX } else { 2 });
        let provisional = length == 2 && self.config.orthogonalization.is_none();
        if length == 2 && max_basis >= 2 * RING {
            return Shape { length, stored: max_basis - RING, max_size: MAX_DEGREE, provisional };
        }
        let longest = if n <= WHOLE_SPACE && length >= n { n } else { MAX_HESSENBERG };
        let max_size = longest.min(max_basis - 1);
        Shape { length: length.min(max_size.max(3)), stored: max_basis, max_size, provisional }
    }

    /// The norm of a target's terms at the longest time, less the extra components.
    fn size(&self, target: &Target<'_, T>, tau: f64) -> f64 {
        let trace = &self.projected.trace;
        let term_size = |k: usize| {
            let y = trace.level(k);
            let whole: f64 = y.iter().map(|y| y.modulus_squared()).sum();
            let extra = |i: usize| {
                y.iter().enumerate().fold(T::ZERO, |sum, (j, y)| sum + *y * self.basis.extra(j)[i])
            };
            let extra: f64 = (0..self.basis.extra(0).len()).map(|i| extra(i).modulus_squared()).sum();
            (whole - extra).max(1e-6 * whole).sqrt() / tau.powi(k as i32)
        };
        target.terms.iter().map(|term| term.weight.abs() * term_size(term.k)).fold(0.0, f64::max)
    }

    /// `None` asks for more orthogonalisation.
    fn attempt(
        &mut self,
        a: &mut Linear<'_, T>,
        h: f64,
        start: &Start<'_, T>,
        tolerance: Tolerance,
        targets: &mut [Target<'_, T>],
    ) -> Result<Option<Outcome>, Error> {
        let n = a.facts.global_dim + start.tail.len();
        let shape = self.shape(a.facts, n);
        let (tau, _) = super::call::extent(targets);
        let (max_products, max_basis) = (self.config.max_products(), self.max_basis(a.facts));
        let noise = a.facts.noise.max(16.0 * f64::EPSILON);
        self.basis.store.fit(a.facts.dim, max_basis);
        start.normalise(self.basis.store.split(0).0);
        self.basis.begin(start, shape.length, shape.stored, a.facts.hermitian);
        self.basis.guard(PLAUSIBLE_GROWTH / tau);
        self.projected.begin();

        // Errors are relative to the norm of the start vector here. `sizes` are guesses at the results.
        let mut sizes: SmallVec<[f64; 16]> = targets.iter().map(Target::gain).collect();
        let allowed = |target: &Target<'_, T>, size: f64| {
            (tolerance.absolute * target.slack / start.norm + tolerance.relative * size)
                .max(1e-22 * target.gain())
        };
        let (mut schedule, mut estimate, mut calm) = (Schedule::default(), 1.0, 0);
        loop {
            if a.products >= max_products {
                return Err(Error::ProductLimit { max_products, estimate });
            }
            let novelty = self.basis.extend(a, h, start)?;
            let m = self.basis.size();
            let whole = m == n && shape.length >= n;
            let residual = if whole { 0.0 } else { self.basis.lower[m - 1] };
            let final_size = residual == 0.0 || m == shape.max_size;
            if m < schedule.due && novelty > 1e-6 && !final_size && a.products < max_products {
                continue;
            }

            let errors = |projected: &Projected<T>, target: &Target<'_, T>| -> f64 {
                residual * target.terms.iter().map(|term| projected.trace.error(term)).sum::<f64>()
            };
            let excess = |this: &Self, sizes: &[f64]| {
                let ratios = targets.iter().zip(sizes).filter(|(target, _)| !target.terms.is_empty());
                let ratios =
                    ratios.map(|(target, size)| errors(&this.projected, target) / allowed(target, *size));
                ratios.fold(0.0, |worst, ratio| if ratio.is_nan() { f64::INFINITY } else { ratio.max(worst) })
            };
            // The smallest error allowed, relative to what a target may be.
            let finest =
                targets.iter().zip(&sizes).map(|(t, size)| allowed(t, *size) / t.gain()).fold(1.0, f64::min);

            let (mut over, mut hump) = (f64::INFINITY, true);
            match self.projected.estimate(&self.basis, shape.length == 2, targets) {
                Err(Obstacle::Oscillation(fraction)) => {
                    if shape.provisional && n <= WHOLE_SPACE && fraction < 0.05 && !a.facts.distributed {
                        return Ok(None);
                    }
                    return Ok(Some(Outcome::Shorten {
                        fraction,
                        cause: Error::ProductLimit { max_products, estimate },
                    }));
                }
                Err(Obstacle::Growth) => {}
                Ok(()) => {
                    let peak = self.projected.trace.peak();
                    // In a basis that is not orthogonal, large coefficients may cancel.
                    let skewed = shape.length <= m && !a.facts.hermitian;
                    hump = !peak.is_finite() || skewed && peak > HUMP && noise * peak > finest;
                    // Growth raises the size of a result, and with it what a relative tolerance allows.
                    let hopeful: SmallVec<[f64; 16]> = sizes.iter().map(|size| size * peak).collect();
                    over = excess(self, &hopeful);
                    estimate =
                        targets.iter().map(|t| errors(&self.projected, t) / t.gain()).fold(0.0, f64::max);
                    if over <= 1.0 && !hump {
                        let mut agrees = self.projected.refine(&self.basis, targets, finest);
                        while !agrees && self.projected.estimate(&self.basis, true, targets).is_ok() {
                            agrees = self.projected.refine(&self.basis, targets, finest);
                        }
                        if tolerance.relative > 0.0 {
                            // Some of what looks like growth in a skewed basis cancels in the result.
                            let doubt = if skewed { peak.min(4.0) } else { 1.0 };
                            sizes = targets.iter().map(|target| self.size(target, tau) / doubt).collect();
                        }
                        over = if agrees { excess(self, &sizes) } else { f64::INFINITY };
                        sizes.iter_mut().for_each(|size| *size /= peak);
                        if over <= 1.0 {
                            let cancelled = if skewed && peak > HUMP { noise * peak } else { 0.0 };
                            for target in targets.iter_mut() {
                                target.error += start.norm
                                    * (errors(&self.projected, target) + cancelled * target.gain());
                            }
                            if a.products + self.basis.rebuilds() > max_products {
                                return Err(Error::ProductLimit { max_products, estimate });
                            }
                            self.finish(a, h, start, targets);
                            let easy = 2 * m < shape.max_size && self.projected.is_easy() && peak < HUMP;
                            return Ok(Some(Outcome::Done { room: if easy { 1.5 } else { 1.02 } }));
                        }
                    }
                }
            }

            // Stray eigenvalues of H come and go, and waiting costs far less than full orthogonalisation.
            calm = if hump { calm } else { m };
            if hump && (m > calm + calm / 2 + 40 || final_size) {
                if shape.provisional && !a.facts.hermitian {
                    return Ok(None);
                }
                return Ok(Some(Outcome::Shorten { fraction: 0.25, cause: Error::Inaccurate { estimate } }));
            }
            if final_size {
                // The reach of a basis grows at least in proportion to its size.
                let fraction = if over < 1e3 {
                    0.7
                } else if estimate < 1e-2 {
                    0.5
                } else {
                    0.3
                };
                return Ok(Some(Outcome::Shorten {
                    fraction,
                    cause: Error::BasisLimit { max_basis, estimate },
                }));
            }
            let iteration = (a.facts.widest_dim * (4 + 2 * shape.length.min(m))) as f64 + 400.0;
            schedule.plan(m, over, self.projected.cost / iteration);
        }
    }

    fn finish(&mut self, a: &mut Linear<'_, T>, h: f64, start: &Start<'_, T>, targets: &mut [Target<'_, T>]) {
        self.projected.solve(&self.basis, targets);
        self.projected.coefficients.iter_mut().for_each(|c| *c = c.scale(start.norm));
        let mut outputs: SmallVec<[_; 16]> =
            targets.iter_mut().map(|target| (&mut *target.out, target.base)).collect();
        self.basis.combine(a, h, start, &self.projected.coefficients, &mut outputs);
    }
}

impl<T: Number> Expand<T> for Arnoldi<T> {
    fn reset(&mut self, config: &Config) {
        (self.config, self.full_calls, self.penalty) = (*config, 0, 1);
    }

    fn expand(
        &mut self,
        a: &mut Linear<'_, T>,
        h: f64,
        start: &Start<'_, T>,
        tolerance: Tolerance,
        targets: &mut [Target<'_, T>],
    ) -> Result<Outcome, Error> {
        self.full_calls = self.full_calls.saturating_sub(1);
        loop {
            if let Some(outcome) = self.attempt(a, h, start, tolerance, targets)? {
                self.penalty = if self.full_calls == 0 { 1 } else { self.penalty };
                return Ok(outcome);
            }
            (self.full_calls, self.penalty) = (self.penalty, (2 * self.penalty).min(64));
        }
    }
}
