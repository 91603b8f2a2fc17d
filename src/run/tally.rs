//! The one global reduction of a step: the totals of the history, and what any rank has to say.

use crate::parallel::{ExactSums, World};
use crate::scheme::{Problem, Scheme};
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
const FLAGS: usize = 17;
const WALLS: usize = 23;
const WALL_COLUMNS: [&str; 4] = ["pressure", "shear", "heat_flux", "shear_z"];

struct Column {
    name: String,
    sum: usize,
    scale: f64,
}

pub struct Tally {
    sums: ExactSums,
    volume: f64,
    walls: Vec<(usize, usize)>,
    columns: Vec<Column>,
}

impl Tally {
    pub fn new(problem: &Problem) -> Self {
        let (volume, dims, walls) =
            (problem.mesh.cell_volume(), problem.grid.dims(), problem.walls());
        let mut columns = Vec::new();
        let mut add =
            |name: String, sum: usize, scale: f64| columns.push(Column { name, sum, scale });
        for k in Totals::components(dims) {
            add(format!("{}_me", Totals::NAMES[k]), ME + k, volume);
            add(format!("{}_mf", Totals::NAMES[k]), MF + k, volume);
        }
        add("field_energy".into(), FIELD_ENERGY, volume);
        add("entropy".into(), ENTROPY, volume);
        for (wall, &(axis, end)) in walls.iter().enumerate() {
            for (k, name) in WALL_COLUMNS.iter().enumerate().take(if dims == 3 { 4 } else { 3 }) {
                let faces = problem.mesh.cells[1 - axis] as f64;
                add(
                    format!("{}_{name}", SIDE_NAMES[axis][end]),
                    WALLS + WALL_COLUMNS.len() * wall + k,
                    faces.recip(),
                );
            }
        }
        for k in Totals::components(dims).filter(|_| problem.is_open()) {
            add(format!("{}_supplied", Totals::NAMES[k]), SUPPLIED + k, volume);
        }
        Self {
            sums: ExactSums::new(WALLS + WALL_COLUMNS.len() * walls.len()),
            volume,
            walls,
            columns,
        }
    }

    /// Starts afresh with this rank's share.
    pub fn measure(&mut self, scheme: &dyn Scheme) {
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
        scheme.wall_loads(&mut |axis, end, load| {
            let wall = self
                .walls
                .iter()
                .position(|&wall| wall == (axis, end))
                .expect("the side is a wall");
            for (k, value) in [load.pressure, load.shear[0], load.heat_flux, load.shear[1]]
                .into_iter()
                .enumerate()
            {
                sums.add(WALLS + WALL_COLUMNS.len() * wall + k, value);
            }
        });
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
