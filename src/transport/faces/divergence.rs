//! The flux divergence in the cells of a mesh of faces.
//!
//! No gradient is stored: a face's value is a weighted sum of the cells around it, and both cells
//! of a face compute it alike.

use rayon::prelude::*;

use super::axial::Axial;
use super::blend::{Blend, ByFace, Chunks, Flux};
use super::edge::{Edge, EdgeScratch, is_far};
use super::hybrid::TIGHTENING;
use super::reconstruction::Reconstruction;
use super::stencils::{Beyond, Stencils};
use super::surroundings::Surroundings;
use super::uncollided::{Source, Uncollided};
use super::weak;
use crate::boundary::{self, Boundary};
use crate::mesh::Across;
use crate::parallel::{Block, Halo, PerThread, Phase, Sites, Stopwatch};
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::transport::Spatial;
use crate::transport::divergence::{Domain, Outflow, Part, Transport};
use crate::transport::fluid::Fluids;
use crate::velocity::{Conserved, MomentSums, TurningMatrix, VelocityGrid};

/// What all the threads of an evaluation read, but for the distributions.
struct Geometry {
    grid: VelocityGrid,
    chunks: Chunks,
    reconstruction: Reconstruction,
    axial: Option<Axial>,
    uncollided: Option<Uncollided>,
    images: Buffer,
    /// For each cell, whether it is done while the ghosts are on their way.
    is_early: Vec<bool>,
}

pub struct Faces {
    geometry: Geometry,
    block: Block,
    spatial: Spatial,
    halo: Halo,
    ghosts: Buffer,
    /// The density and the pressure in each slot.
    gases: Vec<[f64; 2]>,
    edges: Vec<Edge>,
    scratch: PerThread<EdgeScratch>,
    time: f64,
}

impl Faces {
    /// For a solver that takes no explicit step.
    pub fn implicit(mut self) -> Self {
        self.geometry.reconstruction.setting.tightening = TIGHTENING;
        self
    }

    /// For a steady state: see [`Uncollided::trace`]. Collective.
    pub fn trace(
        &mut self,
        domain: Domain,
        sources: &[Source],
        frequency: impl Fn(usize, f64) -> f64,
    ) {
        let Geometry { grid, reconstruction, uncollided, .. } = &mut self.geometry;
        *uncollided = Some(Uncollided::trace(
            domain,
            grid,
            (&reconstruction.stencils, &mut self.halo),
            sources,
            frequency,
        ));
    }

    /// Without gradients it is of first order. Collective.
    pub fn new(domain: Domain, grid: &VelocityGrid, spatial: Spatial) -> Self {
        let ((stencils, halo), is_hybrid) = (
            Stencils::new(domain, spatial, grid.mirrors(), grid.size()),
            spatial == Spatial::Hybrid,
        );
        let edge = |&(index, k): &(usize, usize)| {
            let Across::Boundary(boundary) = stencils.links(index)[k].face.across else {
                unreachable!("it is a boundary face")
            };
            let is_far = is_far(&stencils, &stencils.links(index)[k]);
            let sizes = [grid.size(), usize::from(is_hybrid) * grid.size()];
            Edge::new(boundary, domain.condition(boundary).clone(), is_far, sizes)
        };
        Self {
            edges: stencils.boundary_faces.iter().map(edge).collect(),
            geometry: Geometry {
                grid: grid.clone(),
                chunks: Chunks::new(grid),
                uncollided: None,
                axial: Axial::new(domain.mesh, domain.block(), grid),
                images: Buffer::zeros(stencils.images.len() * grid.size()),
                is_early: (0..stencils.volumes.len())
                    .map(|index| halo.has_peers() && stencils.is_inner(index))
                    .collect(),
                reconstruction: Reconstruction::new(stencils, is_hybrid.then_some(&halo), domain),
            },
            block: domain.block(),
            spatial,
            ghosts: halo.ghosts(),
            gases: vec![[0.0; 2]; halo.slot_count()],
            halo,
            scratch: PerThread::new(EdgeScratch::new(grid)),
            time: 0.0,
        }
    }

