//! Pressure, shear and heat flux along a wall.

use super::names;
use super::view::View;
use crate::error::Result;
use crate::plot::figure::{Axis, Chart};
use crate::plot::section::Trace;

impl View<'_> {
    /// The names of the walls that the plane meets in any run.
    pub fn walls(&self) -> Vec<&str> {
        let walls = self.sheets.iter().flat_map(|sheet| &sheet.walls);
        let mut names: Vec<_> = walls.map(|wall| wall.0).collect();
        names.sort();
        names.dedup();
        names
    }

    /// The wall of this name in the run `index`, if its snapshot has the loads.
    fn trace(&self, index: usize, wall: &str) -> Option<&Trace> {
        let is_held = self.snapshot(&self.runs[index]).walls.iter().any(|name| name == wall);
        self.sheets[index].walls.iter().find(|it| it.0 == wall && is_held).map(|it| &it.1)
    }

    /// `shear` is the part of that force which points along the line.
    pub(super) fn load(&self, wall: &str, load: &str) -> Result<Chart> {
        let mut series = Vec::new();
        for (index, run) in self.runs.iter().enumerate() {
            let Some(trace) = self.trace(index, wall) else { continue };
            let parts = match load {
                "shear" => self.axes().map(|axis| format!("shear_{axis}")).into(),
                "shear_z" if !self.snapshot(run).has("velocity_z") => continue,
                _ => vec![load.to_string()],
            };
            let parts = parts.iter().map(|part| self.snapshot(run).load(wall, part));
            let parts = parts.collect::<Result<Vec<_>>>()?;
            let mut points = Vec::new();
            for piece in &trace.pieces {
                points.extend(piece.iter().map(|stop| match &parts[..] {
                    [x, y] => (
                        stop.distance,
                        x[stop.face] * stop.tangent[0] + y[stop.face] * stop.tangent[1],
                    ),
                    _ => (stop.distance, parts[0][stop.face]),
                }));
                points.push((f64::NAN, f64::NAN));
            }
            series.push(self.curve(index, points));
        }
        let along = match (0..self.runs.len()).find_map(|index| self.trace(index, wall)) {
            Some(Trace { axis: Some(axis), .. }) => self.axes()[*axis].to_string(),
            Some(Trace { start, .. }) => {
                let [x, y] = start.map(|it| names::coordinate(&self.runs[0], it));
                format!("distance from ({x}, {y})")
            }
            None => "distance".into(),
        };
        let label = self.in_unit_of(&format!("{} on {wall}", names::label(load)), load);
        Ok(Chart::new(Axis::linear(&self.in_unit_of(&along, "x")), Axis::linear(&label), series))
    }
}
