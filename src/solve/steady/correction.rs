//! The correction of one iteration, from the residual.

use rayon::prelude::*;

use super::diffusion::VelocityDiffusion;
use super::invariants::Invariants;
use super::local::{Decay, Local};
use super::turning::Turning;
use crate::discrete::{MacroscopicState, Scratch, Semidiscretisation, Workspace};
use crate::equation::Problem;
use crate::parallel::{Columns, PerThread, Phase, Rows, Stopwatch, World, in_small_jobs};
use crate::simd::Buffer;
use crate::simd::loops::{sums, update};
use crate::transport::{Faces, Lanes, TransportSweep};
use crate::velocity::grad::{Frame, Grad, ROTATION};
use crate::velocity::{Basis, Conserved, Factors, VelocityGrid};

/// One species of the state that is corrected.
#[derive(Clone, Copy)]
pub struct Iterate<'a> {
    pub number: usize,
    pub problem: &'a Problem,
    pub time: f64,
    pub macroscopic: &'a MacroscopicState,
    pub f: &'a [f64],
    /// The reference Maxwellian of each cell.
    pub shapes: &'a [Factors],
    /// The rate of the terms of time and pseudo-time in each cell.
    pub damping: &'a [f64],
    /// Whether the sweep has all the terms of a cell but the gain of collisions. What it leaves of the residual is then
    /// known without another evaluation.
    pub is_swept: &'a [bool],
}

/// What the residual of one cell is turned into.
pub struct Source<'a> {
    /// For the transport sweep, at each node.
    given: &'a mut [f64],
    lanes: &'a Lanes,
    /// Grad's moments of the residual, unless the cell is swept.
    moments: &'a mut Grad,
    frequency: &'a mut Option<f64>,
    deviation: &'a mut f64,
    diffusion: Option<&'a VelocityDiffusion>,
}

pub struct Correction {
    pub sweep: TransportSweep,
    nodes: usize,
    /// Its conserved moments, and the rest of it, which has none.
    pub conserved: Vec<Conserved>,
    pub rest: Buffer,
    /// The split moment of rotation in the first level's part.
    pub lags: Vec<f64>,
    /// The sum of the squares of `f - M` in each cell.
    pub deviations: Vec<f64>,
    /// The moments of what is left of the residual, and then those of the second level's part.
    pub left: Vec<Grad>,
    pub diffusion: Option<VelocityDiffusion>,
    /// That of the sweep in each cell, if all the nodes have the same.
    frequencies: Vec<Option<f64>>,
}

fn conserved(split: &Grad) -> Conserved {
    Conserved(std::array::from_fn(|k| split[k]))
}

impl Source<'_> {
    /// Takes the residual of the cell `index` from `scratch`, with the frequencies at which the sweep is to
    /// lose molecules.
    pub fn fill(self, at: &Iterate, index: usize, scratch: &mut Scratch) {
        let (problem, grid, mut damping) = (at.problem, &at.problem.grid, at.damping[index]);
        let moments = at.macroscopic.cells[index].moments.value;
        let Scratch { operator, equilibrium, deviation: h, rate, tendency, collided, .. } = scratch;
        if operator.is_none() {
            equilibrium.set(grid, moments, true);
            equilibrium.deviation(grid, &at.f[index * grid.size()..][..grid.size()], h);
        }
        if !problem.forces.is_empty() {
            // Marching gives f the moments of the macroscopic update, in which a force is exact.
            let exact = tendency.total() + collided.gain;
            equilibrium.adopt(grid, &at.shapes[index]);
            equilibrium.add_moments(grid, exact - Conserved::of(grid, rate), rate);
        }
        [*self.deviation] = sums([h], |[h]| [h * h]);
        if !at.is_swept[index] {
            *self.moments = Frame::of(&at.shapes[index]).moments(grid, rate);
        }

        let frequency = scratch.collision_rate();
        if let Some(diffusion) = self.diffusion {
            diffusion.solve(problem, at.macroscopic.block.number(index), damping, scratch);
        }
        let Scratch {
            operator,
            deviation: losses,
            rate,
            frequencies,
            collided,
            derivatives,
            equilibrium,
            ..
        } = scratch;
        let own = if !frequencies.is_empty() {
            Some((1.0, &frequencies[..]))
        } else if operator.as_mut().is_some_and(|operator| operator.frequencies(losses)) {
            Some((collided.knudsen.recip(), &losses[..]))
        } else {
            self.diffusion.map(|_| (1.0, &losses[..]))
        };
        if own.is_none() {
            damping += frequency;
        }
        if !problem.forces.is_empty() {
            let force = problem.acceleration(
                at.macroscopic.centres[index],
                at.time,
                moments.gas(grid.freedoms()),
            );
            let least = damping
                + own.map_or(0.0, |(scale, own)| {
                    scale * own.iter().copied().fold(f64::MAX, f64::min)
                });
            let turning = Turning::new(problem, force, equilibrium.width().sqrt(), least);
            turning.solve(grid, derivatives, rate, self.given);
            damping += turning.shift - least;
        }
        *self.frequency = own.is_none().then_some(damping);
        self.lanes.load(rate, damping, own, self.given);
    }
}

