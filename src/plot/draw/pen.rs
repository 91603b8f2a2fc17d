//! The colour, dashes and markers of a series.

use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::colors::colormaps::ViridisRGB;
use plotters_backend::BackendCoord;

use super::canvas::{Area, Backend, DOTS, Outcome, dots, stroke};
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
        let marker = [Marker::Disc, Marker::Disc, Marker::Diamond, Marker::Triangle][index % 4];
        Pen {
            colour,
            style,
            marker: matches!(style, Style::Points | Style::Joined).then_some(marker),
        }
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
    marker: Option<Marker>,
}

impl Pen {
    pub fn stroke<B: Backend>(&self, area: &Area<B>, points: &[BackendCoord]) -> Outcome {
        let width = if self.style == Style::Guide { 1.7 } else { LINE_WIDTH };
        let (style, [dash, gap]) = (stroke(self.colour, width), DASH.map(dots));
        match (self.style, &thinned(points)[..]) {
            (Style::Points, _) | (_, []) => {}
            (_, &[centre]) => Marker::Disc.draw(area, centre, width, self.colour)?,
            (Style::Line | Style::Joined, points) => area.draw(&PathElement::new(points, style))?,
            (Style::Dashed | Style::Guide, points) => {
                area.draw(&DashedPathElement::new(points.iter().copied(), dash, gap, style))?;
            }
        }
        Ok(())
    }

    /// Marks the points, except those that would overlap the marker before.
    pub fn mark<B: Backend>(&self, area: &Area<B>, points: &[BackendCoord]) -> Outcome {
        let Some(marker) = self.marker else { return Ok(()) };
        let (mut points, gap) = (points.to_vec(), dots(3.0 * MARKER_RADIUS));
        points
            .dedup_by(|next, last| (next.0 - last.0).pow(2) + (next.1 - last.1).pow(2) < gap * gap);
        for centre in points {
            marker.draw(area, centre, MARKER_RADIUS, self.colour)?;
            if self.style == Style::Points {
                marker.draw(area, centre, 0.55 * MARKER_RADIUS, WHITE)?;
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Marker {
    Disc,
    Diamond,
    Triangle,
}

impl Marker {
    fn draw<B: Backend>(
        self,
        area: &Area<B>,
        (x, y): BackendCoord,
        radius: f64,
        colour: RGBColor,
    ) -> Outcome {
        // Corners reach further, so that all shapes look as large.
        let (reach, style) = (dots(1.4 * radius), colour.filled());
        let diamond = [(x - reach, y), (x, y - reach), (x + reach, y), (x, y + reach)];
        Ok(match self {
            Self::Disc => area.draw(&Circle::new((x, y), dots(radius), style)),
            Self::Diamond => area.draw(&Polygon::new(diamond, style)),
            Self::Triangle => area.draw(&TriangleMarker::new((x, y), reach, style)),
        }?)
    }
}

/// Of the points in one column of pixels, keeps the two extremes: a history may have millions.
fn thinned(points: &[BackendCoord]) -> Vec<BackendCoord> {
    let mut kept = Vec::new();
    for column in points.chunk_by(|first, second| first.0 / DOTS == second.0 / DOTS) {
        let (indices, height) = (0..column.len(), |index: &usize| column[*index].1);
        let extremes = [indices.clone().min_by_key(height), indices.clone().max_by_key(height)];
        kept.extend(
            indices.filter(|&index| extremes.contains(&Some(index))).map(|index| column[index]),
        );
    }
    kept
}

#[cfg(test)]
mod tests {
    #[test]
    fn thinning_keeps_a_lone_spike() {
        let mut points: Vec<_> = (0..100_000).map(|step| (step * super::DOTS / 1000, 0)).collect();
        points[51_234].1 = 7;
        let kept = super::thinned(&points);
        assert!(kept.len() <= 200 && kept.contains(&points[51_234]));
    }
}
