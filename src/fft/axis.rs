//! The transform along the middle or the last axis, of any length, whole or halved.
//!
//! Along a halved axis it is a sum of cosines or of sines about the centre of the box, which acts on
//! the real and the imaginary parts alike. The factor i of the sines is left to the caller.

use std::f64::consts::TAU;

use super::cosines::Shifts;
use super::dispatch::{Matrices, Passes};
use super::down::Down;

use super::rows::Span;
use super::spectrum::signed;
use super::turn::Places;
use crate::simd::loops::update;
use crate::simd::{Real, SimdPath};

/// What multiplies the two parts of a source: whether each changes sign, and a table that is laid out as they are.
pub type Weights<'a, T> = ([bool; 2], &'a [T]);

/// The matrices of a halved axis come for even fields and for odd ones.
enum Method<T> {
    Fast(Passes<T>),
    Plain(Down<T>),
    /// Its inverses also come with the opposite sign.
    FastHalf {
        passes: Passes<T>,
        inverse: [[Shifts<T>; 2]; 2],
        forward: [Shifts<T>; 2],
    },
    PlainHalf {
        inverse: [Down<T>; 2],
        forward: [Down<T>; 2],
    },
}

pub struct Axis<T> {
    method: Method<T>,
    kernels: Matrices<T>,
}

/// The sine and the cosine of `j k / points` of a turn.
pub fn turn(j: usize, k: usize, points: usize) -> (f64, f64) {
    (TAU * (j * k % points) as f64 / points as f64).sin_cos()
}

impl<T: Real> Axis<T> {
    pub fn new(
        (points, is_halved): (usize, bool),
        (kernels, width): (Matrices<T>, usize),
        path: SimdPath,
    ) -> Self {
        let half = points / 2;
        let wave = |is_odd: bool, k: usize, j: usize| {
            let (sin, cos) = turn(2 * j + 1, k, 2 * points);
            2.0 * if is_odd { sin } else { cos }
        };
        // A mode stands for itself and its opposite, unless it is the mode zero.
        let mode =
            |is_odd: bool, j: usize, k: usize| wave(is_odd, k, j) * if k == 0 { 0.5 } else { 1.0 };
        let matrices = |entry: &dyn Fn(bool, usize, usize) -> f64| {
            [false, true].map(|is_odd| {
                Down::new([half, 1], |j| half - 1 - j, |result, input| entry(is_odd, result, input))
            })
        };
        let method = match (Passes::new(points, path), is_halved) {
            (Some(passes), false) => Method::Fast(passes),
            (None, false) => Method::Plain(Down::new(
                [points, 2],
                |j| j / points * points + (j + half) % points,
                |j, k| {
                    let (sin, cos) = turn(j % points, k % points, points);
                    [[cos, -sin], [sin, cos]][j / points][k / points]
                },
            )),
            (Some(passes), true) => {
                let shifts = |is_odd, is_forward, sign| {
                    Shifts::new((half, width), (is_odd, is_forward), sign)
                };
                let inverse =
                    [false, true].map(|is_odd| [1.0, -1.0].map(|sign| shifts(is_odd, false, sign)));
                Method::FastHalf {
                    passes,
                    inverse,
                    forward: [false, true].map(|is_odd| shifts(is_odd, true, 1.0)),
                }
            }
            (None, true) => {
                Method::PlainHalf { inverse: matrices(&mode), forward: matrices(&wave) }
            }
        };
        Self { method, kernels }
    }

    fn each_part(&self, matrix: &Down<T>, span: Span, source: [&[T]; 2], target: [&mut [T]; 2]) {
        source.into_iter().zip(target).for_each(|(source, target)| {
            self.kernels.down(matrix, span, [source, &[]], [target, &mut []])
        });
    }

    /// From the modes to the nodes, for the real and the imaginary parts.
    pub fn inverse(&self, (span, is_odd): (Span, bool), source: [&[T]; 2], target: [&mut [T]; 2]) {
        match &self.method {
            Method::Fast(passes) => passes.fourier(span, source, target),
            Method::Plain(matrix) => self.kernels.down(matrix, span, source, target),
            Method::FastHalf { passes, inverse, .. } => {
                source.into_iter().zip(target).for_each(|(source, target)| {
                    passes.halved(span, &inverse[usize::from(is_odd)][0], source, target)
                })
            }
            Method::PlainHalf { inverse, .. } => {
                self.each_part(&inverse[usize::from(is_odd)], span, source, target)
            }
        }
    }

    /// The same for weighted modes, with the columns of each part going to its `places` among the `rows`.
    /// Each of `spare` has room for both parts.
    pub fn weighted_inverse(
        &self,
        at @ (span, is_odd): (Span, bool),
        ((signs, table), source): (Weights<T>, [&[T]; 2]),
        [weighted, nodes]: [&mut [T]; 2],
        places: &[Places; 2],
        rows: &mut [T],
    ) {
        let (re, im) = nodes.split_at_mut(nodes.len() / 2);
        match &self.method {
            Method::FastHalf { passes, inverse, .. } => {
                for ((sign, source), places) in signs.into_iter().zip(source).zip(places) {
                    passes.weighted_halved(
                        span,
                        &inverse[usize::from(is_odd)][usize::from(sign)],
                        [table, source],
                        places,
                        rows,
                    );
                }
                return;
            }
            Method::Fast(passes) if signs == [false; 2] => {
                passes.weighted_fourier(span, table, source, [re, im])
            }
            _ => {
                for ((sign, source), out) in
                    signs.into_iter().zip(source).zip(weighted.chunks_exact_mut(table.len()))
                {
                    let sign = signed::<T>(sign, 1.0);
                    update(out, [source, table], move |_, [value, weight]| sign * weight * value);
                }
                self.inverse(at, [weighted, &weighted[table.len()..]], [re, im]);
            }
        }
        self.kernels.scatter(&places[0], re, rows);
        self.kernels.scatter(&places[1], im, rows);
    }

    /// The other way, times the points of the whole axis.
    pub fn forward(
        &self,
        at @ (span, is_odd): (Span, bool),
        [re, im]: [&[T]; 2],
        [first, second]: [&mut [T]; 2],
    ) {
        match &self.method {
            // Exchanging the two parts reverses the sign of the exponent.
            Method::Fast(_) | Method::Plain(_) => self.inverse(at, [im, re], [second, first]),
            Method::FastHalf { passes, forward, .. } => {
                passes.halved_forward(span, &forward[usize::from(is_odd)], re, first);
                passes.halved_forward(span, &forward[usize::from(is_odd)], im, second);
            }
            Method::PlainHalf { forward, .. } => {
                self.each_part(&forward[usize::from(is_odd)], span, [re, im], [first, second])
            }
        }
    }
}
