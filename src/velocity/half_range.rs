//! The fluxes that a Maxwellian times a polynomial carries one way through a face.
//!
//! The Maxwellian is a product over the axes. Along the axis that is nearest to the normal, the
//! nodes that leave are the end of a row, whose sums are tabulated. An axis that lies in the face is
//! summed beforehand. So no sum visits every node, but on a listed set.

use super::grad::{Frame, Square, products};
use super::powers::{DEGREES, PowerSums};
use super::{Factors, VelocityGrid};
use crate::simd::vectorized_fused;

type Powers = [f64; 8];

#[derive(Clone, Default)]
struct Axis {
    /// Each node's velocity, and its powers of c with the weight of the Maxwellian.
    nodes: Vec<(f64, Powers)>,
    /// Over the first nodes, from none to all: the sums of those, and of those times the velocity.
    sums: Vec<[Powers; 2]>,
}

/// A sum of one-way fluxes of the powers of c, for one Maxwellian.
#[derive(Clone, Default)]
pub struct HalfRange {
    axes: [Axis; 3],
    total: PowerSums,
}

impl HalfRange {
    /// The fluxes of the plain moments, for each polynomial: the sum over these directions, each with its weight, of
    /// those of the molecules that move along it.
    pub fn matrix(
        &mut self,
        grid: &VelocityGrid,
        shape: &Factors,
        ways: &[([f64; 3], f64)],
    ) -> Square {
        match shape.power_sums(grid, Some(ways)) {
            Some(sums) => self.total = sums,
            None => {
                self.start(grid, shape);
                ways.iter().for_each(|&(way, weight)| self.add(way, weight));
            }
        }
        products(grid, |[p, q, r]| self.total[p][q][r])
    }

    /// Starts from nothing, for the shape of this Maxwellian.
    fn start(&mut self, grid: &VelocityGrid, shape: &Factors) {
        let frame = Frame::of(shape);
        for (axis, Axis { nodes, sums }) in self.axes.iter_mut().enumerate() {
            nodes.clear();
            sums.clear();
            let mut sum = [Powers::default(); 2];
            sums.push(sum);
            for (&v, m) in grid.nodes(axis).iter().zip(&*shape.factors[axis]) {
                let powers = frame.powers(axis, v, m * grid.spacing(axis));
                for (p, power) in powers.into_iter().enumerate() {
                    sum[0][p] += power;
                    sum[1][p] += v * power;
                }
                nodes.push((v, powers));
                sums.push(sum);
            }
        }
        self.total = Default::default();
    }

    /// Adds `weight` times the flux of the molecules that move along `normal`.
    fn add(&mut self, normal: [f64; 3], weight: f64) {
        let mut order = [0, 1, 2];
        order.sort_by(|&a, &b| normal[a].abs().total_cmp(&normal[b].abs()));
        let ([n_outer, n_inner, n_cut], [outer, inner, cut]) =
            (order.map(|axis| normal[axis]), order.map(|axis| &self.axes[axis]));
        let whole = [outer, inner].map(|axis| [(0.0, axis.sums[axis.nodes.len()][0])]);
        let outer = if n_outer.abs() < 1e-12 { &whole[0][..] } else { &outer.nodes };
        let inner = if n_inner.abs() < 1e-12 { &whole[1][..] } else { &inner.nodes };
        // The rows are summed from their start, and the molecules that leave may be the rest.
        let (all, sign) = match n_cut > 0.0 {
            true => (cut.sums[cut.nodes.len()], -1.0),
            false => (Default::default(), 1.0),
        };
        let mut flux = [[Powers::default(); DEGREES]; DEGREES];
        vectorized_fused(
            #[inline(always)]
            |fused| {
                let mut below = 0;
                for (v_outer, outer) in outer {
                    let mut plane = [Powers::default(); DEGREES];
                    for (v_inner, inner) in inner {
                        let speed = n_outer * v_outer + n_inner * v_inner;
                        let is_below =
                            |node: usize| sign * (speed + n_cut * cut.nodes[node].0) > 0.0;
                        while below < cut.nodes.len() && is_below(below) {
                            below += 1;
                        }
                        while below > 0 && !is_below(below - 1) {
                            below -= 1;
                        }
                        let (part, mut row) = (&cut.sums[below], Powers::default());
                        for p in 0..8 {
                            row[p] = speed * (all[0][p] + sign * part[0][p])
                                + n_cut * (all[1][p] + sign * part[1][p]);
                        }
                        for (sums, &factor) in plane.iter_mut().zip(inner) {
                            (0..8).for_each(|p| sums[p] = fused.mul_add(factor, row[p], sums[p]));
                        }
                    }
                    for (r, (flux, &factor)) in flux.iter_mut().zip(outer).enumerate() {
                        for (sums, row) in flux.iter_mut().zip(&plane).take(DEGREES - r) {
                            (0..8).for_each(|p| sums[p] = fused.mul_add(factor, row[p], sums[p]));
                        }
                    }
                }
            },
        );
        let mut powers = [0; 3];
        for r in 0..DEGREES {
            for q in 0..DEGREES - r {
                for (p, flux) in flux[r][q][..DEGREES - r - q].iter().enumerate() {
                    (powers[order[0]], powers[order[1]], powers[order[2]]) = (r, q, p);
                    self.total[powers[0]][powers[1]][powers[2]] += weight * flux;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::velocity::grad::{Grad, apply, exists};
    use crate::velocity::{Basis, Conserved, Maxwellian, Primitive};

    #[test]
    fn polynomials_and_their_fluxes_match_sums_over_the_nodes() {
        let normals = [[1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [-0.6, 0.8, 0.0], [0.48, -0.6, -0.64]];
        for ((dims, rotation), normal) in [(1, 0), (2, 0), (3, 0), (3, 2)]
            .into_iter()
            .flat_map(|dims| normals.map(|normal| (dims, normal)))
        {
            let grid = VelocityGrid::graded(
                &[12, 20, 14][..dims],
                &[5.0, 4.0, 4.5][..dims],
                &[false, true, false][..dims],
            )
            .with_rotation(rotation);
            let velocity = [0, 1, 2].map(|axis| [0.7, -0.3, 0.2][axis] * f64::from(axis < dims));
            let gas = Primitive { density: 2.0, velocity, temperature: 1.3 };
            let mut maxwellian = Maxwellian::new(&grid);
            maxwellian.set(&grid, Conserved::of_gas(gas, grid.freedoms()), true);
            let basis = Basis::of(&grid, maxwellian.factors());
            let split: Grad =
                std::array::from_fn(|k| (k as f64).cos() * f64::from(exists(k, &grid)));
            let (polynomial, mut f) = (basis.polynomial(&split), vec![0.0; grid.size()]);
            basis.frame.add(&grid, &maxwellian, &polynomial, &mut f);
            let agree = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-11);
            assert!(agree(&Conserved::of(&grid, &f).0, &split));
            assert!(agree(&basis.split(&basis.frame.moments(&grid, &f)), &split));
            assert!(agree(&basis.plain(&split), &basis.frame.moments(&grid, &f)));

            for (f, v) in f.iter_mut().zip(grid.velocities()) {
                *f *= (0..3).map(|axis| v[axis] * normal[axis]).sum::<f64>().max(0.0);
            }
            let fluxes = HalfRange::default().matrix(&grid, maxwellian.factors(), &[(normal, 1.0)]);
            assert!(agree(&apply(&fluxes, &polynomial), &basis.frame.moments(&grid, &f)));
        }
    }
}
