//! What the two schemes for a mixture have in common.

use std::sync::Arc;

use rayon::prelude::*;

use crate::equation::{
    Cell, Equation, Instant, Ledger, Mixer, Mixture, Problem, Rates, Scratch, State,
};
use crate::parallel::{ExactSums, PerThread, Phase, Stopwatch, World, in_small_jobs};
use crate::physics::{Each, MassRate};
use crate::simd::Buffer;
use crate::solve::method::Solver;
use crate::transport::Transport;
use crate::velocity::Conserved;

/// What transport does to one species in one cell.
#[derive(Clone, Copy, Default)]
pub struct Flow {
    pub rates: Rates,
    pub mass: MassRate,
}

pub struct Member {
    pub equation: Equation,
    pub f: Buffer,
    pub transport: Box<dyn Transport>,
    pub flows: Vec<Flow>,
}

pub struct Crowd {
    pub world: World,
    pub mixture: Arc<Mixture>,
    pub ledger: Ledger,
    pub members: Vec<Member>,
    pub workers: PerThread<Mixer>,
    /// Those of the charge, as the field counts it.
    pub charges: Vec<MassRate>,
}

impl Member {
    /// Finds `-v.grad` of `input`, or else of f, and hands `take` each plane of it with the cell's f and
    /// its share of `out`, both from that plane on. Collective.
    pub fn sweep(
        &mut self,
        (number, workers): (usize, &PerThread<Mixer>),
        (input, time): (Option<&[f64]>, f64),
        out: &mut [f64],
        watch: &mut Stopwatch,
        take: impl Fn(&[f64], &[f64], &mut [f64]) + Sync,
    ) {
        let Self { equation: Equation { problem, .. }, f, transport, flows } = self;
        let (size, plane) = (problem.grid.size(), problem.grid.plane_size());
        transport.sweep(input.unwrap_or(f), time, watch, &mut |part, watch| {
            let cells = (out.par_chunks_mut(size), f.par_chunks(size), &mut *flows).into_par_iter();
            in_small_jobs(cells.enumerate()).filter(|(index, _)| part.contains(*index)).for_each(
                |(index, (out, f, flow))| {
                    let scratch = &mut workers.get().parts[number];
                    flow.rates = Rates::new(part.rate(
                        index,
                        &mut scratch.rate[..plane],
                        &mut |start, rate| take(&f[start..], rate, &mut out[start..][..rate.len()]),
                    ));
                    if problem.field.is_some() {
                        flow.mass = Equation::mass_rate((part, index), &flow.rates, scratch);
                    }
                },
            );
            watch.lap(Phase::Transport);
        });
    }
}

impl Crowd {
    /// Collective.
    pub fn new(world: World, solver: &Solver, mixture: &Arc<Mixture>, ledger: Ledger) -> Self {
        let member = |(problem, ledger): (&Arc<Problem>, &Ledger)| {
            let equation = Equation::new(problem, ledger);
            Member {
                f: equation.initial(),
                equation,
                transport: problem.spatial.transport(
                    problem.domain(world, &ledger.decomposition),
                    &problem.grid,
                    false,
                ),
                flows: vec![Flow::default(); ledger.cells.len()],
            }
        };
        Self {
            members: mixture.members.iter().zip(&ledger.members).map(member).collect(),
            workers: PerThread::new(Mixer::new(mixture, solver.usage(solver.precision()))),
            charges: vec![MassRate::default(); ledger.cells.len()],
            mixture: mixture.clone(),
            world,
            ledger,
        }
    }

    /// A buffer like each species' f.
    pub fn levels(&self) -> Vec<Buffer> {
        self.members.iter().map(|member| Buffer::zeros(member.f.len())).collect()
    }

    /// From the last sweeps.
    pub fn find_charges(&mut self) {
        let charged = |member: &Member, index: usize| {
            member.flows[index].mass.times(-member.equation.problem.charge)
        };
        for (index, rate) in self.charges.iter_mut().enumerate() {
            *rate = self
                .members
                .iter()
                .fold(MassRate::default(), |sum, member| sum.plus(charged(member, index)));
        }
    }

    /// The ledger, each f, and the levels before them if there are any.
    pub fn state<'a>(&'a mut self, previous: &'a mut [Buffer]) -> State<'a> {
        let (cells, mut previous) = (self.ledger.decomposition.clone(), previous.iter_mut());
        let mut state = self.ledger.state();
        for (number, Member { equation, f, .. }) in self.members.iter_mut().enumerate() {
            let size = equation.problem.grid.size();
            state.add(Some(number), &cells, &[("distribution", size)], f);
            previous.next().into_iter().for_each(|f| {
                state.add(Some(number), &cells, &[("distribution_previous", size)], f)
            });
        }
        state
    }

    /// Also finds the flows through the boundaries, without taking a step.
    pub fn refresh(&mut self, time: f64) {
        self.ledger.field.iter_mut().for_each(|field| field.share());
        for Member { f, transport, .. } in &mut self.members {
            transport.sweep(f, time, &mut Stopwatch::start(), &mut |_, _| ());
        }
    }

