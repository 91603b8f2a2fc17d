//! Writing one HDF5 file from all the ranks.
//!
//! The root alone lays the file out and reserves its space, so ranks cannot disagree on its
//! structure, its bytes do not depend on their number, and a full disk is found before any
//! collective call. All then write their blocks collectively. The file gets its name only when
//! it is on the disk and has been read back.

use std::ffi::{CString, c_char, c_uint};
use std::fs::{self, OpenOptions};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use hdf5::dataset::{AllocTime, FillTime};
use hdf5::{Dataset, File, FileBuilder, H5Type};
use hdf5_sys::h5i::hid_t;

use super::array::Array;
use super::partial;
use crate::error::{Error, FileContext, Result};
use crate::keys::unit_of;
use crate::parallel::{World, waiting};

/// More than the attributes, scales and headers of any file take.
const OVERHEAD: u64 = 1 << 16;

unsafe extern "C" {
    fn H5DSset_scale(dataset: hid_t, name: *const c_char) -> i32;
    fn H5DSattach_scale(dataset: hid_t, scale: hid_t, axis: c_uint) -> i32;
}

/// Must come before any other use of HDF5, and before the process has a second thread.
pub fn prepare_library() {
    // No file is changed once it has its name, and many cluster file systems refuse HDF5's locks.
    if std::env::var_os("HDF5_USE_FILE_LOCKING").is_none() {
        // SAFETY: no other thread exists that could be reading the environment.
        unsafe { std::env::set_var("HDF5_USE_FILE_LOCKING", "FALSE") };
    }
    // SAFETY: it takes no arguments. Without it, HDF5 crashes at exit over a file that it failed to close.
    unsafe { hdf5_sys::h5::H5dont_atexit() };
}

pub fn set_attribute<T: H5Type>(group: &hdf5::Group, name: &str, value: T) -> hdf5::Result<()> {
    group.new_attr::<T>().create(name)?.write_scalar(&value)
}

pub fn set_text(group: &hdf5::Group, name: &str, text: &str) -> hdf5::Result<()> {
    let text: hdf5::types::VarLenUnicode =
        text.replace('\0', " ").parse().expect("the text has no null");
    set_attribute(group, name, text)
}

/// Without time stamps, and with its space allocated at once.
pub fn create_dataset<T: H5Type>(
    file: &File,
    name: &str,
    shape: &[usize],
) -> hdf5::Result<Dataset> {
    let builder = file.new_dataset::<T>().obj_track_times(false).alloc_time(Some(AllocTime::Early));
    builder.fill_time(FillTime::Never).shape(shape).create(name)
}

pub fn create_scale(file: &File, name: &str, values: &[f64]) -> hdf5::Result<()> {
    let dataset = create_dataset::<f64>(file, name, &[values.len()])?;
    dataset.write_raw(values)?;
    let name = CString::new(name.rsplit('/').next().unwrap_or(name)).expect("the name is ours");
    // SAFETY: the dataset is open, and the name outlives the call.
    let status = unsafe { H5DSset_scale(dataset.id(), name.as_ptr()) };
    if status < 0 { Err("cannot make a dimension scale".into()) } else { Ok(()) }
}

pub fn attach_scale(dataset: &Dataset, axis: usize, scale: &Dataset) -> hdf5::Result<()> {
    // SAFETY: both datasets are open.
    let status = unsafe { H5DSattach_scale(dataset.id(), scale.id(), axis as c_uint) };
    if status < 0 { Err("cannot attach a dimension scale".into()) } else { Ok(()) }
}

fn label_units(group: &hdf5::Group) -> hdf5::Result<()> {
    for dataset in group.datasets()? {
        let Some(unit) = dataset.name().rsplit('/').next().and_then(unit_of) else { continue };
        let unit: hdf5::types::VarLenUnicode = unit.parse().expect("a unit has no null");
        dataset.new_attr::<hdf5::types::VarLenUnicode>().create("units")?.write_scalar(&unit)?;
    }
    group.groups()?.iter().try_for_each(label_units)
}

pub struct Container<'a> {
    pub world: World,
    pub hints: &'a [(String, String)],
    pub path: &'a Path,
    /// Whether HDF5 checksums its own records, as it does from the format of its release 1.8 on.
    pub checked_records: bool,
    /// Whether its datasets get their SI units.
    pub labels_units: bool,
}

