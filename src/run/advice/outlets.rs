//! Subsonic flow at an `outflow` boundary, which leaves the pressure there undetermined.

use super::solution::Solution;
use crate::boundary::Beyond;
use crate::equation::Problem;
use crate::mesh::dot;
use crate::parallel::ExactSums;

/// Slower than this many sound speeds, the gas at a boundary is at rest.
const AT_REST: f64 = 1e-9;

fn outflows(problem: &Problem) -> impl Iterator<Item = usize> {
    problem
        .sides()
        .filter(|(_, side)| side.beyond() == Beyond::Constant)
        .map(|(boundary, _)| boundary)
}

fn warning(problem: &Problem, boundary: usize, finding: &str) -> String {
    let name = problem.mesh.boundary_names()[boundary];
    format!(
        "{finding} boundary.{name}, but \"outflow\" sets no pressure there, so the flow may stall \
         or drift. A subsonic outlet needs {name} = {{ type = \"pressure\", pressure = ..., \
         temperature = ... }}"
    )
}

pub fn driven_outflow(problem: &Problem) -> Option<String> {
    let machs = problem.inflows().map(|gas| gas.speed() / gas.sound_speed(problem.grid.freedoms()));
    machs.reduce(f64::max).filter(|&mach| mach < 1.0)?;
    Some(warning(problem, outflows(problem).next()?, "a subsonic flow is driven towards"))
}

pub fn subsonic_outflow(solution: &Solution, time: f64) -> Option<String> {
    let (problem, ledger) = (solution.problem(), solution.ledger);
    if driven_outflow(problem).is_some() {
        return None;
    }
    let (mesh, freedoms, is_driven) =
        (&problem.mesh, problem.grid.freedoms(), problem.inflows().next().is_some());
    let [sound] = solution.means(|_, gas| [gas.sound_speed(freedoms)]);
    // Until waves from the middle arrive, the boundary only continues the initial state.
    let mut reached =
        outflows(problem).filter(|&boundary| 2.0 * sound * time > solution.depth(boundary));
    let boundary = reached.find(|&boundary| {
        let faces = (0..mesh.boundary_len(boundary)).filter_map(|place| {
            let (cell, face) =
                (mesh.boundary_cell(boundary, place).0, mesh.boundary_face(boundary, place));
            let gas = ledger.cells[ledger.block.index(cell)?].moments.value.gas(freedoms);
            let flows = is_driven
                || dot(gas.velocity, face.normal).abs() > AT_REST * gas.sound_speed(freedoms);
            Some([
                face.area * f64::from(flows && gas.speed() < gas.sound_speed(freedoms)),
                face.area,
            ])
        });
        let [subsonic, area] = ExactSums::of(solution.world, faces);
        subsonic > 0.5 * area
    })?;
    Some(warning(problem, boundary, "the flow is subsonic at"))
}
