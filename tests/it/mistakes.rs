//! Likely slips in a problem's closures, which would otherwise give a quiet wrong answer.

use crate::common::{With, method};
use phistep::nalgebra::{DMatrixView, DMatrixViewMut};
use phistep::nalgebra_sparse::CsrMatrix;
use phistep::nalgebra_sparse::ops::{Op, serial::spmm_csr_dense};
use phistep::{Complex64, DiagonalMatrix, Error, Krylov, Leja, Ode, Solver};

const N: usize = 50;

fn refusal(ode: &Ode<'_>, mut solver: Solver) -> (&'static str, String) {
    let failure = solver.solve(ode, (0.0, 1.0), &[1.0; N]).unwrap_err();
    assert_eq!(failure.last_good().state(), [1.0; N]);
    match failure.error() {
        Error::InvalidArgument { name, reason, .. } => (name, reason.clone()),
        other => panic!("{other}"),
    }
}

/// y = −x, for the first `count` components.
fn negate(count: usize, x: &[f64], y: &mut [f64]) {
    (0..count).for_each(|i| y[i] = -x[i]);
}

#[test]
fn an_output_with_a_gap_is_refused_by_name() {
    let (whole, part) =
        (|x: &[f64], y: &mut [f64]| negate(N, x, y), |x: &[f64], y: &mut [f64]| negate(N - 1, x, y));
    let adds = |_, u: &[f64], du: &mut [f64]| du.iter_mut().zip(u).for_each(|(du, u)| *du -= u);
    let sound = || Ode::new(|_, u, du| whole(u, du));
    for (scheme, name, ode) in [
        ("Exprb53", "ode", Ode::new(|_, u, du| part(u, du))),
        ("Peer4a", "ode", Ode::new(adds)),
        ("ExpRk4s6", "ode", Ode::semilinear(whole, |_, _, _| {})),
        ("ExpRk4s6", "a", Ode::linear(part)),
        ("Exprb53", "a", Ode::linear(part).jacobian_product(|_, _, v, jv| whole(v, jv))),
        ("Exprb53", "rhs", Ode::linear(whole).jacobian(whole, |_, _, _| {}).rhs(|_, u, du| part(u, du))),
        ("Exprb53", "jacobian", sound().jacobian_product(|_, _, v, jv| part(v, jv))),
        ("ExpRk4s6", "jacobian", sound().jacobian(part, |_, _, _| {})),
        ("Exprb53", "time_derivative", sound().time_derivative(|_, _, ft| ft[..N - 1].fill(0.0))),
    ] {
        for solver in With::GENERAL.map(|engine| engine.solver(method(scheme))) {
            for solver in [solver.clone().steps(3), solver] {
                let (found, reason) = refusal(&ode, solver);
                assert!(found == name && reason.contains("component 49 "), "{name}: {found}: {reason}");
            }
        }
    }
    let real_part_only = |x: &[Complex64], y: &mut [Complex64]| y[0].re = x[0].re;
    let v = [Complex64::ONE];
    for result in
        [Krylov::new().apply(&real_part_only, 1.0, &[&v]), Leja::new().apply(&real_part_only, 1.0, &[&v])]
    {
        assert!(result.unwrap_err().to_string().starts_with("invalid `a`: it leaves component 0 "));
    }
}

#[test]
fn a_product_that_scales_its_old_output_by_zero_leaves_no_gap() {
    let a = CsrMatrix::<f64>::identity(N);
    let ode = Ode::new(|_, u: &[f64], du: &mut [f64]| {
        let (u, du) = (DMatrixView::from_slice(u, N, 1), DMatrixViewMut::from_slice(du, N, 1));
        spmm_csr_dense(0.0, du, -1.0, Op::NoOp(&a), Op::NoOp(u));
    });
    let solution = Solver::new(method("Exprb53")).solve(&ode, (0.0, 1.0), &[1.0; N]).unwrap();
    assert!((solution.state()[0] - (-1_f64).exp()).abs() < 1e-6);
}

#[test]
fn the_jacobian_of_g_alone_is_refused_where_it_matters() {
    // With a mild A and with a stiff one, beside g = −u².
    for rate in [-0.1, -1000.0] {
        let ode = |included: f64| {
            let g = |_, u: &[f64], g: &mut [f64]| (0..N).for_each(|i| g[i] = -u[i] * u[i]);
            Ode::semilinear(DiagonalMatrix::new([rate; N]), g).jacobian_product(move |_, u, v, jv| {
                (0..N).for_each(|i| jv[i] = (included - 2.0 * u[i]) * v[i])
            })
        };
        assert_eq!(refusal(&ode(0.0), Solver::new(method("Exprb53"))).0, "jacobian");
        let exact = rate / ((rate - 1.0) * (-0.01 * rate).exp() + 1.0);
        for (scheme, included) in [("Exprb53", rate), ("ExpRk4s6", 0.0)] {
            let solution = Solver::new(method(scheme)).solve(&ode(included), (0.0, 0.01), &[1.0; N]).unwrap();
            assert!((solution.state()[0] - exact).abs() < 1e-5, "{scheme} at {rate}");
        }
    }
}

#[test]
fn a_first_step_is_not_lost_on_an_estimate_that_vanishes() {
    // At u = 0 the Jacobian is zero and f is quadratic, so Epirk4s3a estimates no error for any h.
    let ode = Ode::new(|_, u: &[f64], du: &mut [f64]| du[0] = 1.0 - 1e6 * u[0] * u[0]).autonomous();
    let solution = Solver::new(method("Epirk4s3a")).tolerance(1e-7).solve(&ode, (0.0, 1.0), &[0.0]).unwrap();
    assert!((solution.state()[0] - 1e-3).abs() < 1e-6);
}

#[test]
fn each_tolerance_leaves_the_other_alone() {
    let ode = Ode::new(|_, u: &[f64], du: &mut [f64]| du[0] = -u[0] * u[0]);
    let solve = |mut solver: Solver| solver.solve(&ode, (0.0, 1e4), &[1.0]).unwrap();
    let new = || Solver::new(method("Exprb53"));
    assert_eq!(
        solve(new().absolute_tolerance(1e-20)),
        solve(new().tolerance(1e-6).absolute_tolerance(1e-20))
    );
    assert_eq!(solve(new().relative_tolerance(1e-3)), solve(new().tolerance(1e-6).relative_tolerance(1e-3)));
}
