//! The multifrontal method of Duff and Reid on the pattern of A + Aᵀ: A = L D U, or U* D U if A is Hermitian.
//!
//! Each supernode gathers its entries of A and the update matrices of its children in a dense front,
//! eliminates its own columns there, and leaves the rest on a stack for its parent.

mod front;
mod half;
mod layout;
mod panels;
mod tree;

pub use panels::Triangle;

use super::cost::{price, traffic};
use super::pattern::Elimination;
use super::{Cost, Failure, Growth, Matrix, Structure, fit};
use crate::Number;
use front::{Front, stride};
use half::Half;
use layout::Layout;
use tree::{Sizes, Supernode};

/// Places in a front have 32 bits. One of this order takes 29 GB.
const MAX_HEIGHT: usize = 60_000;
/// A front of this order takes long enough to ask first whether to stop.
const SLOW_HEIGHT: usize = 128;

/// Nominal nanoseconds for one triangle, for real and for complex numbers.
const FRONT: [f64; 2] = [130.0, 150.0];
const FACTOR_ENTRY: [f64; 2] = [5.5, 9.0];
const UPDATE_ENTRY: [f64; 2] = [2.0, 2.5];
const MULTIPLICATION: [f64; 2] = [0.06, 0.24];
/// The same for both sweeps of a solve.
const SOLVE_ROW: [f64; 2] = [2.0, 3.0];
const SOLVE_PANEL: [f64; 2] = [15.0, 25.0];
const SOLVE_ENTRY: [f64; 2] = [0.3, 1.0];

pub struct Supernodal<T> {
    order: Vec<u32>,
    nodes: Vec<Supernode>,
    sizes: Sizes,
    /// The entries of A.
    entries: usize,
    /// The rest is built by the first factorisation.
    layout: Option<Layout>,
    /// The first yields U. The second yields L, and is unused if the matrix is `hermitian`.
    halves: [Half<T>; 2],
    hermitian: bool,
    /// (|L||U|)ᵢᵢ by position, and the part of it from one front.
    products: Vec<f64>,
    front_products: Vec<f64>,
    /// The supernodes whose update matrices are on the stack.
    waiting: Vec<u32>,
    work: Vec<T>,
}

fn cost<T: Number>(n: usize, entries: usize, sizes: &Sizes, hermitian: bool) -> Cost {
    let (halves, factor) = (if hermitian { 1.0 } else { 2.0 }, sizes.factor as f64);
    let numbers = halves * (factor + sizes.front as f64 + sizes.stack as f64) + n as f64;
    let own = size_of::<Supernodal<T>>()
        + n * size_of::<u32>()
        + (n + sizes.max_height) * size_of::<f64>()
        + sizes.supernodes * (size_of::<Supernode>() + size_of::<u32>());
    let factorise = sizes.supernodes as f64 * price::<T>(FRONT)
        + factor * price::<T>(FACTOR_ENTRY)
        + sizes.updates * price::<T>(UPDATE_ENTRY)
        + sizes.multiplications * price::<T>(MULTIPLICATION);
    Cost {
        bytes: (numbers * size_of::<T>() as f64 + own as f64 + Layout::bytes(n, entries, sizes)) as usize,
        factorise: halves * factorise,
        solve: n as f64 * price::<T>(SOLVE_ROW)
            + sizes.panels as f64 * price::<T>(SOLVE_PANEL)
            + factor * price::<T>(SOLVE_ENTRY)
            + traffic(halves * factor * size_of::<T>() as f64),
    }
}

/// The cost of an LU factorisation with this `fill` in L, for the proportions of a typical mesh.
pub fn guess<T: Number>(n: usize, entries: usize, fill: f64, multiplications: f64) -> Cost {
    // The height of the typical column, weighted by its entries. Short columns mean many supernodes.
    let height = multiplications / fill.max(1.0);
    let supernodes = ((n as f64).powi(2) * 10.0 / fill.max(1.0)).min(n as f64 / 2.0).ceil() as usize;
    let front = (2.0 * height).min(n as f64).powi(2).min(fill) as usize;
    let sizes = Sizes {
        supernodes,
        panels: supernodes + n / panels::WIDEST,
        indices: 10 * supernodes + n,
        factor: (fill as usize).saturating_add(2 * n),
        front,
        stack: front / 2,
        max_height: n,
        updates: 3.0 * fill * (1.0 - height / n.max(1) as f64).powi(4),
        multiplications: multiplications / 2.0,
    };
    cost::<T>(n, entries, &sizes, false)
}

impl<T: Number> Supernodal<T> {
    pub fn new(structure: Structure<'_>, elimination: Elimination) -> Self {
        let nodes = tree::supernodes(&elimination);
        Self {
            order: elimination.order,
            sizes: Sizes::of(&nodes),
            nodes,
            entries: structure.columns.len(),
            layout: None,
            halves: Default::default(),
            hermitian: false,
            products: Vec::new(),
            front_products: Vec::new(),
            waiting: Vec::new(),
            work: Vec::new(),
        }
    }

