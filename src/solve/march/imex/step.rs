//! The step of one cell.

use super::electric::Electric;
use super::exchange::exchange;
use super::levels::{Equilibria, Fits};
use crate::discrete::{
    Cell, Collided, Forcing, Pass, Rates, Report, Scratch, Share, Stream, Tendency, Update,
    Workspace, advance_species,
};
use crate::equation::Problem;
use crate::parallel::Phase;
use crate::physics::BySpecies;
use crate::physics::Each;
use crate::simd::loops::update;
use crate::simd::{Buffer, prefetch_ahead};
use crate::solve::bdf2::Bdf2;
use crate::solve::march::penalty::{Penalty, Split};
use crate::velocity::{Conserved, Maxwellian};

/// What a step keeps of one species in one cell.
#[derive(Clone)]
pub struct Record {
    pub fits: Fits,
    pub tendency: Tendency,
    /// Under micro-macro: the moments that the projection is to take from h.
    pub surplus: Conserved,
}

/// One species in one cell.
pub struct Slot<'a> {
    /// It holds the level before the last, or without one the last, and becomes the level after the step.
    pub next: &'a mut [f64],
    pub cell: &'a mut Cell,
    pub report: &'a mut Report,
    pub record: &'a mut Record,
}

/// One thread's memory for one species.
#[derive(Clone)]
pub struct Worker {
    pub penalty: Penalty,
    pub equilibria: Equilibria,
}

/// What all the cells of a step read.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub problem: &'a Problem,
    pub bdf2: Bdf2,
    /// Whether the levels hold h, and not f.
    pub is_micro_macro: bool,
    pub last: Last<'a>,
    /// Whether the next level lies in the order of the cells, so that it is worth fetching ahead.
    pub streams: bool,
    /// In a plasma with sheaths: of the field's work, by species and cell.
    pub shares: &'a [Vec<Share>],
}

/// Where the last level is.
#[derive(Clone, Copy)]
pub enum Last<'a> {
    Apart(&'a [Buffer]),
    /// It is the f of the pass.
    Input,
    /// It is advanced in place.
    Next,
}

