//! `[domain]`: a box, or a mesh from Gmsh.

use serde::Deserialize;

use super::given::Given;
use super::joints::is_named;
use super::mesh_file::{MeshFile, MeshSource};
use crate::keys::{Checked, Entry, Formula, Key, Reader, Rule, Scope, Setting};
use crate::mesh::{AXES, Cartesian, Mesh, Ungrouped};
use crate::text::{printable, rounded};

/// The cells along one axis fit the 32-bit counts of MPI.
const MAX_CELLS: usize = i32::MAX as usize;

const MOST_SPLITS: usize = 20;

/// Every rank holds the faces of a stretched axis.
const MAX_STRETCHED_CELLS: usize = 1 << 24;

#[derive(Deserialize)]
#[serde(rename = "domain")]
pub struct DomainKeys {
    x: Key<[f64; 2]>,
    y: Key<[f64; 2]>,
    z: Key<[f64; 2]>,
    cells: Key<Vec<usize>>,
    spacing: Key<Vec<Formula>>,
    mesh: Key<String>,
    scale: Key<f64>,
    ungrouped: Key<Ungrouped>,
    axisymmetric: Key<bool>,
    plates: Key<bool>,
    refine: Key<usize>,
}

pub fn read_mesh(
    reader: &mut Reader,
    Given { world, folder, known, .. }: Given,
) -> Checked<(Mesh, Option<MeshFile>)> {
    let (_, keys): (_, DomainKeys) = reader.section()?;
    let is_axisymmetric =
        reader.entry(&keys.axisymmetric).map_or(Ok(false), |entry| entry.flag())?;
    if is_axisymmetric {
        reader.set(&keys.axisymmetric, true);
    }
    let refine = reader
        .entry(&keys.refine)
        .map(|entry| Ok((entry.count(0, MOST_SPLITS)?, entry)))
        .transpose()?;
    let refine = refine.filter(|(splits, _)| *splits > 0);
    refine.iter().for_each(|(splits, _)| reader.set(&keys.refine, *splits));
    let Some(entry) = reader.entry(&keys.mesh) else {
        if let Some(scale) = reader.entry(&keys.scale) {
            return Err(
                scale.fault("is for a domain.mesh: give the ends of a box as they are meant")
            );
        }
        reader.note_unused(&keys.ungrouped, "a box");
        reader.note_unused(&keys.plates, "a box");
        let mesh = read_box(reader, &keys, refine)?;
        return Ok((
            Mesh::Box(if is_axisymmetric { revolved(reader, &keys, mesh)? } else { mesh }),
            None,
        ));
    };
    let of_box = [&keys.x, &keys.y, &keys.z].map(|key| reader.entry(key)).into_iter();
    if let Some(other) =
        of_box.chain([reader.entry(&keys.cells), reader.entry(&keys.spacing)]).flatten().next()
    {
        return Err(other.fault("cannot stand beside `mesh`: a domain is a box or a Gmsh mesh"));
    }
    reader.set(&keys.mesh, printable(entry.text()?).as_str());
    let scale = reader.real(&keys.scale, Rule::POSITIVE, 1.0)?;
    // Before there was this key, gas passed through every inner face.
    let takes_plates =
        reader.entry(&keys.plates).map_or(Ok(!reader.is_saved), |entry| entry.flag())?;
    let file =
        MeshSource { world, entry, folder, scale, is_axisymmetric, takes_plates, known, refine }
            .read(reader, &keys.ungrouped)?;
    let table = reader.root.table("boundary")?;
    match file.mesh.findings().plates.iter().any(|plate| is_named(&table, plate)) {
        true => reader.set(&keys.plates, takes_plates),
        false => {
            reader.note_unused(&keys.plates, "a case with no entry for a group inside the gas")
        }
    }
    Ok((Mesh::Unstructured(file.mesh.clone()), Some(file)))
}

fn revolved(reader: &Reader, keys: &DomainKeys, mut mesh: Cartesian) -> Checked<Cartesian> {
    if mesh.dims != 2 {
        let cause = "domain.axisymmetric needs a 2D box, which it turns about the x axis: give domain.x and \
                     domain.y, which is the radius";
        return Err(reader.fault_at(&keys.axisymmetric, cause));
    }
    if mesh.extent[1][0] < 0.0 {
        let cause = format!(
            "domain.y starts at {}, below the axis: with domain.axisymmetric it is the radius, so start it at 0 or above",
            rounded(mesh.extent[1][0])
        );
        return Err(reader.fault_at(&keys.y, cause));
    }
    (mesh.is_axisymmetric, mesh.periodic[1]) = (true, false);
    Ok(mesh)
}

