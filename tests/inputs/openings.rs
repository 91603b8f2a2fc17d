//! What `pressure` and `reservoir` openings hold, and walls whose direction is typed.

use crate::common::gmsh::Mesh;
use crate::common::{Job, largest};

const RESERVOIR: &str = "boundary.inlet.type=reservoir";

fn flow(job: &Job, side: &str) -> f64 {
    job.history().last(&format!("{side}_mass_flow"))
}

fn assert_close(found: f64, right: f64, share: f64) {
    assert!((found / right - 1.0).abs() < share, "{found} is not {right}");
}

#[test]
#[ignore = "takes from ten seconds to a minute"]
fn a_nozzle_between_pressures_has_one_flow_from_any_first_guess() {
    let grid = "velocity={points=[16, 16, 12], max=1250}";
    let job = || Job::fault("nozzle_between_pressures").set(grid);
    let oblique = "initial={pressure=3000, temperature=300, velocity=[50, -150]}";
    let [plain, guessed] = [job(), job().set(oblique)].map(|job| job.converges_in(59));
    assert_close(flow(&guessed, "outlet"), flow(&plain, "outlet"), 1e-4);
}

#[test]
fn a_tilted_channel_has_the_flow_of_a_straight_one_from_any_first_guess() {
    let channel = |degrees: u32, guess: &str| {
        let job = Job::fault("tilted_lid_refused").set(guess).set(
            "boundary={left={type='pressure', pressure=1.02}, right={type='pressure', pressure=1}, \
             top='wall', bottom='wall'}; collision.knudsen=0.004; velocity={dims=2, points=16, max=5.5}",
        );
        let numbers = format!("-setnumber a {degrees} -setnumber L 2 -setnumber n 8");
        std::fs::write(job.path("tilted_lid.msh"), Mesh::of("tilted", 2, &numbers).bytes).unwrap();
        flow(&job.converges_in(59), "right")
    };
    let (straight, tilted) = (channel(0, ""), channel(30, ""));
    assert_close(tilted, straight, 0.01);
    assert_close(channel(30, "initial.0.velocity=[-0.1, 0.4]"), tilted, 1e-4);
}

/// Behind a shock of this pressure, the gas has a density of 3.268, and the shock moves at -0.853.
#[test]
fn a_back_pressure_drives_its_shock_upstream() {
    let job = Job::fault("back_pressure_ignored").run();
    let end = job.last();
    let (x, pressure, density) = (end.get("x"), end.get("pressure_xx"), end.get("density"));
    let ahead = pressure.iter().filter(|&&pressure| pressure < 8.75).count();
    assert!((x[ahead] - 0.573).abs() < 0.02, "the shock is at {}", x[ahead]);
    assert!(largest(pressure[ahead + 3..].iter().map(|p| p / 16.5 - 1.0)) < 0.02, "{pressure:?}");
    assert_close(density[ahead + 6], 3.268, 0.03);
}

#[test]
fn a_back_pressure_below_that_of_a_standing_shock_stays_outside() {
    let job = Job::fault("back_pressure_ignored").set("boundary.right.pressure=7; time.end=0.2");
    assert!(largest(job.run().last().get("pressure_xx")[..46].iter().map(|p| p - 1.0)) < 0.01);
}

#[test]
fn a_mixture_that_ignores_its_back_pressure_says_so() {
    let mixture = "species=[{name='a', mass=1}, {name='b', mass=1.1}]; time.end=0.02; \
                   initial.0.fractions={a=0.5, b=0.5}; boundary.left.fractions={a=0.5, b=0.5}; \
                   boundary.right.fractions={a=0.5, b=0.5}";
    Job::fault("back_pressure_ignored").set(mixture).warns(&["boundary.right is not held"]);
}

#[test]
fn a_free_molecular_reservoir_is_an_inflow_at_rest() {
    let job = |inlet: &str| {
        let thin = "boundary.inlet.pressure=1e-7; boundary.outlet=vacuum; velocity.points=12";
        flow(&Job::fault("nozzle_between_pressures").set(thin).set(inlet).run(), "outlet")
    };
    assert_close(job(RESERVOIR), job("boundary.inlet.type=inflow"), 1e-6);
}

/// Between mirrors nothing is lost, so a vacuum draws the sonic flow of the total state.
#[test]
fn a_dense_reservoir_chokes_at_the_isentropic_flow_of_its_gas() {
    let slit = |gas: &str, fractions: &str| {
        let job = Job::text(&format!(
            "units = 'si'
             domain = {{ x = [0, 0.01], cells = 16 }}
             species = {gas}
             collision = {{ model = 'bgk' }}
             initial = {{ pressure = 4e4, temperature = 300, velocity = [300]{fractions} }}
             time = {{ end = 2e-4 }}
             [boundary]
             left = {{ type = 'reservoir', pressure = 1e5, temperature = 300{fractions} }}
             right = 'vacuum'"
        ));
        -flow(&job.run(), "left")
    };
    let choked = |mass: f64, gamma: f64| {
        let critical = (2.0 / (gamma + 1.0)).powf(0.5 * (gamma + 1.0) / (gamma - 1.0));
        1e5 * (gamma * mass / (1.380649e-23 * 300.0)).sqrt() * critical
    };
    assert_close(slit("{ name = 'Ar' }", ""), choked(66.3e-27, 5.0 / 3.0), 0.005);
    assert_close(slit("{ name = 'N2' }", ""), choked(46.5e-27, 1.4), 0.005);
    let mixture =
        slit("[{ name = 'Ne' }, { name = 'N2' }]", ", fractions = { Ne = 0.5, N2 = 0.5 }");
    assert_close(mixture, choked(40e-27, 1.5), 0.005);
}

#[test]
fn a_wall_whose_direction_is_typed_slides_along_itself() {
    let job = |velocity: &str| Job::fault("tilted_lid_refused").set(velocity);
    let force = |job: Job| job.run().history().last("top_force_x");
    let exact = force(job("boundary.top.velocity=['0.1*cos(pi/6)', '0.1*sin(pi/6)']"));
    assert_close(force(job("")), exact, 1e-6);
    assert_close(force(job("boundary.top.velocity=[0.0866, 0.05]")), exact, 1e-4);
    job("boundary.top.velocity=[0.08, 0.05]").attempt().assert_fails(2, &["along its normal"]);
}

#[test]
fn heat_that_is_conducted_through_an_opening_is_warned_of() {
    let channel = |wall: &str| {
        Job::text(&format!(
            "domain = {{ x = [0, 4], y = [0, 1], cells = [16, 4] }}
             collision = {{ model = 'bgk', knudsen = 0.01 }}
             scheme = {{ method = 'steady' }}
             [boundary]
             left = {{ type = 'pressure', pressure = 1.001, temperature = 1 }}
             right = {{ type = 'pressure', pressure = 1, temperature = 1 }}
             bottom = 'specular'
             top = {{ type = 'wall', temperature = '{wall}' }}"
        ))
    };
    channel("1 + 0.1*x").warns(&["heat is conducted through boundary.left"]);
    assert!(!channel("1").run().stderr().contains("conducted"));
}

#[test]
fn a_dense_stream_with_no_way_out_says_so() {
    let job = Job::fault("back_pressure_ignored").set("boundary.right=wall; scheme.method=steady");
    let outcome =
        job.set("boundary.left.velocity=[0.5]; initial.0.velocity=[0]; domain.cells=8").attempt();
    assert!(outcome.stderr.contains("boundary.left and has no other way out"), "{outcome:?}");
}
