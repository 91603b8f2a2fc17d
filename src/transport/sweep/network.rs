//! The whole mesh, as little of it as a transport sweep reads.

use super::bundles::{Bundle, LANES};
use crate::mesh::{Across, dot};
use crate::simd::loops::max;
use crate::simd::vectorized_fused;
use crate::transport::divergence::Domain;
use crate::velocity::Inflow;

/// Where the order cannot follow the flow, as around a periodic axis, the cells are visited again:
/// at most this often, and until a visit changes the solution by less than this share.
const MOST_PASSES: usize = 24;
const SETTLED: f64 = 0.02;

pub type Lanes = [f64; LANES];

struct Opening {
    /// The place of the cell beyond, or the one past the last for a boundary.
    beyond: u32,
    /// The inward normal, times the area over the volume.
    inward: [f32; 3],
}

/// Cells are known by their *places*: those of the first rank come first, by index, and so on.
pub struct Network {
    openings: Vec<Opening>,
    starts: Vec<usize>,
    /// By the cells' numbers.
    places: Vec<u32>,
    /// With axial symmetry, by place.
    curvatures: Vec<f32>,
}

/// The source and the frequency of each lane.
pub type Given = [[f32; 2]; LANES];

/// The cells, each after those upwind of it.
pub struct Order {
    places: Vec<u32>,
    has_loops: bool,
}

impl Network {
    pub fn new(Domain { world, decomposition, mesh, .. }: Domain) -> Self {
        let cells = (0..world.size()).flat_map(|rank| decomposition.block(rank).numbers());
        let mut places = vec![0; mesh.cell_count()];
        cells.clone().zip(0..).for_each(|(cell, place)| places[cell] = place);
        let curvatures = cells
            .clone()
            .filter(|_| mesh.is_axisymmetric())
            .map(|cell| mesh.curvature(cell) as f32)
            .collect();
        let (mut openings, mut starts) = (Vec::new(), vec![0]);
        for cell in cells {
            // What leaves a cell for that cell itself comes straight back.
            for face in mesh.faces(cell).filter(|face| face.across != Across::Cell(cell)) {
                let beyond = match face.across {
                    Across::Cell(other) => places[other],
                    Across::Boundary(_) => places.len() as u32,
                };
                let scale = -face.area / mesh.volume(cell);
                openings.push(Opening { beyond, inward: face.normal.map(|n| (scale * n) as f32) });
            }
            starts.push(openings.len());
        }
        Self { openings, starts, places, curvatures }
    }

    fn openings(&self, place: u32) -> &[Opening] {
        &self.openings[self.starts[place as usize]..self.starts[place as usize + 1]]
    }

    /// By a search upwind from each cell in turn, so that it does not depend on the ranks.
    pub fn order(&self, bundle: &Bundle) -> Order {
        #[derive(Clone, Copy, PartialEq)]
        enum Stage {
            Unseen,
            Waiting,
            Done,
        }
        let mut stages = vec![Stage::Unseen; self.places.len()];
        stages.push(Stage::Done);
        let (mut order, mut path) = (Order { places: Vec::new(), has_loops: false }, Vec::new());
        for &first in &self.places {
            path.extend((stages[first as usize] == Stage::Unseen).then_some((first, 0)));
            while let Some((place, next)) = path.pop() {
                let Some(Opening { beyond, inward }) = self.openings(place).get(next) else {
                    stages[place as usize] = Stage::Done;
                    order.places.push(place);
                    continue;
                };
                stages[place as usize] = Stage::Waiting;
                path.push((place, next + 1));
                if dot(inward.map(f64::from), bundle.direction) > 0.0 {
                    let stage = stages[*beyond as usize];
                    order.has_loops |= stage == Stage::Waiting;
                    path.extend((stage == Stage::Unseen).then_some((*beyond, 0)));
                }
            }
        }
        order
    }

    /// Turns what is [`Given`] in `whole`, for each place and then each bundle of a chain, into the solution. `solution`
    /// has a place for the outside.
    pub fn solve_chain(
        &self,
        chain: &[Bundle],
        orders: &[Order],
        whole: &mut [Lanes],
        (solution, given): (&mut [Lanes], &mut [Given]),
    ) {
        if let [bundle] = chain {
            self.solve((bundle, &orders[0]), bytemuck::cast_slice(whole), solution);
            return whole.copy_from_slice(&solution[..solution.len() - 1]);
        }
        for (link, (bundle, order)) in chain.iter().zip(orders).enumerate() {
            let (Inflow { loss, gains }, [_, y, z]) = (bundle.inflow, bundle.velocities);
            let speeds: Lanes =
                std::array::from_fn(|lane| (y[lane] * y[lane] + z[lane] * z[lane]).sqrt());
            for ((given, cell), &curvature) in
                given.iter_mut().zip(whole.chunks_exact(chain.len())).zip(&self.curvatures)
            {
                let before = [1, 2]
                    .map(|back| link.checked_sub(back).map_or(&[0.0; LANES], |link| &cell[link]));
                *given = bytemuck::cast(cell[link]);
                for (lane, [source, frequency]) in given.iter_mut().enumerate() {
                    let rate = f64::from(curvature) * speeds[lane];
                    *source +=
                        (rate * (gains[0] * before[0][lane] + gains[1] * before[1][lane])) as f32;
                    *frequency += (rate * loss) as f32;
                }
            }
            self.solve((bundle, order), given, solution);
            whole
                .chunks_exact_mut(chain.len())
                .zip(&*solution)
                .for_each(|(cell, own)| cell[link] = *own);
        }
    }

    fn solve(&self, (bundle, order): (&Bundle, &Order), given: &[Given], solution: &mut [Lanes]) {
        solution.fill([0.0; LANES]);
        for _ in 0..if order.has_loops { MOST_PASSES } else { 1 } {
            let [change, size] = self.pass(bundle, order, given, solution);
            if change <= SETTLED * size {
                break;
            }
        }
    }

    /// Gives the sizes of the change and of the solution.
    fn pass(
        &self,
        Bundle { velocities: [vx, vy, vz], .. }: &Bundle,
        order: &Order,
        given: &[Given],
        solution: &mut [Lanes],
    ) -> [f64; 2] {
        vectorized_fused(
            #[inline(always)]
            |fused| {
                let (mut change, mut size) = ([0.0; LANES], [0.0; LANES]);
                for &place in &order.places {
                    let (mut gain, mut loss) = ([0.0; LANES], [0.0; LANES]);
                    for (lane, &[source, frequency]) in given[place as usize].iter().enumerate() {
                        (gain[lane], loss[lane]) = (f64::from(source), f64::from(frequency));
                    }
                    for Opening { beyond, inward: [x, y, z] } in self.openings(place) {
                        let (x, y, z) = (f64::from(*x), f64::from(*y), f64::from(*z));
                        let upwind = &solution[*beyond as usize];
                        for lane in 0..LANES {
                            let speed = fused.mul_add(
                                x,
                                vx[lane],
                                fused.mul_add(y, vy[lane], z * vz[lane]),
                            );
                            // As much leaves a cell as enters it.
                            let entering = max(speed, 0.0);
                            gain[lane] = fused.mul_add(entering, upwind[lane], gain[lane]);
                            loss[lane] += entering;
                        }
                    }
                    let own = &mut solution[place as usize];
                    for lane in 0..LANES {
                        let value = gain[lane] / loss[lane];
                        change[lane] += (value - own[lane]).abs();
                        size[lane] += value.abs();
                        own[lane] = value;
                    }
                }
                [change, size].map(|lanes| lanes.iter().sum())
            },
        )
    }
}
