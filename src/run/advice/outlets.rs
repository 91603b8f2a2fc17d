//! Subsonic flow at an `outflow` side, which leaves the pressure there undetermined.

use super::state::State;
use crate::boundary::Beyond;
use crate::parallel::ExactSums;
use crate::scheme::Problem;
use crate::space::SIDE_NAMES;

/// Slower than this many sound speeds, the gas at a side is at rest.
const AT_REST: f64 = 1e-9;

fn outflows(problem: &Problem) -> impl Iterator<Item = (usize, usize)> {
    problem
        .sides()
        .filter(|(.., side)| side.beyond() == Beyond::Constant)
        .map(|(axis, end, _)| (axis, end))
}

fn warning((axis, end): (usize, usize), finding: &str) -> String {
    let name = SIDE_NAMES[axis][end];
    format!(
        "{finding} boundary.{name}, but \"outflow\" sets no pressure there, so the flow may stall or drift. \
         A subsonic outlet needs {name} = {{ type = \"pressure\", pressure = ..., temperature = ... }}"
    )
}

/// The Mach numbers of all that the sides let in.
fn inlets(problem: &Problem) -> impl Iterator<Item = f64> {
    let open = problem.sides().filter(|(.., side)| !side.is_wall());
    let gases = open.flat_map(|(axis, end, side)| {
        problem.side_points(axis, end).filter_map(|point| side.gas(point))
    });
    gases.map(|gas| gas.speed() / gas.sound_speed(problem.grid.dims()))
}

pub fn driven_outflow(problem: &Problem) -> Option<String> {
    inlets(problem).reduce(f64::max).filter(|&mach| mach < 1.0)?;
    Some(warning(outflows(problem).next()?, "a subsonic flow is driven towards"))
}

pub fn subsonic_outflow(state: &State, time: f64) -> Option<String> {
    let problem = &state.case.problem;
    if driven_outflow(problem).is_some() {
        return None;
    }
    let (mesh, dims, is_driven) =
        (&problem.mesh, problem.grid.dims(), inlets(problem).next().is_some());
    let [sound] = state.means(|_, gas| [gas.sound_speed(dims)]);
    // Until waves from the middle arrive, the sides only continue the initial state.
    let mut reached = outflows(problem).filter(|&(axis, _)| 2.0 * sound * time > mesh.length(axis));
    let side = reached.find(|&(axis, end)| {
        let is_outermost =
            |index: &usize| state.ledger.block.site(*index)[axis] == end * (mesh.cells[axis] - 1);
        let faces = state.cells().enumerate().filter(|(index, _)| is_outermost(index)).map(
            |(_, (_, gas))| {
                let sound = gas.sound_speed(dims);
                let flows = is_driven || gas.velocity[axis].abs() > AT_REST * sound;
                [f64::from(flows && gas.speed() < sound)]
            },
        );
        ExactSums::of(state.world, faces)[0] > 0.5 * mesh.cells[1 - axis] as f64
    })?;
    Some(warning(side, "the flow is subsonic at"))
}
