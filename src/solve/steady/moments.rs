//! The steady equations of Grad's moments, linearised about a gas that is renewed only now and then.

use super::footing::Footing;
use super::linear::{Row, System};
use super::stencil;
use crate::equation::{Ledger, Problem};
use crate::mesh::{Point, dot};
use crate::parallel::World;
use crate::transport::{Background, Galerkin, Spatial};
use crate::velocity::grad::{self, GRAD, Grad, HEAT, ROTATION, ROTATIONAL_HEAT, STRESS};
use crate::velocity::{Basis, Gas};

/// A damping that keeps the matrix of a closed domain regular, over the rate of its slowest mode.
const LEAST_DAMPING: f64 = 1e-7;

/// The least rate at which the matrix damps stress and heat flux, over that at which a thermal
/// molecule crosses the domain. Long channels converge from a half to twice this.
const CROSSINGS: f64 = 3.0;

/// Those that the problem can excite. If nothing moves along an axis that the mesh lacks, f is even
/// along it.
fn excited(problem: &Problem, moves: impl Fn(usize) -> bool) -> Vec<usize> {
    let (mesh, dims) = (&problem.mesh, problem.grid.dims());
    let is_driven = |axis: usize| {
        let by_side = problem.sides().any(|(boundary, side)| {
            let velocity = |face| {
                side.wall_velocity(&face, 0.0).or(side.gas(&face, 0.0).map(|gas| gas.velocity))
            };
            mesh.boundary_faces(boundary).filter_map(velocity).any(|velocity| velocity[axis] != 0.0)
        });
        let gas = Gas { density: 1.0, temperature: 1.0, ..Gas::default() };
        let pushes = |cell| problem.acceleration(mesh.centre(cell), 0.0, gas)[axis] != 0.0;
        by_side || (!problem.forces.is_empty() && (0..mesh.cell_count()).any(pushes))
    };
    let even: Vec<_> =
        (mesh.dims()..dims).filter(|&axis| !moves(axis) && !is_driven(axis)).collect();
    (0..GRAD)
        .filter(|&k| {
            grad::exists(k, &problem.grid) && !even.iter().any(|&axis| grad::is_odd(k, axis))
        })
        .collect()
}

/// The most bytes that the solve takes on the root alone, and on all the ranks together besides.
pub fn moment_memory(problem: &Problem) -> [f64; 2] {
    System::memory(&problem.mesh, excited(problem, |_| false).len(), stencil::size(problem))
}

/// The rates of split moments, but for transport.
pub struct Local {
    acceleration: Point,
    /// Of the stress, the heat flux, rotation and its heat flux, and of everything.
    pub rates: [f64; 5],
}

impl Local {
    pub fn new(problem: &Problem, (gas, point): (Gas, Point), damping: f64) -> Self {
        let stress = problem.stress_rate(gas, point);
        let prandtl =
            problem.model.as_ref().map_or(1.0, |model| model.prandtl(problem.grid.dims()));
        let [exchange, conduction] =
            problem.model.as_ref().map_or([0.0; 2], |model| model.rotation_rates());
        Self {
            acceleration: problem.acceleration(point, 0.0, gas),
            rates: [stress, prandtl * stress, exchange * stress, conduction * stress, damping],
        }
    }

    /// Collisions are those of Shakhov's model, with the true model's viscosity and Prandtl number.
    pub fn apply(&self, basis: &Basis, split: &Grad) -> Grad {
        let mut out = match self.acceleration == [0.0; 3] {
            true => Grad::default(),
            false => basis.split(&basis.frame.accelerated(self.acceleration, &basis.plain(split))),
        };
        for (moments, rate) in
            [STRESS, HEAT, ROTATION, ROTATIONAL_HEAT, 0..GRAD].into_iter().zip(self.rates)
        {
            moments.for_each(|k| out[k] -= rate * split[k]);
        }
        out
    }
}

pub struct Moments {
    world: World,
    excited: Vec<usize>,
    /// Of each split moment, so that the unknowns are alike in size in any units.
    units: Grad,
    footing: Footing,
    galerkin: Galerkin,
    system: System,
    /// What the matrix is made from, but for the damping.
    pub backgrounds: Vec<Background>,
    /// The rate of the pseudo-time term in each cell.
    pub damping: Vec<f64>,
    is_factorised: bool,
}

