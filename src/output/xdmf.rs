//! solution.xdmf and surface.xdmf: the snapshots as time series for ParaView and VisIt.

use std::fmt::Write;

use super::container::Container;
use super::fields::field_names;
use super::folder::Folder;
use super::growing::{GrowingFile, List};
use super::surface::{groups, load_names};
use super::viewers::{self, Vector};
use super::xdmf_mesh::{MESH_FILE, fill_cells, item, spaced, store_box, store_cells, store_wall};
use crate::equation::Problem;
use crate::error::Result;
use crate::mesh::Mesh;
use crate::parallel::World;
use crate::text::xml_text;

/// A dataset of a snapshot.
struct Attribute {
    name: String,
    path: String,
    is_vector: bool,
}

/// A set of cells or faces, and the datasets that belong to them.
struct Grid {
    name: String,
    /// The XML of its topology and geometry.
    shape: String,
    /// Of each of its scalars.
    dimensions: String,
    attributes: Vec<Attribute>,
}

/// One XDMF file, with a temporal collection for each grid.
struct Document {
    grids: Vec<Grid>,
    file: GrowingFile,
}

/// Lives on the root.
pub struct Series(Vec<Document>);

impl Series {
    /// Writes the mesh, and takes up those of the first `count` snapshots that are there. Only the root gets it. Collective.
    pub fn start(
        world: World,
        folder: &Folder,
        problem: &Problem,
        count: usize,
    ) -> Result<Option<Self>> {
        let (path, mut grids) = (&folder.join(MESH_FILE), Vec::new());
        let container = Container {
            world: World::ALONE,
            hints: &[],
            path,
            checked_records: false,
            labels_units: false,
        };
        let drawn = if let Mesh::Unstructured(mesh) = &problem.mesh { Some(mesh) } else { None };
        let (sizes, mut is_filled) =
            (drawn.map(|mesh| mesh.listed_sizes()).unwrap_or_default(), false);
        let describe = |file: &hdf5::File| {
            grids = store_grids(file, problem, sizes)?;
            is_filled = true;
            drawn.map_or(Ok(()), |mesh| fill_cells(Some(file), mesh))
        };
        let outcome =
            world.is_root().then(|| container.write(describe, &[], || Ok(()))).transpose();
        // The others send their cells whether or not the root has come as far as to take them.
        if let Some(mesh) = drawn.filter(|_| !is_filled) {
            drop(fill_cells(None, mesh));
        }
        world.agree(outcome)?;
        world.on_root(|| Self::of_grids(folder, grids, count))
    }

    fn of_grids(folder: &Folder, mut grids: Vec<Grid>, count: usize) -> Result<Self> {
        let mut entries = vec![String::new(); grids.len()];
        for number in 0..count {
            let Ok(file) = hdf5::File::open(folder.snapshot(number)) else { continue };
            let Ok(time) = file.attr("time").and_then(|time| time.read_scalar()) else { continue };
            // Those of an earlier release lack some datasets.
            for (grid, entries) in grids.iter().zip(&mut entries) {
                *entries += &grid.describe(number, time, |path| file.link_exists(path));
            }
        }
        let (walls, of_walls) = (grids.split_off(1), entries.split_off(1));
        let mut documents = vec![Document::create(folder, "solution", grids, entries)?];
        if !walls.is_empty() {
            documents.push(Document::create(folder, "surface", walls, of_walls)?);
        }
        Ok(Self(documents))
    }

    pub fn add(&mut self, number: usize, time: f64) -> Result<()> {
        self.0.iter_mut().try_for_each(|Document { grids, file }| {
            let entries = grids.iter().map(|grid| grid.describe(number, time, |_| true));
            file.append(&entries.collect::<Vec<_>>())
        })
    }
}

/// That of the cells, and then one for each wall.
fn store_grids(file: &hdf5::File, problem: &Problem, sizes: [usize; 2]) -> hdf5::Result<Vec<Grid>> {
    let mesh = &problem.mesh;
    let mut grids = vec![Grid {
        name: "mesh".into(),
        shape: match mesh {
            Mesh::Box(mesh) => store_box(file, mesh),
            Mesh::Unstructured(mesh) => store_cells(file, mesh.cell_count(), sizes),
        }?,
        dimensions: spaced(&mesh.shape()[..mesh.array_axes()]),
        attributes: attributes("", field_names(problem), Vector::of_cells(problem)),
    }];
    for (boundary, group) in groups(problem) {
        grids.push(Grid {
            name: mesh.boundary_names()[boundary].into(),
            shape: store_wall(file, mesh, boundary, &group)?,
            dimensions: mesh.boundary_len(boundary).to_string(),
            attributes: attributes(&(group + "/"), load_names(problem), Vector::of_walls(problem)),
        });
    }
    Ok(grids)
}

fn attributes(prefix: &str, scalars: Vec<String>, vectors: Vec<Vector>) -> Vec<Attribute> {
    let scalars = scalars.into_iter().map(|name| Attribute {
        path: viewers::renamed(&name).unwrap_or_else(|| format!("{prefix}{name}")),
        name,
        is_vector: false,
    });
    let vectors = vectors.into_iter().map(|vector| Attribute {
        path: format!("{prefix}{}", vector.path()),
        name: vector.name,
        is_vector: true,
    });
    scalars.chain(vectors).collect()
}

fn collection(name: &str, kind: &str) -> String {
    let name = xml_text(name);
    format!("  <Grid Name=\"{name}\" GridType=\"Collection\" CollectionType=\"{kind}\">\n")
}

impl Document {
    /// VTK renames a grid whose name it has met before. A wall's block therefore takes its name from
    /// a temporal collection of its own, which is met once.
    fn create(folder: &Folder, stem: &str, grids: Vec<Grid>, entries: Vec<String>) -> Result<Self> {
        const END: &str = "  </Grid>\n";
        let mut head = String::from("<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n <Domain>\n");
        let (name, has_blocks) = (format!("{stem}.xdmf"), grids.len() > 1);
        if has_blocks {
            head += &collection(&name, "Spatial");
        }
        let list = |(grid, entries): (&Grid, String)| {
            let start = collection(if has_blocks { &grid.name } else { stem }, "Temporal");
            List::new(std::mem::replace(&mut head, END.into()) + &start, entries)
        };
        let lists = grids.iter().zip(entries).map(list).collect();
        let tail = END.repeat(1 + usize::from(has_blocks)) + " </Domain>\n</Xdmf>\n";
        Ok(Self { file: GrowingFile::create(folder.join(&name), lists, tail)?, grids })
    }
}

impl Grid {
    /// Its XML for one snapshot, with those datasets that the snapshot `holds`.
    fn describe(&self, number: usize, time: f64, holds: impl Fn(&str) -> bool) -> String {
        let Self { name, shape, dimensions, attributes } = self;
        let (name, file) = (xml_text(name), Folder::snapshot_name(number));
        let mut out = format!(
            "   <Grid Name=\"{name}\" GridType=\"Uniform\">\n    <Time Value=\"{time:?}\"/>\n    {shape}\n"
        );
        for Attribute { name, path, is_vector } in attributes.iter().filter(|it| holds(&it.path)) {
            let (kind, components) = if *is_vector { ("Vector", " 3") } else { ("Scalar", "") };
            let values =
                item(&format!("{dimensions}{components}"), "Float", &format!("{file}:/{path}"));
            let _ = writeln!(
                out,
                r#"    <Attribute Name="{}" AttributeType="{kind}" Center="Cell">{values}</Attribute>"#,
                xml_text(name)
            );
        }
        out + "   </Grid>\n"
    }
}
