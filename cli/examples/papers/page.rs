//! Markdown tables, plots, and the marked regions that hold them.

use std::fmt::{self, Display};
use std::fs;
use std::path::{Path, PathBuf};

use phistep_cli::plot::Plot;

use crate::Outcome;

fn in_docs(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs").join(path)
}

/// Puts `text` between `<!-- name -->` and `<!-- /name -->`.
pub fn replace_region(name: &str, text: &str) -> Outcome<()> {
    let (path, open, close) = (in_docs("papers.md"), format!("<!-- {name} -->"), format!("<!-- /{name} -->"));
    let page = fs::read_to_string(&path)?;
    let missing = |marker: &str| format!("{} has no marker `{marker}`", path.display());
    let (before, rest) = page.split_once(&open).ok_or_else(|| missing(&open))?;
    let (_, after) = rest.split_once(&close).ok_or_else(|| missing(&close))?;
    Ok(fs::write(&path, format!("{before}{open}\n\n{}\n\n{close}{after}", text.trim()))?)
}

/// Saves a plot, and gives the Markdown that shows it.
pub fn figure(name: &str, description: &str, plot: &Plot) -> Outcome {
    let path = format!("images/{name}.svg");
    fs::write(in_docs(&path), plot.svg())?;
    Ok(format!("![{description}]({path})\n"))
}

/// A table whose first column is text, and the others numbers.
pub struct Table(String);

impl Table {
    pub fn new(corner: &str, heads: impl IntoIterator<Item = impl Display>) -> Self {
        let heads: Vec<_> = heads.into_iter().collect();
        let mut table = Self(String::new());
        table.row(corner, &heads);
        table.0 += &format!("|---|{}\n", "--:|".repeat(heads.len()));
        table
    }

    pub fn row(&mut self, label: impl Display, cells: impl IntoIterator<Item = impl Display>) {
        let line = cells.into_iter().fold(format!("| {label} |"), |line, cell| format!("{line} {cell} |"));
        self.0 += &(line + "\n");
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Our count, with the paper's in brackets.
pub fn counts(ours: usize, theirs: usize) -> String {
    format!("{ours} ({theirs})")
}

/// Our error, with the paper's in brackets.
pub fn errors(ours: f64, theirs: f64) -> String {
    format!("{ours:.1e} ({theirs:.1e})")
}
