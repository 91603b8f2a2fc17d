//! The classical fourth-order Runge-Kutta scheme on the residual, explicit in everything.
//!
//! The moment equations and the field go through the same stages.

use std::borrow::Cow;

use crate::discrete::{
    Arrays, Cell, FaceWork, Instant, MacroscopicState, Semidiscretisation, State, Stride, Tendency,
    Update, advance_species, share_field_work,
};
use crate::parallel::{Phase, Rows, Stopwatch, World};
use crate::physics::BySpecies;
use crate::physics::MassRate;
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::solve::bdf2::Bdf2;
use crate::solve::method::Solver;
use crate::solve::scheme::Scheme;
use crate::transport::Outflow;
use crate::velocity::Conserved;

/// A step whose force is implicit may need a drag of several spacings.
const MOST_DRAGS: usize = 16;

/// A row of the Butcher tableau.
#[derive(Clone, Copy)]
struct Stage {
    weight: f64,
    /// The share of the step at which the next stage is taken.
    reach: f64,
}

const STAGES: [Stage; 4] = [
    Stage { weight: 1.0 / 6.0, reach: 0.5 },
    Stage { weight: 1.0 / 3.0, reach: 0.5 },
    Stage { weight: 1.0 / 3.0, reach: 1.0 },
    Stage { weight: 1.0 / 6.0, reach: 1.0 },
];

/// The moments of one species in a cell at the coming stage, and the weighted sum of their rates so far.
#[derive(Clone, Copy, Default)]
struct Progress {
    moments: Conserved,
    sum: Conserved,
    /// The field's work and the transport of charge in that sum.
    work: f64,
    charge: MassRate,
}

pub struct Direct {
    discretisation: Semidiscretisation,
    state: State,
    /// The input of this stage, and that of the next.
    stages: [Vec<Buffer>; 2],
    /// The weighted sum of the residuals so far.
    sums: Vec<Buffer>,
    progress: Vec<Vec<Progress>>,
    /// The same sum for each cell's total, with the field of the coming stage.
    updates: Vec<Update>,
    /// The transport of charge in the last stage, and its weighted sum so far.
    charges: [Vec<MassRate>; 2],
    face_work: Option<FaceWork>,
}

impl Direct {
    /// Collective.
    pub fn new(world: World, solver: &Solver, state: State) -> Self {
        let cells = state.macroscopic.cells.len();
        Self {
            discretisation: solver.semidiscretisation(world, &state.macroscopic),
            stages: [state.zeros(), state.zeros()],
            sums: state.zeros(),
            progress: vec![vec![Progress::default(); cells]; state.f.len()],
            updates: vec![Update::default(); cells],
            charges: [(); 2].map(|()| vec![MassRate::default(); cells]),
            face_work: FaceWork::new(&solver.problem, cells),
            state,
        }
    }

    /// The stage `number`, which is at `time`. The last leaves the level after the step. Collective.
    fn take_stage(&mut self, number: usize, time: f64, dt: f64, watch: &mut Stopwatch) {
        let Self {
            discretisation,
            state,
            stages: [held, next],
            sums,
            progress,
            updates,
            charges,
            ..
        } = self;
        let (Stage { weight, reach }, State { macroscopic, f }) = (STAGES[number], state);
        let softens = discretisation.problem.softens_force();
        discretisation.visit(if number == 0 { f } else { held }, time, watch, &mut |pass| {
            let arrays =
                next.iter_mut().zip(&mut *sums).zip(&mut *progress).zip(macroscopic.each_mut());
            let species: BySpecies<_> = (arrays.zip(&pass.species))
                .map(|((((next, sum), progress), own), stream)| {
                    let width = stream.equation.problem.grid.size();
                    let [next, sum] = [next, sum].map(|values| Rows { values, width });
                    (next, sum, &mut progress[..], (&mut own.cells[..], &mut own.reports[..]))
                })
                .collect();
            let columns = (species, &mut updates[..], &mut charges[0][..]);
            pass.for_each(columns, |index, workspace, (species, total, charge)| {
                let moments: BySpecies<_> = species.iter().map(|own| own.2.moments).collect();
                let at = Instant { time, field: total.field, moments: &moments, shift: None };
                pass.residual(index, at, workspace);
                for (stream, scratch) in
                    pass.species.iter().zip(&mut workspace.species).filter(|_| softens)
                {
                    stream.equation.soften(total.field, dt, scratch);
                }
                *charge = MassRate::default();
                let each = species.into_iter().zip(&workspace.species).zip(&*f);
                for (((next, sum, progress, (cell, report)), scratch), f) in each {
                    let rate = scratch.tendency.total() + scratch.collided.gain;
                    total.rates.add(weight, &scratch.tendency.rates);
                    *charge = charge.plus(scratch.tendency.charge);
                    progress.sum += rate * weight;
                    progress.work += scratch.tendency.work * weight;
                    progress.charge = progress.charge.plus(scratch.tendency.charge.times(weight));
                    let slope = if number + 1 < STAGES.len() { rate } else { progress.sum };
                    progress.moments = cell.moments.value + slope * (reach * dt);
                    report.collision_rate = scratch.collision_rate();
                    if number == 0 {
                        sum.fill(0.0);
                    }
                    update(sum, [&scratch.rate], move |sum, [rate]| sum + weight * rate);
                    let slope = if number + 1 < STAGES.len() { &scratch.rate[..] } else { sum };
                    Bdf2::first_order(reach * dt).advance(&f[index * next.len()..], slope, next);
                }
                workspace.watch().lap(Phase::Transport);
            });
        });
        std::mem::swap(held, next);
    }

