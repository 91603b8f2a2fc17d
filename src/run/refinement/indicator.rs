//! How much each cell adds to the errors of the loads, up to a common factor.
//!
//! A flux is off by about what the gradients leave unexplained of the difference across its face. A load feels that through
//! the difference of its adjoint there, for which that of the flow itself stands in, fading away from the walls.

use std::array::from_fn;

use super::neighbours::{Link, Neighbours};
use crate::equation::Problem;
use crate::linalg::inverse3;
use crate::mesh::{Point, dot};

/// The logarithms of pressure and temperature, the velocity over a thermal speed, and the share of the first species.
const FIELDS: usize = 6;
type Fields = [f64; FIELDS];

/// Each field is measured against its own range, but against no less than this share of the widest.
const FAINT: f64 = 0.03;

/// Below this share of the greatest pressure, a gas has no say in any load.
const VACUUM: f64 = 1e-6;

/// A cell counts a quarter as much as one on a wall where the wall is this many times as large as it is far.
const FADE: f64 = 4.0;

/// Keeps a direction in which a cell has no neighbour from getting a slope.
const STIFFNESS: f64 = 1e-6;

/// Collective.
fn fields(Neighbours { world, macroscopic, .. }: &Neighbours, problem: &Problem) -> Vec<Fields> {
    let gases = || macroscopic.gases(problem).map(|(.., gas)| gas);
    let floor =
        VACUUM * world.max(gases().map(|gas| gas.density * gas.temperature).fold(0.0, f64::max));
    let unit = problem.grid.energy_unit();
    let fields = gases().zip(&macroscopic.each()[0].cells).map(|(gas, first)| {
        let pressure = (gas.density * gas.temperature).max(0.0);
        let [x, y, z] = gas.velocity.map(|part| part / unit.sqrt());
        let own = [
            libm::log(gas.temperature / unit),
            x,
            y,
            z,
            first.moments.value.density() / gas.density,
        ];
        let [heat, x, y, z, share] =
            own.map(|it| if it.is_finite() { it * pressure / (pressure + floor) } else { 0.0 });
        [libm::log(pressure + floor), heat, x, y, z, share]
    });
    let mut fields = Vec::from_iter(fields);
    let end = |sign: f64| {
        world.max_each::<FIELDS>(from_fn(|k| {
            fields.iter().map(|it| sign * it[k]).fold(f64::MIN, f64::max)
        }))
    };
    let (upper, lower) = (end(1.0), end(-1.0));
    let mut ranges: Fields = from_fn(|k| (upper[k] + lower[k]).min(1.0));
    let speed = ranges[2..5].iter().copied().fold(0.0, f64::max);
    ranges[2..5].fill(speed);
    let least = FAINT * ranges.into_iter().fold(f64::MIN_POSITIVE.sqrt(), f64::max);
    fields.iter_mut().for_each(|own| *own = from_fn(|k| own[k] / ranges[k].max(least)));
    fields
}

/// By least squares.
fn gradients(links: &[Link], own: &Fields, across: &[Fields]) -> [Point; FIELDS] {
    let scaled = |link: &Link| link.way.map(|part| part / dot(link.way, link.way));
    let squares = from_fn(|i| {
        from_fn(|j| {
            STIFFNESS * f64::from(i == j)
                + links.iter().map(|it| it.way[i] * scaled(it)[j]).sum::<f64>()
        })
    });
    from_fn(|k| {
        let sums = from_fn(|axis| {
            links
                .iter()
                .zip(across)
                .map(|(link, other)| scaled(link)[axis] * (other[k] - own[k]))
                .sum()
        });
        inverse3(&squares).0.map(|row| dot(row, sums))
    })
}

/// From one at a wall, falling with the distance from it over its size.
fn influence(problem: &Problem) -> impl Fn(Point) -> f64 {
    let walls = problem.sides().filter(|(_, side)| side.is_wall()).map(|(boundary, _)| {
        let (mesh, mut ends) = (&problem.mesh, [[f64::MAX, f64::MIN]; 3]);
        let cells =
            (0..mesh.boundary_len(boundary)).map(|place| mesh.boundary_cell(boundary, place));
        for corner in cells.flat_map(|(cell, index)| mesh.outline(cell, index)) {
            ends =
                from_fn(|axis| [ends[axis][0].min(corner[axis]), ends[axis][1].max(corner[axis])]);
        }
        ends
    });
    let walls = Vec::from_iter(walls.filter(|_| problem.mesh.dims() > 1));
    move |point| {
        let of_wall = |ends: &[[f64; 2]; 3]| {
            let gap = from_fn(|axis| {
                (ends[axis][0] - point[axis]).max(point[axis] - ends[axis][1]).max(0.0)
            });
            let size = ends.map(|[lower, upper]| upper - lower);
            (1.0 + FADE * (dot(gap, gap) / dot(size, size)).sqrt()).powi(-2)
        };
        walls.iter().map(of_wall).reduce(f64::max).unwrap_or(1.0)
    }
}

/// For each of this rank's cells. Collective.
pub fn indicators(around: &Neighbours, problem: &Problem) -> Vec<f64> {
    let (fields, length, influence) =
        (fields(around, problem), problem.mesh.longest(), influence(problem));
    let beyond = around.across(&fields);
    let slopes =
        around.cells.iter().zip(&fields).map(|(links, own)| {
            gradients(&around.links[links.clone()], own, &beyond[links.clone()])
        });
    let slopes = Vec::from_iter(slopes);
    let far_slopes = around.across(&slopes);
    let cells = around.macroscopic.gases(problem).zip(&around.cells).enumerate();
    let indicators = cells.map(|(index, ((point, _, gas), links))| {
        let (thermal, rate) = (gas.temperature.max(0.0).sqrt(), problem.stress_rate(gas, point));
        let of_link = |place: usize| {
            let (Link { area, way, normal, .. }, other) = (&around.links[place], &beyond[place]);
            let distance = dot(*way, *way).sqrt();
            let products = (0..FIELDS).map(|k| {
                let jump = other[k] - fields[index][k];
                let missed = [slopes[index][k], far_slopes[place][k]]
                    .map(|slope| (jump - dot(slope, *way)).abs());
                (missed[0] + missed[1]) * (jump.abs() + distance / length)
            });
            // Convection and diffusion, but no faster than molecules fly.
            let speed = (dot(gas.velocity, *normal).abs() + thermal * thermal / (rate * distance))
                .min(thermal);
            area * speed * products.sum::<f64>()
        };
        let own = gas.density
            * gas.temperature
            * influence(point)
            * links.clone().map(of_link).sum::<f64>();
        if own.is_finite() { own.max(0.0) } else { 0.0 }
    });
    indicators.collect()
}
