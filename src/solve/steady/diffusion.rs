//! Collisions that diffuse in velocity, in the first level of a correction.
//!
//! No one loss frequency suits them, for they damp the shortest waves a hundred times faster than the stress. So
//! `v.grad - W D P`, with P the linear Fokker-Planck operator and W a weight of each node, is factored as
//! `(s - D P)(s W + v.grad)/s`. The shift s is the geometric mean of the extreme rates, as in Peaceman and Rachford
//! (1955).

use crate::discrete::Scratch;
use crate::equation::Problem;
use crate::mesh::{difference, dot};
use crate::parallel::PerThread;
use crate::physics::collision::Penalty;
use crate::velocity::FokkerPlanck;

/// W is `(1 + c^2/(CORE T))^(1 + gamma/2)`, which follows the diffusion across the peculiar velocity c.
const CORE: f64 = 4.0;

pub struct VelocityDiffusion {
    solvers: PerThread<FokkerPlanck>,
    /// Far from the bulk, the operator diffuses as this power of the square of the speed.
    power: f64,
}

impl VelocityDiffusion {
    pub fn new(problem: &Problem) -> Option<Self> {
        let Penalty::Diffusion { gamma } = problem.model.as_ref()?.penalty() else { return None };
        let solvers = PerThread::new(FokkerPlanck::new(&problem.grid, gamma >= -2.0));
        Some(Self { solvers, power: 1.0 + 0.5 * gamma })
    }

    /// Solves the first factor for the scratch's rate in `cell`, whose terms of time have the rate `damping`.
    /// Leaves the sweep's frequencies in the place of the scratch's deviation.
    pub fn solve(&self, problem: &Problem, cell: usize, damping: f64, scratch: &mut Scratch) {
        let (Problem { mesh, grid, .. }, fastest) = (problem, scratch.collision_rate());
        let Scratch { equilibrium, rate, collided, deviation: losses, .. } = scratch;
        let (width, velocity) = (equilibrium.width(), equilibrium.gas().velocity);
        for (share, v) in losses.iter_mut().zip(grid.velocities()) {
            let peculiar = difference(v, velocity);
            *share = (1.0 + dot(peculiar, peculiar) / (CORE * width)).powf(self.power);
        }
        let peak = losses.iter().copied().fold(0.0, f64::max);
        let diffusion = Penalty::DIFFUSION_MARGIN * collided.strength / collided.knudsen / peak;
        let speed = width.sqrt();
        let crossing = speed * mesh.crossing_rate(cell);
        let slowest = (diffusion / width).max(speed / mesh.longest());
        let shift = (slowest * crossing.max(slowest).min(fastest)).sqrt().min(fastest);
        if shift > 0.0 {
            self.solvers.get().solve(grid, equilibrium, diffusion / (shift + damping), rate);
        }
        losses.iter_mut().for_each(|share| *share *= shift);
    }
}
