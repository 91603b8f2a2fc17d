//! Free transport `v.grad f` of a distribution held at cell centres, in one or two dimensions.

use std::ops::Range;

use rayon::prelude::*;

use super::edge::Edge;
use super::{Boundaries, Mesh, Reconstruction, Stencil};
use crate::boundary::{Beyond, Scratch};
use crate::parallel::PerThread;
use crate::parallel::{Block, Decomposition, Halo, Phase, Reach, Sites, Stopwatch, World};
use crate::simd::loops::update;
use crate::simd::{Buffer, prefetch_ahead};
use crate::velocity::{Conserved, Fluxes, MomentSums, VelocityGrid};

struct Geometry {
    mesh: Mesh,
    grid: VelocityGrid,
    /// For each axis.
    reconstructions: [Reconstruction; 2],
    block: Block,
    /// Nothing moves along a periodic axis of one cell.
    axes: Vec<usize>,
    /// For each cell, whether it can be done before the ghosts arrive.
    inner: Vec<bool>,
    /// Cells are visited in strips of this many along y.
    strip: usize,
    /// Where the edges of each side start, if the side is within reach.
    first_edge: [[Option<usize>; 2]; 2],
}

pub struct Transport {
    geometry: Geometry,
    halo: Halo,
    ghosts: Buffer,
    edges: Vec<Edge>,
    scratch: PerThread<Scratch>,
}

/// The best reconstruction, up to the one chosen, that at one side does not read beyond the other.
/// An edge knows only its own ghosts, and could not otherwise balance the flux through its face.
fn within(chosen: Reconstruction, cells: usize) -> Reconstruction {
    [chosen, Reconstruction::Minmod]
        .into_iter()
        .find(|reconstruction| reconstruction.ghost_width() <= cells)
        .unwrap_or(Reconstruction::Upwind)
}

/// Within a narrow strip, the neighbours along x are still in cache from the rows before. It has
/// to be wide enough to keep the threads busy, and there must not be so many that skipping the
/// cells of the others costs time.
fn strip_width(block: &Block, grid: &VelocityGrid) -> usize {
    let for_threads = (8 * rayon::current_num_threads()).div_ceil(block.len[0].max(1));
    (32_768 / grid.size()).max(4).max(for_threads).max(block.len[1].div_ceil(64))
}

impl Transport {
    /// With `needs_neighbours`, the nearest ghosts are whole even where upwinding reads only half.
    pub fn new(
        world: World,
        decomposition: &Decomposition,
        (mesh, grid): (&Mesh, &VelocityGrid),
        boundaries: &Boundaries,
        reconstruction: Reconstruction,
        needs_neighbours: bool,
    ) -> Self {
        let (block, width) = (decomposition.block(world.rank()), reconstruction.ghost_width());
        let periodic = boundaries.each_ref().map(Option::is_none);
        let reconstructions = [0, 1].map(|axis| {
            if periodic[axis] { reconstruction } else { within(reconstruction, mesh.cells[axis]) }
        });
        // A prescribed side reads the whole of one cell more than a block of the stencil's width has.
        let reads_whole = (width == 1 && needs_neighbours)
            || (0..2).any(|axis| {
                let mut sides = boundaries[axis].iter().flatten();
                mesh.cells[axis] / decomposition.ranks()[axis] <= width
                    && sides.any(|side| side.beyond() == Beyond::Prescribed)
            });
        let runs = (!reads_whole).then(|| [0, 1].map(|axis| grid.run_length(axis).max(1)));
        let halo = Halo::new(
            world,
            decomposition,
            Reach { width, periodic, site_size: grid.size(), runs },
        );
        let (mut edges, mut first_edge) = (Vec::new(), [[None; 2]; 2]);
        for (axis, sides) in boundaries.iter().enumerate() {
            let Some(sides) = sides else { continue };
            let distances = [block.start[axis], mesh.cells[axis] - block.range(axis).end];
            for end in (0..2).filter(|&end| distances[end] < width) {
                first_edge[axis][end] = Some(edges.len());
                edges.extend(block.range(1 - axis).map(|line| {
                    Edge::new(
                        (mesh, grid),
                        &sides[end],
                        [axis, end, line],
                        reconstructions[axis],
                        distances[end] == 0,
                    )
                }));
            }
        }
        let axes: Vec<_> = (0..2).filter(|&axis| !periodic[axis] || mesh.cells[axis] > 1).collect();
        let geometry = Geometry {
            mesh: *mesh,
            grid: grid.clone(),
            reconstructions,
            block,
            inner: (0..block.count())
                .map(|index| halo.has_peers() && halo.is_inner(index, &axes))
                .collect(),
            axes,
            strip: strip_width(&block, grid),
            first_edge,
        };
        Self {
            geometry,
            ghosts: halo.ghosts(),
            halo,
            edges,
            scratch: PerThread::new(Scratch::new(grid)),
        }
    }

