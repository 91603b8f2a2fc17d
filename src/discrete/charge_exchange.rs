//! The term of resonant charge exchange.
//!
//! Each of the pair loses `nu(v) f`, and gains `nu'(v) M'`, where M' is the other's Maxwellian. A frequency is the
//! partner's density times `sigma(g) g`, at the mean relative speed `g^2 = |v - u'|^2 + <c'>^2` (Pauls, Zank and
//! Williams 1995). So it is exact for a cold partner, and one Maxwellian of both is at rest.

use crate::equation::Problem;
use crate::simd::Buffer;
use crate::simd::loops::{sums, update};
use crate::velocity::{Conserved, Maxwellian, Primitive};

const TABLE: usize = 2048;

/// The square of the mean speed of a Maxwellian of unit temperature, in 1V, 2V and 3V.
const MEAN_SQUARES: [f64; 3] =
    [std::f64::consts::FRAC_2_PI, std::f64::consts::FRAC_PI_2, 8.0 / std::f64::consts::PI];

/// One thread's memory for one of the pair.
#[derive(Clone)]
pub struct Reaction {
    velocities: [Buffer; 3],
    /// `sigma g` at even steps of g, and their inverse.
    table: Vec<f64>,
    scale: f64,
    rates: Buffer,
    gained: Buffer,
    pub term: Buffer,
    /// Its moments, and whether they are a fixed partner's gift.
    pub gain: Conserved,
    pub is_supplied: bool,
}

impl Reaction {
    /// For the species `own` of `problem`, if it is one of the pair.
    pub fn new(problem: &Problem, own: usize) -> Option<Self> {
        let (exchange, other) = problem.exchange_of(own)?;
        let (members, step) = (problem.members(), problem.exchange_speed() / (TABLE - 1) as f64);
        let grid = &members[own].grid;
        let nodes = || Buffer::zeros(grid.node_count());
        Some(Self {
            velocities: [0, 1, 2]
                .map(|axis| grid.velocities().take(grid.node_count()).map(|v| v[axis]).collect()),
            table: (0..TABLE).map(|k| exchange.rate(step * (k as f64).max(0.1))).collect(),
            scale: step.recip(),
            rates: nodes(),
            gained: Buffer::zeros(grid.size()),
            term: Buffer::zeros(grid.size()),
            gain: Conserved::default(),
            is_supplied: members[other].is_fixed,
        })
    }

    /// Leaves in `rates` the mean `sigma g` of each node with this `partner`.
    fn tabulate(&mut self, partner: Primitive, dims: usize) {
        let Self { velocities: [x, y, z], table, scale, rates, .. } = self;
        let ([u, v, w], heat, scale) =
            (partner.velocity, MEAN_SQUARES[dims - 1] * partner.temperature, *scale);
        update(rates, [x, y, z], move |_, [x, y, z]| {
            scale * ((x - u) * (x - u) + (y - v) * (y - v) + (z - w) * (z - w) + heat).sqrt()
        });
        for rate in rates.iter_mut() {
            let below = (*rate as usize).min(TABLE - 2);
            *rate =
                table[below] + (*rate - below as f64).min(1.0) * (table[below + 1] - table[below]);
        }
    }

    /// Leaves in `term` the loss of `f`, among the `other` gas of molecules of this `mass`. Gives its moments.
    fn lose(&mut self, own: &Problem, f: &[f64], other: Primitive, mass: f64) -> Conserved {
        self.tabulate(other, own.grid.dims());
        let (count, nodes) = (other.density / mass, self.rates.len());
        for (term, f) in self.term.chunks_exact_mut(nodes).zip(f.chunks_exact(nodes)) {
            update(term, [f, &self.rates], move |_, [f, rate]| -count * rate * f);
        }
        Conserved::of(&own.grid, &self.term) * -1.0
    }

    /// Adds to `term` this `mass` of the second of the `gases`, as the first picks it.
    fn regain(
        &mut self,
        own: &Problem,
        [gas, other]: [Primitive; 2],
        mass: f64,
        spare: &mut Maxwellian,
    ) {
        let (grid, nodes) = (&own.grid, self.rates.len());
        spare.set(
            grid,
            Conserved::of_gas(Primitive { density: 1.0, ..other }, grid.freedoms()),
            true,
        );
        spare.fill(grid, &mut self.gained);
        self.tabulate(gas, grid.dims());
        let [sum] = sums([&self.gained[..nodes], &self.rates], |[shape, rate]| [shape * rate]);
        let scale = if sum > 0.0 { mass / (sum * grid.weight()) } else { 0.0 };
        for (term, shape) in self.term.chunks_exact_mut(nodes).zip(self.gained.chunks_exact(nodes))
        {
            update(term, [shape, &self.rates], move |term, [shape, rate]| {
                term + scale * rate * shape
            });
        }
    }
}

/// Leaves the terms of the `pair` in their reactions, for a cell where they have this f and these moments.
pub fn exchange_charge(
    problems: [&Problem; 2],
    (f, moments): ([&[f64]; 2], [Conserved; 2]),
    mut pair: [(&mut Reaction, &mut Maxwellian); 2],
) {
    let gases = [0, 1].map(|end| problems[end].bounded_gas(moments[end]));
    let mut losses = [Conserved::default(); 2];
    for (end, (reaction, spare)) in pair.iter_mut().enumerate() {
        let own = problems[end];
        if own.is_fixed {
            continue;
        }
        losses[end] = reaction.lose(own, f[end], gases[1 - end], problems[1 - end].units.mass());
        reaction.regain(own, [gases[end], gases[1 - end]], losses[end].density(), spare);
        reaction.gain = Conserved::of(&own.grid, &reaction.term);
        reaction.gain.0[0] = 0.0;
    }
    // Between two that move, each gains what the other loses. They count the events a little differently.
    let ([ions, neutrals], [(ion, _), (neutral, _)]) = (losses.map(|loss| loss.density()), pair);
    if !ion.is_supplied && !neutral.is_supplied {
        let born =
            if ions > 0.0 && neutrals > 0.0 { losses[1] * (ions / neutrals) } else { losses[0] };
        ion.gain = born - losses[0];
        ion.gain.0[0] = 0.0;
        neutral.gain = ion.gain * -1.0;
    }
}
