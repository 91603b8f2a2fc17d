//! `initial.file`: starting from a snapshot, a checkpoint or a table, on whatever mesh that was.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::case::{Case, InitialFile};
use crate::equation::{Population, Problem, Stored};
use crate::error::Result;

use crate::mesh::{AXES, Point};
use crate::output::StoredGas;
use crate::parallel::World;
use crate::text::{Table, rounded};
use crate::velocity::{Conserved, Gas, Maxwellian, VelocityGrid};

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
            let file =
                File::new(source, species[source.species], &mut warnings).map_err(|cause| {
                    case.refuse(
                        &source.key,
                        &format!("cannot start from {}: {cause}", source.path.display()),
                    )
                })?;
            Ok((source.species, Population::Stored(Arc::new(file))))
        });
        let whole =
            files.collect::<Result<Vec<_>>>().and_then(|stored| case.starting_from(&stored));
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
        InitialFile { path, is_sole, .. }: &InitialFile,
        problem: &Problem,
        warnings: &mut Vec<String>,
    ) -> std::result::Result<Self, String> {
        let (mesh, grid) = (&problem.mesh, &problem.grid);
        if !path.is_file() {
            return Err("there is no such file; the path counts from the folder of the case".into());
        }
        let stored = if StoredGas::is_hdf5(path) {
            StoredGas::read(path, problem, *is_sole)
        } else {
            read_table(path, problem, *is_sole, warnings)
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
    fn find(&self, mut point: Point) -> (usize, Gas) {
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
        let gas = Gas {
            density: mix(a.density, b.density),
            velocity,
            temperature: mix(a.temperature, b.temperature),
        };
        (if share < 0.5 { below } else { above }, gas)
    }
}

impl Stored for File {
    fn gas(&self, point: Point) -> Gas {
        self.find(point).1
    }

    fn is_even(&self, axis: usize) -> bool {
        self.stored.is_even(axis)
    }

    /// The equilibrium of the gas, and the nearest cell's deviation from its own if the file has that.
    fn add(&self, grid: &VelocityGrid, point: Point, scratch: &mut Maxwellian, out: &mut [f64]) {
        let (cell, gas) = self.find(point);
        let mut add = |gas: Gas, sign: f64, out: &mut [f64]| {
            scratch.set(grid, Conserved::of_gas(gas, grid.freedoms()), true);
            scratch.add_to(grid, sign, out);
        };
        add(gas, 1.0, out);
        match self.stored.distribution(cell) {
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

/// A profile along x, or points in a plane or in space if `y` or `z` varies.
fn read_table(
    path: &Path,
    problem: &Problem,
    is_sole: bool,
    warnings: &mut Vec<String>,
) -> std::result::Result<StoredGas, String> {
    let table =
        Table::read(path, &["x", "density", "temperature"]).map_err(|error| error.to_string())?;
    warnings.extend(table.warnings.iter().cloned());
    // "Velocity X" and "velocityX" are `velocity_x`.
    let letters = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let exactly = |name: &str| match table.has(name) {
        true => Some(name.to_string()),
        false => table.names().find(|other| letters(other) == letters(name)).map(String::from),
    };
    // A species takes the columns that end in its name, and else the velocity and the temperature of all.
    let (own, units) = (
        |name: &str| {
            exactly(&format!("{name}_{}", problem.name())).filter(|_| problem.species.is_some())
        },
        problem.units,
    );
    let spelt = |name: &str| own(name).or_else(|| exactly(name));
    let amounts = ["density", "pressure", "number_density"];
    let name = match amounts.into_iter().find(|name| own(name).is_some()) {
        Some(name) => name,
        None if is_sole => {
            amounts.into_iter().find(|name| spelt(name).is_some()).unwrap_or("density")
        }
        None => {
            return Err(format!(
                "it has no column number_density_{0}: add one, or give the file to one species with, say, `species = \"{0}\"`",
                problem.name()
            ));
        }
    };
    let column = |name: &str| {
        let values = table.numbers(spelt(name).as_deref().unwrap_or(name));
        let values = values.map_err(|error| error.to_string())?;
        match values.iter().position(|value| !value.is_finite()) {
            Some(row) => {
                Err(format!("{name} is missing or not finite in row {} of its values", row + 1))
            }
            None => Ok(values),
        }
    };
    let (x, mut temperature) = (column("x")?, column("temperature")?);
    if units.is_si() && temperature.iter().all(|&kelvin| kelvin < 3.0) {
        return Err("its temperatures are all below 3, but an SI case takes them in kelvin".into());
    }
    temperature.iter_mut().for_each(|temperature| *temperature *= units.gas_constant());
    let optional = |name: &str| spelt(name).map_or(Ok(vec![0.0; x.len()]), |_| column(name));
    let (places, velocity) = (
        [x.clone(), optional("y")?, optional("z")?],
        [optional("velocity_x")?, optional("velocity_y")?, optional("velocity_z")?],
    );
    let (is_pressure, mut amount) = (name == "pressure", column(name)?);
    if name == "number_density" {
        amount.iter_mut().for_each(|amount| *amount *= units.mass());
    }
    if x.is_empty() {
        return Err("it has no rows".into());
    }
    if spelt("velocity_x").is_none() {
        warnings.push(format!(
            "{} has no column velocity_x: the gas starts at rest along x",
            path.display()
        ));
    }
    if let Some(row) = (0..x.len())
        .find(|&row| amount[row] < 0.0 || (amount[row] > 0.0 && temperature[row] <= 0.0))
    {
        return Err(format!(
            "the density is negative or the temperature is not positive at x = {}",
            rounded(x[row])
        ));
    }
    let varies = |values: &Vec<f64>| values.iter().any(|&value| value != values[0]);
    let (dims, mut rows) =
        (1 + places.iter().rposition(varies).unwrap_or(0), Vec::from_iter(0..x.len()));
    rows.sort_by(|&a, &b| x[a].total_cmp(&x[b]));
    if let Some(three) = rows.windows(3).find(|three| dims == 1 && x[three[0]] == x[three[2]]) {
        return Err(format!(
            "several rows have x = {}, but a table with no column y is a profile along x",
            rounded(x[three[0]])
        ));
    }
    let centre =
        |&row: &usize| [0, 1, 2].map(|axis| if axis < dims { places[axis][row] } else { 0.0 });
    let gas = |&row: &usize| Gas {
        density: amount[row]
            / if is_pressure && amount[row] > 0.0 { temperature[row] } else { 1.0 },
        velocity: [0, 1, 2].map(|axis| velocity[axis][row]),
        temperature: temperature[row],
    };
    Ok(StoredGas::from_table(
        dims,
        rows.iter().map(centre).collect(),
        rows.iter().map(gas).collect(),
    ))
}
