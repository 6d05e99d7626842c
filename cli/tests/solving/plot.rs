use phistep_cli::plot::{Axis, Plot, Series};

#[test]
fn names_are_escaped() {
    let mut plot = Plot::new("<title>", Axis::log("x & y"), Axis::log("y"));
    plot.add(Series::line("</text>", [(1.0, 1.0), (10.0, 0.1)]));
    let svg = plot.svg();
    assert!(["&lt;title&gt;", "x &amp; y", "&lt;/text&gt;"].iter().all(|text| svg.contains(text)), "{svg}");
}

#[test]
fn points_that_cannot_be_shown_change_nothing() {
    let svg = |points: &[(f64, f64)]| {
        let mut plot = Plot::new("title", Axis::counts("steps"), Axis::log("error"));
        plot.add(Series::line("scheme", points.iter().copied()));
        plot.svg()
    };
    assert_eq!(svg(&[(2.0, f64::INFINITY), (4.0, 0.5), (8.0, 0.0), (16.0, f64::NAN)]), svg(&[(4.0, 0.5)]));
    assert_eq!(svg(&[(8.0, 0.0)]), svg(&[]));
}
