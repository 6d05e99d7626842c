//! The orders of a scheme and the conditions behind them.

use std::fmt;
use std::sync::{Arc, OnceLock};

use phistep_tableau::print::{Notation, Printer};
use phistep_tableau::{Family, Tableau, limits};

use crate::evidence::{Evidence, Proof};
use crate::{Condition, Features, Theory, Verdict};

pub(crate) const INCOMPLETE: &str = "Some conditions are too large to list. The orders above are exact.";

/// What a group of conditions is, and how many of them hold.
pub(crate) fn heading(group: &[Condition]) -> String {
    let Condition { theory, order, embedded, .. } = &group[0];
    let count = |verdict| group.iter().filter(|condition| condition.verdict() == verdict).count();
    let words =
        [(Verdict::Holds, "met"), (Verdict::HoldsWeakly, "met only weakly"), (Verdict::Fails, "not met")];
    let counts = words.iter().filter(|word| count(word.0) > 0);
    let counts: Vec<_> = counts.map(|(verdict, word)| format!("{} {word}", count(*verdict))).collect();
    let weights = if *embedded { " on b_hat" } else { "" };
    format!("{theory:?} conditions of order {order}{weights}: {}", counts.join(", "))
}

/// The orders of a scheme, each proved in exact arithmetic for all values of its parameters.
///
/// `{}` prints the orders, their assumptions and the open conditions; `{:#}` prints every condition.
#[derive(Clone)]
pub struct Report {
    pub(crate) tableau: Arc<Tableau>,
    pub(crate) stiff: Option<u32>,
    pub(crate) strong: Option<u32>,
    pub(crate) classical: Option<u32>,
    pub(crate) embedded_stiff: Option<u32>,
    pub(crate) embedded_classical: Option<u32>,
    pub(crate) smooth: Option<u32>,
    pub(crate) varying: Option<u32>,
    pub(crate) w: Option<u32>,
    pub(crate) assumptions: Vec<String>,
    pub(crate) warnings: Vec<String>,
    /// The conditions, and whether none is left out. Their residuals can cost a hundred times what the
    /// orders do, so they are found when first asked for.
    listing: OnceLock<(Vec<Condition>, bool)>,
}

impl Report {
    pub(crate) fn new(tableau: &Tableau) -> Self {
        Self {
            tableau: tableau.clone().into(),
            stiff: None,
            strong: None,
            classical: None,
            embedded_stiff: None,
            embedded_classical: None,
            smooth: None,
            varying: None,
            w: None,
            assumptions: Vec::new(),
            warnings: Vec::new(),
            listing: OnceLock::new(),
        }
    }

    fn listing(&self) -> &(Vec<Condition>, bool) {
        self.listing.get_or_init(|| {
            let list =
                |proof: &mut dyn Proof, _| Evidence::new(&self.tableau, limits::WORK * 3 / 2).gather(proof);
            let listed = crate::with_proof(&self.tableau, list).unwrap_or_else(|_| vec![None]);
            let is_complete = listed.iter().all(Option::is_some);
            (listed.into_iter().flatten().collect(), is_complete)
        })
    }

    /// The scheme's name.
    pub fn name(&self) -> &str {
        self.tableau.name()
    }

    /// The order whatever the stiffness: the strong order, or one more if the next conditions hold weakly.
    ///
    /// `None` if it is not established, as when an `f[i]` differs from its node at z = 0.
    pub fn stiff_order(&self) -> Option<u32> {
        self.stiff
    }

    /// The highest order up to which all stiff conditions hold outright. `None` for a peer scheme, and
    /// where the stiff order is not established.
    pub fn strong_order(&self) -> Option<u32> {
        self.strong
    }

    /// The order on problems that are not stiff. `None` for a peer scheme; see [`Self::smooth_order`].
    pub fn classical_order(&self) -> Option<u32> {
        self.classical
    }

    /// The stiff order of `b_hat`, if there is one and it is established.
    pub fn embedded_stiff_order(&self) -> Option<u32> {
        self.embedded_stiff
    }

    /// The classical order of `b_hat`, if there is one.
    pub fn embedded_classical_order(&self) -> Option<u32> {
        self.embedded_classical
    }

    /// A peer scheme's order where the linear part applied to the solution's derivatives stays bounded.
    pub fn smooth_order(&self) -> Option<u32> {
        self.smooth
    }

    /// The strong order at uneven steps, which differs from [`Self::strong_order`] only for a multistep scheme.
    pub fn varying_order(&self) -> Option<u32> {
        self.varying
    }

    /// A Rosenbrock scheme's classical order with any matrix in place of the Jacobian.
    pub fn w_order(&self) -> Option<u32> {
        self.w
    }

    /// The name of each unknown, and the value that the claims gave it, as the tableau language writes it.
    pub fn unknowns(&self) -> Vec<(&str, String)> {
        let printer = Printer::new(Notation::Source, &self.tableau.params);
        self.tableau.solved.iter().map(|(name, value)| (name.as_str(), printer.number(value))).collect()
    }

