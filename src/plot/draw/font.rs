//! DejaVu Sans, built into the program, since compute nodes often have no fonts.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, Glyph, ScaleFont, point};

use crate::text::printable;

/// Plotters gives the size of a font as this many ems.
pub const SIZE_OF_EM: f64 = 1.24;

/// What an SVG asks its viewer for. Verdana has nearly the same widths.
pub const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";

static FONT: LazyLock<FontRef> = LazyLock::new(|| {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the bundled font is valid")
});

/// The glyphs of a text with an em of `size`, and its width. Its baseline is y = 0.
fn set(text: &str, size: f64) -> (Vec<Glyph>, f64) {
    let em = FONT.units_per_em().expect("the bundled font has an em");
    let font = FONT.as_scaled(size as f32 * FONT.height_unscaled() / em);
    let mut glyphs: Vec<Glyph> = Vec::new();
    let mut advance = 0.0;
    for mut glyph in text.chars().map(|character| font.scaled_glyph(character)) {
        advance += glyphs.last().map_or(0.0, |last| font.kern(last.id, glyph.id));
        glyph.position = point(advance, 0.0);
        advance += font.h_advance(glyph.id);
        glyphs.push(glyph);
    }
    (glyphs, advance.into())
}

pub fn width(text: &str, size: f64) -> f64 {
    set(text, size).1
}

/// The text and size that fit in `room`: up to 30% smaller, and then without its middle.
pub fn fit(text: &str, size: f64, room: f64) -> (String, f64) {
    let text = &printable(text);
    let size = size * (room / width(text, size)).clamp(0.7, 1.0);
    let characters: Vec<_> = text.chars().collect();
    let mut fitted = text.to_string();
    let mut kept = (characters.len() / 2).min(room as usize / 4);
    while width(&fitted, size) > room + 1.0 && kept > 0 {
        kept -= 1;
        let (head, tail) = (&characters[..kept], &characters[characters.len() - kept..]);
        fitted = head.iter().chain(&['\u{2026}']).chain(tail).collect();
    }
    (fitted, size)
}

/// Calls `ink` with each pixel that the text touches, from its start, and the share covered.
pub fn rasterize(text: &str, size: f64, mut ink: impl FnMut([i32; 2], f64)) {
    for outline in set(text, size).0.into_iter().filter_map(|glyph| FONT.outline_glyph(glyph)) {
        let corner = outline.px_bounds().min;
        outline.draw(|x, y, cover| {
            ink([corner.x as i32 + x as i32, corner.y as i32 + y as i32], cover.min(1.0).into());
        });
    }
}
