//! How large a step may be, and which one to take when the case names none.

use std::f64::consts::PI;

use super::{Ledger, Method, Problem};
use crate::parallel::World;
use crate::space::Reconstruction;

/// RK4 is stable on the negative real axis out to here.
const RK4_DECAY_LIMIT: f64 = 2.78;

/// The largest values over the domain that bear on the step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scales {
    pub collision_rate: f64,
    field: f64,
    density: f64,
}

impl Scales {
    /// Collective.
    pub fn of(world: World, ledger: &Ledger) -> Self {
        let largest = |values: &mut dyn Iterator<Item = f64>| world.max(values.fold(0.0, f64::max));
        Self {
            collision_rate: largest(&mut ledger.reports.iter().map(|report| report.collision_rate)),
            field: largest(&mut ledger.cells.iter().map(|cell| cell.field.abs())),
            density: largest(&mut ledger.cells.iter().map(|cell| cell.moments.value.density())),
        }
    }
}

/// What decides the short first steps of the two-step scheme.
#[derive(Clone, Copy, Debug)]
pub struct Ramp {
    /// The time against which an initial layer counts as short.
    pub flow_time: f64,
    /// Whether parts of f relax over all times from the shortest collision time up.
    pub has_slow_layers: bool,
}

/// What limits the step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    Transport,
    Field,
    Collisions,
}

impl Problem {
    /// The CFL number of a unit step: the fastest nodes' speeds over the cell's sides, summed.
    pub fn crossing_rate(&self) -> f64 {
        (0..self.mesh.dims).map(|axis| self.grid.fastest(axis) / self.mesh.spacing(axis)).sum()
    }

    /// How the two-step scheme starts. The flow's time is a third of that in which the fastest node
    /// crosses the domain, along the axis with the most cells. Its bound spares a long domain
    /// substeps where the step itself resolves the collisions.
    pub fn ramp(&self) -> Option<Ramp> {
        let axis = usize::from(self.mesh.cells[1] > self.mesh.cells[0]);
        let [lower, upper] = self.mesh.extent[axis];
        self.is_multistep().then(|| Ramp {
            flow_time: ((upper - lower) / (3.0 * self.grid.fastest(axis))).min(0.5),
            has_slow_layers: self.is_diffusive(),
        })
    }

    pub fn is_homogeneous(&self) -> bool {
        self.mesh.cell_count() == 1 && self.is_periodic(0) && self.is_periodic(1)
    }

    /// The stability limit of the CFL number, and a value that is safely below it.
    fn cfl(&self) -> (f64, f64) {
        use Reconstruction::*;
        match (self.method, self.time_order, self.reconstruction) {
            (Method::Direct, _, Upwind) => (1.39, 0.9),
            (Method::Direct, _, Minmod) => (1.0, 0.6),
            (Method::Direct, _, Weno5) => (1.73, 0.9),
            (_, 1, Upwind) => (1.0, 0.6),
            (_, 1, Minmod) => (2.0 / 3.0, 0.4),
            // Forward Euler amplifies the waves that WENO does not damp: slowly, for a small step.
            (_, 1, Weno5) => (0.5, 0.1),
            (_, _, Upwind) => (2.0 / 3.0, 0.45),
            (_, _, Minmod) => (0.5, 0.35),
            // So does BDF2, by 225 times the tenth power of the CFL number a step.
            (_, _, Weno5) => (0.5, 0.25),
        }
    }

    /// The frequency of the shortest wave in velocity under the field, and the plasma frequency.
    fn field_frequencies(&self, scales: &Scales) -> (f64, f64) {
        match self.field {
            Some(_) => (scales.field * PI / self.grid.spacing(0), scales.density.sqrt()),
            None => (0.0, 0.0),
        }
    }

    /// Collisions and the damping of the shortest wave by upwinding add up.
    fn fastest_decay(&self, scales: &Scales) -> f64 {
        let damping = if self.reconstruction == Reconstruction::Weno5 { 16.0 / 15.0 } else { 2.0 };
        let crossing_rate = if self.is_homogeneous() { 0.0 } else { self.crossing_rate() };
        scales.collision_rate + damping * crossing_rate
    }

    /// The step above which the scheme is unstable, and why.
    pub fn largest_step(&self, scales: &Scales) -> (f64, Bound) {
        let (sweeping, plasma) = self.field_frequencies(scales);
        let direct = self.method == Method::Direct;
        let limits = [
            (
                if self.is_homogeneous() {
                    f64::INFINITY
                } else {
                    self.cfl().0 / self.crossing_rate()
                },
                Bound::Transport,
            ),
            (if direct { 2.8 } else { 0.5 } / sweeping.max(plasma), Bound::Field),
            (
                if direct { RK4_DECAY_LIMIT / self.fastest_decay(scales) } else { f64::INFINITY },
                Bound::Collisions,
            ),
        ];
        limits.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are limits")
    }

    /// Infinite where nothing limits it.
    pub fn safe_step(&self, scales: &Scales) -> f64 {
        let (sweeping, plasma) = self.field_frequencies(scales);
        let transport =
            if self.is_homogeneous() { 0.0 } else { self.crossing_rate() / self.cfl().1 };
        if self.method == Method::Direct {
            return 1.0
                / (transport + sweeping / 2.0 + scales.collision_rate / (0.7 * RK4_DECAY_LIMIT))
                    .max(plasma / 0.3);
        }
        // An undamped wave of frequency w grows by (w dt)^2/2 a step at first order, and by
        // 3 (w dt)^4/4 at second. In a plasma time, the shortest wave, which starts from next
        // to nothing, may grow by a tenth, and the plasma oscillation itself by 0.5% or less.
        let field = if self.field.is_none() || plasma == 0.0 {
            0.0
        } else if self.time_order == 1 {
            (5.0 * sweeping * sweeping / plasma).max(100.0 * plasma)
        } else {
            (7.5 * sweeping.powi(4) / plasma).cbrt().max(20.0 * plasma)
        };
        1.0 / (transport + sweeping / 0.3).max(field)
    }

    /// Whether the safe step depends on the solution.
    pub fn step_depends_on_state(&self) -> bool {
        self.field.is_some() || self.method == Method::Direct
    }
}
