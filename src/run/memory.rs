//! How much memory a run needs.

use crate::discrete::{Cell, Report};
use crate::equation::Problem;
use crate::parallel::Decomposition;
use crate::solve::Solver;

/// The program, MPI and HDF5.
pub(super) const BASE: f64 = 40e6;

/// By dimension, about the share of a factorisation that lies in the first cuts, which the root keeps however many
/// ranks there are.
const TOP_CUTS: [f64; 3] = [0.0, 0.25, 0.6];

/// A cell of a Gmsh mesh.
const MESH_CELL: f64 = 240.0;

/// In bytes.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    /// Of the rank that needs most.
    pub per_rank: f64,
    pub total: f64,
    /// The share of that which a solve on the moments takes.
    pub moments: Option<f64>,
}

impl Memory {
    pub fn estimate(solver: &Solver, ranks: usize, threads: usize) -> Self {
        let (problem @ Problem { mesh, spatial, .. }, species) =
            (&*solver.problem, solver.problem.each().count() as f64);
        let (site, shape, dims) = (
            8.0 * problem.each().map(|own| own.grid.size()).sum::<usize>() as f64,
            mesh.shape(),
            mesh.dims(),
        );
        let layout = Decomposition::new(shape, ranks).ranks();
        let len = [0, 1, 2].map(|axis| shape[axis].div_ceil(layout[axis]) as f64);
        let (cells, reach): (f64, _) = (len.iter().product(), spatial.reach() as f64);
        // The macroscopic state, as much again for the fields of a snapshot, and the stencils.
        let stencils = if spatial.along_lines().is_some() { 64 * dims } else { 500 * dims } as f64;
        let per_cell = solver.cell_memory()
            + (2.0 * species - 1.0) * 2.5 * (size_of::<Cell>() + size_of::<Report>()) as f64
            + species * stencils;
        let (ghosts, whole_mesh) = if mesh.as_box().is_some() {
            let layers = |axis: usize| match layout[axis] {
                2.. => 2.0 * reach,
                _ if mesh.is_periodic(axis) => 0.0,
                _ => reach + 2.0,
            };
            ((0..dims).map(|axis| 2.0 * layers(axis) * cells / len[axis]).sum(), 0.0)
        } else {
            // A rank's share is about as long as it is wide. Every rank also holds the cells on the boundaries.
            let surface = 2.0 * dims as f64 * cells.powf(1.0 - 1.0 / dims as f64);
            (
                surface * if ranks > 1 { 3.0 * reach } else { 2.0 },
                MESH_CELL
                    * (cells
                        + (0..problem.boundaries.len())
                            .map(|it| mesh.boundary_len(it))
                            .sum::<usize>() as f64),
            )
        };
        let precision = solver.widest_precision();
        let own =
            problem.each().filter_map(|own| Some(own.model.as_ref()?.memory(&own.grid, precision)));
        let pairs = problem
            .mixture
            .iter()
            .filter(|_| problem.is_spectral())
            .flat_map(|mixture| mixture.pair_memories());
        let (tables, scratch) = own.chain(pairs).fold((0_u64, 0_u64), |sum, more| {
            (sum.0.saturating_add(more.0), sum.1.saturating_add(more.1))
        });
        // Each thread's operator has the transforms of its whole crew.
        let scratch = scratch as f64 * (0.75 + 0.25 * solver.on_ranks(ranks).crew(threads) as f64);
        let fixed = BASE
            + tables as f64
            + threads as f64 * (scratch + 8.0 * site)
            + ghosts * site
            + whole_mesh;
        let moments = solver.moment_demand().map(|demand| demand.memory());
        let [factors, shared] = moments.unwrap_or_default();
        // Threads eliminate several fronts at once, and each keeps what it has freed.
        let factors = factors * (1.0 + 0.15 * (threads as f64).log2());
        let on_root = factors * (TOP_CUTS[dims - 1] + (1.0 - TOP_CUTS[dims - 1]) / ranks as f64);
        Self {
            per_rank: fixed + cells * per_cell + on_root + shared / ranks as f64,
            total: ranks as f64 * fixed + mesh.cell_count() as f64 * per_cell + factors + shared,
            moments: moments.map(|_| factors + shared),
        }
    }
}

pub fn describe_bytes(bytes: f64) -> String {
    let (unit, size) = [("TB", 1e12), ("GB", 1e9)]
        .into_iter()
        .find(|(_, size)| bytes >= *size)
        .unwrap_or(("MB", 1e6));
    format!("{:.1} {unit}", bytes / size)
}