impl Step<'_> {
    fn last<'a>(&'a self, own: usize, stream: &Stream<'a>, index: usize) -> Option<&'a [f64]> {
        match self.last {
            Last::Apart(levels) => Some(Stream { f: &levels[own], ..*stream }.cell(index)),
            Last::Input => Some(stream.cell(index)),
            Last::Next => None,
        }
    }

    /// Starts each species' next level, with its transport.
    pub fn transport(
        &self,
        pass: &Pass,
        index: usize,
        workspace: &mut Workspace,
        slots: &mut [Slot],
    ) {
        let each = pass.species.iter().zip(&mut workspace.species).zip(slots);
        for (own, ((stream, scratch), Slot { next, record, .. })) in each.enumerate() {
            let (last, dt) = (self.last(own, stream, index), self.bdf2.dt);
            record.tendency = stream.equation.transport(
                stream.part,
                (index, self.bdf2.explicit_time()),
                scratch,
                |start, rate| {
                    let next = &mut next[start..][..rate.len()];
                    let fetched = if self.streams { rate.len() } else { 0 };
                    prefetch_ahead(&next[..fetched / 2]);
                    match last {
                        Some(last) => self.bdf2.advance(&last[start..], rate, next),
                        None => update(next, [rate], move |last, [rate]| last + dt * rate),
                    }
                    prefetch_ahead(&next[fetched / 2..fetched]);
                },
            );
            record.surplus = record.tendency.rates.transport * dt;
        }
    }

    /// Adds the forces, and gives the update of the cell's `total`, which a single species is itself.
    pub fn accelerate(
        &self,
        pass: &Pass,
        index: usize,
        workspace: &mut Workspace,
        slots: &mut [Slot],
        total: Option<&Cell>,
        electric: Electric,
    ) -> Update {
        let (bdf2, mut sum) = (self.bdf2, Update { field: electric.field, ..Update::default() });
        if !self.problem.is_accelerated() && self.problem.members().is_empty() {
            return Update { rates: slots[0].record.tendency.rates, ..sum };
        }
        let field = electric.acting(total.unwrap_or(slots[0].cell), bdf2);
        if self.problem.charge_exchange.is_some() {
            let moments: BySpecies<_> =
                slots.iter().map(|slot| slot.cell.moments.ahead(bdf2.lead)).collect();
            pass.exchange_charge(index, &moments, workspace);
        }
        let (mut given, mut gained) = (0.0, 0.0);
        let each = pass.species.iter().zip(&mut workspace.species).zip(&mut *slots);
        for (own, ((stream, scratch), slot)) in each.enumerate() {
            let (problem, Record { tendency, surplus, .. }) =
                (&stream.equation.problem, &mut *slot.record);
            let measures = self.is_micro_macro && problem.is_accelerated();
            // The paper projects the transport terms alone, and leaves h the moments that it has.
            let kept = (measures && !problem.conserve)
                .then(|| Conserved::of(&problem.grid, slot.next) - *surplus);
            let moments = slot.cell.moments.ahead(bdf2.lead);
            let at = Forcing { time: bdf2.explicit_time(), field, moments, scale: bdf2.dt };
            stream.equation.accelerate(index, at, stream.cell(index), scratch, slot.next, tendency);
            if let Some(shares) = self.shares.get(own) {
                stream.equation.drag(
                    [shares[index].due, bdf2.dt],
                    stream.cell(index),
                    scratch,
                    slot.next,
                    tendency,
                );
                given +=
                    stream.equation.settle_work((index, bdf2.dt), shares[index], moments, tendency);
            } else if !bdf2.is_multistep() {
                // The field works on the mean of the momenta before and after the step.
                tendency.work +=
                    0.5 * bdf2.dt * problem.response() * field * field * moments.density();
            }
            gained += tendency.work;
            if measures {
                *surplus = Conserved::of(&problem.grid, slot.next) - kept.unwrap_or_default();
            }
            sum.rates.add(1.0, &tendency.rates);
        }
        if self.problem.counts_own_work() {
            sum.rates.transport.0[Conserved::ENERGY] += gained;
            return Update {
                given: Some(if self.shares.is_empty() { gained } else { given }),
                ..sum
            };
        }
        electric.add_circuit(total.unwrap_or(slots[0].cell), field, &mut sum.rates);
        sum
    }

    /// The macroscopic update, and then the collisions.
    pub fn relax(
        &self,
        pass: &Pass,
        index: usize,
        (workspace, workers): (&mut Workspace, &mut [Worker]),
        slots: &mut [Slot],
        total: Option<&mut Cell>,
        update: &Update,
    ) {
        let each = pass.species.iter().zip(&mut workspace.species).zip(&mut *workers).zip(&*slots);
        for (own, (((stream, scratch), worker), slot)) in each.enumerate() {
            if self.is_micro_macro || scratch.operator.is_some() {
                let grid = &stream.equation.problem.grid;
                worker.equilibria.load(grid, &slot.record.fits, self.bdf2.is_multistep());
            }
            if scratch.operator.is_some() {
                self.find_deviation(own, stream, index, &worker.equilibria, scratch);
            }
            // A mixture collides before its equilibrium after the step is known.
            if total.is_some()
                && worker.penalty.is_restrained(self.bdf2)
                && !stream.equation.problem.is_fixed
            {
                worker
                    .penalty
                    .target
                    .adopt(&stream.equation.problem.grid, &slot.record.fits.current);
                self.restrain(own, stream, index, worker, scratch);
            }
        }
        workspace.watch().lap(Phase::Transport);
        let exchanged = match total {
            Some(total) => Some(self.update_mixture(pass, index, workspace, slots, total, update)),
            None => {
                slots[0].cell.advance(self.bdf2.stride(), update);
                None
            }
        };
        for (own, (worker, slot)) in workers.iter_mut().zip(slots).enumerate() {
            let (stream, moments) = (&pass.species[own], slot.cell.moments.value);
            let (problem, gain) =
                (&stream.equation.problem, exchanged.as_ref().map(|all| all[own]));
            worker.penalty.target.set(&problem.grid, moments, problem.conserve);
            if self.is_micro_macro {
                let surplus = gain.map_or(slot.record.surplus, |gain| slot.record.surplus + gain);
                self.project(stream, index, worker, surplus, slot.next);
            }
            if !problem.is_fixed {
                slot.report.collision_rate =
                    self.collide(pass, own, index, workspace, worker, gain, slot.next);
            }
            workspace.watch().lap(Phase::Collision);

            // Where the grid has no Maxwellian with the moments U, `conserve` leaves the rest to h.
            let target = &worker.penalty.target;
            if self.is_micro_macro {
                target.add_to(&problem.grid, 1.0, slot.next);
            }
            slot.report.integrals = stream.equation.finish(target, moments, slot.next);
            if self.is_micro_macro {
                target.add_to(&problem.grid, -1.0, slot.next);
            }
            slot.record.fits.advance(target);
            workspace.watch().lap(Phase::Reduction);
        }
    }

    /// Leaves in `scratch` the h at which collisions are taken. That is extrapolated itself, and is not f less
    /// the Maxwellian of extrapolated moments: it then vanishes with the Knudsen number.
    fn find_deviation(
        &self,
        own: usize,
        stream: &Stream,
        index: usize,
        equilibria: &Equilibria,
        scratch: &mut Scratch,
    ) {
        let (grid, f) = (&stream.equation.problem.grid, stream.cell(index));
        let is_stored = self.is_micro_macro && !self.bdf2.is_multistep();
        match self.last(own, stream, index).filter(|_| is_stored) {
            Some(h) => scratch.deviation.copy_from_slice(h),
            None => equilibria.combine(
                grid,
                self.bdf2.ratio,
                &mut scratch.deviation,
                [f; 2],
                |_, m, [f, _]| f - m,
            ),
        }
    }

    /// See [`Penalty::restrain`].
    fn restrain(
        &self,
        own: usize,
        stream: &Stream,
        index: usize,
        worker: &mut Worker,
        scratch: &mut Scratch,
    ) {
        let Some(last) = self.last(own, stream, index) else { return };
        match self.is_micro_macro {
            true => scratch.rate.copy_from_slice(last),
            false => worker.equilibria.current.deviation(
                &stream.equation.problem.grid,
                last,
                &mut scratch.rate,
            ),
        }
        worker.penalty.restrain(stream, index, self.bdf2, scratch);
    }

    /// The collisions between the species come first, since the update needs what they exchange. Gives that.
    fn update_mixture(
        &self,
        pass: &Pass,
        index: usize,
        workspace: &mut Workspace,
        slots: &mut [Slot],
        total: &mut Cell,
        update: &Update,
    ) -> Each<Conserved> {
        let (bdf2, first) = (self.bdf2, pass.species[0].equation);
        let explicit: BySpecies<_> =
            slots.iter().map(|slot| slot.cell.moments.ahead(bdf2.ratio)).collect();
        let gain = |slot: &Slot| slot.record.tendency.total() * bdf2.dt;
        let reached = slots.iter().map(|slot| gain(slot) + slot.cell.moments.ahead(bdf2.memory));
        let reached: BySpecies<_> = reached.collect();
        for (own, scratch) in workspace.species.iter_mut().enumerate() {
            let grid = &pass.species[own].equation.problem.grid;
            match scratch.operator {
                Some(_) if bdf2.is_multistep() => {
                    scratch.equilibrium.set(grid, explicit[own], true)
                }
                Some(_) => scratch.equilibrium.adopt(grid, &slots[own].record.fits.current),
                None => {}
            }
        }
        workspace.collide(first, index, &explicit);
        let (mut exchanged, mut update) =
            (exchange(workspace, first.centres[index], &explicit, &reached, bdf2.dt), *update);
        if self.problem.each().any(|own| own.is_fixed) {
            let fixed = self.problem.each().zip(&mut exchanged).filter(|(own, _)| own.is_fixed);
            fixed.for_each(|(_, gain)| *gain = Conserved::default());
            let supplied = exchanged.iter().fold(Conserved::default(), |sum, &gain| sum + gain);
            update.rates.add(bdf2.dt.recip(), &Rates::new([supplied; 2]));
        }
        let gains = slots.iter_mut().zip(exchanged).map(|(slot, more)| {
            let gain = gain(slot) + more;
            (&mut *slot.cell, gain)
        });
        let densities = explicit.iter().map(Conserved::density);
        advance_species(self.problem, bdf2.stride(), total, &update, densities, gains);
        exchanged
    }

    /// `I - Pi`: takes from h the moments `surplus`, which the macroscopic update has given to M.
    fn project(
        &self,
        stream: &Stream,
        index: usize,
        worker: &Worker,
        surplus: Conserved,
        h: &mut [f64],
    ) {
        let (grid, equilibria, target) =
            (&stream.equation.problem.grid, &worker.equilibria, &worker.penalty.target);
        let abruptness = equilibria.abruptness(target);
        if abruptness < 1.0 {
            self.basis(equilibria, target).add_moments(grid, surplus * (abruptness - 1.0), h);
        }
        if abruptness > 0.0 {
            let unused = [stream.cell(index); 2];
            equilibria
                .combine(grid, self.bdf2.memory, h, unused, move |h, m, _| h + abruptness * m);
            target.add_to(grid, -abruptness, h);
        }
    }

    /// The Maxwellian at the time of the explicit terms.
    fn basis<'a>(&self, equilibria: &'a Equilibria, target: &'a Maxwellian) -> &'a Maxwellian {
        if self.bdf2.is_multistep() { target } else { &equilibria.current }
    }

    /// Adds to `next` the collisions of one species, which has this `gain` if there are others. Gives a bound
    /// on their frequency.
    #[expect(clippy::too_many_arguments)]
    fn collide(
        &self,
        pass: &Pass,
        own: usize,
        index: usize,
        Workspace { species, coupling }: &mut Workspace,
        worker: &mut Worker,
        gain: Option<Conserved>,
        next: &mut [f64],
    ) -> f64 {
        let (stream, scratch, bdf2) = (&pass.species[own], &mut species[own], self.bdf2);
        let grid = &stream.equation.problem.grid;
        if gain.is_none() && worker.penalty.is_restrained(bdf2) {
            self.restrain(own, stream, index, worker, scratch);
        }
        let Worker { penalty, equilibria } = worker;
        let Penalty { relaxer: Some(relaxer), target, .. } = penalty else { return 0.0 };
        let Scratch { operator: Some(operator), deviation, collided, .. } = scratch else {
            return 0.0;
        };
        let split = Split { equilibrium: self.basis(equilibria, target), deviation };
        match coupling.as_mut().zip(gain) {
            Some((coupling, gain)) => {
                coupling.deposit(own, target, gain, bdf2.dt * collided.strength, next)
            }
            None => {
                let strength = operator.evaluate(split.equilibrium, deviation);
                *collided =
                    Collided { strength, knudsen: stream.equation.knudsen[index], ..*collided };
            }
        }
        let (step, target) =
            (bdf2.dt / collided.knudsen, (!self.is_micro_macro).then_some(&*target));
        relaxer.relax(grid, &mut operator.collisions, collided.strength, split, step, target, next);
        scratch.collision_rate()
    }
}
