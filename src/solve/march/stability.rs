//! How large a step may be, and which one to take when the case names none.

use std::f64::consts::PI;

use crate::discrete::MacroscopicState;
use crate::equation::Problem;
use crate::keys::Units;
use crate::parallel::World;
use crate::solve::clock::Ramp;
use crate::solve::method::{Method, Solver};
use crate::transport::Spatial;

/// RK4 is stable on the negative real axis out to here.
const RK4_DECAY_LIMIT: f64 = 2.78;

/// The largest values over the domain that bear on the step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scales {
    pub collision_rate: f64,
    /// The frequency of the shortest wave in velocity under the forces.
    sweeping: f64,
    /// The same without a field that is implicit, but with the least rate that it asks for.
    softened: Option<f64>,
    /// Zero without a field.
    plasma_frequency: f64,
}

impl Scales {
    /// A restart does not know their rates until it has taken a step.
    pub fn without_collisions(self) -> Self {
        Self { collision_rate: 0.0, ..self }
    }

    /// Collective.
    pub fn of(world: World, problem: &Problem, macroscopic: &MacroscopicState, time: f64) -> Self {
        Self::ahead(world, problem, macroscopic, time, 0.0)
    }

    /// With the field that each cell would have after `lead` more steps like its last, if that is stronger.
    /// Collective.
    pub fn ahead(
        world: World,
        problem: &Problem,
        macroscopic: &MacroscopicState,
        time: f64,
        lead: f64,
    ) -> Self {
        let largest = |values: &mut dyn Iterator<Item = f64>| world.max(values.fold(0.0, f64::max));
        let each = || problem.each().zip(macroscopic.each());
        // An explicit loss bounds the step as a wave of twice its rate does.
        let pair =
            problem.charge_exchange.iter().flat_map(|it| [it.pair, [it.pair[1], it.pair[0]]]);
        let mut partners =
            pair.filter(|&[own, _]| !problem.members()[own].is_fixed).flat_map(|[_, other]| {
                let mass = problem.members()[other].units.mass();
                MacroscopicState::densities(&macroscopic.each()[other].cells)
                    .map(move |it| it / mass)
            });
        let exchange = problem
            .charge_exchange
            .as_ref()
            .map_or(0.0, |_| 2.0 * problem.exchange_rate() * largest(&mut partners));
        let sweeping = |softens: bool| {
            let mut rates = each().filter(|(own, _)| !own.is_fixed).flat_map(|(problem, own)| {
                own.gases(problem).zip(&macroscopic.cells).map(move |((point, _, gas), cell)| {
                    let (grid, [x, y, z]) = (&problem.grid, problem.acceleration(point, time, gas));
                    let share = if softens {
                        2.0 * grid.spacing(0) / (PI * SOFTENED * grid.fastest(0))
                    } else {
                        1.0
                    };
                    let along = |field: f64| (x + share.min(1.0) * problem.charge * field).abs();
                    let parts = [along(cell.field).max(along(cell.field_ahead(lead))), y, z]
                        .into_iter()
                        .enumerate();
                    let frequency = problem.gyrofrequency(point).map(f64::abs);
                    let turned = |axis: usize| {
                        let [next, last] = [1, 2].map(|turn| (axis + turn) % 3);
                        frequency[last] * grid.fastest(next) + frequency[next] * grid.fastest(last)
                    };
                    parts
                        .map(|(axis, part)| (part.abs() + turned(axis)) * PI / grid.spacing(axis))
                        .sum()
                })
            });
            largest(&mut rates) + exchange
        };
        Self {
            collision_rate: largest(
                &mut macroscopic.reports.iter().map(|report| report.collision_rate),
            ),
            sweeping: sweeping(false),
            softened: problem.softens_force().then(|| sweeping(true)),
            plasma_frequency: plasma_frequency(world, problem, macroscopic),
        }
    }
}

/// The greatest in the domain or of an electrode, and zero without a field. Collective.
pub(super) fn plasma_frequency(
    world: World,
    problem: &Problem,
    macroscopic: &MacroscopicState,
) -> f64 {
    let Some(field) = &macroscopic.field else { return 0.0 };
    let square = |(index, size): (usize, &f64)| {
        problem.oscillation(
            macroscopic.moments(index),
            field.electrons_at(index),
            size * macroscopic.unit_volume,
        )
    };
    world
        .max(macroscopic.sizes.iter().enumerate().map(square).fold(0.0, f64::max))
        .sqrt()
        .max(problem.field.as_ref().map_or(0.0, |it| it.pace))
}

