//! A matrix that acts down the columns of one array or two, for the axes that have no fast transform.
//!
//! Results come in pairs, as the sum and the difference of two shorter sums. For sines and cosines,
//! each of those needs only half of the inputs.

use super::rows::Span;
use crate::simd::Real;
use crate::simd::lanes::Lanes;

/// The number of an array, and that of a row in it.
type Row = [usize; 2];

/// One input of each of the two sums, and its weights in two pairs of results.
struct Step<T> {
    inputs: [Row; 2],
    weights: [[T; 2]; 2],
}

/// Two pairs of results: their rows, and their steps.
type Tile<T> = ([[Row; 2]; 2], Vec<Step<T>>);

pub struct Down<T> {
    tiles: Vec<Tile<T>>,
    /// The rows of each array, and the number of arrays.
    shape: [usize; 2],
}

impl<T: Real> Down<T> {
    /// `entry(result, input)`. Both count through `arrays` arrays of `rows` rows. `partner` pairs the results.
    pub fn new(
        [rows, arrays]: [usize; 2],
        partner: impl Fn(usize) -> usize,
        entry: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let (all, row) = (|| 0..arrays * rows, |index: usize| [index / rows, index % rows]);
        let entries: Vec<Vec<f64>> =
            all().map(|j| all().map(|input| entry(j, input)).collect()).collect();
        let negligible = 1e-11 * entries.iter().flatten().fold(0.0, |a: f64, b| a.max(b.abs()));
        let pairs: Vec<_> =
            all().map(|j| [j, partner(j)]).filter(|[j, other]| j <= other).collect();
        let tile = |pairs: &[[usize; 2]]| {
            let pairs = [pairs[0], pairs[pairs.len() - 1]];
            let shares = |side: usize, input: usize| {
                pairs.map(|[j, other]| {
                    0.5 * (entries[j][input] + [1.0, -1.0][side] * entries[other][input])
                })
            };
            let members: [Vec<_>; 2] = [0, 1].map(|side| {
                all()
                    .filter(|&input| {
                        shares(side, input).iter().any(|share| share.abs() > negligible)
                    })
                    .collect()
            });
            let step = |k: usize| Step {
                inputs: [0, 1].map(|side| row(members[side].get(k).copied().unwrap_or(0))),
                weights: [0, 1].map(|side| {
                    members[side]
                        .get(k)
                        .map_or([0.0; 2], |&input| shares(side, input))
                        .map(T::narrow)
                }),
            };
            (
                pairs.map(|pair| pair.map(row)),
                (0..members[0].len().max(members[1].len())).map(step).collect(),
            )
        };
        Self { tiles: pairs.chunks(2).map(tile).collect(), shape: [rows, arrays] }
    }
}

/// Two columns of registers at a time, so that each weight is fetched for both.
#[inline(always)]
pub fn down<V: Lanes>(
    matrix: &Down<V::Real>,
    span: Span,
    source: [&[V::Real]; 2],
    target: [&mut [V::Real]; 2],
) {
    let [rows, arrays] = matrix.shape;
    let extent = (rows - 1) * span.pitch + span.len;
    assert!(
        span.len >= V::WIDTH
            && (0..arrays).all(|array| extent <= source[array].len().min(target[array].len()))
    );
    for column in (0..span.len).step_by(2 * V::WIDTH) {
        let columns = [column, column + V::WIDTH].map(|column| column.min(span.len - V::WIDTH));
        let register = |row: usize, k: usize| {
            row * span.pitch + columns[k]..row * span.pitch + columns[k] + V::WIDTH
        };
        for (results, steps) in &matrix.tiles {
            // By side, pair and register.
            let mut sums = [[[V::splat(0.0); 2]; 2]; 2];
            for Step { inputs, weights } in steps {
                for ((sums, [array, row]), weights) in sums.iter_mut().zip(inputs).zip(weights) {
                    // SAFETY: the row is one of the matrix's shape, whose extent was checked.
                    let values = unsafe {
                        [
                            V::load(source[array & 1].get_unchecked(register(*row, 0))),
                            V::load(source[array & 1].get_unchecked(register(*row, 1))),
                        ]
                    };
                    for (sums, &weight) in sums.iter_mut().zip(weights) {
                        *sums = [
                            sums[0].add_product(V::broadcast(weight), values[0]),
                            sums[1].add_product(V::broadcast(weight), values[1]),
                        ];
                    }
                }
            }
            for (pair, results) in results.iter().enumerate() {
                for (k, (a, b)) in sums[0][pair].into_iter().zip(sums[1][pair]).enumerate() {
                    for ([array, row], value) in results.iter().zip([a.add(b), a.sub(b)]) {
                        // SAFETY: as above.
                        value.store(unsafe {
                            target[array & 1].get_unchecked_mut(register(*row, k))
                        });
                    }
                }
            }
        }
    }
}
