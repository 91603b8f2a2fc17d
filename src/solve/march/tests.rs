//! The Euler limit: at a Knudsen number of 1e-8, and with the step of transport, each scheme that takes
//! stiff collisions gives the solutions of Euler's equations.

use std::f64::consts::TAU;

use super::Scales;
use crate::parallel::{Stopwatch, World};
use crate::solve::Clock;
use crate::solve::method::Method;
use crate::tests::{Setup, assert_below, distance};
use crate::velocity::Conserved;

const FLUID: &str = "collision.knudsen=1e-8; velocity.storage=reduced; scheme.reconstruction=weno5";

/// Equal numbers of molecules of the masses 1 and 4, or those of mass 1 alone.
#[derive(Clone, Copy, Debug)]
struct Run {
    method: Method,
    is_mixture: bool,
}

const RUNS: [Run; 5] = [
    Run { method: Method::Penalized, is_mixture: false },
    Run { method: Method::Collocated, is_mixture: false },
    Run { method: Method::MicroMacro, is_mixture: false },
    Run { method: Method::Penalized, is_mixture: true },
    Run { method: Method::Collocated, is_mixture: true },
];

impl Run {
    fn mean_mass(self) -> f64 {
        if self.is_mixture { 2.5 } else { 1.0 }
    }

    /// The moments of the whole gas in each cell at `end`, from this number `density` and these other keys.
    fn advanced(self, settings: &str, density: &str, keys: &str, end: f64) -> Vec<Conserved> {
        let method = match self.method {
            Method::Penalized => "scheme.method=penalized",
            Method::Collocated => "scheme.method=micro-macro; scheme.staggered=false",
            _ => "scheme.method=micro-macro",
        };
        let start = match self.is_mixture {
            true => format!(
                "species=[{{name='A', mass=1}}, {{name='B', mass=4}}]; \
                 initial=[{{number_density='{density}', fractions={{A=0.5, B=0.5}}, {keys}}}]"
            ),
            false => format!("initial=[{{density='{density}', {keys}}}]"),
        };
        let Setup { solver, state } = Setup::new(&[FLUID, method, &start, settings]);
        assert_eq!(solver.method, self.method);
        let scales = Scales::of(World::ALONE, &solver.problem, &state.macroscopic, 0.0);
        let mut clock = Clock::new(0.35 / solver.crossing_rate, scales.collision_rate);
        let mut scheme = solver.start(World::ALONE, state.macroscopic);
        while clock.time < end {
            clock.step(end, solver.ramp(), |bdf2| scheme.step(bdf2, &mut Stopwatch::start()));
        }
        scheme.macroscopic().cells.iter().map(|cell| cell.moments.value).collect()
    }
}

/// It travels at `sqrt(5 p / 3 rho)` and does not decay.
#[test]
fn a_sound_wave_has_the_speed_of_sound() {
    const AMPLITUDE: f64 = 1e-5;
    let settings = "domain.cells=16; velocity.dims=3; velocity.points=20; velocity.max=7";
    for run in RUNS {
        let (speed, wave) =
            ((5.0 / 3.0 / run.mean_mass()).sqrt(), format!("{AMPLITUDE}*sin(2*pi*x)"));
        let keys = format!("velocity=['{speed}*{wave}'], temperature='1 + 2/3*{wave}'");
        let cells = run.advanced(settings, &format!("1 + {wave}"), &keys, 0.4 / speed);
        let found: Vec<_> =
            cells.iter().map(|cell| cell.density() / run.mean_mass() - 1.0).collect();
        let exact = |cell: usize| AMPLITUDE * (TAU * ((cell as f64 + 0.5) / 16.0 - 0.4)).sin();
        let exact: Vec<_> = (0..16).map(exact).collect();
        assert_below(&format!("{run:?}"), distance(&found, &exact), 2e-3);
    }
}

/// A heavier gas has the same profile at a later time.
#[test]
fn sods_tube_has_the_exact_density() {
    let rows = include_str!("../../../tests/data/sod_euler.csv").lines().skip(2);
    let exact: Vec<f64> = rows.map(|row| row.split(',').nth(1).unwrap().parse().unwrap()).collect();
    let settings = "domain.cells=50; velocity.points=28; velocity.max=7; \
                    boundary={left='outflow', right='outflow'}";
    for run in RUNS {
        let (density, keys) = ("if(x < 0.5, 1, 0.125)", "temperature='if(x < 0.5, 1, 0.25)'");
        let cells = run.advanced(settings, density, keys, 0.2 * run.mean_mass().sqrt());
        let errors = cells.iter().zip(exact.chunks(2)).map(|(cell, halves)| {
            (cell.density() / run.mean_mass() - 0.5 * (halves[0] + halves[1])).abs()
        });
        assert_below(&format!("{run:?}"), errors.sum::<f64>() / 50.0, 1.3e-2);
    }
}
