//! Work–precision curves.

use super::ERRORS;

/// One solve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub tolerance: f64,
    pub error: f64,
    pub seconds: f64,
    /// Evaluations plus products; NaN where they are not counted.
    pub work: f64,
}

impl Point {
    pub fn to_line(self) -> String {
        format!("{:e} {:e} {} {}", self.tolerance, self.error, self.seconds, self.work)
    }

    pub fn from_line(line: &str) -> Option<Self> {
        let numbers: Vec<f64> = line.split(' ').map(|number| number.parse().ok()).collect::<Option<_>>()?;
        let [tolerance, error, seconds, work] = numbers.try_into().ok()?;
        Some(Self { tolerance, error, seconds, work })
    }
}

/// The solves that no other beats in both time and error, fastest first.
pub fn front(points: &[Point]) -> Vec<Point> {
    let mut points = points.to_vec();
    points.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let mut least = f64::INFINITY;
    points.retain(|point| {
        let better = point.error < least;
        least = least.min(point.error);
        better
    });
    points
}

/// The solve that would just reach `error`, by log–log interpolation along the front. If even the
/// fastest solve reaches it, that solve: nothing is extrapolated.
pub fn reach(points: &[Point], error: f64) -> Option<Point> {
    let front = front(points);
    let index = front.iter().position(|point| point.error <= error)?;
    let (Some(loose), tight) = (index.checked_sub(1).map(|before| front[before]), front[index]) else {
        return Some(front[index]);
    };
    let share = (error / loose.error).ln() / (tight.error / loose.error).ln();
    let between = |of: fn(Point) -> f64| of(loose) * (of(tight) / of(loose)).powf(share);
    Some(Point {
        tolerance: between(|p| p.tolerance),
        error,
        seconds: between(|p| p.seconds),
        work: between(|p| p.work),
    })
}

/// Where a sweep goes next, until its solves lie on both sides of each of [`ERRORS`]. It aims a little
/// below the next error, so that a few solves suffice and the interpolation is short.
pub fn next_tolerance(points: &[Point]) -> Option<f64> {
    const LOOSEST: f64 = 1e-1;
    const TIGHTEST: f64 = 1e-14;
    let mut points = points.to_vec();
    points.sort_by(|a, b| a.tolerance.total_cmp(&b.tolerance));
    let (tight, loose) = (points.first()?, points.last()?);
    // An error far below the first one marks steps limited by stability, which no tolerance lengthens.
    if (1e-3 * ERRORS[0]..=ERRORS[0]).contains(&loose.error) && loose.tolerance < 0.5 * LOOSEST {
        return Some(10.0 * loose.tolerance);
    }
    let least = points.iter().map(|point| point.error).fold(f64::INFINITY, f64::min);
    let aim = 0.5 * ERRORS.into_iter().find(|&error| error < least)?;
    // How the error has followed the tolerance so far; at first, or after a failure, in proportion.
    let slope = (loose.error / tight.error).ln() / (loose.tolerance / tight.tolerance).ln();
    let factor = (aim / tight.error).powf(if slope > 0.0 { slope.clamp(0.6, 1.0).recip() } else { 1.0 });
    let factor = if factor.is_nan() { 0.1 } else { factor.clamp(1e-3, 0.3) };
    (tight.tolerance > TIGHTEST).then(|| (factor * tight.tolerance).max(TIGHTEST))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolates_along_the_front_only() {
        let points = [(1e-3, 1.0), (1e-2, 2.0), (f64::NAN, 0.1), (1e-5, 4.0)];
        let points = points.map(|(error, seconds)| Point { tolerance: 1.0, error, seconds, work: 1.0 });
        assert!((reach(&points, 1e-4).unwrap().seconds - 2.0).abs() < 1e-12);
        assert_eq!(reach(&points, 0.1).unwrap().seconds, 1.0);
        assert_eq!(reach(&points, 1e-6), None);
    }

    #[test]
    fn a_short_sweep_brackets_every_error() {
        for (constant, order) in [(1e-2, 1.0), (1.0, 2.0 / 3.0), (1e3, 1.0)] {
            let (mut points, mut next) = (Vec::new(), Some(1e-3f64));
            while let Some(tolerance) = next {
                let error = constant * tolerance.powf(order);
                points.push(Point { tolerance, error, seconds: error.powf(-0.25), work: 1.0 });
                next = next_tolerance(&points);
            }
            assert!(points.len() <= 6, "{points:?}");
            for error in ERRORS {
                assert!((reach(&points, error).unwrap().seconds * error.powf(0.25) - 1.0).abs() < 1e-12);
            }
        }
    }
}
