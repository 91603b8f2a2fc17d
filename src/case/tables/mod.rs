//! Reads the tables of a case into typed settings, in the order of the resolved case.

mod boundary;
mod collision;
mod gas;
mod grids;
mod schedule;
mod scheme;

use std::path::Path;

use super::document::{Node, Value};
use super::entry::{Entry, Rule, Table};
use super::fault::{Checked, Fault, printable};
use super::resolved::Record;
use super::sampling::{Places, Sampler};
use crate::scheme::{Method, Problem};

const MAX_TITLE: usize = 200;

pub struct Reader<'a> {
    root: Table<'a>,
    record: Record,
    /// Keys that are set but left out of the run.
    notes: Vec<Fault>,
}

impl<'a> Reader<'a> {
    pub fn new(document: &'a Node) -> Self {
        let root = Table { path: String::new(), node: Some(document) };
        Self { root, record: Record::default(), notes: Vec::new() }
    }

    pub fn finish(self) -> (Record, Vec<Fault>) {
        (self.record, self.notes)
    }

    /// The title, or else the stem of the file's name.
    pub fn title(&mut self, file_name: &str) -> Checked<String> {
        let title = match self.root.get("title") {
            Some(entry) if entry.text()?.chars().count() > MAX_TITLE => {
                return Err(
                    entry.fault(format!("is longer than the limit of {MAX_TITLE} characters"))
                );
            }
            Some(entry) => entry.text()?.to_string(),
            None => {
                let stem = Path::new(file_name).file_stem().unwrap_or_default();
                stem.to_string_lossy().chars().take(MAX_TITLE).collect()
            }
        };
        let title = printable(&title).trim().to_string();
        self.record.push("title", title.as_str());
        Ok(title)
    }

    pub fn problem(&mut self) -> Checked<Problem> {
        let mesh = self.mesh()?;
        let grid = self.velocity_grid(&mesh)?;
        let sides = self.sides(&mesh)?;
        let (method, time_order, reconstruction, filter) = self.scheme(&mesh, &sides)?;

        let centres = Sampler { mesh, places: Places::Centres };
        let faces = mesh.cells[0] + usize::from(!sides[0].is_periodic());
        let staggered = Sampler { mesh, places: Places::Staggered { faces } };
        let sampler = if method == Method::MicroMacro { staggered } else { centres };

        let (model, knudsen, conserve) = self.collision(grid.dims(), &sampler)?;
        let initial = self.initial(grid.dims(), &sampler)?;
        let (boundaries, potentials) = self.boundaries(&sides, &mesh, &grid)?;
        let field = self.field(&centres, Some(potentials).filter(|_| boundaries[0].is_some()))?;
        Ok(Problem {
            mesh,
            grid,
            model,
            knudsen,
            conserve,
            initial,
            method,
            time_order,
            reconstruction,
            filter,
            boundaries,
            field,
        })
    }

    /// Reads and records a choice whose default is the first of `choices`.
    fn choice<T: Copy>(
        &mut self,
        table: &Table,
        name: &str,
        choices: &[(&'static str, T)],
    ) -> Checked<T> {
        let (word, value) =
            table.get(name).map_or(Ok(choices[0]), |entry| entry.choice(choices))?;
        self.record.push(table.key(name), word);
        Ok(value)
    }

    fn real(&mut self, table: &Table, name: &str, rule: Rule, default: f64) -> Checked<f64> {
        let real = table.real(name, rule)?.unwrap_or(default);
        self.record.push(table.key(name), real);
        Ok(real)
    }

    fn flag(&mut self, table: &Table, name: &str, default: bool) -> Checked<bool> {
        let flag = table.get(name).map_or(Ok(default), |entry| entry.flag())?;
        self.record.push(table.key(name), flag);
        Ok(flag)
    }

    /// Notes each key of `table` that is not among those that `user` reads.
    fn note_unused(&mut self, table: &Table, used: &[&str], user: &str) {
        for member in table.node.map_or(&[][..], Node::members) {
            if !used.iter().any(|name| member.is(name)) {
                let key = table.key(&member.name.to_lowercase());
                let cause = format!("{key} is ignored: {user} does not use it");
                self.notes.push(member.node.origin.fault(cause));
            }
        }
    }

    /// Whether the file wrote `entry` for a number of velocity dimensions that `--set` has changed.
    fn written_for_other_dims(&self, entry: &Entry, dims: usize) -> bool {
        let velocity = self.root.get("velocity");
        let replaced = velocity.and_then(|table| table.node.member("dims")?.replaced.as_ref());
        !entry.is_override() && matches!(replaced, Some(&Value::Number(old)) if old != dims as f64)
    }

    /// One entry for each velocity axis, from a single value or a list.
    fn per_velocity_axis(&mut self, entry: &Entry<'a>, dims: usize) -> Checked<Vec<Entry<'a>>> {
        let Some(mut items) = entry.items() else { return Ok(vec![entry.clone(); dims]) };
        match items.last().cloned() {
            _ if items.len() == dims => {}
            Some(last) if self.written_for_other_dims(entry, dims) => {
                let change =
                    if items.len() < dims { "repeats its last value" } else { "is cut short" };
                self.notes.push(entry.fault(format!("{change} to suit velocity.dims = {dims}")));
                items.resize(dims, last);
            }
            _ => {
                let wanted = format!("one value, or a list of {dims} since velocity.dims = {dims}");
                return Err(entry.wrong_type(&wanted));
            }
        }
        Ok(items)
    }
}
