//! A panel of curves.

use super::frame::{Frame, MARGINS};
use super::pen::Palette;
use super::scale::Scale;
use super::shape::{Anchor, Drawing, Point, Rectangle, TEXT_SIZE};
use crate::plot::figure::{Axis, Chart};

pub fn draw(drawing: &mut Drawing, chart: &Chart, palette: &Palette, panel: Rectangle) {
    let is_shown = |&(x, y): &(f64, f64)| chart.x.can_show(x) && chart.y.can_show(y);
    let shown = || chart.series.iter().flat_map(|series| &series.points).copied().filter(is_shown);
    let reach = |axis: &Axis| -> Vec<_> {
        axis.reaches.iter().copied().filter(|&value| axis.can_show(value)).collect()
    };
    let mut frame = Frame {
        area: panel.inside(MARGINS),
        x: Scale::covering(shown().map(|(x, _)| x).chain(reach(&chart.x)), chart.x.log, 0.025, 6.5),
        y: Scale::covering(shown().map(|(_, y)| y).chain(reach(&chart.y)), chart.y.log, 0.05, 7.5),
    };
    frame.x.tick_counts(shown().map(|(x, _)| x));
    if shown().next().is_none() {
        let cause = if chart.x.log || chart.y.log { "no positive values" } else { "no values" };
        drawing.text(cause, frame.area.at([0.5, 0.5]), TEXT_SIZE, Anchor::Middle);
        frame.x.ticks.clear();
        frame.y.ticks.clear();
    }
    frame.draw_grid(drawing);
    for series in &chart.series {
        let pen = palette.pen(series);
        for stretch in series.points.split(|point| !is_shown(point)) {
            let points: Vec<_> = stretch.iter().map(|&point| frame.place(point)).collect();
            pen.stroke(drawing, &thinned(&points));
            pen.mark(drawing, &points);
        }
    }
    frame.draw_axes(drawing, [&chart.x.label, &chart.y.label]);
}

/// Of the points in one column of pixels, keeps the two extremes: a history may have millions.
fn thinned(points: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for column in points.chunk_by(|first, second| first[0].floor() == second[0].floor()) {
        let by_height = |a: &usize, b: &usize| column[*a][1].total_cmp(&column[*b][1]);
        let extremes = [(0..column.len()).min_by(by_height), (0..column.len()).max_by(by_height)];
        let indices = (0..column.len()).filter(|&index| extremes.contains(&Some(index)));
        kept.extend(indices.map(|index| column[index]));
    }
    kept
}

#[cfg(test)]
mod tests {
    #[test]
    fn thinning_keeps_a_lone_spike() {
        let mut points: Vec<_> = (0..100_000).map(|step| [f64::from(step) / 1e3, 0.0]).collect();
        points[51_234][1] = 7.0;
        let kept = super::thinned(&points);
        assert!(kept.len() <= 200 && kept.contains(&points[51_234]));
    }
}
