//! What the boundaries, the mirrors and the axis make of each of Grad's moments in a cell, found by trying them.

use std::f64::consts::TAU;

use super::axial::Axial;
use super::background::{Linearisation, SWIRL, Slots, Source};
use super::edge::{Edge, EdgeScratch};
use super::stencils::Link;
use super::weak::{self, WeakWall};
use crate::boundary::{self, Meter};
use crate::mesh::dot;
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::velocity::grad::{self, GRAD, Grad, Square, tabulate};
use crate::velocity::{Conserved, HalfRange, Maxwellian, VelocityGrid};

/// One thread's memory.
#[derive(Clone)]
pub struct Worker {
    pub fluxes: HalfRange,
    pub maxwellian: Maxwellian,
    pub scratch: EdgeScratch,
    pub values: [Buffer; 4],
    pub about: Linearisation,
}

impl Worker {
    /// That of a `plain` source which has these moments.
    pub fn image(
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
    pub fn redistribution(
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

    /// The flux through a face of a metered opening, for a unit of its scale.
    pub fn by_scale(
        &mut self,
        condition: &boundary::Boundary,
        link: &Link,
        grid: &VelocityGrid,
        slots: Slots,
    ) -> Option<Grad> {
        let (Self { maxwellian, scratch, values: [before, after, ..], about, .. }, meter) =
            (self, condition.meter()?);
        let all: f64 = meter.company.iter().flatten().sum();
        let step = 1e-6 * meter.scale.max(1e-3 * all).max(1e-20);
        let raised = condition.with_meter(Meter { scale: meter.scale + step, ..meter.clone() })?;
        let surface = weak::surface(grid, link, about.time, slots.surroundings.get(link.cell));
        maxwellian.set(grid, slots.backgrounds[link.cell].moments, true);
        for (condition, values) in [(condition, &mut *before), (&raised, &mut *after)] {
            maxwellian.fill(grid, values);
            condition.enter(&surface, &mut scratch.condition, values);
        }
        for ((after, before), v) in after.iter_mut().zip(&**before).zip(grid.velocities()) {
            *after = (*after - before) * dot(v, link.face.normal) / step;
        }
        let basis = &slots.sources[link.cell].basis;
        Some(basis.split(&basis.frame.moments(grid, after)))
    }

    /// The flux through a boundary face, for each moment of the gas on it. If it `is_far`, the condition is not
    /// shown the molecules of that gas that enter.
    pub fn answer(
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
