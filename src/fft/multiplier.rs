//! Real Fourier multipliers, stored so that their symmetries save memory.
//!
//! The weights of a 3V operator outgrow the caches, and reading them is what limits its speed. But
//! most of them repeat: a direction and its mirror image have the same weights in another order.
//! So each line along the last axis is cut into its positive and its negative wave numbers, and
//! equal halves are stored once.

use std::collections::HashMap;
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_128;

use crate::simd::Buffer;

/// Made by [`Transform::multipliers`](super::Transform::multipliers).
#[derive(Clone, Debug)]
pub struct Multiplier {
    /// The halves of all the multipliers that were made together.
    pool: Arc<Buffer>,
    /// Where the two halves of each line start.
    starts: Vec<[usize; 2]>,
}

impl Multiplier {
    /// Each table is a run of lines, and each line has `len` rows of `width` values.
    pub(super) fn pack(
        tables: impl Iterator<Item = Buffer>,
        len: usize,
        width: usize,
    ) -> Vec<Self> {
        let (mut pool, mut known) = (Vec::new(), HashMap::new());
        let mut store = |line: &[f64], negative: bool| {
            let row =
                |k: usize| &line[if negative { (len - k) % len } else { k } * width..][..width];
            let half: Vec<f64> = (0..=len / 2).flat_map(row).copied().collect();
            *known.entry(xxh3_128(bytemuck::cast_slice(&half))).or_insert_with(|| {
                pool.extend_from_slice(&half);
                pool.len() - half.len()
            })
        };
        let lines = |table: Buffer| -> Vec<_> {
            table
                .chunks_exact(len * width)
                .map(|line| [store(line, false), store(line, true)])
                .collect()
        };
        let starts: Vec<_> = tables.map(lines).collect();
        let pool = Arc::new(Buffer::from_iter(pool));
        starts.into_iter().map(|starts| Self { pool: Arc::clone(&pool), starts }).collect()
    }

    /// The rows for the wave numbers from zero up, and from zero down, as far as the Nyquist mode.
    #[inline(always)]
    pub(super) fn line(&self, index: usize) -> [&[f64]; 2] {
        let [up, down] = self.starts[index];
        let pool: &[f64] = &self.pool;
        [&pool[up..], &pool[down..]]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mirror_images_share_their_memory() {
        let tables = [[1.0, 2.0, 0.0, 3.0], [1.0, 3.0, 0.0, 2.0]].map(Buffer::from_iter);
        let multipliers = Multiplier::pack(tables.into_iter(), 4, 1);
        assert_eq!(**multipliers[0].pool, [1.0, 2.0, 0.0, 1.0, 3.0, 0.0]);
        assert_eq!(multipliers[1].line(0).map(|half| half[1]), [3.0, 2.0]);
    }
}
