//! Generated steppers against rkstiff, their own evaluations, and steppers written by hand.

use std::cell::RefCell;
use std::hint::black_box;

use phistep::methods::{EtdRk4, Exprb43};
use phistep::{Complex64, DiagonalMatrix, Ode, Solver};
use phistep_problems::{Adr, KuramotoSivashinsky, Problem};

use super::hand_written;
use crate::page::{Goal, Page, Targets, duration};
use crate::support::{Result, output, python, relative_error, typical};

pub fn run(page: &Page) -> Result<()> {
    let mut targets = Targets::new();
    for modes in [128, 1024] {
        spectral(modes, &mut targets)?;
    }
    rosenbrock(&mut targets)?;
    page.fill("steppers", targets)
}

fn spectral(modes: usize, targets: &mut Targets) -> Result<()> {
    const STEPS: usize = 2000;
    let problem = KuramotoSivashinsky::with_size(modes)?;
    let (span, u0, mut result) = (problem.span(), problem.initial_state(), problem.initial_state());
    // One g for all, since where its scratch space happens to lie changes its time by a tenth.
    let shared = RefCell::new(problem.equations().split.ok_or("no nonlinear part")?.nonlinear);
    let g = |t: f64, u: &[Complex64], g: &mut [Complex64]| shared.borrow_mut()(t, u, g);
    let ode = Ode::semilinear(DiagonalMatrix::new(problem.linear_part()), g);
    let generated = || Solver::new(EtdRk4).steps(STEPS).solve(&ode, span, &u0);
    let by_hand = || hand_written::etdrk4(problem.linear_part(), g, &u0, span.1, STEPS);

    let printed = output(python("etd4.py").args([modes, STEPS].map(|number| number.to_string())))?;
    let [version, theirs, their_rms] = printed.split_whitespace().collect::<Vec<_>>()[..] else {
        return Err("rkstiff printed no time".into());
    };
    let (theirs, state) = (theirs.parse::<f64>()?, generated()?.state().to_vec());
    let rms = problem.physical(&state).check().rms;
    assert!((rms - their_rms.parse::<f64>()?).abs() < 1e-7, "rkstiff gives {their_rms}, and phistep {rms}");
    assert!(state.iter().zip(by_hand()).all(|(x, y)| (x - y).norm() < 1e-8), "the two EtdRk4 differ");

    let mut evaluations = || {
        (0..4 * STEPS).for_each(|_| g(0.0, &state, black_box(&mut result)));
        Ok(())
    };
    let mut by_hand = || {
        black_box(by_hand());
        Ok(())
    };
    let times = typical(5.0, [&mut || Ok(generated().map(drop)?), &mut evaluations, &mut by_hand])?;
    let [ours, evaluations, by_hand] = times.map(|seconds| seconds / STEPS as f64);
    let against = |other: f64| format!("{} against {} a step", duration(ours), duration(other));
    let from = format!("{} (rkstiff {version})", against(theirs));
    targets.row(
        &format!("EtdRk4, {modes} modes: speed over rkstiff"),
        theirs / ours,
        Goal::AtLeast(3.0),
        &from,
    );
    targets.row(
        "Time over its four evaluations",
        ours / evaluations,
        Goal::AtMost(1.3),
        &against(evaluations),
    );
    targets.row(
        "Time over a bare loop written by hand",
        ours / by_hand,
        Goal::AtMost(1.05),
        &against(by_hand),
    );
    Ok(())
}

fn rosenbrock(targets: &mut Targets) -> Result<()> {
    const TOLERANCE: f64 = 1e-6;
    let problem = Adr::new();
    let (ode, span, u0) = (problem.ode(), problem.span(), problem.initial_state());
    let generated = || Solver::new(Exprb43).tolerance(TOLERANCE).solve(&ode, span, &u0);
    let by_hand = || Solver::new(hand_written::Exprb43).tolerance(TOLERANCE).solve(&ode, span, &u0);
    assert!(relative_error(generated()?.state(), by_hand()?.state()) < TOLERANCE, "the two Exprb43 differ");
    let [ours, by_hand] =
        typical(2.0, [&mut || Ok(generated().map(drop)?), &mut || Ok(by_hand().map(drop)?)])?;
    let from = format!("{} against {}", duration(ours), duration(by_hand));
    targets.row(
        "Exprb43 on `adr`: time over a stepper written by hand",
        ours / by_hand,
        Goal::AtMost(1.05),
        &from,
    );
    Ok(())
}
