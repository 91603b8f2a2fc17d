//! Feeds, pumps, and walls that take or give mass.

use super::{MARCHED, chamber, probes};
use crate::common::{Job, assert_near, max_error, some};

const MIXED: &str = "species=[{name='He'}, {name='Ar'}]";

#[test]
fn a_chamber_has_the_pressure_of_its_throughput_over_its_speed() {
    let outgassed =
        "boundary.left={type='wall', temperature=293.15, outgassing='2e-10 mbar l/s/cm2'}";
    for (settings, pressure) in [
        (outgassed, 1e-7),
        ("", 1e-3),
        ("boundary.left.mass_flow=0.1 Pa m3/s", 1.0),
        (
            &format!("{MIXED}; boundary.left.mass_flow={{He='1e-3 mbar l/s', Ar='3e-3 mbar l/s'}}"),
            4e-3,
        ),
    ] {
        assert_near(probes(&chamber(settings).run()).last("gauge_pressure"), pressure, 0.01);
    }
}

#[test]
fn a_feed_has_its_flow_and_the_field_of_the_reservoir_that_it_implies() {
    let job = |left: &str| {
        Job::case("tube_axisymmetric").set(&format!(
            "domain.cells=4; collision={{model='bgk', knudsen=0.2}}; velocity={{points=12, max=5.5}}; \
             boundary.right={{type='pressure', pressure=1}}; steady.tolerance=1e-9; boundary.left={{{left}}}"
        ))
    };
    let reservoir = job("type='reservoir', pressure=1.5").run();
    let flow = -reservoir.history().last("left_mass_flow");
    let feed = job(&format!("type='mass_flow', mass_flow={flow}")).run();
    assert_near(-feed.history().last("left_mass_flow"), flow, 1e-9);
    for field in ["density", "velocity_x", "temperature"] {
        let error = max_error(&feed.last().get(field), &reservoir.last().get(field));
        assert!(error < 1e-6, "{field}: {error}");
    }
}

#[test]
fn marching_counts_what_is_fed_and_pumped() {
    let ramp = "boundary.left.mass_flow='1e-9*(1 + t/1e-5)'";
    let walls = "boundary.default={type='wall', temperature=300, sticking='x', outgassing='1e-6*x*t/1e-5', \
                 tangential_accommodation=0.7}";
    for method in some(2, ["penalized", "micro-macro", "direct"]) {
        let history =
            chamber(&format!("{MARCHED}; {ramp}; {walls}; scheme.method={method}")).run().history();
        assert_near(-history.last("left_mass_flow"), 3e-9, 1e-9);
        assert!(history.last("right_mass_flow") > 0.0 && history.last("top_mass_flow") != 0.0);
        for total in ["mass_me", "mass_mf", "energy_mf"] {
            assert!(history.drift(total) < 1e-12, "{method}: {total}");
        }
    }
}

#[test]
fn an_outlet_of_a_mixture_needs_no_fractions() {
    let fed = "boundary.left.mass_flow={He=1e-7, Ar=4e-6}; boundary.right={type='pressure', pressure=1, temperature=293.15}";
    let job = chamber(&format!("{MIXED}; {fed}")).run();
    for (species, flow) in [("He", 1e-7), ("Ar", 4e-6)] {
        assert_near(job.history().last(&format!("right_mass_flow_{species}")), flow, 1e-4);
    }
    assert_near(probes(&job).last("gauge_pressure"), 1.0, 0.1);
}

/// A first guess of another pressure or composition would set off flows far faster than the feed's.
#[test]
fn a_dense_mixture_starts_at_the_pressure_of_its_outlet_and_the_composition_of_its_feed() {
    for flow in ["mass_flow=3e-5, fractions={He=0.5, Ar=0.5}", "mass_flow={He='1 slm', Ar='1 slm'}"]
    {
        let job = chamber(&format!(
            "{MIXED}; domain={{x=[0, 2e-3], y=[0, 2e-4], cells=4}}; output={{}}; boundary.left={{type='mass_flow', temperature=293.15, {flow}}}; \
             boundary.right={{type='pressure', pressure='1 bar', temperature=293.15}}"
        ));
        let job = job.run();
        for species in ["He", "Ar"] {
            let guess = job.snapshots()[0].get(&format!("number_density_{species}"))[0];
            assert_near(guess * 1.380649e-23 * 293.15, 0.5e5, 0.01);
        }
    }
}

#[test]
fn a_wall_may_emit_electrons() {
    let job = Job::case("sheath").set("time.end=2; boundary.right.outgassing={e=0.05}").run();
    let plain = Job::case("sheath").set("time.end=2").run().history();
    let history = job.history();
    assert!(history.last("mass_e") > plain.last("mass_e") + 0.01);
    assert!(history.last("gauss_residual") < 1e-11 && history.drift("energy_me") < 1e-12);
}

#[test]
#[ignore = "takes several seconds"]
fn ranks_and_restarts_keep_the_bits() {
    let outlet = format!(
        "{MIXED}; boundary.left.fractions={{He=0.5, Ar=0.5}}; boundary.right={{type='pressure', pressure=1e-3, temperature=293.15}}"
    );
    let lobes = format!("{MARCHED}; boundary.default.normal_accommodation=0.5");
    for settings in [&outlet, &lobes] {
        let [one, three] = [1, 3].map(|ranks| chamber(settings).ranks(ranks).run());
        one.assert_identical(&three);
        assert_eq!(probes(&one).get("gauge_pressure"), probes(&three).get("gauge_pressure"));
    }
    let job = || {
        chamber(&format!("{MARCHED}; output.every=1e-5; velocity={{points=12, max=1400}}"))
            .args(&["--restart"])
    };
    let (whole, resumed) =
        (job().run(), job().set("time.end=1e-5").run().set("time.end=2e-5").run());
    whole.assert_identical(&resumed);
    assert_eq!(probes(&whole).get("gauge_pressure"), probes(&resumed).get("gauge_pressure"));
}

#[test]
fn what_cannot_work_is_refused_with_its_limit() {
    for (settings, parts) in [
        ("boundary.right=specular", &["boundary.left feeds gas that has no way out"][..]),
        ("boundary={default={type='wall', temperature=300, outgassing=1e-9}}", &["no way out"]),
        ("boundary.right.speed=1e4 l/s", &["boundary.right.speed", "only 4920 l/s"]),
        ("boundary.left.mass_flow=-1", &["boundary.left.mass_flow", "zero or more"]),
        ("boundary.default.sticking=2", &["boundary.default.sticking"]),
        (
            &format!("{MIXED}; boundary.default.outgassing=1e-9; boundary.left=vacuum"),
            &["which species"],
        ),
    ] {
        chamber(settings).attempt().assert_fails(2, parts);
    }
}
