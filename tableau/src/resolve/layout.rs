//! Which expression goes to which entry.

use std::collections::BTreeMap;

use crate::syntax::ast::{Assignment, Body, Expr, Index, Value};
use crate::{Diagnostic, Header, Place, Span, Table, limits};

/// A written entry.
#[derive(Clone, Copy)]
pub(super) struct Cell<'a> {
    pub expr: &'a Expr,
    /// The element of a list, or else the whole statement.
    pub span: Span,
    pub statement: Span,
}

pub(super) struct Layout<'a> {
    pub stages: usize,
    pub cells: BTreeMap<Place, Cell<'a>>,
    /// The first statement about each row or vector, even if that is an empty list.
    pub rows: BTreeMap<(Table, usize), Span>,
}

pub(super) fn out_of_range(index: usize, stages: usize, span: Span) -> Option<Diagnostic> {
    if index == 0 {
        return Some(
            Diagnostic::new(span, "there is no index 0").help("indices start at 1, as in the literature"),
        );
    }
    let nodes = if stages == 1 { "1 node".to_owned() } else { format!("{stages} nodes") };
    (index > stages).then(|| Diagnostic::new(span, format!("index {index} is out of range: `c` has {nodes}")))
}

impl<'a> Layout<'a> {
    pub fn new(header: &Header, body: &'a Body) -> Result<Self, Vec<Diagnostic>> {
        let Some(nodes) = body.assignments.iter().find(|assignment| assignment.table == Table::C) else {
            let error = Diagnostic::new(header.name_span, format!("`{}` has no nodes", header.name));
            return Err(vec![error.help("list them, as in `c = [0, 1/2, 1];`")]);
        };
        let stages = match &nodes.value {
            Value::List(list) if nodes.indices.is_empty() && !list.is_empty() => list.len(),
            _ => {
                return Err(vec![Diagnostic::new(
                    nodes.span,
                    "the nodes are one list, as in `c = [0, 1/2, 1];`",
                )]);
            }
        };
        if stages > limits::STAGES {
            let message = format!("{stages} stages are past the limit of {} stages", limits::STAGES);
            return Err(vec![Diagnostic::new(nodes.target, message)]);
        }
        let mut layout = Self { stages, cells: BTreeMap::new(), rows: BTreeMap::new() };
        let errors: Vec<_> =
            body.assignments.iter().filter_map(|statement| layout.assign(statement).err()).collect();
        if errors.is_empty() { Ok(layout) } else { Err(errors) }
    }

    fn check(&self, index: &Index) -> Result<(), Diagnostic> {
        if let Some(error) =
            [index.first, index.last].iter().find_map(|&i| out_of_range(i, self.stages, index.span))
        {
            return Err(error);
        }
        if index.first > index.last {
            let help = format!("write `{}..={}`", index.last, index.first);
            return Err(Diagnostic::new(index.span, "this range is empty").help(help));
        }
        Ok(())
    }

    fn assign(&mut self, assignment: &'a Assignment) -> Result<(), Diagnostic> {
        let &Assignment { table, span: statement, .. } = assignment;
        assignment.indices.iter().try_for_each(|index| self.check(index))?;
        let name = table.name();
        let misshapen = || {
            let forms = if table.is_matrix() { ["[i]", "[i][j]"] } else { ["", "[j]"] };
            let help = format!("write `{name}{} = […];` or `{name}{} = …;`", forms[0], forms[1]);
            Diagnostic::new(assignment.target, format!("the indices of `{name}` do not fit the value"))
                .help(help)
        };
        let (rows, columns) = match assignment.indices.split_first() {
            Some((rows, columns)) if table.is_matrix() => (rows.first - 1..rows.last, columns),
            None if table.is_matrix() => return Err(misshapen()),
            _ => (0..1, &assignment.indices[..]),
        };
        for row in rows {
            self.rows.entry((table, row)).or_insert(statement);
            match (&assignment.value, columns) {
                (Value::One(expr), [columns]) => {
                    (columns.first - 1..columns.last).try_for_each(|column| {
                        self.put(Place { table, row, column }, Cell { expr, span: statement, statement })
                    })?
                }
                (Value::List(list), []) => {
                    if list.len() > self.stages || (table == Table::Alpha && list.len() < self.stages) {
                        let span = list.get(self.stages).map_or(statement, |extra| extra.span);
                        let message =
                            format!("this list has {} entries, but `c` has {}", list.len(), self.stages);
                        return Err(Diagnostic::new(span, message));
                    }
                    for (column, expr) in list.iter().enumerate() {
                        self.put(Place { table, row, column }, Cell { expr, span: expr.span, statement })?;
                    }
                }
                _ => return Err(misshapen()),
            }
        }
        Ok(())
    }

    fn put(&mut self, place: Place, cell: Cell<'a>) -> Result<(), Diagnostic> {
        if matches!(place.table, Table::A | Table::PeerR) && place.column >= place.row {
            let side = if place.column == place.row { "on" } else { "above" };
            let help = format!(
                "a stage can use only the stages before it, so row {} has {} entries",
                place.row + 1,
                place.row
            );
            let help = if place.row == 1 { help.replace("entries", "entry") } else { help };
            return Err(Diagnostic::new(cell.span, format!("`{place}` is {side} the diagonal")).help(help));
        }
        if let Some(first) = self.cells.get(&place) {
            return Err(Diagnostic::new(cell.span, format!("`{place}` is given twice"))
                .see(first.span, "first given here")
                .help("remove one of the two"));
        }
        self.cells.insert(place, cell);
        Ok(())
    }
}
