//! Closures that fail, solves that are stopped, and integrations that share or own their problem.

use crate::modes::FAMILIES;
use phistep::methods::{self, Exprb53};
use phistep::nalgebra::DMatrix;
use phistep::nalgebra_sparse::CsrMatrix;
use phistep::{Error, Event, Krylov, Leja, Ode, Operator, OwnedIntegration, Rational, Solver, Termination};
use std::cell::Cell;
use std::error::Error as _;
use std::num::ParseIntError;

const DIM: usize = 60;

fn ring(stiffness: f64, x: &[f64], y: &mut [f64]) {
    (0..DIM).for_each(|i| y[i] = stiffness * (x[(i + DIM - 1) % DIM] - 2.0 * x[i] + x[(i + 1) % DIM]));
}

fn f(_: f64, u: &[f64], du: &mut [f64]) {
    ring(100.0, u, du);
    (0..DIM).for_each(|i| du[i] -= u[i].powi(3));
}

fn product(u: &[f64], v: &[f64], jv: &mut [f64]) {
    ring(100.0, v, jv);
    (0..DIM).for_each(|i| jv[i] -= 3.0 * u[i] * u[i] * v[i]);
}

fn jacobian(u: &[f64]) -> DMatrix<f64> {
    let (identity, mut j) = (DMatrix::identity(DIM, DIM), DMatrix::zeros(DIM, DIM));
    (0..DIM).for_each(|k| product(u, identity.column(k).as_slice(), j.column_mut(k).as_mut_slice()));
    j
}

fn start(height: f64) -> Vec<f64> {
    (0..DIM).map(|i| height * f64::from(i < 20)).collect()
}

#[test]
fn the_error_of_any_call_of_any_closure_comes_out_and_nothing_is_called_after_it() {
    let own = "x".parse::<i32>().unwrap_err();
    for (scheme, fixed) in FAMILIES.into_iter().flat_map(|scheme| [(scheme, false), (scheme, true)]) {
        for name in ["ode", "rhs", "product", "jacobian", "time_derivative", "event"] {
            let left = Cell::new(i64::MAX);
            let count = || if left.replace(left.get() - 1) > 0 { Ok(()) } else { Err(own.clone()) };
            let linear = |x: &[f64], y: &mut [f64]| ring(100.0, x, y);
            let ode = match name {
                "ode" => Ode::try_new(|t, u, du| count().map(|()| f(t, u, du))),
                "rhs" => Ode::semilinear(linear, |_, u, g| (0..DIM).for_each(|i| g[i] = -u[i].powi(3)))
                    .try_rhs(|t, u, du| count().map(|()| f(t, u, du)))
                    .jacobian_product(|_, u, v, jv| product(u, v, jv)),
                "product" => {
                    Ode::new(f).try_jacobian_product(|_, u, v, jv| count().map(|()| product(u, v, jv)))
                }
                "jacobian" => Ode::new(f)
                    .try_jacobian(jacobian(&[0.0; DIM]), |_, u, j| count().map(|()| *j = jacobian(u))),
                "time_derivative" => {
                    Ode::new(f).try_time_derivative(|_, _, ft| count().map(|()| ft.fill(0.0)))
                }
                _ => Ode::new(f).event(Event::try_new(|t, _| count().map(|()| t - 0.03))),
            };
            let solver = Solver::new(methods::find(scheme).unwrap()).output_at([0.02, 0.07]);
            let mut solver = if fixed { solver.steps(4) } else { solver.tolerance(1e-3) };
            solver.solve(&ode, (0.0, 0.1), &start(1.0)).unwrap();
            let calls = i64::MAX - left.get();
            assert!(calls > 0 || scheme != "Exprb43" && ["rhs", "time_derivative"].contains(&name));
            for allowed in (0..calls).filter(|call| *call < 12 || call % 7 == 0 || call + 3 > calls) {
                left.set(allowed);
                let failure = solver.solve(&ode, (0.0, 0.1), &start(1.0)).unwrap_err();
                let Error::Closure { name: blamed, source, .. } = failure.error() else {
                    panic!("{scheme}, {name}: {failure}")
                };
                assert_eq!((*blamed, left.get()), (if name == "product" { "jacobian" } else { name }, -1));
                assert_eq!(source.downcast_ref::<ParseIntError>(), Some(&own));
                assert_eq!(failure.source().unwrap().downcast_ref(), Some(&own));
                assert!(failure.last_good().state().iter().all(|u| u.is_finite()));
            }
        }
    }
}

#[test]
fn a_long_step_stops_as_soon_as_it_is_asked_to() {
    let solvers = [Solver::new(Exprb53).engine(Krylov::new()), Solver::new(Exprb53).engine(Leja::new())];
    for solver in solvers {
        let products = Cell::new(0);
        let a = |x: &[f64], y: &mut [f64]| {
            products.set(products.get() + 1);
            (0..DIM).for_each(|i| y[i] = 1e6 * (x[(i + 1) % DIM] - x[(i + DIM - 1) % DIM]));
        };
        let ode = Ode::linear(a).stop_when(|| products.get() >= 25);
        let solution = solver.steps(1).solve(&ode, (0.0, 1.0), &start(1.0)).unwrap();
        assert_eq!((solution.termination(), solution.time()), (Termination::Stopped, 0.0));
        assert_eq!((solution.state(), products.get()), (&start(1.0)[..], 25));
    }
}

