//! The first guess of a steady point, extrapolated from the solutions of the points before it.
//!
//! Each cell's f is taken apart into its shape and the logarithm of its density, over that of the case. Both are smooth
//! over decades of pressure. Newton's polynomial through them takes as many terms as still shrink.

use std::sync::Arc;

use rayon::prelude::*;

use crate::discrete::State;
use crate::equation::{Problem, Regime};
use crate::parallel::{ExactSums, World};
use crate::simd::Buffer;
use crate::simd::loops::{sums, update};
use crate::velocity::{Conserved, Transfer, VelocityGrid};

/// The most solutions that a guess is made from, and the most that are worth interpolating from other velocity sets.
pub const DEPTH: usize = 5;
const CARRIED: usize = 3;

/// A term is taken if it is at most this share of the one before, and multiplies their errors by no more than this.
const SHRINKING: f64 = 0.8;
const MOST_AMPLIFIED: f64 = 40.0;

/// A cell keeps the nearest solution if its density or its heat would move by more than this factor.
const TRUSTED: f64 = 3.0;

/// The solution of an earlier point.
pub struct Earlier {
    pub problem: Arc<Problem>,
    pub f: Vec<Buffer>,
    /// From the point that is guessed.
    pub distance: Option<f64>,
}

/// Whether the nodes of two sets stand for each other.
fn are_alike(a: &VelocityGrid, b: &VelocityGrid) -> bool {
    let counts =
        |grid: &VelocityGrid| grid.design().map(|it| (it.coordinates, it.speeds, it.angles));
    a.size() == b.size()
        && counts(a) == counts(b)
        && (0..a.dims()).all(|axis| {
            a.is_curved(axis)
                || a.points()[axis] == b.points()[axis] && a.is_graded(axis) == b.is_graded(axis)
        })
}

fn usual_density(problem: &Problem) -> f64 {
    Some(Regime::of(problem, 0.0).gas.density).filter(|&it| it > 0.0).unwrap_or(1.0)
}

/// One species of an earlier solution on the grid of `to`: for each cell, its shape and then the logarithm.
fn taken_apart(from: &Problem, f: &[f64], to: &Problem, is_nodewise: bool) -> Vec<f64> {
    let (size, usual) = (to.grid.size(), usual_density(from));
    let transfer = (!is_nodewise).then(|| Transfer::new(&from.grid, &to.grid));
    let mut sites = vec![0.0; f.len() / from.grid.size() * (size + 1)];
    sites.par_chunks_mut(size + 1).zip(f.par_chunks(from.grid.size())).for_each(|(site, f)| {
        let (shape, logarithm) = site.split_at_mut(size);
        match &transfer {
            Some(transfer) => transfer.carry(f, shape),
            None => shape.copy_from_slice(f),
        }
        let [own, carried] =
            [(&from.grid, f), (&to.grid, shape)].map(|it| Conserved::of(it.0, it.1).density());
        let scale = if own > 0.0 && carried > 0.0 { carried.recip() } else { 0.0 };
        update(shape, [], move |value, []| scale * value);
        logarithm[0] = libm::log((own / usual).max(1e-300));
    });
    sites
}

/// Those of the solutions at these `distances`, in the value at zero of the polynomial through them.
fn weights(distances: &[f64]) -> Vec<f64> {
    let weight =
        |own: &f64| distances.iter().filter(|&it| it != own).map(|it| it / (it - own)).product();
    distances.iter().map(weight).collect()
}

fn combined(weights: &[f64], levels: &[Vec<f64>], start: usize, out: &mut [f64]) {
    out.fill(0.0);
    for (&weight, level) in weights.iter().zip(levels) {
        update(out, [&level[start..]], move |sum, [value]| sum + weight * value);
    }
}

