//! Aligned columns.

use crate::output::{HEADING, styled};

/// A table under its heads. The columns whose indices are in `left` are text; the others are numbers.
pub fn render<const N: usize>(heads: [&str; N], left: &[usize], rows: &[[String; N]]) -> String {
    let heads = heads.map(str::to_owned);
    let widths: [usize; N] = std::array::from_fn(|i| {
        rows.iter().chain([&heads]).map(|row| row[i].chars().count()).max().unwrap_or(0)
    });
    let line = |row: &[String; N]| {
        let cell = |(i, (text, width)): (usize, (&String, usize))| match left.contains(&i) {
            true => format!("{text:<width$}"),
            false => format!("{text:>width$}"),
        };
        row.iter().zip(widths).enumerate().map(cell).collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().fold(styled(HEADING, line(&heads)), |text, row| text + "\n" + &line(row))
}

/// A number, or a dash for none.
pub fn optional(value: Option<impl ToString>) -> String {
    value.map_or("–".to_owned(), |value| value.to_string())
}
