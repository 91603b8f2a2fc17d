//! The fourth-order Runge-Kutta scheme for a mixture, explicit in everything.

use std::sync::Arc;

use rayon::prelude::*;

use super::crowd::{Crowd, Flow, balance, crowd_methods, push, spread};
use crate::equation::{Cell, Equation, Instant, Ledger, Mixture, Rates, Report, State};
use crate::parallel::{Phase, Stopwatch, World, by_cell, in_small_jobs};
use crate::physics::Each;
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::solve::march::direct::{Progress, STAGES, advance_field};
use crate::solve::method::Solver;
use crate::solve::scheme::Scheme;
use crate::solve::weights::Weights;
use crate::velocity::Conserved;

pub struct MixedDirect {
    crowd: Crowd,
    /// For each species: the input of this stage, that of the next, and the weighted sum of the rates so far.
    held: Vec<Buffer>,
    next: Vec<Buffer>,
    sums: Vec<Buffer>,
    /// Of the whole.
    progress: Vec<Progress>,
    /// Of each species: its moments at the coming stage, and the weighted sum of their rates so far.
    moments: Vec<[Each<Conserved>; 2]>,
}

/// One species in one cell.
struct Slot<'a> {
    equation: &'a Equation,
    start: &'a [f64],
    input: &'a [f64],
    /// It holds the rate of transport, until it takes the next stage.
    next: &'a mut [f64],
    sum: &'a mut [f64],
    flow: &'a Flow,
    cell: &'a Cell,
    report: &'a mut Report,
}

impl MixedDirect {
    /// Collective.
    pub fn new(world: World, solver: &Solver, mixture: &Arc<Mixture>, ledger: Ledger) -> Self {
        let (cells, crowd) = (ledger.cells.len(), Crowd::new(world, solver, mixture, ledger));
        Self {
            held: crowd.levels(),
            next: crowd.levels(),
            sums: crowd.levels(),
            progress: vec![Progress::default(); cells],
            moments: vec![Default::default(); cells],
            crowd,
        }
    }

    /// The stage `stage`, which is at `time`. The last leaves the level after the step.
    fn take_stage(&mut self, stage: usize, (time, dt): (f64, f64), watch: &mut Stopwatch) {
        let (Self { crowd, held, next, sums, progress, moments }, (weight, reach)) =
            (self, STAGES[stage]);
        for (number, member) in crowd.members.iter_mut().enumerate() {
            let input = ((stage > 0).then_some(&held[number][..]), time);
            member.sweep(
                (number, &crowd.workers),
                input,
                &mut next[number],
                watch,
                |_, rate, out| out.copy_from_slice(rate),
            );
        }
        crowd.find_charges();
        let Crowd {
            mixture,
            ledger: Ledger { centres, members: ledgers, .. },
            members,
            workers,
            ..
        } = crowd;
        let lists = members.iter().zip(ledgers).zip(&*held).zip(next.iter_mut().zip(sums)).map(
            |(((member, ledger), held), (next, sum))| {
                let (equation, size) = (&member.equation, member.equation.problem.grid.size());
                let inputs = member
                    .f
                    .chunks_exact(size)
                    .zip(if stage == 0 { &member.f } else { held }.chunks_exact(size));
                let outputs = next.chunks_exact_mut(size).zip(sum.chunks_exact_mut(size));
                let states = member.flows.iter().zip(&ledger.cells).zip(&mut ledger.reports);
                inputs.zip(outputs).zip(states).map(
                    move |(((start, input), (next, sum)), ((flow, cell), report))| Slot {
                        equation,
                        start,
                        input,
                        next,
                        sum,
                        flow,
                        cell,
                        report,
                    },
                )
            },
        );
        let mut slots = by_cell(lists.collect());
        let all =
            (slots.par_chunks_mut(members.len()), progress, moments, &*centres).into_par_iter();
        in_small_jobs(all.enumerate()).for_each(
            |(index, (slots, whole, [moments, gains], &point))| {
                let (mixer, mut own_moments) = (&mut *workers.get(), *moments);
                for (own, slot) in slots.iter().enumerate().filter(|_| mixture.exchange.is_some()) {
                    own_moments[own] = Conserved::of(&slot.equation.problem.grid, slot.input);
                    mixer.split(own, own_moments[own], slot.input);
                }
                let collided =
                    mixer.collide(&mixture.gases(own_moments.into_iter().take(slots.len())), point);
                for (own, Slot { equation, start, input, next, sum, flow, cell, report }) in
                    slots.iter_mut().enumerate()
                {
                    mixer
                        .conserve(own, &collided)
                        .into_iter()
                        .for_each(|q| update(next, [q], |rate, [q]| rate + q));
                    let at = Instant {
                        time,
                        field: -equation.problem.charge * whole.at.field,
                        moments: moments[own],
                    };
                    let (forces, work) =
                        push((equation, index), at, (input, 1.0), &mut mixer.parts[own], next);
                    let rates = Rates { forces, ..flow.rates };
                    whole.sum.add(weight, &rates);
                    let mut rate = rates.transport + rates.forces + collided.gains[own];
                    rate.0[Conserved::ENERGY] += work;
                    gains[own] += rate * weight;
                    moments[own] = cell.moments.value + rate * (reach * dt);
                    report.collision_rate = collided.rates[own];
                    update(
                        sum,
                        [next],
                        move |sum, [rate]| if stage == 0 { 0.0 } else { sum } + weight * rate,
                    );
                    let is_last = stage + 1 == STAGES.len();
                    update(next, [start, sum], move |rate, [start, sum]| {
                        start + reach * dt * if is_last { sum } else { rate }
                    });
                }
            },
        );
        std::mem::swap(held, next);
        watch.lap(Phase::Collision);
    }
}

