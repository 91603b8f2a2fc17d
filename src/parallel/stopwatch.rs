//! Where the time goes.

use std::time::Instant;

/// A thread times one cell in this many.
const SAMPLING: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Collision,
    Transport,
    /// The steady method's solve on Grad's moments.
    Moments,
    /// Packing ghosts and waiting for them.
    Exchange,
    /// The diagnostics of each step, and waiting for their global sums.
    Reduction,
    Output,
    /// The solves that the errors of a steady flow are estimated from, and its refinement.
    Estimate,
}

impl Phase {
    pub const ALL: [Self; 7] = [
        Self::Collision,
        Self::Transport,
        Self::Moments,
        Self::Exchange,
        Self::Reduction,
        Self::Output,
        Self::Estimate,
    ];

    pub fn name(self) -> &'static str {
        ["collision", "transport", "moments", "exchange", "reduction", "output", "estimate"]
            [self as usize]
    }
}

#[derive(Clone, Debug)]
pub struct Stopwatch {
    last: Instant,
    seconds: [f64; Phase::ALL.len()],
    /// The cells that a thread has begun since its watch was cleared.
    cells: usize,
    is_stopped: bool,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self { last: Instant::now(), seconds: Default::default(), cells: 0, is_stopped: false }
    }

    /// Starts a new lap, and gives the length of the last.
    fn restart(&mut self) -> f64 {
        let before = std::mem::replace(&mut self.last, Instant::now());
        (self.last - before).as_secs_f64()
    }

    /// Starts a lap for a thread's next cell, or sits that one out: reading the clock would slow small cells.
    pub fn begin_cell(&mut self) {
        self.is_stopped = !self.cells.is_multiple_of(SAMPLING);
        self.cells += 1;
        if !self.is_stopped {
            self.restart();
        }
    }

    /// Charges the time since the last lap to `phase`.
    pub fn lap(&mut self, phase: Phase) {
        if !self.is_stopped {
            self.seconds[phase as usize] += self.restart();
        }
    }

    /// Shares the time since the last lap among the phases as the threads spent it, and clears
    /// their watches.
    pub fn lap_shared<'a>(&mut self, threads: impl Iterator<Item = &'a mut Self>) {
        let mut spent = [0.0; Phase::ALL.len()];
        for thread in threads {
            (thread.cells, thread.is_stopped) = (0, false);
            spent
                .iter_mut()
                .zip(std::mem::take(&mut thread.seconds))
                .for_each(|(sum, seconds)| *sum += seconds);
        }
        let total: f64 = spent.iter().sum();
        if total > 0.0 {
            let scale = self.restart() / total;
            self.seconds
                .iter_mut()
                .zip(spent)
                .for_each(|(seconds, spent)| *seconds += scale * spent);
        }
    }

    pub fn seconds(&self, phase: Phase) -> f64 {
        self.seconds[phase as usize]
    }
}
