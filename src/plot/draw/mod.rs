//! Lays a figure out as plain shapes, which `render` hands to a backend of plotters.

mod chart;
mod flow;
mod font;
mod frame;
mod legend;
mod map;
mod pen;
mod render;
mod scale;
mod shape;

use std::fs;
use std::path::Path;

use super::figure::{Figure, Panel};
use crate::error::{Error, FileContext, Result};
use legend::Legend;
use pen::Palette;
use shape::{Anchor, Drawing, Rectangle};

/// The size of a panel in pixels. Three of them fill the width of a slide.
const PANEL: [f64; 2] = [600.0, 440.0];
const TITLE_SIZE: f64 = 26.0;
const TITLE_HEIGHT: f64 = 54.0;

/// Moves a panel's own legend over its plot, which the labels push to the right.
const INDENT: f64 = 70.0;

/// More than this cannot be read, and would take gigabytes to draw.
const MAX_PANELS: usize = 36;

/// Writes a PNG or an SVG, as the name ends, and makes its folder if need be.
pub fn save(figure: &Figure, path: &Path) -> Result<()> {
    let refuse = |cause: &str| Error::Input(format!("cannot draw {}: {cause}", path.display()));
    let render = match path.extension().map(|ending| ending.to_ascii_lowercase()) {
        Some(ending) if ending == "png" => render::png,
        Some(ending) if ending == "svg" => render::svg,
        _ => return Err(refuse("the name must end in .png or .svg")),
    };
    if !(1..=MAX_PANELS).contains(&figure.panels.len()) {
        let count = figure.panels.len();
        return Err(refuse(&format!("a picture takes 1 to {MAX_PANELS} panels, not {count}")));
    }
    let bytes = render(&lay_out(figure)).or_cannot("draw", path)?;
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).or_cannot("create", folder)?;
    }
    fs::write(path, bytes).or_cannot("write", path)
}

fn lay_out(figure: &Figure) -> Drawing {
    let count = figure.panels.len();
    let columns = if count == 4 { 2 } else { count.min(3) };
    let [width, height] = PANEL.map(|length| if count == 1 { 1.5 * length } else { length });
    let mut drawing = Drawing::new(width * columns as f64);

    let mut top = 10.0;
    if !figure.title.is_empty() {
        let (title, size) = font::fit(&figure.title, TITLE_SIZE, drawing.width - 30.0);
        drawing.text(&title, [drawing.width / 2.0, 30.0], size, Anchor::Middle);
        top = TITLE_HEIGHT;
    }

    let palette = Palette::of(figure);
    let is_shared = legend::can_share(&figure.panels, &palette);
    if is_shared {
        let shared = Legend::of(&figure.panels, &palette, drawing.width);
        shared.draw(&mut drawing, [0.0, top]);
        top += shared.height();
    }
    for row in figure.panels.chunks(columns) {
        let own = row.chunks(1).filter(|_| !is_shared);
        let legends: Vec<_> =
            own.map(|panel| Legend::of(panel, &palette, width - INDENT)).collect();
        top += legends.iter().map(Legend::height).fold(0.0, f64::max);
        for (column, panel) in row.iter().enumerate() {
            let left = width * column as f64;
            if let Some(legend) = legends.get(column) {
                legend.draw(&mut drawing, [left + INDENT, top - legend.height()]);
            }
            let area = Rectangle { left, top, width, height };
            match panel {
                Panel::Chart(chart) => chart::draw(&mut drawing, chart, &palette, area),
                Panel::Map(map) => map::draw(&mut drawing, map, area),
            }
        }
        top += height;
    }
    drawing.height = top;
    drawing
}
