//! `[scheme]`, and which cases each method takes.

use serde::Deserialize;

use super::method::{Method, Solver};
use crate::boundary::Boundary;
use crate::equation::Problem;
use crate::keys::{Checked, Key, Places, Reader};
use crate::mesh::Mesh;
use crate::transport::Spatial;

/// For notes on the keys that it has no use for.
pub const STEADY: &str = "the steady method";
const IMPLICIT: &str = "the implicit method";

/// The staggered scheme fills the ghosts of a side that is not periodic from this many cells.
const LEAST_STAGGERED_CELLS: usize = 4;

#[derive(Deserialize)]
#[serde(rename = "scheme")]
pub struct SchemeKeys {
    method: Key<Method>,
    staggered: Key<bool>,
    time_order: Key<usize>,
    reconstruction: Key<Spatial>,
    filter: Key<bool>,
}

/// What `[scheme]` says, before the rest of the problem is known.
pub struct Choices {
    method: Method,
    time_order: usize,
    pub spatial: Spatial,
    pub filter: bool,
    /// Whether the case has asked for a reconstruction that works only on a box of velocities.
    pub needs_box: bool,
}

/// What decides the methods that a case can have.
pub struct Circumstances<'a> {
    pub mesh: &'a Mesh,
    pub boundaries: &'a [Option<Boundary>],
    pub has_field: bool,
    /// Whether it has a field, a fixed species, charge exchange, or species under Landau's model.
    pub is_plasma: bool,
    pub has_forces: bool,
    pub has_collisions: bool,
    pub rotates: bool,
    pub is_mixture: bool,
    pub names_step: bool,
}

impl Choices {
    /// Whether the case asks for a steady state, which decides what else it needs.
    pub fn is_steady(reader: &mut Reader) -> Checked<bool> {
        let (_, keys): (_, SchemeKeys) = reader.section()?;
        Ok(reader.chosen(&keys.method, Method::Penalized)?.1 == Method::Steady)
    }

    pub fn is_implicit(reader: &mut Reader) -> Checked<bool> {
        let (_, keys): (_, SchemeKeys) = reader.section()?;
        Ok(reader.chosen(&keys.method, Method::Penalized)?.1 == Method::Implicit)
    }

    /// For the two methods that iterate.
    fn iterating(reader: &mut Reader, keys: &SchemeKeys, case: &Circumstances) -> Checked<Self> {
        let method = reader.choice(&keys.method, Method::Steady)?;
        let (user, time_order) =
            if method == Method::Implicit { (IMPLICIT, 2) } else { (STEADY, 1) };
        reader.note_unused(&keys.staggered, user);
        reader.note_unused(&keys.time_order, user);
        reader.note_unused(&keys.filter, user);
        if case.is_plasma && method == Method::Implicit {
            let cause = "the implicit method takes no field, charge exchange, fixed species or Coulomb \
                         collisions between species: leave scheme.method out. For steps that follow the ions, \
                         add field.electrons";
            return Err(reader.fault_at(&keys.method, cause));
        } else if case.is_plasma {
            let usual = if case.mesh.as_box().is_some_and(|it| it.dims == 1) {
                Spatial::Weno5
            } else {
                Spatial::Upwind
            };
            let (method, spatial) =
                (Method::PseudoTime, reader.choice(&keys.reconstruction, usual)?);
            return Ok(Self { method, time_order: 1, spatial, filter: false, needs_box: true });
        }
        let spatial = match reader.chosen(&keys.reconstruction, Spatial::Hybrid)? {
            (name, spatial @ (Spatial::Hybrid | Spatial::Linear | Spatial::Upwind)) => {
                reader.set(&keys.reconstruction, name);
                spatial
            }
            _ => {
                let note = reader
                    .entry(&keys.reconstruction)
                    .map(|entry| entry.fault(format!("is ignored: {user} uses \"hybrid\"")));
                reader.notes.extend(note);
                reader.set(&keys.reconstruction, "hybrid");
                Spatial::Hybrid
            }
        };
        Ok(Self { method, time_order, spatial, filter: false, needs_box: false })
    }

