//! Joining two boundaries that a translation maps onto each other.

use std::sync::Arc;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::Unstructured;
use super::geometry::{describe, dot, length, minus, plus, times};
use crate::mesh::face::Point;

/// A node may miss the image of its twin by this share of its face's width.
const SLACK: f64 = 1e-4;

impl Unstructured {
    /// Both keep their names, and lose their faces. The nodes of the second move onto the images of the first's, so
    /// that what leaves by one enters by the other to round-off. The mesh is then to be [settled](Self::settled).
    pub fn with_period(mut self, pair: [usize; 2]) -> Result<Self, String> {
        let [own, other] =
            pair.map(|boundary| std::mem::take(&mut self.boundaries[boundary].faces));
        if own.len() != other.len() || own.is_empty() {
            return Err(self.unlike(format!("they have {} and {} faces", own.len(), other.len())));
        }
        let corners = own
            .iter()
            .chain(&other)
            .flat_map(|&(cell, index)| self.outline(cell as usize, index as usize));
        self.curves =
            Arc::new(self.curves.without(&corners.map(|point| point.map(f64::to_bits)).collect()));
        let centre = |&(cell, index): &(u32, u32)| self.face(cell as usize, index as usize).centre;
        let [from, to] = [&own, &other].map(|faces| faces.iter().map(centre).fold([0.0; 3], plus));
        let shift = times(minus(to, from), (own.len() as f64).recip());
        let shift = shift.map(|part| if part.abs() < 1e-9 * length(shift) { 0.0 } else { part });
        if self.is_axisymmetric && shift[1] != 0.0 {
            return Err("with axial symmetry a period must lie along x".into());
        }
        let twins = RTree::bulk_load(
            other.iter().map(|face| GeomWithData::new(centre(face), *face)).collect(),
        );
        for (cell, index) in own.into_iter().map(|(cell, index)| (cell as usize, index as usize)) {
            let face = self.face(cell, index);
            let twin =
                twins.nearest_neighbor(&plus(face.centre, shift)).expect("there are faces").data;
            let twin = (twin.0 as usize, twin.1 as usize);
            let slack = SLACK * face.area.powf(1.0 / (self.dims() - 1) as f64);
            let is_facing = dot(face.normal, self.face(twin.0, twin.1).normal) < 0.0;
            if !(is_facing && self.snap([(cell, index), twin], shift, slack)) {
                let [place, shift] = [face.centre, shift].map(|point| describe(point, self.dims()));
                return Err(
                    self.unlike(format!("a shift by {shift} takes the face at {place} onto none"))
                );
            }
            let [near, far] = [cell, twin.0].map(|cell| self.part.index(cell));
            self.part.links.set_periodic(near, index, twin.0, twin.1);
            self.part.links.set_periodic(far, twin.1, cell, index);
        }
        (0..3).for_each(|axis| self.periodic[axis] |= shift[axis] != 0.0);
        Ok(self)
    }

    /// Puts each corner of the second face on the image of one of the first. Says whether all were near one.
    fn snap(&mut self, faces: [(usize, usize); 2], shift: Point, slack: f64) -> bool {
        let [own, twins] =
            faces.map(|(cell, index)| Vec::from_iter(self.face_corners(cell, index)));
        let points = &mut self.part.cells.points;
        let images: Vec<_> =
            own.iter().map(|&corner| plus(points[corner as usize], shift)).collect();
        own.len() == twins.len()
            && twins.into_iter().all(|corner| {
                let point = &mut points[corner as usize];
                let image = images.iter().find(|&&image| length(minus(image, *point)) < slack);
                image.inspect(|&&image| *point = image).is_some()
            })
    }

    fn unlike(&self, finding: String) -> String {
        let entity = if self.dims() == 2 { "Curve" } else { "Surface" };
        format!(
            "{finding}. One must be a translation of the other, with the same faces: say so in the .geo file, as in \
             `Periodic {entity}{{2}} = {{1}} Translate{{1, 0, 0}};`"
        )
    }
}
