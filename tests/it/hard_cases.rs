//! Solves that have gone wrong in other libraries, on every engine and family that applies.

use crate::common::{With, adaptive, max_error, method};
use phistep::methods::{EtdRk4, Exprb2, Exprb43, Exprb53, Method};
use phistep::nalgebra::DMatrix;
use phistep::{
    Complex64, DiagonalMatrix, Error, Krylov, Leja, Ode, Scheme, Solution, SolveError, Solver, Termination,
};

/// One scheme of each family on each engine.
fn solvers() -> impl Iterator<Item = (Method, With, Solver)> {
    let methods = ["Exprb43", "ExpRk4s6", "Peer4a"].map(method);
    methods.into_iter().flat_map(|method| With::GENERAL.map(|engine| (method, engine, engine.solver(method))))
}

fn scalar<'a>(f: impl Fn(f64, f64) -> f64 + 'a) -> Ode<'a> {
    Ode::new(move |t, u: &[f64], du: &mut [f64]| du[0] = f(t, u[0]))
}

fn refused(outcome: Result<Solution, SolveError>) -> &'static str {
    let error = outcome.unwrap_err();
    let Error::InvalidArgument { name, .. } = error.error() else { panic!("{error:?}") };
    assert!(error.to_string().contains(name));
    name
}

#[test]
fn the_increment_of_a_difference_quotient_does_not_vanish_with_u() {
    for (method, engine, solver) in solvers() {
        let solution = solver.tolerance(1e-9).solve(&scalar(|_, u| 1.0 - u * u), (0.0, 1.5), &[0.0]).unwrap();
        assert!((solution.state()[0] - 1.5_f64.tanh()).abs() < 1e-8, "{method:?} on {engine:?}");
    }
}

#[test]
fn time_dependence_is_assumed() {
    for engine in With::GENERAL {
        let solution =
            engine.solver(Exprb2).steps(1).solve(&scalar(|t, u| t - u), (0.0, 1.0), &[0.0]).unwrap();
        assert!((solution.state()[0] - (-1.0_f64).exp()).abs() < 1e-10, "{engine:?}");
    }
}

#[test]
fn output_inside_a_long_stiff_step_is_exact() {
    for (method, engine, solver) in solvers() {
        let solution = solver
            .steps(1)
            .output_at([0.05])
            .solve(&scalar(|_, u| 1.0 - 1000.0 * u), (0.0, 0.1), &[0.0])
            .unwrap();
        let (_, state) = solution.outputs().next().unwrap();
        assert!((state[0] - 0.001).abs() < 1e-10, "{method:?} on {engine:?}: {state:?}");
    }
}

#[test]
fn steady_states_empty_spans_late_starts_and_backward_solves() {
    for (method, engine, solver) in solvers() {
        let mut solver = solver.tolerance(1e-8);
        let logistic = scalar(|_, u| u * (1.0 - u));
        let exact = |t: f64| 1.0 / (1.0 + 3.0 * (-t).exp());
        assert_eq!(solver.solve(&logistic, (0.0, 50.0), &[1.0]).unwrap().state(), [1.0]);
        assert_eq!(solver.solve(&logistic, (2.0, 2.0), &[0.3]).unwrap().state(), [0.3]);
        assert!(
            solver
                .solve(&Ode::new(|_, _: &[f64], _: &mut [f64]| {}), (0.0, 1.0), &[])
                .unwrap()
                .state()
                .is_empty()
        );
        for (start, length) in [(1e9, 2.0), (-1e9, 2.0), (1.0, -2.0)] {
            let solution = solver.solve(&logistic, (start, start + length), &[0.25]).unwrap();
            assert_eq!(solution.time(), start + length);
            assert!(
                (solution.state()[0] - exact(length)).abs() < 1e-7,
                "{method:?} on {engine:?} from {start}"
            );
        }
        // Here f sees the rounding of t, which is 1e-7.
        let forced = scalar(|t, u| (t - 1e9).cos() - u);
        let solution = solver.solve(&forced, (1e9, 1e9 + 3.0), &[0.5]).unwrap();
        assert!(
            (solution.state()[0] - 0.5 * (3_f64.cos() + 3_f64.sin())).abs() < 1e-6,
            "{method:?} on {engine:?}"
        );
    }
}

