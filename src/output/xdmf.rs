//! solution.xdmf: the snapshots of a 2D run as a time series for ParaView and VisIt.
//!
//! Readers differ on which axis of an array is x. The mesh is therefore given as curvilinear, with
//! the position of every corner, which leaves them no choice.

use std::fmt::Write;

use super::Folder;
use super::container::{Container, create_dataset};
use super::snapshot::field_names;
use crate::error::Result;
use crate::parallel::World;
use crate::scheme::Problem;

const MESH_FILE: &str = "xdmf_mesh.h5";

/// Lives on the root.
pub struct Series {
    cells: [usize; 2],
    fields: Vec<String>,
    grids: String,
}

impl Series {
    /// Writes the mesh, and takes up those of the first `count` snapshots that are there.
    pub fn start(folder: &Folder, problem: &Problem, count: usize) -> Result<Self> {
        let (mesh, path) = (&problem.mesh, folder.join(MESH_FILE));
        let describe = |file: &hdf5::File| {
            let corners = ndarray::Array3::from_shape_fn(
                [mesh.cells[0] + 1, mesh.cells[1] + 1, 3],
                |(x, y, axis)| match axis {
                    2 => 0.0,
                    _ => mesh.coordinate(axis, [x, y][axis] as f64),
                },
            );
            create_dataset::<f64>(file, "corners", corners.shape())?.write(&corners)
        };
        Container { world: World::ALONE, hints: &[], path: &path, checked_records: false }.write(
            describe,
            &[],
            || Ok(()),
        )?;
        let mut series =
            Self { cells: mesh.cells, fields: field_names(problem), grids: String::new() };
        for number in 0..count {
            if let Ok(time) = hdf5::File::open(folder.snapshot(number))
                .and_then(|file| file.attr("time")?.read_scalar())
            {
                series.describe(number, time);
            }
        }
        series.write(folder)?;
        Ok(series)
    }

    pub fn add(&mut self, folder: &Folder, number: usize, time: f64) -> Result<()> {
        self.describe(number, time);
        self.write(folder)
    }

    fn describe(&mut self, number: usize, time: f64) {
        let ([x, y], file) = (self.cells, Folder::snapshot_name(number));
        let item = |shape: String, source: String| {
            format!(
                r#"<DataItem Dimensions="{shape}" NumberType="Float" Precision="8" Format="HDF">{source}</DataItem>"#
            )
        };
        let corners = item(format!("{} {} 3", x + 1, y + 1), format!("{MESH_FILE}:/corners"));
        let _ = writeln!(self.grids, r#"   <Grid Name="mesh" GridType="Uniform">"#);
        let _ = writeln!(self.grids, r#"    <Time Value="{time:?}"/>"#);
        let _ = writeln!(
            self.grids,
            r#"    <Topology TopologyType="2DSMesh" Dimensions="{} {}"/>"#,
            x + 1,
            y + 1
        );
        let _ = writeln!(self.grids, r#"    <Geometry GeometryType="XYZ">{corners}</Geometry>"#);
        for name in &self.fields {
            let values = item(format!("{x} {y}"), format!("{file}:/{name}"));
            let _ = writeln!(
                self.grids,
                r#"    <Attribute Name="{name}" AttributeType="Scalar" Center="Cell">{values}</Attribute>"#
            );
        }
        self.grids.push_str("   </Grid>\n");
    }

    fn write(&self, folder: &Folder) -> Result<()> {
        let head = "<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n <Domain>\n";
        let series = r#"<Grid Name="solution" GridType="Collection" CollectionType="Temporal">"#;
        folder.write_text(
            "solution.xdmf",
            &format!("{head}  {series}\n{}  </Grid>\n </Domain>\n</Xdmf>\n", self.grids),
        )
    }
}
