//! The whole state of a run, in a form that does not depend on the number of ranks.

use std::path::Path;

use hdf5::types::FixedAscii;
use hdf5::{File, MajorErrorCode};
use xxhash_rust::xxh3::Xxh3;

use super::array::{Array, Stored};
use super::container::{Container, create_dataset, set_attribute};
use super::grids::Grids;
use super::refinement::{self, Refinement};
use super::slab::Slab;
use super::{format_1, layout};
use crate::case::Case;
use crate::discrete::{self, Arrays};
use crate::error::{Error, FileContext, Result};
use crate::mesh::Mesh;
use crate::parallel::World;
use crate::velocity::{Layout, Storage};

/// Format 3 is format 2 with its [`Grids`], and is written only where there are any. Format 4 likewise adds a
/// [`Refinement`].
const FORMAT_VERSION: u32 = 4;

/// Raise this with any change to what a method's private array means. A restart verifies those of
/// another version, and then does without them. A file that names no version has the first.
const PRIVATE_VERSION: u32 = 1;

/// The centres of the cells. A restart has its own, but a run that starts from this one needs them.
pub const CENTRES: &str = "centres";

/// All but the arrays.
#[derive(Clone, Debug)]
pub struct Header {
    pub case: String,
    pub step: u64,
    pub format: u32,
    pub layout: Layout,
    pub grids: Grids,
    pub refinement: Refinement,
    /// What tells a Gmsh mesh from another. All zero for a box.
    mesh: [f64; 6],
    /// Each is an attribute of the file.
    pub numbers: Vec<(String, f64)>,
}

fn fingerprint(mesh: &Mesh) -> [f64; 6] {
    let Mesh::Unstructured(mesh) = mesh else { return [0.0; 6] };
    let (connections, [a, b, c, d]) = mesh.fingerprint();
    [f64::from((connections >> 32) as u32), f64::from(connections as u32), a, b, c, d]
}

impl Header {
    pub fn new(case: &Case, step: u64, numbers: Vec<(String, f64)>, best: Vec<f64>) -> Self {
        let (problem, refinement) =
            (case.problem(), Refinement { splits: case.splits.clone(), best });
        Self {
            case: case.resolved(),
            step,
            format: if refinement.words().is_empty() {
                2 + u32::from(case.has_adapted)
            } else {
                FORMAT_VERSION
            },
            refinement,
            grids: Grids::of(case),
            layout: problem.grid.layout(),
            mesh: fingerprint(&problem.mesh),
            numbers,
        }
    }

    /// The formats of one Gmsh file may differ in the last digit of a coordinate.
    pub fn is_on(&self, mesh: &Mesh) -> bool {
        self.mesh
            .into_iter()
            .zip(fingerprint(mesh))
            .all(|(ours, its)| (ours - its).abs() <= 1e-12 * ours.abs())
    }

    fn checksum(&self) -> u64 {
        let mut hasher = Xxh3::new();
        hasher.update(self.case.as_bytes());
        hasher.update(&self.step.to_le_bytes());
        self.numbers.iter().for_each(|(_, number)| hasher.update(&number.to_le_bytes()));
        if self.format > 1 {
            hasher.update(bytemuck::bytes_of(&self.mesh));
        }
        if self.layout != Storage::WHOLE {
            hasher.update(&layout::codes(self.layout));
        }
        hasher.update(bytemuck::cast_slice(self.grids.numbers()));
        hasher.update(bytemuck::cast_slice(&self.refinement.words()));
        hasher.digest()
    }
}

/// Why a checkpoint was not taken up. All the ranks have the same.
pub enum Unusable {
    /// Its bytes were read, and are not those that were written.
    Damaged(String),
    /// Anything else, which is no reason to give up on the file.
    Other(Error),
}

impl From<Error> for Unusable {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

type Reading<T> = std::result::Result<T, Unusable>;

/// What the system refused HDF5, if that is behind `error`. HDF5 has the same codes for a failed
/// read as for a file that is too short, and gives the system's own only in its text.
fn system_cause(error: &hdf5::Error) -> Option<String> {
    error.stack()?.iter().rev().find_map(|frame| {
        let code = || frame.desc().split_once("errno = ")?.1.split(',').next()?.parse().ok();
        let lacks_memory = frame.major_code() == MajorErrorCode::Resource;
        let cause = code().map(|code| std::io::Error::from_raw_os_error(code).to_string());
        cause.or_else(|| lacks_memory.then(|| frame.desc().into()))
    })
}

/// A checkpoint file.
pub struct Checkpoint<'a> {
    pub world: World,
    pub path: &'a Path,
    pub mesh: &'a Mesh,
}

