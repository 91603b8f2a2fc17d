//! What a valid case means.

use super::*;
use crate::boundary::Beyond;
use crate::case::Step;
use crate::collision::{Beta, Kernel, Model};
use crate::scheme::{Method, Population};
use crate::space::Reconstruction;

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
    let Case { problem, time, output, .. } = accepted(example("mixed_eps"), &[]);
    assert_eq!((problem.mesh.dims, problem.mesh.cells), (1, [100, 1]));
    assert!(matches!(
        problem.model,
        Model::Boltzmann { kernel: Kernel::Maxwell, beta: Beta::Loss, .. }
    ));
    assert_eq!((problem.knudsen)([0.5, 0.0]), 1e-2 + (15_f64.tanh() + 5_f64.tanh()) / 2.0);
    assert_eq!((problem.knudsen)([0.66, 0.0]), 1e-2);
    assert_eq!((problem.method, problem.conserve), (Method::MicroMacro, true));
    assert_eq!((time.end, time.step, output.every), (0.2, Step::Fixed(5e-4), Some(0.05)));
}

#[test]
fn every_key_of_a_2d_case_reaches_its_setting() {
    let case = accepted(CHANNEL, &[]);
    assert_reads_back(&case);
    let Case { title, problem, time, output, .. } = case;
    assert_eq!(title, r#"A "channel" \ <b>"#);
    assert_eq!(problem.mesh.extent, [[0.0, std::f64::consts::TAU], [-1.0, 1.0]]);
    assert_eq!(problem.model, Model::Shakhov { omega: 0.81, prandtl: 2.0 / 3.0 });
    assert_eq!(problem.method, Method::Penalized);
    assert_eq!((problem.time_order, problem.reconstruction), (2, Reconstruction::Weno5));
    assert_eq!((time.step, time.steady), (Step::Cfl(0.4), Some(1e-6)));
    assert_eq!(output.mpi_io_hints[1], ("cb_nodes".into(), "4".into()));

    let point = [2.0, 0.5];
    let [Population::Maxwellian { density, velocity, temperature }, Population::Distribution(f)] =
        &problem.initial[..]
    else {
        panic!("a Maxwellian and a distribution were written");
    };
    assert_eq!(density(point), 1.25);
    assert_eq!(velocity.each_ref().map(|component| component(point)), [0.5, 0.1, 0.0]);
    assert_eq!(temperature.each_ref().map(|component| component(point)), [1.0, 2.0, 3.0]);
    assert_eq!(f(point, [0.0, 0.0, 1.0]), 2.0 * (-1_f64).exp());

    let kinds: Vec<_> = problem.sides().map(|(.., side)| (side.beyond(), side.is_wall())).collect();
    let (open, wall) = ((Beyond::Prescribed, false), (Beyond::Prescribed, true));
    assert_eq!(kinds, [open, (Beyond::Constant, false), (Beyond::Mirrored, false), wall]);
    let [stream, wall] =
        [(0, 0), (1, 1)].map(|(axis, end)| problem.side(axis, end).gas(point).unwrap());
    assert_eq!([stream.velocity[0], wall.temperature], [0.75, 1.2]);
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