#[test]
fn a_long_factorisation_stops_before_its_first_solve() {
    // A full matrix is one large front.
    let n = 200;
    let a = DMatrix::from_fn(n, n, |i, j| if i == j { -1e6 } else { 1.0 / (1 + i + 2 * j) as f64 });
    let mut solver = Solver::new(Exprb53).engine(Rational::new()).steps(1);
    let mut solve_asking = |times: usize| {
        let mut polls = 0..times;
        let ode = Ode::linear(&a).stop_when(move || polls.next().is_none());
        solver.solve(&ode, (0.0, 1e-6), &vec![1.0; n]).unwrap()
    };
    let whole = solve_asking(usize::MAX);
    let stopped = solve_asking(0);
    assert_eq!((stopped.termination(), stopped.stats().solves), (Termination::Stopped, 0));
    assert_eq!(solve_asking(usize::MAX), whole);
}

#[test]
fn evaluations_for_differences_are_counted_apart() {
    let mut solver = Solver::new(Exprb53).steps(10);
    let mut counts = |ode: Ode<'_>| {
        let stats = solver.solve(&ode.autonomous(), (0.0, 0.1), &start(1.0)).unwrap().stats();
        (stats.rhs_evals - stats.difference_evals, stats.difference_evals > 0)
    };
    // Three stages a step.
    assert_eq!(counts(Ode::new(f).jacobian_product(|_, u, v, jv| product(u, v, jv))), (30, false));
    assert_eq!([counts(Ode::new(f)), counts(Ode::new(f).matrix_free())], [(30, true); 2]);
}

#[test]
fn a_stopped_solve_keeps_its_steps_and_their_outputs() {
    let times: Vec<f64> = (0..50).map(|i| 0.02 * f64::from(i)).collect();
    let mut solver = Solver::new(Exprb53).output_at(times.clone());
    let whole = solver.solve(&Ode::new(f), (0.0, 1.0), &start(1.0)).unwrap();
    for limit in (0..400).step_by(13) {
        let mut polls = 0..limit;
        let ode = Ode::new(f).stop_when(move || polls.next().is_none());
        let part = solver.solve(&ode, (0.0, 1.0), &start(1.0)).unwrap();
        assert_eq!(part.termination(), Termination::Stopped);
        assert!(part.outputs().eq(whole.outputs().filter(|(t, _)| *t <= part.time())));
    }
}

#[test]
fn two_integrations_on_one_problem_have_the_bits_of_each_alone() {
    struct Cached(Vec<f64>);

    impl Operator<f64> for Cached {
        fn matvec(&self, x: &[f64], y: &mut [f64]) {
            product(&self.0, x, y);
        }
    }

    let odes = [
        Ode::new(f),
        Ode::new(f).jacobian(DMatrix::zeros(DIM, DIM), |_, u, j| *j = jacobian(u)),
        Ode::new(f).jacobian(CsrMatrix::zeros(DIM, DIM), |_, u, j| *j = CsrMatrix::from(&jacobian(u))),
        Ode::new(f).jacobian(Cached(Vec::new()), |_, u, j| j.0 = u.to_vec()),
    ];
    for (ode, scheme) in odes.iter().flat_map(|ode| FAMILIES.map(|scheme| (ode, scheme))) {
        let solver = Solver::new(methods::find(scheme).unwrap()).tolerance(1e-4);
        // Each turn is a step of every integration, and then a look inside that step.
        let run = |heights: &[f64]| {
            let mut solvers = vec![solver.clone(); heights.len()];
            let begin = solvers.iter_mut().zip(heights);
            let mut all: Vec<_> =
                begin.map(|(solver, h)| solver.start(ode, (0.0, 9.0), &start(*h)).unwrap()).collect();
            let mut seen = vec![Vec::new(); heights.len()];
            for _ in 0..5 {
                all.iter_mut().for_each(|integration| integration.step().unwrap());
                for (integration, seen) in all.iter_mut().zip(&mut seen) {
                    let (mut u, t) =
                        ([0.0; DIM], integration.time() - 0.5 * integration.step_size().unwrap());
                    integration.state_at(t, &mut u).unwrap();
                    seen.push((u, integration.stats()));
                }
            }
            seen
        };
        assert!(run(&[1.0, 3.0]) == [run(&[1.0]), run(&[3.0])].concat(), "{scheme}");
    }
}

#[test]
fn an_integration_can_live_in_a_struct() {
    struct Model(OwnedIntegration<'static>);

    fn model(rate: f64) -> Model {
        let ode = Ode::new(move |_, u: &[f64], du: &mut [f64]| du[0] = -rate * u[0] * u[0]);
        Model(Solver::new(Exprb53).into_integration(ode, (0.0, 1.0), &[1.0]).unwrap())
    }

    let Model(mut integration) = model(3.0);
    while !integration.is_finished() {
        integration.step().unwrap();
        let (mut u, t) = ([0.0], integration.time() - 0.5 * integration.step_size().unwrap());
        integration.state_at(t, &mut u).unwrap();
        assert!((u[0] - 1.0 / (1.0 + 3.0 * t)).abs() < 1e-5);
    }
    assert_eq!(integration.termination(), Some(Termination::Completed));
    let (solution, mut solver, ode) = integration.into_parts();
    assert_eq!(solution.state(), solver.solve(&ode, (0.0, 1.0), &[1.0]).unwrap().state());
}
