//! When a run checkpoints, and when it stops early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
use signal_hook::flag;

use super::tally::Flag;
use crate::error::{Error, Result};

/// Knows when the process started, and whether it has been told to stop.
#[derive(Clone)]
pub struct Alarm {
    started: Instant,
    signalled: Arc<AtomicBool>,
}

impl Alarm {
    /// One that no signal reaches.
    pub fn deaf() -> Self {
        Self { started: Instant::now(), signalled: Arc::default() }
    }

    /// Comes first in a process, so that a signal during start-up is not its end.
    pub fn install() -> Result<Self> {
        let (signalled, interrupted) =
            (Arc::new(AtomicBool::new(false)), Arc::new(AtomicBool::new(false)));
        let install = || {
            // A second Ctrl-C does not wait for the checkpoint.
            flag::register_conditional_default(SIGINT, interrupted.clone())?;
            flag::register(SIGINT, interrupted)?;
            // Passing a limit on file size is then an error like a full disk.
            flag::register(SIGXFSZ, Arc::default())?;
            [SIGINT, SIGTERM, SIGUSR1]
                .into_iter()
                .try_for_each(|signal| flag::register(signal, signalled.clone()).map(drop))
        };
        install().map_err(|cause| Error::Failure(format!("cannot handle signals: {cause}")))?;
        Ok(Self { started: Instant::now(), signalled })
    }
}

pub struct Timekeeper {
    alarm: Alarm,
    wall_time: Option<Duration>,
    /// Seconds between checkpoints.
    period: f64,
    last_checkpoint: Instant,
    last_step: Instant,
    /// The seconds that the last step took, and that a checkpoint takes.
    step_cost: f64,
    checkpoint_cost: f64,
}

impl Timekeeper {
    pub fn new(
        alarm: &Alarm,
        wall_time: Option<Duration>,
        checkpoint_minutes: f64,
        state_bytes: f64,
    ) -> Self {
        let period =
            if checkpoint_minutes > 0.0 { 60.0 * checkpoint_minutes } else { f64::INFINITY };
        // Until one has been timed, a checkpoint is taken to be written at 100 MB/s.
        let (now, checkpoint_cost) = (Instant::now(), state_bytes / 1e8);
        Self {
            alarm: alarm.clone(),
            wall_time,
            period,
            last_checkpoint: now,
            last_step: now,
            step_cost: 0.0,
            checkpoint_cost,
        }
    }

    /// What this rank asks for after a step.
    pub fn request(&mut self) -> Option<Flag> {
        let now = Instant::now();
        self.step_cost = (now - std::mem::replace(&mut self.last_step, now))
            .as_secs_f64()
            .max(0.9 * self.step_cost);
        // Two more steps may pass before all ranks have heard.
        let is_late = |limit: f64| {
            let reserve =
                3.0 * self.step_cost + 2.0 * self.checkpoint_cost + (0.05 * limit).clamp(0.3, 60.0);
            (now - self.alarm.started).as_secs_f64() + reserve > limit
        };
        if self.alarm.signalled.load(Ordering::Relaxed) {
            Some(Flag::Signal)
        } else if self.wall_time.is_some_and(|limit| is_late(limit.as_secs_f64())) {
            Some(Flag::WallTime)
        } else {
            ((now - self.last_checkpoint).as_secs_f64() > self.period).then_some(Flag::Checkpoint)
        }
    }

    pub fn time_checkpoint<R>(&mut self, write: impl FnOnce() -> R) -> R {
        let start = Instant::now();
        let outcome = write();
        (self.last_checkpoint, self.last_step) = (Instant::now(), Instant::now());
        self.checkpoint_cost = start.elapsed().as_secs_f64();
        outcome
    }
}
