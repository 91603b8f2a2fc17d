//! What `[boundary]` changes of a Gmsh mesh: it parts the gas at plates, and joins periodic pairs.

use std::sync::Arc;

use crate::keys::{Checked, Entry, Table};
use crate::mesh::{DEFAULT_BOUNDARY, Plate, Unstructured};
use crate::text::{shortened, suggestion};

pub const PERIODIC: &str = "periodic";

#[derive(Clone, Default, PartialEq)]
pub struct Joints {
    /// By their places among those that the mesh was found to have.
    pub plates: Vec<usize>,
    /// By the numbers of the boundaries.
    pairs: Vec<[usize; 2]>,
}

fn entry<'a>(table: &Table<'a>, spellings: [&str; 2]) -> Option<Entry<'a>> {
    spellings.into_iter().find_map(|name| table.get(name))
}

/// Whether the case gives a condition to a group whose inner faces can take one.
pub fn is_named(table: &Table, plate: &Plate) -> bool {
    plate.sides.is_some()
        && !plate.name.text.eq_ignore_ascii_case(DEFAULT_BOUNDARY)
        && entry(table, [&plate.name.text, &plate.name.verbatim]).is_some()
}

/// The `partner` of an entry whose type is periodic.
fn partner<'a>(entry: &Entry<'a>) -> Option<Entry<'a>> {
    let table = entry.table().ok()?;
    table.get("type")?.choice(&[(PERIODIC, ())]).ok().and(table.get("partner"))
}

impl Joints {
    /// Those that the entries of `table` ask for.
    pub fn find(table: &Table, mesh: &Unstructured, takes_plates: bool) -> Checked<Self> {
        let plates = mesh.findings().plates.iter().enumerate();
        let plates = plates
            .filter(|(_, plate)| takes_plates && is_named(table, plate))
            .map(|(place, _)| place);
        let (names, mut pairs) = (mesh.boundary_names(), Vec::<[usize; 2]>::new());
        for own in 0..names.len() {
            let Some(key) = entry(table, mesh.boundary_spellings(own)).as_ref().and_then(partner)
            else {
                continue;
            };
            let name = key.text()?.trim();
            let is_it = |&other: &usize| {
                mesh.boundary_spellings(other).iter().any(|it| it.eq_ignore_ascii_case(name))
            };
            let pair = match (0..names.len()).find(is_it) {
                Some(other) if other == own => return Err(key.fault("names the group itself")),
                Some(other) => [own.min(other), own.max(other)],
                None => {
                    let advice = suggestion(name, &names);
                    return Err(key.fault(format!(
                        "names `{}`, which is no group of boundary faces; {advice}",
                        shortened(name)
                    )));
                }
            };
            match pairs.iter().find(|known| pair.iter().any(|boundary| known.contains(boundary))) {
                None => pairs.push(pair),
                Some(known) if *known == pair => {}
                Some(&[a, b]) => {
                    return Err(key.fault(format!(
                        "names `{name}`, but `{}` and `{}` are already a pair",
                        names[a], names[b]
                    )));
                }
            }
        }
        Ok(Self { plates: plates.collect(), pairs })
    }

    /// The mesh that they make of the one that was `drawn`. Collective.
    pub fn apply(&self, table: &Table, drawn: &Arc<Unstructured>) -> Checked<Arc<Unstructured>> {
        if *self == Self::default() {
            return Ok(drawn.clone());
        }
        let (mut mesh, names) = ((**drawn).clone(), drawn.boundary_names());
        for &pair in &self.pairs {
            let [own, other] = pair.map(|boundary| names[boundary]);
            mesh = mesh.with_period(pair).map_err(|cause| {
                let place = if table.get(own).is_some() { own } else { other };
                table.fault_at(
                    place,
                    format!(
                        "{} and {} cannot be periodic: {cause}",
                        table.key(own),
                        table.key(other)
                    ),
                )
            })?;
        }
        for Plate { name, sides, .. } in
            self.plates.iter().map(|&place| &drawn.findings().plates[place])
        {
            mesh = mesh.with_baffle(name, sides.as_deref().unwrap_or_default());
        }
        Ok(Arc::new(mesh.settled(Default::default())))
    }
}
