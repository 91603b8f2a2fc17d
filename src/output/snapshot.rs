//! The solution at one time, at cell centres.

use std::path::Path;

use hdf5::types::VarLenUnicode;
use rayon::prelude::*;

use super::AXES;
use super::container::{Array, Container, create_scale, set_attribute};
use super::slab::Slab;
use crate::case::Case;
use crate::error::Result;
use crate::parallel::World;
use crate::scheme::{Cell, Problem, Scheme};
use crate::velocity::{Conserved, Fluxes, Gas};

const FORMAT_VERSION: u32 = 1;
const VELOCITY_AXES: [&str; 3] = ["vx", "vy", "vz"];

/// What the fields of one cell are made from.
struct Local {
    cell: Cell,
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
            (&self.case.problem, self.scheme.ledger(), self.scheme.distribution());
        let (mesh, grid, block) = (&problem.mesh, &problem.grid, ledger.block);
        let potential = ledger.field.as_ref().map(|(field, _)| field.potential());
        let measure = |(index, (f, &cell)): (usize, (&[f64], &Cell))| {
            let (gas, knudsen) = (
                cell.moments.value.gas(grid.dims()),
                (problem.knudsen)(mesh.centre(block.site(index))),
            );
            Local {
                cell,
                gas,
                fluxes: Fluxes::of(grid, f, gas.velocity),
                density_mf: Conserved::of(grid, f).density(),
                knudsen,
                potential: potential.as_ref().map_or(0.0, |potential| potential[index]),
            }
        };
        let locals: Vec<Local> =
            f.par_chunks(grid.size()).zip(&ledger.cells).enumerate().map(measure).collect();
        let columns: Vec<(String, Vec<f64>)> = fields(problem)
            .into_iter()
            .map(|(name, field)| (name, locals.iter().map(field).collect()))
            .collect();

        let array = |name, values, velocity_dims: usize| Array {
            name,
            shape: [&mesh.cells[..mesh.dims], &grid.points()[..velocity_dims]].concat(),
            scales: [&AXES[..mesh.dims], &VELOCITY_AXES[..velocity_dims]].concat(),
            slab: Slab { block, space_dims: mesh.dims },
            values,
        };
        let mut arrays: Vec<_> =
            columns.iter().map(|(name, values)| array(name, values, 0)).collect();
        if self.case.output.distribution {
            arrays.push(array("distribution", &f, grid.dims()));
        }
        let container = Container {
            world,
            hints: &self.case.output.mpi_io_hints,
            path,
            checked_records: false,
        };
        container.write(|file| self.describe(file), &arrays, || Ok(()))
    }

    fn describe(&self, file: &hdf5::File) -> hdf5::Result<()> {
        let Problem { mesh, grid, .. } = &self.case.problem;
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
        for (axis, name) in AXES[..mesh.dims].iter().enumerate() {
            let centres: Vec<f64> =
                (0..mesh.cells[axis]).map(|cell| mesh.centre([cell; 2])[axis]).collect();
            create_scale(file, name, &centres)?;
        }
        let velocity_dims = if self.case.output.distribution { grid.dims() } else { 0 };
        (0..velocity_dims)
            .try_for_each(|axis| create_scale(file, VELOCITY_AXES[axis], grid.nodes(axis)))
    }
}
