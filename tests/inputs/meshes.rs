//! A drawing runs as its author meant it, or the program says where it may not.

use std::fs;

use crate::common::Job;
use crate::common::gmsh::{Cells, Mesh, box_job};

const COARSE: &str = "velocity.points=8; steady.tolerance=0.5";

/// `geo` with `numbers` such as "kind=1 gap=0.1", and only a default condition.
fn drawn(geo: &str, dims: usize, numbers: &str) -> Job {
    let numbers = numbers.split_whitespace().map(|it| it.replace('=', " "));
    let options: String = numbers.map(|it| format!(" -setnumber {it}")).collect();
    let mesh = Mesh::of(geo, dims, &format!("-format msh22 -setnumber dims {dims}{options}"));
    mesh.job("'wall'").set("boundary={default='wall'}; time.end=1e-4; scheme.reconstruction=upwind")
}

fn assert_runs_again(job: &Job) {
    let again = Job::command(&[job.output("case.toml").to_str().unwrap(), "--output", "out"]);
    job.assert_identical(&again.threads(1).run());
}

#[test]
fn pieces_that_overlap_are_refused() {
    for job in [
        Job::fault("pieces_overlap"),
        drawn("pieces", 2, "gap=-0.005"),
        drawn("pieces", 2, "kind=2"),
        drawn("pieces", 3, "gap=-0.3"),
    ] {
        job.attempt().assert_fails(2, &["overlap at (", "BooleanUnion", "BooleanFragments"]);
    }
}

#[test]
fn pieces_that_touch_need_a_group_and_get_a_warning() {
    let parts = ["touch without being joined at (", "`walls`", "BooleanFragments"];
    Job::fault("pieces_not_joined").set(COARSE).warns(&["joined at (0.002, ", "`walls`"]);
    drawn("pieces", 2, "kind=1").warns(&parts);
    drawn("pieces", 3, "").warns(&parts);
    let unnamed = drawn("pieces", 2, "named=0").attempt();
    unnamed.assert_fails(2, &["joined at (1, ", "in no physical group"]);
    let apart = drawn("pieces", 2, "gap=0.001").run_quietly();
    assert!(apart.stdout().contains("in 2 separate chambers"));
}

#[test]
fn thin_cells_around_a_sharp_edge_are_no_contact() {
    let stderr = drawn("wedge", 2, "").set("time.end=1e-9").run().stderr();
    assert!(!stderr.contains("touch"), "{stderr}");
}

#[test]
fn a_group_in_the_gas_is_a_plate_if_it_has_an_entry() {
    let flow = |job: Job| job.run().history().last("outlet_mass_flow");
    let baffled = || Job::fault("baffle_dropped").set("steady.tolerance=1e-2");
    assert!(flow(baffled()) < 0.8 * flow(baffled().set("domain.plates=false")));
    // The gas of these is listed with both signs, so the file has each cell twice.
    for dims in [2, 3] {
        let job = drawn("plate", dims, "").warns(&["`plate`", "inside the gas", ", 0.5)"]);
        assert!(job.stdout().contains("unnamed faces\n"), "{}", job.stdout());
        job.set("boundary.plate=wall").attempt().assert_fails(2, &["must be embedded"]);
    }
}

#[test]
fn cells_in_no_group_are_a_solid_if_the_case_allows() {
    let job = || {
        Job::fault("solid_saved_as_gas")
            .set("scheme.method=penalized; time.end=1e-4; velocity={points=12, max=1500}")
            .set("initial={pressure=0.01, temperature=273, velocity=[300, 0]}")
    };
    let solid = job().warns(&["in no physical group", "left out"]);
    assert!(solid.history().last("body_force_x") > 0.0);
    assert_runs_again(&solid);
    let gas = job().set("boundary={farfield={type='inflow', pressure=0.01, temperature=273}}");
    let gas = gas.warns(&["in no physical group", "taken as gas"]);
    assert!(gas.last().get("density").len() > solid.last().get("density").len());
    assert!(job().set("domain.ungrouped=gas").run().stdout().contains("in 2 separate chambers"));
}

#[test]
fn the_default_serves_what_has_no_entry() {
    let (wall, mesh) = ("{type='wall', temperature=1.2}", Mesh::new(2, Cells::Simplices, 3));
    let default = format!("boundary={{left={wall}, default={wall}}}");
    for job in [&|| mesh.job(wall), &|| box_job(2, 3, wall)] as [&dyn Fn() -> Job; 2] {
        let short = job().set(&default).run_quietly();
        assert!(short.stdout().contains("default takes right, bottom, top\n"));
        job().set("boundary.default=wall").warns(&["default is ignored"]).assert_identical(&short);
        assert_runs_again(&short);
        let restarted = short.args(&["--restart"]).set("time.end=0.03").run();
        assert!(restarted.stdout().contains("restarting from"));
    }
    let unnamed = mesh.edited(|text| text.replace(" 1 2 4 ", " 1 2 0 ")).job(wall);
    unnamed.attempt().assert_fails(2, &["in no physical group", "default = "]);
    let (unnamed, named) = (unnamed.set(&default).run_quietly(), mesh.job(wall).run());
    assert_eq!(unnamed.history().get("default_force_y"), named.history().get("top_force_y"));
}

#[test]
fn names_are_trimmed_and_decoded() {
    let mut mesh = Mesh::new(2, Cells::Grid, 2)
        .edited(|text| text.replace("\"left\"", "\" left   \"").replace("\"top\"", "\"t~te\""));
    mesh.bytes.iter_mut().filter(|byte| **byte == b'~').for_each(|byte| *byte = 0xea);
    for names in ["left='wall', 'tête'", "' left   '='wall', 't\u{fffd}te'"] {
        let entries = format!("boundary={{{names}='wall', right='wall', bottom='wall'}}");
        let job = mesh.job("'wall'").set(&entries).run_quietly();
        assert!(
            ["left_force_x", "tête_force_x"].iter().all(|it| job.history().0.contains_key(*it))
        );
        assert_runs_again(&job);
        let restarted = job.args(&["--restart"]).set("time.end=0.03").run();
        assert!(restarted.stdout().contains("restarting from"));
    }
}

#[test]
fn a_closed_chamber_that_gets_a_guessed_gas_has_a_warning() {
    let job = Job::fault("sealed_chambers");
    let text = fs::read_to_string(job.path("input.toml")).unwrap();
    fs::write(job.path("input.toml"), text.replace("initial =", "# ")).unwrap();
    fs::write(job.path("four.msh"), Mesh::of("chambers", 2, "").bytes).unwrap();
    job.set("domain.mesh=four.msh; boundary={default='wall'}")
        .set("boundary.left0={type='inflow', density=1, temperature=1}")
        .warns(&["the chamber at x = ", "has no opening", "[[initial]]"]);
}

#[test]
fn a_stream_onto_a_plate_leaves_through_its_inflow() {
    // With no collisions, the plate re-emits the flux n U, at the density n U sqrt(2 pi/RT)/2.
    let job = Job::fault("stream_on_plate_refused").run();
    let (mass, speed) = (39.948 * 1.660_539e-27, 1000.0);
    let emitted = speed * (0.5 * std::f64::consts::PI * mass / (1.380_649e-23 * 300.0)).sqrt();
    let ratio = job.last().get("density")[4] / (1e15 * mass * (1.0 + emitted));
    assert!((ratio - 1.0).abs() < 0.01, "{ratio}");
}