    /// Ends a step at `time`. Collective.
    pub fn finish(&mut self, time: f64) {
        self.ledger.gather(&self.mixture.members);
        if let Some(field) = self.ledger.field.as_mut().filter(|field| field.solves_afresh()) {
            field.solve(self.mixture.charges(&self.ledger.members), time);
            self.ledger
                .cells
                .iter_mut()
                .enumerate()
                .for_each(|(index, cell)| cell.field = field.at(index));
        }
    }
}

/// Adds the forces on `f` to `out`, times `scale`. Gives their rates, and the work of the field.
///
/// Between walls, both are what f itself gains. Its cut edge ripples under a strong field, and where a
/// sheath has left few particles, they could not be made to match the exact rates.
pub fn push(
    (equation, index): (&Equation, usize),
    at: Instant,
    (f, scale): (&[f64], f64),
    scratch: &mut Scratch,
    out: &mut [f64],
) -> (Conserved, f64) {
    let problem = &equation.problem;
    let before = has_sheaths(problem).then(|| Conserved::of(&problem.grid, out));
    let mut forces = equation.accelerate(index, at, (f, scale), scratch, out);
    let Some(before) = before else { return (forces, -at.field * at.moments.momentum()[0]) };
    let gained = (Conserved::of(&problem.grid, out) - before) * scale.recip();
    forces.0[1] = gained.0[1];
    (forces, gained.energy() - forces.energy())
}

fn has_sheaths(problem: &Problem) -> bool {
    problem.field.is_some() && !problem.mesh.is_periodic(0)
}

/// The energy that each cell is to take from the others, so that what they are `owed` is spread evenly over
/// the plasma. That is the field's work on numerical diffusion, and the few electrons in the sheath of a
/// biased wall could not pay it. A periodic plasma settles it where it arises. Collective.
pub fn spread(
    world: World,
    mixture: &Mixture,
    sizes: &[f64],
    density: impl Fn(usize, usize) -> f64,
    owed: impl Fn(usize) -> f64,
) -> Vec<f64> {
    if !has_sheaths(&mixture.members[0]) {
        return Vec::new();
    }
    let weight = |index: usize| {
        let each = mixture.members.iter().enumerate();
        each.map(|(own, member)| member.charge.powi(2) * density(index, own).max(0.0)).sum::<f64>()
    };
    let terms: Vec<_> = (0..sizes.len()).map(|index| [owed(index), weight(index)]).collect();
    let [total, weights] = ExactSums::of(
        world,
        terms.iter().zip(sizes).map(|(terms, size)| terms.map(|term| term * size)),
    );
    terms
        .iter()
        .map(|[owed, weight]| if weights > 0.0 { total * (weight / weights) - owed } else { 0.0 })
        .collect()
}

/// Amends what the species gain in a step, so that together they gain what the `whole` cell did, whose
/// memory of the last step was `remembered`. With a field, what is missing is the work on the current
/// that numerical diffusion carries. It goes to those that answer the field most: a cold beam of ions
/// could not bear it. Without a field it is round-off.
pub fn balance(
    mixture: &Mixture,
    (whole, remembered): (&Cell, Conserved),
    densities: impl Iterator<Item = f64>,
    gains: &mut Each<Conserved>,
) {
    let (count, mut shares) = (mixture.members.len(), Each::<[f64; 2]>::default());
    for ((share, member), density) in shares.iter_mut().zip(&mixture.members).zip(densities) {
        let density = density.max(1e-200);
        *share = [
            density,
            if member.field.is_some() { density * member.charge.powi(2) } else { density },
        ];
    }
    let missing = gains[..count]
        .iter()
        .fold(whole.moments.change - remembered, |missing, &gain| missing - gain);
    let totals = [0, 1].map(|kind| shares.iter().map(|share| share[kind]).sum::<f64>());
    for (gain, share) in gains.iter_mut().zip(shares).take(count) {
        for k in 1..5 {
            let kind = usize::from(k == Conserved::ENERGY);
            gain.0[k] += missing.0[k] * (share[kind] / totals[kind]);
        }
    }
}

/// The methods of [`Scheme`](crate::solve::Scheme) that only pass on to the crowd.
macro_rules! crowd_methods {
    () => {
        fn ledger(&self) -> &Ledger {
            &self.crowd.ledger
        }

        fn ledger_mut(&mut self) -> &mut Ledger {
            &mut self.crowd.ledger
        }

        fn distribution(&self, species: usize) -> std::borrow::Cow<'_, [f64]> {
            self.crowd.members[species].f[..].into()
        }

        fn outflows(&self, species: usize, visit: &mut dyn FnMut(crate::transport::Outflow)) {
            self.crowd.members[species].transport.outflows(visit);
        }
    };
}
pub(super) use crowd_methods;
