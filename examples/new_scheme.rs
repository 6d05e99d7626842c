//! A new scheme, with tests of its order in theory and in practice.
//!
//! `cargo run --example new_scheme` and `cargo test --example new_scheme`

use phistep::{DiagonalMatrix, Error, Ode, Solver};

phistep::tableau! {
    /// Two stages that share one call. The order is proved for every value of the parameters, and
    /// each `_` is inferred from the quadrature conditions.
    #[order(4, embedded = 3)]
    struct Parallel: Rosenbrock {
        param c2 = 2/5;
        param c3 = 5/6;
        c = [0, c2, c3];
        b[2..=3] = _;
        b_hat[3] = _;
    }
}

/// The largest error at t = 1 in u′ = λ(u − cos t) − u² + cos² t − sin t, whose solution is cos t,
/// for λ from −1 to −10⁶.
fn error(steps: usize) -> Result<f64, Error> {
    let rates: Vec<f64> = (0..7).map(|k| -10_f64.powi(k)).collect();
    let ode = Ode::semilinear(DiagonalMatrix::new(rates.clone()), |t, u: &[f64], g: &mut [f64]| {
        for ((g, u), rate) in g.iter_mut().zip(u).zip(&rates) {
            *g = -rate * t.cos() - u * u + t.cos().powi(2) - t.sin();
        }
    });
    let solution = Solver::new(Parallel).steps(steps).solve(&ode, (0.0, 1.0), &[1.0; 7])?;
    Ok(solution.state().iter().map(|u| (u - 1_f64.cos()).abs()).fold(0.0, f64::max))
}

fn observed_order(steps: usize) -> Result<f64, Error> {
    Ok((error(steps / 2)? / error(steps)?).log2())
}

fn main() -> Result<(), Error> {
    println!("{}", phistep::orders::check::<Parallel>());
    println!("{} calls a step\n\nsteps     error  order", Parallel::CALLS);
    for steps in [4, 8, 16, 32, 64] {
        println!("{steps:5}  {:8.2e}  {:5.2}", error(steps)?, observed_order(steps)?);
    }
    Ok(())
}

#[test]
fn the_conditions_give_order_four() {
    assert_eq!(phistep::orders::check::<Parallel>().stiff_order(), Some(4));
}

#[test]
fn a_stiff_problem_shows_order_four() -> Result<(), Error> {
    let order = observed_order(32)?;
    assert!((order - 4.0).abs() < 0.3, "observed order {order}");
    Ok(())
}
