//! One face of a boundary, and the molecules that cross it.

use crate::simd::Buffer;
use crate::simd::loops::{max, sums, update};
use crate::velocity::{Maxwellian, VelocityGrid};

pub struct Face<'a> {
    pub grid: &'a VelocityGrid,
    pub centre: [f64; 2],
    /// Of unit length, pointing out of the gas.
    pub normal: [f64; 3],
    /// What the numerical flux of a high-order scheme adds to the values on the face.
    pub offset: Option<&'a [f64]>,
}

/// Memory that a condition may use as it likes.
#[derive(Clone)]
pub struct Scratch {
    pub maxwellian: Maxwellian,
    pub values: Buffer,
}

impl Scratch {
    pub fn new(grid: &VelocityGrid) -> Self {
        Self { maxwellian: Maxwellian::new(grid), values: Buffer::zeros(grid.size()) }
    }
}

impl Face<'_> {
    /// For each plane of the grid, its first node, and the outward speed as a function of the two
    /// velocity components in the plane.
    fn planes(&self) -> impl Iterator<Item = (usize, impl Fn(f64, f64) -> f64 + Copy)> {
        let (axes, size) = (self.grid.plane_axes(), self.grid.plane_size());
        let [across, first, second] = axes.map(|axis| self.normal[axis]);
        let nodes = self.grid.nodes(axes[0]).iter().enumerate();
        nodes
            .map(move |(plane, &c)| (plane * size, move |a, b| across * c + first * a + second * b))
    }

    /// The mass that `f` carries out through a unit area in unit time, and the mass that it carries in.
    pub fn mass_fluxes(&self, f: &[f64]) -> [f64; 2] {
        let [first, second] = self.grid.in_plane();
        self.planes().fold([0.0; 2], |total, (start, speed)| {
            let [leaving, entering] = sums([first, second, &f[start..]], move |[a, b, f]| {
                [max(speed(a, b), 0.0) * f, max(-speed(a, b), 0.0) * f]
            });
            [total[0] + leaving * self.grid.weight(), total[1] + entering * self.grid.weight()]
        })
    }

    /// At the nodes that enter, `f = rule(f, source)`.
    pub fn set_entering(
        &self,
        f: &mut [f64],
        source: &[f64],
        rule: impl Fn(f64, f64) -> f64 + Copy,
    ) {
        let [first, second] = self.grid.in_plane();
        for (start, speed) in self.planes() {
            let inputs = [first, second, &source[start..]];
            update(&mut f[start..][..first.len()], inputs, move |f, [a, b, source]| {
                if speed(a, b) < 0.0 { rule(f, source) } else { f }
            });
        }
    }

    /// Lets in the molecules of the Maxwellian in `scratch`.
    pub fn emit(&self, scratch: &mut Scratch, f: &mut [f64]) {
        scratch.maxwellian.fill(self.grid, &mut scratch.values);
        self.set_entering(f, &scratch.values, |_, source| source);
    }

    /// Sends back the molecules that leave, as a mirror does. The face must be normal to an axis.
    pub fn reflect(&self, scratch: &mut Scratch, f: &mut [f64]) {
        let axis = self.normal.iter().position(|&part| part != 0.0).expect("a normal is not zero");
        self.grid.mirror(axis, f, &mut scratch.values);
        self.set_entering(f, &scratch.values, |_, image| image);
    }
}
