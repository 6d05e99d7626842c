//! One order condition and how a scheme fares on it.

use std::fmt;
use std::sync::Arc;

use phistep_tableau::print::{Notation, Printer};
use phistep_tableau::{Param, Rational, limits};

use crate::constraint::Constraint;
use crate::residual::Residual;

/// The theory that a condition belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Theory {
    /// The error is bounded whatever the norm of the linear part.
    Stiff,
    /// The error is expanded in powers of the linear part.
    Classical,
}

/// Whether a condition holds, for all values of the parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// It holds for every z.
    Holds,
    /// It holds only once the z of the weights is set to 0.
    HoldsWeakly,
    /// It does not hold.
    Fails,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Holds => "holds",
            Self::HoldsWeakly => "holds weakly",
            Self::Fails => "fails",
        })
    }
}

/// One order condition, and how a scheme fares on it.
#[derive(Clone)]
pub struct Condition {
    pub(crate) theory: Theory,
    pub(crate) embedded: bool,
    pub(crate) order: u32,
    pub(crate) tree: Option<String>,
    pub(crate) formula: String,
    pub(crate) latex: String,
    pub(crate) residual: Residual,
    /// The residual with the root's z at 0, where the theory has a weak form.
    pub(crate) weak: Option<Residual>,
    /// Whether `within` applies to it.
    pub(crate) may_round: bool,
    pub(crate) constraint: Constraint,
    pub(crate) weak_constraint: Constraint,
    pub(crate) params: Arc<[Param]>,
}

impl Condition {
    pub(crate) fn new(
        theory: Theory,
        order: u32,
        [formula, latex]: [String; 2],
        residual: Residual,
        params: &[Param],
    ) -> Self {
        let (constraint, weak_constraint) = Default::default();
        let params = params.into();
        Self {
            theory,
            embedded: false,
            order,
            tree: None,
            formula,
            latex,
            residual,
            weak: None,
            may_round: false,
            constraint,
            weak_constraint,
            params,
        }
    }

    /// The theory that it belongs to.
    pub fn theory(&self) -> Theory {
        self.theory
    }

    /// Whether it is a condition on `b_hat`.
    pub fn is_embedded(&self) -> bool {
        self.embedded
    }

    /// The lowest order that needs it.
    pub fn order(&self) -> u32 {
        self.order
    }

    /// Its tree: `[•,[•]]` in the stiff theory, and `g″(F,AF)` in the classical. A peer scheme's have none.
    pub fn tree(&self) -> Option<&str> {
        self.tree.as_deref()
    }

    /// The condition as papers write it, such as `Σ bᵢ cᵢ K ψ₂,ᵢ = 0`.
    pub fn formula(&self) -> &str {
        &self.formula
    }

    /// Whether it holds.
    pub fn verdict(&self) -> Verdict {
        if self.residual.is_zero() {
            Verdict::Holds
        } else if self.weak.as_ref().is_some_and(Residual::is_zero) {
            Verdict::HoldsWeakly
        } else {
            Verdict::Fails
        }
    }

    /// The left side minus the right, exactly. A tree with several inner vertices has a variable for
    /// each, z₁ being that of the weights.
    pub fn residual(&self) -> String {
        self.residual.print(Printer::new(Notation::Text, &self.params), 0, usize::MAX)
    }

    /// The residual in ASCII for a computer algebra system, such as `3/4*phi3(z) - c2**2*phi4(z/2)`.
    pub fn residual_infix(&self) -> String {
        self.residual.print(Printer::new(Notation::Infix, &self.params), 0, usize::MAX)
    }

    /// Polynomial equations in the parameters that together make the condition hold. Empty if it holds
    /// anyway, or if none were found.
    pub fn constraints(&self) -> &[String] {
        &self.constraint.equations
    }

    /// As [`Self::constraints`], but to make the condition hold weakly.
    pub fn weak_constraints(&self) -> &[String] {
        &self.weak_constraint.equations
    }

    /// What there is to say below the formula of an open condition, one fact a line.
    pub(crate) fn details(&self) -> Vec<String> {
        let printer = Printer::new(Notation::Text, &self.params);
        let mut lines = vec![format!("residual: {}", self.residual.excerpt(printer, 0))];
        if let Some(weak) = self.weak.as_ref().filter(|weak| !weak.is_zero()) {
            let root = if weak.terms[0].0.is_empty() { "z" } else { "z₁" };
            lines.push(format!("at {root} = 0: {}", weak.excerpt(printer, 1)));
        }
        let sizes =
            [Some(&self.residual), self.weak.as_ref()].into_iter().flatten().filter_map(Residual::size);
        let mut tiny =
            sizes.filter(|size| *size <= Rational::new(1, limits::WITHIN_RECIPROCAL) && !size.is_zero());
        if let Some(size) = tiny.next().filter(|_| self.may_round) {
            let exponent = size.to_f64().max(f64::MIN_POSITIVE).log10().floor() + 1.0;
            lines.push(format!("if the numbers are rounded, claim `within = 1e{}`", exponent.min(-10.0)));
        }
        if !self.constraints().is_empty() {
            lines.push(format!("holds if {}", self.constraint));
        }
        if !self.weak_constraints().is_empty() && self.weak_constraint != self.constraint {
            lines.push(format!("holds weakly if {}", self.weak_constraint));
        }
        lines
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.verdict(), self.formula)?;
        if let Some(tree) = &self.tree {
            write!(f, "   (tree {tree})")?;
        }
        if self.verdict() == Verdict::Holds {
            return Ok(());
        }
        self.details().iter().try_for_each(|line| write!(f, "\n  {line}"))
    }
}

impl fmt::Debug for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Condition({:?}, order {}, {self})", self.theory, self.order)
    }
}
