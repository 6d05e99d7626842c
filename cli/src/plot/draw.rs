//! The layout of a figure.

use plotters::style::text_anchor::HPos;
use plotters::style::{BLACK, Color, RGBAColor, RGBColor};

use super::axis::{Range, Tick};
use super::canvas::{self, Canvas, text_width};
use super::{Plot, Point, Series, Shape};

/// After Okabe and Ito's palette, whose colours stay distinct to the colour-blind.
const PALETTE: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(40, 40, 40),
];
const GRID: RGBColor = RGBColor(228, 228, 228);
const GUIDE: RGBColor = RGBColor(110, 110, 110);

/// The frame's top left corner, and its largest size.
const CORNER: Point = (72.0, 36.0);
const FRAME: Point = (430.0, 340.0);
const BOTTOM_MARGIN: f64 = 52.0;
const LABEL_SIZE: f64 = 14.0;
const TEXT_SIZE: f64 = 12.5;
const EXPONENT_SIZE: f64 = 9.5;
const LEGEND_ROW: f64 = 19.0;
const LEGEND_SAMPLE: f64 = 30.0;
const LINE_WIDTH: f64 = 1.5;

struct Frame<'a> {
    plot: &'a Plot,
    x: Range,
    y: Range,
    size: Point,
    is_plane: bool,
}

pub(super) fn svg(plot: &Plot) -> String {
    let frame = Frame::new(plot);
    let legend = CORNER.0 + frame.size.0 + 16.0;
    let longest = plot.series.iter().map(|series| text_width(&series.label, TEXT_SIZE)).fold(0.0, f64::max);
    let title = text_width(&plot.title, LABEL_SIZE);
    let width = (legend + LEGEND_SAMPLE + longest + 16.0).max(title + 32.0);
    let height = CORNER.1 + (frame.size.1 + BOTTOM_MARGIN).max(LEGEND_ROW * (plot.series.len() + 1) as f64);
    canvas::render((width, height), |canvas| {
        let centre = (CORNER.0 + frame.size.0 / 2.0).max(title / 2.0 + 16.0);
        canvas.text(&plot.title, (centre, CORNER.1 - 17.0), LABEL_SIZE, HPos::Center);
        frame.axes(canvas);
        for guide in &plot.guides {
            if let ends @ [_, end] = &frame.pixels(&guide.ends)[..] {
                canvas.stroke(ends, GUIDE.into(), 0.9, 1);
                canvas.text(&guide.label, (end.0 - 3.0, end.1 + 8.0), TEXT_SIZE - 1.0, HPos::Right);
            }
        }
        for (row, series) in plot.series.iter().enumerate() {
            frame.series(canvas, series);
            legend_entry(canvas, series, (legend, CORNER.1 + LEGEND_ROW * (row as f64 + 0.5)));
        }
    })
}

fn colour(series: &Series) -> RGBAColor {
    PALETTE[series.colour % PALETTE.len()].into()
}

fn shade(series: &Series) -> RGBAColor {
    colour(series).mix(0.08)
}

fn legend_entry(canvas: &Canvas<'_>, series: &Series, (x, y): Point) {
    let end = x + LEGEND_SAMPLE;
    canvas.stroke(&[(x, y), (end, y)], colour(series), LINE_WIDTH, series.dash);
    match series.shape {
        Shape::Line { .. } => {
            canvas.marker(((x + end) / 2.0, y), series.colour, colour(series), series.dash == 0)
        }
        Shape::Region { .. } => canvas.fill(&[(x, y), (end, y), (end, y + 6.0), (x, y + 6.0)], shade(series)),
    }
    canvas.text(&series.label, (end + 7.0, y + 1.0), TEXT_SIZE, HPos::Left);
}

/// The points that the axes can show, after any logarithms.
fn places<'a>(plot: &'a Plot, points: &'a [Point]) -> impl Iterator<Item = Point> + 'a {
    let all = points.iter().map(|&(x, y)| (plot.x.place(x), plot.y.place(y)));
    all.filter(|(x, y)| x.is_finite() && y.is_finite())
}

fn length((low, high): Range) -> f64 {
    high - low
}

impl<'a> Frame<'a> {
    fn new(plot: &'a Plot) -> Self {
        let curves = plot.series.iter().flat_map(Series::curves).map(Vec::as_slice);
        let guides = plot.guides.iter().map(|guide| &guide.ends[..]);
        let all: Vec<Point> = curves.chain(guides).flat_map(|points| places(plot, points)).collect();
        let (x, y) = (plot.x.range(all.iter().map(|p| p.0)), plot.y.range(all.iter().map(|p| p.1)));
        if !(plot.x.is_linear() && plot.y.is_linear()) {
            return Self { plot, x, y, size: FRAME, is_plane: false };
        }
        let unit = (FRAME.0 / length(x)).min(FRAME.1 / length(y));
        let size = ((length(x) * unit).max(0.7 * FRAME.0), (length(y) * unit).max(0.7 * FRAME.1));
        let widened = |(low, high): Range, pixels: f64| {
            ((low + high - pixels / unit) / 2.0, (low + high + pixels / unit) / 2.0)
        };
        Self { plot, x: widened(x, size.0), y: widened(y, size.1), size, is_plane: true }
    }