#[test]
fn many_breakpoints_are_met_in_either_direction() {
    // u′ = ±1, switching at every whole t.
    const COUNT: u32 = 60_000;
    let ode = scalar(|t, _| if t.floor() % 2.0 == 0.0 { 1.0 } else { -1.0 });
    let ode = ode.breakpoints((0..COUNT + 3).rev().chain([7, 7]).map(f64::from));
    for span in [(0.25, f64::from(COUNT)), (f64::from(COUNT), 0.25)] {
        let solution = Solver::new(Exprb2).steps(1).solve(&ode, span, &[span.0.fract()]).unwrap();
        assert_eq!(solution.stats().steps, COUNT as usize);
        assert!((solution.state()[0] - span.1.fract()).abs() < 1e-9, "{:?}", solution.state());
    }
}

#[test]
fn a_blow_up_is_an_error_that_keeps_the_last_good_state() {
    for (method, engine, mut solver) in solvers() {
        let error = solver.solve(&scalar(|_, u| u * u), (0.0, 2.0), &[1.0]).unwrap_err();
        let last = error.last_good();
        assert!(matches!(error.error(), Error::StepTooSmall { .. }), "{method:?} on {engine:?}: {error:?}");
        assert!(
            (last.time() - 1.0).abs() < 1e-4 && last.state()[0] > 1e6 && last.state()[0].is_finite(),
            "{error:?}"
        );
        assert!(last.stats().steps > 10 && last.termination() == Termination::Failed);
    }
}

#[test]
fn a_nan_in_a_trial_stage_only_shortens_the_step() {
    // The nodes of ExpRk4s6 are too early to overshoot.
    for (method, engine, solver) in solvers().filter(|(method, ..)| method.name() != "ExpRk4s6") {
        let nans = std::cell::Cell::new(0);
        let ode = scalar(|_, u| {
            nans.set(nans.get() + usize::from(u < 0.0));
            -u.sqrt()
        });
        let solution = solver.tolerance(1e-7).first_step(1.9).solve(&ode, (0.0, 1.9), &[1.0]).unwrap();
        assert!(nans.get() > 0 && solution.stats().rejected > 0, "{method:?} on {engine:?}");
        assert!((solution.state()[0] - 0.0025).abs() < 1e-6, "{method:?} on {engine:?}");
    }
}

#[test]
fn difference_quotients_keep_to_the_domain_of_f() {
    // u′ = 1 + u^(3/2) and its mirror image start on the edge of their domains.
    for sign in [1.0, -1.0] {
        let ode = scalar(|_, u| sign * (1.0 + (sign * u).powf(1.5)));
        let [adaptive, fixed] = [Solver::new(Exprb43).tolerance(1e-9), Solver::new(Exprb43).steps(200)]
            .map(|mut solver| sign * solver.solve(&ode, (0.0, 0.1), &[0.0]).unwrap().state()[0]);
        // The inverse series: t = u − 2u^(5/2)/5 + u⁴/4 − …
        let time = |u: f64| {
            (0..20)
                .map(|k| (-1_f64).powi(k) * u.powf(1.5 * f64::from(k) + 1.0) / (1.5 * f64::from(k) + 1.0))
                .sum::<f64>()
        };
        assert!((time(adaptive) - 0.1).abs() < 1e-8 && (time(fixed) - 0.1).abs() < 1e-8);
    }
}

#[test]
fn a_lasting_nan_is_an_error() {
    for (method, engine, mut solver) in solvers() {
        let ode = scalar(|t, u| if t > 0.5 { f64::NAN } else { -u });
        let error = solver.solve(&ode, (0.0, 1.0), &[1.0]).unwrap_err();
        assert!(matches!(error.error(), Error::NonFinite { .. }), "{method:?} on {engine:?}: {error:?}");
        assert!((error.last_good().state()[0] - (-0.5_f64).exp()).abs() < 1e-4);
        let error = solver.steps(10).solve(&ode, (0.0, 1.0), &[1.0]).unwrap_err();
        assert!(matches!(error.error(), Error::NonFinite { .. }) && error.last_good().state()[0].is_finite());
    }
}

