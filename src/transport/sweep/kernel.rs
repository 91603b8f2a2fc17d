//! The upwind equations of one bundle, cell after cell.

use ndarray::{ArrayView2, ArrayViewMut2};
use smallvec::SmallVec;

use super::bundles::{Bundle, MOST_LANES};
use super::lanes::FLUSH;
use super::network::{Beyond, Network};
use super::schedule::Order;
use crate::simd::{Fused, prefetch_all, vectorized_fused};

/// The memory of the cell this far ahead in the order is asked for.
const AHEAD: usize = 6;

/// The lanes of one chain, with a row for each cell.
pub struct Columns<'a> {
    pub values: ArrayViewMut2<'a, f32>,
    pub frequencies: ArrayView2<'a, f32>,
    pub ghosts: ArrayViewMut2<'a, f32>,
    /// As of the last pass.
    pub images: ArrayView2<'a, f32>,
}

#[inline(always)]
pub fn row<'a>(rows: ArrayView2<'a, f32>, index: u32) -> &'a [f32] {
    rows.index_axis_move(ndarray::Axis(0), index as usize)
        .to_slice()
        .expect("a row is in one piece")
}

#[inline(always)]
pub fn row_mut<'a>(rows: ArrayViewMut2<'a, f32>, index: u32) -> &'a mut [f32] {
    rows.index_axis_move(ndarray::Axis(0), index as usize)
        .into_slice()
        .expect("a row is in one piece")
}

/// The inward normal times the area over the volume, and the values beyond.
type Inlet<'a> = ([f32; 3], &'a [f32]);

/// Solves for `W` lanes from `start` on.
#[inline(always)]
fn relax<const W: usize>(
    fused: Fused,
    bundle: &Bundle,
    inlets: &[Inlet],
    [sources, frequencies]: [&[f32]; 2],
    start: usize,
    out: &mut [f32],
) {
    let part =
        |values: &[f32]| *values[start..].first_chunk::<W>().expect("the bundle has these lanes");
    let (mut gain, mut loss) = (part(sources), part(frequencies));
    let [vx, vy, vz] = &bundle.velocities;
    let (vx, vy, vz) = (part(vx), part(vy), part(vz));
    for &([x, y, z], upwind) in inlets {
        let upwind = part(upwind);
        for lane in 0..W {
            let speed =
                fused.mul_add_single(x, vx[lane], fused.mul_add_single(y, vy[lane], z * vz[lane]));
            // As much leaves a cell as enters it.
            let entering = if speed > 0.0 { speed } else { 0.0 };
            gain[lane] = fused.mul_add_single(entering, upwind[lane], gain[lane]);
            loss[lane] += entering;
        }
    }
    for lane in 0..W {
        gain[lane] = (gain[lane] / loss[lane] + FLUSH) - FLUSH;
    }
    out[start..start + W].copy_from_slice(&gain);
}

impl Columns<'_> {
    /// Turns the sources of `bundle` into the solution, in these `cells` of its `order`.
    pub fn sweep(&mut self, network: &Network, bundle: &Bundle, order: &Order, cells: &[u32]) {
        let (lanes, count) = (|| bundle.lanes.clone(), bundle.nodes.len());
        let (mut out, mut turned, nothing) =
            ([0.0; MOST_LANES], [[0.0; MOST_LANES]; 2], [0.0; MOST_LANES]);
        vectorized_fused(
            #[inline(always)]
            |fused| {
                for (turn, &index) in cells.iter().enumerate() {
                    let values = self.values.view();
                    if let Some(&later) = cells.get(turn + AHEAD) {
                        prefetch_all(&row(values, later)[lanes()]);
                        prefetch_all(&row(self.frequencies, later)[lanes()]);
                    }
                    let mut inlets = SmallVec::<[Inlet; 12]>::new();
                    for (place, opening) in network.faces(index) {
                        if !bundle.may_enter(opening.inward) {
                            continue;
                        }
                        let is_read = bundle.along(opening.inward) > 0.0
                            && (order.cut.is_empty() || !order.cut.contains(&place));
                        let upwind = match opening.beyond {
                            Beyond::Own(other) if is_read => &row(values, other)[lanes()],
                            Beyond::Ghost(ghost) if is_read => {
                                &row(self.ghosts.view(), ghost)[lanes()]
                            }
                            Beyond::Image(image) => &row(self.images, image)[lanes()],
                            _ => &nothing,
                        };
                        let ([x, y, z], scale) = (opening.inward, opening.scale);
                        inlets.push(([scale * x, scale * y, scale * z], upwind));
                    }
                    let mut given =
                        [&row(values, index)[lanes()], &row(self.frequencies, index)[lanes()]];
                    if let Some(&curvature) = network.curvatures.get(index as usize) {
                        turn_rings(bundle, curvature, row(values, index), given, &mut turned);
                        given = [&turned[0], &turned[1]];
                    }
                    // The last register overlaps the one before it.
                    if count >= 8 {
                        for start in (0..count).step_by(8) {
                            relax::<8>(
                                fused,
                                bundle,
                                &inlets,
                                given,
                                start.min(count - 8),
                                &mut out,
                            );
                        }
                    } else {
                        (0..count).for_each(|lane| {
                            relax::<1>(fused, bundle, &inlets, given, lane, &mut out)
                        });
                    }
                    drop(inlets);
                    row_mut(self.values.view_mut(), index)[lanes()].copy_from_slice(&out[..count]);
                }
            },
        );
    }
}

/// Adds to the sources and the frequencies that are `given` the angular redistribution, from the earlier links of the
/// `chain` in this cell.
#[inline(always)]
fn turn_rings(
    Bundle { lanes, velocities: [_, y, z], inflow, .. }: &Bundle,
    curvature: f32,
    chain: &[f32],
    given: [&[f32]; 2],
    [sources, frequencies]: &mut [[f32; MOST_LANES]; 2],
) {
    let before = [1, 2].map(|back| {
        lanes
            .start
            .checked_sub(back * lanes.len())
            .map_or(&[0.0; MOST_LANES][..], |start| &chain[start..])
    });
    let gains = inflow.gains.map(|gain| gain as f32);
    for lane in 0..lanes.len() {
        let rate = curvature * (y[lane] * y[lane] + z[lane] * z[lane]).sqrt();
        sources[lane] =
            given[0][lane] + rate * (gains[0] * before[0][lane] + gains[1] * before[1][lane]);
        frequencies[lane] = given[1][lane] + rate * inflow.loss as f32;
    }
}
