//! `[boundary]`.

use super::Reader;
use super::gas::{DENSITY, bulk_velocity, clamped, profile_or_one};
use crate::case::document::Value;
use crate::case::entry::{Rule, Table};
use crate::case::fault::{Checked, rounded};
use crate::case::formula::Formula;
use crate::case::resolved::Setting;
use crate::case::sampling::{Places, Sampler};
use crate::space::{Boundary, Mesh, SIDE_NAMES};
use crate::velocity::VelocityGrid;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Periodic,
    Outflow,
    Specular,
    Wall,
    Inflow,
}

const KINDS: &[(&str, Kind)] = &[
    ("periodic", Kind::Periodic),
    ("outflow", Kind::Outflow),
    ("specular", Kind::Specular),
    ("wall", Kind::Wall),
    ("inflow", Kind::Inflow),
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

    pub(super) fn boundaries(
        &mut self,
        sides: &[Side],
        mesh: &Mesh,
        grid: &VelocityGrid,
    ) -> Checked<[[Boundary; 2]; 2]> {
        let mut boundaries = SIDE_NAMES.map(|names| names.map(|_| Boundary::Periodic));
        for (index, side) in sides.iter().enumerate() {
            let (axis, end) = (index / 2, index % 2);
            let sampler = Sampler { mesh: *mesh, places: Places::Side { axis, end } };
            let (boundary, mut settings) = match side.kind {
                Kind::Periodic => (Boundary::Periodic, Vec::new()),
                Kind::Outflow => (Boundary::Outflow, Vec::new()),
                Kind::Specular => (Boundary::Specular, Vec::new()),
                Kind::Wall => wall(&side.table, axis, grid, &sampler)?,
                Kind::Inflow => inflow(&side.table, grid, &sampler)?,
            };
            boundaries[axis][end] = boundary;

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
        Ok(boundaries)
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
    let boundary = Boundary::Wall {
        temperature: temperature.profile(),
        velocity: velocity.each_ref().map(Formula::profile),
        accommodation: accommodation.profile(),
    };
    let settings = vec![
        ("temperature", temperature.into()),
        ("velocity", Setting::list(&velocity[..grid.dims()])),
        ("accommodation", accommodation.into()),
    ];
    Ok((boundary, settings))
}

fn inflow(table: &Table, grid: &VelocityGrid, sampler: &Sampler) -> Checked<(Boundary, Settings)> {
    let density = sampler.read(&table.require("density", "1")?, DENSITY)?;
    let temperature = sampler.read(&table.require("temperature", "1")?, Rule::POSITIVE)?;
    let velocity = bulk_velocity(table, grid.dims(), sampler)?;
    check_grid_holds(table, &velocity, &temperature, grid, sampler)?;
    let boundary = Boundary::Inflow {
        density: clamped(density.clone()),
        velocity: velocity.each_ref().map(Formula::profile),
        temperature: temperature.profile(),
    };
    let settings = vec![
        ("density", density.into()),
        ("velocity", Setting::list(&velocity[..grid.dims()])),
        ("temperature", temperature.into()),
    ];
    Ok((boundary, settings))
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
