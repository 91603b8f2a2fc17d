//! A case at work, and what can be read of it.

use std::collections::BTreeMap;
use std::fmt;

use ndarray::{ArrayD, ArrayViewD};

use super::case::Case;
use crate::error::Result;
use crate::parallel::World;
use crate::run::{Stepper, completed};

/// The solution of a [`Case`], which moves on a step at a time.
///
/// It has the bits of the `kinetic-hpc` program. It runs in this process, on the threads of rayon's current pool, and writes
/// no files. Use it within the pool that it was made in.
pub struct Simulation(Stepper);

/// What leaves the gas through a boundary in unit time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Load {
    /// The name of the boundary.
    pub boundary: String,
    /// As in the history: `mass_flow`, `force_x`, `heat_flow` and so on.
    pub quantity: String,
    /// In the units of the case.
    pub value: f64,
    /// How far off it may be. Only a steady flow that has ended has that estimate.
    pub error: Option<f64>,
}

/// The datasets of a snapshot, by their names there.
#[derive(Clone, Debug)]
pub struct Fields(BTreeMap<String, ArrayD<f64>>);

impl Fields {
    /// One such as `density` or `velocity_x`. It has the axes of a box, or one over the cells of a Gmsh mesh, in the order of
    /// its file. `x`, `y` and `z` are the centres along those axes.
    pub fn get(&self, name: &str) -> Option<ArrayViewD<'_, f64>> {
        self.0.get(name).map(|array| array.view())
    }

    /// All that there are, sorted.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }
}

impl Simulation {
    /// At time zero, or at the first guess of a steady flow.
    pub fn new(case: &Case) -> Result<Self> {
        Stepper::new(completed(World::ALONE, case.0.clone())?).map(Self)
    }

    /// Takes one step or iteration, and says whether more are to come. The last of a steady flow also estimates the errors,
    /// and refines to `steady.accuracy`.
    ///
    /// After an error, the fields are those that the solution had come to, and each further step gives that error again.
    pub fn step(&mut self) -> Result<bool> {
        self.0.step()
    }

    /// Takes all the steps that are left.
    pub fn run(&mut self) -> Result<()> {
        while self.step()? {}
        Ok(())
    }

    /// The steps or iterations so far.
    pub fn steps(&self) -> u64 {
        self.0.clock().step
    }

    /// Under the steady method it counts iterations.
    pub fn time(&self) -> f64 {
        self.0.clock().time
    }

    /// Computes those of the present solution.
    pub fn fields(&self) -> Fields {
        Fields(self.0.snapshot().whole_arrays())
    }

    /// Those of the present solution, for each boundary.
    pub fn loads(&self) -> Vec<Load> {
        let loads = self.0.loads().into_iter().map(|load| Load {
            value: load.flow * load.unit,
            error: load.error.map(|error| error.times(load.unit.abs()).total()),
            boundary: load.boundary,
            quantity: load.quantity,
        });
        loads.collect()
    }

    /// One of those, if there is such a boundary and quantity.
    pub fn load(&self, boundary: &str, quantity: &str) -> Option<Load> {
        self.loads().into_iter().find(|it| it.boundary == boundary && it.quantity == quantity)
    }

    /// Why the result may not be right, as far as the run has found so far.
    pub fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("Simulation");
        fields.field("steps", &self.steps()).field("time", &self.time()).finish_non_exhaustive()
    }
}
