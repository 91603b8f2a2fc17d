//! Between a listed set and a tensor product, on which transforms and derivatives can work.
//!
//! Values come back by Lagrange's polynomials, and go there by the transpose of that. So the lattice gets the moments
//! of the set up to the fifth degree, even of an f that it does not resolve.

use super::grid::VelocityGrid;
use super::line::{Stencil, WIDEST};
use crate::simd::loops::update;
use crate::simd::{Buffer, vectorized};

/// The columns of a window, which fill a register.
const COLUMNS: usize = 8;

/// The weights of a node's neighbours in a slab, which are a product.
struct Window {
    first: usize,
    rows: [f64; WIDEST],
    columns: [f64; COLUMNS],
}

/// The first node of a stencil, and its weights from there on.
fn packed<const N: usize>(stencil: Stencil) -> (usize, [f64; N]) {
    let (first, mut weights) = (stencil.iter().map(|&(node, _)| node).min().unwrap_or(0), [0.0; N]);
    stencil.into_iter().for_each(|(node, weight)| weights[node - first] += weight);
    (first, weights)
}

pub struct Lattice {
    pub grid: VelocityGrid,
    /// For each plane of the set, along the axis that numbers them.
    planes: Vec<Stencil>,
    /// For the nodes of each plane, or of one if they are alike.
    windows: Vec<Vec<Window>>,
    /// Of a row of a slab.
    width: usize,
    /// Of the lattice: how far apart its slabs are, and how many a block of it has.
    slabs: [usize; 2],
    /// The shares of the set's nodes, and the inverses of the lattice's.
    shares: [Buffer; 2],
    /// The set's weight over the lattice's.
    scale: f64,
}

impl Lattice {
    /// Both have one layout.
    pub fn new(set: &VelocityGrid, grid: VelocityGrid) -> Self {
        let [outer, first, second] = set.plane_axes();
        let lines = [outer, first, second].map(|axis| grid.straight_line(axis));
        let width = lines[2].nodes.len();
        let window = |(&a, &b): (&f64, &f64)| {
            let ((row, rows), (column, columns)) =
                (packed(lines[1].stencil(WIDEST, a)), packed(lines[2].stencil(WIDEST, b)));
            Window { first: row * width + column, rows, columns }
        };
        let windows = |plane: usize| {
            set.in_plane(plane)[0].iter().zip(set.in_plane(plane)[1]).map(window).collect()
        };
        Self {
            planes: (0..set.plane_count())
                .map(|plane| lines[0].stencil(WIDEST, set.across(plane)))
                .collect(),
            windows: (0..if set.has_like_planes() { 1 } else { set.plane_count() })
                .map(windows)
                .collect(),
            width,
            slabs: [grid.stride(outer), lines[0].nodes.len()],
            shares: [set.shares().collect(), grid.shares().map(f64::recip).collect()],
            scale: set.weight() / grid.weight(),
            grid,
        }
    }

    /// Memory for one slab, and for what a window reaches beyond it.
    pub fn slab(&self) -> Buffer {
        Buffer::zeros(self.grid.node_count() / self.slabs[1] + WIDEST * self.width + COLUMNS)
    }

    /// Sets `out` on the lattice to one content of the set.
    pub fn scatter(&self, values: &[f64], slab: &mut [f64], out: &mut [f64]) {
        let ([stride, count], planes) =
            (self.slabs, self.planes.iter().zip(self.windows.iter().cycle()));
        out.fill(0.0);
        for ((plane, windows), values) in planes.zip(values.chunks(self.windows[0].len())) {
            slab.fill(0.0);
            vectorized(
                #[inline(always)]
                || {
                    for (Window { first, rows, columns }, value) in windows.iter().zip(values) {
                        for (row, share) in rows.iter().enumerate() {
                            let (line, part) =
                                (&mut slab[first + row * self.width..][..COLUMNS], share * value);
                            let sums: [f64; COLUMNS] =
                                std::array::from_fn(|k| line[k] + part * columns[k]);
                            line.copy_from_slice(&sums);
                        }
                    }
                },
            );
            for (index, share) in plane.iter().map(|&(index, share)| (index, self.scale * share)) {
                if stride > 1 {
                    update(&mut out[index * stride..][..stride], [slab], move |out, [f]| {
                        out + share * f
                    });
                } else {
                    out[index..]
                        .iter_mut()
                        .step_by(count)
                        .zip(&*slab)
                        .for_each(|(out, f)| *out += share * f);
                }
            }
        }
    }

    /// Sets `out` to a function at the set's nodes, from its `values` at the lattice's. Neither has weights in it.
    pub fn interpolate(&self, values: &[f64], slab: &mut [f64], out: &mut [f64]) {
        let ([stride, count], planes) =
            (self.slabs, self.planes.iter().zip(self.windows.iter().cycle()));
        for ((plane, windows), out) in planes.zip(out.chunks_mut(self.windows[0].len())) {
            slab.fill(0.0);
            for &(index, share) in plane {
                if stride > 1 {
                    update(&mut slab[..stride], [&values[index * stride..]], move |slab, [f]| {
                        slab + share * f
                    });
                } else {
                    slab.iter_mut()
                        .zip(values[index..].iter().step_by(count))
                        .for_each(|(slab, f)| *slab += share * f);
                }
            }
            vectorized(
                #[inline(always)]
                || {
                    for (Window { first, rows, columns }, out) in windows.iter().zip(out) {
                        let mut sums = [0.0; COLUMNS];
                        for (row, share) in rows.iter().enumerate() {
                            let line = &slab[first + row * self.width..][..COLUMNS];
                            (0..COLUMNS).for_each(|k| sums[k] += share * line[k]);
                        }
                        let l: [f64; COLUMNS] = std::array::from_fn(|k| sums[k] * columns[k]);
                        *out = ((l[0] + l[4]) + (l[2] + l[6])) + ((l[1] + l[5]) + (l[3] + l[7]));
                    }
                },
            );
        }
    }

    /// The same for one content of a distribution. It overwrites `values`.
    pub fn gather(&self, values: &mut [f64], slab: &mut [f64], out: &mut [f64]) {
        update(values, [&self.shares[1]], |value, [inverse]| value * inverse);
        self.interpolate(values, slab, out);
        update(out, [&self.shares[0]], |out, [share]| out * share);
    }
}
