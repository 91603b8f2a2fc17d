//! `[scheme]`, and which cases each method takes.

use super::Reader;
use super::boundary::Side;
use crate::case::fault::Checked;
use crate::scheme::Method;
use crate::space::{Mesh, Reconstruction};

const METHODS: &[(&str, Method)] = &[
    ("micro-macro", Method::MicroMacro),
    ("penalized", Method::Penalized),
    ("direct", Method::Direct),
];

const RECONSTRUCTIONS: &[(&str, Reconstruction)] = &[
    ("minmod", Reconstruction::Minmod),
    ("upwind", Reconstruction::Upwind),
    ("weno5", Reconstruction::Weno5),
];

/// Micro-macro fills the ghosts of a side that is not periodic from this many cells.
const LEAST_STAGGERED_CELLS: usize = 4;

impl Reader<'_> {
    /// The method, the order in time, the reconstruction and the filter.
    pub(super) fn scheme(
        &mut self,
        mesh: &Mesh,
        sides: &[Side],
    ) -> Checked<(Method, usize, Reconstruction, bool)> {
        let has_field = self.root.get("field").is_some();
        if has_field && mesh.dims == 2 {
            let cause = "the electric field needs a 1D domain: remove [field], or domain.y";
            return Err(self.root.fault_at("field", cause));
        }
        let table = self.root.table("scheme")?;
        let obstacle = micro_macro_obstacle(mesh, sides, has_field);
        // The default is the first method that takes the case.
        let skipped = usize::from(obstacle.is_some() && table.get("method").is_none());
        let method = self.choice(&table, "method", &METHODS[skipped..])?;
        if let (Method::MicroMacro, Some(obstacle)) = (method, obstacle) {
            let cause =
                format!("micro-macro does not take {obstacle}: use scheme.method = \"penalized\"");
            return Err(table.fault_at("method", cause));
        }
        // A step goes with the scheme that it was chosen for, which by default is the paper's.
        let time = self.root.table("time")?;
        let is_free = table.get("time_order").or(time.get("dt")).or(time.get("cfl")).is_none();
        let time_order = table
            .get("time_order")
            .map_or(Ok(1 + usize::from(is_free)), |entry| entry.count(1, 2))?;
        self.record.push(table.key("time_order"), time_order);
        let mut reconstructions = RECONSTRUCTIONS.to_vec();
        reconstructions.rotate_right(usize::from(is_free));
        let reconstruction = self.choice(&table, "reconstruction", &reconstructions)?;
        // Collisions do the filter's work, and at other sides f has jumps that it would smear.
        let is_free_flight = self
            .root
            .table("collision")?
            .get("model")
            .is_some_and(|model| model.choice(&[("none", ())]).is_ok());
        let takes_filter = has_field && is_free_flight && sides.iter().all(Side::is_closed);
        if !takes_filter {
            self.note_unused(
                &table,
                &["method", "time_order", "reconstruction"],
                "a case with collisions, walls, open sides or no field",
            );
        }
        Ok((
            method,
            time_order,
            reconstruction,
            takes_filter && self.flag(&table, "filter", is_free)?,
        ))
    }
}

fn micro_macro_obstacle(mesh: &Mesh, sides: &[Side], has_field: bool) -> Option<String> {
    if mesh.dims == 2 {
        Some("a 2D domain".into())
    } else if has_field {
        Some("an electric field".into())
    } else if let Some(wall) = sides.iter().find(|side| side.is_wall()) {
        Some(format!("a wall ({})", wall.table.path))
    } else if !sides[0].is_periodic() && mesh.cells[0] < LEAST_STAGGERED_CELLS {
        Some(format!(
            "fewer than {LEAST_STAGGERED_CELLS} cells between sides that are not periodic"
        ))
    } else {
        None
    }
}
