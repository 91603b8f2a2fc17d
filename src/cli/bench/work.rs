//! The rows of the benchmark.

use std::hint::black_box;

use super::hardware::arithmetic;
use crate::case::Case;
use crate::discrete::survey;
use crate::keys::Source;
use crate::parallel::{Stopwatch, World};
use crate::physics::collision::Collision;
use crate::physics::collision::spectral::{Boltzmann, Kernel, Landau};
use crate::simd::{Buffer, Real};
use crate::solve::Bdf2;
use crate::velocity::{Maxwellian, Primitive, VelocityGrid};

pub struct Benchmark {
    pub name: String,
    pub what: String,
    pub prepare: Box<dyn Fn() -> Work>,
}

/// A call, and how many units it holds. The operations and the bytes moved are those of one unit.
pub struct Work {
    pub run: Box<dyn FnMut()>,
    pub units: f64,
    pub flops: Option<f64>,
    pub bytes: Option<f64>,
}

impl Work {
    fn new(run: impl FnMut() + 'static) -> Self {
        Self { run: Box::new(run), units: 1.0, flops: None, bytes: None }
    }
}

/// A 2D3V problem whose f takes 128 MiB, more than a core has cache for.
const LARGE_CELLS: usize = 64;
const LARGE_POINTS: usize = 16;

pub fn benchmarks() -> Vec<Benchmark> {
    let mut rows = Vec::new();
    let mut add = |name: String, what: String, prepare: Box<dyn Fn() -> Work>| {
        rows.push(Benchmark { name, what, prepare })
    };
    let shape = |dims, points: usize| vec![points.to_string(); dims].join("x");
    for (prefix, formula, is_whole) in [("q", "Q(f)", true), ("dq", "Q(M+h) - Q(M)", false)] {
        // 36 points are not a tuned size, and show the cost of the general transform.
        for (dims, points) in [(2, 32), (2, 36), (2, 64), (3, 16), (3, 24), (3, 32)] {
            let kernel = if dims == 2 { Kernel::Maxwell } else { Kernel::HardSphere };
            let (name, angles) =
                (format!("{prefix}-{}", shape(dims, points)), kernel.default_angles(dims));
            add(
                name.clone(),
                format!("Boltzmann {formula}, {angles} angles"),
                Box::new(move || boltzmann::<f32>(&cube(dims, points), kernel, is_whole)),
            );
            if !is_whole {
                add(
                    name + "-double",
                    format!("the same in double precision, {angles} angles"),
                    Box::new(move || boltzmann::<f64>(&cube(dims, points), kernel, false)),
                );
            }
        }
    }
    for dims in [2, 3] {
        let (name, what) = (format!("landau-{}", shape(dims, 32)), "Landau Q(M+h) - Q(M)".into());
        add(name, what, Box::new(move || landau(&cube(dims, 32))));
    }

    for (short, method) in [("mm", "micro-macro"), ("pen", "penalized")] {
        for model in ["boltzmann", "landau"] {
            let what = format!("a cell and step: {method}, 1D, 32x32");
            add(
                format!("step-{short}-{model}"),
                what,
                Box::new(move || step(&[400], 2, 32, model, method)),
            );
        }
    }
    let what = "a cell and step: penalized, 1D, 24x24x24".into();
    add(
        "step-pen-hard-sphere".into(),
        what,
        Box::new(|| step(&[16], 3, 24, "boltzmann", "penalized")),
    );
    for model in ["bgk", "shakhov"] {
        let what = format!(
            "a cell and step: penalized, {} cells, {}",
            shape(2, LARGE_CELLS),
            shape(3, LARGE_POINTS)
        );
        let prepare = move || {
            let bytes = Some(16.0 * LARGE_POINTS.pow(3) as f64);
            Work { bytes, ..step(&[LARGE_CELLS; 2], 3, LARGE_POINTS, model, "penalized") }
        };
        add(format!("step-2d-{model}"), what, Box::new(prepare));
    }
    add("copy".into(), "a cell: copying the f of those steps".into(), Box::new(copy));
    add("peak".into(), "multiply-adds in registers".into(), Box::new(peak));
    rows
}

