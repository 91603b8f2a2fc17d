//! The gas on one boundary face.

use super::stencils::{Link, Stencils};
use super::weak::WeakWall;
use crate::boundary::{Boundary, Scratch, Surface};
use crate::simd::Buffer;
use crate::velocity::{Conserved, Maxwellian, VelocityGrid};

/// The magnitudes of the weights that give a boundary face its value sum to 2 on an even mesh, and
/// to this where each cell is 1.5 times as wide as the last.
const FAR: f64 = 2.2;

/// Whether the extrapolation along the boundary `link` exceeds that.
pub fn is_far(stencils: &Stencils, link: &Link) -> bool {
    stencils.value(link.cell, link.way, 1.0).map(|(_, weight)| weight.abs()).sum::<f64>() > FAR
}

pub struct Edge {
    pub boundary: usize,
    pub condition: Boundary,
    /// Whether the extrapolation to it [is far](is_far). The molecules that enter then show the
    /// condition the cell's own values: one that reads them would feed a downwind error back.
    pub is_far: bool,
    pub values: Buffer,
    /// The flux at each node besides that of the values, while the condition is [weak](WeakWall).
    surplus: Buffer,
    is_weak: bool,
    /// What leaves the gas through a unit area in unit time.
    pub flux: Conserved,
    /// See [`Outflow`](crate::transport::Outflow).
    pub arriving: f64,
}

/// One thread's memory for the boundaries.
#[derive(Clone)]
pub struct EdgeScratch {
    pub condition: Scratch,
    pub maxwellian: Maxwellian,
}

impl EdgeScratch {
    pub fn new(grid: &VelocityGrid) -> Self {
        Self { condition: Scratch::new(grid), maxwellian: Maxwellian::new(grid) }
    }
}

impl Edge {
    pub fn new(boundary: usize, condition: Boundary, is_far: bool, sizes: [usize; 2]) -> Self {
        let [values, surplus] = sizes.map(Buffer::zeros);
        Self {
            boundary,
            condition,
            is_far,
            values,
            surplus,
            is_weak: false,
            flux: Conserved::default(),
            arriving: 0.0,
        }
    }

    pub fn surplus(&self) -> Option<&[f64]> {
        self.is_weak.then_some(&self.surplus)
    }

    /// Turns the values from inside into those on the face, with a condition that `enter` applies.
    pub fn close(
        &mut self,
        surface: &Surface,
        weak: Option<WeakWall>,
        EdgeScratch { condition: scratch, maxwellian }: &mut EdgeScratch,
        enter: impl FnOnce(&Boundary, &mut Scratch, &mut [f64]),
    ) {
        let Self { condition, values, surplus, .. } = self;
        self.is_weak = weak.is_some();
        self.flux = match weak {
            Some(weak) => weak.close(surface, maxwellian, [values, surplus], |values| {
                enter(condition, scratch, values)
            }),
            None => {
                enter(condition, scratch, values);
                condition.flux(surface.grid, surface.face, values)
            }
        };
    }
}
