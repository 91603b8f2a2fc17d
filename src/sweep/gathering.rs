//! The table and the picture of the points that have ended.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::{Map, Value};

use super::definition::Definition;
use crate::error::{FileContext, Result};
use crate::output::Folder;
use crate::plot::{Axis, Chart, Colour, Figure, Series, Style, save};
use crate::text::csv_cell;

pub const TABLE: &str = "sweep.csv";
const PICTURE: &str = "sweep.png";

/// That of a point that has ended: its summary, or only its failure.
pub const RECORD: &str = "point.json";

/// The picture has at most so many loads, and so many curves of each.
const MOST_PANELS: usize = 4;
const MOST_CURVES: usize = 10;

/// During a sweep, the table takes at most about this share of the time.
const BURDEN: f64 = 0.02;

pub fn folder_of(sweep: &Path, point: usize) -> PathBuf {
    sweep.join(format!("point_{point:04}"))
}

/// `None` if there is no such file.
pub fn read_json(path: &Path) -> Result<Option<Value>> {
    match std::fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        outcome => {
            serde_json::from_slice(&outcome.or_cannot("read", path)?).or_cannot("read", path)
        }
    }
}

/// Only the root uses it.
pub struct Gathered<'a> {
    definition: &'a Definition,
    folder: PathBuf,
    title: String,
    records: Vec<Option<Value>>,
    due: Instant,
}

fn members(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flat_map(Map::iter)
}

fn quoted(text: &str) -> String {
    if text.is_empty() { String::new() } else { csv_cell(&text.replace('\n', " ")) }
}

impl<'a> Gathered<'a> {
    pub fn new(definition: &'a Definition, folder: &Path, title: &str) -> Self {
        let records = vec![None; definition.count()];
        Self {
            definition,
            folder: folder.into(),
            title: title.into(),
            records,
            due: Instant::now(),
        }
    }

    pub fn ended(&self) -> usize {
        self.records.iter().flatten().count()
    }

    pub fn failed(&self) -> usize {
        self.records.iter().flatten().filter(|it| !it["failure"].is_null()).count()
    }

    fn read(&mut self, point: usize) -> Result<()> {
        if self.records[point].is_none() {
            self.records[point] = read_json(&folder_of(&self.folder, point).join(RECORD))?;
        }
        Ok(())
    }

    /// After this `point` has ended.
    pub fn write_when_due(&mut self, point: usize) -> Result<()> {
        let start = Instant::now();
        self.read(point)?;
        if start >= self.due {
            self.write_table()?;
            self.due = start + start.elapsed().div_f64(BURDEN);
        }
        Ok(())
    }

    /// Until no other part has ended a point meanwhile, so that the last to write has them all.
    pub fn write_table(&mut self) -> Result<()> {
        let mut written = None;
        loop {
            (0..self.records.len()).try_for_each(|point| self.read(point))?;
            if written.replace(self.ended()) == Some(self.ended()) {
                return Ok(());
            }
            Folder::new(&self.folder).write_file(TABLE, self.table())?;
        }
    }

    /// The boundary and the quantity of each load that any point has.
    fn loads(&self) -> Vec<[&str; 2]> {
        let mut loads = Vec::new();
        for (name, quantities) in self.records.iter().flatten().flat_map(|it| members(&it["loads"]))
        {
            let new = members(quantities).map(|(quantity, _)| [name.as_str(), quantity]);
            loads.extend(Vec::from_iter(new.filter(|it| !loads.contains(it))));
        }
        loads
    }

    /// Its `value` or its `error`.
    fn load(&self, point: usize, [name, quantity]: [&str; 2], part: &str) -> Option<f64> {
        let record = self.records[point]
            .as_ref()
            .filter(|it| it["converged"] == true || it["time"].is_f64());
        record?["loads"][name][quantity][part].as_f64()
    }

