//! The multifrontal LU factorisation (Duff and Reid 1983), on the cuts of a nested dissection.
//!
//! Nearly all its work is in products of dense matrices. It seeks pivots only among a few cells at a
//! time: upwind fluxes and collisions both dissipate, which keeps the diagonal blocks regular.
//!
//! The two parts of a cut go to the two halves of its ranks, and the first of them eliminates the cut.
//! The arithmetic follows the cuts alone, whoever does it.

use std::ops::Range;

use ndarray::{Array1, Array2};
use rayon::prelude::*;

use super::bisection::Point;
use super::dissection::{Cut, Dissection, neighbours};
use super::front::Panel;
use super::matrix::Row;
use crate::parallel::World;

/// The cells that are eliminated at once.
const PANEL: usize = 8;
/// A part of fewer unknowns than this is not worth a job of its own in a solve.
const JOB: usize = 2000;

struct Front {
    /// Those of its cut, and how many unknowns lie within its parts too.
    cells: Vec<usize>,
    size: usize,
    panels: Vec<Panel>,
    /// Each with the places of its border's cells in this front.
    parts: Vec<(Part, Vec<usize>)>,
    /// During a solve: at the cells of the cut, and then at the later ones that they are coupled with, its *border*.
    values: Array1<f64>,
}

enum Part {
    Here(Front),
    /// On this rank.
    Away(usize),
}

pub struct Frontal {
    world: World,
    width: usize,
    count: usize,
    /// This rank's last front, with the rank that has the next.
    top: Option<(Front, Option<usize>)>,
    /// For each rank: the places among this rank's rows of those that it eliminates, and the cells that it asks for.
    sent: Vec<Vec<usize>>,
    asked: Vec<Vec<usize>>,
}

struct Elimination<'a> {
    world: World,
    /// By cell, the entries that this rank's fronts take.
    rows: &'a [Row],
    width: usize,
    neighbours: &'a [Vec<usize>],
    /// Each cell's place in the order of elimination.
    turns: &'a [usize],
}

/// A part, and what it leaves to be added to the rows and columns of its border.
struct Eliminated {
    part: Part,
    border: Vec<usize>,
    rest: Array2<f64>,
}

/// The ranks of each part of a cut that has these.
fn halves(ranks: &Range<usize>) -> [Range<usize>; 2] {
    let middle = ranks.start + ranks.len().div_ceil(2);
    [ranks.start..middle, if ranks.len() > 1 { middle..ranks.end } else { ranks.clone() }]
}

/// Visits the cuts in the order of elimination, each with its ranks and the rank of the cut above it.
fn visit<'a>(
    cut: &'a Cut,
    ranks: Range<usize>,
    above: Option<usize>,
    take: &mut impl FnMut(&'a Cut, Range<usize>, Option<usize>),
) {
    for (part, half) in cut.parts.iter().flat_map(|parts| &**parts).zip(halves(&ranks)) {
        visit(part, half, Some(ranks.start), take);
    }
    take(cut, ranks, above);
}

fn unknowns(places: &[usize], width: usize) -> impl Iterator<Item = usize> {
    places.iter().flat_map(move |place| place * width..(place + 1) * width)
}

impl Frontal {
    /// This rank has the `rows` of these `cells`. `centres` are those of all. Collective.
    pub fn new(
        world: World,
        cells: &[usize],
        rows: Vec<Row>,
        width: usize,
        centres: &[Point],
    ) -> Self {
        let (count, ranks) = (centres.len(), world.size());
        let entries = cells.iter().zip(&rows).flat_map(|(&cell, row)| {
            row.columns.iter().flat_map(move |&column| [cell as u32, column as u32])
        });
        let entries = world.all_to_all(&vec![entries.collect(); ranks]).concat();
        let neighbours = &neighbours(
            count,
            entries.as_chunks().0.iter().map(|pair: &[u32; 2]| pair.map(|cell| cell as usize)),
        );
        let (root, mut next) = (Dissection::of(centres, neighbours), 0..);
        let (mut turns, mut holders, mut top) = (vec![0; count], vec![0; count], None);
        visit(&root, 0..ranks, None, &mut |cut, ranks, above| {
            for (&cell, turn) in cut.cells.iter().zip(&mut next) {
                (turns[cell], holders[cell]) = (turn, ranks.start);
            }
            if ranks.start == world.rank() {
                top = Some((cut, ranks, above));
            }
        });

        let rows = &deal(world, cells.iter().copied().zip(rows), (count, width), |row, column| {
            holders[if turns[row] < turns[column] { row } else { column }]
        });
        let top = top.map(|(cut, ranks, above)| {
            let (front, border, rest) =
                Elimination { world, rows, width, neighbours, turns: &turns }.eliminate(cut, ranks);
            if let Some(above) = above {
                world.send(above, &Vec::from_iter(border.iter().map(|&cell| cell as f64)));
                world.send(above, rest.as_standard_layout().as_slice().expect("it is contiguous"));
            }
            (front, above)
        });
        let mut sent = vec![Vec::new(); ranks];
        cells.iter().enumerate().for_each(|(place, &cell)| sent[holders[cell]].push(place));
        let wanted: Vec<Vec<_>> =
            sent.iter().map(|places| places.iter().map(|&place| cells[place]).collect()).collect();
        Self { world, width, count, top, sent, asked: world.all_to_all(&wanted) }
    }

