//! The block LU factorisation with little or no fill, of the rows and columns of one patch.

use super::dense::{add_product, invert, with_width};
use super::matrix::Row;

/// Left of the diagonal a row has L, on it the inverse of U's block, and right of it U.
pub struct Incomplete {
    width: usize,
    rows: Vec<Row>,
}

impl Incomplete {
    /// The patch's columns count from `first`. With `fills`, a row also gets the later neighbours of its earlier ones.
    pub fn new(rows: &[Row], width: usize, first: usize, fills: bool) -> Self {
        let (area, mut done) = (width * width, Vec::<Row>::with_capacity(rows.len()));
        let (mut factor, zeros) = (vec![0.0; area], vec![0.0; area]);
        for (index, whole) in rows.iter().enumerate() {
            let mut row = Row::default();
            let inside = whole
                .entries(width)
                .filter(|(column, _)| (first..first + rows.len()).contains(column));
            inside.for_each(|(column, block)| row.add(column - first, block));
            for &earlier in whole
                .columns
                .iter()
                .filter(|column| fills && (first..first + index).contains(column))
            {
                let later = rows[earlier - first]
                    .columns
                    .iter()
                    .filter(|column| (earlier..first + rows.len()).contains(column));
                later.for_each(|column| row.add(column - first, &zeros));
            }
            row.blocks.shrink_to_fit();
            let diagonal = row.columns.partition_point(|&column| column < index);
            with_width(
                width,
                #[inline(always)]
                |width| {
                    for place in 0..diagonal {
                        let earlier = row.columns[place];
                        for (column, block) in
                            done[earlier].entries(width).filter(|&(column, _)| column >= earlier)
                        {
                            let Ok(target) = row.columns.binary_search(&column) else { continue };
                            let target = &mut row.blocks[target * area..][..area];
                            if column == earlier {
                                factor.copy_from_slice(target);
                                target.fill(0.0);
                            }
                            let sign = if column == earlier { 1.0 } else { -1.0 };
                            for (out, part) in
                                target.chunks_exact_mut(width).zip(block.chunks_exact(width))
                            {
                                add_product(width, sign, part, &factor, out);
                            }
                            if column == earlier {
                                factor.copy_from_slice(target);
                            }
                        }
                    }
                },
            );
            invert(&mut row.blocks[diagonal * area..][..area], width);
            done.push(row);
        }
        Self { width, rows: done }
    }

    /// In place.
    pub fn solve(&self, x: &mut [f64]) {
        with_width(
            self.width,
            #[inline(always)]
            |width| {
                for (index, row) in self.rows.iter().enumerate() {
                    let (earlier, own) = x.split_at_mut(index * width);
                    for (column, block) in
                        row.entries(width).take_while(|&(column, _)| column < index)
                    {
                        add_product(width, -1.0, &earlier[column * width..], block, own);
                    }
                }
                let mut sum = vec![0.0; width];
                for (index, row) in self.rows.iter().enumerate().rev() {
                    let (own, later) = x[index * width..].split_at_mut(width);
                    let mut entries = row.entries(width).skip_while(|&(column, _)| column < index);
                    let inverse = entries.next().expect("a row has its diagonal").1;
                    sum.copy_from_slice(own);
                    own.fill(0.0);
                    for (column, block) in entries {
                        add_product(
                            width,
                            -1.0,
                            &later[(column - index - 1) * width..],
                            block,
                            &mut sum,
                        );
                    }
                    add_product(width, 1.0, &sum, inverse, own);
                }
            },
        );
    }
}
