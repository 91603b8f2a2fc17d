//! `[boundary]`: which condition each boundary has. Each condition reads its own keys.

use serde::Deserialize;

use super::entries::match_entries;
use super::joints::PERIODIC;
use crate::boundary::{Beyond, Boundary, REGISTRY, RegistryEntry, Side, absorber};
use crate::keys::{Checked, Formula, Key, Places, Reader, Rule, Sampler, Table, Value, names};
use crate::mesh::{DEFAULT_BOUNDARY, Mesh, SIDE_NAMES};
use crate::text::{nearest, printable};

const MIRROR: &str = "specular";
const FLOATING: &str = "floating";

/// The keys that a boundary of any type has.
#[derive(Deserialize)]
pub struct SideKeys {
    r#type: Key<String>,
    potential: Key<Formula>,
    absorbs: Key<bool>,
    partner: Key<String>,
}

/// For each boundary of the mesh, its table and its type, which is `None` if it is periodic. The
/// table has no keys if the boundary is given as a word, or not at all. Several may share the default's.
pub struct Sides<'a>(Vec<(Table<'a>, Option<&'static RegistryEntry>)>);

impl<'a> Sides<'a> {
    /// Also tells a box which of its axes are periodic.
    pub fn find(reader: &mut Reader<'a>, mesh: &mut Mesh) -> Checked<Self> {
        let table = reader.root.table("boundary")?;
        let entries = match_entries(&table, mesh)?;
        if let Some(default) = table.get(DEFAULT_BOUNDARY)
            && !entries.iter().flatten().any(|name| name.eq_ignore_ascii_case(DEFAULT_BOUNDARY))
        {
            reader.notes.push(default.fault("is ignored: every boundary face has its own entry"));
        }
        let types: Vec<_> = [(PERIODIC, None)]
            .into_iter()
            .chain(REGISTRY.iter().map(|form| (form.name, Some(form))))
            .collect();
        let mut sides = Vec::new();
        for (boundary, (own, name)) in mesh.boundary_names().into_iter().zip(entries).enumerate() {
            let name = name.unwrap_or(own);
            let entry = table.get(name);
            let side =
                Table { path: table.key(name), node: entry.as_ref().map(|entry| entry.node) };
            let keys: SideKeys = reader.keys(&side);
            let form = match entry {
                None => None,
                Some(entry) if matches!(entry.node.value, Value::Table(_)) => {
                    reader.require(&keys.r#type, "\"wall\"")?.choice(&types)?.1
                }
                Some(entry) => entry.choice(&types)?.1,
            };
            if mesh.is_axis(boundary) {
                let mirror = REGISTRY.iter().find(|form| form.name == MIRROR);
                let other = table.get(name).filter(|_| form.is_none_or(|form| form.name != MIRROR));
                reader
                    .notes
                    .extend(other.map(|entry| entry.fault("is ignored: it lies on the axis")));
                sides.push((Table { node: None, ..side }, mirror));
            } else if form.is_none()
                && mesh.is_axisymmetric()
                && mesh.as_box().is_some()
                && boundary / 2 == 1
            {
                let cause = format!(
                    "{} needs a condition, such as \"wall\": the radius cannot be periodic",
                    side.path
                );
                return Err(table.fault_at(name, cause));
            } else {
                sides.push((side, form));
            }
        }
        let Mesh::Box(mesh) = mesh else {
            let is_joined = |boundary: usize| mesh.boundary_len(boundary) == 0;
            let mut kinds = sides.iter().enumerate();
            return match kinds.find(|(boundary, (_, form))| form.is_none() != is_joined(*boundary)) {
                Some((_, (side, None))) => Err(side.fault(format!(
                    "{} cannot be periodic by itself: write {{ type = \"periodic\", partner = \"NAME\" }}, with the \
                     group that it is joined to",
                    side.path
                ))),
                Some((_, (side, Some(form)))) => Err(side.fault(format!(
                    "{} is \"{}\", but it is the partner of a periodic boundary: leave its entry out",
                    side.path, form.name
                ))),
                None => Ok(Self(sides)),
            };
        };
        for (axis, pair) in sides.chunks(2).enumerate() {
            mesh.periodic[axis] = pair[0].1.is_none();
            let periodic = usize::from(!mesh.periodic[axis]);
            if let ((_, None), (other, Some(form))) = (&pair[periodic], &pair[1 - periodic]) {
                let name = SIDE_NAMES[2 * axis + periodic];
                let how = if table.get(name).is_some() { "" } else { " by default" };
                return Err(other.fault(format!(
                    "{} is \"{}\", but boundary.{name} is periodic{how}: make both periodic or \
                     neither, as with {name} = \"outflow\"",
                    other.path, form.name
                )));
            }
        }
        Ok(Self(sides))
    }

    /// The conditions, and with a field the potentials of the two sides. A mirror has none, nor has a side that floats. Also
    /// gives the sides, whose gases are still to be held against the velocity grid.
    pub fn read<'m>(
        self,
        reader: &mut Reader<'a>,
        sampler: Sampler<'m>,
        dims: usize,
        has_field: bool,
        is_charged: bool,
    ) -> Checked<(Conditions, Vec<Side<'a, 'm>>)> {
        let mut sides = Vec::new();
        let (mut conditions, mut potentials) = (Vec::new(), [None, None]);
        for (boundary, (table, form)) in self.0.into_iter().enumerate() {
            let mut side = Side {
                table,
                boundary,
                sampler: Sampler { places: Places::Boundary(boundary), ..sampler },
                dims,
                sent: Default::default(),
            };
            // An entry that serves several boundaries is checked on each, but recorded once.
            let is_repeat = sides.iter().any(|other: &Side| other.table.path == side.table.path);
            let (record, notes) = (is_repeat.then(|| reader.record.clone()), reader.notes.len());
            let mut condition = form.map(|form| (form.read)(reader, &side)).transpose()?;
            let (keys, name): (SideKeys, _) =
                (reader.keys(&side.table), form.map_or(PERIODIC, |form| form.name));
            let user = format!("the type \"{name}\"");
            match reader.entry(&keys.partner) {
                Some(entry) if form.is_none() && sampler.mesh.as_box().is_none() => {
                    reader.set(&keys.partner, printable(entry.text()?).as_str())
                }
                _ => {
                    reader.note_unused(&keys.partner, if form.is_none() { "a box" } else { &user })
                }
            }
            if !has_field {
                reader.note_unused(&keys.potential, "a case without [field]");
            } else if condition
                .as_ref()
                .is_some_and(|condition| condition.beyond() != Beyond::Mirrored)
            {
                let word = reader.entry(&keys.potential).filter(|entry| {
                    entry.text().is_ok_and(|text| {
                        text.len() > 4 && nearest(text.trim(), [FLOATING]).is_some()
                    })
                });
                match word {
                    Some(word) => reader.set(&keys.potential, word.choice(&[(FLOATING, ())])?.0),
                    None => {
                        potentials[boundary] = Some(
                            reader
                                .profile(&keys.potential, Rule::FINITE, Some(0.0), &side.sampler)?
                                .scaled(reader.units.field()),
                        )
                    }
                }
            } else {
                reader.note_unused(&keys.potential, &user);
            }
            if !has_field || !condition.as_ref().is_some_and(|condition| condition.is_wall()) {
                reader.note_unused(
                    &keys.absorbs,
                    if has_field { &user } else { "a case without [field]" },
                );
            } else if reader.entry(&keys.absorbs).is_some()
                && reader.flag(&keys.absorbs, false)?
                && is_charged
            {
                match condition.as_ref().and_then(|wall| wall.absorbing()) {
                    Some(emitter) => condition = Some(emitter),
                    None => (condition, side.sent) = (Some(absorber()), Default::default()),
                }
            }
            reader.note_others(
                &side.table,
                &[names::<SideKeys>(), form.map_or(&[], |form| (form.keys)())].concat(),
                &user,
            );
            reader.record.fold(&side.table.path, name);
            if let Some(record) = record {
                reader.record = record;
                let mut new = reader.notes.split_off(notes);
                new.retain(|note| reader.notes.iter().all(|old| old.cause != note.cause));
                reader.notes.extend(new);
            }
            conditions.push(condition);
            sides.push(side);
        }
        Ok(((conditions, potentials), sides))
    }
}

type Conditions = (Vec<Option<Boundary>>, [Option<Formula>; 2]);
