//! The transport of `M * polynomial`, as a matrix on the split moments of the cells.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use rayon::prelude::*;

use super::axial::Axial;
use super::edge::{Edge, EdgeScratch, is_far};
use super::hybrid::Dissipation;
use super::stencils::{Beyond, Link, Stencils};
use super::surroundings::Surroundings;
use super::weak::{self, WeakWall};
use crate::boundary;
use crate::mesh::{Across, Mesh, Point, dot};
use crate::parallel::{Halo, PerThread};
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::transport::Spatial;
use crate::transport::divergence::Domain;
use crate::velocity::grad::{self, GRAD, Grad, Square, multiply, tabulate, tabulate_together};
use crate::velocity::{Basis, Conserved, Factors, HalfRange, Maxwellian, VelocityGrid};

/// The moment of the momentum along z.
const SWIRL: usize = 3;

/// The gas in one cell, about which transport is linearised.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Background {
    pub moments: Conserved,
    /// The share of the gradient that the limiter leaves.
    pub limiter: f64,
    /// The inverse of the mean free path.
    pub opacity: f64,
}

impl Background {
    pub const SIZE: usize = size_of::<Self>() / 8;

    /// From zero in a `cell` that is thinner than a free path, to one where it spans many.
    pub fn denseness(&self, mesh: &Mesh, cell: usize) -> f64 {
        let width = mesh.section(cell).powf(1.0 / mesh.dims() as f64);
        1.0 - 1.0 / (1.0 + (self.opacity * width).powi(2))
    }

    /// The share of the gradient that counts at a face `width / 2` away. A cell of many free paths
    /// needs it all, or its numerical diffusion would exceed the gas's. In a thinner one f is far
    /// from `M * polynomial`, and a gradient makes the correction overshoot.
    fn slope(&self, width: f64) -> f64 {
        self.limiter * (1.0 - (self.opacity * width).powi(-2)).max(0.0)
    }
}

/// How the boundaries are linearised.
#[derive(Clone, Copy, Default)]
pub struct Linearisation {
    pub time: f64,
    /// Whether the gas outside an opening stays as it is.
    pub lags: bool,
}

/// One cell's rows of `v.grad`.
#[derive(Default)]
pub struct Rows {
    /// By the numbers of the cells, on the moments of the same species. Its own is among them.
    pub blocks: BTreeMap<usize, Square>,
    /// What a unit of the fluid's pressure in some of those does, with the velocity of the gas there.
    pub by_pressure: BTreeMap<usize, (Point, Grad)>,
}

/// What is known of the slots.
#[derive(Clone, Copy)]
struct Slots<'a> {
    backgrounds: &'a [Background],
    /// Empty unless the flux is hybrid.
    surroundings: &'a [Surroundings],
    sources: &'a [Source],
}

/// A cell or its mirror image, as a stencil reads it.
struct Source {
    cell: usize,
    shape: Factors,
    basis: Basis,
    /// Of an image: its split moments, for each of the cell's own.
    reflection: Option<Square>,
}

impl Source {
    fn new(grid: &VelocityGrid, cell: usize, moments: Conserved) -> Self {
        let mut shape = Factors::new(grid);
        shape.set(grid, moments, true);
        Self { cell, basis: Basis::of(grid, &shape), shape, reflection: None }
    }
}

/// What one source adds to the fluxes of one cell.
#[derive(Default)]
struct Share {
    /// Each direction in which it sends molecules, with its weight.
    ways: Vec<(Point, f64)>,
    /// With swirl, the same for its momentum, which counts at the radius of each face.
    levered: Vec<(Point, f64)>,
    /// What the boundaries make of it, as a matrix on the cell's own moments.
    answer: Option<Square>,
    /// The split moments that its pressure moves.
    by_pressure: Option<Grad>,
}

#[derive(Clone)]
struct Worker {
    fluxes: HalfRange,
    maxwellian: Maxwellian,
    scratch: EdgeScratch,
    values: [Buffer; 4],
    about: Linearisation,
}

pub struct Galerkin {
    stencils: Stencils,
    halo: Halo,
    axial: Option<Axial>,
    workers: PerThread<Worker>,
}

impl Galerkin {
    /// Collective.
    pub fn new(domain: Domain, grid: &VelocityGrid, spatial: Spatial) -> Self {
        let (stencils, halo) = Stencils::new(domain, spatial, grid.mirrors(), Background::SIZE);
        let workers = PerThread::new(Worker {
            fluxes: HalfRange::default(),
            maxwellian: Maxwellian::new(grid),
            scratch: EdgeScratch::new(grid),
            values: std::array::from_fn(|_| Buffer::zeros(grid.size())),
            about: Linearisation::default(),
        });
        Self { stencils, halo, axial: Axial::new(domain.mesh, domain.block(), grid), workers }
    }

