//! The levels of f or h, and the passes that advance them.

use std::borrow::Cow;

use rayon::prelude::*;

use super::electric::Electric;
use super::levels::{Equilibria, Fits};
use super::spare::Spare;
use super::step::{Last, Record, Slot, Step, Worker};
use crate::discrete::{
    Arrays, Cell, FaceWork, Limited, MacroscopicState, Pass, Semidiscretisation, State, Update,
    share_field_work,
};
use crate::equation::Problem;
use crate::parallel::{Columns, PerThread, Phase, Rows, Stopwatch, World, in_small_jobs};
use crate::physics::BySpecies;
use crate::physics::MassRate;
use crate::simd::{Buffer, prefetch_all};
use crate::solve::bdf2::Bdf2;
use crate::solve::march::penalty::Penalty;
use crate::solve::method::{Method, Solver};
use crate::solve::scheme::Scheme;
use crate::transport::Outflow;
use crate::velocity::Conserved;

/// Euler's method amplifies the waves that `weno5` does not damp. With transport taken half a step
/// ahead it would not (Adams and Bashforth), and a little more keeps that so up to a CFL number of 0.45.
const LEAD: f64 = 0.6;

pub struct Imex {
    discretisation: Semidiscretisation,
    macroscopic: MacroscopicState,
    is_micro_macro: bool,
    /// Whether it is of first order, and takes the [`LEAD`].
    is_damped: bool,
    /// Whether a step reads the level before the last.
    keeps_previous: bool,
    /// f, or under micro-macro h.
    last: Vec<Buffer>,
    /// The level before, which a step overwrites with the level after. Empty where a step works in place.
    other: Vec<Buffer>,
    /// f where the explicit terms are taken, unless that is the last level.
    explicit: Vec<Buffer>,
    /// Takes the place of `other`, where a step can overwrite f as it goes.
    spare: Option<Spare>,
    records: Vec<Vec<Record>>,
    /// U a step before. The last change of U gives that only to round-off.
    earlier: Vec<Vec<Conserved>>,
    /// With a field, these wait for it between the passes.
    charges: Vec<MassRate>,
    updates: Vec<Update>,
    face_work: Option<FaceWork>,
    workers: PerThread<Vec<Worker>>,
}

/// The slots of each cell, and its total if it has several species. Without `next` their levels are empty.
fn slots<'a>(
    problem: &Problem,
    next: &'a mut [Buffer],
    macroscopic: &'a mut MacroscopicState,
    records: &'a mut [Vec<Record>],
) -> impl Columns<Row = (BySpecies<Slot<'a>>, Option<&'a mut Cell>)> + use<'a> {
    let ((total, species), mut next) = (macroscopic.columns(), next.iter_mut());
    let species =
        species.zip(records).zip(problem.each()).map(|(((cells, reports), records), own)| {
            let empty = Rows { values: &mut [], width: 0 };
            let next = next.next().map_or(empty, |values| Rows { values, width: own.grid.size() });
            let slot = |(next, cell, report, record)| Slot { next, cell, report, record };
            (next, cells, reports, &mut records[..]).map(slot)
        });
    (species.collect::<BySpecies<_>>(), total)
}

