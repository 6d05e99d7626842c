//! Events, against zeros that are known exactly.

use crate::modes::{DIM, FAMILIES, distance, linear, nonlinear, pairs, relaxed, solver, wave};
use phistep::nalgebra::DMatrix;
use phistep::{Error, Event, Ode, Solution, Termination};
use std::f64::consts::PI;

/// u = (cos t, −sin t), on which a step of any length is exact.
fn oscillator() -> Ode<'static> {
    let a = DMatrix::from_row_slice(2, 2, &[0.0, 1.0, -1.0, 0.0]);
    Ode::semilinear(a, |_, _: &[f64], g: &mut [f64]| g.fill(0.0)).autonomous()
}

fn position() -> Event<'static> {
    Event::new(|_, u: &[f64]| u[0])
}

fn swing(scheme: &str, ode: &Ode<'_>, end: f64) -> Solution {
    solver(scheme, "Dense").tolerance(1e-9).solve(ode, (0.0, end), &[1.0, 0.0]).unwrap()
}

/// Holds the events against their numbers, and their times in units of π.
#[track_caller]
fn assert_events(solution: &Solution, expected: &[(usize, f64)]) {
    let found: Vec<_> = solution.events().map(|e| (e.event, e.time / PI)).collect();
    let agree = found.iter().zip(expected).all(|(a, b)| a.0 == b.0 && (a.1 - b.1).abs() < 1e-7);
    assert!(agree && found.len() == expected.len(), "found {found:?}");
    for event in solution.events() {
        assert!(distance(event.state, &[event.time.cos(), -event.time.sin()]) < 1e-6);
    }
}

#[test]
fn no_zero_of_a_linear_oscillator_is_missed() {
    for scheme in FAMILIES {
        for zeros in [7, 500] {
            let expected: Vec<_> = (0..zeros).map(|k| (0, f64::from(k) + 0.5)).collect();
            assert_events(&swing(scheme, &oscillator().event(position()), f64::from(zeros) * PI), &expected);
        }
    }
}

#[test]
fn directions_follow_the_solve() {
    let ode = oscillator().event(position().rising()).event(position().falling());
    for scheme in FAMILIES {
        assert_events(&swing(scheme, &ode, 3.0 * PI), &[(1, 0.5), (0, 1.5), (1, 2.5)]);
        assert_events(&swing(scheme, &ode, -3.0 * PI), &[(1, -0.5), (0, -1.5), (1, -2.5)]);
    }
}

#[test]
fn a_zero_at_the_start_is_no_event() {
    let ode = oscillator().event(Event::new(|_, u: &[f64]| u[1]));
    assert_events(&swing("Exprb43", &ode, 2.5 * PI), &[(0, 1.0), (0, 2.0)]);
}

#[test]
fn a_terminal_event_ends_the_solve_and_its_outputs() {
    let just_after = Event::new(|t, _: &[f64]| t - 1.5001 * PI);
    let ode =
        oscillator().event(just_after).event(position().rising().terminal()).event(position().falling());
    for scheme in FAMILIES {
        let mut solver = solver(scheme, "Dense").tolerance(1e-9).output_at([1.0, 1.4999 * PI, 1.5001 * PI]);
        let solution = solver.solve(&ode, (0.0, 10.0), &[1.0, 0.0]).unwrap();
        assert_events(&solution, &[(2, 0.5), (1, 1.5)]);
        let last = solution.events().last().unwrap();
        assert_eq!((solution.time(), solution.state()), (last.time, last.state));
        assert_eq!((solution.termination(), solution.outputs().len()), (Termination::Event(1), 2));
    }
}

#[test]
fn going_on_from_a_terminal_event_finds_the_next() {
    let ode = oscillator().event(position().terminal());
    for (scheme, engine) in pairs().filter(|pair| pair.1 != "Diagonal") {
        let (mut solver, mut t, mut u) = (solver(scheme, engine).tolerance(1e-9), 0.0, vec![1.0, 0.0]);
        for k in 0..12 {
            let solution = solver.solve(&ode, (t, 50.0), &u).unwrap();
            assert_events(&solution, &[(0, f64::from(k) + 0.5)]);
            (t, u) = (solution.time(), solution.into_state());
        }
    }
}

#[test]
fn simultaneous_events_are_all_recorded() {
    let ode = oscillator().event(position()).event(position().rising().terminal()).event(position());
    for scheme in FAMILIES {
        let solution = swing(scheme, &ode, 10.0);
        assert_events(&solution, &[(0, 0.5), (2, 0.5), (0, 1.5), (1, 1.5), (2, 1.5)]);
        assert_eq!(solution.termination(), Termination::Event(1));
    }
}

#[test]
fn a_zero_at_the_end_of_a_step_counts_once() {
    let at = |time: f64| Event::new(move |t, _: &[f64]| t - time);
    let ode = oscillator().event(at(0.5)).event(at(1.0));
    for scheme in FAMILIES {
        let solution = solver(scheme, "Dense").steps(4).solve(&ode, (0.0, 1.0), &[1.0, 0.0]).unwrap();
        assert_events(&solution, &[(0, 0.5 / PI), (1, 1.0 / PI)]);
    }
}

#[test]
fn zeros_of_a_stiff_nonlinear_problem_are_as_accurate_as_its_steps() {
    // The first component is 1 + sin(3t)/2.
    let ode = nonlinear(1.0).event(Event::new(|_, u: &[f64]| u[0] - 1.25));
    for (scheme, engine) in pairs().chain([("Exp4", "Krylov")]) {
        let solution = solver(scheme, engine).tolerance(1e-7).solve(&ode, (0.0, 1.0), &wave(0.0)).unwrap();
        let times: Vec<_> = solution.events().map(|event| event.time).collect();
        assert!(distance(&times, &[PI / 18.0, 5.0 * PI / 18.0]) < 2e-6, "{scheme}, {engine}: {times:?}");
    }
}

#[test]
fn a_zero_in_a_fast_transient_is_found_inside_a_long_step() {
    let u0 = wave(0.0);
    let level = relaxed(&u0, 0.0, 1e-3)[DIM - 1];
    let ode = linear(|_| 0.0).event(Event::new(move |_, u: &[f64]| u[DIM - 1] - level).terminal());
    for (scheme, engine) in pairs() {
        let solution = solver(scheme, engine).steps(1).solve(&ode, (0.0, 1.0), &u0).unwrap();
        assert!((solution.time() - 1e-3).abs() < 1e-11, "{scheme}, {engine}: {}", solution.time());
    }
}

#[test]
fn an_indicator_that_is_not_finite_is_an_error() {
    let ode = oscillator().event(Event::new(|_, u: &[f64]| u[0].sqrt() + 1.0));
    let failure = solver("Exprb43", "Dense").solve(&ode, (0.0, 3.0), &[1.0, 0.0]).unwrap_err();
    assert!(matches!(failure.error(), Error::NonFinite { quantity: "an event's function", .. }), "{failure}");
}
