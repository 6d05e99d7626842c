//! When to estimate the error of a basis next.

#[derive(Default)]
pub struct Schedule {
    pub due: usize,
    /// The size and the excess at the first and at the latest estimate.
    first: Option<(usize, f64)>,
    previous: Option<(usize, f64)>,
}

impl Schedule {
    /// At size m the error is `excess` times too large. An estimate costs as much as `price` iterations.
    pub fn plan(&mut self, m: usize, excess: f64, price: f64) {
        // The logarithm of the error is concave in m, so a secant overestimates what remains. It also
        // wobbles, and then only the long secant falls.
        let falling =
            [self.previous, self.first].into_iter().flatten().filter(|(_, earlier)| *earlier > excess);
        let remaining = falling
            .map(|(before, earlier)| excess.ln() * (m - before) as f64 / (earlier / excess).ln())
            .fold(f64::INFINITY, f64::min);
        let size = m as f64;
        let gap = (0.7 * remaining)
            .min(size / 3.0)
            .min((6.0 * price * size).sqrt() + 1.0)
            .max(price.min(size / 2.0 + 3.0).min(1.3 * remaining + 1.0));
        self.due = m + (gap.round() as usize).max(1);
        self.previous = excess.is_finite().then_some((m, excess));
        self.first = self.first.or(self.previous);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wobble_close_to_the_goal_causes_no_long_wait() {
        let mut schedule = Schedule::default();
        for (m, excess) in [(1, 1e9), (900, 300.0), (1000, 1.1), (1006, 1.3)] {
            schedule.plan(m, excess, 6.0);
        }
        assert!(schedule.due < 1030, "{}", schedule.due);
    }
}
