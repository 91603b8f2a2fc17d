//! An output folder, as far as its job has written it.

use std::path::Path;

use crate::error::{Error, Result};
use crate::output::read::Snapshot;
use crate::text::Table;

#[derive(Clone, Copy, PartialEq)]
pub enum Space {
    Homogeneous,
    Line,
    Plane,
}

pub struct Run {
    pub label: String,
    pub space: Space,
    /// At least one, in the order of time.
    pub snapshots: Vec<Snapshot>,
    pub history: Option<Table>,
    /// About the files that were left out.
    pub warnings: Vec<String>,
}

impl Run {
    pub fn open(folder: &Path, label: String) -> Result<Self> {
        let refuse =
            |cause: &str| Error::Input(format!("cannot plot {}: {cause}", folder.display()));
        if folder.is_file() {
            return Err(refuse(
                "give a run's output folder, such as output/sod; `kinetic-hpc chart` draws CSV files",
            ));
        } else if !folder.is_dir() {
            return Err(refuse("there is no such folder"));
        }
        let (mut snapshots, mut warnings) = (Vec::new(), Vec::new());
        for path in Snapshot::paths_in(folder)? {
            match Snapshot::open(&path) {
                Ok(snapshot) => snapshots.push(snapshot),
                Err(error) => warnings.push(format!("{error}; leaving it out")),
            }
        }
        let first = snapshots.first().ok_or_else(|| refuse("it holds no snapshot"))?;
        let space = match first.values("x")?.len() {
            _ if first.has("y") => Space::Plane,
            1 => Space::Homogeneous,
            _ => Space::Line,
        };
        let history = Some(folder.join("history.csv")).filter(|path| path.exists());
        let history =
            history.map(|path| Table::read_growing(&path, &["time"])).transpose()?.flatten();
        Ok(Self { label, space, snapshots, history, warnings })
    }

    pub fn last(&self) -> &Snapshot {
        &self.snapshots[self.snapshots.len() - 1]
    }

    pub fn nearest(&self, time: f64) -> &Snapshot {
        let gap = |snapshot: &Snapshot| (snapshot.time - time).abs();
        self.snapshots.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(self.last())
    }

    /// At most `count` snapshots, evenly spread from the first to the last.
    pub fn spread(&self, count: usize) -> Vec<&Snapshot> {
        let last = self.snapshots.len() - 1;
        let intervals = last.min(count - 1);
        (0..=intervals).map(|index| &self.snapshots[index * last / intervals.max(1)]).collect()
    }

    pub fn records(&self, column: &str) -> bool {
        self.history.as_ref().is_some_and(|history| history.has(column))
    }

    /// A column of the history against time. Empty if there is no such column.
    pub fn record(&self, column: &str) -> Result<Vec<(f64, f64)>> {
        let Some(history) = self.history.as_ref().filter(|history| history.has(column)) else {
            return Ok(Vec::new());
        };
        Ok(history.numbers("time")?.into_iter().zip(history.numbers(column)?).collect())
    }
}
