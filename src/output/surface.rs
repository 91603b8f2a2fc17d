//! The loads on each face of the walls.

use std::collections::HashMap;

use super::container::{attach_scale, create_dataset, create_scale, set_text};
use super::viewers::{self, COMPONENT, Vector};
use crate::boundary::Boundary;
use crate::equation::Problem;
use crate::mesh::{AXES, dot};
use crate::parallel::World;
use crate::solve::Scheme;
use crate::text::{distinct_names, printable};
use crate::velocity::Conserved;

/// The attribute of a wall's group that has its name as the mesh does.
pub const BOUNDARY: &str = "boundary";

/// The number of each wall, and its group in a snapshot.
pub fn groups(problem: &Problem) -> Vec<(usize, String)> {
    groups_of(problem, |side| side.is_wall())
}

/// The same for the sides of any kind.
pub fn groups_of(problem: &Problem, is_kind: impl Fn(&Boundary) -> bool) -> Vec<(usize, String)> {
    let all = problem.mesh.boundary_names();
    let walls = problem.sides().filter(|(_, side)| is_kind(side));
    let (walls, names): (Vec<_>, Vec<_>) =
        walls.map(|(boundary, _)| (boundary, all[boundary])).unzip();
    // A path gives a meaning to slashes and lone dots, and XDMF to colons and bars.
    let mend = |name: &str| match name {
        "" | "." | ".." => "_".into(),
        _ => printable(name).replace(['/', ':', '|'], "_"),
    };
    let groups = distinct_names(&names, mend).into_iter().map(|name| format!("surface/{name}"));
    walls.into_iter().zip(groups).collect()
}

/// The datasets of a wall's group, without those of its geometry.
pub fn load_names(problem: &Problem) -> Vec<String> {
    let shears = AXES[..problem.grid.dims()].iter().map(|axis| format!("shear_{axis}"));
    ["pressure".into()]
        .into_iter()
        .chain(shears)
        .chain(["heat_flux", "impingement_rate"].map(String::from))
        .collect()
}

/// By cell and face, on the root, each with the molecules that arrive.
pub struct Loads(HashMap<(usize, usize), (Conserved, f64)>);

impl Loads {
    /// Walls have few faces beside the cells of a mesh, so the root takes them all. Collective.
    pub fn gather(world: World, problem: &Problem, scheme: &dyn Scheme) -> Self {
        let mut parts = vec![Vec::new(); world.size()];
        for (species, own) in problem.each().enumerate() {
            scheme.outflows(species, &mut |outflow| {
                if problem.boundaries[outflow.boundary].as_ref().is_some_and(|side| side.is_wall())
                {
                    parts[0].extend(
                        [outflow.cell.0 as f64, outflow.cell.1 as f64]
                            .into_iter()
                            .chain([outflow.arriving / own.units.mass()])
                            .chain(outflow.load.0),
                    );
                }
            });
        }
        let mut loads = HashMap::new();
        for &[cell, face, arriving, load @ ..] in
            world.all_to_all(&parts).concat().as_chunks::<8>().0
        {
            loads
                .entry((cell as usize, face as usize))
                .and_modify(|(sum, all)| (*sum, *all) = (*sum + Conserved(load), *all + arriving))
                .or_insert((Conserved(load), arriving));
        }
        Self(loads)
    }

    pub fn write(&self, problem: &Problem, file: &hdf5::File) -> hdf5::Result<()> {
        let (mesh, dims) = (&problem.mesh, problem.grid.dims());
        let names: Vec<_> = AXES[..mesh.dims()]
            .iter()
            .chain(&["area"])
            .map(|name| name.to_string())
            .chain(load_names(problem))
            .collect();
        for (boundary, group) in groups(problem) {
            let row = |place: usize| {
                let (face, (load, arriving)) = (
                    mesh.boundary_face(boundary, place),
                    self.0[&mesh.boundary_cell(boundary, place)],
                );
                let pressure = dot(load.momentum(), face.normal);
                let shear =
                    [0, 1, 2].map(|axis| load.momentum()[axis] - pressure * face.normal[axis]);
                [
                    &face.centre[..mesh.dims()],
                    &[face.area, pressure],
                    &shear[..dims],
                    &[load.energy(), arriving],
                ]
                .concat()
            };
            let rows: Vec<_> = (0..mesh.boundary_len(boundary)).map(row).collect();
            // Without an axis of its own, netCDF takes any of the same length, such as a box's x.
            let axis = format!("{group}/face");
            create_scale(
                file,
                &axis,
                &(0..rows.len()).map(|face| face as f64).collect::<Vec<_>>(),
            )?;
            set_text(&file.group(&group)?, BOUNDARY, mesh.boundary_names()[boundary])?;
            let store = |name: &str, shape: &[usize], values: &[f64]| {
                let dataset = create_dataset::<f64>(file, &format!("{group}/{name}"), shape)?;
                dataset.write_raw(values)?;
                attach_scale(&dataset, 0, &file.dataset(&axis)?).map(|()| dataset)
            };
            let column = |column: usize| rows.iter().map(|row| row[column]).collect();
            let columns: Vec<Vec<f64>> = (0..names.len()).map(column).collect();
            for (name, values) in names.iter().zip(&columns) {
                store(name, &[rows.len()], values)?;
            }
            for vector in Vector::of_walls(problem) {
                viewers::create_components(file, &format!("{group}/"))?;
                let find = |name: &str| Some(&*columns[names.iter().position(|it| it == name)?]);
                let dataset =
                    store(&vector.path(), &[rows.len(), 3], &vector.values(rows.len(), find))?;
                attach_scale(&dataset, 1, &file.dataset(&format!("{group}/{COMPONENT}"))?)?;
            }
        }
        Ok(())
    }
}
