//! Rectangles that hold eigenvalues.

use std::ops::RangeInclusive;

/// A rectangle of the complex plane that holds an operator's eigenvalues.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spectrum {
    pub(crate) re: [f64; 2],
    pub(crate) im: [f64; 2],
}

impl Spectrum {
    pub(crate) const ORIGIN: Self = Self { re: [0.0; 2], im: [0.0; 2] };

    /// Eigenvalues with real parts in `re` and imaginary parts in `im`.
    pub fn new(re: RangeInclusive<f64>, im: RangeInclusive<f64>) -> Self {
        Self { re: re.into_inner().into(), im: im.into_inner().into() }
    }

    /// Real eigenvalues in `re`.
    pub fn real(re: RangeInclusive<f64>) -> Self {
        Self::new(re, 0.0..=0.0)
    }

    pub(crate) fn is_valid(&self) -> bool {
        [self.re, self.im].iter().all(|[low, high]| low <= high && (high - low).is_finite())
    }

    pub(crate) fn union(self, other: Self) -> Self {
        let hull = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        Self { re: hull(self.re, other.re), im: hull(self.im, other.im) }
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        let scale =
            |[a, b]: [f64; 2]| if factor < 0.0 { [b * factor, a * factor] } else { [a * factor, b * factor] };
        Self { re: scale(self.re), im: scale(self.im) }
    }

    pub(crate) fn width(&self) -> f64 {
        self.re[1] - self.re[0]
    }

    pub(crate) fn height(&self) -> f64 {
        self.im[1] - self.im[0]
    }
}
