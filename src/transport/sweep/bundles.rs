//! Velocities of nearly one direction, which can cross the cells in one order.

use std::ops::Range;

use crate::mesh::{Mesh, Point, dot};
use crate::velocity::{Inflow, Redistribution, VelocityGrid};

/// The most nodes in a bundle: of several directions, and of one. A bundle is cut in whole registers if it can be.
const MIXED: usize = 16;
pub const MOST_LANES: usize = 64;
const REGISTER: usize = 8;

/// A node, and its direction in the mesh's dimensions.
type Member = (usize, Point);

pub struct Bundle {
    pub nodes: Vec<usize>,
    /// The places of its nodes among those of its chain.
    pub lanes: Range<usize>,
    /// By axis.
    pub velocities: [Vec<f32>; 3],
    pub direction: [f32; 3],
    /// The least and the greatest component of its nodes' directions.
    bounds: [[f32; 2]; 3],
    /// With axial symmetry, what it gains from the bundles before it in its chain.
    pub inflow: Inflow,
}

/// Bundles that are solved one after another. All chains have equally many.
pub type Chain = Vec<Bundle>;

impl Bundle {
    fn new(velocities: &[Point], members: &[Member], link: usize, inflow: Inflow) -> Self {
        let along = |axis: usize| members.iter().map(move |(_, way)| way[axis] as f32);
        Self {
            nodes: members.iter().map(|&(node, _)| node).collect(),
            lanes: link * members.len()..(link + 1) * members.len(),
            velocities: [0, 1, 2].map(|axis| {
                members.iter().map(|&(node, _)| velocities[node][axis] as f32).collect()
            }),
            direction: [0, 1, 2].map(|axis| along(axis).sum::<f32>() / members.len() as f32),
            bounds: [0, 1, 2]
                .map(|axis| [along(axis).fold(1.0, f32::min), along(axis).fold(-1.0, f32::max)]),
            inflow,
        }
    }

    /// Positive where the bundle as a whole enters along `inward`. The two sides of a face get opposite numbers.
    #[inline(always)]
    pub fn along(&self, inward: [f32; 3]) -> f32 {
        let [x, y, z] = self.direction;
        inward[0] * x + inward[1] * y + inward[2] * z
    }

    /// False only if none of its nodes does.
    #[inline(always)]
    pub fn may_enter(&self, inward: [f32; 3]) -> bool {
        let most = |k: usize| inward[k] * self.bounds[k][usize::from(inward[k] > 0.0)];
        most(0) + most(1) + most(2) > 0.0
    }
}

/// Rounded, so that the nodes of one ray agree.
fn unit(v: Point) -> Point {
    v.map(|part| (part / dot(v, v).sqrt() * 1e9).round() * 1e-9)
}

/// No bundle has velocities of both signs along an axis.
pub fn chains(grid: &VelocityGrid, mesh: &Mesh) -> Vec<Chain> {
    match mesh.is_axisymmetric() {
        true => along_rings(grid),
        false => bundles(grid, mesh).into_iter().map(|bundle| vec![bundle]).collect(),
    }
}

/// Each lane is a ring of a cylindrical set, and a chain follows its molecules through half a turn.
fn along_rings(grid: &VelocityGrid) -> Vec<Chain> {
    let (velocities, paths): (Vec<_>, _) =
        (grid.velocities().collect(), Redistribution::new(grid).paths());
    let rings = velocities.iter().enumerate().step_by(paths.iter().map(Vec::len).sum());
    let rings = rings.map(|(first, &[x, y, z])| (first, unit([x, (y * y + z * z).sqrt(), 0.0])));
    let (mut found, (forward, backward)): (_, (Vec<_>, Vec<_>)) =
        (Vec::new(), rings.partition(|(_, way)| way[0] > 0.0));
    for mut members in [forward, backward] {
        halve(&mut members, &mut |members| {
            let bundle = |(link, &(angle, inflow)): (usize, &(usize, Inflow))| {
                let node =
                    |node: usize| (node, unit([velocities[node][0], velocities[node][1], 0.0]));
                let members = Vec::from_iter(members.iter().map(|(first, _)| node(first + angle)));
                Bundle::new(&velocities, &members, link, inflow)
            };
            found.extend(paths.iter().map(|path| path.iter().enumerate().map(bundle).collect()));
        });
    }
    found
}

fn bundles(grid: &VelocityGrid, mesh: &Mesh) -> Vec<Bundle> {
    let (velocities, mut octants): (Vec<_>, [Vec<_>; 8]) =
        (grid.velocities().collect(), Default::default());
    for (node, v) in velocities.iter().enumerate() {
        let v = [0, 1, 2].map(|axis| if axis < mesh.dims() { v[axis] } else { 0.0 });
        let octant: usize = (0..3).map(|axis| usize::from(v[axis] > 0.0) << axis).sum();
        // In a box, all the velocities of an octant have one order.
        let way =
            if mesh.as_box().is_some() { v.map(|part| part / part.abs().max(1e-300)) } else { v };
        octants[octant].push((node, unit(way)));
    }
    let mut found = Vec::new();
    for members in octants.iter_mut().filter(|members| !members.is_empty()) {
        halve(members, &mut |members| {
            found.push(Bundle::new(&velocities, members, 0, Inflow::default()))
        });
    }
    found
}

fn halve(members: &mut [Member], take: &mut impl FnMut(&[Member])) {
    let spread = |axis: usize| {
        let parts = members.iter().map(|(_, way)| way[axis]);
        parts.clone().fold(f64::MIN, f64::max) - parts.fold(f64::MAX, f64::min)
    };
    let axis = (0..3).max_by(|&a, &b| spread(a).total_cmp(&spread(b))).unwrap_or(0);
    let (count, is_ray) = (members.len(), spread(axis) < 1e-8);
    if count <= if is_ray { MOST_LANES } else { MIXED } {
        members.sort_by_key(|&(node, _)| node);
        return take(members);
    }
    members.sort_by(|a, b| match is_ray {
        true => a.0.cmp(&b.0),
        false => a.1[axis].total_cmp(&b.1[axis]).then(a.0.cmp(&b.0)),
    });
    let is_between_rays = |&cut: &usize| members[cut].1[axis] - members[cut - 1].1[axis] > 4e-9;
    let whole = count.div_ceil(MIXED) / 2 * MIXED;
    let cuts = (REGISTER..=count - REGISTER).filter(is_between_rays);
    let cut = cuts.min_by_key(|cut| cut.abs_diff(whole)).unwrap_or(whole.min(count - REGISTER));
    let (lower, upper) = members.split_at_mut(cut);
    halve(lower, take);
    halve(upper, take);
}
