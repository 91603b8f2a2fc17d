//! Quadratures on the half sphere, for integrands that are the same in opposite directions.
//!
//! Every rule is unchanged by the reflection of any axis, so collisions keep the mirror symmetries
//! of a flow. Lebedev's rules are also unchanged by exchanging axes.

use crate::mesh::dot;
use std::f64::consts::{FRAC_1_SQRT_2, TAU};
use std::num::NonZeroUsize;

use gauss_quad::GaussLegendre;

/// A unit vector and its weight. The weights of a rule sum to one.
pub type Direction = ([f64; 3], f64);

/// The images of one direction under the symmetries of the cube: its two smallest components, and
/// the weight of each image.
type Orbit = (f64, f64, f64);

const FRAC_1_SQRT_3: f64 = 0.577_350_269_189_625_7;

/// The number of directions and the orbits of Lebedev's rules of degree 5, 7, 9, 11, 15 and 17.
/// The values are those of `scipy.integrate.lebedev_rule`.
const LEBEDEV: [(usize, &[Orbit]); 6] = [
    (7, &[(0.0, 0.0, 2.0 / 15.0), (FRAC_1_SQRT_3, FRAC_1_SQRT_3, 3.0 / 20.0)]),
    (
        13,
        &[
            (0.0, 0.0, 2.0 / 21.0),
            (0.0, FRAC_1_SQRT_2, 8.0 / 105.0),
            (FRAC_1_SQRT_3, FRAC_1_SQRT_3, 9.0 / 140.0),
        ],
    ),
    (
        19,
        &[
            (0.0, 0.0, 2.0 / 105.0),
            (0.0, 0.4597008433809831, 2.0 / 35.0),
            (FRAC_1_SQRT_3, FRAC_1_SQRT_3, 9.0 / 140.0),
        ],
    ),
    (
        25,
        &[
            (0.0, 0.0, 8.0 / 315.0),
            (0.0, FRAC_1_SQRT_2, 128.0 / 2835.0),
            (0.3015113445777636, 0.3015113445777636, 14641.0 / 362880.0),
            (FRAC_1_SQRT_3, FRAC_1_SQRT_3, 27.0 / 640.0),
        ],
    ),
    (
        43,
        &[
            (0.0, 0.0, 0.02308802308802308),
            (0.0, 0.3742430390903412, 0.02362460749380896),
            (0.18906355288539498, 0.6943540066026664, 0.02375300258907428),
            (0.3696028464541502, 0.3696028464541502, 0.0222211114212068),
            (FRAC_1_SQRT_3, FRAC_1_SQRT_3, 0.02388781817171256),
        ],
    ),
    (
        55,
        &[
            (0.0, 0.0, 0.007656540989874323),
            (0.0, 0.4783690288121502, 0.019389992723326057),
            (0.1851156353447362, 0.1851156353447362, 0.016423474566382223),
            (0.21595729184584844, 0.6904210483822922, 0.019885629782356206),
            (0.3956894730559419, 0.3956894730559419, 0.019190942672141924),
            (FRAC_1_SQRT_3, FRAC_1_SQRT_3, 0.019587475024975026),
        ],
    ),
];

/// Two rings of six are the least that reach degree 5, which an isotropic viscosity needs.
pub const FEWEST_IN_RINGS: usize = 12;

pub fn lebedev_counts() -> impl Iterator<Item = usize> {
    LEBEDEV.iter().map(|&(count, _)| count)
}

pub fn has_rule(count: usize) -> bool {
    lebedev_counts().any(|known| known == count)
        || (count >= FEWEST_IN_RINGS && count.is_multiple_of(2))
}

/// One of each pair of opposite directions. There must be a [rule](has_rule) for the count.
pub fn directions(count: usize) -> Vec<Direction> {
    assert!(has_rule(count));
    match LEBEDEV.iter().find(|&&(known, _)| known == count) {
        Some((_, orbits)) => orbits.iter().flat_map(images).collect(),
        None => rings(count),
    }
}

