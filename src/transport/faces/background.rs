//! The gas about which transport is linearised.

use super::surroundings::Surroundings;
use crate::mesh::Mesh;
use crate::velocity::grad::Square;
use crate::velocity::{Basis, Conserved, Factors, VelocityGrid};

/// The moment of the momentum along z.
pub const SWIRL: usize = 3;

/// The gas in one cell, about which transport is linearised.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Background {
    pub moments: Conserved,
    /// The share of the gradient that the limiter leaves.
    pub limiter: f64,
    /// The inverse of the mean free path.
    pub opacity: f64,
}

impl Background {
    pub const SIZE: usize = size_of::<Self>() / 8;

    /// The free paths that a `cell` spans.
    pub fn paths(&self, mesh: &Mesh, cell: usize) -> f64 {
        self.opacity * mesh.section(cell).powf(1.0 / mesh.dims() as f64)
    }

    /// From zero in a `cell` that is thinner than a free path, to one where it spans many.
    pub fn denseness(&self, mesh: &Mesh, cell: usize) -> f64 {
        1.0 - 1.0 / (1.0 + self.paths(mesh, cell).powi(2))
    }

    /// The share of the gradient that counts at a face `width / 2` away. A cell of many free paths
    /// needs it all, or its numerical diffusion would exceed the gas's. In a thinner one f is far
    /// from `M * polynomial`, and a gradient makes the correction overshoot.
    pub fn slope(&self, width: f64) -> f64 {
        self.limiter * (1.0 - (self.opacity * width).powi(-2)).max(0.0)
    }
}

/// How the boundaries are linearised.
#[derive(Clone, Copy, Default)]
pub struct Linearisation {
    pub time: f64,
    /// Whether the gas outside an opening stays as it is.
    pub lags: bool,
    /// Whether to leave the gradients out, so that a row reads only its neighbours.
    pub is_compact: bool,
}

/// What is known of the slots.
#[derive(Clone, Copy)]
pub struct Slots<'a> {
    pub backgrounds: &'a [Background],
    /// Empty unless the flux is hybrid.
    pub surroundings: &'a [Surroundings],
    pub sources: &'a [Source],
}

/// A cell or its mirror image, as a stencil reads it.
pub struct Source {
    pub cell: usize,
    pub shape: Factors,
    pub basis: Basis,
    /// Of an image: its split moments, for each of the cell's own.
    pub reflection: Option<Square>,
}

impl Source {
    pub fn new(grid: &VelocityGrid, cell: usize, moments: Conserved) -> Self {
        let mut shape = Factors::new(grid);
        shape.set(grid, moments, true);
        Self { cell, basis: Basis::of(grid, &shape), shape, reflection: None }
    }
}
