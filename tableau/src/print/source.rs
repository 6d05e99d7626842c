//! A tableau in its own language.

use std::fmt::Write;

use super::{Notation, Printer};
use crate::{Claims, Coefficients, Grouping, Number, Place, Table, Tableau, quadrature};

fn order_attribute(claims: &Claims) -> Option<String> {
    let named = [
        ("", claims.stiff),
        ("embedded = ", claims.embedded),
        ("classical = ", claims.classical),
        ("smooth = ", claims.smooth),
    ];
    let made: Vec<_> =
        named.iter().filter_map(|(name, claim)| Some(format!("{name}{}", (*claim)?.order))).collect();
    (!made.is_empty()).then(|| format!("#[order({})]", made.join(", ")))
}

impl Tableau {
    /// The scale that goes without saying in this entry.
    pub(super) fn own_scale(&self, place: Place) -> Option<&Number> {
        match (&self.coefficients, place.table) {
            (Coefficients::Peer(peer), _) => Some(&peer.alpha[place.row]),
            (_, Table::A) => Some(&self.c[place.row]),
            (_, Table::F) => None,
            _ => Some(&Number::ONE),
        }
    }

    /// The stages whose coefficient of F is not c_i φ₁(c_i z).
    pub fn departures(&self) -> Vec<usize> {
        let Coefficients::OneStep(scheme) = &self.coefficients else { return Vec::new() };
        (0..self.stages()).filter(|&i| scheme.f[i] != quadrature::moment(&self.c[i], 0)).collect()
    }

    /// A declaration with every `_` filled in, which reads back as an equal tableau.
    pub fn to_source(&self) -> String {
        let printer = Printer::new(Notation::Source, &self.params);
        let mut out = String::new();
        let grouping =
            (self.grouping != Grouping::Auto).then(|| format!("#[grouping({})]", self.grouping.name()));
        let passed = self.header.attributes.iter().map(|attribute| attribute.text.clone());
        for attribute in passed.chain(order_attribute(&self.claims)).chain(grouping) {
            _ = writeln!(out, "{attribute}");
        }
        let space = if self.header.visibility.is_empty() { "" } else { " " };
        _ = writeln!(out, "{}{space}struct {}: {} {{", self.header.visibility, self.name(), self.family);
        for param in &self.params {
            _ = writeln!(out, "    param {} = {};", param.name, param.value);
        }
        let departures = self.departures();
        let default_alpha = matches!(&self.coefficients, Coefficients::Peer(peer) if peer.alpha == self.c);
        for row in self.entries().chunk_by(|a, b| (a.0.table, a.0.row) == (b.0.table, b.0.row)) {
            let Place { table, row: i, .. } = row[0].0;
            let texts = row.iter().map(|(place, entry)| (place, printer.phi(entry, self.own_scale(*place))));
            let list = texts.clone().map(|entry| entry.1).collect::<Vec<_>>().join(", ");
            let index = if table.is_matrix() { format!("[{}]", i + 1) } else { String::new() };
            match table {
                Table::Alpha if default_alpha => {}
                Table::F => {
                    texts.filter(|entry| departures.contains(&entry.0.column)).for_each(|(place, text)| {
                        _ = writeln!(out, "    {place} = {text};");
                    })
                }
                _ if list.len() <= 90
                    || matches!(table, Table::C | Table::Alpha)
                    || row.iter().all(|entry| entry.1.is_zero()) =>
                {
                    _ = writeln!(out, "    {}{index} = [{list}];", table.name());
                }
                _ => texts
                    .filter(|entry| entry.1 != "0")
                    .for_each(|(place, text)| _ = writeln!(out, "    {place} = {text};")),
            }
        }
        out + "}\n"
    }
}
