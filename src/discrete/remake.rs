//! Carrying a state to the same problem on a split or a merged mesh, or on other velocity sets. All keep its totals.

use rayon::prelude::*;

use super::arrays::Arrays;
use super::macroscopic::{Cell, MacroscopicState};
use super::state::State;
use super::survey::survey;
use crate::equation::Problem;
use crate::mesh::{Across, Mesh, difference, dot};
use crate::parallel::{Decomposition, Fetch, Halo, Request, World};
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::velocity::{Integrals, Transfer};

/// The share of a child that may come from other parents than its own. In a cube it is all of this.
const MOST_LEAN: f64 = 0.75;

/// Each of a rank's new cells, as a mean of old ones.
pub struct Remap<'a> {
    world: World,
    old: &'a MacroscopicState,
    /// The old cells with their weights, and where those of each new cell end.
    terms: Vec<(usize, f64)>,
    ends: Vec<usize>,
}

impl<'a> Remap<'a> {
    /// To the same cells.
    pub fn in_place(world: World, old: &'a MacroscopicState) -> Self {
        let terms = old.block.numbers().map(|cell| (cell, 1.0)).collect();
        Self { world, old, terms, ends: (1..=old.cells.len()).collect() }
    }

    /// To the cells of `mesh`, which lie in these `parents`. A child takes its parent's values, and keeps the totals. If it
    /// `leans`, it takes a share of those of the parents beside it instead, as a linear profile has it. Collective.
    pub fn to_children(
        world: World,
        old: &'a MacroscopicState,
        (mesh, parents): (&Mesh, &[usize]),
        leans: bool,
    ) -> Self {
        let terms = parents.iter().map(|&parent| (parent, 1.0)).collect();
        let plain = Self { world, old, terms, ends: (1..=parents.len()).collect() };
        if leans { plain.leaning(mesh) } else { plain }
    }

    fn leaning(self, mesh: &Mesh) -> Self {
        let (owners, centres) =
            (mesh.decomposition(self.world.size()), self.apply(3, self.old.centres.as_flattened()));
        let own = centres
            .as_chunks()
            .0
            .iter()
            .zip(&self.terms)
            .map(|(&[x, y, z], term)| [x, y, z, term.0 as f64]);
        let (own, cells) = (Vec::from_iter(own), owners.block(self.world.rank()).numbers());
        let around = |cell: usize| {
            mesh.faces(cell).enumerate().filter_map(move |(index, face)| match face.across {
                Across::Cell(other) if !mesh.wraps(cell, index) => Some(other),
                _ => None,
            })
        };
        let beyond = Fetch::new(self.world, &owners, 4, cells.clone().flat_map(around))
            .get(own.as_flattened());
        let (mut beyond, mut terms, mut ends) =
            (beyond.as_chunks::<4>().0.iter(), Vec::new(), Vec::new());
        for (cell, &[x, y, z, parent]) in cells.zip(&own) {
            let (offset, first) = (difference(mesh.centre(cell), [x, y, z]), terms.len());
            for &[a, b, c, other] in beyond.by_ref().take(around(cell).count()) {
                let way = difference([a, b, c], [x, y, z]);
                if other != parent
                    && terms[first..].iter().all(|term: &(usize, f64)| term.0 != other as usize)
                {
                    terms.push((other as usize, (dot(offset, way) / dot(way, way)).max(0.0)));
                }
            }
            let sum: f64 = terms[first..].iter().map(|term| term.1).sum();
            terms[first..].iter_mut().for_each(|term| term.1 *= (MOST_LEAN / sum).min(1.0));
            terms.push((parent as usize, 1.0 - sum.min(MOST_LEAN)));
            ends.push(terms.len());
        }
        Self { terms, ends, ..self }
    }

    /// To the `parents` of this rank's old cells, which have these `owners`. Collective.
    pub fn to_parents(
        world: World,
        old: &'a MacroscopicState,
        parents: &[usize],
        owners: &Decomposition,
    ) -> Self {
        let children = parents.iter().zip(old.block.numbers()).zip(&old.sizes);
        let children =
            children.map(|((&parent, cell), size)| [parent, cell, size.to_bits() as usize]);
        let mut children = world.deal(children.collect(), |child| owners.owner(child[0]));
        children.sort_unstable();
        let (mut terms, mut ends) = (Vec::new(), Vec::new());
        for family in children.chunk_by(|a, b| a[0] == b[0]) {
            let sizes = || family.iter().map(|child| f64::from_bits(child[2] as u64));
            let total: f64 = sizes().sum();
            terms.extend(family.iter().zip(sizes()).map(|(child, size)| (child[1], size / total)));
            ends.push(terms.len());
        }
        Self { world, old, terms, ends }
    }

