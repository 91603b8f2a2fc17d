//! All that the values and the flux on a face are made from, but for the distributions.

use rayon::prelude::*;

use super::hybrid::Dissipation;
use super::limiter;
use super::stencils::{Link, Stencils};
use super::surroundings::{Setting, Surroundings};
use super::weak::WeakWall;
use crate::boundary::Boundary;
use crate::parallel::Halo;
use crate::simd::Buffer;
use crate::transport::divergence::Domain;
use crate::transport::fluid::Fluids;

pub struct Reconstruction {
    pub stencils: Stencils,
    /// For each slope, the share of its gradient that the limiter leaves.
    pub factors: Vec<f64>,
    hybrid: Option<Hybrid>,
    pub setting: Setting,
}

/// What the hybrid flux keeps of the fluid.
struct Hybrid {
    halo: Halo,
    /// In each slot, the surroundings and then the density and the pressure of each species.
    sites: Buffer,
    /// By slope, with their shocks.
    surroundings: Vec<Surroundings>,
    /// By link.
    dissipations: Vec<Dissipation>,
}

impl Reconstruction {
    /// It is hybrid if it is given the halo of its stencils.
    pub fn new(stencils: Stencils, hybrid: Option<&Halo>, domain: Domain) -> Self {
        let static_sides = domain
            .boundaries
            .iter()
            .map(|side| side.as_ref().is_some_and(|side| side.is_static()))
            .collect();
        let setting = Setting {
            static_sides,
            is_axisymmetric: domain.mesh.is_axisymmetric(),
            ..Setting::default()
        };
        let hybrid = hybrid.map(|halo| Hybrid {
            halo: halo.with_site_size(1),
            sites: Buffer::default(),
            surroundings: vec![Surroundings::default(); stencils.slopes.len()],
            dissipations: vec![Dissipation::UPWIND; stencils.all_links().len()],
        });
        Self { factors: vec![1.0; stencils.slopes.len()], stencils, hybrid, setting }
    }

    pub fn is_hybrid(&self) -> bool {
        self.hybrid.is_some()
    }

    /// Those of this rank's cells, if it is hybrid.
    pub fn surroundings(&self) -> &[Surroundings] {
        self.hybrid.as_ref().map_or(&[], |own| &own.surroundings[..self.stencils.volumes.len()])
    }

    /// At the link `k` of the cell `index`.
    pub fn dissipation(&self, index: usize, k: usize) -> Dissipation {
        let place = self.stencils.first_link(index) + k;
        self.hybrid.as_ref().map_or(Dissipation::UPWIND, |own| own.dissipations[place])
    }

    pub fn weak_wall(&self, link: &Link, condition: &Boundary, time: f64) -> Option<WeakWall> {
        WeakWall::new(condition, link, time, self.surroundings().get(link.cell)?)
    }

    /// From the density and the pressure in each slot.
    pub fn limit(&mut self, gases: &[[f64; 2]]) {
        let stencils = &self.stencils;
        let slopes = self.factors.par_iter_mut().zip(&stencils.slopes).with_min_len(256);
        slopes.for_each(|(factor, slope)| {
            *factor = limiter::of_species(stencils, slope, |slot| gases[slot])
        });
    }

    /// Finds the limiters and the weights of the hybrid flux. Collective.
    pub fn follow(&mut self, fluids: Fluids) {
        let Self { stencils, factors, hybrid: Some(hybrid), setting } = self else { return };
        let Hybrid { halo, sites, surroundings, dissipations } = hybrid;
        let (count, stencils) = (fluids.constants.len(), &*stencils);
        let size = Surroundings::SIZE + 2 * count;
        if sites.len() != size * halo.slot_count() {
            (*halo, *sites) = (halo.with_site_size(size), Buffer::zeros(size * halo.slot_count()));
        }
        let (own, ghosts) = sites.split_at_mut(size * fluids.cells.len());
        own.par_chunks_mut(size).enumerate().with_min_len(256).for_each(|(index, site)| {
            let (head, partials) = site.split_at_mut(Surroundings::SIZE);
            head.copy_from_slice(bytemuck::cast_slice(&[Surroundings::new(
                stencils, fluids, index, setting,
            )]));
            partials.copy_from_slice(fluids.partials[index * count..][..count].as_flattened());
        });
        halo.pack(own);
        halo.exchange_during(ghosts, || ());

        let sites = &sites[..];
        let site = |slot: usize| {
            let (head, partials) = sites[slot * size..][..size].split_at(Surroundings::SIZE);
            (&bytemuck::cast_slice::<_, Surroundings>(head)[0], partials.as_chunks().0)
        };
        let slopes = (&mut *factors, &mut *surroundings, &stencils.slopes).into_par_iter();
        slopes.with_min_len(128).for_each(|(factor, surroundings, slope)| {
            *surroundings = *site(slope.centre).0;
            [*factor, surroundings.shock] =
                limiter::of_fluid(stencils, slope, fluids.species, site);
        });
        let links = dissipations.par_iter_mut().zip(stencils.all_links()).with_min_len(256);
        links.for_each(|(dissipation, link)| {
            *dissipation = Dissipation::new(
                stencils,
                link,
                |slope| (surroundings[slope], factors[slope]),
                |source| site(stencils.slot(source)).0.fluid.pressure,
            );
        });
    }
}
