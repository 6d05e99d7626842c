//! The set of stable w: its intervals on the axes, and its boundary.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use phistep::Complex64;
use phistep_cli::plot::Point;

use super::amplification::Amplification;

/// Growth by this much a step is put down to rounding.
const SLACK: f64 = 1e-12;
/// The cells along each side of the window in which the boundary is traced.
const CELLS: usize = 240;
/// Stable points are sought between these multiples of 1 + |z| from the origin.
const RADII: (f64, f64) = (1e-3, 1e2);
const RAYS: u32 = 120;

/// The stable w at one z.
pub struct Region {
    pub amplification: Amplification,
    /// 1 + |z|: the size of the features of the region.
    pub scale: f64,
}

/// A grid node, by its column and row.
type Node = (usize, usize);

/// The last stable point on the way from a stable one to an unstable one.
fn bisect(
    mut inside: Complex64,
    mut outside: Complex64,
    halvings: u32,
    stable: impl Fn(Complex64) -> bool,
) -> Complex64 {
    for _ in 0..halvings {
        let middle = (inside + outside) / 2.0;
        *(if stable(middle) { &mut inside } else { &mut outside }) = middle;
    }
    inside
}

impl Region {
    fn contains(&self, w: Complex64) -> bool {
        self.amplification.is_stable(w, SLACK)
    }

    fn radii(&self, growth: f64) -> impl Iterator<Item = f64> {
        let all = std::iter::successors(Some(RADII.0 * self.scale), move |radius| Some(radius * growth));
        all.take_while(|radius| *radius < RADII.1 * self.scale)
    }

    /// The t for which the segment from 0 to t · `direction` is stable; `None` if 0 is not. An end is
    /// infinite if none was found.
    pub fn interval(&self, direction: Complex64) -> Option<[f64; 2]> {
        self.contains(Complex64::ZERO).then(|| [0.0 - self.reach(-direction), self.reach(direction)])
    }

    fn reach(&self, direction: Complex64) -> f64 {
        let with_slack = |slack: f64| {
            let stable = |w| self.amplification.is_stable(w, slack);
            let mut inside = Complex64::ZERO;
            for w in self.radii(1.005).map(|radius| radius * direction) {
                if !stable(w) {
                    return bisect(inside, w, 50, stable).norm();
                }
                inside = w;
            }
            f64::INFINITY
        };
        // Where the boundary only touches the axis at 0, the reach is all owed to the slack.
        let reach = with_slack(SLACK);
        if with_slack(100.0 * SLACK) > 1.05 * reach && reach < 0.5 { 0.0 } else { reach }
    }

    /// The corners of a rectangle around the stable points on a fan of rays.
    fn window(&self) -> Option<(Complex64, Complex64)> {
        let rays = (0..RAYS).map(|k| Complex64::cis(TAU * f64::from(k) / f64::from(RAYS)));
        let samples = rays.flat_map(|ray| self.radii(1.05).map(move |radius| radius * ray));
        let (low, high) = samples.filter(|w| self.contains(*w)).map(|w| (w, w)).reduce(|a, b| {
            let low = Complex64::new(a.0.re.min(b.0.re), a.0.im.min(b.0.im));
            (low, Complex64::new(a.1.re.max(b.1.re), a.1.im.max(b.1.im)))
        })?;
        // The samples lie 5% of their radius apart.
        let margin = Complex64::new(1.0, 1.0) * 0.15 * low.norm().max(high.norm());
        Some((low - margin, high + margin))
    }

    /// Closed curves with the region on their left, by marching squares with bisection on the edges.
    pub fn boundary(&self) -> Vec<Vec<Point>> {
        let Some((low, high)) = self.window() else { return Vec::new() };
        let cell = (high - low) / CELLS as f64;
        let place = |(i, j): Node| low + Complex64::new(i as f64 * cell.re, j as f64 * cell.im);
        // The window's rim counts as unstable, so that every curve closes.
        let classify = |node: Node| {
            !node.0.is_multiple_of(CELLS) && !node.1.is_multiple_of(CELLS) && self.contains(place(node))
        };
        let stable: Vec<Vec<bool>> =
            (0..=CELLS).map(|i| (0..=CELLS).map(|j| classify((i, j))).collect()).collect();
        let inside = |(i, j): Node| stable[i][j];

        // From each crossed edge, as (stable node, unstable node), to the next one along the curve.
        let mut next = BTreeMap::<(Node, Node), (Node, Node)>::new();
        for (i, j) in (0..CELLS).flat_map(|i| (0..CELLS).map(move |j| (i, j))) {
            let corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)];
            let side = |k: usize| (corners[k % 4], corners[(k + 1) % 4]);
            for k in (0..4).filter(|&k| inside(side(k).0) && !inside(side(k).1)) {
                let entering = (k + 1..k + 4).map(side).find(|(_, to)| inside(*to));
                next.extend(entering.map(|(from, to)| (side(k), (to, from))));
            }
        }
        let mut curves = Vec::new();
        while let Some(&start) = next.keys().next() {
            let (mut edge, mut curve) = (start, Vec::new());
            while let Some(following) = next.remove(&edge) {
                let crossing = bisect(place(edge.0), place(edge.1), 7, |w| self.contains(w));
                curve.push((crossing.re, crossing.im));
                edge = following;
            }
            curves.push(curve);
        }
        curves
    }
}
