//! The one global reduction of a step: the totals of the history, and what any rank has to say.

use crate::parallel::{ExactSums, World};
use crate::scheme::{Ledger, Problem, Scheme};
use crate::space::SIDE_NAMES;
use crate::velocity::Conserved;

/// Integrals over the domain. The energies include the field's.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// From the moment equations.
    pub me: Conserved,
    /// From f.
    pub mf: Conserved,
    /// What the boundaries and the force of the field have added since the start.
    pub supplied: Conserved,
}

impl Totals {
    pub const NAMES: [&str; 5] = ["mass", "momentum_x", "momentum_y", "momentum_z", "energy"];

    /// The moments that there are with `dims` velocity dimensions.
    pub fn components(dims: usize) -> impl Iterator<Item = usize> {
        (0..=dims).chain([Conserved::ENERGY])
    }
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
const FLAGS: usize = 18;
/// Five for each side, by axis and end: what leaves the gas through it.
const SIDES: usize = 24;

struct Column {
    name: String,
    sum: usize,
    scale: f64,
}

pub struct Tally {
    sums: ExactSums,
    volume: f64,

    columns: Vec<Column>,
}

impl Tally {
    pub fn new(problem: &Problem) -> Self {
        let (mesh, volume, dims) = (&problem.mesh, problem.mesh.cell_volume(), problem.grid.dims());
        let mut columns = Vec::new();
        let mut add =
            |name: String, sum: usize, scale: f64| columns.push(Column { name, sum, scale });
        for k in Totals::components(dims) {
            add(format!("{}_me", Totals::NAMES[k]), ME + k, volume);
            add(format!("{}_mf", Totals::NAMES[k]), MF + k, volume);
        }
        add("field_energy".into(), FIELD_ENERGY, volume);
        add("entropy".into(), ENTROPY, volume);
        let first = |axis: usize, end: usize| SIDES + 5 * (2 * axis + end);
        for (axis, end, _) in problem.sides().filter(|(.., side)| side.is_wall()) {
            let loads = [
                ("pressure", 1 + axis),
                ("shear", 2 - axis),
                ("heat_flux", Conserved::ENERGY),
                ("shear_z", 3),
            ];
            // Means over the wall, along the axis and not outward.
            let scale = (2.0 * end as f64 - 1.0) / mesh.cells[1 - axis] as f64;
            for (name, k) in loads.into_iter().take(if dims == 3 { 4 } else { 3 }) {
                add(format!("{}_{name}", SIDE_NAMES[axis][end]), first(axis, end) + k, scale);
            }
        }
        for k in Totals::components(dims).filter(|_| problem.is_open()) {
            add(format!("{}_supplied", Totals::NAMES[k]), SUPPLIED + k, volume);
        }
        for (axis, end, _) in problem.sides() {
            for k in Totals::components(dims) {
                let name = ["mass_flow", "force_x", "force_y", "force_z", "heat_flow"][k];
                add(
                    format!("{}_{name}", SIDE_NAMES[axis][end]),
                    first(axis, end) + k,
                    mesh.spacing(1 - axis),
                );
            }
        }
        if problem.field.is_some() {
            add("gauss_residual".into(), GAUSS, 1.0);
        }
        Self { sums: ExactSums::new(first(2, 0)), volume, columns }
    }

    /// Starts afresh with this rank's share. Collective.
    pub fn measure(&mut self, world: World, problem: &Problem, scheme: &dyn Scheme) {
        let (sums, ledger) = (&mut self.sums, scheme.ledger());
        sums.clear();
        for (cell, report) in ledger.cells.iter().zip(&ledger.reports) {
            for (first, moments) in [
                (ME, cell.moments.value),
                (MF, report.integrals.moments),
                (SUPPLIED, cell.supplied.value),
            ] {
                moments
                    .0
                    .into_iter()
                    .enumerate()
                    .for_each(|(k, moment)| sums.add(first + k, moment));
            }
            for sum in [FIELD_ENERGY, ME + Conserved::ENERGY, MF + Conserved::ENERGY] {
                sums.add(sum, 0.5 * cell.field * cell.field);
            }
            sums.add(ENTROPY, report.integrals.entropy);
        }
        scheme.outflows(&mut |[axis, end, line], mut outflow| {
            let side = problem.side(axis, end);
            if let Some(wall) =
                side.gas(problem.mesh.boundary_point(axis, end, line)).filter(|_| side.is_wall())
            {
                let work: f64 =
                    outflow.momentum().iter().zip(wall.velocity).map(|(force, u)| force * u).sum();
                outflow.0[Conserved::ENERGY] -= work;
            }
            outflow
                .0
                .into_iter()
                .enumerate()
                .for_each(|(k, flow)| sums.add(SIDES + 5 * (2 * axis + end) + k, flow));
        });
        if let Some((field, _)) = &ledger.field {
            let residual = field.gauss_residual(Ledger::densities(&ledger.cells));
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
        Totals { me, mf, supplied }
    }

    /// Those of the history, after the step and the time.
    pub fn column_names(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.name.clone()).collect()
    }

    pub fn row(&self) -> impl Iterator<Item = f64> {
        self.columns.iter().map(|column| self.sums.total(column.sum) * column.scale)
    }
}
