//! The metered openings in the synthetic acceleration.
//!
//! The matrix holds the gas outside them fixed. Their scales are further unknowns, each with its demand for an equation,
//! so that the system is a bordered one: its solution is that of the matrix, plus a response for each scale.

use crate::discrete::{MacroscopicState, Semidiscretisation};
use crate::linalg::invert;
use crate::parallel::{ExactSums, World};
use crate::transport::{Faces, Gate};
use crate::velocity::grad::Grad;

/// Split moments, by species and cell.
pub type Field = Vec<Vec<Grad>>;

/// The scales are counted by meter, and then by species.
#[derive(Default)]
pub struct Border {
    /// The boundary of each meter.
    pub boundaries: Vec<usize>,
    /// For each species, those of this rank, with the indices of their cells.
    pub gates: Vec<Vec<(usize, Gate)>>,
    /// For each scale: what a unit of it does to the gas, and what each outflow of mass then gains.
    pub responses: Vec<(Field, Vec<f64>)>,
}

impl Border {
    pub fn len(&self) -> usize {
        self.boundaries.len() * self.gates.len()
    }

    /// The gates of a scale.
    fn of(&self, scale: usize) -> impl Iterator<Item = &(usize, Gate)> {
        let (boundary, species) =
            (self.boundaries[scale / self.gates.len()], scale % self.gates.len());
        self.gates[species].iter().filter(move |(_, gate)| gate.boundary == boundary)
    }

    /// What a unit of that scale adds to the divergence of the fluxes.
    pub fn fluxes(&self, scale: usize, cells: usize) -> Field {
        let mut field = vec![vec![Grad::default(); cells]; self.gates.len()];
        for (index, gate) in self.of(scale) {
            let own = &mut field[scale % self.gates.len()][*index];
            own.iter_mut().zip(gate.by_scale).for_each(|(sum, flux)| *sum += flux);
        }
        field
    }

    /// The outflows of mass of a change that is known in all the `slots`, and of a unit of the scale `raised`. Collective.
    pub fn outflows(
        &self,
        world: World,
        macroscopic: &MacroscopicState,
        slots: &Field,
        raised: Option<usize>,
    ) -> Vec<f64> {
        let mut sums = ExactSums::new(self.len());
        for scale in 0..self.len() {
            for (index, gate) in self.of(scale) {
                let volume = macroscopic.sizes[*index] * macroscopic.unit_volume;
                for (slot, row) in &gate.by_moments {
                    let change = slots[scale % self.gates.len()][*slot];
                    sums.add(
                        scale,
                        volume * row.iter().zip(change).map(|(a, b)| a * b).sum::<f64>(),
                    );
                }
                sums.add(scale, volume * gate.by_scale[0] * f64::from(raised == Some(scale)));
            }
        }
        sums.reduce_during(world, || ());
        (0..self.len()).map(|scale| sums.total(scale)).collect()
    }

    /// Those of the last evaluation. Collective.
    fn evaluated(&self, discretisation: &Semidiscretisation<Faces>) -> Vec<f64> {
        let (mut sums, count) = (ExactSums::new(self.len()), self.gates.len());
        for species in 0..count {
            discretisation.outflows(species, &mut |outflow| {
                if let Some(meter) =
                    self.boundaries.iter().position(|&boundary| boundary == outflow.boundary)
                {
                    sums.add(meter * count + species, outflow.face.area * outflow.load.density());
                }
            });
        }
        sums.reduce_during(discretisation.world, || ());
        (0..self.len()).map(|scale| sums.total(scale)).collect()
    }

    /// The changes of the scales that keep the demands met. The second level's part of the correction has these
    /// `outflows`, and the last evaluation was of the first level's. Collective.
    fn changes(&self, discretisation: &Semidiscretisation<Faces>, outflows: Vec<f64>) -> Vec<f64> {
        let (Semidiscretisation { problem, meters, .. }, count) =
            (discretisation, self.gates.len());
        // An outlet has one more unknown, its volume flow, and its fractions keep their sum.
        let size = self.len() + meters.len();
        let (mut matrix, mut right) = (vec![0.0; size * size], vec![0.0; size]);
        let masses: Vec<_> =
            problem.each().map(|own| own.units.mass() / problem.units.mass()).collect();
        for (scale, (first, second)) in
            self.evaluated(discretisation).into_iter().zip(outflows).enumerate()
        {
            right[scale] = -(first + second);
            (0..self.len())
                .for_each(|other| matrix[scale * size + other] = self.responses[other].1[scale]);
        }
        for (number, meter) in meters.iter().enumerate() {
            let last = self.len() + number;
            if !problem.boundaries[meter.boundary]
                .as_ref()
                .is_some_and(|side| side.is_free_outlet())
            {
                matrix[last * size + last] = 1.0;
                continue;
            }
            let flow: f64 =
                meter.outflows.iter().zip(&masses).map(|(outflow, mass)| outflow / mass).sum();
            for ((scale, mass), fraction) in (number * count..).zip(&masses).zip(meter.scales) {
                matrix[scale * size + scale] -= mass * flow;
                matrix[scale * size + last] = -mass * fraction;
                matrix[last * size + scale] = 1.0;
            }
        }
        invert(&mut matrix, size);
        let change = |row: &[f64]| row.iter().zip(&right).map(|(a, b)| a * b).sum::<f64>();
        matrix.chunks_exact(size).take(self.len()).map(change).collect()
    }

    /// Turns the solution of the matrix, which has these `outflows`, into that of the whole. Collective.
    pub fn correct(
        &self,
        discretisation: &Semidiscretisation<Faces>,
        outflows: Vec<f64>,
        splits: &mut [&mut [Grad]],
    ) {
        let changes = self.changes(discretisation, outflows).into_iter().zip(&self.responses);
        for (change, (response, _)) in changes.filter(|(change, _)| change.is_finite()) {
            for (splits, response) in splits.iter_mut().zip(response) {
                let parts = splits.as_flattened_mut().iter_mut().zip(response.as_flattened());
                parts.for_each(|(split, response)| *split += change * response);
            }
        }
    }
}
