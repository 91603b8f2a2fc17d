//! The nonlinear solver. One iteration for all the species: the correction, and the step that is made of it.

use std::sync::Arc;

use super::anderson::{self, DEPTH, PRODUCTS};
use super::control::{Control, Findings, Survey};
use super::correction::Iterate;
use super::coupling::{self, Exchanged, Response};
use super::free_shock::FreeShock;
use super::inertia::{Inertia, Stirring, push};
use super::invariants::Invariants;
use super::species::{SpeciesIteration, Step};
use super::survey::{kept_warm, survey};
use super::synthetic::SyntheticAcceleration;
use crate::discrete::{MacroscopicState, Residual, State};
use crate::equation::Problem;
use crate::mesh::dot;
use crate::parallel::{ExactSums, Phase, Stopwatch, World};
use crate::physics::{BySpecies, Each};
use crate::velocity::Conserved;

/// Of f: itself, the correction, the earlier ones, and the orders of the transport sweep.
pub const COPIES: f64 = 2.05 + DEPTH as f64;

/// What a change in the weights of a hybrid flux counts for, against one in the gas.
const FLUX_DRIFT: f64 = 0.3;

/// A cell that could take only this share of its step is stuck.
const STUCK: f64 = 0.25;

/// Where an iteration has come to, in sizes of its measure.
#[derive(Clone, Copy)]
pub struct Standing {
    /// The error, which is infinite after a step that was held back.
    pub left: f64,
    pub step: f64,
    pub departure: f64,
    pub noise: f64,
}

/// All that the solver keeps from one iteration to the next. The residual and the state are its arguments.
pub struct Iteration {
    world: World,
    problem: Arc<Problem>,
    /// One for each species.
    pub members: Vec<SpeciesIteration>,
    /// Those that only the species of a mixture together keep.
    pub shared: Option<Invariants>,
    shock: Option<FreeShock>,
    pub moments: SyntheticAcceleration,
    pub control: Control,
    pub inertia: Inertia,
    /// Whether it solves a step that is so short that the sweeps need no help.
    pub is_brief: bool,
}

impl Iteration {
    /// For a root of `residual` that has the invariants of `macroscopic`. Collective.
    pub fn new(residual: &Residual, macroscopic: &MacroscopicState) -> Self {
        let (world, problem) =
            (residual.discretisation.world, residual.discretisation.problem.clone());
        let species =
            coupling::stand_ins(world, &problem, macroscopic).into_iter().zip(macroscopic.each());
        let member = |(number, (own, macroscopic))| {
            SpeciesIteration::new(residual, number, own, macroscopic)
        };
        let members: Vec<_> = species.enumerate().map(member).collect();
        Self {
            world,
            shared: (members.len() > 1)
                .then(|| Invariants::new(world, &problem, macroscopic, residual.shift.is_some())),
            shock: FreeShock::find(world, &problem, macroscopic)
                .filter(|_| residual.shift.is_none()),
            moments: SyntheticAcceleration::new(residual, macroscopic, &members),
            members,
            control: Control::new(),
            inertia: Inertia::default(),
            is_brief: false,
            problem,
        }
    }

    /// Replaces a first guess that it could not start from. Collective.
    pub fn mend_guess(&mut self, residual: &mut Residual, state: &mut State) {
        for ((member, macroscopic), f) in
            self.members.iter_mut().zip(state.macroscopic.each_mut()).zip(&mut state.f)
        {
            member.begin(self.world, macroscopic, f);
            if let Some(traced) = residual.discretisation.transports[member.number].uncollided() {
                member.begin_with_rays(macroscopic, f, traced);
            }
        }
        state.macroscopic.gather(&self.problem);
        self.adopt(residual, state);
    }

    /// Must come before an iteration from any state that the last one did not leave. Collective.
    pub fn adopt(&mut self, residual: &mut Residual, state: &State) {
        self.members
            .iter_mut()
            .zip(state.macroscopic.each())
            .for_each(|(member, macroscopic)| member.rebuild(macroscopic));
        residual.update_faces(&state.f, &mut Stopwatch::start());
    }

