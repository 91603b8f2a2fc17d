//! Whether steps in pseudo-time can find a problem's steady state.

use crate::equation::Problem;

const MARCH: &str = "march in time, with a time.end in place of scheme.method";

/// The key that stands in the way, and why.
pub fn obstacle(problem: &Problem) -> Option<(String, String)> {
    let is_closed =
        |own: &Problem| !own.is_fixed && !own.sides().any(|(_, side)| side.is_permeable());
    let (key, what) = match () {
        () if problem.field.is_some() && problem.electrons().is_none() => {
            ("field", "an electric field without Boltzmann electrons: add field.electrons, or")
        }
        () if problem.each().any(|own| (0..3).any(|axis| own.is_turned(axis))) => {
            ("field.magnetic", "a magnetic field:")
        }
        () if problem.mesh.dims() > 1 || problem.mesh.as_box().is_none() => {
            ("domain", "a fixed species, charge exchange or a plasma beyond a 1D box:")
        }
        () if problem.each().any(is_closed) => (
            "boundary",
            "a plasma, a fixed species or charge exchange where a species cannot leave: open a side, or",
        ),
        () if problem
            .each()
            .any(|own| own.sides().any(|(_, side)| !side.unknowns().is_empty())) =>
        {
            ("boundary", "a metered opening beside a plasma, a fixed species or charge exchange:")
        }
        () => return None,
    };
    Some((key.into(), format!("the steady method does not take {what} {MARCH}")))
}