impl Container<'_> {
    /// `describe` runs on the root, and writes all but the arrays. So does `make_way`, just before
    /// the file gets its name. Collective.
    pub fn write(
        &self,
        describe: impl FnOnce(&File) -> hdf5::Result<()>,
        arrays: &[Array],
        make_way: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let (world, partial) = (self.world, partial::name_for(self.world, self.path));
        let outcome = (|| {
            world.on_root(|| self.lay_out(&partial, describe, arrays))?;
            // A rank that cannot see the file would leave the others waiting inside MPI-IO.
            let handle = world.agree(
                OpenOptions::new().write(true).open(&partial).or_cannot("write", self.path),
            )?;
            let offsets = self.fill(&partial, arrays)?;
            // Each node has its own cache of the file.
            world.agree(handle.sync_all().or_cannot("write", self.path))?;
            drop(handle);
            self.verify(&partial, arrays, &offsets)?;
            world.on_root(|| {
                make_way()?;
                fs::rename(&partial, self.path).or_cannot("write", self.path)
            })
        })();
        if outcome.is_err() && world.is_root() {
            let _ = fs::remove_file(&partial);
        }
        outcome.map(drop)
    }

    /// A file gets its stripes when it is made, and keeps them when it is emptied.
    fn create_with_hints(&self, partial: &Path) -> hdf5::Result<()> {
        if self.hints.is_empty() {
            return Ok(());
        }
        through_mpi(World::ALONE, self.hints, partial, |options, name| options.create(name))?
            .close()
    }

    fn lay_out(
        &self,
        partial: &Path,
        describe: impl FnOnce(&File) -> hdf5::Result<()>,
        arrays: &[Array],
    ) -> Result<()> {
        let striped = self.create_with_hints(partial);
        let numbers: usize = arrays.iter().map(|array| array.shape.iter().product::<usize>()).sum();
        // A trial, since the system names the cause of a failure better than HDF5 does.
        fs::File::create(partial)
            .and_then(|file| reserve(&file, 8 * numbers as u64 + OVERHEAD))
            .or_cannot("write", self.path)?;
        striped.or_cannot("write", self.path)?;
        let create = || {
            let mut builder = File::with_options();
            builder.with_fcpl(|list| list.obj_track_times(false));
            if self.checked_records {
                builder.with_fapl(|list| list.libver_v18());
            }
            let file = builder.create(partial)?;
            describe(&file)?;
            for array in arrays {
                let dataset = create_dataset::<f64>(&file, &array.name, &array.shape)?;
                for (axis, scale) in array.scales.iter().enumerate() {
                    attach_scale(&dataset, axis, &file.dataset(scale)?)?;
                }
            }
            if self.labels_units {
                label_units(&file)?;
            }
            file.close()
        };
        create().or_cannot("write", self.path)?;
        let file = OpenOptions::new().write(true).open(partial);
        file.and_then(|file| reserve(&file, file.metadata()?.len())).or_cannot("write", self.path)
    }

    /// Gives the place of each array in the file.
    fn fill(&self, partial: &Path, arrays: &[Array]) -> Result<Vec<u64>> {
        let world = self.world;
        // After an error on one rank, the others may never come out of a collective call.
        let mut countdown = None;
        let mut watch = |error: &Error| {
            countdown.get_or_insert_with(|| world.countdown(error));
        };
        let file = match world.size() {
            1 => File::open_rw(partial),
            _ => waiting(|| {
                through_mpi(world, self.hints, partial, |options, name| options.open_rw(name))
            }),
        };
        let file = world.agree(file.or_cannot("write", self.path).inspect_err(&mut watch))?;
        let write = |array: &Array| -> hdf5::Result<u64> {
            let dataset = file.dataset(&array.name)?;
            array.slab.write(world, &dataset, &array.values)?;
            dataset.offset().ok_or_else(|| "a dataset has no place in the file".into())
        };
        // Every array is written, also after an error, since the calls are collective.
        let offsets: Vec<Result<u64>> = arrays
            .iter()
            .map(|array| write(array).or_cannot("write", self.path).inspect_err(&mut watch))
            .collect();
        let closed = waiting(|| file.close()).or_cannot("write", self.path).inspect_err(&mut watch);
        let offsets: Result<Vec<u64>> = offsets.into_iter().collect();
        world.agree(offsets.and_then(|offsets| closed.map(|()| offsets)))
    }

    /// Open MPI can report success for a collective write that the system refused.
    fn verify(&self, partial: &Path, arrays: &[Array], offsets: &[u64]) -> Result<()> {
        let difference = fs::File::open(partial).and_then(|file| {
            arrays.iter().zip(offsets).try_fold(0, |sum, (array, &offset)| {
                Ok(sum ^ array.digest() ^ array.stored_digest(self.world, &file, offset)?)
            })
        });
        match self.world.xor(self.world.agree(difference.or_cannot("read back", self.path))?) {
            0 => Ok(()),
            _ => Err("it does not read back as it was written; the disk or a quota may be full")
                .or_cannot("write", self.path),
        }
    }
}

/// Lets `open` open `path` with MPI-IO, on all of `world`.
fn through_mpi(
    world: World,
    hints: &[(String, String)],
    path: &Path,
    open: impl FnOnce(&FileBuilder, &Path) -> hdf5::Result<File>,
) -> hdf5::Result<File> {
    // ROMIO takes all before a colon for the name of a file system, so such a folder goes by its descriptor.
    let folder = path.parent().filter(|folder| folder.to_string_lossy().contains(':'));
    let folder = folder.and_then(|folder| fs::File::open(folder).ok());
    let alias = folder
        .as_ref()
        .map(|folder| PathBuf::from(format!("/proc/self/fd/{}", folder.as_raw_fd())));
    let alias = alias.filter(|alias| alias.exists()).zip(path.file_name());
    let name = alias.map_or(path.into(), |(folder, name)| folder.join(name));
    world.with_hints(hints, |ranks, hints| {
        open(File::with_options().with_fapl(|list| list.mpio(ranks, Some(hints))), &name)
    })
}

/// Takes `len` bytes of the disk for the file, where the file system can do that.
#[cfg(target_os = "linux")]
fn reserve(file: &fs::File, len: u64) -> std::io::Result<()> {
    use std::io::ErrorKind;
    // SAFETY: the descriptor is open for as long as `file` is borrowed.
    if unsafe { libc::fallocate(file.as_raw_fd(), 0, 0, len as libc::off_t) } == 0 {
        return Ok(());
    }
    let error = std::io::Error::last_os_error();
    let is_full = matches!(
        error.kind(),
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge
    );
    if is_full { Err(error) } else { Ok(()) }
}

#[cfg(not(target_os = "linux"))]
fn reserve(_file: &fs::File, _len: u64) -> std::io::Result<()> {
    Ok(())
}
