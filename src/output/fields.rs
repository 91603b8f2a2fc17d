//! The fields of a snapshot, and what they are made from in one cell.

use crate::discrete::MacroscopicState;
use crate::equation::Problem;
use crate::mesh::{AXES, Point};
use crate::velocity::{Conserved, Fluxes, Primitive};

/// One species in one cell.
struct Part {
    gas: Primitive,
    /// The energy of rotation in a unit volume.
    rotation: f64,
}

pub struct Local {
    centre: Point,
    volume: f64,
    gas: Primitive,
    /// In the frame of the gas.
    fluxes: Fluxes,
    density_mf: f64,
    knudsen: f64,
    /// The electric field and its potential.
    electric: [f64; 2],
    mean_free_path: f64,
    parts: Vec<Part>,
}

impl Local {
    /// From each species' f in this rank's cell `index`. In SI, the Knudsen number is taken on `length`.
    pub fn of(
        problem: &Problem,
        macroscopic: &MacroscopicState,
        index: usize,
        levels: &[impl AsRef<[f64]>],
        potential: f64,
        length: Option<f64>,
    ) -> Self {
        let (cell, centre) = (&macroscopic.cells[index], macroscopic.centres[index]);
        let (gas, mut sum, mut parts, mut density_mf) =
            (cell.moments.value.gas(problem.grid.freedoms()), None::<Fluxes>, Vec::new(), 0.0);
        for ((Problem { grid, .. }, own), level) in
            problem.each().zip(macroscopic.each()).zip(levels)
        {
            let f = &level.as_ref()[index * grid.size()..][..grid.size()];
            let (fluxes, rotation) = Fluxes::with_rotation(grid, f, gas.velocity);
            sum = Some(sum.map_or(fluxes, |sum| sum.plus(&fluxes)));
            parts.push(Part { gas: own.cells[index].moments.value.gas(grid.freedoms()), rotation });
            density_mf += Conserved::of(grid, f).density();
        }
        let (mean_free_path, knudsen) = match &problem.mixture {
            Some(mixture) => (
                mixture.mean_free_path(&mixture.gases(macroscopic.moments(index)), centre),
                &mixture.knudsen,
            ),
            None => (
                problem
                    .species
                    .as_ref()
                    .and_then(|species| species.mean_free_path(gas))
                    .unwrap_or(0.0),
                &problem.knudsen,
            ),
        };
        Self {
            centre,
            volume: problem.mesh.volume(macroscopic.block.number(index)),
            gas,
            fluxes: sum.expect("there is a species"),
            density_mf,
            knudsen: length.map_or_else(|| knudsen.at(centre), |length| mean_free_path / length),
            electric: [cell.field, potential].map(|value| value / problem.units.field()),
            mean_free_path,
            parts,
        }
    }

    fn pressure(&self, dims: usize) -> f64 {
        (0..dims).map(|axis| self.fluxes.momentum[axis][axis]).sum::<f64>() / dims as f64
    }
}

/// A quantity of one species.
type Measure = Box<dyn Fn(&Part) -> f64>;
pub type Field = (String, Box<dyn Fn(&Local) -> f64>);

/// Those of one gas, or of one species of a mixture.
fn measures(problem: &Problem) -> Vec<(String, Measure)> {
    let (units, half) = (problem.units, 0.5 * problem.grid.rotational_dof() as f64);
    // Where a cell holds less gas than the error of the solution, its heat may come out below zero.
    let degrees = move |temperature: f64| units.degrees(temperature.max(0.0));
    let rotational = move |part: &Part| {
        if part.gas.temperature == 0.0 { 0.0 } else { part.rotation / (half * part.gas.density) }
    };
    // That of translation, which has what rotation lacks of its share.
    let temperature = move |part: &Part| {
        let whole = part.gas.temperature;
        degrees(if half > 0.0 { whole + (whole - rotational(part)) * half / 1.5 } else { whole })
    };
    let mut measures: Vec<(String, Measure)> = vec![("temperature".into(), Box::new(temperature))];
    if half > 0.0 {
        measures.push((
            "temperature_rotational".into(),
            Box::new(move |part| degrees(rotational(part))),
        ));
    }
    measures.push(("number_density".into(), Box::new(move |part| part.gas.density / units.mass())));
    measures
}

