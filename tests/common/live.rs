//! A small case, and runs of it that go on until a test stops them. Tests wait for what a run
//! does, never for a length of time, so they hold on a machine of any speed.

use std::fs;
use std::process::Child;
use std::time::{Duration, Instant};

use super::{Job, Outcome, RANK};

const CASE: &str = r#"
domain = { x = [0, 1], cells = 7 }
velocity = { dims = 2, points = 12, max = 6 }
collision = { model = "bgk", knudsen = 0.1 }
initial = [{ density = "1 + 0.2*sin(2*pi*x)", velocity = [0.1, 0], temperature = 1 }]
time = { end = 0.25, dt = 0.003 }
output = { every = 0.125, distribution = true }
"#;

/// The time between snapshots, which is no multiple of the step.
pub const EVERY: f64 = 0.125;

/// Each rank leaves its process id in a file.
pub fn small(settings: &str) -> Job {
    // The mpirun of Open MPI 4 otherwise waits for seconds after any status but zero.
    let job = Job::text(CASE).set(settings).env("OMPI_MCA_odls_base_sigkill_timeout", "0");
    job.prelude(&format!("echo $$ > pid.{RANK}"))
}

pub fn restarting(settings: &str) -> Job {
    small(settings).args(&["--restart"])
}

pub fn ending_at(job: Job, snapshot: usize) -> Job {
    job.set(&format!("time.end={}", snapshot as f64 * EVERY))
}

pub fn endless(job: Job) -> Job {
    ending_at(job, 90_000)
}

/// Runs an interrupted job on to a later snapshot, and asserts that nothing tells it from an
/// unbroken run with these settings.
pub fn assert_resumes(job: Job, settings: &str) -> Outcome {
    let end = job.snapshots().len() + 1;
    let (job, unbroken) = (ending_at(job, end), ending_at(small(settings), end).run());
    let outcome = job.attempt();
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
    unbroken.assert_identical(&job);
    let [expected, found] = [&unbroken, &job].map(|job| read(job, "checkpoint.h5"));
    assert!(expected == found, "the last checkpoint differs: {settings}");
    outcome
}

pub fn read(job: &Job, name: &str) -> Vec<u8> {
    fs::read(job.output(name)).unwrap()
}

/// The sorted names in the output folder, or in one inside it.
pub fn listing(job: &Job, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(job.output(folder)).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

pub fn send(signal: i32, pid: i32) {
    // SAFETY: it takes no pointers.
    unsafe { libc::kill(pid, signal) };
}

/// The state of a process as `ps` shows it, or `None` once it has gone.
pub fn state(pid: i32) -> Option<char> {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    stat.rsplit_once(") ")?.1.chars().next().filter(|&state| state != 'Z')
}

pub fn wait_until(mut is_met: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_met() {
        assert!(start.elapsed() < Duration::from_secs(120), "the run hangs");
        std::thread::sleep(Duration::from_micros(300));
    }
}

/// A job that is running. It is ended if its test fails.
pub struct Live<'a> {
    job: &'a Job,
    child: Option<Child>,
}

impl<'a> Live<'a> {
    /// Returns once the run has written a new snapshot.
    pub fn start(job: &'a Job) -> Self {
        let next = job.output(&format!("snapshot_{:04}.h5", job.snapshots().len()));
        let mut live = Self { job, child: Some(job.spawn()) };
        live.runs_until(|| next.exists());
        live
    }

    pub fn runs_until(&mut self, mut is_met: impl FnMut() -> bool) {
        wait_until(|| {
            if self.child.as_mut().unwrap().try_wait().unwrap().is_some() {
                panic!("the run has ended: {:?}", self.job.wait(self.child.take().unwrap()));
            }
            is_met()
        });
    }

    /// Of mpirun, or of the only rank.
    pub fn launcher(&self) -> i32 {
        self.child.as_ref().unwrap().id() as i32
    }

    pub fn rank(&self, rank: usize) -> i32 {
        let path = self.job.home.path().join(format!("pid.{rank}"));
        fs::read_to_string(path).unwrap().trim().parse().unwrap()
    }

    pub fn outcome(mut self) -> Outcome {
        self.job.wait(self.child.take().unwrap())
    }

    /// Asks for a checkpoint and a stop, and asserts that they come.
    pub fn stop(self, signal: i32, pid: i32) {
        send(signal, pid);
        let outcome = self.outcome();
        assert_eq!(outcome.status, Some(75), "{outcome:?}");
        assert!(outcome.stdout.contains("Stopped by a signal"), "{outcome:?}");
    }

    pub fn interrupt(self) {
        let launcher = self.launcher();
        self.stop(libc::SIGUSR1, launcher);
    }
}

impl Drop for Live<'_> {
    /// Ranks end by themselves once mpirun has gone.
    fn drop(&mut self) {
        if let Some(mut child) = self.child.take() {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}
