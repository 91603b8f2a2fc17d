//! The transport of `M * polynomial`, as a matrix on the split moments of the cells.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::axial::Axial;
use super::background::{Background, Linearisation, SWIRL, Slots, Source};
use super::edge::{EdgeScratch, is_far};
use super::hybrid::Dissipation;
use super::responses::Worker;
use super::stencils::{Beyond, Link, Stencils};
use super::surroundings::Surroundings;
use crate::boundary;
use crate::mesh::{Across, Point, dot};
use crate::parallel::{Halo, PerThread};
use crate::simd::Buffer;
use crate::transport::Spatial;
use crate::transport::divergence::Domain;
use crate::velocity::grad::{self, GRAD, Grad, Square, multiply, tabulate_together};
use crate::velocity::{Basis, HalfRange, Maxwellian, VelocityGrid};

/// Multigrid needs pressures that are tied nearly as closely as the viscosity would have them.
const COMPACT_TIGHTENING: f64 = 0.2;

/// One cell's rows of `v.grad`.
#[derive(Default)]
pub struct Rows {
    /// By the numbers of the cells, on the moments of the same species. Its own is among them.
    pub blocks: BTreeMap<usize, Square>,
    /// What a unit of the fluid's pressure in some of those does, with the velocity of the gas there.
    pub by_pressure: BTreeMap<usize, (Point, Grad)>,
    /// For each of its faces on a metered opening.
    pub gates: Vec<Gate>,
}

/// A face of a metered opening. Its fluxes are over the volume of its cell.
pub struct Gate {
    pub boundary: usize,
    /// What a unit of the meter's scale adds to the outflow of each moment.
    pub by_scale: Grad,
    /// The same of the mass, for a unit of each moment in some slots.
    pub by_moments: Vec<(usize, Grad)>,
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
    /// The row of the mass in the answer of each of the cell's gates, by their order.
    gated: Vec<(usize, Grad)>,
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
    pub fn spread<T: bytemuck::Pod>(&self, own: &[T]) -> Vec<T> {
        self.halo.spread(own)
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
            for (source, share) in self.shares(domain, grid, index, slots, worker, &mut rows.gates)
            {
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
                for &(gate, row) in &share.gated {
                    let mut mass = Square::default();
                    mass[0] = row;
                    let [row, ..] = reflection
                        .iter()
                        .fold(multiply(&mass, &seen()), |mass, turn| multiply(&mass, turn));
                    rows.gates[gate].by_moments.push((self.stencils.slot(source), row));
                }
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
        gates: &mut Vec<Gate>,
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
            let has_slopes = f64::from(!worker.about.is_compact);
            let kept = |slope: usize, way: Point| {
                has_slopes
                    * slots.backgrounds[centre(slope)].slope(2.0 * dot(way, face.normal).abs())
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
                        self.dissipation(link, slots, worker.about.is_compact);
                    let factors = [kept(index, *way), kept(other, far)];
                    stencils.sides(link, factors, kappa, |side, terms| {
                        let sign = [1.0, -1.0][side];
                        let parts = [0.5 + 0.5 * sign * upwinding, 0.5 - 0.5 * sign * upwinding];
                        terms.iter().copied().filter(counts).for_each(|(source, weight)| {
                            send(source, parts.map(|part| weight * part))
                        });
                    });
                    if mobility == 0.0 {
                        continue;
                    }
                    let [near, far] = [index, centre(other)].map(|slot| {
                        let (basis, density) =
                            (&slots.sources[slot].basis, slots.backgrounds[slot].moments.density());
                        let plain = basis.of_square(face.normal).map(|moment| density * moment);
                        own.split(&own.frame.convert(basis.frame, &plain))
                    });
                    stencils.sides(link, factors, kappa, |side, terms| {
                        let sign = [-0.5, 0.5][side];
                        for (source, weight) in terms.iter().copied().filter(counts) {
                            let sum = shares
                                .entry(source)
                                .or_default()
                                .by_pressure
                                .get_or_insert_default();
                            (0..GRAD).for_each(|k| {
                                sum[k] += sign * scales[k] * weight * mobility * (near[k] + far[k])
                            });
                        }
                    });
                }
                (_, Across::Boundary(boundary))
                    if domain.condition(boundary).beyond() != boundary::Beyond::Constant =>
                {
                    let condition = domain.condition(boundary);
                    let gate = worker.by_scale(condition, link, grid, slots).map(|flux| {
                        gates.push(Gate {
                            boundary,
                            by_scale: std::array::from_fn(|k| scales[k] * flux[k]),
                            by_moments: Vec::new(),
                        });
                        gates.len() - 1
                    });
                    let mut add = |source: usize, weight: f64, answer: &Square| {
                        let share = shares.entry(source).or_default();
                        share.gated.extend(
                            gate.map(|gate| (gate, answer[0].map(|entry| scale * weight * entry))),
                        );
                        let sum = share.answer.get_or_insert_default();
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
        is_compact: bool,
    ) -> Dissipation {
        if surroundings.is_empty() {
            return Dissipation::UPWIND;
        }
        let stencils = &self.stencils;
        let slopes = |slope: usize| {
            let slot = stencils.slopes[slope].centre;
            let tightening =
                surroundings[slot].tightening.max(COMPACT_TIGHTENING * f64::from(is_compact));
            (Surroundings { tightening, ..surroundings[slot] }, backgrounds[slot].limiter)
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