    /// Calls `work` with parts that together hold each cell once: first the cells that need no
    /// ghosts, while those are on their way, then the rest.
    pub fn sweep(
        &mut self,
        f: &[f64],
        watch: &mut Stopwatch,
        mut work: impl FnMut(&Part, &mut Stopwatch),
    ) {
        let Self { geometry, halo, ghosts, edges, scratch } = self;
        let mut visit = |sites: Sites, edges: &[Edge], inner: bool, watch: &mut Stopwatch| {
            for first in (0..geometry.block.len[1]).step_by(geometry.strip) {
                work(
                    &Part {
                        geometry,
                        sites: &sites,
                        edges,
                        inner,
                        strip: first..first + geometry.strip,
                    },
                    watch,
                );
            }
        };
        if halo.has_peers() {
            halo.pack(f);
            halo.exchange_during(ghosts, || {
                watch.lap(Phase::Exchange);
                visit(halo.sites(f, &[]), &[], true, watch);
            });
            watch.lap(Phase::Exchange);
        }
        let sites = halo.sites(f, ghosts);
        edges
            .par_iter_mut()
            .for_each(|edge| edge.update(&geometry.grid, &sites, &mut scratch.get()));
        watch.lap(Phase::Transport);
        visit(sites, edges, false, watch);
    }

    /// Calls `work` with all the cells and ghosts of the last sweep, which was over `f`.
    pub fn revisit(&self, f: &[f64], work: impl FnOnce(&Part)) {
        let Self { geometry, halo, ghosts, edges, .. } = self;
        let (sites, strip) = (&halo.sites(f, ghosts), 0..geometry.block.len[1]);
        work(&Part { geometry, sites, edges, inner: false, strip });
    }

    /// Visits this rank's boundary faces with their axis, end and line, and what left through a
    /// unit area of each in unit time, in the last sweep.
    pub fn outflows(&self, visit: &mut dyn FnMut([usize; 3], Conserved)) {
        for edge in self.edges.iter().filter(|edge| edge.owned) {
            visit([edge.axis, edge.end, edge.line], edge.outflow);
        }
    }
}

/// Some of a rank's cells, with all that their stencils read.
pub struct Part<'a> {
    geometry: &'a Geometry,
    sites: &'a Sites<'a>,
    edges: &'a [Edge],
    inner: bool,
    /// Counted along y from the start of the block.
    strip: Range<usize>,
}

