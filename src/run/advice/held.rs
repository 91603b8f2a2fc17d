//! The gases that a case holds at its start and at its sides, reduced to those that strain a
//! velocity grid most.

use crate::equation::{Population, Problem};
use crate::mesh::Point;
use crate::parallel::{flatten, unflatten};
use crate::physics::collision::{Probe, relative_velocity};
use crate::velocity::{Conserved, Primitive, VelocityGrid};

/// Below this share of the densest place, there is too little gas for its collisions to matter.
const THIN: f64 = 1e-3;
/// Below this share of the gas around it, a beam carries no stress to speak of.
const FAINT: f64 = 1e-5;
/// The places that are looked at, and the values taken of a distribution's formula, at most.
const MOST_PLACES: usize = 1 << 16;
const MOST_VALUES: usize = 1 << 20;

/// The hottest, coldest and fastest gas, and the beams with the most speed and the most stress.
pub fn probes(problem: &Problem) -> Vec<Probe> {
    let dims = problem.grid.dims();
    let (mut gases, mut beams) = (Vec::new(), Vec::new());
    let places = places(problem);
    let densest =
        places.iter().flat_map(|place| &place.0).map(|gas| gas.density).fold(0.0, f64::max);
    for (parts, side) in places {
        let whole = mix(&parts, dims).filter(|gas| gas.density > THIN * densest);
        gases.extend(whole.into_iter().chain(side.filter(|gas| gas.density > THIN * densest)));
        let parts: Vec<_> = parts.into_iter().chain(side).collect();
        for (index, &a) in parts.iter().enumerate() {
            let pairs = parts[..index].iter().map(|&b| [a, b]);
            beams.extend(pairs.filter(|&pair @ [a, b]| {
                let (thin, dense) = (a.density.min(b.density), a.density.max(b.density));
                dense > THIN * densest
                    && thin > FAINT * dense
                    && speed(pair).powi(2) > a.temperature + b.temperature
            }));
        }
    }
    let filled = |gas: &Primitive| {
        let share = |axis| Probe::Gas(*gas).extent(axis, 5.0) / problem.grid.max()[axis];
        (0..dims).map(share).fold(0.0, f64::max)
    };
    let gases = [
        greatest(&gases, |gas| gas.temperature),
        greatest(&gases, |gas| -gas.temperature),
        greatest(&gases, filled),
    ];
    let beams = [
        greatest(&beams, |&pair @ [a, b]| a.density * b.density * speed(pair).powi(2)),
        greatest(&beams, |&pair| speed(pair)),
    ];
    let gases =
        gases.into_iter().flatten().map(|gas| Probe::Gas(Primitive { density: 1.0, ..gas }));
    let mut probes = Vec::new();
    for probe in gases.chain(beams.into_iter().flatten().map(Probe::Beams)) {
        if !probes.contains(&probe) {
            probes.push(probe);
        }
    }
    probes
}

pub fn speed(beams: [Primitive; 2]) -> f64 {
    relative_velocity(beams).iter().map(|u| u * u).sum::<f64>().sqrt()
}

fn greatest<T: Copy>(items: &[T], key: impl Fn(&T) -> f64) -> Option<T> {
    items
        .iter()
        .map(|item| (key(item), *item))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|best| best.1)
}

