//! Which of a file's elements are cells of the gas.

use std::collections::BTreeSet;

use serde::Deserialize;
use xxhash_rust::xxh3::xxh3_128;

use super::geometry;
use crate::mesh::gmsh::{Contents, Element};

/// What the cells in no physical group are, where other cells are in one.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Ungrouped {
    Solid,
    Gas,
}

/// Some of a file's cells, for messages.
#[derive(Debug)]
pub struct Region {
    pub cells: usize,
    /// "element 7 at (0.5, 1)".
    pub example: String,
}

pub struct Selection<'a> {
    pub dims: usize,
    /// This rank's, in the file's order.
    pub gas: Vec<&'a Element>,
    /// The cells in no physical group, if others are in one.
    pub ungrouped: Option<Region>,
    /// One of several groups of cells, whose name says that it is solid.
    pub named_solid: Option<(String, Region)>,
}

/// A cell, and whether it is in a physical group.
type Candidate<'a> = (&'a Element, bool);

impl<'a> Selection<'a> {
    /// Collective.
    pub fn of(contents: &'a Contents, scale: f64, choice: Ungrouped) -> Result<Self, String> {
        let (world, dims) = (contents.world, dimension(contents)?);
        let cells = contents.elements.iter().filter(|element| element.kind.dims() == dims);
        let mut gas: Vec<_> =
            cells.map(|element| (element, !contents.groups(element).is_empty())).collect();
        if contents.repeats_elements {
            drop_repeats(contents, &mut gas);
        }
        let all = world.sum(gas.len());
        let region = |belongs: &dyn Fn(&Candidate) -> bool| {
            let mut members = gas.iter().filter(|cell| belongs(cell)).map(|cell| cell.0);
            let (cells, first) = (world.sum(members.clone().count()), members.next());
            let corners = contents.points(first.map_or(&[], |first| contents.corners(first)));
            let example = world.earliest(first.map(|first| {
                let centre = [0, 1, 2].map(|axis| {
                    scale * corners.iter().map(|corner| corner[axis]).sum::<f64>()
                        / corners.len() as f64
                });
                (
                    first.place.into(),
                    format!("element {} at {}", first.number, geometry::describe(centre, dims)),
                )
            }));
            Some(Region { cells, example: example? }).filter(|_| cells < all)
        };
        let ungrouped = region(&|cell| !cell.1);
        let solids: BTreeSet<_> = (contents.names.iter())
            .filter(|(key, name)| key.0 == dims && name.text.to_lowercase().contains("solid"))
            .map(|(key, name)| (key.1, &name.text))
            .collect();
        let named_solid = solids.into_iter().find_map(|(group, name)| {
            Some((name.clone(), region(&|cell| contents.groups(cell.0).contains(&group))?))
        });
        if ungrouped.is_some() && choice == Ungrouped::Solid {
            gas.retain(|cell| cell.1);
        }
        Ok(Self { dims, gas: gas.into_iter().map(|cell| cell.0).collect(), ungrouped, named_solid })
    }
}

/// Collective.
fn dimension(contents: &Contents) -> Result<usize, String> {
    let own =
        contents.elements.iter().map(|element| element.kind.dims() as f64).fold(-1.0, f64::max);
    match contents.world.max(own) {
        dims @ 2.0.. => Ok(dims as usize),
        lower => {
            let found = if lower >= 0.0 { "only lines and points" } else { "no elements" };
            Err(format!(
                "the file has {found}. Mesh it with `gmsh -2` or `gmsh -3`. Gmsh saves only what \
                 is in a physical group, so the .geo file needs `Physical Surface(\"gas\") = \
                 {{...}};` in 2D, or a Physical Volume in 3D"
            ))
        }
    }
}

/// Keeps the first copy of a cell. Format 2.2 has one for each time that a physical group lists the
/// cell's entity, reversed where that is with a minus sign. Collective.
fn drop_repeats(contents: &Contents, cells: &mut Vec<Candidate>) {
    let key = |&(element, is_grouped): &Candidate| {
        let mut corners = contents.corners(element).to_vec();
        corners.sort_unstable();
        let hash = xxh3_128(bytemuck::cast_slice(&corners));
        [hash as u64, (hash >> 64) as u64, u64::from(element.place) << 1 | u64::from(is_grouped)]
    };
    let (world, keys) = (contents.world, Vec::from_iter(cells.iter().map(key)));
    // Whether each is the first, and whether any copy is in a group.
    let verdicts = world.ask(
        &keys,
        |key| key[0] as usize % world.size(),
        |keys| {
            let (mut order, mut verdicts) =
                (Vec::from_iter(0..keys.len()), vec![[0_u16; 2]; keys.len()]);
            order.sort_unstable_by_key(|&place| keys[place]);
            for copies in order.chunk_by(|&a, &b| keys[a][..2] == keys[b][..2]) {
                verdicts[copies[0]] =
                    [1, copies.iter().any(|&place| keys[place][2] & 1 == 1).into()];
            }
            verdicts.into_iter().map(bytemuck::cast::<_, u32>).collect()
        },
    );
    let kept = cells.iter().zip(verdicts.into_iter().map(bytemuck::cast::<_, [u16; 2]>));
    *cells =
        kept.filter(|it| it.1[0] == 1).map(|(cell, verdict)| (cell.0, verdict[1] == 1)).collect();
}