impl Part<'_> {
    pub fn contains(&self, index: usize) -> bool {
        self.strip.contains(&(index % self.geometry.block.len[1]))
            && self.geometry.inner[index] == self.inner
    }

    fn edge(&self, axis: usize, end: usize, line: usize) -> &Edge {
        let first =
            self.geometry.first_edge[axis][end].expect("a side that a stencil crosses has edges");
        &self.edges[first + line - self.geometry.block.start[1 - axis]]
    }

    fn stencil(&self, axis: usize, cell: [usize; 2]) -> Stencil<'_> {
        let (line, cells) = (cell[1 - axis], self.geometry.mesh.cells[axis]);
        self.geometry.reconstructions[axis].stencil(|offset| {
            let position = cell[axis] as isize + offset;
            self.sites.get(axis, line, position).unwrap_or_else(|| {
                match usize::try_from(position) {
                    Ok(position) => self.edge(axis, 1, line).ghost(position - cells),
                    Err(_) => self.edge(axis, 0, line).ghost((-position - 1) as usize),
                }
            })
        })
    }

    /// The distributions next to the cell `index`, with their axes. A wall or an inflow has none.
    pub fn neighbours(&self, index: usize) -> impl Iterator<Item = (usize, &[f64])> {
        let cell = self.geometry.block.site(index);
        let sides = self.geometry.axes.iter().flat_map(|&axis| [(axis, 0), (axis, 1)]);
        sides.filter_map(move |(axis, end)| {
            let is_prescribed = self.edge_at(cell, axis, end).is_some_and(Edge::is_prescribed);
            (!is_prescribed).then(|| (axis, self.stencil(axis, cell)[2 + 2 * end]))
        })
    }

    /// The edge that is a face of `cell`, if there is one.
    fn edge_at(&self, cell: [usize; 2], axis: usize, end: usize) -> Option<&Edge> {
        let Geometry { mesh, first_edge, .. } = self.geometry;
        let is_outermost = cell[axis] == end * (mesh.cells[axis] - 1);
        (is_outermost && first_edge[axis][end].is_some())
            .then(|| self.edge(axis, end, cell[1 - axis]))
    }

    /// The mass flux through the lower face along x of the cell `index`.
    pub fn mass_flux(&self, index: usize, scratch: &mut [f64]) -> f64 {
        let Geometry { grid, reconstructions, block, .. } = self.geometry;
        let cell = block.site(index);
        if let Some(edge) = self.edge_at(cell, 0, 0) {
            return -edge.outflow.density();
        }
        reconstructions[0].face_values(grid, 0, &self.stencil(0, cell), 0, scratch);
        Fluxes::along(grid, scratch, 0).density()
    }

    /// Computes `-v.grad f` in the cell `index`, one plane at a time into `scratch`, and hands
    /// `take` each plane with the place of its first node.
    ///
    /// Returns its moments, and the share of them that comes through the boundary.
    pub fn rate(
        &self,
        index: usize,
        scratch: &mut [f64],
        mut take: impl FnMut(usize, &[f64]),
    ) -> [Conserved; 2] {
        let Geometry { mesh, grid, reconstructions, block, axes, .. } = self.geometry;
        let cell = block.site(index);
        let (mut stencils, mut edges) = ([None; 2], [[None; 2]; 2]);
        for &axis in axes {
            stencils[axis] = Some(self.stencil(axis, cell));
            edges[axis] = [0, 1].map(|end| self.edge_at(cell, axis, end));
        }
        let edges = edges.as_flattened().iter().flatten();
        let factors = [0, 1].map(|axis| -1.0 / mesh.spacing(axis));
        let mut moments = MomentSums::ZERO;
        for (plane, start) in (0..grid.size()).step_by(scratch.len()).enumerate() {
            if axes.is_empty() {
                scratch.fill(0.0);
            }
            for (axis, stencil) in stencils.iter().enumerate() {
                let Some(stencil) = stencil else { continue };
                let (method, factor) = (reconstructions[axis], factors[axis]);
                if axis == axes[0] {
                    method.add_difference(grid, (axis, stencil), plane, factor, scratch, |_| 0.0);
                } else {
                    method.add_difference(grid, (axis, stencil), plane, factor, scratch, |sum| sum);
                }
                // A share after each axis: a longer burst would wait for memory.
                if let Some(stencil) = stencils[0] {
                    let share = scratch.len() / axes.len();
                    prefetch_ahead(&stencil[6][start + axis * share..][..share]);
                }
            }
            for edge in edges.clone() {
                update(scratch, [&edge.correction[start..]], |rate, [correction]| {
                    rate - correction
                });
            }
            moments.add_plane(grid, plane, scratch);
            take(start, scratch);
        }
        [moments.total(grid), edges.fold(Conserved::default(), |sum, edge| sum + edge.supply())]
    }
}
