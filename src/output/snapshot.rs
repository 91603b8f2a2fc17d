//! The solution at one time, at cell centres.

use std::borrow::Cow;
use std::path::Path;

use hdf5::types::VarLenUnicode;
use rayon::prelude::*;

use super::array::Array;
use super::container::{Container, create_scale, set_attribute};
use super::slab::Slab;
use super::surface::Loads;
use crate::case::Case;
use crate::equation::{Cell, Problem};
use crate::error::Result;
use crate::mesh::{AXES, Point};
use crate::parallel::World;
use crate::solve::Scheme;
use crate::velocity::{Conserved, Fluxes, Gas};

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
}

type Field = (String, Box<dyn Fn(&Local) -> f64>);

fn fields(problem: &Problem) -> Vec<Field> {
    let mut fields: Vec<Field> = vec![
        ("density".into(), Box::new(|local| local.gas.density)),
        ("temperature".into(), Box::new(|local| local.gas.temperature)),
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
        let measure = |(index, (f, &cell)): (usize, (&[f64], &Cell))| {
            let (gas, centre) = (cell.moments.value.gas(grid.dims()), ledger.centres[index]);
            Local {
                cell,
                centre,
                volume: mesh.volume(ledger.block.number(index)),
                gas,
                fluxes: Fluxes::of(grid, f, gas.velocity),
                density_mf: Conserved::of(grid, f).density(),
                knudsen: problem.knudsen.at(centre),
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
            arrays.push(array("distribution".into(), Cow::Borrowed(&f), grid.dims()));
        }
        let loads = Loads::gather(world, problem, self.scheme);
        let container = Container {
            world,
            hints: &self.case.output.mpi_io_hints,
            path,
            checked_records: false,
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
        let velocity_dims = if self.case.output.distribution { grid.dims() } else { 0 };
        (0..velocity_dims)
            .try_for_each(|axis| create_scale(file, VELOCITY_AXES[axis], grid.nodes(axis)))
    }
}
