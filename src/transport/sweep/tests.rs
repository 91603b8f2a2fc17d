//! The transport sweep, put back into the first-order upwind equations.

use super::TransportSweep;
use crate::mesh::{Face, dot};
use crate::tests::{Noise, Setup, assert_below, upwind_rate};

/// The L1 norm of `source - (frequency + v.grad) d` over that of a random source, after each of `N` sweeps.
/// Each corrects d by what the last has left.
fn residuals<const N: usize>(setup: &Setup, mean_frequency: f64) -> [f64; N] {
    let (grid, mut noise) = (&setup.problem().grid, Noise(6));
    let mut downwind = TransportSweep::new(setup.domain(), grid, 1.0);
    let [source, frequencies] = [1.0, mean_frequency].map(|mean| {
        let mut values = setup.sample(|_, _| mean);
        noise.roughen(0.9, &mut values);
        values
    });
    let (mut solution, mut left) = (vec![0.0; source.len()], source.clone());
    [(); N].map(|()| {
        let (size, mut change) = (grid.size(), vec![0.0; grid.size()]);
        let mut cells = vec![0.0; left.len()];
        for ((cell, left), own) in
            cells.chunks_mut(size).zip(left.chunks(size)).zip(frequencies.chunks(size))
        {
            downwind.lanes.load(left, 0.0, Some((1.0, own)), cell);
        }
        downwind.solve(&mut cells);
        for (cell, solution) in cells.chunks_mut(size).zip(solution.chunks_mut(size)) {
            downwind.lanes.unload(cell, &mut change);
            solution.iter_mut().zip(&change).for_each(|(d, change)| *d += change);
        }
        let inside = |cell: usize, _: &Face| solution[cell * grid.size()..][..grid.size()].to_vec();
        let rate = upwind_rate(setup.problem(), inside, |_, face, values| {
            let nodes = values.iter_mut().zip(grid.velocities());
            nodes.filter(|(_, v)| dot(*v, face.normal) < 0.0).for_each(|(value, _)| *value = 0.0);
        });
        left =
            (0..rate.len()).map(|k| source[k] - frequencies[k] * solution[k] + rate[k]).collect();
        left.iter().map(|left| left.abs()).sum::<f64>() / source.iter().sum::<f64>()
    })
}

/// It works in single precision.
#[test]
fn one_sweep_solves_them_in_a_box() {
    let boxes = [
        "domain.cells=9; velocity.dims=1; boundary={left='wall', right='wall'}",
        "domain={x=[0, 1], y=[0, 2], cells=[6, 5], spacing=['1 + x', '3 - y']}; \
         boundary={left='wall', right='wall', bottom='wall', top='wall'}",
        "domain={x=[0, 1], y=[0, 1], z=[0, 1], cells=3}; velocity={dims=3, points=8, max=5}; \
         boundary={left='wall', right='wall', bottom='wall', top='wall', back='wall', front='wall'}",
    ];
    for (index, settings) in boxes.into_iter().enumerate() {
        for frequency in [0.0, 30.0] {
            let [left] = residuals(&Setup::new(&[settings]), frequency);
            assert_below(&format!("{}D, frequency {frequency}", index + 1), left, 1e-6);
        }
    }
}

/// A bundle of velocities has one order of the cells, which is wrong for some of them at the faces that
/// they graze. So one sweep is not exact, and the iteration makes up for that.
#[test]
fn sweeps_converge_to_their_solution_on_simplices() {
    for (dims, n, points) in [(2, 5, 24), (3, 2, 12)] {
        let grid = format!("velocity.points={points}");
        let setup = Setup::on_simplices(dims, n, &["boundary.side=wall", &grid]);
        let [first, .., last] = residuals::<5>(&setup, 1.0);
        assert_below(&format!("{dims}D, one sweep"), first, 0.03);
        assert_below(&format!("{dims}D, five sweeps"), last, 1e-7);
    }
}

/// No order follows the flow around a periodic axis, and the passes end once they change little.
#[test]
fn sweeps_converge_to_their_solution_around_a_periodic_axis() {
    let [first, .., last] = residuals::<5>(&Setup::new(&["domain.cells=8"]), 1.0);
    assert_below("one sweep", first, 0.1);
    assert_below("five sweeps", last, 1e-5);
}
