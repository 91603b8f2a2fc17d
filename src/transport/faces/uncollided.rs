//! The molecules of a small source that have not yet collided, traced exactly (Lathrop 1971).
//!
//! Discrete directions would break their flow into rays, and a reconstruction would heap it up along the lines of the
//! mesh. So a steady f is split into u, which solves `v.grad u = -nu u` for a given estimate nu, and the rest, and only
//! the rest is reconstructed. u is the time that many rays spend in each cell. Those of one node are spread over all the
//! directions that it stands for.

use std::f64::consts::SQRT_2;

use super::rays::{Ray, Tracer};
use super::stencils::Stencils;
use crate::boundary::Boundary;
use crate::mesh::{Across, Face, Point, difference, dot};
use crate::parallel::Halo;
use crate::simd::Buffer;
use crate::transport::divergence::Domain;
use crate::velocity::{Maxwellian, Primitive, VelocityGrid};

/// In all, for each cell across the mesh. Being evenly spread, they leave the density a noise of about 0.5%.
const RAYS_PER_CELL: f64 = 2000.0;
const MOST_RAYS: f64 = 2e6;
const LEAST_RAYS_PER_NODE: usize = 4;

/// The steps of a Kronecker sequence. Square roots keep each coordinate even over a few dozen rays, as reach one cell.
const STRIDES: [f64; 4] =
    [0.618_033_988_749_895, SQRT_2, 1.732_050_807_568_877, 2.645_751_311_064_591];

/// The ranks hand on the rays that have left them after each batch of about so many.
const BATCH: f64 = 2e5;

/// A flow is counted in whole units of this share of all that enters.
const QUANTUM: f64 = 1.0 / (1_u64 << 50) as f64;

/// A face that gas comes from, as its cell and its index there.
pub type Source = (usize, usize);

pub struct Uncollided {
    /// u in each source of the stencils.
    pub cells: Buffer,
    /// What u hands to the rest in unit time, in each of this rank's cells.
    pub losses: Buffer,
    /// u on each of this rank's boundary faces.
    pub edges: Vec<Buffer>,
    /// What multiplies all these, as the pressure of a feed changes. It is never zero.
    pub strength: f64,
    /// The first face that gas comes from, and the density that was traced from it.
    origin: (Face, f64),
}

/// What the sources send out.
struct Emitter<'a> {
    domain: Domain<'a>,
    grid: &'a VelocityGrid,
    sources: &'a [Source],
    velocities: Vec<Point>,
}

impl Uncollided {
    /// `frequency` gives nu in a cell, from the density that u would have there without collisions. Collective.
    pub fn trace(
        domain: Domain,
        grid: &VelocityGrid,
        (stencils, halo): (&Stencils, &mut Halo),
        sources: &[Source],
        frequency: impl Fn(usize, f64) -> f64,
    ) -> Self {
        let (mesh, size, block) = (domain.mesh, grid.size(), domain.block());
        let velocities: Vec<_> = grid.velocities().take(grid.node_count()).collect();
        let emitter = Emitter { domain, grid, sources, velocities: velocities.clone() };
        let (face, quanta) = (mesh.face(sources[0].0, sources[0].1), emitter.quanta());
        let mut tracer = Tracer::new(domain, grid, stencils, &velocities);
        emitter.emit(quanta, &mut tracer);
        let cells = block.numbers().zip(tracer.densities(quanta[0]));
        let frequencies: Vec<_> = cells.map(|(cell, density)| frequency(cell, density)).collect();
        if domain.world.max(frequencies.iter().copied().fold(0.0, f64::max)) > 0.0 {
            tracer.start_again(frequencies);
            emitter.emit(quanta, &mut tracer);
        }
        let (mut cells, losses, edges) = tracer.finish(quanta);
        let (slots, images) = cells.split_at_mut(stencils.cells.len() * size);
        let (own, ghosts) = slots.split_at_mut(block.count() * size);
        halo.pack(own);
        halo.exchange_during(ghosts, || ());
        for (image, &(slot, reversed)) in images.chunks_exact_mut(size).zip(&stencils.images) {
            grid.mirror(reversed, &slots[slot * size..][..size], image);
        }
        let origin = (face, source_at(domain, &face).map_or(0.0, |gas| gas.density));
        Self { cells, losses, edges, strength: 1.0, origin }
    }

    /// Takes up the `condition` that a boundary now has.
    pub fn follow(&mut self, boundary: usize, condition: &Boundary) {
        let (face, density) = self.origin;
        if let Some(gas) =
            condition.source(&face, 0.0).filter(|_| face.across == Across::Boundary(boundary))
        {
            self.strength = (gas.density / density).max(1e-12);
        }
    }
}

fn source_at(domain: Domain, face: &Face) -> Option<Primitive> {
    let Across::Boundary(boundary) = face.across else { return None };
    domain.condition(boundary).source(face, 0.0)
}

