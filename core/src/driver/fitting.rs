//! Fitting polynomials to the last step. The step may hold a stiff layer or many oscillations, so the pieces
//! adapt as the steps of a polynomial method would.

use super::output::LastStep;
use super::vectors::Var;
use crate::interpolant::{DEGREE, Fitted, nodes, weight};
use crate::{Error, Number};
use std::f64::consts::PI;

/// Each piece takes a call from the start of the step, so a step with more of them is cut short.
const MAX_PIECES: usize = 32;
/// For the same reason, the step after one with several pieces spans no more of them than this.
const PIECES_A_STEP: f64 = 4.0;
/// The bounds on the ratio of a piece to the one tried before, and the margin in choosing it.
const RATIOS: (f64, f64) = (0.1, 3.0);
const SAFETY: f64 = 0.8;
/// Dormand and Prince's explicit method of order 5 estimates its error at about this multiple of the fifth Chebyshev
/// coefficient. Knots are twice as dense as its steps.
const EXPLICIT_ERROR: f64 = 60.0;
const KNOTS_A_STEP: f64 = 2.0;
const MAX_KNOTS: usize = 64;

/// A fit, and what it asks of the solve.
pub struct Fit<T> {
    /// Its span may end before the step does.
    pub interpolant: Fitted<T>,
    pub longest_step: f64,
}

/// The sizes of the last four Chebyshev coefficients of the polynomial through `samples`, in pairs and in tolerances.
/// `allowed` gives the tolerance of a component of some size.
fn tail<T: Number>(samples: &[T], allowed: impl Fn(usize, f64) -> f64) -> [f64; 2] {
    let transform: [[f64; DEGREE + 1]; 4] = std::array::from_fn(|row| {
        let k = DEGREE - 3 + row;
        let scale = 2.0 * weight(k) / DEGREE as f64;
        std::array::from_fn(|j| scale * weight(j) * (PI * (j * k) as f64 / DEGREE as f64).cos())
    });
    let (dim, mut squares) = (samples.len() / (DEGREE + 1), [0.0; 2]);
    let largest = |sizes: &[f64]| sizes.iter().copied().fold(0.0, f64::max);
    for i in 0..dim {
        let values: [T; DEGREE + 1] = std::array::from_fn(|j| samples[j * dim + i]);
        let coefficients = transform.map(|row| {
            row.iter().zip(&values).fold(T::ZERO, |sum, (w, u)| sum + (*u - values[0]).scale(*w)).norm1()
        });
        // The smaller end counts, lest a decay lose its digits. A single sample might be a zero.
        let sizes = values.map(|u| u.norm1());
        let allowed = allowed(i, largest(&sizes[..3]).min(largest(&sizes[DEGREE - 2..])));
        for (squares, pair) in squares.iter_mut().zip(coefficients.chunks(2)) {
            *squares += ((pair[0] + pair[1]) / allowed).powi(2);
        }
    }
    squares.map(|squares| (squares / dim as f64).sqrt())
}

/// Fits the accepted step, which ends at `end`. `None` if one polynomial will not do, and it may not be split.
pub fn fit<T: Number>(
    step: &mut LastStep<'_, '_, T>,
    end: f64,
    may_split: bool,
) -> Result<Option<Fit<T>>, Error> {
    let (start, h, nodes) = (step.start(), step.h(), nodes());
    let time = |theta: f64| if theta == 1.0 { end } else { start + theta * h };
    let mut samples = step.vectors().get(Var::STATE).to_vec();
    let (dim, mut breaks, mut knots) = (samples.len(), vec![0.0], Vec::new());
    let (mut from, mut length) = (0.0_f64, 1.0_f64);
    while from < 1.0 && breaks.len() <= MAX_PIECES {
        // A shorter piece would hold no times of its own.
        let shortest =
            (4 * DEGREE) as f64 * f64::EPSILON * (time(from) / h).abs().max(from).max(f64::EPSILON);
        let is_shortest = length <= shortest;
        let to = Some(from + length.max(shortest)).filter(|to| *to < 1.0 - shortest).unwrap_or(1.0);
        let at = |x: f64| if x == 1.0 { to } else { from + x * (to - from) };
        let outputs: [_; DEGREE] = std::array::from_fn(|j| (at(nodes[j + 1]), Var::sample(j)));
        step.sample_parts(&outputs)?;
        let known = samples.len();
        outputs.iter().for_each(|(_, var)| samples.extend_from_slice(step.vectors().get(*var)));

        let [fifth, error] = tail(&samples[known - dim..], |i, size| step.allowed(i, size));
        let ratio = SAFETY * error.powf(-1.0 / (DEGREE - 1) as f64);
        length =
            length.min(to - from) * if ratio.is_nan() { RATIOS.0 } else { ratio.clamp(RATIOS.0, RATIOS.1) };
        if error <= 1.0 || is_shortest {
            let parts =
                ((KNOTS_A_STEP * (EXPLICIT_ERROR * fifth).powf(0.2)).ceil() as usize).clamp(1, MAX_KNOTS);
            knots.extend((1..=parts).map(|part| time(at(part as f64 / parts as f64))));
            breaks.push(to);
            from = to;
        } else if may_split {
            samples.truncate(known);
        } else {
            return Ok(None);
        }
    }
    knots.dedup();
    knots.retain(|knot| *knot != start);
    let longest = breaks.windows(2).fold(0.0, |longest, ends| (ends[1] - ends[0]).max(longest));
    let longest_step = if breaks.len() > 2 { PIECES_A_STEP * longest * h.abs() } else { f64::INFINITY };
    breaks.iter_mut().for_each(|theta| *theta /= from);
    Ok(Some(Fit { interpolant: Fitted { span: (start, time(from)), breaks, samples, knots }, longest_step }))
}
