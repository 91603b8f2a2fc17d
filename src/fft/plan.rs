//! The passes of a transform, in both directions.
//!
//! An inverse transform takes each chunk of the spectrum along the last axis, with the other wave
//! numbers across the lanes; transposes it; and takes it along the middle axis. That gives the
//! *columns*, which go along the first axis, from complex to real, when all the chunks are done.
//!
//! The stored spectrum is `1 + i` times the true one. The real and imaginary parts that reach the
//! first axis are then the Hartley coefficients `H[kx]` and `H[-kx]`, and one real transform serves
//! both directions. The columns have a row for each, and a spare one.

use super::axis::{Axis, Weights, turn};
use super::dispatch::{Matrices, Passes, matrices};
use super::down::Down;
use super::modes::{Modes, Shape};

use super::rows::Span;
use super::turn::Places;
use crate::simd::{Aligned, Real, SimdPath};

/// Where a field has its nodes: `len` of them from each of `starts`.
#[derive(Clone)]
pub struct Runs {
    pub len: usize,
    pub starts: Vec<usize>,
}

enum First<T> {
    Fast(Passes<T>),
    Plain(Down<T>),
}

pub struct Plan<T> {
    pub modes: Modes,
    /// Of a field, which has a row for each node of the first axis.
    pub span: Span,
    /// One over the points of the whole box.
    pub scale: f64,
    /// The values along the last axis, padded to a register if they are fewer.
    depth: usize,
    kernels: Matrices<T>,
    first: First<T>,
    middle: Option<Axis<T>>,
    last: Axis<T>,
    /// For the two parts of a chunk: in 3V, where they go in the next array of scratch. In 2V they go
    /// to the columns, so these differ by chunk, and in the way back the mode zero has one row for both.
    places: Vec<[[Places; 2]; 2]>,
}

impl<T: Real> Plan<T> {
    pub fn new(shape: Shape, path: SimdPath) -> Self {
        let ((kernels, width), [rows, len], count) = (matrices(path), shape.kept(), shape.first);
        let (modes, depth) = (Modes::new(shape, width), len.max(width));
        let mut span = Span { len: (rows * depth).next_multiple_of(width), pitch: 0 };
        // A spare cache line spreads the rows of a column over the sets of the cache.
        span.pitch = span.len
            + if (span.len * size_of::<T>()).is_multiple_of(256) { 64 / size_of::<T>() } else { 0 };
        let cas = |j, k| turn(j, k, count).0 + turn(j, k, count).1;
        let plain = || First::Plain(Down::new([count, 1], |j| (j + count / 2) % count, cas));
        let places = |chunk: usize, is_forward: bool, part: usize| {
            let start = |place: usize| match shape.middle {
                Some(_) => (part * modes.line + place) * depth,
                None if place < modes.group => {
                    row(count, (chunk * modes.group + place, part), is_forward) * span.pitch
                }
                None => count * span.pitch,
            };
            Places::new((0..modes.line).map(start).collect(), depth)
        };
        let places = |chunk| {
            [false, true].map(|is_forward| [0, 1].map(|part| places(chunk, is_forward, part)))
        };
        Self {
            modes,
            span,
            scale: 1.0
                / (count * shape.middle.map_or(1, |(points, _)| points) * shape.last.0) as f64,
            depth,
            kernels,
            first: Passes::new(count, path).map_or_else(plain, First::Fast),
            middle: shape.middle.map(|axis| Axis::new(axis, (kernels, width), path)),
            last: Axis::new(shape.last, (kernels, width), path),
            places: (0..if shape.middle.is_some() { 1 } else { modes.chunks() })
                .map(places)
                .collect(),
        }
    }

    /// The values in each of the three arrays of scratch.
    pub fn scratch(&self) -> usize {
        2 * self.modes.line * self.depth
    }

    pub fn runs(&self) -> Runs {
        let ([rows, len], count, pitch) =
            (self.modes.shape.kept(), self.modes.shape.first, self.span.pitch);
        if rows * len == pitch {
            Runs { len: count * pitch, starts: vec![0] }
        } else if len == self.depth {
            Runs { len: rows * len, starts: (0..count).map(|x| x * pitch).collect() }
        } else {
            Runs {
                len,
                starts: (0..count * rows)
                    .map(|run| run / rows * pitch + run % rows * self.depth)
                    .collect(),
            }
        }
    }

