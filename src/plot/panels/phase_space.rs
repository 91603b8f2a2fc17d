//! Pictures of f.

use std::rc::Rc;

use ndarray::{ArrayD, Axis as ArrayAxis};

use super::names::{self, VELOCITY_AXES};
use super::units::MARGINALS;
use super::view::View;
use crate::error::{Error, Result};
use crate::output::read::Snapshot;
use crate::plot::figure::{Axis, Chart, Colour, Map, Panel, Series};
use crate::plot::run::{Run, Space};
use crate::plot::section::{Divided, Lattice, Plane, Section};

impl View<'_> {
    /// In 1D, f over x and vx. Otherwise f in one cell, over vx and vy.
    pub(super) fn distributions(&self) -> Result<Vec<Panel>> {
        let each = |(index, run): (usize, &'_ Run)| {
            let own = self.snapshot(run).by_distribution().into_iter();
            own.map(|(species, snapshot)| (index, species.to_string(), snapshot))
                .collect::<Vec<_>>()
        };
        let all: Vec<_> = self.runs.iter().enumerate().flat_map(each).collect();
        if self.space() == Space::Homogeneous
            && !all.iter().all(|(.., snapshot)| snapshot.has("vy"))
        {
            let curve =
                |(number, (index, species, snapshot)): (usize, &(usize, String, Snapshot))| {
                    let curve = self.curve(
                        *index,
                        snapshot
                            .values("vx")?
                            .into_iter()
                            .zip(marginal(snapshot, [0], 1)?)
                            .collect(),
                    );
                    Ok(if species.is_empty() {
                        curve
                    } else {
                        Series {
                            label: names::joined(&[&curve.label, species]),
                            colour: Colour::Palette(number),
                            ..curve
                        }
                    })
                };
            let series = all.iter().enumerate().map(curve).collect::<Result<Vec<_>>>()?;
            let (vx, f) = (self.caption("vx"), self.in_unit("f", Some(MARGINALS[0])));
            return Ok(vec![Chart::new(Axis::linear(&vx), Axis::linear(&f), series).into()]);
        }
        all.iter()
            .map(|(index, species, snapshot)| {
                Ok(self.distribution(*index, species, snapshot)?.into())
            })
            .collect()
    }

    fn distribution(&self, index: usize, species: &str, snapshot: &Snapshot) -> Result<Map> {
        let run = &self.runs[index];
        let (axes, values, place) = match run.space {
            Space::Homogeneous => (["vx", "vy"], marginal(snapshot, [0], 2)?, String::new()),
            Space::Line => {
                (["x", "vx"], marginal(snapshot, 0..snapshot.cell_count(), 1)?, String::new())
            }
            Space::Plane | Space::Solid => {
                let mut point = [self.plane.slice.map_or(0.0, |(_, level)| level); 3];
                (point[self.plane.axes[0]], point[self.plane.axes[1]]) = self.through().into();
                let cell = self.sheets[index].section.cell_at(self.through());
                let cell = cell.unwrap_or_else(|| run.domain.nearest(snapshot.cell_count(), point));
                let centre = run.domain.centre(cell);
                let place: Vec<_> = (0..run.domain.dims)
                    .map(|axis| names::position(run, axis, centre[axis]))
                    .collect();
                (["vx", "vy"], marginal(snapshot, [cell], 2)?, format!(" at {}", place.join(", ")))
            }
        };
        let hidden = VELOCITY_AXES.iter().filter(|axis| snapshot.has(axis) && !axes.contains(axis));
        let title = match hidden.map(|axis| format!(" d{axis}")).collect::<String>() {
            differentials if differentials.is_empty() => "f".into(),
            differentials => format!("\u{222b} f{differentials}"),
        };
        let title =
            self.in_unit(&title, Some(MARGINALS[usize::from(run.space != Space::Line)])) + &place;
        let divided = |name: &str| match run.domain.axes() {
            Some([x]) if name == "x" => Ok(x.clone()),
            _ => velocities(snapshot, name)
                .map(|(nodes, weights)| Divided::new(nodes, |node| weights[node])),
        };
        let [across, up] = [divided(axes[0])?, divided(axes[1])?];
        if values.len() != across.centres.len() * up.centres.len() {
            return Err(Error::Failure(format!("{}: f does not fit its axes", run.label)));
        }
        let grid = Rc::new(Lattice::new(vec![across, up], Plane::XY));
        let title = names::joined(&[&self.label(run), species, &title]);
        let [across, up] = axes.map(|axis| self.caption(axis));
        let map = Map::new(
            title,
            [&across, &up],
            grid.extent(),
            grid.clone().smooth(values),
            grid.landmarks(),
        );
        Ok(Map { to_scale: run.space != Space::Line, ..map })
    }
}

/// The nodes of an axis such as `vx`, and their weights.
fn velocities(snapshot: &Snapshot, axis: &str) -> Result<(Vec<f64>, Vec<f64>)> {
    let Divided { centres, ends: [lower, upper], .. } = Divided::even(snapshot.values(axis)?);
    let even = || vec![(upper - lower) / centres.len() as f64; centres.len()];
    let weights = snapshot.graded_weights(axis)?.unwrap_or_else(even);
    Ok((centres, weights))
}

/// f in `cells`, one after another, integrated over all velocity axes but the first `kept`.
fn marginal(
    snapshot: &Snapshot,
    cells: impl IntoIterator<Item = usize>,
    kept: usize,
) -> Result<Vec<f64>> {
    let hidden = VELOCITY_AXES[kept..].iter().filter(|axis| snapshot.has(axis));
    let weights =
        hidden.map(|axis| Ok(velocities(snapshot, axis)?.1)).collect::<Result<Vec<_>>>()?;
    let mut values = Vec::new();
    snapshot.distributions(cells, |mut f: ArrayD<f64>| {
        for weights in weights.iter().take(f.ndim().saturating_sub(kept)) {
            f = f.map_axis(ArrayAxis(kept), |lane| {
                lane.iter().zip(weights).map(|(f, weight)| f * weight).sum()
            });
        }
        values.extend(f.iter());
    })?;
    Ok(values)
}
