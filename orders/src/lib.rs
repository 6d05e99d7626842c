//! Order conditions of exponential integrators, generated from trees and decided exactly.
//!
//! [`Report`], [`Condition`], [`Theory`] and [`Verdict`] are what applications see, as `phistep::orders`.
//! The rest serves phistep's own crates.

mod classical;
mod condition;
mod constants;
mod constraint;
mod design;
mod evidence;
mod formula;
mod listing;
mod notebook;
mod one_step;
mod outline;
mod peer;
mod report;
mod residual;
mod rounding;
mod rows;
mod stiff;
mod tree;
mod varying;

pub use condition::{Condition, Theory, Verdict};
#[doc(hidden)]
pub use constants::{ErrorConstants, PhiFunction};
#[doc(hidden)]
pub use design::{complete, finish};
use evidence::{Evidence, Proof};
pub use listing::{conditions_latex, conditions_text, max_listed_order};
#[doc(hidden)]
pub use outline::Outline;
use phistep_tableau::budget::{self, Exceeded};
use phistep_tableau::{Coefficients, Diagnostic, Tableau, constant_steps, limits};
pub use report::Report;
#[doc(hidden)]
pub use tree::Features;

/// The outcome of checking a tableau against its claims.
#[derive(Clone, Debug)]
pub struct Checked {
    /// The orders found. `None` only if the proof ran into a limit, which a diagnostic then names.
    pub report: Option<Report>,
    /// Empty exactly if every claim is proved.
    pub diagnostics: Vec<Diagnostic>,
    /// What is allowed, but likely to be a mistake.
    pub warnings: Vec<Diagnostic>,
}

/// Finds the orders of a tableau and tests its claims.
pub fn prove(tableau: &Tableau) -> Checked {
    let checked = with_proof(tableau, |proof, left| {
        let mut report = Report::new(tableau);
        proof.summarise(&mut report);
        if !tableau.params.is_empty() {
            let names: Vec<_> = tableau.params.iter().map(|param| param.name.as_str()).collect();
            report.assumptions.push(format!(
                "The orders hold for all values of {} that are not at a pole.",
                names.join(", ")
            ));
        }
        let diagnostics = proof.refusals(&mut Evidence::new(tableau, left.max(limits::WORK / 8)));
        let warnings = proof.warnings();
        report.warnings = warnings.iter().map(Diagnostic::to_string).collect();
        Checked { report: Some(report), diagnostics, warnings }
    });
    checked.unwrap_or_else(|limit| Checked {
        report: None,
        diagnostics: vec![limit.diagnostic("proving", &tableau.header)],
        warnings: Vec::new(),
    })
}

/// Finds the orders on what reading the tableau left of its budget, and hands on the proof and the rest.
fn with_proof<T>(tableau: &Tableau, then: impl FnOnce(&mut dyn Proof, u64) -> T) -> Result<T, Exceeded> {
    let left = limits::WORK.saturating_sub(tableau.work);
    match &tableau.coefficients {
        Coefficients::OneStep(scheme) => {
            let rows = rows::rows(tableau, scheme, &constant_steps(tableau.past_steps()));
            let (proof, work) = budget::within(left, || one_step::OneStepProof::new(tableau, &rows));
            Ok(then(&mut proof?.ok_or(Exceeded::Work)?, left - work))
        }
        Coefficients::Peer(scheme) => {
            let (proof, work) = budget::within(left, || peer::PeerProof::new(tableau, scheme));
            Ok(then(&mut proof?.ok_or(Exceeded::Work)?, left - work))
        }
    }
}
