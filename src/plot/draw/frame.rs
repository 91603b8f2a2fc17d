//! The axes around a plot.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{
    Area, Backend, INK, Outcome, SMALL_TEXT_SIZE, TEXT_SIZE, dots, lettering, size, stroke, write,
};
use super::font;
use super::scale::Scale;

const GRID: RGBColor = RGBColor(228, 228, 228);
pub const AXIS_WIDTH: f64 = 1.3;
pub const TICK: f64 = 5.0;
/// The room under a plot for its ticks and label.
const FOOT: f64 = 58.0;

pub type Plot<'a, B> = ChartContext<'a, B, Cartesian2d<Scale, Scale>>;

pub struct Frame<'a> {
    /// From the panel's left, top, right and bottom to the plot's.
    pub margins: [f64; 4],
    pub scales: [Scale; 2],
    pub labels: [&'a str; 2],
    pub has_grid: bool,
}

impl Frame<'_> {
    /// Draws the axes, and has `fill` draw between them: over a grid, but under the box.
    pub fn draw<B: Backend>(
        self,
        panel: &Area<B>,
        fill: impl FnOnce(&Plot<B>) -> Outcome,
    ) -> Outcome {
        let ([left, top, right, bottom], [x, y]) = (self.margins, self.scales);
        let [width, height] = size(panel);
        let note_at = [width - right, height - bottom + FOOT - 11.0];
        write(panel, (&x.note, SMALL_TEXT_SIZE), HPos::Right, note_at)?;
        write(panel, (&y.note, SMALL_TEXT_SIZE), HPos::Left, [left, top - 12.0])?;

        let widths = y.ticks.iter().map(|(_, label)| font::width(label, SMALL_TEXT_SIZE));
        let side = (widths.fold(0.0, f64::max) + 2.0 * TICK + 1.5 * TEXT_SIZE).min(left);
        let mut plot = ChartBuilder::on(panel)
            .margin_left(dots(left - side))
            .margin_top(dots(top))
            .margin_right(dots(right))
            .margin_bottom(dots(bottom - FOOT))
            .x_label_area_size(dots(FOOT))
            .y_label_area_size(dots(side))
            .build_cartesian_2d(x, y)?;
        // Plotters writes both labels in one size.
        let rooms = [(width - left - right).max(100.0), height - top - bottom + 50.0];
        let [x_label, y_label] =
            [0, 1].map(|axis| font::fit(self.labels[axis], TEXT_SIZE, rooms[axis]));
        let mut mesh = plot.configure_mesh();
        if !self.has_grid {
            mesh.disable_mesh();
        }
        mesh.bold_line_style(stroke(GRID, 1.0))
            .axis_style(stroke(INK, AXIS_WIDTH))
            .set_all_tick_mark_size(dots(TICK))
            .label_style(lettering(SMALL_TEXT_SIZE))
            .axis_desc_style(lettering(x_label.1.min(y_label.1)))
            .x_desc(x_label.0)
            .y_desc(y_label.0)
            .draw()?;
        fill(&plot)?;
        outline(&plot.plotting_area().strip_coord_spec())
    }
}

pub fn outline<B: Backend>(area: &Area<B>) -> Outcome {
    let (right, bottom) = <[u32; 2]>::from(area.dim_in_pixel()).map(|end| end as i32).into();
    let corners = [(0, 0), (right, 0), (right, bottom), (0, bottom), (0, 0)];
    Ok(area.draw(&PathElement::new(corners, stroke(INK, AXIS_WIDTH)))?)
}
