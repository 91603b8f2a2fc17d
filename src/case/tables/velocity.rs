//! `[velocity]`.

use serde::Deserialize;

use crate::keys::{Checked, Entry, Key, Reader, Rule, Setting};
use crate::mesh::Mesh;
use crate::velocity::VelocityGrid;

/// Points an axis in 1V, 2V and 3V. The grid's own tables stay under 100 MB.
const MAX_POINTS: [usize; 3] = [1 << 16, 2048, 2048];

/// No machine holds this many values of f, and byte counts far above it still fit 64 bits.
const MAX_VALUES: f64 = 1e15;

#[derive(Deserialize)]
#[serde(rename = "velocity")]
pub struct VelocityKeys {
    dims: Key<usize>,
    points: Key<Vec<usize>>,
    max: Key<Vec<f64>>,
}

pub fn read_grid(reader: &mut Reader, mesh: &Mesh) -> Checked<VelocityGrid> {
    let (_, keys): (_, VelocityKeys) = reader.section()?;
    let dims = reader.require(&keys.dims, "2")?.count(1, 3)?;
    if dims < mesh.dims() {
        let cause = match mesh.dims() {
            2 => "a 2D domain needs velocity.dims = 2 or 3, so that molecules can move along y",
            _ => "a 3D domain needs velocity.dims = 3, so that molecules can move along z",
        };
        return Err(reader.fault_at(&keys.dims, cause));
    }
    let points = reader.per_velocity_axis(&reader.require(&keys.points, "32")?, dims)?;
    let points = points
        .iter()
        .map(|entry| even_count(entry, MAX_POINTS[dims - 1]))
        .collect::<Checked<Vec<_>>>()?;

    let max = reader.require(&keys.max, "6")?;
    max.check_commas()?;
    let max = reader.per_velocity_axis(&max, dims)?;
    let max = max.iter().map(|entry| entry.real(Rule::POSITIVE)).collect::<Checked<Vec<_>>>()?;

    let values: f64 = mesh.shape().iter().chain(&points).map(|&count| count as f64).product();
    if values > MAX_VALUES {
        let cause = format!(
            "one copy of f would need {:.1e} GB of memory: lower domain.cells or velocity.points",
            values * 8e-9
        );
        return Err(reader.root.table("domain")?.fault_at("cells", cause));
    }
    reader.set(&keys.dims, dims);
    reader.set(&keys.points, Setting::per_axis(&points));
    reader.set(&keys.max, Setting::per_axis(&max));
    Ok(VelocityGrid::new(&points, &max))
}

fn even_count(entry: &Entry, most: usize) -> Checked<usize> {
    match entry.count(4, most)? {
        count if count % 2 == 0 => Ok(count),
        odd => {
            Err(entry.fault(format!("must be even, but is {odd}: use {} or {}", odd - 1, odd + 1)))
        }
    }
}