    /// Of `size` numbers a cell. Collective.
    pub fn apply(&self, size: usize, values: &[f64]) -> Buffer {
        let requests: Vec<_> = self.terms.iter().map(|term| Request::whole(term.0)).collect();
        let (mut halo, slots) = Halo::new(self.world, &self.old.decomposition, size, &requests);
        let (mut ghosts, mut out) = (halo.ghosts(), Buffer::zeros(self.ends.len() * size));
        halo.pack(values);
        halo.exchange_during(&mut ghosts, || ());
        let sites = halo.sites(values, &ghosts);
        out.par_chunks_mut(size).enumerate().for_each(|(index, out)| {
            let terms =
                index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index];
            for (&(_, weight), &slot) in self.terms[terms.clone()].iter().zip(&slots[terms]) {
                update(out, [sites.get(slot)], move |sum, [value]| sum + weight * value);
            }
        });
        out
    }

    /// The moments and what was supplied are per unit volume. Collective.
    fn inherit(&self, old: &MacroscopicState, new: &mut MacroscopicState) {
        let cells = self.apply(size_of::<Cell>() / 8, bytemuck::cast_slice(&old.cells));
        bytemuck::cast_slice_mut(&mut new.cells).copy_from_slice(&cells);
        let rates: Vec<_> = old.reports.iter().map(|report| report.collision_rate).collect();
        for (report, &rate) in new.reports.iter_mut().zip(&*self.apply(1, &rates)) {
            report.collision_rate = rate;
        }
    }

    /// The state of a `problem` that differs only in its mesh, where each species had this f. A field is
    /// found afresh, with no charge on a side that floats. Collective.
    pub fn state<F: std::ops::Deref<Target = [f64]>>(
        &self,
        problem: &Problem,
        f: impl Fn(usize) -> F,
    ) -> State {
        let mut macroscopic = survey(self.world, problem, None);
        let species = problem.each().enumerate();
        let f: Vec<_> =
            species.map(|(number, own)| self.apply(own.grid.size(), &f(number))).collect();
        for ((own, f), macroscopic) in problem.each().zip(&f).zip(macroscopic.each_mut()) {
            let cells = f.par_chunks(own.grid.size()).zip(&mut macroscopic.reports);
            cells.for_each(|(f, report)| report.integrals = Integrals::of(&own.grid, f));
        }
        for (old, new) in self.old.members.iter().zip(&mut macroscopic.members) {
            self.inherit(old, new);
        }
        macroscopic.gather(problem);
        self.inherit(self.old, &mut macroscopic);
        super::survey::find_field(self.world, problem, &mut macroscopic);
        macroscopic.unknowns.values.clone_from(&self.old.unknowns.values);
        State { macroscopic, f }
    }
}

impl State {
    /// That which has this `f`, with nothing supplied. Collective.
    pub fn of(world: World, problem: &Problem, f: Vec<Buffer>) -> Self {
        let mut macroscopic = survey(world, problem, None);
        for ((own, f), part) in problem.each().zip(&f).zip(macroscopic.each_mut()) {
            let cells = (f.par_chunks(own.grid.size()), &mut part.cells, &mut part.reports);
            cells.into_par_iter().for_each(|(f, cell, report)| {
                report.integrals = Integrals::of(&own.grid, f);
                cell.moments.value = report.integrals.moments;
            });
        }
        macroscopic.gather(problem);
        super::survey::find_field(world, problem, &mut macroscopic);
        Self { macroscopic, f }
    }

    /// For a problem that differs only in its velocity sets.
    pub fn on_grids(self, [from, to]: [&Problem; 2]) -> Self {
        let carry = |((from, to), f): ((&Problem, &Problem), Buffer)| {
            let (sizes, transfer) =
                ([from.grid.size(), to.grid.size()], Transfer::new(&from.grid, &to.grid));
            let mut out = Buffer::zeros(f.len() / sizes[0] * sizes[1]);
            f.par_chunks(sizes[0])
                .zip(out.par_chunks_mut(sizes[1]))
                .for_each(|(f, out)| transfer.carry(f, out));
            out
        };
        Self { f: from.each().zip(to.each()).zip(self.f).map(carry).collect(), ..self }
    }
}

/// Fills the `new` arrays of a scheme from the `old`, whose problems differ only in their velocity sets. The private
/// ones are left out unless `with_private`.
///
/// A deviation is only interpolated. The macroscopic state has the totals, and the next step projects on them.
pub fn carry_arrays([from, to]: [&Problem; 2], old: Arrays, new: Arrays, with_private: bool) {
    let pairs = from.each().zip(to.each());
    let transfers: Vec<_> = pairs.map(|(from, to)| Transfer::new(&from.grid, &to.grid)).collect();
    let arrays = old.arrays.into_iter().zip(new.arrays);
    for (old, mut new) in arrays.filter(|(old, _)| with_private || !old.is_private) {
        let is_deviation = old.name.starts_with("deviation");
        let level = old.species.filter(|_| is_deviation || old.name.starts_with("distribution"));
        let Some(transfer) = level.map(|species| &transfers[species]) else {
            new.values.assign(&old.values);
            continue;
        };
        let (old_size, new_size) = (old.values.ncols(), new.values.ncols());
        let levels = old.values.as_slice().zip(new.values.as_slice_mut());
        let (old, new) = levels.expect("a level is in one piece");
        old.par_chunks(old_size).zip(new.par_chunks_mut(new_size)).for_each(|(old, new)| {
            new.fill(0.0);
            if is_deviation { transfer.add(old, new) } else { transfer.carry(old, new) }
        });
    }
}