    /// The molecules that are traced, from this rank's first cell on.
    pub fn uncollided(&self) -> Option<&[f64]> {
        self.geometry.uncollided.as_ref().map(|traced| &traced.cells[..])
    }

    /// The share of its gradient that each of this rank's cells kept in the last evaluation.
    pub fn limiters(&self) -> &[f64] {
        &self.geometry.reconstruction.factors[..self.block.count()]
    }

    /// What the hybrid flux read in each of those cells. Any other has none.
    pub fn surroundings(&self) -> &[Surroundings] {
        self.geometry.reconstruction.surroundings()
    }

    /// Whether the last evaluation took every face of the cell `index` upwind, from another cell, and nothing else.
    pub fn is_upwind(&self, index: usize) -> bool {
        let Geometry { reconstruction, axial, .. } = &self.geometry;
        let mut links = reconstruction.stencils.links(index).iter().enumerate();
        axial.is_none()
            && links.all(|(k, link)| {
                matches!(link.beyond, Beyond::Cell(..))
                    && reconstruction.dissipation(index, k).is_upwind()
            })
    }

    /// An evaluation of first order over a small `change` of `f`, which the boundaries answer in proportion, or
    /// with `lags` as [`answer`](crate::boundary::Boundary) says. Collective.
    pub fn divergence_of_change(
        &mut self,
        [f, change]: [&[f64]; 2],
        lags: bool,
        watch: &mut Stopwatch,
        work: &mut dyn FnMut(&dyn Part),
    ) {
        let Self { geometry, halo, ghosts, edges, scratch, time, .. } = self;
        halo.pack(change);
        let geometry = &*geometry;
        let cells = |sites, edges, turn| Cells { geometry, sites, edges, turn, is_change: true };
        halo.exchange_during(ghosts, || {
            watch.lap(Phase::Exchange);
            work(&cells(halo.sites(change, &[]), &[], Some(true)));
            watch.lap(Phase::Transport);
        });
        watch.lap(Phase::Exchange);
        let (sites, Geometry { grid, reconstruction, .. }) = (halo.sites(change, ghosts), geometry);
        let faces = edges.par_iter_mut().zip(&reconstruction.stencils.boundary_faces);
        faces.for_each_init(
            || Buffer::zeros(grid.size()),
            |answered, (edge, &(index, k))| {
                let (base, link) = (
                    &f[index * grid.size()..][..grid.size()],
                    &reconstruction.stencils.links(index)[k],
                );
                let surface =
                    weak::surface(grid, link, *time, reconstruction.surroundings().get(index));
                let weak = reconstruction.weak_wall(link, &edge.condition, *time);
                edge.values.copy_from_slice(sites.get(index));
                edge.close(&surface, weak, &mut scratch.get(), |condition, scratch, change| {
                    answered.copy_from_slice(base);
                    condition.enter(&surface, scratch, answered);
                    condition.answer(&surface, scratch, [base, answered], lags, change);
                });
            },
        );
        work(&cells(sites, edges, Some(false)));
    }
}

fn measure(grid: &VelocityGrid, distributions: &[f64], gases: &mut [[f64; 2]]) {
    distributions.par_chunks(grid.size()).zip(gases).for_each(|(f, out)| {
        let gas = Conserved::of(grid, f).gas(grid.freedoms());
        *out = [gas.density, gas.density * gas.temperature];
    });
}

impl Geometry {
    fn mirror(&mut self, sites: Sites) {
        let images =
            self.images.par_chunks_mut(self.grid.size()).zip(&self.reconstruction.stencils.images);
        images.for_each(|(image, &(slot, reversed))| {
            self.grid.mirror(reversed, sites.get(slot), image)
        });
    }

