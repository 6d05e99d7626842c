//! A report as Markdown with LaTeX, which notebooks typeset.

use phistep_tableau::budget;
use phistep_tableau::print::{Notation, Printer};

use crate::report::{INCOMPLETE, heading};
use crate::{Condition, Report, Verdict};

/// The most conditions shown of one order, and the most terms of a residual.
const MOST_CONDITIONS: usize = 12;
const MOST_TERMS: usize = 6;
/// The work and the characters beyond which a residual is left out.
const MOST_WORK: u64 = 200_000;
const LONGEST: usize = 600;

fn item(condition: &Condition) -> String {
    let printer = Printer::new(Notation::Latex, &condition.params);
    let more = if condition.residual.terms.len() > MOST_TERMS { " + \\dots" } else { "" };
    let residual = budget::within(MOST_WORK, || condition.residual.print(printer, 0, MOST_TERMS)).0.ok();
    let residual = residual.filter(|latex| latex.len() <= LONGEST);
    let residual = residual.map_or(String::new(), |latex| format!("; the residual is ${latex}{more}$"));
    format!("- ${}$ {}{residual}", condition.latex.trim(), condition.verdict())
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().map(|item| format!("- {item}")).collect::<Vec<_>>().join("\n")
}

impl Report {
    /// For bindings: the tableau, the orders and the open conditions.
    #[doc(hidden)]
    pub fn to_markdown(&self) -> String {
        let found =
            self.orders().into_iter().filter_map(|(name, order)| Some(format!("{name} **{}**", order?)));
        let missing = self.stiff.is_none().then(|| "stiff not established".to_owned());
        let printer = Printer::new(Notation::Latex, &self.tableau.params);
        let solved = self.tableau.solved.iter();
        let mut blocks = vec![
            format!("**{}**", self.tableau.headline()),
            self.tableau.to_markdown(),
            format!("Orders: {}.", missing.into_iter().chain(found).collect::<Vec<_>>().join(", ")),
            list(solved.map(|(name, value)| format!("`{name}` is ${}$.", printer.number(value)))),
            list(self.assumptions.iter().cloned()),
            list(self.warnings.iter().map(|warning| format!("Warning: {}", warning.replace('\n', " ")))),
        ];
        for group in self.groups() {
            let open: Vec<_> =
                group.iter().filter(|condition| condition.verdict() != Verdict::Holds).collect();
            let shown = open.len().min(self.most_shown(group)).min(MOST_CONDITIONS);
            if shown > 0 {
                let more = (open.len() > shown).then(|| format!("- and {} more", open.len() - shown));
                let items: Vec<_> =
                    open[..shown].iter().map(|condition| item(condition)).chain(more).collect();
                blocks.extend([heading(group), items.join("\n")]);
            }
        }
        blocks.push(self.remarks().join(" "));
        blocks.extend((!self.is_complete()).then(|| INCOMPLETE.to_owned()));
        blocks.retain(|block| !block.is_empty());
        blocks.join("\n\n")
    }
}
