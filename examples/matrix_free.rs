//! A PDE with no stored matrix: thermal runaway in a cube, u_t = Δu + δeᵘ with cold walls.
//!
//! Above δ ≈ 9.9 the temperature blows up. An event stops the solve at ignition.
//!
//! `cargo run --release --example matrix_free`

use phistep::{Error, Event, Ode, Operator, Solver, Termination, methods::ExpRk4s6};

/// The seven-point Laplacian on n³ inner nodes of the unit cube.
struct Laplacian {
    n: usize,
}

impl Operator<f64> for Laplacian {
    fn matvec(&self, x: &[f64], y: &mut [f64]) {
        let (n, weight) = (self.n, (self.n as f64 + 1.0).powi(2));
        y.iter_mut().zip(x).for_each(|(y, x)| *y = -6.0 * weight * x);
        // Along each axis, nodes `stride` apart are neighbours within a block of n · stride.
        for stride in [1, n, n * n] {
            for (y, x) in y.chunks_exact_mut(n * stride).zip(x.chunks_exact(n * stride)) {
                y[stride..].iter_mut().zip(x).for_each(|(y, x)| *y += weight * x);
                y.iter_mut().zip(&x[stride..]).for_each(|(y, x)| *y += weight * x);
            }
        }
    }

    // The other methods are optional. This one has a state of the wrong length refused,
    fn dim(&self) -> Option<usize> {
        Some(self.n.pow(3))
    }

    // and this one lets the Krylov engine use Lanczos.
    fn is_hermitian(&self) -> bool {
        true
    }
}

fn hottest(u: &[f64]) -> f64 {
    u.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}

fn main() -> Result<(), Error> {
    let (n, delta) = (15, 12.0);
    let source = |_t, u: &[f64], g: &mut [f64]| g.iter_mut().zip(u).for_each(|(g, u)| *g = delta * u.exp());
    let ignition = Event::new(|_t, u| hottest(u) - 5.0).rising().terminal();
    let ode = Ode::semilinear(Laplacian { n }, source).event(ignition);

    let mut solver = Solver::new(ExpRk4s6).tolerance(1e-6).output_at((0..=20).map(|i| f64::from(i) / 20.0));
    let solution = solver.solve(&ode, (0.0, 1.0), &vec![0.0; n * n * n])?;

    for (t, u) in solution.outputs() {
        println!("t = {t:.2}: hottest {:.5}", hottest(u));
    }
    match solution.termination() {
        Termination::Event(_) => println!("ignition at t = {:.5}", solution.time()),
        _ => println!("no ignition"),
    }
    println!("{} steps, {} products", solution.stats().steps, solution.stats().matvecs);
    Ok(())
}