/// The point of a face that has these shares of its sides.
fn point_on(corners: &[Point], [mut a, mut b]: [f64; 2]) -> Point {
    if corners.len() == 3 && a + b > 1.0 {
        (a, b) = (1.0 - a, 1.0 - b);
    }
    let weights = match corners.len() {
        2 => [1.0 - a, a, 0.0, 0.0],
        3 => [1.0 - a - b, a, b, 0.0],
        _ => [(1.0 - a) * (1.0 - b), a * (1.0 - b), a * b, (1.0 - a) * b],
    };
    [0, 1, 2].map(|k| corners.iter().zip(weights).map(|(corner, weight)| weight * corner[k]).sum())
}

impl Emitter<'_> {
    /// Visits each source with its face, its gas and the distribution of that.
    fn each(&self, mut visit: impl FnMut(Source, &Face, Primitive, &[f64])) {
        let (mut maxwellian, mut f) = (Maxwellian::new(self.grid), vec![0.0; self.grid.size()]);
        for &(cell, index) in self.sources {
            let face = self.domain.mesh.face(cell, index);
            let Some(gas) = source_at(self.domain, &face) else { continue };
            maxwellian.sample(self.grid, gas);
            maxwellian.fill(self.grid, &mut f);
            visit((cell, index), &face, gas, &f);
        }
    }

    /// The unit of the flow of each content.
    fn quanta(&self) -> [f64; 4] {
        let mut totals = [f64::MIN_POSITIVE.sqrt(); 4];
        self.each(|_, face, _, f| {
            for (total, f) in totals.iter_mut().zip(f.chunks_exact(self.velocities.len())) {
                let flows =
                    f.iter().zip(&self.velocities).map(|(f, &v)| (f * dot(v, face.normal)).abs());
                *total += face.area * flows.sum::<f64>();
            }
        });
        totals.map(|total| QUANTUM * total)
    }

    /// Shares out `all` the rays of a face. Full nodes get more, and so do those that fly near the axis, whose cells
    /// are small.
    fn ray_counts(&self, f: &[f64], face: &Face, all: f64) -> Vec<usize> {
        let is_round = self.domain.mesh.is_axisymmetric();
        let importance = |(&v, f): (&Point, &f64)| {
            let sine = if is_round { (1.0 - v[0] * v[0] / dot(v, v)).sqrt() } else { 1.0 };
            f64::from(dot(v, face.normal) < 0.0) * f.sqrt() / sine
        };
        let shares: Vec<_> = self.velocities.iter().zip(f).map(importance).collect();
        let unit = all / shares.iter().sum::<f64>();
        shares.iter().map(|share| ((unit * share) as usize).max(LEAST_RAYS_PER_NODE)).collect()
    }

    /// Every rank counts all the rays, and sends out those of its own faces. Collective.
    fn emit(&self, quanta: [f64; 4], tracer: &mut Tracer) {
        let (mesh, grid, nodes) = (self.domain.mesh, self.grid, self.grid.node_count());
        let dims = mesh.dims() as f64;
        let across = libm::pow(mesh.cell_count() as f64, (dims - 1.0) / dims);
        let all = (RAYS_PER_CELL * across * if mesh.is_axisymmetric() { 4.0 } else { 1.0 })
            .min(MOST_RAYS);
        let (mut number, mut relayed) = (0.0, 0.0);
        self.each(|(cell, index), face, gas, f| {
            let counts = self.ray_counts(f, face, all / self.sources.len() as f64);
            let (corners, is_own) =
                (mesh.outline(cell, index), self.domain.block().index(cell).is_some());
            for (node, count) in counts.into_iter().enumerate() {
                let (v, first) = (self.velocities[node], number);
                number += count as f64;
                let rays = (0..if is_own { count } else { 0 }).map(|k| {
                    let [a, b, c, d] =
                        STRIDES.map(|stride| ((first + (k + 1) as f64) * stride).fract());
                    let (velocity, share) =
                        grid.spread(node, [(k as f64 + d) / count as f64, b, c]);
                    let (point, slip) =
                        (point_on(&corners, [a, c]), difference(velocity, gas.velocity));
                    let weight = share
                        * mesh.depth(point)
                        * (-dot(velocity, face.normal)).max(0.0)
                        * libm::exp((-0.5 * dot(slip, slip) / gas.temperature).max(-300.0));
                    // It flies as fast as its node, so that it is as dense.
                    let velocity =
                        velocity.map(|part| part * (dot(v, v) / dot(velocity, velocity)).sqrt());
                    (difference(point, mesh.centre(cell)), velocity, weight)
                });
                let rays: Vec<_> = rays.collect();
                let (total, mut flow) = (rays.iter().map(|ray| ray.2).sum::<f64>(), [0.0; 4]);
                for ((flow, f), quantum) in
                    flow.iter_mut().zip(f[node..].iter().step_by(nodes)).zip(quanta)
                {
                    *flow = -f * dot(v, face.normal) * face.area / total / quantum;
                }
                for (point, velocity, weight) in
                    rays.into_iter().filter(|ray| ray.2 > 0.0 && flow[0] > 0.0)
                {
                    let flow = flow.map(|flow| (weight * flow).round() as i64);
                    tracer.send(Ray::new(cell, point, velocity, node, flow), index);
                }
            }
            if number > relayed + BATCH {
                relayed = number;
                tracer.relay();
            }
        });
        tracer.relay();
    }
}
