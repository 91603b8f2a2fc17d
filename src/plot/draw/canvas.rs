//! What plotters draws on, and how that becomes the bytes of a PNG or an SVG.

use std::error::Error;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ColorType, ImageEncoder, Rgb, RgbImage, imageops};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::bitmap::Bitmap;
use super::font;

pub type Outcome<T = ()> = Result<T, Box<dyn Error>>;
pub type Area<B> = DrawingArea<B, Shift>;

pub trait Backend: DrawingBackend<ErrorType: 'static> {}
impl<B: DrawingBackend<ErrorType: 'static>> Backend for B {}

/// Plotters takes whole coordinates and does not smooth edges. So it draws on dots, this many to
/// the side of a pixel, and the result is scaled down.
pub const DOTS: i32 = 3;

pub const INK: RGBColor = RGBColor(34, 34, 34);
pub const TEXT_SIZE: f64 = 20.0;
pub const SMALL_TEXT_SIZE: f64 = 17.0;

pub fn dots(pixels: f64) -> i32 {
    (pixels * f64::from(DOTS)).round() as i32
}

pub fn pixels(dots: i32) -> f64 {
    f64::from(dots) / f64::from(DOTS)
}

/// In pixels.
pub fn size<B: Backend>(area: &Area<B>) -> [f64; 2] {
    <[u32; 2]>::from(area.dim_in_pixel()).map(|length| pixels(length as i32))
}

pub fn stroke(colour: RGBColor, width: f64) -> ShapeStyle {
    colour.stroke_width(dots(width) as u32)
}

pub fn lettering(size: f64) -> TextStyle<'static> {
    (font::FAMILY, f64::from(dots(size)) * font::SIZE_OF_EM).into_font().color(&INK)
}

/// Writes a text with its `side` at a point, in pixels from the area's top left corner.
pub fn write<B: Backend>(
    area: &Area<B>,
    (text, size): (&str, f64),
    side: HPos,
    [x, y]: [f64; 2],
) -> Outcome {
    if !text.is_empty() {
        area.draw_text(
            text,
            &lettering(size).pos(Pos::new(side, VPos::Center)),
            (dots(x), dots(y)),
        )?;
    }
    Ok(())
}

pub fn png(size: [f64; 2], draw: impl FnOnce(&Area<Bitmap>) -> Outcome) -> Outcome<Vec<u8>> {
    let ([width, height], fine) = whole(size);
    let mut canvas = RgbImage::from_pixel(fine.0, fine.1, Rgb([255; 3]));
    draw(&Bitmap(BitMapBackend::with_buffer(&mut canvas, fine)).into_drawing_area())?;
    let image = imageops::thumbnail(&canvas, width, height);
    let mut bytes = Vec::new();
    PngEncoder::new_with_quality(&mut bytes, CompressionType::Best, FilterType::NoFilter)
        .write_image(&image, width, height, ColorType::Rgb8)?;
    Ok(bytes)
}

pub fn svg(size: [f64; 2], draw: impl FnOnce(&Area<SVGBackend>) -> Outcome) -> Outcome<Vec<u8>> {
    let ([width, height], fine) = whole(size);
    let mut text = String::new();
    {
        let area = SVGBackend::with_string(&mut text, fine).into_drawing_area();
        area.fill(&WHITE)?;
        draw(&area)?;
        area.present()?;
    }
    // The view box stays in dots.
    let (_, rest) = text.split_once("viewBox").ok_or("the SVG has no view box")?;
    let start = format!(r#"<svg width="{width}" height="{height}" stroke-linejoin="round""#);
    Ok(format!("{start} viewBox{rest}").into_bytes())
}

/// A size in whole pixels, and in dots.
fn whole(size: [f64; 2]) -> ([u32; 2], (u32, u32)) {
    let size = size.map(|length| length.ceil() as u32);
    (size, size.map(|length| length * DOTS as u32).into())
}
