//! Multigrid by aggregation, in W-cycles.
//!
//! One unknown for each aggregate and moment carries the error across the mesh. An incomplete factorisation of each
//! patch then removes what varies within the aggregates. The last level is factorised whole.

use std::ops::Range;

use rayon::prelude::*;

use super::aggregation::aggregate;
use super::frontal::Frontal;
use super::incomplete::Incomplete;
use super::matrix::Row;
use super::patches::Extent;
use super::share::{Product, Share};
use crate::parallel::{ExactSums, Fetch, World};
use crate::simd::loops::{sums, update};

/// The share of a stiff level's smoothing that is taken.
const STIFF_SHARE: f64 = 0.8;

enum Next {
    Direct(Box<Frontal>),
    Level(Box<Level>),
}

pub struct Level {
    world: World,
    /// Whether it is near a saddle point, as that of a slow, dense flow is. Its factors then get one level of fill, and
    /// smooth before the coarse correction too.
    is_stiff: bool,
    /// From the ranks of the share to those of the patches, and back.
    pub inward: Fetch,
    pub outward: Fetch,
    pub matrix: Product,
    /// This rank's, as runs of its rows.
    patches: Vec<(Range<usize>, Incomplete)>,
    /// That of each row among this rank's, and their number.
    aggregates: (Vec<usize>, usize),
    next: Next,
}

impl Level {
    /// With all those below it. Collective.
    pub fn new(world: World, share: Share, is_stiff: bool) -> Self {
        let (extent, width, holders) =
            (share.extent, share.width, share.extent.holders(world.size()));
        let outward = Fetch::new(world, &holders, width, share.sites.iter().copied());
        let (mut share, inward) = share.dealt(world);
        let start = holders.block(world.rank()).start[0];
        let patch = |run: Range<usize>| {
            let own = &share.rows[run.start - start..run.end - start];
            let factors = Incomplete::new(own, width, run.start, is_stiff);
            (
                (run.start - start..run.end - start, factors),
                aggregate(own, width, run.start, extent.dims),
            )
        };
        let (patches, found): (Vec<_>, Vec<_>) =
            Vec::from_iter(extent.patches(world.rank(), world.size()))
                .into_par_iter()
                .map(patch)
                .unzip();
        let (mut aggregates, mut count) = (Vec::new(), 0);
        for (own, more) in found {
            aggregates.extend(own.into_iter().map(|aggregate| count + aggregate));
            count += more;
        }

        let centres = std::mem::take(&mut share.centres);
        let matrix = Product::new(world, share);
        let counts = world.gather(&[count]);
        let first: usize = counts[..world.rank()].iter().sum();
        let numbers = matrix.halo.spread(&Vec::from_iter(aggregates.iter().map(|own| first + own)));
        let mut members = vec![Vec::new(); count];
        aggregates.iter().enumerate().for_each(|(row, &aggregate)| members[aggregate].push(row));
        let summed = |members: &Vec<usize>| {
            let (mut sum, share) = (Row::default(), (members.len() as f64).recip());
            let entries = members.iter().flat_map(|&row| matrix.rows[row].entries(width));
            entries.for_each(|(slot, block)| sum.add(numbers[slot], block));
            (sum, [0, 1, 2].map(|k| members.iter().map(|&row| share * centres[row][k]).sum()))
        };
        let (coarse, centres) = members.par_iter().map(summed).unzip();
        let below = Extent { count: counts.iter().sum(), ..extent };
        let share = Share {
            extent: below,
            width,
            sites: (first..first + count).collect(),
            centres,
            rows: coarse,
        };
        // Sites that are coupled to none cannot be merged, and cost a factorisation little.
        let next = match below.is_coarsest() || 10 * below.count > 9 * extent.count {
            true => Next::Direct(Box::new(share.factorised(world))),
            false => Next::Level(Box::new(Self::new(world, share, is_stiff))),
        };
        Self {
            world,
            is_stiff,
            inward,
            outward,
            matrix,
            patches,
            aggregates: (aggregates, count),
            next,
        }
    }

    /// The correction that is constant on each aggregate.
    fn coarse_correction(&mut self, right: &[f64]) -> Vec<f64> {
        let (width, (aggregates, count)) = (self.matrix.width, &self.aggregates);
        let mut coarse = vec![0.0; count * width];
        for (part, aggregate) in right.chunks_exact(width).zip(aggregates) {
            coarse[aggregate * width..].iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
        }
        match &mut self.next {
            Next::Direct(factors) => factors.solve(&mut coarse),
            Next::Level(level) => {
                let right = level.inward.get(&coarse);
                let mut x = level.precondition(&right);
                let left = level.matrix.residual(&right, &x);
                update(&mut x, [&level.precondition(&left)], |x, [more]| x + more);
                coarse.copy_from_slice(&level.outward.get(&x));
            }
        }
        aggregates
            .iter()
            .flat_map(|aggregate| &coarse[aggregate * width..][..width])
            .copied()
            .collect()
    }

    fn smoothed(&self, mut residual: Vec<f64>) -> Vec<f64> {
        let (mut rest, share) = (&mut residual[..], if self.is_stiff { STIFF_SHARE } else { 1.0 });
        let parts = self.patches.iter().filter_map(|(run, factors)| {
            Some((rest.split_off_mut(..run.len() * self.matrix.width)?, factors))
        });
        parts.collect::<Vec<_>>().into_par_iter().for_each(|(x, factors)| factors.solve(x));
        update(&mut residual, [], move |x, []| share * x);
        residual
    }

    /// Collective.
    pub fn precondition(&mut self, right: &[f64]) -> Vec<f64> {
        let mut x = if self.is_stiff {
            self.smoothed(right.to_vec())
        } else {
            self.coarse_correction(right)
        };
        if self.is_stiff {
            let left = self.matrix.residual(right, &x);
            update(&mut x, [&self.coarse_correction(&left)], |x, [more]| x + more);
        }
        let left = self.matrix.residual(right, &x);
        update(&mut x, [&self.smoothed(left)], |x, [more]| x + more);
        x
    }

    /// The products of `x` with each of `others`. Collective.
    pub fn dots(&self, x: &[f64], others: &[&[f64]]) -> Vec<f64> {
        let mut totals = ExactSums::new(others.len());
        for (run, _) in &self.patches {
            let run = run.start * self.matrix.width..run.end * self.matrix.width;
            for (k, other) in others.iter().enumerate() {
                totals.add(k, sums([&x[run.clone()], &other[run.clone()]], |[a, b]| [a * b])[0]);
            }
        }
        totals.reduce_during(self.world, || ());
        (0..others.len()).map(|k| totals.total(k)).collect()
    }
}