/// The weights that are worth taking of these `levels` of one species. Collective.
fn best_weights(
    world: World,
    grid: &VelocityGrid,
    levels: &[Vec<f64>],
    distances: &[f64],
) -> Vec<f64> {
    let (size, mut best, mut last) = (grid.size(), vec![1.0], f64::INFINITY);
    for count in 2..=distances.len() {
        let next = weights(&distances[..count]);
        let term = Vec::from_iter((0..count).map(|k| next[k] - best.get(k).unwrap_or(&0.0)));
        let mut site = vec![0.0; size + 1];
        let squares = (0..levels[0].len()).step_by(size + 1).map(|start| {
            combined(&term, levels, start, &mut site);
            let [change, own] = sums([&site[..size], &levels[0][start..]], |[a, b]| [a * a, b * b]);
            [if own > 0.0 { (change / own + site[size].powi(2)).min(1.0) } else { 0.0 }]
        });
        let size = ExactSums::of(world, squares)[0].sqrt();
        if size > SHRINKING * last || next.iter().map(|it| it.abs()).sum::<f64>() > MOST_AMPLIFIED {
            break;
        }
        (best, last) = (next, size);
    }
    best
}

/// f of one species of the problem. Collective.
fn extrapolated(world: World, problem: &Problem, species: usize, earlier: &[Earlier]) -> Buffer {
    let of = |it: &Earlier| it.problem.each().nth(species).expect("it has that species").clone();
    let (grid, size, usual) = (&problem.grid, problem.grid.size(), usual_density(problem));
    let problems = Vec::from_iter(earlier.iter().map(of));
    // Between sets that change little by little, the nodes themselves move smoothly.
    let alike = problems.iter().take_while(|it| are_alike(&it.grid, grid)).count();
    let is_nodewise =
        alike >= earlier.len().min(3) && (alike > 1 || problems[0].grid.max() == grid.max());
    let used = problems.iter().zip(earlier).take(if is_nodewise { alike } else { CARRIED });
    let levels = Vec::from_iter(
        used.map(|(from, it)| taken_apart(from, &it.f[species], problem, is_nodewise)),
    );
    let distances = Vec::from_iter(earlier[..levels.len()].iter().map_while(|it| it.distance));
    let weights = best_weights(world, grid, &levels, &distances);
    let mut f = Buffer::zeros(levels[0].len() / (size + 1) * size);
    f.par_chunks_mut(size).enumerate().for_each(|(cell, f)| {
        let (start, mut site) = (cell * (size + 1), vec![0.0; size + 1]);
        combined(&weights, &levels, start, &mut site);
        let nearest = &levels[0][start..][..=size];
        let [new, old] = [&site[..], nearest].map(|it| Conserved::of(grid, &it[..size]).heat());
        let is_trusted = (site[size] - nearest[size]).abs() < TRUSTED.ln()
            && TRUSTED * new.min(old) > new.max(old);
        let site = if is_trusted { &site } else { nearest };
        let density = usual * libm::exp(site[size]);
        update(f, [site], move |_, [shape]| density * shape);
    });
    f
}

/// Whether a solution of `other` can be carried to `problem`, cell for cell.
pub fn fits(other: &Problem, problem: &Problem) -> bool {
    let is_same = |(a, b): (&Problem, &Problem)| {
        a.grid.dims() == b.grid.dims()
            && a.grid.layout() == b.grid.layout()
            && a.grid.contents() == b.grid.contents()
    };
    other.mesh.shape() == problem.mesh.shape()
        && other.each().count() == problem.each().count()
        && other.each().zip(problem.each()).all(is_same)
}

/// From at least one solution that [fits]. Collective.
pub fn guess(world: World, problem: &Problem, earlier: &[Earlier]) -> State {
    let each = problem.each().enumerate();
    State::of(
        world,
        problem,
        each.map(|(number, own)| extrapolated(world, own, number, earlier)).collect(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weights_continue_a_polynomial() {
        let (distances, cubic) =
            ([-0.5, -1.2, -2.0, -2.3], |x: f64| 2.0 + x * (1.0 - x * (3.0 + x)));
        let value: f64 = weights(&distances).iter().zip(distances).map(|(w, x)| w * cubic(x)).sum();
        assert!((value - 2.0).abs() < 1e-12, "{value}");
    }
}
