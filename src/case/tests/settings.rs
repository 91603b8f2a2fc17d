//! What a valid case means.

use super::*;
use crate::boundary::Beyond;
use crate::case::Step;
use crate::equation::Population;
use crate::transport::Spatial;

#[test]
fn bundled_cases_are_clean_and_read_back() {
    assert!(EXAMPLES.len() >= 8);
    for (name, text) in EXAMPLES {
        let case = accepted(text, &[]);
        assert_eq!(case.notes(), [""; 0], "{name}");
        assert_reads_back(&case);
    }
}

#[test]
fn the_mixed_regime_is_the_papers() {
    let case = accepted(example("mixed_eps"), &[]);
    let (problem, Case { time, output, .. }) = (case.problem(), &case);
    assert_eq!((problem.mesh.dims(), problem.mesh.shape()), (1, [100, 1, 1]));
    assert_eq!(
        format!("{:?}", problem.model),
        "Some(Boltzmann { kernel: Maxwell, angles: 8, beta: Loss })"
    );
    assert_eq!(problem.knudsen.at([0.5, 0.0, 0.0]), 1e-2 + (15_f64.tanh() + 5_f64.tanh()) / 2.0);
    assert_eq!(problem.knudsen.at([0.66, 0.0, 0.0]), 1e-2);
    assert!(problem.conserve && case.resolved().contains("method = \"micro-macro\""));
    assert_eq!((time.end, time.step, output.every), (0.2, Step::Fixed(5e-4), Some(0.05)));
}

#[test]
fn every_key_of_a_2d_case_reaches_its_setting() {
    let case = accepted(CHANNEL, &[]);
    assert_reads_back(&case);
    let (problem, Case { title, time, output, .. }) = (case.problem(), &case);
    assert_eq!(title, r#"A "channel" \ <b>"#);
    assert_eq!(problem.mesh.bounds()[..2], [[0.0, std::f64::consts::TAU], [-1.0, 1.0]]);
    assert_eq!(
        format!("{:?}", problem.model),
        format!("Some(Shakhov {{ omega: 0.81, prandtl: {}, scale: 1.0 }})", 2.0 / 3.0)
    );
    assert!(case.resolved().contains("method = \"penalized\""));
    assert_eq!((case.solver.order(), problem.spatial), (2, Spatial::Weno5));
    assert_eq!((time.step, time.steady), (Step::Cfl(0.4), Some(1e-6)));
    assert_eq!(output.mpi_io_hints[1], ("cb_nodes".into(), "4".into()));

    let point = [2.0, 0.5, 0.0];
    let [maxwellian, Population::Distribution(f)] = &problem.initial[..] else {
        panic!("a Maxwellian and a distribution were written");
    };
    let (gas, temperatures) = maxwellian.gas(point).unwrap();
    assert_eq!((gas.density, gas.velocity, temperatures), (1.25, [0.5, 0.1, 0.0], [1.0, 2.0, 3.0]));
    assert_eq!(f.in_phase_space(point, [0.0, 0.0, 1.0]), 2.0 * (-1_f64).exp());

    let kinds: Vec<_> = problem.sides().map(|(.., side)| (side.beyond(), side.is_wall())).collect();
    let (open, wall) = ((Beyond::Prescribed, false), (Beyond::Prescribed, true));
    assert_eq!(kinds, [open, (Beyond::Constant, false), (Beyond::Mirrored, false), wall]);
    let sides = [0, 3].map(|side| {
        (
            problem.boundaries[side].as_ref().unwrap(),
            crate::mesh::Face { centre: point, ..problem.mesh.boundary_face(side, 0) },
        )
    });
    let [stream, wall] = sides.map(|(side, face)| side.gas(&face, 0.0).unwrap());
    assert_eq!(
        [stream.velocity[0], wall.temperature, sides[1].0.reemitted_share(&sides[1].1)],
        [0.75, 1.2, 0.9]
    );
}

#[test]
fn a_restart_is_told_which_physics_differs() {
    let earlier = accepted(CHANNEL, &[]);
    let harmless = ["time.end=2e-5", "title=Other", "output.every=1", "collision.prandtl=4/6"];
    assert_eq!(accepted(CHANNEL, &harmless).differences(&earlier), [""; 0]);
    let changed = accepted(CHANNEL, &["domain.cells.0=8", "boundary.top.accommodation=1"]);
    assert_eq!(
        changed.differences(&earlier),
        [
            "domain.cells was [6, 4] and is now [8, 4]",
            "boundary.top.accommodation was 0.9 and is now 1.0"
        ]
    );
}

#[test]
fn a_later_refusal_points_at_its_key() {
    let text = example("sod");
    let line = 1 + text.lines().position(|line| line.starts_with("dt")).unwrap();
    let message = accepted(text, &[]).refuse("time.dt", "too long").to_string();
    assert!(message.starts_with(&format!("case.toml:{line}: time.dt: too long\n")), "{message}");
    let message = accepted(text, &["time.dt=1"]).refuse("time.dt", "too long").to_string();
    assert_eq!(message, "--set time.dt=1: time.dt: too long");
}
