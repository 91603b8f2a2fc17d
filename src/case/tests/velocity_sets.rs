//! Runs on velocity sets that are no tensor product.

use super::running::{Running, difference};
use crate::equation::Problem;
use crate::velocity::{Coordinates, Design};

const PLATES: &str = r#"
domain = { x = [0, 1], cells = 6 }
velocity = { dims = 3, points = [10, 8, 8], max = 4.5 }
collision = { model = "shakhov", knudsen = 0.3 }
initial = { density = 1, temperature = 1 }
scheme = { method = "penalized", reconstruction = "linear", time_order = 2 }
time = { end = 1 }
[boundary]
left = { type = "wall", temperature = 1, accommodation = 0.7 }
right = { type = "wall", temperature = 1.3, velocity = [0, 0.3] }
"#;
const STEADY: &str = "scheme.method=steady";

fn shuffled(problem: Problem) -> Problem {
    Problem {
        grid: problem.grid.clone().curved(Design::plain(Coordinates::Box, 0, 0, 0.0)),
        ..problem
    }
}

fn assert_same_loads(text: &str, overrides: &[&str], run: impl Fn(Running) -> Running) {
    let tensor = run(Running::new(text, overrides, |problem| problem));
    let listed = run(Running::new(text, overrides, shuffled));
    assert!(!listed.solver.problem.grid.is_tensor());
    let [listed, tensor] = [listed, tensor].map(|run| {
        let mut loads = Vec::new();
        for species in 0..run.solver.problem.each().count() {
            run.scheme.outflows(species, &mut |outflow| loads.push(outflow.load));
        }
        loads
    });
    assert!(!tensor.is_empty() && listed.len() == tensor.len());
    for (listed, tensor) in listed.into_iter().zip(tensor) {
        assert!(difference(listed, tensor) < 1e-10, "{overrides:?}: {listed:?} is not {tensor:?}");
    }
}

const VARIANTS: [&[&str]; 5] = [
    &[],
    &["boundary.right.velocity=[0, 0.3, 0.2]", "collision.model=es-bgk", "domain.cells=3"],
    &["velocity={dims=2, points=12, max=5}", "force.acceleration=[0.2, 0.1]"],
    &[
        "velocity.graded=[true, false, false]",
        "velocity.points=[16, 8, 8]",
        "boundary.left.temperature=adiabatic",
    ],
    &[
        "species=[{name='a', mass=1}, {name='b', mass=1.3, rotational_dof=2}]",
        "initial.0.fractions={a=0.4, b=0.6}",
    ],
];

#[test]
fn a_steady_run_has_the_same_loads_on_shuffled_nodes() {
    for variant in VARIANTS {
        assert_same_loads(PLATES, &[variant, &[STEADY]].concat(), |run| run.converged(1e-12));
    }
}

#[test]
fn a_marched_run_has_the_same_loads_on_shuffled_nodes() {
    let methods =
        ["penalized", "micro-macro", "direct"].map(|method| format!("scheme.method={method}"));
    for (variant, method) in VARIANTS.into_iter().zip(methods.iter().cycle()) {
        assert_same_loads(PLATES, &[variant, &[method]].concat(), |run| run.steps(12));
    }
}

#[test]
fn an_oblique_mirror_reflects_shuffled_nodes_alike() {
    let overrides = [
        "velocity={dims=2, points=10, max=4.5}",
        "scheme.method=penalized",
        "time.end=1",
        "boundary.outer=specular",
    ];
    assert_same_loads(super::example("couette_cylinders"), &overrides, |run| run.steps(2));
}
