//! The built-in gases diffuse as measured, and say where their viscosity is off.

use std::fs;

use crate::common::{Job, assert_near};

/// The coefficient in cm²/s of `gas` in argon, at 273.15 K and 1 atm and at about this `fraction`,
/// from `u - u' = -D grad(x) / (x x')` in the middle of a gap.
fn coefficient(gas: &str, fraction: f64, settings: &str) -> f64 {
    let side = |own: f64| format!("{{{gas}={own}, Ar={}}}", 1.0 - own);
    let job = Job::fault("diffusion_too_slow").set(&format!(
        "species.0.name={gas}; domain={{x=[0, 1e-5], cells=8}}; boundary.left.fractions={}; \
         boundary.right.fractions={}; {settings}",
        side(fraction + 0.005),
        side(fraction - 0.005),
    ));
    let job = job.run();
    let last = job.last();
    let middle = |name: &str| 0.5 * (last.get(name)[3] + last.get(name)[4]);
    let (own, all) = (last.get(&format!("number_density_{gas}")), last.get("number_density"));
    let [before, after] = [3, 4].map(|cell| own[cell] / all[cell]);
    let (slip, x) =
        (middle(&format!("velocity_x_{gas}")) - middle("velocity_x_Ar"), (before + after) / 2.0);
    1e4 * slip * x * (1.0 - x) * 1.25e-6 / (before - after)
}

#[test]
fn five_gases_diffuse_in_argon_as_measured() {
    for (gas, measured, model) in [
        ("He", 0.645, "bgk"),
        ("Ne", 0.277, "shakhov"),
        ("N2", 0.168, "es-bgk"),
        ("Kr", 0.117, "shakhov"),
        ("Xe", 0.095, "bgk"),
    ] {
        assert_near(coefficient(gas, 0.5, &format!("collision.model={model}")), measured, 0.01);
    }
    assert_near(coefficient("He", 0.005, ""), 0.645, 0.02);
}

/// scripts/validate.py has the other four.
#[test]
fn helium_diffuses_in_argon_as_measured_under_boltzmann() {
    let settings = "collision.model=boltzmann; velocity.points=16; steady.tolerance=1e-4";
    assert_near(coefficient("He", 0.5, settings), 0.645, 0.01);
}

#[test]
fn isotropic_pairs_and_soft_spheres_of_ones_own_have_their_coefficients() {
    assert_near(coefficient("He", 0.5, "collision.scattering=isotropic"), 0.472, 0.01);
    let own = "species.0={name='X', mass=6.65e-27, diameter=2.33e-10, omega=0.66}";
    assert_near(coefficient("X", 0.5, own), 0.472, 0.01);
    // With argon's 1.4, the mean is 1.6, and 3 alpha/(alpha + 2) is 4/3.
    assert_near(coefficient("X", 0.5, &format!("{own}; species.0.alpha=1.8")), 0.472 / 0.75, 0.01);
}

const PLATES: &str = "units = 'si'
    domain = { x = [0, 1e-3], cells = 4 }
    species = { name = 'Ar' }
    collision = { model = 'bgk' }
    initial = { pressure = 100, temperature = 300 }
    boundary = { left = 'specular', right = { type = 'wall', temperature = 1000 } }
    time = { end = 1e-9 }";

#[test]
fn a_real_gas_of_ones_own_is_told_that_it_diffuses_too_slowly() {
    let mixture = "species=[{name='Ar'}, {name='H2', mass=3.34e-27, viscosity=8.45e-6, omega=0.67}]; \
                   initial.fractions={Ar=0.5, H2=0.5}; boundary.right=specular";
    Job::text(PLATES).set(mixture).warns(&["H2 has no `alpha`"]);
    Job::text(PLATES).set(mixture).set("species.1.alpha=1.35").run_quietly();
}

#[test]
fn a_gas_beyond_the_range_of_its_power_law_gets_a_fit_that_ends_the_warning() {
    // The reference viscosity of argon is 55.5e-6 Pa s at 1000 K, and 8.13e-6 at 100 K.
    let parts = ["viscosity of Ar", "1000 K", "9% too high", "viscosity = 5.5"];
    let job = Job::text(PLATES).warns(&parts);
    Job::text(&fs::read_to_string(job.output("case.toml")).unwrap()).warns(&parts);
    let fit = job
        .stderr()
        .split_once("such as ")
        .unwrap()
        .1
        .lines()
        .next()
        .unwrap()
        .replace(" and ", ", ");
    let is_quiet =
        |settings: &str| !Job::text(PLATES).set(settings).run().stderr().contains("power law");
    assert!(is_quiet(&format!("species={{name='Ar', {fit}}}")));

    Job::text(PLATES).set("boundary.right.temperature=100").warns(&["100 K", "15% too high"]);
    let stream = "boundary.right.temperature=300; initial.velocity=[1000]";
    Job::text(PLATES).set(stream).warns(&["viscosity of Ar", "1260 K"]);
    assert!(is_quiet("initial.pressure=0.01") && is_quiet("boundary.right.temperature=700"));
}
