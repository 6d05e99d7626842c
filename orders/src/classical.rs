//! The classical order conditions of one-step schemes, in which every coefficient is expanded in z.

use std::collections::BTreeMap;
use std::rc::Rc;

use phistep_tableau::{Family, Number, Phi, budget};

use crate::rows::Row;
use crate::tree::{Forest, TreeId};

/// The classical order of one row of weights.
#[derive(Clone, Copy)]
pub(crate) struct ClassicalOrder {
    pub order: u32,
    /// The first condition that fails.
    pub obstacle: TreeId,
}

/// Numbers with their columns.
type Coefficients = Rc<[(usize, Number)]>;

pub(crate) struct Classical<'a> {
    pub forest: Forest,
    rows: &'a [Row<'a>],
    f: &'a [Phi],
    /// The non-zero coefficients of z^m in a row's entries, by row and m.
    taylor: BTreeMap<(usize, u32), Coefficients>,
    /// Weights by tree and row.
    known: Vec<Vec<Option<Number>>>,
}

impl<'a> Classical<'a> {
    pub fn new(family: Family, rows: &'a [Row<'a>], f: &'a [Phi]) -> Self {
        Self { forest: Forest::classical(family), rows, f, taylor: BTreeMap::new(), known: Vec::new() }
    }

    /// The conditions of one order. A^m F alone is left out: the weights treat F exactly.
    pub fn conditions(&mut self, order: u32) -> Vec<TreeId> {
        self.forest.of_order(order).filter(|&tree| !self.forest[tree].children.is_empty()).collect()
    }

    fn taylor(&mut self, row: usize, m: u32) -> Coefficients {
        if let Some(known) = self.taylor.get(&(row, m)) {
            return known.clone();
        }
        let coefficients = self.rows[row].entries.iter().map(|&(j, entry)| (j, entry.taylor(m)));
        let coefficients: Rc<[_]> = coefficients.filter(|entry| !entry.1.is_zero()).collect();
        if !budget::is_spent() {
            self.taylor.insert((row, m), coefficients.clone());
        }
        coefficients
    }

    fn weight(&mut self, tree: TreeId, row: usize) -> Number {
        if !budget::charge(2) {
            return Number::ZERO;
        }
        if let Some(Some(known)) = self.known.get(tree).and_then(|rows| rows.get(row)) {
            return known.clone();
        }
        budget::charge(20);
        let (m, children) = (self.forest[tree].linear, self.forest[tree].children.clone());
        let weight = if children.is_empty() {
            self.f[row].taylor(m)
        } else {
            let coefficients = self.taylor(row, m);
            let term = |(j, a): &(usize, Number)| {
                children.iter().fold(a.clone(), |x, &child| x * self.weight(child, *j))
            };
            coefficients.iter().map(term).sum()
        };
        if row < self.f.len() && !budget::is_spent() {
            self.known.resize(self.known.len().max(tree + 1), Vec::new());
            self.known[tree].resize(self.f.len(), None);
            self.known[tree][row] = Some(weight.clone());
        }
        weight
    }

    /// The weight of a tree in a row of weights, less what it must be.
    pub fn residual(&mut self, tree: TreeId, row: usize) -> Number {
        self.weight(tree, row) - Number::ONE / Number::from(self.forest.density(tree))
    }

    /// The order, given that the conditions up to order `proved` hold.
    pub fn order(&mut self, row: usize, proved: u32) -> Option<ClassicalOrder> {
        (proved..).take_while(|_| !budget::is_spent()).find_map(|order| {
            let obstacle =
                self.conditions(order + 1).into_iter().find(|&tree| !self.residual(tree, row).is_zero())?;
            Some(ClassicalOrder { order, obstacle })
        })
    }
}