    fn pixel(&self, (x, y): Point) -> Point {
        let across = (x - self.x.0) / length(self.x);
        let down = (self.y.1 - y) / length(self.y);
        (CORNER.0 + across * self.size.0, CORNER.1 + down * self.size.1)
    }

    fn pixels(&self, points: &[Point]) -> Vec<Point> {
        places(self.plot, points).map(|place| self.pixel(place)).collect()
    }

    fn axes(&self, canvas: &Canvas<'_>) {
        let Plot { x, y, .. } = self.plot;
        let ((left, top), (right, bottom)) = (CORNER, (CORNER.0 + self.size.0, CORNER.1 + self.size.1));
        let mut spacing = (x.spacing(self.x), y.spacing(self.y));
        if self.is_plane {
            spacing = (spacing.0.max(spacing.1), spacing.0.max(spacing.1));
        }
        for tick in x.ticks(self.x, spacing.0) {
            let at = self.pixel((tick.at, 0.0)).0;
            self.rule(canvas, &tick, (at, bottom), (at, top));
            tick_label(canvas, &tick, (at + label_width(&tick) / 2.0, bottom + 15.0));
        }
        for tick in y.ticks(self.y, spacing.1) {
            let at = self.pixel((0.0, tick.at)).1;
            self.rule(canvas, &tick, (left, at), (right, at));
            tick_label(canvas, &tick, (left - 6.0, at + 1.0));
        }
        let corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top), (right, top)];
        canvas.stroke(&corners, BLACK.into(), 0.9, 0);
        canvas.text(&x.label, ((left + right) / 2.0, bottom + 36.0), LABEL_SIZE, HPos::Center);
        canvas.upright_text(&y.label, (16.0, (top + bottom) / 2.0), LABEL_SIZE);
    }

    /// A tick at both ends, and a grid line between them if it has a label.
    fn rule(&self, canvas: &Canvas<'_>, tick: &Tick, from: Point, to: Point) {
        let major = !tick.label.is_empty();
        if major {
            let colour = if self.is_plane && tick.at == 0.0 { GUIDE } else { GRID };
            canvas.stroke(&[from, to], colour.into(), 0.6, 0);
        }
        let part = if major { 5.0 } else { 2.5 } / (to.0 - from.0).hypot(to.1 - from.1);
        for (a, b) in [(from, to), (to, from)] {
            canvas.stroke(&[a, (a.0 + part * (b.0 - a.0), a.1 + part * (b.1 - a.1))], BLACK.into(), 0.7, 0);
        }
    }

    fn series(&self, canvas: &Canvas<'_>, series: &Series) {
        let colour = colour(series);
        match &series.shape {
            Shape::Line { points, faint_from } => {
                let split = points.len().min(*faint_from);
                let pale = |part: u8| 255 - (255 - part) / 3;
                let faint = RGBColor(pale(colour.0), pale(colour.1), pale(colour.2)).into();
                let parts = [(&points[split.saturating_sub(1)..], faint), (&points[..split], colour)];
                for (part, colour) in parts.into_iter().skip(usize::from(split == points.len())) {
                    let pixels = self.pixels(part);
                    canvas.stroke(&pixels, colour, LINE_WIDTH, series.dash);
                    pixels.iter().for_each(|at| canvas.marker(*at, series.colour, colour, series.dash == 0));
                }
            }
            Shape::Region { boundary } => {
                let closed =
                    |curve: &Vec<Point>| self.pixels(&[curve, &curve[..curve.len().min(1)]].concat());
                let curves: Vec<Vec<Point>> = boundary.iter().map(closed).collect();
                // One polygon, whose bridges to its first point cancel, leaves the holes unshaded.
                let home = curves.iter().flatten().next();
                let whole: Vec<Point> = curves.iter().flat_map(|c| c.iter().chain(home)).copied().collect();
                canvas.fill(&whole, shade(series));
                curves.iter().for_each(|curve| canvas.stroke(curve, colour, LINE_WIDTH, series.dash));
            }
        }
    }
}

fn exponent_width(tick: &Tick) -> f64 {
    tick.exponent.as_ref().map_or(0.0, |exponent| text_width(exponent, EXPONENT_SIZE))
}

fn label_width(tick: &Tick) -> f64 {
    text_width(&tick.label, TEXT_SIZE) + exponent_width(tick)
}

/// The label ends at `x`.
fn tick_label(canvas: &Canvas<'_>, tick: &Tick, (x, y): Point) {
    let joint = x - exponent_width(tick);
    if !tick.label.is_empty() {
        canvas.text(&tick.label, (joint, y), TEXT_SIZE, HPos::Right);
    }
    if let Some(exponent) = &tick.exponent {
        canvas.text(exponent, (joint + 0.3, y - 5.5), EXPONENT_SIZE, HPos::Left);
    }
}
