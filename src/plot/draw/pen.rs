//! The colour, dashes and markers of a series.

use std::f64::consts::TAU;

use plotters::style::colors::colormaps::ViridisRGB;
use plotters::style::{RGBColor, WHITE};

use super::shape::{Drawing, Point, Shape, between, distance};
use crate::plot::figure::{Colour, Figure, Panel, Series, Style};

/// Okabe and Ito's colours, which colour-blind readers can tell apart, without the pale yellow.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const GREY: RGBColor = RGBColor(120, 120, 120);

const LINE_WIDTH: f64 = 2.7;
const MARKER_RADIUS: f64 = 4.4;
/// The lengths of a dash and of the gap after it.
const DASH: [f64; 2] = [10.0, 7.0];

/// The labels of a figure, in the order in which they take colours.
pub struct Palette<'a>(Vec<&'a str>);

impl<'a> Palette<'a> {
    pub fn of(figure: &'a Figure) -> Self {
        let mut labels = Vec::new();
        for series in all_series(&figure.panels).filter(|series| series.style != Style::Guide) {
            if !labels.contains(&series.label.as_str()) {
                labels.push(&series.label);
            }
        }
        Self(labels)
    }

    pub fn pen(&self, series: &Series) -> Pen {
        let index = match series.colour {
            Colour::Palette(index) => index,
            _ => self.0.iter().position(|label| *label == series.label).unwrap_or(0),
        };
        let colour = match series.colour {
            _ if series.style == Style::Guide => GREY,
            Colour::Shade(shade) => ViridisRGB::get_color(0.85 * (1.0 - shade)),
            _ => COLOURS[index % COLOURS.len()],
        };
        // When the colours come round again, lines are dashed and markers have other shapes.
        let repeats = index >= COLOURS.len() && series.style == Style::Line;
        let style = if repeats { Style::Dashed } else { series.style };
        let has_markers = matches!(style, Style::Points | Style::Joined);
        Pen { colour, style, corners: has_markers.then_some([0, 0, 4, 3][index % 4]) }
    }
}

pub fn all_series(panels: &[Panel]) -> impl Iterator<Item = &Series> {
    panels.iter().flat_map(|panel| match panel {
        Panel::Chart(chart) => &chart.series[..],
        Panel::Map(_) => &[],
    })
}

#[derive(Clone, Copy, PartialEq)]
pub struct Pen {
    colour: RGBColor,
    style: Style,
    /// Of the marker, if there is one. A circle has none.
    corners: Option<usize>,
}

impl Pen {
    pub fn stroke(&self, drawing: &mut Drawing, points: &[Point]) {
        let width = if self.style == Style::Guide { 1.7 } else { LINE_WIDTH };
        match (self.style, points) {
            (Style::Points, _) => {}
            (_, &[centre]) => {
                drawing.shapes.push(Shape::Disc { centre, radius: width, colour: self.colour });
            }
            (Style::Line | Style::Joined, _) => drawing.line(points, self.colour, width),
            (Style::Dashed | Style::Guide, _) => {
                dashes(points).iter().for_each(|dash| drawing.line(dash, self.colour, width));
            }
        }
    }

    /// Marks the points, except those that would overlap the marker before.
    pub fn mark(&self, drawing: &mut Drawing, points: &[Point]) {
        let Some(corners) = self.corners else { return };
        let mut points = points.to_vec();
        points.dedup_by(|next, last| distance(*last, *next) < 3.0 * MARKER_RADIUS);
        for centre in points {
            drawing.shapes.push(marker(centre, MARKER_RADIUS, corners, self.colour));
            if self.style == Style::Points {
                drawing.shapes.push(marker(centre, 0.55 * MARKER_RADIUS, corners, WHITE));
            }
        }
    }
}

fn marker(centre: Point, radius: f64, corners: usize, colour: RGBColor) -> Shape {
    if corners == 0 {
        return Shape::Disc { centre, radius, colour };
    }
    let corner = |index: usize| {
        let (sine, cosine) = (TAU * index as f64 / corners as f64).sin_cos();
        [centre[0] + 1.4 * radius * sine, centre[1] - 1.4 * radius * cosine]
    };
    Shape::Polygon { corners: (0..corners).map(corner).collect(), colour }
}

fn dashes(points: &[Point]) -> Vec<Vec<Point>> {
    // Dashes and gaps take turns.
    let mut pieces = vec![points.iter().take(1).copied().collect::<Vec<_>>()];
    let mut left = DASH[0];
    for pair in points.windows(2) {
        let (mut from, to) = (pair[0], pair[1]);
        while distance(from, to) > left {
            from = between(from, to, left / distance(from, to));
            let last = pieces.len() - 1;
            pieces[last].push(from);
            pieces.push(vec![from]);
            left = DASH[(last + 1) % 2];
        }
        left -= distance(from, to);
        let last = pieces.len() - 1;
        pieces[last].push(to);
    }
    pieces.into_iter().step_by(2).collect()
}
