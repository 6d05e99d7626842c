//! The proof for a scheme of any family but `Peer`.

mod refusals;
mod remarks;

use phistep_tableau::{Diagnostic, Family, Phi, Tableau, budget, limits};

use crate::classical::{Classical, ClassicalOrder};
use crate::evidence::{Evidence, Proof};
use crate::formula::Writer;
use crate::rounding::Rounding;
use crate::rows::Row;
use crate::stiff::{Stiff, StiffOrder};
use crate::tree::{Features, TreeId};
use crate::varying::varying_order;
use crate::{Condition, Report, Theory};

/// The orders of `b` or of `b_hat`.
#[derive(Clone, Copy)]
struct Weights {
    row: usize,
    embedded: bool,
    stiff: Option<StiffOrder>,
    classical: ClassicalOrder,
}

impl Weights {
    fn stiff_order(&self) -> Option<u32> {
        self.stiff.map(|order| order.stiff)
    }
}

pub(crate) struct OneStepProof<'a> {
    tableau: &'a Tableau,
    rows: &'a [Row<'a>],
    stiff: Stiff<'a>,
    classical: Classical<'a>,
    /// The classical conditions with an inexact Jacobian.
    inexact: Classical<'a>,
    rounding: Rounding<'a>,
    /// The stages whose `f[i]` is not even c_i at z = 0.
    inconsistent: Vec<usize>,
    weights: Vec<Weights>,
    varying: Option<u32>,
    w: Option<ClassicalOrder>,
}

/// Runs a proof that the scheme can do without, on a budget of its own. Past that, its order is not established.
fn aside<T>(proof: impl FnOnce() -> Option<T>) -> Option<T> {
    budget::within(if budget::is_spent() { 0 } else { limits::WORK / 4 }, proof).0.ok().flatten()
}

/// A condition of the stiff theory.
fn stiff_condition(
    (tableau, rounding): (&Tableau, &Rounding<'_>),
    stiff: &mut Stiff<'_>,
    tree: TreeId,
    row: usize,
) -> Condition {
    let embedded = row > tableau.stages();
    let writer = Writer { embedded, has_past: tableau.recipe.is_some(), ..Writer::TEXT };
    let (residual, forest) = (stiff.residual(tree, row), &stiff.forest);
    let (weak, residual) = (residual.weak(), rounding.clean(residual));
    let weak = Some(if residual.is_zero() { residual.clone() } else { rounding.clean(weak) });
    let condition = Condition::new(
        Theory::Stiff,
        forest[tree].order,
        writer.both(|writer| writer.stiff(forest, tree)),
        residual,
        &tableau.params,
    );
    Condition { embedded, tree: Some(writer.brackets(forest, tree)), weak, may_round: true, ..condition }
}

/// A condition of the classical theory.
fn classical_condition(
    (tableau, rounding): (&Tableau, &Rounding<'_>),
    classical: &mut Classical<'_>,
    tree: TreeId,
    row: usize,
) -> Condition {
    let embedded = row > tableau.stages();
    let writer = Writer { embedded, has_past: tableau.recipe.is_some(), ..Writer::TEXT };
    let (residual, forest) =
        (rounding.clean(Phi::from(classical.residual(tree, row)).into()), &classical.forest);
    let formula = writer.both(|writer| writer.classical(forest, tree));
    let condition = Condition::new(Theory::Classical, forest[tree].order, formula, residual, &tableau.params);
    Condition { embedded, tree: Some(writer.differential(forest, tree)), may_round: true, ..condition }
}

impl<'a> OneStepProof<'a> {
    /// `None` only on a spent budget.
    pub fn new(tableau: &'a Tableau, rows: &'a [Row<'a>]) -> Option<Self> {
        let (features, s, mut rounding) = (Features::of(tableau), tableau.stages(), Rounding::new(tableau));
        let mut stiff = Stiff::new(features, rows);
        let mut classical = Classical::new(tableau.family, rows, s);
        let inconsistent: Vec<usize> = (0..s)
            .filter(|&i| rows[i].f.is_some_and(|f| !rounding.accepts([&(f.taylor(0) - rows[i].node)])))
            .collect();
        let mut weights = Vec::new();
        for row in s..rows.len() {
            let stiff = match (features.has_f, &inconsistent[..]) {
                (false, _) => Some(stiff.order(row, &mut rounding)?),
                (true, []) => aside(|| stiff.order(row, &mut rounding)),
                (true, _) => None,
            };
            // The classical conditions are the Taylor coefficients of the stiff ones, unless those are rounded.
            let proved = stiff.filter(|_| rounding.is_exact()).map_or(0, |order| order.stiff);
            let classical = classical.order(row, proved, &mut rounding)?;
            weights.push(Weights { row, embedded: row > s, stiff, classical });
        }
        let varying = weights[0].stiff.and_then(|order| match &tableau.recipe {
            None => Some(order.strong),
            Some(recipe) => {
                aside(|| varying_order((tableau, recipe), (rows, &mut stiff), order.strong, &mut rounding))
            }
        });
        let mut inexact = Classical::new(Family::RungeKutta, rows, s);
        let w =
            aside(|| (tableau.family == Family::Rosenbrock).then(|| inexact.order(s, 0, &mut rounding))?);
        Some(Self { tableau, rows, stiff, classical, inexact, rounding, inconsistent, weights, varying, w })
    }
}

impl Proof for OneStepProof<'_> {
    fn summarise(&self, report: &mut Report) {
        let (main, embedded) = (self.weights[0], self.weights.get(1));
        (report.stiff, report.strong) = (main.stiff_order(), main.stiff.map(|order| order.strong));
        report.classical = Some(main.classical.order);
        report.embedded_stiff = embedded.and_then(Weights::stiff_order);
        report.embedded_classical = embedded.map(|weights| weights.classical.order);
        (report.varying, report.w) = (self.varying, self.w.map(|w| w.order));
        report.assumptions = self.assumptions();
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        self.node_warnings().chain(self.estimate_warning()).collect()
    }

    fn refusals(&mut self, evidence: &mut Evidence<'_>) -> Vec<Diagnostic> {
        self.misplaced_claims().into_iter().chain(self.first_refusal(evidence)).collect()
    }

    fn list(&mut self, evidence: &mut Evidence<'_>) {
        let context = (self.tableau, &self.rounding);
        for weights @ Weights { row, classical, .. } in self.weights.clone() {
            for order in 1..=weights.stiff_order().map_or(0, |order| order + 1) {
                for tree in self.stiff.forest.conditions(order) {
                    evidence.list(|| stiff_condition(context, &mut self.stiff, tree, row));
                }
            }
            for order in weights.stiff_order().unwrap_or(0).min(classical.order) + 1..=classical.order + 1 {
                for tree in self.classical.forest.conditions(order) {
                    evidence.list(|| classical_condition(context, &mut self.classical, tree, row));
                }
            }
        }
    }
}
