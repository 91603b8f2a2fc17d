//! `plot` and `chart`. Values are read back off the pictures, against their own tick labels.

use std::fs;
use std::path::Path;

use crate::common::{Job, Outcome, largest, max_error, repository, some};
use image::{Rgb, RgbImage};

const WAVE: &str = r#"
title = "<b>A & B</b>"
domain = { x = [0, 2], cells = 20 }
velocity = { dims = 2, points = 16, max = 6 }
collision = { model = "bgk", knudsen = 0.1 }
initial = { density = "1 + sin(pi*x)/2", temperature = 1 }
scheme = { method = "penalized" }
time = { end = 0.04 }
output = { every = 0.02 }
"#;

/// The first two colours of the palette.
const BLUE: &str = "#0072B2";
const ORANGE: &str = "#D55E00";

/// Runs a command line, cut at its spaces, in a job's folder.
fn command(home: &Path, line: &str) -> Outcome {
    let mut program = std::process::Command::new(env!("CARGO_BIN_EXE_kinetic-hpc"));
    let output = program.args(line.split(' ')).current_dir(home).output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    Outcome { status: output.status.code(), stdout, stderr }
}

struct Svg(String);

impl Svg {
    fn draw(home: &Path, line: &str) -> Self {
        let outcome = command(home, &format!("{line} --output new/picture.svg"));
        assert_eq!(
            (outcome.status, &*outcome.stdout),
            (Some(0), "new/picture.svg\n"),
            "{outcome:?}"
        );
        Self(fs::read_to_string(home.join("new/picture.svg")).unwrap())
    }

    /// Each text, after the attributes of its element.
    fn texts(&self) -> impl Iterator<Item = (&str, &str)> {
        let elements = self.0.split("<text").skip(1);
        elements
            .map(|element| element.split_once("\n</text>").unwrap().0.split_once(">\n").unwrap())
    }

    fn says(&self, text: &str) -> bool {
        self.texts().any(|(_, content)| content == text)
    }

    /// The x and y of the longest curve of a colour, in a picture of one panel with plain ticks.
    fn curve(&self, colour: &str, log: bool) -> [Vec<f64>; 2] {
        let lines =
            self.0.lines().filter(|line| line.contains("<polyline") && line.contains(colour));
        let points = attribute(lines.max_by_key(|line| line.len()).unwrap(), "points");
        let pixels: Vec<f64> =
            points.trim().split([' ', ',']).map(|n| n.parse().unwrap()).collect();
        [(0, "x", "middle"), (1, "y", "end")].map(|(axis, name, anchor)| {
            let labels = self.texts().filter(|(head, _)| attribute(head, "text-anchor") == anchor);
            let ticks: Vec<(f64, f64)> = labels
                .filter_map(|(head, label)| {
                    let value: f64 = label.replace('\u{2212}', "-").parse().ok()?;
                    Some((
                        attribute(head, name).parse().ok()?,
                        if log { value.ln() } else { value },
                    ))
                })
                .collect();
            let (first, last) = (ticks[0], ticks[ticks.len() - 1]);
            let value =
                |pixel: &f64| first.1 + (pixel - first.0) * (last.1 - first.1) / (last.0 - first.0);
            let values = pixels.iter().skip(axis).step_by(2).map(value);
            values.map(|value| if log { value.exp() } else { value }).collect()
        })
    }
}

fn attribute<'a>(element: &'a str, name: &str) -> &'a str {
    element.split_once(&format!(" {name}=\"")).unwrap().1.split('"').next().unwrap()
}

/// The stems of the standard pictures, which must be where the command says.
fn standard_pictures(job: &Job) -> Vec<String> {
    let outcome = command(job.home.path(), "plot out --format svg");
    assert_eq!((outcome.status, &*outcome.stderr), (Some(0), ""));
    let stem = |path: &str| {
        assert!(fs::read_to_string(job.home.path().join(path)).unwrap().ends_with("</svg>\n"));
        path.strip_prefix("out/plots/").unwrap().strip_suffix(".svg").unwrap().to_string()
    };
    outcome.stdout.lines().map(stem).collect()
}

/// The inside of a map's frame, read from a PNG.
struct Map(RgbImage);

