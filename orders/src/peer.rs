//! The proof for a peer scheme: Weiner and Bruder's (2.8) and (2.9), identically in σ.

use phistep_tableau::print::{Notation, Printer, shorten};
use phistep_tableau::{Diagnostic, Number, Peer, Phi, Place, Rational, Table, Tableau, budget, quadrature};

use crate::evidence::{Evidence, Proof, unmet};
use crate::formula::Writer;
use crate::rounding::Rounding;
use crate::{Condition, Report, Theory};

/// One condition: (2.8) on `B` or else (2.9) on `A` and `R`, for a degree and a row.
#[derive(Clone, Copy)]
struct Equation {
    on_b: bool,
    degree: u32,
    row: usize,
}

pub(crate) struct PeerProof<'a> {
    tableau: &'a Tableau,
    scheme: &'a Peer,
    old_nodes: Vec<Number>,
    /// The first condition that fails, those on `B` coming first within a degree.
    obstacle: Equation,
    rounding: Rounding<'a>,
}

impl<'a> PeerProof<'a> {
    fn unproved(tableau: &'a Tableau, scheme: &'a Peer) -> Self {
        let (obstacle, old_nodes) =
            (Equation { on_b: true, degree: 0, row: 0 }, quadrature::old_nodes(&tableau.c));
        Self { tableau, scheme, old_nodes, obstacle, rounding: Rounding::new(tableau) }
    }

    /// `None` only on a spent budget. The search ends, as no row meets the conditions of every degree.
    pub fn new(tableau: &'a Tableau, scheme: &'a Peer) -> Option<Self> {
        let proof = Self::unproved(tableau, scheme);
        let mut all = (0..).flat_map(|degree| proof.equations(degree)).take_while(|_| !budget::is_spent());
        let mut rounding = Rounding::new(tableau);
        let obstacle =
            all.find(|&equation| !rounding.accepts(proof.residual(equation).terms().map(|term| term.1)))?;
        Some(Self { obstacle, rounding, ..proof })
    }

    fn equations(&self, degree: u32) -> impl Iterator<Item = Equation> + use<> {
        let stages = self.tableau.stages();
        [true, false]
            .into_iter()
            .flat_map(move |on_b| (0..stages).map(move |row| Equation { on_b, degree, row }))
    }

    /// The non-zero entries of an equation, each with its node.
    fn terms(&self, Equation { on_b, row, .. }: Equation) -> Vec<(Place, Phi, &Number)> {
        let b: Vec<_> = self.scheme.b[row].iter().map(|entry| entry.clone().into()).collect();
        let parts = match on_b {
            true => vec![(Table::PeerB, &b, &self.old_nodes)],
            false => vec![
                (Table::PeerA, &self.scheme.a[row], &self.old_nodes),
                (Table::PeerR, &self.scheme.r[row], &self.tableau.c),
            ],
        };
        let mut terms = Vec::new();
        for (table, entries, nodes) in parts {
            let present = entries
                .iter()
                .zip(nodes)
                .enumerate()
                .filter(|(_, (entry, _))| budget::charge(3) && !entry.is_zero());
            terms.extend(
                present.map(|(column, (entry, node))| (Place { table, row, column }, entry.clone(), node)),
            );
        }
        terms
    }

    fn right_side(&self, Equation { on_b, degree, row }: Equation) -> Phi {
        let (c, alpha) = (&self.tableau.c[row], &self.scheme.alpha[row]);
        if on_b { (c - alpha).pow(degree).into() } else { quadrature::peer_moment(c, alpha, degree) }
    }

    fn residual(&self, equation: Equation) -> Phi {
        let left: Phi =
            self.terms(equation).into_iter().map(|(_, entry, node)| entry * node.pow(equation.degree)).sum();
        left - self.right_side(equation)
    }

