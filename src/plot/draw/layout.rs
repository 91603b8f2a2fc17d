//! Where the title, the legends and the panels of a figure stand.

use plotters::style::text_anchor::HPos;

use super::canvas::{Area, Backend, Outcome, dots, write};
use super::legend::{self, Legend};
use super::pen::Palette;
use super::{chart, font, map};
use crate::plot::figure::{Figure, Panel};

/// The size of a panel in pixels. Three of them fill the width of a slide.
const PANEL: [f64; 2] = [600.0, 440.0];
const TITLE_SIZE: f64 = 26.0;
const TITLE_HEIGHT: f64 = 54.0;

/// Moves a panel's own legend over its plot, which the labels push to the right.
const INDENT: f64 = 70.0;

pub struct Layout<'a> {
    pub size: [f64; 2],
    title: &'a str,
    palette: Palette<'a>,
    panel_size: [f64; 2],
    /// Each with its top left corner.
    legends: Vec<(Legend, [f64; 2])>,
    panels: Vec<(&'a Panel, [f64; 2])>,
}

impl<'a> Layout<'a> {
    pub fn of(figure: &'a Figure) -> Self {
        let count = figure.panels.len();
        let columns = if count == 4 { 2 } else { count.min(3) };
        let [width, height] = PANEL.map(|length| if count == 1 { 1.5 * length } else { length });
        let useful = figure.panels.iter().map(|panel| match panel {
            Panel::Chart(_) => height,
            Panel::Map(map) => map::useful_height(map, [width, height]),
        });
        let height = useful.fold(0.0, f64::max);
        let left = |column: usize| width * column as f64;
        let mut top = if figure.title.is_empty() { 10.0 } else { TITLE_HEIGHT };
        let (mut legends, mut panels) = (Vec::new(), Vec::new());

        let palette = Palette::of(figure);
        let is_shared = legend::can_share(&figure.panels, &palette);
        if is_shared {
            legends.push((Legend::of(&figure.panels, &palette, left(columns)), [0.0, top]));
            top += legends[0].0.height();
        }
        for row in figure.panels.chunks(columns) {
            let own = row.chunks(1).filter(|_| !is_shared);
            let own: Vec<_> =
                own.map(|panel| Legend::of(panel, &palette, width - INDENT)).collect();
            top += own.iter().map(Legend::height).fold(0.0, f64::max);
            for (column, legend) in own.into_iter().enumerate() {
                let corner = [left(column) + INDENT, top - legend.height()];
                legends.push((legend, corner));
            }
            panels
                .extend(row.iter().enumerate().map(|(column, panel)| (panel, [left(column), top])));
            top += height;
        }
        let (size, panel_size) = ([left(columns), top], [width, height]);
        Self { size, title: &figure.title, palette, panel_size, legends, panels }
    }

    pub fn draw<B: Backend>(&self, area: &Area<B>) -> Outcome {
        let (title, size) = font::fit(self.title, TITLE_SIZE, self.size[0] - 30.0);
        write(area, (&title, size), HPos::Center, [self.size[0] / 2.0, 30.0])?;
        for (legend, corner) in &self.legends {
            legend.draw(area, *corner)?;
        }
        let in_dots = |[x, y]: [f64; 2]| (dots(x), dots(y));
        for (panel, corner) in &self.panels {
            let area = area.clone().shrink(in_dots(*corner), in_dots(self.panel_size));
            match panel {
                Panel::Chart(chart) => chart::draw(&area, chart, &self.palette)?,
                Panel::Map(map) => map::draw(&area, map)?,
            }
        }
        Ok(())
    }
}
