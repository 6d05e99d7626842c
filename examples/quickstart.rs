//! From a tableau to the solution of a stiff PDE.
//!
//! `cargo run --release --example quickstart [NODES]`

use phistep::{Ode, Solver};
use std::error::Error;
use std::time::Instant;

phistep::tableau! {
    /// Hochbruck, Ostermann and Schweitzer's exprb43. Change a weight, and it no longer compiles.
    #[order(4, embedded = 3)]
    struct MyScheme: Rosenbrock {
        c = [0, 1/2, 1];
        a[3][2] = phi1;
        b[2] = 16*phi3 - 48*phi4;
        b[3] = -2*phi3 + 12*phi4;
        b_hat = [_, 16*phi3, -2*phi3];
    }
}

// u_t = εΔu − α(u_x + u_y) + ρu(u − ½)(1 − u) on the unit square, from Caliari and Ostermann (2009).
const EPSILON: f64 = 0.1;
const ALPHA: f64 = -1.0;
const RHO: f64 = 1.0;

/// `out` = εΔv − α(v_x + v_y) + `reaction(u, v)` on n × n nodes, mirrored at the boundary.
fn stencil(n: usize, u: &[f64], v: &[f64], out: &mut [f64], reaction: impl Fn(f64, f64) -> f64) {
    let cells = (n - 1) as f64;
    let (diffusion, advection) = (EPSILON * cells * cells, 0.5 * ALPHA * cells);
    for (y, (out, u)) in out.chunks_exact_mut(n).zip(u.chunks_exact(n)).enumerate() {
        let row = |y: usize| &v[y * n..][..n];
        let (below, here, above) = (row(y.abs_diff(1)), row(y), row(n - 1 - (n - 2).abs_diff(y)));
        let node = |x: usize, left: usize, right: usize| {
            (diffusion + advection) * (here[left] + below[x])
                + (diffusion - advection) * (here[right] + above[x])
                - 4.0 * diffusion * here[x]
                + reaction(u[x], here[x])
        };
        (out[0], out[n - 1]) = (node(0, 1, 1), node(n - 1, n - 2, n - 2));
        (1..n - 1).for_each(|x| out[x] = node(x, x - 1, x + 1));
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let n = std::env::args().nth(1).map_or(Ok(201), |nodes| nodes.parse::<usize>())?.max(2);

    let order = phistep::orders::check::<MyScheme>().stiff_order().ok_or("no stiff order")?;
    println!("{}: stiff order {order}, {} φ-action calls a step", MyScheme::NAME, MyScheme::CALLS);

    let bump = |i: usize| i as f64 / (n - 1) as f64 * (1.0 - i as f64 / (n - 1) as f64);
    let u0: Vec<f64> = (0..n * n).map(|i| 0.3 + 256.0 * (bump(i % n) * bump(i / n)).powi(2)).collect();
    let ode = Ode::new(|_t, u, du| stencil(n, u, u, du, |u, _| RHO * u * (u - 0.5) * (1.0 - u)))
        // Optional: without it, the solver takes finite differences.
        .jacobian_product(|_t, u, v, jv| stencil(n, u, v, jv, |u, v| RHO * (3.0 * u * (1.0 - u) - 0.5) * v))
        .autonomous();

    let clock = Instant::now();
    let solution = Solver::new(MyScheme).tolerance(1e-7).solve(&ode, (0.0, 0.3), &u0)?;
    let seconds = clock.elapsed().as_secs_f64();

    let (u, work) = (solution.state(), solution.stats());
    let rms = (u.iter().map(|u| u * u).sum::<f64>() / u.len() as f64).sqrt();
    println!("{} unknowns at t = {}: rms {rms:.7}", u.len(), solution.time());
    println!(
        "{} steps, {} rejected, {} evaluations, {} products, {seconds:.3} s",
        work.steps, work.rejected, work.rhs_evals, work.matvecs
    );
    Ok(())
}
