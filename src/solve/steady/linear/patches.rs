//! The mesh in patches and clusters, cut with no regard to the ranks.

use std::ops::Range;

use crate::mesh::{Across, Mesh, Point};

/// The most cells of a mesh that is factorised whole, by its dimension.
const DIRECT: [usize; 3] = [usize::MAX, 20_000, 600];
/// The most cells of a patch otherwise.
const PATCH: usize = 1024;
/// The most clusters, by dimension: their system is factorised whole.
const CLUSTERS: [usize; 3] = [0, 4096, 512];
/// A cluster may have at least this many cells.
const CLUSTER: usize = 8;

/// Cells are known by their *positions*, of which each patch and each cluster is a run.
pub struct Patches {
    /// The number of the cell at each position.
    pub cells: Vec<usize>,
    pub patches: Vec<Range<usize>>,
    /// None where the system is factorised whole.
    pub clusters: Vec<Range<usize>>,
}

impl Patches {
    pub fn are_needed(mesh: &Mesh) -> bool {
        mesh.cell_count() > DIRECT[mesh.dims() - 1]
    }

    /// About how many clusters a mesh that needs patches gets.
    pub fn cluster_count(mesh: &Mesh) -> usize {
        (mesh.cell_count() / CLUSTER).min(CLUSTERS[mesh.dims() - 1])
    }

    pub fn new(mesh: &Mesh) -> Self {
        let count = mesh.cell_count();
        let mut found =
            Self { cells: (0..count).collect(), patches: Vec::new(), clusters: Vec::new() };
        if !Self::are_needed(mesh) {
            found.patches.push(0..count);
            return found;
        }
        let cluster = count.div_ceil(CLUSTERS[mesh.dims() - 1]).max(CLUSTER);
        found.patches = found.bisect(mesh, 0..count, PATCH.max(cluster));
        for patch in found.patches.clone() {
            let clusters = found.bisect(mesh, patch, cluster);
            found.clusters.extend(clusters);
        }
        found
    }

    /// Halves `run` until no part has more than `most` cells. Each cut is across the axis along
    /// which the part has most cells: on a graded mesh that need not be its longest.
    fn bisect(&mut self, mesh: &Mesh, run: Range<usize>, most: usize) -> Vec<Range<usize>> {
        if run.len() <= most {
            return vec![run];
        }
        let cells = &mut self.cells[run.clone()];
        let (mut bounds, mut steps) = ([[f64::MAX, f64::MIN]; 3], Point::default());
        for &cell in cells.iter().step_by(cells.len().div_ceil(256)) {
            let centre = mesh.centre(cell);
            bounds = [0, 1, 2]
                .map(|axis| [bounds[axis][0].min(centre[axis]), bounds[axis][1].max(centre[axis])]);
            for face in mesh.faces(cell).filter(|face| matches!(face.across, Across::Cell(_))) {
                (0..3).for_each(|axis| {
                    steps[axis] += face.area * face.normal[axis].abs() / mesh.volume(cell)
                });
            }
        }
        let length = |axis: usize| (bounds[axis][1] - bounds[axis][0]) * steps[axis];
        let axis = (0..3).max_by(|&a, &b| length(a).total_cmp(&length(b))).unwrap_or(0);
        let along = |cell: &usize| mesh.centre(*cell)[axis];
        cells.sort_by(|a, b| along(a).total_cmp(&along(b)));
        let middle = run.start + run.len() / 2;
        [self.bisect(mesh, run.start..middle, most), self.bisect(mesh, middle..run.end, most)]
            .concat()
    }

    /// The patches of a rank. The root always has one.
    pub fn of_rank(&self, rank: usize, ranks: usize) -> &[Range<usize>] {
        let first = |rank: usize| (rank * self.patches.len()).div_ceil(ranks);
        &self.patches[first(rank)..first(rank + 1)]
    }

    pub fn cluster_at(&self, position: usize) -> usize {
        self.clusters.partition_point(|cluster| cluster.end <= position)
    }
}