/// At evenly spread cells, the parts of the initial state, and the gas of a side that is next to it.
fn places(problem: &Problem) -> Vec<(Vec<Primitive>, Option<Primitive>)> {
    let (mesh, grid) = (&problem.mesh, &problem.grid);
    // Finding the lumps of a formula takes few nodes.
    let most_points = if grid.dims() == 2 { 128 } else { 48 };
    let points: Vec<_> = grid.points().iter().map(|&count| count.min(most_points)).collect();
    let grid = VelocityGrid::new(&points, grid.max());
    let has_formula =
        problem.initial.iter().any(|part| matches!(part, Population::Distribution(_)));
    let most = if has_formula { MOST_VALUES / grid.size() } else { MOST_PLACES };
    // The indices of `count` things, if there are too many, from the first to the last.
    let spread = |count: usize, most: usize| {
        let taken = count.min(most.max(2));
        (taken, move |index: usize| index * (count - 1) / (taken - 1).max(1))
    };
    let most = (most as f64).powf(1.0 / mesh.array_axes() as f64) as usize;
    let axes = mesh.shape().map(|cells| spread(cells, most));
    let (shape, at) = (axes.map(|(taken, _)| taken), |cell: usize| {
        parts(problem, &grid, mesh.sampled_centre(cell))
    });
    let cells = (0..shape.iter().product()).map(|sample| {
        let site = unflatten(shape, sample);
        flatten(mesh.shape(), [0, 1, 2].map(|axis| axes[axis].1(site[axis])))
    });
    let mut places: Vec<_> = cells.map(|cell| (at(cell), None)).collect();
    for (boundary, side) in problem.sides() {
        let (taken, place) = spread(mesh.boundary_len(boundary), most);
        for (cell, index) in (0..taken).map(|sample| mesh.boundary_cell(boundary, place(sample))) {
            let Some(mut gas) = side.gas(&mesh.face(cell, index), 0.0) else { continue };
            let parts = at(cell);
            if side.is_wall() {
                gas.density = parts.iter().map(|part| part.density).sum();
            }
            places.push((parts, Some(gas)));
        }
    }
    places
}

fn parts(problem: &Problem, grid: &VelocityGrid, point: Point) -> Vec<Primitive> {
    let gases = problem.initial.iter().flat_map(|population| match population {
        Population::Distribution(f) => {
            lumps(grid, &grid.velocities().map(|v| f.in_phase_space(point, v)).collect::<Vec<_>>())
        }
        _ => population.gas(point).map(|(gas, _)| gas).into_iter().collect(),
    });
    gases.filter(|gas| gas.density > 0.0 && gas.temperature > 0.0).collect()
}

/// A distribution, cut in two at the deepest valley of its profiles along the axes, if it has one.
fn lumps(grid: &VelocityGrid, f: &[f64]) -> Vec<Primitive> {
    let index = |node: usize, axis: usize| node / grid.stride(axis) % grid.points()[axis];
    let mut valleys = Vec::new();
    for (axis, &count) in grid.points().iter().enumerate() {
        let mut profile = vec![0.0; count];
        f.iter().enumerate().for_each(|(node, value)| profile[index(node, axis)] += value);
        let peak = |part: &[f64]| part.iter().copied().fold(0.0, f64::max);
        valleys.extend((1..count - 1).map(|cut| {
            (peak(&profile[..cut]).min(peak(&profile[cut + 1..])) - 2.0 * profile[cut], axis, cut)
        }));
    }
    let valley = greatest(&valleys, |valley| valley.0).filter(|valley| valley.0 > 0.0);
    let (_, axis, cut) = valley.unwrap_or_default();
    let lump = |is_below: bool| {
        let kept =
            |(node, &f): (usize, &f64)| if (index(node, axis) < cut) == is_below { f } else { 0.0 };
        Conserved::of(grid, &f.iter().enumerate().map(kept).collect::<Vec<_>>())
            .gas(grid.freedoms())
    };
    vec![lump(true), lump(false)]
}

/// The equilibrium that the parts relax to.
fn mix(parts: &[Primitive], dims: usize) -> Option<Primitive> {
    parts.iter().copied().reduce(|a, b| {
        let density = a.density + b.density;
        let share = b.density / density;
        let mean = |a: f64, b: f64| a + share * (b - a);
        Primitive {
            density,
            velocity: std::array::from_fn(|axis| mean(a.velocity[axis], b.velocity[axis])),
            temperature: mean(a.temperature, b.temperature)
                + share * (1.0 - share) * speed([a, b]).powi(2) / dims as f64,
        }
    })
}
