//! The passes of a tuned transform along one axis, compiled for each length and instruction set.
//!
//! A complex value takes two adjacent registers unless a pass says otherwise. `tuned.rs` says how
//! the passes fit together.

use super::SimdPath;
use super::codelet::{Codelet, Points};
#[cfg(target_arch = "x86_64")]
use super::lanes::x86;
use super::lanes::{Lanes, Portable};
use super::line::{Filled, Quarters};

/// `count` runs of `width` values, `stride` apart. The bounds are checked once, which keeps
/// branches out of the codelets.
struct Rows<Slice> {
    values: Slice,
    count: usize,
    width: usize,
    stride: usize,
}

impl<Slice: AsRef<[f64]>> Rows<Slice> {
    #[inline(always)]
    fn new(values: Slice, count: usize, width: usize, stride: usize) -> Self {
        assert!(stride.saturating_mul(count - 1).saturating_add(width) <= values.as_ref().len());
        Self { values, count, width, stride }
    }

    #[inline(always)]
    fn row(&self, index: usize) -> &[f64] {
        assert!(index < self.count);
        // SAFETY: `new` checked that the last row ends inside the slice.
        unsafe {
            std::slice::from_raw_parts(
                self.values.as_ref().as_ptr().add(index * self.stride),
                self.width,
            )
        }
    }
}

impl Rows<&mut [f64]> {
    #[inline(always)]
    fn row_mut(&mut self, index: usize) -> &mut [f64] {
        assert!(index < self.count);
        // SAFETY: `new` checked that the last row ends inside the slice.
        unsafe {
            std::slice::from_raw_parts_mut(
                self.values.as_mut_ptr().add(index * self.stride),
                self.width,
            )
        }
    }
}

/// The node at each place along the last axis of a field. Two neighbouring butterflies fill eight
/// places, so that they can be transposed and stored at once. Pairs of nodes stay together.
#[inline(always)]
fn node_at<C: Codelet>(place: usize) -> usize {
    place / 8 * 2 + place % 2 + place % 8 / 2 * C::LEN
}

/// Weighs a line of the spectrum, transforms it, and stores it transposed: each lane becomes one
/// complex row of each block, and the blocks, `stride` apart, hold a register of [places](node_at) each.
/// The weights come with those of an upcoming line, which start on their way from main memory.
#[inline(always)]
fn weigh<V: Lanes, C: Codelet>(
    [[up, down], upcoming]: &[[&[f64]; 2]; 2],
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
    let quarters = quarters.fourier(
        #[inline(always)]
        |j, m| {
            let (k, half) = (j + 4 * m, 2 * m / C::LEN);
            V::prefetch(upcoming[half], (j * C::LEN / 2 + m % (C::LEN / 2)) * V::WIDTH);
            let weight = V::load(if half == 0 { up.row(k) } else { down.row(4 * C::LEN - k) });
            [weight.mul(V::load(re.row(k))), weight.mul(V::load(im.row(k)))]
        },
    );
    let squares = 8 / V::WIDTH;
    for index in 0..C::LEN / 2 {
        let mut parts = [[V::splat(0.0); 8]; 2];
        for k in 0..2 {
            let results = quarters.results(2 * index + k);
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
    }
}

/// Stores the columns of a square as one part of successive complex rows.
#[inline(always)]
fn store_transposed<V: Lanes>(square: &mut [V], rows: &mut [f64]) {
    V::transpose(square);
    for lane in 0..V::WIDTH {
        square[lane].store(&mut rows[2 * V::WIDTH * lane..]);
    }
}

/// Undoes the transposition and the order of [`weigh`]: gathers a complex line from the blocks.
#[inline(always)]
fn gather<V: Lanes, C: Codelet>(blocks: &[f64], stride: usize, line: &mut [f64]) {
    let blocks = Rows::new(blocks, 4 * C::LEN / V::WIDTH, 2 * V::WIDTH * V::WIDTH, stride);
    let mut line = Rows::new(line, 4 * C::LEN, 2 * V::WIDTH, 2 * V::WIDTH);
    for index in 0..blocks.count {
        for part in [0, V::WIDTH] {
            let mut square = [V::splat(0.0); 8];
            for lane in 0..V::WIDTH {
                square[lane] = V::load(&blocks.row(index)[2 * V::WIDTH * lane + part..]);
            }
            V::transpose(&mut square);
            for lane in 0..V::WIDTH {
                let node = node_at::<C>(index * V::WIDTH + lane);
                square[lane].store(&mut line.row_mut(node)[part..]);
            }
        }
    }
}

/// Transforms a complex line. In the target, the second part lies `gap` after the first.
#[inline(always)]
fn fourier<V: Lanes, C: Codelet>(source: &[f64], target: &mut [f64], stride: usize, gap: usize) {
    let source = Rows::new(source, 4 * C::LEN, 2 * V::WIDTH, 2 * V::WIDTH);
    assert!(gap <= target.len());
    let mut target = Rows::new(target, 4 * C::LEN, gap + V::WIDTH, stride);
    let mut quarters = Quarters::<_, C>::new();
    let quarters = quarters.fourier(
        #[inline(always)]
        |j, m| [V::load(source.row(j + 4 * m)), V::load(&source.row(j + 4 * m)[V::WIDTH..])],
    );
    for k in 0..C::LEN {
        let results = quarters.results(k);
        for r in 0..4 {
            let row = target.row_mut(k + r * C::LEN);
            results[r][0].store(row);
            results[r][1].store(&mut row[gap..]);
        }
    }
}

/// Gives `output(k, r, H[k + r C::LEN])` for every result of a Hartley transform.
#[inline(always)]
fn for_results<V: Lanes, C: Codelet>(
    quarters: Filled<V, C>,
    mut output: impl FnMut(usize, usize, V),
) {
    let ends = quarters.ends();
    for r in 0..4 {
        output(0, r, ends[0][r]);
        output(C::LEN / 2, r, ends[1][r]);
    }
    for k in 1..C::LEN / 2 {
        let results = quarters.mirrored(k);
        for r in 0..4 {
            output(k, r, results[0][r]);
            output(C::LEN - k, r, results[1][r]);
        }
    }
}

/// The Hartley coefficients of a real line times `scale`, as rows `(H[-k], H[k])`, `stride` apart.
#[inline(always)]
fn analyse<V: Lanes, C: Codelet>(line: &[f64], scale: f64, column: &mut [f64], stride: usize) {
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
fn synthesise<V: Lanes, C: Codelet>(column: &[f64], stride: usize, line: &mut [f64]) {
    let mut line = Rows::new(line, 4 * C::LEN, V::WIDTH, V::WIDTH);
    for_results(
        real_line::<V, C>(column, stride, &mut Quarters::new()),
        #[inline(always)]
        |k, r, value| value.store(line.row_mut(k + r * C::LEN)),
    );
}

/// Adds the product of the real lines of two columns to `sum`.
#[inline(always)]
fn multiply<V: Lanes, C: Codelet>(first: &[f64], second: &[f64], stride: usize, sum: &mut [f64]) {
    let mut sum = Rows::new(sum, 4 * C::LEN, V::WIDTH, V::WIDTH);
    let (mut a, mut b) = (Quarters::new(), Quarters::new());
    let (a, b) =
        (real_line::<V, C>(first, stride, &mut a), real_line::<V, C>(second, stride, &mut b));
    add_products(&mut sum, [0, C::LEN / 2], a.ends(), b.ends());
    for k in 1..C::LEN / 2 {
        add_products(&mut sum, [k, C::LEN - k], a.mirrored(k), b.mirrored(k));
    }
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
            let row = sum.row_mut(starts[side] + r * (sum.count / 4));
            V::load(row).add_product(a[side][r], b[side][r]).store(row);
        }
    }
}

