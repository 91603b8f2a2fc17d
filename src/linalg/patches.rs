//! The sites along a curve, which is cut into patches with no regard to the ranks.

use std::ops::Range;

use crate::parallel::{Decomposition, unflatten};

/// The most sites of a system that is factorised whole, by its dimension.
const DIRECT: [usize; 3] = [usize::MAX, 2000, 300];
/// The same for the last of several levels.
const COARSEST: [usize; 3] = [usize::MAX, 400, 150];
/// The most sites of a patch.
const PATCH: usize = 512;

/// How many sites a system has, and in how many dimensions they lie.
#[derive(Clone, Copy)]
pub struct Extent {
    pub count: usize,
    pub dims: usize,
}

impl Extent {
    pub fn is_direct(self) -> bool {
        self.count <= DIRECT[self.dims - 1]
    }

    pub fn is_coarsest(self) -> bool {
        self.count <= COARSEST[self.dims - 1]
    }

    /// A power of two, so that the patches are the parts of a bisection.
    fn patch_count(self) -> usize {
        self.count.div_ceil(PATCH).next_power_of_two()
    }

    /// The positions of each patch of a rank.
    pub fn patches(self, rank: usize, ranks: usize) -> impl Iterator<Item = Range<usize>> {
        let count = self.patch_count();
        let (first, start) =
            (|rank| usize::div_ceil(rank * count, ranks), move |k| k * self.count / count);
        (first(rank)..first(rank + 1)).map(move |patch| start(patch)..start(patch + 1))
    }

    /// Of the positions.
    pub fn holders(self, ranks: usize) -> Decomposition {
        Decomposition::in_runs(
            (0..ranks).map(|rank| self.patches(rank, ranks).map(|run| run.len()).sum()),
        )
    }
}

/// The place on the curve of the site `number` of an array, which is halved along its longest axis again and again. A
/// single row is its own curve.
pub fn position(mut shape: [usize; 3], number: usize) -> usize {
    let (mut site, mut before) = (unflatten(shape, number), 0);
    while shape.iter().filter(|&&len| len > 1).count() > 1 {
        let axis = (0..3).max_by_key(|&axis| shape[axis]).unwrap_or(0);
        let (whole, half) = (shape[axis], shape[axis] / 2);
        shape[axis] = half;
        if site[axis] >= half {
            before += shape.iter().product::<usize>();
            (site[axis], shape[axis]) = (site[axis] - half, whole - half);
        }
    }
    before + site.iter().sum::<usize>()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_curve_meets_each_site_once() {
        for shape in [[17, 1, 1], [5, 12, 1], [7, 3, 6]] {
            let count = shape.iter().product();
            let mut positions = Vec::from_iter((0..count).map(|site| super::position(shape, site)));
            positions.sort_unstable();
            assert!(positions.into_iter().eq(0..count), "{shape:?}");
        }
    }
}