fn read_box(
    reader: &mut Reader,
    keys: &DomainKeys,
    refine: Option<(usize, Entry)>,
) -> Checked<Cartesian> {
    let (y, z) = (reader.entry(&keys.y), reader.entry(&keys.z));
    if let (None, Some(z)) = (&y, &z) {
        return Err(z.fault("needs domain.y: the axes of a box are x, then y, then z"));
    }
    let axes: Vec<_> =
        [Some(reader.require(&keys.x, "[0, 1]")?), y, z].into_iter().flatten().collect();
    let counts = per_axis(&reader.require(&keys.cells, "100")?, axes.len(), "number")?;
    let extent = axes.iter().map(interval).collect::<Checked<Vec<_>>>()?;
    let cells =
        counts.iter().map(|count| count.count(1, MAX_CELLS)).collect::<Checked<Vec<_>>>()?;
    let split =
        Vec::from_iter(cells.iter().map(|count| count << refine.as_ref().map_or(0, |it| it.0)));
    if let Some((_, entry)) = refine.filter(|_| split.iter().any(|&count| count > MAX_CELLS)) {
        return Err(entry.fault(format!("would give an axis more than {MAX_CELLS} cells")));
    }
    let mut mesh = Cartesian::new(&split, &extent);
    for (key, ends) in [&keys.x, &keys.y, &keys.z].into_iter().zip(&extent) {
        reader.set(key, Setting::list(ends));
    }
    reader.set(&keys.cells, if mesh.dims == 1 { cells[0].into() } else { Setting::list(&cells) });
    if let Some(entry) = reader.entry(&keys.spacing) {
        let spacings = stretch(&mut mesh, &entry)?;
        reader.set(&keys.spacing, Setting::list(&spacings));
    }
    for (axis, (entry, [lower, upper])) in axes.iter().zip(extent).enumerate() {
        let width = mesh.narrowest(axis);
        if !width.is_normal() || width < 4.0 * f64::EPSILON * lower.abs().max(upper.abs()) {
            return Err(entry.fault(format!(
                "gives cells of width {}, beyond double precision",
                rounded(width)
            )));
        }
    }
    Ok(mesh)
}

fn per_axis<'a>(entry: &Entry<'a>, dims: usize, kind: &str) -> Checked<Vec<Entry<'a>>> {
    let items = entry.items().unwrap_or_else(|| vec![entry.clone(); dims]);
    match dims {
        _ if items.len() == dims => Ok(items),
        1 => Err(entry.wrong_type(&format!("one {kind} in 1D (domain.y makes a case 2D)"))),
        _ => Err(entry.wrong_type(&format!("one {kind} or a list of {dims}"))),
    }
}

/// Gives the formula of each axis. A single one acts along the axis whose coordinate it names.
fn stretch(mesh: &mut Cartesian, entry: &Entry) -> Checked<Vec<Formula>> {
    let (scope, mut spacings) = (Scope { space: mesh.dims, velocity: 0, time: false }, Vec::new());
    for (axis, item) in per_axis(entry, mesh.dims, "formula")?.iter().enumerate() {
        let mut formula = item.formula(scope)?;
        let named: Vec<_> = (0..3).filter(|&other| formula.depends_on_axis(other)).collect();
        match named[..] {
            [] => drop(item.real(Rule::POSITIVE)?),
            [other] if other != axis && entry.items().is_none() => formula = Formula::constant(1.0),
            [other] if other == axis && mesh.cells[axis] > MAX_STRETCHED_CELLS => {
                return Err(item.fault(format!("can stretch at most {MAX_STRETCHED_CELLS} cells")));
            }
            [other] if other == axis => {
                mesh.stretch(axis, |x| formula.at([x; 3])).map_err(|x| {
                    let complaint = Rule::POSITIVE
                        .complaint(formula.at([x; 3]))
                        .unwrap_or("is too small".into());
                    item.fault(format!("{complaint} at {} = {}", AXES[axis], rounded(x)))
                })?
            }
            _ => {
                return Err(item.fault(
                    "may depend only on the coordinate of its own axis, as in [\"1 + x\", \"1 + \
                     y\"]",
                ));
            }
        }
        spacings.push(formula);
    }
    Ok(spacings)
}

fn interval(entry: &Entry) -> Checked<[f64; 2]> {
    entry.check_commas()?;
    let Some([lower, upper]) = &entry.items().and_then(|items| <[_; 2]>::try_from(items).ok())
    else {
        return Err(entry.wrong_type("a list of two ends, such as [0, 1]"));
    };
    let [lower, upper] = [lower.real(Rule::FINITE)?, upper.real(Rule::FINITE)?];
    if lower >= upper {
        let (lower, upper) = (rounded(lower), rounded(upper));
        return Err(entry.fault(format!("must go from lower to higher, but is [{lower}, {upper}]")));
    }
    Ok([lower, upper])
}