#[test]
fn bad_arguments_are_named() {
    let (ode, span, new) = (scalar(|_, u| -u), (0.0, 1.0), || Solver::new(Exprb43));
    assert_eq!(refused(new().solve(&ode, span, &[f64::NAN])), "u0");
    assert_eq!(refused(new().solve(&ode, (0.0, f64::INFINITY), &[1.0])), "span");
    assert_eq!(refused(new().solve(&ode, (f64::NAN, 1.0), &[1.0])), "span");
    for bad in [0.0, -1e-6, f64::NAN] {
        assert_eq!(refused(new().tolerance(bad).solve(&ode, span, &[1.0])), "tolerance");
        let bare = || new().absolute_tolerance(0.0);
        assert_eq!(refused(bare().relative_tolerance(bad).solve(&ode, span, &[1.0])), "relative_tolerance");
        if bad != 0.0 {
            assert_eq!(
                refused(new().absolute_tolerance(bad).solve(&ode, span, &[1.0])),
                "absolute_tolerance"
            );
        }
        assert_eq!(
            refused(new().relative_tolerance(0.0).absolute_tolerances([bad]).solve(&ode, span, &[1.0])),
            "absolute_tolerances"
        );
        assert_eq!(refused(new().max_step(bad).solve(&ode, span, &[1.0])), "max_step");
        assert_eq!(refused(new().first_step(bad).solve(&ode, span, &[1.0])), "first_step");
    }
    assert_eq!(refused(new().tolerance(1e-20).solve(&ode, span, &[1.0])), "tolerance");
    assert_eq!(refused(new().steps(0).solve(&ode, span, &[1.0])), "steps");
    assert_eq!(refused(new().steps(4).tolerance(1e-6).solve(&ode, span, &[1.0])), "steps");
    assert_eq!(refused(new().mesh([0.5, 0.25]).solve(&ode, span, &[1.0])), "mesh");
    assert_eq!(refused(new().output_at([1.5]).solve(&ode, span, &[1.0])), "output_at");
    assert_eq!(
        refused(new().absolute_tolerances([1e-6; 2]).solve(&ode, span, &[1.0])),
        "absolute_tolerances"
    );
    let pair = Ode::semilinear(-DMatrix::<f64>::identity(2, 2), |_, _: &[f64], g: &mut [f64]| g.fill(0.0));
    assert_eq!(refused(new().solve(&pair, span, &[1.0; 3])), "a");
    let wrong = scalar(|_, u| -u).jacobian(-DMatrix::<f64>::identity(2, 2), |_, _, _| {});
    assert_eq!(refused(new().solve(&wrong, span, &[1.0])), "jacobian");
    assert_eq!(refused(With::Diagonal.solver(Exprb43).solve(&ode, span, &[1.0])), "engine");
}

#[test]
fn a_tolerance_needs_an_estimator() {
    let error =
        Solver::new(EtdRk4).tolerance(1e-6).solve(&scalar(|_, u| -u), (0.0, 1.0), &[1.0]).unwrap_err();
    assert!(matches!(error.error(), Error::NoEstimator { .. }));
    assert!(["EtdRk4", "steps", "b_hat"].iter().all(|word| error.to_string().contains(word)));
}

#[test]
fn limits_are_named_by_their_errors_or_shorten_the_steps() {
    let ode = scalar(|t, u| (30.0 * t).sin() - u * u);
    for (solver, name) in
        [(Solver::new(Exprb43).max_steps(7), "max_steps"), (Solver::new(Exprb43).min_step(0.5), "min_step")]
    {
        let error = solver.tolerance(1e-8).solve(&ode, (0.0, 5.0), &[1.0]).unwrap_err();
        assert!(error.to_string().contains(name) && error.last_good().time() < 5.0, "{error:?}");
    }
    let calm = scalar(|_, u| -u);
    assert!(
        Solver::new(Exprb43).max_step(0.01).solve(&calm, (0.0, 1.0), &[1.0]).unwrap().stats().steps >= 100
    );

    let problem = crate::common::real("adr", Some(41));
    let (ode, span, u0) = (problem.ode(), problem.span(), problem.initial_state());
    let free = Solver::new(Exprb43).tolerance(1e-5).solve(&ode, span, &u0).unwrap();
    for solver in [
        Solver::new(Exprb43).engine(Krylov::new().max_products(8)),
        Solver::new(Exprb43).engine(Leja::new().max_products(8)),
    ] {
        let limited = solver.tolerance(1e-5).solve(&ode, span, &u0).unwrap();
        assert!(
            limited.stats().steps > free.stats().steps && max_error(limited.state(), free.state()) < 1e-4
        );
    }
    let error = Solver::new(Exprb43)
        .engine(Krylov::new().max_products(8))
        .steps(2)
        .solve(&ode, span, &u0)
        .unwrap_err();
    assert!(matches!(error.error(), Error::ProductLimit { .. }) && error.last_good().state() == u0);
}

