//! Carrying a state to the same problem on a split mesh, or on other velocity sets. Both keep its totals.

use rayon::prelude::*;

use super::arrays::Arrays;
use super::macroscopic::{Cell, MacroscopicState};
use super::state::State;
use super::survey::survey;
use crate::equation::Problem;
use crate::parallel::{Decomposition, Halo, Request, World};
use crate::simd::Buffer;
use crate::velocity::{Integrals, Transfer};

/// Where each of a rank's new cells takes its values from.
struct Parents<'a> {
    world: World,
    /// How the ranks share the old cells.
    decomposition: &'a Decomposition,
    requests: Vec<Request>,
}

impl Parents<'_> {
    /// Gives each new cell the `size` numbers that its parent has among the `values` of some rank. Collective.
    fn inject(&self, size: usize, values: &[f64]) -> Buffer {
        let (mut halo, slots) = Halo::new(self.world, self.decomposition, size, &self.requests);
        let (mut ghosts, mut out) = (halo.ghosts(), Buffer::zeros(slots.len() * size));
        halo.pack(values);
        halo.exchange_during(&mut ghosts, || ());
        let sites = halo.sites(values, &ghosts);
        out.par_chunks_mut(size)
            .zip(slots)
            .for_each(|(out, slot)| out.copy_from_slice(sites.get(slot)));
        out
    }

    /// The moments and what was supplied are per unit volume, so children take them as they are. Collective.
    fn inherit(&self, old: &MacroscopicState, new: &mut MacroscopicState) {
        let cells = self.inject(size_of::<Cell>() / 8, bytemuck::cast_slice(&old.cells));
        bytemuck::cast_slice_mut(&mut new.cells).copy_from_slice(&cells);
        let rates: Vec<_> = old.reports.iter().map(|report| report.collision_rate).collect();
        for (report, &rate) in new.reports.iter_mut().zip(&*self.inject(1, &rates)) {
            report.collision_rate = rate;
        }
    }
}

#[cfg_attr(not(test), expect(dead_code, reason = "no run changes its mesh yet"))]
impl State {
    /// For a `problem` that differs only in its mesh, whose cells lie in these `parents`. The prolongation is
    /// piecewise constant: a child takes its parent's f and moments. Collective.
    pub fn on_split_mesh(
        self,
        world: World,
        problem: &Problem,
        parents: &[usize],
    ) -> Result<Self, String> {
        if self.macroscopic.field.is_some() {
            return Err("a state with an electric field cannot move to another mesh".into());
        }
        let macroscopic = survey(world, problem, None);
        let requests =
            macroscopic.block.numbers().map(|cell| Request::whole(parents[cell])).collect();
        let parents = Parents { world, decomposition: &self.macroscopic.decomposition, requests };
        let species = problem.each().zip(self.f);
        let f = species.map(|(own, f)| parents.inject(own.grid.size(), &f)).collect();
        Ok(Self { macroscopic, f }.continuing(problem, &self.macroscopic, &parents))
    }

    /// Makes the macroscopic state, which is that of a start, go on from `old`, and report on this f. Collective.
    fn continuing(mut self, problem: &Problem, old: &MacroscopicState, parents: &Parents) -> Self {
        for ((own, f), macroscopic) in problem.each().zip(&self.f).zip(self.macroscopic.each_mut())
        {
            let cells = f.par_chunks(own.grid.size()).zip(&mut macroscopic.reports);
            cells.for_each(|(f, report)| report.integrals = Integrals::of(&own.grid, f));
        }
        for (old, new) in old.members.iter().zip(&mut self.macroscopic.members) {
            parents.inherit(old, new);
        }
        self.macroscopic.gather(problem);
        parents.inherit(old, &mut self.macroscopic);
        self.macroscopic.unknowns.values.clone_from(&old.unknowns.values);
        self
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
