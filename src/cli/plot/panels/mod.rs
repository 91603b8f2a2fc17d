//! The panels that a name such as `density` or `energy` stands for.

mod curves;
mod maps;
mod names;

use super::run::{Run, Space};
use super::{Panel, Style};
use crate::case::nearest;
use crate::error::{Error, Result};
use crate::output::read::Snapshot;

pub use names::TOTALS;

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
    fn shows_evolution(&self) -> bool {
        self.runs.len() == 1 && self.time.is_none() && self.space() == Space::Line
    }

    /// The run's label, with its time if that is not the one in the title.
    fn label(&self, run: &Run) -> String {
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

    pub fn panels(&self, name: &str) -> Result<Vec<Panel>> {
        let known = self.names();
        if !known.iter().any(|known| known == name) {
            let advice = match nearest(name, known.iter().map(String::as_str)) {
                _ if name == "distribution" => "run with --set output.distribution=true".into(),
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("there are {}", known.join(", ")),
            };
            return Err(Error::Input(format!("there is no `{name}` to show; {advice}")));
        }
        let chart = match (name.split_once(':'), self.space()) {
            (Some((name, axis)), _) => self.cut(name, usize::from(axis == "y"))?,
            _ if name == "distribution" => return self.distributions(),
            _ if TOTALS.contains(&name) => self.conservation(name)?,
            _ if self.has_record(name) => self.history(name)?,
            (None, Space::Homogeneous) => self.relaxation(name)?,
            (None, Space::Line) => self.profile(name)?,
            (None, Space::Plane) => return self.maps(name),
        };
        Ok(vec![chart.into()])
    }

    /// Everything that can be shown.
    fn names(&self) -> Vec<String> {
        let mut names = Vec::new();
        let totals = TOTALS.iter().filter(|total| self.has_record(&format!("{total}_me")));
        names.extend(totals.map(|total| total.to_string()));
        for run in self.runs {
            let datasets = self.snapshot(run).datasets.iter();
            for name in datasets.filter(|name| !names::COORDINATES.contains(&name.as_str())) {
                names.push(name.clone());
                if self.space() == Space::Plane && name != "distribution" {
                    names.extend([format!("{name}:x"), format!("{name}:y")]);
                }
            }
            names.extend(run.history.iter().flat_map(|history| history.names()).map(String::from));
        }
        if self.space() == Space::Plane {
            names.extend(names::VECTORS.map(String::from));
        }
        names.sort();
        names.dedup();
        names
    }
}

/// The ends of an axis, from its evenly spaced cell centres. A lone cell is given a unit width.
fn extent(centres: &[f64]) -> [f64; 2] {
    match *centres {
        [first, second, ..] => {
            let half = (second - first) / 2.0;
            [first - half, centres[centres.len() - 1] + half]
        }
        _ => [-0.5, 0.5].map(|end| end + centres.first().unwrap_or(&0.0)),
    }
}

/// The coordinate of `through` on `axis`, and how far along the domain that is, from 0 to 1.
fn locate(snapshot: &Snapshot, through: Option<[f64; 2]>, axis: usize) -> Result<(f64, f64)> {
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
