//! One backward-Euler step, as the root of the shifted residual.

use crate::discrete::{Residual, Shift};
use crate::parallel::Stopwatch;
use crate::solve::steady::iteration::Iteration;
use crate::tests::{Setup, assert_below, distance, largest};
use crate::velocity::Maxwellian;

fn step(setup: &mut Setup, dt: f64, iterations: usize) {
    let (discretisation, source) = (&mut setup.discretisation(), setup.source(dt));
    let shift = Some(Shift { rate: dt.recip(), source: &source });
    let residual = &mut Residual { discretisation, time: 0.0, shift };
    let mut iteration = Iteration::new(residual, &setup.state.macroscopic);
    iteration.adopt(residual, &setup.state);
    for _ in 0..iterations {
        iteration.iterate(residual, &mut setup.state, &mut Stopwatch::start());
    }
}

#[test]
fn a_homogeneous_deviation_shrinks_by_one_plus_nu_dt() {
    for dt in [0.01, 1.0, 100.0] {
        let mut setup = Setup::new(&["collision.knudsen=0.5; initial.0.density=1.5"]).roughened(15);
        let (grid, moments) =
            (&setup.problem().grid, setup.state.macroscopic.cells[0].moments.value);
        let (mut maxwellian, mut exact) = (Maxwellian::new(grid), vec![0.0; grid.size()]);
        maxwellian.set(grid, moments, true);
        maxwellian.fill(grid, &mut exact);
        let frequency = moments.density() / 0.5;
        for (m, f) in exact.iter_mut().zip(&setup.state.f[0][..]) {
            *m += (f - *m) / (1.0 + frequency * dt);
        }
        // The sweep is exact here, but for its single precision.
        step(&mut setup, dt, 4);
        assert_below(&format!("dt {dt}"), distance(&setup.state.f[0], &exact), 1e-13);
    }
}

/// `f' - f = dt R(f')`, with the residual that has no shift. `bound` is for the whole of the defect.
fn assert_steps_solve_their_equation(case: &str, bound: f64) {
    let wave = "domain.cells=8; collision.model=shakhov; \
                initial.0.velocity=['0.1*sin(2*pi*x)', 0.1]; initial.0.temperature=1 + 0.1*cos(2*pi*x)";
    for knudsen in [1.0, 1e-3] {
        for dt in [0.01, 1.0] {
            let mut setup = Setup::new(&[case, wave, &format!("collision.knudsen={knudsen}")]);
            let old = setup.state.f.clone();
            step(&mut setup, dt, 25);
            let species = setup.problem().each().zip(setup.state.macroscopic.each());
            for (own, ((problem, macroscopic), mut defect)) in
                species.zip(setup.residual()).enumerate()
            {
                let (grid, size) = (&problem.grid, largest(&defect));
                let changes = setup.state.f[own].iter().zip(&old[own][..]);
                defect
                    .iter_mut()
                    .zip(changes)
                    .for_each(|(rate, (new, old))| *rate -= (new - old) / dt);
                assert_below(&format!("Kn {knudsen}, dt {dt}"), largest(&defect) / size, bound);
                let mut maxwellian = Maxwellian::new(grid);
                for (cell, defect) in macroscopic.cells.iter().zip(defect.chunks_mut(grid.size())) {
                    maxwellian.set(grid, cell.moments.value, true);
                    maxwellian.remove_moments(grid, defect);
                }
                assert_below("beyond the conserved moments", largest(&defect) / size, 1e-8);
            }
        }
    }
}

#[test]
fn a_step_solves_its_equation_between_periodic_sides() {
    assert_steps_solve_their_equation("", 1e-9);
}

#[test]
fn a_step_solves_its_equation_between_walls() {
    assert_steps_solve_their_equation(
        "boundary={left='wall', right={type='wall', temperature=1.2}}",
        1e-9,
    );
}

/// The solver gives the force's term its exact moments, which leaves the error of the velocity grid in the
/// conserved moments of the defect.
#[test]
fn a_step_solves_its_equation_under_a_force() {
    assert_steps_solve_their_equation("force.acceleration=[0.1]", 5e-3);
}

#[test]
fn a_step_solves_its_equation_in_a_mixture() {
    assert_steps_solve_their_equation(
        "species=[{name='A', mass=1}, {name='B', mass=3}]; \
         initial=[{number_density=1, temperature=1, fractions={A=0.4, B=0.6}}]",
        1e-9,
    );
}