    /// Adds to `blend` these sources with their weights, less what is `traced` of them.
    fn gather<'a>(
        &'a self,
        sites: Sites<'a>,
        traced: Option<&'a Uncollided>,
        terms: impl Iterator<Item = (usize, f64)>,
        blend: &mut Blend<'a>,
    ) {
        let (size, slots) = (self.grid.size(), self.reconstruction.stencils.cells.len());
        let get = |source: usize| match source.checked_sub(slots) {
            None => sites.get(source),
            Some(image) => &self.images[image * size..][..size],
        };
        let Some(Uncollided { cells, strength, .. }) = traced else {
            return blend.extend(terms.map(|(source, weight)| (weight, get(source))));
        };
        blend.extend(terms.flat_map(|(source, weight)| {
            [(weight, get(source)), (-weight * strength, &cells[source * size..][..size])]
        }));
    }

    /// Finds the values on the face `k` of the cell `index`, which is a boundary's.
    fn update_edge(
        &self,
        edge: &mut Edge,
        sites: Sites,
        time: f64,
        (index, k): (usize, usize),
        scratch: &mut EdgeScratch,
    ) {
        let Reconstruction { stencils, factors, .. } = &self.reconstruction;
        let (link, mut blend, is_far) = (&stencils.links(index)[k], Blend::default(), edge.is_far);
        self.gather(
            sites,
            self.uncollided.as_ref(),
            stencils.value(index, link.way, factors[index]),
            &mut blend,
        );
        if let (Some(traced), Beyond::Boundary(place)) = (&self.uncollided, &link.beyond) {
            blend.extend([(traced.strength, &traced.edges[*place][..])].into_iter());
        }
        blend.fill(&mut edge.values);
        let surface =
            weak::surface(&self.grid, link, time, self.reconstruction.surroundings().get(index));
        let weak = self.reconstruction.weak_wall(link, &edge.condition, time);
        edge.close(&surface, weak, scratch, |condition, scratch, values| {
            if is_far {
                surface.mix_entering(values, 1.0 - surface.grip, surface.grip, sites.get(index));
            }
            condition.enter(&surface, scratch, values);
        });
        if edge.condition.beyond() == boundary::Beyond::Prescribed {
            [edge.arriving, _] = surface.mass_fluxes(&edge.values);
        }
    }
}

impl Transport for Faces {
    fn reads_fluid(&self) -> bool {
        self.geometry.reconstruction.is_hybrid()
    }

    fn follow(&mut self, fluids: Fluids) {
        self.geometry.reconstruction.follow(fluids);
    }

    fn divergence(
        &mut self,
        f: &[f64],
        time: f64,
        watch: &mut Stopwatch,
        work: &mut dyn FnMut(&dyn Part, &mut Stopwatch),
    ) {
        self.time = time;
        let Self { geometry, spatial, halo, ghosts, gases, edges, scratch, .. } = self;
        let (own, limits) = (self.block.count(), *spatial == Spatial::Linear);
        halo.pack(f);
        halo.exchange_during(ghosts, || {
            watch.lap(Phase::Exchange);
            measure(&geometry.grid, if limits { f } else { &[] }, &mut gases[..own]);
            if limits && halo.has_peers() {
                geometry.reconstruction.limit(gases);
            }
            watch.lap(Phase::Transport);
            if halo.has_peers() {
                work(
                    &Cells {
                        geometry,
                        sites: halo.sites(f, &[]),
                        edges: &[],
                        turn: Some(true),
                        is_change: false,
                    },
                    watch,
                );
            }
        });
        watch.lap(Phase::Exchange);
        let sites = halo.sites(f, ghosts);
        if limits {
            measure(&geometry.grid, ghosts, &mut gases[own..]);
            geometry.reconstruction.limit(gases);
        }
        geometry.mirror(sites);
        let faces = edges.par_iter_mut().zip(&geometry.reconstruction.stencils.boundary_faces);
        faces.for_each(|(edge, &face)| {
            geometry.update_edge(edge, sites, time, face, &mut scratch.get())
        });
        watch.lap(Phase::Transport);
        work(&Cells { geometry, sites, edges, turn: Some(false), is_change: false }, watch);
    }

    fn revisit(&self, f: &[f64], work: &mut dyn FnMut(&dyn Part)) {
        work(&Cells {
            geometry: &self.geometry,
            sites: self.halo.sites(f, &self.ghosts),
            edges: &self.edges,
            turn: None,
            is_change: false,
        });
    }