/// Where a force is implicit: the share of the velocity box by which a step may move f, and how much the bound of
/// transport is tightened for it.
const SOFTENED: f64 = 0.1;
const SOFTENED_MARGIN: f64 = 1.3;

/// The share of a velocity spacing by which a second-order step may move f upwind.
const UPWIND_CFL: f64 = 0.15;

/// What limits the step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    Transport,
    Forces,
    Collisions,
}

impl Solver {
    /// How the two-step scheme starts. The flow's time is a third of that in which the fastest node
    /// crosses the domain, along the axis with the most cells. Its bound spares a long domain
    /// substeps where the step itself resolves the collisions.
    pub fn ramp(&self) -> Option<Ramp> {
        let mesh = &self.problem.mesh;
        let axis = (0..3).rev().max_by_key(|&axis| mesh.shape()[axis]).unwrap_or(0);
        self.is_multistep().then(|| Ramp {
            flow_time: (mesh.length(axis)
                / (3.0
                    * self.problem.each().map(|own| own.grid.fastest(axis)).fold(0.0, f64::max)))
            .min(0.5),
            // The one cell of a dimensionless gas has the unit of time to go by.
            has_flow: !self.problem.is_homogeneous()
                || self.problem.units == Units::Dimensionless && self.problem.mixture.is_none(),
            has_slow_layers: self.problem.is_diffusive(),
        })
    }

    /// Whether it is micro-macro of first order with `weno5`, which makes up for the waves that
    /// Euler's method would amplify.
    pub(in crate::solve) fn is_damped(&self) -> bool {
        matches!(self.method, Method::MicroMacro | Method::Collocated)
            && self.order == 1
            && self.problem.spatial == Spatial::Weno5
    }

    /// Whether a step reads the level before the last.
    pub(in crate::solve) fn keeps_two_levels(&self) -> bool {
        self.is_multistep() || (self.is_damped() && self.method == Method::Collocated)
    }

    /// The stability limit of the CFL number, and a value that is safely below it.
    fn cfl(&self) -> (f64, f64) {
        use Spatial::*;
        match (self.order, self.problem.spatial) {
            (1, Upwind) => (1.0, 0.6),
            (1, Minmod | Linear | Hybrid) => (2.0 / 3.0, 0.4),
            (1, Weno5) if self.keeps_two_levels() => (0.45, 0.1),
            // Forward Euler amplifies the waves that WENO does not damp: slowly, for a small step.
            (1, Weno5) => (0.5, 0.1),
            (2, Upwind) => (2.0 / 3.0, 0.45),
            (2, Minmod) => (0.5, 0.35),
            (2, Linear | Hybrid) => (0.55, 0.45),
            // So does BDF2, by 225 times the tenth power of the CFL number a step.
            (2, Weno5) => (0.5, 0.25),
            (_, Upwind | Linear | Hybrid) => (1.39, 0.9),
            (_, Minmod) => (1.0, 0.6),
            (_, Weno5) => (1.73, 0.9),
        }
    }

    fn transport_rate(&self) -> f64 {
        if self.problem.is_homogeneous() { 0.0 } else { self.crossing_rate }
    }

    /// The step above which the scheme is unstable, and why.
    pub fn largest_step(&self, scales: &Scales) -> (f64, Bound) {
        let direct = self.method == Method::Direct;
        // Collisions and the damping of the shortest wave by upwinding add up.
        let damping = if self.problem.spatial == Spatial::Weno5 { 16.0 / 15.0 } else { 2.0 };
        let decay = scales.collision_rate + damping * self.transport_rate();
        let limits = [
            (self.cfl().0 / self.transport_rate(), Bound::Transport),
            (
                if direct { 2.8 } else { 0.5 }
                    / scales
                        .softened
                        .filter(|_| direct)
                        .unwrap_or(scales.sweeping)
                        .max(scales.plasma_frequency),
                Bound::Forces,
            ),
            (if direct { RK4_DECAY_LIMIT / decay } else { f64::INFINITY }, Bound::Collisions),
        ];
        limits.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are limits")
    }

