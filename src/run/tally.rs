//! The one global reduction of a step: the totals of the history, and what any rank has to say.

use std::ops::Range;
use std::sync::Arc;

use super::electrodes::Electrodes;
use super::loads::{Kind, Load};
use super::probes::Probes;
use crate::case::Case;
use crate::equation::Problem;
use crate::mesh::{AXES, Mesh, Point, cross, difference};
use crate::parallel::{ExactSums, World};
use crate::solve::Scheme;
use crate::velocity::Conserved;

/// Integrals over the domain. The energies include the field's.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// From the moment equations.
    pub me: Conserved,
    /// From f.
    pub mf: Conserved,
    /// What the boundaries and the forces have added since the start.
    pub supplied: Conserved,
    /// The forces' share of that energy.
    pub work: f64,
}

impl Totals {
    pub const NAMES: [&str; 5] = ["mass", "momentum_x", "momentum_y", "momentum_z", "energy"];

    const FLOWS: [&str; 5] = ["mass_flow", "force_x", "force_y", "force_z", "heat_flow"];

    /// The moments that the problem has. With axial symmetry the angular momentum takes the place of the third
    /// momentum, and the second stands for both of those across the axis, which sum to zero over a turn.
    pub fn quantities(problem: &Problem) -> Vec<Quantity> {
        let is_round = problem.mesh.is_axisymmetric();
        let plain = |k: usize| Quantity {
            place: if is_round && k == 3 { 2 } else { k },
            total: Self::NAMES[k],
            flow: Self::FLOWS[k],
            unit: ["kg/s", "N", "N", "N", "W"][k],
            kind: Kind::of_moment(k),
            is_zero: is_round && (k == 2 || k == 3),
        };
        let angular = Quantity {
            place: 3,
            total: "angular_momentum",
            flow: "torque_x",
            unit: "N m",
            kind: Kind::Torque,
            is_zero: false,
        };
        let all = (0..=problem.grid.dims()).chain([Conserved::ENERGY]).map(plain);
        all.chain(is_round.then_some(angular)).collect()
    }

    /// Those about which a load turns the boundary. The torque about an axis of symmetry is a quantity.
    pub fn torque_axes(mesh: &Mesh) -> Range<usize> {
        match mesh.dims() {
            3 => 0..3,
            2 if !mesh.is_axisymmetric() => 2..3,
            _ => 0..0,
        }
    }
}

/// A conserved moment, as the output names it.
#[derive(Clone, Copy)]
pub struct Quantity {
    /// Among the five of a sum.
    pub place: usize,
    pub total: &'static str,
    /// What leaves through a boundary in unit time, and its unit in SI.
    pub flow: &'static str,
    pub unit: &'static str,
    pub kind: Kind,
    /// By symmetry.
    pub is_zero: bool,
}

/// What the `moments` at `point` add to the [quantities](Totals::quantities).
fn counted(mesh: &Mesh, point: Point, Conserved([mass, x, y, z, energy]): Conserved) -> [f64; 5] {
    [mass, x, if mesh.is_axisymmetric() { 0.0 } else { y }, z * mesh.lever(point), energy]
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    Failure,
    CoarseGrid,
    SmallBox,
    Checkpoint,
    Signal,
    WallTime,
}

// Where each kind of sum starts.
const ME: usize = 0;
const MF: usize = 5;
const SUPPLIED: usize = 10;
const FIELD_ENERGY: usize = 15;
const ENTROPY: usize = 16;
const GAUSS: usize = 17;
const WORK: usize = 18;
const RESIDUAL: usize = 19;
const FLAGS: usize = 20;
/// Five for each boundary: what leaves the gas through it.
const SIDES: usize = 26;

/// Where the sums of a species of a mixture start: its five moments, and then five for each boundary.
fn first_of(problem: &Problem, member: usize) -> usize {
    SIDES + 5 * problem.boundaries.len() + 5 * member * (1 + problem.boundaries.len())
}

/// Where the three torques on a boundary start, after the sums of the species.
fn torques_of(problem: &Problem, boundary: usize) -> usize {
    first_of(problem, problem.members().len()) + 3 * boundary
}

struct Column {
    name: String,
    sum: usize,
    scale: f64,
    /// But for its value, if it is one.
    load: Option<Load>,
}

#[derive(Default)]
struct Columns(Vec<Column>);

impl Columns {
    fn add(&mut self, name: String, sum: usize, scale: f64) {
        self.0.push(Column { name, sum, scale, load: None });
    }

