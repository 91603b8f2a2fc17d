//! Nested dissection (George 1973): an order of elimination that keeps the fill small.

use super::bisection::{Point, bisect};

/// A part of no more cells than this is not cut again.
const LEAF: usize = 6;

/// The cells that separate two parts, which are eliminated before them.
pub struct Cut {
    pub cells: Vec<usize>,
    pub parts: Option<Box<[Cut; 2]>>,
}

/// For each of `count` rows, the others that it reads or that read it. `entries` are pairs of a row and a column.
pub fn neighbours(count: usize, entries: impl Iterator<Item = [usize; 2]>) -> Vec<Vec<usize>> {
    let mut lists = vec![Vec::new(); count];
    for [row, column] in entries {
        lists[row].push(column);
        lists[column].push(row);
    }
    for list in &mut lists {
        list.sort_unstable();
        list.dedup();
    }
    lists
}

pub struct Dissection<'a> {
    centres: &'a [Point],
    neighbours: &'a [Vec<usize>],
    /// Cells on the far side of the cut that is being tried have the latest mark.
    marks: Vec<usize>,
    mark: usize,
}

impl<'a> Dissection<'a> {
    pub fn of(centres: &'a [Point], neighbours: &'a [Vec<usize>]) -> Cut {
        let marks = vec![0; centres.len()];
        Self { centres, neighbours, marks, mark: 0 }.cut((0..centres.len()).collect())
    }

    /// Halves the cells along whichever direction needs the fewest to separate the halves. Where a
    /// stencil is a cross, that is a diagonal.
    fn cut(&mut self, cells: Vec<usize>) -> Cut {
        if cells.len() <= LEAF {
            return Cut { cells, parts: None };
        }
        let is_flat = |axis: usize| {
            cells.iter().all(|&cell| self.centres[cell][axis] == self.centres[cells[0]][axis])
        };
        let ways =
            [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, -1, 0]].map(|way| way.map(f64::from));
        let flat = [0, 1, 2].map(is_flat);
        let ways =
            ways.into_iter().filter(|way| (0..3).all(|axis| way[axis] == 0.0 || !flat[axis]));
        let tries = ways.map(|way| self.halve(cells.clone(), way));
        match tries.min_by_key(|[_, _, between]| between.len()) {
            Some([near, far, cells]) => {
                Cut { cells, parts: Some(Box::new([self.cut(near), self.cut(far)])) }
            }
            None => Cut { cells, parts: None },
        }
    }

    /// The two parts, and the cells between them.
    fn halve(&mut self, mut cells: Vec<usize>, way: Point) -> [Vec<usize>; 3] {
        let along = |cell: usize| {
            (0..3).map(|axis| self.centres[cell][axis] * way[axis]).sum::<f64>() as f32
        };
        let count = cells.len() * 9 / 16;
        bisect(&mut cells, count, |&cell| (along(cell).into(), cell));
        let far = cells.split_off(count);
        self.mark += 1;
        far.iter().for_each(|&cell| self.marks[cell] = self.mark);
        let touches = |cell: &usize| {
            self.neighbours[*cell].iter().any(|&other| self.marks[other] == self.mark)
        };
        let (between, near) = cells.into_iter().partition(touches);
        [near, far, between]
    }
}
