//! What the metered openings are likely to come to, before the run has found it.

use std::f64::consts::FRAC_PI_4;

use super::balance::Lump;
use super::passages::Passages;
use super::problem::Problem;
use crate::boundary::{Meter, arrival_speed};
use crate::velocity::Primitive;

/// A passage conducts this many times more than in free flow, for each unit of its rarefaction parameter.
const VISCOUS: f64 = 1.0 / 6.0;

/// The greatest flux of mass of an opening, over the density and the thermal speed of the vessel before it.
const CHOKED: f64 = 0.7;

/// The length of an endless passage, in its widths.
const LONGEST: f64 = 1e3;

impl Problem {
    fn with_all_pooled(&self) -> Self {
        let pooled =
            |side: &crate::boundary::Boundary| side.pooled().unwrap_or_else(|| side.clone());
        Self {
            boundaries: self.boundaries.iter().map(|side| side.as_ref().map(pooled)).collect(),
            ..self.clone()
        }
    }

    fn set_meter(&mut self, boundary: usize, scale: f64, pooled: f64) {
        let side = &mut self.boundaries[boundary];
        *side = side
            .as_ref()
            .and_then(|side| side.with_meter(Meter { scale, pooled, ..side.meter()?.clone() }));
    }

    /// That at which a feed would pass its flow into the rest.
    fn feed_pressure(&self, boundary: usize, end: f64) -> f64 {
        let (mesh, Passages { squares, narrowest, .. }) = (&self.mesh, Passages::of(self));
        let own = Lump::of(mesh, self.sides().filter(|&(other, _)| other == boundary), end);
        let (area, temperature) =
            (mesh.boundary_faces(boundary).map(|face| face.area).sum::<f64>(), own.temperature());
        let width = narrowest.min(mesh.longest());
        let section = if mesh.dims() == 3 || mesh.is_axisymmetric() {
            FRAC_PI_4 * width * width
        } else {
            width
        };
        let resistance = area.recip() + 0.5 * squares.min(LONGEST) / section.max(0.1 * area);
        let behind = self.balanced_gas(end).map_or(0.0, |gas| gas.density);
        let least = behind.max(own.supply / (CHOKED * area * temperature.sqrt()));
        let density = (0..20).fold(least, |density: f64, _| {
            let rate = self.stress_rate(
                Primitive { density, velocity: [0.0; 3], temperature },
                mesh.centre(0),
            );
            let gain = 1.0 + VISCOUS * rate * width / (2.0 * temperature).sqrt();
            (density
                * least.max(behind + own.supply * resistance / (gain * arrival_speed(temperature))))
            .sqrt()
        });
        density * temperature
    }

    /// Gives the meters of one of `count` species their first scales, for a run that lasts until `end`.
    pub fn estimate_meters(&mut self, count: usize, end: f64) {
        let meters = self.sides().filter(|(_, side)| side.meter().is_some());
        let (outlets, feeds): (Vec<_>, Vec<_>) =
            meters.map(|(boundary, side)| (boundary, side.is_free_outlet())).partition(|own| own.1);
        let share = |problem: &Self, takes: &dyn Fn(usize) -> bool| {
            let [own, all] = [problem, &problem.with_all_pooled()].map(|own| {
                Lump::of(&own.mesh, own.sides().filter(|&(boundary, _)| takes(boundary)), end)
                    .supply
            });
            if all > 0.0 { own / all } else { (count as f64).recip() }
        };
        for &(boundary, _) in &outlets {
            self.set_meter(boundary, share(self, &|other| !outlets.contains(&(other, true))), 1.0);
        }
        for (boundary, _) in feeds {
            let pressure = self.with_all_pooled().feed_pressure(boundary, end);
            self.set_meter(boundary, pressure * share(self, &|other| other == boundary), pressure);
        }
    }
}
