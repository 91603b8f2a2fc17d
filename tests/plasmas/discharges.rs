//! Boltzmann electrons, sources, charge exchange and a magnetic field.

use std::f64::consts::{PI, TAU};

use super::{assert_conserves, assert_reproducible};
use crate::common::{Job, assert_near, largest, max_error};

/// With ions of unit mass, so that the speed of sound is 1.
const SHEATH: &str = "domain = { x = [0, 16], cells = 32 }
    species = [{ name = 'i', charge = 1 }]
    velocity = { dims = 1 }
    collision = { model = 'none' }
    field = { electrons = { temperature = 1, number_density = 1, mass = 1e-4 } }
    initial = { number_density = 1, velocity = 1.5, temperature = 0.01 }
    [boundary]
    left = { type = 'inflow', number_density = 1, velocity = 1.5, temperature = 0.01 }
    right = { type = 'wall', absorbs = true, potential = -5 }";

const STEADY: &str = "scheme.method=steady; steady.estimate=false";

/// Minus the potential at this distance from a wall at -5, for cold ions at Mach 1.5.
fn exact_drop(distance: f64) -> f64 {
    let slope = |drop: f64| {
        (4.5 * ((1.0 + drop / 1.125).sqrt() - 1.0) + 2.0 * (-drop).exp_m1()).max(0.0).sqrt()
    };
    (0..10_000).fold(5.0, |drop, _| drop - 1e-4 * distance * slope(drop))
}

#[test]
fn a_sheath_of_cold_ions_has_the_exact_potential_marched_or_steady() {
    let [marched, steady] =
        ["time.end=25", STEADY].map(|how| Job::text(SHEATH).set(how).run_quietly());
    let exact = Vec::from_iter((0..32).map(|cell| -exact_drop(15.75 - 0.5 * f64::from(cell))));
    let [first, second] = [&marched, &steady].map(|job| job.last().get("potential"));
    assert!(max_error(&first, &exact) < 0.1 && max_error(&first, &second) < 0.01);
    assert!(largest(marched.history().get("gauss_residual").iter().copied()) < 1e-12);
    assert_conserves(&marched);
}

#[test]
fn a_floating_wall_repels_all_boltzmann_electrons_but_as_many_as_ions_come() {
    for how in ["time.end=25", "time.end=25; scheme.method=penalized; velocity.points=100", STEADY]
    {
        let job = Job::text(SHEATH)
            .set("boundary.right.potential=floating; domain.cells=16")
            .set(how)
            .run();
        let history = job.history();
        assert_near(history.last("right_potential"), (1.5 * (TAU * 1e-4).sqrt()).ln(), 1e-3);
        assert!(history.last("right_current").abs() < 3e-3 * history.last("right_current_i"));
    }
}

#[test]
fn ions_reach_the_wall_with_the_energy_of_their_fall() {
    let job = Job::text(SHEATH).set(STEADY).set("output.spectra=true").run();
    let [energies, fluxes] = ["energy_i", "energy_spectrum_i"]
        .map(|name| job.last().get(&format!("surface/right/{name}")));
    let sum: f64 = fluxes.iter().sum();
    assert_near(sum * (energies[1] - energies[0]), 1.5, 1e-4);
    assert_near(
        energies.iter().zip(fluxes).map(|(energy, flux)| energy * flux).sum::<f64>() / sum,
        6.14,
        0.01,
    );
}

#[test]
#[ignore = "takes several seconds"]
fn a_steady_sheath_has_the_same_bits_on_any_ranks_and_an_error() {
    let job = || {
        Job::text(SHEATH)
            .set("scheme.method=steady; boundary.right.potential=floating; domain.cells=16")
    };
    let (whole, stopped) = (job().run(), job().set("steady.iterations=2").ranks(3));
    stopped.attempt().assert_fails(1, &["steady.iterations"]);
    let resumed = stopped.set("steady.iterations=500").args(&["--restart"]).run();
    assert_eq!(whole.last().get("potential"), resumed.last().get("potential"));
    let [flow, error] = whole.load("right", "mass_flow");
    assert!((flow - 1.5).abs() <= error.max(1e-5) && error < 0.01);
    let oscillating = "boundary.right.potential=-5 + sin(3*t); domain.cells=8; velocity.points=100";
    assert_reproducible(|| Job::text(SHEATH).set(oscillating), 0.5);
}

#[test]
fn a_plane_discharge_has_the_flux_of_tonks_and_langmuir() {
    let job = Job::text(SHEATH)
        .set("domain={x=[0, 1000], cells=48, spacing='1.02 - x/1000'}; source={rate=4.871e-4, temperature=0.02}")
        .set("initial={number_density=1, temperature=0.02}; boundary.left=specular; boundary.right.potential=floating")
        .set(STEADY)
        .set("steady.tolerance=1e-3")
        .run();
    assert_near(job.history().last("right_current_i") / job.last().get("density")[0], 0.4871, 0.03);
}

#[test]
fn the_modes_of_an_ion_acoustic_wave_have_its_frequency() {
    let wave = "domain={x=[0, '4*pi'], cells=16}; boundary={}; initial={density='1 + 1e-3*cos(x/2)', temperature=0.01}";
    let frequency = (0.25_f64 / 1.25 + 0.03 * 0.25).sqrt();
    let job = Job::text(SHEATH)
        .set(wave)
        .set(&format!("time.end={}; output.modes=2", 2.5 * PI / frequency))
        .run();
    let (history, first) = (job.history(), 1e-3 * 0.5 / 1.25);
    assert_near(history.get("field_mode_1")[0], first, 1e-3);
    assert!(
        history.last("field_mode_1") < 0.025 * PI * first
            && history.last("field_mode_2") < 0.01 * first
    );
    assert_conserves(&job);
}

