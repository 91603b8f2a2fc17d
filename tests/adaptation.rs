//! Velocity grids that follow the gas, and densities and temperatures that stay positive.

use std::f64::consts::{SQRT_2, TAU};
use std::fs;

use crate::common::{Job, Table, largest, max_error, mean_error, some};

const GAS: &str = "domain = { x = [0, 1], cells = 24 }
    collision = { model = 'bgk', knudsen = 1e-3 }
    initial = { density = 1, temperature = 1 }
    time = { end = 0.1 }";

/// The gas cools where it parts, and heats where it meets itself.
const PARTING: &str = "initial.0.velocity=['2*sin(2*pi*x)']";

const JUMP: &str = "initial.0.density=if(x < 0.5, 1, 0.05)";

fn changes(job: &Job) -> usize {
    job.stdout().matches("the velocity grid ").count()
}

fn assert_conserves(history: &Table) {
    let totals = history.0.keys().filter(|name| name.ends_with("_me") || name.ends_with("_mf"));
    for name in totals.filter(|name| !name.starts_with("momentum")) {
        assert!(history.drift(name) < 1e-13, "{name}: {:e}", history.drift(name));
    }
    if let Some(residual) = history.0.get("gauss_residual") {
        assert!(largest(residual.iter().copied()) < 1e-12);
    }
}

fn assert_positive(job: &Job, suffixes: &[&str]) {
    for (snapshot, suffix) in
        job.snapshots().iter().flat_map(|it| suffixes.iter().map(move |s| (it, s)))
    {
        let [density, temperature] =
            ["density", "temperature"].map(|name| snapshot.get(&format!("{name}{suffix}")));
        let is_physical = |(&density, temperature): (&f64, f64)| {
            density >= 0.0 && (temperature > 0.0 || density < 1e-100)
        };
        assert!(density.iter().zip(temperature).all(is_physical), "at {}", snapshot.time());
    }
}

#[test]
fn an_expansion_into_vacuum_stays_positive_and_conserves() {
    for choice in some(
        4,
        [
            "",
            "collision={model='shakhov', knudsen=1e-6}",
            "scheme.method=micro-macro",
            "scheme.reconstruction=hybrid; collision.knudsen=1e-3",
            "scheme={method='micro-macro', staggered=false}",
            "scheme.method=direct",
            "velocity.dims=2; collision.model=boltzmann",
        ],
    ) {
        let job = Job::fault("expansion_breaks_down").set("domain.cells=50; time.end=0.12");
        let job = job.set("output.every=0.004").set(choice).run();
        assert_positive(&job, &[""]);
        assert_conserves(&job.history());
    }
}

#[test]
fn free_flight_into_vacuum_has_no_rays() {
    let job = Job::fault("expansion_breaks_down").set("collision={model='none'}").run_quietly();
    let part = |x: f64| 0.5 * libm::erf(x / (SQRT_2 * 0.3));
    let exact: Vec<_> = job.last().get("x").iter().map(|x| part(0.3 - x) + part(0.3 + x)).collect();
    assert!(max_error(&job.last().get("density"), &exact) < 0.01);
}

#[test]
fn helium_drives_its_shock_into_xenon() {
    let job = Job::fault("helium_driver_breaks_down").run_quietly();
    let (x, pressure) = (job.last().get("x"), job.last().get("pressure_xx"));
    // Behind the shock it is 160 times that ahead.
    let front = pressure.iter().rposition(|&pressure| pressure > 8000.0).unwrap();
    assert!(((x[front] + 0.005 - 0.5) / 1e-4 / 1552.0 - 1.0).abs() < 0.08, "{}", x[front]);
    assert!(job.stdout().contains("the velocity grid of Xe is widened to"));
    assert_positive(&job, &["", "_He", "_Xe"]);
    assert_conserves(&job.history());
    for mass in ["mass_He", "mass_Xe"].map(|name| job.history().get(name).to_vec()) {
        assert!(largest(mass.iter().map(|later| later / mass[0] - 1.0)) < 1e-14);
    }
}

#[test]
fn a_cold_wave_oscillates_and_says_that_the_mesh_heats_it() {
    let job = Job::fault("cold_wave_box").set("time.end=7").warns(&["thermal speeds apart"]);
    let history = job.history();
    let (time, energy) = (history.get("time"), history.get("field_energy"));
    let last = (0..time.len()).filter(|&k| time[k] > 5.0);
    let peak = last.max_by(|&a, &b| energy[a].total_cmp(&energy[b])).unwrap();
    assert!((time[peak] / TAU - 1.0).abs() < 0.005, "{}", time[peak]);
    assert!((energy[peak] / energy[0] - 1.0).abs() < 0.02, "{}", energy[peak]);
    assert_positive(&job, &[""]);
    assert_conserves(&history);
}

