//! The penalized scheme for a mixture.
//!
//! The species exchange momentum and energy implicitly, at the rates of their Maxwellians, so that
//! they reach one velocity and one temperature at any step. Each then relaxes to its own new Maxwellian
//! under a penalty of its own, so that the fast collisions of electrons do not hold back the ions.

use std::sync::Arc;

use rayon::prelude::*;

use super::crowd::{Crowd, Flow, balance, crowd_methods, push, spread};
use crate::equation::{
    Cell, Equation, Instant, Ledger, Mixer, Mixture, Rates, Report, Scratch, State,
};
use crate::mesh::Point;
use crate::parallel::{Phase, Stopwatch, World, by_cell, in_small_jobs};
use crate::physics::Each;
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::solve::march::fits::Fits;
use crate::solve::march::forcing::Electric;
use crate::solve::method::Solver;
use crate::solve::scheme::Scheme;
use crate::solve::weights::Weights;
use crate::velocity::Conserved;

/// Under the Boltzmann operator, what the Maxwellians exchange is only a penalty on what f does. It is
/// taken this much stronger, to exceed that by the 3/4 that the two-step scheme needs.
const MARGIN: f64 = 1.3;

pub struct MixedPenalized {
    crowd: Crowd,
    /// For each species, the level before f, which a step overwrites with the level after it.
    others: Vec<Buffer>,
    /// Only at second order.
    extrapolated: Vec<Buffer>,
    fits: Vec<Vec<Fits>>,
    /// The moments of the level before f.
    earlier: Vec<Vec<Conserved>>,
}

/// One species in one cell.
struct Slot<'a> {
    equation: &'a Equation,
    explicit: &'a [f64],
    flow: &'a Flow,
    next: &'a mut [f64],
    cell: &'a mut Cell,
    report: &'a mut Report,
    fits: &'a mut Fits,
    /// From transport and the forces, in the step.
    gain: Conserved,
}

impl MixedPenalized {
    /// Collective.
    pub fn new(world: World, solver: &Solver, mixture: &Arc<Mixture>, ledger: Ledger) -> Self {
        let (cells, crowd) = (ledger.cells.len(), Crowd::new(world, solver, mixture, ledger));
        Self {
            others: crowd.levels(),
            extrapolated: if solver.is_multistep() { crowd.levels() } else { Vec::new() },
            fits: mixture
                .members
                .iter()
                .map(|member| vec![Fits::new(member, solver.is_multistep()); cells])
                .collect(),
            earlier: vec![vec![Fits::UNKNOWN; cells]; mixture.members.len()],
            crowd,
        }
    }
}

/// The forces on the cell `index`. Gives the rates of the whole.
fn accelerate(
    weights: Weights,
    index: usize,
    (whole, electric): (&Cell, Electric),
    slots: &mut [Slot],
    mixer: &mut Mixer,
) -> Rates {
    let (mut total, field) = (Rates::default(), electric.acting(whole, weights));
    for (Slot { equation, explicit, flow, next, cell, gain, .. }, scratch) in
        slots.iter_mut().zip(&mut mixer.parts)
    {
        let at = Instant {
            time: weights.explicit_time(),
            field: -equation.problem.charge * field,
            moments: cell.moments.ahead(weights.ratio),
        };
        let (forces, mut work) = push((equation, index), at, (explicit, weights.dt), scratch, next);
        if !weights.is_multistep() {
            // The field works on the mean of the momenta before and after the step.
            work += 0.5 * weights.dt * at.field.powi(2) * at.moments.density();
        }
        total.add(1.0, &Rates { forces, ..flow.rates });
        *gain =
            (flow.rates.transport + forces + Conserved([0.0, 0.0, 0.0, 0.0, work])) * weights.dt;
    }
    electric.add_circuit(whole, field, &mut total);
    total
}

