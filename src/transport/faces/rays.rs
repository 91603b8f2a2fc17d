//! The flight of rays through a rank's cells, and on to the next rank's.
//!
//! What they leave behind is summed in integers, so the order in which they pass does not matter.

use std::collections::BTreeMap;

use super::stencils::Stencils;
use crate::boundary::Beyond;
use crate::mesh::{Across, Gate, Point, dot, exit};
use crate::simd::Buffer;
use crate::transport::divergence::Domain;
use crate::velocity::VelocityGrid;

/// A node that meets a face at a smaller sine than this is not counted on it.
const GRAZING: f64 = 0.01;

/// With axial symmetry, a flight is a chain of chords, each of which turns the radius by at most this angle.
const CHORD: f64 = 0.1;

/// A ray ends once collisions have left this share of it.
const SPENT: f64 = 1e-9;

#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Ray {
    /// Its number, or while the ray is followed its index.
    cell: usize,
    point: Point,
    velocity: Point,
    /// The one that stands for it.
    node: usize,
    /// Of each content, in unit time, and the first of them at which it is spent.
    flow: [i64; 4],
    least: i64,
    /// The cells that it has crossed.
    steps: usize,
    chord: Chord,
}

/// A stretch of a flight that is straight in the plane of the mesh.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Chord {
    velocity: Point,
    /// How long it lasts, how much of that has passed, and where it began.
    span: f64,
    time: f64,
    radius: f64,
}

impl Ray {
    pub fn new(cell: usize, point: Point, velocity: Point, node: usize, flow: [i64; 4]) -> Self {
        Self {
            cell,
            point,
            velocity,
            node,
            flow,
            least: (SPENT * flow[0] as f64) as i64,
            ..Self::default()
        }
    }
}

struct Cell {
    /// Across them lies the index of a cell, or the count of this rank's cells plus the number of another's.
    gates: Vec<Gate>,
    radius: f64,
    /// The unit of the time that rays spend in it.
    tick: f64,
    frequency: f64,
    mass: i64,
}

pub struct Tracer<'a> {
    domain: Domain<'a>,
    grid: &'a VelocityGrid,
    stencils: &'a Stencils,
    velocities: &'a [Point],
    cells: Vec<Cell>,
    places: BTreeMap<(usize, usize), usize>,
    /// These hold integers until the end.
    amounts: Buffer,
    losses: Buffer,
    edges: Vec<Buffer>,
    /// Those that have left this rank's cells.
    leaving: Vec<Ray>,
}

fn times(count: i64, factor: f64) -> i64 {
    (count as f64 * factor) as i64
}

impl<'a> Tracer<'a> {
    pub fn new(
        domain: Domain<'a>,
        grid: &'a VelocityGrid,
        stencils: &'a Stencils,
        velocities: &'a [Point],
    ) -> Self {
        let (mesh, block, size) = (domain.mesh, domain.block(), grid.size());
        let gate = |gate: Gate| match gate.across {
            Across::Cell(other) => gate.to(block.index(other).unwrap_or(block.count() + other)),
            Across::Boundary(_) => gate,
        };
        let cell = |cell: usize| Cell {
            gates: mesh.gates(cell).map(gate).collect(),
            radius: mesh.centre(cell)[1],
            tick: (mesh.crossing_rate(cell) * grid.energy_unit().sqrt()).recip(),
            frequency: 0.0,
            mass: 0,
        };
        Self {
            domain,
            grid,
            stencils,
            velocities,
            cells: block.numbers().map(cell).collect(),
            places: stencils.boundary_faces.iter().copied().zip(0..).collect(),
            amounts: Buffer::zeros((stencils.cells.len() + stencils.images.len()) * size),
            losses: Buffer::zeros(block.count() * size),
            edges: vec![Buffer::zeros(size); stencils.boundary_faces.len()],
            leaving: Vec::new(),
        }
    }

    /// In each cell, where a flow of mass counts in this `quantum`.
    pub fn densities(&self, quantum: f64) -> impl Iterator<Item = f64> {
        let cells = self.cells.iter().zip(&self.stencils.volumes);
        cells.map(move |(cell, volume)| {
            self.grid.weight() * quantum * cell.tick * cell.mass as f64 / volume
        })
    }

    /// Forgets all rays. The next ones collide at these `frequencies`.
    pub fn start_again(&mut self, frequencies: Vec<f64>) {
        self.cells
            .iter_mut()
            .zip(frequencies)
            .for_each(|(cell, frequency)| cell.frequency = frequency);
        self.edges
            .iter_mut()
            .chain([&mut self.amounts, &mut self.losses])
            .for_each(|values| values.fill(0.0));
    }

    /// The distribution in the cells, with room for their ghosts and images; what it loses there; and its values on the
    /// boundary faces.
    pub fn finish(mut self, quanta: [f64; 4]) -> (Buffer, Buffer, Vec<Buffer>) {
        let (size, nodes) = (self.grid.size(), self.velocities.len());
        let convert = |values: &mut [f64], unit: &dyn Fn(usize) -> f64| {
            for (place, value) in
                values.iter_mut().enumerate().filter(|(_, value)| value.to_bits() != 0)
            {
                *value =
                    value.to_bits() as i64 as f64 * quanta[place / nodes] * unit(place % nodes);
            }
        };
        let sites = self.amounts.chunks_exact_mut(size).zip(self.losses.chunks_exact_mut(size));
        for ((amounts, losses), (cell, volume)) in
            sites.zip(self.cells.iter().zip(&self.stencils.volumes))
        {
            convert(amounts, &|_| cell.tick / volume);
            convert(losses, &|_| volume.recip());
        }
        for (values, &(index, k)) in self.edges.iter_mut().zip(&self.stencils.boundary_faces) {
            let face = self.stencils.links(index)[k].face;
            convert(values, &|node| {
                (face.area * dot(self.velocities[node], face.normal).abs()).recip()
            });
        }
        (self.amounts, self.losses, self.edges)
    }

