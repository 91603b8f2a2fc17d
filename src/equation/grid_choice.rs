//! The velocity grid of a case that leaves it open.
//!
//! Widths and spacings here are in thermal speeds, so a case gets the same grid in any units.

use std::f64::consts::TAU;

use super::problem::Problem;
use super::quadrature::AxisShape;
use super::reach::Reach;
use super::regime::Regime;
use crate::boundary::Beyond;
use crate::mesh::axis_of;
use crate::physics::collision::spectral::fast_count;
use crate::transport::Spatial;
use crate::velocity::Axis;

/// The room beyond a gas that the case names, and beyond the hottest that it can reach. A spectral
/// operator needs more, or it drops fast collisions, and so does a derivative.
const ROOM: [f64; 2] = [5.2, 4.7];
const DERIVATIVE_ROOM: [f64; 2] = [6.0, 5.3];
const SPECTRAL_ROOM: [f64; 2] = [6.9, 5.8];

/// Along a field, this spacing puts off the recurrence of a wave until it is damped.
const FIELD_SPACING: f64 = 0.2;

/// A wall takes the waves away, so a species that falls far through a sheath gets about the first of these many points,
/// and a beam that is alone the second.
const SHEATH_POINTS: [f64; 2] = [200.0, 400.0];

/// That beam has a sharp edge, but needs no less than this share of the thermal speed that it ends with.
const BEAM_SPACING: f64 = 0.1;

/// Its box has room for this many times the speed of that fall.
const FALL_MARGIN: f64 = 1.15;

/// Across a magnetic field a wave is wound up only so far, and needs only this spacing, or the second with a spectral
/// operator.
const TURNED_SPACING: [f64; 2] = [0.5, 0.6];

/// The speed at which a species runs into a place where there is none of it.
const FRONT_SPEED: f64 = 1.0;

/// Collisions wipe out the echoes of such a front if the spacing is below this over the rarefaction.
const FRONT_SPACING: f64 = 0.04;

/// With less rarefaction than this, the jump of f at a wall has no effect on the flow.
pub(super) const CONTINUUM: f64 = 3e-3;

/// A gas that is thinner than another by this factor is a vacuum to it.
const GREATEST_CONTRAST: f64 = 1e8;

/// The most points that the slow molecules of a channel get on a uniform axis, in 1D and beyond.
const MOST_FOR_CHANNEL: [f64; 2] = [512.0, 64.0];

/// What is given of one axis, or chosen for it.
#[derive(Clone, Copy, Default)]
pub struct Given {
    pub points: Option<usize>,
    pub max: Option<f64>,
    pub graded: Option<bool>,
}

/// How much a component gets beyond what its moments need.
#[derive(Clone, Copy, PartialEq)]
pub enum Margins {
    /// Enough to evolve as the bulk of the gas does.
    Usual,
    /// Just enough for the guards.
    Least,
}

pub struct GridChoice<'a> {
    pub(super) problem: &'a Problem,
    pub(super) regime: Regime,
    pub(super) reach: Reach,
    is_spectral: bool,
    /// Of the boundaries at which f jumps, the share that is normal to each axis.
    facing: [f64; 3],
    pub(super) has_jumps: bool,
    /// That of the company, for a run in time whose grid is not chosen against the recurrence.
    front: Option<f64>,
    /// The ratio of densities across which the fastest molecules of a rarefied gas may fly in time.
    contrast: f64,
}

fn is_pushed(problem: &Problem, regime: &Regime, axis: usize) -> bool {
    (axis == 0 && problem.has_field_on_it())
        || problem.is_turned(axis)
        || regime.accelerations.iter().any(|force| force[axis] != 0.0)
}

/// The least even count that is at least `points`.
pub fn even(points: f64) -> usize {
    2 * ((0.5 * points - 1e-9).ceil() as usize).clamp(2, 1 << 20)
}

