//! Order conditions of exponential integrators, generated from trees and decided exactly.
//!
//! [`Report`], [`Condition`], [`Theory`] and [`Verdict`] are what applications see, as `phistep::orders`.
//! The rest serves phistep's own crates.

mod classical;
mod condition;
mod constraint;
mod evidence;
mod formula;
mod listing;
mod one_step;
mod peer;
mod report;
mod residual;
mod rows;
mod stiff;
mod tree;

pub use condition::{Condition, Theory, Verdict};
use evidence::{Evidence, Proof};
pub use listing::{MAX_LISTED_ORDER, conditions_latex, conditions_text};
use phistep_tableau::budget::{self, Exceeded};
use phistep_tableau::{Coefficients, Diagnostic, Tableau, limits};
pub use report::Report;

/// The outcome of checking a tableau against its claims.
#[derive(Clone, Debug)]
pub struct Checked {
    /// The orders found. `None` only if the proof ran into a limit, which a diagnostic then names.
    pub report: Option<Report>,
    /// Empty exactly if every claim is proved.
    pub diagnostics: Vec<Diagnostic>,
}

/// Finds the orders and tests the claims. The report lists no conditions, which saves most of the work.
pub fn prove(tableau: &Tableau) -> Checked {
    check(tableau, false)
}

/// As [`prove`], but the report lists every condition with its residual.
pub fn examine(tableau: &Tableau) -> Checked {
    check(tableau, true)
}

fn check(tableau: &Tableau, list: bool) -> Checked {
    let work = limits::WORK.saturating_sub(tableau.work);
    match &tableau.coefficients {
        Coefficients::OneStep(scheme) => {
            let rows = rows::rows(tableau, scheme);
            conclude(
                tableau,
                list,
                budget::within(work, || one_step::OneStepProof::new(tableau, scheme, &rows)),
            )
        }
        Coefficients::Peer(scheme) => {
            conclude(tableau, list, budget::within(work, || peer::PeerProof::new(tableau, scheme)))
        }
    }
}

fn conclude(
    tableau: &Tableau,
    list: bool,
    (proof, work): (Result<Option<impl Proof>, Exceeded>, u64),
) -> Checked {
    let mut proof = match proof.and_then(|proof| proof.ok_or(Exceeded::Work)) {
        Ok(proof) => proof,
        Err(limit) => {
            return Checked { report: None, diagnostics: vec![limit.diagnostic("proving", &tableau.header)] };
        }
    };
    let mut report = Report::new(tableau);
    proof.summarise(&mut report);
    if !tableau.params.is_empty() {
        let names: Vec<_> = tableau.params.iter().map(|param| param.name.as_str()).collect();
        report
            .assumptions
            .push(format!("The orders hold for all values of {} that are not at a pole.", names.join(", ")));
    }
    let left = limits::WORK.saturating_sub(tableau.work + work).max(limits::WORK / 8);
    let diagnostics = proof.refusals(&mut Evidence::new(tableau, left));
    report.abridged = !list;
    if list {
        let listed = Evidence::new(tableau, limits::WORK * 3 / 2).gather(&mut proof);
        report.abridged = listed.iter().any(Option::is_none);
        report.conditions = listed.into_iter().flatten().collect();
    }
    Checked { report: Some(report), diagnostics }
}
