//! The curvilinear velocity set of a case that leaves it open.
//!
//! Its angles follow from the mesh. Its speeds are the fewest that are measured to hold the gases of the case.

use super::components::components;
use super::grid_choice::{CONTINUUM, GridChoice};
use super::initial::Population;
use super::passages::Passages;
use super::problem::Problem;
use super::quadrature::AxisShape;
use super::refinement::most_chosen_points;
use super::regime::spread;
use super::sources::Sources;
use crate::boundary::Beyond;
use crate::mesh::{Mesh, axis_of, difference, dot};
use crate::text::to_digits;
use crate::velocity::{Coordinates, Design, Primitive, RADIAL_ROOM, Storage};

/// The error that a set may make in the moments of a gas that the case names, and of one that may come about.
const NAMED: f64 = 1e-4;
const FORESEEN: f64 = 2e-3;
const ROUND_OFF: f64 = 1e-13;
/// The same for a set that follows a stream, whose Maxwellians are mostly those of rare collisions.
const NAMED_BY_STREAM: f64 = 1e-3;
const FORESEEN_BY_STREAM: f64 = 2e-2;

/// From this many thermal speeds on, a stream may get nodes of its own.
const FAST: f64 = 5.0;
/// In a plane that is worth it only in a gas this rarefied.
const STREAM_RAREFACTION: f64 = 0.01;

/// The even angles of a turn that a passage needs for each of its widths, to have its flow to 0.5%.
const ANGLES_PER_SQUARE: f64 = 12.0;
/// The rays of a source overlap if the angles of a turn are this many times its distance over its width.
const ANGLES_PER_SOURCE: f64 = 4.0;
const MOST_ANGLES: f64 = 512.0;
const MOST_SPEEDS: usize = 64;

/// The components of the start that are tried.
const MOST_COMPONENTS: usize = 12;

/// A gas that the set has to hold, and its tolerance.
type Trial = (Primitive, f64);

pub struct SetChoice<'a> {
    choice: &'a GridChoice<'a>,
    coordinates: Coordinates,
    passages: Passages,
    sources: Sources,
    /// Whether the run traces their molecules.
    is_traced: bool,
    /// How long the run lasts, or zero if it seeks a steady state.
    end: f64,
}

/// Those of the curvilinear set that goes with a mesh. A line has none.
pub fn natural_coordinates(mesh: &Mesh) -> Coordinates {
    match mesh.dims() {
        1 => Coordinates::Box,
        2 if mesh.is_axisymmetric() => Coordinates::Cylindrical,
        2 => Coordinates::Polar,
        _ => Coordinates::Spherical,
    }
}

fn rounded(value: f64) -> f64 {
    to_digits(value, 4)
}

impl<'a> SetChoice<'a> {
    /// For a mesh of two or three dimensions.
    pub fn new(choice: &'a GridChoice<'a>, end: f64) -> Self {
        let problem = choice.problem;
        let (coordinates, sources) = (natural_coordinates(&problem.mesh), Sources::of(problem));
        let has_swirl = problem.mesh.is_axisymmetric() && problem.layout()[2] == Storage::Whole;
        let is_traced = end == 0.0 && !has_swirl && sources.are_traced(problem);
        Self { choice, coordinates, passages: Passages::of(problem), sources, is_traced, end }
    }

    fn problem(&self) -> &Problem {
        self.choice.problem
    }

    /// How many widths of a passage a molecule may fly along it.
    fn flight(&self) -> f64 {
        let rarefaction = self.choice.regime.rarefaction();
        self.passages.squares.min(2.0 + 8.0 * rarefaction).clamp(1.0, MOST_ANGLES)
    }

    /// The angles of a turn at which the rays of the smallest source overlap, as far as the cells could show them and
    /// collisions leave them.
    fn ray_angles(&self) -> f64 {
        let (mesh, GridChoice { regime, reach, .. }) = (&self.problem().mesh, self.choice);
        let root = |value: f64| libm::pow(value, (mesh.dims() as f64).recip());
        let [total, squares] = mesh.section_sums();
        let (distance, cell) = (root(total), root(squares / total));
        let flight = distance.min(3.0 * regime.rarefaction() * regime.length * reach.ratio);
        let contrast = (1.0 - reach.ratio.recip()).powi(2);
        // Of a source that is traced, only the molecules that collide near it make rays.
        let collided = if self.is_traced {
            (3.0 * self.sources.depth(self.problem())).sqrt().min(1.0)
        } else {
            1.0
        };
        let angles = |width: f64| contrast * ANGLES_PER_SOURCE * flight / width.max(0.5 * cell);
        (collided * angles(self.sources.width))
            .max(angles(self.passages.narrowest))
            .min(MOST_ANGLES)
    }