    fn table(&self) -> String {
        let (loads, axes) = (self.loads(), &self.definition.axes);
        let names = loads
            .iter()
            .flat_map(|[name, quantity]| ["", "_error"].map(|it| format!("{name}_{quantity}{it}")));
        let header = (axes.iter().map(|axis| axis.key.clone()))
            .chain(["status", "iterations"].map(String::from))
            .chain(names)
            .chain(["warnings", "failure", "folder"].map(String::from));
        let row = |(point, record): (usize, &Option<Value>)| {
            let values = self.definition.places(point).map(|(axis, place)| match &axis.numbers {
                Some(numbers) => format!("{:?}", numbers[place]),
                None => quoted(axis.values[place].trim_matches('"')),
            });
            let (status, record) = match record {
                Some(record) if record["failure"].is_null() => ("done", record),
                Some(record) => ("failed", record),
                None => ("pending", &Value::Null),
            };
            let numbers = loads
                .iter()
                .flat_map(|&load| ["value", "error"].map(|it| self.load(point, load, it)));
            let warnings =
                record["warnings"].as_array().into_iter().flatten().filter_map(Value::as_str);
            let cells = values
                .chain([
                    status.into(),
                    record["iterations"].as_u64().map_or(String::new(), |it| it.to_string()),
                ])
                .chain(numbers.map(|it| it.map_or(String::new(), |it| format!("{it:?}"))))
                .chain(
                    [
                        &*Vec::from_iter(warnings).join(" | "),
                        record["failure"].as_str().unwrap_or(""),
                    ]
                    .map(quoted),
                )
                .chain([folder_of(Path::new(""), point).display().to_string()]);
            Vec::from_iter(cells).join(",") + "\n"
        };
        let rows: String = self.records.iter().enumerate().map(row).collect();
        Vec::from_iter(header.map(|name| csv_cell(&name))).join(",") + "\n" + &rows
    }

    /// For each quantity, the boundary that has the most of it, unless that is nil or within its error.
    fn main_loads(&self) -> Vec<[&str; 2]> {
        let (loads, points) = (self.loads(), 0..self.records.len());
        let size = |load: [&str; 2], part: &str| {
            points
                .clone()
                .filter_map(|point| self.load(point, load, part))
                .map(f64::abs)
                .sum::<f64>()
        };
        let largest = |quantity: &&str| {
            let own = loads.iter().copied().filter(|it| it[1] == *quantity);
            // Of an inlet and an outlet that differ by rounding, the outlet.
            let rank = |load| {
                let sum: f64 =
                    points.clone().filter_map(|point| self.load(point, load, "value")).sum();
                size(load, "value") + 1e-3 * sum
            };
            own.max_by(|&a, &b| rank(a).total_cmp(&rank(b)))
                .filter(|&it| size(it, "value") > size(it, "error"))
        };
        let quantities = ["mass_flow", "force_x", "heat_flow", "force_y", "force_z", "torque_x"];
        quantities.iter().filter_map(largest).take(MOST_PANELS).collect()
    }

    /// Those loads against the last key, with their errors as bars. Gives its path, unless there is nothing to draw.
    pub fn draw(&self) -> Result<Option<PathBuf>> {
        let along = self.definition.axes.last().expect("there is a key");
        let (count, curves) = (along.values.len(), self.records.len() / along.values.len());
        let x = |place: usize| along.numbers.as_ref().map_or(place as f64, |all| all[place]);
        let label = match (&along.numbers, &*along.unit) {
            (None, _) => format!("{}: {}", along.key, along.values.join(", ")),
            (_, "") => along.key.clone(),
            (_, unit) => format!("{} ({unit})", along.key),
        };
        let panel = |load @ [name, quantity]: [&str; 2]| {
            let mut series = Vec::new();
            for (shade, first) in
                (0..curves).step_by(curves.div_ceil(MOST_CURVES)).map(|it| it * count).enumerate()
            {
                let [values, errors] = ["value", "error"].map(|part| {
                    Vec::from_iter(
                        (0..count).map(|it| self.load(first + it, load, part).unwrap_or(f64::NAN)),
                    )
                });
                let bars = (0..count).flat_map(|it| {
                    [-1.0, 1.0, f64::NAN].map(|side| (x(it), values[it] + side * errors[it]))
                });
                let settings = self.definition.settings_of(first);
                let (name, points) = (
                    settings[..settings.len() - 1].join(", "),
                    (0..count).map(|it| (x(it), values[it])),
                );
                let both =
                    [Series::new(&name, Style::Joined, points), Series::new("", Style::Line, bars)];
                series.extend(both.map(|it| it.coloured(Colour::Palette(shade))));
            }
            let values = || series.iter().step_by(2).flat_map(|it| &it.points).map(|it| it.1);
            let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(0.0, f64::max));
            let unit = self
                .records
                .iter()
                .flatten()
                .find_map(|it| it["units"][format!("{name}_{quantity}")].as_str());
            let unit = unit.filter(|&it| it != "1").map_or(String::new(), |it| format!(" ({it})"));
            let y = Axis::new(
                &format!("{name} {}{unit}", quantity.replace('_', " ")),
                least > 0.0 && most > 100.0 * least,
            );
            Chart::new(Axis::new(&label, along.is_logarithmic), y, series)
        };
        let (panels, path) =
            (Vec::from_iter(self.main_loads().into_iter().map(panel)), self.folder.join(PICTURE));
        (!panels.is_empty())
            .then(|| save(&Figure::new(&self.title, panels), &path).map(|()| path.clone()))
            .transpose()
    }
}
