//! The preconditioned matrix of an iterative solve.
//!
//! One unknown for each cluster and moment carries the error across the mesh. An incomplete
//! factorisation of each patch then removes what varies within the clusters.

use std::ops::Range;

use rayon::prelude::*;

use super::bisection::Point;
use super::frontal::Frontal;
use super::incomplete::Incomplete;
use super::krylov::Operator;
use super::matrix::{Row, multiply};
use super::patches::Patches;
use crate::parallel::{Decomposition, ExactSums, Halo, Request, World};
use crate::simd::Buffer;
use crate::simd::loops::sums;

pub struct TwoLevel {
    world: World,
    width: usize,
    /// Their columns are slots of the halo.
    rows: Vec<Row>,
    halo: Halo,
    ghosts: Buffer,
    /// This rank's, as runs of its rows.
    patches: Vec<(Range<usize>, Incomplete)>,
    clusters: Vec<Range<usize>>,
    coarse: Frontal,
}

impl TwoLevel {
    /// `rows` are this rank's, with positions for columns. Collective.
    pub fn new(
        world: World,
        layout: &Patches,
        holders: &Decomposition,
        centres: &[Point],
        mut rows: Vec<Row>,
        width: usize,
    ) -> Self {
        let held = holders.block(world.rank()).range(0);
        let local = |run: &Range<usize>| run.start - held.start..run.end - held.start;
        let patches = layout.of_rank(world.rank(), world.size()).par_iter();
        let patches = patches
            .map(|run| (local(run), Incomplete::new(&rows[local(run)], width, run.start)))
            .collect();
        let clusters: Vec<_> =
            layout.clusters.iter().filter(|run| held.contains(&run.start)).map(local).collect();

        let summed = |cluster: &Range<usize>| {
            let mut sum = Row::default();
            let entries = rows[cluster.clone()].iter().flat_map(|row| row.entries(width));
            entries.for_each(|(position, block)| sum.add(layout.cluster_at(position), block));
            sum
        };
        let numbers = Vec::from_iter((layout.cluster_at(held.start)..).take(clusters.len()));
        let coarse = Frontal::new(
            world,
            &numbers,
            clusters.par_iter().map(summed).collect(),
            width,
            centres,
        );

        let requests: Vec<_> =
            rows.iter().flat_map(|row| &row.columns).copied().map(Request::whole).collect();
        let (halo, slots) = Halo::new(world, holders, width, &requests);
        rows.iter_mut()
            .flat_map(|row| &mut row.columns)
            .zip(slots)
            .for_each(|(column, slot)| *column = slot);
        Self { world, width, rows, ghosts: halo.ghosts(), halo, patches, clusters, coarse }
    }

    fn multiply(&mut self, x: &[f64]) -> Vec<f64> {
        self.halo.pack(x);
        self.halo.exchange_during(&mut self.ghosts, || ());
        let (sites, mut out) = (self.halo.sites(x, &self.ghosts), vec![0.0; x.len()]);
        multiply(&self.rows, self.width, |slot| sites.get(slot), &mut out);
        out
    }

    /// The correction that is constant on each cluster.
    fn solve_clusters(&mut self, right: &[f64]) -> Vec<f64> {
        let (width, mut own) = (self.width, Vec::new());
        for cluster in &self.clusters {
            own.extend(
                (0..width).map(|k| cluster.clone().map(|row| right[row * width + k]).sum::<f64>()),
            );
        }
        self.coarse.solve(&mut own);
        let spread = own.chunks_exact(width).zip(&self.clusters);
        spread
            .flat_map(|(part, cluster)| std::iter::repeat_n(part, cluster.len()))
            .flatten()
            .copied()
            .collect()
    }

    /// Collective.
    pub fn precondition(&mut self, right: &[f64]) -> Vec<f64> {
        let coarse = self.solve_clusters(right);
        let mut x = self.multiply(&coarse);
        x.iter_mut().zip(right).for_each(|(x, right)| *x = right - *x);
        let mut rest = &mut x[..];
        let parts = self.patches.iter().filter_map(|(run, factors)| {
            Some((rest.split_off_mut(..run.len() * self.width)?, factors))
        });
        parts.collect::<Vec<_>>().into_par_iter().for_each(|(x, factors)| factors.solve(x));
        x.iter_mut().zip(coarse).for_each(|(x, coarse)| *x += coarse);
        x
    }
}

impl Operator for TwoLevel {
    fn apply(&mut self, x: &[f64]) -> Vec<f64> {
        let product = self.multiply(x);
        self.precondition(&product)
    }

    fn dots(&self, x: &[f64], others: &[&[f64]]) -> Vec<f64> {
        let mut totals = ExactSums::new(others.len());
        for (run, _) in &self.patches {
            let run = run.start * self.width..run.end * self.width;
            for (k, other) in others.iter().enumerate() {
                totals.add(k, sums([&x[run.clone()], &other[run.clone()]], |[a, b]| [a * b])[0]);
            }
        }
        totals.reduce_during(self.world, || ());
        (0..others.len()).map(|k| totals.total(k)).collect()
    }
}