/// The moment equations and the collisions of one cell, whose whole has the rates `total` and then this `field`.
fn relax(
    (mixture, weights): (&Mixture, Weights),
    point: Point,
    (whole, total, field): (&mut Cell, &Rates, f64),
    slots: &mut [Slot],
    mixer: &mut Mixer,
) {
    let (Weights { memory, dt, .. }, count, mut gains) =
        (weights, slots.len(), Each::<Conserved>::default());
    for (own, Slot { equation, explicit, cell, fits, gain, .. }) in slots.iter_mut().enumerate() {
        let (problem, scratch, moments) =
            (&equation.problem, &mut mixer.parts[own], cell.moments.ahead(weights.ratio));
        gains[own] = *gain;
        if mixture.exchange.is_some() {
            // h is extrapolated, not f less an extrapolated M: it then vanishes with the Knudsen number.
            let Scratch { equilibrium, deviation, .. } = scratch;
            equilibrium.adopt(&problem.grid, &fits.current);
            equilibrium.subtract(&problem.grid, 1.0 + weights.ratio, explicit, deviation);
            if let Some(previous) = fits.previous.as_ref().filter(|_| weights.is_multistep()) {
                equilibrium.adopt(&problem.grid, previous);
                equilibrium.add_to(&problem.grid, weights.ratio, deviation);
                equilibrium.set(&problem.grid, moments, true);
            }
        }
    }
    let remembered = whole.moments.change * memory;
    whole.advance((memory, dt), total, field);
    mixer.parts[0].watch.lap(Phase::Transport);

    let gases = mixture.gases(slots.iter().map(|slot| slot.cell.moments.ahead(weights.ratio)));
    let (collided, mut exchanged) = (mixer.collide(&gases, point), Each::<Conserved>::default());
    if let Some(friction) = mixture.friction(&gases, point) {
        // What the gains have beyond those of Maxwellians is explicit. Under a relaxation model that is the lag of
        // rotation, which a stiff step ends before it can act.
        let stiffness = dt * collided.rates.into_iter().fold(0.0, f64::max);
        let (margin, explicit) = if mixer.has_operators_of_pairs() {
            (MARGIN, dt)
        } else {
            (1.0, dt / (1.0 + stiffness * stiffness))
        };
        let (penalties, mut moments) = (friction.rates(&gases[..count]), gains);
        for (own, slot) in slots.iter().enumerate() {
            exchanged[own] = (collided.gains[own] - penalties[own] * margin) * explicit;
            moments[own] += exchanged[own] + slot.cell.moments.ahead(memory);
        }
        let implicit = friction
            .implicit(&moments[..count], margin * dt, |own, moments| mixture.gas(own, moments));
        for own in 0..count {
            exchanged[own] += implicit[own];
            gains[own] += exchanged[own];
        }
    }
    balance(mixture, (whole, remembered), gases.iter().map(|gas| gas.density), &mut gains);

    for (own, Slot { equation, next, cell, report, fits, .. }) in slots.iter_mut().enumerate() {
        let grid = &equation.problem.grid;
        cell.advance((memory, 1.0), &Rates::new([gains[own], Conserved::default()]), 0.0);
        mixer.parts[own].equilibrium.set(grid, cell.moments.value, true);
        mixer.deposit(own, (exchanged[own], dt * collided.rates[own]), next);
        let Scratch { operator, equilibrium, deviation, .. } = &mut mixer.parts[own];
        fits.advance(equilibrium);
        if let Some(operator) = operator {
            let keep = 1.0 / (1.0 + dt * collided.rates[own]);
            equilibrium.add_to(grid, 1.0, deviation);
            update(next, [deviation, &operator.collisions], move |value, [old, q]| {
                old + keep * (dt * q + (value - old))
            });
        }
        let integrals = equation.finish((equilibrium, cell.moments.value), next);
        **report = Report { integrals, collision_rate: collided.rates[own] };
    }
    mixer.parts[0].watch.lap(Phase::Collision);
}

