//! What no boundary exchanges keeps its initial total, in every iteration.

use super::cases::{LID, meshed, plates, steady, walled};
use crate::common::gmsh::{Cells, Mesh};
use crate::common::{Job, Snapshot, largest};

fn assert_keeps(job: &Job, totals: &[&str]) {
    let history = job.history();
    for column in totals.iter().flat_map(|total| ["me", "mf"].map(|of| format!("{total}_{of}"))) {
        assert!(history.drift(&column) < 1e-13, "{column}: {:e}", history.drift(&column));
    }
}

#[test]
fn walls_keep_the_mass() {
    for knudsen in [10.0, 0.1, 4e-4] {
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

#[test]
fn a_stream_onto_a_plate_leaves_through_its_inflow() {
    for plate in ["wall", "specular"] {
        let job =
            plates("boundary.left={type='inflow', density=1, velocity=[0.5, 0], temperature=1}");
        let job = job.set(&format!("boundary.right={plate}")).converges_in(50);
        assert!(job.history().last("left_mass_flow").abs() < 1e-6);
    }
}

/// The integral of a field over the unit square that starts at x = 2 `chamber`.
fn total(snapshot: &Snapshot, field: &str, chamber: usize) -> f64 {
    let cells = snapshot.get("x").into_iter().zip(snapshot.get("volume")).zip(snapshot.get(field));
    let inside = cells.filter(|((x, _), _)| (x / 2.0) as usize == chamber);
    inside.map(|((_, volume), value)| volume * value).sum()
}

#[test]
fn sealed_chambers_keep_their_own_masses() {
    let job = Job::fault("sealed_chambers").converges_in(30);
    for chamber in [0, 1] {
        let mass = total(&job.snapshots()[0], "density", chamber);
        let ratio = total(&job.last(), "density", chamber) / mass;
        assert!((ratio - 1.0).abs() < 1e-13, "{ratio}");
    }
}

/// One is open, one drains, one has mirrors only, and one is closed and empty.
#[test]
#[ignore = "takes several seconds"]
fn each_chamber_of_a_mixture_has_its_own_steady_state() {
    let mesh = Mesh::of("chambers", 2, "");
    let job = || {
        steady(mesh.job("'wall'"))
            .set("species=[{name='a', mass=1}, {name='b', mass=2}]; velocity={dims=2, points=14}")
            .set("initial=[{number_density='if(x < 5.5, 1 + 0.2*y, 0)', temperature='1 + 0.1*y', fractions={a=0.3, b=0.7}}]")
            .set("boundary={default='wall', left1='vacuum', left2='specular', rest2='specular'}")
            .set("boundary.left0={type='inflow', number_density=2, temperature=1.1, fractions={a=1, b=0}}")
    };
    let alone = job().converges_in(60);
    let (first, last) = (&alone.snapshots()[0], alone.last());
    for field in ["density_a", "density_b"] {
        let ratio = total(&last, field, 2) / total(first, field, 2);
        assert!((ratio - 1.0).abs() < 1e-13, "{field}: {ratio}");
        assert!([1, 3].iter().all(|&chamber| total(&last, field, chamber).abs() < 1e-13));
    }
    let pressure = |state| total(state, "pressure_xx", 2) + total(state, "pressure_yy", 2);
    let warming = pressure(&last) / pressure(first);
    assert!((warming - 1.0).abs() < 1e-9, "{warming}");
    assert!(total(&last, "density_b", 0).abs() < 1e-13);
    alone.assert_identical(&job().ranks(3).run());
}
