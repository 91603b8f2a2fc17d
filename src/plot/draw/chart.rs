//! A panel of curves.

use plotters::style::text_anchor::HPos;

use super::canvas::{Area, Backend, Outcome, TEXT_SIZE, size, write};
use super::frame::Frame;
use super::pen::Palette;
use super::scale::Scale;
use crate::plot::figure::{Axis, Chart};

const MARGINS: [f64; 4] = [104.0, 28.0, 24.0, 68.0];

pub fn draw<B: Backend>(panel: &Area<B>, chart: &Chart, palette: &Palette) -> Outcome {
    let scale = |axis: &Axis, value: fn((f64, f64)) -> f64, margin, room| {
        let reached = axis.reaches.iter().copied().filter(|&value| axis.can_show(value));
        Scale::covering(chart.shown().map(value).chain(reached), axis.log, margin, room)
    };
    let mut scales = [scale(&chart.x, |(x, _)| x, 0.025, 7), scale(&chart.y, |(_, y)| y, 0.05, 8)];
    scales[0].tick_counts(chart.shown().map(|(x, _)| x));
    if chart.shown().next().is_none() {
        let cause = if chart.x.log || chart.y.log { "no positive values" } else { "no values" };
        write(panel, (cause, TEXT_SIZE), HPos::Center, size(panel).map(|length| length / 2.0))?;
        scales.iter_mut().for_each(|scale| scale.ticks.clear());
    }
    let labels = [&*chart.x.label, &*chart.y.label];
    Frame { margins: MARGINS, scales, labels, has_grid: true }.draw(panel, |plot| {
        let area = plot.plotting_area().use_screen_coord();
        for series in &chart.series {
            let pen = palette.pen(series);
            for stretch in series.points.split(|point| !chart.can_show(point)) {
                let points: Vec<_> =
                    stretch.iter().map(|point| plot.backend_coord(point)).collect();
                pen.stroke(&area, &points)?;
                pen.mark(&area, &points)?;
            }
        }
        Ok(())
    })
}