    fn replace(&mut self, boundary: usize, condition: &Boundary) {
        let edges = self.edges.iter_mut().filter(|edge| edge.boundary == boundary);
        edges.for_each(|edge| edge.condition = condition.clone());
        self.geometry.uncollided.iter_mut().for_each(|traced| traced.follow(boundary, condition));
    }

    fn reevaluate(&mut self, boundary: usize, f: &[f64]) {
        let Self { geometry, halo, ghosts, edges, scratch, time, .. } = self;
        let faces = edges.par_iter_mut().zip(&geometry.reconstruction.stencils.boundary_faces);
        faces.filter(|(edge, _)| edge.boundary == boundary).for_each(|(edge, &face)| {
            geometry.update_edge(edge, halo.sites(f, ghosts), *time, face, &mut scratch.get())
        });
    }

    fn outflows(&self, visit: &mut dyn FnMut(Outflow)) {
        let stencils = &self.geometry.reconstruction.stencils;
        for (edge, &(index, k)) in self.edges.iter().zip(&stencils.boundary_faces) {
            let face = stencils.links(index)[k].face;
            let load = edge.condition.load(&face, self.time, edge.flux);
            visit(Outflow {
                boundary: edge.boundary,
                cell: (self.block.number(index), k),
                face,
                load,
                arriving: edge.arriving,
            });
        }
    }
}

struct Cells<'a> {
    geometry: &'a Geometry,
    sites: Sites<'a>,
    edges: &'a [Edge],
    /// Whether these are the early cells or the others, unless they are all.
    turn: Option<bool>,
    /// Whether the sites hold a small change of f, which has no slopes and moves no pressure.
    is_change: bool,
}

impl<'a> Cells<'a> {
    fn traced(&self) -> Option<&'a Uncollided> {
        self.geometry.uncollided.as_ref().filter(|_| !self.is_change)
    }

    /// Through the face `k` of the cell `index`, times `scale`.
    fn find_flux(&self, index: usize, k: usize, scale: f64, flux: &mut Flux<'a>) {
        let reconstruction @ Reconstruction { stencils, factors, .. } =
            &self.geometry.reconstruction;
        let (link, kept) = (&stencils.links(index)[k], f64::from(!self.is_change));
        flux.normal = link.face.normal.map(|part| scale * part);
        match link.beyond {
            Beyond::Cell(other, _) => {
                let own = reconstruction.dissipation(index, k);
                flux.hybrid = (!own.is_upwind()).then(|| [own.upwinding, kept * own.shift / scale]);
                let factors = [index, other].map(|slope| kept * factors[slope]);
                stencils.sides(link, factors, own.kappa, |side, terms| {
                    let terms = terms.iter().copied();
                    self.geometry.gather(self.sites, self.traced(), terms, &mut flux.sides[side])
                });
            }
            Beyond::Boundary(edge) => {
                for side in &mut flux.sides {
                    side.extend([(1.0, &self.edges[edge].values[..])].into_iter());
                    side.extend(
                        self.traced()
                            .map(|traced| (-traced.strength, &traced.edges[edge][..]))
                            .into_iter(),
                    );
                }
            }
        }
    }

    /// What the momentum of swirl in the cell `index` needs besides the `fluxes` and the redistribution, for the
    /// angular momentum to be conserved.
    fn swirl_defect(
        &self,
        axial: &Axial,
        index: usize,
        fluxes: &[Flux],
        matrix: &TurningMatrix,
        scratch: &mut [f64],
    ) -> f64 {
        let Geometry { grid, chunks, reconstruction: Reconstruction { stencils, .. }, .. } =
            self.geometry;
        let f = self.sites.get(index);
        let mut defect = -Axial::swirl_of(grid, scratch, |plane, out| {
            out.fill(0.0);
            axial.redistribution.add(matrix, &f[plane * out.len()..], out);
        });
        for (link, flux) in stencils.links(index).iter().zip(fluxes) {
            let carried = match link.beyond {
                Beyond::Boundary(edge) => {
                    -self.edges[edge].flux.0[3] * link.face.area / stencils.volumes[index]
                }
                Beyond::Cell(..) => Axial::swirl_of(grid, scratch, |plane, out| {
                    chunks.divergence(grid, plane, std::slice::from_ref(flux), out)
                }),
            };
            defect += (axial.lever(link) - 1.0) * carried;
        }
        defect
    }
}

