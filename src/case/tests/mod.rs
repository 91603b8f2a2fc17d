//! Tests of the reader as a whole. The message for each kind of mistake is in tests/bad_input/.

mod allocations;
mod arbitrary;
mod boundaries;
mod extending;
mod meshes;
mod overrides;
mod running;
mod saved_forms;
mod settings;
mod velocity_sets;

use super::{Case, EXAMPLES};
use crate::error::Result;
use crate::keys::Source;
use crate::text::seeded;

/// A 2D3V case that sets nearly every key.
const CHANNEL: &str = r#"
title = 'A "channel" \ <b>'
domain = { x = [0, "2*pi"], y = [-1, 1], cells = [6, 4] }
velocity = { dims = 3, points = [16, 12, 12], max = [7, 6, "17/3"] }
collision = { model = "shakhov", knudsen = "0.1 + x*y^2", omega = 0.81, prandtl = "2/3" }
scheme = { time_order = 2, reconstruction = "weno5" }
time = { end = 1e-5, cfl = 0.4, steady = 1e-6 }
output = { every = "1e-5/3", mpi_io_hints = { romio_ds_write = "disable", cb_nodes = 4 } }

[[initial]]
density = "1 + y/2"
velocity = ["y", 0.1]
temperature = [1, 2, "1 + x"]

[[initial]]
distribution = "x * exp(-vx^2 - vy^2 - vz^2)"

[boundary]
left = { type = "inflow", density = 2, velocity = ["1 - y^2"], temperature = 1 }
right = "outflow"
bottom = "specular"
top = { type = "wall", temperature = "1 + x/10", velocity = [0.1, 0, 0.2], accommodation = 0.9 }
"#;

fn example(name: &str) -> &'static str {
    EXAMPLES.iter().find(|example| example.0 == name).expect("a bundled case").1
}

fn parse(text: &str, overrides: &[&str]) -> Result<Case> {
    let name = if text.contains("\nmesh =") || text.contains("{ mesh =") {
        "cases/case.toml"
    } else {
        "case.toml"
    };
    let overrides: Vec<_> = overrides.iter().map(|argument| argument.to_string()).collect();
    Case::parse(
        crate::parallel::World::ALONE,
        &Source { name: name.into(), text: text.into() },
        &overrides,
    )
}

fn accepted(text: &str, overrides: &[&str]) -> Case {
    parse(text, overrides).unwrap_or_else(|error| panic!("{error}"))
}

fn refusal(text: &str, overrides: &[&str]) -> String {
    let error = parse(text, overrides).err().unwrap_or_else(|| panic!("accepted {overrides:?}"));
    assert_eq!(error.exit_status(), 2);
    error.to_string()
}

/// Reading the resolved case must give the same settings, and leave nothing unused.
fn assert_reads_back(case: &Case) {
    let again = accepted(&case.resolved(), &[]);
    assert_eq!(again.resolved(), case.resolved());
    assert_eq!(again.differences(case), [""; 0]);
    assert_eq!(again.notes(), [""; 0]);
    assert_eq!((&again.title, again.time, &again.output), (&case.title, case.time, &case.output));
    let (first, second) = (case.problem(), again.problem());
    assert_eq!(
        (first.mesh.as_box(), format!("{:?}", first.model)),
        (second.mesh.as_box(), format!("{:?}", second.model))
    );
    assert_eq!(first.grid.max(), second.grid.max());
    let point = first.mesh.centre(0);
    assert_eq!(first.knudsen.at(point).to_bits(), second.knudsen.at(point).to_bits());
}
