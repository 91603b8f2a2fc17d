//! `[domain]` and `[velocity]`.

use super::Reader;
use crate::case::entry::{Entry, Rule};
use crate::case::fault::{Checked, rounded};
use crate::case::resolved::Setting;
use crate::space::Mesh;
use crate::velocity::VelocityGrid;

/// The cells along one axis fit the 32-bit counts of MPI.
const MAX_CELLS: usize = i32::MAX as usize;

/// Points an axis in 1V, 2V and 3V. The grid's own tables stay under 100 MB.
const MAX_POINTS: [usize; 3] = [1 << 16, 2048, 2048];

/// No machine holds this many values of f, and byte counts far above it still fit 64 bits.
const MAX_VALUES: f64 = 1e15;

impl Reader<'_> {
    pub(super) fn mesh(&mut self) -> Checked<Mesh> {
        let table = self.root.table("domain")?;
        let axes: Vec<_> =
            [Some(table.require("x", "[0, 1]")?), table.get("y")].into_iter().flatten().collect();
        let mut mesh = Mesh { dims: axes.len(), cells: [1; 2], extent: [[0.0, 1.0]; 2] };

        let cells = table.require("cells", "100")?;
        let counts = cells.items().unwrap_or_else(|| vec![cells.clone(); mesh.dims]);
        if counts.len() != mesh.dims {
            return Err(cells.wrong_type(match mesh.dims {
                1 => "one number in 1D (domain.y makes a case 2D)",
                _ => "one number or a list of 2",
            }));
        }
        for (axis, entry) in axes.iter().enumerate() {
            mesh.extent[axis] = interval(entry)?;
            mesh.cells[axis] = counts[axis].count(1, MAX_CELLS)?;
            let [lower, upper] = mesh.extent[axis];
            let spacing = mesh.spacing(axis);
            if !spacing.is_normal() || spacing < 4.0 * f64::EPSILON * lower.abs().max(upper.abs()) {
                let spacing = rounded(spacing);
                return Err(
                    entry.fault(format!("gives cells of width {spacing}, beyond double precision"))
                );
            }
            self.record.push(&entry.path, Setting::list(&mesh.extent[axis]));
        }
        let setting =
            if mesh.dims == 1 { mesh.cells[0].into() } else { Setting::list(&mesh.cells) };
        self.record.push(cells.path, setting);
        Ok(mesh)
    }

    pub(super) fn velocity_grid(&mut self, mesh: &Mesh) -> Checked<VelocityGrid> {
        let table = self.root.table("velocity")?;
        let dims = table.require("dims", "2")?.count(1, 3)?;
        if dims < mesh.dims {
            let cause =
                "a 2D domain needs velocity.dims = 2 or 3, so that molecules can move along y";
            return Err(table.fault_at("dims", cause));
        }
        let points = self.per_velocity_axis(&table.require("points", "32")?, dims)?;
        let points = points.iter().map(|entry| even_count(entry, MAX_POINTS[dims - 1]));
        let points = points.collect::<Checked<Vec<_>>>()?;

        let max = table.require("max", "6")?;
        max.check_commas()?;
        let max = self.per_velocity_axis(&max, dims)?;
        let max =
            max.iter().map(|entry| entry.real(Rule::POSITIVE)).collect::<Checked<Vec<_>>>()?;

        let values: f64 = mesh.cells.iter().chain(&points).map(|&count| count as f64).product();
        if values > MAX_VALUES {
            let cause = format!(
                "one copy of f would need {:.1e} GB of memory: lower domain.cells or velocity.points",
                values * 8e-9
            );
            return Err(self.root.table("domain")?.fault_at("cells", cause));
        }
        self.record.push("velocity.dims", dims);
        self.record.push("velocity.points", Setting::per_axis(&points));
        self.record.push("velocity.max", Setting::per_axis(&max));
        Ok(VelocityGrid::new(&points, &max))
    }
}

fn interval(entry: &Entry) -> Checked<[f64; 2]> {
    entry.check_commas()?;
    let Some([lower, upper]) = &entry.items().and_then(|items| <[_; 2]>::try_from(items).ok())
    else {
        return Err(entry.wrong_type("a list of two ends, such as [0, 1]"));
    };
    let [lower, upper] = [lower.real(Rule::FINITE)?, upper.real(Rule::FINITE)?];
    if lower >= upper {
        let (lower, upper) = (rounded(lower), rounded(upper));
        return Err(entry.fault(format!("must go from lower to higher, but is [{lower}, {upper}]")));
    }
    Ok([lower, upper])
}

fn even_count(entry: &Entry, most: usize) -> Checked<usize> {
    match entry.count(4, most)? {
        count if count % 2 == 0 => Ok(count),
        odd => {
            Err(entry.fault(format!("must be even, but is {odd}: use {} or {}", odd - 1, odd + 1)))
        }
    }
}