    fn is_indexable(&self) -> bool {
        self.sizes.max_height <= MAX_HEIGHT && u32::try_from(self.sizes.indices).is_ok()
    }

    pub fn cost(&self, hermitian: bool) -> Cost {
        if !self.is_indexable() {
            return Cost::UNAFFORDABLE;
        }
        cost::<T>(self.order.len(), self.entries, &self.sizes, hermitian)
    }

    pub fn factorise(
        &mut self,
        matrix: &Matrix<'_, T>,
        hermitian: bool,
        stop: super::Stop<'_>,
    ) -> Result<Growth, Failure> {
        if !self.is_indexable() {
            return Err(Failure::TooLarge);
        }
        self.hermitian = hermitian;
        let Self { order, nodes, sizes, halves, products, front_products, waiting, work, .. } = self;
        let layout = self.layout.get_or_insert_with(|| Layout::new(matrix.structure, order, nodes, sizes));
        let used = if hermitian { 1 } else { 2 };
        halves[..used].iter_mut().for_each(|half| half.begin(sizes));
        fit(work, order.len(), T::ZERO);
        fit(front_products, sizes.max_height, 0.0);
        fit(products, order.len(), 0.0);
        products.fill(0.0);
        waiting.reserve_exact(nodes.len());

        let mut growth = Growth::default();
        for (s, (node, offsets)) in nodes.iter().zip(&layout.offsets).enumerate() {
            let (width, height) = (node.width as usize, node.height as usize);
            if height >= SLOW_HEIGHT && stop() {
                waiting.clear();
                return Err(Failure::Stopped);
            }
            let children = waiting.len() - node.children as usize;
            for (half, entries) in halves[..used].iter_mut().zip(&layout.entries) {
                half.assemble(height, entries.get(s), matrix.values);
                for &child in waiting[children..].iter().rev() {
                    let (start, child) = (layout.offsets[child as usize].rows, &nodes[child as usize]);
                    half.extend_add(
                        height,
                        &layout.in_parent[start..][child.width as usize..child.height as usize],
                    );
                }
            }
            waiting.truncate(children);
            waiting.extend((height > width).then_some(s as u32));

            let ([first, second], len) = (&mut *halves, height * stride(height));
            let second = if hermitian { &mut [] } else { &mut second.square[..len] };
            let (first, own) = (&mut first.square[..len], &mut front_products[..height]);
            Front { first, second, products: own, negligible: matrix.negligible }.eliminate(width);
            for (&row, own) in layout.rows[offsets.rows..].iter().zip(own) {
                products[row as usize] += std::mem::take(own);
            }
            for (k, position) in (node.first as usize..node.end() as usize).enumerate() {
                let entry = matrix.values.get(layout.diagonal[position] as usize).copied().unwrap_or(T::ZERO);
                growth.observe(entry, products[position], first[k * (stride(height) + 1)]);
            }
            halves[..used].iter_mut().for_each(|half| half.store(node, offsets.factor));
        }
        Ok(growth)
    }

    pub fn order(&self) -> &[u32] {
        &self.order
    }

    /// Uᵀ and D.
    pub fn upper(&self) -> Triangle<'_, T> {
        self.triangle(0)
    }

    fn triangle(&self, half: usize) -> Triangle<'_, T> {
        let (panels, rows) =
            self.layout.as_ref().map_or((&[][..], &[][..]), |l| (&l.panels[..], &l.rows[..]));
        Triangle { panels, rows, values: &self.halves[half].factor }
    }

    pub fn solve(&mut self, x: &mut [T]) {
        let mut work = std::mem::take(&mut self.work);
        work.iter_mut().zip(&self.order).for_each(|(work, &i)| *work = x[i as usize]);
        if self.hermitian {
            // L is the conjugate of Uᵀ.
            conjugate(&mut work);
            self.upper().forward(&mut work);
            conjugate(&mut work);
        } else {
            self.triangle(1).forward(&mut work);
        }
        self.upper().backward(&mut work);
        work.iter().zip(&self.order).for_each(|(work, &i)| x[i as usize] = *work);
        self.work = work;
    }

    #[cfg(test)]
    pub fn held(&self) -> usize {
        use super::held;
        size_of::<Self>()
            + self.layout.as_ref().map_or(0, Layout::held)
            + self.halves.iter().map(Half::held).sum::<usize>()
            + (held(&self.order) + held(&self.nodes) + held(&self.waiting))
            + (held(&self.products) + held(&self.front_products) + held(&self.work))
    }
}

fn conjugate<T: Number>(x: &mut [T]) {
    if T::COMPLEX {
        x.iter_mut().for_each(|x| *x = x.conjugate());
    }
}
