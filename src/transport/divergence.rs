//! What every kind of transport offers to the solvers.

use super::fluid::Fluids;
use crate::boundary::Boundary;
use crate::mesh::{Face, Mesh, Point};
use crate::parallel::{Block, Decomposition, Stopwatch, World};
use crate::velocity::Conserved;

/// The mesh with its boundaries, and how the ranks share it.
#[derive(Clone, Copy)]
pub struct Domain<'a> {
    pub world: World,
    pub decomposition: &'a Decomposition,
    pub mesh: &'a Mesh,
    /// By the mesh's numbers. A periodic side has none.
    pub boundaries: &'a [Option<Boundary>],
    pub has_sheaths: bool,
}

impl Domain<'_> {
    pub fn block(&self) -> Block {
        self.decomposition.block(self.world.rank())
    }

    pub fn condition(&self, boundary: usize) -> &Boundary {
        self.boundaries[boundary].as_ref().expect("a boundary with faces has a condition")
    }
}

/// What leaves the gas through a unit area of one boundary face in unit time.
#[derive(Clone, Copy)]
pub struct Outflow {
    pub boundary: usize,
    /// The number of the cell, and the index of the face in it.
    pub cell: (usize, usize),
    pub face: Face,
    /// The energy is taken in the frame of a wall.
    pub load: Conserved,
    /// At a wall, the mass of the molecules that arrive.
    pub arriving: f64,
}

/// The parts of an evaluation are counted from 0. One holds a cell, and a later one may still read it.
#[derive(Clone, Copy)]
pub struct Turns {
    pub own: u16,
    pub last_read: u16,
}

/// Of an evaluation that lets f be overwritten as it goes.
pub enum Stage<'a> {
    /// A part, with f.
    Work(&'a dyn Part, &'a [f64]),
    /// The turn that has ended. The cells that it was the last to read may change.
    Done(u16, &'a mut [f64]),
}

pub trait Transport {
    /// Whether its flux reads the gas as a fluid. Each evaluation must then come after [`follow`](Self::follow).
    fn reads_fluid(&self) -> bool {
        false
    }

    /// Takes the fluid of the f that it is about to be given. Collective.
    fn follow(&mut self, _fluids: Fluids) {}

    /// Calls `work` with parts that together hold each cell once. The boundaries are those at
    /// `time`. Collective.
    fn divergence(
        &mut self,
        f: &[f64],
        time: f64,
        watch: &mut Stopwatch,
        work: &mut dyn FnMut(&dyn Part, &mut Stopwatch),
    );

    /// Of each cell, in [`divergence_in_place`](Self::divergence_in_place). None if all are read to the end.
    fn turns(&self) -> Option<Vec<Turns>> {
        None
    }

    /// An evaluation that hands f back after each part. Collective.
    fn divergence_in_place(
        &mut self,
        f: &mut [f64],
        time: f64,
        watch: &mut Stopwatch,
        work: &mut dyn FnMut(Stage, &mut Stopwatch),
    ) {
        self.divergence(f, time, watch, &mut |part, watch| work(Stage::Work(part, f), watch));
        work(Stage::Done(0, f), watch);
    }

    /// Calls `work` with all the cells and ghosts of the last evaluation, which was over `f`.
    fn revisit(&self, f: &[f64], work: &mut dyn FnMut(&dyn Part));

    /// Gives a boundary another condition of the same kind, from the next evaluation on.
    fn replace(&mut self, boundary: usize, condition: &Boundary);

    /// Finds the values on one boundary again, in the last evaluation, which was over `f`.
    fn reevaluate(&mut self, boundary: usize, f: &[f64]);

    /// Visits this rank's boundary faces, as they were in the last evaluation.
    fn outflows(&self, visit: &mut dyn FnMut(Outflow));
}

/// Some of a rank's cells, with all that their stencils read.
pub trait Part: Sync {
    fn contains(&self, index: usize) -> bool;

    /// Computes `-v.grad f` in the cell `index`, one plane at a time into `scratch`, and hands
    /// `take` each plane with the place of its first node.
    ///
    /// Returns its moments, and the share of them that comes through the boundary.
    fn rate(
        &self,
        index: usize,
        scratch: &mut [f64],
        take: &mut dyn FnMut(usize, &[f64]),
    ) -> [Conserved; 2];

    /// Visits the distributions next to the cell `index`, each with its direction over its
    /// distance. A boundary that prescribes what enters has none.
    fn neighbours(&self, index: usize, visit: &mut dyn FnMut([f64; 3], &[f64]));

    /// On a 1D mesh, the mass flux through the lower face of the cell `index`.
    fn mass_flux(&self, index: usize, scratch: &mut [f64]) -> f64;
}

/// What a reconstruction makes of `N` numbers a cell, at one face between cells.
pub struct Jump<const N: usize> {
    pub area: f64,
    pub normal: Point,
    /// Between the two centres.
    pub distance: f64,
    pub cells: [[f64; N]; 2],
    /// The value that the second cell gives the face, less that of the first.
    pub size: [f64; N],
}