    pub fn read(reader: &mut Reader, case: &Circumstances) -> Checked<Self> {
        let (_, keys): (_, SchemeKeys) = reader.section()?;
        if Self::is_steady(reader)? || Self::is_implicit(reader)? {
            return Self::iterating(reader, &keys, case);
        }
        // A step goes with the scheme that it was chosen for, which by default is the paper's.
        let order = reader.entry(&keys.time_order);
        let is_free = order.is_none() && !case.names_step;
        let time_order = order.map_or(Ok(1 + usize::from(is_free)), |entry| entry.count(1, 2))?;
        let lines = case.mesh.as_box().filter(|mesh| !mesh.is_axisymmetric);
        let default = match lines {
            // Euler's method needs the damping of upwinding.
            None if time_order == 1 => Spatial::Linear,
            None => Spatial::Hybrid,
            Some(_) if is_free => Spatial::Weno5,
            Some(_) => Spatial::Minmod,
        };
        let spatial = reader.chosen(&keys.reconstruction, default)?.1;
        let is_by_lines = matches!(spatial, Spatial::Minmod | Spatial::Weno5);
        if lines.is_none() && is_by_lines {
            let cause = "minmod and weno5 need the lines of a box: on a Gmsh mesh or with axial symmetry, use \
                         scheme.reconstruction = \"hybrid\"";
            return Err(reader.fault_at(&keys.reconstruction, cause));
        }
        let can_stagger = can_stagger(case, spatial);
        let usual = if can_stagger { Method::MicroMacro } else { Method::Penalized };
        let mut method = reader.choice(&keys.method, usual)?;
        if method != Method::MicroMacro {
            reader.note_unused(&keys.staggered, "a method other than micro-macro");
        } else if !can_stagger {
            if reader.entry(&keys.staggered).map_or(Ok(false), |entry| entry.flag())? {
                reader
                    .note_unused(&keys.staggered, "micro-macro, which is collocated in this case,");
            }
            method = Method::Collocated;
        } else if !reader.flag(&keys.staggered, true)? {
            method = Method::Collocated;
        }
        reader.set(&keys.time_order, time_order);
        reader.choice(&keys.reconstruction, default)?;

        // Collisions do the filter's work, and at other sides f has jumps that it would smear.
        let is_closed =
            case.boundaries.iter().flatten().all(|side| !side.is_permeable() && !side.is_wall());
        let takes_filter = case.has_field && !case.has_collisions && is_closed;
        if !takes_filter {
            reader
                .note_unused(&keys.filter, "a case with collisions, walls, open sides or no field");
        }
        Ok(Self {
            method,
            time_order,
            spatial,
            needs_box: is_by_lines && (!is_free || reader.entry(&keys.reconstruction).is_some()),
            filter: takes_filter && reader.flag(&keys.filter, is_free)?,
        })
    }

    /// Where the method evaluates the formulas of the gas.
    pub fn places(&self) -> Places {
        if self.method == Method::MicroMacro { Places::Staggered } else { Places::Centres }
    }

    pub fn solver(self, problem: Problem) -> Solver {
        Solver::new(problem, self.method, self.time_order)
    }
}

/// Whether micro-macro can keep h on the faces, as the paper does.
fn can_stagger(case: &Circumstances, spatial: Spatial) -> bool {
    let is_plain_line = case.mesh.as_box().is_some_and(|mesh| {
        let is_long = mesh.periodic[0] || mesh.cells[0] >= LEAST_STAGGERED_CELLS;
        mesh.dims == 1 && mesh.is_uniform() && is_long
    });
    let has_walls =
        case.boundaries.iter().flatten().any(|side| side.is_wall() || !side.unknowns().is_empty());
    is_plain_line
        && !spatial.has_gradients()
        && !(has_walls || case.has_field || case.has_forces || case.rotates || case.is_mixture)
}
