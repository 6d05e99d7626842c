//! A second judge of the stiff conditions: 70-digit evaluation at unrelated points, with trees of its own.

use std::collections::{BTreeSet, HashMap};

use num_bigint::BigInt;
use phistep_tableau::{Coefficients, Family, Number, Phi, Tableau};

/// Numbers are integers times 2^-BITS.
const BITS: u64 = 240;

pub fn real(number: &Number) -> BigInt {
    let (num, den) = crate::random::fraction(number);
    (num << BITS) / den
}

pub fn mul(a: &BigInt, b: &BigInt) -> BigInt {
    (a * b) >> BITS
}

pub fn is_tiny(x: &BigInt) -> bool {
    x.bits() < BITS - 150
}

/// φ_k(z) = Σ zᵐ/(m + k)!.
pub fn phi(k: u32, z: &BigInt) -> BigInt {
    let mut term = (1..=k).fold(BigInt::from(1) << BITS, |term, i| term / i);
    let (mut sum, mut m) = (BigInt::ZERO, k);
    while term.bits() > 0 {
        m += 1;
        sum += &term;
        term = mul(&term, z) / m;
    }
    sum
}

/// Values of φ-functions at z = point/7.
#[derive(Default)]
pub struct Evaluator(HashMap<(u32, Number, i64), BigInt>);

impl Evaluator {
    fn phi(&mut self, k: u32, scale: &Number, point: i64) -> &BigInt {
        self.0.entry((k, scale.clone(), point)).or_insert_with(|| phi(k, &(real(scale) * point / 7)))
    }

    pub fn at(&mut self, entry: &Phi, point: i64) -> BigInt {
        entry.terms().map(|(basis, weight)| mul(&real(weight), self.phi(basis.k, &basis.scale, point))).sum()
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Tree(Vec<Tree>);

impl Tree {
    /// Every tree with one more leaf.
    fn grown(&self) -> Vec<Self> {
        let mut trees = vec![Self([&self.0[..], &[Self(Vec::new())]].concat())];
        for (i, child) in self.0.iter().enumerate() {
            trees.extend(
                child.grown().into_iter().map(|new| Self([&self.0[..i], &[new], &self.0[i + 1..]].concat())),
            );
        }
        trees.iter_mut().for_each(|tree| tree.0.sort());
        trees
    }

    fn has_only_child(&self) -> bool {
        self.0.len() == 1 || self.0.iter().any(Self::has_only_child)
    }
}

/// E(tree, row) for each of `rows`, the root at `point` and each further inner vertex at a new one.
fn errors(
    tree: &Tree,
    rows: &[(&Number, &Vec<Phi>)],
    stages: &[(&Number, &Vec<Phi>)],
    point: i64,
    next: &mut i64,
    values: &mut Evaluator,
) -> Vec<BigInt> {
    let nodes: Vec<_> = stages.iter().map(|stage| real(stage.0)).collect();
    let mut products = vec![real(&Number::ONE); stages.len()];
    for child in &tree.0 {
        *next -= i64::from(!child.0.is_empty());
        let factors = if child.0.is_empty() {
            nodes.clone()
        } else {
            errors(child, stages, stages, *next, next, values)
        };
        products.iter_mut().zip(&factors).for_each(|(product, factor)| *product = mul(product, factor));
    }
    let error = |&(node, entries): &(&Number, &Vec<Phi>)| {
        let sum: BigInt = entries
            .iter()
            .zip(&products)
            .map(|(entry, product)| mul(&values.at(entry, point), product))
            .sum();
        if tree.0.iter().any(|child| !child.0.is_empty()) {
            return sum;
        }
        let q = tree.0.len() as u32;
        sum / (1..=q).product::<u32>() - mul(&real(&node.pow(q + 1)), values.phi(q + 1, node, point))
    };
    rows.iter().map(error).collect()
}

/// The strong and the stiff order of a row of weights.
pub fn stiff_orders(tableau: &Tableau, weights: &Vec<Phi>, values: &mut Evaluator) -> (u32, u32) {
    let Coefficients::OneStep(scheme) = &tableau.coefficients else { unreachable!() };
    let stages: Vec<_> = tableau.c.iter().zip(&scheme.a).collect();
    let (mut trees, mut order) = (BTreeSet::from([Tree(Vec::new())]), 1);
    loop {
        trees = trees.iter().flat_map(Tree::grown).collect();
        let mut all_hold = |point| {
            let mut needed =
                trees.iter().filter(|tree| tableau.family == Family::RungeKutta || !tree.has_only_child());
            needed.all(|tree| {
                is_tiny(&errors(tree, &[(&Number::ONE, weights)], &stages, point, &mut -2, values)[0])
            })
        };
        if !all_hold(5) {
            return (order, order + u32::from(all_hold(0)));
        }
        order += 1;
    }
}
