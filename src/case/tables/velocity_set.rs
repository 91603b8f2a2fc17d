//! The keys of `[velocity]` that make a curvilinear set.

use super::velocity::VelocityKeys;
use crate::equation::{Problem, natural_coordinates};
use crate::keys::{Checked, Reader, Rule, Setting};
use crate::mesh::Mesh;
use crate::velocity::{Coordinates, Design, VelocityGrid};

const CLUSTERING: Rule =
    Rule { wanted: "from 0 to 0.99", holds: |share| (0.0..=0.99).contains(&share) };

/// The most nodes of a set, whose tables then stay under 1 GB.
const MOST_NODES: usize = 1 << 22;

fn name(coordinates: Coordinates) -> String {
    format!("{coordinates:?}").to_lowercase()
}

impl VelocityKeys {
    /// The coordinates that the case names or implies.
    pub(super) fn coordinates(&self, reader: &Reader, mesh: &Mesh) -> Checked<Option<Coordinates>> {
        let natural = natural_coordinates(mesh);
        let shaping = [
            reader.entry(&self.speeds),
            reader.entry(&self.angles),
            reader.entry(&self.radius),
            reader.entry(&self.core),
            reader.entry(&self.tilt),
            reader.entry(&self.clustering),
            reader.entry(&self.stream),
        ];
        let (coordinates, shaping) =
            (reader.chosen(&self.set, natural)?.1, shaping.into_iter().flatten().next());
        if coordinates != natural && (coordinates != Coordinates::Box || mesh.is_axisymmetric()) {
            let or_box =
                if mesh.is_axisymmetric() || mesh.dims() == 1 { "" } else { " or \"box\"" };
            let cause = format!("this domain takes velocity.set = \"{}\"{or_box}", name(natural));
            return Err(reader.fault_at(&self.set, cause));
        }
        match shaping {
            Some(entry) if coordinates == Coordinates::Box => {
                Err(entry
                    .fault("is for a polar, cylindrical or spherical set, and this one is a box"))
            }
            None if reader.entry(&self.set).is_none() && !mesh.is_axisymmetric() => Ok(None),
            _ => Ok(Some(coordinates)),
        }
    }

    /// The set on `grid`, with what the case names in place of what is `chosen`.
    pub(super) fn curve(
        &self,
        reader: &mut Reader,
        problem: &Problem,
        grid: VelocityGrid,
        chosen: Design,
    ) -> Checked<VelocityGrid> {
        let coordinates = chosen.coordinates;
        if problem.is_diffusive() {
            let cause = format!(
                "the model \"landau\" needs a box of velocities, and this set is {}",
                name(coordinates)
            );
            return Err(reader.root.table("collision")?.fault_at("model", cause));
        }
        reader.set(&self.set, name(coordinates).as_str());
        let mut count = |key, [least, most]: [usize; 2], default: usize| -> Checked<usize> {
            let count = reader.entry(key).map_or(Ok(default), |entry| entry.count(least, most))?;
            reader.set(key, count);
            Ok(count)
        };
        let mut design = Design {
            speeds: count(&self.speeds, [3, Design::MOST_SPEEDS], chosen.speeds)?,
            angles: count(&self.angles, [8, Design::MOST_ANGLES], chosen.angles)?,
            radius: reader.real(&self.radius, Rule::POSITIVE, chosen.radius)?,
            core: reader.real(&self.core, Rule::POSITIVE, chosen.core)?,
            ..chosen
        };
        if !design.angles.is_multiple_of(coordinates.angle_step()) {
            let cause = format!(
                "velocity.angles of a {} set must be a multiple of {}",
                name(coordinates),
                coordinates.angle_step()
            );
            return Err(reader.fault_at(&self.angles, cause));
        }
        if !(1e-4..=1e4).contains(&(design.core / design.radius)) {
            return Err(reader.fault_at(
                &self.core,
                "velocity.core must be from 1e-4 to 1e4 times velocity.radius",
            ));
        }
        if coordinates == Coordinates::Polar {
            design.tilt = reader.real(&self.tilt, Rule::FINITE, chosen.tilt)?;
            design.clustering = reader.real(&self.clustering, CLUSTERING, chosen.clustering)?;
        } else {
            reader.note_unused(&self.tilt, "a set that is not polar");
            reader.note_unused(&self.clustering, "a set that is not polar");
        }
        if coordinates == Coordinates::Cylindrical {
            reader.note_unused(&self.stream, "a cylindrical set");
        } else {
            let dims = coordinates.curved_axes().len();
            if let Some(entry) = reader.entry(&self.stream) {
                let items = entry.items().filter(|items| items.len() == dims);
                let items = items
                    .ok_or_else(|| entry.wrong_type(&format!("a list of {dims} components")))?;
                for (part, item) in design.stream.iter_mut().zip(items) {
                    *part = item.real(Rule::FINITE)?;
                }
            }
            reader.set(&self.stream, Setting::list(&design.stream[..dims]));
        }
        let straight = (0..grid.dims()).filter(|axis| !coordinates.curved_axes().contains(axis));
        if straight.map(|axis| grid.points()[axis]).product::<usize>() * design.node_count()
            > MOST_NODES
        {
            let cause = format!(
                "the set would have more than {MOST_NODES} nodes: lower velocity.speeds or velocity.angles"
            );
            return Err(reader.fault_at(&self.angles, cause));
        }
        Ok(grid.curved(design))
    }
}
