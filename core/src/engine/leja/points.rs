//! Fast Leja points on [−1, 1], after Baglama, Calvetti and Reichel (ETNA 7, 1998): each new point
//! is the best of the midpoints between the earlier ones.

use std::f64::consts::PI;

/// A gap between two points, by their angles, with its midpoint and the Newton polynomial there.
struct Gap {
    angles: [f64; 2],
    x: f64,
    product: f64,
}

#[derive(Default)]
pub struct Points {
    points: Vec<f64>,
    gaps: Vec<Gap>,
}

impl Points {
    /// Point number `m`. The sequence is 1, −1, …, or if `paired` 0, 1, −1, ξ, −ξ, …; one value of
    /// `Points` serves one of the two.
    pub fn get(&mut self, m: usize, paired: bool) -> f64 {
        if self.points.is_empty() {
            self.points.extend(if paired { &[0.0, 1.0, -1.0][..] } else { &[1.0, -1.0] });
            self.open([0.0, if paired { PI / 2.0 } else { PI }]);
        }
        while self.points.len() <= m {
            let best =
                (0..self.gaps.len()).max_by(|&i, &j| self.gaps[i].product.total_cmp(&self.gaps[j].product));
            let Gap { angles: [low, high], x, .. } = self.gaps.swap_remove(best.unwrap_or(0));
            for x in [x, -x].into_iter().take(1 + usize::from(paired)) {
                self.points.push(x);
                self.gaps.iter_mut().for_each(|gap| gap.product *= 2.0 * (gap.x - x).abs());
            }
            let middle = 0.5 * (low + high);
            self.open([low, middle]);
            self.open([middle, high]);
        }
        self.points[m]
    }

    fn open(&mut self, angles: [f64; 2]) {
        let x = (0.5 * (angles[0] + angles[1])).cos();
        // The factor 2 is the inverse capacity of the interval, which keeps the product near 1.
        let product = self.points.iter().map(|point| 2.0 * (x - point).abs()).product();
        self.gaps.push(Gap { angles, x, product });
    }
}
