//! Taking rows and vectors from the ranks that own their cells to those that own their patches.

use std::ops::Range;

use rayon::prelude::*;

use super::bisection::Point;
use super::frontal::Frontal;
use super::krylov;
use super::matrix::Row;
use super::patches::{Patches, Sites};
use super::two_level::TwoLevel;
use crate::parallel::{Decomposition, World};

/// An iterative solve only corrects a residual, so it stops early.
const TOLERANCE: f64 = 0.01;

enum Factors {
    Whole(Box<Frontal>),
    Iterative(Box<TwoLevel>),
}

pub struct System {
    world: World,
    width: usize,
    patches: Patches,
    /// By the cells' numbers.
    positions: Vec<usize>,
    /// Of the positions.
    holders: Decomposition,
    held: Range<usize>,
    /// The position of each of this rank's own cells, and the rank that owns each position it holds.
    own: Vec<usize>,
    owners: Vec<usize>,
    /// Those of the cells, or of the clusters if there are any.
    centres: Vec<Point>,
    factors: Option<Factors>,
}

impl System {
    /// For `width` unknowns a cell.
    pub fn new(world: World, decomposition: &Decomposition, sites: Sites, width: usize) -> Self {
        let (patches, mut positions) = (Patches::new(sites), vec![0; sites.extent.count]);
        patches.cells.iter().enumerate().for_each(|(position, &cell)| positions[cell] = position);
        let counts = (0..world.size())
            .map(|rank| patches.of_rank(rank, world.size()).iter().map(Range::len).sum());
        let holders = Decomposition::in_runs(counts);
        let held = holders.block(world.rank()).range(0);
        let middle = |run: &Range<usize>| {
            let centres = patches.cells[run.clone()].iter().map(|&cell| (sites.centre)(cell));
            centres.fold([0.0; 3], |sum, centre| {
                [0, 1, 2].map(|axis| sum[axis] + centre[axis] / run.len() as f64)
            })
        };
        let centres = match patches.clusters.is_empty() {
            true => (0..sites.extent.count).map(sites.centre).collect(),
            false => patches.clusters.iter().map(middle).collect(),
        };
        Self {
            own: decomposition.block(world.rank()).numbers().map(|cell| positions[cell]).collect(),
            owners: patches.cells[held.clone()]
                .iter()
                .map(|&cell| decomposition.owner(cell))
                .collect(),
            factors: None,
            world,
            width,
            patches,
            positions,
            holders,
            held,
            centres,
        }
    }

    /// Gives up the factors, to make room for the next.
    pub fn clear(&mut self) {
        self.factors = None;
    }

    /// `rows` are those of this rank's cells, with the numbers of cells for columns. Collective.
    pub fn factorise(&mut self, rows: Vec<Row>) {
        let (world, width) = (self.world, self.width);
        if self.patches.clusters.is_empty() {
            self.factors = Some(Factors::Whole(Box::new(Frontal::new(
                world,
                &self.own,
                rows,
                width,
                &self.centres,
            ))));
            return;
        }
        let (mut held, mut messages) =
            (vec![Row::default(); self.held.len()], vec![Vec::new(); world.size()]);
        for (mut row, &position) in rows.into_iter().zip(&self.own) {
            row.columns.iter_mut().for_each(|column| *column = self.positions[*column]);
            match self.held.contains(&position) {
                true => held[position - self.held.start] = row,
                false => row.encode(position, &mut messages[self.holders.owner(position)]),
            }
        }
        for message in world.all_to_all(&{ messages }) {
            Row::decode(&message, width)
                .for_each(|(position, row)| held[position - self.held.start] = row);
        }
        let levels = TwoLevel::new(world, &self.patches, &self.holders, &self.centres, held, width);
        self.factors = Some(Factors::Iterative(Box::new(levels)));
    }

    /// In place, on this rank's cells. Gives the share of the solution that may be missing. Collective.
    pub fn solve(&mut self, values: &mut [f64]) -> f64 {
        let (world, width) = (self.world, self.width);
        let levels = match self.factors.as_mut().expect("the system is factorised") {
            Factors::Whole(factors) => {
                factors.solve(values);
                return 0.0;
            }
            Factors::Iterative(levels) => levels,
        };
        // Both ends go through a message by position.
        let mut own: Vec<_> = self.own.iter().zip(values.chunks_exact_mut(width)).collect();
        own.par_sort_unstable_by_key(|(position, _)| **position);
        let mut messages = vec![Vec::new(); world.size()];
        own.iter().for_each(|(position, part)| {
            messages[self.holders.owner(**position)].extend_from_slice(part)
        });
        let received = world.all_to_all(&messages);
        let mut parts: Vec<_> =
            received.iter().map(|message| message.chunks_exact(width)).collect();
        let x: Vec<_> = self
            .owners
            .iter()
            .filter_map(|&owner| parts[owner].next())
            .flatten()
            .copied()
            .collect();
        let right = levels.precondition(&x);
        let (x, missing) = krylov::solve(&mut **levels, &right, TOLERANCE);
        messages.iter_mut().for_each(Vec::clear);
        self.owners
            .iter()
            .zip(x.chunks_exact(width))
            .for_each(|(&owner, part)| messages[owner].extend_from_slice(part));
        let solution = world.all_to_all(&messages).concat();
        own.into_iter()
            .zip(solution.chunks_exact(width))
            .for_each(|((_, own), part)| own.copy_from_slice(part));
        missing
    }
}
