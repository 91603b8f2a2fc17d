//! The ellipsoidal statistical model of Holway (1966): `Q = nu (G - f)`, where the Gaussian G has
//! the covariance `T I + (1 - 1/Pr) (P/rho - T I)` and `nu = Pr p / mu`.

use std::sync::Arc;

use super::medium::Medium;
use super::model::{Collision, Model, RegistryEntry, Usage};
use super::power_law::{Keys, stress_rate, whole_prandtl};
use crate::keys::names;
use crate::linalg::{Matrix3, inverse3};
use crate::simd::elementary::exp;
use crate::simd::loops::update;
use crate::text::at_least;
use crate::velocity::{Content, Fluxes, Maxwellian, Primitive, VelocityGrid};

pub const ENTRY: RegistryEntry = RegistryEntry {
    name: "es-bgk",
    least_dims: 2,
    keys: names::<Keys>,
    read: |reader, table, medium @ Medium { dims, .. }| {
        let keys: Keys = reader.keys(table);
        let (omega, prandtl) = keys.read(reader, medium)?;
        // Below this the covariance of the Gaussian need not be positive definite.
        if prandtl < (dims - 1) as f64 / dims as f64 - 1e-12 {
            let (least, prandtl) = match medium.rotational_dof() {
                0 => (format!("\"{}/{dims}\"", dims - 1), prandtl),
                dof => (
                    at_least(whole_prandtl(2.0 / 3.0, dof) - 1e-12).to_string(),
                    whole_prandtl(prandtl, dof),
                ),
            };
            let cause = format!(
                "es-bgk in {dims}V needs collision.prandtl of at least {least}, but it is \
                 {prandtl}; model = \"shakhov\" takes any"
            );
            return Err(reader.fault_at(&keys.prandtl, cause));
        }
        Ok(Arc::new(EsBgk { omega, prandtl }))
    },
};

#[derive(Clone, Copy, Debug)]
struct EsBgk {
    omega: f64,
    prandtl: f64,
}

impl Model for EsBgk {
    fn operator(&self, grid: &VelocityGrid, _: Usage) -> Box<dyn Collision> {
        Box::new(OnGrid(*self, grid.clone()))
    }

    fn takes_reduced(&self) -> bool {
        true
    }

    fn stress_rate(&self, gas: Primitive, _: usize) -> f64 {
        stress_rate(gas, self.omega)
    }

    fn prandtl(&self, _: usize) -> f64 {
        self.prandtl
    }
}

#[derive(Clone)]
struct OnGrid(EsBgk, VelocityGrid);

/// The inverse and the determinant of a symmetric matrix, if it is safely positive definite.
fn invert(matrix: Matrix3) -> Option<(Matrix3, f64)> {
    let (inverse, determinant) = inverse3(&matrix);
    // With the trace that a gas gives it, no entry reaches three.
    let is_bounded = (0..3).all(|k| matrix[k][k] < 3.0);
    (is_bounded && matrix[0][0] > 0.0 && inverse[2][2] > 0.0 && determinant > 1e-3)
        .then_some((inverse, determinant))
}

impl Collision for OnGrid {
    fn evaluate(&mut self, equilibrium: &Maxwellian, deviation: &[f64], out: &mut [f64]) -> f64 {
        let &mut Self(EsBgk { omega, prandtl }, ref grid) = self;
        let (gas, width) = (equilibrium.gas(), equilibrium.width());
        let frequency = prandtl * stress_rate(gas, omega);
        let (axes, size) = (grid.plane_axes(), grid.plane_size());
        let stress = Fluxes::of(grid, deviation, gas.velocity).momentum;
        let share = (1.0 - 1.0 / prandtl) / (gas.density * width);
        let unit = |i: usize, j: usize| f64::from(i == j);
        let identity = std::array::from_fn(|i| std::array::from_fn(|j| unit(i, j)));
        // In units of the temperature. Round-off near a vacuum can leave it indefinite: G is then M.
        let covariance =
            std::array::from_fn(|i| std::array::from_fn(|j| unit(i, j) + share * stress[i][j]));
        let (inverse, determinant) = invert(covariance).unwrap_or((identity, 1.0));
        // G = M exp(c.form c + offset), so that G is M to the last bit where the stress is zero.
        let form = axes.map(|i| axes.map(|j| 0.5 * (unit(i, j) - inverse[i][j]) / width));
        let [u_across, u_a, u_b] = axes.map(|axis| gas.velocity[axis]);
        let mut tilts = [[0.0; 2]; 3];
        for axis in grid.reduced_axes() {
            tilts[axis] = equilibrium
                .factors()
                .tilted(grid, axis, 0.5 * (1.0 - inverse[axis][axis]) / width)
                .map(f64::ln);
        }
        for (plane, (out, h)) in
            out.chunks_exact_mut(size).zip(deviation.chunks_exact(size)).enumerate()
        {
            let ((scale, table), [first, second]) =
                (equilibrium.plane(plane), grid.in_plane(plane));
            let c = grid.across(plane) - u_across;
            let tilt = |axis: usize| {
                tilts[axis][usize::from(grid.content_of(plane) == Content::Square(axis))]
            };
            let constant = c * c * form[0][0] - 0.5 * determinant.ln()
                + grid.reduced_axes().map(tilt).sum::<f64>();
            let [linear_a, linear_b] = [1, 2].map(|k| 2.0 * c * form[0][k]);
            let (aa, ab, bb) = (form[1][1], 2.0 * form[1][2], form[2][2]);
            // Far in the tails M is a floor value, which a large exponent must not lift.
            let negligible = 1e-90 / scale.abs().max(1e-200) * gas.density.abs();
            update(
                out,
                [h, table, first, second],
                #[inline(always)]
                move |_, [h, m, a, b]| {
                    let (a, b) = (a - u_a, b - u_b);
                    let exponent =
                        constant + a * (linear_a + aa * a + ab * b) + b * (linear_b + bb * b);
                    let m = if m > negligible { m } else { 0.0 };
                    frequency * (scale * m * (exp(exponent) - 1.0) - h)
                },
            );
        }
        frequency * prandtl.recip().max(1.0)
    }

    fn fork(&self) -> Box<dyn Collision> {
        Box::new(self.clone())
    }
}

#[cfg(test)]
mod tests {
    /// An iterate beside a vacuum can give one, and its Gaussian would overflow.
    #[test]
    fn a_covariance_that_no_gas_has_is_refused() {
        let diagonal = |first: f64| [[first, 0.0, 0.0], [0.0, 0.9, 0.0], [0.0, 0.0, 0.9]];
        assert!(super::invert(diagonal(1.2)).is_some() && super::invert(diagonal(1e4)).is_none());
    }
}
