//! What a picture shows, apart from how it is laid out.

use clap::ValueEnum;

use super::section::{Field, Place, bounds};

/// Panels side by side under one title.
pub struct Figure {
    pub title: String,
    pub panels: Vec<Panel>,
}

impl Figure {
    pub fn new(title: &str, panels: impl IntoIterator<Item = impl Into<Panel>>) -> Self {
        Self { title: title.into(), panels: panels.into_iter().map(Into::into).collect() }
    }
}

pub enum Panel {
    Chart(Chart),
    Map(Box<Map>),
}

impl From<Chart> for Panel {
    fn from(chart: Chart) -> Self {
        Self::Chart(chart)
    }
}

impl From<Map> for Panel {
    fn from(map: Map) -> Self {
        Self::Map(Box::new(map))
    }
}

/// Curves on common axes. Points that an axis cannot show, such as NaN, leave a gap.
pub struct Chart {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

impl Chart {
    pub fn new(x: Axis, y: Axis, series: impl IntoIterator<Item = Series>) -> Self {
        Self { x, y, series: series.into_iter().collect() }
    }

    pub fn can_show(&self, &(x, y): &(f64, f64)) -> bool {
        self.x.can_show(x) && self.y.can_show(y)
    }

    /// The points of all series that the axes can show.
    pub fn shown(&self) -> impl Iterator<Item = (f64, f64)> {
        let points = self.series.iter().flat_map(|series| &series.points);
        points.copied().filter(|point| self.can_show(point))
    }
}

#[derive(Clone)]
pub struct Axis {
    pub label: String,
    pub log: bool,
    /// Values that the axis reaches even if no curve does.
    pub reaches: Vec<f64>,
}

impl Axis {
    pub fn new(label: &str, log: bool) -> Self {
        Self { label: label.into(), log, reaches: Vec::new() }
    }

    pub fn linear(label: &str) -> Self {
        Self::new(label, false)
    }

    pub fn log(label: &str) -> Self {
        Self::new(label, true)
    }

    pub fn can_show(&self, value: f64) -> bool {
        // The bound leaves room to take differences.
        value.abs() < 1e300 && (value > 0.0 || !self.log)
    }
}

pub struct Series {
    /// Empty for a series that the legend leaves out.
    pub label: String,
    pub style: Style,
    pub colour: Colour,
    pub points: Vec<(f64, f64)>,
}

impl Series {
    pub fn new(label: &str, style: Style, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let points = points.into_iter().collect();
        Self { label: label.into(), style, colour: Colour::ByLabel, points }
    }

    pub fn coloured(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Style {
    Line,
    Dashed,
    Points,
    /// Points on a line
    Joined,
    /// Thin, grey and dashed, for an ideal or a slope
    Guide,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Colour {
    /// Each label of a figure takes the next colour of the palette.
    ByLabel,
    Palette(usize),
    /// From 0, light, to 1, dark: for a sequence such as times.
    Shade(f64),
}

/// A function of two variables, in colour.
pub struct Map {
    pub title: String,
    pub labels: [String; 2],
    pub extent: [[f64; 2]; 2],
    /// Whether a unit is as long on one axis as on the other.
    pub to_scale: bool,
    pub field: Field,
    /// Its least and its greatest value.
    pub range: [f64; 2],
    /// The number of the patch that a place is in. Lines are drawn between patches.
    pub patches: Option<Box<dyn Fn(Place) -> Option<usize>>>,
    pub flow: Option<Flow>,
}

impl Map {
    /// The field has its extremes at some of the `landmarks`, or on the rim of the `extent`.
    pub fn new(
        title: String,
        labels: [&str; 2],
        extent: [[f64; 2]; 2],
        field: Field,
        landmarks: impl IntoIterator<Item = Place>,
    ) -> Self {
        let is_shown = |place: &Place| {
            (0..2).all(|axis| (extent[axis][0]..=extent[axis][1]).contains(&place[axis]))
        };
        let shares = (0..=RIM_SAMPLES).map(|sample| f64::from(sample) / f64::from(RIM_SAMPLES));
        let rim = shares.flat_map(|share| [[share, 0.0], [share, 1.0], [0.0, share], [1.0, share]]);
        let places = landmarks.into_iter().filter(is_shown).chain(rim.map(|it| within(extent, it)));
        let range = bounds(places.filter_map(&field).filter(|value| value.abs() < 1e300));
        let range = if range[0] <= range[1] { range } else { [0.0; 2] };
        let labels = labels.map(String::from);
        Self { title, labels, extent, to_scale: true, field, range, patches: None, flow: None }
    }
}

/// Along each side of a map.
const RIM_SAMPLES: u32 = 1000;

/// The place at fractions from 0 to 1 of two axes.
pub fn within(extent: [[f64; 2]; 2], fractions: [f64; 2]) -> Place {
    [0, 1].map(|axis| extent[axis][0] + fractions[axis] * (extent[axis][1] - extent[axis][0]))
}

/// A vector field over a map.
pub struct Flow {
    pub vector: Box<dyn Fn(Place) -> Option<[f64; 2]>>,
    /// On each axis, the coordinate of a mirror that no line crosses.
    pub mirrors: [Option<f64>; 2],
    /// Arrows rather than streamlines.
    pub arrows: bool,
}
