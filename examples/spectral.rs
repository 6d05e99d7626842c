//! A complex problem in Fourier space: a soliton of the Schrödinger equation iψ_t + ψ_xx + 2|ψ|²ψ = 0.
//!
//! The linear part is diagonal, so a φ-action is a product with a table. Needs the crate `rustfft`.
//!
//! `cargo run --release --example spectral`

use phistep::{Complex64, DiagonalMatrix, Error, Ode, Solver, methods::ExpRk5s10};
use rustfft::FftPlanner;
use std::f64::consts::TAU;

const MODES: usize = 512;
const LENGTH: f64 = 80.0;
const I: Complex64 = Complex64::I;

fn main() -> Result<(), Error> {
    let mut planner = FftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(MODES), planner.plan_fft_inverse(MODES));

    // The Fourier coefficients of ψ = sech(x − 2t) e^{ix}.
    let soliton = |t: f64| {
        let x = (0..MODES).map(|j| LENGTH * (j as f64 / MODES as f64 - 0.5));
        let mut psi: Vec<_> = x.map(|x| (I * x).exp() / (x - 2.0 * t).cosh() / MODES as f64).collect();
        forward.process(&mut psi);
        psi
    };

    let wavenumber = |j: usize| TAU / LENGTH * j.min(MODES - j) as f64;
    let dispersion: DiagonalMatrix<_> = (0..MODES).map(|j| -I * wavenumber(j).powi(2)).collect();
    // A closure may keep scratch space, so that no step allocates.
    let length = forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len());
    let mut scratch = vec![Complex64::ZERO; length];
    let ode = Ode::semilinear(dispersion, |_t, u: &[Complex64], g: &mut [Complex64]| {
        g.copy_from_slice(u);
        inverse.process_with_scratch(g, &mut scratch);
        g.iter_mut().for_each(|psi| *psi *= I * (2.0 * psi.norm_sqr() / MODES as f64));
        forward.process_with_scratch(g, &mut scratch);
    });

    let (end, norm) = (4.0, |u: &[Complex64]| u.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt());
    let (u0, exact) = (soliton(0.0), soliton(end));
    println!("steps    error  drift of the norm");
    for steps in [50, 100, 200, 400] {
        let u = Solver::new(ExpRk5s10).steps(steps).solve(&ode, (0.0, end), &u0)?.into_state();
        let error: Vec<_> = u.iter().zip(&exact).map(|(u, exact)| u - exact).collect();
        println!("{steps:5} {:8.1e} {:8.1e}", norm(&error) / norm(&exact), norm(&u) / norm(&u0) - 1.0);
    }
    Ok(())
}