    /// Lets a ray enter one of this rank's cells through its face `index`.
    pub fn send(&mut self, ray: Ray, index: usize) {
        self.cross(&self.taken(ray), index);
        let leaving = self.follow(ray);
        self.leaving.extend(leaving);
    }

    /// Follows to their ends the rays that have left any rank. Collective.
    pub fn relay(&mut self) {
        let (Domain { world, decomposition, .. }, rays) =
            (self.domain, std::mem::take(&mut self.leaving));
        world.relay(rays, |ray| decomposition.owner(ray.cell), |ray| self.follow(ray));
    }

    fn taken(&self, ray: Ray) -> Ray {
        Ray { cell: self.domain.block().index(ray.cell).expect("the cell is this rank's"), ..ray }
    }

    fn add(nodes: usize, site: &mut [f64], node: usize, amounts: [i64; 4]) {
        let contents =
            bytemuck::cast_slice_mut::<_, i64>(&mut site[node..]).iter_mut().step_by(nodes);
        contents.zip(amounts).for_each(|(sum, amount)| *sum = sum.saturating_add(amount));
    }

    /// Counts a ray on the boundary face `index` of its cell.
    fn cross(&mut self, ray: &Ray, index: usize) {
        let values = &mut self.edges[self.places[&(ray.cell, index)]];
        Self::add(self.velocities.len(), values, ray.node, ray.flow);
    }

    /// Hands this share of a ray to the rest of f.
    fn lose(&mut self, ray: &mut Ray, share: f64) {
        let (size, lost) = (self.grid.size(), ray.flow.map(|flow| times(flow, share)));
        Self::add(
            self.velocities.len(),
            &mut self.losses[ray.cell * size..][..size],
            ray.node,
            lost,
        );
        ray.flow = [0, 1, 2, 3].map(|k| ray.flow[k] - lost[k]);
    }

    /// Lets a ray spend this time in its cell.
    fn dwell(&mut self, ray: &mut Ray, mut time: f64) {
        let (Cell { frequency, tick, mass, .. }, size) =
            (&mut self.cells[ray.cell], self.grid.size());
        let lost = if *frequency > 0.0 { -libm::expm1(-*frequency * time) } else { 0.0 };
        if lost > 0.0 {
            time = lost / *frequency;
        }
        let amounts = ray.flow.map(|flow| times(flow, time / *tick));
        *mass = mass.saturating_add(amounts[0]);
        Self::add(
            self.velocities.len(),
            &mut self.amounts[ray.cell * size..][..size],
            ray.node,
            amounts,
        );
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
        self.cells[ray.cell].radius + ray.point[1]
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
        let face = self.stencils.links(ray.cell)[index].face;
        let sine = |v: Point| dot(v, face.normal) / dot(v, v).sqrt();
        let image = |v: Point| [0, 1, 2].map(|k| v[k] - 2.0 * dot(v, face.normal) * face.normal[k]);
        if sine(self.velocities[ray.node]) < GRAZING || face.area == 0.0 {
            self.lose(ray, 1.0);
            return false;
        }
        self.cross(ray, index);
        if self.domain.condition(boundary).beyond() != Beyond::Mirrored {
            return false;
        }
        (ray.velocity, ray.node) =
            (image(ray.velocity), self.grid.nearest(image(self.velocities[ray.node])));
        let goes_on = sine(self.velocities[ray.node]) < -GRAZING;
        if goes_on {
            self.cross(ray, index);
        }
        goes_on
    }

    /// Gives the ray back if it passes to another rank.
    fn follow(&mut self, ray: Ray) -> Option<Ray> {
        // Between mirrors or around a period, it might fly for ever.
        let (mut ray, most) = (self.taken(ray), self.domain.mesh.cell_count() + 1000);
        while ray.steps < most && ray.flow[0] > ray.least {
            if ray.chord.span == 0.0 {
                let (velocity, span) = self.chord(&ray);
                ray.chord = Chord { velocity, span, time: 0.0, radius: self.radius(&ray) };
            }
            let (Chord { velocity, span, time, radius }, gates) =
                (ray.chord, &self.cells[ray.cell].gates);
            let Some((index, flight)) = exit(gates, ray.point, velocity) else { break };
            let (gate, is_through) = (gates[index], time + flight < span);
            let flight = flight.min(span - time);
            self.dwell(&mut ray, flight);
            let shift = gate.shift.map(|part| part * f64::from(is_through));
            ray.point = [0, 1, 2].map(|k| ray.point[k] + flight * velocity[k] + shift[k]);
            (ray.steps, ray.chord.time) = (ray.steps + 1, time + flight);
            if let (Across::Cell(other), true) = (gate.across, is_through) {
                match other.checked_sub(self.cells.len()) {
                    Some(cell) => return Some(Ray { cell, ..ray }),
                    None => ray.cell = other,
                }
                continue;
            }
            if span.is_finite() {
                self.turn(&mut ray, radius, if is_through { time + flight } else { span });
            }
            ray.chord.span = 0.0;
            if let (Across::Boundary(boundary), true) = (gate.across, is_through)
                && !self.arrive(&mut ray, index, boundary)
            {
                return None;
            }
        }
        self.lose(&mut ray, 1.0);
        None
    }
}
