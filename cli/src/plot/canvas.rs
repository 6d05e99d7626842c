//! Strokes, markers and text, in pixels from the top left corner.

use std::f64::consts::TAU;

use plotters::coord::Shift;
use plotters::element::{DashedPathElement, Drawable, PointCollection};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Point;

/// plotters rounds to whole units, which would make curves ragged; so a pixel is this many units.
const FINE: f64 = 20.0;
/// plotters divides font sizes by this.
const FONT_FACTOR: f64 = 1.24;
const FONT: &str = "Helvetica, Arial, sans-serif";
/// The lengths of a dash and of a gap.
const DASHES: [(f64, f64); 4] = [(6.0, 3.5), (1.6, 2.6), (12.0, 4.0), (3.5, 6.0)];

pub(super) struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

/// The SVG text of what `paint` draws on white.
pub(super) fn render((width, height): Point, paint: impl FnOnce(&Canvas<'_>)) -> String {
    let (width, height) = (width.ceil(), height.ceil());
    let units = ((width * FINE) as u32, (height * FINE) as u32);
    let mut svg = String::new();
    {
        let canvas = Canvas(SVGBackend::with_string(&mut svg, units).into_drawing_area());
        canvas.draw(Rectangle::new([(0, 0), fine((width, height))], WHITE.filled()));
        paint(&canvas);
    }
    // The view box keeps the fine units.
    let size = |width, height| format!(r#"width="{width}" height="{height}""#);
    svg.replacen(&size(units.0, units.1), &size(width as u32, height as u32), 1)
}

/// Roughly, since the viewer chooses the font.
pub(super) fn text_width(text: &str, size: f64) -> f64 {
    let width = |c: char| match c {
        ' ' | ',' | '.' | 'i' | 'l' | 'j' | 't' | 'r' | 'f' => 0.33,
        'A'..='Z' | 'm' | 'w' => 0.78,
        '\u{2e80}'.. => 1.0,
        _ => 0.58,
    };
    size * text.chars().map(width).sum::<f64>()
}

fn fine((x, y): Point) -> (i32, i32) {
    ((x * FINE).round() as i32, (y * FINE).round() as i32)
}

fn all_fine(points: &[Point]) -> Vec<(i32, i32)> {
    points.iter().copied().map(fine).collect()
}

fn font(size: f64, anchor: HPos) -> TextStyle<'static> {
    TextStyle::from((FONT, size * FONT_FACTOR * FINE).into_font()).pos(Pos::new(anchor, VPos::Center))
}

impl<'a> Canvas<'a> {
    fn draw<E: Drawable<SVGBackend<'a>>>(&self, element: E)
    where
        for<'e> &'e E: PointCollection<'e, (i32, i32)>,
    {
        self.0.draw(&element).expect("writing to a string cannot fail");
    }

    /// Dash 0 is solid.
    pub fn stroke(&self, points: &[Point], colour: RGBAColor, width: f64, dash: usize) {
        let style = colour.stroke_width((width * FINE) as u32);
        match dash.checked_sub(1).map(|n| fine(DASHES[n % DASHES.len()])) {
            _ if points.len() < 2 => {}
            Some((dash, gap)) => self.draw(DashedPathElement::new(all_fine(points), dash, gap, style)),
            None => self.draw(PathElement::new(all_fine(points), style)),
        }
    }

    pub fn fill(&self, points: &[Point], colour: RGBAColor) {
        self.draw(Polygon::new(all_fine(points), colour.filled()));
    }

    /// A circle, a square, a triangle, a diamond or an upturned triangle, of about equal weight.
    pub fn marker(&self, (x, y): Point, shape: usize, colour: RGBAColor, filled: bool) {
        const SHAPES: [(u32, f64, f64); 5] =
            [(16, 0.0, 3.0), (4, 0.125, 3.7), (3, 0.75, 3.9), (4, 0.0, 3.7), (3, 0.25, 3.9)];
        let (corners, turn, radius) = SHAPES[shape % SHAPES.len()];
        let corner = |k: u32| {
            let (sin, cos) = (TAU * (turn + f64::from(k) / f64::from(corners))).sin_cos();
            (x + radius * cos, y + radius * sin)
        };
        // One side twice, so that every corner is mitred.
        let outline: Vec<Point> = (0..corners + 2).map(corner).collect();
        self.fill(&outline, if filled { colour } else { WHITE.into() });
        self.stroke(&outline, colour, 1.1, 0);
    }

    /// Centred on the height of `at`. plotters escapes the text.
    pub fn text(&self, text: &str, at: Point, size: f64, anchor: HPos) {
        self.draw(Text::new(text.to_owned(), fine(at), font(size, anchor)));
    }

    /// Centred on `at`, and read from below.
    pub fn upright_text(&self, text: &str, at: Point, size: f64) {
        self.draw(Text::new(
            text.to_owned(),
            fine(at),
            font(size, HPos::Center).transform(FontTransform::Rotate270),
        ));
    }
}