    /// Moves `state` towards the root of `residual`. Gives nothing for a step of an opening, or one that was dropped. Collective.
    pub fn iterate(
        &mut self,
        residual: &mut Residual,
        state: &mut State,
        watch: &mut Stopwatch,
    ) -> Option<Standing> {
        let missing = self.correct(residual, state, watch);
        let corrections = self.members.iter().map(|member| &member.correction.conserved);
        let (_, cut) = self.safe_shares(&state.macroscopic, corrections, false);
        let mut stirring =
            self.stirring(&state.macroscopic, |member, index| member.correction.conserved[index]);
        // A step in time has an inertia of its own.
        stirring.share *= f64::from(residual.shift.is_none());
        if self.control.is_opening() {
            let [.., cut] = self.advance(residual, state);
            watch.lap(Phase::Transport);
            residual.update_faces(&state.f, watch);
            self.control.count_opening(cut);
            None
        } else if self.control.rejects(cut)
            || (self.control.steps() > 0 && self.inertia.rejects(stirring))
        {
            self.control.start_afresh();
            residual.update_faces(&state.f, watch);
            None
        } else {
            let [correction, step, cut] = self.advance(residual, state);
            watch.lap(Phase::Transport);
            residual.update_faces(&state.f, watch);
            let (survey, inertia) = (self.survey(residual, &state.macroscopic), self.inertia);
            self.inertia.observe(stirring);
            let is_held = inertia.0 > 0.0;
            let Survey { departure, noise, .. } = survey;
            let left =
                self.control.observe(&Findings { correction, step, cut, missing, is_held, survey });
            Some(Standing { left, step: step.max(correction), departure, noise })
        }
    }

    /// The size of the last correction in each of this rank's cells.
    pub fn corrections(&self) -> Vec<f64> {
        let squares = |member: &SpeciesIteration, index: usize| {
            let (SpeciesIteration { correction, measure, .. }, size) =
                (member, member.problem.grid.size());
            let rest: f64 =
                correction.rest[index * size..][..size].iter().map(|part| part * part).sum();
            measure.square(correction.conserved[index]) + measure.node_weight * rest
        };
        let cells = 0..self.members[0].shapes.len();
        cells
            .map(|index| {
                self.members.iter().map(|member| squares(member, index)).sum::<f64>().sqrt()
            })
            .collect()
    }

    /// Of the `change` of each species in each cell. Collective.
    fn stirring(
        &self,
        macroscopic: &MacroscopicState,
        change: impl Fn(&SpeciesIteration, usize) -> Conserved,
    ) -> Stirring {
        let density = |member: &&SpeciesIteration| member.measure.gas().density;
        let main = self.members.iter().max_by(|a, b| density(a).total_cmp(&density(b)));
        let SpeciesIteration { number, reference, problem, .. } = main.expect("there is a species");
        let changes = (0..macroscopic.cells.len()).map(|index| {
            self.members
                .iter()
                .fold(Conserved::default(), |sum, member| sum + change(member, index))
        });
        let backgrounds = &self.moments.parts[*number].backgrounds;
        Stirring::of(
            self.world,
            macroscopic,
            backgrounds,
            reference.chord,
            problem.grid.freedoms(),
            changes,
        )
    }

