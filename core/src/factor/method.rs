//! The choice of a method for a pattern.

use super::band::{self, Band};
use super::pattern::{Components, Elimination, Graph, Uses, cuthill_mckee};
use super::rows::Rows;
use super::supernodal::Supernodal;
use super::{Cost, Failure, Growth, Matrix, Structure};
use crate::Number;

/// Rows whose factors have at most this many entries for each of the matrix cannot be beaten by much.
const LITTLE_FILL: f64 = 1.5;

/// A factorisation with pivots from the diagonal.
#[derive(Default)]
pub enum Method<T> {
    /// There is no pattern yet, or it is too large.
    #[default]
    Unavailable,
    Band(Band<T>),
    Rows(Rows<T>),
    Supernodal(Box<Supernodal<T>>),
}

impl<T: Number> Method<T> {
    pub fn choose(structure: Structure<'_>, uses: Uses) -> Self {
        if !structure.is_indexable() {
            return Self::Unavailable;
        }
        let n = structure.dim();
        if structure.is_dense() {
            let elimination = Elimination::dense(n);
            let rows = Rows::new(structure, &Components::whole(n), &elimination);
            return Self::Rows(rows).or_cheaper(Self::supernodal(structure, elimination));
        }
        let width = structure.half_bandwidth(|i| i);
        let mut best = Band::new((0..n as u32).collect(), width).map_or(Self::Unavailable, Self::Band);
        if band::is_full(structure, width) {
            return best;
        }
        let graph = Graph::new(structure, |_, _| true);
        // A row with d neighbours needs a half-bandwidth of d/2 in any order.
        if graph.max_degree().div_ceil(2) < width.min(band::MAX_WIDTH + 1) {
            let order = cuthill_mckee(&graph);
            let positions = super::pattern::invert(&order);
            let width = structure.half_bandwidth(|i| positions[i] as usize);
            best = best.or_cheaper(Band::new(order, width).map_or(Self::Unavailable, Self::Band));
        }
        match &best {
            Self::Band(band) if band.width() <= band::UNBEATEN_WIDTH => best,
            _ => best.or_cheaper(Self::general(structure, &graph, uses)),
        }
    }

    /// The cheaper of the methods for any pattern.
    fn general(structure: Structure<'_>, graph: &Graph, uses: Uses) -> Self {
        let components = Components::find(structure);
        if !components.are_coupled(structure) {
            let elimination = Elimination::sparse(graph, uses);
            let rows = Rows::new(structure, &components, &elimination);
            return Self::Rows(rows).or_cheaper(Self::supernodal(structure, elimination));
        }
        let within = Elimination::sparse(&components.graph(structure), uses);
        let rows = Rows::new(structure, &components, &within);
        if rows.entries() <= LITTLE_FILL * structure.columns.len() as f64 {
            return Self::Rows(rows);
        }
        Self::Rows(rows).or_cheaper(Self::supernodal(structure, Elimination::sparse(graph, uses)))
    }

    fn supernodal(structure: Structure<'_>, elimination: Elimination) -> Self {
        Self::Supernodal(Box::new(Supernodal::new(structure, elimination)))
    }

    fn or_cheaper(self, other: Self) -> Self {
        if other.cost(false).total() < self.cost(false).total() { other } else { self }
    }

    pub fn cost(&self, hermitian: bool) -> Cost {
        match self {
            Self::Unavailable => Cost::UNAFFORDABLE,
            Self::Band(band) => band.cost(),
            Self::Rows(rows) => rows.cost(),
            Self::Supernodal(supernodal) => supernodal.cost(hermitian),
        }
    }

    pub fn factorise(
        &mut self,
        matrix: &Matrix<'_, T>,
        hermitian: bool,
        stop: super::Stop<'_>,
    ) -> Result<Growth, Failure> {
        match self {
            Self::Unavailable => Err(Failure::TooLarge),
            Self::Band(band) => Ok(band.factorise(matrix)),
            Self::Rows(rows) => Ok(rows.factorise(matrix)),
            Self::Supernodal(supernodal) => supernodal.factorise(matrix, hermitian, stop),
        }
    }

    pub fn solve(&mut self, x: &mut [T]) {
        match self {
            Self::Unavailable => {}
            Self::Band(band) => band.solve(x),
            Self::Rows(rows) => rows.solve(x),
            Self::Supernodal(supernodal) => supernodal.solve(x),
        }
    }

    #[cfg(test)]
    pub fn held(&self) -> usize {
        match self {
            Self::Unavailable => 0,
            Self::Band(band) => band.held(),
            Self::Rows(rows) => rows.held(),
            Self::Supernodal(supernodal) => supernodal.held(),
        }
    }
}
