//! What each rank has spent on a run.

use super::system_memory;
use crate::parallel::{Traffic, World};
use crate::solve::Scheme;

/// Since the process began.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct RankEffort {
    pub traffic: Traffic,
    /// The part of its seconds that went into transport sweeps.
    pub sweep_seconds: f64,
    /// Its peak, in bytes.
    pub memory: f64,
}

pub struct Effort {
    pub ranks: Vec<RankEffort>,
    /// That of a method with transport sweeps.
    pub critical_path: Option<f64>,
}

impl Effort {
    /// Collective.
    pub fn of(world: World, scheme: &dyn Scheme) -> Self {
        let pipeline = scheme.pipeline();
        let sweep_seconds = pipeline.map_or(0.0, |pipeline| pipeline.seconds);
        let own =
            RankEffort { traffic: Traffic::so_far(), sweep_seconds, memory: system_memory::peak() };
        Self {
            ranks: world.gather(&[own]),
            critical_path: pipeline.map(|pipeline| pipeline.critical_path),
        }
    }

    /// Over the ranks.
    pub fn mean_and_most(&self, of: impl Fn(&RankEffort) -> f64) -> [f64; 2] {
        let values = || self.ranks.iter().map(&of);
        [values().sum::<f64>() / self.ranks.len() as f64, values().fold(0.0, f64::max)]
    }
}