    /// Gives the share of the correction that may be missing. Collective.
    fn correct(&mut self, residual: &mut Residual, state: &State, watch: &mut Stopwatch) -> f64 {
        let Self { members, moments, problem, .. } = self;
        let (macroscopic, time) = (&state.macroscopic, residual.time);
        let is_ballistic = members.iter().all(|member| member.reference.is_ballistic);
        let (damping, sweeps_alone) =
            (self.control.damping, is_ballistic || self.is_brief || self.control.is_opening());
        if self.control.needs_matrix() {
            moments.relinearise(residual.discretisation, macroscopic, members);
        }
        moments.damp(residual, macroscopic, members, damping + self.inertia.0);
        if !sweeps_alone {
            moments.prepare(residual, macroscopic, members, damping > 0.0);
        }
        watch.lap(Phase::Moments);

        let is_plain = problem.forces.is_empty() && !problem.is_diffusive();
        let swept = residual.discretisation.transports.iter().map(|faces| {
            let is_swept = |index: usize| sweeps_alone || is_plain && faces.is_upwind(index);
            Vec::from_iter((0..macroscopic.cells.len()).map(is_swept))
        });
        let swept: BySpecies<_> = swept.collect();
        let (mut iterates, mut corrections) = (BySpecies::new(), BySpecies::new());
        for ((member, part), is_swept) in members.iter_mut().zip(&moments.parts).zip(&swept) {
            let SpeciesIteration { number, problem, shapes, correction, invariants, .. } = member;
            let (number, damping) = (*number, &part.damping[..]);
            let (macroscopic, f) = (&macroscopic.each()[number], &state.f[number][..]);
            iterates.push(Iterate {
                number,
                problem,
                time,
                macroscopic,
                f,
                shapes,
                damping,
                is_swept,
            });
            corrections.push((correction, &*invariants));
        }
        let sources: BySpecies<_> = corrections.iter_mut().map(|(own, _)| own.sources()).collect();
        residual.evaluate(state, watch, sources, |index, workspace, sources| {
            for ((source, at), scratch) in
                sources.into_iter().zip(&iterates).zip(&mut workspace.species)
            {
                source.fill(at, index, scratch);
            }
            workspace.watch().lap(Phase::Transport);
        });
        let places = || macroscopic.centres.iter().enumerate();
        let rates: Vec<_> = places()
            .map(|(index, &point)| problem.stress_rates(macroscopic.moments(index), point))
            .collect();
        if sweeps_alone {
            for ((correction, _), at) in corrections.into_iter().zip(iterates) {
                correction.sweep_alone(&at, &residual.discretisation.workspaces);
                correction.scale(self.control.mixing);
            }
            watch.lap(Phase::Transport);
            return 0.0;
        }
        for ((correction, invariants), at) in corrections.into_iter().zip(iterates) {
            let stress_rate = |index: usize| rates[index][at.number];
            correction.first_level(
                &at,
                residual.discretisation,
                stress_rate,
                invariants,
                damping > 0.0,
                watch,
            );
        }
        for (index, &point) in places() {
            let Some(response) = Response::new(problem, macroscopic.moments(index), point) else {
                break;
            };
            let mut changes = Each::<Exchanged>::default();
            for (change, SpeciesIteration { correction, .. }) in changes.iter_mut().zip(&*members) {
                let [mass, x, y, z, energy] = correction.conserved[index].0;
                *change = [mass, x, y, z, energy, correction.lags[index]];
            }
            for (member, gain) in members.iter_mut().zip(response.to(&changes)) {
                member.correction.left[index]
                    .iter_mut()
                    .zip(gain.0)
                    .for_each(|(left, gain)| *left += gain);
            }
        }
        if let Some(shared) = &self.shared {
            let undamped = |index: usize| {
                let each = members.iter().zip(&moments.parts);
                each.fold(Conserved::default(), |sum, (member, part)| {
                    sum + member.correction.undamped(index, part.damping[index])
                })
            };
            let defects = shared.defects(macroscopic, (0..macroscopic.cells.len()).map(undamped));
            for (index, &chamber) in shared.of_cell.iter().enumerate() {
                let heaviest = members
                    .iter_mut()
                    .filter(|member| !member.invariants.chambers[chamber].ends_empty())
                    .max_by(|a, b| a.measure.gas().density.total_cmp(&b.measure.gas().density));
                if let Some(SpeciesIteration { correction, .. }) = heaviest {
                    (1..5).for_each(|k| correction.left[index][k] -= defects[chamber].0[k]);
                }
            }
        }
        let missing = moments.solve(
            residual,
            macroscopic,
            members.iter_mut().map(|member| &mut member.correction.left[..]).collect(),
        );
        for member in &mut *members {
            member
                .correction
                .left
                .as_flattened_mut()
                .iter_mut()
                .for_each(|part| *part *= self.control.synthetic);
        }
        self.shock.iter().for_each(|shock| shock.pin(self.world, macroscopic, moments, members));
        watch.lap(Phase::Moments);
        for SpeciesIteration { number, problem, shapes, correction, .. } in &mut *members {
            correction.second_level(
                &problem.grid,
                shapes,
                *number,
                &residual.discretisation.workspaces,
            );
            correction.scale(self.control.mixing);
        }
        let mut changes: Vec<_> = members
            .iter_mut()
            .map(|member| std::mem::take(&mut member.correction.conserved))
            .collect();
        self.restore(macroscopic, &mut changes);
        self.members
            .iter_mut()
            .zip(changes)
            .for_each(|(member, changes)| member.correction.conserved = changes);
        missing
    }

    /// Amends the changes of each species, so that they keep the totals. Collective.
    fn restore(&self, macroscopic: &MacroscopicState, changes: &mut [Vec<Conserved>]) {
        for ((member, macroscopic), changes) in
            self.members.iter().zip(macroscopic.each()).zip(&mut *changes)
        {
            member.invariants.restore(macroscopic, changes);
        }
        self.shared
            .iter()
            .for_each(|shared| shared.restore_together(&self.problem, macroscopic, changes));
    }

