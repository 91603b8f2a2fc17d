//! How far the rows of the moment matrix will reach, which decides its memory.

use crate::equation::Problem;
use crate::velocity::{Conserved, Maxwellian};

/// A row reads gradients where a cell is wider than a free path. It is taken to from this width,
/// which leaves the gas room to grow denser.
const WIDE: f64 = 0.6;

/// The blocks of a row, and the fill of the factors over that of rows that read only their
/// neighbours. The numbers are upper bounds of what was measured.
pub fn size(problem: &Problem) -> (usize, f64) {
    let (mesh, grid, dims) = (&problem.mesh, &problem.grid, problem.mesh.dims());
    let (mut maxwellian, mut f) = (Maxwellian::new(grid), vec![0.0; grid.size()]);
    let cells = || mesh.examples();
    let densest = problem.inflows().max_by(|a, b| a.density.total_cmp(&b.density));
    let has_gradients = cells().any(|cell| {
        let centre = mesh.centre(cell);
        problem.sample(centre, &mut maxwellian, &mut f);
        let width = mesh.faces(cell).map(|face| mesh.volume(cell) / face.area).fold(0.0, f64::max);
        let mut gases = densest.into_iter().chain([Conserved::of(grid, &f).gas(grid.dims())]);
        gases.any(|gas| problem.stress_rate(gas, centre) * width > WIDE * gas.temperature.sqrt())
    });
    let has_triangles = dims == 2 && cells().any(|cell| mesh.side_count(cell) == 3);
    let (blocks, fill) = match mesh.as_box() {
        _ if !has_gradients => (2 + 2 * dims, 1.0),
        Some(_) => (1 + 4 * dims, [1.0, 2.6, 2.6][dims - 1]),
        None if has_triangles => (18, 3.7),
        None => ([13, 25][dims - 2], 2.6),
    };
    // Hanging nodes add to a cell's neighbours, and to theirs.
    let faces: usize = cells().map(|cell| mesh.faces(cell).count()).sum();
    let sides: usize = cells().map(|cell| mesh.side_count(cell)).sum();
    let reach = 1 + u32::from(has_gradients);
    ((blocks * faces.pow(reach)).div_ceil(sides.pow(reach)), fill)
}
