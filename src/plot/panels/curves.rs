//! Profiles, cuts and histories.

use super::names::{self, ROTATIONAL};
use super::view::View;
use crate::error::Result;
use crate::output::read::Snapshot;
use crate::plot::figure::{Axis, Chart, Colour, Series, Style};
use crate::plot::run::{Run, Space};

/// How many times of one run a profile shows.
const MAX_TIMES: usize = 6;

/// The least height of a conservation plot. On a finer scale the last bit of a total fills it.
const ROUND_OFF: f64 = 1e-14;

impl View<'_> {
    /// Of two runs, the second is in points: the two often lie on top of each other.
    fn style(&self, index: usize) -> Style {
        let usual = if self.runs.len() == 2 && index == 1 { Style::Points } else { Style::Line };
        *self.choices.styles.get(index).or(self.choices.styles.last()).unwrap_or(&usual)
    }

    /// That of the run `index`, at the time of the picture.
    pub(super) fn curve(&self, index: usize, points: Vec<(f64, f64)>) -> Series {
        let label = self.label(&self.runs[index]);
        Series::new(&label, self.style(index), points).coloured(Colour::Palette(index))
    }

    /// A series for each run that has the dataset.
    pub(super) fn overlay(
        &self,
        name: &str,
        points: impl Fn(usize, &Run) -> Result<Vec<(f64, f64)>>,
    ) -> Result<Vec<Series>> {
        let runs = self.runs.iter().enumerate().filter(|(_, run)| self.snapshot(run).has(name));
        runs.map(|(index, run)| Ok(self.curve(index, points(index, run)?))).collect()
    }

    pub(super) fn profile(&self, name: &str) -> Result<Chart> {
        let along_x = |snapshot: &Snapshot, name: &str| -> Result<Vec<_>> {
            Ok(snapshot.values("x")?.into_iter().zip(snapshot.values(name)?).collect())
        };
        let first = &self.runs[0];
        let mut series = Vec::new();
        if self.shows_evolution() && name != "knudsen" {
            let snapshots = first.spread(MAX_TIMES);
            for (index, snapshot) in snapshots.iter().enumerate().filter(|(_, it)| it.has(name)) {
                let shade = 1.0
                    - (snapshots.len() - 1 - index) as f64 / (snapshots.len() - 1).max(1) as f64;
                let curve = Series::new(
                    &names::moment(first, snapshot),
                    self.style(0),
                    along_x(snapshot, name)?,
                );
                series.push(curve.coloured(Colour::Shade(shade)));
            }
        } else {
            series = self.overlay(name, |_, run| along_x(self.snapshot(run), name))?;
            // Without `conserve`, the density of f is not the conserved one.
            if self.runs.len() == 1 && name == "density" && self.has_dataset("density_mf") {
                series[0].label = "ME".into();
                let of_f = along_x(self.snapshot(first), "density_mf")?;
                series.push(Series::new("Mf", Style::Points, of_f).coloured(Colour::Palette(1)));
            }
        }
        Ok(Chart::new(Axis::linear(&self.caption("x")), self.vertical(name), series))
    }

    /// A curve for each species of the first run, at its last time along a line.
    pub(super) fn by_species(&self, name: &str) -> Result<Chart> {
        let chart = |name: &str| {
            if self.space() == Space::Line { self.profile(name) } else { self.relaxation(name) }
        };
        let (mut all, mut series) = (chart(name)?, Vec::new());
        for (number, species) in self.runs[0].last().species().enumerate() {
            let mut own = chart(&format!("{name}_{species}"))?.series;
            if self.shows_evolution() {
                own.drain(..own.len().saturating_sub(1));
            }
            series.extend(own.into_iter().map(|own| Series {
                label: names::joined(&[species, &own.label]),
                colour: Colour::Palette(number),
                ..own
            }));
        }
        all.series = series;
        Ok(all)
    }

    /// A field along the line through the chosen point that is parallel to the maps' `axis`.
    pub(super) fn cut(&self, name: &str, axis: usize) -> Result<Chart> {
        let level = self.through()[1 - axis];
        let [lower, upper] =
            self.choices.window.map_or([f64::MIN, f64::MAX], |window| window[axis]);
        let series = self.overlay(name, |index, run| {
            let section = &self.sheets[index].section;
            let field = self.field(section, self.snapshot(run).field(name)?);
            let stations = section.stations(axis, level).into_iter();
            let shown = stations.filter(|place| (lower..=upper).contains(&place[axis]));
            Ok(shown.map(|place| (place[axis], field(place).unwrap_or(f64::NAN))).collect())
        })?;
        let across = names::position(&self.runs[0], self.plane.axes[1 - axis], level);
        let label = format!("{}, at {across}", self.caption(self.axes()[axis]));
        Ok(Chart::new(Axis::linear(&label), self.vertical(name), series))
    }

    /// The one cell of a homogeneous run, from snapshot to snapshot.
    pub(super) fn relaxation(&self, name: &str) -> Result<Chart> {
        let series = self.overlay(name, |_, run| {
            let point = |snapshot: &Snapshot| {
                Ok((run.clock(snapshot), snapshot.values(name)?.iter().sum()))
            };
            run.snapshots.iter().map(point).collect()
        })?;
        Ok(Chart::new(self.clock(|_| true), self.vertical(name), series))
    }

    /// The horizontal axis for the runs that are `shown`.
    fn clock(&self, shown: impl Fn(&Run) -> bool) -> Axis {
        let has = |steady| self.runs.iter().any(|run| shown(run) && run.is_steady() == steady);
        Axis::linear(&match (has(false), has(true)) {
            (true, true) => self.caption("time") + ", or iteration",
            (false, true) => "iteration".into(),
            _ => self.caption("time"),
        })
    }

    pub(super) fn history(&self, name: &str) -> Result<Chart> {
        let mut series = Vec::new();
        for (index, run) in self.runs.iter().enumerate().filter(|(_, run)| run.records(name)) {
            let style =
                if self.style(index) == Style::Points { Style::Dashed } else { self.style(index) };
            let curve = Series::new(self.name_of(run), style, run.record(name)?);
            series.push(curve.coloured(Colour::Palette(index)));
        }
        Ok(Chart::new(self.clock(|run| run.records(name)), self.vertical(name), series))
    }

    /// How far a total has moved from its first value, by the moment equations and by f, less
    /// what was supplied from outside.
    pub(super) fn conservation(&self, total: &str) -> Result<Chart> {
        let (mut is_open, round_off) = (false, ROUND_OFF * self.runs[0].size_of_total(total)?);
        let mut series = Vec::new();
        for (index, run) in self.runs.iter().enumerate() {
            let supplied = run.record(&format!("{total}_supplied"))?;
            is_open |= supplied.iter().any(|point| point.1.abs() > round_off);
            for (ending, style) in [("ME", Style::Line), ("Mf", Style::Dashed)] {
                let record = run.record(&format!("{total}_{}", ending.to_lowercase()))?;
                let Some(&(_, start)) = record.iter().find(|point| point.1.is_finite()) else {
                    continue;
                };
                let change = record.iter().enumerate().map(|(row, &(time, value))| {
                    (time, value - start - supplied.get(row).map_or(0.0, |point| point.1))
                });
                let label = names::joined(&[self.name_of(run), ending]);
                let colour = if self.runs.len() == 1 { series.len() } else { index };
                series.push(Series::new(&label, style, change).coloured(Colour::Palette(colour)));
            }
        }
        let less = if is_open { " less supply" } else { "" };
        let mut change = Axis::linear(
            &self.in_unit_of(&format!("change of {}{less}", names::label(total)), total),
        );
        change.reaches = vec![-round_off, round_off];
        Ok(Chart::new(self.clock(|_| true), change, series))
    }

    fn name_of<'a>(&self, run: &'a Run) -> &'a str {
        if self.runs.len() == 1 { "" } else { &run.label }
    }

    fn vertical(&self, name: &str) -> Axis {
        Axis::new(&self.caption(name), ["knudsen", "field_energy", "residual"].contains(&name))
    }

    /// The `chart` of a dataset. That of the temperature also has the one of rotation, dashed.
    pub(super) fn with_rotation(
        &self,
        name: &str,
        chart: impl Fn(&str) -> Result<Chart>,
    ) -> Result<Chart> {
        let mut both = chart(name)?;
        if name != "temperature" || !self.has_dataset(ROTATIONAL) {
            return Ok(both);
        }
        let mut rotation = chart(ROTATIONAL)?.series;
        if self.shows_evolution() {
            rotation.drain(..rotation.len().saturating_sub(1));
        } else {
            both.series
                .iter_mut()
                .for_each(|it| it.label = names::joined(&[&it.label, "translation"]));
        }
        both.series.extend(rotation.into_iter().map(|series| Series {
            label: names::joined(&[&series.label, "rotation"]),
            style: Style::Dashed,
            colour: if self.runs.len() == 1 { Colour::Palette(1) } else { series.colour },
            ..series
        }));
        Ok(both)
    }
}
