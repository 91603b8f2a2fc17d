//! The passes of a tuned transform along one axis, whose length is `4 C::LEN`.
//!
//! A complex value takes two adjacent registers unless a pass says otherwise. `tuned.rs` says how
//! the passes fit together.

use super::codelet::Codelet;
use super::line::{Filled, Quarters, unrolled};
use super::rows::Rows;
use crate::simd::lanes::Lanes;
use crate::simd::prefetch;

/// The node at each place along the last axis of a field. Two neighbouring butterflies fill eight
/// places, so that they can be transposed and stored at once. Pairs of nodes stay together.
#[inline(always)]
fn node_at<C: Codelet>(place: usize) -> usize {
    place / 8 * 2 + place % 2 + place % 8 / 2 * C::LEN
}

/// Weighs a line of the spectrum, transforms it, and stores it transposed: each lane becomes one
/// complex row of each block, and the blocks, `stride` apart, hold a register of
/// [places](node_at) each. The weights of an upcoming line are started on their way from memory.
#[inline(always)]
pub fn weigh<V: Lanes, C: Codelet>(
    [up, down]: &[&[f64]; 2],
    upcoming: Option<&[&[f64]; 2]>,
    re: &[f64],
    im: &[f64],
    blocks: &mut [f64],
    stride: usize,
) {
    let rows = |values, count| Rows::new(values, count, V::WIDTH, V::WIDTH);
    let (up, down) = (rows(*up, 2 * C::LEN), rows(*down, 2 * C::LEN + 1));
    let (re, im) = (rows(re, 4 * C::LEN), rows(im, 4 * C::LEN));
    let mut blocks = Rows::new(blocks, 4 * C::LEN / V::WIDTH, 2 * V::WIDTH * V::WIDTH, stride);
    let mut quarters = Quarters::<_, C>::new();
    let input = inlined(
        #[inline(always)]
        |j, m| {
            let k = j + 4 * m;
            let weight = V::load(if 2 * m < C::LEN { up.row(k) } else { down.row(4 * C::LEN - k) });
            [weight.mul(V::load(re.row(k))), weight.mul(V::load(im.row(k)))]
        },
    );
    let quarters = match upcoming {
        None => quarters.fourier(input),
        Some(upcoming) => quarters.fourier(
            #[inline(always)]
            |j, m| {
                prefetch(upcoming[2 * m / C::LEN], (j * C::LEN / 2 + m % (C::LEN / 2)) * V::WIDTH);
                input(j, m)
            },
        ),
    };
    let squares = 8 / V::WIDTH;
    unrolled(
        0..C::LEN / 2,
        #[inline(always)]
        |index| {
            let mut parts = [[V::splat(0.0); 8]; 2];
            let both = [quarters.results(2 * index), quarters.results(2 * index + 1)];
            for (k, results) in both.into_iter().enumerate() {
                for r in 0..4 {
                    [parts[0][2 * r + k], parts[1][2 * r + k]] = results[r];
                }
            }
            for square in 0..squares {
                let block = blocks.row_mut(index * squares + square);
                let [re, im] = &mut parts;
                store_transposed(&mut re[square * V::WIDTH..], block);
                store_transposed(&mut im[square * V::WIDTH..], &mut block[V::WIDTH..]);
            }
        },
    );
}

/// A closure can take an attribute only as an argument.
#[inline(always)]
fn inlined<T, F: Fn(usize, usize) -> T>(input: F) -> F {
    input
}

/// Stores the columns of a square as one part of successive complex rows.
#[inline(always)]
fn store_transposed<V: Lanes>(square: &mut [V], rows: &mut [f64]) {
    V::transpose(square);
    for (lane, register) in square[..V::WIDTH].iter().enumerate() {
        register.store(&mut rows[2 * V::WIDTH * lane..]);
    }
}

/// Undoes the transposition and the order of [`weigh`]: gathers a complex line from the blocks.
#[inline(always)]
pub fn gather<V: Lanes, C: Codelet>(blocks: &[f64], stride: usize, line: &mut [f64]) {
    let blocks = Rows::new(blocks, 4 * C::LEN / V::WIDTH, 2 * V::WIDTH * V::WIDTH, stride);
    let mut line = Rows::new(line, 4 * C::LEN, 2 * V::WIDTH, 2 * V::WIDTH);
    for index in 0..blocks.count() {
        for part in [0, V::WIDTH] {
            let mut square = [V::splat(0.0); 8];
            for (lane, register) in square[..V::WIDTH].iter_mut().enumerate() {
                *register = V::load(&blocks.row(index)[2 * V::WIDTH * lane + part..]);
            }
            V::transpose(&mut square);
            for (lane, register) in square[..V::WIDTH].iter().enumerate() {
                let node = node_at::<C>(index * V::WIDTH + lane);
                register.store(&mut line.row_mut(node)[part..]);
            }
        }
    }
}

