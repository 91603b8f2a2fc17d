//! The angular redistribution of axial symmetry.
//!
//! With `(vy, vz) = c (cos w, sin w)`, a molecule that flies straight turns towards `w = 0`. The equation of a cell at the
//! radius r gains `(c/r) d(f sin w)/dw`, which keeps the mass on each ring of nodes, and so its axial momentum and its
//! energy. Both of its forms are exact for an f that is the same at all angles, so that they cancel the radial flux of a
//! gas at rest (Mieussens 2000).

use std::f64::consts::TAU;

use smallvec::SmallVec;

use super::grid::VelocityGrid;
use crate::linalg;
use crate::simd::vectorized_fused;

/// The central difference reaches this many nodes each way, and is exact for waves of up to as many turns. So it gives
/// any f the exact rates of its moments up to the heat flux.
const REACH: usize = 3;

/// A map between the angles that are held, column after column.
pub type Matrix = SmallVec<[f64; 1024]>;

pub struct Redistribution {
    /// The angles in half a turn, and those that are held.
    half: usize,
    count: usize,
    /// c on each ring of a plane.
    pub speeds: Vec<f64>,
    /// First-order upwinding, what makes that second order, and the central difference.
    forms: [Vec<f64>; 3],
}

/// How a cell takes the term.
#[derive(Clone, Copy)]
pub struct Turning {
    /// `1/r`.
    pub curvature: f64,
    /// The share of the second-order term that the upwind form keeps.
    pub limiter: f64,
    /// The share of the central form.
    pub central: f64,
}

/// What the upwind form adds to the equation of one angle, for a unit `c/r`.
#[derive(Clone, Copy, Default)]
pub struct Inflow {
    pub loss: f64,
    /// From the angle before it, and from the one before that.
    pub gains: [f64; 2],
}

impl Redistribution {
    /// For a cylindrical set.
    pub fn new(grid: &VelocityGrid) -> Self {
        let chart = grid.chart().expect("the set is cylindrical");
        let mut own = Self {
            half: chart.design.angles / 2,
            count: chart.lines[2].nodes.len(),
            speeds: chart.lines[1].nodes.iter().map(|&(speed, _)| speed).collect(),
            forms: Default::default(),
        };
        own.forms = [own.upwind(false), own.upwind(true), own.central()];
        own
    }

    fn step(&self) -> f64 {
        0.5 * TAU / self.half as f64
    }

    /// The sine on the lower side of the angle `k`, over the step. Its differences are the cosines of the angles.
    fn conductance(&self, k: usize) -> f64 {
        let sine =
            if k.is_multiple_of(self.half) { 0.0 } else { libm::sin(k as f64 * self.step()) };
        sine / (2.0 * libm::sin(0.5 * self.step()))
    }

    /// f there is `f_k + slope (f_k - f_(k+1))`, which for `cos w` is the mean of the angles on its two sides. The first angle has none before it.
    fn slope(&self, k: usize) -> f64 {
        let cosine = |k: usize| libm::cos((k as f64 + 0.5) * self.step());
        if k == 0 || k + 1 >= self.half {
            0.0
        } else {
            0.5 * (cosine(k - 1) - cosine(k)) / (cosine(k) - cosine(k + 1))
        }
    }

    /// Adds an entry of the whole turn to a matrix of the angles that are held.
    fn enter(&self, matrix: &mut [f64], row: usize, column: usize, entry: f64) {
        let column = if column < self.count { column } else { 2 * self.half - 1 - column };
        if row < self.count {
            matrix[column * self.count + row] += entry;
        }
    }

    fn upwind(&self, is_correction: bool) -> Vec<f64> {
        let (mut matrix, last) = (vec![0.0; self.count.pow(2)], 2 * self.half - 1);
        for k in 1..self.half {
            let terms = match is_correction {
                false => [(k, 1.0), (k, 0.0)],
                true if k + 1 == self.half => [(k, -0.5), (k - 1, 0.5)],
                true => [(k, self.slope(k)), (k + 1, -self.slope(k))],
            };
            for ((column, weight), (row, sign)) in
                terms.into_iter().flat_map(|term| [(term, (k, -1.0)), (term, (k - 1, 1.0))])
            {
                let entry = sign * weight * self.conductance(k);
                self.enter(&mut matrix, row, column, entry);
                self.enter(&mut matrix, last - row, last - column, entry);
            }
        }
        matrix
    }

    fn central(&self) -> Vec<f64> {
        let (mut matrix, whole) = (vec![0.0; self.count.pow(2)], 2 * self.half);
        let wave = |turns: usize, reach: usize| {
            2.0 * libm::sin(((turns + 1) * (reach + 1)) as f64 * self.step())
        };
        let weights: [f64; REACH] = linalg::solve(
            std::array::from_fn(|turns| std::array::from_fn(|reach| wave(turns, reach))),
            std::array::from_fn(|turns| (turns + 1) as f64),
        );
        for (row, (reach, weight)) in
            (0..whole).flat_map(|row| (1..).zip(weights).map(move |term| (row, term)))
        {
            for (column, sign) in
                [((row + reach) % whole, 1.0), ((row + whole - reach) % whole, -1.0)]
            {
                let sine = libm::sin((column as f64 + 0.5) * self.step());
                self.enter(&mut matrix, row, column, sign * weight * sine);
            }
        }
        matrix
    }

