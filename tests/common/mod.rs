//! Running the program as a user does, and reading what it writes.

pub mod gmsh;
pub mod live;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// A job that takes longer than this has hung, and fails its test.
const PATIENCE: Duration = Duration::from_secs(300);

/// A rank's number, for the shell, under Open MPI and MPICH.
pub const RANK: &str = "${OMPI_COMM_WORLD_RANK:-${PMI_RANK:-0}}";

/// The setting with which a bundled steady case marches instead. It also needs a `time.end`.
pub const MARCHING: &str = "scheme={method='penalized', time_order=1, reconstruction='minmod'}";

/// Lets any user start more ranks than there are cores, without their spinning as they wait.
const CROWDED: [(&str, &str); 9] = [
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
    ("OMPI_MCA_hwloc_base_binding_policy", "none"),
    // mpirun would wait a second or two for ranks that have already ended.
    ("OMPI_MCA_odls_base_sigkill_timeout", "0"),
    // Nor do they need to hear of graphics cards.
    ("HWLOC_PLUGINS_PATH", "/nonexistent"),
    ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
    ("MPIR_CVAR_ENABLE_HEAVY_YIELD", "1"),
];

pub fn is_open_mpi() -> bool {
    mpi::environment::library_version().unwrap().contains("Open MPI")
}

