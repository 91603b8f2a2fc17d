//! `domain.mesh`: reading a Gmsh file, choosing its gas, and warning of what may not be meant.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;

use super::entries::{EMBED, LOST_GROUPS, match_entries};
use super::joints::Joints;
use crate::case::examples::MESH_FILES;
use crate::keys::{Checked, Entry, Fault, Key, Reader};
use crate::mesh::{Findings, GmshSource, Mesh, Ungrouped, Unstructured};
use crate::parallel::World;

/// For each rank. A run on more would need tens of gigabytes there, and splitting them alone needs several.
const MOST_SPLIT_CELLS: f64 = 5e6;

/// A Gmsh file, as it was read.
#[derive(Clone)]
pub struct MeshFile {
    /// With its joints and its splits, and without.
    pub mesh: Arc<Unstructured>,
    drawn: Arc<Unstructured>,
    joints: Joints,
    pub source: GmshSource,
    scale: f64,
    ungrouped: Ungrouped,
    splits: usize,
}

/// The file that a case names.
pub struct MeshSource<'a> {
    pub world: World,
    pub entry: Entry<'a>,
    pub folder: &'a Path,
    pub scale: f64,
    pub is_axisymmetric: bool,
    /// Whether an entry for a group also covers its faces inside the gas.
    pub takes_plates: bool,
    /// Stands for the file, if it has been read before.
    pub known: Option<&'a MeshFile>,
    /// How often every cell is split, and the key that says so.
    pub refine: Option<(usize, Entry<'a>)>,
}

impl MeshSource<'_> {
    /// Reads the mesh, and the key that says what its cells in no physical group are. Collective.
    pub fn read(&self, reader: &mut Reader, key: &Key<Ungrouped>) -> Checked<MeshFile> {
        let source = self.known.map_or_else(|| self.load(), |known| Ok(known.source.clone()))?;
        let is_open = reader.entry(key).is_none() && !reader.is_saved;
        let file = match is_open {
            true => self.fitting(reader, &source)?,
            // Before there was this key, every cell was gas.
            false => self.parse(reader, &source, reader.chosen(key, Ungrouped::Gas)?.1)?,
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
    fn fitting(&self, reader: &Reader, source: &GmshSource) -> Checked<MeshFile> {
        let table = reader.root.table("boundary")?;
        let fits =
            |file: &MeshFile| match_entries(&table, &Mesh::Unstructured(file.mesh.clone())).is_ok();
        match self.parse(reader, source, Ungrouped::Solid) {
            Ok(file) if file.mesh.findings().ungrouped.is_none() || fits(&file) => Ok(file),
            part => self.parse(reader, source, Ungrouped::Gas).ok().filter(fits).map_or(part, Ok),
        }
    }

    fn parse(
        &self,
        reader: &Reader,
        source: &GmshSource,
        ungrouped: Ungrouped,
    ) -> Checked<MeshFile> {
        let is_same = |known: &&MeshFile| {
            known.scale == self.scale
                && known.mesh.is_axisymmetric() == self.is_axisymmetric
                && (known.ungrouped == ungrouped || known.mesh.findings().ungrouped.is_none())
        };
        let (known, table) = (self.known.filter(is_same), reader.root.table("boundary")?);
        let drawn = match known {
            Some(known) => known.drawn.clone(),
            None => Unstructured::from_gmsh(self.world, source, self.scale, ungrouped)
                .and_then(|mesh| if self.is_axisymmetric { mesh.revolved() } else { Ok(mesh) })
                .map(Arc::new)
                .map_err(|cause| self.refuse(&cause))?,
        };
        let joints = Joints::find(&table, &drawn, self.takes_plates)?;
        let splits = self.refine.as_ref().map_or(0, |refine| refine.0);
        if let Some(known) = known.filter(|known| known.joints == joints && known.splits == splits)
        {
            return Ok(known.clone());
        }
        let mesh = self.refined(joints.apply(&table, &drawn)?)?;
        Ok(MeshFile {
            mesh,
            drawn,
            joints,
            source: source.clone(),
            scale: self.scale,
            ungrouped,
            splits,
        })
    }

    /// Collective.
    fn refined(&self, mut mesh: Arc<Unstructured>) -> Checked<Arc<Unstructured>> {
        let Some((splits, entry)) = &self.refine else { return Ok(mesh) };
        let cells = mesh.cell_count() as f64 * 2_f64.powi((splits * mesh.dims()) as i32);
        let most = (MOST_SPLIT_CELLS * self.world.size() as f64).min(f64::from(i32::MAX));
        if cells > most {
            return Err(entry.fault(format!(
                "would make {cells:.1e} cells, and on these ranks the limit is {most:.1e}"
            )));
        }
        for _ in 0..*splits {
            let split = mesh.split(&vec![true; mesh.own_cells().len()]);
            mesh = Arc::new(split.map_err(|cause| entry.fault(format!("cannot be met: {cause}")))?);
        }
        Ok(mesh)
    }

    fn refuse(&self, cause: &str) -> Fault {
        let path = self.folder.join(self.entry.text().unwrap_or_default());
        self.entry.node.origin.fault(format!("cannot read the mesh {}: {cause}", path.display()))
    }

    /// Collective.
    fn load(&self) -> Checked<GmshSource> {
        let name = self.entry.text()?;
        let source = GmshSource::open(&self.folder.join(name)).map_err(|error| {
            let bundled = MESH_FILES
                .iter()
                .find_map(|(known, _)| known.strip_suffix(".msh").filter(|_| *known == name));
            match (error.kind(), bundled) {
                (ErrorKind::NotFound, Some(case)) => format!(
                    "there is no such file; `kinetic-hpc example {case} --output DIR` writes the \
                     bundled case with its mesh"
                ),
                (ErrorKind::NotFound, None) => {
                    "there is no such file; the path counts from the folder of the case".into()
                }
                _ => error.to_string(),
            }
        });
        let source = self.world.first(source.as_ref().err().cloned()).map_or(source, Err);
        source.map_err(|cause| self.refuse(&cause))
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
