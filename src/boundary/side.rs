//! A boundary while its keys are read.

use std::cell::OnceCell;

use crate::keys::{Checked, Formula, Sampler, Table, Units};
use crate::text::rounded;
use crate::velocity::VelocityGrid;

pub struct Side<'a, 'm> {
    /// Without keys if the boundary is given as a word.
    pub table: Table<'a>,
    /// Its number in the mesh.
    pub boundary: usize,
    pub sampler: Sampler<'m>,
    /// Of the velocity.
    pub dims: usize,
    /// The velocity and the temperature of the gas that it sends in.
    pub sent: OnceCell<(Vec<Formula>, Formula)>,
}

impl Side<'_, '_> {
    /// Names a Maxwellian that the velocity grid has to hold.
    pub fn sends_in(&self, velocity: &[Formula], temperature: &Formula) {
        self.sent.get_or_init(|| (velocity.to_vec(), temperature.clone()));
    }

    /// Of all its faces.
    pub fn area(&self) -> f64 {
        self.sampler.mesh.boundary_faces(self.boundary).map(|face| face.area).sum()
    }

    /// Refuses a Maxwellian that the box cuts within three thermal speeds of its centre, or that has
    /// nodes more than two thermal speeds apart. Its temperature is then wrong by several per cent.
    pub fn check_grid_holds(&self, grid: &VelocityGrid, units: Units) -> Checked<()> {
        let Some((velocity, temperature)) = self.sent.get() else { return Ok(()) };
        let at_rest = Formula::constant(0.0);
        for axis in 0..grid.dims() {
            let (name, max, component) = (
                ["vx", "vy", "vz"][axis],
                grid.max()[axis],
                velocity.get(axis).unwrap_or(&at_rest),
            );
            for (place, time) in self.sampler.samples([component, temperature]) {
                let point = self.sampler.point(place);
                let (speed, temperature) =
                    (component.at_time(point, time), temperature.at_time(point, time));
                let (thermal, mut moving) = (temperature.sqrt(), [0.0; 3]);
                velocity
                    .iter()
                    .zip(&mut moving)
                    .for_each(|(part, u)| *u = part.at_time(point, time));
                let (key, reason) = if speed.abs() + 3.0 * thermal > max {
                    let (max, ample) =
                        (rounded(max), rounded((speed.abs() + 5.0 * thermal).ceil()));
                    let key =
                        if 3.0 * thermal > grid.max()[axis] { "temperature" } else { "velocity" };
                    (key, format!("the box ends at {name} = {max}; raise velocity.max to {ample}"))
                } else if grid.gap(axis, moving, thermal) > 2.0 * thermal {
                    let (spacing, ample) = (
                        rounded(grid.gap(axis, moving, thermal)),
                        rounded(
                            2.0 * (max / thermal).ceil() * (1.0 + f64::from(grid.is_graded(axis))),
                        ),
                    );
                    (
                        "temperature",
                        format!(
                            "the nodes of {name} are {spacing} apart; raise velocity.points to \
                             {ample}"
                        ),
                    )
                } else {
                    continue;
                };
                let cause = format!(
                    "the velocity grid cannot hold the gas of {} (velocity {}, temperature {} at \
                     {}): {reason}",
                    self.table.path,
                    rounded(speed) + &units.suffix("velocity"),
                    rounded(units.degrees(temperature)) + &units.suffix("temperature"),
                    self.sampler.describe(point, time)
                );
                return Err(self.table.fault_at(key, cause));
            }
        }
        Ok(())
    }
}
