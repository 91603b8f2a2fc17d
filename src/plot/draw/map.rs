//! A panel of colour, with its colour bar.

use image::{Rgb, RgbImage};
use plotters::prelude::*;
use plotters::style::colors::colormaps::{ColorMap, DerivedColorMap, ViridisRGB};
use plotters::style::text_anchor::HPos;

use super::canvas::{
    Area, Backend, INK, Outcome, SMALL_TEXT_SIZE, TEXT_SIZE, dots, size, stroke, write,
};
use super::frame::{AXIS_WIDTH, Frame, TICK, outline};
use super::scale::Scale;
use super::{flow, font};
use crate::plot::figure::{Map, within};

const MARGINS: [f64; 4] = [84.0, 46.0, 112.0, 64.0];
/// The width of the colour bar, and its distance from the map.
const BAR: f64 = 16.0;
/// The width of a factor above an axis, which a long title must clear.
const NOTE: f64 = 60.0;
const MISSING: RGBColor = RGBColor(160, 160, 160);
/// Of a body, and of all else that is not gas.
const SOLID: RGBColor = RGBColor(225, 225, 225);
const SHORTEST_BAR: f64 = 170.0;
const LEVELS: usize = 256;

/// A domain longer than this, against its width, is stretched to fill the panel.
const MAX_ASPECT: f64 = 4.0;

/// The height of panel that a map can fill, at this width.
pub fn useful_height(map: &Map, panel: [f64; 2]) -> f64 {
    let [_, height] = inside(panel, fitted(map, inside(panel, MARGINS)));
    height.max(SHORTEST_BAR) + MARGINS[1] + MARGINS[3]
}

pub fn draw<B: Backend>(panel: &Area<B>, map: &Map) -> Outcome {
    // A field with a real share of each sign is white at zero.
    let [least, most] = map.range;
    let is_signed = (-least).min(most) > 0.1 * (-least).max(most);
    let ends = if is_signed { [least.min(-most), most.max(-least)] } else { [least, most] };
    let colour = colours(is_signed, map.flow.is_some());

    let full = inside(size(panel), MARGINS);
    let margins @ [left, top, ..] = fitted(map, full);
    let [width, height] = inside(size(panel), margins);
    let bar = height.max(SHORTEST_BAR);
    let levels = Scale::covering(ends.into_iter(), false, 0.0, ((bar / 32.0) as usize).min(8));
    let scales = [(0, width / 62.0), (1, height / 45.0)].map(|(axis, intervals)| {
        let room = (intervals as usize + 1).clamp(3, 8);
        Scale::covering(map.extent[axis].into_iter(), false, 0.0, room)
    });
    let has_notes = !(levels.note.is_empty() && scales[1].note.is_empty());
    let labels = [&*map.labels[0], &*map.labels[1]];
    Frame { margins, scales, labels, has_grid: false }.draw(panel, |plot| {
        let area = plot.plotting_area().strip_coord_spec();
        paint(&area, &picture(map, area.dim_in_pixel(), |value| colour(levels.fraction(value))))?;
        let lines = if is_signed { INK } else { WHITE };
        map.flow.iter().try_for_each(|flow| flow::draw(&area, flow, map.extent, lines))
    })?;
    let (title, size) = font::fit(&map.title, TEXT_SIZE, full[0]);
    let meets_notes = has_notes && font::width(&title, size) > width - 2.0 * NOTE;
    let rise = if meets_notes { 36.0 } else { 20.0 };
    write(panel, (&title, size), HPos::Center, [left + width / 2.0, top - rise])?;
    colour_bar(panel, [left + width + BAR, top + (height - bar) / 2.0], bar, &levels, colour)
}

/// Plotters has none, and in an SVG the labels of its right-hand axis do not line up.
fn colour_bar<B: Backend>(
    panel: &Area<B>,
    [left, top]: [f64; 2],
    height: f64,
    levels: &Scale,
    colour: impl Fn(f64) -> RGBColor,
) -> Outcome {
    let right = left + BAR;
    let bar = panel.clone().shrink((dots(left), dots(top)), (dots(BAR), dots(height)));
    let (across, up) = bar.dim_in_pixel();
    paint(&bar, &RgbImage::from_fn(across, up, |_, y| rgb(colour(1.0 - middle(y, up)))))?;
    outline(&bar)?;
    for (value, label) in &levels.ticks {
        let y = top + height * (1.0 - levels.fraction(*value));
        let tick = [right, right + TICK].map(|x| (dots(x), dots(y)));
        panel.draw(&PathElement::new(tick, stroke(INK, AXIS_WIDTH)))?;
        write(panel, (label, SMALL_TEXT_SIZE), HPos::Left, [right + 2.0 * TICK, y])?;
    }
    let latest_start = size(panel)[0] - font::width(&levels.note, SMALL_TEXT_SIZE) - TICK;
    write(panel, (&levels.note, SMALL_TEXT_SIZE), HPos::Left, [left.min(latest_start), top - 19.0])
}

