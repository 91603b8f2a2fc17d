//! Plates with no thickness, and periodic pairs.

use crate::common::gmsh::{Cells, Mesh, box_job};
use crate::common::{Job, assert_near, some};

const DUCT: &str = r#"
domain = { mesh = "mesh.msh" }
collision = { model = "shakhov", knudsen = 0.3 }
scheme = { method = "steady" }
"#;

fn on(geo: &str, numbers: &str, settings: &str) -> Job {
    let job = Job::text(DUCT).set(settings);
    std::fs::write(job.path("mesh.msh"), Mesh::of(geo, 2, numbers).bytes).unwrap();
    job
}

#[test]
#[ignore = "takes several seconds"]
fn a_plate_is_the_limit_of_thick_ones() {
    let sides = "boundary={inlet={type='inflow', density=1.1, temperature=1}, plate='wall', walls='wall', \
                 outlet={type='inflow', density=1, temperature=1}}";
    let job = |thickness: f64| {
        on("baffle", &format!("-setnumber size 0.25 -setnumber thickness {thickness}"), sides)
    };
    let (thin, thick) = (job(0.0).run(), job(0.01).run());
    for load in ["outlet_mass_flow", "plate_force_x"] {
        assert_near(thin.history().last(load), thick.history().last(load), 0.02);
    }
    thin.assert_identical(&job(0.0).ranks(3).run());
}

#[test]
fn one_stage_of_a_pump_has_the_flow_of_many() {
    let settings = "boundary={left={type='periodic', partner='right'}, middle='specular', \
                    walls={type='wall', temperature='1.1 - 0.1*sin(pi*x/2)'}}; initial={density=1, temperature=1}";
    let job =
        |count: usize| on("stages", &format!("-setnumber n 3 -setnumber count {count}"), settings);
    let one = job(1).run();
    let flow = one.history().last("momentum_x_me");
    assert!(flow > 1e-4);
    assert_near(job(3).run().history().last("momentum_x_me"), 3.0 * flow, 1e-4);
    one.assert_identical(&job(1).ranks(2).run());
}

#[test]
fn a_periodic_mesh_marches_as_a_periodic_box() {
    let pairs = [("left", "right"), ("bottom", "top"), ("back", "front")];
    for dims in some(1, [2, 3]) {
        let entries = pairs[..dims]
            .iter()
            .map(|(own, other)| format!("{own}={{type='periodic', partner='{other}'}}"));
        let (entries, plain) =
            (entries.collect::<Vec<_>>().join(", "), "scheme.reconstruction=upwind");
        let mesh = Mesh::new(dims, Cells::Grid, 4)
            .job("'wall'")
            .set(&format!("boundary={{{entries}}}; {plain}"));
        let distance = mesh
            .run()
            .last()
            .distance(dims, &box_job(dims, 4, "'periodic'").set(plain).run().last());
        assert!(distance < 1e-12, "{dims}: {distance}");
    }
}

#[test]
fn groups_that_are_no_pair_are_refused() {
    let mesh = Mesh::new(2, Cells::Grid, 2);
    for (partner, part) in
        [("top", "cannot be periodic"), ("left", "itself"), ("rigth", "did you mean `right`?")]
    {
        let job = mesh.job("'wall'").set(&format!(
            "boundary={{default='wall', left={{type='periodic', partner='{partner}'}}}}"
        ));
        job.attempt().assert_fails(2, &["boundary.left", part]);
    }
}