impl Map {
    fn draw(job: &Job, options: &str) -> Self {
        let outcome = command(job.home.path(), &format!("plot out {options} --output map.png"));
        assert_eq!(outcome.status, Some(0), "{outcome:?}");
        let image = image::open(job.home.path().join("map.png")).unwrap().into_rgb8();
        let is_coloured = |x: u32, y: u32| Self::is_gas(image[(x, y)]);
        // The first band of colour from the left is the map, and the next its bar.
        let has_colour = |x: &u32| (0..image.height()).any(|y| is_coloured(*x, y));
        let left = (0..).find(has_colour).unwrap();
        let right = (left..).find(|x| !has_colour(x)).unwrap();
        let rows: Vec<_> =
            (0..image.height()).filter(|&y| (left..right).any(|x| is_coloured(x, y))).collect();
        Self(
            image::imageops::crop_imm(&image, left, rows[0], right - left, rows.len() as u32)
                .to_image(),
        )
    }

    fn is_gas(Rgb([red, green, blue]): Rgb<u8>) -> bool {
        red.abs_diff(blue) > 9 || green.abs_diff(blue) > 9
    }

    /// Each pixel, at fractions of the width and the height from the bottom left.
    fn pixels(&self) -> impl Iterator<Item = ([f64; 2], Rgb<u8>)> {
        let share = |pixel: u32, count: u32| (f64::from(pixel) + 0.5) / f64::from(count);
        self.0.enumerate_pixels().map(move |(x, y, colour)| {
            ([share(x, self.0.width()), 1.0 - share(y, self.0.height())], *colour)
        })
    }

    fn at(&self, [x, y]: [f64; 2]) -> Rgb<u8> {
        self.0[(
            (x * f64::from(self.0.width())) as u32,
            ((1.0 - y) * f64::from(self.0.height())) as u32,
        )]
    }

    fn brightest(&self) -> [f64; 2] {
        let gas = self.pixels().filter(|pixel| Self::is_gas(pixel.1));
        let most = gas.map(|pixel| pixel.1[1]).max().unwrap();
        let top: Vec<_> =
            self.pixels().filter(|it| Self::is_gas(it.1) && it.1[1] == most).collect();
        [0, 1].map(|axis| top.iter().map(|it| it.0[axis]).sum::<f64>() / top.len() as f64)
    }
}

fn brightest(job: &Job, name: &str) -> [f64; 2] {
    Map::draw(job, &format!("--show {name} --time 0")).brightest()
}

/// One short step of the cylinder, from a density whose slope is known.
fn cylinder() -> Job {
    let small = "velocity={dims=2, points=10, max=6}; collision={model='bgk', knudsen=1}";
    let step = "scheme={method='penalized'}; time={end=1e-3}";
    Job::case("cylinder")
        .set(small)
        .set(step)
        .set("initial={density='3 + x/4 + y/2', velocity=['2*sqrt(5/3)', 0], temperature=1}")
        .run()
}

#[test]
fn overlaid_profiles_show_each_runs_values_at_the_common_time() {
    let long = Job::text(WAVE).run();
    let short =
        Job::text(WAVE).set("time.end=0.02; domain.cells=30; initial.density=1 + x/4").run();
    fs::rename(short.output(""), long.home.path().join("<short>")).unwrap();
    let svg = Svg::draw(long.home.path(), "plot out <short> --show density --style line");
    assert!(svg.says("&lt;b&gt;A &amp; B&lt;/b&gt;, t = 0.02") && svg.says("&lt;short&gt;"));
    let other = crate::common::Snapshot(long.home.path().join("<short>/snapshot_0001.h5"));
    for (colour, snapshot) in [(BLUE, &long.snapshots()[1]), (ORANGE, &other)] {
        let [x, density] = svg.curve(colour, false);
        assert!(max_error(&x, &snapshot.get("x")) < 3e-3);
        assert!(max_error(&density, &snapshot.get("density")) < 5e-3);
    }
}

#[test]
fn mass_that_leaves_by_a_side_is_not_drawn_as_drift() {
    let job = Job::text(WAVE).set("boundary.left=outflow; boundary.right=specular").run();
    let history = job.history();
    assert!((history.last("mass_me") - history.get("mass_me")[0]).abs() > 1e-5);
    let svg = Svg::draw(job.home.path(), "plot out --show mass");
    assert!(svg.says("change of mass less supply") && svg.says("ME") && svg.says("Mf"));
    assert!(svg.says("\u{d7}10\u{207b}\u{b9}\u{2074}"), "the axis is not at round-off");
}