    /// Takes the field through the stage `number`, and after the last through the step. Collective.
    fn advance_field(&mut self, number: usize, Bdf2 { start, dt, .. }: Bdf2) {
        let MacroscopicState { cells, field: Some(field), .. } = &mut self.state.macroscopic else {
            return;
        };
        let (Stage { weight, reach }, [charges, sums]) = (STAGES[number], &mut self.charges);
        let (problem, progress) = (&self.discretisation.problem, &self.progress);
        let (is_last, pays_circuit) = (number + 1 == STAGES.len(), !problem.counts_own_work());
        let circuit = field.conduct(charges);
        for (index, (total, sum)) in self.updates.iter_mut().zip(&mut *sums).enumerate() {
            total.rates.add_circuit(weight * circuit * f64::from(pays_circuit), total.field);
            *sum = sum.plus(charges[index].times(weight));
        }
        if is_last {
            field.conduct(sums);
        }
        let densities = (0..cells.len()).map(|index| {
            problem
                .each()
                .zip(progress)
                .map(|(own, it)| -own.charge * it[index].moments.density())
                .sum()
        });
        field.equilibrate(densities, 0.0, reach * dt, start + reach * dt);
        if is_last {
            let charging = field.advance(0.0, dt, start + dt) * f64::from(pays_circuit);
            for (index, total) in self.updates.iter_mut().enumerate() {
                total.field = field.at(index);
                total.rates.add_circuit(charging, 0.5 * (cells[index].field + total.field));
            }
            return;
        }
        let applied = field.applied(start + reach * dt).zip(field.applied(start));
        let applied = applied.map_or(0.0, |(later, first)| later - first);
        for (index, total) in self.updates.iter_mut().enumerate() {
            total.field = cells[index].field + reach * dt * field.rate_at(index) + applied;
        }
    }

    /// Gives each species the work that is due to it. The level after the step is the first of the stages. Collective.
    fn count_work(&mut self, dt: f64, watch: &mut Stopwatch) {
        let Self {
            discretisation, state, stages: [level, _], progress, updates, face_work, ..
        } = self;
        let problem = discretisation.problem.clone();
        if let Some((work, field)) = face_work.as_mut().zip(state.macroscopic.field.as_mut()) {
            let of = |own: usize, index: usize| {
                (progress[own][index].charge, progress[own][index].moments)
            };
            work.apportion(&problem, field, Stride { memory: 0.0, dt }, of);
        }
        let arrays = level.iter_mut().zip(problem.each()).zip(progress);
        let rows = arrays
            .map(|((values, own), it)| (Rows { values, width: own.grid.size() }, &mut it[..]));
        let columns = (rows.collect::<BySpecies<_>>(), &mut updates[..]);
        discretisation.for_each(
            columns,
            watch,
            |equations, index, workspace, (species, update)| {
                let mut given = 0.0;
                for (own, (f, progress)) in species.into_iter().enumerate() {
                    let (scratch, mut after) = (
                        &mut workspace.species[own],
                        Tendency { work: progress.work, ..Tendency::default() },
                    );
                    given += face_work.as_ref().map_or(progress.work, |work| {
                        let (mut before, share) =
                            (std::mem::take(&mut scratch.rate), work.shares[own][index]);
                        (0..MOST_DRAGS).any(|_| {
                            before.copy_from_slice(f);
                            equations[own].drag([share.due, dt], &before, scratch, f, &mut after)
                        });
                        scratch.rate = before;
                        equations[own].settle_work((index, dt), share, progress.moments, &mut after)
                    });
                    progress.sum += after.rates.forces;
                    progress.sum.0[Conserved::ENERGY] += after.work - progress.work;
                    update.rates.forces += after.rates.forces;
                    update.rates.transport.0[Conserved::ENERGY] += after.work;
                }
                update.given = Some(given);
                workspace.watch().lap(Phase::Transport);
            },
        );
    }

