//! The scattering kernel of Cercignani and Lampis (1971), between the nodes of any velocity set.
//!
//! A molecule is *observed* with noise, and then drawn again from the wall's Maxwellian, given what was observed. Gaussian
//! noise on each tangential speed and a Poisson count of the normal energy make that kernel exactly. With the draw taken
//! among the set's own nodes, it is positive and keeps mass and reciprocity to round-off, however coarse they are.
//!
//! Speeds count from the wall, in its thermal speed.

use ndarray::{Array1, Array2};

use super::likelihoods::{Likelihoods, NEGLIGIBLE, distinct, gaussian, poisson};
use crate::mesh::{Point, difference, dot};
use crate::velocity::{Primitive, VelocityGrid};

/// The noise is at least this times the square of the gap between nodes, or a molecule would keep its node.
const LEAST_NOISE: f64 = 0.1;

/// The equilibrium flux sums to this, so that a fast stream has neither overflow nor underflow.
const TOTAL: f64 = 1e130;

/// The speed beyond which a mode is constant, so that its correction stays small for a fast stream.
const THERMAL_RANGE: f64 = 5.0;

/// All that a kernel depends on, besides the grid.
#[derive(Clone, Copy, PartialEq)]
pub struct Setting {
    pub normal: Point,
    pub wall: Primitive,
    /// Of the normal energy, and of the tangential momentum.
    pub accommodations: [f64; 2],
}

/// The nodes that arrive, or those that are emitted.
pub struct Half {
    pub nodes: Vec<usize>,
    /// Along the normal, in the case's units.
    pub speeds: Array1<f64>,
    /// The flux that each has in equilibrium.
    measure: Array1<f64>,
    /// Along the two tangents and the normal.
    velocities: Vec<Point>,
    likelihoods: Likelihoods,
}

/// What makes one moment decay at just its rate.
struct Mode {
    arriving: Array1<f64>,
    emitted: Array1<f64>,
}

pub struct Kernel {
    pub setting: Setting,
    pub halves: [Half; 2],
    /// For each observation: the share of its molecules that are drawn by it, and where the others go. On an oblique
    /// face the halves are no mirror images, and so differ a little in what is observed of their equilibrium.
    kept: Array2<f64>,
    shortfall: Array2<f64>,
    /// The inverse of that of the emitted half.
    inverse: Array2<f64>,
    modes: Vec<Mode>,
}

