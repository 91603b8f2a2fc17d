//! `plot` and `chart`. Values are read back off the pictures, against their own tick labels.

mod common;

use std::fs;
use std::path::Path;

use common::{Job, Outcome, max_error};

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

/// Where a map in a PNG is brightest, as fractions of its width and height from the bottom left.
fn brightest(job: &Job, name: &str) -> [f64; 2] {
    command(job.home.path(), &format!("plot out --show {name} --time 0 --output map.png"));
    let image = image::open(job.home.path().join("map.png")).unwrap().into_rgb8();
    let is_coloured = |x, y| {
        image[(x, y)][0].abs_diff(image[(x, y)][2]) > 9
            || image[(x, y)][1].abs_diff(image[(x, y)][2]) > 9
    };
    let (x, y) = (image.width() / 2, image.height() / 2);
    let columns = (0..x).rfind(|&x| !is_coloured(x, y)).unwrap() + 2
        ..(x..).find(|&x| !is_coloured(x, y)).unwrap() - 1;
    let rows = (0..y).rfind(|&y| !is_coloured(x, y)).unwrap() + 2
        ..(y..).find(|&y| !is_coloured(x, y)).unwrap() - 1;
    let pixels = columns.clone().flat_map(|x| rows.clone().map(move |y| (x, y)));
    let (x, y) = pixels.max_by_key(|&pixel| image[pixel][1]).unwrap();
    [
        f64::from(x - columns.start) / columns.len() as f64,
        f64::from(rows.end - y) / rows.len() as f64,
    ]
}

#[test]
fn overlaid_profiles_show_each_runs_values_at_the_common_time() {
    let long = Job::text(WAVE).run();
    let short =
        Job::text(WAVE).set("time.end=0.02; domain.cells=30; initial.density=1 + x/4").run();
    fs::rename(short.output(""), long.home.path().join("<short>")).unwrap();
    let svg = Svg::draw(long.home.path(), "plot out <short> --show density --style line");
    assert!(svg.says("&lt;b&gt;A &amp; B&lt;/b&gt;, t = 0.02") && svg.says("&lt;short&gt;"));
    let other = common::Snapshot(long.home.path().join("<short>/snapshot_0001.h5"));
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
    let plasma =
        "velocity.dims=1; collision.model=none; field.solver=ampere; output.distribution=true";
    let one_cell = "domain.cells=1; output.distribution=true";
    for (settings, expected) in [
        (walls, "profiles conservation entropy walls"),
        (plasma, "profiles conservation entropy field_energy phase_space"),
        (one_cell, "relaxation conservation entropy phase_space"),
        (&format!("{one_cell}; velocity.dims=1"), "relaxation conservation entropy phase_space"),
        (in_2d, "maps cut_x cut_y conservation entropy phase_space"),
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