impl Imex {
    /// Collective.
    pub fn new(world: World, solver: &Solver, state: State) -> Self {
        let (problem, cells) = (&solver.problem, state.macroscopic.cells.len());
        let discretisation = solver.semidiscretisation(world, &state.macroscopic);
        let (is_micro_macro, keeps_previous) =
            (solver.method == Method::Collocated, solver.keeps_two_levels());
        let reads_one_level = !keeps_previous && !is_micro_macro && problem.field.is_none();
        let turns =
            discretisation.transports[0].turns().filter(|_| reads_one_level && state.f.len() == 1);
        let spare = turns.and_then(|turns| Spare::new(&turns, problem.grid.size()));
        let level = |is_needed: bool| if is_needed { state.zeros() } else { Vec::new() };
        let other = level(if is_micro_macro { keeps_previous } else { spare.is_none() });
        let explicit = level(is_micro_macro || keeps_previous);
        let worker = |own: &Problem| Worker {
            penalty: Penalty::new(solver, own),
            equilibria: Equilibria::new(&own.grid),
        };
        let record = |own: &Problem| Record {
            fits: Fits::new(own, keeps_previous),
            tendency: Default::default(),
            surplus: Conserved::default(),
        };
        let (State { macroscopic, f: mut last }, waiting) =
            (state, cells * usize::from(problem.field.is_some()));
        let workers = PerThread::new(problem.each().map(worker).collect::<Vec<_>>());
        for (own, (h, grid)) in last.iter_mut().zip(problem.each().map(|own| &own.grid)).enumerate()
        {
            let cells = h.par_chunks_mut(grid.size()).zip(&macroscopic.each()[own].cells);
            cells.filter(|_| is_micro_macro).for_each(|(h, cell)| {
                let maxwellian = &mut workers.get()[own].penalty.target;
                maxwellian.set(grid, cell.moments.value, problem.conserve);
                maxwellian.add_to(grid, -1.0, h);
            });
        }
        Self {
            records: problem.each().map(|own| vec![record(own); cells]).collect(),
            earlier: vec![vec![Fits::UNKNOWN; cells]; last.len()],
            charges: vec![MassRate::default(); waiting],
            updates: vec![Update::default(); waiting],
            face_work: FaceWork::new(problem, cells),
            is_damped: solver.is_damped(),
            discretisation,
            macroscopic,
            is_micro_macro,
            keeps_previous,
            last,
            other,
            explicit,
            spare,
            workers,
        }
    }

    /// Under micro-macro, sets `f` to one species' `M + h`, plus `ahead` times its last change.
    fn assemble(&self, own: usize, ahead: f64, f: &mut [f64]) {
        let grid = &self.discretisation.equations[own].problem.grid;
        let (size, other) = (grid.size(), if ahead > 0.0 { &self.other } else { &self.last });
        let levels = [&self.last[own][..], &other[own][..]];
        let (cells, workers) = (f.par_chunks_mut(size).zip(&self.records[own]), &self.workers);
        in_small_jobs(cells.enumerate()).for_each(|(index, (f, record))| {
            let equilibria = &mut workers.get()[own].equilibria;
            equilibria.load(grid, &record.fits, ahead > 0.0);
            let levels = levels.map(|level| &level[index * size..]);
            equilibria
                .combine(grid, ahead, f, levels, move |_, m, [h, old]| m + (h + ahead * (h - old)));
        });
    }

    /// Makes f at `ahead` of the last change in `explicit`, and says whether that was needed.
    fn extrapolate(&mut self, ahead: f64) -> bool {
        let is_needed = self.is_micro_macro || ahead > 0.0;
        let mut explicit = std::mem::take(&mut self.explicit);
        for (own, f) in explicit.iter_mut().enumerate().filter(|_| is_needed) {
            match self.is_micro_macro {
                true => self.assemble(own, ahead, f),
                false => Bdf2::extrapolate(ahead, &self.last[own], &self.other[own], f),
            }
        }
        self.explicit = explicit;
        is_needed
    }

    /// Keeps the densities and the temperatures from being negative. Collective.
    fn limit(&mut self) {
        let Self { discretisation, macroscopic, last, records, is_micro_macro, .. } = self;
        let limited = macroscopic.limit(discretisation.world, &discretisation.problem);
        for (own, limited) in limited.into_iter().flatten().enumerate() {
            let (equation, state) =
                (&discretisation.equations[own], &mut macroscopic.each_mut()[own]);
            equation.follow_limiter(&limited, state, &mut last[own], *is_micro_macro);
            let Problem { grid, conserve, .. } = &*equation.problem;
            let cells = (&mut records[own], &state.cells, limited).into_par_iter();
            cells.filter(|(.., limited)| *limited != Limited::Untouched).for_each(
                |(record, cell, _)| record.fits.current.set(grid, cell.moments.value, *conserve),
            );
        }
    }

