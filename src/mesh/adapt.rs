//! Making one mesh from another: with cells split, or with a baffle.

use std::borrow::Cow;
use std::sync::Arc;

use super::face::Face;
use super::geometry::Mesh;
use super::gmsh::Name;
use super::unstructured::Unstructured;

#[cfg_attr(not(test), expect(dead_code, reason = "no key of a case asks for another mesh yet"))]
pub struct Split {
    pub mesh: Mesh,
    /// For each new cell, the old one that it is, or is a part of.
    pub parents: Vec<usize>,
}

#[cfg_attr(not(test), expect(dead_code, reason = "no key of a case asks for another mesh yet"))]
impl Mesh {
    /// Halves every edge of the marked cells. Their other neighbours get hanging nodes, and so more faces.
    /// Boundaries keep their numbers and names. A 1D box stays a box, and any other becomes unstructured.
    pub fn split(&self, is_marked: impl Fn(usize) -> bool) -> Result<Split, String> {
        if let Some(line) = self.as_box().filter(|mesh| mesh.dims == 1) {
            let (line, parents) = line.split_line(is_marked);
            return Ok(Split { mesh: Self::Box(line), parents });
        }
        let whole = self.unstructured()?;
        let number = |cell: usize| match self {
            Self::Box(_) => whole.file_order()[cell] as usize,
            Self::Unstructured(_) => cell,
        };
        let marks: Vec<_> = (0..self.cell_count()).map(number).map(is_marked).collect();
        let (mesh, parents) = whole.split(&marks)?;
        let parents = parents.into_iter().map(number).collect();
        Ok(Split { mesh: Self::Unstructured(Arc::new(mesh)), parents })
    }

    /// Makes the inner faces that `covers` picks two-sided: both of their cells see a new boundary, which is
    /// numbered last. A box becomes unstructured, and its cells get other numbers.
    pub fn with_baffle(&self, name: &str, covers: impl Fn(&Face) -> bool) -> Result<Self, String> {
        let mesh = self.unstructured()?.into_owned();
        let faces = (0..mesh.cell_count())
            .flat_map(|cell| (0..mesh.face_count(cell)).map(move |index| (cell, index)));
        let faces: Vec<_> =
            faces.filter(|&(cell, index)| covers(&mesh.face(cell, index))).collect();
        Ok(Self::Unstructured(Arc::new(mesh.with_baffle(&Name::plain(name), &faces))))
    }

    fn unstructured(&self) -> Result<Cow<'_, Unstructured>, String> {
        match self {
            Self::Box(mesh) => Unstructured::from_box(mesh).map(Cow::Owned),
            Self::Unstructured(mesh) => Ok(Cow::Borrowed(mesh)),
        }
    }
}