/// The first `quick` of these cases, or all of them under scripts/long_test.sh.
pub fn some<T>(quick: usize, cases: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
    let takes_all = std::env::var_os("KINETIC_HPC_ALL_CASES").is_some();
    cases.into_iter().take(if takes_all { usize::MAX } else { quick })
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A command line to be run in a folder of its own, which goes when the job does.
pub struct Job {
    pub home: TempDir,
    arguments: Vec<String>,
    ranks: usize,
    threads: Option<usize>,
    environment: Vec<(String, String)>,
    prelude: String,
}

impl Job {
    /// The program with just these arguments.
    pub fn command(arguments: &[&str]) -> Self {
        let job = Self {
            home: TempDir::new().unwrap(),
            arguments: Vec::new(),
            ranks: 1,
            threads: None,
            environment: Vec::new(),
            prelude: String::new(),
        };
        job.args(arguments)
    }

    /// A run of a case with this text, on one thread, into `out`.
    pub fn text(case: &str) -> Self {
        let job = Self::command(&["input.toml", "--output", "out"]).threads(1);
        fs::write(job.home.path().join("input.toml"), case).unwrap();
        job
    }

    /// The same for a bundled case, with its mesh if it has one.
    pub fn case(name: &str) -> Self {
        Self::from_folder("cases", name)
    }

    fn from_folder(folder: &str, name: &str) -> Self {
        let text = fs::read_to_string(repository(&format!("{folder}/{name}.toml"))).unwrap();
        let (job, case) = (Self::text(&text), text.parse::<toml::Table>().unwrap());
        if let Some(mesh) = case["domain"].get("mesh").and_then(toml::Value::as_str) {
            fs::copy(repository(folder).join(mesh), job.path(mesh)).unwrap();
        }
        job
    }

    /// The same for a case in tests/faults.
    pub fn fault(name: &str) -> Self {
        Self::from_folder("tests/faults", name)
    }

    pub fn args(mut self, arguments: &[&str]) -> Self {
        self.arguments.extend(arguments.iter().map(|argument| argument.to_string()));
        self
    }

    /// A `--set` for each of `settings`, which semicolons separate.
    pub fn set(self, settings: &str) -> Self {
        let settings = settings.split(';').map(str::trim).filter(|setting| !setting.is_empty());
        settings.fold(self, |job, setting| job.args(&["--set", setting]))
    }

    /// More than one go through mpirun.
    pub fn ranks(self, ranks: usize) -> Self {
        Self { ranks, ..self }
    }

    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    pub fn env(mut self, name: &str, value: &str) -> Self {
        self.environment.push((name.into(), value.into()));
        self
    }

    /// Shell commands for each rank to run first, with the program as `$0` and its arguments as `$@`.
    pub fn prelude(mut self, commands: &str) -> Self {
        self.prelude += &format!("{commands}\n");
        self
    }

    /// The same for one rank.
    pub fn on_rank(self, rank: usize, commands: &str) -> Self {
        self.prelude(&format!("if [ {RANK} = {rank} ]; then {commands}; fi"))
    }

    /// Starts it, with its output going to files in its folder.
    pub fn spawn(&self) -> Child {
        let (ranks, script) =
            (self.ranks.to_string(), format!(r#"{}exec "$0" "$@""#, self.prelude));
        let launcher = ["mpirun", "-n", &ranks].into_iter().filter(|_| self.ranks > 1);
        let shell = ["sh", "-c", &script].into_iter().filter(|_| !self.prelude.is_empty());
        let mut words = launcher.chain(shell).chain([env!("CARGO_BIN_EXE_kinetic-hpc")]);
        let mut command = Command::new(words.next().unwrap());
        command.args(words);
        command.args(&self.arguments).args(
            self.threads.iter().flat_map(|threads| ["--threads".into(), threads.to_string()]),
        );
        // The tests already fill the cores.
        command.env("RAYON_NUM_THREADS", "1");
        // Jobs that start together would race to make and remove one session folder.
        command.envs(CROWDED).env("TMPDIR", self.home.path());
        let log = |name: &str| fs::File::create(self.home.path().join(name)).unwrap();
        command.envs(self.environment.iter().cloned()).current_dir(self.home.path());
        command
            .stdin(Stdio::null())
            .stdout(log("stdout.log"))
            .stderr(log("stderr.log"))
            .spawn()
            .unwrap()
    }

    /// Waits for a child of `spawn`.
    pub fn wait(&self, mut child: Child) -> Outcome {
        let start = Instant::now();
        while child.try_wait().unwrap().is_none() {
            if start.elapsed() > PATIENCE {
                // Unlike a kill, this lets mpirun end its ranks.
                Command::new("kill").arg(child.id().to_string()).status().unwrap();
                panic!("{:?} hangs", self.arguments);
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        let log = |name: &str| {
            String::from_utf8_lossy(&fs::read(self.home.path().join(name)).unwrap()).into_owned()
        };
        Outcome {
            status: child.wait().unwrap().code(),
            stdout: log("stdout.log"),
            stderr: log("stderr.log"),
        }
    }

    pub fn attempt(&self) -> Outcome {
        self.wait(self.spawn())
    }

    /// Runs it, and asserts that it finishes.
    pub fn run(self) -> Self {
        let outcome = self.attempt();
        assert_eq!(outcome.status, Some(0), "{:?}: {}", self.arguments, outcome.stderr);
        self
    }

    /// A file beside the case.
    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    pub fn stdout(&self) -> String {
        fs::read_to_string(self.path("stdout.log")).unwrap()
    }

    pub fn stderr(&self) -> String {
        fs::read_to_string(self.path("stderr.log")).unwrap()
    }

    /// Runs it, and asserts that it finishes without a warning.
    pub fn run_quietly(self) -> Self {
        let job = self.run();
        assert_eq!(job.stderr(), "", "{:?}", job.arguments);
        job
    }

    /// Runs it, and asserts that it finishes with one warning that has all these parts.
    pub fn warns(self, parts: &[&str]) -> Self {
        let job = self.run();
        let is_it = |line: &&str| {
            line.starts_with("warning: ") && parts.iter().all(|part| line.contains(part))
        };
        assert_eq!(
            job.stderr().lines().filter(is_it).count(),
            1,
            "{:?}: {}",
            job.arguments,
            job.stderr()
        );
        job
    }

    /// A file in the output folder.
    pub fn output(&self, name: &str) -> PathBuf {
        self.home.path().join("out").join(name)
    }

    pub fn snapshots(&self) -> Vec<Snapshot> {
        let paths = (0..).map(|number| self.output(&format!("snapshot_{number:04}.h5")));
        paths.take_while(|path| path.exists()).map(Snapshot).collect()
    }

    pub fn last(&self) -> Snapshot {
        self.snapshots().pop().expect("there is a snapshot")
    }

    pub fn history(&self) -> Table {
        Table::read(&self.output("history.csv"))
    }

    pub fn summary(&self) -> serde_json::Value {
        serde_json::from_slice(&fs::read(self.output("summary.json")).unwrap()).unwrap()
    }

    /// Its value, and its error or NaN.
    pub fn load(&self, boundary: &str, quantity: &str) -> [f64; 2] {
        let load = &self.summary()["loads"][boundary][quantity];
        ["value", "error"].map(|part| load[part].as_f64().unwrap_or(f64::NAN))
    }

    /// Asserts that the history and every dataset of every snapshot are the same to the bit.
    pub fn assert_identical(&self, other: &Self) {
        let [ours, theirs] =
            [self, other].map(|job| fs::read_to_string(job.output("history.csv")).unwrap());
        let difference = ours.lines().zip(theirs.lines()).find(|(a, b)| a != b);
        assert!(ours == theirs, "the history of {:?} differs: {difference:?}", other.arguments);
        let [ours, theirs] =
            [self, other].map(|job| job.snapshots().iter().map(Snapshot::bits).collect::<Vec<_>>());
        assert!(
            !ours.is_empty() && ours == theirs,
            "the snapshots of {:?} differ",
            other.arguments
        );
    }
}

#[derive(Debug)]
pub struct Outcome {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// Asserts the exit status, and that there is one error, which has all these parts.
    pub fn assert_fails(&self, status: i32, parts: &[&str]) {
        assert_eq!(self.status, Some(status), "{self:?}");
        assert_eq!(self.stderr.matches("error: ").count(), 1, "{self:?}");
        assert!(
            parts.iter().all(|part| self.stderr.contains(part)),
            "expected {parts:?} in {self:?}"
        );
    }
}

pub struct Snapshot(pub PathBuf);

impl Snapshot {
    fn open(&self) -> hdf5::File {
        hdf5::File::open(&self.0).unwrap()
    }

    pub fn get(&self, dataset: &str) -> Vec<f64> {
        self.open().dataset(dataset).unwrap().read_raw().unwrap()
    }

    pub fn time(&self) -> f64 {
        self.open().attr("time").unwrap().read_scalar().unwrap()
    }

    /// Of the time, and of the datasets of all groups.
    fn bits(&self) -> (u64, BTreeMap<String, Vec<u64>>) {
        let file = self.open();
        let (mut groups, mut bits) = (vec![file.group("/").unwrap()], BTreeMap::new());
        while let Some(group) = groups.pop() {
            groups.extend(group.groups().unwrap());
            for name in group.datasets().unwrap().iter().map(|dataset| dataset.name()) {
                bits.insert(name.clone(), self.get(&name).into_iter().map(f64::to_bits).collect());
            }
        }
        (self.time().to_bits(), bits)
    }
}

/// The columns of a CSV file of numbers.
pub struct Table(pub BTreeMap<String, Vec<f64>>);

impl Table {
    pub fn read(path: &Path) -> Self {
        let mut reader = csv::ReaderBuilder::new()
            .comment(Some(b'#'))
            .trim(csv::Trim::All)
            .from_path(path)
            .unwrap();
        let names = reader.headers().unwrap().clone();
        let rows: Vec<Vec<f64>> = reader.deserialize().map(Result::unwrap).collect();
        Self(
            names
                .iter()
                .enumerate()
                .map(|(k, name)| (name.into(), rows.iter().map(|row| row[k]).collect()))
                .collect(),
        )
    }

    pub fn get(&self, column: &str) -> &[f64] {
        self.0.get(column).unwrap_or_else(|| panic!("no column {column}"))
    }

    pub fn last(&self, column: &str) -> f64 {
        *self.get(column).last().unwrap()
    }

    /// The largest change of a total such as `mass_me`, less what was supplied, relative to its
    /// first value, or for momentum to the mass.
    pub fn drift(&self, column: &str) -> f64 {
        let (values, quantity) = (self.get(column), column.rsplit_once('_').unwrap().0);
        let supplied = |row: usize| {
            self.0.get(&format!("{quantity}_supplied")).map_or(0.0, |supplied| supplied[row])
        };
        let scale = if quantity.contains("momentum") { self.get("mass_me")[0] } else { values[0] };
        largest(
            values
                .iter()
                .enumerate()
                .map(|(row, value)| (value - values[0] - supplied(row)) / scale),
        )
    }
}

#[track_caller]
pub fn assert_near(ours: f64, exact: f64, share: f64) {
    assert!((ours / exact - 1.0).abs() < share, "{ours} is not {exact}");
}

/// The largest magnitude, or NaN if there is one.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).expect("there are values")
}

pub fn max_error(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    largest(a.iter().zip(b).map(|(a, b)| a - b))
}

pub fn mean_error(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>() / a.len() as f64
}