    /// The step where there is a `spare`. Collective.
    fn overwrite(&mut self, bdf2: Bdf2, watch: &mut Stopwatch) {
        let Self {
            discretisation, macroscopic, last, spare: Some(spare), records, workers, ..
        } = self
        else {
            return;
        };
        let problem = &discretisation.problem.clone();
        let step = Step {
            problem,
            bdf2,
            is_micro_macro: false,
            last: Last::Input,
            streams: false,
            shares: &[],
        };
        let mut work = |pass: &Pass| {
            pass.for_each(
                slots(problem, &mut [], macroscopic, records),
                |index, workspace, (mut slots, _)| {
                    let Some(Slot { cell, report, record, .. }) = slots.pop() else { return };
                    prefetch_all(cell);
                    record.fits.current.prefetch();
                    let slots = &mut [Slot { next: &mut spare.place(index), cell, report, record }];
                    step.transport(pass, index, workspace, slots);
                    let update =
                        step.accelerate(pass, index, workspace, slots, None, Electric::default());
                    step.relax(pass, index, (workspace, &mut workers.get()), slots, None, &update);
                },
            );
        };
        let release = |turn, f: &mut [f64]| spare.release(turn, f);
        discretisation.visit_in_place(
            &mut last[0],
            bdf2.explicit_time(),
            watch,
            &mut work,
            release,
        );
    }

    /// Without a field each cell is finished while it is in cache. A field needs the transport of every cell
    /// first, and their forces too if motion pays for its work. Collective.
    fn advance(&mut self, bdf2: Bdf2, watch: &mut Stopwatch) {
        let is_extrapolated = self.extrapolate(bdf2.lead);
        let Self {
            discretisation,
            macroscopic,
            last,
            other,
            explicit,
            records,
            charges,
            updates,
            face_work,
            workers,
            ..
        } = self;
        for (earlier, own) in
            self.earlier.iter_mut().zip(macroscopic.each()).filter(|_| self.keeps_previous)
        {
            earlier
                .iter_mut()
                .zip(&own.cells)
                .for_each(|(earlier, cell)| *earlier = cell.moments.value);
        }
        watch.lap(Phase::Transport);
        let (problem, is_micro_macro) = (&discretisation.problem.clone(), self.is_micro_macro);
        let (input, source, next) = match other.is_empty() {
            true => (&explicit[..], Last::Next, &mut last[..]),
            false => (
                if is_extrapolated { &explicit[..] } else { &last[..] },
                Last::Apart(last),
                &mut other[..],
            ),
        };
        let step = Step { problem, bdf2, is_micro_macro, last: source, streams: true, shares: &[] };
        let mut field = macroscopic.field.take();
        discretisation.visit(input, bdf2.explicit_time(), watch, &mut |pass| {
            let columns = (
                slots(problem, next, macroscopic, records),
                field.is_some().then_some(&mut charges[..]),
            );
            pass.for_each(columns, |index, workspace, ((mut slots, total), charge)| {
                step.transport(pass, index, workspace, &mut slots);
                if let Some(charge) = charge {
                    let each = slots.iter().map(|slot| slot.record.tendency.charge);
                    *charge = each.fold(MassRate::default(), MassRate::plus);
                    return workspace.watch().lap(Phase::Transport);
                }
                let update = step.accelerate(
                    pass,
                    index,
                    workspace,
                    &mut slots,
                    total.as_deref(),
                    Electric::default(),
                );
                step.relax(
                    pass,
                    index,
                    (workspace, &mut workers.get()),
                    &mut slots,
                    total,
                    &update,
                );
            });
        });
        if let Some(field) = &mut field {
            let moments = |own: usize, index: usize| macroscopic.each()[own].cells[index].moments;
            let mut densities = (0..charges.len()).map(|index| {
                let charge = |(own, species): (usize, &Problem)| {
                    let gain = bdf2.dt * records[own][index].tendency.rates.transport.density();
                    -species.charge * (moments(own, index).ahead(bdf2.memory).density() + gain)
                };
                problem.each().enumerate().map(charge).sum()
            });
            let electric = Electric::advance(field, charges, &mut densities, bdf2, &mut |field| {
                let of = |own: usize, index: usize| {
                    (records[own][index].tendency.charge, moments(own, index).ahead(bdf2.lead))
                };
                face_work
                    .iter_mut()
                    .for_each(|work| work.apportion(problem, field, bdf2.stride(), of));
            });
            let step = Step { shares: face_work.as_ref().map_or(&[], |work| &work.shares), ..step };
            let waits = macroscopic.shares_field_work;
            watch.lap(Phase::Reduction);
            discretisation.revisit(input, watch, &mut |pass| {
                let columns = (slots(problem, next, macroscopic, records), &mut updates[..]);
                pass.for_each(columns, |index, workspace, ((mut slots, total), update)| {
                    *update = step.accelerate(
                        pass,
                        index,
                        workspace,
                        &mut slots,
                        total.as_deref(),
                        electric(index),
                    );
                    workspace.watch().lap(Phase::Transport);
                    if !waits {
                        step.relax(
                            pass,
                            index,
                            (workspace, &mut workers.get()),
                            &mut slots,
                            total,
                            update,
                        );
                    }
                });
            });
            if waits {
                let gained = |index: usize| {
                    records.iter().map(|own| own[index].tendency.total().energy() * bdf2.dt).sum()
                };
                share_field_work(
                    discretisation.world,
                    problem,
                    macroscopic,
                    bdf2.stride(),
                    updates,
                    gained,
                );
                discretisation.revisit(input, watch, &mut |pass| {
                    pass.for_each(
                        slots(problem, next, macroscopic, records),
                        |index, workspace, (mut slots, total)| {
                            step.relax(
                                pass,
                                index,
                                (workspace, &mut workers.get()),
                                &mut slots,
                                total,
                                &updates[index],
                            );
                        },
                    );
                });
            }
        }
        macroscopic.field = field;
        if !other.is_empty() {
            std::mem::swap(last, other);
        }
    }
}

