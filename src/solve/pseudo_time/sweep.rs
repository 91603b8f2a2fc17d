//! The inverse of first-order transport along x and vx, by sweeps to and fro.

use crate::equation::Problem;
use crate::mesh::dot;
use crate::parallel::{Decomposition, World};
use crate::velocity::VelocityGrid;

/// What the sweep needs of one species in a cell.
#[derive(Clone, Copy, Default)]
pub struct Medium {
    /// The inverse of the step, with a bound on the collisions but for charge exchange.
    pub rate: f64,
    /// The number density of those that it exchanges charge with.
    pub partners: f64,
    pub width: f64,
    pub acceleration: f64,
}

/// One species in a rank's cells.
pub struct Line<'a> {
    pub world: World,
    pub cells: &'a Decomposition,
    pub grid: &'a VelocityGrid,
    pub media: &'a [Medium],
    /// Those of charge exchange at each node, for each partner.
    pub frequencies: &'a [f64],
    /// Which sides of the mesh are.
    pub mirrors: [bool; 2],
}

impl Line<'_> {
    /// Finds the `change` that a `residual` calls for. Three sweeps follow a molecule through one turn either way. The ranks
    /// take them in turn. Collective.
    pub fn solve(&self, residual: &[f64], change: &mut [f64]) {
        let (Self { world, cells, grid, media, frequencies, mirrors }, size) =
            (self, self.grid.size());
        if media.is_empty() {
            return;
        }
        let has_cells = |rank: &usize| cells.block(*rank).count() > 0;
        let peers =
            [(0..world.rank()).rfind(has_cells), (world.rank() + 1..world.size()).find(has_cells)];
        change.fill(0.0);
        for start in [0, 1, 0] {
            let index = |turn: usize| if start == 0 { turn } else { media.len() - 1 - turn };
            let mut upwind =
                peers[start].map_or_else(|| vec![0.0; size], |rank| world.receive(rank));
            if peers[start].is_none() && mirrors[start] {
                grid.mirror([true, false, false], &change[index(0) * size..][..size], &mut upwind);
            }
            for index in (0..media.len()).map(index) {
                for first in (0..size).step_by(grid.node_count()) {
                    let inputs = [&residual[index * size + first..], &upwind[first..], frequencies];
                    solve_half(
                        grid,
                        media[index],
                        start == 0,
                        inputs,
                        &mut change[index * size + first..],
                    );
                }
                upwind.copy_from_slice(&change[index * size..][..size]);
            }
            peers[1 - start].into_iter().for_each(|rank| world.send(rank, &upwind));
        }
    }
}

/// The [frequencies](Line::frequencies) of the species `own`. Its partners count as a third as fast as their fastest node.
pub fn frequencies(problem: &Problem, own: usize) -> Vec<f64> {
    let grid = &problem.each().nth(own).expect("it is a species").grid;
    let Some((exchange, other)) = problem.exchange_of(own) else {
        return vec![0.0; grid.node_count()];
    };
    let spread = problem.members()[other].grid.fastest(0) / 3.0;
    let speeds = grid.velocities().take(grid.node_count()).map(|v| dot(v, v).sqrt());
    speeds.map(|speed| exchange.rate(speed + spread)).collect()
}

/// For the nodes that move one way.
fn solve_half(
    grid: &VelocityGrid,
    medium: Medium,
    is_forward: bool,
    [residual, upwind, frequencies]: [&[f64]; 3],
    change: &mut [f64],
) {
    let (speeds, stride, nearness) = (grid.held(0), grid.stride(0), medium.width.recip());
    let (half, turning) = (speeds.len() / 2, medium.acceleration.abs() / grid.spacing(0));
    for turn in 0..half {
        let row = usize::from(is_forward) * half
            + if medium.acceleration > 0.0 { turn } else { half - 1 - turn };
        let before = if medium.acceleration > 0.0 { row.wrapping_sub(1) } else { row + 1 };
        let (before, turned) = if before < 2 * half { (before, turning) } else { (row, 0.0) };
        let crossing = speeds[row].abs() * nearness;
        let rate = medium.rate + crossing + turning;
        for (node, before) in (row * stride..).zip(before * stride..).take(stride) {
            let inverse = (rate + medium.partners * frequencies[node]).recip();
            change[node] = inverse * (residual[node] + crossing * upwind[node])
                + inverse * turned * change[before];
        }
    }
}