    /// In place, at this rank's cells. Collective.
    pub fn solve(&mut self, values: &mut [f64]) {
        let Self { world, width, count, ref mut top, ref sent, ref asked } = *self;
        let carry =
            |from: &[f64], sources: &[Vec<usize>], to: &mut [f64], targets: &[Vec<usize>]| {
                let messages: Vec<Vec<_>> = sources
                    .iter()
                    .map(|places| unknowns(places, width).map(|k| from[k]).collect())
                    .collect();
                for (places, message) in targets.iter().zip(world.all_to_all(&messages)) {
                    unknowns(places, width).zip(message).for_each(|(k, value)| to[k] = value);
                }
            };
        let mut x = vec![0.0; count * width];
        carry(values, sent, &mut x, asked);
        if let Some((front, above)) = top {
            front.forward(world, width, &x);
            if let Some(above) = *above {
                world.send(above, front.border(width));
                front.border(width).copy_from_slice(&world.receive(above));
            }
            front.backward(world, width);
            front.collect(width, &mut x);
        }
        carry(&x, asked, values, sent);
    }
}

/// Takes each entry of this rank's `rows` to its `holder`. Gives those that this rank then has, for each of `count` rows.
fn deal(
    world: World,
    rows: impl Iterator<Item = (usize, Row)>,
    (count, width): (usize, usize),
    holder: impl Fn(usize, usize) -> usize,
) -> Vec<Row> {
    let (mut held, mut messages) = (vec![Row::default(); count], vec![Vec::new(); world.size()]);
    for (cell, row) in rows {
        if row.columns.iter().all(|&column| holder(cell, column) == world.rank()) {
            held[cell] = row;
            continue;
        }
        for (column, block) in row.entries(width) {
            let message = &mut messages[holder(cell, column)];
            message.extend([cell as f64, column as f64]);
            message.extend_from_slice(block);
        }
    }
    for message in world.all_to_all(&{ messages }) {
        message
            .chunks_exact(2 + width * width)
            .for_each(|entry| held[entry[0] as usize].add(entry[1] as usize, &entry[2..]));
    }
    held
}

impl Front {
    fn border(&mut self, width: usize) -> &mut [f64] {
        &mut self.values.as_slice_mut().expect("it is contiguous")[self.cells.len() * width..]
    }

    /// Does `work` on the parts that are here. Only the thread that started may call MPI.
    fn on_parts(&mut self, work: impl Fn(&mut Self) + Sync) {
        let visit = |(part, _): &mut (Part, _)| {
            if let Part::Here(front) = part {
                work(front)
            }
        };
        match self.size > JOB && self.parts.iter().all(|(part, _)| matches!(part, Part::Here(_))) {
            true => self.parts.par_iter_mut().for_each(visit),
            false => self.parts.iter_mut().for_each(visit),
        }
    }

    fn forward(&mut self, world: World, width: usize, right: &[f64]) {
        self.on_parts(|front| front.forward(world, width, right));
        let Self { cells, panels, parts, values, .. } = self;
        values.fill(0.0);
        values.iter_mut().zip(unknowns(cells, width)).for_each(|(value, k)| *value = right[k]);
        for (part, places) in parts {
            let mut add = |border: &[f64]| {
                unknowns(places, width).zip(border).for_each(|(k, part)| values[k] += part)
            };
            match part {
                Part::Here(front) => add(front.border(width)),
                Part::Away(rank) => add(&world.receive(*rank)),
            }
        }
        panels.iter().for_each(|panel| panel.forward(values));
    }

