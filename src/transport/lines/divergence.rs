//! The flux divergence in the cells of a box.
//!
//! On a stretched box the formulas work in the index of the cells, as on a uniform one, and the
//! difference of the fluxes is divided by the cell's own width.

use std::borrow::Borrow;
use std::collections::BTreeMap;

use rayon::prelude::*;

use super::edge::Edge;
use super::strip::{Geometry, Row, Source, Strip};
use crate::boundary::Scratch;
use crate::mesh::Cartesian;
use crate::parallel::{Block, Half, Halo, PerThread, Phase, Request, Stopwatch};

use crate::simd::Buffer;
use crate::transport::divergence::{Domain, Outflow, Part, Stage, Transport, Turns};
use crate::transport::reconstruction::Reconstruction;
use crate::velocity::VelocityGrid;

/// Makes a strip of the cells of an f, and lends it.
type Lender<'a> = &'a dyn Fn(&[f64], &mut dyn FnMut(&dyn Part));

pub struct Lines {
    geometry: Geometry,
    halo: Halo,
    ghosts: Buffer,
    edges: Vec<Edge>,
    scratch: PerThread<(Scratch, Buffer)>,
    time: f64,
}

/// The best reconstruction, up to the one chosen, that at one side does not read beyond the other.
/// An edge knows only its own ghosts, and could not otherwise balance the flux through its face.
fn within(chosen: Reconstruction, cells: usize) -> Reconstruction {
    [chosen, Reconstruction::Minmod]
        .into_iter()
        .find(|reconstruction| reconstruction.ghost_width() <= cells)
        .unwrap_or(Reconstruction::Upwind)
}

/// Cells are visited in strips of this many along y. Within a narrow one, the neighbours along x
/// are still in cache from the rows before. It has to be wide enough to keep the threads busy, and
/// there must not be so many that skipping the cells of the others costs time.
fn strip_width(block: &Block, grid: &VelocityGrid) -> usize {
    let for_threads = (8 * rayon::current_num_threads()).div_ceil(block.len[0].max(1));
    (3_200 / (grid.size() * block.len[2].max(1)))
        .max(4)
        .max(for_threads)
        .max(block.len[1].div_ceil(64))
}

impl Lines {
    /// Collective.
    pub fn new(
        domain: Domain,
        mesh: &Cartesian,
        grid: &VelocityGrid,
        chosen: Reconstruction,
        needs_neighbours: bool,
    ) -> Self {
        let block = domain.block();
        // Nothing moves along a periodic axis of one cell.
        let axes = (0..mesh.dims).filter(|&axis| !mesh.periodic[axis] || mesh.cells[axis] > 1);
        let axes: Vec<_> = axes
            .map(|axis| {
                (axis, if mesh.periodic[axis] { chosen } else { within(chosen, mesh.cells[axis]) })
            })
            .collect();
        let (mut edges, mut known) = (Vec::new(), BTreeMap::new());
        let (mut rows, mut requests, mut waiting) = (Vec::new(), Vec::new(), Vec::new());
        for (cell, &(axis, reconstruction)) in
            block.numbers().flat_map(|cell| axes.iter().map(move |axis| (cell, axis)))
        {
            let (reach, position) = (reconstruction.ghost_width() as isize, mesh.site(cell)[axis]);
            let sources = std::array::from_fn(|k| {
                let steps = (k as isize - 3).clamp(-reach, reach);
                let end = usize::from(steps > 0);
                let Some(number) = mesh.neighbour(cell, axis, steps) else {
                    let inside = [position, mesh.cells[axis] - 1 - position][end] as isize;
                    let nearest = mesh
                        .neighbour(cell, axis, steps.signum() * inside)
                        .expect("the cell is inside");
                    let place = (nearest, 2 * axis + end);
                    let edge = *known.entry(place).or_insert_with(|| {
                        let owned = block.index(nearest).is_some();
                        edges.push(Edge::new(mesh, grid, domain, place, reconstruction, owned));
                        edges.len() - 1
                    });
                    return Source::Ghost(edge as u32, (steps.abs() - inside - 1) as u8);
                };
                let is_outermost = steps.abs() == reach
                    && position == [block.start[axis], block.range(axis).end - 1][end];
                let half = Half { run: grid.run_length(axis), first: 1 - end };
                let half = (is_outermost && (reach > 1 || !needs_neighbours)).then_some(half);
                Source::Slot(block.index(number).unwrap_or_else(|| {
                    requests.push(Request { number, half });
                    waiting.push((rows.len(), k));
                    0
                }) as u32)
            });
            rows.push(Row { sources, width: mesh.width(axis, position) });
        }
        requests.extend(edges.iter().flat_map(|edge| edge.reads(mesh)).map(Request::whole));
        let (halo, slots) = Halo::new(domain.world, domain.decomposition, grid.size(), &requests);
        let (of_rows, of_edges) = slots.split_at(waiting.len());
        waiting
            .into_iter()
            .zip(of_rows)
            .for_each(|((row, k), &slot)| rows[row].sources[k] = Source::Slot(slot as u32));
        edges.iter_mut().zip(of_edges.as_chunks().0).for_each(|(edge, slots)| edge.inside = *slots);

        let strip = strip_width(&block, grid);
        let turn = |index: usize| {
            let mut sources =
                rows[index * axes.len()..][..axes.len()].iter().flat_map(|row: &Row| row.sources);
            let is_inner = sources.all(
                |source| matches!(source, Source::Slot(slot) if (slot as usize) < block.count()),
            );
            (((block.site(index)[1] - block.start[1]) / strip) as u8, halo.has_peers() && is_inner)
        };
        let (turns, strips) =
            ((0..block.count()).map(turn).collect(), block.len[1].div_ceil(strip) as u8);
        let geometry = Geometry { grid: grid.clone(), axes, rows, turns, strips };
        Self {
            geometry,
            ghosts: halo.ghosts(),
            halo,
            edges,
            scratch: PerThread::new((Scratch::new(grid), Buffer::zeros(grid.size()))),
            time: 0.0,
        }
    }

