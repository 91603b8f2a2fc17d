//! Advancing the unknowns of the boundaries, with the exact sums of their loads.

use super::arrays::Copies;
use super::macroscopic::MacroscopicState;
use super::semidiscretisation::Semidiscretisation;
use super::unknowns::{BoundaryUnknowns, Owner};
use crate::parallel::ExactSums;
use crate::transport::Transport;
use crate::velocity::Conserved;

impl<T: Transport + ?Sized> Semidiscretisation<T> {
    fn bind(&mut self, BoundaryUnknowns { owners, values, .. }: &BoundaryUnknowns) {
        for Owner { species, boundary, condition, places } in owners {
            if let Some(meter) = self.meters.iter_mut().find(|meter| meter.boundary == *boundary) {
                meter.start[*species] = values[places.start];
            }
            let bound = condition.with_unknowns(&values[places.clone()]);
            bound.iter().for_each(|bound| self.transports[*species].replace(*boundary, bound));
        }
    }

    /// Takes up the field and the boundaries' unknowns of a state whose arrays were just filled. Collective.
    pub fn adopt(&mut self, macroscopic: &mut MacroscopicState) {
        macroscopic.field.iter_mut().for_each(|field| field.share());
        macroscopic.unknowns.copies.recover(&mut macroscopic.unknowns.values);
        self.bind(&macroscopic.unknowns);
    }

    /// Advances the unknowns with the loads of the last visit, which is of first
    /// order in `dt`. Says whether there are any. Collective.
    pub fn advance_boundaries(
        &mut self,
        macroscopic: &mut MacroscopicState,
        dt: Option<f64>,
    ) -> bool {
        let BoundaryUnknowns { owners, values, copies } = &mut macroscopic.unknowns;
        if owners.is_empty() {
            return false;
        }
        let mut sums = ExactSums::new(5 * owners.len());
        for (number, owner) in owners.iter().enumerate() {
            self.outflows(owner.species, &mut |outflow| {
                let terms = (outflow.load * outflow.face.area).0.into_iter().enumerate();
                terms
                    .filter(|_| outflow.boundary == owner.boundary)
                    .for_each(|(k, term)| sums.add(5 * number + k, term));
            });
        }
        sums.reduce_during(self.world, || ());
        for (number, Owner { species, boundary, condition, places }) in owners.iter().enumerate() {
            let load = Conserved(std::array::from_fn(|k| sums.total(5 * number + k)));
            match self.meters.iter().find(|meter| meter.boundary == *boundary) {
                Some(meter) => values[places.start] = meter.scales[*species],
                None => condition.advance(&mut values[places.clone()], load, dt),
            }
        }
        *copies = Copies::new(self.world);
        self.bind(&macroscopic.unknowns);
        true
    }
}
