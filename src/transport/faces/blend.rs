//! The inner loops: sums of distributions with weights, and the fluxes that they give.

use smallvec::SmallVec;

use crate::simd::loops::{max, min};
use crate::simd::{Fused, vectorized_fused};
use crate::velocity::VelocityGrid;

/// Nodes are taken this many at a time, which keeps their sums in registers.
const CHUNK: usize = 16;

/// A distribution with its weight.
type Term<'a> = (f64, &'a [f64]);

/// One for each face of a cell. Only a cell with hanging nodes on several sides takes them from the heap.
pub type ByFace<T> = SmallVec<[T; 10]>;

/// A sum of distributions with weights. Without hanging nodes a stencil has at most 31 cells, which
/// are a prism, its neighbours and theirs.
#[derive(Default)]
pub struct Blend<'a>(SmallVec<[Term<'a>; 32]>);

#[inline(always)]
fn sum_at<const W: usize>(terms: &[Term], fused: Fused, start: usize) -> [f64; W] {
    let mut sum = [0.0; W];
    for &(weight, f) in terms {
        let f = &f[start..start + W];
        for lane in 0..W {
            sum[lane] = fused.mul_add(weight, f[lane], sum[lane]);
        }
    }
    sum
}

impl<'a> Blend<'a> {
    pub fn extend(&mut self, terms: impl Iterator<Item = Term<'a>>) {
        self.0.extend(terms);
    }

    pub fn fill(&self, out: &mut [f64]) {
        let terms = &self.0[..];
        vectorized_fused(
            #[inline(always)]
            |fused| {
                let (chunks, rest) = out.as_chunks_mut::<CHUNK>();
                for (chunk, out) in chunks.iter_mut().enumerate() {
                    *out = sum_at(terms, fused, chunk * CHUNK);
                }
                for (node, out) in rest.iter_mut().enumerate() {
                    [*out] = sum_at(terms, fused, chunks.len() * CHUNK + node);
                }
            },
        );
    }
}

/// The flux through one face of a cell.
#[derive(Default)]
pub struct Flux<'a> {
    /// The outward normal, times the area over the volume of the cell.
    pub normal: [f64; 3],
    /// The values on the face of the molecules that leave, and of those that enter.
    pub sides: [Blend<'a>; 2],
    /// Unless it is upwind: theta, and beta over the length of that normal.
    pub hybrid: Option<[f64; 2]>,
}

/// A flux on one plane of f.
struct PlaneFlux<'a> {
    /// The speed along the scaled normal: a constant, and the factors of the two velocities in the plane.
    speed: [f64; 3],
    sides: [&'a [Term<'a>]; 2],
    hybrid: Option<[f64; 2]>,
}

impl PlaneFlux<'_> {
    /// A side that none of these nodes comes from is not computed.
    #[inline(always)]
    fn subtract<const W: usize>(
        &self,
        fused: Fused,
        ([a, b], [lowest, highest]): ([&[f64]; 2], [f64; 2]),
        start: usize,
        out: &mut [f64; W],
    ) {
        let [constant, first, second] = self.speed;
        let (a, b, mut speeds) = (&a[..W], &b[..W], [0.0; W]);
        for lane in 0..W {
            speeds[lane] = fused.mul_add(first, a[lane], fused.mul_add(second, b[lane], constant));
        }
        if let Some([theta, beta]) = self.hybrid {
            let left: [f64; W] = sum_at(self.sides[0], fused, start);
            let right: [f64; W] = sum_at(self.sides[1], fused, start);
            for lane in 0..W {
                let half = -0.5 * speeds[lane];
                let central = half * fused.mul_add(beta, speeds[lane], 1.0);
                let jump = fused.mul_add(theta * half.abs(), right[lane] - left[lane], out[lane]);
                out[lane] = fused.mul_add(central, left[lane] + right[lane], jump);
            }
            return;
        }
        if highest > 0.0 {
            let f: [f64; W] = sum_at(self.sides[0], fused, start);
            for lane in 0..W {
                out[lane] = fused.mul_add(-max(speeds[lane], 0.0), f[lane], out[lane]);
            }
        }
        if lowest < 0.0 {
            let f: [f64; W] = sum_at(self.sides[1], fused, start);
            for lane in 0..W {
                out[lane] = fused.mul_add(-min(speeds[lane], 0.0), f[lane], out[lane]);
            }
        }
    }
}

/// For each plane of f and each chunk of it, the middle and the half range of the two velocities in it.
pub struct Chunks(Vec<Vec<[[f64; 2]; 2]>>);

impl Chunks {
    pub fn new(grid: &VelocityGrid) -> Self {
        let range = |values: &[f64]| {
            let (lowest, highest) =
                values.iter().fold((f64::MAX, f64::MIN), |(a, b), &v| (a.min(v), b.max(v)));
            [0.5 * (lowest + highest), 0.5 * (highest - lowest)]
        };
        let of_plane = |plane: usize| {
            let [first, second] =
                grid.in_plane(plane).map(|values| values.chunks_exact(CHUNK).map(range));
            first.zip(second).map(|(first, second)| [first, second]).collect()
        };
        Self(
            (0..if grid.has_like_planes() { 1 } else { grid.plane_count() })
                .map(of_plane)
                .collect(),
        )
    }

    /// On one plane, `out = -(the sum of the fluxes)`.
    pub fn divergence(&self, grid: &VelocityGrid, plane: usize, fluxes: &[Flux], out: &mut [f64]) {
        let ([a, b], first) = (grid.in_plane(plane), plane * out.len());
        let ranges = &self.0[if grid.has_like_planes() { 0 } else { plane % self.0.len() }];
        let mut on_plane = ByFace::new();
        on_plane.extend(fluxes.iter().map(
            |Flux { normal, sides: [leaving, entering], hybrid }| PlaneFlux {
                speed: grid.speed_along(*normal, plane),
                sides: [&leaving.0, &entering.0],
                hybrid: *hybrid,
            },
        ));
        let fluxes = &on_plane[..];
        vectorized_fused(
            #[inline(always)]
            |fused| {
                let (chunks, rest) = out.as_chunks_mut::<CHUNK>();
                for (chunk, (out, [along_a, along_b])) in chunks.iter_mut().zip(ranges).enumerate()
                {
                    let (node, mut sum) = (chunk * CHUNK, [0.0; CHUNK]);
                    for flux in fluxes {
                        let [constant, first_factor, second_factor] = flux.speed;
                        let middle =
                            constant + first_factor * along_a[0] + second_factor * along_b[0];
                        let range =
                            first_factor.abs() * along_a[1] + second_factor.abs() * along_b[1];
                        let nodes = ([&a[node..], &b[node..]], [middle - range, middle + range]);
                        flux.subtract(fused, nodes, first + node, &mut sum);
                    }
                    *out = sum;
                }
                for (node, out) in (ranges.len() * CHUNK..).zip(rest.as_chunks_mut::<1>().0) {
                    *out = [0.0];
                    for flux in fluxes {
                        flux.subtract(
                            fused,
                            ([&a[node..], &b[node..]], [-1.0, 1.0]),
                            first + node,
                            out,
                        );
                    }
                }
            },
        );
    }
}