    /// What is allowed in the tableau, but likely to be a mistake; each with its remedy.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What the orders rest on, one sentence each.
    pub fn assumptions(&self) -> &[String] {
        &self.assumptions
    }

    /// The stiff conditions up to one order above the stiff order, then the classical conditions that
    /// those do not imply up to one above the classical order, and then the same for `b_hat`.
    ///
    /// Conditions whose residuals are too large to compute are left out; see [`Self::is_complete`].
    pub fn conditions(&self) -> &[Condition] {
        &self.listing().0
    }

    /// Whether [`Self::conditions`] leaves nothing out. The orders are exact either way.
    pub fn is_complete(&self) -> bool {
        self.listing().1
    }

    /// Panics with the whole report unless the stiff order is at least `order`.
    #[track_caller]
    pub fn assert_stiff_order(&self, order: u32) {
        assert!(self.stiff >= Some(order), "`{}` does not have stiff order {order}\n\n{self}", self.name());
    }

    /// Panics with the whole report unless the classical order is at least `order`.
    #[track_caller]
    pub fn assert_classical_order(&self, order: u32) {
        assert!(
            self.classical >= Some(order),
            "`{}` does not have classical order {order}\n\n{self}",
            self.name()
        );
    }

    /// The conditions of each theory and order.
    pub(crate) fn groups(&self) -> impl Iterator<Item = &[Condition]> {
        self.conditions().chunk_by(|a, b| (a.embedded, a.theory, a.order) == (b.embedded, b.theory, b.order))
    }

    /// The most open conditions of a group that are worth showing. Beside a stiff order the classical ones are many
    /// and say little.
    pub(crate) fn most_shown(&self, group: &[Condition]) -> usize {
        if group[0].theory == Theory::Classical && self.stiff.is_some() { 2 } else { usize::MAX }
    }

    /// The key to the symbols in the conditions.
    pub(crate) fn remarks(&self) -> Vec<&'static str> {
        let Features { family, has_f, .. } = Features::of(&self.tableau);
        let all = [
            (
                family != Family::Peer,
                "ψₖ,ᵢ is the defect of stage i in its quadrature condition of order k; x⁽ᵐ⁾ is the coefficient of zᵐ in x.",
            ),
            (has_f, "εₙ,ᵢ is fᵢ⁽ⁿ⁻¹⁾ − cᵢⁿ/n!."),
            (family.is_general(), "e is the sum of a row, less c φ₁(cz)."),
        ];
        all.into_iter().filter_map(|(applies, remark)| applies.then_some(remark)).collect()
    }

    fn write_group(&self, group: &[Condition], f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all = f.alternate();
        let mut shown =
            group.iter().filter(|condition| all || condition.verdict() != Verdict::Holds).peekable();
        if shown.peek().is_none() {
            return Ok(());
        }
        writeln!(f, "\n{}", heading(group))?;
        let most = if all { usize::MAX } else { self.most_shown(group) };
        for condition in shown.by_ref().take(most) {
            condition.to_string().lines().try_for_each(|line| writeln!(f, "  {line}"))?;
        }
        match shown.count() {
            0 => Ok(()),
            more => writeln!(f, "  and {more} more"),
        }
    }

    pub(crate) fn orders(&self) -> [(&'static str, Option<u32>); 8] {
        [
            ("stiff", self.stiff),
            ("strong", self.strong),
            ("varying", self.varying.filter(|_| self.tableau.recipe.is_some())),
            ("classical", self.classical),
            ("W", self.w),
            ("smooth", self.smooth),
            ("embedded stiff", self.embedded_stiff),
            ("embedded classical", self.embedded_classical),
        ]
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Report");
        fields.field("name", &self.name());
        self.orders()
            .iter()
            .fold(&mut fields, |fields, (name, order)| fields.field(name, order))
            .finish_non_exhaustive()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.tableau.headline())?;
        if self.stiff.is_none() {
            writeln!(f, "  stiff order not established")?;
        }
        for (name, order) in self.orders() {
            order.map_or(Ok(()), |order| writeln!(f, "  {name} order {order}"))?;
        }
        if !self.tableau.solved.is_empty() {
            writeln!(f, "\nUnknowns")?;
            self.unknowns().iter().try_for_each(|(name, value)| writeln!(f, "  {name} = {value}"))?;
        }
        writeln!(f, "\nAssumptions")?;
        self.assumptions.iter().try_for_each(|assumption| writeln!(f, "  {assumption}"))?;
        self.groups().try_for_each(|group| self.write_group(group, f))?;
        let remarks = self.remarks();
        if !remarks.is_empty() {
            writeln!(f, "\n{}", remarks.join("\n"))?;
        }
        if !self.is_complete() {
            writeln!(f, "\n{INCOMPLETE}")?;
        }
        Ok(())
    }
}