    fn add_load(&mut self, sum: usize, load: Load) {
        self.0.push(Column {
            name: format!("{}_{}", load.boundary, load.quantity),
            sum,
            scale: load.unit,
            load: Some(load),
        });
    }
}

pub struct Tally {
    sums: ExactSums,
    /// That of the first cell, in which the sums over cells are counted.
    volume: f64,
    columns: Vec<Column>,
    torque_centre: Point,
    electrodes: Electrodes,
    pub probes: Probes,
    problem: Arc<Problem>,
}

impl Tally {
    pub fn new(case: &Case) -> Self {
        let (problem, marches) = (case.problem(), !case.time.is_pseudo);
        let (mesh, volume, dims) = (&problem.mesh, problem.mesh.volume(0), problem.grid.dims());
        let (mut columns, quantities) = (Columns::default(), Totals::quantities(problem));
        let load = |boundary: usize, quantity: String, kind: Kind| {
            Load::new(problem, boundary, quantity, kind)
        };
        for Quantity { place, total, .. } in &quantities {
            columns.add(format!("{total}_me"), ME + place, volume);
            columns.add(format!("{total}_mf"), MF + place, volume);
        }
        columns.add("field_energy".into(), FIELD_ENERGY, volume);
        columns.add("entropy".into(), ENTROPY, volume);
        let first = |boundary: usize| SIDES + 5 * boundary;
        let is_planar_box =
            case.first_mesh().as_box().is_some_and(|mesh| mesh.dims < 3 && !mesh.is_axisymmetric);
        for (boundary, _) in problem.sides().filter(|(_, side)| is_planar_box && side.is_wall()) {
            let (axis, end) = (boundary / 2, boundary % 2);
            let loads = [
                ("pressure", 1 + axis),
                ("shear", 2 - axis),
                ("heat_flux", Conserved::ENERGY),
                ("shear_z", 3),
            ];
            // Means over the wall, along the axis and not outward.
            let scale = (2.0 * end as f64 - 1.0) / mesh.length(1 - axis);
            for (name, k) in loads.into_iter().take(if dims == 3 { 4 } else { 3 }) {
                columns.add_load(
                    first(boundary) + k,
                    Load { unit: scale, ..load(boundary, name.into(), Kind::of_moment(k)) },
                );
            }
        }
        for Quantity { place, total, .. } in
            quantities.iter().filter(|_| marches && problem.is_open())
        {
            columns.add(format!("{total}_supplied"), SUPPLIED + place, volume);
        }
        let sides = Vec::from_iter(
            problem.sides().map(|side| side.0).filter(|&boundary| !mesh.is_axis(boundary)),
        );
        let flows = || sides.iter().flat_map(|&side| quantities.iter().map(move |own| (side, own)));
        for (boundary, own) in flows() {
            columns
                .add_load(first(boundary) + own.place, load(boundary, own.flow.into(), own.kind));
        }
        if !marches {
            columns.add("residual".into(), RESIDUAL, 1.0);
        } else if !problem.forces.is_empty() {
            columns.add("force_work".into(), WORK, volume);
        }
        if problem.field.is_some() {
            columns.add("gauss_residual".into(), GAUSS, 1.0);
        }
        for (number, member) in problem.members().iter().enumerate() {
            let (first, suffix) = (first_of(problem, number), member.suffix());
            quantities.iter().for_each(|own| {
                columns.add(format!("{}{suffix}", own.total), first + own.place, volume)
            });
            for (boundary, own) in flows() {
                let load = Load {
                    species: Some(number),
                    ..load(boundary, format!("{}{suffix}", own.flow), own.kind)
                };
                columns.add_load(first + 5 * (1 + boundary) + own.place, load);
            }
        }
        for (boundary, axis) in
            sides.iter().flat_map(|&side| Totals::torque_axes(mesh).map(move |axis| (side, axis)))
        {
            columns.add_load(
                torques_of(problem, boundary) + axis,
                load(boundary, format!("torque_{}", AXES[axis]), Kind::Torque),
            );
        }
        let electrodes = Electrodes::new(case, torques_of(problem, problem.boundaries.len()));
        for (name, sum) in electrodes.names.iter().zip(electrodes.sums()) {
            columns.add(name.clone(), sum, 1.0);
        }
        let probes = Probes::new(case, electrodes.sums().end);
        Self {
            electrodes,
            sums: ExactSums::new(probes.end()),
            torque_centre: case.output.torque_centre.unwrap_or_default(),
            probes,
            volume,
            columns: columns.0,
            problem: case.solver.problem.clone(),
        }
    }

