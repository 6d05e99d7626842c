//! Ten times the unknowns, the steps or the stiffness cost no more work and memory than they must.

use crate::heap::peak;
use phistep::{Event, Krylov, Leja, Ode, Solver, methods};

/// Products plus evaluations, and the peak of the heap in bytes.
type Cost = [f64; 2];

/// Diffusion and a forced reaction on a ring. The state repeats every 400 nodes, so a longer ring
/// poses the same problem.
fn cost(mut solver: Solver, n: usize, stiffness: f64, end: f64) -> Cost {
    let ode = Ode::new(move |t: f64, u: &[f64], du: &mut [f64]| {
        for (i, du) in du.iter_mut().enumerate() {
            *du = stiffness * (u[(i + n - 1) % n] - 2.0 * u[i] + u[(i + 1) % n]) + t.cos() - u[i].powi(3);
        }
    });
    let ode = ode.event(Event::new(|_, u: &[f64]| u[0] + 10.0));
    let u0: Vec<f64> = (0..n).map(|i| f64::from(i % 400 < 130)).collect();
    let (stats, bytes) = peak(|| solver.solve(&ode, (0.0, end), &u0).unwrap().stats());
    [stats.matvecs + stats.rhs_evals, bytes].map(|count| count as f64)
}

/// Gives a solver an engine with this tolerance.
type With = fn(Solver, f64) -> Solver;

/// For each family and engine, `cost` at a factor of 10 is at most `bounds` times that at 1.
fn assert_growth(bounds: Cost, cost: impl Fn(Solver, With, usize) -> Cost) {
    let krylov: With = |solver, tolerance| solver.engine(Krylov::new().tolerance(tolerance));
    let leja: With = |solver, tolerance| solver.engine(Leja::new().tolerance(tolerance));
    for scheme in ["Exprb53", "ExpRk4s6", "Peer4a"] {
        for (engine, with) in [("Krylov", krylov), ("Leja", leja)] {
            let solver = || Solver::new(methods::find(scheme).unwrap());
            let [usual, tenfold] = [1, 10].map(|factor| cost(solver(), with, factor));
            let growth = [0, 1].map(|i| tenfold[i] / usual[i]);
            assert!(growth[0] <= bounds[0] && growth[1] <= bounds[1], "{scheme}, {engine}: {growth:?}");
        }
    }
}

#[test]
fn more_unknowns_take_the_same_products_and_memory_in_proportion() {
    assert_growth([1.1, 10.0], |solver, with, factor| {
        cost(with(solver.tolerance(1e-4), 1e-4), 400 * factor, 100.0, 0.3)
    });
}

#[test]
fn more_steps_take_no_more_memory() {
    // The steps share the engine's tolerance, so this asks the same of each.
    assert_growth([10.0, 1.05], |solver, with, factor| {
        cost(with(solver.steps(8 * factor), 1e-9 * factor as f64), 400, 100.0, 0.2 * factor as f64)
    });
}

#[test]
fn work_and_memory_grow_as_the_root_of_the_stiffness() {
    assert_growth([1.1 * 10_f64.sqrt(); 2], |solver, with, factor| {
        cost(with(solver.steps(2), 1e-9), 400, 1000.0 * factor as f64, 0.1)
    });
}