#[test]
fn a_plasma_expands_into_vacuum() {
    let slab = "domain={x=[0, 60], cells=30}; boundary.default=specular; field={}; time.end=20; output={every=2}; \
                initial={number_density={e='x < 20', p='x < 20'}, temperature={e=1, p=0.1}}";
    let job = Job::fault("buneman_box").set(slab).run();
    assert_positive(&job, &["_e", "_p"]);
    assert_conserves(&job.history());
}

#[test]
fn an_inflow_that_starts_from_nothing_fills_a_vacuum() {
    let sides =
        "boundary={left={type='inflow', density='min(20*t, 1)', temperature=1}, right='wall'}";
    let job = Job::text(GAS).set(sides).set("initial.0.density=0; output.every=0.02").run();
    assert_positive(&job, &[""]);
    assert!(job.last().get("density")[0] > 0.3);
}

#[test]
fn bunemans_instability_grows_at_its_rate_and_saturates() {
    let end = some(1, [84, 150]).last().unwrap();
    let job = Job::fault("buneman_box").set(&format!("time.end={end}")).run_quietly();
    let history = job.history();
    let (time, energy) = (history.get("time"), history.get("field_energy"));
    let [early, late] = [40.0, 60.0].map(|at| time.partition_point(|&time| time < at));
    let rate = 0.5 * (energy[late] / energy[early]).ln() / (time[late] - time[early]);
    assert!((rate / 0.1329 - 1.0).abs() < 0.01, "{rate}");
    assert_positive(&job, &["_e", "_p"]);
    assert_conserves(&history);
    // Each snapshot has its own axes.
    let [first, last] = [&job.snapshots()[0], &job.last()].map(|it| it.get("vx_p").len());
    assert!(last > first && job.last().get("distribution_p").len() == 32 * last);
}

#[test]
#[ignore = "takes several seconds"]
fn a_grid_that_changes_gives_the_same_bits_on_any_ranks_after_a_restart_and_from_its_case() {
    let tube = "domain.cells=14; time.end=2e-4; output.every=1e-4";
    let wave = "domain.cells=8; time.end=0.6; output.every=0.3; output.distribution=true";
    let jobs: [(&dyn Fn() -> Job, &str); 4] = [
        (&|| Job::fault("helium_driver_breaks_down").set(tube), "1e-4"),
        (&|| Job::fault("cold_wave_box").set(wave), "0.3"),
        (&|| Job::text(GAS).set(JUMP).set("output.every=0.05"), "0.05"),
        (
            &|| {
                Job::fault("expansion_breaks_down")
                    .set("domain.cells=20; collision.knudsen=1e-4; output.every=0.15")
            },
            "0.15",
        ),
    ];
    for (job, half) in some(2, jobs) {
        let whole = job().run();
        assert!(changes(&whole) > 0, "{}", whole.stdout());
        whole.assert_identical(&job().ranks(7).run());

        let saved = fs::read_to_string(whole.output("case.toml")).unwrap();
        let first = Job::text(&saved).set(&format!("time.end={half}")).ranks(3).run();
        assert!(changes(&first) > 0);
        let mut second = job().args(&["--restart"]);
        fs::rename(first.output(""), second.output("")).unwrap();
        second = second.threads(2).run();
        whole.assert_identical(&second);
    }
}

#[test]
fn a_named_grid_changes_only_if_asked_to() {
    let job = |velocity: &str| Job::text(GAS).set(PARTING).set(velocity);
    let ample = job("velocity={points=64, max=11}").run().last().get("temperature");
    let kept = job("velocity={points=16, max=6.6}").warns(&["velocity box is too small"]);
    let grown = job("velocity={points=16, max=6.6, adapt=true}").run();
    assert!(changes(&kept) == 0 && changes(&grown) > 0 && !grown.stderr().contains("velocity"));
    let [kept, grown] = [kept, grown].map(|job| mean_error(&job.last().get("temperature"), &ample));
    assert!(grown < 1e-3 && grown < kept, "{grown}, {kept}");
}

