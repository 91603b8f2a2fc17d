//! Messages and progress: a bar on a terminal, plain lines in a log, and JSON for a program.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::{FormattedDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};

use serde_json::json;

use crate::case::Case;

/// `EX_TEMPFAIL`: the run can be taken up again.
pub const STOPPED_EARLY: u8 = 75;

/// A closed pipe or a full log must not end a run, so neither of these can fail.
pub fn say(text: impl Display) {
    let _ = writeln!(std::io::stdout(), "{text}");
}

pub fn complain(text: impl Display) {
    let _ = std::io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Whether standard output ends on a terminal. mpirun gives its ranks a terminal of its own,
/// whatever it writes to, so under it the question is asked of mpirun.
fn is_watched() -> bool {
    if std::env::var_os("OMPI_COMM_WORLD_SIZE").is_none() {
        return std::io::stdout().is_terminal();
    }
    let target = std::fs::read_link(format!("/proc/{}/fd/1", std::os::unix::process::parent_id()));
    target.is_ok_and(|target| {
        target.starts_with("/dev/pts") || target.to_string_lossy().starts_with("/dev/tty")
    })
}

/// Prints the output folder, and then the progress.
pub struct Reporter {
    due: Instant,
}

impl Reporter {
    pub fn new(folder: &Path) -> Self {
        say(json!({ "folder": folder.to_string_lossy() }));
        Self { due: Instant::now() }
    }

    /// With the `share` that is done, where that is known.
    pub fn show(&mut self, share: Option<f64>, text: impl FnOnce() -> String) {
        if Instant::now() >= self.due {
            self.due = Instant::now() + Duration::from_millis(100);
            say(json!({ "share": share, "text": text() }));
        }
    }
}

pub struct Meter {
    end: f64,
    /// Whether the steps are even enough to tell the time that is left.
    foresees: bool,
    bar: Option<ProgressBar>,
    /// When the first step was reported, and its time.
    start: Option<(Instant, f64)>,
    due: Instant,
}

impl Meter {
    const LENGTH: f64 = 1000.0;

    /// An iteration has no end that a bar could show.
    pub fn new(case: &Case) -> Self {
        let bar = (!case.time.is_pseudo && is_watched()).then(|| {
            let style = ProgressStyle::with_template("[{bar:24}] {msg}")
                .expect("the template is ours")
                .progress_chars("=> ");
            ProgressBar::with_draw_target(Some(Self::LENGTH as u64), ProgressDrawTarget::stdout())
                .with_style(style)
        });
        // A terminal that cannot move its cursor gets lines.
        let bar = bar.filter(|bar| !bar.is_hidden());
        Self {
            end: case.time.end,
            foresees: !case.chooses_steps(),
            bar,
            start: None,
            due: Instant::now(),
        }
    }

    /// Runs `print` with the bar out of its way.
    pub fn aside(&self, print: impl FnOnce()) {
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    pub fn show(&mut self, step: u64, time: f64) {
        let now = Instant::now();
        let (started, first_time) = *self.start.get_or_insert((now, time));
        if now < self.due {
            return;
        }
        // A log gets fewer lines as the run goes on: about thirty in an hour.
        let elapsed = now - started;
        let pause = (elapsed / 4).clamp(Duration::from_secs(1), Duration::from_secs(600));
        self.due = now + if self.bar.is_some() { Duration::from_millis(100) } else { pause };
        if time > first_time {
            let left = Duration::try_from_secs_f64(
                elapsed.as_secs_f64() * (self.end - time) / (time - first_time),
            );
            let (share, left) = (time / self.end, FormattedDuration(left.unwrap_or(Duration::MAX)));
            let left = if self.foresees { format!(", {left} left") } else { String::new() };
            let line = format!("{:3.0}%  step {step}, time {time:.4e}{left}", 100.0 * share);
            match &self.bar {
                Some(bar) => {
                    bar.set_position((Self::LENGTH * share) as u64);
                    bar.set_message(line);
                }
                None => say(line),
            }
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