#[test]
fn a_decaying_solution_keeps_its_relative_accuracy() {
    let a = || DiagonalMatrix::new((0..80).map(|i| -1.0 - f64::from(i)).collect::<Vec<_>>());
    for (method, engine, solver) in solvers() {
        let ode = Ode::semilinear(a(), |_, _: &[f64], g: &mut [f64]| g.fill(0.0)).autonomous();
        let mut solver = solver.relative_tolerance(1e-4).absolute_tolerance(1e-22);
        let u0: Vec<f64> = (0..80).map(|i| f64::from(i < 2)).collect();
        let solution = solver.solve(&ode, (0.0, 35.0), &u0).unwrap();
        assert!((solution.state()[0] / (-35_f64).exp() - 1.0).abs() < 1e-3, "{method:?} on {engine:?}");
    }
}

#[test]
fn difference_quotients_cope_with_badly_scaled_components() {
    // Logistic growth at scales from 1e-9 to 1e9, each component driven by the one before.
    for n in [4, 60] {
        let scale = |i: usize| 10_f64.powf(18.0 * (i % 4) as f64 / 3.0 - 9.0);
        let scaled = |scale: &dyn Fn(usize) -> f64, u: &[f64], du: &mut [f64]| {
            for i in 0..n {
                let (x, before) = (u[i] / scale(i), u[(i + n - 1) % n] / scale((i + n - 1) % n));
                du[i] = scale(i) * (20.0 * x * (1.0 - x * x) + 5.0 * (before - x).sin());
            }
        };
        let x0: Vec<f64> = (0..n).map(|i| 0.1 + 0.3 * (i % 5) as f64).collect();
        let plain = Ode::new(|_, u: &[f64], du: &mut [f64]| scaled(&|_| 1.0, u, du));
        let exact = Solver::new(method("ExpRk6s16")).steps(100).solve(&plain, (0.0, 0.2), &x0).unwrap();
        let u0: Vec<f64> = (0..n).map(|i| x0[i] * scale(i)).collect();
        for engine in With::GENERAL {
            for tolerance in [1e-5, 1e-9] {
                let each: Vec<f64> = (0..n).map(|i| tolerance * scale(i)).collect();
                let ode = Ode::new(|_, u: &[f64], du: &mut [f64]| scaled(&scale, u, du));
                let mut solver =
                    engine.solver(Exprb43).relative_tolerance(tolerance).absolute_tolerances(each);
                let solution = solver.solve(&ode, (0.0, 0.2), &u0).unwrap();
                let x: Vec<f64> = (0..n).map(|i| solution.state()[i] / scale(i)).collect();
                let (error, stats) = (max_error(&x, exact.state()), solution.stats());
                assert!(
                    error < 10.0 * tolerance && stats.steps < 250,
                    "{n} on {engine:?} at {tolerance}: {error:e}, {stats:?}"
                );
            }
        }
    }
}

#[test]
fn complex_problems_need_not_be_holomorphic() {
    // u′ = i|u|²u turns each component at its own constant speed.
    let u0: Vec<Complex64> =
        (0..40).map(|i| Complex64::from_polar(0.5 + 0.03 * f64::from(i), i.into())).collect();
    let ode = Ode::new(|_, u: &[Complex64], du: &mut [Complex64]| {
        du.iter_mut().zip(u).for_each(|(du, u)| *du = Complex64::I * u.norm_sqr() * u);
    });
    for name in ["Exprb53", "Exprb54s4", "ExpRk4s6", "Peer4a"] {
        for engine in With::GENERAL {
            let solution = engine.solver(method(name)).tolerance(1e-7).solve(&ode, (0.0, 0.5), &u0).unwrap();
            let error =
                |(u, u0): (&Complex64, &Complex64)| (u - u0 * Complex64::cis(0.5 * u0.norm_sqr())).norm();
            let worst = solution.state().iter().zip(&u0).map(error).fold(0.0, f64::max);
            assert!(worst < 3e-6, "{name} on {engine:?}: {worst:e}");
        }
    }
}

