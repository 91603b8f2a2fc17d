//! The solution, as the advice sees it.

use crate::case::Case;
use crate::discrete::MacroscopicState;
use crate::equation::Problem;
use crate::mesh::{Face, Point};
use crate::parallel::{ExactSums, World};
use crate::solve::Scheme;
use crate::velocity::Primitive;

pub struct Solution<'a> {
    pub world: World,
    pub case: &'a Case,
    pub macroscopic: &'a MacroscopicState,
    /// Once the run has started.
    pub scheme: Option<&'a dyn Scheme>,
}

impl Solution<'_> {
    pub(super) fn problem(&self) -> &Problem {
        self.case.problem()
    }

    /// Integrals over the domain, of terms that get a cell's index, centre and gas. Collective.
    pub(super) fn integrals<const K: usize>(
        &self,
        terms: impl Fn(usize, Point, Primitive) -> [f64; K],
    ) -> [f64; K] {
        let cells = self.macroscopic.gases(self.problem()).enumerate();
        let rows = cells
            .map(|(index, (point, size, gas))| terms(index, point, gas).map(|term| size * term));
        ExactSums::of(self.world, rows).map(|sum| sum * self.macroscopic.unit_volume)
    }

    /// Means over the mass of the gas. Collective.
    pub(super) fn means<const K: usize>(
        &self,
        terms: impl Fn(Point, Primitive) -> [f64; K],
    ) -> [f64; K] {
        let [mass] = self.integrals(|_, _, gas| [gas.density]);
        let sums = self.integrals(|_, point, gas| terms(point, gas).map(|term| gas.density * term));
        sums.map(|sum| sum / mass.max(f64::MIN_POSITIVE))
    }

    /// Means over a boundary, of terms that get the index of a face's cell, the face and that cell's gas. A face
    /// for which they are `None` is left out. Collective.
    pub(super) fn boundary_means<const K: usize>(
        &self,
        boundary: usize,
        terms: impl Fn(usize, Face, Primitive) -> Option<[f64; K]>,
    ) -> [f64; K] {
        let (Problem { mesh, grid, .. }, macroscopic) = (self.problem(), self.macroscopic);
        let faces = (0..mesh.boundary_len(boundary)).filter_map(|place| {
            let index = macroscopic.block.index(mesh.boundary_cell(boundary, place).0)?;
            let face = mesh.boundary_face(boundary, place);
            let gas = macroscopic.cells[index].moments.value.gas(grid.freedoms());
            Some((terms(index, face, gas)?.map(|term| term * face.area), [face.area]))
        });
        let (terms, areas): (Vec<_>, Vec<_>) = faces.unzip();
        let [area] = ExactSums::of(self.world, areas.into_iter());
        ExactSums::of(self.world, terms.into_iter()).map(|sum| sum / area.max(f64::MIN_POSITIVE))
    }

    /// The greatest pressure less the least. Collective.
    pub(super) fn pressure_range(&self) -> f64 {
        let gases = || self.macroscopic.gases(self.problem());
        let extreme = |sign: f64| {
            let pressures = gases().map(|(.., gas)| sign * gas.density * gas.temperature);
            self.world.max(pressures.fold(f64::MIN, f64::max))
        };
        extreme(1.0) + extreme(-1.0)
    }

    /// The extent of the domain along the normal of the first face of a boundary.
    pub(super) fn depth(&self, boundary: usize) -> f64 {
        let mesh = &self.problem().mesh;
        (0..mesh.dims())
            .map(|axis| mesh.boundary_face(boundary, 0).normal[axis].abs() * mesh.length(axis))
            .sum()
    }

    /// For how much of `time` a wave of this speed stays in the domain.
    pub(super) fn residence(&self, time: f64, speed: f64) -> f64 {
        let open = self.problem().sides().filter(|(_, side)| side.is_opening());
        open.fold(time, |time, (boundary, _)| time.min(self.depth(boundary) / speed))
    }
}
