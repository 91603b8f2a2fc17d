//! Small steady cases, and what is read from their runs.

use crate::common::gmsh::{Cells, Mesh, box_job};
use crate::common::{Job, Snapshot, largest, max_error};

const PLATES: &str = r#"
domain = { x = [0, 1], cells = 32 }
velocity = { dims = 2, points = 16, max = 5.5 }
collision = { model = "bgk", knudsen = 0.1 }
initial = { density = 1, temperature = 1 }
boundary = { left = { type = "wall" }, right = { type = "wall" } }
scheme = { method = "steady" }
"#;

pub const SLIDING: &str = "boundary.right.velocity=[0, 0.1]";
pub const LID: &str = "boundary.top={type='wall', velocity=[0.2, 0], temperature=1.1}";

/// Gas at rest between plates at rest, until `settings` say otherwise.
pub fn plates(settings: &str) -> Job {
    Job::text(PLATES).set(settings)
}

/// An uneven gas in the unit interval, square or cube, inside walls.
pub fn walled(dims: usize, n: usize) -> Job {
    steady(box_job(dims, n, "'wall'"))
}

/// The same in a square or a cube from Gmsh.
pub fn meshed(dims: usize, cells: Cells, n: usize) -> Job {
    steady(Mesh::new(dims, cells, n).job("'wall'"))
}

pub fn steady(job: Job) -> Job {
    job.set("scheme={method='steady'}; time={}")
}

impl Job {
    /// Runs it, and asserts that it converges in at most so many iterations. Its errors are not estimated.
    pub fn converges_in(self, most: usize) -> Self {
        self.set("steady.estimate=false").converges_with_errors_in(most)
    }

    pub fn converges_with_errors_in(self, most: usize) -> Self {
        let outcome = self.attempt();
        assert!(outcome.status == Some(0) && outcome.stdout.contains("Converged"), "{outcome:?}");
        assert!(self.iterations() <= most, "more than {most} iterations: {}", outcome.stdout);
        self
    }

    pub fn iterations(&self) -> usize {
        self.history().last("step") as usize
    }
}

/// The largest difference of two states, over the largest departure of the first from uniform equilibrium.
pub fn distance(ours: &Snapshot, theirs: &Snapshot) -> f64 {
    let spread = |values: Vec<f64>| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        largest(values.iter().map(|value| value - mean))
    };
    let gas = ["density", "velocity_x", "velocity_y", "temperature"];
    let fluxes = ["pressure_xy", "heat_flux_x", "heat_flux_y"];
    let departures = gas.map(|field| spread(ours.get(field))).into_iter();
    let departure = largest(departures.chain(fluxes.map(|field| largest(ours.get(field)))));
    let fields = gas.into_iter().chain(fluxes);
    largest(fields.map(|field| max_error(&ours.get(field), &theirs.get(field)))) / departure
}