    fn backward(&mut self, world: World, width: usize) {
        let Self { panels, parts, values, .. } = self;
        panels.iter().rev().for_each(|panel| panel.backward(values));
        for (part, places) in parts {
            let border = unknowns(places, width).map(|k| values[k]);
            match part {
                Part::Here(front) => {
                    front.border(width).iter_mut().zip(border).for_each(|(own, value)| *own = value)
                }
                Part::Away(rank) => world.send(*rank, &Vec::from_iter(border)),
            }
        }
        self.on_parts(|front| front.backward(world, width));
    }

    fn collect(&self, width: usize, x: &mut [f64]) {
        unknowns(&self.cells, width).zip(&self.values).for_each(|(k, &value)| x[k] = value);
        for (part, _) in &self.parts {
            if let Part::Here(front) = part {
                front.collect(width, x);
            }
        }
    }
}

impl Elimination<'_> {
    fn part(&self, cut: &Cut, ranks: Range<usize>) -> Eliminated {
        if ranks.start == self.world.rank() {
            let (front, border, rest) = self.eliminate(cut, ranks);
            return Eliminated { part: Part::Here(front), border, rest };
        }
        let border =
            Vec::from_iter(self.world.receive(ranks.start).into_iter().map(|cell| cell as usize));
        let rest =
            Array2::from_shape_vec([border.len() * self.width; 2], self.world.receive(ranks.start));
        Eliminated { part: Part::Away(ranks.start), border, rest: rest.expect("it is square") }
    }

    /// Gives the front, its border, and what it leaves there.
    fn eliminate(&self, cut: &Cut, ranks: Range<usize>) -> (Front, Vec<usize>, Array2<f64>) {
        let parts: Vec<_> = match cut.parts.as_deref() {
            Some(parts) if ranks.len() > 1 => {
                parts.iter().zip(halves(&ranks)).map(|(part, half)| self.part(part, half)).collect()
            }
            Some(parts) => parts.par_iter().map(|part| self.part(part, ranks.clone())).collect(),
            None => Vec::new(),
        };
        let (width, own, turn) = (self.width, cut.cells.len(), |cell: &usize| self.turns[*cell]);
        let first = cut.cells.first().map_or(usize::MAX, turn);
        let coupled = cut
            .cells
            .iter()
            .flat_map(|&cell| &self.neighbours[cell])
            .filter(|cell| turn(cell) >= first);
        let mut cells: Vec<_> =
            coupled.chain(parts.iter().flat_map(|part| &part.border)).copied().collect();
        cells.sort_unstable_by_key(turn);
        cells.dedup();
        let place = |cell: &usize| cells.binary_search_by_key(&turn(cell), turn).ok();

        let size = cells.len() * width;
        let mut values = vec![0.0; size * size];
        for (row, (&cell, lines)) in
            cells.iter().zip(values.chunks_exact_mut((size * width).max(1))).enumerate()
        {
            for (other, block) in self.rows[cell].entries(width) {
                let Some(column) = place(&other).filter(|&column| row.min(column) < own) else {
                    continue;
                };
                for (i, line) in lines.chunks_exact_mut(size).enumerate() {
                    (0..width).for_each(|j| line[column * width + j] = block[j * width + i]);
                }
            }
        }
        let (mut linked, mut within) = (Vec::new(), own * width);
        for Eliminated { part, border, rest } in parts {
            let places: Vec<_> = border.iter().filter_map(place).collect();
            for (row, line) in unknowns(&places, width).zip(rest.rows()) {
                let blocks = line.to_slice().expect("a row is contiguous").chunks_exact(width);
                for (place, block) in places.iter().zip(blocks) {
                    let sums = values[row * size + place * width..].iter_mut();
                    sums.zip(block).for_each(|(sum, entry)| *sum += entry);
                }
            }
            if let Part::Here(front) = &part {
                within += front.size;
            }
            linked.push((part, places));
        }
        let mut rest = Array2::from_shape_vec((size, size), values).expect("it is square");
        let sizes = cut.cells.chunks(PANEL).map(|cells| cells.len() * width);
        let panels = sizes.map(|size| Panel::take(&mut rest, size)).collect();
        let front = Front {
            cells: cut.cells.clone(),
            size: within,
            panels,
            parts: linked,
            values: Array1::zeros(size),
        };
        (front, cells.split_off(own), rest)
    }
}
