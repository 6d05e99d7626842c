//! One long action of the exponential.

use phistep_problems::{Adr, AdrSettings, Problem};

use super::Polynomial;
use crate::page::{Goal, Page, Targets, duration};
use crate::support::{Result, output, python, read_numbers, relative_error, scratch, typical, write_numbers};

const T: f64 = 0.3;

pub fn run(page: &Page) -> Result<()> {
    let mut targets = Targets::new();
    against_scipy(&mut targets)?;
    stiffness(&mut targets)?;
    page.fill("action", targets)
}

fn against_scipy(targets: &mut Targets) -> Result<()> {
    const TOLERANCE: f64 = 1e-12;
    let problem = Adr::new();
    let (a, u) = (problem.system().linear_part(), problem.initial_state());
    let folder = scratch("expm")?;
    write_numbers(&folder.join("values"), a.values().iter().copied())?;
    write_numbers(&folder.join("columns"), a.col_indices().iter().map(|&index| index as f64))?;
    write_numbers(&folder.join("offsets"), a.row_offsets().iter().map(|&index| index as f64))?;
    write_numbers(&folder.join("u"), u.iter().copied())?;
    let printed = output(python("expm_multiply.py").arg(&folder).arg(T.to_string()))?;
    let (version, theirs) = printed.trim().split_once(' ').ok_or("SciPy printed no time")?;
    let (theirs, expected) = (theirs.parse::<f64>()?, read_numbers(&folder.join("result"))?);

    for engine in Polynomial::BOTH {
        let mut found = Vec::new();
        let [ours] =
            typical(0.3, [&mut || engine.exponential(&a, T, &u, TOLERANCE).map(|result| found = result)])?;
        let error = relative_error(&found, &expected);
        if error > 10.0 * TOLERANCE || error.is_nan() {
            return Err(format!("{engine:?} differs from SciPy by {error:.1e}").into());
        }
        let from = format!(
            "{} against {} (SciPy {version}); they differ by {error:.0e}",
            duration(ours),
            duration(theirs)
        );
        targets.row(
            &format!("exp(0.3 A)u₀ to 1e-12, speed of {engine:?} over SciPy"),
            theirs / ours,
            Goal::AtLeast(30.0),
            &from,
        );
    }
    Ok(())
}

fn stiffness(targets: &mut Targets) -> Result<()> {
    for engine in Polynomial::BOTH {
        let products = |epsilon: f64| -> Result<usize> {
            let problem = Adr::with(AdrSettings { epsilon, alpha: 0.0, rho: 0.0, ..AdrSettings::STANDARD })?;
            engine.products(&problem.system().jacobian(), T, &problem.initial_state(), 1e-8)
        };
        let (mild, stiff) = (products(0.01)?, products(1.0)?);
        let measure = format!("Growth of {engine:?}'s products with 100 times the stiffness");
        targets.row(&measure, stiff as f64 / mild as f64, Goal::AtMost(15.0), &format!("{mild} to {stiff}"));
    }
    Ok(())
}
