//! `domain.mesh`: reading a Gmsh file, choosing its gas, and warning of what may not be meant.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;

use super::entries::{EMBED, LOST_GROUPS, match_entries};
use super::joints::Joints;
use crate::case::examples::MESH_FILES;
use crate::keys::{Checked, Entry, Fault, Key, Reader};
use crate::mesh::{Findings, Mesh, Ungrouped, Unstructured};

/// A Gmsh file, as it was read.
#[derive(Clone)]
pub struct MeshFile {
    /// With its joints, and without.
    pub mesh: Arc<Unstructured>,
    drawn: Arc<Unstructured>,
    joints: Joints,
    pub bytes: Arc<[u8]>,
    scale: f64,
    ungrouped: Ungrouped,
}

/// The file that a case names.
pub struct MeshSource<'a> {
    pub entry: Entry<'a>,
    pub folder: &'a Path,
    pub scale: f64,
    pub is_axisymmetric: bool,
    /// Whether an entry for a group also covers its faces inside the gas.
    pub takes_plates: bool,
    /// Stands for the file, if it has been read before.
    pub known: Option<&'a MeshFile>,
}

impl MeshSource<'_> {
    /// Reads the mesh, and the key that says what its cells in no physical group are.
    pub fn read(&self, reader: &mut Reader, key: &Key<Ungrouped>) -> Checked<MeshFile> {
        let bytes = self.known.map_or_else(|| self.load(), |known| Ok(known.bytes.clone()))?;
        let is_open = reader.entry(key).is_none() && !reader.is_saved;
        let file = match is_open {
            true => self.fitting(reader, &bytes)?,
            // Before there was this key, every cell was gas.
            false => self.parse(reader, &bytes, reader.chosen(key, Ungrouped::Gas)?.1)?,
        };
        let findings = file.mesh.findings();
        match &findings.ungrouped {
            None => {
                reader.note_unused(key, "a mesh whose cells are all, or none, in physical groups")
            }
            Some(region) => {
                let (name, fate) = match file.ungrouped {
                    Ungrouped::Solid => ("solid", "are left out as a solid"),
                    Ungrouped::Gas => (
                        "gas",
                        "are taken as gas, because [boundary] fits only the whole mesh. If they \
                         are a solid, its surface needs an entry",
                    ),
                };
                reader.set(key, name);
                reader.notes.extend(is_open.then(|| {
                    self.entry.node.origin.fault(format!(
                        "{} cells that are in no physical group, such as {}, {fate}. Set \
                         domain.ungrouped to \"solid\" or \"gas\" to say which they are",
                        region.cells, region.example
                    ))
                }));
            }
        }
        reader.notes.extend(
            warnings(findings, &file.joints).map(|cause| self.entry.node.origin.fault(cause)),
        );
        Ok(file)
    }

    /// Without its ungrouped cells, unless `[boundary]` fits only the whole mesh.
    fn fitting(&self, reader: &Reader, bytes: &Arc<[u8]>) -> Checked<MeshFile> {
        let table = reader.root.table("boundary")?;
        let fits =
            |file: &MeshFile| match_entries(&table, &Mesh::Unstructured(file.mesh.clone())).is_ok();
        match self.parse(reader, bytes, Ungrouped::Solid) {
            Ok(file) if file.mesh.findings().ungrouped.is_none() || fits(&file) => Ok(file),
            part => self.parse(reader, bytes, Ungrouped::Gas).ok().filter(fits).map_or(part, Ok),
        }
    }

    fn parse(&self, reader: &Reader, bytes: &Arc<[u8]>, ungrouped: Ungrouped) -> Checked<MeshFile> {
        let is_same = |known: &&MeshFile| {
            known.scale == self.scale
                && known.mesh.is_axisymmetric() == self.is_axisymmetric
                && (known.ungrouped == ungrouped || known.mesh.findings().ungrouped.is_none())
        };
        let (known, table) = (self.known.filter(is_same), reader.root.table("boundary")?);
        let drawn = match known {
            Some(known) => known.drawn.clone(),
            None => Unstructured::from_gmsh(bytes, self.scale, ungrouped)
                .and_then(|mesh| if self.is_axisymmetric { mesh.revolved() } else { Ok(mesh) })
                .map(Arc::new)
                .map_err(|cause| self.refuse(&cause))?,
        };
        let joints = Joints::find(&table, &drawn, self.takes_plates)?;
        if let Some(known) = known.filter(|known| known.joints == joints) {
            return Ok(known.clone());
        }
        let mesh = joints.apply(&table, &drawn)?;
        Ok(MeshFile { mesh, drawn, joints, bytes: bytes.clone(), scale: self.scale, ungrouped })
    }

    fn refuse(&self, cause: &str) -> Fault {
        let path = self.folder.join(self.entry.text().unwrap_or_default());
        self.entry.node.origin.fault(format!("cannot read the mesh {}: {cause}", path.display()))
    }

    fn load(&self) -> Checked<Arc<[u8]>> {
        let name = self.entry.text()?;
        let path = self.folder.join(name);
        // A device or a pipe might never end.
        let bytes = std::fs::metadata(&path).and_then(|found| match found.is_file() {
            true => std::fs::read(&path),
            false => Err(std::io::Error::other("it is not a plain file")),
        });
        bytes.map(Arc::from).map_err(|error| {
            let bundled = MESH_FILES
                .iter()
                .find_map(|(known, _)| known.strip_suffix(".msh").filter(|_| *known == name));
            self.refuse(&match (error.kind(), bundled) {
                (ErrorKind::NotFound, Some(case)) => format!(
                    "there is no such file; `kinetic-hpc example {case} --output DIR` writes the \
                     bundled case with its mesh"
                ),
                (ErrorKind::NotFound, None) => {
                    "there is no such file; the path counts from the folder of the case".into()
                }
                _ => error.to_string(),
            })
        })
    }
}

fn warnings(findings: &Findings, joints: &Joints) -> impl Iterator<Item = String> {
    let open =
        findings.plates.iter().enumerate().filter(|(place, _)| !joints.plates.contains(place));
    let plates = open.map(|(_, plate)| {
        let cure = if plate.sides.is_some() {
            "An entry for it in [boundary] makes them a plate"
        } else {
            EMBED
        };
        format!(
            "the group `{}` has faces inside the gas, {} in all, such as {}, and the gas passes \
             through them. {cure}",
            plate.name.text, plate.faces, plate.example
        )
    });
    let solid = findings.named_solid.iter().map(|(name, region)| {
        format!(
            "the {} cells of the group `{name}`, such as {}, are taken as gas. If they are a \
             solid, leave them out of every physical group",
            region.cells, region.example
        )
    });
    let lost =
        findings.has_lost_groups.then(|| format!("{LOST_GROUPS}. Every cell is taken as gas"));
    findings.contact.clone().into_iter().chain(plates).chain(solid).chain(lost)
}
