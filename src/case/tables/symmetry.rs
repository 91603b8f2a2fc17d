//! Refusing what axial symmetry cannot have: anything that points across the axis, on the axis.

use crate::equation::{Population, Problem};
use crate::keys::{Checked, Reader, at_all, quoted};
use crate::mesh::{Face, Point};
use crate::text::rounded;
use crate::velocity::Primitive;

/// A part across the axis below this share of the whole is the rounding of a formula or a mesh.
const ROUNDING: f64 = 1e-6;

/// The times at which a formula is looked at, as shares of the run. They are no simple fractions of a period.
const TIMES: [f64; 4] = [0.0, 0.137, 0.618, 1.0];

/// What is wrong with a `vector` at `point`, where a part of it below `scale` times the rounding is none.
fn breach(
    problem: &Problem,
    what: &str,
    point: Point,
    vector: Point,
    scale: f64,
) -> Option<String> {
    let limit = ROUNDING * scale.max(vector[0].abs());
    let axis =
        [1, 2].into_iter().find(|&axis| vector[axis].is_nan() || vector[axis].abs() > limit)?;
    let (name, cure) =
        [("radial", "is the radius"), ("swirling", "turns about the axis")][axis - 1];
    Some(format!(
        "{what} breaks the axial symmetry: its {name} component is {} on the axis, at {}. With domain.axisymmetric, \
         {} {cure}, so that component must vanish at y = 0",
        rounded(vector[axis]),
        problem.mesh.describe(point),
        ["y", "z"][axis - 1],
    ))
}

/// For a run that lasts until `end`.
pub fn check_symmetry(reader: &Reader, problem: &Problem, end: f64) -> Checked<()> {
    let (mesh, times) = (&problem.mesh, TIMES.map(|share| share * end));
    if !mesh.is_axisymmetric() {
        return Ok(());
    }
    let table = reader.root.table("boundary")?;
    for (boundary, side) in problem.sides().filter(|&(boundary, _)| !mesh.is_axis(boundary)) {
        let name = mesh.boundary_names()[boundary];
        for (cell, index) in
            (0..mesh.boundary_len(boundary)).map(|place| mesh.boundary_cell(boundary, place))
        {
            let face = mesh.face(cell, index);
            let mut corners = mesh.outline(cell, index).into_iter();
            let Some([x, _, z]) = corners.find(|corner| corner[1] < ROUNDING * face.centre[1])
            else {
                continue;
            };
            let tip = Face { centre: [x, 0.0, z], ..face };
            let cause = times.into_iter().find_map(|time| {
                let velocity = |face: &Face| {
                    side.wall_velocity(face, time).or(side.gas(face, time).map(|gas| gas.velocity))
                };
                let near = Primitive { velocity: velocity(&face)?, ..Primitive::default() };
                breach(
                    problem,
                    &format!("boundary.{}.velocity", quoted(name)),
                    tip.centre,
                    velocity(&tip)?,
                    near.speed(),
                )
            });
            cause.map_or(Ok(()), |cause| Err(table.fault_at(name, cause)))?;
        }
    }
    let axis = problem.sides().filter(|&(boundary, _)| mesh.is_axis(boundary));
    let gas = Primitive { density: 1.0, temperature: 1.0, ..Primitive::default() };
    for [x, _, z] in
        axis.flat_map(|(boundary, _)| mesh.boundary_faces(boundary)).map(|face| face.centre)
    {
        let point = [x, 0.0, z];
        let pushed =
            |time| breach(problem, "the force", point, problem.acceleration(point, time, gas), 0.0);
        times
            .into_iter()
            .find_map(pushed)
            .map_or(Ok(()), |cause| Err(reader.root.fault_at("force", cause)))?;
        let moving = problem.initial.iter().find_map(|part| match part {
            Population::Maxwellian { velocity, temperatures, .. } => {
                let thermal = temperatures[0].at(point).sqrt();
                breach(problem, "initial.velocity", point, at_all(velocity, point, 0.0), thermal)
            }
            _ => None,
        });
        moving.map_or(Ok(()), |cause| Err(reader.root.fault_at("initial", cause)))?;
    }
    Ok(())
}
