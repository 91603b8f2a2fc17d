//! Shear and heat flux between plates, from free flight to the continuum.

use std::f64::consts::{PI, SQRT_2};

use super::cases::plates;

const KNUDSEN: [f64; 7] = [10.0, 1.0, 0.1, 1e-2, 1e-3, 1e-4, 1e-5];
/// Of the BGK model, in units of `sqrt(2) knudsen`. The jump is that of 3V.
const SLIP: f64 = 1.01619;
const JUMP: f64 = 1.30272;

/// Over the speed of the wall.
fn shear(settings: &str, speed: f64) -> f64 {
    let job = plates(settings).set(&format!("boundary.right.velocity=[0, {speed:e}]"));
    -job.converges_in(20).history().last("left_shear") / speed
}

/// Over the difference of the temperatures, in 3V.
fn heat_flux(settings: &str) -> f64 {
    let job = plates("velocity={dims=3, points=[16, 10, 10], max=5.5}")
        .set("boundary.left.temperature=0.995; boundary.right.temperature=1.005");
    -job.set(settings).converges_in(20).history().last("left_heat_flux") / 0.01
}

#[test]
fn couette_flow_tends_to_navier_stokes_with_slip_at_any_speed() {
    for knudsen in KNUDSEN {
        let [fast, slow] =
            [1e-2, 1e-6].map(|speed| shear(&format!("collision.knudsen={knudsen:e}"), speed));
        assert!((slow / fast - 1.0).abs() < 1e-4, "{slow} and {fast} at {knudsen}");
        let error = slow * (1.0 + 2.0 * SLIP * SQRT_2 * knudsen) / knudsen - 1.0;
        assert!(knudsen > 1e-3 || error.abs() < 5e-3, "{error} at {knudsen}");
    }
}

#[test]
fn heat_transfer_tends_to_fourier_with_a_jump() {
    for knudsen in KNUDSEN {
        let flux = heat_flux(&format!("collision.knudsen={knudsen:e}"));
        let error = flux * (1.0 + 2.0 * JUMP * SQRT_2 * knudsen) / (2.5 * knudsen) - 1.0;
        assert!(knudsen > 1e-3 || error.abs() < 5e-3, "{error} at {knudsen}");
    }
}

#[test]
fn each_model_shows_its_viscosity_in_cells_of_300_free_paths() {
    for (model, viscosity) in [("es-bgk", 1e-4), ("shakhov", 1e-4), ("boltzmann", 2e-4)] {
        let gas = format!("collision={{model='{model}', knudsen=1e-4}}");
        let found = shear(&format!("{gas}; velocity.points=32; velocity.max=8"), 1e-2);
        assert!((found / viscosity - 1.0).abs() < 5e-3, "{model}: {found}");
    }
}

#[test]
fn the_prandtl_number_sets_the_conductivity() {
    for model in ["es-bgk", "shakhov"] {
        let flux = heat_flux(&format!("collision={{model='{model}', knudsen=1e-4, prandtl=0.8}}"));
        assert!((flux / (2.5e-4 / 0.8) - 1.0).abs() < 5e-3, "{model}: {flux}");
    }
}

#[test]
fn free_flight_has_the_exact_shear() {
    let found = shear("collision={model='none'}; velocity.points=[96, 12]; domain.cells=4", 1e-2);
    assert!((found * (2.0 * PI).sqrt() - 1.0).abs() < 1e-3, "{found}");
}

/// Sharipov and Seleznev (1998), at the rarefactions 1 and 100.
#[test]
fn a_force_drives_the_published_poiseuille_flow() {
    for (delta, published) in [(1.0, 1.5386), (100.0, 17.69)] {
        let job = plates("force.acceleration=[0, 1e-4]; velocity.points=[96, 12]")
            .set("domain.cells=64; domain.spacing='0.1 + sin(pi*x)'")
            .set(&format!("collision.knudsen=1/(sqrt(2)*{delta})"));
        let flow = SQRT_2 * job.converges_in(20).history().last("momentum_y_me") / 1e-4;
        assert!((flow / published - 1.0).abs() < 5e-3, "{flow} at {delta}");
    }
}
