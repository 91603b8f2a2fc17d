//! The Landau operator between species.

use std::f64::consts::PI;

use super::{assert_conserves, assert_reproducible};
use crate::common::{Job, assert_near, some};

const PLASMA: &str = "domain = { x = [0, 1], cells = 1 }
    species = [{ name = 'e', charge = -1 }, { name = 'i', mass = 1836, charge = 1 }]
    collision = { model = 'landau', knudsen = 1 }
    initial = { number_density = { e = 1, i = 1 }, temperature = 1 }";

/// That of the electrons, where the ions' `n Z^2` is 1.
const COLLISION_TIME: f64 = 1.879_971_2;

#[test]
fn temperatures_meet_at_the_formularys_rate_in_steps_of_many_collision_times() {
    let (end, rate) = (400.0, 4.0 / (1836.0 * COLLISION_TIME));
    let job = Job::text(PLASMA).set(&format!("initial.0.temperature={{e=1.01, i=0.99}}; time={{end={end}, dt=4}}; scheme.time_order=2")).run();
    let gap = job.last().get("temperature_e")[0] - job.last().get("temperature_i")[0];
    assert_near((0.02 / gap).ln() / end, rate, 0.02);
    assert!(
        ["mass_e", "mass_i", "energy_me", "energy_mf"]
            .iter()
            .all(|total| job.history().drift(total) < 1e-13)
    );
}

#[test]
fn a_very_stiff_step_ends_at_one_velocity_and_temperature() {
    for order in [1, 2] {
        let job = Job::text(PLASMA)
            .set("species.1.mass=4; initial.0.temperature={e=1.3, i=0.7}; initial.0.velocity={e=0.5}; collision.knudsen=1e-7")
            .set(&format!("time={{end=1, dt=0.02}}; scheme.time_order={order}"))
            .run();
        for name in ["e", "i"] {
            assert_near(job.last().get(&format!("velocity_x_{name}"))[0], 0.1, 5e-3);
            assert_near(job.last().get(&format!("temperature_{name}"))[0], 1.0 + 0.2 / 6.0, 1e-3);
        }
        assert!(job.history().drift("momentum_x_me") < 1e-13);
    }
}

#[test]
fn the_conductivity_is_spitzer_and_harms() {
    for (z, share) in some(2, [(1.0, 0.5816), (4.0, 0.7849), (2.0, 0.6833)]) {
        let job = Job::text(PLASMA)
            .set(&format!(
                "species.1.charge={z}; species.1.fixed=true; initial.0.number_density.i={}",
                1.0 / (z * z)
            ))
            .set(&format!("initial.0.number_density.e={}; force.acceleration={{e=1e-4}}", 1.0 / z))
            .set("time={end=200, dt=0.4}; scheme.time_order=2")
            .run();
        assert_near(
            job.last().get("velocity_x_e")[0],
            share * 32.0 / (3.0 * PI) * 1e-4 * COLLISION_TIME,
            0.02,
        );
        assert_conserves(&job);
    }
}

#[test]
fn two_halves_of_one_species_relax_as_the_whole() {
    let halves = "species=[{name='a', charge=1}, {name='b', charge=1}]; \
        initial=[{species='a', density=0.5, temperature=[0.6, 1.2, 1.2]}, {species='b', density=0.5, temperature=1.1}]";
    let whole =
        "initial=[{density=0.5, temperature=[0.6, 1.2, 1.2]}, {density=0.5, temperature=1.1}]";
    let [two, one] = [halves, whole].map(|gas| {
        let job = Job::case("coulomb")
            .set(gas)
            .set("velocity.points=24; time={end=2, dt=0.05}; output={}")
            .run();
        let last = job.last();
        last.get("pressure_yy")[0] - last.get("pressure_xx")[0]
    });
    assert_near(two, one, 0.005);
}

#[test]
fn electrons_ions_and_atoms_collide_in_one_case_in_si() {
    let case = "units = 'si'
        domain = { x = [0, '1 mm'], cells = 3 }
        species = [{ name = 'e' }, { name = 'Ar+' }, { name = 'Ar' }]
        velocity = { points = 16 }
        collision = { model = 'landau', neutral_model = 'bgk', charge_exchange = { ion = 'Ar+', neutral = 'Ar', cross_section = 5e-19 } }
        [initial]
        number_density = { e = '1e19*(1 + 0.1*sin(2000*pi*x))', 'Ar+' = 1e19, Ar = 1e22 }
        temperature = { e = '2 eV', 'Ar+' = 500, Ar = 500 }
        velocity = { e = 1e4 }";
    assert_reproducible(|| Job::text(case), 3e-10);
    let job = Job::text(case).set("time.end=3e-9").run();
    assert!(job.stdout().contains("Coulomb logarithm 9.07, bgk with neutrals"), "{}", job.stdout());
    let history = job.history();
    assert!(history.last("momentum_x_e") < 0.5 * history.get("momentum_x_e")[0]);
    assert!(
        history.last("momentum_x_Ar") > history.last("momentum_x_Ar+")
            && history.last("momentum_x_Ar+") > 0.0
    );
}
