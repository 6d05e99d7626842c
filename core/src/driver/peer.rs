//! What the driver adds to a peer stepper: its memory, its start and its error estimate.

use super::stepper::Stepper;
use super::vectors::Var;
use crate::{Error, Number};
use smallvec::{SmallVec, smallvec};

/// The least multiple of h^p u^(p) / p! that serves as the estimate. The inner stages of a scheme
/// with a small error constant are less accurate than the last.
const LEAST_WEIGHT: f64 = 0.05;

/// Stage j of s, the last of which is the next state.
fn stage(j: usize, s: usize) -> Var {
    if j + 1 == s { Var::NEXT } else { Var::stage(j) }
}

/// The part of the first step that plays the role of h; less than 1 if a node is negative.
pub fn starting_ratio(nodes: &[f64]) -> f64 {
    1.0 / (1.0 - nodes.iter().fold(0.0, |least, c| c.min(least)))
}

/// The nodes, as fractions of the step just taken.
pub fn positions(nodes: &[f64], starting: bool) -> SmallVec<[f64; 12]> {
    let ratio = starting_ratio(nodes);
    nodes
        .iter()
        .map(|c| if starting && ratio < 1.0 { (1.0 - (1.0 - c) * ratio).max(0.0) } else { *c })
        .collect()
}

/// The divided difference of order p over the latest stages, old and new, times the error constant.
///
/// Weiner and Bruder interpolate the new stages alone, which is one order short of the scheme and
/// takes far too many steps at tight tolerances.
pub fn estimate(nodes: &[f64], sigma: f64, order: usize, error_constant: f64) -> SmallVec<[(f64, Var); 24]> {
    let s = nodes.len();
    let new = (0..s).rev().map(|j| (nodes[j], stage(j, s)));
    let old = (0..s - 1).rev().map(|j| ((nodes[j] - 1.0) / sigma, Var::old_stage(j)));
    let mut points = SmallVec::<[(f64, Var); 24]>::new();
    for point in new.chain([(0.0, Var::STATE)]).chain(old) {
        if points.len() <= order && points.iter().all(|other| (other.0 - point.0).abs() > 1e-3) {
            points.push(point);
        }
    }
    let weight = |at: f64| {
        points
            .iter()
            .filter(|other| other.0 != at)
            .fold(error_constant.max(LEAST_WEIGHT), |w, other| w / (at - other.0))
    };
    points.iter().map(|&(at, var)| (weight(at), var)).collect()
}

impl<T: Number> Stepper<'_, '_, T> {
    /// Finds g at a new stage, unless it is known.
    pub fn evaluate_stage(&mut self, i: usize, node: f64) {
        if std::mem::replace(&mut self.machine.evaluated[i], true) {
            return;
        }
        let vectors = &self.machine.vectors;
        // Multistep schemes carry the state along as a stage.
        if node == 0.0 && !self.ode.global.any(vectors.get(Var::stage(i)) != vectors.get(Var::STATE)) {
            let [value, _] = self.machine.values();
            self.machine.vectors.copy(Var::stage_g(i), value);
        } else {
            self.evaluate(Var::stage_g(i), self.machine.t + node * self.machine.h, Var::stage(i));
        }
    }

    /// Makes the new stages the old ones.
    pub fn age_stages(&mut self) {
        for j in 0..self.machine.evaluated.len() {
            self.machine.vectors.swap(Var::stage(j), Var::old_stage(j));
            self.machine.vectors.swap(Var::stage_g(j), Var::old_g(j));
        }
    }

    /// The differences of g at the old stages, for the current operator.
    pub fn old_defects(&mut self) {
        for j in 0..self.machine.evaluated.len() {
            self.defect_from(Var::old_defect(j), Var::old_stage(j), Var::old_g(j), 0.0);
        }
    }

    /// Makes the chain of the dense output from the polynomial through the D of the `count` latest
    /// stages, and through D = 0 at the state. Returns the number of links.
    pub fn collocate(&mut self, positions: &[f64], count: usize) -> usize {
        let (s, [_, last_value]) = (positions.len(), self.machine.values());
        let used: SmallVec<[usize; 12]> = (0..s).rev().filter(|&j| positions[j] != 0.0).take(count).collect();
        for (i, &j) in used.iter().enumerate() {
            let value = if j + 1 == s { last_value } else { Var::stage_g(j) };
            self.defect_from(Var::work(0), stage(j, s), value, positions[j]);
            // Lagrange's polynomial of this stage, from its coefficient of θ on.
            let mut lagrange: SmallVec<[f64; 12]> = smallvec![positions[j].recip()];
            for other in used.iter().filter(|&&other| other != j).map(|&other| positions[other]) {
                lagrange.push(0.0);
                for k in (0..lagrange.len()).rev() {
                    let lower = if k == 0 { 0.0 } else { lagrange[k - 1] };
                    lagrange[k] = (lower - other * lagrange[k]) / (positions[j] - other);
                }
            }
            let mut factorial = 1.0;
            for (k, coefficient) in lagrange.iter().enumerate() {
                factorial *= (k + 1) as f64;
                let so_far = (i > 0).then_some((1.0, Var::link(k)));
                self.machine.vectors.combine(
                    Var::link(k),
                    so_far.into_iter().chain([(factorial * coefficient, Var::work(0))]),
                );
            }
        }
        used.len()
    }

    /// The first step, by exponential collocation. Each sweep uses one more stage and gains an order,
    /// so the last is more accurate than the scheme, and its change estimates the error.
    pub fn start_peer(&mut self, positions: &[f64]) -> Result<(), Error> {
        let s = positions.len();
        let sweeps = positions.iter().filter(|position| **position != 0.0).count();
        let outputs: SmallVec<[_; 12]> =
            positions.iter().enumerate().map(|(j, theta)| (*theta, stage(j, s))).collect();
        let mut links = 0;
        for sweep in 1..=sweeps {
            self.interpolate(links, &outputs)?;
            self.machine.evaluated.fill(false);
            (0..s - 1).for_each(|j| self.evaluate_stage(j, positions[j]));
            let [_, value] = self.machine.values();
            self.evaluate(value, self.machine.t + self.machine.h, Var::NEXT);
            links = self.collocate(positions, sweep);
        }
        self.machine.vectors.swap(Var::NEXT, Var::ESTIMATE);
        self.interpolate(links, &outputs)?;
        self.machine.evaluated.fill(false);
        self.machine.vectors.combine(Var::ESTIMATE, [(1.0, Var::ESTIMATE), (-1.0, Var::NEXT)]);
        (0..links).for_each(|k| self.machine.vectors.release(Var::link(k)));
        Ok(())
    }
}