    /// In all the slots. Collective.
    fn spread<T: bytemuck::Pod>(&self, own: &[T]) -> Vec<T> {
        let mut halo = self.halo.with_site_size(size_of::<T>() / 8);
        let mut ghosts = halo.ghosts();
        halo.pack(bytemuck::cast_slice(own));
        halo.exchange_during(&mut ghosts, || ());
        [own, bytemuck::cast_slice(&ghosts)].concat()
    }

    /// For each of this rank's cells, `take` gets its index, its basis and its rows. The flux is hybrid where
    /// there are `surroundings`. Collective.
    pub fn rows<R: Send>(
        &mut self,
        domain: Domain,
        grid: &VelocityGrid,
        backgrounds: &[Background],
        surroundings: Option<&[Surroundings]>,
        about: Linearisation,
        take: impl Fn(usize, &Basis, Rows) -> R + Sync,
    ) -> Vec<R> {
        self.workers.iter_mut().for_each(|worker| worker.about = about);
        let slots = self.spread(backgrounds);
        let surroundings = surroundings.map_or(Vec::new(), |own| self.spread(own));
        let plain = slots.par_iter().zip(&self.stencils.cells);
        let mut sources: Vec<_> =
            plain.map(|(slot, &cell)| Source::new(grid, cell, slot.moments)).collect();
        let image = |&(slot, reversed): &(usize, [bool; 3])| {
            self.workers.get().image(grid, &sources[slot], slots[slot].moments, reversed)
        };
        let images: Vec<_> = self.stencils.images.par_iter().map(image).collect();
        sources.extend(images);
        let slots = Slots { backgrounds: &slots, surroundings: &surroundings, sources: &sources };
        let row = |index: usize| {
            let (worker, own) = (&mut *self.workers.get(), &sources[index].basis);
            let mut rows = Rows::default();
            for (source, share) in self.shares(domain, grid, index, slots, worker) {
                let Source { cell, shape, basis, reflection } = &sources[source];
                let here = |plain: &[_; GRAD]| own.split(&own.frame.convert(basis.frame, plain));
                let mut carried = |ways: &[(Point, f64)]| {
                    let fluxes = worker.fluxes.matrix(grid, shape, ways);
                    tabulate_together(grid, |split| {
                        here(&grad::apply(&fluxes, &basis.polynomial(split)))
                    })
                };
                let mut parts = vec![carried(&share.ways)];
                if !share.levered.is_empty() {
                    parts[0][SWIRL] = carried(&share.levered)[SWIRL];
                }
                let seen = || tabulate_together(grid, |split| here(&basis.plain(split)));
                parts.extend(share.answer.map(|answer| multiply(&answer, &seen())));
                if let Some(moved) = share.by_pressure {
                    let velocity =
                        slots.backgrounds[self.stencils.slot(source)].moments.gas(1).velocity;
                    let (_, sum) =
                        rows.by_pressure.entry(*cell).or_insert((velocity, Grad::default()));
                    (0..GRAD).for_each(|k| sum[k] += moved[k]);
                }
                let block = rows.blocks.entry(*cell).or_default();
                for part in parts {
                    let part = reflection.as_ref().map_or(part, |turn| multiply(&part, turn));
                    let entries = block.as_flattened_mut().iter_mut().zip(part.as_flattened());
                    entries.for_each(|(sum, entry)| *sum += entry);
                }
            }
            if let Some(axial) = &self.axial {
                let turned = worker.redistribution(axial, index, grid, slots);
                let block = rows.blocks.entry(sources[index].cell).or_default().as_flattened_mut();
                block.iter_mut().zip(turned.as_flattened()).for_each(|(sum, rate)| *sum -= rate);
            }
            take(index, own, rows)
        };
        (0..backgrounds.len()).into_par_iter().map(row).collect()
    }

