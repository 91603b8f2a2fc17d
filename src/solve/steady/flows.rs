//! How much an iteration has changed what crosses the boundaries.

use crate::discrete::{Arrays, Copies, Semidiscretisation};
use crate::parallel::{ExactSums, World};
use crate::transport::Faces;
use crate::velocity::Conserved;

/// What rounding leaves uncertain of a flow.
const ROUNDING: f64 = 1e-14;

pub struct FlowChange {
    /// Summed over all the faces, without its signs.
    pub change: Conserved,
    copies: Copies,
}

impl FlowChange {
    pub fn new(world: World) -> Self {
        Self { change: Conserved::default(), copies: Copies::new(world) }
    }

    /// Of each species through each of this rank's boundary faces.
    pub fn flows(discretisation: &Semidiscretisation<Faces>) -> Vec<Conserved> {
        let mut flows = Vec::new();
        for species in 0..discretisation.transports.len() {
            discretisation
                .outflows(species, &mut |outflow| flows.push(outflow.load * outflow.face.area));
        }
        flows
    }

    /// Collective.
    pub fn measure(&mut self, discretisation: &Semidiscretisation<Faces>, before: &[Conserved]) {
        let speed = discretisation.problem.grid.energy_unit().sqrt();
        let changes = Self::flows(discretisation).into_iter().zip(before).map(|(now, before)| {
            let push = ROUNDING * now.momentum().into_iter().map(f64::abs).sum::<f64>();
            let rounding = [push / speed, push, push, push, push * speed];
            std::array::from_fn(|k| (now.0[k] - before.0[k]).abs() + rounding[k])
        });
        self.change = Conserved(ExactSums::of(discretisation.world, changes));
    }

    pub fn add_to<'a>(&'a mut self, arrays: &mut Arrays<'a>) {
        arrays.add_global("flow_change", &self.change.0, &mut self.copies);
    }

    /// After its array has been read. Collective.
    pub fn recover(&mut self) {
        self.copies.recover(&mut self.change.0);
    }
}
