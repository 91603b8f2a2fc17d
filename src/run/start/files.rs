//! Each file as a part of the initial state.

use std::collections::BTreeSet;

use std::sync::Arc;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::table::read_table;
use crate::case::{Case, InitialFile};
use crate::equation::{Population, Problem, Stored};
use crate::error::Result;

use crate::mesh::{AXES, Point};
use crate::output::StoredGas;
use crate::parallel::World;
use crate::text::rounded;
use crate::velocity::{Conserved, Maxwellian, Primitive, VelocityGrid};

/// A mesh may reach beyond the outermost centres of the file by this share of their span unremarked.
const OVERHANG: f64 = 0.15;

/// The case with its files read, and what there is to warn of. Collective.
pub fn read_initial_files(world: World, case: Case) -> Result<(Case, Vec<String>)> {
    if case.initial_files.is_empty() {
        return Ok((case, Vec::new()));
    }
    let read = |on: &Case| {
        let (mut warnings, species) = (Vec::new(), Vec::from_iter(on.problem().each()));
        let files = case.initial_files.iter().map(|source| {
            let file = File::new(source, &species, &mut warnings).map_err(|cause| {
                case.refuse(
                    &source.key,
                    &format!("cannot start from {}: {cause}", source.path.display()),
                )
            })?;
            Ok((source.species, Population::Stored(Arc::new(file))))
        });
        let whole = case.starting_from(&world.agree(files.collect::<Result<Vec<_>>>())?);
        // Each species that reads a file finds the same of it.
        let mut known = BTreeSet::new();
        warnings.retain(|warning: &String| known.insert(warning.clone()));
        Ok((world.agree(whole)?, warnings))
    };
    // The files are read once for their gas, and again for the grid that is chosen to hold it.
    let first = read(&case)?;
    if case.has_open_grid { read(&first.0) } else { Ok(first) }
}

struct File {
    stored: StoredGas,
    /// Of a file of two or three dimensions.
    tree: RTree<GeomWithData<Point, usize>>,
}

impl File {
    fn new(
        source: &InitialFile,
        species: &[&Problem],
        warnings: &mut Vec<String>,
    ) -> std::result::Result<Self, String> {
        let (path, problem) = (&source.path, species[source.species]);
        let (mesh, grid) = (&problem.mesh, &problem.grid);
        if !path.is_file() {
            return Err("there is no such file; the path counts from the folder of the case".into());
        }
        let stored = if StoredGas::is_hdf5(path) {
            StoredGas::read(path, problem, source.is_sole)
        } else {
            let names: Vec<_> = species.iter().map(|species| species.name()).collect();
            read_table(source, problem, &names, warnings)
        }?;
        if stored.dims > mesh.dims() {
            return Err(format!("it is {}D, and the domain is {}D", stored.dims, mesh.dims()));
        }
        for (centre, gas) in stored.centres.iter().zip(&stored.gases) {
            let numbers =
                centre.iter().chain(&gas.velocity).chain([&gas.density, &gas.temperature]);
            let lost = (grid.dims()..3)
                .find(|&axis| gas.velocity[axis].abs() > 1e-9 * gas.temperature.abs().sqrt());
            let fault = match lost {
                _ if !numbers.into_iter().all(|number| number.is_finite()) => {
                    "a value is missing or not finite".into()
                }
                Some(axis) => format!(
                    "the gas moves along {}, but velocity.dims = {}",
                    AXES[axis],
                    grid.dims()
                ),
                None => continue,
            };
            return Err(format!("{fault} at {}", mesh.describe(*centre)));
        }
        for axis in 0..stored.dims {
            let (lowest, highest) =
                stored.centres.iter().fold((f64::MAX, f64::MIN), |(a, b), centre| {
                    (a.min(centre[axis]), b.max(centre[axis]))
                });
            let [lower, upper] = mesh.bounds()[axis];
            if highest > lowest
                && (lowest - lower).max(upper - highest)
                    > OVERHANG * (highest - lowest)
                        + (upper - lower)
                            / (stored.centres.len() as f64).powf(1.0 / stored.dims as f64)
            {
                let (name, lowest, highest) = (AXES[axis], rounded(lowest), rounded(highest));
                warnings.push(format!(
                    "{} covers only {name} = {lowest} to {highest}: beyond that, the nearest gas \
                     is used",
                    path.display()
                ));
            }
        }
        let points = stored.centres.iter().enumerate().filter(|_| stored.dims > 1);
        let tree = RTree::bulk_load(
            points.map(|(cell, &centre)| GeomWithData::new(centre, cell)).collect(),
        );
        Ok(Self { stored, tree })
    }

    /// The nearest cell of the file, and the gas at `point`: in 1D on the line between two cells.
    fn find(&self, mut point: Point) -> (usize, Primitive) {
        let StoredGas { dims, centres, gases, .. } = &self.stored;
        point[*dims..].fill(0.0);
        if let Some(nearest) = self.tree.nearest_neighbor(&point) {
            return (nearest.data, gases[nearest.data]);
        }
        let above = centres.partition_point(|centre| centre[0] <= point[0]);
        let (below, above) = (above.saturating_sub(1), above.min(centres.len() - 1));
        let share = if above > below {
            (point[0] - centres[below][0]) / (centres[above][0] - centres[below][0])
        } else {
            0.0
        };
        let (mix, a, b) = (|a: f64, b: f64| a + share * (b - a), gases[below], gases[above]);
        let velocity = [0, 1, 2].map(|axis| mix(a.velocity[axis], b.velocity[axis]));
        let gas = Primitive {
            density: mix(a.density, b.density),
            velocity,
            temperature: mix(a.temperature, b.temperature),
        };
        (if share < 0.5 { below } else { above }, gas)
    }
}

impl Stored for File {
    fn gas(&self, point: Point) -> Primitive {
        self.find(point).1
    }

    fn is_even(&self, axis: usize) -> bool {
        self.stored.is_even(axis)
    }

    /// The equilibrium of the gas, and the nearest cell's deviation from its own if the file has that.
    fn add(&self, grid: &VelocityGrid, point: Point, scratch: &mut Maxwellian, out: &mut [f64]) {
        let (cell, gas) = self.find(point);
        let mut add = |gas: Primitive, sign: f64, out: &mut [f64]| {
            scratch.set(grid, Conserved::of_gas(gas, grid.freedoms()), true);
            scratch.add_to(grid, sign, out);
        };
        add(gas, 1.0, out);
        match self.stored.distribution(cell) {
            // A run that has changed its grid replaces this f.
            Some(Ok((_, own)))
                if own.points() != grid.points() || own.design() != grid.design() => {}
            // A curvilinear set has no values for what its layout leaves out.
            Some(Ok((_, own))) if own.layout() != grid.layout() && !grid.is_tensor() => {}
            Some(Ok((f, own))) if f.len() == own.size() => {
                if own.layout() == grid.layout() {
                    out.iter_mut().zip(f).for_each(|(out, f)| *out += f);
                } else {
                    grid.add_whole(&own.expand(&f), out);
                }
                add(self.stored.gases[cell], -1.0, out);
            }
            // The guards refuse it, with the place.
            Some(_) => out.fill(f64::NAN),
            None => {}
        }
    }
}