    /// With their sources. A cell's images come in an order that does not depend on the ranks.
    fn shares(
        &self,
        domain: Domain,
        grid: &VelocityGrid,
        index: usize,
        slots: Slots,
        worker: &mut Worker,
    ) -> Vec<(usize, Share)> {
        let (stencils, mut shares) = (&self.stencils, BTreeMap::<usize, Share>::new());
        let (own, counts) =
            (&slots.sources[index].basis, |&(_, weight): &(usize, f64)| weight.abs() > 1e-13);
        for link @ Link { face, way, beyond, .. } in
            stencils.links(index).iter().filter(|link| link.face.area > 0.0)
        {
            let scale = face.area / stencils.volumes[index];
            let lever = self
                .axial
                .as_ref()
                .filter(|axial| axial.has_swirl())
                .map(|axial| axial.lever(link));
            let scales: Grad =
                std::array::from_fn(|k| scale * lever.filter(|_| k == SWIRL).unwrap_or(1.0));
            let centre = |slope: usize| stencils.slopes[slope].centre;
            let kept = |slope: usize, way: Point| {
                slots.backgrounds[centre(slope)].slope(2.0 * dot(way, face.normal).abs())
            };
            let mut send = |source: usize, [forward, backward]: [f64; 2]| {
                let ways = [(face.normal, forward), (face.normal.map(|part| -part), -backward)];
                let ways = ways.into_iter().filter(|&(_, weight)| weight != 0.0);
                let share = shares.entry(source).or_default();
                for (way, weight) in ways {
                    add_way(&mut share.ways, way, scale * weight);
                    lever
                        .iter()
                        .for_each(|_| add_way(&mut share.levered, way, scales[SWIRL] * weight));
                }
            };
            let inside = || stencils.value(index, *way, kept(index, *way)).filter(counts);
            match (beyond, face.across) {
                (&Beyond::Cell(other, far), _) => {
                    let Dissipation { upwinding, kappa, mobility, .. } =
                        self.dissipation(link, slots);
                    let sides =
                        || stencils.sides(link, [kept(index, *way), kept(other, far)], kappa);
                    for (side, sign) in sides().into_iter().zip([1.0, -1.0]) {
                        let parts = [0.5 + 0.5 * sign * upwinding, 0.5 - 0.5 * sign * upwinding];
                        side.filter(counts).for_each(|(source, weight)| {
                            send(source, parts.map(|part| weight * part))
                        });
                    }
                    if mobility == 0.0 {
                        continue;
                    }
                    let [near, far] = [index, centre(other)].map(|slot| {
                        let (basis, density) =
                            (&slots.sources[slot].basis, slots.backgrounds[slot].moments.density());
                        let plain = basis.of_square(face.normal).map(|moment| density * moment);
                        own.split(&own.frame.convert(basis.frame, &plain))
                    });
                    for (side, sign) in sides().into_iter().zip([-0.5, 0.5]) {
                        for (source, weight) in side.filter(counts) {
                            let sum = shares
                                .entry(source)
                                .or_default()
                                .by_pressure
                                .get_or_insert_default();
                            (0..GRAD).for_each(|k| {
                                sum[k] += sign * scales[k] * weight * mobility * (near[k] + far[k])
                            });
                        }
                    }
                }
                (_, Across::Boundary(boundary))
                    if domain.condition(boundary).beyond() != boundary::Beyond::Constant =>
                {
                    let condition = domain.condition(boundary);
                    let mut add = |source: usize, weight: f64, answer: &Square| {
                        let sum = shares.entry(source).or_default().answer.get_or_insert_default();
                        for ((sum, row), scale) in sum.iter_mut().zip(answer).zip(scales) {
                            sum.iter_mut()
                                .zip(row)
                                .for_each(|(sum, entry)| *sum += scale * weight * entry);
                        }
                    };
                    let whole = worker.answer(condition, link, grid, slots, false);
                    let leaving = (condition.holds_pressure() && is_far(stencils, link))
                        .then(|| worker.answer(condition, link, grid, slots, true));
                    inside().for_each(|(source, weight)| {
                        add(source, weight, leaving.as_ref().unwrap_or(&whole))
                    });
                    if let Some(leaving) = leaving {
                        add(index, 1.0, &whole);
                        add(index, -1.0, &leaving);
                    }
                }
                _ => {
                    inside().for_each(|(source, weight)| send(source, [weight, 0.0]));
                    send(index, [0.0, 1.0]);
                }
            }
        }
        let image =
            |source: usize| Some(stencils.images[source.checked_sub(stencils.cells.len())?].1);
        let mut shares = Vec::from_iter(shares);
        shares.sort_by_key(|&(source, _)| image(source));
        shares
    }

    fn dissipation(
        &self,
        link: &Link,
        Slots { backgrounds, surroundings, .. }: Slots,
    ) -> Dissipation {
        if surroundings.is_empty() {
            return Dissipation::UPWIND;
        }
        let stencils = &self.stencils;
        let slopes = |slope: usize| {
            let slot = stencils.slopes[slope].centre;
            (surroundings[slot], backgrounds[slot].limiter)
        };
        let pressure = |source: usize| surroundings[stencils.slot(source)].fluid.pressure;
        Dissipation::new(stencils, link, slopes, pressure)
    }
}

