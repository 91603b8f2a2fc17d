//! Velocities of nearly one direction, which can cross the cells in one order.

use crate::linalg::bisect;
use crate::mesh::{Mesh, Point, dot};
use crate::velocity::{Inflow, Redistribution, VelocityGrid};

/// The most nodes in a bundle.
pub const LANES: usize = 16;

pub struct Bundle {
    pub nodes: Vec<usize>,
    /// By axis. Lanes without a node repeat the last.
    pub velocities: [[f64; LANES]; 3],
    pub direction: Point,
    /// With axial symmetry, what it gains from the bundles before it in its chain.
    pub inflow: Inflow,
}

/// Bundles that are solved one after another. All chains are equally long.
pub type Chain = Vec<Bundle>;

impl Bundle {
    fn new(velocities: &[Point], members: &[(usize, Point)], inflow: Inflow) -> Self {
        let lane = |lane: usize| velocities[members[lane.min(members.len() - 1)].0];
        Self {
            nodes: members.iter().map(|&(node, _)| node).collect(),
            velocities: [0, 1, 2].map(|axis| std::array::from_fn(|k| lane(k)[axis])),
            direction: [0, 1, 2].map(|axis| members.iter().map(|(_, way)| way[axis]).sum()),
            inflow,
        }
    }
}

fn unit(v: Point) -> Point {
    v.map(|part| part / dot(v, v).sqrt())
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
            members.sort_by_key(|&(first, _)| first);
            let bundle = |&(angle, inflow): &(usize, Inflow)| {
                let node =
                    |node: usize| (node, unit([velocities[node][0], velocities[node][1], 0.0]));
                Bundle::new(
                    &velocities,
                    &Vec::from_iter(members.iter().map(|(first, _)| node(first + angle))),
                    inflow,
                )
            };
            found.extend(paths.iter().map(|path| path.iter().map(bundle).collect()));
        });
    }
    found
}

fn bundles(grid: &VelocityGrid, mesh: &Mesh) -> Vec<Bundle> {
    // In a box, all the velocities of an octant have one order, so they go as they lie in memory.
    let (dims, is_box) = (mesh.dims(), mesh.as_box().is_some());
    let (velocities, mut octants): (Vec<_>, [Vec<_>; 8]) =
        (grid.velocities().collect(), Default::default());
    for (node, v) in velocities.iter().enumerate() {
        let v = [0, 1, 2].map(|axis| if axis < dims { v[axis] } else { 0.0 });
        let octant: usize = (0..3).map(|axis| usize::from(v[axis] > 0.0) << axis).sum();
        octants[octant].push((node, unit(v)));
    }
    let mut found = Vec::new();
    for members in octants.iter_mut().filter(|members| !members.is_empty()) {
        let mut take = |members: &mut [(usize, Point)]| {
            members.sort_by_key(|&(node, _)| node);
            found.push(Bundle::new(&velocities, members, Inflow::default()));
        };
        if is_box { members.chunks_mut(LANES).for_each(take) } else { halve(members, &mut take) }
    }
    found.sort_by_key(|bundle| bundle.nodes[0]);
    found
}

fn halve(members: &mut [(usize, Point)], take: &mut impl FnMut(&mut [(usize, Point)])) {
    if members.len() <= LANES {
        return take(members);
    }
    let spread = |axis: usize| {
        let parts = members.iter().map(|(_, way)| way[axis]);
        parts.clone().fold(f64::MIN, f64::max) - parts.fold(f64::MAX, f64::min)
    };
    let axis = (0..3).max_by(|&a, &b| spread(a).total_cmp(&spread(b))).unwrap_or(0);
    let count = members.len().div_ceil(LANES) / 2 * LANES;
    let (lower, upper) = bisect(members, count, |&(node, way)| (way[axis], node));
    halve(lower, take);
    halve(upper, take);
}