    fn has_rays(&self) -> bool {
        self.is_traced || self.ray_angles() > 64.0
    }

    /// With the angles that the mesh asks for.
    fn directions(&self) -> Design {
        let Passages { direction, alignment, .. } = self.passages;
        let (flight, rays) = (self.flight(), self.ray_angles());
        let mut design = Design::plain(self.coordinates, 0, 0, 0.0);
        let angles = match self.coordinates {
            Coordinates::Polar => {
                // The finest angles, at the axes of the set, are those that even ones would need.
                let even = ANGLES_PER_SQUARE * flight;
                let clustered = 24.0 * libm::cbrt(flight);
                let clustering = if alignment > 0.5 {
                    (1.0 - clustered.max(rays) / even).clamp(0.0, 0.9)
                } else {
                    0.0
                };
                design.clustering = rounded(clustering);
                design.tilt = direction.to_degrees();
                let astray = if clustering > 0.0 { (1.0 - alignment) * even } else { even };
                ((1.0 + clustering) * astray.max(rays))
                    .max(clustered.min(even))
                    .clamp(32.0, MOST_ANGLES)
            }
            Coordinates::Cylindrical if self.choice.has_jumps && self.choice.pace() < 1.5 => {
                // In a duct, molecules that graze the wall count for much.
                (16.0 * flight.sqrt()).clamp(24.0, 40.0)
            }
            Coordinates::Cylindrical => 16.0,
            _ => 16.0 * (rays.max(4.0 * flight).clamp(32.0, 64.0) / 16.0).round(),
        };
        Design { angles: (angles.ceil() as usize).next_multiple_of(8), ..design }
    }

    /// The points along each half of a straight axis, and the speeds, that a round mesh needs for its directions.
    pub fn meridian_points(&self) -> usize {
        let flown = 7.0 + 1.5 * self.flight().min(100.0).sqrt();
        flown.max(1.3 * self.ray_angles().sqrt()).ceil() as usize
    }

    fn least_speeds(&self) -> usize {
        let problem = self.problem();
        let least = match problem.model {
            _ if problem.is_spectral() || problem.is_accelerated() => 10,
            Some(_) => 7,
            None => 4,
        };
        let is_round = self.coordinates == Coordinates::Cylindrical && self.choice.has_jumps;
        least.max(if is_round { self.meridian_points() } else { 0 })
    }

    /// The gases of the start and the sides.
    fn named(&self) -> Vec<Primitive> {
        let (problem, walls) = (self.problem(), &self.choice.regime.walls);
        let mut gases =
            Vec::from_iter(components(problem, self.end).into_iter().flat_map(|part| {
                let (gas, velocity) = (part.gas, part.gas.velocity);
                gas.temperatures.map(|temperature| Primitive {
                    density: gas.density,
                    velocity,
                    temperature,
                })
            }));
        gases.retain(|gas| gas.density > 0.0);
        gases.extend(walls);
        let measures: [fn(&Primitive) -> f64; 4] = [
            |gas| gas.temperature,
            |gas| -gas.temperature,
            Primitive::speed,
            |gas| gas.speed() / gas.temperature.sqrt(),
        ];
        let extremes = measures
            .map(|measure| gases.iter().copied().max_by(|a, b| measure(a).total_cmp(&measure(b))));
        let mut chosen = Vec::new();
        for gas in extremes
            .into_iter()
            .flatten()
            .chain(spread(gases.len(), MOST_COMPONENTS).map(|k| gases[k]))
        {
            let gas = Primitive { density: 1.0, ..gas };
            chosen.extend((!chosen.contains(&gas)).then_some(gas));
        }
        chosen
    }

    /// The Maxwellians that collisions may make: of gas that is stopped, of gas that expands, and of a stream that
    /// mixes with gas at rest.
    fn foreseen(&self) -> Vec<Primitive> {
        let (problem, GridChoice { regime, reach, .. }) = (self.problem(), self.choice);
        if !problem.makes_velocities() {
            return Vec::new();
        }
        let (stream, dims) = (regime.gas, problem.grid.dims() as f64);
        let gas = |velocity, temperature| Primitive { density: 1.0, velocity, temperature };
        let mut gases = vec![gas(reach.drift, reach.hottest)];
        if reach.ratio > 1.0 {
            let speed = (dims * (stream.temperature - reach.coldest)).max(0.0).sqrt();
            gases.push(gas([0.8 * speed, 0.6 * speed, 0.0], reach.coldest));
        }
        let heat = dot(stream.velocity, stream.velocity) * problem.effects.mass_ratio / dims;
        let mixed = [0.02, 0.1, 0.5, 0.9, 0.98].map(|share| {
            gas(
                stream.velocity.map(|u| share * u),
                stream.temperature + share * (1.0 - share) * heat,
            )
        });
        gases
            .extend(mixed.into_iter().filter(|_| heat > stream.temperature && problem.has_walls()));
        gases
    }

