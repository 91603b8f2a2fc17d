//! The solution at one time, at cell centres.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;

use ndarray::{Array1, ArrayD};
use rayon::prelude::*;

use super::array::Array;
use super::container::{
    Container, attach_scale, create_dataset, create_scale, set_attribute, set_text,
};
use super::fields::{Local, fields};
use super::grids::Grids;
use super::layout;
use super::slab::Slab;
use super::spectra::Spectra;
use super::surface::Loads;
use super::viewers::{self, COMPONENT, Vector};
use crate::case::Case;
use crate::equation::{Problem, Regime};
use crate::error::Result;
use crate::mesh::{AXES, Cartesian};
use crate::parallel::World;
use crate::solve::Scheme;
use crate::velocity::{Storage, Transfer, VelocityGrid};

const FORMAT_VERSION: u32 = 2;
const VELOCITY_AXES: [&str; 3] = ["vx", "vy", "vz"];

/// The one axis of the fields on a Gmsh mesh.
pub const CELL_AXIS: &str = "cell";

/// f, and g if there is one, as values at the nodes of the box.
fn distributions<'a>(
    grid: &VelocityGrid,
    sites: Cow<'a, [f64]>,
) -> Vec<(&'static str, Cow<'a, [f64]>)> {
    if !grid.is_tensor() {
        let lattice = grid.as_box();
        let (transfer, mut values) =
            (Transfer::new(grid, &lattice), vec![0.0; sites.len() / grid.size() * lattice.size()]);
        let cells = sites.par_chunks(grid.size()).zip(values.par_chunks_mut(lattice.size()));
        cells.for_each(|(site, out)| transfer.carry(site, out));
        return distributions(&lattice, Cow::Owned(values));
    }
    if grid.layout() != Storage::WHOLE {
        let sites: Vec<_> =
            sites.par_chunks(grid.size()).flat_map_iter(|site| grid.expand(site)).collect();
        return distributions(&grid.clone().with_layout(Storage::WHOLE), Cow::Owned(sites));
    }
    let (nodes, shares): (_, Vec<_>) = (grid.node_count(), grid.shares().collect());
    if grid.size() == nodes && !(0..3).any(|axis| grid.is_graded(axis)) {
        return vec![("distribution", sites)];
    }
    let parts = [("distribution", 1.0), ("distribution_rotational", grid.energy_unit())];
    let part = |(k, (name, unit)): (usize, (&'static str, f64))| {
        let values = sites.chunks_exact(nodes).skip(k).step_by(grid.size() / nodes);
        (
            name,
            values
                .flat_map(|values| {
                    values.iter().zip(&shares).map(|(value, share)| unit * value / share)
                })
                .collect(),
        )
    };
    parts.into_iter().enumerate().take(grid.size() / nodes).map(part).collect()
}

pub struct Snapshot<'a> {
    pub case: &'a Case,
    pub scheme: &'a dyn Scheme,
    pub step: u64,
    pub time: f64,
}

