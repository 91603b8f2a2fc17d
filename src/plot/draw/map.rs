//! A panel of colour, with its colour bar.

use plotters::style::RGBColor;
use plotters::style::colors::colormaps::{ColorMap, DerivedColorMap, ViridisRGB};

use super::frame::{Frame, TICK};
use super::scale::{Scale, range};
use super::shape::{Anchor, Drawing, INK, Rectangle, SMALL_TEXT_SIZE, Shape, TEXT_SIZE};
use super::{flow, font};
use crate::plot::figure::{Map, interpolate};

const MARGINS: [f64; 4] = [84.0, 46.0, 112.0, 64.0];
const MISSING: RGBColor = RGBColor(160, 160, 160);
const LEVELS: usize = 256;

/// A domain longer than this, against its width, is stretched to fill the panel.
const MAX_ASPECT: f64 = 4.0;

pub fn draw(drawing: &mut Drawing, map: &Map, panel: Rectangle) {
    let full = panel.inside(MARGINS);
    let area = fitted(map, full);
    let axis = |axis: usize, room| Scale::covering(map.extent[axis].into_iter(), false, 0.0, room);
    let frame = Frame {
        area,
        x: axis(0, (area.width / 62.0).clamp(2.5, 7.0)),
        y: axis(1, (area.height / 45.0).clamp(2.5, 7.0)),
    };

    // A field with a real share of each sign is white at zero.
    let [least, most] = range(map.values.iter().copied().filter(|value| value.abs() < 1e300));
    let is_signed = (-least).min(most) > 0.1 * (-least).max(most);
    let ends = if is_signed { [least.min(-most), most.max(-least)] } else { [least, most] };
    let scale = Scale::covering(ends.into_iter(), false, 0.0, 7.0);
    let colours = colours(is_signed, map.flow.is_some());

    let levels = map.values.mapv(|value| scale.fraction(value));
    let colour = colours.clone();
    let colour = Box::new(move |fractions| colour(interpolate(&levels, fractions)));
    drawing.shapes.push(Shape::Picture { area, colour });
    if let Some(flow) = &map.flow {
        flow::draw(drawing, flow, map.extent, area);
    }
    frame.draw_axes(drawing, [&map.labels[0], &map.labels[1]]);
    let (title, size) = font::fit(&map.title, TEXT_SIZE, full.width);
    drawing.text(&title, [area.at([0.5, 1.0])[0], area.top - 20.0], size, Anchor::Middle);

    let bar = Rectangle { left: area.left + area.width + 16.0, width: 16.0, ..full };
    drawing.shapes.push(Shape::Picture { area: bar, colour: Box::new(move |[_, up]| colours(up)) });
    drawing.outline(bar);
    for (value, label) in &scale.ticks {
        let [x, y] = bar.at([1.0, scale.fraction(*value)]);
        drawing.line(&[[x, y], [x + TICK, y]], INK, 1.3);
        drawing.text(label, [x + TICK + 4.0, y + 1.0], SMALL_TEXT_SIZE, Anchor::Start);
    }
    let overhang = (font::width(&scale.note, SMALL_TEXT_SIZE) - 90.0).max(0.0);
    drawing.text(
        &scale.note,
        [bar.left - overhang, bar.top - 19.0],
        SMALL_TEXT_SIZE,
        Anchor::Start,
    );
}

/// The largest part of `full` that has the map's proportions.
fn fitted(map: &Map, full: Rectangle) -> Rectangle {
    let [width, height] = map.extent.map(|[lower, upper]| upper - lower);
    if !map.to_scale || !(1.0 / MAX_ASPECT..=MAX_ASPECT).contains(&(width / height)) {
        return full;
    }
    let unit = (full.width / width).min(full.height / height);
    let [across, up] = [(full.width - unit * width) / 2.0, (full.height - unit * height) / 2.0];
    full.inside([across, up, across, up])
}

/// The colour of a level from 0 to 1. Under the white lines of a flow it stops short of yellow.
fn colours(is_signed: bool, has_flow: bool) -> impl Fn(f64) -> RGBColor + Clone {
    let diverging = DerivedColorMap::new(&[
        RGBColor(20, 70, 140),
        RGBColor(110, 170, 215),
        RGBColor(250, 250, 250),
        RGBColor(235, 140, 100),
        RGBColor(150, 20, 35),
    ]);
    let top = if has_flow { 0.78 } else { 1.0 };
    let table: [RGBColor; LEVELS] = std::array::from_fn(|index| {
        let level = index as f64 / (LEVELS - 1) as f64;
        if is_signed { diverging.get_color(level) } else { ViridisRGB::get_color(top * level) }
    });
    move |level| match level.is_finite() {
        true => table[((level * LEVELS as f64) as usize).min(LEVELS - 1)],
        false => MISSING,
    }
}
