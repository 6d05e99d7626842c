//! φ-actions without a solver: the heat equation w′ = Aw + s, solved exactly in time.
//!
//! `cargo run --release --example phi_action`

use phistep::{Action, Error, Krylov, Leja, Term, phi};
use std::f64::consts::PI;

const N: usize = 200;
const DX: f64 = 1.0 / (N + 1) as f64;

/// Second differences, zero at both ends. Any such function is an operator.
fn laplacian(x: &[f64], y: &mut [f64]) {
    let at = |i: usize| x.get(i).copied().unwrap_or(0.0);
    y.iter_mut()
        .enumerate()
        .for_each(|(i, y)| *y = (at(i.wrapping_sub(1)) - 2.0 * x[i] + at(i + 1)) / (DX * DX));
}

/// The largest distance of `w` from f(A)v, which is summed over the eigenvectors of A.
fn error(w: &[f64], f: impl Fn(f64) -> f64, v: &[f64]) -> f64 {
    let mut rest = w.to_vec();
    for angle in (1..=N).map(|k| k as f64 * PI * DX) {
        let mode: Vec<f64> = (1..=N).map(|i| (i as f64 * angle).sin()).collect();
        let along = 2.0 * DX * mode.iter().zip(v).map(|(m, v)| m * v).sum::<f64>();
        let weight = along * f(-(2.0 * (angle / 2.0).sin() / DX).powi(2));
        rest.iter_mut().zip(mode).for_each(|(rest, m)| *rest -= weight * m);
    }
    rest.iter().fold(0.0, |largest, rest| rest.abs().max(largest))
}

fn main() -> Result<(), Error> {
    let (t, zero) = (0.01, vec![0.0; N]);
    let v: Vec<f64> = (0..N).map(|i| f64::from(i < N / 3)).collect();

    // One result: Σ t^k φ_k(tA) v_k.
    let w = Krylov::new().tolerance(1e-10).apply(&laplacian, t, &[&v])?;
    println!("exp(tA)v: error {:.1e}", error(&w, |a| (t * a).exp(), &v));

    // Several times from one basis. An `Action` also keeps its memory from call to call.
    let mut action = Action::new(Leja::new().tolerance(1e-10));
    let times = [0.25 * t, 0.5 * t, t];
    for (t, w) in times.iter().zip(action.augmented(&laplacian, &times, &[&zero, &v])?) {
        println!("tφ₁(tA)v at t = {t}: error {:.1e}", error(&w, |a| t * phi(1, t * a), &v));
    }
    println!("{} products for the three", action.matvecs());

    // Any combinations of φ-functions on one vector.
    let terms = [Term::new(16.0, 3, 1.0), Term::new(-48.0, 4, 0.5)];
    let w = action.shared(&laplacian, t, &v, &[&terms])?;
    let exact = |a: f64| 16.0 * phi(3, t * a) - 48.0 * phi(4, 0.5 * t * a);
    println!("(16φ₃(tA) − 48φ₄(tA/2))v: error {:.1e}", error(&w[0], exact, &v));
    Ok(())
}
