//! The Maxwellians of a cell's last two levels, which are kept so that each is fitted only once.

use crate::equation::{Problem, Running};
use crate::velocity::{Conserved, Factors, Maxwellian};

#[derive(Clone)]
pub struct Fits {
    pub current: Factors,
    /// Only where a step extrapolates.
    pub previous: Option<Factors>,
}

impl Fits {
    /// Stands for moments of the previous level that have not been kept.
    pub const UNKNOWN: Conserved = Conserved([f64::NAN; 5]);

    pub fn new(problem: &Problem, with_previous: bool) -> Self {
        Self {
            current: Factors::new(&problem.grid),
            previous: with_previous.then(|| Factors::new(&problem.grid)),
        }
    }

    /// From the moments, with those of the previous level to the last bit if they are known.
    pub fn refit(&mut self, problem: &Problem, moments: &Running, previous: &mut Conserved) {
        if previous.density().is_nan() {
            *previous = moments.ahead(-1.0);
        }
        self.current.set(&problem.grid, moments.value, problem.conserve);
        self.previous
            .iter_mut()
            .for_each(|fit| fit.set(&problem.grid, *previous, problem.conserve));
    }

    pub fn advance(&mut self, next: &Maxwellian) {
        self.previous.iter_mut().for_each(|previous| std::mem::swap(previous, &mut self.current));
        self.current.copy_from(next.factors());
    }
}
