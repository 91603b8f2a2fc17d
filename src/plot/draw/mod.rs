//! Draws a figure with plotters. Lengths are in pixels.

mod bitmap;
mod canvas;
mod chart;
mod flow;
mod font;
mod frame;
mod layout;
mod legend;
mod map;
mod pen;
mod scale;

use std::fs;
use std::path::Path;

use super::figure::Figure;
use crate::error::{Error, FileContext, Result};
use layout::Layout;

/// More than this cannot be read, and would take gigabytes to draw.
const MAX_PANELS: usize = 36;

/// Writes a PNG or an SVG, as the name ends, and makes its folder if need be.
pub fn save(figure: &Figure, path: &Path) -> Result<()> {
    let refuse = |cause: &str| Error::Input(format!("cannot draw {}: {cause}", path.display()));
    if !(1..=MAX_PANELS).contains(&figure.panels.len()) {
        let count = figure.panels.len();
        return Err(refuse(&format!("a picture takes 1 to {MAX_PANELS} panels, not {count}")));
    }
    let layout = Layout::of(figure);
    let bytes = match path.extension().map(|ending| ending.to_ascii_lowercase()) {
        Some(ending) if ending == "png" => canvas::png(layout.size, |area| layout.draw(area)),
        Some(ending) if ending == "svg" => canvas::svg(layout.size, |area| layout.draw(area)),
        _ => return Err(refuse("the name must end in .png or .svg")),
    };
    let bytes = bytes.or_cannot("draw", path)?;
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).or_cannot("create", folder)?;
    }
    fs::write(path, bytes).or_cannot("write", path)
}