/// Transforms a complex line. In the target, the second part lies `gap` after the first.
#[inline(always)]
pub fn fourier<V: Lanes, C: Codelet>(
    source: &[f64],
    target: &mut [f64],
    stride: usize,
    gap: usize,
) {
    let source = Rows::new(source, 4 * C::LEN, 2 * V::WIDTH, 2 * V::WIDTH);
    assert!(gap <= target.len());
    let mut target = Rows::new(target, 4 * C::LEN, gap + V::WIDTH, stride);
    let mut quarters = Quarters::<_, C>::new();
    let quarters = quarters.fourier(
        #[inline(always)]
        |j, m| [V::load(source.row(j + 4 * m)), V::load(&source.row(j + 4 * m)[V::WIDTH..])],
    );
    unrolled(
        0..C::LEN / 2,
        #[inline(always)]
        |index| {
            unrolled(
                0..2,
                #[inline(always)]
                |odd| {
                    let k = 2 * index + odd;
                    for (r, [first, second]) in quarters.results(k).iter().enumerate() {
                        let row = target.row_mut(k + r * C::LEN);
                        first.store(row);
                        second.store(&mut row[gap..]);
                    }
                },
            );
        },
    );
}

/// Gives `output(k, r, H[k + r C::LEN])` for every result of a Hartley transform.
#[inline(always)]
fn for_results<V: Lanes, C: Codelet>(
    quarters: Filled<V, C>,
    mut output: impl FnMut(usize, usize, V),
) {
    let [first, middle] = quarters.ends();
    for r in 0..4 {
        output(0, r, first[r]);
        output(C::LEN / 2, r, middle[r]);
    }
    unrolled(
        1..C::LEN / 2,
        #[inline(always)]
        |k| {
            let [lower, upper] = quarters.mirrored(k);
            for r in 0..4 {
                output(k, r, lower[r]);
                output(C::LEN - k, r, upper[r]);
            }
        },
    );
}

/// The Hartley coefficients of a real line times `scale`, as rows `(H[-k], H[k])`, `stride` apart.
#[inline(always)]
pub fn analyse<V: Lanes, C: Codelet>(line: &[f64], scale: f64, column: &mut [f64], stride: usize) {
    let line = Rows::new(line, 4 * C::LEN, V::WIDTH, V::WIDTH);
    let mut column = Rows::new(column, 2 * C::LEN, 2 * V::WIDTH, stride);
    let mut quarters = Quarters::<_, C>::new();
    let quarters = quarters.hartley(
        #[inline(always)]
        |j, m| V::load(line.row(j + 4 * m)).mul(V::splat(scale)),
    );
    for_results(
        quarters,
        #[inline(always)]
        |k, r, value| {
            let index = k + r * C::LEN;
            if r < 2 {
                value.store(&mut column.row_mut(index)[V::WIDTH..]);
            }
            if index == 0 || index > 2 * C::LEN {
                value.store(column.row_mut(if r == 0 { 0 } else { 4 * C::LEN - index }));
            }
        },
    );
}

/// Starts on the real line whose Hartley coefficients are the rows `(H[k], H[-k])` of `column`.
#[inline(always)]
fn real_line<'a, V: Lanes, C: Codelet>(
    column: &[f64],
    stride: usize,
    quarters: &'a mut Quarters<V, C>,
) -> Filled<'a, V, C> {
    let column = Rows::new(column, 2 * C::LEN, 2 * V::WIDTH, stride);
    quarters.hartley(
        #[inline(always)]
        |j, m| {
            if 2 * m < C::LEN {
                V::load(column.row(j + 4 * m))
            } else if 2 * m > C::LEN || j > 0 {
                V::load(&column.row(4 * (C::LEN - m) - j)[V::WIDTH..])
            } else {
                V::splat(0.0)
            }
        },
    )
}

