//! Transforms of real fields at the usual sizes, vectorised inside one field.
//!
//! A real field needs only the modes with `kx >= 0`. An inverse transform takes three passes:
//!
//! 1. Along the last axis, with the other wave numbers across the lanes. It applies the multiplier
//!    as it loads and transposes as it stores, so that the last axis lies across the lanes.
//! 2. In 3V, along the middle axis. The first two passes finish one kx before the next, within the
//!    first-level cache.
//! 3. Along the first axis, from complex to real, one *column* of lanes at a time. Products are
//!    formed here, so their factors are never stored.
//!
//! A field is stored column by column, and along the last axis in the order that the first pass
//! produces, so that no pass spends time on sorting.
//!
//! The stored spectrum is `1 + i` times the true one. The real and imaginary parts that reach the
//! third pass are then the Hartley coefficients `H[kx]` and `H[-kx]`, and one real codelet serves
//! both directions. The forward transform runs the passes backwards with the two parts exchanged,
//! which reverses the sign of the exponent.

use std::ops::Range;

use super::Multiplier;
use super::dispatch::Passes;
use super::product::{self, Image, Product};
use super::spectrum::{Spectrum, wave_number};
use crate::simd::{Buffer, SimdPath};

/// The passes of each axis, and where they keep their data.
#[derive(Clone, Copy)]
struct Plan {
    first: Passes,
    middle: Option<Passes>,
    last: Passes,
    width: usize,
    /// The number of lines in the spectrum.
    lines: usize,
    /// Before the third pass, the distance from one kx to the next.
    row: usize,
    /// Before the third pass, the distance from one block of the last axis to the next.
    block: usize,
}

impl Plan {
    /// Where each column starts before the third pass, in the order of a field's columns.
    fn columns(self) -> impl Iterator<Item = usize> {
        let middle_len = self.middle.map_or(1, |middle| middle.len);
        let blocks = self.last.len / self.width;
        (0..middle_len).flat_map(move |y| {
            (0..blocks).map(move |block| block * self.block + 2 * self.width * y)
        })
    }

    /// The number of values in a column of a field.
    fn column(self) -> usize {
        self.first.len * self.width
    }
}

#[derive(Clone)]
pub struct Tuned {
    plan: Plan,
    /// The two factors of a product, before the third pass.
    factors: [Buffer; 2],
    /// One column of the mirror image of each.
    images: [Buffer; 2],
    turns: Vec<[f64; 2]>,
    /// In 3V, one kx between the first two passes.
    plane: Buffer,
    line: Buffer,
}

impl Tuned {
    pub fn serves(len: usize) -> bool {
        Passes::new(len, SimdPath::Portable).is_some()
    }

    /// None unless every axis has a tuned length.
    pub fn new(points: &[usize], path: SimdPath) -> Option<Self> {
        let first = Passes::new(points[0], path)?;
        let last = Passes::new(points[points.len() - 1], path)?;
        let middle = if points.len() == 3 { Some(Passes::new(points[1], path)?) } else { None };
        let (width, middle_len) = (first.width, middle.map_or(1, |middle| middle.len));
        let lines = (first.len / 2 * middle_len).div_ceil(width);
        let (complex, plane) = (2 * width, 2 * middle_len * last.len);
        let (row, block, size) = match middle {
            // The spare cache lines spread the rows of a column over the sets of the cache.
            Some(_) => (plane + 48, middle_len * complex, first.len / 2 * (plane + 48)),
            None => (complex, lines * width * complex, lines * complex * last.len),
        };
        Some(Self {
            plan: Plan { first, middle, last, width, lines, row, block },
            factors: std::array::from_fn(|_| Buffer::zeros(size)),
            images: std::array::from_fn(|_| Buffer::zeros(first.len * width)),
            turns: vec![[0.0; 2]; first.len / 2],
            plane: Buffer::zeros(plane),
            line: Buffer::zeros(complex * last.len),
        })
    }

    pub fn modes(&self) -> usize {
        self.plan.lines * self.plan.last.len * self.plan.width
    }

    /// The rows in a line of the spectrum, and the values in a row.
    pub fn line_shape(&self) -> (usize, usize) {
        (self.plan.last.len, self.plan.width)
    }

    pub fn mode(&self, index: usize) -> Option<[i32; 3]> {
        let Plan { first, middle, last, width, .. } = self.plan;
        let row = index / (width * last.len) * width + index % width;
        let along = wave_number(index / width % last.len, last.len)?;
        match middle {
            Some(Passes { len, .. }) => {
                Some([(row / len) as i32, wave_number(row % len, len)?, along])
            }
            None => (row < first.len / 2).then_some([row as i32, along, 0]),
        }
    }

    pub fn import(&self, values: &[f64], field: &mut [f64]) {
        self.plan.last.import(values, field, self.plan.first.len);
    }