    fn trials(&self, design: &Design) -> Vec<Trial> {
        let [mut named, foreseen] = if design.follows_stream() {
            // The rarer the collisions, the less of the gas they make.
            [
                NAMED_BY_STREAM,
                FORESEEN_BY_STREAM * self.choice.regime.rarefaction().clamp(1.0, 10.0),
            ]
        } else {
            [NAMED, FORESEEN]
        };
        // The error of the pressure must be below the viscous stress of a slow flow. Along the axis of symmetry and
        // across it, the errors differ even in a rarefied one.
        let rarefaction = self.choice.regime.rarefaction();
        if self.choice.pace() < 0.3
            && (self.coordinates == Coordinates::Cylindrical || rarefaction < CONTINUUM)
        {
            named = named.min(0.1 * rarefaction.powi(2)).max(ROUND_OFF);
        }
        let trials = self.named().into_iter().map(|gas| (gas, named));
        trials.chain(self.foreseen().into_iter().map(|gas| (gas, foreseen))).collect()
    }

    /// `design` with the fewest speeds, from `least` on, that hold the gases. Says whether any do.
    fn with_speeds(&self, mut design: Design, least: usize) -> (Design, bool) {
        let (trials, axes) = (self.trials(&design), self.coordinates.curved_axes());
        let (gases, tolerances): (Vec<_>, Vec<_>) = trials.iter().copied().unzip();
        let offset = |gas: &Primitive| {
            let distance = |centre: [f64; 3]| {
                axes.clone().map(|k| (gas.velocity[k] - centre[k]).powi(2)).sum::<f64>().sqrt()
            };
            design.centres().into_iter().map(distance).fold(f64::MAX, f64::min)
        };
        let (mut radius, mut coldest, mut waves) = (0.0_f64, f64::MAX, 0.0_f64);
        for (gas, tolerance) in &trials {
            let (thermal, room) =
                (gas.temperature.sqrt(), (14.0 - 2.0 * libm::log(*tolerance)).sqrt());
            radius = radius
                .max(offset(gas) + room * thermal)
                .max(RADIAL_ROOM * thermal * f64::from(*tolerance <= NAMED));
            coldest = coldest.min(thermal);
            // A Maxwellian has waves of about this many turns in the angle.
            let pace = offset(gas) / thermal;
            waves = waves
                .max((-2.0 * libm::log(*tolerance)).sqrt() * (pace * (pace + 1.0)).sqrt() + 4.0);
        }
        let step = if self.coordinates == Coordinates::Spherical { 16 } else { 8 };
        let waves = (((1.0 + design.clustering) * waves).min(MOST_ANGLES).ceil() as usize)
            .next_multiple_of(step);
        (design.radius, design.angles) = (rounded(radius), design.angles.max(waves));
        // Molecules that fly along a round duct are slow across it.
        let is_duct = self.coordinates == Coordinates::Cylindrical
            && self.choice.has_jumps
            && self.flight() > 3.0;
        let cores = if is_duct {
            vec![coldest, 3.0 * coldest]
        } else {
            vec![10.0 * radius, 3.0 * coldest, coldest]
        };
        let most =
            if self.coordinates == Coordinates::Spherical { MOST_SPEEDS / 2 } else { MOST_SPEEDS };
        let counts = std::iter::successors(Some(least), |&count| {
            (count < most).then_some(count + 1 + count / 12)
        });
        let mut best = (design, f64::INFINITY);
        for (speeds, &core) in
            counts.flat_map(|speeds| cores.iter().map(move |core| (speeds, core)))
        {
            let candidate = Design { speeds, core: rounded(core), ..design };
            let tried = Design { angles: candidate.angles.min(waves.max(64)), ..candidate };
            let errors = tried.errors(&gases).into_iter().zip(&tolerances);
            let worst = errors.map(|(error, tolerance)| error / tolerance).fold(0.0, f64::max);
            if worst < best.1 {
                best = (candidate, worst);
            }
            if worst < 1.0 {
                break;
            }
        }
        (best.0, best.1 < 1.0)
    }

