//! `[boundary]`.

use std::sync::Arc;

use super::Reader;
use super::gas::{Amount, DENSITY, bulk_velocity, clamped, profile_or_one};
use crate::boundary::{Inflow, Outflow, Pressure, Specular, Vacuum, Wall};
use crate::case::document::Value;
use crate::case::entry::{Rule, Table};
use crate::case::fault::{Checked, rounded};
use crate::case::formula::Formula;
use crate::case::resolved::Setting;
use crate::case::sampling::{Places, Sampler};
use crate::space::{Boundaries, Boundary, Mesh, SIDE_NAMES};
use crate::velocity::VelocityGrid;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Periodic,
    Outflow,
    Specular,
    Wall,
    Inflow,
    Pressure,
    Vacuum,
}

const KINDS: &[(&str, Kind)] = &[
    ("periodic", Kind::Periodic),
    ("outflow", Kind::Outflow),
    ("specular", Kind::Specular),
    ("wall", Kind::Wall),
    ("inflow", Kind::Inflow),
    ("pressure", Kind::Pressure),
    ("vacuum", Kind::Vacuum),
];

/// A side whose type is known, which is all that the choice of scheme needs.
pub struct Side<'a> {
    /// Without keys if the side is given as a word, or not at all.
    pub table: Table<'a>,
    type_name: &'static str,
    kind: Kind,
}

impl Side<'_> {
    pub fn is_periodic(&self) -> bool {
        self.kind == Kind::Periodic
    }

    /// Whether it sends back every molecule as it came.
    pub fn is_closed(&self) -> bool {
        matches!(self.kind, Kind::Periodic | Kind::Specular)
    }

    pub fn is_wall(&self) -> bool {
        self.kind == Kind::Wall
    }
}

/// The keys of a side, as the resolved case will show them.
type Settings = Vec<(&'static str, Setting)>;

impl<'a> Reader<'a> {
    /// Left and right, then in 2D bottom and top.
    pub(super) fn sides(&self, mesh: &Mesh) -> Checked<Vec<Side<'a>>> {
        let table = self.root.table("boundary")?;
        if let Some(entry) =
            SIDE_NAMES[mesh.dims..].as_flattened().iter().find_map(|name| table.get(name))
        {
            return Err(entry.fault("needs a 2D domain: add domain.y, or use left and right"));
        }
        let mut sides = Vec::new();
        for names in &SIDE_NAMES[..mesh.dims] {
            let pair = [side(&table, names[0])?, side(&table, names[1])?];
            if pair[0].is_periodic() != pair[1].is_periodic() {
                let periodic = usize::from(pair[1].is_periodic());
                let (name, other) = (names[periodic], &pair[1 - periodic]);
                let how = if table.get(name).is_some() { "" } else { " by default" };
                return Err(other.table.fault(format!(
                    "{} is \"{}\", but boundary.{name} is periodic{how}: make both periodic or \
                     neither, as with {name} = \"outflow\"",
                    other.table.path, other.type_name
                )));
            }
            sides.extend(pair);
        }
        Ok(sides)
    }

    /// With the potentials at the two ends of x. A mirror has none.
    pub(super) fn boundaries(
        &mut self,
        sides: &[Side],
        mesh: &Mesh,
        grid: &VelocityGrid,
    ) -> Checked<(Boundaries, [Option<f64>; 2])> {
        let (mut conditions, mut potentials) = ([Vec::new(), Vec::new()], [None; 2]);
        for (index, side) in sides.iter().enumerate() {
            let (axis, end) = (index / 2, index % 2);
            let sampler = Sampler { mesh: *mesh, places: Places::Side { axis, end } };
            let plain = |condition: Boundary| Some((condition, Vec::new()));
            let (condition, settings) = match side.kind {
                Kind::Periodic => None,
                Kind::Outflow => plain(Arc::new(Outflow)),
                Kind::Specular => plain(Arc::new(Specular)),
                Kind::Vacuum => plain(Arc::new(Vacuum)),
                Kind::Wall => Some(wall(&side.table, axis, grid, &sampler)?),
                Kind::Inflow => Some(inflow(&side.table, grid, &sampler)?),
                Kind::Pressure => Some(pressure(&side.table, grid, &sampler)?),
            }
            .unzip();
            conditions[axis].extend(condition);
            let mut settings = settings.unwrap_or_default();
            if self.root.get("field").is_some()
                && !matches!(side.kind, Kind::Periodic | Kind::Specular)
            {
                let potential = side.table.real("potential", Rule::FINITE)?.unwrap_or(0.0);
                potentials[end] = Some(potential);
                settings.push(("potential", potential.into()));
            }

            settings.insert(0, ("type", side.type_name.into()));
            let used: Vec<_> = settings.iter().map(|&(name, _)| name).collect();
            self.note_unused(&side.table, &used, &format!("the type \"{}\"", side.type_name));
            let setting = match settings.len() {
                1 => side.type_name.into(),
                _ => Setting::Table(
                    settings.into_iter().map(|(name, value)| (name.into(), value)).collect(),
                ),
            };
            self.record.push(&side.table.path, setting);
        }
        Ok((conditions.map(|pair| pair.try_into().ok()), potentials))
    }
}