#[test]
fn a_source_fills_a_gas_and_drives_a_steady_flow() {
    let gas = "domain = { x = [0, 1], y = [0, 1], cells = 4 }
        collision = { model = 'bgk', knudsen = 0.3 }
        source = [{ rate = 2, temperature = 1.5, velocity = [0, 0, 0.5] }, { rate = '2*x', temperature = 1 }]";
    let filled = Job::text(gas).set("initial={density=0, temperature=1}; time.end=0.1").run();
    let history = filled.history();
    for (total, rate) in [("mass", 3.0), ("momentum_z", 1.0), ("energy", 6.25)] {
        assert_near(history.last(&format!("{total}_me")), 0.1 * rate, 1e-10);
    }
    assert_conserves(&filled);
    let steady = Job::text(gas).set("boundary={left='wall', right='vacuum'}").set(STEADY).run();
    assert_near(steady.history().last("right_mass_flow"), 3.0, 1e-5);
}

const EXCHANGE: &str = "domain = { x = [0, 1], cells = 1 }
    species = [{ name = 'i', charge = 1 }, { name = 'n', fixed = true }]
    velocity = { dims = 1 }
    collision = { model = 'none', charge_exchange = { ion = 'i', neutral = 'n', cross_section = 1 } }
    initial = { number_density = { i = 0.5, n = 1 }, temperature = 1e-3 }
    time = { end = 10 }";

#[test]
fn ions_drift_among_cold_neutrals_at_the_exact_speed() {
    for (law, exact) in [("1", (2.0 / PI).sqrt()), ("2/speed", 0.5)] {
        let job = Job::text(EXCHANGE)
            .set(&format!(
                "force.acceleration={{i=1}}; collision.charge_exchange.cross_section={law}"
            ))
            .run_quietly();
        assert_near(job.last().get("velocity_x_i")[0], exact, 0.01);
        assert_eq!(job.last().get("temperature_n"), job.snapshots()[0].get("temperature_n"));
        assert_conserves(&job);
    }
}

/// Schottky's, with `D = (1 + 0.05) / 1`. A step is a ten-thousandth of the time that an ion stays.
#[test]
fn a_discharge_of_many_free_paths_has_the_parabola_of_ambipolar_diffusion() {
    let job = || {
        Job::text(EXCHANGE.replace("time = { end = 10 }", "").as_str())
        .set("domain={x=[0, 200], cells=32}; collision.charge_exchange.cross_section=1/speed")
        .set("field={electrons={temperature=1, number_density=1, mass=1e-4}}; initial.0.temperature=0.05")
        .set("source={species='i', rate=1e-4, temperature=0.05}; velocity.points=64")
        .set("boundary={left='specular', right={type='wall', absorbs=true, potential='floating'}}")
        .set(STEADY)
        .set("steady.iterations=40; steady.tolerance=1e-4")
    };
    let (job, shared) = (job().run(), job().ranks(3).run());
    assert_eq!(job.last().get("density_i"), shared.last().get("density_i"));
    let (x, density) = (job.last().get("x"), job.last().get("density_i"));
    assert_near(density[0] - density[16], 1e-4 * (x[16] * x[16] - x[0] * x[0]) / 2.1, 0.02);
    assert_near(job.history().last("right_current_i"), 0.02, 1e-3);
}

#[test]
fn ions_and_atoms_that_both_move_share_their_momentum_at_the_exact_rate() {
    let job = Job::text(EXCHANGE)
        .set("species.1.fixed=false; collision.charge_exchange.cross_section=2/speed; time.end=0.5")
        .set("initial.0.temperature=1; initial.0.velocity={i=1}")
        .run();
    let slip = job.last().get("velocity_x_i")[0] - job.last().get("velocity_x_n")[0];
    assert_near(slip, (-1.5_f64).exp(), 0.01);
    assert!(
        ["momentum_x_me", "energy_me", "mass_i"]
            .iter()
            .all(|total| job.history().drift(total) < 1e-13)
    );
}

#[test]
fn a_magnetic_field_turns_a_beam_and_does_no_work() {
    let job = Job::text(
        "units = 'si'
        domain = { x = [0, 1], cells = 1 }
        species = [{ name = 'e' }]
        collision = { model = 'none' }
        field = { magnetic = [0.01, 0, 0], background = 1 }
        initial = { number_density = 1, velocity = [0, 3e5], temperature = '1 eV' }
        time = { end = 'pi/2/1.75882e9' }",
    )
    .run_quietly();
    assert_near(job.last().get("velocity_z")[0], 3e5, 1e-5);
    let history = job.history();
    assert_near(history.last("energy_me"), history.get("energy_me")[0], 1e-13);
    let oblique = "velocity={points=16, max=7}; field.magnetic=[0.3, 0.5, 0]; initial.0.temperature=1; \
                   boundary.left.temperature=1; domain.cells=6";
    assert_reproducible(|| Job::text(SHEATH).set(oblique), 0.2);
}
