//! Tables, and the marked regions of docs/performance.md that hold them.

use std::{fmt, fs};

use crate::support::{Result, repository};

pub struct Page {
    /// Whether results go to docs/ as well as to the standard output.
    pub writable: bool,
}

impl Page {
    pub fn new(writable: bool) -> Self {
        Self { writable }
    }

    /// Replaces what stands between `<!-- bench:NAME -->` and `<!-- /bench -->`.
    pub fn fill(&self, name: &str, content: impl fmt::Display) -> Result<()> {
        println!("{content}");
        if self.writable {
            let path = repository("docs/performance.md");
            let text = replace_region(&fs::read_to_string(&path)?, name, &content.to_string());
            fs::write(&path, text.ok_or(format!("{} has no region bench:{name}", path.display()))?)?;
        }
        Ok(())
    }
}

fn replace_region(text: &str, name: &str, content: &str) -> Option<String> {
    let opening = format!("<!-- bench:{name} -->");
    let (before, rest) = text.split_once(&opening)?;
    let (old, after) = rest.split_once("<!-- /bench -->")?;
    // A lost closing marker must not cost the prose up to the next one.
    (!old.contains("<!-- bench:"))
        .then(|| format!("{before}{opening}\n\n{}\n\n<!-- /bench -->{after}", content.trim_end()))
}

/// A Markdown table.
pub struct Table(Vec<Vec<String>>);

impl Table {
    pub fn new(header: impl IntoIterator<Item = impl ToString>) -> Self {
        let mut table = Self(Vec::new());
        table.row(header);
        table.row(vec!["---"; table.0[0].len()]);
        table
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl ToString>) {
        self.0.push(cells.into_iter().map(|cell| cell.to_string()).collect());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|row| writeln!(f, "| {} |", row.join(" | ")))
    }
}

/// What a figure should be.
#[derive(Clone, Copy)]
pub enum Goal {
    AtLeast(f64),
    AtMost(f64),
}

/// A table of figures beside their goals.
pub struct Targets(Table);

impl Targets {
    pub fn new() -> Self {
        Self(Table::new(["Measure", "Result", "Target", "Met", "From"]))
    }

    pub fn row(&mut self, measure: &str, result: f64, goal: Goal, from: &str) {
        let (target, met) = match goal {
            Goal::AtLeast(bound) => (format!("≥ {bound}"), result >= bound),
            Goal::AtMost(bound) => (format!("≤ {bound}"), result <= bound),
        };
        self.0.row([measure, &digits(result, 3), &target, if met { "yes" } else { "**no**" }, from]);
    }
}

impl fmt::Display for Targets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A number with at least `count` significant digits.
pub fn digits(value: f64, count: i32) -> String {
    if !value.is_normal() {
        return "–".into();
    }
    let decimals = (count - 1 - value.abs().log10().floor() as i32).max(0) as usize;
    format!("{value:.decimals$}")
}

/// A time in a fitting unit.
pub fn duration(seconds: f64) -> String {
    let (unit, name) =
        [(1.0, "s"), (1e-3, "ms")].into_iter().find(|(unit, _)| seconds >= *unit).unwrap_or((1e-6, "µs"));
    format!("{} {name}", digits(seconds / unit, 3))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_named_region_changes() {
        let text = "a <!-- bench:x -->old<!-- /bench --> b <!-- bench:y -->kept<!-- /bench -->";
        let expected = "a <!-- bench:x -->\n\nnew\n\n<!-- /bench --> b <!-- bench:y -->kept<!-- /bench -->";
        assert_eq!(replace_region(text, "x", "new\n").unwrap(), expected);
        assert_eq!(replace_region(text, "z", "new"), None);
        assert_eq!(replace_region(&text.replacen("<!-- /bench -->", "", 1), "x", "new"), None);
    }
}