    /// The velocity of a stream that is fast enough to have nodes of its own, if all its images are itself.
    fn stream(&self) -> Option<[f64; 3]> {
        let (problem, regime) = (self.problem(), &self.choice.regime);
        let stream = regime.free_gases().max_by(|a, b| a.speed().total_cmp(&b.speed()))?;
        let (velocity, thermal) = (stream.velocity, stream.temperature.sqrt());
        let mirrors = problem.sides().filter(|(_, side)| side.beyond() == Beyond::Mirrored);
        let mut normals = mirrors.flat_map(|(boundary, _)| problem.mesh.boundary_faces(boundary));
        let is_own_image =
            normals.all(|face| axis_of(face.normal).is_none_or(|axis| velocity[axis] == 0.0));
        let is_alone = regime.gases().all(|gas| {
            let slip = difference(gas.velocity, velocity);
            gas.speed().min(dot(slip, slip).sqrt()) < 1.5 * gas.temperature.sqrt()
        });
        let is_held = match self.coordinates {
            Coordinates::Polar => velocity[2] == 0.0 && regime.rarefaction() > STREAM_RAREFACTION,
            other => other == Coordinates::Spherical,
        };
        // Nothing would hold the molecules that such a wall leaves between the two centres.
        let has_lobes = problem.sides().any(|(_, side)| side.has_lobes());
        (is_held && is_own_image && is_alone && !has_lobes && stream.speed() > FAST * thermal)
            .then_some(velocity)
    }

    /// The set that holds the gas, or comes nearest to that, beside a box of these `axes`. Says whether it holds it.
    pub fn design(&self, axes: &[AxisShape]) -> (Design, bool) {
        let (problem, directions) = (self.problem(), self.directions());
        let points =
            axes[self.coordinates.curved_axes()].iter().map(|axis| axis.points).min().unwrap_or(0);
        // Molecules of different speeds fly apart in time, so a transient needs as many as a box has.
        let least =
            self.least_speeds().max(if self.end > 0.0 { (points / 2).min(MOST_SPEEDS) } else { 0 });
        let is_resolved = problem.is_spectral() && points <= most_chosen_points(problem, false);
        if let Some(stream) = self.stream().filter(|_| !is_resolved) {
            let mut design = Design { stream, clustering: 0.0, ..directions };
            match self.coordinates {
                Coordinates::Polar => design.tilt = libm::atan2(stream[1], stream[0]).to_degrees(),
                _ => design.angles = 16,
            }
            if let found @ (_, true) = self.with_speeds(design, self.least_speeds()) {
                return found;
            }
        }
        self.with_speeds(directions, least)
    }

    /// That set, where it does better than the box of these `axes`. A box is best where its axes are those of the
    /// walls, under the derivatives of Landau's operator, and under those of a force unless the walls are oblique.
    pub fn better_than(&self, axes: &[AxisShape]) -> Option<Design> {
        let (problem, mesh) = (self.problem(), &self.problem().mesh);
        let has_formula =
            problem.initial.iter().any(|part| matches!(part, Population::Distribution(_)));
        let is_drawn = mesh.as_box().is_none();
        let is_oblique_plane = is_drawn
            && self.coordinates == Coordinates::Polar
            && (self.passages.direction != 0.0 || self.passages.alignment < 0.9);
        let is_pushed = problem.is_accelerated() && !(is_oblique_plane && self.end == 0.0);
        if is_pushed || problem.is_diffusive() || has_formula {
            return None;
        }
        let has_directions = self.choice.regime.rarefaction() > CONTINUUM
            && self.choice.has_jumps
            && match self.coordinates {
                _ if self.has_rays() => true,
                Coordinates::Polar => {
                    is_drawn
                        || self.end == 0.0
                            && self.flight() > 20.0
                            && self.passages.squares.is_finite()
                }
                _ => self.passages.alignment < 0.9,
            };
        let has_stream =
            self.stream().is_some() && problem.has_walls() && (is_drawn || self.end == 0.0);
        // Even in a dense gas, a box would make the loads on the walls depend on how they are turned.
        let has_walls = is_drawn
            && self.coordinates == Coordinates::Polar
            && self.end == 0.0
            && problem.has_walls()
            && !problem.is_accelerated();
        let (design, holds) =
            (has_directions || has_stream || has_walls).then(|| self.design(axes))?;
        let nodes: usize =
            axes[self.coordinates.curved_axes()].iter().map(|axis| axis.points).product();
        let is_affordable = match has_directions {
            true => self.choice.pace() < FAST || design.node_count() < 2 * nodes,
            false if has_walls && !has_stream => 2 * design.node_count() < 3 * nodes,
            false => 2 * design.node_count() < nodes,
        };
        (holds && is_affordable).then_some(design)
    }
}
