//! The second-order Runge–Kutta–Chebyshev method, from the recurrence, error estimate and step
//! control published by Sommeijer, Shampine and Verwer (1997). A stage is one evaluation and one pass.

use std::mem::swap;

use crate::{Outcome, System};

/// Steps between two bounds of the spectral radius.
const RADIUS_PERIOD: usize = 25;

/// A bound on the Jacobian's spectral radius: that of the differences plus that of the reaction.
fn spectral_radius(system: &dyn System, u: &[f64]) -> f64 {
    let grid = system.grid();
    let weight = grid.weights.iter().map(|(lower, upper)| lower.abs() + upper.abs()).fold(0.0, f64::max);
    let (mut trace, mut determinant) = (0.0, 0.0);
    system.reaction_blocks(u, &mut |[[a, b], [c, d]]| {
        for (largest, value) in [(&mut trace, (a + d).abs()), (&mut determinant, (a * d - b * c).abs())] {
            if value > *largest {
                *largest = value;
            }
        }
    });
    2.0 * grid.dimensions as f64 * weight + trace + f64::sqrt(determinant)
}

/// T_j(w), T_j′(w) and T_j″(w) for j = 0…stages.
fn chebyshev(w: f64, stages: usize, table: &mut Vec<[f64; 3]>) {
    table.clear();
    table.extend([[1.0, 0.0, 0.0], [w, 1.0, 0.0]]);
    for j in 2..=stages {
        let ([t, d, dd], old) = (table[j - 1], table[j - 2]);
        table.push([2.0 * w * t - old[0], 2.0 * (t + w * d) - old[1], 4.0 * d + 2.0 * w * dd - old[2]]);
    }
}

/// The root mean square of a function of the vectors' entries, in sums that vectorise.
#[inline(always)]
fn rms<const K: usize>(vectors: [&[f64]; K], value: impl Fn([f64; K]) -> f64) -> f64 {
    const LANES: usize = 8;
    let n = vectors[0].len();
    let blocks = vectors.map(|vector| &vector.as_chunks::<LANES>().0[..n / LANES]);
    let mut sums = [0.0; LANES];
    for block in 0..n / LANES {
        let entries = blocks.map(|blocks| &blocks[block]);
        for (lane, sum) in sums.iter_mut().enumerate() {
            *sum += value(entries.map(|entries| entries[lane])).powi(2);
        }
    }
    let tail = (n - n % LANES..n).map(|i| value(vectors.map(|vector| vector[i])).powi(2));
    (tail.chain(sums).sum::<f64>() / n as f64).sqrt()
}

/// Solves with equal absolute and relative tolerances.
pub fn solve(system: &dyn System, tolerance: f64) -> Outcome {
    let (mut u, end) = (system.initial_state().to_vec(), system.end());
    let n = u.len();
    let [mut f, mut slope, mut last, mut older] = [(); 4].map(|()| vec![0.0; n]);
    let mut table = Vec::new();
    // More stages would let rounding errors, which grow as their square, reach the tolerance.
    let most_stages = (tolerance / (10.0 * f64::EPSILON)).sqrt().max(2.0).floor();
    let mut radius = spectral_radius(system, &u);

    system.rhs(&u, &mut f);
    let mut h = radius.recip().min(end);
    last.iter_mut().zip(&u).zip(&f).for_each(|((y, u), f)| *y = u + h * f);
    system.rhs(&last, &mut slope);
    let estimate = h * rms([&u, &f, &slope], |[u, f0, f1]| (f1 - f0) / (1.0 + u.abs())) / tolerance;
    h = (0.1 * h / estimate.sqrt()).min(end);

    let (mut t, mut accepted, mut previous) = (0.0, 0, None::<(f64, f64)>);
    while t < end {
        if 1.1 * h >= end - t {
            h = end - t;
        }
        h = h.min((most_stages * most_stages - 1.0) / (1.54 * radius));
        if h < 1e-14 * end && h < end - t {
            return Err(format!("RKC2's step vanished at t = {t}"));
        }
        let stages = (1 + (1.0 + 1.54 * h * radius).sqrt() as usize).max(2);
        let w0 = 1.0 + 2.0 / (13.0 * (stages * stages) as f64);
        chebyshev(w0, stages, &mut table);
        let w1 = table[stages][1] / table[stages][2];
        let b = |j: usize| table[j.max(2)][2] / table[j.max(2)][1].powi(2);

        let first = h * b(1) * w1;
        for (((y, older), u), f) in last.iter_mut().zip(&mut older).zip(&u).zip(&f) {
            (*y, *older) = (u + first * f, *u);
        }
        for j in 2..=stages {
            system.rhs(&last, &mut slope);
            let (mu, nu) = (2.0 * w0 * b(j) / b(j - 1), -b(j) / b(j - 2));
            let of_slope = h * mu * w1 / w0;
            let (of_u, of_f) = (1.0 - mu - nu, of_slope * (b(j - 1) * table[j - 1][0] - 1.0));
            for ((((y, last), slope), u), f) in older.iter_mut().zip(&last).zip(&slope).zip(&u).zip(&f) {
                *y = of_f.mul_add(*f, of_u.mul_add(*u, of_slope.mul_add(*slope, mu.mul_add(*last, nu * *y))));
            }
            swap(&mut last, &mut older);
        }

        system.rhs(&last, &mut slope);
        let local_error = |[u0, u1, f0, f1]: [f64; 4]| {
            (0.8 * (u0 - u1) + 0.4 * h * (f0 + f1)) / (1.0 + u0.abs().max(u1.abs()))
        };
        let error = rms([&u, &last, &f, &slope], local_error) / tolerance;
        if error > 1.0 || error.is_nan() {
            h *= (0.8 / error.cbrt()).max(0.1);
            radius = spectral_radius(system, &u);
            continue;
        }
        t = if h == end - t { end } else { t + h };
        swap(&mut u, &mut last);
        swap(&mut f, &mut slope);
        accepted += 1;
        if accepted % RADIUS_PERIOD == 0 {
            radius = spectral_radius(system, &u);
        }
        let trend = previous.map_or(1.0, |(old_h, old_error)| h / old_h * (old_error / error).cbrt());
        previous = Some((h, error));
        h *= (0.8 * trend / error.cbrt()).clamp(0.1, 10.0);
    }
    Ok(u)
}
