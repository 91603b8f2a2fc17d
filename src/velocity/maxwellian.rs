//! Maxwellians, held as a product of one factor an axis.

use super::{Gas, VelocityGrid};

#[derive(Clone, Debug)]
pub struct Maxwellian {
    gas: Gas,
    factors: [Vec<f64>; 3],
}

impl Maxwellian {
    /// An empty one, with room for `grid`.
    pub fn new(grid: &VelocityGrid) -> Self {
        Self { gas: Gas::default(), factors: std::array::from_fn(|axis| vec![1.0; grid.nodes(axis).len()]) }
    }

    /// Takes the values of the continuous Maxwellian at the nodes.
    pub fn sample(&mut self, grid: &VelocityGrid, gas: Gas) {
        self.gas = gas;
        for axis in 0..grid.dims() {
            for (factor, v) in self.factors[axis].iter_mut().zip(grid.nodes(axis)) {
                *factor = (-(v - gas.velocity[axis]).powi(2) / (2.0 * gas.temperature)).exp()
                    / (std::f64::consts::TAU * gas.temperature).sqrt();
            }
        }
    }

    pub fn gas(&self) -> Gas {
        self.gas
    }

    /// M is the density times the product of these over the axes.
    pub fn factor(&self, axis: usize) -> &[f64] {
        &self.factors[axis]
    }

    /// `out = M`.
    pub fn fill(&self, grid: &VelocityGrid, out: &mut [f64]) {
        let _ = grid;
        let [x, y, z] = &self.factors;
        let values = x.iter().flat_map(|a| y.iter().flat_map(move |b| z.iter().map(move |c| a * b * c)));
        out.iter_mut().zip(values).for_each(|(out, value)| *out = self.gas.density * value);
    }
}
