//! The paper's cases against the profiles in tests/data, with every scheme that applies.

use crate::common::{Job, Table, max_error, mean_error, repository, some};

const ALL: [&str; 3] = ["micro-macro", "penalized", "direct"];
const GAS: [&str; 3] = ["density", "velocity_x", "temperature"];
const SMOOTH: [(&str, f64); 3] =
    [("smooth_kinetic", 2e-3), ("smooth_fluid", 5e-3), ("landau_smooth", 1.5e-3)];

/// Asserts limits on the mean and on the largest error of each field.
fn compare(job: Job, profile: &str, fields: &[&str], [mean, max]: [f64; 2]) {
    let (job, reference) =
        (job.run(), Table::read(&repository(&format!("tests/data/{profile}.csv"))));
    for field in fields {
        let (ours, theirs) = (job.last().get(field), reference.get(field));
        let errors = [mean_error(&ours, theirs), max_error(&ours, theirs)];
        assert!(errors[0] < mean && errors[1] < max, "{field} of {profile}: {errors:?}");
    }
}

fn with(case: &str, method: &str) -> Job {
    Job::case(case).set(&format!("scheme.method={method}"))
}

#[test]
fn mixed_regime() {
    for method in some(2, ALL) {
        compare(with("mixed_eps", method), "mixed_eps", &GAS, [2.5e-3, 2e-2]);
    }
}

#[test]
fn mixed_regime_with_each_other_choice() {
    for setting in
        some(1, ["collision.beta=ratio", "collision.conserve=false", "scheme.time_order=2"])
    {
        compare(Job::case("mixed_eps").set(setting), "mixed_eps", &GAS, [2.5e-3, 2e-2]);
    }
}

#[test]
fn smooth_solutions() {
    for (case, limit) in SMOOTH {
        for method in some(1, ALL) {
            compare(with(case, method), case, &GAS, [limit; 2]);
        }
    }
}

#[test]
fn without_collisions_the_smooth_solutions_miss_their_bounds() {
    for (case, limit) in SMOOTH {
        let job = Job::case(case).set("collision={model='none'}; scheme.method=penalized").run();
        let reference = Table::read(&repository(&format!("tests/data/{case}.csv")));
        let errors = GAS.map(|field| max_error(&job.last().get(field), reference.get(field)));
        assert!(errors.iter().any(|&error| error > limit), "{case}: {errors:?}");
    }
}

#[test]
fn shock_tubes() {
    for (case, limit) in some(1, [("sod", 1.5e-2), ("landau_sod", 2.6e-2)]) {
        for method in ["micro-macro", "penalized"] {
            compare(with(case, method), "sod_euler", &["density"], [limit, 0.13]);
        }
    }
}

/// It needs a step below the collision time.
#[test]
#[ignore = "takes from ten seconds to a minute"]
fn the_boltzmann_shock_tube_with_the_direct_scheme() {
    compare(with("sod", "direct").set("time.dt=2e-4"), "sod_euler", &["density"], [1.5e-2, 0.13]);
}

#[test]
#[ignore = "takes two minutes"]
fn the_landau_shock_tube_with_the_direct_scheme() {
    let job = with("landau_sod", "direct").set("time.dt=2.1e-5");
    compare(job, "sod_euler", &["density"], [2.6e-2, 0.13]);
}

#[test]
fn the_vacuum_of_the_plasma_cases_draws_no_warning() {
    for case in ["vlasov_ampere", "vlasov_boltzmann"] {
        let outcome = Job::case(case).attempt();
        assert_eq!((outcome.status, outcome.stderr.as_str()), (Some(0), ""));
    }
}

#[test]
fn plasmas() {
    for case in ["vlasov_ampere", "vlasov_boltzmann"] {
        for method in ALL {
            for solver in some(1, ["ampere", "poisson"]) {
                let job =
                    with(case, method).set(&format!("domain.cells=100; field.solver={solver}"));
                compare(job, case, &["density", "electric_field"], [2.5e-3; 2]);
            }
        }
    }
}
