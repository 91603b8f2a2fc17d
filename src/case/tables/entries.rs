//! Which entry of `[boundary]` serves each boundary of the mesh.

use crate::keys::{Checked, Fault, Member, Table};
use crate::mesh::{DEFAULT_BOUNDARY, Mesh, Plate, SIDE_NAMES};
use crate::text::{nearest, shortened};

const OR_DEFAULT: &str = "`default = \"wall\"` in [boundary] serves all faces that have no entry";

/// The name of each boundary's entry. Only a side of a box, the axis and a periodic partner may have none. Every entry must name a
/// boundary, but for the default.
pub fn match_entries<'m>(table: &Table, mesh: &'m Mesh) -> Checked<Vec<Option<&'m str>>> {
    let names = mesh.boundary_names();
    let has_default = table.get(DEFAULT_BOUNDARY).is_some();
    if let Some(unnamed) = mesh.findings().and_then(|found| found.unnamed.as_ref())
        && !has_default
    {
        return Err(table.fault(format!("{unnamed}. Or else, {OR_DEFAULT}{}", left_out(mesh))));
    }
    let spellings = |boundary: usize| mesh.boundary_spellings(boundary);
    let is_known = |member: &&Member| {
        let mut known = (0..names.len()).flat_map(spellings).chain([DEFAULT_BOUNDARY]);
        known.any(|name| member.is(name))
    };
    if let Some(member) = table.members().iter().find(|member| !is_known(member)) {
        return Err(match mesh {
            Mesh::Box(_) => unknown_side(member, &names),
            Mesh::Unstructured(_) => unknown_group(member, mesh),
        });
    }
    let entry = |(boundary, name): (usize, &&str)| {
        if let Some(twin) = names[..boundary].iter().find(|it| it.eq_ignore_ascii_case(name)) {
            return Err(table.fault(format!(
                "only letter case tells the mesh's groups `{twin}` and `{name}` apart: rename one"
            )));
        }
        let is_free =
            mesh.is_axis(boundary) || mesh.as_box().is_none() && mesh.boundary_len(boundary) == 0;
        let mut candidates =
            spellings(boundary).into_iter().chain((!is_free).then_some(DEFAULT_BOUNDARY));
        match candidates.find(|name| table.get(name).is_some()) {
            None if mesh.as_box().is_none() && !is_free => Err(table.fault(format!(
                "{} is missing: {}, and each needs a condition, such as \"wall\". Or else, \
                 {OR_DEFAULT}{}",
                table.key(name),
                groups(mesh),
                left_out(mesh)
            ))),
            found => Ok(found),
        }
    };
    names.iter().enumerate().map(entry).collect()
}

fn groups(mesh: &Mesh) -> String {
    let names: Vec<_> = mesh.boundary_names().iter().map(|name| format!("`{name}`")).collect();
    format!("the mesh has the groups {}", names.join(", "))
}

/// The boundary of such a mesh depends on what its ungrouped cells are.
fn left_out(mesh: &Mesh) -> String {
    let region = mesh.findings().and_then(|found| found.ungrouped.as_ref());
    region.map_or(String::new(), |region| {
        format!(
            ". The mesh has cells in no physical group, such as {}: domain.ungrouped says whether \
             they are \"solid\" or \"gas\"",
            region.example
        )
    })
}

fn unknown_side(member: &Member, names: &[&str]) -> Fault {
    let name = shortened(&member.name);
    match SIDE_NAMES.iter().position(|side| member.is(side)) {
        Some(side @ ..4) => member.node.origin.fault(format!(
            "boundary.{} needs a 2D domain: add domain.y, or use left and right",
            SIDE_NAMES[side]
        )),
        Some(side) => (member.node.origin)
            .fault(format!("boundary.{} needs a 3D domain: add domain.z", SIDE_NAMES[side])),
        None => {
            let keys = [names, &[DEFAULT_BOUNDARY]].concat();
            let advice = match nearest(&name, keys.iter().copied()) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("its keys are {}", keys.join(", ")),
            };
            member.name_origin.fault(format!("unknown key `{name}` in [boundary]; {advice}"))
        }
    }
}

fn unknown_group(member: &Member, mesh: &Mesh) -> Fault {
    let (name, findings) = (shortened(&member.name), mesh.findings());
    let mut plates = findings.into_iter().flat_map(|found| &found.plates);
    let cause = match plates.find(|it| member.is(&it.name.text) || member.is(&it.name.verbatim)) {
        Some(Plate { sides: Some(_), .. }) => {
            format!("`{name}` lies inside the gas, and domain.plates is false")
        }
        Some(plate) => format!(
            "`{name}` has gas on both sides, as at {}, but its faces are not those of the cells. {EMBED}",
            plate.example
        ),
        None if findings.is_some_and(|found| found.has_lost_groups) => {
            format!("`{name}` is no group of boundary faces: {LOST_GROUPS}")
        }
        None => {
            let known = mesh.boundary_names().into_iter().chain([DEFAULT_BOUNDARY]);
            let advice = nearest(&name, known).map(|near| format!("; did you mean `{near}`?"));
            let advice = advice.unwrap_or_default();
            format!("`{name}` is no group of boundary faces: {}{advice}", groups(mesh))
        }
    };
    member.name_origin.fault(cause + &left_out(mesh))
}

pub const EMBED: &str = "To be a plate, it must be embedded in the gas, as by BooleanFragments";

pub const LOST_GROUPS: &str = "the mesh names physical groups, but has no element in any. Format \
                               2.2 loses them if it is saved with -save_all or Mesh.SaveAll";
