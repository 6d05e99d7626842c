//! Rooted trees, generated order by order.

use std::ops::Range;

use phistep_tableau::{Family, Rational, budget};

/// The position of a tree in its [`Forest`].
pub(crate) type TreeId = usize;

/// The tree of one vertex.
pub(crate) const LEAF: TreeId = 0;

/// A^m applied to F if there are no children, and otherwise to a derivative of g.
pub(crate) struct Tree {
    pub order: u32,
    /// m. It is 0 in the stiff theory, which does not expand in powers of A.
    pub linear: u32,
    /// In ascending order, so leaves come first.
    pub children: Vec<TreeId>,
}

impl Tree {
    /// The number of children that are leaves, and the other children.
    pub fn split(&self) -> (u32, &[TreeId]) {
        let leaves = self.children.partition_point(|&child| child == LEAF);
        (leaves as u32, &self.children[leaves..])
    }
}

pub(crate) struct Forest {
    trees: Vec<Tree>,
    /// The trees of order p are `ends[p - 1]..ends[p]`.
    ends: Vec<TreeId>,
    classical: bool,
    /// Linearising at every step makes g′ vanish, and with it every vertex that has one child.
    rosenbrock: bool,
}

impl Forest {
    pub fn stiff(family: Family) -> Self {
        Self { trees: Vec::new(), ends: vec![0], classical: false, rosenbrock: family == Family::Rosenbrock }
    }

    pub fn classical(family: Family) -> Self {
        Self { classical: true, ..Self::stiff(family) }
    }

    /// The trees with `order` vertices, the bushy one first; none if the budget runs out.
    pub fn of_order(&mut self, order: u32) -> Range<TreeId> {
        while self.ends.len() <= order as usize {
            let next = self.ends.len() as u32;
            let mut grown = Vec::new();
            for linear in 0..if self.classical { next } else { 1 } {
                self.multisets(next - 1 - linear, &mut Vec::new(), &mut |children| {
                    if !(self.rosenbrock && children.len() == 1) {
                        grown.push(Tree { order: next, linear, children: children.to_vec() });
                    }
                });
            }
            if budget::is_spent() {
                return 0..0;
            }
            self.trees.append(&mut grown);
            self.ends.push(self.trees.len());
        }
        self.ends[order as usize - 1]..self.ends[order as usize]
    }

    /// Visits every way to extend `chosen`, in ascending order, by trees with `vertices` vertices in all.
    fn multisets(&self, vertices: u32, chosen: &mut Vec<TreeId>, visit: &mut dyn FnMut(&[TreeId])) {
        if vertices == 0 {
            return visit(chosen);
        }
        for next in (chosen.last().copied().unwrap_or(LEAF)..self.ends[vertices as usize])
            .take_while(|_| budget::charge(3))
        {
            chosen.push(next);
            self.multisets(vertices - self.trees[next].order, chosen, visit);
            chosen.pop();
        }
    }

    /// Butcher's γ, with A^m counted as a chain of m vertices.
    pub fn density(&self, id: TreeId) -> Rational {
        let tree = &self[id];
        let chain = (tree.order - tree.linear..=tree.order).map(|order| Rational::from(i64::from(order)));
        chain
            .chain(tree.children.iter().map(|&child| self.density(child)))
            .fold(Rational::ONE, |product, x| product * x)
    }
}

impl std::ops::Index<TreeId> for Forest {
    type Output = Tree;

    fn index(&self, id: TreeId) -> &Tree {
        &self.trees[id]
    }
}
