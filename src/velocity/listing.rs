//! The tables of a velocity set that is no tensor product.

use super::chart::Chart;
use super::design::Design;
use crate::simd::Buffer;

/// Planes that are all alike.
#[derive(Debug)]
pub(super) struct Stack {
    /// The one that numbers them.
    pub axis: usize,
    /// The velocity of each along it, and its weights over those of the first.
    pub planes: Vec<(f64, f64)>,
}

#[derive(Debug)]
pub(super) struct Listing {
    pub chart: Chart,
    pub stack: Option<Stack>,
    /// The node of each of the chart's numbers, and the reverse.
    pub places: Vec<u32>,
    pub numbers: Vec<u32>,
    /// Of all the nodes, by axis.
    pub velocities: [Buffer; 3],
    pub shares: Buffer,
    /// For each of its own axes, the node whose velocity along it is turned round, if the set has them all.
    pub images: [Option<Vec<u32>>; 3],
    /// Those that are furthest out, in many directions.
    pub outermost: Vec<[f64; 3]>,
    /// The design that it was first given, and the points and the half-widths of the box then.
    pub origin: (Design, Vec<usize>, Vec<f64>),
}

impl Listing {
    /// See [`Exponent`](super::exponent::Exponent).
    pub fn pattern_size(&self) -> usize {
        self.shares.len() / self.stack.as_ref().map_or(1, |stack| stack.planes.len())
    }

    pub fn velocity(&self, node: usize) -> [f64; 3] {
        self.velocities.each_ref().map(|values| values[node])
    }

    pub fn mirror(&self, reversed: [bool; 3], f: &[f64], out: &mut [f64]) {
        let turned = self.images.iter().zip(reversed).filter(|(_, is_reversed)| *is_reversed);
        let turned = turned.map(|(images, _)| images.as_ref().expect("the set is symmetric"));
        let count = self.shares.len();
        for (f, out) in f.chunks_exact(count).zip(out.chunks_exact_mut(count)) {
            for (node, out) in out.iter_mut().enumerate() {
                *out = f[turned.clone().fold(node, |node, images| images[node] as usize)];
            }
        }
    }
}
