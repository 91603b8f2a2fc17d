//! Which rank owns which sites: cells, or the faces that micro-macro keeps its deviation on.
//!
//! Sites are numbered through an array of three axes, the last varying fastest. A mesh without
//! axes is one long row of its cells.

use std::ops::Range;

/// The place along each axis of the site `number` of an array of this shape.
pub fn unflatten(shape: [usize; 3], number: usize) -> [usize; 3] {
    [number / (shape[1] * shape[2]), number / shape[2] % shape[1], number % shape[2]]
}

pub fn flatten(shape: [usize; 3], site: [usize; 3]) -> usize {
    (site[0] * shape[1] + site[1]) * shape[2] + site[2]
}

/// A box of sites. Within it they have *indices*, and in the whole array *numbers*.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Block {
    pub start: [usize; 3],
    pub len: [usize; 3],
    /// The shape of the whole array.
    pub whole: [usize; 3],
}

impl Block {
    pub fn count(&self) -> usize {
        self.len.iter().product()
    }

    pub fn range(&self, axis: usize) -> Range<usize> {
        self.start[axis]..self.start[axis] + self.len[axis]
    }

    pub fn site(&self, index: usize) -> [usize; 3] {
        let within = unflatten(self.len, index);
        [0, 1, 2].map(|axis| self.start[axis] + within[axis])
    }

    pub fn number(&self, index: usize) -> usize {
        flatten(self.whole, self.site(index))
    }

    /// The numbers of its sites, by index.
    pub fn numbers(self) -> impl Iterator<Item = usize> + Clone {
        (0..self.count()).map(move |index| self.number(index))
    }

    pub fn index(&self, number: usize) -> Option<usize> {
        let site = unflatten(self.whole, number);
        let inside = (0..3).all(|axis| self.range(axis).contains(&site[axis]));
        inside.then(|| flatten(self.len, [0, 1, 2].map(|axis| site[axis] - self.start[axis])))
    }
}

/// A Cartesian grid of ranks. Those past its end own nothing.
#[derive(Clone, Debug)]
pub struct Decomposition {
    /// Along each axis, where the blocks start, and last the number of sites.
    cuts: [Vec<usize>; 3],
}

impl Decomposition {
    /// Of the grids that keep the most ranks at work, takes the one with the smallest cuts.
    pub fn new(shape: [usize; 3], ranks: usize) -> Self {
        let grids = (1..=ranks.min(shape[0])).flat_map(|x| {
            (1..=(ranks / x).min(shape[1])).map(move |y| [x, y, (ranks / (x * y)).min(shape[2])])
        });
        let sites: usize = shape.iter().product();
        let cost = |grid: &[usize; 3]| {
            let cut: usize = (0..3).map(|axis| (grid[axis] - 1) * (sites / shape[axis])).sum();
            (ranks - grid.iter().product::<usize>(), cut, grid[2], grid[1])
        };
        let grid = grids.min_by_key(cost).expect("there is a rank and a site");
        let cuts = |axis: usize| (0..=grid[axis]).map(|k| k * shape[axis] / grid[axis]).collect();
        Self { cuts: [0, 1, 2].map(cuts) }
    }

    /// One row of sites, of which each rank in turn takes a run of its length.
    pub fn in_runs(lengths: impl Iterator<Item = usize>) -> Self {
        let ends = lengths.scan(0, |end, length| {
            *end += length;
            Some(*end)
        });
        Self { cuts: [[0].into_iter().chain(ends).collect(), vec![0, 1], vec![0, 1]] }
    }

    /// The same with one more site along x, which the last rank takes.
    pub fn with_last_face(mut self) -> Self {
        *self.cuts[0].last_mut().expect("there are cuts") += 1;
        self
    }

    pub fn ranks(&self) -> [usize; 3] {
        self.cuts.each_ref().map(|cuts| cuts.len() - 1)
    }

    pub fn working_ranks(&self) -> usize {
        self.ranks().iter().product()
    }

    pub fn shape(&self) -> [usize; 3] {
        self.cuts.each_ref().map(|cuts| cuts[cuts.len() - 1])
    }

    pub fn block(&self, rank: usize) -> Block {
        let whole = self.shape();
        if rank >= self.working_ranks() {
            return Block { whole, ..Block::default() };
        }
        let place = unflatten(self.ranks(), rank);
        let start = [0, 1, 2].map(|axis| self.cuts[axis][place[axis]]);
        let len = [0, 1, 2].map(|axis| self.cuts[axis][place[axis] + 1] - start[axis]);
        Block { start, len, whole }
    }

    pub fn owner(&self, number: usize) -> usize {
        let site = unflatten(self.shape(), number);
        let place = |axis: usize| self.cuts[axis].partition_point(|&cut| cut <= site[axis]) - 1;
        flatten(self.ranks(), [0, 1, 2].map(place))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_site_has_one_owner() {
        for shape in [[1, 1, 1], [100, 1, 1], [5, 3, 1], [12, 31, 1], [4, 5, 6]] {
            for ranks in [1, 2, 6, 7, 64, 101, 500] {
                let (decomposition, mut count) = (Decomposition::new(shape, ranks), 0);
                for (rank, block) in (0..ranks).map(|rank| (rank, decomposition.block(rank))) {
                    for (index, number) in block.numbers().enumerate() {
                        assert_eq!(
                            (decomposition.owner(number), block.index(number)),
                            (rank, Some(index))
                        );
                    }
                    count += block.count();
                }
                assert_eq!(count, shape.iter().product::<usize>());
            }
        }
    }

    #[test]
    fn the_cuts_are_the_smallest() {
        let grid = |shape, ranks| Decomposition::new(shape, ranks).ranks();
        assert_eq!(grid([128, 128, 1], 64), [8, 8, 1]);
        assert_eq!(grid([256, 64, 1], 64), [16, 4, 1]);
        assert_eq!(grid([20, 50, 1], 7), [1, 7, 1]);
        assert_eq!(grid([100, 1, 1], 128), [100, 1, 1]);
        assert_eq!(grid([4, 4, 1], 7), [3, 2, 1]);
        assert_eq!(grid([16, 16, 16], 64), [4, 4, 4]);
    }
}
