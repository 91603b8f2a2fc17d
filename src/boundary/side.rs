//! A boundary while its keys are read.

use crate::keys::{Checked, Formula, Sampler, Table};
use crate::text::rounded;
use crate::velocity::VelocityGrid;

pub struct Side<'a, 'm> {
    /// Without keys if the boundary is given as a word.
    pub table: Table<'a>,
    /// Its number in the mesh.
    pub boundary: usize,
    pub sampler: Sampler<'m>,
    pub grid: &'m VelocityGrid,
}

impl Side<'_, '_> {
    /// Refuses a Maxwellian that the box cuts within three thermal speeds of its centre, or that has
    /// nodes more than two thermal speeds apart. Its temperature is then wrong by several per cent.
    pub fn check_grid_holds(&self, velocity: &[Formula], temperature: &Formula) -> Checked<()> {
        let (grid, at_rest) = (self.grid, Formula::constant(0.0));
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
                let thermal = temperature.sqrt();
                let (key, reason) = if speed.abs() + 3.0 * thermal > max {
                    let (max, ample) =
                        (rounded(max), rounded((speed.abs() + 5.0 * thermal).ceil()));
                    let key =
                        if 3.0 * thermal > grid.max()[axis] { "temperature" } else { "velocity" };
                    (key, format!("the box ends at {name} = {max}; raise velocity.max to {ample}"))
                } else if grid.spacing(axis) > 2.0 * thermal {
                    let (spacing, ample) =
                        (rounded(grid.spacing(axis)), rounded(2.0 * (max / thermal).ceil()));
                    (
                        "temperature",
                        format!(
                            "the nodes of {name} are {spacing} apart; raise velocity.points to {ample}"
                        ),
                    )
                } else {
                    continue;
                };
                let cause = format!(
                    "the velocity grid cannot hold the gas of {} (velocity {}, temperature {} at {}): {reason}",
                    self.table.path,
                    rounded(speed),
                    rounded(temperature),
                    self.sampler.describe(point, time)
                );
                return Err(self.table.fault_at(key, cause));
            }
        }
        Ok(())
    }
}
