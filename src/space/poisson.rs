//! The electric field from Gauss's law `dE/dx = background - density`, in one dimension.

use super::{Mesh, Profile, Reconstruction};
use crate::parallel::{Decomposition, World};

/// Every rank gathers the density, one number a cell, and integrates it in the same order. The
/// result is then the same for any rank count, at a cost that is small beside that of f.
pub struct Poisson {
    world: World,
    spacing: f64,
    periodic: bool,
    high_order: bool,
    background: Vec<f64>,
    counts: Vec<i32>,
    starts: Vec<i32>,
    local: Vec<f64>,
    charge: Vec<f64>,
    field: Vec<f64>,
}

impl Poisson {
    pub fn new(
        world: World,
        decomposition: &Decomposition,
        (mesh, periodic): (&Mesh, bool),
        background: &Profile,
        reconstruction: Reconstruction,
    ) -> Self {
        let blocks = (0..world.size()).map(|rank| decomposition.block(rank));
        Self {
            world,
            spacing: mesh.spacing(0),
            periodic,
            high_order: reconstruction == Reconstruction::Weno5,
            background: (0..mesh.cells[0]).map(|cell| background(mesh.centre([cell, 0]))).collect(),
            counts: blocks.clone().map(|block| block.count() as i32).collect(),
            starts: blocks.map(|block| block.start[0] as i32).collect(),
            local: vec![0.0; decomposition.block(world.rank()).count()],
            charge: vec![0.0; mesh.cells[0]],
            field: vec![0.0; mesh.cells[0]],
        }
    }

    /// The field in this rank's cells, for a potential that is equal at the two ends. Collective.
    pub fn solve(&mut self, densities: impl Iterator<Item = f64>) -> &[f64] {
        self.local.iter_mut().zip(densities).for_each(|(local, density)| *local = density);
        self.world.gather_all(&self.local, &self.counts, &self.starts, &mut self.charge);
        self.charge
            .iter_mut()
            .zip(&self.background)
            .for_each(|(charge, background)| *charge = background - *charge);
        if self.periodic {
            // A neutral case still has the net charge of the velocity grid's quadrature error.
            remove_mean(&mut self.charge);
        }
        let (cells, mut enclosed) = (self.charge.len() as isize, 0.0);
        for (cell, field) in (0..cells).zip(&mut self.field) {
            let charge = |offset: isize| match self.periodic {
                true => self.charge[(cell + offset).rem_euclid(cells) as usize],
                false => self.charge[(cell + offset).clamp(0, cells - 1) as usize],
            };
            // The trapezoidal rule is the paper's second-order solver. The first two terms of the
            // Euler-Maclaurin series, by central differences, raise it to the sixth order.
            let (first, second) = (0.5 * (charge(1) - charge(-1)), 0.5 * (charge(2) - charge(-2)));
            let correction = if self.high_order {
                11.0 / 720.0 * (second - 2.0 * first) - first / 12.0
            } else {
                0.0
            };
            *field = self.spacing * (enclosed + 0.5 * charge(0) + correction);
            enclosed += charge(0);
        }
        remove_mean(&mut self.field);
        &self.field[self.starts[self.world.rank()] as usize..][..self.local.len()]
    }
}

fn remove_mean(values: &mut [f64]) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|value| *value -= mean);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_field_of_a_cosine_converges_at_the_second_or_sixth_order() {
        for (reconstruction, order) in [(Reconstruction::Minmod, 2.0), (Reconstruction::Weno5, 6.0)]
        {
            let error = |cells: usize| {
                let mesh = Mesh {
                    dims: 1,
                    cells: [cells, 1],
                    extent: [[0.0, std::f64::consts::TAU], [0.0, 1.0]],
                };
                let (background, x): (Profile, _) =
                    (std::sync::Arc::new(|_| 1.0), |cell| mesh.centre([cell, 0])[0]);
                let decomposition = Decomposition::new(mesh.cells, 1);
                let mut poisson = Poisson::new(
                    World::ALONE,
                    &decomposition,
                    (&mesh, true),
                    &background,
                    reconstruction,
                );
                let field = poisson.solve((0..cells).map(|cell| 1.0 + x(cell).cos()));
                field
                    .iter()
                    .enumerate()
                    .map(|(cell, field)| (field + x(cell).sin()).abs())
                    .fold(0.0, f64::max)
            };
            assert!(((error(32) / error(64)).log2() - order).abs() < 0.05);
        }
    }
}
