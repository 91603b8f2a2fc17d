//! One face of a boundary at one time, and the molecules that cross it.

use std::sync::Arc;

use super::kernel::Kernel;
use crate::mesh::Face;
use crate::simd::Buffer;
use crate::simd::loops::{max, sums, update};
use crate::velocity::{Images, Maxwellian, Primitive, VelocityGrid};

pub struct Surface<'a> {
    pub grid: &'a VelocityGrid,
    /// Its normal points out of the gas.
    pub face: &'a Face,
    pub time: f64,
    /// What the numerical flux of a high-order scheme adds to the values on the face.
    pub offset: Option<&'a [f64]>,
    /// Below one beside a cell of many free paths: the rate at which the gas there diffuses or flows to the
    /// face, over that at which its molecules fly to it.
    pub grip: f64,
    /// Whether the gas is a small change of one at rest, so that its direction says nothing.
    pub is_still: bool,
}

/// Memory that a condition may use as it likes.
#[derive(Clone)]
pub struct Scratch {
    pub maxwellian: Maxwellian,
    pub values: [Buffer; 2],
    /// Those that were last used, newest first.
    pub(super) kernels: Vec<Arc<Kernel>>,
    pub(super) images: Images,
}

impl Scratch {
    pub fn new(grid: &VelocityGrid) -> Self {
        Self {
            maxwellian: Maxwellian::new(grid),
            values: [(); 2].map(|()| Buffer::zeros(grid.size())),
            kernels: Vec::new(),
            images: Images::default(),
        }
    }
}

impl<'a> Surface<'a> {
    pub fn new(grid: &'a VelocityGrid, face: &'a Face, time: f64) -> Self {
        Self { grid, face, time, offset: None, grip: 1.0, is_still: false }
    }

    /// For each plane of the grid, its first node, the two velocity components in the plane, and the
    /// outward speed as a function of those.
    fn planes(
        &self,
    ) -> impl Iterator<Item = (usize, [&[f64]; 2], impl Fn(f64, f64) -> f64 + Copy)> {
        let size = self.grid.plane_size();
        (0..self.grid.size() / size).map(move |plane| {
            let [constant, first, second] = self.grid.speed_along(self.face.normal, plane);
            (plane * size, self.grid.in_plane(plane), move |a, b| constant + first * a + second * b)
        })
    }

    /// The mass that `f` carries out through a unit area in unit time, and the mass that it carries in.
    pub fn mass_fluxes(&self, f: &[f64]) -> [f64; 2] {
        self.planes().take(self.grid.plane_count()).fold(
            [0.0; 2],
            |total, (start, [first, second], speed)| {
                let [leaving, entering] = sums([first, second, &f[start..]], move |[a, b, f]| {
                    [max(speed(a, b), 0.0) * f, max(-speed(a, b), 0.0) * f]
                });
                [total[0] + leaving * self.grid.weight(), total[1] + entering * self.grid.weight()]
            },
        )
    }

    /// At the nodes that enter, `f = kept f + added source`.
    pub fn mix_entering(&self, f: &mut [f64], kept: f64, added: f64, source: &[f64]) {
        for (start, [first, second], speed) in self.planes() {
            let inputs = [first, second, &source[start..]];
            update(&mut f[start..][..first.len()], inputs, move |f, [a, b, source]| {
                if speed(a, b) < 0.0 { kept * f + added * source } else { f }
            });
        }
    }

    /// Lets in the molecules of a Maxwellian.
    pub fn emit(&self, gas: Primitive, scratch: &mut Scratch, f: &mut [f64]) {
        scratch.maxwellian.sample(self.grid, gas);
        scratch.maxwellian.fill(self.grid, &mut scratch.values[0]);
        self.mix_entering(f, 0.0, 1.0, &scratch.values[0]);
    }
}
