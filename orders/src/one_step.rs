//! The proof for a Runge–Kutta or Rosenbrock scheme.

use phistep_tableau::{Claim, Diagnostic, Family, OneStep, Phi, Place, Table, Tableau};

use crate::classical::{Classical, ClassicalOrder};
use crate::evidence::{Evidence, Proof, unmet};
use crate::formula::Writer;
use crate::rows::Row;
use crate::stiff::{Stiff, StiffOrder};
use crate::tree::TreeId;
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
    /// The first `f[i]` that is not c_i φ₁(c_i z).
    departure: Option<Place>,
    /// The first `f[i]` that is not even c_i at z = 0.
    inconsistent: Option<Place>,
    weights: Vec<Weights>,
}

impl<'a> OneStepProof<'a> {
    /// `None` only on a spent budget.
    pub fn new(tableau: &'a Tableau, scheme: &'a OneStep, rows: &'a [Row<'a>]) -> Option<Self> {
        let mut stiff = Stiff::new(tableau.family, rows);
        let mut classical = Classical::new(tableau.family, rows, &scheme.f);
        let departures = tableau.departures();
        let place = |&column: &usize| Place { table: Table::F, row: 0, column };
        let departure = departures.first().map(place);
        let inconsistent = departures.iter().find(|&&i| scheme.f[i].taylor(0) != tableau.c[i]).map(place);
        let mut weights = Vec::new();
        for row in tableau.stages()..rows.len() {
            let stiff = if departure.is_none() { Some(stiff.order(row)?) } else { None };
            // The classical conditions are the Taylor coefficients of the stiff ones.
            let classical = classical.order(row, stiff.map_or(1, |order| order.stiff))?;
            weights.push(Weights { row, embedded: row > tableau.stages(), stiff, classical });
        }
        Some(Self { tableau, rows, stiff, classical, departure, inconsistent, weights })
    }

    fn condition(
        &mut self,
        theory: Theory,
        tree: TreeId,
        Weights { row, embedded, .. }: Weights,
    ) -> Condition {
        let (writer, params) = (Writer { embedded, ..Writer::TEXT }, &self.tableau.params);
        if theory == Theory::Stiff {
            let (residual, forest) = (self.stiff.residual(tree, row), &self.stiff.forest);
            let (name, weak) = (writer.brackets(forest, tree), Some(residual.weak()));
            let condition =
                Condition::new(theory, forest[tree].order, writer.stiff(forest, tree), residual, params);
            return Condition { embedded, tree: Some(name), weak, ..condition };
        }
        let (residual, forest) =
            (Phi::from(self.classical.residual(tree, row)).into(), &self.classical.forest);
        let condition =
            Condition::new(theory, forest[tree].order, writer.classical(forest, tree), residual, params);
        Condition { embedded, tree: Some(writer.differential(forest, tree)), ..condition }
    }

    fn stiff_refusal(
        &mut self,
        claim: Option<Claim>,
        weights: Weights,
        evidence: &mut Evidence<'_>,
    ) -> Option<Diagnostic> {
        let claim = unmet(claim, weights.stiff_order())?;
        let what = if weights.embedded { "embedded stiff order" } else { "stiff order" };
        let Some(StiffOrder { stiff, obstacle, .. }) = weights.stiff else {
            let place = self.departure?;
            let message =
                format!("`{}` claims {what} {}, but none is established", self.tableau.name(), claim.order);
            return Some(
                Diagnostic::new(self.tableau.spans.get(&place).copied().unwrap_or(claim.span), message)
                    .see(claim.span, "the claim")
                    .note(format!("the stiff theory needs every f[i] to be cᵢ φ₁(cᵢz), and `{place}` is not"))
                    .help(format!(
                        "claim the classical order alone: `#[order(classical = {})]`",
                        self.weights[0].classical.order
                    )),
            );
        };
        let error = evidence.refuse(claim, what, Some(stiff), || {
            (self.condition(Theory::Stiff, obstacle, weights), self.stiff.involved(obstacle, weights.row))
        });
        if weights.embedded || weights.classical.order < claim.order {
            return Some(error);
        }
        let orders = format!("{stiff}, classical = {}", weights.classical.order);
        Some(
            error.help(format!(
                "it has that order on problems that are not stiff, so `#[order({orders})]` holds"
            )),
        )
    }

    fn classical_refusal(
        &mut self,
        claim: Option<Claim>,
        weights: Weights,
        evidence: &mut Evidence<'_>,
    ) -> Option<Diagnostic> {
        let ClassicalOrder { order, obstacle } = weights.classical;
        let what = if weights.embedded { "embedded classical order" } else { "classical order" };
        Some(evidence.refuse(unmet(claim, Some(order))?, what, Some(order), || {
            (
                self.condition(Theory::Classical, obstacle, weights),
                self.classical_entries(obstacle, weights.row),
            )
        }))
    }

    /// The entries that the weight of a tree is made of, from the root down.
    fn classical_entries(&self, tree: TreeId, row: usize) -> Vec<Place> {
        let mut places = Vec::new();
        let mut level = std::collections::BTreeSet::from([(row, tree)]);
        while !level.is_empty() {
            for (row, tree) in std::mem::take(&mut level) {
                let children = &self.classical.forest[tree].children;
                if children.is_empty() {
                    places.push(Place { table: Table::F, row: 0, column: row });
                    continue;
                }
                for &(j, _) in &self.rows[row].entries {
                    places.push(self.rows[row].place(j));
                    level.extend(children.iter().map(|&child| (j, child)));
                }
            }
        }
        places
    }
}