    /// Infinite where nothing limits it.
    pub fn safe_step(&self, scales: &Scales) -> f64 {
        let (Scales { collision_rate, sweeping, softened, plasma_frequency: plasma }, transport) =
            (*scales, self.transport_rate() / self.cfl().1);
        if self.method == Method::Direct {
            let moving = transport + sweeping / 2.0;
            let moving =
                softened.map_or(moving, |it| moving.min(SOFTENED_MARGIN * transport + it / 2.0));
            return 1.0 / (moving + collision_rate / (0.7 * RK4_DECAY_LIMIT)).max(plasma / 0.3);
        }
        let is_upwinded = |own: &Problem| {
            own.is_fixed || own.is_upwinded() && !(0..3).any(|axis| own.is_turned(axis))
        };
        let is_along_x =
            self.problem.forces.iter().all(|force| !force.may_drive(1) && !force.may_drive(2));
        if self.order == 2 && self.problem.each().all(is_upwinded) && is_along_x {
            // The field then moves f upwind, and so damps its short waves as transport does.
            return 1.0 / (transport + sweeping / (PI * UPWIND_CFL)).max(20.0 * plasma);
        }
        // An undamped wave of frequency w grows by (w dt)^2/2 a step at first order, and by
        // 3 (w dt)^4/4 at second. In a plasma time, the shortest wave, which starts from next
        // to nothing, may grow by a tenth, and the plasma oscillation itself by 0.5% or less.
        // Without a plasma, that time is the one in which a force moves the gas by ten nodes.
        let pace =
            if plasma > 0.0 { plasma } else { (sweeping / (10.0 * PI)).max(f64::MIN_POSITIVE) };
        let forces = match self.order {
            1 => (5.0 * sweeping * sweeping / pace).max(100.0 * plasma),
            _ => (7.5 * sweeping.powi(4) / pace).cbrt().max(20.0 * plasma),
        };
        1.0 / (transport + sweeping / 0.3).max(forces)
    }

    /// The share of its step that the solver `from` may keep on this one's velocity grids, in this state. Collective.
    pub fn step_share(
        &self,
        world: World,
        from: &Self,
        macroscopic: &MacroscopicState,
        time: f64,
    ) -> f64 {
        let [before, after] = [from, self].map(|solver| {
            let scales = Scales::of(world, &solver.problem, macroscopic, time);
            solver.safe_step(&scales.without_collisions())
        });
        // Those of a spectral operator grow no faster than the square of the points.
        let stiffens = self.method == Method::Direct && self.problem.is_spectral();
        let pairs = from.problem.each().zip(self.problem.each()).filter(|_| stiffens);
        let counts = pairs.flat_map(|(from, to)| from.grid.points().iter().zip(to.grid.points()));
        counts
            .map(|(&from, &to)| (from as f64 / to as f64).powi(2))
            .fold((after / before).min(1.0), f64::min)
    }

    pub fn may_lengthen_step(&self) -> bool {
        self.method == Method::Direct && self.problem.has_sheaths()
    }

    /// Whether the safe step depends on the solution.
    pub fn step_depends_on_state(&self) -> bool {
        self.problem.is_accelerated() && !self.is_implicit() || self.method == Method::Direct
    }

    /// The rate at which steps of `dt` amplify an undamped wave of this frequency, where that is of
    /// the first order in `dt`.
    pub fn amplification(&self, frequency: f64, dt: f64) -> f64 {
        if self.order == 1 && !self.is_damped() { 0.5 * frequency * frequency * dt } else { 0.0 }
    }

    /// The logarithm of what a step does to the fastest growing wave on the scale of the mesh, for
    /// molecules that cross the share `cfl` of a cell.
    pub fn short_wave_growth(&self, cfl: f64) -> f64 {
        match (self.order, self.problem.spatial) {
            (1, Spatial::Weno5) if !self.is_damped() => cfl * cfl * (10.0 * cfl).sqrt() / 3.0,
            (1, Spatial::Linear | Spatial::Hybrid) => 0.5 * cfl.powi(3),
            (2, Spatial::Weno5) => 225.0 * cfl.powi(10),
            _ => 0.0,
        }
    }
}