    /// Starts afresh with this rank's share. Collective.
    pub fn measure(&mut self, world: World, problem: &Problem, scheme: &dyn Scheme, time: f64) {
        let (sums, macroscopic) = (&mut self.sums, scheme.macroscopic());
        sums.clear();
        self.probes.measure(problem, scheme, time, sums);
        self.electrodes.measure(world, problem, scheme, time, sums);
        let mesh = &self.problem.mesh;
        for (((cell, report), size), &centre) in macroscopic
            .cells
            .iter()
            .zip(&macroscopic.reports)
            .zip(&macroscopic.sizes)
            .zip(&macroscopic.centres)
        {
            for (first, moments) in [
                (ME, cell.moments.value),
                (MF, report.integrals.moments),
                (SUPPLIED, cell.supplied.value),
            ] {
                counted(mesh, centre, moments)
                    .into_iter()
                    .enumerate()
                    .for_each(|(k, moment)| sums.add(first + k, size * moment));
            }
            for sum in [FIELD_ENERGY, ME + Conserved::ENERGY, MF + Conserved::ENERGY] {
                sums.add(sum, size * 0.5 * cell.field * cell.field);
            }
            sums.add(ENTROPY, size * report.integrals.entropy);
            sums.add(WORK, size * cell.work);
        }
        for (species, own) in macroscopic.each().iter().enumerate() {
            let apart =
                (!self.problem.members().is_empty()).then(|| first_of(&self.problem, species));
            scheme.outflows(species, &mut |outflow| {
                for first in apart.map(|first| first + 5).into_iter().chain([SIDES]) {
                    let flows = (first + 5 * outflow.boundary..).zip(counted(
                        mesh,
                        outflow.face.centre,
                        outflow.load,
                    ));
                    flows.for_each(|(sum, flow)| sums.add(sum, outflow.face.area * flow));
                }
                let torque = cross(
                    difference(outflow.face.centre, self.torque_centre),
                    outflow.load.momentum(),
                );
                for axis in Totals::torque_axes(mesh) {
                    sums.add(
                        torques_of(problem, outflow.boundary) + axis,
                        outflow.face.area * torque[axis],
                    );
                }
            });
            let Some(first) = apart else { continue };
            for ((cell, size), &centre) in own.cells.iter().zip(&own.sizes).zip(&own.centres) {
                (first..)
                    .zip(counted(mesh, centre, cell.moments.value))
                    .for_each(|(sum, moment)| sums.add(sum, size * moment));
            }
        }
        if let Some(convergence) = scheme.convergence().filter(|_| world.is_root()) {
            sums.add(RESIDUAL, convergence.error);
        }
        if let Some(field) = &macroscopic.field {
            let residual = field.gauss_residual(macroscopic.charges(&self.problem))
                * self.problem.units.field();
            sums.add(GAUSS, if world.is_root() { residual } else { 0.0 });
        }
    }

    pub fn raise(&mut self, flag: Flag) {
        self.sums.add(FLAGS + flag as usize, 1.0);
    }

    /// Collective. All that follows reads the last reduction.
    pub fn reduce_during<R>(&mut self, world: World, work: impl FnOnce() -> R) -> R {
        self.sums.reduce_during(world, work)
    }

    pub fn is_raised(&self, flag: Flag) -> bool {
        self.sums.total(FLAGS + flag as usize) > 0.0
    }

    pub fn totals(&self) -> Totals {
        let [me, mf, supplied] = [ME, MF, SUPPLIED].map(|first| {
            Conserved(std::array::from_fn(|k| self.sums.total(first + k) * self.volume))
        });
        Totals { me, mf, supplied, work: self.sums.total(WORK) * self.volume }
    }

    pub fn loads(&self) -> Vec<Load> {
        let load = |column: &Column| {
            Some(Load { flow: self.sums.total(column.sum), ..column.load.clone()? })
        };
        self.columns.iter().filter_map(load).collect()
    }

    /// Those of a `scheme` that is no run's. Collective.
    pub fn loads_of(world: World, case: &Case, scheme: &dyn Scheme) -> Vec<Load> {
        let mut tally = Self::new(case);
        tally.measure(world, case.problem(), scheme, 0.0);
        tally.reduce_during(world, || ());
        tally.loads()
    }

    /// Those of the history, after the step and the time.
    pub fn column_names(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.name.clone()).collect()
    }

    pub fn row(&self) -> impl Iterator<Item = f64> {
        self.columns.iter().map(|column| self.sums.total(column.sum) * column.scale)
    }

    pub fn probed(&self) -> impl Iterator<Item = f64> {
        self.probes.row(&self.sums)
    }
}
