//! Carrying a distribution from one velocity set to another.

use super::grid::VelocityGrid;
use super::interpolation::Interpolation;
use super::maxwellian::Maxwellian;
use super::moments::Conserved;
use super::resampling::Resampling;

enum Map {
    Tensor(Resampling),
    Scattered(Interpolation),
}

pub struct Transfer<'a> {
    from: &'a VelocityGrid,
    to: &'a VelocityGrid,
    map: Map,
    /// Whether the second set only adds nodes to the first.
    is_extension: bool,
}

impl<'a> Transfer<'a> {
    /// Both sets have the same layout and rotation.
    pub fn new(from: &'a VelocityGrid, to: &'a VelocityGrid) -> Self {
        assert!(from.layout() == to.layout() && from.contents() == to.contents());
        let map = match from.is_tensor() && to.is_tensor() {
            true => Map::Tensor(Resampling::new(from, to)),
            false => Map::Scattered(Interpolation::new(from, to)),
        };
        let is_extension = matches!(&map, Map::Tensor(map) if map.is_extension());
        Self { from, to, map, is_extension }
    }

    /// Adds to `out` on the second set the interpolant of `values` on the first.
    pub fn add(&self, values: &[f64], out: &mut [f64]) {
        let Self { from, to, .. } = self;
        let contents =
            values.chunks_exact(from.node_count()).zip(out.chunks_exact_mut(to.node_count()));
        for (content, (values, out)) in contents.enumerate() {
            let unit = if content == 0 { 1.0 } else { from.energy_unit() / to.energy_unit() };
            match &self.map {
                Map::Tensor(map) => map.add(values, unit, out),
                Map::Scattered(map) => map.add(values, unit, out),
            }
        }
    }

    /// Gives `out` on the second set the distribution `f` on the first, with its moments to round-off. Only
    /// the deviation from the Maxwellian is interpolated, so that an equilibrium stays one.
    pub fn carry(&self, f: &[f64], out: &mut [f64]) {
        let Self { from, to, .. } = *self;
        if self.is_extension {
            out.fill(0.0);
            return self.add(f, out);
        }
        let (moments, mut deviation) = (Conserved::of(from, f), vec![0.0; f.len()]);
        let [old, new] = [from, to].map(|grid| {
            let mut maxwellian = Maxwellian::new(grid);
            maxwellian.set(grid, moments, true);
            maxwellian
        });
        old.deviation(from, f, &mut deviation);
        new.fill(to, out);
        self.add(&deviation, out);
        new.impose(to, moments, out);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::velocity::{Coordinates, Design, Fluxes, Primitive, Storage};

    fn two_beams(grid: &VelocityGrid) -> Vec<f64> {
        let (mut maxwellian, mut f) = (Maxwellian::new(grid), vec![0.0; grid.size()]);
        for (density, speed) in [(1.0, -0.5), (0.3, 1.2)] {
            maxwellian
                .sample(grid, Primitive { density, velocity: [speed, 0.0, 0.0], temperature: 0.8 });
            maxwellian.add_to(grid, 1.0, &mut f);
        }
        f
    }

    #[test]
    fn more_nodes_at_the_same_spacing_change_no_value() {
        let [from, to] = [(16, 4.0), (22, 5.5)].map(|(n, max)| VelocityGrid::new(&[n], &[max]));
        let (f, mut carried) = (two_beams(&from), vec![1.0; to.size()]);
        Transfer::new(&from, &to).carry(&f, &mut carried);
        assert_eq!(carried, [&[0.0; 3], &f[..], &[0.0; 3]].concat());
    }

    #[test]
    fn a_distribution_keeps_its_moments_and_nearly_its_heat_flux() {
        let layout = [Storage::Whole, Storage::Half, Storage::Reduced];
        let grid = |points, max| {
            VelocityGrid::new(&[points; 3], &[max; 3]).with_rotation(2).with_layout(layout)
        };
        let graded = |points, max| {
            let grid = VelocityGrid::graded(&[points; 3], &[max; 3], &[true; 3]);
            grid.with_rotation(2).with_layout(layout)
        };
        let polar = |grid: VelocityGrid, speeds| {
            grid.curved(Design::plain(Coordinates::Polar, speeds, 32, 7.0))
        };
        let whole = |grid: VelocityGrid| {
            grid.with_layout([Storage::Whole, Storage::Whole, Storage::Reduced])
        };
        let pairs = [
            (grid(24, 6.0), grid(32, 8.0), 1e-4),
            (grid(48, 6.0), grid(40, 7.0), 1e-3),
            (grid(20, 6.0), grid(34, 6.0), 2e-2),
            (graded(32, 6.0), graded(40, 8.0), 2e-2),
            (whole(grid(32, 6.0)), polar(whole(grid(24, 6.0)), 16), 1e-2),
            (polar(whole(grid(24, 6.0)), 16), polar(whole(grid(32, 8.0)), 20), 1e-2),
            (polar(whole(grid(24, 6.0)), 16), whole(grid(32, 8.0)), 1e-2),
        ];
        for (from, to, tolerance) in pairs {
            let (f, mut carried) = (two_beams(&from), vec![0.0; to.size()]);
            Transfer::new(&from, &to).carry(&f, &mut carried);
            let (before, after) = (Conserved::of(&from, &f), Conserved::of(&to, &carried));
            assert!(
                (after - before).0.iter().all(|lost| lost.abs() < 1e-14),
                "{before:?}, {after:?}"
            );
            let frame = before.gas(5).velocity;
            let ratio =
                Fluxes::of_energy(&to, &carried, frame)[0] / Fluxes::of_energy(&from, &f, frame)[0];
            assert!(
                (ratio - 1.0).abs() < tolerance,
                "{:?} to {:?}: {ratio}",
                from.points(),
                to.points()
            );
        }
    }
}
