//! How much memory a run needs.

use crate::parallel::Decomposition;
use crate::scheme::{Cell, Method, Problem, Report};

/// The program, MPI and HDF5.
pub(super) const BASE: f64 = 40e6;

/// In bytes.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    /// Of the rank that needs most.
    pub per_rank: f64,
    pub total: f64,
}

impl Memory {
    pub fn estimate(problem: &Problem, ranks: usize, threads: usize) -> Self {
        let (mesh, grid) = (&problem.mesh, &problem.grid);
        let site = 8.0 * grid.size() as f64;
        let layout = Decomposition::new(mesh.cells, ranks).ranks();
        let len = [0, 1].map(|axis| mesh.cells[axis].div_ceil(layout[axis]) as f64);
        let extra_level = f64::from(problem.is_multistep());
        let per_cell = match problem.method {
            // Two levels, f at the centres while it is written, and each cell's Maxwellian.
            Method::MicroMacro => {
                (3.0 + extra_level) * site
                    + 8.0 * grid.points().iter().sum::<usize>() as f64
                    + 700.0
            }
            Method::Penalized => (2.0 + extra_level) * site,
            Method::Direct => 4.0 * site,
        };
        // The ledger, and as much again for the fields of a snapshot.
        let per_cell = per_cell + 2.5 * (size_of::<Cell>() + size_of::<Report>()) as f64;
        let width = problem.reconstruction.ghost_width() as f64;
        let ghosts = (0..mesh.dims).map(|axis| {
            let layers = if layout[axis] > 1 {
                2.0 * width
            } else if problem.is_periodic(axis) {
                0.0
            } else {
                width + 2.0
            };
            2.0 * layers * len[1 - axis] * site
        });
        let (tables, scratch) = problem.model.memory(grid);
        let fixed = BASE
            + tables as f64
            + threads as f64 * (scratch as f64 + 6.0 * site)
            + ghosts.sum::<f64>();
        Self {
            per_rank: fixed + len[0] * len[1] * per_cell,
            total: ranks as f64 * fixed + mesh.cell_count() as f64 * per_cell,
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