impl Scheme for MixedPenalized {
    fn step(&mut self, weights: Weights, watch: &mut Stopwatch) {
        let Self { crowd, others, extrapolated, fits, earlier } = self;
        let extrapolated = if weights.is_multistep() { &mut extrapolated[..] } else { &mut [] };
        for (number, (member, other)) in crowd.members.iter_mut().zip(&mut *others).enumerate() {
            extrapolated
                .get_mut(number)
                .into_iter()
                .for_each(|out| weights.extrapolate(&member.f, other, out));
            let input = (extrapolated.get(number).map(|level| &level[..]), weights.explicit_time());
            member.sweep((number, &crowd.workers), input, other, watch, |f, rate, next| {
                weights.advance(f, rate, next)
            });
            let cells = earlier[number].iter_mut().zip(&crowd.ledger.members[number].cells);
            cells.for_each(|(earlier, cell)| *earlier = cell.moments.value);
        }
        crowd.find_charges();
        let Crowd {
            world,
            mixture,
            ledger: Ledger { cells, centres, sizes, field, members: ledgers, .. },
            members,
            workers,
            charges,
        } = crowd;
        let electric = field.as_mut().map(|field| Electric::advance(field, charges, weights));
        let at = |index: usize| {
            electric.as_ref().map_or(Electric::default(), |electric| electric(index))
        };
        watch.lap(Phase::Reduction);

        let lists = members.iter().zip(&mut *others).zip(ledgers).zip(fits).enumerate().map(
            |(number, (((member, other), ledger), fits))| {
                let (equation, size) = (&member.equation, member.equation.problem.grid.size());
                let levels = extrapolated
                    .get(number)
                    .unwrap_or(&member.f)
                    .chunks_exact(size)
                    .zip(other.chunks_exact_mut(size));
                let states = ledger.cells.iter_mut().zip(&mut ledger.reports).zip(fits);
                levels.zip(&member.flows).zip(states).map(
                    move |(((explicit, next), flow), ((cell, report), fits))| Slot {
                        equation,
                        explicit,
                        flow,
                        next,
                        cell,
                        report,
                        fits,
                        gain: Conserved::default(),
                    },
                )
            },
        );
        let mut slots = by_cell(lists.collect());
        let count = members.len();
        let all = in_small_jobs(slots.par_chunks_mut(count).zip(&*cells).enumerate());
        let mut totals: Vec<_> = all
            .map(|(index, (slots, whole))| {
                accelerate(weights, index, (whole, at(index)), slots, &mut workers.get())
            })
            .collect();
        let density =
            |index: usize, own: usize| slots[index * count + own].cell.moments.value.density();
        let taken = spread(*world, mixture, sizes, density, |index| {
            let mut whole = cells[index];
            whole.moments.change = Conserved::default();
            whole.advance((weights.memory, weights.dt), &totals[index], at(index).field);
            whole.moments.change.energy()
                - slots[index * count..][..count].iter().map(|slot| slot.gain.energy()).sum::<f64>()
        });
        totals
            .iter_mut()
            .zip(taken)
            .for_each(|(total, taken)| total.transport.0[Conserved::ENERGY] += taken / weights.dt);
        watch.lap(Phase::Transport);

        let all = (slots.par_chunks_mut(count), cells, &totals, &*centres).into_par_iter();
        in_small_jobs(all.enumerate()).for_each(|(index, (slots, whole, total, &point))| {
            let mixer = &mut *workers.get();
            mixer.parts[0].watch.begin_cell();
            relax((mixture, weights), point, (whole, total, at(index).field), slots, mixer);
        });
        drop(electric);
        watch.lap_shared(workers.iter_mut().map(|mixer| &mut mixer.parts[0].watch));
        members
            .iter_mut()
            .zip(others)
            .for_each(|(member, other)| std::mem::swap(&mut member.f, other));
        crowd.finish(weights.end());
    }

    crowd_methods!();

    fn state(&mut self) -> State<'_> {
        let (cells, kept) = (self.crowd.ledger.decomposition.clone(), self.extrapolated.len());
        let mut state = self.crowd.state(&mut self.others[..kept]);
        for (number, earlier) in self.earlier[..kept].iter_mut().enumerate() {
            state.add(
                Some(number),
                &cells,
                &[(State::EARLIER_MOMENTS, 5)],
                bytemuck::cast_slice_mut(earlier),
            );
        }
        state
    }

    fn refresh(&mut self, time: f64) {
        let Self { crowd, fits, earlier, .. } = self;
        for (((problem, ledger), fits), earlier) in
            crowd.mixture.members.iter().zip(&crowd.ledger.members).zip(fits).zip(earlier)
        {
            (fits, &ledger.cells, earlier)
                .into_par_iter()
                .for_each(|(fits, cell, earlier)| fits.refit(problem, &cell.moments, earlier));
        }
        crowd.refresh(time);
    }
}
