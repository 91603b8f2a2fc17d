//! Numbers the cells so that any run of them is a compact part of the domain.
//!
//! The cells are halved at the median of their centres, again and again, so that the cuts follow the
//! mesh's grading. The parts are visited as by a Hilbert curve, each beginning where the last ended.
//! The ranks make the first cuts together, and then each finishes some of the parts.

use std::array::from_fn;

use super::cells::Cells;
use super::geometry;
use crate::parallel::{Decomposition, World};

/// Centres are rounded to this many steps across the mesh, so that the cells of one row tie
/// whatever their round-off, and a cut through the row is clean.
const STEPS: f64 = (1 << 28) as f64;

/// Halving a part that is longer than this, for its width, makes it more nearly square.
const LONG: f64 = std::f64::consts::SQRT_2;

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Item {
    centre: [u32; 3],
    width: [u32; 3],
    /// In the file.
    place: u32,
    /// In a list.
    index: u32,
    /// The route that it is on, once the ranks have parted.
    route: u32,
}

/// The curve through one part: from a corner of its box to the next corner `along` an axis.
#[derive(Clone, Copy)]
struct Route {
    /// The number of its first cell, and how many it has on all the ranks.
    first: usize,
    count: usize,
    along: usize,
    /// At which end of each axis the first corner lies.
    from_high: [bool; 3],
}

struct Curve {
    world: World,
    dims: usize,
    /// A part of no more cells is not cut, but listed.
    smallest: usize,
    routes: Vec<Route>,
}

/// The number of each of this rank's cells. The `owners` of those numbers finish the curve. Collective.
pub fn by_bisection(world: World, cells: &Cells, owners: &Decomposition) -> Vec<u32> {
    let bounds = geometry::bounds_of_all(world, cells.points.iter().copied());
    let step = bounds.iter().map(|[low, high]| high - low).fold(0.0, f64::max) / STEPS;
    let item = |cell: usize| {
        let centre = cells.list[cell].centre;
        let corners = cells.corners(cell).iter().map(|&corner| cells.points[corner as usize]);
        Item {
            centre: from_fn(|axis| ((centre[axis] - bounds[axis][0]) / step).round() as u32),
            width: geometry::bounds(corners)
                .map(|[low, high]| ((high - low) / step).round() as u32),
            place: cells.list[cell].place,
            index: cell as u32,
            route: 0,
        }
    };
    let (mut items, count) = (Vec::from_iter((0..cells.list.len()).map(item)), owners.shape()[0]);
    let smallest = if world.size() == 1 { count } else { (count / (2 * world.size())).max(1) };
    let mut top = Curve { world, dims: cells.dims, smallest, routes: Vec::new() };
    let along = widest(top.rows(&items), 0..cells.dims);
    top.visit(&mut items, Route { first: 0, count, along, from_high: [false; 3] });

    let found = world.ask(
        &items,
        |item| owners.owner(top.routes[item.route as usize].first),
        |items| {
            let mut items =
                Vec::from_iter(items.iter().zip(0..).map(|(item, index)| Item { index, ..*item }));
            items.sort_unstable_by_key(|item| item.route);
            let (mut numbers, mut rest) = (
                vec![0; items.len()],
                Curve { world: World::ALONE, smallest: 0, routes: Vec::new(), ..top },
            );
            for part in items.chunk_by_mut(|a, b| a.route == b.route) {
                let route = top.routes[part[0].route as usize];
                rest.visit(part, route);
                part.iter()
                    .zip(route.first as u32..)
                    .for_each(|(item, number)| numbers[item.index as usize] = number);
            }
            numbers
        },
    );
    let mut numbers = vec![0; items.len()];
    items.iter().zip(found).for_each(|(item, number)| numbers[item.index as usize] = number);
    numbers
}

