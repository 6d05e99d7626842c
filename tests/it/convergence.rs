//! The convergence study, on scalar equations with known solutions.

use phistep::convergence::{Study, StudyError};
use phistep::methods::{EtdRk2, ExpEuler, ExpRk5s10, Exprb54s4, Krogstad};
use phistep::{DiagonalMatrix, Error, Ode, Solver};

const SPAN: (f64, f64) = (0.0, 1.0);

/// u′ = −u + g(t, u).
fn decay<'a>(g: impl Fn(f64, f64) -> f64 + 'a) -> Ode<'a> {
    Ode::semilinear(DiagonalMatrix::new([-1.0]), move |t, u: &[f64], out: &mut [f64]| out[0] = g(t, u[0]))
}

/// At t = 1, from 1/2, for g = u².
fn logistic() -> f64 {
    1.0 / (1.0 + 1f64.exp())
}

#[test]
fn a_computed_reference_gives_the_errors_of_the_exact_one_at_any_scale() {
    for unit in [1e-20, 1.0, 1e20] {
        let ode = decay(|_, u| u * u / unit);
        let exact = Study::exact(&ode, SPAN, &[0.5 * unit], &[logistic() * unit]).unwrap();
        let computed = Study::computed(&ode, SPAN, &[0.5 * unit], ExpRk5s10).unwrap();
        let [exact, computed] = [exact, computed].map(|study| study.run(Solver::new(EtdRk2)).unwrap());
        assert_eq!(exact.steps(), computed.steps());
        assert!(exact.errors().iter().zip(computed.errors()).all(|(a, b)| (a - b).abs() < 1e-11 * unit));
        assert!((computed.observed_order().unwrap() - 2.0).abs() < 0.05, "{computed}");
    }
}

#[test]
fn a_plateau_above_rounding_is_ignored() {
    let ode = decay(|_, u| u * u);
    let study =
        Study::exact(&ode, SPAN, &[0.5], &[logistic() + 1e-10]).unwrap().steps((1..10).map(|k| 1 << k));
    let result = study.run(Solver::new(Krogstad)).unwrap();
    assert!(result.above_floor() < 6 && (result.observed_order().unwrap() - 4.0).abs() < 0.3, "{result}");
}

#[test]
fn a_wrong_solution_shows_no_convergence() {
    let ode = decay(|_, u| u * u);
    let result =
        Study::exact(&ode, SPAN, &[0.5], &[logistic() + 1e-4]).unwrap().run(Solver::new(Krogstad)).unwrap();
    assert!(result.observed_order().unwrap().abs() < 0.1, "{result}");
}

#[test]
fn a_scheme_that_is_exact_has_no_observed_order() {
    let ode = decay(|_, _| 1.0);
    let study = Study::exact(&ode, SPAN, &[0.0], &[1.0 - (-1f64).exp()]).unwrap();
    let result = study.run(Solver::new(ExpEuler)).unwrap();
    assert_eq!((result.observed_order(), result.above_floor()), (None, 0));
}

#[test]
fn chosen_counts_start_where_the_scheme_is_stable() {
    // The solution is cos t. The explicit part needs h < 1/100.
    let ode = decay(|t, u| -200.0 * (u - t.cos()) + t.cos() - t.sin());
    let result = Study::exact(&ode, SPAN, &[1.0], &[1f64.cos()]).unwrap().run(Solver::new(ExpEuler)).unwrap();
    assert!(result.steps()[0] == 128 && (result.observed_order().unwrap() - 1.0).abs() < 0.05, "{result}");
}

#[test]
fn the_norm_can_be_set() {
    let ode = decay(|_, u| u * u);
    let study = Study::exact(&ode, SPAN, &[0.5], &[logistic()]).unwrap().steps([10, 30]);
    let plain = study.run(Solver::new(EtdRk2)).unwrap();
    let doubled = study.norm(|error| 2.0 * error[0].abs()).run(Solver::new(EtdRk2)).unwrap();
    assert_eq!(doubled.errors()[1], 2.0 * plain.errors()[1]);
    assert!((doubled.observed_order().unwrap() - 2.0).abs() < 0.1, "{doubled}");
}

#[test]
fn bad_arguments_and_failed_solves_are_errors() {
    let ode = decay(|_, u| u * u);
    let study = |exact: &[f64]| Study::exact(&ode, SPAN, &[0.5], exact);
    for exact in [&[][..], &[f64::NAN]] {
        assert!(matches!(study(exact), Err(StudyError::InvalidArgument { name: "exact", .. })));
    }
    for counts in [vec![], vec![0, 1], vec![4, 4], vec![8, 4]] {
        let result = study(&[0.3]).unwrap().steps(counts).run(Solver::new(EtdRk2));
        assert!(matches!(result, Err(StudyError::InvalidArgument { name: "steps", .. })));
    }
    let result = study(&[0.3]).unwrap().run(Solver::new(EtdRk2).tolerance(1e-6));
    assert!(matches!(result, Err(StudyError::Solve { error: Error::InvalidArgument { .. }, .. })));

    let broken = decay(|t, u| if t < 0.5 { u * u } else { f64::NAN });
    assert!(matches!(Study::computed(&broken, SPAN, &[0.5], Exprb54s4), Err(StudyError::Reference { .. })));
    let result = Study::exact(&broken, SPAN, &[0.5], &[0.3]).unwrap().steps([8]).run(Solver::new(ExpEuler));
    assert!(matches!(result, Err(StudyError::Solve { steps: 8, error: Error::NonFinite { .. }, .. })));
}
