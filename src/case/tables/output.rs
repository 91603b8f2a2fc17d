//! `[output]`.

use serde::Deserialize;

use crate::keys::{Checked, Entry, Key, Member, Reader, Rule, Setting, Table, Value};
use crate::mesh::{Mesh, Point};
use crate::solve::STEADY;
use crate::text::{printable, rounded};

/// More files than this in one folder is a slip of the exponent, and harms a shared file system.
const MAX_SNAPSHOTS: f64 = 1e5;

const MAX_MODES: usize = 1000;

/// The longest key and value that Open MPI takes; a longer one aborts the job.
const MAX_HINT: [usize; 2] = [35, 255];

#[derive(Deserialize)]
#[serde(rename = "output")]
pub struct OutputKeys {
    every: Key<f64>,
    distribution: Key<bool>,
    checkpoint_minutes: Key<f64>,
    mpi_io_hints: Key<Vec<(String, String)>>,
    torque_centre: Key<Point>,
    modes: Key<usize>,
    spectra: Key<bool>,
    probes: Key<Vec<Point>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    pub name: String,
    pub point: Point,
    /// See [`Mesh::probe`].
    pub weights: Vec<(usize, f64)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    pub every: Option<f64>,
    pub distribution: bool,
    /// Zero turns periodic checkpoints off.
    pub checkpoint_minutes: f64,
    pub mpi_io_hints: Vec<(String, String)>,
    pub torque_centre: Option<Point>,
    /// How many Fourier modes of the field the history has.
    pub modes: usize,
    pub spectra: bool,
    pub probes: Vec<Probe>,
}

impl Output {
    /// `end` is that of a run that marches.
    pub fn read(reader: &mut Reader, mesh: &Mesh, end: Option<f64>) -> Checked<Self> {
        let (_, keys): (_, OutputKeys) = reader.section()?;
        let every = match end {
            Some(_) => reader.optional_real(&keys.every, Rule::POSITIVE)?,
            None => {
                reader.note_unused(&keys.every, STEADY);
                None
            }
        };
        if let Some((every, end)) =
            every.zip(end).filter(|(every, end)| end / every > MAX_SNAPSHOTS)
        {
            let cause = format!(
                "output.every would write {} snapshots, and the limit is {MAX_SNAPSHOTS}: use {} \
                 or more",
                rounded((end / every).ceil()),
                rounded(end / MAX_SNAPSHOTS)
            );
            return Err(reader.fault_at(&keys.every, cause));
        }
        let distribution = reader.flag(&keys.distribution, false)?;
        let checkpoint_minutes = reader.real(&keys.checkpoint_minutes, Rule::NOT_NEGATIVE, 30.0)?;

        let hints = reader.entry(&keys.mpi_io_hints).map(|entry| entry.table()).transpose()?;
        let hints =
            hints.iter().flat_map(|hints| hints.members().iter().map(|member| hint(hints, member)));
        let mpi_io_hints = hints.collect::<Checked<Vec<_>>>()?;
        if !mpi_io_hints.is_empty() {
            let settings =
                mpi_io_hints.iter().map(|(key, value)| (key.clone(), value.as_str().into()));
            reader.set(&keys.mpi_io_hints, Setting::Table(settings.collect()));
        }
        let has_centre = mesh.dims() > 1 && !mesh.is_axisymmetric();
        let torque_centre = reader
            .entry(&keys.torque_centre)
            .filter(|_| has_centre)
            .map(|entry| point(&entry, mesh))
            .transpose()?;
        match torque_centre {
            Some(centre) => reader.set(&keys.torque_centre, Setting::list(&centre[..mesh.dims()])),
            None => reader.note_unused(&keys.torque_centre, "a 1D or axisymmetric case"),
        }
        let mut modes = 0;
        match reader.entry(&keys.modes).filter(|_| reader.root.get("field").is_some()) {
            Some(entry) => {
                modes = entry.count(0, (mesh.cell_count() / 2).min(MAX_MODES))?;
                reader.set(&keys.modes, modes);
            }
            None => reader.note_unused(&keys.modes, "a case without [field]"),
        }
        let spectra = reader.entry(&keys.spectra).is_some() && reader.flag(&keys.spectra, false)?;
        let probes = read_probes(reader, &keys.probes, mesh)?;
        Ok(Self {
            every,
            distribution,
            checkpoint_minutes,
            mpi_io_hints,
            torque_centre,
            modes,
            spectra,
            probes,
        })
    }
}

/// A hint goes to MPI as written, letter case included.
fn hint(hints: &Table, member: &Member) -> Checked<(String, String)> {
    let [max_key, max_value] = MAX_HINT;
    let name = &member.name;
    let is_word = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    if !is_word || !(1..=max_key).contains(&name.len()) {
        let cause = format!("the name of an MPI-IO hint is 1 to {max_key} letters, digits, _ or -");
        return Err(member.name_origin.fault(cause));
    }
    let entry = Entry { path: hints.key(name), node: &member.node };
    let value = match &member.node.value {
        Value::Flag(flag) => flag.to_string(),
        Value::Number(number) => number.to_string(),
        _ => entry.text()?.trim().to_string(),
    };
    let is_plain = value.chars().all(|c| c.is_ascii_graphic() || c == ' ');
    if !is_plain || !(1..=max_value).contains(&value.len()) {
        return Err(entry.fault(format!("must be 1 to {max_value} plain ASCII characters")));
    }
    Ok((name.clone(), value))
}

/// With one coordinate for each axis of the mesh.
fn point(entry: &Entry, mesh: &Mesh) -> Checked<Point> {
    entry.check_commas()?;
    let (items, mut point) = (entry.items().unwrap_or_else(|| vec![entry.clone()]), [0.0; 3]);
    if items.len() != mesh.dims() {
        return Err(entry
            .wrong_type(&format!("a position, [{}]", ["x", "x, y", "x, y, z"][mesh.dims() - 1])));
    }
    for (part, item) in point.iter_mut().zip(items) {
        *part = item.real(Rule::FINITE)?;
    }
    Ok(point)
}

fn read_probes(reader: &mut Reader, key: &Key<Vec<Point>>, mesh: &Mesh) -> Checked<Vec<Probe>> {
    let Some(table) = reader.entry(key).map(|entry| entry.table()).transpose()? else {
        return Ok(Vec::new());
    };
    let (mut probes, mut settings) = (Vec::new(), Vec::new());
    for Member { name, node, .. } in table.members() {
        let entry = Entry { path: table.key(name), node };
        let (name, point) = (printable(name.trim()), point(&entry, mesh)?);
        let weights = mesh.probe(point).ok_or_else(|| {
            let ends = mesh.bounds();
            let [lower, upper] = [0, 1].map(|end| mesh.describe(ends.map(|ends| ends[end])));
            entry.fault(format!(
                "is at {}, where there is no gas. The mesh reaches from {lower} to {upper}",
                mesh.describe(point)
            ))
        })?;
        settings.push((name.clone(), Setting::list(&point[..mesh.dims()])));
        probes.push(Probe { name, point, weights });
    }
    reader.set(key, Setting::Table(settings));
    Ok(probes)
}
