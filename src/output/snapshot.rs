//! The solution at one time, at cell centres.

use std::borrow::Cow;
use std::path::Path;

use hdf5::types::VarLenUnicode;
use rayon::prelude::*;

use super::array::Array;
use super::container::{Container, attach_scale, create_dataset, create_scale, set_attribute};
use super::layout;
use super::slab::Slab;
use super::surface::Loads;
use crate::case::Case;
use crate::equation::{Cell, Problem, Regime};
use crate::error::Result;
use crate::mesh::{AXES, Point};
use crate::parallel::World;
use crate::solve::Scheme;
use crate::velocity::{Conserved, Fluxes, Gas, Storage, VelocityGrid};

const FORMAT_VERSION: u32 = 2;
const VELOCITY_AXES: [&str; 3] = ["vx", "vy", "vz"];

/// The one axis of the fields on a Gmsh mesh.
pub const CELL_AXIS: &str = "cell";

/// What the fields of one cell are made from.
struct Local {
    cell: Cell,
    centre: Point,
    volume: f64,
    gas: Gas,
    /// In the frame of the gas.
    fluxes: Fluxes,
    density_mf: f64,
    knudsen: f64,
    potential: f64,
    /// The energy of rotation in a unit volume.
    rotation: f64,
    mean_free_path: f64,
}

type Field = (String, Box<dyn Fn(&Local) -> f64>);

fn fields(problem: &Problem) -> Vec<Field> {
    let (units, half) = (problem.units, 0.5 * problem.grid.rotational_dof() as f64);
    let rotational = move |local: &Local| {
        if local.gas.temperature == 0.0 { 0.0 } else { local.rotation / (half * local.gas.density) }
    };
    // That of translation, which has what rotation lacks of its share.
    let temperature = move |local: &Local| {
        let whole = local.gas.temperature;
        units.degrees(if half > 0.0 {
            whole + (whole - rotational(local)) * half / 1.5
        } else {
            whole
        })
    };
    let mut fields: Vec<Field> = vec![
        ("density".into(), Box::new(|local| local.gas.density)),
        ("temperature".into(), Box::new(temperature)),
        ("knudsen".into(), Box::new(|local| local.knudsen)),
        ("volume".into(), Box::new(|local| local.volume)),
    ];
    let axes = || AXES.into_iter().enumerate().take(problem.grid.dims());
    for (i, row) in axes() {
        fields.push((format!("velocity_{row}"), Box::new(move |local| local.gas.velocity[i])));
        fields.push((format!("heat_flux_{row}"), Box::new(move |local| local.fluxes.energy[i])));
        for (j, column) in axes().skip(i) {
            fields.push((
                format!("pressure_{row}{column}"),
                Box::new(move |local| local.fluxes.momentum[i][j]),
            ));
        }
    }
    if half > 0.0 {
        fields.push((
            "temperature_rotational".into(),
            Box::new(move |local| units.degrees(rotational(local))),
        ));
    }
    if units.is_si() {
        fields.push((
            "number_density".into(),
            Box::new(move |local| local.gas.density / units.mass()),
        ));
        fields.push(("mean_free_path".into(), Box::new(|local| local.mean_free_path)));
    }
    if problem.field.is_some() {
        fields.push(("electric_field".into(), Box::new(|local| local.cell.field)));
        fields.push(("potential".into(), Box::new(|local| local.potential)));
    }
    if !problem.conserve {
        fields.push(("density_mf".into(), Box::new(|local| local.density_mf)));
    }
    for (i, axis) in axes().take(problem.mesh.dims()).filter(|_| problem.mesh.as_box().is_none()) {
        fields.push((axis.into(), Box::new(move |local| local.centre[i])));
    }
    fields
}

/// f, and g if there is one, as values at the nodes.
fn distributions<'a>(
    grid: &VelocityGrid,
    sites: Cow<'a, [f64]>,
) -> Vec<(&'static str, Cow<'a, [f64]>)> {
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

pub(super) fn field_names(problem: &Problem) -> Vec<String> {
    fields(problem).into_iter().map(|(name, _)| name).collect()
}

pub struct Snapshot<'a> {
    pub case: &'a Case,
    pub scheme: &'a dyn Scheme,
    pub step: u64,
    pub time: f64,
}