fn cube(dims: usize, points: usize) -> VelocityGrid {
    VelocityGrid::new(&vec![points; dims], &vec![7.0; dims])
}

/// The operations of real transforms by the usual convention, `2.5 n log2 n` each.
fn transform_flops(grid: &VelocityGrid, transforms: usize) -> Option<f64> {
    Some(2.5 * (transforms * grid.size()) as f64 * (grid.size() as f64).log2())
}

/// An equilibrium, and the values of a second gas.
fn state(grid: &VelocityGrid) -> (Maxwellian, Buffer) {
    let (mut equilibrium, mut values) = (Maxwellian::new(grid), Buffer::zeros(grid.size()));
    equilibrium
        .sample(grid, Primitive { density: 0.1, velocity: [1.0, 0.5, 0.0], temperature: 0.8 });
    equilibrium.fill(grid, &mut values);
    equilibrium.sample(grid, Primitive { density: 1.0, velocity: [0.0; 3], temperature: 1.0 });
    (equilibrium, values)
}

fn evaluation(grid: &VelocityGrid, mut operator: impl Collision + 'static) -> Work {
    let ((equilibrium, deviation), mut out) = (state(grid), Buffer::zeros(grid.size()));
    Work::new(move || _ = black_box(operator.evaluate(&equilibrium, &deviation, &mut out)))
}

fn boltzmann<T: Real>(grid: &VelocityGrid, kernel: Kernel, is_whole: bool) -> Work {
    let angles = kernel.default_angles(grid.dims());
    let mut operator = Boltzmann::<T>::new(grid, kernel, angles);
    let transforms = 2 + if grid.dims() == 2 { angles } else { 2 * angles };
    if !is_whole {
        return Work { flops: transform_flops(grid, 2 * transforms), ..evaluation(grid, operator) };
    }
    let (f, mut out) = (state(grid).1, Buffer::zeros(grid.size()));
    let run = move || _ = black_box(operator.apply(&f, &mut out));
    Work { flops: transform_flops(grid, transforms), ..Work::new(run) }
}

fn landau(grid: &VelocityGrid) -> Work {
    evaluation(grid, Landau::<f32>::new(grid, -3.0))
}

/// First-order minmod steps of a smooth periodic flow.
fn step(cells: &[usize], dims: usize, points: usize, model: &str, method: &str) -> Work {
    let (extent, counts, wave) = match cells {
        [x] => ("", x.to_string(), "2*pi*x"),
        _ => ("y = [0, 1]", format!("{cells:?}"), "2*pi*(x + y)"),
    };
    let kernel = if model == "boltzmann" && dims == 3 { "kernel = 'hard-sphere'" } else { "" };
    let text = format!(
        "[domain]\n x = [0, 1]\n {extent}\n cells = {counts}\n[velocity]\n dims = {dims}\n points \
         = {points}\n max = 6\n[collision]\n model = '{model}'\n {kernel}\n knudsen = \
         0.1\n[[initial]]\n density = '1 + sin({wave})/3'\n velocity = [0.2, 0.1]\n temperature = \
         '0.9 + cos({wave})/10'\n[scheme]\n method = '{method}'\n time_order = 1\n[time]\n end = \
         1\n"
    );
    let solver = Case::parse(World::ALONE, &Source { name: "bench".into(), text }, &[])
        .expect("the case is ours")
        .solver;
    let mut scheme = solver.start(World::ALONE, survey(World::ALONE, &solver.problem, None));
    let weights = Bdf2::first_order(0.3 / solver.crossing_rate);
    let run = move || scheme.step(weights, &mut Stopwatch::start());
    Work { units: solver.problem.mesh.cell_count() as f64, ..Work::new(run) }
}

fn copy() -> Work {
    let (cells, size) = (LARGE_CELLS.pow(2), LARGE_POINTS.pow(3));
    let (source, mut target) = (vec![1.0f64; cells * size], vec![2.0; cells * size]);
    let run = move || black_box(&mut target).copy_from_slice(&source);
    Work { units: cells as f64, bytes: Some(16.0 * size as f64), ..Work::new(run) }
}

fn peak() -> Work {
    Work { flops: Some(arithmetic()), ..Work::new(|| _ = black_box(arithmetic())) }
}
