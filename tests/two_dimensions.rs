//! Flows in two space dimensions.

use std::f64::consts::{PI, SQRT_2};
use std::fs;

use crate::common::{Job, MARCHING, Snapshot, largest, max_error, some};

/// Every kind of side, with formulas along them, on a mesh that no rank count divides evenly.
const CHANNEL: &str = r#"
domain = { x = [0, 2], y = [-0.5, 1], cells = [13, 10] }
velocity = { dims = 2, points = [12, 14], max = [6, 6.5] }
collision = { model = "es-bgk", knudsen = "0.05 + 0.1*x*y^2" }
scheme = { time_order = 2, reconstruction = "weno5" }
time = { end = 0.1 }
output = { every = 0.05, distribution = true }

[[initial]]
density = "1 + 0.2*x + 0.1*y"
velocity = ["0.2*sin(pi*x + y)", "0.1*cos(pi*x)"]
temperature = 1

[boundary]
left = { type = "inflow", density = "1.2 + 0.1*y", velocity = ["0.3*y"], temperature = 1 }
right = "outflow"
bottom = "specular"
top = { type = "wall", velocity = ["0.2*x"], temperature = "1 + 0.1*x", accommodation = "1 - x/4" }
"#;

const CLOSED: &str = r#"boundary.left=wall; boundary.right={ type = "wall", velocity = [0, "0.3*y"], accommodation = 0.5 }"#;
const PERIODIC: &str = "boundary.left=periodic; boundary.right=periodic; boundary.bottom=periodic; boundary.top=periodic";
const THREE_VELOCITIES: &str =
    "velocity.dims=3; velocity.points=[10, 12, 8]; velocity.max=5; time.end=0.05";

/// A flow between an inflow and a wall along `axis`, which in 2D is periodic along the other.
fn channel_along(axis: usize, domain: &str) -> Job {
    let (s, [lower, upper]) = (["x", "y"][axis], [["left", "right"], ["bottom", "top"]][axis]);
    let pair = |along: &str, across: &str| match axis {
        0 => format!("[{along}, {across}]"),
        _ => format!("[{across}, {along}]"),
    };
    Job::text(&format!(
        r#"
        domain = {{ {domain} }}
        velocity = {{ dims = 2, points = 16, max = 6 }}
        collision = {{ model = "shakhov", knudsen = "0.1 + {s}" }}
        initial = [{{ density = "1 + 0.3*sin(5*{s})", velocity = {}, temperature = 1 }}]
        scheme = {{ method = "penalized" }}
        time = {{ end = 0.05, dt = 2.5e-3 }}
        boundary.{lower} = {{ type = "inflow", density = 1.2, velocity = {}, temperature = 0.9 }}
        boundary.{upper} = {{ type = "wall", velocity = {}, temperature = 1.1, accommodation = 0.8 }}
        "#,
        pair("0.1", &format!("\"0.2*{s}\"")),
        pair("0.3", "0.1"),
        pair("0", "-0.3"),
    ))
}

#[test]
fn a_1d_problem_along_either_axis_gives_the_1d_result() {
    for settings in [
        "scheme.reconstruction=upwind; collision.model=boltzmann; collision.precision=double",
        "scheme.time_order=2; collision.model=landau; collision.precision=double",
        "scheme.method=direct; scheme.reconstruction=weno5",
        "scheme.time_order=2; scheme.reconstruction=weno5; collision.model=es-bgk; velocity.dims=3; \
         velocity.storage=half",
    ] {
        let line = channel_along(0, "x = [0, 1], cells = 9").set(settings).run();
        for (axis, cells) in ["[9, 3]", "[3, 9]"].into_iter().enumerate() {
            let domain = format!("x = [0, 1], y = [0, 1], cells = {cells}");
            let plane = channel_along(axis, &domain).set(settings).run();
            for names in [
                ["density"; 2],
                ["temperature"; 2],
                ["pressure_xy"; 2],
                ["velocity_x", "velocity_y"],
                ["velocity_y", "velocity_x"],
                ["heat_flux_x", "heat_flux_y"],
            ] {
                let profile = line.last().get(names[0]);
                let expected: Vec<_> =
                    (0..27).map(|cell| profile[[cell / 3, cell % 9][axis]]).collect();
                let error = max_error(&plane.last().get(names[axis]), &expected);
                assert!(error < 1e-13, "{} differs by {error:e} with {settings}", names[axis]);
            }
            for load in ["pressure", "shear", "heat_flux"] {
                let ours = plane.history().last(&format!("{}_{load}", ["right", "top"][axis]));
                assert!(
                    (ours - line.history().last(&format!("right_{load}"))).abs() < 1e-13,
                    "{load}"
                );
            }
        }
    }
}

