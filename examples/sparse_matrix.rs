//! A nalgebra-sparse matrix as the linear part and as the Jacobian: a front of Fisher's equation,
//! u_t = u_xx + u(1 − u), against the exact wave of Ablowitz and Zeppetella (1979).
//!
//! `cargo run --release --example sparse_matrix`

use phistep::methods::{ExpRk5s10, Exprb43};
use phistep::nalgebra_sparse::{CooMatrix, CsrMatrix};
use phistep::{Error, Ode, Solver};

const NODES: usize = 2000;
const DX: f64 = 0.05;

fn wave(t: f64) -> Vec<f64> {
    let x = (0..NODES).map(|i| i as f64 * DX - 50.0);
    x.map(|x| (1.0 + (x / 6_f64.sqrt() - 5.0 * t / 6.0).exp()).powi(-2)).collect()
}

/// Second differences with no flux through the ends, assembled edge by edge.
fn laplacian() -> CsrMatrix<f64> {
    let mut matrix = CooMatrix::new(NODES, NODES);
    for (i, j) in (1..NODES).flat_map(|i| [(i - 1, i), (i, i - 1)]) {
        matrix.push(i, j, DX.powi(-2));
        matrix.push(i, i, -DX.powi(-2));
    }
    CsrMatrix::from(&matrix)
}

fn main() -> Result<(), Error> {
    let a = laplacian();
    let growth = |_t, u: &[f64], g: &mut [f64]| g.iter_mut().zip(u).for_each(|(g, u)| *g = u * (1.0 - u));
    // The Jacobian has the pattern of A, so each step only rewrites its values.
    let refresh = |_t, u: &[f64], jacobian: &mut CsrMatrix<f64>| {
        for ((i, j, entry), linear) in jacobian.triplet_iter_mut().zip(a.values()) {
            *entry = if i == j { linear + 1.0 - 2.0 * u[i] } else { *linear };
        }
    };
    let ode = Ode::semilinear(&a, growth).jacobian(a.clone(), refresh).autonomous();

    // A Runge–Kutta scheme uses A alone, and a Rosenbrock scheme the Jacobian.
    for (name, solver) in [(ExpRk5s10::NAME, Solver::new(ExpRk5s10)), (Exprb43::NAME, Solver::new(Exprb43))] {
        let solution = solver.tolerance(1e-7).solve(&ode, (0.0, 10.0), &wave(0.0))?;
        let error = solution.state().iter().zip(wave(10.0)).map(|(u, w)| (u - w).abs()).fold(0.0, f64::max);
        let work = solution.stats();
        println!(
            "{name}: {} steps, {} products, {} Jacobians; error {error:.1e}, the grid's included",
            work.steps, work.matvecs, work.jacobian_evals
        );
    }
    Ok(())
}