impl Scheme for Imex {
    fn step(&mut self, bdf2: Bdf2, watch: &mut Stopwatch) {
        let leads = self.is_damped && bdf2.start > 0.0;
        match self.spare {
            Some(_) => self.overwrite(bdf2, watch),
            None => {
                self.advance(Bdf2 { lead: if leads { LEAD } else { bdf2.lead }, ..bdf2 }, watch)
            }
        }
        self.limit();
        self.macroscopic.end_step(&self.discretisation.problem, bdf2.end());
        self.discretisation.advance_boundaries(&mut self.macroscopic, Some(bdf2.length()));
    }

    fn macroscopic(&self) -> &MacroscopicState {
        &self.macroscopic
    }

    fn macroscopic_mut(&mut self) -> &mut MacroscopicState {
        &mut self.macroscopic
    }

    fn distribution(&self, species: usize) -> Cow<'_, [f64]> {
        if !self.is_micro_macro {
            return Cow::Borrowed(&self.last[species]);
        }
        let mut f = vec![0.0; self.last[species].len()];
        self.assemble(species, 0.0, &mut f);
        Cow::Owned(f)
    }

    fn outflows(&self, species: usize, visit: &mut dyn FnMut(Outflow)) {
        self.discretisation.outflows(species, visit);
    }

    fn state(&mut self) -> Arrays<'_> {
        let [last, previous] = match self.is_micro_macro {
            true => ["deviation", "deviation_previous"],
            false => ["distribution", "distribution_previous"],
        };
        let (mut arrays, problem) = (self.macroscopic.arrays(), &self.discretisation.problem);
        arrays.add_level(last, problem, &mut self.last);
        arrays.begin_private();
        if self.keeps_previous {
            arrays.add_level(previous, problem, &mut self.other);
            for (own, earlier) in self.earlier.iter_mut().enumerate() {
                arrays.add_cells(Some(own), Arrays::EARLIER_MOMENTS, earlier);
            }
            self.face_work.iter_mut().for_each(|work| work.add_to(&mut arrays));
        }
        arrays
    }

    fn discard_private(&mut self) {
        self.other.iter_mut().zip(&self.last).for_each(|(other, last)| other.copy_from_slice(last));
        for (earlier, own) in self.earlier.iter_mut().zip(self.macroscopic.each()) {
            earlier
                .iter_mut()
                .zip(&own.cells)
                .for_each(|(earlier, cell)| *earlier = cell.moments.value);
        }
    }

    fn refresh(&mut self, time: f64) {
        let species = self.discretisation.problem.each().zip(self.macroscopic.each());
        for (((problem, own), records), earlier) in
            species.zip(&mut self.records).zip(&mut self.earlier)
        {
            (records, &own.cells, earlier).into_par_iter().for_each(|(record, cell, earlier)| {
                record.fits.refit(problem, &cell.moments, earlier)
            });
        }
        self.discretisation.adopt(&mut self.macroscopic);
        let f = if self.extrapolate(0.0) { &self.explicit } else { &self.last };
        self.discretisation.update_faces(f, time, &mut Stopwatch::start());
    }
}