#[test]
fn a_named_step_is_shortened_once_a_wider_grid_would_make_it_unstable() {
    let job = Job::text(GAS)
        .set("force.acceleration=[60]; time={end=0.12, dt=8e-4}; scheme.method=direct");
    let job = job.set("collision.knudsen=1; domain.cells=200").run();
    assert!(job.stdout().contains("; dt = "), "{}", job.stdout());
    assert!(largest(job.last().get("velocity_x").iter().map(|speed| speed - 7.2)) < 1e-9);
    assert!(largest(job.last().get("temperature").iter().map(|it| it - 1.0)) < 1e-3);
}

#[test]
fn a_steady_iteration_widens_its_grid_too() {
    let job = |velocity: &str| {
        let plates = "boundary={left={type='wall', velocity=[0, -3]}, right={type='wall', velocity=[0, 3]}}; \
                      scheme.method=steady; collision.knudsen=0.05; time={}; domain.cells=12";
        Job::text(GAS).set(plates).set(velocity)
    };
    let small = || job("velocity={points=[16, 20, 12], max=[5, 7.6, 5], adapt=true}");
    let (grown, ample) =
        (small().run(), job("velocity={points=[30, 32, 24], max=[9.375, 12.16, 10]}").run());
    let [ours, theirs] = [&grown, &ample].map(|job| job.history().last("left_force_y"));
    assert!(changes(&grown) > 0 && (ours / theirs - 1.0).abs() < 1e-3, "{ours}, {theirs}");

    let stopped = small().set(&format!("steady.iterations={}", grown.iterations() - 2));
    stopped.attempt().assert_fails(1, &["not converged"]);
    let resumed = stopped.set("steady.iterations=500").args(&["--restart"]).ranks(3).run();
    assert_eq!(resumed.last().get("temperature"), grown.last().get("temperature"));
}

#[test]
#[ignore = "takes several seconds"]
fn a_grid_that_would_pass_the_memory_stops_the_run_with_a_checkpoint() {
    let pushed = "velocity={points=32, max=5, adapt=true, storage='whole'}; domain.cells=64; \
                  force.acceleration=[400, 400, 400]; time.end=2e-5; collision={model='none'}; \
                  initial.0.velocity=[1, 1, 1]; scheme.time_order=1";
    let job = || Job::text(GAS).set(pushed).args(&["--restart"]);
    let small = job().prelude("ulimit -d 80000");
    small.attempt().assert_fails(1, &["is widened to", "MB of memory", "--restart"]);
    let larger = job();
    fs::rename(small.output(""), larger.output("")).unwrap();
    let larger = larger.run();
    assert!(larger.stdout().contains("restarting from") && changes(&larger) > 0);
}

#[test]
fn check_says_whether_the_cost_may_grow() {
    let says = |settings: &str| {
        let job = Job::command(&["check", "input.toml"]).set(settings);
        fs::write(job.path("input.toml"), GAS).unwrap();
        job.run().stdout().contains("may grow")
    };
    assert!(says("") && !says("velocity.adapt=false") && !says("collision={model='none'}"));
}

#[test]
fn a_formula_for_f_gets_a_grid_that_holds_it() {
    let root = TAU.sqrt();
    for (dims, formula, density, temperature) in [
        (1, "vx^2*exp(-vx^2/2)", root, 3.0),
        (1, "exp(-vx^2/2e6)", 1e3 * root, 1e6),
        (1, "(1 + vx^2/8)^-5", 35.0 * TAU * 8_f64.sqrt() / 256.0, 8.0 / 7.0),
        (2, "exp(-vy^2/2)*(exp(-vx^2/2) + 1e-2*exp(-50*(vx - 9)^2))", 1.001 * TAU, 1.039_924),
        (3, "(vx^2 + vy^2)*exp(-(vx^2 + vy^2 + vz^2)/2)", 2.0 * TAU * root, 5.0 / 3.0),
    ] {
        let start = format!("velocity.dims={dims}; initial={{distribution='{formula}'}}");
        let job = Job::text(GAS).set("domain.cells=1; collision={model='none'}").set(&start);
        let job = job.run_quietly();
        let last = ["density", "temperature"].map(|name| job.last().get(name)[0]);
        let errors = [last[0] / density - 1.0, last[1] / temperature - 1.0];
        assert!(largest(errors) < 1e-3, "{formula}: {errors:?}");
    }
}

#[test]
fn a_chosen_grid_puts_off_the_recurrence() {
    let job = Job::fault("recurrence").set("velocity={dims=1}; time.end=150").run_quietly();
    let (history, late) = (job.history(), job.history().get("time").partition_point(|&t| t < 50.0));
    let energy = history.get("field_energy");
    // A true echo is left, of the second order in the wave.
    assert!(largest(energy[late..].iter().copied()) < 1e-4 * energy[0]);
}
