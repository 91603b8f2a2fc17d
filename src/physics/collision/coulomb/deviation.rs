//! `A * h` and `A * grad h` for the deviation of one species, at the nodes of another.
//!
//! h is summed into the cosines and sines of the wider of the two boxes, and each result is summed from them at the other
//! nodes. Both are products of a small matrix for each axis.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::physics::collision::spectral::KernelComponent;
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::velocity::{VelocityGrid, along_axis};

/// The entries that the symmetric `A * h` is stored as. The three of `A * grad h` follow.
pub const ENTRIES: [[usize; 2]; 6] = [[0, 0], [1, 1], [2, 2], [0, 1], [1, 2], [2, 0]];

/// Beyond this ratio of the boxes, the one species sees no more of the other than its Maxwellian and the force on it.
const GREATEST_RATIO: f64 = 8.0;

struct Tables {
    /// Of the source's nodes, the modes and the target's nodes.
    shapes: [[usize; 3]; 3],
    forward: [Vec<f64>; 3],
    /// For a result that is even along the axis, and for one that is odd.
    backward: [[Vec<f64>; 2]; 3],
    /// Each with the axes along which it is odd.
    multipliers: Vec<(Buffer, [bool; 3])>,
}

#[derive(Clone)]
pub struct Convolution {
    tables: Arc<Tables>,
    spectrum: Buffer,
    spare: [Buffer; 2],
    pub results: Vec<Buffer>,
}

impl Convolution {
    /// Unless the grids are too unlike for it to matter. They have one layout.
    pub fn new(source: &VelocityGrid, target: &VelocityGrid) -> Option<Self> {
        let ratio = source.max()[0] / target.max()[0];
        if ratio.max(ratio.recip()) > GREATEST_RATIO {
            return None;
        }
        let wide = if ratio > 1.0 { source } else { target };
        // The wave number of each cosine and sine, and which it is.
        let modes = [0, 1, 2].map(|axis| {
            let kinds = if wide.is_even(axis) { &[false][..] } else { &[false, true] };
            Vec::from_iter(
                kinds.iter().flat_map(|&kind| (0..wide.points()[axis] / 2).map(move |k| (k, kind))),
            )
        });
        let phase = |axis: usize, k: usize, v: f64| PI * k as f64 * v / wide.max()[axis];
        let wave =
            |phase: f64, is_sine: bool| if is_sine { libm::sin(phase) } else { libm::cos(phase) };
        let forward = [0, 1, 2].map(|axis| {
            let row =
                |&v: &f64| modes[axis].iter().map(move |&(k, kind)| wave(phase(axis, k, v), kind));
            source.held(axis).iter().flat_map(row).collect()
        });
        let backward = [0, 1, 2].map(|axis| {
            [false, true].map(|is_odd| {
                let row = |&(k, is_sine): &(usize, bool)| {
                    let weight = if k == 0 {
                        1.0
                    } else if is_odd && is_sine {
                        -2.0
                    } else {
                        2.0
                    };
                    target
                        .held(axis)
                        .iter()
                        .map(move |&v| weight * wave(phase(axis, k, v), is_sine != is_odd))
                };
                modes[axis].iter().flat_map(row).collect()
            })
        });
        let kernel = ENTRIES.map(|[row, column]| KernelComponent::new(wide, -3.0, row, column));
        let scale = source.weight() / wide.max().iter().map(|max| 2.0 * max).product::<f64>();
        // A result is odd along two axes, or imaginary and odd along one, so it has the square of i.
        let multiplier = |odd: [bool; 3], value: &dyn Fn([i32; 3]) -> f64| {
            let [x, y, z] = modes.each_ref().map(|modes| modes.iter().map(|&(k, _)| k as i32));
            let all = x.flat_map(|x| {
                y.clone().flat_map({
                    let z = z.clone();
                    move |y| z.clone().map(move |z| [x, y, z])
                })
            });
            let scale = if odd.contains(&true) { -scale } else { scale };
            (all.map(|mode| scale * value(mode)).collect(), odd)
        };
        let diffusion = ENTRIES.iter().zip(&kernel).map(|(&[row, column], component)| {
            multiplier([0, 1, 2].map(|axis| (axis == row) != (axis == column)), &|mode| {
                component.at(mode)
            })
        });
        let drift = (0..3).map(|row| {
            multiplier([0, 1, 2].map(|axis| axis == row), &|mode| {
                let term = |column: usize| {
                    kernel[entry(row, column)].at(mode) * phase(column, mode[column] as usize, 1.0)
                };
                (0..3).map(term).sum()
            })
        });
        let held = |grid: &VelocityGrid| [0, 1, 2].map(|axis| grid.shape()[axis]);
        let shapes = [held(source), modes.each_ref().map(Vec::len), held(target)];
        let room =
            (0..3).map(|axis| shapes.iter().map(|shape| shape[axis]).max().unwrap_or(0)).product();
        Some(Self {
            spectrum: Buffer::zeros(room),
            spare: [(); 2].map(|()| Buffer::zeros(room)),
            results: vec![Buffer::zeros(target.size()); ENTRIES.len() + 3],
            tables: Arc::new(Tables {
                shapes,
                forward,
                backward,
                multipliers: diffusion.chain(drift).collect(),
            }),
        })
    }

    /// Leaves the `results`.
    pub fn apply(&mut self, h: &[f64]) {
        let Self { tables, spectrum, spare: [first, second], results } = self;
        let [source, modes, target] = tables.shapes;
        along_axis(&source, 0, &tables.forward[0], h, first);
        along_axis(&[modes[0], source[1], source[2]], 1, &tables.forward[1], first, second);
        along_axis(&[modes[0], modes[1], source[2]], 2, &tables.forward[2], second, spectrum);
        for ((multiplier, odd), result) in tables.multipliers.iter().zip(results) {
            let [x, y, z] = [0, 1, 2].map(|axis| &tables.backward[axis][usize::from(odd[axis])]);
            update(&mut first[..multiplier.len()], [multiplier, spectrum], |_, [a, b]| a * b);
            along_axis(&modes, 0, x, first, second);
            along_axis(&[target[0], modes[1], modes[2]], 1, y, second, first);
            along_axis(&[target[0], target[1], modes[2]], 2, z, first, result);
        }
    }
}

/// The place of an entry of the matrix among the results.
pub fn entry(row: usize, column: usize) -> usize {
    if row == column {
        row
    } else if (row + 1) % 3 == column {
        3 + row
    } else {
        3 + column
    }
}