impl Proof for OneStepProof<'_> {
    fn summarise(&self, report: &mut Report) {
        let (main, embedded) = (self.weights[0], self.weights.get(1));
        (report.stiff, report.strong) = (main.stiff_order(), main.stiff.map(|order| order.strong));
        report.classical = Some(main.classical.order);
        report.embedded_stiff = embedded.and_then(Weights::stiff_order);
        report.embedded_classical = embedded.map(|weights| weights.classical.order);
        let assumptions = &mut report.assumptions;
        assumptions.push(match self.departure {
            None => {
                "The linear part generates a bounded semigroup, and the solution and g along it are smooth."
                    .to_owned()
            }
            Some(place) => format!(
                "The problem is not stiff: the stiff theory does not apply, as {place} is not cᵢ φ₁(cᵢz)."
            ),
        });
        if let Some(place) = self.inconsistent {
            assumptions
                .push(format!("The problem is autonomous, as {place} differs from its node at z = 0."));
        }
        if self.tableau.family == Family::Rosenbrock {
            assumptions.push("The linear part is the exact Jacobian at the start of each step.".to_owned());
        }
        for weights in &self.weights {
            if let Some(StiffOrder { strong, stiff, .. }) =
                weights.stiff.filter(|order| order.stiff > order.strong)
            {
                let what = if weights.embedded { "Embedded stiff" } else { "Stiff" };
                assumptions.push(format!(
                    "{what} order {stiff} holds weakly: for parabolic problems and constant steps. Otherwise it is {strong}."
                ));
            }
        }
    }

    fn refusals(&mut self, evidence: &mut Evidence<'_>) -> Vec<Diagnostic> {
        let (claims, main) = (self.tableau.claims, self.weights[0]);
        // One wrong entry can break several claims, so only the first that fails is reported.
        let refusal = (self.stiff_refusal(claims.stiff, main, evidence))
            .or_else(|| self.classical_refusal(claims.classical, main, evidence))
            .or_else(|| match self.weights.get(1).copied() {
                Some(weights) if claims.stiff.is_none() && claims.classical.is_some() => {
                    self.classical_refusal(claims.embedded, weights, evidence)
                }
                Some(weights) => self.stiff_refusal(claims.embedded, weights, evidence),
                None => claims.embedded.map(|claim| {
                    Diagnostic::new(
                        claim.span,
                        format!("`{}` claims an embedded order but has no `b_hat`", self.tableau.name()),
                    )
                    .help("give the embedded weights, or remove the claim")
                }),
            });
        let misplaced = claims.smooth.map(|claim| {
            Diagnostic::new(claim.span, "only a `Peer` scheme has a `smooth` order")
                .help("claim the `classical` order")
        });
        misplaced.into_iter().chain(refusal).collect()
    }

    fn list(&mut self, evidence: &mut Evidence<'_>) {
        for weights in self.weights.clone() {
            for order in 2..=weights.stiff_order().map_or(0, |order| order + 1) {
                for tree in self.stiff.forest.of_order(order) {
                    evidence.list(|| self.condition(Theory::Stiff, tree, weights));
                }
            }
            for order in weights.stiff_order().unwrap_or(1) + 1..=weights.classical.order + 1 {
                for tree in self.classical.conditions(order) {
                    evidence.list(|| self.condition(Theory::Classical, tree, weights));
                }
            }
        }
    }
}
