//! xdmf_mesh.h5: the shapes of the cells and of the walls, and the XML that refers to them.
//!
//! Readers differ on which axis of an array is x. A box is therefore given with the position of
//! every corner, which leaves them no choice.

use super::container::create_dataset;
use crate::mesh::{Cartesian, Mesh, Shape, Unstructured};
use crate::parallel::{flatten, unflatten};
use crate::text::xml_text;

pub const MESH_FILE: &str = "xdmf_mesh.h5";

pub fn item(dimensions: &str, kind: &str, source: &str) -> String {
    let source = xml_text(source);
    format!(
        r#"<DataItem Dimensions="{dimensions}" NumberType="{kind}" Precision="8" Format="HDF">{source}</DataItem>"#
    )
}

pub fn spaced(counts: &[usize]) -> String {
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
    Ok(geometry_text(name, &shape))
}

fn geometry_text(name: &str, shape: &[usize]) -> String {
    let data = item(&spaced(shape), "Float", &format!("{MESH_FILE}:/{name}"));
    format!(r#"<Geometry GeometryType="XYZ">{data}</Geometry>"#)
}

/// The same for `count` elements, each as XDMF's code for its shape and then its corners.
fn topology(file: &hdf5::File, name: &str, count: usize, elements: &[i64]) -> hdf5::Result<String> {
    create_dataset::<i64>(file, name, &[elements.len()])?.write_raw(elements)?;
    Ok(topology_text(name, count, elements.len()))
}

fn topology_text(name: &str, count: usize, len: usize) -> String {
    let data = item(&len.to_string(), "Int", &format!("{MESH_FILE}:/{name}"));
    format!(r#"<Topology TopologyType="Mixed" NumberOfElements="{count}">{data}</Topology>"#)
}

pub fn store_box(file: &hdf5::File, mesh: &Cartesian) -> hdf5::Result<String> {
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

/// Lays out the datasets of cells that have these [sizes](Unstructured::listed_sizes), for [`fill_cells`].
pub fn store_cells(
    file: &hdf5::File,
    count: usize,
    [corners, points]: [usize; 2],
) -> hdf5::Result<String> {
    create_dataset::<i64>(file, "cells", &[count + corners])?;
    create_dataset::<f64>(file, "points", &[points, 3])?;
    Ok(topology_text("cells", count, count + corners) + &geometry_text("points", &[points, 3]))
}

/// Only the root has the `file`. Collective, also after an error.
pub fn fill_cells(file: Option<&hdf5::File>, mesh: &Unstructured) -> hdf5::Result<()> {
    let (mut outcome, mut start) = (Ok(()), 0);
    let dataset = |name: &str| file.ok_or("there is no file")?.dataset(name);
    mesh.cells_in_file_order(&mut |cells| {
        // The base of a prism has its normal towards the other end, as in Gmsh and in VTK from 9.7 on. Earlier
        // releases count the other way round, and find the volume with a minus sign.
        let code = |shape| match shape {
            Shape::Triangle => 4,
            Shape::Quadrilateral => 5,
            Shape::Tetrahedron => 6,
            Shape::Pyramid => 7,
            Shape::Prism => 8,
            Shape::Hexahedron => 9,
        };
        let elements = cells
            .iter()
            .flat_map(|cell| [code(cell.shape)].into_iter().chain(cell.corners.iter().copied()));
        let elements = Vec::from_iter(elements.map(i64::from));
        let range = start..start + elements.len();
        start = range.end;
        outcome = outcome.clone().and_then(|()| dataset("cells")?.write_slice(&elements, range));
    });
    start = 0;
    mesh.points_in_order(&mut |points| {
        let range = start..start + points.len();
        start = range.end;
        outcome = outcome
            .clone()
            .and_then(|()| dataset("points")?.write_slice(ndarray::aview2(points), (range, ..)));
    });
    outcome
}

pub fn store_wall(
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
