//! What the gas of a rank's cells asks of its velocity grids.
//!
//! Only collisions and forces make new velocities. Collisions need room and nodes for the local Maxwellian, and
//! a force needs room beyond the molecules that it drives.

use crate::equation::{LEAST_ROOM, Problem, widest_spacing};
use crate::physics::Each;
use crate::simd::loops::{max, sums};
use crate::solve::Scheme;
use crate::velocity::{Primitive, VelocityGrid};

/// Below this share of the reference density, gas asks for nothing.
const THIN: f64 = 1e-3;

/// The room that a Maxwellian must keep while marching, in thermal speeds: under a relaxation model, and under a
/// spectral operator, which drops the collisions that its box cannot hold.
const ROOMS: [f64; 2] = [4.7, 5.5];

/// Under a field, the spacing at which the spectrum of a Maxwellian has fallen to 4e-5 at the shortest wave.
const DRIVEN_SPACING: f64 = 0.7;

/// A force must leave no more than this share of the reference density beyond the box.
const TAIL: f64 = 1e-4;

/// A Fourier derivative ripples. Less than this share of a cell's negative mass may be ripples, and so may
/// anything on these outermost nodes, where transport rectifies them.
const RIPPLES: f64 = 0.1;
const RIM: usize = 3;

/// Of one axis. Either is met at 1 or less.
#[derive(Clone, Copy, Default)]
pub struct Demand {
    /// The half-width that is needed, over the present one.
    pub width: f64,
    /// The present spacing over the one that is needed.
    pub fineness: f64,
}

/// The moment of a run at which the demands are found.
#[derive(Clone, Copy)]
pub struct Outlook {
    /// Zero in a steady iteration.
    pub time: f64,
    /// Until they are found again.
    pub span: f64,
}

type Demands = [Demand; 3];

/// Room for a Maxwellian that holds this `share` of the reference density. A thinner one needs less room to
/// leave as little outside.
fn widen(demands: &mut Demands, grid: &VelocityGrid, gas: Primitive, room: f64, share: f64) {
    if share > THIN {
        let room = (room * room + 2.0 * libm::log(share.min(1.0))).sqrt();
        for (axis, width) in grid.max().iter().enumerate() {
            let extent = gas.velocity[axis].abs() + room * gas.temperature.max(0.0).sqrt();
            demands[axis].width = demands[axis].width.max(extent / width);
        }
    }
}

/// The speed along `axis` beyond which f has less than `mass`, on the side where that is greater.
fn extent(grid: &VelocityGrid, axis: usize, f: &[f64], mass: f64) -> f64 {
    let (nodes, stride) = (grid.held(axis), grid.stride(axis));
    let lines = || f.chunks_exact(stride * nodes.len());
    let [negative] = sums([f], |[f]| [max(-f, 0.0)]);
    let (mass, rim) = (mass.max(RIPPLES * grid.weight() * negative), RIM.min(nodes.len() / 32));
    let marginal = |node: usize| {
        lines().map(|line| line[node * stride..][..stride].iter().sum::<f64>()).sum::<f64>()
    };
    let from_end = |order: &mut dyn Iterator<Item = usize>| {
        // Ripples cancel in the sum over a few nodes.
        let (mut sum, mut run) = (0.0, 0);
        order.take(nodes.len() / 2).skip(rim).find_map(|node| {
            sum += grid.weight() * marginal(node);
            run = if sum > mass { run + 1 } else { 0 };
            (run == 3).then(|| nodes[node].abs() + (2.5 + rim as f64) * grid.spacing(axis))
        })
    };
    let ends = [from_end(&mut (0..nodes.len())), from_end(&mut (0..nodes.len()).rev())];
    ends.into_iter().flatten().fold(0.0, f64::max)
}

/// For each species and axis. Densities are measured against the `references`.
pub fn demands(
    problem: &Problem,
    scheme: &dyn Scheme,
    references: &[f64],
    Outlook { time, span }: Outlook,
) -> Vec<Demands> {
    let (macroscopic, is_steady) = (scheme.macroscopic(), time == 0.0);
    let room = if is_steady { LEAST_ROOM } else { ROOMS[usize::from(problem.is_spectral())] };
    let levels: Vec<_> = (0..references.len())
        .map(|own| problem.is_accelerated().then(|| scheme.distribution(own)))
        .collect();
    let mut all = vec![Demands::default(); references.len()];
    for (index, &point) in macroscopic.centres.iter().enumerate() {
        let rates = problem.stress_rates(macroscopic.moments(index), point);
        let settled = problem.colliding_mixture().map(|mixture| {
            let mut gases = Each::<Primitive>::default();
            for ((gas, own), moments) in
                gases.iter_mut().zip(problem.each()).zip(macroscopic.moments(index))
            {
                *gas = moments.gas(own.grid.freedoms());
            }
            mixture.settled(&gases)
        });
        for (own, (species, moments)) in problem.each().zip(macroscopic.moments(index)).enumerate()
        {
            if species.is_fixed {
                continue;
            }
            let (grid, demands) = (&species.grid, &mut all[own]);
            let gas = moments.gas(grid.freedoms());
            let (share, thermal) = (gas.density / references[own], gas.temperature.max(0.0).sqrt());
            let age = if is_steady { problem.mesh.longest() / thermal } else { time };
            let collided = |time: f64| share * (rates[own] * time).clamp(0.0, 1.0);
            widen(demands, grid, gas, room, collided(age));
            if let Some(settled) = &settled {
                widen(demands, grid, settled[own], room, collided(span));
            }
            let mut acceleration = species.acceleration(point, time, gas);
            acceleration[0] += species.charge * macroscopic.cells[index].field;
            for (axis, demand) in demands[..grid.dims()].iter_mut().enumerate() {
                let level = levels[own].as_ref().filter(|_| acceleration[axis] != 0.0);
                let mut widest = widest_spacing(species, axis);
                if level.is_some() && !grid.is_tensor() {
                    let reached = gas.velocity[axis].abs() + 2.0 * span * acceleration[axis].abs();
                    demand.width = demand.width.max(
                        f64::from(share > THIN) * (reached + LEAST_ROOM * thermal)
                            / grid.max()[axis],
                    );
                } else if let Some(f) = level {
                    let f = &f[index * grid.size()..][..grid.node_count()];
                    let (speed, push) = (
                        extent(grid, axis, f, TAIL * references[own]),
                        2.0 * acceleration[axis].abs(),
                    );
                    let mut reached = speed + span * push;
                    if axis == 0 && problem.has_sheaths() {
                        // The fastest leave the cell sooner than that, and the next has its own.
                        let width = macroscopic.sizes[index] * macroscopic.unit_volume;
                        reached = reached.min((speed * speed + 0.5 * push * width).sqrt());
                    }
                    demand.width = demand.width.max(reached / grid.fastest(axis));
                    widest = if problem.field.is_some() { DRIVEN_SPACING } else { widest };
                }
                // A beam cools without end as it falls, and upwinding keeps its mass and its energy on any spacing.
                let is_beam = axis == 0 && species.is_upwinded();
                if collided(age) > THIN || level.is_some() && share > THIN && !is_beam {
                    let gap = grid.gap(axis, gas.velocity, thermal);
                    demand.fineness = demand.fineness.max(gap / (widest * thermal));
                }
            }
        }
    }
    all
}
