//! The solution over one step as polynomials, which need neither the solver nor the problem any more.

use crate::{Complex64, Scalar};
use std::f64::consts::PI;

/// The degree of a piece. Its new samples then share one engine call.
pub const DEGREE: usize = 8;
/// A piece goes on beyond its ends for this part of its length.
const REACH: f64 = 0.25;

/// The Chebyshev–Lobatto points of [0, 1].
pub fn nodes() -> [f64; DEGREE + 1] {
    std::array::from_fn(|j| 0.5 - 0.5 * (PI * j as f64 / DEGREE as f64).cos())
}

/// The weights of the barycentric formula at those points, which are also those of the cosine transform.
pub fn weight(j: usize) -> f64 {
    if j.is_multiple_of(DEGREE) { 0.5 } else { 1.0 }
}

/// For bindings: a piecewise polynomial within the tolerance of the solution.
#[derive(Debug)]
pub struct Fitted<T> {
    /// Where the step begins and ends.
    pub span: (f64, f64),
    /// The ends of the pieces, as parts of the step, from 0 to 1.
    pub breaks: Vec<f64>,
    /// The state at the nodes of each piece. Neighbours share an end.
    pub samples: Vec<T>,
    /// Times up to the end of the step, as close as an explicit method would step.
    pub knots: Vec<f64>,
}

/// The parts of a [`Fitted`] that its values depend on, wherever a binding keeps them.
#[derive(Debug)]
pub struct Interpolant<'a, T> {
    /// See [`Fitted::span`].
    pub span: (f64, f64),
    /// See [`Fitted::breaks`].
    pub breaks: &'a [f64],
    /// See [`Fitted::samples`].
    pub samples: &'a [T],
}

impl<T: Scalar> Interpolant<'_, T> {
    /// Writes the state at each time to a row of `out`.
    pub fn states_at(&self, times: &[f64], out: &mut [T]) {
        let dim = self.samples.len() / ((self.breaks.len() - 1) * DEGREE + 1);
        times.iter().zip(out.chunks_exact_mut(dim)).for_each(|(t, row)| self.state_at(*t, row));
    }

    fn state_at(&self, t: f64, out: &mut [T]) {
        let theta = (t - self.span.0) / (self.span.1 - self.span.0);
        let piece = self.breaks[1..self.breaks.len() - 1].partition_point(|end| *end < theta);
        let x = (theta - self.breaks[piece]) / (self.breaks[piece + 1] - self.breaks[piece]);
        let (nodes, dim) = (nodes(), out.len());
        let sample = |j: usize| &self.samples[(piece * DEGREE + j) * dim..][..dim];
        // Far outside, the full degree would magnify the errors of the samples. A parabola serves there.
        let stride = if (x - 0.5).abs() <= 0.5 + REACH { 1 } else { DEGREE / 2 };
        let term =
            |j: usize| if (j / stride).is_multiple_of(2) { 1.0 } else { -1.0 } * weight(j) / (x - nodes[j]);
        let terms: [f64; DEGREE + 1] = std::array::from_fn(|j| if j % stride == 0 { term(j) } else { 0.0 });
        if let Some(j) = terms.iter().position(|term| term.is_infinite()) {
            return out.copy_from_slice(sample(j));
        }
        // Sums of differences leave a constant as it is.
        let total: f64 = terms.iter().sum();
        out.copy_from_slice(sample(0));
        for (j, term) in terms.iter().enumerate().skip(1) {
            let share = T::from_complex(Complex64::from(term / total));
            for ((out, u), first) in out.iter_mut().zip(sample(j)).zip(sample(0)) {
                *out += share * (*u - *first);
            }
        }
    }
}
