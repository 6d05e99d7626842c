//! The rows of a one-step scheme, stages and weights alike.

use phistep_tableau::{Number, OneStep, Phi, Place, Table, Tableau};

/// The stages are rows `0..s`, `b` is row s, and `b_hat` is row s + 1.
pub(crate) struct Row<'a> {
    pub node: &'a Number,
    /// The non-zero entries with their columns, less the first column, which multiplies nothing.
    pub entries: Vec<(usize, &'a Phi)>,
    table: Table,
    index: usize,
}

impl Row<'_> {
    pub fn place(&self, column: usize) -> Place {
        Place { table: self.table, row: self.index, column }
    }
}

pub(crate) fn rows<'a>(tableau: &'a Tableau, scheme: &'a OneStep) -> Vec<Row<'a>> {
    static ONE: Number = Number::ONE;
    let row = |table, index, node, entries: &'a [Phi]| {
        let entries = entries.iter().enumerate().skip(1).filter(|entry| !entry.1.is_zero()).collect();
        Row { node, entries, table, index }
    };
    (scheme.a.iter().enumerate().map(|(i, entries)| row(Table::A, i, &tableau.c[i], entries)))
        .chain([row(Table::B, 0, &ONE, &scheme.b)])
        .chain(scheme.b_hat.iter().map(|entries| row(Table::BHat, 0, &ONE, entries)))
        .collect()
}