impl<'a> GridChoice<'a> {
    /// For a run that lasts until `end`, which is zero if it seeks a steady state. `None` if the
    /// problem names no gas to go by. Only the dimensions of its own grid count.
    pub fn new(problem: &'a Problem, end: f64) -> Option<Self> {
        let regime = Regime::of(problem, end);
        regime.gases().next()?;
        let (reach, mut facing, mut total) = (Reach::of(problem, &regime, end), [0.0; 3], 0.0);
        let is_driven = reach.ratio > 1.0 || problem.effects.front.is_some();
        let jumps = problem.sides().filter(|(_, side)| {
            side.is_wall() || (is_driven && side.beyond() == Beyond::Prescribed)
        });
        for face in jumps.flat_map(|(boundary, _)| problem.mesh.boundary_faces(boundary)) {
            axis_of(face.normal).into_iter().for_each(|axis| facing[axis] += face.area);
            total += face.area;
        }
        // What a wall evaporates depends on the jump in any gas. On a line, grading costs the pressure nothing.
        let evaporates = problem.mesh.dims() == 1
            && problem.sides().any(|(_, side)| side.is_wall() && side.is_permeable());
        let has_jumps = total > 0.0 && (evaporates || regime.rarefaction() > CONTINUUM);
        let is_spectral = problem.is_spectral();
        let flies = problem.adapts && end > 0.0 && regime.rarefaction() > CONTINUUM;
        let contrast =
            flies.then(|| Regime::contrast(problem)).filter(|&it| it < GREATEST_CONTRAST);
        Some(Self {
            contrast: contrast.unwrap_or(1.0),
            problem,
            regime,
            reach,
            is_spectral,
            facing: facing.map(|area| area / total),
            has_jumps,
            front: problem.effects.front.filter(|_| end > 0.0 && !problem.adapts),
        })
    }

    /// For the box of a curvilinear set, whose own nodes take the jumps of f.
    pub fn without_jumps(self) -> Self {
        Self { has_jumps: false, ..self }
    }

    /// Whether a straight `axis` beside curved ones gains by being graded.
    pub fn grades_straight(&self, axis: usize) -> bool {
        let mesh = &self.problem.mesh;
        let is_bounded = axis < mesh.dims() && !mesh.is_periodic(axis);
        is_bounded && self.has_jumps && self.pace() < 1.5 && !self.is_pushed(axis)
    }

    /// The greatest temperature of the gas once rotation has its share of the heat.
    pub fn hottest_at_equilibrium(&self) -> f64 {
        let grid = &self.problem.grid;
        self.reach.hottest
            - self.reach.motion * grid.rotational_dof() as f64 / (grid.freedoms() + 2) as f64
    }

    fn is_pushed(&self, axis: usize) -> bool {
        is_pushed(self.problem, &self.regime, axis)
    }

    /// The speeds in the flow, over the thermal speed of its coldest gas.
    pub(super) fn pace(&self) -> f64 {
        self.regime.speed() / self.reach.coldest.sqrt()
    }

    /// In a dense, slow gas the viscous stress is the square of the rarefaction times the pressure. The
    /// error of the pressure along a meshed axis, `exp(-room^2 / 2)`, has to be a hundredth of that.
    fn dense_room(&self, axis: usize) -> Option<f64> {
        let (problem, rarefaction) = (self.problem, self.regime.rarefaction().max(1e-7));
        let is_dense = problem.spatial == Spatial::Hybrid && rarefaction < CONTINUUM;
        (is_dense && !self.is_spectral && axis < problem.mesh.dims() && self.pace() < 0.3)
            .then(|| (13.0 - 4.0 * rarefaction.ln()).sqrt())
    }

    fn rooms(&self, axis: usize) -> [f64; 2] {
        let (least, [near, far]) = (self.dense_room(axis).unwrap_or(0.0), self.usual_rooms(axis));
        // The tail that is cut off must be as little beside the thinnest gas that it flies into.
        let tail = (ROOM[1].powi(2) + 2.0 * libm::log(self.contrast)).sqrt();
        [near.max(tail * f64::from(axis < self.problem.mesh.dims())), far]
            .map(|room| room.max(least))
    }

    fn usual_rooms(&self, axis: usize) -> [f64; 2] {
        match () {
            () if self.is_spectral => SPECTRAL_ROOM,
            () if self.is_pushed(axis) => DERIVATIVE_ROOM,
            () if self.problem.effects.front.is_some() => ROOM.map(|room| room + FRONT_SPEED),
            () => ROOM,
        }
    }

    /// The room along `axis` beyond a component that the grid of the bulk misses.
    pub fn room(&self, axis: usize, margins: Margins) -> f64 {
        self.rooms(axis)[usize::from(margins == Margins::Least)]
    }

