//! Shapes into the bytes of a PNG or an SVG.

use std::error::Error;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ColorType, ImageEncoder, RgbImage, imageops};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::font;
use super::shape::{Anchor, Drawing, INK, Point, Rectangle, Shape, Text};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// Plotters takes whole coordinates and does not smooth edges. So it draws this many times too
/// large, and the result is scaled down.
const FINE: u32 = 3;

/// Plotters divides the size of a font by this in an SVG.
const SVG_FONT_SCALE: f64 = 1.24;

pub fn png(drawing: &Drawing) -> Outcome<Vec<u8>> {
    let [width, height] = size(drawing);
    let mut canvas = RgbImage::new(FINE * width, FINE * height);
    {
        let mut backend = BitMapBackend::with_buffer(&mut canvas, (FINE * width, FINE * height));
        draw(&mut backend, drawing, bitmap_line, bitmap_text)?;
    }
    let image = imageops::thumbnail(&canvas, width, height);
    let mut bytes = Vec::new();
    PngEncoder::new_with_quality(&mut bytes, CompressionType::Best, FilterType::NoFilter)
        .write_image(&image, width, height, ColorType::Rgb8)?;
    Ok(bytes)
}

pub fn svg(drawing: &Drawing) -> Outcome<Vec<u8>> {
    let [width, height] = size(drawing);
    let mut text = String::new();
    {
        let mut backend = SVGBackend::with_string(&mut text, (FINE * width, FINE * height));
        let line = |backend: &mut SVGBackend, points: &[(i32, i32)], style: ShapeStyle| {
            Ok(backend.draw_path(points.iter().copied(), &style)?)
        };
        draw(&mut backend, drawing, line, svg_text)?;
    }
    // The view box keeps the fine units.
    let (_, rest) = text.split_once("viewBox").ok_or("the SVG has no view box")?;
    let start = format!(r#"<svg width="{width}" height="{height}" stroke-linejoin="round""#);
    Ok(format!("{start} viewBox{rest}").into_bytes())
}

fn size(drawing: &Drawing) -> [u32; 2] {
    [drawing.width, drawing.height].map(|length| length.ceil() as u32)
}

fn fine(length: f64) -> i32 {
    (length * f64::from(FINE)).round() as i32
}

fn place([x, y]: Point) -> (i32, i32) {
    (fine(x), fine(y))
}

fn draw<B: DrawingBackend<ErrorType: 'static>>(
    backend: &mut B,
    drawing: &Drawing,
    line: impl Fn(&mut B, &[(i32, i32)], ShapeStyle) -> Outcome<()>,
    text: impl Fn(&mut B, &Text) -> Outcome<()>,
) -> Outcome<()> {
    let (width, height) = backend.get_size();
    backend.draw_rect((0, 0), (width as i32, height as i32), &WHITE, true)?;
    for shape in &drawing.shapes {
        match shape {
            Shape::Line { points, colour, width } => {
                let mut points: Vec<_> = points.iter().copied().map(place).collect();
                points.dedup();
                line(backend, &points, colour.stroke_width(fine(*width) as u32))?;
            }
            Shape::Disc { centre, radius, colour } => {
                backend.draw_circle(place(*centre), fine(*radius) as u32, colour, true)?;
            }
            Shape::Polygon { corners, colour } => {
                backend.fill_polygon(corners.iter().copied().map(place), colour)?;
            }
            Shape::Text(content) => text(backend, content)?,
            Shape::Picture { area, colour } => picture(backend, area, colour)?,
        }
    }
    Ok(backend.present()?)
}

fn picture<B: DrawingBackend<ErrorType: 'static>>(
    backend: &mut B,
    area: &Rectangle,
    colour: impl Fn([f64; 2]) -> RGBColor,
) -> Outcome<()> {
    let [width, height] = [area.width, area.height].map(|length| fine(length).max(1) as u32);
    let fraction = |pixel: u32, count: u32| (f64::from(pixel) + 0.5) / f64::from(count);
    let pixels = RgbImage::from_fn(width, height, |x, y| {
        let RGBColor(red, green, blue) = colour([fraction(x, width), 1.0 - fraction(y, height)]);
        [red, green, blue].into()
    });
    Ok(backend.blit_bitmap(place([area.left, area.top]), (width, height), &pixels)?)
}

/// Segment by segment with round joints: plotters' own joints grow spikes on noisy data.
fn bitmap_line(
    backend: &mut BitMapBackend,
    points: &[(i32, i32)],
    style: ShapeStyle,
) -> Outcome<()> {
    for pair in points.windows(2) {
        backend.draw_line(pair[0], pair[1], &style)?;
    }
    for &joint in points.iter().skip(1).take(points.len().saturating_sub(2)) {
        backend.draw_circle(joint, style.stroke_width / 2, &style, true)?;
    }
    Ok(())
}

/// Plotters' own text drops the side bearings of glyphs, which spaces numbers unevenly.
fn bitmap_text(backend: &mut BitMapBackend, text: &Text) -> Outcome<()> {
    let length = font::width(&text.content, text.size);
    let start = match text.anchor {
        Anchor::Start => 0,
        Anchor::Middle | Anchor::Upward => -fine(length / 2.0),
        Anchor::End => -fine(length),
    };
    let (x, y) = place(text.at);
    let mut outcome = Ok(());
    font::rasterize(&text.content, text.size * f64::from(FINE), |[along, down], cover| {
        let pixel = match text.anchor {
            Anchor::Upward => (x + down, y - start - along),
            _ => (x + start + along, y + down),
        };
        if let Err(error) = backend.draw_pixel(pixel, INK.mix(cover).to_backend_color()) {
            outcome = Err(error);
        }
    });
    Ok(outcome?)
}

fn svg_text(backend: &mut SVGBackend, text: &Text) -> Outcome<()> {
    let (side, turn) = match text.anchor {
        Anchor::Start => (HPos::Left, FontTransform::None),
        Anchor::Middle => (HPos::Center, FontTransform::None),
        Anchor::End => (HPos::Right, FontTransform::None),
        Anchor::Upward => (HPos::Center, FontTransform::Rotate270),
    };
    let font = (font::FAMILY, f64::from(fine(text.size)) * SVG_FONT_SCALE).into_font();
    let style = font.transform(turn).color(&INK).pos(Pos::new(side, VPos::Center));
    Ok(backend.draw_text(&text.content, &style, place(text.at))?)
}