/// Takes row-major values into columns of `height` registers, in the order that [`weigh`] gives.
#[inline(always)]
fn import<V: Lanes, C: Codelet>(values: &[f64], field: &mut [f64], height: usize) {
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
fn export<V: Lanes, C: Codelet>(field: &[f64], height: usize, values: &mut [f64]) {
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

/// Declares `Passes`, with one method for each of the listed functions.
macro_rules! passes {
    ($($pass:ident($($argument:ident: $type:ty),*);)*) => {
        /// The passes for one length and one instruction set.
        #[derive(Clone, Copy)]
        pub struct Passes {
            pub len: usize,
            /// The number of lanes.
            pub width: usize,
            $($pass: unsafe fn($($type),*),)*
        }

        impl Passes {
            $(
                #[inline(always)]
                pub fn $pass(&self, $($argument: $type),*) {
                    // SAFETY: `new` checked that this processor has the instructions of the pass.
                    unsafe { (self.$pass)($($argument),*) }
                }
            )*

            fn compiled<C: Codelet>(path: SimdPath) -> Self {
                match path {
                    #[cfg(target_arch = "x86_64")]
                    SimdPath::Avx512 => Self {
                        len: 4 * C::LEN,
                        width: x86::Avx512::WIDTH,
                        $($pass: {
                            #[target_feature(enable = "avx512f,avx512dq,avx512vl,avx2,fma")]
                            fn $pass<C: Codelet>($($argument: $type),*) {
                                self::$pass::<x86::Avx512, C>($($argument),*)
                            }
                            $pass::<C>
                        },)*
                    },
                    #[cfg(target_arch = "x86_64")]
                    SimdPath::Avx2 => Self {
                        len: 4 * C::LEN,
                        width: x86::Avx2::WIDTH,
                        $($pass: {
                            #[target_feature(enable = "avx2,fma")]
                            fn $pass<C: Codelet>($($argument: $type),*) {
                                self::$pass::<x86::Avx2, C>($($argument),*)
                            }
                            $pass::<C>
                        },)*
                    },
                    _ => Self { len: 4 * C::LEN, width: Portable::WIDTH, $($pass: $pass::<Portable, C>,)* },
                }
            }
        }
    };
}

passes! {
    weigh(weights: &[[&[f64]; 2]; 2], re: &[f64], im: &[f64], blocks: &mut [f64], stride: usize);
    gather(blocks: &[f64], stride: usize, line: &mut [f64]);
    fourier(source: &[f64], target: &mut [f64], stride: usize, gap: usize);
    analyse(line: &[f64], scale: f64, column: &mut [f64], stride: usize);
    synthesise(column: &[f64], stride: usize, line: &mut [f64]);
    multiply(first: &[f64], second: &[f64], stride: usize, sum: &mut [f64]);
    import(values: &[f64], field: &mut [f64], height: usize);
    export(field: &[f64], height: usize, values: &mut [f64]);
}

impl Passes {
    /// None if the length is not a tuned one. The path must be available.
    pub fn new(len: usize, path: SimdPath) -> Option<Self> {
        assert!(path.is_available());
        match len {
            16 => Some(Self::compiled::<Points<4>>(path)),
            24 => Some(Self::compiled::<Points<6>>(path)),
            32 => Some(Self::compiled::<Points<8>>(path)),
            48 => Some(Self::compiled::<Points<12>>(path)),
            64 => Some(Self::compiled::<Points<16>>(path)),
            _ => None,
        }
    }
}