fn add_way(ways: &mut Vec<(Point, f64)>, way: Point, weight: f64) {
    match ways.iter_mut().find(|(known, _)| *known == way) {
        Some((_, sum)) => *sum += weight,
        None => ways.push((way, weight)),
    }
}

impl Worker {
    /// That of a `plain` source which has these moments.
    fn image(
        &mut self,
        grid: &VelocityGrid,
        plain: &Source,
        moments: Conserved,
        reversed: [bool; 3],
    ) -> Source {
        let (Self { maxwellian, values: [values, images, ..], .. }, mirrors) =
            (self, grid.mirrors());
        let [x, y, z] = mirrors.image(reversed, moments.momentum());
        let image = Source::new(
            grid,
            plain.cell,
            Conserved([moments.density(), x, y, z, moments.energy()]),
        );
        let sign = |k: usize| {
            (0..3)
                .filter(|&axis| reversed[axis] && grad::is_odd(k, axis))
                .fold(1.0, |sign, _| -sign)
        };
        maxwellian.adopt(grid, &plain.shape);
        let reflection = tabulate(grid, |split| {
            if !mirrors.are_tilted() {
                return std::array::from_fn(|k| sign(k) * split[k]);
            }
            values.fill(0.0);
            plain.basis.frame.add(grid, maxwellian, &plain.basis.polynomial(split), values);
            grid.mirror(reversed, values, images);
            image.basis.split(&image.basis.frame.moments(grid, images))
        });
        Source { reflection: Some(reflection), ..image }
    }

    /// The rates that the angular redistribution gives the cell `index`, for each of its moments.
    fn redistribution(
        &mut self,
        axial: &Axial,
        index: usize,
        grid: &VelocityGrid,
        slots: Slots,
    ) -> Square {
        let (Self { maxwellian, values: [values, rate, ..], .. }, Source { shape, basis, .. }) =
            (self, &slots.sources[index]);
        let matrix =
            axial.matrix(index, slots.backgrounds[index].limiter, slots.surroundings.get(index));
        maxwellian.adopt(grid, shape);
        let mut rates = tabulate(grid, |split| {
            values.fill(0.0);
            rate.fill(0.0);
            basis.frame.add(grid, maxwellian, &basis.polynomial(split), values);
            axial.redistribution.add(&matrix, values, rate);
            basis.split(&basis.frame.moments(grid, rate))
        });
        rates[SWIRL] = Grad::default();
        rates
    }

    /// The flux through a boundary face, for each moment of the gas on it. If it `is_far`, the condition is not
    /// shown the molecules of that gas that enter.
    fn answer(
        &mut self,
        condition: &boundary::Boundary,
        link @ Link { face, cell, .. }: &Link,
        grid: &VelocityGrid,
        slots: Slots,
        is_far: bool,
    ) -> Square {
        let Self { maxwellian, scratch, values: [base, answered, speeds, fluxes], about, .. } =
            self;
        let (own, basis) = (slots.surroundings.get(*cell), &slots.sources[*cell].basis);
        let surface = weak::surface(grid, link, about.time, own);
        maxwellian.set(grid, slots.backgrounds[*cell].moments, true);
        maxwellian.fill(grid, base);
        answered.copy_from_slice(base);
        condition.enter(&surface, &mut scratch.condition, answered);
        speeds
            .iter_mut()
            .zip(grid.velocities())
            .for_each(|(speed, v)| *speed = dot(v, face.normal));
        let mut edge = Edge::new(0, condition.clone(), false, [grid.size(); 2]);
        let mut answer = tabulate(grid, |split| {
            edge.values.fill(0.0);
            basis.frame.add(grid, maxwellian, &basis.polynomial(split), &mut edge.values);
            let weak = own.and_then(|own| WeakWall::new(condition, link, about.time, own));
            edge.close(&surface, weak, scratch, |condition, scratch, change| {
                if is_far {
                    surface.mix_entering(change, 1.0 - surface.grip, 0.0, base);
                }
                condition.answer(&surface, scratch, [base, answered], about.lags, change)
            });
            update(fluxes, [&edge.values, speeds], |_, [value, speed]| value * speed);
            if let Some(surplus) = edge.surplus() {
                update(fluxes, [surplus], |flux, [surplus]| flux + surplus);
            }
            basis.split(&basis.frame.moments(grid, fluxes))
        });
        // Some combinations of the moments stand still, and would pile up against a mirror, where the
        // molecules themselves fly off. So all but the conserved ones leave as at a diffuse wall.
        let escape =
            (1.0 - condition.reemitted_share(face)) * (maxwellian.gas().temperature / TAU).sqrt();
        (5..GRAD).for_each(|k| answer[k][k] += escape);
        if !condition.is_permeable() {
            answer[0] = Grad::default();
        }
        answer
    }
}
