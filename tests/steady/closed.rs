//! What no boundary exchanges keeps its initial total, in every iteration.

use super::cases::{LID, meshed, plates, walled};
use crate::common::gmsh::Cells;
use crate::common::{Job, largest};

fn assert_keeps(job: &Job, totals: &[&str]) {
    let history = job.history();
    for column in totals.iter().flat_map(|total| ["me", "mf"].map(|of| format!("{total}_{of}"))) {
        assert!(history.drift(&column) < 1e-13, "{column}: {:e}", history.drift(&column));
    }
}

#[test]
fn walls_keep_the_mass() {
    for knudsen in [10.0, 0.1, 1e-4] {
        for job in [walled(2, 8), meshed(2, Cells::Simplices, 5), walled(3, 3)] {
            let job = job.set(LID).set(&format!("collision.knudsen={knudsen:e}")).converges_in(50);
            assert_keeps(&job, &["mass"]);
            assert!(job.history().drift("energy_me") > 1e-3);
        }
    }
}

#[test]
fn mirrors_and_periodic_sides_keep_energy_and_momentum_too() {
    let gas = "initial={density='1 + 0.3*sin(2*pi*x)', velocity=['0.2*x', '0.3*x'], temperature='1 + 0.2*x'}";
    for (side, totals) in [
        ("periodic", &["mass", "energy", "momentum_y", "momentum_x"][..]),
        ("specular", &["mass", "energy", "momentum_y"]),
        ("{type='wall', temperature='adiabatic'}", &["mass", "energy"]),
    ] {
        let sides = format!("boundary.left={side}; boundary.right={side}; velocity.max=6");
        let job = plates(gas).set(&sides).converges_in(50);
        assert_keeps(&job, totals);
        for field in ["density", "velocity_x", "velocity_y", "temperature"] {
            let values = job.last().get(field);
            let spread = largest(values.iter().map(|value| value - values[0]));
            assert!(spread < 1e-9, "{side}, {field}: {spread:e}");
        }
    }
}

#[test]
fn a_gas_under_gravity_is_barometric() {
    let job = plates("force.acceleration=[-1, 0]; velocity.points=24; velocity.max=6");
    let job = job.converges_in(30);
    assert_keeps(&job, &["mass"]);
    let (x, density) = (job.last().get("x"), job.last().get("density"));
    let exact = |x: &f64| (-x).exp() / (1.0 - (-1.0_f64).exp());
    let error = largest(x.iter().zip(density).map(|(x, density)| density / exact(x) - 1.0));
    assert!(error < 2e-3, "{error}");
}
