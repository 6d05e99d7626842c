//! The solvers of the race, and the sweep of tolerances that each runs in a process of its own.

use phistep::methods::Method;
use phistep::{Grouping, Krylov, Leja, RuntimeScheme, Solver};
use phistep_bench_peers::cvode::{self, Preconditioner};
use phistep_bench_peers::{diffsol, rkc};

use super::Case;
use super::curve::{Point, next_tolerance};
use crate::support::{Result, relative_error, timed};

/// A solve is repeated until this many seconds are spent, or `MOST_REPEATS`. The fastest counts.
const REPEAT_FOR: f64 = 0.4;
const MOST_REPEATS: usize = 10;

/// A solver. Where it has several settings, the best counts at each error.
#[derive(Clone, Copy)]
pub struct Contender {
    pub name: &'static str,
    pub title: &'static str,
    pub settings: &'static [&'static str],
    /// Whether it is stopped once it is far behind the other peers.
    pub capped: bool,
}

impl Contender {
    pub const PHISTEP: Self = Self::new("phistep", "phistep", &["phistep"]);
    pub const KRYLOV: Self = Self::new("krylov", "Krylov", &["krylov"]);
    pub const LEJA: Self = Self::new("leja", "Leja", &["leja"]);
    pub const AUTO: Self = Self::new("auto", "`auto`", &["auto"]);
    pub const STAGES: Self = Self::new("stages", "`stages`", &["stages"]);
    pub const VECTORS: Self = Self::new("vectors", "`vectors`", &["vectors"]);
    pub const CVODE: Self = Self::new("cvode", "CVODE", &["cvode-5", "cvode-20"]);
    pub const ADI: Self =
        Self::new("cvode-adi", "CVODE, ADI", &["adi-5", "adi-20", "adi-reaction-20"]).capped();
    pub const RKC: Self = Self::new("rkc", "RKC2", &["rkc"]).capped();
    pub const TSIT45: Self = Self::new("tsit45", "diffsol Tsit45", &["tsit45"]).capped();
    pub const BDF: Self = Self::new("bdf", "diffsol BDF", &["bdf"]).capped();

    pub const NAMES: [&str; 11] = [
        "phistep",
        "krylov",
        "leja",
        "auto",
        "stages",
        "vectors",
        "cvode",
        "cvode-adi",
        "rkc",
        "tsit45",
        "bdf",
    ];

    const fn new(name: &'static str, title: &'static str, settings: &'static [&'static str]) -> Self {
        Self { name, title, settings, capped: false }
    }

    const fn capped(self) -> Self {
        Self { capped: true, ..self }
    }

    pub fn applies_to(self, case: &str) -> bool {
        // ADI is written for two dimensions. The groupings would take minutes there.
        case != "combustion"
            || ![Self::ADI, Self::AUTO, Self::STAGES, Self::VECTORS].iter().any(|c| c.name == self.name)
    }
}

/// Prints a line when it is ready, and then a [`Point`] for each tolerance, until the smallest error is met.
pub fn serve_sweep(name: &str, setting: &str, scheme: Method) -> Result<()> {
    let case = Case::new(name)?;
    let (reference, _) = case.reference(name)?;
    let system = case.for_peers();
    let peer = |solve: &dyn Fn(f64) -> phistep_bench_peers::Outcome| {
        sweep(&case, &reference, |tolerance| Ok((solve(tolerance)?, f64::NAN)))
    };
    let cvode =
        |basis, preconditioner| peer(&|tolerance| cvode::solve(&system, tolerance, basis, preconditioner));
    let regrouped = |grouping| -> Result<()> {
        let scheme = RuntimeScheme::parse(scheme.source())?.with_grouping(grouping)?;
        ours(&case, &reference, || Solver::new(scheme.clone()));
        Ok(())
    };
    match setting {
        "phistep" => ours(&case, &reference, || Solver::new(scheme)),
        "krylov" => ours(&case, &reference, || Solver::new(scheme).engine(Krylov::new())),
        "leja" => ours(&case, &reference, || Solver::new(scheme).engine(Leja::new())),
        "auto" => regrouped(Grouping::Auto)?,
        "stages" => regrouped(Grouping::Stages)?,
        "vectors" => regrouped(Grouping::Vectors)?,
        "cvode-5" => cvode(5, Preconditioner::None),
        "cvode-20" => cvode(20, Preconditioner::None),
        "adi-5" => cvode(5, Preconditioner::Adi { with_reaction: false }),
        "adi-20" => cvode(20, Preconditioner::Adi { with_reaction: false }),
        "adi-reaction-20" => cvode(20, Preconditioner::Adi { with_reaction: true }),
        "rkc" => peer(&|tolerance| rkc::solve(&system, tolerance)),
        "tsit45" | "bdf" => {
            let equations = diffsol::Equations::new(&system);
            peer(&|tolerance| {
                if setting == "bdf" { equations.bdf(tolerance) } else { equations.tsit45(tolerance) }
            });
        }
        _ => return Err(format!("no solver has the setting {setting}").into()),
    }
    Ok(())
}

/// Each solve starts from a new solver, as each of the peers' does.
fn ours(case: &Case, reference: &[f64], solver: impl Fn() -> Solver) {
    let problem = case.problem();
    let initial = problem.initial_state();
    sweep(case, reference, |tolerance| {
        let solution = solver().tolerance(tolerance).solve(&problem.ode(), problem.span(), &initial)?;
        let stats = solution.stats();
        Ok((solution.into_state(), (stats.matvecs + stats.rhs_evals) as f64))
    });
}

fn sweep(case: &Case, reference: &[f64], solve: impl Fn(f64) -> Result<(Vec<f64>, f64)>) {
    println!("ready");
    let mut points = Vec::new();
    let mut next = Some(case.first_tolerance());
    while let Some(tolerance) = next {
        let (mut seconds, outcome) = timed(|| solve(tolerance));
        for _ in 1..MOST_REPEATS.min((REPEAT_FOR / seconds).ceil() as usize) {
            seconds = seconds.min(timed(|| solve(tolerance)).0);
        }
        let (error, work) = match outcome {
            Ok((state, work)) => (relative_error(&state, reference), work),
            Err(failure) => {
                eprintln!("  {failure}");
                (f64::NAN, f64::NAN)
            }
        };
        let point = Point { tolerance, error, seconds, work };
        println!("{}", point.to_line());
        points.push(point);
        next = next_tolerance(&points);
    }
}
