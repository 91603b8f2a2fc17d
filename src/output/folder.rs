//! The output folder: the names in it, its lock, and what happens to earlier results.

use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::kept::KeptFile;
use super::lock::{self, Attempt};
use super::partial;
use crate::case::Case;
use crate::error::{Error, FileContext, Result};
use crate::parallel::World;

/// The first line of the case as run, which tells it from a user's own case.toml.
const CASE_MARK: &str = "# The case as kinetic-hpc ran it.\n";

/// In the order in which they move, so that an interrupted move leaves no checkpoint without its history.
const RESULTS: [&str; 11] = [
    "checkpoint_previous.h5",
    "checkpoint.h5",
    "checkpoint_damaged.h5",
    "history.csv",
    PROBES,
    SUMMARY,
    "solution.xdmf",
    "xdmf_mesh.h5",
    "surface.xdmf",
    "profile.csv",
    MESH_COPY,
];
/// The copy of a Gmsh file that the case as run refers to.
const MESH_COPY: &str = "mesh_as_run.msh";
pub const SUMMARY: &str = "summary.json";
/// What describes the snapshots, and is of no use without them.
const VIEWS: [&str; 5] = [SUMMARY, "solution.xdmf", "xdmf_mesh.h5", "surface.xdmf", "profile.csv"];
const PROBES: &str = "probes.csv";
const CASES: [&str; 2] = ["case.toml", "case_as_run.toml"];
const LOCK: &str = ".kinetic-hpc.lock";

/// Every rank may ask it for names. Only the root changes it.
pub struct Folder {
    path: PathBuf,
    lock: Option<File>,
}

impl Folder {
    pub fn new(path: &Path) -> Self {
        Self { path: path.into(), lock: None }
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn snapshot_name(number: usize) -> String {
        format!("snapshot_{number:04}.h5")
    }

    pub fn snapshot(&self, number: usize) -> PathBuf {
        self.join(&Self::snapshot_name(number))
    }

    pub fn history(&self) -> PathBuf {
        self.join("history.csv")
    }

    pub fn probes(&self) -> PathBuf {
        self.join(PROBES)
    }

    /// For a restart that has other probes than the run before it.
    pub fn set_probes_aside(&self) -> Result<Option<PathBuf>> {
        self.move_to_previous(&self.names()?, vec![PROBES])
    }

    /// The latest, and the one before it.
    pub fn checkpoints(&self) -> [PathBuf; 2] {
        [self.join("checkpoint.h5"), self.join("checkpoint_previous.h5")]
    }

    /// Whether there is an entry of this name. Only the system's plain no counts as one.
    pub fn has(path: &Path) -> Result<bool> {
        match fs::symlink_metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
            outcome => outcome.map(|_| true).or_cannot("read", path),
        }
    }

    /// Creates the folder and keeps other runs out of it. The system frees the lock when the root
    /// ends, however it ends. Gives `false` on a file system that has no locks, or whose locks do
    /// not reach all the ranks, as on Lustre with `localflock`. Collective.
    pub fn lock(&mut self, world: World) -> Result<bool> {
        let is_open = match world.on_root(|| self.take_lock())? {
            Some(is_taken) => !is_taken,
            None => File::open(self.join(LOCK)).is_ok_and(|file| lock::seems_free(&file)),
        };
        Ok(world.max(f64::from(is_open)) == 0.0)
    }

    fn take_lock(&mut self) -> Result<bool> {
        fs::create_dir_all(&self.path).or_cannot("create the output folder", &self.path)?;
        let file = File::options().append(true).create(true).open(self.join(LOCK));
        let file = file.or_cannot("write to the output folder", &self.path)?;
        // A run that was just killed may take a moment to go.
        for _ in 0..50 {
            match lock::take(&file) {
                Attempt::Taken => {
                    self.lock = Some(file);
                    return Ok(true);
                }
                Attempt::HeldByAnother => std::thread::sleep(Duration::from_millis(100)),
                Attempt::Unsupported => return Ok(false),
            }
        }
        Err(Error::Failure(format!(
            "another run is writing to {}: wait for it, or choose another folder with --output",
            self.path.display()
        )))
    }

    fn names(&self) -> Result<Vec<String>> {
        let entries =
            fs::read_dir(&self.path).and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
        let entries = entries.or_cannot("read", &self.path)?;
        Ok(entries.iter().filter_map(|entry| entry.file_name().into_string().ok()).collect())
    }

    fn snapshot_number(name: &str) -> Option<usize> {
        let number = name.strip_prefix("snapshot_")?.strip_suffix(".h5")?.parse().ok()?;
        (Self::snapshot_name(number) == name).then_some(number)
    }

    fn holds_our_case(&self, name: &str) -> bool {
        let mut start = [0; CASE_MARK.len()];
        File::open(self.join(name)).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == CASE_MARK.as_bytes()
    }

    /// Moves earlier results into a new `previous_N`, and gives its path if there were any.
    pub fn set_aside(&self) -> Result<Option<PathBuf>> {
        let names = self.names()?;
        let results =
            RESULTS.into_iter().chain(CASES.into_iter().filter(|name| self.holds_our_case(name)));
        let snapshots =
            names.iter().map(String::as_str).filter(|name| Self::snapshot_number(name).is_some());
        let results = results.filter(|result| names.iter().any(|name| name == result));
        let kept = names.iter().map(String::as_str).filter(|name| KeptFile::is_name(name));
        self.move_to_previous(&names, results.chain(kept).chain(snapshots).collect())
    }

