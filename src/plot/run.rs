//! An output folder, as far as its job has written it.

use std::path::Path;

use super::domain::Domain;
use crate::error::{Error, Result};
use crate::output::read::Snapshot;
use crate::text::Table;

#[derive(Clone, Copy, PartialEq)]
pub enum Space {
    Homogeneous,
    Line,
    Plane,
    Solid,
}

pub struct Run {
    pub label: String,
    pub space: Space,
    pub(super) domain: Domain,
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
                "give a run's output folder, such as output/sod; `kinetic-hpc chart` draws CSV \
                 files",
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
        let last = snapshots.last().ok_or_else(|| refuse("it holds no snapshot"))?;
        let mut warn =
            |error| warnings.push(format!("{error}; leaving out the loads on that wall"));
        let domain = Domain::open(folder, last, &mut warn)?;
        let space = match domain.dims {
            3 => Space::Solid,
            2 => Space::Plane,
            _ if last.cell_count() == 1 => Space::Homogeneous,
            _ => Space::Line,
        };
        let (count, cells) = (snapshots.len(), last.cell_count());
        snapshots.retain(|snapshot| snapshot.cell_count() == cells);
        if snapshots.len() < count {
            let folder = folder.display();
            warnings.push(format!(
                "{folder} has snapshots of another mesh than its last; leaving them out"
            ));
        }
        let history = Some(folder.join("history.csv")).filter(|path| path.exists());
        let history =
            history.map(|path| Table::read_growing(&path, &["time"])).transpose()?.flatten();
        Ok(Self { label, space, domain, snapshots, history, warnings })
    }

    pub fn last(&self) -> &Snapshot {
        &self.snapshots[self.snapshots.len() - 1]
    }

    pub fn is_si(&self) -> bool {
        self.last().is_si
    }

    /// The size against which a total such as `momentum_x` has round-off. Without units it is 1.
    pub fn size_of_total(&self, total: &str) -> Result<f64> {
        let largest = |column: &str| {
            Result::Ok(self.record(column)?.iter().map(|it| it.1).fold(0.0, f64::max))
        };
        Ok(match total {
            _ if !self.is_si() => 1.0,
            "mass" => largest("mass_me")?,
            "energy" => largest("energy_me")?,
            _ => (largest("mass_me")? * largest("energy_me")?).sqrt(),
        })
    }

    /// Whether it counts iterations towards a steady state, and not time.
    pub fn is_steady(&self) -> bool {
        self.records("residual")
    }

    /// The time of a snapshot, or its iteration.
    pub fn clock(&self, snapshot: &Snapshot) -> f64 {
        if self.is_steady() { snapshot.step as f64 } else { snapshot.time }
    }

    pub fn nearest(&self, clock: f64) -> &Snapshot {
        let gap = |snapshot: &Snapshot| (self.clock(snapshot) - clock).abs();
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

    /// A column of the history against time or iteration. Empty if there is no such column.
    pub fn record(&self, column: &str) -> Result<Vec<(f64, f64)>> {
        let Some(history) = self.history.as_ref().filter(|history| history.has(column)) else {
            return Ok(Vec::new());
        };
        let clock = if self.is_steady() { "step" } else { "time" };
        Ok(history.numbers(clock)?.into_iter().zip(history.numbers(column)?).collect())
    }
}