impl Moments {
    /// Collective.
    pub fn new(world: World, problem: &Problem, ledger: &Ledger, footing: Footing) -> Self {
        let domain = problem.domain(world, &ledger.decomposition);
        let excited = excited(problem, |axis| {
            let moves = ledger
                .gases(problem)
                .any(|(.., gas)| gas.velocity[axis].abs() > 1e-13 * gas.temperature.sqrt());
            world.max(f64::from(moves)) > 0.0
        });
        Self {
            world,
            footing,
            galerkin: Galerkin::new(domain, &problem.grid, problem.spatial == Spatial::Linear),
            system: System::new(domain, excited.len()),
            excited,
            units: std::array::from_fn(|k| {
                problem.grid.energy_unit().sqrt().powi([0, 1, 1, 1, 2].get(k).copied().unwrap_or(0))
            }),
            backgrounds: vec![Background::default(); ledger.cells.len()],
            damping: vec![0.0; ledger.cells.len()],
            is_factorised: false,
        }
    }

    /// Takes the gas of the ledger, with these factors of the limiter.
    pub fn renew(&mut self, problem: &Problem, ledger: &Ledger, limiters: &[f64]) {
        let cells = ledger.gases(problem).zip(&ledger.cells).zip(limiters);
        for (background, (((point, _, gas), cell), &limiter)) in
            self.backgrounds.iter_mut().zip(cells)
        {
            let opacity = problem.stress_rate(gas, point) / gas.temperature.max(1e-30).sqrt();
            *background = Background {
                moments: self.footing.moments(problem, point, cell.moments.value),
                limiter,
                opacity,
            };
        }
        self.is_factorised = false;
    }

    /// Builds the matrix if it is not there, for the inverse `damping` of a Courant number. Collective.
    pub fn prepare(&mut self, problem: &Problem, ledger: &Ledger, damping: f64) {
        if std::mem::replace(&mut self.is_factorised, true) {
            return;
        }
        self.system.clear();
        let (mesh, grid) = (&problem.mesh, &problem.grid);
        let length = mesh.longest();
        for ((rate, background), cell) in
            self.damping.iter_mut().zip(&self.backgrounds).zip(ledger.block.numbers())
        {
            let gas = background.moments.gas(grid.freedoms());
            let speed = (dot(gas.velocity, gas.velocity) + gas.temperature)
                .clamp(grid.spacing(0).powi(2), grid.fastest(0).powi(2))
                .sqrt();
            let crossing =
                0.5 * mesh.faces(cell).map(|face| face.area).sum::<f64>() / mesh.volume(cell);
            *rate = speed
                * (damping * crossing
                    + LEAST_DAMPING / (length * (1.0 + length * background.opacity)));
        }
        let chord = self.footing.chord;
        let Self { world, excited, galerkin, backgrounds, damping, units, .. } = self;
        let domain = problem.domain(*world, &ledger.decomposition);
        let rows = galerkin.rows((domain, grid), backgrounds, |index, basis, mut blocks| {
            let gas = backgrounds[index].moments.gas(grid.freedoms());
            let mut local = Local::new(problem, (gas, ledger.centres[index]), damping[index]);
            // Some combinations of Grad's moments stand still, where the molecules themselves would cross
            // the domain. Without a rate to match, their correction would be far too large.
            let crossing = CROSSINGS * gas.temperature.max(grid.spacing(0).powi(2)).sqrt() / chord;
            local.rates[..4].iter_mut().for_each(|rate| *rate = rate.hypot(crossing));
            let own = blocks.entry(ledger.block.number(index)).or_default().as_flattened_mut();
            let rates = grad::tabulate(grid, |split| local.apply(basis, split));
            own.iter_mut().zip(rates.as_flattened()).for_each(|(entry, rate)| *entry -= rate);
            // With the volume in the rows, sums of them are in conservation form.
            let (size, excited, units) = (ledger.sizes[index], &*excited, &*units);
            let mut row = Row {
                columns: blocks.keys().copied().collect(),
                blocks: Vec::with_capacity(blocks.len() * excited.len().pow(2)),
            };
            for block in blocks.values() {
                row.blocks.extend(excited.iter().flat_map(|&j| {
                    excited.iter().map(move |&i| size * block[i][j] * units[j] / units[i])
                }));
            }
            row
        });
        self.system.factorise(rows);
    }

    /// Turns what is left of the residual into the correction that removes it. Gives the share of that
    /// which may be missing. Collective.
    pub fn solve(&mut self, ledger: &Ledger, splits: &mut [Grad]) -> f64 {
        let (excited, units) = (&self.excited, &self.units);
        let rows = splits.iter().zip(&ledger.sizes);
        let mut values: Vec<_> = rows
            .flat_map(|(split, size)| excited.iter().map(move |&k| size * split[k] / units[k]))
            .collect();
        let missing = self.system.solve(&mut values);
        for (split, values) in splits.iter_mut().zip(values.chunks_exact(excited.len())) {
            *split = Grad::default();
            excited.iter().zip(values).for_each(|(&k, &value)| split[k] = value * units[k]);
        }
        missing
    }
}