/// The same, with one direction for all its images in the `mirrored` axes, and their weights.
pub fn distinct(count: usize, mirrored: [bool; 3]) -> Vec<Direction> {
    let mut kept: Vec<Direction> = Vec::new();
    for (direction, weight) in directions(count) {
        let image = |flips: usize| {
            [0, 1, 2].map(|axis| {
                if mirrored[axis] && flips >> axis & 1 == 1 {
                    -direction[axis]
                } else {
                    direction[axis]
                }
            })
        };
        match kept
            .iter_mut()
            .find(|(known, _)| (0..8).any(|flips| dot(*known, image(flips)).abs() > 1.0 - 1e-12))
        {
            Some((_, total)) => *total += weight,
            None => kept.push((direction, weight)),
        }
    }
    kept
}

fn images(&(first, second, weight): &Orbit) -> Vec<Direction> {
    let components = [first, second, (1.0 - first * first - second * second).sqrt()];
    let mut images: Vec<Direction> = Vec::new();
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let [x, y, z] = order.map(|axis| components[axis]);
        for image in [[x, y, z], [x, -y, z], [x, y, -z], [x, -y, -z]] {
            if images.iter().all(|&(known, _)| dot(known, image).abs() < 1.0 - 1e-9) {
                images.push((image, weight));
            }
        }
    }
    images
}

/// Gauss-Legendre rings about the first axis, each with an even number of equally spaced
/// directions. With r rings of 4r directions, both factors have degree `4r - 1`.
fn rings(count: usize) -> Vec<Direction> {
    let rings = (0.5 * (count as f64).sqrt()).round() as usize;
    let rule = GaussLegendre::new(NonZeroUsize::MIN.saturating_add(2 * rings - 1));
    let mut heights = rule.as_node_weight_pairs().to_vec();
    heights.sort_by(|a, b| b.0.total_cmp(&a.0));
    let ring = |(index, &(x, weight)): (usize, &(f64, f64))| {
        // What does not divide evenly goes to the widest rings.
        let size = 2 * ((count / 2 + index) / rings);
        let radius = (1.0 - x * x).sqrt();
        (0..size / 2).flat_map(move |step| {
            let (sin, cos) = (TAU * (step as f64 + 0.5) / size as f64).sin_cos();
            [sin, -sin].map(|sin| ([x, radius * cos, radius * sin], weight / size as f64))
        })
    };
    heights[..rings].iter().enumerate().flat_map(ring).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The largest error in the mean of a monomial of this even degree. Lower degrees follow,
    /// because the squares of the components sum to one.
    fn error(count: usize, degree: i32) -> f64 {
        let rule = directions(count);
        assert_eq!(rule.len(), count);
        let double_factorial = |n: i32| (1..=n).rev().step_by(2).map(f64::from).product::<f64>();
        let error = |powers: [i32; 3]| {
            let factor = |n: i32| if n % 2 == 0 { double_factorial(n - 1) } else { 0.0 };
            let exact = powers.map(factor).iter().product::<f64>() / double_factorial(degree + 1);
            let term = |(e, weight): &Direction| {
                (0..3).fold(*weight, |product, axis| product * e[axis].powi(powers[axis]))
            };
            (rule.iter().map(term).sum::<f64>() - exact).abs()
        };
        let monomials =
            (0..=degree).flat_map(|a| (0..=degree - a).map(move |b| [a, b, degree - a - b]));
        monomials.map(error).max_by(f64::total_cmp).unwrap()
    }

    #[test]
    fn rules_have_their_degree() {
        let lebedev = lebedev_counts().zip([5, 7, 9, 11, 15, 17]);
        for (count, degree) in lebedev.chain([(12, 5), (16, 7), (36, 11), (64, 15)]) {
            assert!(error(count, degree - 1) < 1e-14, "{count} directions");
            assert!(error(count, degree + 1) > 1e-8, "{count} directions");
        }
    }

    #[test]
    fn every_rule_has_degree_five_and_mirror_symmetry() {
        for count in (0..120).filter(|&count| has_rule(count)) {
            assert!(error(count, 4) < 1e-14, "{count} directions");
            let rule = directions(count);
            for (axis, &(mut image, weight)) in
                (0..3).flat_map(|axis| rule.iter().map(move |d| (axis, d)))
            {
                image[axis] = -image[axis];
                let matches =
                    |&(e, w): &Direction| w == weight && dot(e, image).abs() > 1.0 - 1e-14;
                assert!(rule.iter().any(matches), "{count} directions, axis {axis}");
            }
        }
    }
}