impl Checkpoint<'_> {
    fn as_dataset<'b>(&'b self, array: &'b discrete::Array) -> Array<'b> {
        let (slab, view) =
            (Slab::of(self.mesh, array.decomposition.block(self.world.rank())), &array.values);
        Array {
            name: array.full_name(),
            shape: [&slab.block.whole[..slab.space_dims], &[view.ncols()]].concat(),
            scales: Vec::new(),
            slab,
            values: view.as_slice().map_or_else(|| view.iter().copied().collect(), Into::into),
        }
    }

    fn centres(&self, state: &Arrays) -> Vec<f64> {
        let block = state.arrays[0].decomposition.block(self.world.rank());
        block
            .numbers()
            .flat_map(|cell| self.mesh.centre(cell).into_iter().take(self.mesh.dims()))
            .collect()
    }

    fn with_centres<'b, 's: 'b>(&self, state: Arrays<'s>, centres: &'b mut [f64]) -> Arrays<'b> {
        let mut state = state.shortened();
        let cells = state.arrays[0].decomposition.clone();
        state.add(None, &cells, &[(CENTRES, self.mesh.dims())], centres);
        state.arrays.last_mut().expect("it was just added").is_private = false;
        state
    }

    /// `make_way` runs on the root once the new file is whole. Collective.
    pub fn write(
        &self,
        hints: &[(String, String)],
        header: &Header,
        state: Arrays,
        make_way: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let mut centres = self.centres(&state);
        let state = self.with_centres(state, &mut centres);
        let arrays: Vec<_> = state.arrays.iter().map(|array| self.as_dataset(array)).collect();
        let sum = self.world.xor(arrays.iter().fold(0, |sum, array| sum ^ array.digest()));
        let private = state.arrays.iter().filter(|array| array.is_private);
        let private = private.map(discrete::Array::full_name).collect::<Vec<_>>().join(" ");
        let describe = |file: &File| {
            set_attribute(file, "private_version", PRIVATE_VERSION)?;
            set_attribute(
                file,
                "private",
                FixedAscii::<2048>::from_ascii(&private).unwrap_or_default(),
            )?;
            set_attribute(file, "format_version", header.format)?;
            set_attribute(
                file,
                "version",
                FixedAscii::<32>::from_ascii(env!("CARGO_PKG_VERSION")).unwrap_or_default(),
            )?;
            set_attribute(file, "step", header.step)?;
            set_attribute(file, "checksum", sum)?;
            set_attribute(file, "header_checksum", header.checksum())?;
            header
                .numbers
                .iter()
                .try_for_each(|(name, number)| set_attribute(file, name, *number))?;
            file.new_attr::<f64>().shape([6]).create("mesh")?.write_raw(&header.mesh)?;
            layout::write(file, header.layout)?;
            header.grids.write(file)?;
            header.refinement.write(file)?;
            // As bytes: HDF5 keeps strings in a heap that it does not checksum, and may crash on a damaged one.
            create_dataset::<u8>(file, "case", &[header.case.len()])?
                .write_raw(header.case.as_bytes())
        };

        Container {
            world: self.world,
            hints,
            path: self.path,
            checked_records: true,
            labels_units: false,
        }
        .write(describe, &arrays, make_way)
    }

    /// Each rank opens the file for itself: reading a damaged one together could hang.
    fn read<T>(&self, work: impl FnOnce(&File) -> hdf5::Result<T>) -> Reading<T> {
        let outcome = File::open(self.path).and_then(|file| work(&file));
        let refusal = outcome.as_ref().err().and_then(system_cause);
        self.world.agree(refusal.map_or(Ok(()), Err).or_cannot("read", self.path))?;
        let outcome = outcome.map_err(|cause| Error::Failure(cause.to_string()));
        self.world.agree(outcome).map_err(|damage| Unusable::Damaged(damage.to_string()))
    }

    /// With the numbers of these names. Collective.
    pub fn header(&self, names: &[String]) -> Reading<Header> {
        let version: u32 = self.read(|file| file.attr("format_version")?.read_scalar())?;
        if version > FORMAT_VERSION {
            return Err(Error::Input(format!(
                "{} has format version {version}, and this release reads up to {FORMAT_VERSION}: \
                 use the release that wrote it",
                self.path.display()
            ))
            .into());
        }
        self.read(|file| {
            let number = |name: &String| Ok((name.clone(), file.attr(name)?.read_scalar()?));
            let header = Header {
                case: String::from_utf8_lossy(&file.dataset("case")?.read_raw()?).into_owned(),
                step: file.attr("step")?.read_scalar()?,
                format: version,
                layout: layout::read(file)?,
                grids: Grids::read(file)?,
                refinement: Refinement::read(file)?,
                mesh: if version > 1 {
                    file.attr("mesh")?.read_raw()?.try_into().map_err(|_| "its mesh is damaged")?
                } else {
                    [0.0; 6]
                },
                numbers: names.iter().map(number).collect::<hdf5::Result<_>>()?,
            };
            let is_whole =
                header.checksum() == file.attr("header_checksum")?.read_scalar::<u64>()?;
            if is_whole { Ok(header) } else { Err("its header does not match its checksum".into()) }
        })
    }

    /// Reads the dataset `name`, and gives this rank's term of the checksum.
    fn fill_array(
        &self,
        file: &File,
        name: &str,
        array: &mut discrete::Array,
    ) -> hdf5::Result<u64> {
        let slab = Slab::of(self.mesh, array.decomposition.block(self.world.rank()));
        let shape = [&slab.block.whole[..slab.space_dims], &[array.values.ncols()]].concat();
        if let Some(values) = array.values.as_slice_mut() {
            slab.read(file, name, &shape, values)?;
        } else {
            let mut values = ndarray::Array2::zeros(array.values.raw_dim());
            slab.read(file, name, &shape, values.as_slice_mut().expect("it is new"))?;
            array.values.assign(&values);
        }
        Ok(Array { name: name.into(), ..self.as_dataset(array) }.digest())
    }

    /// This rank's term of the checksum, for a dataset that the run does not take up.
    fn verify_unread(&self, file: &File, name: &str) -> hdf5::Result<u64> {
        let dataset = file.dataset(name)?;
        let site_size = dataset.shape().last().copied().unwrap_or(1).max(1);
        let offset = dataset.offset().ok_or_else(|| format!("its {name} is not in one piece"))?;
        let stored = Stored { name, sites: dataset.size() / site_size, site_size, offset };
        let digest = std::fs::File::open(self.path).and_then(|raw| stored.digest(self.world, &raw));
        digest.map_err(|cause| format!("its {name} cannot be read: {cause}").into())
    }

    /// Fills the solution, and the private arrays if `has_private`. Gives this rank's term of the checksum
    /// of all the file's arrays.
    fn fill_arrays(&self, file: &File, state: &mut Arrays, has_private: bool) -> hdf5::Result<u64> {
        let mut unread = file.member_names()?;
        unread.retain(|name| name != "case" && name != refinement::NAME);
        let mut digest = 0;
        for array in state.arrays.iter_mut().filter(|array| has_private || !array.is_private) {
            // A lone species that has a name once had its supply and its work as those of a mixture.
            let is_shared = array.species == Some(0) && !unread.contains(&array.full_name());
            let is_shared = is_shared && unread.iter().any(|name| name == array.name);
            let name = if is_shared { array.name.into() } else { array.full_name() };
            digest ^= self.fill_array(file, &name, array)?;
            unread.retain(|other| *other != name);
        }
        unread.iter().try_fold(digest, |digest, name| Ok(digest ^ self.verify_unread(file, name)?))
    }

    /// Whether it has an array of this name. Collective.
    pub fn holds(&self, name: &str) -> Reading<bool> {
        self.read(|file| Ok(file.member_names()?.iter().any(|member| member == name)))
    }

    /// Says whether the private arrays were filled too. An earlier `format` leaves the arrays that it
    /// lacks as they are. Collective.
    pub fn fill(&self, format: u32, state: Arrays) -> Reading<bool> {
        let mut centres = self.centres(&state);
        let mut state = self.with_centres(state, &mut centres);
        let (digest, expected, has_private) = self.read(|file| {
            let members = file.member_names()?;
            let is_there = |array: &discrete::Array| members.contains(&array.full_name());
            state.arrays.retain(|array| array.name != Arrays::EARLIER_MOMENTS || is_there(array));
            let version =
                file.attr("private_version").map_or(Ok(1), |found| found.read_scalar())?;
            let mut private = state.arrays.iter().filter(|array| array.is_private);
            let has_private = format == 1 || version == PRIVATE_VERSION && private.all(is_there);
            let digest = match format {
                1 => format_1::fill(self.world, file, &mut state)?,
                _ => self.fill_arrays(file, &mut state, has_private)?,
            };
            Ok((digest, file.attr("checksum")?.read_scalar::<u64>()?, has_private))
        })?;
        let is_whole = self.world.xor(digest) == expected;
        if is_whole {
            Ok(has_private)
        } else {
            Err(Unusable::Damaged("its data do not match their checksum".into()))
        }
    }
}
