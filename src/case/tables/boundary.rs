//! `[boundary]`: which condition each boundary has. Each condition reads its own keys.

use serde::Deserialize;

use crate::boundary::{Beyond, Boundary, FORMS, Form, Side, absorber};
use crate::keys::{Checked, Formula, Key, Places, Reader, Rule, Sampler, Table, Value, names};
use crate::mesh::{Mesh, SIDE_NAMES};
use crate::text::{nearest, shortened};

const PERIODIC: &str = "periodic";
const FLOATING: &str = "floating";

/// The keys that a boundary of any type has.
#[derive(Deserialize)]
pub struct SideKeys {
    r#type: Key<String>,
    potential: Key<Formula>,
    absorbs: Key<bool>,
}

/// For each boundary of the mesh, its table and its type, which is `None` if it is periodic. The
/// table has no keys if the boundary is given as a word, or not at all.
pub struct Sides<'a>(Vec<(Table<'a>, Option<&'static Form>)>);

impl<'a> Sides<'a> {
    /// Also tells a box which of its axes are periodic.
    pub fn find(reader: &mut Reader<'a>, mesh: &mut Mesh) -> Checked<Self> {
        let table = reader.root.table("boundary")?;
        check_names(&table, mesh)?;
        let types: Vec<_> = [(PERIODIC, None)]
            .into_iter()
            .chain(FORMS.iter().map(|form| (form.name, Some(form))))
            .collect();
        let mut sides = Vec::new();
        for name in mesh.boundary_names() {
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
            sides.push((side, form));
        }
        let Mesh::Box(mesh) = mesh else {
            return match sides.iter().find(|(_, form)| form.is_none()) {
                Some((side, _)) => Err(side.fault(format!(
                    "{} cannot be periodic: only the sides of a box can",
                    side.path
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
        (has_field, is_charged): (bool, bool),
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
            let mut condition = form.map(|form| (form.read)(reader, &side)).transpose()?;
            let (keys, name): (SideKeys, _) =
                (reader.keys(&side.table), form.map_or(PERIODIC, |form| form.name));
            let user = format!("the type \"{name}\"");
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
                                .profile(&keys.potential, (Rule::FINITE, Some(0.0)), &side.sampler)?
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
                (condition, side.sent) = (Some(absorber()), Default::default());
            }
            reader.note_others(
                &side.table,
                &[names::<SideKeys>(), form.map_or(&[], |form| (form.keys)())].concat(),
                &user,
            );
            reader.record.fold(&side.table.path, name);
            conditions.push(condition);
            sides.push(side);
        }
        Ok(((conditions, potentials), sides))
    }
}

type Conditions = (Vec<Option<Boundary>>, [Option<Formula>; 2]);

/// Every entry must name a boundary, and every group of a Gmsh mesh needs an entry.
fn check_names(table: &Table, mesh: &Mesh) -> Checked<()> {
    let names = mesh.boundary_names();
    let groups = || {
        format!(
            "the mesh has the groups {}",
            names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
        )
    };
    if let Some(member) =
        table.members().iter().find(|member| !names.iter().any(|name| member.is(name)))
    {
        let (name, side) =
            (shortened(&member.name), SIDE_NAMES.iter().position(|side| member.is(side)));
        let near =
            nearest(&name, names.iter().copied()).map(|near| format!("did you mean `{near}`?"));
        return Err(match (mesh.as_box(), side) {
            (Some(_), Some(side @ ..4)) => member.node.origin.fault(format!(
                "boundary.{} needs a 2D domain: add domain.y, or use left and right",
                SIDE_NAMES[side]
            )),
            (Some(_), Some(side)) => member
                .node
                .origin
                .fault(format!("boundary.{} needs a 3D domain: add domain.z", SIDE_NAMES[side])),
            (Some(_), None) => {
                let advice = near.unwrap_or_else(|| format!("its keys are {}", names.join(", ")));
                member.name_origin.fault(format!("unknown key `{name}` in [boundary]; {advice}"))
            }
            (None, _) => {
                let advice = near.map_or(String::new(), |near| format!("; {near}"));
                member
                    .name_origin
                    .fault(format!("`{name}` is no group of boundary faces: {}{advice}", groups()))
            }
        });
    }
    if mesh.as_box().is_some() {
        return Ok(());
    }
    for (index, name) in names.iter().enumerate() {
        if let Some(twin) = names[..index].iter().find(|other| other.eq_ignore_ascii_case(name)) {
            return Err(table.fault(format!(
                "only letter case tells the mesh's groups `{twin}` and `{name}` apart: rename one"
            )));
        }
        if table.get(name).is_none() {
            return Err(table.fault(format!(
                "{} is missing: {}, and each needs a condition, such as \"wall\"",
                table.key(name),
                groups()
            )));
        }
    }
    Ok(())
}
