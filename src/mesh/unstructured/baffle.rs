//! Plates without thickness: inner faces at which both cells see a boundary.

use super::Unstructured;
use super::groups::Boundary;
use crate::mesh::face::Across;
use crate::mesh::gmsh::Name;

impl Unstructured {
    /// Adds the inner ones of these faces to the boundary of that name, which is a new last one if there is none. It
    /// lists the two sides of each together. Every rank must hold their cells, and the mesh is then to be
    /// [settled](Self::settled).
    pub fn with_baffle(mut self, name: &Name, faces: &[(usize, usize)]) -> Self {
        let known = self.boundaries.iter().position(|boundary| boundary.name.text == name.text);
        let number = known.unwrap_or_else(|| {
            self.boundaries.push(Boundary { name: name.clone(), faces: Vec::new() });
            self.boundaries.len() - 1
        });
        for &(cell, index) in faces {
            let Across::Cell(other) = self.across(cell, index) else { continue };
            for (cell, index) in [(cell, index), (other, self.opposite(cell, index, other))] {
                self.set(cell, index, Across::Boundary(number));
                self.boundaries[number].faces.push((cell as u32, index as u32));
            }
        }
        self
    }
}