impl Snapshot<'_> {
    /// Lends this rank's share of the datasets over the cells. Collective.
    fn with_arrays<R>(&self, work: impl FnOnce(&[Array]) -> R) -> R {
        let (problem, macroscopic) = (self.case.problem(), self.scheme.macroscopic());
        let (mesh, levels): (_, Vec<_>) = (
            &problem.mesh,
            (0..macroscopic.each().len())
                .map(|species| self.scheme.distribution(species))
                .collect(),
        );
        let potential = macroscopic.field.as_ref().map(|field| field.potential(self.time));
        let length = problem.units.is_si().then(|| Regime::length(problem));
        let measure = |index: usize| {
            Local::of(
                problem,
                macroscopic,
                index,
                &levels,
                potential.as_ref().map_or(0.0, |potential| potential[index]),
                length,
            )
        };
        let locals: Vec<_> = (0..macroscopic.cells.len()).into_par_iter().map(measure).collect();

        let space_axes = mesh.as_box().map_or(&[CELL_AXIS][..], |mesh| &AXES[..mesh.dims]);
        let velocity_axes: Vec<_> = problem.each().map(velocity_axes).collect();
        let array = |name: String, values| Array {
            name,
            shape: mesh.shape()[..space_axes.len()].into(),
            scales: space_axes.into(),
            slab: Slab::of(mesh, macroscopic.block),
            values,
        };
        let mut arrays: Vec<_> = fields(problem)
            .into_iter()
            .map(|(name, field)| array(name, locals.iter().map(field).collect()))
            .collect();
        let mut repeated = Vec::new();
        for vector in Vector::of_cells(problem) {
            let find = |name: &str| arrays.iter().find(|it| it.name == name).map(|it| &*it.values);
            let mut array = array(vector.path(), vector.values(locals.len(), find).into());
            array.shape.push(3);
            array.scales.push(COMPONENT);
            repeated.push(array);
        }
        for field in arrays.iter().filter(|_| mesh.dims() > 1) {
            repeated.extend(
                viewers::renamed(&field.name).map(|path| array(path, field.values.clone())),
            );
        }
        arrays.extend(repeated);
        for ((own, f), axes) in
            problem.each().zip(levels).zip(&velocity_axes).filter(|_| self.case.output.distribution)
        {
            for (name, values) in distributions(&own.grid, f) {
                let mut array = array(name.to_string() + &own.suffix(), values);
                array.shape.extend(own.grid.points());
                array.scales.extend(axes.iter().map(String::as_str));
                arrays.push(array);
            }
        }
        work(&arrays)
    }

    /// Those datasets and the axes of a box, for a run on one rank.
    pub fn whole_arrays(&self) -> BTreeMap<String, ArrayD<f64>> {
        let whole = |Array { name, shape, slab, values, .. }: &Array| {
            let (mut whole, size) = (vec![0.0; values.len()], values.len() / slab.block.count());
            for (index, site) in values.chunks_exact(size).enumerate() {
                whole[slab.place(index) * size..][..size].copy_from_slice(site);
            }
            (
                name.clone(),
                ArrayD::from_shape_vec(shape.clone(), whole).expect("it has all the cells"),
            )
        };
        let mut all = self.with_arrays(|arrays| BTreeMap::from_iter(arrays.iter().map(whole)));
        if let Some(mesh) = self.case.problem().mesh.as_box() {
            let axis =
                |axis: usize| (AXES[axis].into(), Array1::from(centres(mesh, axis)).into_dyn());
            all.extend((0..mesh.dims).map(axis));
        }
        all
    }

    /// Collective.
    pub fn write(&self, world: World, path: &Path) -> Result<()> {
        let problem = self.case.problem();
        let loads = Loads::gather(world, problem, self.scheme);
        let spectra = self
            .case
            .output
            .spectra
            .then(|| Spectra::gather(world, problem, self.scheme, self.time));
        let container = Container {
            world,
            hints: &self.case.output.mpi_io_hints,
            path,
            checked_records: false,
            labels_units: problem.units.is_si(),
        };
        self.with_arrays(|arrays| {
            container.write(
                |file| {
                    self.describe(file).and_then(|()| {
                        spectra
                            .iter()
                            .try_for_each(|it| it.write(problem, file))
                            .and_then(|()| loads.write(problem, file))
                    })
                },
                arrays,
                || Ok(()),
            )
        })
    }

    fn describe(&self, file: &hdf5::File) -> hdf5::Result<()> {
        let Problem { mesh, grid, .. } = self.case.problem();
        set_attribute(file, "time", self.time)?;
        set_attribute(file, "step", self.step)?;
        set_attribute(file, "format_version", FORMAT_VERSION)?;
        for (name, text) in [
            ("version", env!("CARGO_PKG_VERSION")),
            ("title", &self.case.title),
            ("case", &self.case.resolved()),
        ] {
            set_text(file, name, text)?;
        }
        match mesh.as_box() {
            Some(mesh) => (0..mesh.dims)
                .try_for_each(|axis| create_scale(file, AXES[axis], &centres(mesh, axis)))?,
            None => create_scale(
                file,
                CELL_AXIS,
                &(0..mesh.cell_count()).map(|cell| cell as f64).collect::<Vec<_>>(),
            )?,
        }
        if mesh.dims() > 1 {
            viewers::create_components(file, "")?;
        }
        Grids::of(self.case).write(file)?;
        if !self.case.output.distribution {
            return Ok(());
        }
        layout::write(file, grid.layout())?;
        self.case.problem().each().try_for_each(|own| describe_velocities(file, own))
    }
}

fn centres(mesh: &Cartesian, axis: usize) -> Vec<f64> {
    (0..mesh.cells[axis]).map(|cell| mesh.coordinate(axis, cell, 0.5)).collect()
}

fn velocity_axes(problem: &Problem) -> Vec<String> {
    VELOCITY_AXES[..problem.grid.dims()]
        .iter()
        .map(|axis| axis.to_string() + &problem.suffix())
        .collect()
}

fn describe_velocities(file: &hdf5::File, problem: &Problem) -> hdf5::Result<()> {
    let (grid, names) = (&problem.grid, velocity_axes(problem));
    (0..grid.dims()).try_for_each(|axis| create_scale(file, &names[axis], grid.nodes(axis)))?;
    for axis in (0..grid.dims()).filter(|&axis| grid.is_graded(axis)) {
        let weights: Vec<_> = grid
            .axis(axis)
            .shares
            .iter()
            .flatten()
            .map(|share| share * grid.spacing(axis))
            .collect();
        let dataset = create_dataset::<f64>(
            file,
            &format!("velocity_weight_{}{}", AXES[axis], problem.suffix()),
            &[weights.len()],
        )?;
        dataset.write_raw(&weights)?;
        attach_scale(&dataset, 0, &file.dataset(&names[axis])?)?;
    }
    Ok(())
}
