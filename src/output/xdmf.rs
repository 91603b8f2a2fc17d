//! solution.xdmf and surface.xdmf: the snapshots as time series for ParaView and VisIt.
//!
//! Readers differ on which axis of an array is x. A box is therefore given with the position of
//! every corner, which leaves them no choice.

use std::fmt::Write;

use super::container::{Container, create_dataset};
use super::fields::field_names;
use super::folder::Folder;
use super::surface::{groups, load_names};
use crate::equation::Problem;
use crate::error::Result;
use crate::mesh::{Cartesian, Mesh, Shape, Unstructured};
use crate::parallel::{World, flatten, unflatten};

pub const MESH_FILE: &str = "xdmf_mesh.h5";

/// A set of cells or faces, and the datasets of a snapshot that belong to them.
struct Grid {
    name: String,
    /// The XML of its topology and geometry.
    shape: String,
    /// Of each of its datasets.
    dimensions: String,
    /// Where they are in a snapshot.
    prefix: String,
    fields: Vec<String>,
}

/// One XDMF file.
struct Collection {
    name: &'static str,
    grids: Vec<Grid>,
    times: String,
}

/// Lives on the root.
pub struct Series(Vec<Collection>);

fn item(dimensions: &str, kind: &str, source: &str) -> String {
    let source = source.replace('&', "&amp;").replace('<', "&lt;");
    format!(
        r#"<DataItem Dimensions="{dimensions}" NumberType="{kind}" Precision="8" Format="HDF">{source}</DataItem>"#
    )
}

fn spaced(counts: &[usize]) -> String {
    counts.iter().map(usize::to_string).collect::<Vec<_>>().join(" ")
}

/// Stores the points, and gives the XML that refers to them.
fn geometry(
    file: &hdf5::File,
    name: &str,
    shape: &[usize],
    points: &[[f64; 3]],
) -> hdf5::Result<String> {
    let shape = [shape, &[3]].concat();
    create_dataset::<f64>(file, name, &shape)?.write_raw(points.as_flattened())?;
    Ok(format!(
        r#"<Geometry GeometryType="XYZ">{}</Geometry>"#,
        item(&spaced(&shape), "Float", &format!("{MESH_FILE}:/{name}"))
    ))
}

