//! The way between the values that a grid holds and those of the whole layout.

use super::grid::VelocityGrid;
use super::storage::{Content, Storage};

impl VelocityGrid {
    /// For each node of the whole grid: its index along each axis, and the node that stands for it here.
    fn origins(&self) -> impl Iterator<Item = ([usize; 3], usize)> {
        let points = [0, 1, 2].map(|axis| self.nodes(axis).len());
        let place = move |axis: usize, index: usize| match self.layout()[axis] {
            Storage::Whole => index,
            Storage::Half => index.max(points[axis] - 1 - index) - points[axis] / 2,
            Storage::Reduced => 0,
        };
        (0..points.iter().product()).map(move |node: usize| {
            let site =
                [node / (points[1] * points[2]), node / points[2] % points[1], node % points[2]];
            (site, (0..3).map(|axis| place(axis, site[axis]) * self.stride(axis)).sum())
        })
    }

    /// The values of a cell in the whole layout. Along a reduced axis they are only a guess: at each of
    /// the other velocities, the Gaussian that has its mass and energy.
    pub fn expand(&self, values: &[f64]) -> Vec<f64> {
        let profiles = self.reduced_axes().map(|axis| {
            let squares = self.content(Content::Square(axis), values);
            let profile = |(&f, &square): (&f64, &f64)| {
                let variance = if f > 0.0 && square > 0.0 {
                    self.energy_unit() * square / f
                } else {
                    self.energy_unit()
                };
                let (rate, shares) = (
                    -0.5 / variance.max(0.1 * self.spacing(axis).powi(2)),
                    &self.axis(axis).shares,
                );
                let weight = |(j, v): (usize, &f64)| {
                    (rate * v * v).exp() * shares.as_ref().map_or(1.0, |shares| shares[j])
                };
                let weights: Vec<_> = self.nodes(axis).iter().enumerate().map(weight).collect();
                let total: f64 = weights.iter().sum();
                weights.into_iter().map(|weight| weight / total).collect::<Vec<_>>()
            };
            (axis, values.iter().zip(squares).map(profile).collect::<Vec<_>>())
        });
        let profiles: Vec<_> = profiles.collect();
        let whole =
            [Content::Molecules, Content::Rotation].map(|content| self.content(content, values));
        let spread = |values: &[f64]| -> Vec<f64> {
            let value = |(site, node): ([usize; 3], usize)| {
                profiles.iter().fold(values[node], |value, (axis, profiles)| {
                    value * profiles[node][site[*axis]]
                })
            };
            self.origins().map(value).collect()
        };
        whole.into_iter().filter(|values| !values.is_empty()).flat_map(spread).collect()
    }

    /// [`add_whole`](Self::add_whole) for a polar set whose vz is reduced. The whole one has a plane for each vz.
    fn add_planes(&self, whole: &[f64], out: &mut [f64]) {
        let (f, g) = whole.split_at(self.points()[2] * self.node_count());
        for (content, out) in self.contents().iter().zip(out.chunks_exact_mut(self.node_count())) {
            let values = if *content == Content::Rotation { g } else { f };
            for (plane, v) in values.chunks_exact(out.len()).zip(self.nodes(2)) {
                let factor =
                    if *content == Content::Square(2) { v * v / self.energy_unit() } else { 1.0 };
                out.iter_mut().zip(plane).for_each(|(out, value)| *out += factor * value);
            }
        }
    }

    /// Adds to `out` what this grid holds of the values of a cell in the whole layout.
    pub fn add_whole(&self, whole: &[f64], out: &mut [f64]) {
        if self.design().is_some() {
            return self.add_planes(whole, out);
        }
        let (f, g) = whole.split_at(self.points().iter().product());
        let share = self
            .layout()
            .iter()
            .map(|&storage| if storage == Storage::Half { 0.5 } else { 1.0 })
            .product::<f64>();
        for (content, out) in self.contents().iter().zip(out.chunks_exact_mut(self.node_count())) {
            for (index, (site, node)) in self.origins().enumerate() {
                out[node] += share
                    * match *content {
                        Content::Molecules => f[index],
                        Content::Square(axis) => {
                            f[index] * self.nodes(axis)[site[axis]].powi(2) / self.energy_unit()
                        }
                        Content::Rotation => g[index],
                    };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Storage::{Half, Reduced, Whole};
    use super::*;
    use crate::velocity::{Conserved, Fluxes, Integrals, Maxwellian, Primitive};

    #[test]
    fn every_layout_has_the_moments_and_the_projection_of_the_whole_grid() {
        let layouts = [
            [Whole, Whole, Half],
            [Whole, Half, Whole],
            [Whole, Half, Half],
            [Whole, Whole, Reduced],
            [Whole, Half, Reduced],
            [Whole, Reduced, Reduced],
        ];
        for (layout, rotation) in layouts.into_iter().flat_map(|layout| [(layout, 0), (layout, 2)])
        {
            let whole =
                VelocityGrid::graded(&[12, 22, 18], &[6.0, 7.0, 6.5], &[true, rotation > 0, false])
                    .with_rotation(rotation);
            let grid = whole.clone().with_layout(layout);
            let velocity =
                [0, 1, 2].map(|axis| [0.4, -0.3, 0.2][axis] * f64::from(layout[axis] == Whole));
            let target = Conserved::of_gas(
                Primitive { density: 2.0, velocity, temperature: 1.1 },
                grid.freedoms(),
            );
            let [(all, whole_integrals), (held, integrals)] = [&whole, &grid].map(|grid| {
                let (mut maxwellian, mut f) = (Maxwellian::new(grid), vec![0.0; grid.size()]);
                maxwellian.sample_anisotropic(grid, 1.97, velocity, [1.15, 1.05, 1.1]);
                maxwellian.fill(grid, &mut f);
                maxwellian.set(grid, target, true);
                let integrals: Integrals = maxwellian.impose(grid, target, &mut f);
                (f, integrals)
            });
            let close = |a: &[f64], b: &[f64], limit: f64| {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() < limit)
            };
            let mut compressed = vec![0.0; grid.size()];
            grid.add_whole(&all, &mut compressed);
            assert!(close(&compressed, &held, 1e-14), "{layout:?}");
            assert!(close(&integrals.moments.0, &target.0, 1e-13), "{layout:?}");
            let [ours, its] = [(&grid, &held), (&whole, &all)].map(|(grid, f)| {
                let Fluxes { mass, momentum: [x, y, z], energy, .. } =
                    Fluxes::with_rotation(grid, f, velocity).0;
                [mass, x, y, z, energy, Fluxes::of_energy(grid, f, velocity)].concat()
            });
            assert!(close(&ours, &its, 1e-13), "{layout:?}");
            let limit = if layout.contains(&Reduced) { 3e-5 } else { 1e-13 };
            assert!(close(&grid.expand(&held), &all, limit), "{layout:?}");
            assert!((integrals.entropy - whole_integrals.entropy).abs() < limit, "{layout:?}");
        }
    }
}