impl Snapshot<'_> {
    /// Collective.
    pub fn write(&self, world: World, path: &Path) -> Result<()> {
        let (problem, ledger, f) =
            (self.case.problem(), self.scheme.ledger(), self.scheme.distribution());
        let (mesh, grid) = (&problem.mesh, &problem.grid);
        let potential = ledger.field.as_ref().map(|field| field.potential(self.time));
        let length = problem.units.is_si().then(|| Regime::length(problem));
        let measure = |(index, (f, &cell)): (usize, (&[f64], &Cell))| {
            let (gas, centre) = (cell.moments.value.gas(grid.freedoms()), ledger.centres[index]);
            let (fluxes, rotation) = Fluxes::with_rotation(grid, f, gas.velocity);
            let mean_free_path = problem
                .species
                .as_ref()
                .and_then(|species| species.mean_free_path(gas))
                .unwrap_or(0.0);
            Local {
                cell,
                centre,
                rotation,
                mean_free_path,
                volume: mesh.volume(ledger.block.number(index)),
                gas,
                fluxes,
                density_mf: Conserved::of(grid, f).density(),
                knudsen: length
                    .map_or_else(|| problem.knudsen.at(centre), |length| mean_free_path / length),
                potential: potential.as_ref().map_or(0.0, |potential| potential[index]),
            }
        };
        let locals: Vec<Local> =
            f.par_chunks(grid.size()).zip(&ledger.cells).enumerate().map(measure).collect();

        let space_axes = mesh.as_box().map_or(&[CELL_AXIS][..], |mesh| &AXES[..mesh.dims]);
        let array = |name: String, values, velocity_dims: usize| Array {
            name,
            shape: [&mesh.shape()[..space_axes.len()], &grid.points()[..velocity_dims]].concat(),
            scales: [space_axes, &VELOCITY_AXES[..velocity_dims]].concat(),
            slab: Slab::of(mesh, ledger.block),
            values,
        };
        let mut arrays: Vec<_> = fields(problem)
            .into_iter()
            .map(|(name, field)| array(name, locals.iter().map(field).collect(), 0))
            .collect();
        if self.case.output.distribution {
            arrays.extend(
                distributions(grid, f)
                    .into_iter()
                    .map(|(name, values)| array(name.into(), values, grid.dims())),
            );
        }
        let loads = Loads::gather(world, problem, self.scheme);
        let container = Container {
            world,
            hints: &self.case.output.mpi_io_hints,
            path,
            checked_records: false,
            labels_units: problem.units.is_si(),
        };
        container.write(
            |file| self.describe(file).and_then(|()| loads.write(problem, file)),
            &arrays,
            || Ok(()),
        )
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
            let text: VarLenUnicode =
                text.replace('\0', " ").parse().expect("the text has no null");
            set_attribute(file, name, text)?;
        }
        match mesh.as_box() {
            Some(mesh) => (0..mesh.dims).try_for_each(|axis| {
                let centres: Vec<f64> =
                    (0..mesh.cells[axis]).map(|cell| mesh.coordinate(axis, cell, 0.5)).collect();
                create_scale(file, AXES[axis], &centres)
            })?,
            None => create_scale(
                file,
                CELL_AXIS,
                &(0..mesh.cell_count()).map(|cell| cell as f64).collect::<Vec<_>>(),
            )?,
        }
        if self.case.output.distribution {
            layout::write(file, grid.layout())?;
        }
        let velocity_dims = if self.case.output.distribution { grid.dims() } else { 0 };
        (0..velocity_dims)
            .try_for_each(|axis| create_scale(file, VELOCITY_AXES[axis], grid.nodes(axis)))?;
        for axis in (0..velocity_dims).filter(|&axis| grid.is_graded(axis)) {
            let weights: Vec<_> = grid
                .axis(axis)
                .shares
                .iter()
                .flatten()
                .map(|share| share * grid.spacing(axis))
                .collect();
            let dataset = create_dataset::<f64>(
                file,
                &format!("velocity_weight_{}", AXES[axis]),
                &[weights.len()],
            )?;
            dataset.write_raw(&weights)?;
            attach_scale(&dataset, 0, &file.dataset(VELOCITY_AXES[axis])?)?;
        }
        Ok(())
    }
}
