//! Draws a Gray–Scott pattern: u_t = 2·10⁻⁵Δu − uv² + F(1 − u), v_t = 10⁻⁵Δv + uv² − (F + k)v on a
//! periodic square, after Pearson (1993).
//!
//! `cargo run --release --example gray_scott [OUT.ppm [END_TIME]]`

use phistep::{Ode, Solver, methods::Exprb43};
use std::error::Error;
use std::ops::ControlFlow;

const N: usize = 160;
const SIDE: f64 = 1.5;
const DIFFUSION: [f64; 2] = [2e-5, 1e-5];
const FEED: f64 = 0.037;
const KILL: f64 = 0.06;

/// The diffusion of both species, which the state holds one after the other.
fn diffuse(w: &[f64], out: &mut [f64]) {
    for ((w, out), d) in w.chunks(N * N).zip(out.chunks_mut(N * N)).zip(DIFFUSION) {
        let weight = d * (N as f64 / SIDE).powi(2);
        for (y, out) in out.chunks_exact_mut(N).enumerate() {
            let [below, here, above] = [y + N - 1, y, y + 1].map(|y| &w[y % N * N..][..N]);
            let node = |x: usize, left: usize, right: usize| {
                weight * (here[left] + here[right] + below[x] + above[x] - 4.0 * here[x])
            };
            (out[0], out[N - 1]) = (node(0, N - 1, 1), node(N - 1, N - 2, 0));
            (1..N - 1).for_each(|x| out[x] = node(x, x - 1, x + 1));
        }
    }
}

fn react(_t: f64, w: &[f64], g: &mut [f64]) {
    let ((u, v), (gu, gv)) = (w.split_at(N * N), g.split_at_mut(N * N));
    for i in 0..N * N {
        let rate = u[i] * v[i] * v[i];
        (gu[i], gv[i]) = (FEED * (1.0 - u[i]) - rate, rate - (FEED + KILL) * v[i]);
    }
}

/// The rest state u = 1, v = 0, with a few drops of v.
fn initial_state() -> Vec<f64> {
    let drops = [(0.3, 0.3), (0.36, 0.34), (0.7, 0.42), (0.45, 0.72), (0.78, 0.8)];
    let seed = |i: usize| {
        let (x, y) = ((i % N) as f64 / N as f64, (i / N) as f64 / N as f64);
        drops.iter().map(|(a, b)| (-1500.0 * ((x - a).powi(2) + (y - b).powi(2))).exp()).sum::<f64>()
    };
    (0..N * N).map(|i| 1.0 - 0.5 * seed(i)).chain((0..N * N).map(|i| 0.4 * seed(i))).collect()
}

/// A portable pixmap of v, from dark blue to cream.
fn picture(v: &[f64]) -> Vec<u8> {
    let colour = |v: &f64| {
        let s = (v / 0.38).clamp(0.0, 1.0);
        [12.0 + 243.0 * s * s, 24.0 + 216.0 * s, 64.0 + 136.0 * s.sqrt()].map(|channel| channel as u8)
    };
    format!("P6\n{N} {N}\n255\n").bytes().chain(v.iter().flat_map(colour)).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let path = arguments.next().unwrap_or("gray_scott.ppm".into());
    let end = arguments.next().map_or(Ok(3000.0), |end| end.parse())?;

    let ode = Ode::semilinear(diffuse, react).autonomous();
    let mut solver = Solver::new(Exprb43).tolerance(1e-3);
    let solution = solver.solve_with(&ode, (0.0, end), &initial_state(), |now| {
        eprint!("\rt = {:.0} of {end}", now.time());
        ControlFlow::Continue(())
    })?;

    std::fs::write(&path, picture(&solution.state()[N * N..]))?;
    println!("\n{} steps, {} products; wrote {path}", solution.stats().steps, solution.stats().matvecs);
    Ok(())
}
