//! The whole state of a run, in a form that does not depend on the number of ranks.

use std::path::Path;

use hdf5::File;
use hdf5::types::FixedAscii;
use xxhash_rust::xxh3::Xxh3;

use super::container::{Array, Container, create_dataset, set_attribute};
use super::slab::Slab;
use crate::error::{Error, Result};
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

/// A checkpoint file. A `Failure` in reading it means that it is damaged, and says how.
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
    fn read<T>(&self, work: impl FnOnce(&File) -> hdf5::Result<T>) -> Result<T> {
        let outcome = File::open(self.path).and_then(|file| work(&file));
        self.world.agree(outcome.map_err(|cause| Error::Failure(cause.to_string())))
    }

    /// With the numbers of these names. Collective.
    pub fn header(&self, names: &[String]) -> Result<Header> {
        let version: u32 = self.read(|file| file.attr("format_version")?.read_scalar())?;
        if version > FORMAT_VERSION {
            return Err(Error::Input(format!(
                "{} has format version {version}, and this release reads up to {FORMAT_VERSION}: use the release that wrote it",
                self.path.display()
            )));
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
    pub fn holds(&self, name: &str) -> Result<bool> {
        self.read(|file| Ok(file.link_exists(name)))
    }

    /// Collective.
    pub fn fill(&self, state: &mut [StateArray]) -> Result<()> {
        let expected: u64 = self.read(|file| {
            for array in state.iter_mut() {
                let Array { shape, slab, .. } = as_dataset(self.world, array);
                let dataset = file.dataset(array.name)?;
                if dataset.shape() != shape {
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
            Err(Error::Failure("its data do not match their checksum".into()))
        }
    }
}