#[test]
fn each_kind_of_run_gets_its_pictures() {
    let walls = "boundary.left=wall; boundary.right=wall";
    let in_2d = "domain.y=[0, 1]; domain.cells=[6, 4]; output.distribution=true";
    let in_3d = "domain.y=[0, 1]; domain.z=[0, 1]; domain.cells=[3, 2, 2]; velocity.dims=3";
    let plasma =
        "velocity.dims=1; collision.model=none; field.solver=ampere; output.distribution=true";
    let one_cell = "domain.cells=1; output.distribution=true";
    for (settings, expected) in [
        (walls, "profiles conservation entropy walls"),
        (plasma, "profiles conservation entropy field_energy phase_space"),
        (one_cell, "relaxation conservation entropy phase_space"),
        (&format!("{one_cell}; velocity.dims=1"), "relaxation conservation entropy phase_space"),
        (in_2d, "maps cut_x cut_y conservation entropy phase_space"),
        (
            &format!("{in_3d}; {walls}"),
            "maps cut_x cut_y surface_left surface_right conservation entropy walls",
        ),
    ] {
        assert_eq!(standard_pictures(&Job::text(WAVE).set(settings).run()).join(" "), expected);
    }
}

#[test]
fn maps_and_cuts_have_their_axes_the_right_way_round() {
    let hill = "initial.density=1 + exp(-8*(x - 1.55)^2 - 8*(y - 0.25)^2)";
    let job = Job::text(WAVE).set("domain.y=[0, 1]; domain.cells=[20, 14]").set(hill).run();
    assert!(max_error(&brightest(&job, "density"), &[0.775, 0.25]) < 0.02);

    let svg = Svg::draw(job.home.path(), "plot out --show density:y --through 1.35,0 --time 0");
    let [y, density] = svg.curve(BLUE, false);
    let exact: Vec<_> = y.iter().map(|y| 1.0 + (-0.32 - 8.0 * (y - 0.25).powi(2)).exp()).collect();
    assert!(svg.says("y, at x = 1.35") && y.len() == 14 && max_error(&density, &exact) < 5e-3);
    command(job.home.path(), "plot out --through 3,0").assert_fails(2, &["x = 3 is outside"]);
}

#[test]
fn phase_space_shows_where_the_gas_is_and_how_it_moves() {
    let beam = "initial.density=1 + exp(-8*(x - 0.45)^2); initial.velocity=[1.125, -1]";
    let job = Job::text(WAVE).set("output.distribution=true").set(beam).run();
    assert!(max_error(&brightest(&job, "distribution"), &[0.225, 7.125 / 12.0]) < 0.02);
}

#[test]
fn stretched_boxes_are_drawn_where_their_cells_are() {
    let stretched = "domain.spacing=1 + 3*x; output.distribution=true; initial.velocity=[1.125, 0]";
    let line = Job::text(WAVE).set(stretched).set("initial.density=1 + exp(-8*(x - 0.45)^2)").run();
    assert!(max_error(&brightest(&line, "distribution"), &[0.225, 7.125 / 12.0]) < 0.02);

    let mesh = "domain.y=[0, 1]; domain.cells=[20, 20]; domain.spacing=['1 + 3*x', '4 - 3*y']";
    let hill = "initial.density=1 + exp(-8*(x - 0.3)^2 - 8*(y - 0.8)^2)";
    let plane = Job::text(WAVE).set(mesh).set(hill).run();
    let (snapshot, peak) = (&plane.snapshots()[0], brightest(&plane, "density"));
    let density = snapshot.get("density");
    let cell = (0..400).max_by(|&a, &b| density[a].total_cmp(&density[b])).unwrap();
    let centre = [snapshot.get("x")[cell / 20] / 2.0, snapshot.get("y")[cell % 20]];
    assert!(max_error(&peak, &centre) < 0.01, "{peak:?}, {centre:?}");
    command(plane.home.path(), "plot out --through 0,1.01").assert_fails(2, &["from 0 to 1\n"]);
}

