//! The molecules of a small source that have not yet collided, traced exactly (Lathrop 1971).
//!
//! Discrete directions would break their flow into rays, and a reconstruction would heap it up along the lines of the
//! mesh. So a steady f is split into u, which solves `v.grad u = -nu u` for a given estimate nu, and the rest, and only
//! the rest is reconstructed. u is the time that many rays spend in each cell. Those of one node are spread over all the
//! directions that it stands for.

use std::collections::BTreeMap;
use std::f64::consts::SQRT_2;

use super::stencils::Stencils;
use crate::boundary::{Beyond, Boundary};
use crate::mesh::{Across, Face, Gate, Point, difference, dot, exit};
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

/// A node that meets a face at a smaller sine than this is not counted on it.
const GRAZING: f64 = 0.01;

/// With axial symmetry, a flight is a chain of chords, each of which turns the radius by at most this angle.
const CHORD: f64 = 0.1;

/// A ray ends once collisions have left this share of it.
const SPENT: f64 = 1e-9;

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

#[derive(Clone, Copy)]
struct Ray {
    cell: usize,
    point: Point,
    velocity: Point,
    /// The one that stands for it.
    node: usize,
    /// Of each content, in unit time.
    flow: [f64; 4],
}

struct Tracer<'a> {
    domain: Domain<'a>,
    grid: &'a VelocityGrid,
    velocities: Vec<Point>,
    /// For each cell of the whole mesh.
    gates: Vec<Vec<Gate>>,
    frequencies: Vec<f64>,
    masses: Vec<f64>,
    slots: Vec<Option<usize>>,
    edges: BTreeMap<(usize, usize), usize>,
    /// Its cells hold amounts, until they are divided by their volumes.
    found: Uncollided,
}