/// A stiff problem of chemistry or electronics, with the final state from SciPy's Radau at 1e-11.
struct Classic {
    f: fn(&[f64], &mut [f64]),
    end: f64,
    u0: &'static [f64],
    exact: &'static [f64],
}

fn robertson(u: &[f64], du: &mut [f64]) {
    (du[0], du[2]) = (-0.04 * u[0] + 1e4 * u[1] * u[2], 3e7 * u[1] * u[1]);
    du[1] = -du[0] - du[2];
}

fn van_der_pol(u: &[f64], du: &mut [f64]) {
    (du[0], du[1]) = (u[1], 1000.0 * (1.0 - u[0] * u[0]) * u[1] - u[0]);
}

fn hires(u: &[f64], du: &mut [f64]) {
    let bound = 280.0 * u[5] * u[7];
    du[0] = -1.71 * u[0] + 0.43 * u[1] + 8.32 * u[2] + 0.0007;
    du[1] = 1.71 * u[0] - 8.75 * u[1];
    du[2] = -10.03 * u[2] + 0.43 * u[3] + 0.035 * u[4];
    du[3] = 8.32 * u[1] + 1.71 * u[2] - 1.12 * u[3];
    du[4] = -1.745 * u[4] + 0.43 * u[5] + 0.43 * u[6];
    du[5] = -bound + 0.69 * u[3] + 1.71 * u[4] - 0.43 * u[5] + 0.69 * u[6];
    (du[6], du[7]) = (bound - 1.81 * u[6], 1.81 * u[6] - bound);
}

const CLASSICS: [Classic; 4] = [
    Classic {
        f: robertson,
        end: 40.0,
        u0: &[1.0, 0.0, 0.0],
        exact: &[7.15827068719e-1, 9.18553476456e-6, 2.84163745746e-1],
    },
    Classic {
        f: robertson,
        end: 1e5,
        u0: &[1.0, 0.0, 0.0],
        exact: &[1.78659211423e-2, 7.27475146852e-8, 9.82134006110e-1],
    },
    Classic { f: van_der_pol, end: 2000.0, u0: &[2.0, 0.0], exact: &[1.70616773217, -8.92809701025e-4] },
    Classic {
        f: hires,
        end: 321.8122,
        u0: &[1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0057],
        exact: &[
            7.37131257333e-4,
            1.44248572632e-4,
            5.88872974097e-5,
            1.17565134328e-3,
            2.38635619883e-3,
            6.23896825274e-3,
            2.84999839519e-3,
            2.85000160481e-3,
        ],
    },
];

#[test]
fn the_recommended_scheme_needs_no_tuned_tolerances_on_them() {
    for Classic { f, end, u0, exact } in &CLASSICS {
        let ode = Ode::new(|_, u: &[f64], du: &mut [f64]| f(u, du)).autonomous();
        for tolerance in [1e-4, 1e-5, 1e-6, 1e-8] {
            match Solver::new(method("Exprb53")).tolerance(tolerance).solve(&ode, (0.0, *end), u0) {
                Ok(solution) => {
                    let close =
                        |(u, exact): (&f64, &f64)| (u - exact).abs() < 5.0 * tolerance * (1.0 + exact.abs());
                    assert!(solution.state().iter().zip(*exact).all(close), "to {end} at {tolerance}");
                }
                // Robertson's second component is under 4e-5, and blows up once it is negative.
                Err(failure) => assert!(tolerance > 4e-5 && u0.len() == 3, "{failure}"),
            }
        }
    }
}