#[test]
fn a_body_is_a_hole_in_the_map_and_a_gap_in_a_cut() {
    let job = cylinder();
    for cells in ["", " --cells"] {
        let options = format!("--show density --time 0 --mirror y --window -1,2,-1,1{cells}");
        let map = Map::draw(&job, &options);
        for ([x, y], colour) in
            map.pixels().filter(|(at, _)| at.iter().all(|it| (0.01..0.99).contains(it)))
        {
            let radius = (3.0 * x - 1.0).hypot(2.0 * y - 1.0);
            assert!(
                Map::is_gas(colour) == (radius > 0.5) || (radius - 0.5).abs() < 0.015,
                "{x}, {y}"
            );
        }
        let green = |at| map.at(at)[1];
        let [above, middle, below] = [0.93, 0.52, 0.07].map(|y| green([0.9, y]));
        assert!(above > middle && middle > green([0.05, 0.52]) && above.abs_diff(below) < 3);
    }

    let svg = Svg::draw(job.home.path(), "plot out --show density:x --time 0 --through 0,0.3");
    let [x, density] = svg.curve(BLUE, false);
    let exact: Vec<_> = x.iter().map(|x| 3.15 + x / 4.0).collect();
    assert!(max_error(&density, &exact) < 0.02, "{x:?}, {density:?}");
    assert!(x[0] > 0.4 && x[0] < 0.47 && x[x.len() - 1] > 5.5, "{x:?}");

    // A shear stress changes sign in a mirror: red on one side, and blue on the other.
    let map = Map::draw(&job, "--show pressure_xy --mirror y --window -0.6,0.6,-0.6,0.6");
    let [above, below] = [0.81, 0.19].map(|y| map.at([0.19, y]));
    assert!((above[0] > above[2]) != (below[0] > below[2]), "{above:?}, {below:?}");
}

#[test]
fn loads_follow_a_curved_wall_from_its_nose() {
    let job = cylinder();
    let load = |name: &str| job.last().get(&format!("surface/body/{name}"));
    let (x, y) = (load("x"), load("y"));
    let mut faces: Vec<_> = (0..x.len()).map(|face| (y[face].atan2(-x[face]), face)).collect();
    faces.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (pressure, shears) = (load("pressure"), [load("shear_x"), load("shear_y")]);
    let along = |&(angle, face): &(f64, usize)| {
        angle.sin() * shears[0][face] + angle.cos() * shears[1][face]
    };
    for (name, expected) in [
        ("pressure", faces.iter().map(|it| pressure[it.1]).collect::<Vec<_>>()),
        ("shear", faces.iter().map(along).collect()),
    ] {
        let svg = Svg::draw(job.home.path(), &format!("plot out --show BODY:{name}"));
        let [distance, drawn] = svg.curve(BLUE, false);
        assert!(svg.says("distance from (-0.5, 0)") && svg.says(&format!("{name} on body")));
        assert!(
            max_error(&distance, &faces.iter().map(|it| it.0 / 2.0).collect::<Vec<_>>()) < 5e-3
        );
        assert!(max_error(&drawn, &expected) < 5e-3 * largest(expected), "{name}");
    }
    assert_eq!(
        standard_pictures(&job).join(" "),
        "maps cut_x cut_y surface_body conservation entropy walls"
    );

    for (options, words) in [
        ("--slice z", "--slice is for 3D"),
        ("--mirror z", "z is not an axis"),
        ("--window 7,8,0,1", "x goes from -4 to 6"),
    ] {
        command(job.home.path(), &format!("plot out {options}")).assert_fails(2, &[words]);
    }
    fs::remove_file(job.output("xdmf_mesh.h5")).unwrap();
    command(job.home.path(), "plot out").assert_fails(2, &["xdmf_mesh.h5", "no such file"]);
}

#[test]
fn a_slice_shows_its_own_plane_of_a_box_or_a_mixed_mesh() {
    let gas =
        "velocity={dims=3, points=8, max=4.5}; initial.density=1 + x + 2*y + 4*z; time.end=1e-3";
    let sides =
        ["left", "right", "bottom", "top", "back", "front"].map(|it| format!("{it}='wall'"));
    let meshes = tempfile::tempdir().unwrap();
    let mut gmsh = std::process::Command::new("gmsh");
    gmsh.arg(repository("tests/data/geo/cube.geo"))
        .current_dir(&meshes)
        .env("TMPDIR", meshes.path());
    gmsh.args("-3 -setnumber n 6 -setnumber kind 2 -o cube.msh".split(' '));
    assert!(gmsh.output().expect("scripts/test.sh installs gmsh").status.success());
    let mesh = format!("mesh='{}'", meshes.path().join("cube.msh").display());
    let stretched = "x=[0, 1], y=[0, 1], z=[0, 1], cells=[4, 5, 6], spacing=[1, '1 + y', '2 - z']";
    for domain in [stretched, &mesh] {
        let shape = format!("domain={{{domain}}}; boundary={{{}}}", sides.join(", "));
        let job = Job::text(WAVE).set(gas).set(&shape).run();
        for level in [0.3, 0.5] {
            let line =
                format!("plot out --time 0 --slice y={level} --through 0.6,0 --show density:z");
            let svg = Svg::draw(job.home.path(), &line);
            let [z, density] = svg.curve(BLUE, false);
            // A field is not extrapolated to the walls.
            let inner = z.iter().zip(density).filter(|(z, _)| (0.2..0.8).contains(*z));
            let error = largest(inner.map(|(z, density)| density - 1.6 - 2.0 * level - 4.0 * z));
            assert!(svg.says("z, at x = 0.6") && error < 0.01, "{domain}: {error}");
        }
        for slice in some(2, ["x=0", "z=0.37", "y=0.5", "z=1"]) {
            let map = Map::draw(&job, &format!("--show density --time 0 --slice {slice}"));
            assert!(
                map.pixels().all(|(at, colour)| Map::is_gas(colour)
                    || at.iter().any(|it| !(0.01..0.99).contains(it))),
                "{slice}"
            );
            assert!(map.brightest().iter().all(|&share| share > 0.6), "{slice}");
        }
        let [z, pressure] =
            Svg::draw(job.home.path(), "plot out --slice x=0.3 --show top:pressure")
                .curve(BLUE, false);
        assert!(
            z.is_sorted() && pressure[pressure.len() - 1] > pressure[0] + 1.0,
            "{z:?}, {pressure:?}"
        );
        command(job.home.path(), "plot out --show back:shear")
            .assert_fails(2, &["a --slice that cuts"]);
        command(job.home.path(), "plot out --slice z=2").assert_fails(2, &["z = 2 is outside"]);
    }
}