/// The second lies along z, unless the normal has a part along that.
fn tangents([x, y, z]: Point) -> [Point; 2] {
    let across = (x * x + y * y).sqrt();
    if across < 1e-9 {
        return [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    }
    let (cos, sin) = (x / across, y / across);
    [[-sin, cos, 0.0], [-z * cos, -z * sin, across]]
}

impl Half {
    /// `side` is the sign of its speeds along the normal. It has no likelihoods yet.
    fn new(grid: &VelocityGrid, Setting { normal, wall, .. }: Setting, side: f64) -> Self {
        let ([first, second], thermal) = (tangents(normal), wall.temperature.sqrt());
        let (mut nodes, mut speeds, mut measure, mut velocities) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (node, (v, share)) in grid.velocities().zip(grid.shares()).enumerate() {
            let (speed, c) = (side * dot(v, normal), difference(v, wall.velocity));
            if speed > 0.0 {
                let own = [dot(c, first), dot(c, second), speed].map(|part| part / thermal);
                nodes.push(node);
                speeds.push(speed);
                measure.push(share * own[2] * libm::exp(300.0 - (0.5 * dot(own, own)).min(600.0)));
                velocities.push(own);
            }
        }
        let measure = Array1::from(measure);
        Self {
            nodes,
            speeds: speeds.into(),
            measure: &measure * (TOTAL / measure.sum()),
            velocities,
            likelihoods: Likelihoods::default(),
        }
    }

    fn along(&self, axis: usize, sign: f64) -> Vec<f64> {
        self.velocities.iter().map(|v| sign * v[axis]).collect()
    }

    /// These functions of its nodes, made orthonormal to each other and to 1 in equilibrium.
    fn orthonormal(&self, functions: &[&dyn Fn(Point) -> f64]) -> Vec<Array1<f64>> {
        let (weights, mut basis) = (&self.measure / TOTAL, vec![Array1::ones(self.nodes.len())]);
        for function in functions {
            let mut values: Array1<f64> = self.velocities.iter().map(|&v| function(v)).collect();
            for known in &basis {
                let overlap = (&values * known).dot(&weights);
                values.scaled_add(-overlap, known);
            }
            let norm = (&values * &values).dot(&weights).sqrt();
            basis.push(values * if norm > 1e-6 { norm.recip() } else { 0.0 });
        }
        basis.split_off(1)
    }
}

impl Kernel {
    pub fn new(
        grid: &VelocityGrid,
        setting @ Setting { normal, wall, accommodations }: Setting,
    ) -> Self {
        let (mut halves, thermal) =
            ([1.0, -1.0].map(|side| Half::new(grid, setting, side)), wall.temperature.sqrt());
        let gaps = (0..grid.reduced_axes().start)
            .map(|axis| grid.gap(axis, wall.velocity, thermal) / thermal);
        let noise = (LEAST_NOISE * gaps.fold(0.0, f64::max).powi(2)).clamp(0.02, 0.4);
        let [across, along] = accommodations.map(|share| 1.0 - share);
        let is_even = tangents(normal)
            .map(|tangent| (1..3).any(|axis| tangent[axis] != 0.0 && grid.is_even(axis)));
        let fastest = [0, 1, 2].map(|axis| {
            halves
                .iter()
                .flat_map(|half| &half.velocities)
                .fold(0.0, |most, v| v[axis].abs().max(most))
        });
        let groups =
            |axis| distinct([&halves[0].along(axis, 1.0), &halves[0].along(2, 1.0)]).0.len();
        let first = usize::from(groups(0) < groups(1));
        // Beyond an accommodation of 1, a molecule is sent back the way it came.
        for (half, sign) in halves.iter_mut().zip([1.0, along.signum()]) {
            let axes = [first, 1 - first, 2];
            let speeds = axes.map(|axis| half.along(axis, if axis < 2 { sign } else { 1.0 }));
            half.likelihoods = Likelihoods::new(&speeds, |place, speeds| match axes[place] {
                2 => poisson(speeds, across.min(1.0 - 2.0 * noise), fastest[2]),
                k => gaussian(speeds, along.abs().min(1.0 - noise), fastest[k], is_even[k]),
            });
        }
        let [arriving, emitted] =
            halves.each_ref().map(|half| half.likelihoods.observe(&half.measure));
        let emitted = emitted.mapv(|flux| if flux > NEGLIGIBLE / TOTAL { flux } else { 0.0 });
        let shortfall = (&emitted - &arriving).mapv(|lack| lack.max(0.0)) + &emitted * f64::EPSILON;
        let mut kernel = Self {
            setting,
            halves,
            kept: (&emitted / &(arriving + f64::MIN_POSITIVE)).mapv(|share| share.min(1.0)),
            shortfall: &shortfall / shortfall.sum(),
            inverse: emitted.mapv(|flux| if flux > 0.0 { flux.recip() } else { 0.0 }),
            modes: Vec::new(),
        };
        kernel.modes = kernel.modes([across, along], is_even);
        kernel
    }

    /// Those of the momenta and the energies, which keep these shares across the wall and along it.
    fn modes(&self, [across, along]: [f64; 2], is_even: [bool; 2]) -> Vec<Mode> {
        let speed = |v: Point, axis: usize| v[axis].clamp(-THERMAL_RANGE, THERMAL_RANGE);
        let momentum = |axis: usize| move |v: Point| speed(v, axis) * f64::from(!is_even[axis]);
        let functions: [&dyn Fn(Point) -> f64; 4] =
            [&momentum(0), &momentum(1), &|v| speed(v, 2).powi(2), &|v| {
                speed(v, 0).powi(2) + speed(v, 1).powi(2)
            }];
        let [arriving, emitted] = self.halves.each_ref().map(|half| half.orthonormal(&functions));
        let [before, after] = self.halves.each_ref().map(|half| &half.measure / TOTAL);
        let all = arriving.into_iter().zip(emitted).zip([along, along, across, along * along]);
        let mode = |((arriving, emitted), share): ((Array1<f64>, Array1<f64>), f64)| {
            let lack = share - self.scatter(&(&arriving * &before)).dot(&emitted);
            Mode { arriving, emitted: emitted * &after * lack }
        };
        all.filter(|((arriving, _), _)| arriving.iter().any(|&value| value != 0.0))
            .map(mode)
            .collect()
    }

    /// About.
    pub fn bytes(&self) -> usize {
        let halves = self.halves.iter().map(|half| half.likelihoods.len() + 10 * half.nodes.len());
        8 * (halves.sum::<usize>() + 3 * self.kept.len())
    }

    /// The fluxes of the nodes that are emitted, for those of the nodes that arrive.
    pub fn scatter(&self, fluxes: &Array1<f64>) -> Array1<f64> {
        let size = fluxes.iter().fold(f64::MIN_POSITIVE, |most, flux| flux.abs().max(most));
        let fluxes = fluxes / size;
        let mut observed = self.halves[0].likelihoods.observe(&fluxes) * &self.kept;
        let left = fluxes.sum() - observed.sum();
        observed.scaled_add(left, &self.shortfall);
        let mut out =
            self.halves[1].likelihoods.draw(&(observed * &self.inverse)) * &self.halves[1].measure;
        self.modes
            .iter()
            .for_each(|mode| out.scaled_add(mode.arriving.dot(&fluxes), &mode.emitted));
        out * size
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::Noise;
    use crate::velocity::{Coordinates, Design};

    /// Each kernel of a few sets, faces and walls.
    fn kernels() -> impl Iterator<Item = Kernel> {
        let plain = || VelocityGrid::new(&[10, 12, 8], &[5.0, 5.5, 4.5]);
        let grids = [plain(), plain().curved(Design::plain(Coordinates::Polar, 6, 16, 5.5))];
        grids.into_iter().flat_map(|grid| {
            [
                ([0.0, 1.0, 0.0], [0.3, 0.6]),
                ([0.6, -0.8, 0.0], [0.05, 0.1]),
                ([0.28, 0.96, 0.0], [1.0, 1.7]),
            ]
            .map(|(normal, accommodations)| {
                let wall = Primitive {
                    density: 1.0,
                    velocity: [0.3 * normal[1], -0.3 * normal[0], 0.0],
                    temperature: 1.2,
                };
                Kernel::new(&grid, Setting { normal, wall, accommodations })
            })
        })
    }

    fn random(count: usize, noise: &mut Noise) -> Array1<f64> {
        let mut values = vec![1.0; count];
        noise.roughen(0.9, &mut values);
        values.into()
    }

    #[test]
    fn any_gas_keeps_its_mass_and_the_walls_own_stays_as_it_is() {
        for kernel in kernels() {
            let [arriving, emitted] = kernel.halves.each_ref().map(|half| &half.measure / TOTAL);
            let fluxes = random(arriving.len(), &mut Noise(3)) * &arriving;
            assert!((kernel.scatter(&fluxes).sum() / fluxes.sum() - 1.0).abs() < 1e-13);
            assert!((kernel.scatter(&arriving) - emitted).abs().sum() < 1e-13);
        }
    }

    /// A set that is symmetric about the wall's velocity has each node's reverse.
    #[test]
    fn a_path_is_as_likely_as_its_reverse() {
        let (grid, mut noise) = (VelocityGrid::new(&[10, 12, 8], &[5.0, 5.5, 4.5]), Noise(5));
        for (normal, accommodations) in
            [([1.0, 0.0, 0.0], [0.3, 0.6]), ([0.48, -0.6, 0.64], [0.1, 1.4])]
        {
            let wall = Primitive { density: 1.0, velocity: [0.0; 3], temperature: 1.2 };
            let kernel = Kernel::new(&grid, Setting { normal, wall, accommodations });
            let measure = &kernel.halves[0].measure / TOTAL;
            let [first, second] = [(); 2].map(|()| random(measure.len(), &mut noise));
            let overlap = |from: &Array1<f64>, to: &Array1<f64>| {
                kernel
                    .scatter(&(from * &measure))
                    .iter()
                    .rev()
                    .zip(to)
                    .map(|(flux, weight)| flux * weight)
                    .sum::<f64>()
            };
            let ratio = overlap(&first, &second) / overlap(&second, &first);
            assert!((ratio - 1.0).abs() < 1e-12, "{normal:?}: {ratio}");
        }
    }
}