impl Uncollided {
    /// `frequency` gives nu in a cell, from the density that u would have there without collisions.
    pub fn trace(
        domain: Domain,
        grid: &VelocityGrid,
        stencils: &Stencils,
        sources: &[Source],
        frequency: impl Fn(usize, f64) -> f64,
    ) -> Self {
        let (mesh, size, block) = (domain.mesh, grid.size(), domain.block());
        let (count, mut slots) = (mesh.cell_count(), vec![None; mesh.cell_count()]);
        stencils.cells.iter().enumerate().for_each(|(slot, &cell)| slots[cell] = Some(slot));
        let face = mesh.face(sources[0].0, sources[0].1);
        let origin = (face, source_at(domain, &face).map_or(0.0, |gas| gas.density));
        let empty = || Self {
            strength: 1.0,
            origin,
            cells: Buffer::zeros((stencils.cells.len() + stencils.images.len()) * size),
            losses: Buffer::zeros(block.count() * size),
            edges: vec![Buffer::zeros(size); stencils.boundary_faces.len()],
        };
        let mut tracer = Tracer {
            domain,
            grid,
            velocities: grid.velocities().take(grid.node_count()).collect(),
            gates: (0..count).map(|cell| mesh.gates(cell).collect()).collect(),
            frequencies: vec![0.0; count],
            masses: vec![0.0; count],
            slots,
            edges: stencils
                .boundary_faces
                .iter()
                .map(|&(index, k)| (block.number(index), k))
                .zip(0..)
                .collect(),
            found: empty(),
        };
        tracer.emit(sources);
        let density = |cell: usize| grid.weight() * tracer.masses[cell] / mesh.volume(cell);
        tracer.frequencies = (0..count).map(|cell| frequency(cell, density(cell))).collect();
        if tracer.frequencies.iter().any(|&frequency| frequency > 0.0) {
            tracer.found = empty();
            tracer.emit(sources);
        }
        let mut found = tracer.found;
        let (cells, images) = found.cells.split_at_mut(stencils.cells.len() * size);
        for values in [&mut *cells, &mut found.losses] {
            for (values, &cell) in values.chunks_exact_mut(size).zip(&stencils.cells) {
                let volume = mesh.volume(cell);
                values.iter_mut().for_each(|value| *value /= volume);
            }
        }
        for (image, &(slot, reversed)) in images.chunks_exact_mut(size).zip(&stencils.images) {
            grid.mirror(reversed, &cells[slot * size..][..size], image);
        }
        found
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

impl Tracer<'_> {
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

    fn emit(&mut self, sources: &[Source]) {
        let (mesh, grid, nodes) = (self.domain.mesh, self.grid, self.grid.node_count());
        let dims = mesh.dims() as f64;
        let across = libm::pow(mesh.cell_count() as f64, (dims - 1.0) / dims);
        let all = (RAYS_PER_CELL * across * if mesh.is_axisymmetric() { 4.0 } else { 1.0 })
            .min(MOST_RAYS);
        let (mut maxwellian, mut f, mut number) =
            (Maxwellian::new(grid), vec![0.0; grid.size()], 0.0);
        for &(cell, index) in sources {
            let (face, corners) = (mesh.face(cell, index), mesh.outline(cell, index));
            let Some(gas) = source_at(self.domain, &face) else { continue };
            maxwellian.sample(grid, gas);
            maxwellian.fill(grid, &mut f);
            let counts = self.ray_counts(&f, &face, all / sources.len() as f64);
            for (node, count) in counts.into_iter().enumerate() {
                let (v, mut rays) = (self.velocities[node], Vec::with_capacity(count));
                for k in 0..count {
                    number += 1.0;
                    let [a, b, c, d] = STRIDES.map(|stride| (number * stride).fract());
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
                    rays.push((difference(point, mesh.centre(cell)), velocity, weight));
                }
                let (total, mut flow) = (rays.iter().map(|ray| ray.2).sum::<f64>(), [0.0; 4]);
                for (flow, f) in flow.iter_mut().zip(f[node..].iter().step_by(nodes)) {
                    *flow = -f * dot(v, face.normal) * face.area / total;
                }
                for (point, velocity, weight) in
                    rays.into_iter().filter(|ray| ray.2 > 0.0 && flow[0] > 0.0)
                {
                    let ray =
                        Ray { cell, point, velocity, node, flow: flow.map(|flow| weight * flow) };
                    self.cross(&ray, index, &face);
                    self.follow(ray);
                }
            }
        }
    }

    fn add(grid: &VelocityGrid, values: &mut [f64], site: usize, ray: &Ray, factor: f64) {
        let contents = values[site * grid.size()..][..grid.size()][ray.node..]
            .iter_mut()
            .step_by(grid.node_count());
        contents.zip(ray.flow).for_each(|(value, flow)| *value += factor * flow);
    }

    /// Counts a ray on the boundary face `index` of its cell.
    fn cross(&mut self, ray: &Ray, index: usize, face: &Face) {
        if let Some(&edge) = self.edges.get(&(ray.cell, index)) {
            let speed = dot(self.velocities[ray.node], face.normal).abs();
            Self::add(self.grid, &mut self.found.edges[edge], 0, ray, (face.area * speed).recip());
        }
    }

    /// Hands this share of a ray to the rest of f.
    fn lose(&mut self, ray: &mut Ray, share: f64) {
        if let Some(index) =
            self.slots[ray.cell].filter(|&slot| slot * self.grid.size() < self.found.losses.len())
        {
            Self::add(self.grid, &mut self.found.losses, index, ray, share);
        }
        ray.flow = ray.flow.map(|flow| flow * (1.0 - share));
    }

    /// Lets a ray spend this time in its cell.
    fn dwell(&mut self, ray: &mut Ray, mut time: f64) {
        let frequency = self.frequencies[ray.cell];
        let lost = if frequency > 0.0 { -libm::expm1(-frequency * time) } else { 0.0 };
        if lost > 0.0 {
            time = lost / frequency;
        }
        self.masses[ray.cell] += ray.flow[0] * time;
        if let Some(slot) = self.slots[ray.cell] {
            Self::add(self.grid, &mut self.found.cells, slot, ray, time);
        }
        if lost > 0.0 {
            self.lose(ray, lost);
        }
    }

    /// The velocity in the plane of the mesh along the next chord of a ray, and how long that lasts.
    fn chord(&self, ray: &Ray) -> (Point, f64) {
        let (mesh, [x, y, z]) = (self.domain.mesh, ray.velocity);
        if !mesh.is_axisymmetric() {
            return (ray.velocity, f64::INFINITY);
        }
        let (radius, across) = (self.radius(ray), (y * y + z * z).sqrt());
        let time = CHORD * radius / if y < 0.0 { across } else { z.abs().max(1e-3 * across) };
        let reached = ((radius + y * time).powi(2) + (z * time).powi(2)).sqrt();
        ([x, (reached - radius) / time, 0.0], time)
    }

    fn radius(&self, ray: &Ray) -> f64 {
        self.domain.mesh.centre(ray.cell)[1] + ray.point[1]
    }

    /// With axial symmetry: turns the velocity of a ray that has flown for this time from `radius`.
    fn turn(&self, ray: &mut Ray, radius: f64, time: f64) {
        let ([x, y, z], [along, up, about]) = (ray.velocity, self.velocities[ray.node]);
        let (cos, sin) = (radius + y * time, z * time);
        let reached = (cos * cos + sin * sin).sqrt();
        ray.velocity = [x, (cos * y + sin * z) / reached, (cos * z - sin * y) / reached];
        let scale = ((up * up + about * about) / (y * y + z * z)).sqrt();
        ray.node = self.grid.nearest([along, scale * ray.velocity[1], scale * ray.velocity[2]]);
    }

    /// Counts a ray that meets the boundary face `index` of its cell. Says whether a mirror has sent it on.
    fn arrive(&mut self, ray: &mut Ray, index: usize, boundary: usize) -> bool {
        let face = self.domain.mesh.face(ray.cell, index);
        let sine = |v: Point| dot(v, face.normal) / dot(v, v).sqrt();
        let image = |v: Point| [0, 1, 2].map(|k| v[k] - 2.0 * dot(v, face.normal) * face.normal[k]);
        if sine(self.velocities[ray.node]) < GRAZING || face.area == 0.0 {
            self.lose(ray, 1.0);
            return false;
        }
        self.cross(ray, index, &face);
        if self.domain.condition(boundary).beyond() != Beyond::Mirrored {
            return false;
        }
        (ray.velocity, ray.node) =
            (image(ray.velocity), self.grid.nearest(image(self.velocities[ray.node])));
        let goes_on = sine(self.velocities[ray.node]) < -GRAZING;
        if goes_on {
            self.cross(ray, index, &face);
        }
        goes_on
    }

    fn follow(&mut self, mut ray: Ray) {
        // Between mirrors or around a period, it might fly for ever.
        let (mut steps, least) = (self.gates.len() + 1000, SPENT * ray.flow[0]);
        while steps > 0 && ray.flow[0] > least {
            let ((velocity, span), radius) = (self.chord(&ray), self.radius(&ray));
            let (mut time, mut met) = (0.0, None);
            while time < span && met.is_none() && steps > 0 {
                steps -= 1;
                let Some((index, flight)) = exit(&self.gates[ray.cell], ray.point, velocity) else {
                    return self.lose(&mut ray, 1.0);
                };
                let (gate, is_through) = (self.gates[ray.cell][index], time + flight < span);
                let flight = flight.min(span - time);
                self.dwell(&mut ray, flight);
                time = if is_through { time + flight } else { span };
                let shift = gate.shift.map(|part| part * f64::from(is_through));
                ray.point = [0, 1, 2].map(|k| ray.point[k] + flight * velocity[k] + shift[k]);
                match gate.across {
                    Across::Cell(other) if is_through => ray.cell = other,
                    Across::Boundary(boundary) if is_through => met = Some((index, boundary)),
                    _ => {}
                }
            }
            if span.is_finite() {
                self.turn(&mut ray, radius, time);
            }
            if met.is_some_and(|(index, boundary)| !self.arrive(&mut ray, index, boundary)) {
                return;
            }
        }
        self.lose(&mut ray, 1.0);
    }
}