    /// The spacing along a uniform `axis` for such a component.
    pub fn spacing(&self, axis: usize, margins: Margins) -> f64 {
        let has_field = axis == 0 && self.problem.has_field_on_it();
        match margins {
            Margins::Usual if axis == 0 && self.problem.is_upwinded() => 0.9,
            Margins::Usual if has_field => FIELD_SPACING,
            Margins::Usual if axis < self.problem.mesh.dims() && !self.is_spectral => 0.6,
            Margins::Usual => 0.9,
            Margins::Least if self.is_spectral || self.is_pushed(axis) => 0.98,
            Margins::Least => 1.2,
        }
    }

    fn max(&self, axis: usize) -> f64 {
        let (dims, [near, far]) = (self.problem.grid.dims(), self.rooms(axis));
        let along = |axis: usize| {
            let named = self
                .regime
                .gases()
                .map(|gas| gas.velocity[axis].abs() + near * gas.temperature.sqrt());
            // Between rest and full speed, the gas reaches furthest on the way.
            let [upper, lower] = self.regime.velocities;
            let moves = axis < self.problem.mesh.dims() || upper[axis] > lower[axis];
            let room = (far * far + (dims + 2) as f64 * f64::from(moves)).sqrt();
            let max =
                named.fold(self.reach.drift[axis] + room * self.reach.hottest.sqrt(), f64::max);
            // A fall through a sheath adds to the energy.
            if axis == 0 && self.problem.has_sheaths() {
                max.hypot(FALL_MARGIN * self.problem.effects.fall)
            } else {
                max
            }
        };
        // Collisions turn a velocity any way, so their box is square. So does a magnetic field.
        let is_mixed = |other: usize| {
            self.is_spectral || self.problem.is_turned(axis) && self.problem.is_turned(other)
        };
        (0..dims).filter(|&other| is_mixed(other)).map(along).fold(along(axis), f64::max)
    }

    /// The spacing along `axis` at which a uniform grid has the flow along a rarefied channel to
    /// about 0.5%, if the problem is one. Molecules that cross it slowly are driven for longest.
    pub fn channel_spacing(&self, axis: usize) -> Option<f64> {
        let (mesh, Regime { length, gas, .. }) = (&self.problem.mesh, &self.regime);
        let is_long = |other: usize| {
            other >= mesh.dims() || mesh.is_periodic(other) || mesh.length(other) > 5.0 * length
        };
        let is_driven = |other: usize| {
            self.is_pushed(other) && !self.problem.is_turned(other)
                || (other < mesh.dims() && self.reach.ratio > 1.0)
        };
        let mut others = (0..self.problem.grid.dims()).filter(|&other| other != axis);
        let is_channel = self.has_jumps
            && self.facing[axis] > 0.8
            && others.any(|other| is_long(other) && is_driven(other));
        // In a channel of finite length, they leave by its ends.
        let escape = if mesh.dims() > 1 && !self.is_pushed(1 - axis.min(1)) {
            4.0 * length / mesh.longest()
        } else {
            0.0
        };
        is_channel.then(|| {
            0.21 * (self.regime.rarefaction().recip() + escape).powf(0.6) * gas.temperature.sqrt()
        })
    }

    /// For a box of this half-width. A beam that falls through a sheath narrows as it gains speed.
    fn upwind_spacing(&self, max: f64) -> f64 {
        let (effects, thermal) = (self.problem.effects, self.reach.coldest.sqrt());
        let beam = if effects.is_lone_beam {
            FIELD_SPACING.min(BEAM_SPACING * thermal / effects.fall)
        } else {
            FIELD_SPACING
        };
        (2.0 * max / (SHEATH_POINTS[usize::from(effects.is_lone_beam)] * thermal)).clamp(beam, 0.9)
    }

