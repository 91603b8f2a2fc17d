//! Real walls, pumps and feeds, plates and periodic meshes, and what is measured of them.

mod feeds;
mod gauges;
mod joints;
mod units;
mod walls;

use crate::common::{Job, Table};

/// A slice of a chamber, in which the pump keeps 2% of what arrives.
const CHAMBER: &str = r#"
units = "si"
domain = { x = [0, "10 cm"], y = [0, "5 cm"], cells = [6, 3] }
species = { name = "Ar" }
collision = { model = "shakhov" }
scheme = { method = "steady" }
output = { probes = { gauge = ["5 cm", "2 cm"] } }

[boundary]
left = { type = "mass_flow", mass_flow = "1e-3 mbar l/s", temperature = "20 degC" }
right = { type = "pump", speed = "100 l/s", temperature = "20 degC" }
default = { type = "wall", temperature = "20 degC" }
"#;

const MARCHED: &str = "scheme={}; time.end=2e-5; initial={pressure=1e-3, temperature=293.15}";

fn chamber(settings: &str) -> Job {
    Job::text(CHAMBER).set(settings)
}

fn probes(job: &Job) -> Table {
    Table::read(&job.output("probes.csv"))
}