/// The field in colour, with dark lines around the gas and faint ones between patches.
fn picture(map: &Map, (width, height): (u32, u32), colour: impl Fn(f64) -> RGBColor) -> RgbImage {
    let mut patches = Vec::new();
    let mut image = RgbImage::from_fn(width, height, |x, y| {
        let place = within(map.extent, [middle(x, width), 1.0 - middle(y, height)]);
        let value = (map.field)(place);
        let patch = map.patches.as_ref().map_or(value.map(|_| 0), |patch| patch(place));
        patches.push(patch.map(|patch| patch as u32));
        rgb(value.map_or(SOLID, &colour))
    });
    let patch = |x: u32, y: u32| patches[(y.min(height - 1) * width + x.min(width - 1)) as usize];
    for (x, y, dot) in image.enumerate_pixels_mut() {
        let around = |reach: u32| {
            let (left, up) = (x.saturating_sub(reach), y.saturating_sub(reach));
            [patch(left, y), patch(x + reach, y), patch(x, up), patch(x, y + reach)]
        };
        match patch(x, y) {
            None if around(dots(AXIS_WIDTH) as u32).iter().any(Option::is_some) => *dot = rgb(INK),
            own @ Some(_) if around(1) != [own; 4] => dot.0 = dot.0.map(|part| part / 2),
            _ => {}
        }
    }
    image
}

/// The fraction of a row of dots at which one of them is.
fn middle(dot: u32, count: u32) -> f64 {
    (f64::from(dot) + 0.5) / f64::from(count)
}

fn rgb(RGBColor(red, green, blue): RGBColor) -> Rgb<u8> {
    Rgb([red, green, blue])
}

fn paint<B: Backend>(area: &Area<B>, dots: &RgbImage) -> Outcome {
    let image: Option<BitMapElement<_>> =
        BitMapElement::with_ref((0, 0), area.dim_in_pixel(), dots);
    Ok(area.draw(&image.ok_or("the image does not fill its area")?)?)
}

fn inside([width, height]: [f64; 2], [left, top, right, bottom]: [f64; 4]) -> [f64; 2] {
    [width - left - right, height - top - bottom]
}

/// The margins around the largest part of the `full` size that has the map's proportions.
fn fitted(map: &Map, full: [f64; 2]) -> [f64; 4] {
    let lengths = map.extent.map(|[lower, upper]| upper - lower);
    if !map.to_scale || !(1.0 / MAX_ASPECT..=MAX_ASPECT).contains(&(lengths[0] / lengths[1])) {
        return MARGINS;
    }
    let unit = (full[0] / lengths[0]).min(full[1] / lengths[1]);
    std::array::from_fn(|side| MARGINS[side] + (full[side % 2] - unit * lengths[side % 2]) / 2.0)
}

/// The colour of a level from 0 to 1. Under the white lines of a flow it stops short of yellow.
fn colours(is_signed: bool, has_flow: bool) -> impl Fn(f64) -> RGBColor {
    let diverging = DerivedColorMap::new(&[
        RGBColor(20, 70, 140),
        RGBColor(110, 170, 215),
        RGBColor(250, 250, 250),
        RGBColor(235, 140, 100),
        RGBColor(150, 20, 35),
    ]);
    let top = if has_flow { 0.88 } else { 1.0 };
    let table: [RGBColor; LEVELS] = std::array::from_fn(|index| {
        let level = index as f64 / (LEVELS - 1) as f64;
        if is_signed { diverging.get_color(level) } else { ViridisRGB::get_color(top * level) }
    });
    move |level| match level.is_finite() {
        true => table[((level * LEVELS as f64) as usize).min(LEVELS - 1)],
        false => MISSING,
    }
}