    fn uniform_points(&self, axis: usize, max: f64) -> usize {
        let (space, pace) = (self.problem.mesh.dims(), self.pace());
        let (is_facing, is_slow) = (self.has_jumps && self.facing[axis] > 0.2, pace < 1.5);
        let channel = self
            .channel_spacing(axis)
            .map(|spacing| (2.0 * max / spacing).min(MOST_FOR_CHANNEL[space.min(2) - 1]));
        let beside_channel =
            (0..space).any(|other| other != axis && self.channel_spacing(other).is_some());
        let spacing = match self.is_spectral {
            _ if self.problem.is_fixed => 0.9,
            _ if self.problem.is_turned(axis)
                && (axis > 0 || self.problem.is_tied_across() && !self.problem.has_sheaths()) =>
            {
                TURNED_SPACING[usize::from(self.is_spectral)]
            }
            _ if axis == 0 && self.problem.is_upwinded() => self.upwind_spacing(max),
            // Landau's operator is dear, and wipes out fine features. Where they would recur, points are added later.
            _ if axis == 0
                && self.problem.has_field_on_it()
                && self.problem.is_member
                && self.problem.is_diffusive() =>
            {
                0.6
            }
            _ if axis == 0 && self.problem.has_field_on_it() => FIELD_SPACING,
            // A flux through a wall is too large by the square of the spacing over 24.
            _ if is_facing && space == 1 => {
                if is_slow {
                    0.25
                } else {
                    0.5
                }
            }
            true if is_facing && is_slow && space == 2 => 0.6,
            true if space == 1 && is_slow && !beside_channel => 0.65,
            true if is_slow => 0.9,
            true => 0.98,
            false if pace > 5.0 => 1.25,
            false
                if axis < space
                    && (self.problem.model.is_none() || (self.has_jumps && is_slow)) =>
            {
                0.6
            }
            false
                if axis < space
                    || self.is_pushed(axis)
                    || self.regime.velocities.iter().any(|u| u[axis] != 0.0) =>
            {
                0.9
            }
            false => 1.1,
        };
        // The error of a sum over even nodes falls with their wave number as that of the cut does with the room.
        let spacing = self
            .dense_room(axis)
            .map_or(spacing, |room| (TAU / (room * room + 6.0).sqrt()).min(spacing));
        let finest = if space == 1 && !self.is_spectral { 0.05 } else { 0.6 };
        let front =
            self.front.filter(|_| axis < space).map(|rarefaction| FRONT_SPACING / rarefaction);
        let spacing = front.map_or(spacing, |front| front.max(finest).min(spacing));
        let points =
            (2.0 * max / (spacing * self.reach.coldest.sqrt())).max(channel.unwrap_or(0.0));
        if self.is_spectral { fast_count((points - 1e-9).max(16.0)) } else { even(points) }
    }

    fn graded_points(&self, axis: usize, max: f64) -> usize {
        let least = match self.regime.rarefaction() {
            _ if self.problem.mesh.dims() > 1 && self.channel_spacing(axis).is_none() => 20,
            // Slow molecules that fly across a gap bring the phase of a wall that changes.
            1.0.. if self.regime.is_modulated && self.problem.mesh.dims() == 1 => 56,
            ..30.0 => 24,
            _ => 32,
        };
        let cooled =
            self.regime.gases().map(|gas| (gas.velocity[axis].abs(), gas.temperature.sqrt()));
        let speed = (self.reach.ratio > 1.0 && axis < self.problem.mesh.dims())
            .then(|| (self.reach.hottest - self.reach.coldest).sqrt() * 2.0);
        let gases: Vec<_> =
            cooled.chain(speed.map(|speed| (speed, 1.25 * self.reach.coldest.sqrt()))).collect();
        let holds = |&points: &usize| {
            let axis = Axis::graded(points, max);
            gases.iter().all(|&(speed, thermal)| axis.gap(speed + 1.5 * thermal) <= thermal)
        };
        (least..256).step_by(2).find(holds).unwrap_or(256)
    }

    /// Whether the operator and the forces can work on a graded `axis`.
    pub fn takes_grading(problem: &Problem, axis: usize, end: f64) -> bool {
        let is_straight = problem.mesh.is_axisymmetric() && axis == 0;
        (is_straight || !problem.is_spectral())
            && !is_pushed(problem, &Regime::of(problem, end), axis)
    }

    /// For the bulk of the gas.
    pub fn axis(&self, axis: usize, given: Given) -> AxisShape {
        let gains = self.has_jumps && self.facing[axis] > 0.2 && self.pace() < 3.0;
        let (max, graded) = (
            given.max.unwrap_or_else(|| self.max(axis)),
            given.graded.unwrap_or(gains && !self.is_spectral && !self.is_pushed(axis)),
        );
        let points = given.points.unwrap_or_else(|| {
            if graded { self.graded_points(axis, max) } else { self.uniform_points(axis, max) }
        });
        AxisShape { points, max, graded }
    }
}