#[test]
fn a_history_with_a_residual_counts_iterations_and_one_with_nan_has_gaps() {
    let job = Job::text(WAVE).set("time.dt=0.01").run();
    let rows = "step,time,residual,mass_me,mass_mf\n0,0,NaN,NaN,NaN\n1,0,10,1,NaN\n2,0,2,3,NaN\n4,0,0.01,4,NaN\n";
    fs::write(job.output("history.csv"), rows).unwrap();
    assert_eq!(standard_pictures(&job).join(" "), "profiles residual");
    let svg = Svg::draw(job.home.path(), "plot out --show residual");
    let ([iteration, _], [_, residual]) = (svg.curve(BLUE, false), svg.curve(BLUE, true));
    assert!(svg.says("iteration") && max_error(&iteration, &[1.0, 2.0, 4.0]) < 0.01);
    assert!(largest(residual.iter().zip([10.0, 2.0, 0.01]).map(|(a, b)| a / b - 1.0)) < 0.02);
    assert!(Svg::draw(job.home.path(), "plot out --show density").says("iteration 4"));
    let second = Svg::draw(job.home.path(), "plot out --show density --time 2");
    assert!(second.texts().any(|(_, text)| text.ends_with(", iteration 2")));
    let [_, change] = Svg::draw(job.home.path(), "plot out --show mass").curve(BLUE, false);
    assert!(max_error(&change, &[0.0, 2.0, 3.0]) < 0.01);
}

#[test]
fn a_folder_that_is_being_written_can_be_drawn() {
    let job = Job::text(WAVE).run();
    let whole = job.history();
    let history = fs::read_to_string(job.output("history.csv")).unwrap();
    fs::write(job.output("history.csv"), history + "99,0.5,1e").unwrap();
    fs::write(job.output("snapshot_0003.h5"), "half a file").unwrap();
    let outcome = command(job.home.path(), "plot out --format svg");
    assert!(
        outcome.status == Some(0) && outcome.stderr.contains("snapshot_0003.h5"),
        "{outcome:?}"
    );
    let [time, _] = Svg::draw(job.home.path(), "plot out --show entropy").curve(BLUE, false);
    assert!(max_error(&time, whole.get("time")) < 1e-4);
}

#[test]
fn a_snapshot_of_another_mesh_is_left_out() {
    let job = |cells| Job::text(WAVE).set(&format!("domain.y=[0, 1]; domain.cells={cells}")).run();
    let (job, stranger) = (job("[4, 4]"), job("[3, 2]"));
    fs::copy(stranger.output("snapshot_0000.h5"), job.output("snapshot_0000.h5")).unwrap();
    let outcome = command(job.home.path(), "plot out --show density:x --time 0 --format svg");
    assert!(outcome.status == Some(0) && outcome.stderr.contains("another mesh"), "{outcome:?}");
}

