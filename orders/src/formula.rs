//! Trees and their conditions, written as papers write them.

use phistep_tableau::Rational;
use phistep_tableau::print::{Notation, Printer, subscript, superscript};

use crate::tree::{Forest, Root, TreeId};

/// Writes in [`Notation::Text`] or [`Notation::Latex`].
#[derive(Clone, Copy)]
pub(crate) struct Writer {
    pub latex: bool,
    /// Whether the weights are b̂.
    pub embedded: bool,
    /// Whether there are past steps.
    pub has_past: bool,
}

/// The summation index at a depth of the tree.
fn index(depth: usize) -> String {
    "ijklmnprs"[depth % 9..][..1].repeat(depth / 9 + 1)
}

impl Writer {
    pub const TEXT: Self = Self { latex: false, embedded: false, has_past: false };

    /// A formula in text and in LaTeX.
    pub fn both(self, write: impl Fn(Self) -> String) -> [String; 2] {
        [false, true].map(|latex| write(Self { latex, ..self }))
    }

    fn pick(self, text: &'static str, latex: &'static str) -> &'static str {
        if self.latex { latex } else { text }
    }

    fn sub(self, symbol: &str, index: impl std::fmt::Display) -> String {
        if self.latex { format!("{symbol}_{{{index}}}") } else { symbol.to_owned() + &subscript(index) }
    }

    fn power(self, base: String, exponent: u32) -> String {
        Printer::new(if self.latex { Notation::Latex } else { Notation::Text }, &[]).power(base, exponent)
    }

    fn sigma(self, index: &str) -> String {
        if self.latex { self.sub("\\sum", index) } else { "Σ".to_owned() }
    }

    /// "Σ bᵢ" at the root, and "Σ aᵢⱼ" below it.
    fn sum(self, depth: usize) -> String {
        let entry = match depth {
            0 => self.sub(if self.embedded { self.pick("b̂", "\\hat b") } else { "b" }, "i"),
            _ => self.sub("a", index(depth - 1) + &index(depth)),
        };
        format!("{} {entry}", self.sigma(&index(depth)))
    }

    /// " + Σ Vₖ" at the root and " + Σ Uᵢₖ" below it, if there are past steps, with the power of their nodes.
    fn past(self, depth: usize, mark: &str, power: u32) -> Option<String> {
        let entry = match depth {
            0 => self.sub(if self.embedded { self.pick("V̂", "\\hat V") } else { "V" }, "s"),
            _ => self.sub("U", index(depth - 1) + "s"),
        };
        let node = format!("({}{})", self.pick("−", "-"), self.sub(self.pick("θ", "\\theta"), "s"));
        self.has_past
            .then(|| format!(" + {} {entry}{mark}{}", self.sigma("s"), self.powers(&[(node, power)])))
    }

    /// A tree of the stiff theory in Butcher's brackets.
    pub fn brackets(self, forest: &Forest, tree: TreeId) -> String {
        match forest[tree].root {
            Root::F => return self.pick("•", "{\\bullet}").to_owned(),
            Root::G => return self.pick("∘", "{\\circ}").to_owned(),
            Root::Bud => return self.sub(self.pick("ε", "\\varepsilon"), forest[tree].order),
            Root::Derivative => {}
        }
        let children: Vec<_> =
            forest[tree].children.iter().map(|&child| self.brackets(forest, child)).collect();
        format!("[{}]", children.join(","))
    }

    /// The stiff condition of a tree.
    pub fn stiff(self, forest: &Forest, tree: TreeId) -> String {
        let (q, []) = forest[tree].split() else { return self.stiff_sum(forest, tree, 0) + " = 0" };
        let divisor = if q > 1 { format!("/{q}!") } else { String::new() };
        let phi = self.sub(self.pick("φ", "\\varphi"), q + 1);
        let past = self.past(0, "", q).map(|past| past + &divisor).unwrap_or_default();
        format!("{}{}{divisor}{past} = {phi}", self.sum(0), self.powers(&[(self.sub("c", "i"), q)]))
    }

    fn stiff_sum(self, forest: &Forest, tree: TreeId, depth: usize) -> String {
        let (q, branches) = forest[tree].split();
        if forest[tree].root == Root::Bud {
            return self
                .sub(self.pick("ε", "\\varepsilon"), format!("{},{}", forest[tree].order, index(depth - 1)));
        } else if branches.is_empty() {
            return self.sub(self.pick("ψ", "\\psi"), format!("{},{}", q + 1, index(depth - 1)));
        }
        let nodes = if q > 0 { self.power(self.sub("c", index(depth)), q) + " " } else { String::new() };
        let arguments: Vec<_> =
            branches.iter().map(|&child| self.stiff_sum(forest, child, depth + 1)).collect();
        let applied = match (&arguments[..], q) {
            ([argument], 0..=2) => format!("{} {argument}", ["J", "K", "L"][q as usize]),
            ([argument], _) => format!("{} {argument}", self.sub("L", q)),
            (_, 0) => format!("B({})", arguments.join(", ")),
            _ => format!("{}({})", self.sub("B", q), arguments.join(", ")),
        };
        format!("{} {nodes}{applied}", self.sum(depth))
    }

    /// A tree of the classical theory as an elementary differential.
    pub fn differential(self, forest: &Forest, tree: TreeId) -> String {
        let (m, children) = (forest[tree].linear, &forest[tree].children);
        let linear = if m > 0 { self.power("A".to_owned(), m) } else { String::new() };
        let arguments: Vec<_> = children.iter().map(|&child| self.differential(forest, child)).collect();
        match children.len() {
            0 => linear + if forest[tree].root == Root::G { "gₙ" } else { "F" },
            k @ 1..=3 => format!("{linear}g{}({})", ["′", "″", "‴"][k - 1], arguments.join(",")),
            k => format!("{linear}g⁽{}⁾({})", superscript(k), arguments.join(",")),
        }
    }

    /// The classical condition of a tree, where x⁽ᵐ⁾ is the coefficient of zᵐ in x.
    pub fn classical(self, forest: &Forest, tree: TreeId) -> String {
        format!("{} = {}", self.classical_sum(forest, tree, 0), forest.exact(tree))
    }

    fn classical_sum(self, forest: &Forest, tree: TreeId, depth: usize) -> String {
        let children = &forest[tree].children;
        let head = match (forest[tree].root, depth) {
            (Root::Derivative, _) => self.sum(depth),
            (_, 0) => "e".to_owned(),
            (root, _) => self.sub(if root == Root::G { "e" } else { "f" }, index(depth - 1)),
        };
        let m = forest[tree].linear;
        let mark = if self.latex { format!("^{{({m})}}") } else { format!("⁽{}⁾", superscript(m)) };
        let mut text = head + &mark;
        for equal in children.chunk_by(|a, b| a == b) {
            let factor = self.classical_sum(forest, equal[0], depth + 1);
            let is_plain = equal.len() == 1
                && (children.len() == 1 && !self.has_past || forest[equal[0]].children.is_empty());
            text += " ";
            text += &if is_plain { factor } else { self.power(format!("({factor})"), equal.len() as u32) };
        }
        let exact = children.iter().fold(Rational::ONE, |product, &child| product * forest.exact(child));
        let power = forest[tree].order - forest[tree].linear - 1;
        if let Some(past) = self.past(depth, &mark, power).filter(|_| power > 0 && !exact.is_zero()) {
            text += &past;
            text.extend(
                exact.recip().filter(|divisor| !divisor.is_one()).map(|divisor| format!("/{divisor}")),
            );
        }
        text
    }

    /// A product of powers, less those with exponent 0.
    fn powers(self, factors: &[(String, u32)]) -> String {
        let present = factors.iter().filter(|factor| factor.1 > 0);
        present.map(|(base, exponent)| format!(" {}", self.power(base.clone(), *exponent))).collect()
    }

    fn old_node(self) -> String {
        self.pick("((cⱼ − 1)/σ)", "\\Bigl(\\frac{c_j - 1}{\\sigma}\\Bigr)").to_owned()
    }

    fn offset(self, i: &str) -> String {
        format!("({} {} {})", self.sub("c", i), self.pick("−", "-"), self.sub(self.pick("α", "\\alpha"), i))
    }

    /// Weiner and Bruder's (2.8) for row `i`.
    pub fn peer_values(self, i: &str, l: u32) -> String {
        let right = if l == 0 { "1".to_owned() } else { self.power(self.offset(i), l) };
        format!(
            "{} {}{} = {right}",
            self.sigma("j"),
            self.sub("B", format!("{i}j")),
            self.powers(&[(self.old_node(), l)])
        )
    }

    /// The left side of Weiner and Bruder's (2.9) for row `i`.
    pub fn peer_quadrature(self, i: &str, r: u32) -> String {
        let sum = |matrix, node| {
            format!("{} {}{}", self.sigma("j"), self.sub(matrix, format!("{i}j")), self.powers(&[(node, r)]))
        };
        format!("{} + {}", sum("A", self.old_node()), sum("R", self.sub("c", "j")))
    }

    /// The terms on the right side of (2.9), for any row.
    pub fn peer_moment(self, r: u32) -> Vec<String> {
        let term = |l: u32| {
            let falling: u64 = (r - l + 1..=r).map(u64::from).product();
            let powers =
                self.powers(&[(self.sub(self.pick("α", "\\alpha"), "i"), l + 1), (self.offset("i"), r - l)]);
            let text = if falling == 1 { powers[1..].to_owned() } else { format!("{falling}{powers}") };
            format!("{text} {}", self.sub(self.pick("φ", "\\varphi"), l + 1))
        };
        (0..=r).map(term).collect()
    }
}