    pub fn export(&self, field: &[f64], values: &mut [f64]) {
        self.plan.last.export(field, self.plan.first.len, values);
    }

    pub fn forward(&mut self, field: &[f64], spectrum: &mut Spectrum) {
        let Plan { first, middle, last, width, lines, row, block } = self.plan;
        let (work, scale) = (&mut *self.factors[0], 1.0 / field.len() as f64);
        for (start, line) in self.plan.columns().zip(field.chunks_exact(self.plan.column())) {
            first.analyse(line, scale, &mut work[start..], row);
        }
        let (spectrum, gap) = spectrum.imaginary_then_real();
        let complex = 2 * width;
        let mut finish = |source: &[f64], lines: Range<usize>| {
            for (index, line) in lines.enumerate() {
                last.gather(&source[index * width * complex..], block, &mut self.line);
                last.fourier(&self.line, &mut spectrum[line * last.len * width..], width, gap);
            }
        };
        let Some(middle) = middle else {
            return finish(work, 0..lines);
        };
        let plane_lines = middle.len / width;
        for (kx, source) in work.chunks_exact(row).enumerate() {
            for (source, target) in source.chunks(block).zip(self.plane.chunks_exact_mut(block)) {
                middle.fourier(source, target, complex, width);
            }
            finish(&self.plane, kx * plane_lines..(kx + 1) * plane_lines);
        }
    }

    pub fn inverse(&mut self, multiplier: &Multiplier, spectrum: &Spectrum, field: &mut [f64]) {
        let plan = self.plan;
        self.fill_columns(std::slice::from_ref(multiplier), spectrum);
        for (start, line) in plan.columns().zip(field.chunks_exact_mut(plan.column())) {
            plan.first.synthesise(&self.factors[0][start..], plan.row, line);
        }
    }

    pub fn add_products(
        &mut self,
        products: &[Product],
        spectrum: &Spectrum,
        is_separable: bool,
        sum: &mut [f64],
    ) {
        let plan @ Plan { first, width, row, .. } = self.plan;
        if is_separable {
            let (re, im) = spectrum.parts();
            for (kx, turn) in self.turns.iter_mut().enumerate() {
                let row = kx * plan.middle.map_or(1, |middle| middle.len);
                let index = row / width * width * plan.last.len + row % width;
                *turn = product::turn(re[index], im[index]);
            }
        }
        let mut products = products.iter();
        while let Some(Product { factors, image }) = products.next() {
            let image = if is_separable { *image } else { Image::Unknown };
            self.fill_columns(&factors[..if image == Image::Swapped { 1 } else { 2 }], spectrum);
            let ([a, b], [c, d]) = (&mut self.factors, &mut self.images);
            let (a, b): (&[f64], &mut [f64]) = (a, b);
            for (start, line) in plan.columns().zip(sum.chunks_exact_mut(plan.column())) {
                let (a, b) = (&a[start..], &mut b[start..]);
                if image == Image::Swapped {
                    first.reflect(&self.turns, a, b, [row, row]);
                }
                first.multiply(a, b, row, line);
                if image == Image::Next {
                    first.reflect(&self.turns, a, c, [row, 2 * width]);
                    first.reflect(&self.turns, b, d, [row, 2 * width]);
                    first.multiply(c, d, 2 * width, line);
                }
            }
            if image == Image::Next {
                products.next();
            }
        }
    }

    /// The first two passes, for one multiplier or two.
    fn fill_columns(&mut self, multipliers: &[Multiplier], spectrum: &Spectrum) {
        let Plan { first, middle, last, width, lines, row, block } = self.plan;
        let (re, im) = spectrum.parts();
        let complex = 2 * width;
        let Some(middle) = middle else {
            for (multiplier, work) in multipliers.iter().zip(&mut self.factors) {
                for line in 0..lines {
                    let (at, target) = (line * last.len * width, line * width * complex);
                    let weights = multiplier.line(line);
                    last.weigh(&weights, None, &re[at..], &im[at..], &mut work[target..], block);
                }
            }
            return;
        };
        let plane_lines = middle.len / width;
        for kx in 0..first.len / 2 {
            for (multiplier, work) in multipliers.iter().zip(&mut self.factors) {
                for (index, line) in (kx * plane_lines..(kx + 1) * plane_lines).enumerate() {
                    // In 3V the weights outgrow the cache.
                    let upcoming = multiplier.line((line + plane_lines).min(lines - 1));
                    let (at, weights) = (line * last.len * width, multiplier.line(line));
                    let target = &mut self.plane[index * width * complex..];
                    last.weigh(&weights, Some(&upcoming), &re[at..], &im[at..], target, block);
                }
                for (source, target) in
                    self.plane.chunks_exact(block).zip(work[kx * row..].chunks_mut(block))
                {
                    middle.fourier(source, target, complex, width);
                }
            }
        }
    }
}