#[test]
fn a_1d_problem_along_the_diagonal_converges_to_the_1d_result() {
    let wave = |domain: String, phase: &str| {
        Job::text(&format!(
            r#"
            domain = {{ {domain} }}
            velocity = {{ dims = 2, points = 16, max = 6 }}
            collision = {{ model = "bgk", knudsen = "0.05 + 0.02*cos({phase})" }}
            initial = [{{ density = "1 + 0.2*sin({phase})", temperature = "1 + 0.1*cos({phase})" }}]
            scheme = {{ method = "penalized", time_order = 2, reconstruction = "weno5" }}
            time = {{ end = 0.08 }}
            "#
        ))
        .run()
    };
    // The centre of the cell (i, j) of n by n is at x + y = (i + j + 1)/n. So are those of the line.
    let line =
        wave(r#"x = ["-1/192/sqrt(2)", "191/192/sqrt(2)"], cells = 96"#.into(), "2*pi*sqrt(2)*x");
    let [coarse, fine] = [12, 24].map(|n| {
        let plane = wave(format!("x = [0, 1], y = [0, 1], cells = [{n}, {n}]"), "2*pi*(x + y)");
        let fields = [
            ("density", "density", 1.0),
            ("temperature", "temperature", 1.0),
            ("velocity_y", "velocity_x", SQRT_2),
        ];
        largest(fields.map(|(ours, theirs, scale)| {
            let profile = line.last().get(theirs);
            let expected: Vec<_> = (0..n * n)
                .map(|cell| profile[(cell / n + cell % n + 1) % n * 96 / n] / scale)
                .collect();
            max_error(&plane.last().get(ours), &expected)
        }))
    });
    println!("the errors are {coarse:e} and {fine:e}");
    assert!(fine < 1e-4 && fine < coarse / 3.5, "{coarse:e} and {fine:e}");
}

#[test]
#[ignore = "takes several seconds"]
fn results_do_not_depend_on_the_rank_count() {
    let job = |settings: &[&str]| Job::text(CHANNEL).set(&settings.join(";"));
    for (settings, counts) in [
        (&[][..], &[2, 6][..]),
        (&[CLOSED, THREE_VELOCITIES, "scheme.reconstruction=minmod"], &[4, 7]),
        (&[PERIODIC, "scheme.method=direct; collision.model=boltzmann; time.end=0.03"], &[6]),
        (&[CLOSED, "domain.cells=[2, 3]"], &[6]),
    ] {
        let serial = job(settings).run();
        some(1, counts)
            .for_each(|&ranks| serial.assert_identical(&job(settings).ranks(ranks).run()));
    }
}

/// Their blocks are narrower than the stencil.
#[test]
#[ignore = "takes from ten seconds to a minute"]
fn sixty_four_ranks_give_the_same_result() {
    let job = || Job::text(CHANNEL).set(THREE_VELOCITIES).set("time.end=0.02");
    job().run().assert_identical(&job().ranks(64).run());
}

#[test]
fn totals_change_only_by_what_the_sides_supply() {
    for sides in ["", CLOSED, PERIODIC] {
        for scheme in ["", "scheme.method=direct; scheme.reconstruction=minmod", THREE_VELOCITIES] {
            let history = Job::text(CHANNEL).set(sides).set(scheme).run().history();
            for column in
                history.0.keys().filter(|name| name.ends_with("_me") || name.ends_with("_mf"))
            {
                assert!(history.drift(column) < 1e-13, "{column} with {sides}; {scheme}");
            }
            let gain = history.last("mass_mf") / history.get("mass_mf")[0] - 1.0;
            assert_eq!(gain.abs() > 1e-13, sides.is_empty(), "{gain:e} with {sides}; {scheme}");
        }
    }
}

#[test]
fn gas_in_a_box_at_its_temperature_stays_at_rest() {
    let job = || Job::case("cavity").set("domain.cells=[5, 4]; boundary.top=wall");
    for job in [job().run(), job().set(MARCHING).set("time.end=0.3").run()] {
        for name in ["velocity_x", "velocity_y", "heat_flux_x", "heat_flux_y"] {
            assert!(largest(job.last().get(name)) < 1e-14, "{name}");
        }
    }
}

#[test]
#[ignore = "takes several seconds"]
fn the_taylor_green_vortex_decays_at_the_navier_stokes_rate() {
    let job = Job::case("taylor_green").set("time.end=0.3; output.every=0.1").run();
    let speed =
        |snapshot: &Snapshot| snapshot.get("velocity_x").iter().map(|u| u * u).sum::<f64>().sqrt();
    let snapshots = job.snapshots();
    let rate = (speed(&snapshots[1]) / speed(&snapshots[3])).ln() / 0.2;
    assert!((rate / (8.0 * PI * PI * 1e-3) - 1.0).abs() < 0.02, "{rate}");
}

/// A coarse mesh, against three points of the DSMC centre line of John, Gu and Emerson (2011).
#[test]
fn the_cavity_has_the_published_centre_line() {
    let job = Job::case("cavity")
        .set("domain.cells=[15, 16]; domain.spacing=1; velocity.points=[16, 16, 8]; time={end=3, cfl=0.6}")
        .set(MARCHING)
        .run();
    let centre_line = &job.last().get("velocity_x")[7 * 16..][..16];
    for (y, published) in [(0.2025, -0.0968), (0.4619, -0.1394), (0.8432, 0.1819)] {
        let place: f64 = 16.0 * y - 0.5;
        let [below, above] = [0, 1].map(|k| centre_line[place as usize + k] / 0.2098);
        let ours = below + place.fract() * (above - below);
        assert!((ours - published).abs() < 0.015, "{ours} at y = {y}");
    }
}

#[test]
fn gas_creeps_along_a_wall_from_cold_to_hot() {
    let job = Job::case("thermal_creep")
        .set("domain.cells=[15, 6]; velocity.points=12; time={end=3, cfl=0.6}")
        .set(MARCHING)
        .run();
    let middle = &job.last().get("velocity_x")[7 * 6..][..6];
    assert!(middle[0] > 1e-3 && middle[5] < -1e-3, "{middle:?}");
}

/// Follows the references as a reader does. scripts/check_xdmf.py does it with VTK's.
#[test]
fn the_xdmf_file_puts_each_value_in_its_cell() {
    let job = Job::text(CHANNEL).run();
    let text = fs::read_to_string(job.output("solution.xdmf")).unwrap();
    assert_eq!(text.matches("<Time ").count(), job.snapshots().len());
    let items: Vec<_> = text
        .split(r#"<DataItem Dimensions=""#)
        .skip(1)
        .map(|item| {
            let (file, name) = item.split(['>', '<']).nth(1).unwrap().split_once(":/").unwrap();
            let dataset = hdf5::File::open(job.output(file)).unwrap().dataset(name).unwrap();
            let shape: Vec<_> = dataset.shape().iter().map(usize::to_string).collect();
            assert!(item.starts_with(&format!("{}\"", shape.join(" "))), "{item}");
            (name, dataset.read_dyn::<f64>().unwrap())
        })
        .collect();
    let first = |wanted: &str| &items.iter().find(|(name, _)| *name == wanted).unwrap().1;
    let (corners, density) = (first("corners"), first("density"));
    assert_eq!(density.shape(), [13, 10]);
    for (cell, value) in density.indexed_iter() {
        let (i, j) = (cell[0], cell[1]);
        let [x, y] =
            [0, 1].map(|axis| 0.5 * (corners[[i, j, axis]] + corners[[i + 1, j + 1, axis]]));
        assert!((value - (1.0 + 0.2 * x + 0.1 * y)).abs() < 1e-6);
    }
}