    /// The share of each cell's `changes` that is safe for all its species, and the share of all the
    /// cells in which that is not the whole. Collective.
    fn safe_shares<'a>(
        &self,
        macroscopic: &MacroscopicState,
        changes: impl Iterator<Item = &'a Vec<Conserved>>,
        keeps_warm: bool,
    ) -> (Vec<f64>, f64) {
        let mut shares = vec![1.0; macroscopic.cells.len()];
        for ((member, macroscopic), changes) in
            self.members.iter().zip(macroscopic.each()).zip(changes)
        {
            member.limit(macroscopic, changes, keeps_warm, &mut shares);
        }
        let [cut] = ExactSums::of(self.world, shares.iter().map(|&share| [f64::from(share < 1.0)]));
        (shares, cut / self.problem.mesh.cell_count() as f64)
    }

    /// Makes the `steps` safe. Gives the share of each cell's that is left, and that of the cells that were cut.
    ///
    /// In a fast, cold gas any change of the velocity takes all the heat. Cuts alone would cool such a cell until it could
    /// not move at all, so it is kept warm instead. Collective.
    fn cut_steps(
        &self,
        macroscopic: &MacroscopicState,
        steps: &mut [Vec<Conserved>],
    ) -> (Vec<f64>, f64) {
        let (plain, cut) = self.safe_shares(macroscopic, steps.iter(), false);
        if cut == 0.0 {
            return (plain, cut);
        }
        let (mut shares, _) = self.safe_shares(macroscopic, steps.iter(), true);
        shares
            .iter_mut()
            .zip(&plain)
            .filter(|it| *it.1 > STUCK)
            .for_each(|(share, &plain)| *share = plain);
        for ((steps, own), problem) in
            steps.iter_mut().zip(macroscopic.each()).zip(self.problem.each())
        {
            for (index, (step, cell)) in steps.iter_mut().zip(&own.cells).enumerate() {
                *step = *step * shares[index];
                if plain[index] <= STUCK {
                    *step = kept_warm(problem, [cell.moments.value, *step]);
                }
            }
        }
        (shares, cut)
    }

    /// Takes the step that the correction and the earlier ones call for. Gives the sizes of the
    /// correction and of the step, and the share of the cells in which it was cut. Collective.
    fn advance(&mut self, residual: &Residual, State { macroscopic, f }: &mut State) -> [f64; 3] {
        let (world, count, mut products) = (self.world, self.control.steps(), [0.0; PRODUCTS]);
        for member in &mut self.members {
            products
                .iter_mut()
                .zip(member.compare(world, count))
                .for_each(|(sum, product)| *sum += product);
        }
        let weights = anderson::weights(&products, self.control.usable());
        let mut steps: Vec<_> =
            self.members.iter_mut().map(|member| member.combine(count, weights)).collect();
        let (shares, cut) = self.cut_steps(macroscopic, &mut steps);
        // In a dense cell the pressure must follow the linear model, for it is balanced far more finely than
        // the kinetic energy of a step.
        for ((steps, own), part) in
            steps.iter_mut().zip(macroscopic.each()).zip(&self.moments.parts)
        {
            for (index, (step, cell)) in steps.iter_mut().zip(&own.cells).enumerate() {
                let (push, density) = (
                    push(cell.moments.value, *step),
                    cell.moments.value.density() + step.density(),
                );
                let dense =
                    part.backgrounds[index].denseness(&self.problem.mesh, own.block.number(index));
                if density > 0.0 {
                    step.0[Conserved::ENERGY] += dense * 0.5 * dot(push, push) / density;
                }
            }
        }
        self.restore(macroscopic, &mut steps);
        let (all, mut step) = (self.members.iter_mut().zip(macroscopic.each_mut()).zip(f), 0.0);
        for (((member, macroscopic), f), moments) in all.zip(steps) {
            let backgrounds = &self.moments.parts[member.number].backgrounds;
            let own = Step { count, weights, moments, shares: &shares };
            step += member.advance(residual.discretisation, macroscopic, f, own, backgrounds);
        }
        macroscopic.gather(&self.problem);
        let [correction, step] = [products[PRODUCTS - 1], step]
            .map(|sum| (sum / self.problem.mesh.cell_count() as f64).sqrt());
        [correction, step, cut]
    }

    /// Collective.
    fn survey(&self, residual: &Residual, macroscopic: &MacroscopicState) -> Survey {
        let each = self.members.iter().zip(macroscopic.each()).zip(&self.moments.parts).map(
            |((member, macroscopic), part)| {
                let SpeciesIteration { problem, measure, reference, correction, .. } = member;
                survey(
                    self.world,
                    problem,
                    macroscopic,
                    measure,
                    reference,
                    &part.backgrounds,
                    &correction.deviations,
                )
            },
        );
        let join = |a: Survey, b: Survey| Survey {
            departure: a.departure.hypot(b.departure),
            noise: a.noise + b.noise,
            drift: [0, 1].map(|k| a.drift[k].max(b.drift[k])),
        };
        let mut survey = each.reduce(join).expect("there is a species");
        if !self.members[0].reference.is_free {
            let stirring = self.stirring(macroscopic, |member, index| {
                let then = self.moments.parts[member.number].backgrounds[index].moments;
                then - macroscopic.each()[member.number].cells[index].moments.value
            });
            // The drift of the gas already measures a change against the thermal speed.
            survey.drift[0] = survey.drift[0].max(stirring.share * (1.0 - stirring.mach));
        }
        if let Some(then) = &self.moments.parts[0].surroundings {
            let now = residual.discretisation.transports[0].surroundings();
            let changes = now.iter().zip(then).map(|(now, then)| now.change_from(then));
            survey.drift[1] =
                survey.drift[1].max(FLUX_DRIFT * self.world.max(changes.fold(0.0, f64::max)));
        }
        survey
    }
}