impl Correction {
    /// For an f whose values are about as large as `unit`. Collective.
    pub fn new(world: World, problem: &Problem, macroscopic: &MacroscopicState, unit: f64) -> Self {
        let cells = macroscopic.cells.len();
        Self {
            sweep: TransportSweep::new(
                problem.domain(world, &macroscopic.decomposition),
                &problem.grid,
                unit,
            ),
            frequencies: vec![None; cells],
            nodes: problem.grid.size(),
            conserved: vec![Conserved::default(); cells],
            rest: Buffer::zeros(cells * problem.grid.size()),
            lags: vec![0.0; cells],
            deviations: vec![0.0; cells],
            left: vec![Grad::default(); cells],
            diffusion: VelocityDiffusion::new(problem),
        }
    }

    /// Where each cell's residual goes.
    pub fn sources(&mut self) -> impl Columns<Row = Source<'_>> {
        let width = self.nodes;
        let (diffusion, lanes) = (self.diffusion.as_ref(), &self.sweep.lanes);
        let rows = Rows { values: &mut self.rest, width };
        let columns =
            (rows, &mut self.left[..], &mut self.deviations[..], &mut self.frequencies[..]);
        columns.map(move |(given, moments, deviation, frequency)| Source {
            given,
            lanes,
            moments,
            frequency,
            deviation,
            diffusion,
        })
    }

    pub fn scale(&mut self, factor: f64) {
        if factor != 1.0 {
            self.conserved.iter_mut().for_each(|change| *change = *change * factor);
            self.rest
                .par_chunks_mut(1 << 14)
                .for_each(|rest| update(rest, [], move |rest, []| factor * rest));
        }
    }

    /// The transport sweep, and what it leaves for the synthetic acceleration. `stress_rate` gives that of a
    /// cell. Collective.
    pub fn first_level(
        &mut self,
        at: &Iterate,
        discretisation: &mut Semidiscretisation<Faces>,
        stress_rate: impl Fn(usize) -> f64 + Sync,
        invariants: &Invariants,
        is_damped: bool,
        watch: &mut Stopwatch,
    ) {
        let Semidiscretisation { transports, workspaces, .. } = discretisation;
        self.sweep.solve(&mut self.rest);
        watch.lap(Phase::Transport);
        let Self {
            sweep: TransportSweep { lanes, .. }, conserved: changes, lags, rest, left, ..
        } = self;
        let (grid, frequencies) = (&at.problem.grid, &self.frequencies);
        let decay = |index: usize| Decay { stress: stress_rate(index), damping: at.damping[index] };
        let cells = (rest.par_chunks_mut(grid.size()), &mut *left, &mut *changes, &mut *lags);
        in_small_jobs(cells.into_par_iter().enumerate()).for_each(
            |(index, (cell, left, change, lag))| {
                let Scratch { deviation: d, rate, .. } = &mut workspaces.get().species[at.number];
                lanes.unload(cell, d);
                if at.is_swept[index] {
                    let frame = Frame::of(&at.shapes[index]);
                    let own = frame.moments(grid, d);
                    *left = match frequencies[index] {
                        Some(frequency) => own.map(|moment| frequency * moment),
                        None => {
                            lanes.unload_losses(cell, rate);
                            frame.moments(grid, rate)
                        }
                    };
                    (*change, *lag) = add_local(at, index, &own, decay(index), left);
                }
                cell.copy_from_slice(d);
            },
        );
        watch.lap(Phase::Transport);
        transports[at.number].divergence_of_change([at.f, rest], is_damped, watch, &mut |part| {
            let cells = (rest.par_chunks(grid.size()), &mut *left, &mut *changes, &mut *lags);
            let cells = in_small_jobs(cells.into_par_iter().enumerate());
            cells.filter(|(index, _)| !at.is_swept[*index] && part.contains(*index)).for_each(
                |(index, (d, left, change, lag))| {
                    let Scratch { deviation, rate, .. } = &mut workspaces.get().species[at.number];
                    part.rate(index, &mut deviation[..grid.plane_size()], &mut |start, plane| {
                        rate[start..][..plane.len()].copy_from_slice(plane);
                    });
                    let frame = Frame::of(&at.shapes[index]);
                    left.iter_mut()
                        .zip(frame.moments(grid, rate))
                        .for_each(|(left, rate)| *left += rate);
                    (*change, *lag) =
                        add_local(at, index, &frame.moments(grid, d), decay(index), left);
                },
            );
        });
        watch.lap(Phase::Transport);
        let undamped = (0..self.left.len()).map(|index| self.undamped(index, at.damping[index]));
        let defects = invariants.defects(at.macroscopic, undamped);
        for (left, &chamber) in self.left.iter_mut().zip(&invariants.of_cell) {
            left.iter_mut().zip(defects[chamber].0).for_each(|(left, defect)| *left -= defect);
        }
    }

    /// The transport sweep, as the whole correction. Collective.
    pub fn sweep_alone(&mut self, at: &Iterate, workspaces: &PerThread<Workspace>) {
        self.sweep.solve(&mut self.rest);
        let (grid, lanes) = (&at.problem.grid, &self.sweep.lanes);
        let cells =
            (self.rest.par_chunks_mut(grid.size()), &mut self.conserved, at.shapes).into_par_iter();
        in_small_jobs(cells).for_each(|(rest, change, shape)| {
            let Scratch { equilibrium: maxwellian, deviation, .. } =
                &mut workspaces.get().species[at.number];
            lanes.unload(rest, deviation);
            rest.copy_from_slice(deviation);
            *change = Conserved::of(grid, rest);
            maxwellian.adopt(grid, shape);
            maxwellian.add_moments(grid, *change * -1.0, rest);
        });
    }

    /// The conserved moments of what is left in a cell, without the pseudo-time term of this rate.
    pub fn undamped(&self, index: usize, damping: f64) -> Conserved {
        conserved(&self.left[index]) + self.conserved[index] * damping
    }

    /// Adds the part whose moments `left` has been turned into.
    pub fn second_level(
        &mut self,
        grid: &VelocityGrid,
        shapes: &[Factors],
        number: usize,
        workspaces: &PerThread<Workspace>,
    ) {
        let cells =
            (self.rest.par_chunks_mut(grid.size()), &mut self.left, &mut self.conserved, shapes)
                .into_par_iter();
        in_small_jobs(cells).for_each(|(rest, split, change, shape)| {
            let (maxwellian, basis) =
                (&mut workspaces.get().species[number].equilibrium, Basis::of(grid, shape));
            let first = std::mem::replace(change, *change + conserved(split));
            split[..5].copy_from_slice(&(first * -1.0).0);
            maxwellian.adopt(grid, shape);
            basis.frame.add(grid, maxwellian, &basis.polynomial(split), rest);
        });
    }
}

/// Splits the plain moments `left` of a cell's residual, and adds what the first level's part does within the cell. That
/// part has the plain moments `own`. Gives its conserved moments, and its lag of rotation.
fn add_local(
    at: &Iterate,
    index: usize,
    own: &Grad,
    decay: Decay,
    left: &mut Grad,
) -> (Conserved, f64) {
    let (grid, basis) = (&at.problem.grid, Basis::of(&at.problem.grid, &at.shapes[index]));
    let (own, split) = (basis.split(own), basis.split(left));
    let gas = at.macroscopic.cells[index].moments.value.gas(grid.freedoms());
    let local =
        Local::new(at.problem, gas, at.macroscopic.centres[index], decay).apply(&basis, &own);
    *left = std::array::from_fn(|k| split[k] + local[k]);
    (conserved(&own), own[ROTATION.start])
}
