//! `[time]` and `[output]`.

use super::Reader;
use crate::case::document::{Member, Node, Value};
use crate::case::entry::{Entry, Rule, Table};
use crate::case::fault::{Checked, rounded};
use crate::case::resolved::Setting;
use crate::case::{Output, Step, Time};

/// More files than this in one folder is a slip of the exponent, and harms a shared file system.
const MAX_SNAPSHOTS: f64 = 1e5;

/// Beyond this a step is lost in the round-off of the time.
const MAX_STEPS: f64 = 1e13;

/// The longest key and value that Open MPI takes; a longer one aborts the job.
const MAX_HINT: [usize; 2] = [35, 255];

impl Reader<'_> {
    pub fn time(&mut self) -> Checked<Time> {
        let table = self.root.table("time")?;
        let end = table.require("end", "1")?.real(Rule::POSITIVE)?;
        self.record.push(table.key("end"), end);
        let step = match (self.positive(&table, "dt")?, self.positive(&table, "cfl")?) {
            (Some(_), Some(_)) => {
                return Err(
                    table.fault_at("cfl", "time.dt and time.cfl both set the step: keep one")
                );
            }
            (Some(dt), None) if end / dt > MAX_STEPS => {
                let cause = format!("time.dt would take {:.1e} steps to reach time.end", end / dt);
                return Err(table.fault_at("dt", cause));
            }
            (Some(dt), None) => Step::Fixed(dt),
            (None, Some(cfl)) => Step::Cfl(cfl),
            (None, None) => Step::Automatic,
        };
        Ok(Time { end, step, steady: self.positive(&table, "steady")? })
    }

    pub fn output(&mut self, end: f64) -> Checked<Output> {
        let table = self.root.table("output")?;
        let every = self.positive(&table, "every")?;
        if let Some(every) = every.filter(|every| end / every > MAX_SNAPSHOTS) {
            let cause = format!(
                "output.every would write {} snapshots, and the limit is {MAX_SNAPSHOTS}: use {} or more",
                rounded((end / every).ceil()),
                rounded(end / MAX_SNAPSHOTS)
            );
            return Err(table.fault_at("every", cause));
        }
        let distribution = self.flag(&table, "distribution", false)?;
        let checkpoint_minutes =
            self.real(&table, "checkpoint_minutes", Rule::NOT_NEGATIVE, 30.0)?;

        let hints = table.table("mpi_io_hints")?;
        let members = hints.node.map_or(&[][..], Node::members);
        let mpi_io_hints =
            members.iter().map(|member| hint(&hints, member)).collect::<Checked<Vec<_>>>()?;
        if !mpi_io_hints.is_empty() {
            let settings =
                mpi_io_hints.iter().map(|(key, value)| (key.clone(), value.as_str().into()));
            self.record.push(hints.path, Setting::Table(settings.collect()));
        }
        Ok(Output { every, distribution, checkpoint_minutes, mpi_io_hints })
    }

    /// Reads and records a positive real that may be left out.
    fn positive(&mut self, table: &Table, name: &str) -> Checked<Option<f64>> {
        let value = table.real(name, Rule::POSITIVE)?;
        Ok(value.inspect(|&value| self.record.push(table.key(name), value)))
    }
}

/// A hint goes to MPI as written, letter case included.
fn hint(hints: &Table, member: &Member) -> Checked<(String, String)> {
    let [max_key, max_value] = MAX_HINT;
    let name = &member.name;
    let is_word = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    if !is_word || !(1..=max_key).contains(&name.len()) {
        let cause = format!("the name of an MPI-IO hint is 1 to {max_key} letters, digits, _ or -");
        return Err(member.name_origin.fault(cause));
    }
    let entry = Entry { path: hints.key(name), node: &member.node };
    let value = match &member.node.value {
        Value::Flag(flag) => flag.to_string(),
        Value::Number(number) => number.to_string(),
        _ => entry.text()?.trim().to_string(),
    };
    let is_plain = value.chars().all(|c| c.is_ascii_graphic() || c == ' ');
    if !is_plain || !(1..=max_value).contains(&value.len()) {
        return Err(entry.fault(format!("must be 1 to {max_value} plain ASCII characters")));
    }
    Ok((name.clone(), value))
}
