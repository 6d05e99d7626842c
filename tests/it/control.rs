//! Step-by-step integration, the observer, and the reuse of solvers.

use crate::modes::{DIM, FAMILIES, distance, linear, nonlinear, pairs, relaxed, solver, trajectory, wave};
use phistep::{Error, Solution, Solver, Termination};
use std::ops::ControlFlow;

const SPAN: (f64, f64) = (0.0, 1.0);

#[test]
fn stepping_by_hand_gives_the_bits_of_a_solve() {
    let (ode, u0) = (nonlinear(1.0), wave(0.0));
    for (scheme, engine) in pairs() {
        let mut solver = solver(scheme, engine).output_at([0.3, 0.6]);
        let whole = solver.solve(&ode, SPAN, &u0).unwrap();

        let mut integration = solver.start(&ode, SPAN, &u0).unwrap();
        assert_eq!((integration.time(), integration.state(), integration.step_size()), (0.0, &u0[..], None));
        while !integration.is_finished() {
            let (t, steps) = (integration.time(), integration.stats().steps);
            integration.step().unwrap();
            assert_eq!(integration.stats().steps, steps + 1);
            assert!((t + integration.step_size().unwrap() - integration.time()).abs() < 1e-15);
        }
        // A step beyond the end is refused, so that no loop can spin, and changes nothing.
        assert_eq!(integration.step().unwrap_err().error(), &Error::Finished);
        assert_eq!(integration.finish(), whole, "{scheme}, {engine}");
    }
}

#[test]
fn two_integrations_of_one_problem_can_take_turns() {
    let (ode, u0) = (nonlinear(1.0), wave(0.0));
    let mut solvers = FAMILIES.map(|scheme| solver(scheme, "Krylov"));
    let alone = solvers.each_mut().map(|solver| solver.solve(&ode, SPAN, &u0).unwrap());
    let mut integrations = solvers.each_mut().map(|solver| solver.start(&ode, SPAN, &u0).unwrap());
    while integrations.iter().any(|integration| !integration.is_finished()) {
        integrations
            .iter_mut()
            .filter(|integration| !integration.is_finished())
            .for_each(|integration| integration.step().unwrap());
    }
    assert_eq!(integrations.map(|integration| integration.finish()), alone);
}

#[test]
fn the_state_is_known_throughout_the_last_step_and_nowhere_else() {
    let (ode, u0, mut out) = (linear(|_| 2.0), wave(0.0), [0.0; DIM]);
    for (scheme, engine) in pairs() {
        let mut solver = solver(scheme, engine).steps(4);
        let mut integration = solver.start(&ode, SPAN, &u0).unwrap();
        integration.state_at(0.0, &mut out).unwrap();
        assert_eq!(out[..], u0);
        for start in [0.0, 0.25, 0.5, 0.75] {
            integration.step().unwrap();
            for t in [0.2, 0.0, 0.25, 0.001].map(|offset| start + offset) {
                integration.state_at(t, &mut out).unwrap();
                assert!(distance(&out, &relaxed(&u0, 2.0, t)) < 1e-10, "{scheme}, {engine} at {t}");
            }
            for t in [start - 0.01, start + 0.26, f64::NAN] {
                assert!(matches!(
                    integration.state_at(t, &mut out),
                    Err(Error::InvalidArgument { name: "t", .. })
                ));
            }
        }
        let short = integration.state_at(0.9, &mut out[1..]);
        assert!(matches!(short, Err(Error::InvalidArgument { name: "out", .. })));
    }
}

#[test]
fn the_observer_sees_every_step() {
    let (ode, u0) = (nonlinear(1.0), wave(0.0));
    for scheme in FAMILIES {
        let (mut solver, mut seen) = (solver(scheme, "Leja"), Vec::new());
        let observed = solver.solve_with(&ode, SPAN, &u0, |now| {
            seen.push((now.time(), now.state().to_vec()));
            ControlFlow::Continue(())
        });
        assert_eq!(observed, solver.solve(&ode, SPAN, &u0));
        assert_eq!(seen, trajectory(&mut solver, &ode, SPAN, &u0));
    }
}

#[test]
fn a_stopped_solve_can_go_on_from_its_state() {
    let ode = nonlinear(1.0);
    for scheme in FAMILIES {
        let mut solver = solver(scheme, "Krylov").tolerance(1e-7);
        let stop = |t: f64| if t > 0.4 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let first = solver.solve_with(&ode, SPAN, &wave(0.0), |now| stop(now.time())).unwrap();
        assert_eq!(first.termination(), Termination::Stopped);
        assert!((0.4..0.6).contains(&first.time()));

        let second = solver.solve(&ode, (first.time(), 1.0), first.state()).unwrap();
        assert_eq!(second.termination(), Termination::Completed);
        assert!(distance(second.state(), &wave(1.0)) < 2e-6, "{scheme}");
    }
}

#[test]
fn an_error_finishes_an_integration_at_its_last_good_state() {
    let (ode, mut solver) = (nonlinear(1.0), solver("Exprb43", "Krylov").max_steps(5));
    let mut integration = solver.start(&ode, SPAN, &wave(0.0)).unwrap();
    let failure = (0..6).find_map(|_| integration.step().err()).unwrap();
    assert!(matches!(failure.error(), Error::StepLimit { max_steps: 5, .. }) && integration.is_finished());
    let solution = integration.finish();
    assert_eq!((&solution, solution.termination()), (failure.last_good(), Termination::Failed));
    assert!(solution.time() > 0.0 && distance(solution.state(), &wave(solution.time())) < 2e-5);
}

#[test]
fn no_result_depends_on_an_earlier_solve() {
    let (ode, u0) = (nonlinear(1.0), wave(0.0));
    let broken = linear(|t| if t < 0.3 { 1.0 } else { f64::NAN });
    for (scheme, engine) in pairs() {
        let new = || solver(scheme, engine).output_at([0.1]);
        let (mut used, mut solution) = (new(), Solution::default());
        used.solve_into(&nonlinear(-1.0), (0.2, 0.0), &wave(2.0), &mut solution).unwrap();
        used.solve_into(&broken, SPAN, &u0, &mut solution).unwrap_err();
        used.start(&ode, SPAN, &wave(1.0)).unwrap().step().unwrap();
        used.solve_into(&ode, SPAN, &u0, &mut solution).unwrap();
        assert_eq!(solution, new().solve(&ode, SPAN, &u0).unwrap(), "{scheme}, {engine}");
    }
}

#[test]
fn solvers_and_their_results_move_between_threads() {
    let solve = |solver: &mut Solver| solver.solve(&nonlinear(1.0), SPAN, &wave(0.0));
    let mut solver = solver("Exprb43", "Leja");
    let here = solve(&mut solver).unwrap();
    assert_eq!(std::thread::spawn(move || solve(&mut solver)).join().unwrap(), Ok(here));
}
