//! The part of a scheme's rustdoc that follows the user's own.

use phistep_orders::Report;
use phistep_tableau::Tableau;
use phistep_tableau::plan::Plan;

pub(crate) fn describe(tableau: &Tableau, report: &Report, plan: &Plan) -> String {
    let orders = [
        ("Stiff order", report.stiff_order()),
        ("Strong order", report.strong_order()),
        ("Classical order", report.classical_order()),
        ("Order on smooth solutions", report.smooth_order()),
        ("Stiff order of `b_hat`", report.embedded_stiff_order()),
        ("Classical order of `b_hat`", report.embedded_classical_order()),
    ];
    let orders = orders.into_iter().filter_map(|(name, order)| Some(format!("| {name} | {} |\n", order?)));
    let mut facts: String = orders.collect();
    facts += &format!("| Calls a step | {} |\n", plan.calls());
    if let Some(calls) = plan.calls_with_estimate() {
        facts += &format!("| Calls with the error estimate | {calls} |\n");
    }
    let (family, stages) = (tableau.family, tableau.stages());
    format!(
        "\nA {stages}-stage exponential integrator of the family `{family}`.\n\n\
         | Proved during compilation | |\n|---|---|\n{facts}\n\
         # Tableau\n\n```text\n{}\n```",
        tableau.to_text().trim_end()
    )
}
