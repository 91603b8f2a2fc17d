//! The gas in a table of text.

use std::path::Path;

use crate::equation::Problem;
use crate::output::StoredGas;
use crate::text::{Table, rounded};
use crate::velocity::Gas;

/// A profile along x, or points in a plane or in space if `y` or `z` varies.
pub fn read_table(
    path: &Path,
    problem: &Problem,
    is_sole: bool,
    warnings: &mut Vec<String>,
) -> Result<StoredGas, String> {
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