impl Part for Cells<'_> {
    fn contains(&self, index: usize) -> bool {
        self.turn.is_none_or(|turn| self.geometry.is_early[index] == turn)
    }

    fn rate(
        &self,
        index: usize,
        scratch: &mut [f64],
        take: &mut dyn FnMut(usize, &[f64]),
    ) -> [Conserved; 2] {
        let Geometry {
            grid,
            chunks,
            axial,
            reconstruction: reconstruction @ Reconstruction { stencils, factors, .. },
            ..
        } = self.geometry;
        let (links, mut supply) = (stencils.links(index), Conserved::default());
        let (mut fluxes, mut surpluses) = (ByFace::new(), ByFace::new());
        (0..links.len()).for_each(|_| fluxes.push(Flux::default()));
        for (k, (link, flux)) in links.iter().zip(&mut fluxes).enumerate() {
            let scale = link.face.area / stencils.volumes[index];
            self.find_flux(index, k, scale, flux);
            if let Beyond::Boundary(edge) = link.beyond {
                let mut flux = self.edges[edge].flux;
                axial.iter().for_each(|axial| flux.0[3] *= axial.lever(link));
                supply += flux * -scale;
                surpluses.extend(self.edges[edge].surplus().map(|surplus| (scale, surplus)));
            }
        }
        let turning = axial.as_ref().map(|axial| {
            let matrix =
                axial.matrix(index, factors[index], reconstruction.surroundings().get(index));
            let defect = axial
                .has_swirl()
                .then(|| self.swirl_defect(axial, index, &fluxes, &matrix, scratch));
            (axial, matrix, defect.unwrap_or(0.0))
        });
        let mut moments = MomentSums::ZERO;
        for (plane, start) in (0..grid.size()).step_by(scratch.len()).enumerate() {
            chunks.divergence(grid, plane, &fluxes, scratch);
            for &(scale, surplus) in &surpluses {
                update(scratch, [&surplus[start..]], move |rate, [surplus]| rate - scale * surplus);
            }
            if let Some((axial, matrix, defect)) = &turning {
                axial.redistribution.add(matrix, &self.sites.get(index)[start..], scratch);
                axial.add_swirl(*defect, start, scratch);
            }
            if let Some(&Uncollided { ref cells, ref losses, strength, .. }) = self.traced() {
                let first = index * grid.size() + start;
                // The rays have turned already.
                update(scratch, [&losses[first..]], move |rate, [loss]| -(rate / strength + loss));
                turning.iter().for_each(|(axial, matrix, _)| {
                    axial.redistribution.add(matrix, &cells[first..], scratch)
                });
                update(scratch, [], move |rate, []| -strength * rate);
            }
            moments.add_plane(grid, plane, scratch);
            take(start, scratch);
        }
        [moments.total(grid), supply]
    }

    fn neighbours(&self, index: usize, visit: &mut dyn FnMut([f64; 3], &[f64])) {
        let stencils = &self.geometry.reconstruction.stencils;
        for link in stencils.links(index) {
            let Beyond::Cell(slope, _) = link.beyond else { continue };
            // The weight of a finite-volume Laplacian.
            let nearness = (link.face.area / (stencils.volumes[index] * link.distance())).sqrt();
            visit(
                link.face.normal.map(|part| nearness * part),
                self.sites.get(stencils.slopes[slope].centre),
            );
        }
    }

    fn mass_flux(&self, index: usize, scratch: &mut [f64]) -> f64 {
        let (Geometry { grid, chunks, .. }, mut flux) = (self.geometry, Flux::default());
        self.find_flux(index, 0, 1.0, &mut flux);
        for (plane, out) in scratch.chunks_exact_mut(grid.plane_size()).enumerate() {
            chunks.divergence(grid, plane, std::slice::from_ref(&flux), out);
        }
        Conserved::of(grid, scratch).density()
    }
}