/// The same for `count` elements, each as XDMF's code for its shape and then its corners.
fn topology(file: &hdf5::File, name: &str, count: usize, elements: &[i64]) -> hdf5::Result<String> {
    create_dataset::<i64>(file, name, &[elements.len()])?.write_raw(elements)?;
    let data = item(&elements.len().to_string(), "Int", &format!("{MESH_FILE}:/{name}"));
    Ok(format!(r#"<Topology TopologyType="Mixed" NumberOfElements="{count}">{data}</Topology>"#))
}

fn store_box(file: &hdf5::File, mesh: &Cartesian) -> hdf5::Result<String> {
    let shape = [0, 1, 2].map(|axis| mesh.cells[axis] + usize::from(axis < mesh.dims));
    let corner = |number: usize| {
        let site = unflatten(shape, number);
        [0, 1, 2].map(|axis| mesh.coordinate(axis, site[axis], 0.0))
    };
    let corners: Vec<_> = (0..shape.iter().product()).map(corner).collect();
    if mesh.dims == 2 {
        let grid =
            format!(r#"<Topology TopologyType="2DSMesh" Dimensions="{}"/>"#, spaced(&shape[..2]));
        return Ok(grid + &geometry(file, "corners", &shape[..2], &corners)?);
    }
    // With z as its fastest axis, a structured grid would be left-handed, and its volumes negative.
    let (count, mut elements) = (mesh.cells.iter().product(), Vec::new());
    for [i, j, k] in (0..count).map(|cell| mesh.site(cell)) {
        elements.push(9);
        for k in [k, k + 1] {
            let ring = [[i, j, k], [i + 1, j, k], [i + 1, j + 1, k], [i, j + 1, k]];
            elements.extend(ring.map(|site| flatten(shape, site) as i64));
        }
    }
    Ok(topology(file, "cells", count, &elements)?
        + &geometry(file, "points", &[corners.len()], &corners)?)
}

fn store_cells(file: &hdf5::File, mesh: &Unstructured) -> hdf5::Result<String> {
    let mut cells: Vec<usize> = (0..mesh.cell_count()).collect();
    cells.sort_by_key(|&cell| mesh.file_order()[cell]);
    let mut elements = Vec::new();
    for cell in cells {
        let (code, order): (i64, &[usize]) = match mesh.shape(cell) {
            Shape::Triangle => (4, &[0, 1, 2]),
            Shape::Quadrilateral => (5, &[0, 1, 2, 3]),
            Shape::Tetrahedron => (6, &[0, 1, 2, 3]),
            Shape::Pyramid => (7, &[0, 1, 2, 3, 4]),
            // Releases of VTK differ on which way round a wedge goes, so that it has a negative
            // volume in some. They agree on a hexahedron with two edges of no length.
            Shape::Prism => (9, &[0, 1, 2, 2, 3, 4, 5, 5]),
            Shape::Hexahedron => (9, &[0, 1, 2, 3, 4, 5, 6, 7]),
        };
        elements.push(code);
        elements.extend(order.iter().map(|&corner| i64::from(mesh.corners(cell)[corner])));
    }
    Ok(topology(file, "cells", mesh.cell_count(), &elements)?
        + &geometry(file, "points", &[mesh.points().len()], mesh.points())?)
}

fn store_wall(
    file: &hdf5::File,
    mesh: &Mesh,
    boundary: usize,
    group: &str,
) -> hdf5::Result<String> {
    let (mut points, mut elements, count) = (Vec::new(), Vec::new(), mesh.boundary_len(boundary));
    for (cell, index) in (0..count).map(|place| mesh.boundary_cell(boundary, place)) {
        let outline = mesh.outline(cell, index);
        // A line has the number of its points after its code.
        elements.extend_from_slice([&[2, 2][..], &[4], &[5]][outline.len() - 2]);
        elements.extend((points.len() as i64..).take(outline.len()));
        points.extend(outline);
    }
    let names = ["faces", "points"].map(|part| format!("{group}/{part}"));
    Ok(topology(file, &names[0], count, &elements)?
        + &geometry(file, &names[1], &[points.len()], &points)?)
}

impl Series {
    /// Writes the mesh, and takes up those of the first `count` snapshots that are there.
    pub fn start(folder: &Folder, problem: &Problem, count: usize) -> Result<Self> {
        let (mesh, path, mut series) = (&problem.mesh, folder.join(MESH_FILE), Self(Vec::new()));
        let describe = |file: &hdf5::File| {
            let shape = match mesh {
                Mesh::Box(mesh) => store_box(file, mesh),
                Mesh::Unstructured(mesh) => store_cells(file, mesh),
            }?;
            let dimensions = spaced(&mesh.shape()[..mesh.array_axes()]);
            let cells = Grid {
                name: "mesh".into(),
                shape,
                dimensions,
                prefix: String::new(),
                fields: field_names(problem),
            };
            series.0.push(Collection {
                name: "solution",
                grids: vec![cells],
                times: String::new(),
            });
            let walls = groups(problem).into_iter().map(|(boundary, group)| {
                Ok(Grid {
                    name: mesh.boundary_names()[boundary].replace(['&', '<', '"'], "_"),
                    shape: store_wall(file, mesh, boundary, &group)?,
                    dimensions: mesh.boundary_len(boundary).to_string(),
                    prefix: group + "/",
                    fields: load_names(problem),
                })
            });
            let grids = walls.collect::<hdf5::Result<Vec<_>>>()?;
            series.0.extend((!grids.is_empty()).then_some(Collection {
                name: "surface",
                grids,
                times: String::new(),
            }));
            Ok(())
        };
        Container {
            world: World::ALONE,
            hints: &[],
            path: &path,
            checked_records: false,
            labels_units: false,
        }
        .write(describe, &[], || Ok(()))?;
        for number in 0..count {
            let Ok(file) = hdf5::File::open(folder.snapshot(number)) else { continue };
            let Ok(time) = file.attr("time").and_then(|time| time.read_scalar()) else { continue };
            // Those of an earlier format lack some datasets.
            series.0.iter_mut().for_each(|collection| {
                collection.describe(number, time, |name| file.link_exists(name))
            });
        }
        series.write(folder)?;
        Ok(series)
    }

    pub fn add(&mut self, folder: &Folder, number: usize, time: f64) -> Result<()> {
        self.0.iter_mut().for_each(|collection| collection.describe(number, time, |_| true));
        self.write(folder)
    }

    fn write(&self, folder: &Folder) -> Result<()> {
        self.0.iter().try_for_each(|Collection { name, times, .. }| {
            let head = "<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n <Domain>\n";
            let series =
                format!(r#"<Grid Name="{name}" GridType="Collection" CollectionType="Temporal">"#);
            folder.write_file(
                &format!("{name}.xdmf"),
                format!("{head}  {series}\n{times}  </Grid>\n </Domain>\n</Xdmf>\n"),
            )
        })
    }
}

impl Collection {
    fn describe(&mut self, number: usize, time: f64, holds: impl Fn(&str) -> bool) {
        let (file, out, is_one) =
            (Folder::snapshot_name(number), &mut self.times, self.grids.len() == 1);
        let time = format!(r#"    <Time Value="{time:?}"/>"#);
        if !is_one {
            let _ = writeln!(
                out,
                "   <Grid Name=\"walls\" GridType=\"Collection\" \
                 CollectionType=\"Spatial\">\n{time}"
            );
        }
        for Grid { name, shape, dimensions, prefix, fields } in &self.grids {
            let _ = writeln!(
                out,
                "   <Grid Name=\"{name}\" GridType=\"Uniform\">\n{time}\n    {shape}"
            );
            for name in fields.iter().filter(|name| holds(&format!("{prefix}{name}"))) {
                let values = item(dimensions, "Float", &format!("{file}:/{prefix}{name}"));
                let _ = writeln!(
                    out,
                    r#"    <Attribute Name="{name}" AttributeType="Scalar" Center="Cell">{values}</Attribute>"#
                );
            }
            out.push_str("   </Grid>\n");
        }
        if !is_one {
            out.push_str("   </Grid>\n");
        }
    }
}
