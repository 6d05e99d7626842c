//! What programs may count on in the public types.

use crate::common::relative_error;
use phistep::convergence::{Convergence, StudyError};
use phistep::methods::{ExpRk4s6, Exprb53, Method};
use phistep::orders::{Condition, Report};
use phistep::*;
use rayon::prelude::*;
use std::fmt::Debug;

#[test]
fn values_and_errors_have_the_usual_traits() {
    fn value<T: Clone + Debug + Send + Sync + 'static>() {}
    fn error<T: std::error::Error + Clone + PartialEq + Send + Sync + 'static>() {}
    value::<(Solver, Solver<Complex64>, Action, Action<Complex64>, Solution, Stats, Termination)>();
    value::<(Auto, Krylov, Leja, Dense, Diagonal, Spectrum, Term, DiagonalMatrix, SparseMatrix)>();
    value::<(Method, RuntimeScheme, Grouping, Report, Condition, Convergence)>();
    error::<Error>();
    error::<SolveError<Complex64>>();
    error::<StudyError>();
    error::<TableauError>();
    assert!(!format!("{:?}", Ode::new(|_, _: &[f64], _| {})).is_empty());
}

#[test]
fn an_operator_can_be_lent_or_chosen_at_run_time() {
    struct Decay;

    impl Operator<f64> for Decay {
        fn matvec(&self, x: &[f64], y: &mut [f64]) {
            y[0] = -2.0 * x[0];
        }

        fn dim(&self) -> Option<usize> {
            Some(1)
        }
    }

    let choices: [Box<dyn Operator<f64>>; 2] = [Box::new(Decay), Box::new(DiagonalMatrix::new([-2.0]))];
    for a in &choices {
        let ode = Ode::semilinear(&**a, |_, _, g| g.fill(0.0));
        let solution = Solver::new(ExpRk4s6).solve(&ode, (0.0, 1.0), &[1.0]).unwrap();
        assert!((solution.state()[0] - (-2_f64).exp()).abs() < 1e-14);
        assert!(matches!(Auto::new().apply(a, 1.0, &[&[1.0, 1.0]]), Err(Error::InvalidArgument { .. })));
    }
}

/// The states are long enough for the solver to split its passes over the same pool.
#[test]
fn a_parallel_sweep_inside_the_callers_pool_gives_the_bits_of_a_serial_one() {
    let u0: Vec<f64> = (0..140_000).map(|i| 1.0 + f64::from(i % 3)).collect();
    let solve = |solver: &mut Solver, rate: f64| {
        let ode = Ode::new(|_, u: &[f64], du: &mut [f64]| {
            du.par_chunks_mut(70_000).zip(u.par_chunks(70_000)).for_each(|(du, u)| {
                (0..u.len()).for_each(|i| du[i] = -rate * u[i] * u[i]);
            });
        });
        solver.solve(&ode.autonomous(), (0.0, 0.1), &u0).unwrap().into_state()
    };
    let (mut solver, rates) = (Solver::new(Exprb53).tolerance(1e-4), [0.5, 1.0, 2.0]);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let parallel: Vec<_> = pool.install(|| rates.into_par_iter().map_with(solver.clone(), solve).collect());
    for (rate, state) in rates.into_iter().zip(parallel) {
        let exact: Vec<f64> = u0.iter().map(|u| u / (1.0 + 0.1 * rate * u)).collect();
        assert!(relative_error(&state, &exact) < 1e-4);
        assert!(state == solve(&mut solver, rate));
    }
}