fn side<'a>(boundary: &Table<'a>, name: &str) -> Checked<Side<'a>> {
    let entry = boundary.get(name);
    let table = Table { path: boundary.key(name), node: entry.as_ref().map(|entry| entry.node) };
    let (type_name, kind) = match entry {
        None => KINDS[0],
        Some(entry) => match entry.node.value {
            Value::Table(_) => table.require("type", "\"wall\"")?.choice(KINDS)?,
            _ => entry.choice(KINDS)?,
        },
    };
    Ok(Side { table, type_name, kind })
}

fn wall(
    table: &Table,
    normal: usize,
    grid: &VelocityGrid,
    sampler: &Sampler,
) -> Checked<(Boundary, Settings)> {
    let temperature = profile_or_one(table, "temperature", Rule::POSITIVE, sampler)?;
    let accommodation = profile_or_one(table, "accommodation", Rule::FRACTION, sampler)?;
    let velocity = bulk_velocity(table, grid.dims(), sampler)?;
    let across = &velocity[normal];
    if let Some(point) = sampler.points(across.text().len()).find(|&point| across.at(point) != 0.0)
    {
        let cause = format!(
            "{} moves along its normal: the {} component of its velocity must be 0, but is {} at {}",
            table.path,
            ["x", "y"][normal],
            rounded(across.at(point)),
            sampler.mesh.describe(point)
        );
        return Err(table.fault_at("velocity", cause));
    }
    check_grid_holds(table, &velocity, &temperature, grid, sampler)?;
    let boundary = Wall {
        temperature: temperature.profile(),
        velocity: velocity.each_ref().map(Formula::profile),
        accommodation: accommodation.profile(),
    };
    let settings = vec![
        ("temperature", temperature.into()),
        ("velocity", Setting::list(&velocity[..grid.dims()])),
        ("accommodation", accommodation.into()),
    ];
    Ok((Arc::new(boundary), settings))
}

fn inflow(table: &Table, grid: &VelocityGrid, sampler: &Sampler) -> Checked<(Boundary, Settings)> {
    let amount = Amount::read(table, sampler)?;
    let temperature = sampler.read(&table.require("temperature", "1")?, Rule::POSITIVE)?;
    let velocity = bulk_velocity(table, grid.dims(), sampler)?;
    check_grid_holds(table, &velocity, &temperature, grid, sampler)?;
    let boundary = Inflow {
        density: amount.density(vec![temperature.clone()]),
        velocity: velocity.each_ref().map(Formula::profile),
        temperature: temperature.profile(),
    };
    let settings = vec![
        (amount.key, amount.formula.into()),
        ("velocity", Setting::list(&velocity[..grid.dims()])),
        ("temperature", temperature.into()),
    ];
    Ok((Arc::new(boundary), settings))
}

fn pressure(
    table: &Table,
    grid: &VelocityGrid,
    sampler: &Sampler,
) -> Checked<(Boundary, Settings)> {
    let pressure = sampler.read(&table.require("pressure", "1")?, DENSITY)?;
    let temperature = profile_or_one(table, "temperature", Rule::POSITIVE, sampler)?;
    check_grid_holds(table, &[0.0; 3].map(Formula::constant), &temperature, grid, sampler)?;
    let boundary =
        Pressure { pressure: clamped(pressure.clone()), temperature: temperature.profile() };
    Ok((
        Arc::new(boundary),
        vec![("pressure", pressure.into()), ("temperature", temperature.into())],
    ))
}

/// Refuses a Maxwellian that the box cuts within three thermal speeds of its centre, or that has
/// nodes more than two thermal speeds apart. Its temperature is then wrong by several per cent.
fn check_grid_holds(
    table: &Table,
    velocity: &[Formula; 3],
    temperature: &Formula,
    grid: &VelocityGrid,
    sampler: &Sampler,
) -> Checked<()> {
    for (axis, component) in velocity[..grid.dims()].iter().enumerate() {
        let (name, max) = (["vx", "vy", "vz"][axis], grid.max()[axis]);
        for point in sampler.points(component.text().len() + temperature.text().len()) {
            let (speed, temperature) = (component.at(point), temperature.at(point));
            let reach = speed.abs() + 3.0 * temperature.sqrt();
            let (key, reason) = if reach > max {
                let ample = rounded((speed.abs() + 5.0 * temperature.sqrt()).ceil());
                let key = if 3.0 * temperature.sqrt() > max { "temperature" } else { "velocity" };
                (
                    key,
                    format!(
                        "the box ends at {name} = {}; raise velocity.max to {ample}",
                        rounded(max)
                    ),
                )
            } else if grid.spacing(axis) > 2.0 * temperature.sqrt() {
                let ample = rounded(2.0 * (max / temperature.sqrt()).ceil());
                let spacing = rounded(grid.spacing(axis));
                (
                    "temperature",
                    format!(
                        "the nodes of {name} are {spacing} apart; raise velocity.points to {ample}"
                    ),
                )
            } else {
                continue;
            };
            let cause = format!(
                "the velocity grid cannot hold the gas of {} (velocity {}, temperature {} at {}): {reason}",
                table.path,
                rounded(speed),
                rounded(temperature),
                sampler.mesh.describe(point)
            );
            return Err(table.fault_at(key, cause));
        }
    }
    Ok(())
}
