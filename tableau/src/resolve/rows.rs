//! Rows with their holes filled in.

use super::Values;
use crate::print::shorten;
use crate::quadrature::{self, Singular};
use crate::{Coefficients, Diagnostic, Family, Number, OneStep, Peer, Phi, Place, Table, budget};

/// An entry, the node at which its vector is taken, and its value unless it is a hole.
type Slot<'a> = (Place, &'a Number, Option<Phi>);

impl Values<'_> {
    /// The entries of a row at `nodes`; `is_hole` decides about the columns that are not written.
    fn slots<'n>(
        &self,
        table: Table,
        row: usize,
        nodes: &'n [Number],
        is_hole: impl Fn(usize) -> bool,
    ) -> Vec<Slot<'n>> {
        let slot = |(column, node)| {
            let place = Place { table, row, column };
            (
                place,
                node,
                self.entries.get(&place).cloned().unwrap_or((!is_hole(column)).then_some(Phi::ZERO)),
            )
        };
        nodes.iter().enumerate().map(slot).collect()
    }

    /// Makes the n holes meet the row's n lowest quadrature conditions.
    fn infer(&self, slots: Vec<Slot<'_>>, moment: impl Fn(u32) -> Phi) -> Result<Vec<Phi>, Diagnostic> {
        if budget::is_spent() {
            return Ok(vec![Phi::ZERO; slots.len()]);
        }
        let holes: Vec<_> = slots.iter().filter(|slot| slot.2.is_none()).collect();
        let nodes: Vec<_> = holes.iter().map(|hole| hole.1.clone()).collect();
        let remainder = |r| {
            let mut remainder = moment(r);
            for (_, node, value) in slots.iter().take_while(|_| budget::charge(1)) {
                if let Some(value) = value.as_ref().filter(|value| !value.is_zero()) {
                    remainder -= &(value * node.pow(r));
                }
            }
            remainder
        };
        match quadrature::solve(&nodes, self.scheme.family == Family::Rosenbrock, remainder) {
            Ok(mut solved) => {
                solved.reverse();
                Ok(slots.into_iter().filter_map(|slot| slot.2.or_else(|| solved.pop())).collect())
            }
            Err(Singular::Repeated(i, j)) => {
                let (first, second) = (holes[i].0, holes[j].0);
                let node = shorten(self.printer().number(&nodes[i]));
                let error = Diagnostic::new(
                    self.span(second),
                    format!("the holes `{first}` and `{second}` are not determined"),
                )
                .note(format!(
                    "both stand at the node {node}, so the quadrature conditions fix only their sum"
                ));
                let error = if self.entries.contains_key(&first) {
                    error
                } else {
                    error.note("the first column is `_` unless it is given")
                };
                Err(error.help("give one of them a value"))
            }
            Err(Singular::Dependent) => {
                Err(Diagnostic::new(self.span(holes[0].0), "the holes of this row are not determined")
                    .note("at these nodes the row's quadrature conditions are dependent")
                    .help("give one of them a value"))
            }
        }
    }

    fn one_step_row(&self, table: Table, row: usize) -> Result<Vec<Phi>, Diagnostic> {
        let (node, columns) =
            if table == Table::A { (&self.c[row], row) } else { (&Number::ONE, self.c.len()) };
        let slots = self.slots(table, row, &self.c[..columns], |column| column == 0);
        let has_holes = slots.iter().any(|slot| slot.2.is_none());
        let entries = self.infer(slots, |r| quadrature::moment(node, r))?;
        if has_holes {
            return Ok(entries);
        }
        let wanted = quadrature::moment(node, 0);
        let excess = entries.iter().cloned().sum::<Phi>() - &wanted;
        if excess.is_zero() {
            return Ok(entries);
        }
        let first = Place { table, row, column: 0 };
        let name = if table == Table::A { format!("a[{}]", row + 1) } else { table.name().to_owned() };
        let show = |phi: &Phi| shorten(self.printer().phi(phi, Some(node)));
        let span = self.layout.cells.get(&first).map_or(self.header.name_span, |cell| cell.statement);
        Err(Diagnostic::new(span, format!("the row sum of `{name}` is not `{}`", show(&wanted)))
            .note(format!("the sum minus that is `{}`", show(&excess)))
            .help(format!(
                "if the other entries are right, `{first}` is `{}`; `_` infers it",
                show(&(&entries[0] - &excess))
            )))
    }

    pub(super) fn one_step(&self) -> Result<Coefficients, Vec<Diagnostic>> {
        let mut errors = Vec::new();
        let mut row =
            |table, i| self.one_step_row(table, i).unwrap_or_else(|error| report(&mut errors, error));
        let a = (0..self.c.len()).map(|i| row(Table::A, i)).collect();
        let b = row(Table::B, 0);
        let b_hat = self.layout.rows.contains_key(&(Table::BHat, 0)).then(|| row(Table::BHat, 0));
        let f = (self.slots(Table::F, 0, &self.c, |_| true).into_iter())
            .map(|(_, node, given)| given.unwrap_or_else(|| quadrature::moment(node, 0)))
            .collect::<Vec<_>>();
        if !f[0].is_zero() {
            let span = self.span(Place { table: Table::F, row: 0, column: 0 });
            errors.push(Diagnostic::new(span, "`f[1]` must be 0: the first stage is u_n itself"));
        }
        if errors.is_empty() { Ok(Coefficients::OneStep(OneStep { f, a, b, b_hat })) } else { Err(errors) }
    }

    pub(super) fn peer(&self) -> Result<Coefficients, Vec<Diagnostic>> {
        let old = quadrature::old_nodes(&self.c);
        let mut errors = Vec::new();
        let mut peer = Peer { alpha: self.alpha.clone(), a: Vec::new(), r: Vec::new(), b: Vec::new() };
        for (i, (c, alpha)) in self.c.iter().zip(&self.alpha).enumerate() {
            let mut slots = self.slots(Table::PeerA, i, &old, |_| false);
            slots.extend(self.slots(Table::PeerR, i, &self.c[..i], |_| false));
            let mut a = (self.infer(slots, |r| quadrature::peer_moment(c, alpha, r)))
                .unwrap_or_else(|error| report(&mut errors, error));
            peer.r.push(a.split_off(old.len().min(a.len())));
            peer.a.push(a);

            let is_given = self.layout.rows.contains_key(&(Table::PeerB, i));
            // With α = c the row picks the last stage (Weiner and Bruder, Corollary 1).
            let picks_last = !is_given && c == alpha;
            let slots =
                self.slots(Table::PeerB, i, &old, |j| !is_given && (!picks_last || j + 1 == old.len()));
            let b = self
                .infer(slots, |l| (c - alpha).pow(l).into())
                .unwrap_or_else(|error| report(&mut errors, error));
            peer.b.push(b.iter().map(|entry| entry.as_number().unwrap_or(Number::ZERO)).collect());
        }
        if errors.is_empty() { Ok(Coefficients::Peer(peer)) } else { Err(errors) }
    }
}

/// Records the error of a row, once for all the rows of a block.
fn report(errors: &mut Vec<Diagnostic>, error: Diagnostic) -> Vec<Phi> {
    if errors.iter().all(|known| known.span != error.span) {
        errors.push(error);
    }
    Vec::new()
}