    /// Calls `work` with each strip, and the number of its turn. The cells that need no ghosts go first,
    /// while those are on their way.
    fn visit<F: Borrow<[f64]>>(
        &mut self,
        mut f: F,
        time: f64,
        watch: &mut Stopwatch,
        mut work: impl FnMut(&mut F, Lender, u16, &mut Stopwatch),
    ) {
        self.time = time;
        let Self { geometry, halo, ghosts, edges, scratch, .. } = self;
        if halo.has_peers() {
            halo.pack(f.borrow());
        }
        let (geometry, halo) = (&*geometry, &*halo);
        let mut strips =
            |f: &mut F, (ghosts, edges): (&[f64], &[Edge]), is_inner, watch: &mut Stopwatch| {
                for turn in (0..geometry.strips).map(|strip| (strip, is_inner)) {
                    let part = |f: &[f64], take: &mut dyn FnMut(&dyn Part)| {
                        take(&Strip { geometry, sites: halo.sites(f, ghosts), edges, turn })
                    };
                    work(f, &part, geometry.number(turn), watch);
                }
            };
        if halo.has_peers() {
            halo.exchange_during(ghosts, || {
                watch.lap(Phase::Exchange);
                strips(&mut f, (&[], &[]), true, watch);
            });
            watch.lap(Phase::Exchange);
        }
        let sites = halo.sites(f.borrow(), ghosts);
        edges
            .par_iter_mut()
            .for_each(|edge| edge.update(&geometry.grid, sites, time, &mut scratch.get()));
        watch.lap(Phase::Transport);
        strips(&mut f, (ghosts, edges), false, watch);
    }
}

impl Transport for Lines {
    fn divergence(
        &mut self,
        f: &[f64],
        time: f64,
        watch: &mut Stopwatch,
        work: &mut dyn FnMut(&dyn Part, &mut Stopwatch),
    ) {
        self.visit(f, time, watch, |f, strip, _, watch| strip(f, &mut |part| work(part, watch)));
    }

    fn turns(&self) -> Option<Vec<Turns>> {
        let geometry = &self.geometry;
        let own = geometry.turns.iter().map(|&turn| geometry.number(turn));
        let mut turns: Vec<_> = own.map(|own| Turns { own, last_read: own }).collect();
        let mut read = |slot: usize, turn: u16| {
            turns
                .get_mut(slot)
                .into_iter()
                .for_each(|cell| cell.last_read = cell.last_read.max(turn))
        };
        for (number, row) in geometry.rows.iter().enumerate() {
            for source in row.sources {
                if let Source::Slot(slot) = source {
                    read(
                        slot as usize,
                        geometry.number(geometry.turns[number / geometry.axes.len()]),
                    );
                }
            }
        }
        self.edges
            .iter()
            .flat_map(|edge| edge.inside)
            .for_each(|slot| read(slot, geometry.number((0, false))));
        Some(turns)
    }

    fn divergence_in_place(
        &mut self,
        f: &mut [f64],
        time: f64,
        watch: &mut Stopwatch,
        work: &mut dyn FnMut(Stage, &mut Stopwatch),
    ) {
        self.visit(f, time, watch, |f, strip, turn, watch| {
            strip(f, &mut |part| work(Stage::Work(part, f), watch));
            work(Stage::Done(turn, f), watch);
        });
    }

    fn revisit(&self, f: &[f64], work: &mut dyn FnMut(&dyn Part)) {
        let Self { geometry, halo, ghosts, edges, .. } = self;
        work(&Strip { geometry, sites: halo.sites(f, ghosts), edges, turn: (0, false) });
    }

    fn replace(&mut self, boundary: usize, condition: &crate::boundary::Boundary) {
        self.edges.iter_mut().for_each(|edge| edge.replace(boundary, condition));
    }

    fn reevaluate(&mut self, boundary: usize, f: &[f64]) {
        let Self { geometry, halo, ghosts, edges, scratch, time } = self;
        let own = edges.par_iter_mut().filter(|edge| edge.lies_on(boundary));
        own.for_each(|edge| {
            edge.update(&geometry.grid, halo.sites(f, ghosts), *time, &mut scratch.get())
        });
    }

    fn outflows(&self, visit: &mut dyn FnMut(Outflow)) {
        self.edges.iter().filter_map(|edge| edge.outflow(self.time)).for_each(visit);
    }
}