    /// The angles of each half of a turn that is held, in the order in which a molecule passes them.
    pub fn paths(&self) -> Vec<Vec<(usize, Inflow)>> {
        let inflow = |k: usize| {
            let [leaving, entering] = [k, k + 1].map(|k| self.conductance(k));
            let [own, before] = [k, k + 1].map(|k| self.slope(k));
            Inflow {
                loss: entering + leaving * own,
                gains: [entering * (1.0 + before) + leaving * own, -entering * before],
            }
        };
        let path = |side: usize| {
            let angle = move |k: usize| if side == 0 { k } else { 2 * self.half - 1 - k };
            (0..self.half).rev().map(|k| (angle(k), inflow(k))).collect()
        };
        (0..self.count / self.half).map(path).collect()
    }

    /// About the largest rate of its upwind form, for a unit `1/r`, as a share of a cell that is left in unit time.
    pub fn crossing_rate(&self) -> f64 {
        2.0 * self.speeds[self.speeds.len() - 1] / self.step()
    }

    pub fn matrix(&self, Turning { curvature, limiter, central }: Turning) -> Matrix {
        let [first, second, third] =
            [1.0 - central, (1.0 - central) * limiter, central].map(|share| curvature * share);
        let entries = self.forms[0].iter().zip(&self.forms[1]).zip(&self.forms[2]);
        entries.map(|((a, b), c)| first * a + second * b + third * c).collect()
    }

    /// Adds the term of some planes of `f` to `out`.
    pub fn add(&self, matrix: &Matrix, f: &[f64], out: &mut [f64]) {
        let (count, columns) = (self.count, matrix.as_chunks::<4>().0);
        let rings =
            out.chunks_exact_mut(count).zip(f.chunks_exact(count)).zip(self.speeds.iter().cycle());
        vectorized_fused(
            #[inline(always)]
            |fused| {
                for ((out, f), &speed) in rings {
                    for (block, out) in out.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                        // Four sums, so that none waits for the last.
                        let mut sums = [[0.0; 4]; 4];
                        for (columns, f) in columns.chunks_exact(count).zip(f.as_chunks::<4>().0) {
                            for k in 0..4 {
                                let column = &columns[k * count / 4 + block];
                                for lane in 0..4 {
                                    sums[k][lane] =
                                        fused.mul_add(column[lane], f[k], sums[k][lane]);
                                }
                            }
                        }
                        for lane in 0..4 {
                            let sum =
                                (sums[0][lane] + sums[1][lane]) + (sums[2][lane] + sums[3][lane]);
                            out[lane] = fused.mul_add(speed, sum, out[lane]);
                        }
                    }
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::velocity::{Coordinates, Design, Storage};

    /// The largest error of the term on one ring, where `f sin w` has the derivative `exact`.
    fn error(
        angles: usize,
        storage: Storage,
        central: f64,
        [f, exact]: [fn(f64) -> f64; 2],
    ) -> f64 {
        let grid = VelocityGrid::new(&[2; 3], &[1.0; 3])
            .with_layout([Storage::Whole, Storage::Whole, storage])
            .curved(Design::plain(Coordinates::Cylindrical, 2, angles, 1.0));
        let term = Redistribution::new(&grid);
        let angles: Vec<_> = grid.velocities().take(term.count).map(|v| v[2].atan2(v[1])).collect();
        let (values, mut rate): (Vec<_>, _) =
            (angles.iter().map(|&w| f(w)).collect(), vec![0.0; term.count]);
        term.add(
            &term.matrix(Turning { curvature: 1.0 / term.speeds[0], limiter: 1.0, central }),
            &values,
            &mut rate,
        );
        assert!(rate.iter().sum::<f64>().abs() < 1e-13, "the ring keeps its mass");
        angles.iter().zip(rate).map(|(&w, rate)| (rate - exact(w)).abs()).fold(0.0, f64::max)
    }

    #[test]
    fn both_forms_are_exact_at_rest_and_the_central_one_for_drift_swirl_and_stress() {
        let drift: [fn(f64) -> f64; 2] = [|w| 2.0 + w.cos(), |w| 2.0 * w.cos() + (2.0 * w).cos()];
        for (storage, central) in
            [(Storage::Half, 0.0), (Storage::Whole, 0.0), (Storage::Half, 1.0)]
        {
            assert!(error(16, storage, central, [|_| 1.0, f64::cos]) < 1e-13);
        }
        assert!(error(16, Storage::Half, 1.0, drift) < 1e-13);
        let swirl: [fn(f64) -> f64; 2] = [
            |w| w.sin() + (2.0 * w).sin(),
            |w| (2.0 * w).sin() + 1.5 * (3.0 * w).sin() - 0.5 * w.sin(),
        ];
        assert!(error(16, Storage::Whole, 1.0, swirl) < 1e-13);
    }

    #[test]
    fn the_upwind_form_is_of_second_order() {
        let beam: [fn(f64) -> f64; 2] =
            [|w| w.cos().exp(), |w| w.cos().exp() * (w.cos() - w.sin().powi(2))];
        let [coarse, fine] = [32, 64].map(|angles| error(angles, Storage::Half, 0.0, beam));
        assert!(coarse / fine > 3.5, "{coarse}, {fine}");
    }
}
