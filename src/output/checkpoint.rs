//! The whole state of a run, in a form that does not depend on the number of ranks.

use std::path::Path;

use hdf5::types::FixedAscii;
use hdf5::{File, MajorErrorCode};
use xxhash_rust::xxh3::Xxh3;

use super::container::{Array, Container, create_dataset, set_attribute};
use super::slab::Slab;
use crate::error::{Error, FileContext, Result};
use crate::parallel::World;
use crate::scheme::StateArray;

const FORMAT_VERSION: u32 = 1;

/// All but the arrays.
#[derive(Clone, Debug)]
pub struct Header {
    pub case: String,
    pub step: u64,
    /// Each is an attribute of the file.
    pub numbers: Vec<(String, f64)>,
}

impl Header {
    fn checksum(&self) -> u64 {
        let mut hasher = Xxh3::new();
        hasher.update(self.case.as_bytes());
        hasher.update(&self.step.to_le_bytes());
        self.numbers.iter().for_each(|(_, number)| hasher.update(&number.to_le_bytes()));
        hasher.digest()
    }
}

fn as_dataset<'a>(world: World, array: &'a StateArray) -> Array<'a> {
    let [x, y] = array.decomposition.sites();
    Array {
        name: array.name,
        shape: vec![x, y, array.site_size],
        scales: Vec::new(),
        slab: Slab { block: array.decomposition.block(world.rank()), space_dims: 2 },
        values: array.values,
    }
}

/// Collective.
fn checksum(world: World, state: &[StateArray]) -> u64 {
    world.xor(state.iter().fold(0, |sum, array| sum ^ as_dataset(world, array).digest()))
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
}

impl Checkpoint<'_> {
    /// `make_way` runs on the root once the new file is whole. Collective.
    pub fn write(
        &self,
        hints: &[(String, String)],
        header: &Header,
        state: &[StateArray],
        make_way: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let sum = checksum(self.world, state);
        let describe = |file: &File| {
            set_attribute(file, "format_version", FORMAT_VERSION)?;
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
            // As bytes: HDF5 keeps strings in a heap that it does not checksum, and may crash on a damaged one.
            create_dataset::<u8>(file, "case", &[header.case.len()])?
                .write_raw(header.case.as_bytes())
        };
        let arrays: Vec<_> = state.iter().map(|array| as_dataset(self.world, array)).collect();
        Container { world: self.world, hints, path: self.path, checked_records: true }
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
                "{} has format version {version}, and this release reads up to {FORMAT_VERSION}: use the release that wrote it",
                self.path.display()
            )).into());
        }
        self.read(|file| {
            let number = |name: &String| Ok((name.clone(), file.attr(name)?.read_scalar()?));
            let header = Header {
                case: String::from_utf8_lossy(&file.dataset("case")?.read_raw()?).into_owned(),
                step: file.attr("step")?.read_scalar()?,
                numbers: names.iter().map(number).collect::<hdf5::Result<_>>()?,
            };
            let is_whole =
                header.checksum() == file.attr("header_checksum")?.read_scalar::<u64>()?;
            if is_whole { Ok(header) } else { Err("its header does not match its checksum".into()) }
        })
    }

    /// Whether it has an array of this name. Collective.
    pub fn holds(&self, name: &str) -> Reading<bool> {
        self.read(|file| Ok(file.member_names()?.iter().any(|member| member == name)))
    }

    /// Collective.
    pub fn fill(&self, state: &mut [StateArray]) -> Reading<()> {
        let expected: u64 = self.read(|file| {
            for array in state.iter_mut() {
                let Array { shape, slab, .. } = as_dataset(self.world, array);
                let dataset = file.dataset(array.name)?;
                if dataset.space()?.shape() != shape {
                    return Err(format!("`{}` has the wrong shape", array.name).into());
                }
                slab.read(&dataset, array.values)?;
            }
            file.attr("checksum")?.read_scalar()
        })?;
        let is_whole = checksum(self.world, state) == expected;
        if is_whole {
            Ok(())
        } else {
            Err(Unusable::Damaged("its data do not match their checksum".into()))
        }
    }
}
