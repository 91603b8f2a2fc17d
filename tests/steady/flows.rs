//! Flows that are hard for an iteration.

use std::f64::consts::{PI, SQRT_2};

use super::cases::{LID, meshed, plates, walled};
use crate::common::gmsh::Cells;
use crate::common::{Job, largest};

#[test]
fn a_cavity_takes_tens_of_iterations_at_any_knudsen_number() {
    for knudsen in [100.0, 1.0, 0.06, 0.002] {
        for job in [walled(2, 16), meshed(2, Cells::Simplices, 10)] {
            job.set(LID)
                .set(&format!("collision={{model='shakhov', knudsen={knudsen:e}}}"))
                .converges_in(50);
        }
    }
}

/// Fifty heights long. In the middle the gas has the rarefaction 1, at which the flow is
/// `1.5386 dp/dx / sqrt(2)` (Sharipov and Seleznev 1998).
#[test]
fn a_long_rarefied_channel_carries_the_published_flow() {
    let job = Job::case("poiseuille")
        .set("domain={x=[0, 50], y=[0, 0.5], cells=[50, 8]}")
        .set("boundary={left={type='pressure', pressure=1.1}, right={type='pressure', pressure=0.9}, bottom='specular', top='wall'}")
        .converges_in(60);
    let (history, last) = (job.history(), job.last());
    let [inlet, outlet] = ["left_mass_flow", "right_mass_flow"].map(|side| history.last(side));
    assert!((inlet / outlet + 1.0).abs() < 1e-4, "{inlet}, {outlet}");
    let pressure =
        |column: usize| last.get("density")[8 * column] * last.get("temperature")[8 * column];
    let flow = 2.0 * outlet * SQRT_2 / ((pressure(22) - pressure(27)) / 5.0);
    assert!((flow / 1.5386 - 1.0).abs() < 0.015, "{flow}");
}

/// Clausing's problem, for a plane channel one height long.
#[test]
fn a_free_molecular_channel_passes_the_published_share() {
    let job = Job::case("tube")
        .set("domain={x=[0, 1], y=[0, 0.5], cells=[16, 8]}; velocity={dims=2, points=32, max=4.6}")
        .set("boundary={left={type='inflow', density=1, temperature=1}, right='vacuum', bottom='specular', top='wall'}")
        .converges_in(40);
    let share = 2.0 * job.history().last("right_mass_flow") * std::f64::consts::TAU.sqrt();
    assert!((share / 0.684381 - 1.0).abs() < 0.01, "{share}");
}

/// In 2V the adiabatic index is 2, so the stagnation temperature is 13.5.
#[test]
fn a_cylinder_at_mach_5_converges_from_the_free_stream() {
    let job = Job::case("cylinder")
        .set("velocity={dims=2, points=[28, 24], max=[17, 15]}; collision.knudsen=0.1")
        .set("boundary.farfield.velocity=['5*sqrt(2)', 0]")
        .converges_in(80);
    let (history, last) = (job.history(), job.last());
    let [drag, outside] = ["body_force_x", "farfield_force_x"].map(|side| history.last(side));
    assert!((drag + outside).abs() < 1e-4 * drag, "{drag}, {outside}");
    // Between Newton's 4/3 and the free-molecular 2.3.
    let coefficient = 2.0 * drag / 25.0;
    assert!((1.33..2.3).contains(&coefficient), "{coefficient}");
    assert!(last.get("density").iter().all(|&density| density > 0.0));
    assert!((9.0..14.0).contains(&largest(last.get("temperature"))));
}

#[test]
fn a_poor_first_guess_is_no_obstacle() {
    let gap = "domain = { x = [0, 1], cells = 24 }
        velocity = { dims = 2 }
        collision = { model = 'shakhov', knudsen = 0.1 }
        initial = { density = 1, temperature = 1 }
        scheme = { method = 'steady' }
        steady = { iterations = 40 }
        boundary = { left = 'wall', right = { type = 'wall', temperature = 18 } }";
    for knudsen in [1e4, 10.0, 2.0, 0.1, 1e-3] {
        let heat = |initial: &str| {
            let job = Job::text(gap).set(&format!("collision.knudsen={knudsen}; {initial}")).run();
            job.history().last("left_heat_flow")
        };
        let (cold, half_empty) =
            (heat(""), heat("initial={density='if(x < 0.5, 2, 0)', temperature=1}"));
        assert!((cold / half_empty - 1.0).abs() < 1e-4, "{knudsen}: {cold} and {half_empty}");
    }
}

/// The gas ends up moving with the one wall that holds it.
#[test]
fn a_rarefied_gas_against_a_mirror() {
    for knudsen in [1.0, 3.0, 50.0] {
        let job = plates("boundary={left='specular', right={type='wall', velocity=[0, 0.3]}}")
            .set(&format!("domain.cells=100; collision.knudsen={knudsen}"))
            .converges_in(60);
        assert!(job.last().get("velocity_y").iter().all(|speed| (speed - 0.3).abs() < 1e-4));
    }
}

/// In free flight the drag of a diffuse cylinder has a closed form, which
/// for a large speed ratio s is `2 + 3/(2 s^2) + pi^1.5/(4 s)`.
#[test]
fn free_flight_past_a_cylinder_at_mach_5() {
    let job = Job::case("cylinder")
        .set("collision={model='none'}; velocity={dims=2}; boundary.farfield.velocity=[7.07, 0]")
        .converges_in(50);
    let s = 7.07 / SQRT_2;
    let exact = 2.0 + 1.5 / (s * s) + PI.powf(1.5) / (4.0 * s);
    let drag = 2.0 * job.history().last("body_force_x") / (s * s);
    assert!((drag / exact - 1.0).abs() < 0.01, "{drag} against {exact}");
}