    /// Of the passes along the middle axis and along the last.
    fn spans(&self) -> [Span; 2] {
        [self.depth, self.modes.line].map(|len| Span { len, pitch: len })
    }

    /// For each kx of a chunk: where it starts in a part of the scratch, and its two rows of the columns.
    fn members(
        &self,
        chunk: usize,
        is_forward: bool,
    ) -> impl Iterator<Item = (usize, [std::ops::Range<usize>; 2])> {
        let (Modes { shape, group, .. }, pitch) = (self.modes, self.span.pitch);
        (0..group).map(move |member| {
            let rows =
                [0, 1].map(|part| row(shape.first, (chunk * group + member, part), is_forward));
            (member * shape.kept()[0] * self.depth, rows.map(|row| row * pitch..(row + 1) * pitch))
        })
    }

    /// From the weighted modes of a chunk to its rows of `columns`. `odd` is for the middle axis and the last.
    pub fn synthesise(
        &self,
        (chunk, odd): (usize, [bool; 2]),
        modes: (Weights<T>, [&[T]; 2]),
        [first, second, third]: &mut [Aligned<T>; 3],
        columns: &mut [T],
    ) {
        let ([across, along], half) = (self.spans(), self.scratch() / 2);
        let Some(middle) = &self.middle else {
            return self.last.weighted_inverse(
                (along, odd[1]),
                modes,
                [third, first],
                &self.places[chunk][0],
                columns,
            );
        };
        self.last.weighted_inverse(
            (along, odd[1]),
            modes,
            [third, first],
            &self.places[0][0],
            second,
        );
        for (start, rows) in self.members(chunk, false) {
            let target = columns.get_disjoint_mut(rows).expect("the parts have a row each");
            middle.inverse((across, odd[0]), [&second[start..], &second[half + start..]], target);
        }
    }

    /// The other way, but for [`Self::scale`]. Gives the modes, which are in the scratch.
    pub fn analyse<'a>(
        &self,
        (chunk, odd): (usize, [bool; 2]),
        columns: &[T],
        [first, second, _]: &'a mut [Aligned<T>; 3],
    ) -> &'a [T] {
        let ([across, along], half) = (self.spans(), self.scratch() / 2);
        let (re, im) = first.split_at_mut(half);
        if let Some(middle) = &self.middle {
            let (upper, lower) = second.split_at_mut(half);
            for (start, rows) in self.members(chunk, true) {
                middle.forward(
                    (across, odd[0]),
                    rows.map(|row| &columns[row]),
                    [&mut upper[start..], &mut lower[start..]],
                );
            }
            self.kernels.gather(&self.places[0][1][0], second, re);
            self.kernels.gather(&self.places[0][1][1], second, im);
        } else {
            self.kernels.gather(&self.places[chunk][1][0], columns, re);
            self.kernels.gather(&self.places[chunk][1][1], columns, im);
        }
        let (upper, lower) = second.split_at_mut(self.modes.part());
        self.last.forward((along, odd[1]), [re, im], [upper, lower]);
        &second[..2 * self.modes.part()]
    }

    /// Along the first axis, either way.
    pub fn hartley(&self, source: &[T], target: &mut [T]) {
        match &self.first {
            First::Fast(passes) => passes.hartley(self.span, source, target),
            First::Plain(matrix) => {
                self.kernels.down(matrix, self.span, [source, &[]], [target, &mut []])
            }
        }
    }

    /// The passes of the first axis, if it has fast ones.
    pub fn fast(&self) -> Option<&Passes<T>> {
        if let First::Fast(passes) = &self.first { Some(passes) } else { None }
    }
}

/// The row of the columns for the real (0) or the imaginary (1) part of a kx. Both parts of the mode
/// zero are `H[0]`, so on the way to the nodes the second goes to the spare row.
fn row(count: usize, (kx, part): (usize, usize), is_forward: bool) -> usize {
    match part {
        0 => kx,
        _ if is_forward => (count - kx) % count,
        _ => count - kx,
    }
}
