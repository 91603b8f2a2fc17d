//! The runs that a picture shows, and at which time and place.

use std::rc::Rc;

use super::names::{self, TOTALS};
use crate::error::{Error, Result};
use crate::mesh::AXES;
use crate::output::read::Snapshot;
use crate::plot::figure::Style;
use crate::plot::run::{Run, Space};
use crate::plot::section::{Place, Plane, Section, Trace};

/// What the user has asked for.
pub struct Choices<'a> {
    pub time: Option<f64>,
    pub styles: &'a [Style],
    /// In 3D, the axis across the plane that is drawn, and the coordinate on it.
    pub slice: Option<(usize, Option<f64>)>,
    /// The point of that plane through which cuts go.
    pub through: Option<Place>,
    /// The part of it that maps and cuts show.
    pub window: Option<[[f64; 2]; 2]>,
    /// The axes of space along which maps are doubled by their mirror image.
    pub mirrors: &'a [usize],
    /// Each cell in one colour, with its edges.
    pub cells: bool,
    /// The velocity over maps of other things.
    pub flow: bool,
    pub arrows: bool,
}

/// What one run has in the plane that is drawn.
pub(super) struct Sheet<'a> {
    pub section: Rc<dyn Section>,
    pub walls: Vec<(&'a str, Trace)>,
}

/// The runs to draw, which all have the same kind of space.
pub struct View<'a> {
    pub runs: &'a [Run],
    pub(super) choices: Choices<'a>,
    pub(super) plane: Plane,
    /// In 2D and 3D, one for each run.
    pub(super) sheets: Vec<Sheet<'a>>,
}

impl<'a> View<'a> {
    pub fn new(runs: &'a [Run], choices: Choices<'a>) -> Result<Self> {
        let first = &runs[0].domain;
        let plane = match (first.dims, choices.slice) {
            (3, slice) => {
                let (axis, given) = slice.unwrap_or((2, None));
                let level = given.unwrap_or_else(|| first.usual(axis));
                runs.iter().try_for_each(|run| require_inside(run, "--slice", axis, level))?;
                Plane::across(axis, level)
            }
            (_, None) => Plane::XY,
            (dims, _) => {
                return Err(Error::Input(format!("--slice is for 3D runs, and this is {dims}D")));
            }
        };
        if let Some(&axis) = choices.mirrors.iter().find(|axis| !plane.axes.contains(axis)) {
            let cause = format!("--mirror: {} is not an axis of the maps", AXES[axis]);
            return Err(Error::Input(cause));
        }
        let mut sheets = Vec::new();
        for run in runs.iter().filter(|_| first.dims > 1) {
            for (axis, coordinate) in plane.axes.into_iter().zip(choices.through.iter().flatten()) {
                require_inside(run, "--through", axis, *coordinate)?;
            }
            sheets.push(Sheet {
                section: run.domain.section(plane),
                walls: run.domain.traces(plane),
            });
        }
        Ok(Self { runs, choices, plane, sheets })
    }

    pub fn space(&self) -> Space {
        self.runs[0].space
    }

    /// The names of the two axes of maps.
    pub fn axes(&self) -> [&'static str; 2] {
        self.plane.axes.map(|axis| AXES[axis])
    }

    pub(super) fn through(&self) -> Place {
        self.choices.through.unwrap_or(self.plane.axes.map(|axis| self.runs[0].domain.usual(axis)))
    }

    /// The snapshot of the first run that was asked for, or else the latest that all runs have reached.
    fn leading(&self) -> &'a Snapshot {
        let marching = self.runs.iter().filter(|run| !run.is_steady());
        let reached = marching.map(|run| run.last().time).fold(f64::INFINITY, f64::min);
        match (self.choices.time, &self.runs[0]) {
            (None, first) if first.is_steady() => first.last(),
            (time, first) => first.nearest(time.unwrap_or(reached)),
        }
    }

    /// Iterations are no clock that runs share: a steady solution is compared with the others' last.
    pub fn snapshot<'b>(&self, run: &'b Run) -> &'b Snapshot {
        match (run.is_steady() || self.runs[0].is_steady(), self.choices.time) {
            (true, None) => run.last(),
            (true, Some(time)) => run.nearest(time),
            (false, _) => run.nearest(self.leading().time),
        }
    }

    /// Whether profiles show one run at several times.
    pub(super) fn shows_evolution(&self) -> bool {
        self.runs.len() == 1 && self.choices.time.is_none() && self.space() == Space::Line
    }

    /// The run's label, with its time if that is not the one in the title.
    pub(super) fn label(&self, run: &Run) -> String {
        let moment = names::moment(run, self.snapshot(run));
        match self.runs.len() {
            1 => String::new(),
            _ if moment == names::moment(&self.runs[0], self.leading()) => run.label.clone(),
            _ => format!("{}, {moment}", run.label),
        }
    }

    pub fn has_dataset(&self, name: &str) -> bool {
        self.runs.iter().any(|run| self.snapshot(run).has(name))
    }

    pub fn has_distribution(&self) -> bool {
        self.runs.iter().any(|run| !self.snapshot(run).by_distribution().is_empty())
    }

    pub fn has_record(&self, name: &str) -> bool {
        self.runs.iter().any(|run| run.records(name))
    }

    /// The case's title, and the time and the slice if any of the panels `shown` is of one moment.
    pub fn title(&self, shown: &[String]) -> String {
        let title = &self.runs[0].last().title;
        let is_of_a_moment = |name: &String| match name.as_str() {
            "distribution" => true,
            name if self.has_record(name) || TOTALS.contains(&name) => false,
            _ => !self.shows_evolution() && self.space() != Space::Homogeneous,
        };
        if !shown.iter().any(is_of_a_moment) {
            return title.clone();
        }
        let slice =
            self.plane.slice.map(|(axis, level)| names::position(&self.runs[0], axis, level));
        let moment = names::moment(&self.runs[0], self.leading());
        names::joined(&[title, &moment, &slice.unwrap_or_default()])
    }
}

fn require_inside(run: &Run, option: &str, axis: usize, coordinate: f64) -> Result<()> {
    let [lower, upper] = run.domain.bounds[axis];
    if (-1e-9..=1.0 + 1e-9).contains(&((coordinate - lower) / (upper - lower))) {
        return Ok(());
    }
    let [lower, upper] = [lower, upper].map(|end| names::coordinate(run, end));
    Err(Error::Input(format!(
        "{option}: {} = {coordinate} is outside the domain, which goes from {lower} to {upper}",
        AXES[axis]
    )))
}
