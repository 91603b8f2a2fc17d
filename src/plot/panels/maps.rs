//! Colour maps of 2D fields, and pictures of f.

use ndarray::{Array2, ArrayD, Axis as ArrayAxis, Zip};

use super::names;
use super::view::{View, extent, locate};
use crate::error::{Error, Result};
use crate::output::read::Snapshot;
use crate::plot::figure::{Axis, Chart, Flow, Map, Panel, interpolate};
use crate::plot::run::{Run, Space};

impl View<'_> {
    /// A map for each run. A vector gives its length in the plane, under streamlines or arrows.
    pub(super) fn maps(&self, name: &str) -> Result<Vec<Panel>> {
        let mut panels = Vec::new();
        for run in self.runs {
            let snapshot = self.snapshot(run);
            let (values, flow) = if names::VECTORS.contains(&name) {
                let component = |axis| snapshot.field(&format!("{name}_{axis}"));
                let components = [component("x")?, component("y")?];
                let length =
                    Zip::from(&components[0]).and(&components[1]).map_collect(|x, y| x.hypot(*y));
                let vector =
                    move |place| components.each_ref().map(|part| interpolate(part, place));
                (length, Some(Flow { vector: Box::new(vector), arrows: self.arrows }))
            } else if snapshot.has(name) {
                (snapshot.field(name)?, None)
            } else {
                continue;
            };
            panels.push(
                Map { flow, ..self.map(run, &names::label(name), ["x", "y"], values)? }.into(),
            );
        }
        Ok(panels)
    }

    /// In 1D, f over x and vx. Otherwise f in one cell, over vx and vy.
    pub(super) fn distributions(&self) -> Result<Vec<Panel>> {
        if self.space() == Space::Homogeneous && !self.runs.iter().all(|run| run.last().has("vy")) {
            let series = self.overlay("distribution", |run| {
                let snapshot = self.snapshot(run);
                Ok(snapshot
                    .values("vx")?
                    .into_iter()
                    .zip(marginal(snapshot, [[0, 0]], 1)?)
                    .collect())
            })?;
            return Ok(vec![Chart::new(Axis::linear("vx"), Axis::linear("f"), series).into()]);
        }
        let runs = self.runs.iter().filter(|run| self.snapshot(run).has("distribution"));
        runs.map(|run| Ok(self.distribution(run)?.into())).collect()
    }

    fn distribution(&self, run: &Run) -> Result<Map> {
        let snapshot = self.snapshot(run);
        let (axes, values, place) = match run.space {
            Space::Homogeneous => (["vx", "vy"], marginal(snapshot, [[0, 0]], 2)?, String::new()),
            Space::Line => {
                let cells = (0..snapshot.values("x")?.len()).map(|cell| [cell, 0]);
                (["x", "vx"], marginal(snapshot, cells, 1)?, String::new())
            }
            Space::Plane => {
                let nearest_cell = |axis: usize| -> Result<_> {
                    let centres = snapshot.values(names::COORDINATES[axis])?;
                    let position = locate(snapshot, self.through, axis)?.1 * centres.len() as f64;
                    let cell = (position as usize).min(centres.len() - 1);
                    Ok((cell, names::position(axis, centres[cell])))
                };
                let ((column, x), (row, y)) = (nearest_cell(0)?, nearest_cell(1)?);
                (["vx", "vy"], marginal(snapshot, [[column, row]], 2)?, format!(" at {x}, {y}"))
            }
        };
        let hidden =
            ["vy", "vz"].into_iter().filter(|axis| snapshot.has(axis) && !axes.contains(axis));
        let title = match hidden.map(|axis| format!(" d{axis}")).collect::<String>() {
            differentials if differentials.is_empty() => format!("f{place}"),
            differentials => format!("\u{222b} f{differentials}{place}"),
        };
        let shape = (snapshot.values(axes[0])?.len(), snapshot.values(axes[1])?.len());
        let values = Array2::from_shape_vec(shape, values)
            .map_err(|_| Error::Failure(format!("{}: f does not fit its axes", run.label)))?;
        self.map(run, &title, axes, values)
    }

    fn map(&self, run: &Run, title: &str, axes: [&str; 2], values: Array2<f64>) -> Result<Map> {
        let snapshot = self.snapshot(run);
        Ok(Map {
            title: names::joined(&[&self.label(run), title]),
            labels: axes.map(String::from),
            extent: [extent(&snapshot.values(axes[0])?), extent(&snapshot.values(axes[1])?)],
            to_scale: axes != ["x", "vx"],
            values,
            flow: None,
        })
    }
}

/// f in `cells`, one after another, integrated over all velocity axes but the first `kept`.
fn marginal(
    snapshot: &Snapshot,
    cells: impl IntoIterator<Item = [usize; 2]>,
    kept: usize,
) -> Result<Vec<f64>> {
    let mut weight = 1.0;
    for axis in names::COORDINATES[2 + kept..].iter().filter(|axis| snapshot.has(axis)) {
        let nodes = snapshot.values(axis)?;
        let [lower, upper] = extent(&nodes);
        weight *= (upper - lower) / nodes.len() as f64;
    }
    let mut values = Vec::new();
    snapshot.distributions(cells, |mut f: ArrayD<f64>| {
        while f.ndim() > kept {
            f = f.sum_axis(ArrayAxis(kept));
        }
        values.extend(f.iter().map(|sum| sum * weight));
    })?;
    Ok(values)
}
