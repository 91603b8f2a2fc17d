//! The unit of each column of the history and the probes, as UDUNITS and xarray write it.

use crate::case::Case;
use crate::keys::unit_of;

/// By the start of their names, those that are per unit depth in 2D and per unit area in 1D.
const EXTENSIVE: [(&str, &str); 11] = [
    ("mass_flow", "kg s-1"),
    ("mass", "kg"),
    ("momentum", "kg m s-1"),
    ("angular_momentum", "kg m2 s-1"),
    ("energy", "J"),
    ("field_energy", "J"),
    ("force_work", "J"),
    ("force", "N"),
    ("heat_flow", "W"),
    ("torque", "N m"),
    ("current", "A"),
];

/// `None` for one that has the solver's own, such as the entropy.
pub fn column_unit(case: &Case, column: &str) -> Option<String> {
    let (problem, mesh) = (case.problem(), &case.problem().mesh);
    if !problem.units.is_si()
        || ["step", "residual"].contains(&column)
        || column == "time" && case.time.is_pseudo
    {
        return Some("1".into());
    }
    let per = ["", " m-1", " m-2"][if mesh.is_axisymmetric() { 0 } else { 3 - mesh.dims() }];
    let of = |quantity: &str| {
        let extensive = EXTENSIVE.iter().find(|(start, _)| quantity.starts_with(start));
        let quantity = if quantity.starts_with("field_mode") { "electric_field" } else { quantity };
        extensive.map(|(_, unit)| format!("{unit}{per}")).or(unit_of(quantity).map(String::from))
    };
    let probes = case.output.probes.iter().map(|probe| &*probe.name);
    let owners = mesh.boundary_names().into_iter().chain(probes);
    let quantities = owners.filter_map(|name| column.strip_prefix(name)?.strip_prefix('_'));
    let mut quantities = Vec::from_iter(quantities);
    quantities.sort_by_key(|quantity| quantity.len());
    quantities.into_iter().chain([column]).find_map(of)
}