/// The same for a mixture as a whole. Its temperatures are means over the molecules, in the frame of the mass.
fn of_whole(problem: &Problem) -> Vec<Field> {
    let (units, dims) = (problem.units, problem.grid.dims());
    // The density that each molecule would have with the mass of `units`, weighted as `weight` says.
    let counted = |weight: fn(&Problem) -> f64| {
        let weights: Vec<_> = problem
            .each()
            .map(|member| weight(member) * units.mass() / member.units.mass())
            .collect();
        move |local: &Local| {
            local
                .parts
                .iter()
                .zip(&weights)
                .map(|(part, weight)| part.gas.density * weight)
                .sum::<f64>()
        }
    };
    let degrees = move |energy: f64, density: f64| {
        if density > 1e-150 { units.degrees(energy.max(0.0) / density) } else { 0.0 }
    };
    let (all, rotors) =
        (counted(|_| 1.0), counted(|member| 0.5 * member.grid.rotational_dof() as f64));
    let count = all.clone();
    let mut fields: Vec<Field> = vec![(
        "temperature".into(),
        Box::new(move |local| degrees(local.pressure(dims), all(local))),
    )];
    if problem.each().any(|member| member.grid.rotational_dof() > 0) {
        fields.push((
            "temperature_rotational".into(),
            Box::new(move |local| {
                degrees(local.parts.iter().map(|part| part.rotation).sum(), rotors(local))
            }),
        ));
    }
    fields.push(("number_density".into(), Box::new(move |local| count(local) / units.mass())));
    fields
}

pub fn fields(problem: &Problem) -> Vec<Field> {
    let of_part = |number: usize, suffix: &str, (name, measure): (String, Measure)| -> Field {
        (name + suffix, Box::new(move |local| measure(&local.parts[number])))
    };
    let mut own = match problem.mixture {
        Some(_) => of_whole(problem),
        None => measures(problem).into_iter().map(|measure| of_part(0, "", measure)).collect(),
    };
    let mut fields: Vec<Field> = vec![
        ("density".into(), Box::new(|local| local.gas.density)),
        own.remove(0),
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
    let is_counted = problem.units.is_si() || problem.mixture.is_some();
    fields.extend(own.into_iter().filter(|(name, _)| is_counted || name != "number_density"));
    if problem.units.is_si() {
        fields.push(("mean_free_path".into(), Box::new(|local| local.mean_free_path)));
    }
    if problem.field.is_some() {
        fields.push(("electric_field".into(), Box::new(|local| local.electric[0])));
        fields.push(("potential".into(), Box::new(|local| local.electric[1])));
    }
    if !problem.conserve {
        fields.push(("density_mf".into(), Box::new(|local| local.density_mf)));
    }
    for (i, axis) in axes().take(problem.mesh.dims()).filter(|_| problem.mesh.as_box().is_none()) {
        fields.push((axis.into(), Box::new(move |local| local.centre[i])));
    }
    for (number, member) in problem.members().iter().enumerate() {
        let mut own = measures(member);
        own.push(("density".into(), Box::new(|part| part.gas.density)));
        own.extend(axes().map(|(i, axis)| -> (_, Measure) {
            (format!("velocity_{axis}"), Box::new(move |part| part.gas.velocity[i]))
        }));
        fields.extend(own.into_iter().map(|measure| of_part(number, &member.suffix(), measure)));
    }
    fields
}

/// The pressure, and the fields that are not those of the mesh.
pub fn probed_fields(problem: &Problem) -> Vec<Field> {
    let dims = problem.grid.dims();
    let pressure: Field = ("pressure".into(), Box::new(move |local| local.pressure(dims)));
    let is_of_gas = |(name, _): &Field| name != "volume" && !AXES.contains(&name.as_str());
    [pressure].into_iter().chain(fields(problem).into_iter().filter(is_of_gas)).collect()
}

pub(super) fn field_names(problem: &Problem) -> Vec<String> {
    fields(problem).into_iter().map(|(name, _)| name).collect()
}
