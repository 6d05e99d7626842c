//! A tableau as a list of engine calls, sums and evaluations of g.
//!
//! The macro prints a [`Plan`] as Rust, and a scheme read at run time executes it.

mod chain;
mod group;
mod op;
mod rows;
mod schedule;
mod slots;
mod weight;

pub use op::{Call, Goal, Op, Output, Slot, Source, Summand, Term};
use rows::{Row, System};
use schedule::Schedule;
pub use weight::Weight;

use crate::{Diagnostic, Family, Grouping, Rational, Tableau, budget, limits};

/// The steps of a scheme, at the values given to its parameters.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The scheme's family.
    pub family: Family,
    /// The nodes c.
    pub nodes: Vec<Rational>,
    /// A step without an error estimate.
    pub fixed: Vec<Op>,
    /// A step that also writes [`Slot::Estimate`], if the scheme has `b_hat`.
    pub estimating: Option<Vec<Op>>,
    /// `b` as terms (k, weight, slot of D_j), if it holds only φ_k(z) with k ≥ 2. Both steps keep those
    /// slots, for output between steps.
    pub dense: Option<Vec<(usize, Rational, Slot)>>,
}

impl Plan {
    /// Plans the steps of a tableau from the parser.
    pub fn new(tableau: &Tableau, grouping: Grouping) -> Result<Self, Diagnostic> {
        let refuse = |message: String| Diagnostic::new(tableau.header.name_span, message);
        let name = tableau.name();
        let calculation = || match tableau.at(&tableau.param_values()) {
            Ok(member) => Self::of_member(&member, grouping),
            Err((place, _)) => Err(refuse(format!("`{place}` has a pole at the values of the parameters"))),
        };
        let (plan, _) = budget::within(limits::WORK / 2, calculation);
        let plan = plan.map_err(|limit| limit.diagnostic("planning the calls of", &tableau.header))??;

        let mut ops = plan.fixed.iter().chain(plan.estimating.iter().flatten());
        let dense = plan.dense.iter().flatten().map(|(_, weight, _)| weight);
        if !(ops.all(Op::fits_f64) && dense.chain(&plan.nodes).all(weight::fits_f64)) {
            return Err(refuse(format!(
                "a coefficient of the stepper for `{name}` is outside the range of `f64`"
            ))
            .help("look for a mistyped exponent, or for nodes that almost coincide"));
        }
        Ok(plan)
    }

    fn of_member(tableau: &Tableau, grouping: Grouping) -> Result<Self, Diagnostic> {
        let plain = Self::of_system(tableau, &System::new(tableau, false)?, grouping);
        if tableau.family == Family::Rosenbrock && grouping == Grouping::Auto {
            let system = System::new(tableau, true)?;
            if !system.extrapolates_far() {
                let newton = Self::of_system(tableau, &system, grouping);
                if newton.calls() <= plain.calls()
                    && newton.calls_with_estimate() <= plain.calls_with_estimate()
                {
                    return Ok(newton);
                }
            }
        }
        Ok(plain)
    }

    fn of_system(tableau: &Tableau, system: &System, grouping: Grouping) -> Self {
        let schedule = |estimate: Option<&Row>| {
            let rows = system.rows(estimate);
            Schedule::new(system.family, &rows, &group::group(&rows, grouping))
        };

        let dense = dense_terms(system);
        let mut kept: Vec<usize> = dense.iter().flatten().map(|&(_, _, j)| j).collect();
        kept.sort_unstable();
        kept.dedup();
        let home = |j: usize| Slot::Work(kept.partition_point(|&other| other < j));

        let pack = |Schedule { mut ops, mut results, defects, .. }| {
            results.extend(kept.iter().map(|j| (defects[j], home(*j))));
            slots::allocate(&mut ops, results);
            ops
        };
        let fixed = pack(schedule(None));
        // On a tie the first wins: the difference of the weights, in which nothing large cancels.
        let ways = system.estimates.iter().map(|estimate| schedule(Some(estimate)));
        let estimating = ways.min_by_key(|way| cost(&way.ops)).map(pack);
        let dense = dense.map(|terms| terms.into_iter().map(|(k, weight, j)| (k, weight, home(j))).collect());
        let nodes = tableau.c.iter().map(rows::fraction).collect();
        Self { family: system.family, nodes, fixed, estimating, dense }
    }

    /// The engine calls of a fixed step.
    pub fn calls(&self) -> usize {
        calls(&self.fixed).count()
    }

    /// The engine calls of a step whose error is estimated, if it can be. A peer scheme needs no more.
    pub fn calls_with_estimate(&self) -> Option<usize> {
        match self.family {
            Family::Peer => Some(self.calls()),
            _ => self.estimating.as_deref().map(|ops| calls(ops).count()),
        }
    }
}

/// The engine calls among `ops`.
pub fn calls(ops: &[Op]) -> impl Iterator<Item = &Call> {
    ops.iter().filter_map(|op| if let Op::Act(call) = op { Some(call) } else { None })
}

/// Calls first, then their outputs, then sums.
fn cost(ops: &[Op]) -> (usize, usize, usize) {
    (calls(ops).count(), calls(ops).map(|call| call.outputs.len()).sum(), ops.len())
}

/// The terms (k, weight, j) of `b`, if they all have the form that output between steps needs.
fn dense_terms(system: &System) -> Option<Vec<(usize, Rational, usize)>> {
    if system.family == Family::Peer || !system.next.constant.is_empty() {
        return None;
    }
    let mut terms = Vec::new();
    for part in &system.next.parts {
        for (&k, mix) in &part.levels {
            for (source, weight) in mix {
                match source {
                    Source::F => {}
                    Source::Defect(j) if k >= 2 && part.scale.is_one() => {
                        terms.push((k, weight.as_constant()?.clone(), *j));
                    }
                    _ => return None,
                }
            }
        }
    }
    Some(terms)
}