impl Curve {
    /// Orders this rank's `items` of a route. Collective.
    fn visit(
        &mut self,
        items: &mut [Item],
        route @ Route { first, count, along, from_high }: Route,
    ) {
        if count <= self.smallest {
            items.iter_mut().for_each(|item| item.route = self.routes.len() as u32);
            return self.routes.push(route);
        } else if count < 2 {
            return;
        }
        let (rows, half) = (self.rows(items), count / 2);
        let aside = widest(rows, (0..self.dims).filter(|&axis| axis != along));
        if count == 2 || rows[along] > LONG * rows[aside] {
            let own = self.select(items, half, along, from_high);
            self.visit(&mut items[..own], Route { count: half, ..route });
            return self.visit(
                &mut items[own..],
                Route { first: first + half, count: count - half, ..route },
            );
        }
        // Out through a quarter, along the far half, and back through the other quarter.
        let near = self.select(items, half, aside, from_high);
        let (quarter, own) =
            (half / 2, self.select(&mut items[..near], half / 2, along, from_high));
        let (out, rest) = items.split_at_mut(own);
        rest.rotate_left(near - own);
        let (far, back) = rest.split_at_mut(rest.len() - (near - own));
        self.visit(out, Route { count: quarter, along: aside, ..route });
        self.visit(far, Route { first: first + quarter, count: count - half, ..route });
        let from_high = from_fn(|axis| from_high[axis] ^ (axis == along || axis == aside));
        self.visit(
            back,
            Route {
                first: first + count - half + quarter,
                count: half - quarter,
                along: aside,
                from_high,
            },
        );
    }

    /// Of all the ranks' items, puts first the `count` that come first along `axis`. Gives how many of them this rank has.
    /// Collective.
    fn select(
        &self,
        items: &mut [Item],
        mut count: usize,
        axis: usize,
        from_high: [bool; 3],
    ) -> usize {
        let key = |item: &Item| {
            let along = if from_high[axis] { !item.centre[axis] } else { item.centre[axis] };
            u64::from(along) << 32 | u64::from(item.place)
        };
        let mut bound = 0;
        if self.world.size() > 1 {
            // The least key that is not among them, byte by byte.
            for shift in (0..64).step_by(8).rev() {
                let (mut own, mut all) = ([0; 256], [0; 256]);
                let alike = items.iter().map(key).filter(|key| (key ^ bound) >> shift < 256);
                alike.for_each(|key| own[(key >> shift) as usize & 255] += 1);
                self.world.sum_during(&own, &mut all, || ());
                for more in all {
                    let Some(left) = count.checked_sub(more as usize) else { break };
                    (count, bound) = (left, bound + (1 << shift));
                }
            }
            count = items.iter().filter(|item| key(item) < bound).count();
        }
        if count < items.len() {
            items.select_nth_unstable_by_key(count, key);
        }
        count
    }

    /// The length of each side in cells, to a common factor. A cut across the longest meets the fewest. Collective.
    fn rows(&self, items: &[Item]) -> [f64; 3] {
        // Sums of integers do not depend on the order in which a selection leaves the items.
        let (mut ends, mut own, mut widths) = ([f64::MIN; 6], [0; 3], [0; 3]);
        for axis in 0..3 {
            let (low, high, sum) = items.iter().fold((u32::MAX, 0, 0), |(low, high, sum), item| {
                let centre = item.centre[axis];
                (centre.min(low), centre.max(high), sum + i64::from(item.width[axis]))
            });
            (ends[axis], ends[3 + axis], own[axis]) = (-f64::from(low), high.into(), sum);
        }
        let ends = self.world.max_each(ends);
        self.world.sum_during(&own, &mut widths, || ());
        from_fn(|axis| (ends[axis] + ends[3 + axis]) / (1 + widths[axis]) as f64)
    }
}

fn widest(rows: [f64; 3], axes: impl Iterator<Item = usize>) -> usize {
    axes.max_by(|&a, &b| rows[a].total_cmp(&rows[b])).unwrap_or(0)
}
