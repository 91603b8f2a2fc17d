//! The runs that a picture shows, and at which time and place.

use super::names::{self, TOTALS};
use crate::error::{Error, Result};
use crate::output::read::Snapshot;
use crate::plot::figure::Style;
use crate::plot::run::{Run, Space};

/// The runs to draw, which all have the same kind of space, and the user's choices.
pub struct View<'a> {
    pub runs: &'a [Run],
    pub time: Option<f64>,
    /// The point through which cuts go. The default is the middle of the domain.
    pub through: Option<[f64; 2]>,
    pub styles: &'a [Style],
    pub arrows: bool,
}

impl View<'_> {
    pub fn space(&self) -> Space {
        self.runs[0].space
    }

    /// The time that was asked for, or else the latest that all runs have reached.
    fn moment(&self) -> f64 {
        let reached = self.runs.iter().map(|run| run.last().time).fold(f64::INFINITY, f64::min);
        self.runs[0].nearest(self.time.unwrap_or(reached)).time
    }

    pub fn snapshot<'a>(&self, run: &'a Run) -> &'a Snapshot {
        run.nearest(self.moment())
    }

    /// Whether profiles show one run at several times.
    pub(super) fn shows_evolution(&self) -> bool {
        self.runs.len() == 1 && self.time.is_none() && self.space() == Space::Line
    }

    /// The run's label, with its time if that is not the one in the title.
    pub(super) fn label(&self, run: &Run) -> String {
        let time = names::time(self.snapshot(run).time);
        match self.runs.len() {
            1 => String::new(),
            _ if time == names::time(self.moment()) => run.label.clone(),
            _ => format!("{}, {time}", run.label),
        }
    }

    pub fn has_dataset(&self, name: &str) -> bool {
        self.runs.iter().any(|run| self.snapshot(run).has(name))
    }

    pub fn has_record(&self, name: &str) -> bool {
        self.runs.iter().any(|run| run.records(name))
    }

    /// The case's title, and the time if any of the panels `shown` is of one moment.
    pub fn title(&self, shown: &[String]) -> String {
        let title = &self.runs[0].last().title;
        let is_of_a_moment = |name: &String| match name.as_str() {
            "distribution" => true,
            name if self.has_record(name) || TOTALS.contains(&name) => false,
            _ => !self.shows_evolution() && self.space() != Space::Homogeneous,
        };
        match shown.iter().any(is_of_a_moment) {
            true => format!("{title}, {}", names::time(self.moment())),
            false => title.clone(),
        }
    }
}

/// The ends of an axis, from its evenly spaced cell centres. A lone cell is given a unit width.
pub fn extent(centres: &[f64]) -> [f64; 2] {
    match *centres {
        [first, second, ..] => {
            let half = (second - first) / 2.0;
            [first - half, centres[centres.len() - 1] + half]
        }
        _ => [-0.5, 0.5].map(|end| end + centres.first().unwrap_or(&0.0)),
    }
}

/// The coordinate of `through` on `axis`, and how far along the domain that is, from 0 to 1.
pub fn locate(snapshot: &Snapshot, through: Option<[f64; 2]>, axis: usize) -> Result<(f64, f64)> {
    let name = names::COORDINATES[axis];
    let [lower, upper] = extent(&snapshot.values(name)?);
    let coordinate = through.map_or((lower + upper) / 2.0, |point| point[axis]);
    let fraction = (coordinate - lower) / (upper - lower);
    if !(-1e-9..=1.0 + 1e-9).contains(&fraction) {
        let [lower, upper] = [lower, upper].map(names::short);
        return Err(Error::Input(format!(
            "--through: {name} = {coordinate} is outside the domain, which goes from {lower} to {upper}"
        )));
    }
    Ok((coordinate, fraction))
}
