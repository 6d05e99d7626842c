//! Steady steps and repeated solves allocate nothing.

use crate::heap::allocations;
use phistep::nalgebra::DMatrix;
use phistep::nalgebra_sparse::{CooMatrix, CsrMatrix};
use phistep::{Dense, Diagonal, DiagonalMatrix, Event, Krylov, Leja, Ode, Solution, Solver, methods};

const DIM: usize = 8;
const FORMS: [&str; 6] = ["sparse", "dense", "product", "differences", "unsplit", "diagonal"];

fn transport(i: usize, j: usize) -> f64 {
    [(j + 1 == i, 240.0), (j == i, -400.0), (j == i + 1, 160.0)].iter().find(|e| e.0).map_or(0.0, |e| e.1)
}

fn apply(x: &[f64], y: &mut [f64]) {
    for (i, y) in y.iter_mut().enumerate() {
        *y = (i.saturating_sub(1)..DIM.min(i + 2)).map(|j| transport(i, j) * x[j]).sum();
    }
}

/// u′ = Au − u³ + `amplitude` · sin 2πt, which settles into a cycle, with each kind of Jacobian.
fn problem(form: &str, amplitude: f64) -> Ode<'static> {
    let source = move |t: f64, u: f64| amplitude * (std::f64::consts::TAU * t).sin() - u * u * u;
    let g = move |t, u: &[f64], g: &mut [f64]| g.iter_mut().zip(u).for_each(|(g, u)| *g = source(t, *u));
    let entry = |u: &[f64], i, j| transport(i, j) - if i == j { 3.0 * u[i] * u[i] } else { 0.0 };
    let dense = DMatrix::from_fn(DIM, DIM, transport);
    let sparse = CsrMatrix::from(&CooMatrix::from(&dense));
    let diagonal: DiagonalMatrix<f64> = (1..=DIM).map(|i| -((i * i) as f64)).collect();
    match form {
        "sparse" => Ode::semilinear(sparse.clone(), g).jacobian(sparse, move |_, u, jacobian| {
            jacobian.triplet_iter_mut().for_each(|(i, j, value)| *value = entry(u, i, j));
        }),
        "dense" => Ode::semilinear(dense.clone(), g).jacobian(dense, move |_, u, jacobian| {
            (0..DIM).for_each(|i| jacobian[(i, i)] = entry(u, i, i));
        }),
        "product" => Ode::semilinear(apply, g).jacobian_product(|_, u, v, jv| {
            apply(v, jv);
            (0..DIM).for_each(|i| jv[i] -= 3.0 * u[i] * u[i] * v[i]);
        }),
        "differences" => Ode::semilinear(sparse, g),
        "unsplit" => Ode::new(move |t, u, du| {
            apply(u, du);
            du.iter_mut().zip(u).for_each(|(du, u)| *du += source(t, *u));
        }),
        _ => Ode::semilinear(diagonal.clone(), g).jacobian(diagonal.clone(), move |_, u, jacobian| {
            (0..DIM).for_each(|i| jacobian.entries_mut()[i] = diagonal.entries()[i] - 3.0 * u[i] * u[i]);
        }),
    }
}

/// Calls `count` for each family, engine and form, with fixed and adaptive steps. All must give 0.
fn assert_none(count: impl Fn(Solver, &str) -> usize) {
    let mut offenders = Vec::new();
    for scheme in ["Exprb43", "ExpRk4s6", "Peer4a"] {
        for (form, fixed) in FORMS.into_iter().flat_map(|form| [(form, true), (form, false)]) {
            let new = || Solver::new(methods::find(scheme).unwrap());
            let new = || if fixed { new().steps(24) } else { new().tolerance(1e-3) };
            let engines = match form {
                "diagonal" => vec![("Diagonal", new().engine(Diagonal::new()))],
                _ => vec![
                    ("Krylov", new().engine(Krylov::new())),
                    ("Leja", new().engine(Leja::new())),
                    ("Dense", new().engine(Dense::new())),
                ],
            };
            for (engine, solver) in engines {
                match count(solver, form) {
                    0 => {}
                    count => offenders.push(format!("{scheme}, {engine}, {form}, fixed: {fixed}: {count}")),
                }
            }
        }
    }
    assert!(offenders.is_empty(), "allocations:\n{}", offenders.join("\n"));
}

#[test]
fn steady_steps_allocate_nothing() {
    assert_none(|mut solver, form| {
        let ode = problem(form, 10.0);
        let mut integration = solver.start(&ode, (0.0, 4.0), &[1.0; DIM]).unwrap();
        let mut until = |t: f64| {
            while integration.time() < t {
                integration.step().unwrap();
            }
        };
        until(2.5);
        allocations(|| until(3.5))
    });
}

#[test]
fn repeated_solves_and_sweeps_allocate_nothing() {
    assert_none(|solver, form| {
        let (mut solver, mut solution) = (solver.output_at([0.1, 0.2, 0.25]), Solution::default());
        let event = || Event::new(|t, _: &[f64]| t - 0.6);
        let odes = [10.0, 6.0].map(|amplitude| problem(form, amplitude).event(event()));
        let mut solve = |ode| solver.solve_into(ode, (0.0, 0.7), &[1.0; DIM], &mut solution).unwrap();
        solve(&odes[0]);
        let repeated = allocations(|| solve(&odes[0]));
        // Another parameter may need a longer basis, once.
        solve(&odes[1]);
        repeated + allocations(|| odes.iter().for_each(solve))
    });
}
