//! Scales, ranges and ticks.

/// A scale with its label. Its range follows from the data.
#[derive(Clone, Debug)]
pub struct Axis {
    pub(super) label: String,
    scale: Scale,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Scale {
    Linear,
    Decades,
    Doublings,
}

/// An interval of an axis, after its logarithm if it has one.
pub(super) type Range = (f64, f64);

pub(super) struct Tick {
    pub at: f64,
    /// Empty for a minor tick.
    pub label: String,
    pub exponent: Option<String>,
}

const MOST_LABELS: f64 = 9.0;

impl Axis {
    /// A linear scale.
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), scale: Scale::Linear }
    }

    /// A logarithmic scale, marked at powers of ten.
    pub fn log(label: impl Into<String>) -> Self {
        Self { label: label.into(), scale: Scale::Decades }
    }

    /// A logarithmic scale for step counts, marked at 1, 2, 4, 8, ….
    pub fn counts(label: impl Into<String>) -> Self {
        Self { label: label.into(), scale: Scale::Doublings }
    }

    pub(super) fn is_linear(&self) -> bool {
        self.scale == Scale::Linear
    }

    /// Where a value lies; not finite if the axis cannot show it.
    pub(super) fn place(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Linear => value,
            Scale::Decades => value.log10(),
            Scale::Doublings => value.log2(),
        }
    }

    /// A range that holds these places with a margin, and at least two labels.
    pub(super) fn range(&self, places: impl Iterator<Item = f64>) -> Range {
        let (low, high) =
            places.map(|x| (x, x)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
        let margin = if high > low { 0.06 * (high - low) } else { 0.5 };
        let (low, high) = (low - margin, high + margin);
        if self.is_linear() || high.floor() > low.ceil() {
            (low, high)
        } else if high.floor() == low.ceil() && low - low.floor() < high.ceil() - high {
            (low.floor(), high)
        } else if high.floor() == low.ceil() {
            (low, high.ceil())
        } else {
            (low.floor(), high.ceil())
        }
    }

    /// The distance between labels.
    pub(super) fn spacing(&self, (low, high): Range) -> f64 {
        let least = (high - low) / MOST_LABELS;
        if !self.is_linear() {
            return least.ceil();
        }
        let decade = 10f64.powf(least.log10().floor());
        [1.0, 2.0, 5.0].into_iter().map(|m| m * decade).find(|step| *step >= least).unwrap_or(10.0 * decade)
    }

    pub(super) fn ticks(&self, (low, high): Range, spacing: f64) -> Vec<Tick> {
        let multiples = |step: f64| {
            ((low / step).ceil() as i64..=(high / step).floor() as i64).map(move |n| n as f64 * step)
        };
        let signed = |text: String| text.replace('-', "−");
        let major = |at: f64| {
            let (label, exponent) = match self.scale {
                Scale::Linear => {
                    let decimals = (-spacing.log10().floor()).max(0.0) as usize;
                    (signed(format!("{at:.decimals$}")), None)
                }
                Scale::Decades => ("10".into(), Some(signed(at.to_string()))),
                Scale::Doublings => (at.exp2().to_string(), None),
            };
            Tick { at, label, exponent }
        };
        let minor: Vec<f64> = match self.scale {
            Scale::Linear => Vec::new(),
            Scale::Decades if spacing == 1.0 => (low.floor() as i32..=high as i32)
                .flat_map(|decade| (2..10).map(move |m| f64::from(decade) + f64::from(m).log10()))
                .filter(|at| (low..=high).contains(at))
                .collect(),
            _ => multiples(1.0).collect(),
        };
        let minor = minor.into_iter().map(|at| Tick { at, label: String::new(), exponent: None });
        multiples(spacing).map(major).chain(minor).collect()
    }
}