impl Scheme for MixedDirect {
    fn step(&mut self, weights: Weights, watch: &mut Stopwatch) {
        let (ledger, dt) = (&self.crowd.ledger, weights.dt);
        for (index, (progress, moments)) in
            self.progress.iter_mut().zip(&mut self.moments).enumerate()
        {
            (*progress, *moments) = Default::default();
            progress.at.field = ledger.cells[index].field;
            moments[0]
                .iter_mut()
                .zip(&ledger.members)
                .for_each(|(moments, member)| *moments = member.cells[index].moments.value);
        }
        let mut time = weights.start;
        for (stage, (_, reach)) in STAGES.into_iter().enumerate() {
            self.take_stage(stage, (time, dt), watch);
            advance_field(
                &mut self.crowd.ledger,
                (&mut self.progress, &mut self.crowd.charges),
                stage,
                weights,
            );
            time = weights.start + reach * dt;
        }
        let Crowd {
            world,
            mixture,
            ledger: Ledger { cells, sizes, field, members: ledgers, .. },
            members,
            workers,
            ..
        } = &mut self.crowd;
        let reached = |index: usize| field.as_ref().map_or(0.0, |field| field.at(index));
        let density = |index: usize, own: usize| self.moments[index][0][own].density();
        let taken = spread(*world, mixture, sizes, density, |index| {
            let mut whole = cells[index];
            whole.advance((0.0, dt), &self.progress[index].sum, reached(index));
            whole.moments.change.energy()
                - dt * self.moments[index][1].iter().map(Conserved::energy).sum::<f64>()
        });
        for (progress, taken) in self.progress.iter_mut().zip(taken) {
            progress.sum.transport.0[Conserved::ENERGY] += taken / dt;
        }
        for (index, (whole, [moments, gains])) in
            cells.iter_mut().zip(&mut self.moments).enumerate()
        {
            whole.advance((0.0, dt), &self.progress[index].sum, reached(index));
            *gains = gains.map(|rate| rate * dt);
            balance(
                mixture,
                (whole, Conserved::default()),
                moments.iter().map(Conserved::density),
                gains,
            );
        }
        for (own, ((member, ledger), held)) in
            members.iter_mut().zip(ledgers).zip(&mut self.held).enumerate()
        {
            std::mem::swap(&mut member.f, held);
            let (equation, grid) = (&member.equation, &member.equation.problem.grid);
            let all = (
                member.f.par_chunks_mut(grid.size()),
                &self.moments,
                &mut ledger.cells,
                &mut ledger.reports,
            )
                .into_par_iter();
            in_small_jobs(all).for_each(|(f, [_, gains], cell, report)| {
                cell.advance((0.0, 1.0), &Rates::new([gains[own], Conserved::default()]), 0.0);
                let equilibrium = &mut workers.get().parts[own].equilibrium;
                equilibrium.set(grid, cell.moments.value, true);
                report.integrals = equation.finish((equilibrium, cell.moments.value), f);
            });
        }
        self.crowd.finish(time);
        watch.lap(Phase::Reduction);
    }

    crowd_methods!();

    fn state(&mut self) -> State<'_> {
        self.crowd.state(&mut [])
    }

    fn refresh(&mut self, time: f64) {
        self.crowd.refresh(time);
    }
}