#[test]
fn classic_stiff_problems_agree_with_radau() {
    let every_scheme = adaptive().map(|method| (method, With::Auto));
    let every_engine = [With::Krylov, With::Leja].map(|engine| (method(Exprb53::NAME), engine));
    for (method, engine) in every_scheme.chain(every_engine) {
        // Over a long time ‖hJ‖ reaches 1e8, which takes Leja tens of thousands of products a call.
        for Classic { f, end, u0, exact } in
            CLASSICS.iter().filter(|classic| engine != With::Leja || classic.end < 1e3)
        {
            let ode = Ode::new(|_, u: &[f64], du: &mut [f64]| f(u, du)).autonomous();
            let mut solver = engine.solver(method).relative_tolerance(1e-5).absolute_tolerance(1e-10);
            // A scheme that does not keep steady states must resolve the fast modes, and may run out of steps.
            let is_unsteady = method.layout().uses_g;
            if is_unsteady {
                solver = solver.max_steps(20_000);
            }
            let solution = match solver.solve(&ode, (0.0, *end), u0) {
                Err(failure) if is_unsteady && matches!(failure.error(), Error::StepLimit { .. }) => continue,
                outcome => outcome.unwrap_or_else(|error| panic!("{method:?}: {error}")),
            };
            let error = solution
                .state()
                .iter()
                .zip(*exact)
                .map(|(u, exact)| (u / exact - 1.0).abs())
                .fold(0.0, f64::max);
            assert!(error < 1e-3, "{method:?} on {engine:?} to {end}: {error:e}");
        }
    }
}

/// x″ = −x − k max(x − wall, 0) from (0, 0.6): arcs of two harmonic motions, so f is linear at all nodes of most steps.
#[test]
fn a_step_of_many_periods_neither_passes_through_a_wall_nor_sticks_to_it() {
    const AMPLITUDE: f64 = 0.6;
    let mut random = fastrand::Rng::with_seed(1);
    for case in 0..120 {
        let (k, wall) = (10_f64.powf(1.0 + 5.0 * random.f64()), 0.1 + 0.45 * random.f64());
        let (tolerance, max_step) = (10_f64.powf(-6.0 - 3.0 * random.f64()), [30.0, 1.0, 0.5][case % 3]);
        let (arrival, speed) = ((wall / AMPLITUDE).asin(), (AMPLITUDE.powi(2) - wall * wall).sqrt());
        let (rate, centre) = ((1.0 + k).sqrt(), k * wall / (1.0 + k));
        let contact = 2.0 * (speed / rate).atan2(wall - centre) / rate;
        let period = std::f64::consts::PI + 2.0 * arrival + contact;

        let ode = Ode::new(|_, u: &[f64], du: &mut [f64]| {
            du.copy_from_slice(&[u[1], -u[0] - k * (u[0] - wall).max(0.0)]);
        });
        let scheme = ["Exprb53", "Exprb64", "Exprb43", "Exprb86s12"][case % 4];
        let mut solver = Solver::new(method(scheme)).tolerance(tolerance).max_step(max_step);
        let solution = solver.solve(&ode, (0.0, 6.0 * period), &[0.0, AMPLITUDE]).unwrap();
        let error = max_error(solution.state(), &[0.0, AMPLITUDE]);
        assert!(error < 1e-3, "{scheme}, k = {k}, wall = {wall}, at {tolerance}: {error}");
    }
}

#[test]
fn a_step_of_many_periods_finds_a_pulse() {
    let a = DMatrix::from_row_slice(2, 2, &[0.0, 1.0, -1.0, 0.0]);
    for (centre, scheme) in
        (2..=18).flat_map(|i| ["Exprb53", "ExpRk4s6"].map(|scheme| (5.0 * f64::from(i), scheme)))
    {
        let ode = Ode::semilinear(&a, |t, _, g| g.copy_from_slice(&[0.0, (-(t - centre).powi(2)).exp()]));
        let solution = Solver::new(method(scheme)).solve(&ode, (0.0, 100.0), &[1.0, 0.0]).unwrap();
        // The pulse's Fourier transform at the oscillator's frequency.
        let kick = std::f64::consts::PI.sqrt() * (-0.25_f64).exp();
        let exact = 100_f64.cos() + kick * (100.0 - centre).sin();
        assert!((solution.state()[0] - exact).abs() < 1e-4, "{scheme}, at t = {centre}");
    }
}

#[test]
fn a_rejected_step_is_not_stretched_back_to_its_size() {
    let a = DMatrix::from_element(1, 1, -1.0);
    // Each decay is too great for one step, and some only a little.
    for end in (6..40).map(|i| 0.5 * f64::from(i)) {
        let mut solver = Solver::new(Exprb53).absolute_tolerance(1e-20).max_steps(50);
        let solution = solver.solve(&Ode::linear(&a), (0.0, end), &[1.0]).unwrap();
        assert!((solution.state()[0] * end.exp() - 1.0).abs() < 1e-6, "to {end}");
    }
}
