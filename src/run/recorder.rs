//! The files of a run, written in an order that lets it be killed at any moment.

use std::path::Path;

use super::event::Event;
use super::progress::Progress;
use super::settling::Mark;
use super::tally::Tally;
use crate::case::Case;
use crate::error::{Error, Result};
use crate::output::{Checkpoint, Folder, History, Series, Snapshot, write_profile, write_seed};
use crate::parallel::World;
use crate::solve::Scheme;

/// What only the root writes.
struct RootFiles {
    history: History,
    probes: Option<History>,
    series: Option<Series>,
}

impl RootFiles {
    fn tables(&mut self) -> impl Iterator<Item = &mut History> {
        [&mut self.history].into_iter().chain(&mut self.probes)
    }
}

pub struct Recorder {
    world: World,
    root: Option<RootFiles>,
    /// After the files, so that its lock is the last to go.
    folder: Folder,
    /// Whether it writes nothing at all.
    is_mute: bool,
    /// A failure to write the history, which the other ranks have yet to hear of.
    pub failure: Option<Error>,
}

impl Recorder {
    /// Makes a locked folder ready for a new run, or cuts it back to `resumed`. Collective.
    pub fn start(
        world: World,
        case: &Case,
        folder: Folder,
        tally: &Tally,
        resumed: Option<&Progress>,
        tell: &mut dyn FnMut(Event),
    ) -> Result<Self> {
        let snapshots = resumed.map_or(0, |progress| progress.snapshots as usize);
        let root = world.on_root(|| {
            folder.remove_partial_files()?;
            // An initial file may be among the results that are about to move.
            let initial_files = folder.stage_initial_files(case, resumed.is_some())?;
            if resumed.is_some() {
                if let Some(previous) = folder.set_aside_snapshots_from(snapshots)? {
                    tell(Event::Note(format!(
                        "snapshots after the checkpoint moved to {}",
                        previous.display()
                    )));
                }
            } else if let Some(previous) = folder.set_aside()? {
                tell(Event::Note(format!("earlier results moved to {}", previous.display())));
            }
            folder.write_case(case, &initial_files)?;
            let last = resumed.map(|progress| progress.clock.step);
            let (history, found) = History::open(&folder.history(), &tally.column_names(), last)?;
            if let Some(last) = last.filter(|_| !found) {
                tell(Event::Warning(format!(
                    "{} has no row for step {last}: it continues after a gap",
                    folder.history().display()
                )));
            }
            let columns = tally.probes.column_names();
            if History::differs(&folder.probes(), &columns)
                && let Some(previous) = folder.set_probes_aside()?
            {
                tell(Event::Note(format!(
                    "the rows of the earlier probes moved to {}",
                    previous.display()
                )));
            }
            let probes = (!columns.is_empty())
                .then(|| History::open(&folder.probes(), &columns, last))
                .transpose()?
                .map(|(probes, _)| probes);
            Ok(RootFiles { history, probes, series: None })
        })?;
        let mut recorder = Self { world, root, folder, is_mute: false, failure: None };
        recorder.start_series(case, snapshots)?;
        Ok(recorder)
    }

    pub fn mute(world: World) -> Self {
        Self { world, root: None, folder: Folder::new(Path::new("")), is_mute: true, failure: None }
    }

    /// Collective.
    pub fn remove_summary(&mut self) -> Result<()> {
        self.on_root(|_, folder| folder.remove_summary())
    }

    /// Collective.
    pub fn seed(&self, case: &Case, scheme: &dyn Scheme) -> Result<()> {
        write_seed(self.world, &self.folder.join(""), case, scheme)
    }

    pub fn folder(&self) -> &Folder {
        &self.folder
    }

    /// With so many `snapshots` already. Collective.
    fn start_series(&mut self, case: &Case, snapshots: usize) -> Result<()> {
        if case.problem().mesh.dims() > 1 && !self.is_mute {
            let series = Series::start(self.world, &self.folder, case.problem(), snapshots)?;
            self.root.iter_mut().zip(series).for_each(|(root, series)| root.series = Some(series));
        }
        Ok(())
    }

    /// Sets the snapshots aside, for a `case` on other grids. Collective.
    pub fn begin_again(&mut self, case: &Case, tell: &mut dyn FnMut(Event)) -> Result<()> {
        self.on_root(|_, folder| {
            let previous = folder.set_aside_snapshots_from(0)?;
            previous.iter().for_each(|it| {
                tell(Event::Note(format!("the coarser solution moved to {}", it.display())))
            });
            Ok(())
        })?;
        self.start_series(case, 0)
    }

    pub fn row(&mut self, step: u64, time: f64, tally: &Tally) {
        if let Some(root) = self.root.as_mut().filter(|_| self.failure.is_none()) {
            let outcome = root.history.append(step, time, tally.row());
            let probed = root
                .probes
                .iter_mut()
                .try_for_each(|probes| probes.append(step, time, tally.probed()));
            self.failure = outcome.and(probed).err();
        }
    }

    fn on_root(&mut self, work: impl FnOnce(&mut RootFiles, &Folder) -> Result<()>) -> Result<()> {
        let outcome = self.failure.take().map_or(Ok(()), Err);
        self.world.agree(
            outcome
                .and_then(|()| self.root.as_mut().map_or(Ok(()), |root| work(root, &self.folder))),
        )
    }

    /// Collective.
    pub fn snapshot(
        &mut self,
        case: &Case,
        scheme: &dyn Scheme,
        progress: &mut Progress,
    ) -> Result<()> {
        let (number, step, time) =
            (progress.snapshots as usize, progress.clock.step, progress.clock.time);
        self.on_root(|root, _| root.tables().try_for_each(History::flush))?;
        if !self.is_mute {
            Snapshot { case, scheme, step, time }
                .write(self.world, &self.folder.snapshot(number))?;
        }
        progress.snapshots += 1.0;
        progress.last_snapshot_step = step as f64;
        let problem = case.problem();
        self.on_root(|root, folder| match &mut root.series {
            Some(series) => series.add(number, time),
            None => write_profile(folder, problem, number),
        })
    }

    /// All that the checkpoint counts on is on the disk before it is. Collective.
    pub fn checkpoint(
        &mut self,
        case: &Case,
        scheme: &mut dyn Scheme,
        progress: &Progress,
    ) -> Result<()> {
        if self.is_mute {
            return Ok(());
        }
        self.on_root(|root, folder| {
            root.tables().try_for_each(History::sync).map(|()| folder.sync())
        })?;
        let ([path, _], header) = (self.folder.checkpoints(), progress.to_header(case));
        let checkpoint = Checkpoint { world: self.world, path: &path, mesh: &case.problem().mesh };
        let mut mark = progress.monitor.mark.to_values();
        let state = Mark::add_to(scheme.state(), mark.as_deref_mut());
        checkpoint
            .write(&case.output.mpi_io_hints, &header, state, || self.folder.keep_checkpoint())?;
        if self.world.is_root() {
            self.folder.sync();
        }
        Ok(())
    }
}
