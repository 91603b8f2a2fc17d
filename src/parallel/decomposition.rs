//! Which rank owns which sites: cells, or the faces that micro-macro keeps its deviation on.

use std::ops::Range;

/// A rectangle of sites, stored with y varying fastest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Block {
    pub start: [usize; 2],
    pub len: [usize; 2],
}

impl Block {
    pub fn count(&self) -> usize {
        self.len[0] * self.len[1]
    }

    pub fn range(&self, axis: usize) -> Range<usize> {
        self.start[axis]..self.start[axis] + self.len[axis]
    }

    /// The place in the whole mesh of the block's site `index`.
    pub fn site(&self, index: usize) -> [usize; 2] {
        [self.start[0] + index / self.len[1], self.start[1] + index % self.len[1]]
    }

    pub fn index(&self, site: [usize; 2]) -> Option<usize> {
        let inside = (0..2).all(|axis| self.range(axis).contains(&site[axis]));
        inside.then(|| (site[0] - self.start[0]) * self.len[1] + site[1] - self.start[1])
    }
}

/// A Cartesian grid of ranks. Those past its end own nothing.
#[derive(Clone, Debug)]
pub struct Decomposition {
    /// Along each axis, where the blocks start, and last the number of sites.
    cuts: [Vec<usize>; 2],
}

impl Decomposition {
    /// Of the grids that keep the most ranks at work, takes the one with the shortest cuts.
    pub fn new(cells: [usize; 2], ranks: usize) -> Self {
        let grids =
            (1..=ranks.min(cells[0])).map(|along_x| [along_x, (ranks / along_x).min(cells[1])]);
        let cost =
            |&[x, y]: &[usize; 2]| (ranks - x * y, (x - 1) * cells[1] + (y - 1) * cells[0], y);
        let grid = grids.min_by_key(cost).expect("there is a rank and a cell");
        Self {
            cuts: [0, 1]
                .map(|axis| (0..=grid[axis]).map(|k| k * cells[axis] / grid[axis]).collect()),
        }
    }

    /// The same with one more site along x, which the last rank takes.
    pub fn with_last_face(mut self) -> Self {
        *self.cuts[0].last_mut().expect("there are cuts") += 1;
        self
    }

    pub fn ranks(&self) -> [usize; 2] {
        self.cuts.each_ref().map(|cuts| cuts.len() - 1)
    }

    pub fn working_ranks(&self) -> usize {
        self.ranks().iter().product()
    }

    pub fn sites(&self) -> [usize; 2] {
        self.cuts.each_ref().map(|cuts| cuts[cuts.len() - 1])
    }

    pub fn block(&self, rank: usize) -> Block {
        if rank >= self.working_ranks() {
            return Block::default();
        }
        let place = [rank / self.ranks()[1], rank % self.ranks()[1]];
        let start = [0, 1].map(|axis| self.cuts[axis][place[axis]]);
        Block { start, len: [0, 1].map(|axis| self.cuts[axis][place[axis] + 1] - start[axis]) }
    }

    pub fn owner(&self, site: [usize; 2]) -> usize {
        let [x, y] =
            [0, 1].map(|axis| self.cuts[axis].partition_point(|&cut| cut <= site[axis]) - 1);
        x * self.ranks()[1] + y
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_site_has_one_owner() {
        for cells in [[1, 1], [100, 1], [5, 3], [12, 31]] {
            for ranks in [1, 2, 6, 7, 64, 101, 500] {
                let decomposition = Decomposition::new(cells, ranks);
                let mut count = 0;
                for (rank, block) in (0..ranks).map(|rank| (rank, decomposition.block(rank))) {
                    assert!(
                        (0..block.count())
                            .all(|index| decomposition.owner(block.site(index)) == rank)
                    );
                    assert!(
                        (0..block.count())
                            .all(|index| block.index(block.site(index)) == Some(index))
                    );
                    count += block.count();
                }
                assert_eq!(count, cells[0] * cells[1]);
            }
        }
    }

    #[test]
    fn the_cuts_are_the_shortest() {
        let grid = |cells, ranks| Decomposition::new(cells, ranks).ranks();
        assert_eq!(grid([128, 128], 64), [8, 8]);
        assert_eq!(grid([256, 64], 64), [16, 4]);
        assert_eq!(grid([20, 50], 7), [1, 7]);
        assert_eq!(grid([100, 1], 128), [100, 1]);
        assert_eq!(grid([4, 4], 7), [3, 2]);
    }
}