    /// The macroscopic update, whose moments f then takes. Collective.
    fn conclude(&mut self, dt: f64, watch: &mut Stopwatch) {
        let Self {
            discretisation, state: State { macroscopic, f }, stages, progress, updates, ..
        } = self;
        let (stride, problem) = (Stride { memory: 0.0, dt }, discretisation.problem.clone());
        if macroscopic.shares_field_work {
            let gained =
                |index: usize| dt * progress.iter().map(|own| own[index].sum.energy()).sum::<f64>();
            share_field_work(discretisation.world, &problem, macroscopic, stride, updates, gained);
        }
        std::mem::swap(f, &mut stages[0]);
        let (total, species) = macroscopic.columns();
        let arrays = f.iter_mut().zip(problem.each());
        let rows = arrays.map(|(values, own)| Rows { values, width: own.grid.size() });
        let columns = (rows.zip(species).collect::<BySpecies<_>>(), total);
        discretisation.for_each(
            columns,
            watch,
            |equations, index, workspace, (mut species, total)| {
                let cells = species.iter_mut().map(|(_, (cell, _))| &mut **cell);
                let mut cells: BySpecies<&mut Cell> = cells.collect();
                if let Some(total) = total {
                    let densities: BySpecies<_> =
                        cells.iter().map(|cell| cell.moments.value.density()).collect();
                    let gains =
                        cells.into_iter().zip(progress.iter().map(|own| own[index].sum * dt));
                    advance_species(
                        &problem,
                        stride,
                        total,
                        &updates[index],
                        densities.into_iter(),
                        gains,
                    );
                } else {
                    cells[0].advance(stride, &updates[index]);
                    drop(cells);
                }
                for (((f, (cell, report)), equation), scratch) in
                    species.into_iter().zip(equations).zip(&mut workspace.species)
                {
                    scratch.equilibrium.set(
                        &equation.problem.grid,
                        cell.moments.value,
                        problem.conserve,
                    );
                    report.integrals = equation.finish(&scratch.equilibrium, cell.moments.value, f);
                }
                workspace.watch().lap(Phase::Reduction);
            },
        );
    }
}

impl Scheme for Direct {
    fn step(&mut self, bdf2: Bdf2, watch: &mut Stopwatch) {
        let macroscopic = &self.state.macroscopic;
        for (progress, own) in self.progress.iter_mut().zip(macroscopic.each()) {
            for (progress, cell) in progress.iter_mut().zip(&own.cells) {
                *progress = Progress { moments: cell.moments.value, ..Progress::default() };
            }
        }
        for (update, cell) in self.updates.iter_mut().zip(&macroscopic.cells) {
            *update = Update { field: cell.field, ..Update::default() };
        }
        self.charges[1].fill(MassRate::default());
        let mut time = bdf2.start;
        for (number, stage) in STAGES.into_iter().enumerate() {
            self.take_stage(number, time, bdf2.dt, watch);
            self.advance_field(number, bdf2);
            watch.lap(Phase::Reduction);
            time = bdf2.start + stage.reach * bdf2.dt;
        }
        if self.discretisation.problem.counts_own_work() {
            self.count_work(bdf2.dt, watch);
        }
        self.conclude(bdf2.dt, watch);
        let (Semidiscretisation { world, problem, equations, .. }, State { macroscopic, f }) =
            (&self.discretisation, &mut self.state);
        for (own, limited) in macroscopic.limit(*world, problem).into_iter().flatten().enumerate() {
            let state = &mut macroscopic.each_mut()[own];
            equations[own].follow_limiter(&limited, state, &mut f[own], false);
        }
        macroscopic.end_step(problem, time);
        self.discretisation.advance_boundaries(&mut self.state.macroscopic, Some(bdf2.dt));
        watch.lap(Phase::Reduction);
    }

    fn macroscopic(&self) -> &MacroscopicState {
        &self.state.macroscopic
    }

    fn macroscopic_mut(&mut self) -> &mut MacroscopicState {
        &mut self.state.macroscopic
    }

    fn distribution(&self, species: usize) -> Cow<'_, [f64]> {
        Cow::Borrowed(&self.state.f[species])
    }

    fn outflows(&self, species: usize, visit: &mut dyn FnMut(Outflow)) {
        self.discretisation.outflows(species, visit);
    }

    fn state(&mut self) -> Arrays<'_> {
        let mut arrays = self.state.macroscopic.arrays();
        arrays.add_level("distribution", &self.discretisation.problem, &mut self.state.f);
        arrays
    }

    fn refresh(&mut self, time: f64) {
        self.discretisation.adopt(&mut self.state.macroscopic);
        self.discretisation.update_faces(&self.state.f, time, &mut Stopwatch::start());
    }
}
