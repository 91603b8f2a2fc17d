//! A cell's values as the sweep holds them: in single precision, and bundle after bundle.
//!
//! The first half of the cell's memory has the sources, which become the solution, and the second the frequencies.

use super::bundles::Chain;

/// Adding this and taking it off again makes zeros of what would be subnormal numbers, which are slow.
pub const FLUSH: f32 = 1e-20;

pub struct Lanes {
    /// The node in each lane.
    nodes: Vec<u32>,
    /// The size of a value of f.
    unit: f64,
}

impl Lanes {
    pub(super) fn new(chains: &[Chain], unit: f64) -> Self {
        let nodes = chains.iter().flatten().flat_map(|bundle| &bundle.nodes);
        Self { nodes: nodes.map(|&node| node as u32).collect(), unit }
    }

    fn halves<'a>(&self, cell: &'a mut [f64]) -> (&'a mut [f32], &'a mut [f32]) {
        bytemuck::cast_slice_mut(cell).split_at_mut(self.nodes.len())
    }

    /// A node loses molecules at the frequency `least`, and at `scale` times its `own` besides, if there are any.
    pub fn load(&self, source: &[f64], least: f64, own: Option<(f64, &[f64])>, cell: &mut [f64]) {
        let ((sources, frequencies), inverse) = (self.halves(cell), self.unit.recip());
        for (lane, &node) in sources.iter_mut().zip(&self.nodes) {
            *lane = (source[node as usize] * inverse) as f32;
        }
        let Some((scale, own)) = own else { return frequencies.fill(least as f32) };
        for (lane, &node) in frequencies.iter_mut().zip(&self.nodes) {
            *lane = (least + scale * own[node as usize]) as f32;
        }
    }

    /// Gives the solution at each node.
    pub fn unload(&self, cell: &mut [f64], solution: &mut [f64]) {
        for (&lane, &node) in self.halves(cell).0.iter().zip(&self.nodes) {
            solution[node as usize] = f64::from(lane) * self.unit;
        }
    }

    /// Gives its product with the frequency.
    pub fn unload_losses(&self, cell: &mut [f64], losses: &mut [f64]) {
        let (solution, frequencies) = self.halves(cell);
        for ((&lane, &frequency), &node) in solution.iter().zip(&*frequencies).zip(&self.nodes) {
            losses[node as usize] = f64::from(lane * frequency) * self.unit;
        }
    }
}