    /// The same for the snapshots that a run wrote after its checkpoint, with a copy of the
    /// history. The restart may end before it has written them again, or write at other times. A run that
    /// has refined its mesh starts again from the first.
    pub fn set_aside_snapshots_from(&self, first: usize) -> Result<Option<PathBuf>> {
        let names = self.names()?;
        let is_later = |name: &&String| {
            Self::snapshot_number(name) >= Some(first)
                || first == 0 && VIEWS.contains(&name.as_str())
        };
        let later = names.iter().filter(is_later);
        let target = self.move_to_previous(&names, later.map(String::as_str).collect())?;
        for (name, target) in
            ["history.csv", PROBES].into_iter().filter_map(|name| Some((name, target.as_ref()?)))
        {
            if Self::has(&self.join(name))? {
                fs::copy(self.join(name), target.join(name)).or_cannot("copy", &self.join(name))?;
            }
        }
        Ok(target)
    }

    /// `names` are all those in the folder.
    fn move_to_previous(&self, names: &[String], moving: Vec<&str>) -> Result<Option<PathBuf>> {
        if moving.is_empty() {
            return Ok(None);
        }
        let last = names
            .iter()
            .filter_map(|name| name.strip_prefix("previous_")?.parse::<u32>().ok())
            .max();
        let target = self.join(&format!("previous_{}", last.map_or(1, |last| u64::from(last) + 1)));
        fs::create_dir(&target).or_cannot("create", &target)?;
        for name in moving {
            fs::rename(self.join(name), target.join(name)).or_cannot("move", &self.join(name))?;
        }
        Ok(Some(target))
    }

    /// Removes the unfinished files of a run that was killed.
    pub fn remove_partial_files(&self) -> Result<()> {
        let is_ours = |name: &str| {
            RESULTS.contains(&name)
                || CASES.contains(&name)
                || KeptFile::is_name(name)
                || Self::snapshot_number(name).is_some()
        };
        self.names()?
            .iter()
            .filter(|name| partial::final_name(name).is_some_and(is_ours))
            .map(|name| self.join(name))
            .try_for_each(|path| fs::remove_file(&path).or_cannot("remove", &path))
    }

    /// Copies the initial files, for `write_case` to give them their names.
    pub fn stage_initial_files(&self, case: &Case, is_resumed: bool) -> Result<Vec<KeptFile>> {
        case.started_from.iter().map(|file| KeptFile::stage(file, &self.path, is_resumed)).collect()
    }

    /// As case.toml, or beside it if the user has a file of that name, after the files that it names.
    pub fn write_case(&self, case: &Case, initial_files: &[KeptFile]) -> Result<()> {
        if let Some(source) = case.mesh_source() {
            partial::replace_by(&self.join(MESH_COPY), |file| source.copy(file))?;
        }
        initial_files.iter().try_for_each(KeptFile::place)?;
        let mut files = vec![("domain.mesh", MESH_COPY)];
        files.extend(initial_files.iter().map(|file| (&*file.key, &*file.name)));
        let text = case.resolved_beside(&files);
        let name =
            CASES.into_iter().find(|name| self.holds_our_case(name) || !self.join(name).exists());
        let name = name.ok_or("it is not ours").or_cannot("replace", &self.join(CASES[0]))?;
        self.write_file(name, format!("{CASE_MARK}{text}"))
    }

    /// What a run has said of its end is no longer true once it goes on.
    pub fn remove_summary(&self) -> Result<()> {
        let path = self.join(SUMMARY);
        if Self::has(&path)? { fs::remove_file(&path).or_cannot("remove", &path) } else { Ok(()) }
    }

    /// A reader sees the old text or the new, never a part.
    pub fn write_file(&self, name: &str, text: impl AsRef<[u8]>) -> Result<()> {
        partial::replace(&self.join(name), text.as_ref())
    }

    /// Makes the latest checkpoint the one before, and keeps it under its own name too, if the
    /// file system can, until the next one replaces it.
    pub fn keep_checkpoint(&self) -> Result<()> {
        let [latest, previous] = self.checkpoints();
        if !Self::has(&latest)? {
            return Ok(());
        }
        let link = partial::name_for(World::ALONE, &previous);
        let source = if fs::hard_link(&latest, &link).is_ok() { &link } else { &latest };
        fs::rename(source, &previous).or_cannot("write", &previous)?;
        // Renaming does nothing if both are already names of one file.
        let _ = fs::remove_file(&link);
        Ok(())
    }

    /// Keeps a damaged checkpoint from ever replacing the whole one before it.
    pub fn set_damaged_checkpoint_aside(&self) -> Result<()> {
        let [latest, _] = self.checkpoints();
        if Self::has(&latest)? {
            fs::rename(&latest, self.join("checkpoint_damaged.h5")).or_cannot("move", &latest)
        } else {
            Ok(())
        }
    }

    /// Puts the folder's names on the disk, where the file system can be asked to.
    pub fn sync(&self) {
        let _ = File::open(&self.path).and_then(|folder| folder.sync_all());
    }
}