#[test]
fn what_cannot_be_drawn_is_refused_with_a_cure() {
    let job = Job::text(WAVE).run();
    for (line, words) in [
        ("plot nowhere", "no such folder"),
        ("plot .", "holds no snapshot"),
        ("plot input.toml", "give a run's output folder"),
        ("plot out --show densty", "did you mean `density`?"),
        ("plot out --show distribution", "output.distribution=true"),
        ("plot out --output all.png", "--show"),
        ("plot out out --label one", "once for each folder"),
        ("chart out/history.csv -x time -y mass", "no column `mass`; it has step, time"),
        ("chart out/history.csv -x time -y entropy -o a.pdf", ".png or .svg"),
    ] {
        command(job.home.path(), line).assert_fails(2, &[words]);
    }
}

#[test]
fn a_chart_draws_each_group_on_log_axes() {
    let home = tempfile::tempdir().unwrap();
    let rows = "\u{feff}# errors\r\nScheme; cells; error\r\na;8;0.5\r\nb;8;0.2\r\na;16;0.125\r\n  \r\nb;16;\r\nb;32;0.004\r\n";
    fs::write(home.path().join("errors.csv"), rows).unwrap();
    let svg =
        Svg::draw(home.path(), "chart errors.csv -x cells -y error --group scheme --log-x --log-y");
    for (colour, expected) in [(BLUE, [8.0, 16.0, 0.5, 0.125]), (ORANGE, [8.0, 32.0, 0.2, 0.004])] {
        let drawn = svg.curve(colour, true).concat();
        let ratios: Vec<_> =
            drawn.iter().zip(expected).map(|(drawn, given)| drawn / given).collect();
        assert!(max_error(&ratios, &[1.0; 4]) < 0.02, "{drawn:?}");
    }
    assert!(svg.says("a") && svg.says("b"));
}

#[test]
fn a_chart_says_what_it_cannot_draw() {
    let home = tempfile::tempdir().unwrap();
    let chart = |rows: &str, options: &str| {
        fs::write(home.path().join("t.csv"), rows).unwrap();
        command(home.path(), &format!("chart t.csv -x x -y y -o t.svg{options}"))
    };
    chart("x,y\n", "").assert_fails(2, &["nothing to draw", "no row with both numbers"]);
    chart("x,y\n1,\n2,nan\n", "").assert_fails(2, &["nothing to draw"]);
    chart("x,y\n1,0\n2,-1\n", " --log-y").assert_fails(2, &["nothing to draw", "not positive"]);
    chart("x,y\n1,2\n#DIV/0!,3\n", "").assert_fails(2, &["t.csv:3:", "#DIV/0!"]);
    assert!(!home.path().join("t.svg").exists());
    let outcome = chart("sep=;\nx;y\n1;0\n2;0,5\n3;4\n", " --log-y");
    assert!(outcome.status == Some(0) && outcome.stderr.contains("1 of 3 points"), "{outcome:?}");
}

/// Nanometres and picoseconds, in a gas that rotates, on a graded vx.
const SLIT: &str = r#"
units = "si"
domain = { x = [0, 1e-7], cells = 6 }
species = { name = "N2" }
collision = { model = "bgk" }
initial = { pressure = 1e5, temperature = 300 }
time = { end = 2e-12 }
output = { distribution = true }

[boundary]
left = { type = "wall", temperature = 300 }
right = { type = "wall", temperature = 350 }
"#;

#[test]
fn an_si_run_is_drawn_with_its_units() {
    let job = Job::text(SLIT).run();
    let svg = Svg::draw(job.home.path(), "plot out --show temperature,right_force_x,mass");
    for text in [
        "x (m)",
        "temperature (K)",
        "t = 2e-12 s, rotation",
        "time (s)",
        "x right force (N/m²)",
        "change of mass (kg/m²)",
    ] {
        assert!(svg.says(text), "{text}");
    }
    // Round-off is relative to the gas: nothing drives it along the walls.
    assert!(standard_pictures(&job).contains(&"phase_space".into()));
    let profiles = Svg(fs::read_to_string(job.output("plots/profiles.svg")).unwrap());
    assert!(profiles.says("x velocity (m/s)") && !profiles.says("y velocity (m/s)"));
}

#[test]
fn a_sum_over_a_graded_axis_takes_its_weights() {
    let ticks = |graded: &str| {
        let grid = format!("velocity.points=32; velocity.graded=[false, {graded}]");
        let job = Job::text(WAVE).set(&grid).set("output.distribution=true").run();
        let svg = Svg::draw(job.home.path(), "plot out --show distribution");
        svg.texts().map(|(_, text)| text.to_string()).collect::<Vec<_>>()
    };
    assert_eq!(ticks("true"), ticks("false"));
}