    fn condition(&self, equation: Equation) -> Condition {
        let (i, params) = ((equation.row + 1).to_string(), &self.tableau.params);
        let formula = if equation.on_b {
            Writer::TEXT.both(|writer| writer.peer_values(&i, equation.degree))
        } else {
            let [text, latex] = Writer::TEXT.both(|writer| writer.peer_quadrature(&i, equation.degree));
            let right = Printer::new(Notation::Text, params).phi(&self.right_side(equation), None);
            let moment = Writer { latex: true, ..Writer::TEXT }.peer_moment(equation.degree).join(" + ");
            [format!("{text} = {}", shorten(right)), format!("{latex} = \\left.{moment}\\right|_{{i = {i}}}")]
        };
        Condition::new(
            Theory::Stiff,
            equation.degree,
            formula,
            self.rounding.clean(self.residual(equation).into()),
            params,
        )
    }

    /// The residuals of the conditions of one degree, those on `A` and `R` only if `all`, each with its formula.
    pub fn residuals(tableau: &'a Tableau, scheme: &'a Peer, degree: u32, all: bool) -> Vec<(String, Phi)> {
        let proof = Self::unproved(tableau, scheme);
        let equations = proof.equations(degree).filter(|equation| all || equation.on_b);
        equations.map(|equation| (proof.condition(equation).formula, proof.residual(equation))).collect()
    }

    fn stiff_order(&self) -> Option<u32> {
        self.obstacle.degree.checked_sub(1)
    }

    fn smooth_order(&self) -> Option<u32> {
        self.stiff_order().map(|order| order + u32::from(!self.obstacle.on_b))
    }

    fn holds_at_constant_steps(&self, equation: Equation) -> bool {
        let vanishes = |weight: &Number| weight.at_sigma(&Rational::ONE).is_some_and(|value| value.is_zero());
        self.residual(equation).terms().all(|term| vanishes(term.1))
    }
}

impl Proof for PeerProof<'_> {
    fn summarise(&self, report: &mut Report) {
        (report.stiff, report.smooth) = (self.stiff_order(), self.smooth_order());
        let assumptions = &mut report.assumptions;
        assumptions.push(
            "The linear part T has a bounded logarithmic norm, g is Lipschitz, and the solution is smooth."
                .into(),
        );
        assumptions.push(
            "The starting values have the scheme's order. The conditions hold for every step ratio σ.".into(),
        );
        if self.scheme.b.iter().flatten().any(Number::has_sigma) {
            assumptions.push(
                "The steps vary slowly: B depends on σ, and is proved zero-stable at σ = 1 only.".into(),
            );
        }
        if self.scheme.b.iter().flatten().any(|entry| !entry.params().is_empty()) {
            assumptions.push("Zero-stability is proved only at the given values of the parameters.".into());
        }
        assumptions.extend(self.rounding.assumption());
        if let Some(order) = report.smooth.filter(|_| report.smooth > report.stiff) {
            assumptions.push(format!("Smooth order {order} needs T times the solution's derivative of order {order} to stay bounded."));
        }
    }

    fn refusals(&mut self, evidence: &mut Evidence<'_>) -> Vec<Diagnostic> {
        let claims = &self.tableau.claims;
        let misplaced = [
            ("embedded", claims.embedded),
            ("classical", claims.classical),
            ("varying", claims.varying),
            ("w", claims.w),
        ]
        .into_iter()
        .filter_map(|(name, claim)| {
            let error = Diagnostic::new(claim?.span, format!("a `Peer` scheme has no `{name}` order"));
            Some(error.help("it has a stiff order and a `smooth` order, as in `#[order(2, smooth = 3)]`"))
        });
        let orders = [
            ("stiff order", claims.stiff, self.stiff_order()),
            ("smooth order", claims.smooth, self.smooth_order()),
        ];
        let refusal = orders.into_iter().find_map(|(what, claim, reached)| {
            let places = || self.terms(self.obstacle).into_iter().map(|term| term.0).collect();
            let error = evidence.refuse(unmet(claim, reached)?, what, reached, || {
                Some((self.condition(self.obstacle), places()))
            });
            Some(match evidence.attempt(|| self.holds_at_constant_steps(self.obstacle)) {
                Some(true) => error
                    .help("it holds at σ = 1, but must hold for every step ratio; `_` infers such entries"),
                _ => error,
            })
        });
        misplaced.chain(refusal).collect()
    }

    fn list(&mut self, evidence: &mut Evidence<'_>) {
        for equation in (0..=self.obstacle.degree).flat_map(|degree| self.equations(degree)) {
            evidence.list(|| self.condition(equation));
        }
    }
}
