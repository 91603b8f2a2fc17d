//! Ions and electrons in one field.

use super::assert_restarts;
use crate::common::{Job, largest, max_error};

const COLLIDING: &str = "collision={model='bgk', knudsen=2}; species.1.mass=25; initial.0.number_density=1 + 0.1*cos(x/2)";

#[test]
fn heavy_ions_are_the_fixed_background() {
    let electrons = "domain = { x = [0, '4*pi'], cells = 16 }
        velocity = { dims = 1, points = 48, max = 6 }
        collision = { model = 'none' }
        initial = { density = '1 + 0.1*cos(x/2)', temperature = 1 }
        field = {}
        time = { end = 3 }";
    for scheme in ["method='penalized'", "method='direct'"] {
        let job = || Job::text(electrons).set(&format!("scheme={{{scheme}}}"));
        let both = job().set(
            "species=[{name='e', charge=-1}, {name='i', charge=1, mass=1e7}]; \
             initial=[{number_density={e='1 + 0.1*cos(x/2)', i=1}, temperature=1}]",
        );
        let [one, two] = [job(), both].map(|job| job.run().last().get("electric_field"));
        assert!(max_error(&one, &two) < 1e-6 && largest(one) > 1e-2, "{scheme}");
    }
}

#[test]
fn a_plasma_keeps_gausss_law_and_its_energy_and_restarts_exactly() {
    for scheme in ["time_order=2", "time_order=1", "method='direct'"] {
        let job = || Job::case("ion_acoustic").set(COLLIDING).set(&format!("scheme={{{scheme}}}"));
        let history = job().set("time={end=2, dt=0.01}").run().history();
        assert!(largest(history.get("gauss_residual").iter().copied()) < 1e-13, "{scheme}");
        assert!(
            ["mass_e", "mass_p", "energy_me", "energy_mf"]
                .iter()
                .all(|total| history.drift(total) < 1e-12),
            "{scheme}"
        );
        if scheme != "time_order=1" {
            assert_restarts(job, 0.01);
        }
    }
}

#[test]
fn a_floating_wall_takes_as_many_electrons_as_ions() {
    let ions = "species.1.mass=100; initial.0.velocity.p=0.13; boundary.left.velocity.p=0.13";
    let job = Job::case("sheath").set(ions).set("domain={x=[0, 10], cells=20}; time.end=150").run();
    let history = job.history();
    let balance = history.last("right_mass_flow_e") / (history.last("right_mass_flow_p") / 100.0);
    assert!((balance - 1.0).abs() < 0.02, "{balance}");
    assert!(job.last().get("potential")[19] < -0.5 && history.last("gauss_residual") < 1e-12);
}

#[test]
fn a_sheath_has_the_same_bits_on_any_ranks_and_after_a_restart() {
    for method in ["direct", "penalized"] {
        assert_restarts(
            || Job::case("sheath").set(&format!("scheme.method={method}; domain.cells=9")),
            0.01,
        );
    }
}

#[test]
fn before_a_wall_that_repels_nearly_all_electrons_they_keep_their_temperature() {
    let electrons = "domain = { x = [0, 8], cells = 20 }
        velocity = { dims = 1, points = 80, max = 8 }
        collision = { model = 'none' }
        initial = { density = 1, temperature = 1 }
        boundary.left = { type = 'inflow', density = 1, temperature = 1, potential = 0 }
        boundary.right = { type = 'wall', absorbs = true, potential = -8 }
        field = {}
        time = { end = 40 }";
    for settings in
        ["scheme.method=direct", "scheme.method=penalized; species=[{name='e', charge=-1}]"]
    {
        let job = Job::text(electrons).set(settings).run();
        let [density, temperature, potential] =
            ["density", "temperature", "potential"].map(|name| job.last().get(name));
        let boltzmann: Vec<_> = potential.iter().map(|potential| potential.exp()).collect();
        assert!(
            potential[19] < -6.0 && max_error(&density[7..], &boltzmann[7..]) < 0.05,
            "{settings}: {density:?} {boltzmann:?}"
        );
        // The wall takes those that have the energy to reach it.
        let cut_off = |potential: &f64| {
            let edge = (2.0 * (potential + 8.0)).sqrt();
            let speeds = (0..8000).map(|k| 2e-3 * (f64::from(k) + 0.5) - edge);
            let moment = |n| speeds.clone().map(|v| v.powi(n) * (-0.5 * v * v).exp()).sum::<f64>();
            moment(2) / moment(0) - (moment(1) / moment(0)).powi(2)
        };
        let exact = Vec::from_iter(potential[7..18].iter().map(cut_off));
        assert!(max_error(&temperature[7..18], &exact) < 0.03, "{temperature:?} {exact:?}");
        assert!(job.history().drift("energy_mf") < 1e-12, "{settings}");
    }
}

#[test]
fn a_plasma_in_si_is_its_dimensionless_twin() {
    let (count, kelvin, mass, charge) = (1e16, 2e4, 9.1093837e-31, 1.602176634e-19_f64);
    let volts = 1.380649e-23 * kelvin / charge;
    let length = (8.8541878188e-12 * volts / (count * charge)).sqrt();
    let job = |[count, kelvin, mass, length, time, volts]: [f64; 6]| {
        Job::text(&format!(
            "domain = {{ x = [0, {:e}], cells = 12 }}
             species = [{{ name = 'e', mass = {mass:e}, charge = -1 }}, {{ name = 'i', mass = {:e}, charge = 2 }}]
             velocity = {{ dims = 1, points = 48, max = {:e} }}
             collision = {{ model = 'none' }}
             initial = {{ number_density = {{ e = {count:e}, i = {:e} }}, temperature = {kelvin:e} }}
             boundary.left = {{ type = 'wall', temperature = {kelvin:e}, absorbs = true, potential = {volts:e} }}
             boundary.right = 'vacuum'
             field = {{}}
             time = {{ end = {time:e}, cfl = 0.1 }}",
            6.0 * length,
            9.0 * mass,
            7.0 * length / time,
            0.5 * count
        ))
    };
    let time = length / (charge * volts / mass).sqrt();
    let si = job([count, kelvin, mass, length, time, volts]).set("units=si").run();
    let twin = job([1.0; 6]).run();
    for (field, unit) in [
        ("potential", volts),
        ("electric_field", volts / length),
        ("number_density_i", count),
        ("temperature_e", kelvin),
    ] {
        let values: Vec<_> = si.last().get(field).iter().map(|value| value / unit).collect();
        assert!(max_error(&values, &twin.last().get(field)) < 1e-9, "{field}");
    }
}