/// Stores the real line of a column.
#[inline(always)]
pub fn synthesise<V: Lanes, C: Codelet>(column: &[f64], stride: usize, line: &mut [f64]) {
    let mut line = Rows::new(line, 4 * C::LEN, V::WIDTH, V::WIDTH);
    for_results(
        real_line::<V, C>(column, stride, &mut Quarters::new()),
        #[inline(always)]
        |k, r, value| value.store(line.row_mut(k + r * C::LEN)),
    );
}

/// Adds the product of the real lines of two columns to `sum`.
#[inline(always)]
pub fn multiply<V: Lanes, C: Codelet>(
    first: &[f64],
    second: &[f64],
    stride: usize,
    sum: &mut [f64],
) {
    let mut sum = Rows::new(sum, 4 * C::LEN, V::WIDTH, V::WIDTH);
    let (mut a, mut b) = (Quarters::new(), Quarters::new());
    let (a, b) =
        (real_line::<V, C>(first, stride, &mut a), real_line::<V, C>(second, stride, &mut b));
    add_products(&mut sum, [0, C::LEN / 2], a.ends(), b.ends());
    unrolled(
        1..C::LEN / 2,
        #[inline(always)]
        |k| add_products(&mut sum, [k, C::LEN - k], a.mirrored(k), b.mirrored(k)),
    );
}

#[inline(always)]
fn add_products<V: Lanes>(
    sum: &mut Rows<&mut [f64]>,
    starts: [usize; 2],
    a: [[V; 4]; 2],
    b: [[V; 4]; 2],
) {
    for side in 0..2 {
        for r in 0..4 {
            let row = sum.row_mut(starts[side] + r * (sum.count() / 4));
            V::load(row).add_product(a[side][r], b[side][r]).store(row);
        }
    }
}

/// Conjugates each row of a column and turns it, for the [mirror image](super::product).
#[inline(always)]
pub fn reflect<V: Lanes, C: Codelet>(
    turns: &[[f64; 2]],
    source: &[f64],
    target: &mut [f64],
    strides: [usize; 2],
) {
    let source = Rows::new(source, 2 * C::LEN, 2 * V::WIDTH, strides[0]);
    let mut target = Rows::new(target, 2 * C::LEN, 2 * V::WIDTH, strides[1]);
    for (kx, &[cos, sin]) in turns[..2 * C::LEN].iter().enumerate() {
        let (cos, sin, row) = (V::splat(cos), V::splat(sin), target.row_mut(kx));
        let (re, im) = (V::load(source.row(kx)), V::load(&source.row(kx)[V::WIDTH..]));
        cos.mul(re).add_product(sin, im).store(row);
        sin.mul(re).sub_product(cos, im).store(&mut row[V::WIDTH..]);
    }
}

/// Takes row-major values into columns of `height` registers, in the order that [`weigh`] gives.
#[inline(always)]
pub fn import<V: Lanes, C: Codelet>(values: &[f64], field: &mut [f64], height: usize) {
    let (len, column, plane) = (4 * C::LEN, height * V::WIDTH, values.len() / height);
    for (y, columns) in field.chunks_exact_mut(height * len).enumerate() {
        let rows = Rows::new(&values[y * len..], height, len, plane);
        for x in 0..height {
            let mut blocks =
                Rows::new(&mut columns[x * V::WIDTH..], len / V::WIDTH, V::WIDTH, column);
            for pair in 0..len / 2 {
                let (block, lane) = (2 * pair / V::WIDTH, 2 * pair % V::WIDTH);
                let source = &rows.row(x)[node_at::<C>(2 * pair)..][..2];
                blocks.row_mut(block)[lane..][..2].copy_from_slice(source);
            }
        }
    }
}

/// Undoes [`import`].
#[inline(always)]
pub fn export<V: Lanes, C: Codelet>(field: &[f64], height: usize, values: &mut [f64]) {
    let (len, column, plane) = (4 * C::LEN, height * V::WIDTH, values.len() / height);
    for (y, columns) in field.chunks_exact(height * len).enumerate() {
        let mut rows = Rows::new(&mut values[y * len..], height, len, plane);
        for x in 0..height {
            let blocks = Rows::new(&columns[x * V::WIDTH..], len / V::WIDTH, V::WIDTH, column);
            for pair in 0..len / 2 {
                let (block, lane) = (2 * pair / V::WIDTH, 2 * pair % V::WIDTH);
                let source = &blocks.row(block)[lane..][..2];
                rows.row_mut(x)[node_at::<C>(2 * pair)..][..2].copy_from_slice(source);
            }
        }
    }
}
