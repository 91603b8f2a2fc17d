//! Reading snapshots back, in one process and without MPI.

use std::fs;
use std::path::{Path, PathBuf};

use hdf5::types::VarLenUnicode;
use hdf5::{File, Hyperslab, SliceOrIndex};
use ndarray::{Array2, ArrayD};

use crate::error::{FileContext, Result};

/// A snapshot file. It is open only while something is read, since a folder may hold thousands.
pub struct Snapshot {
    path: PathBuf,
    pub time: f64,
    pub title: String,
    /// The names of its datasets.
    pub datasets: Vec<String>,
}

impl Snapshot {
    /// The snapshots of a folder, in the order in which they were written.
    pub fn paths_in(folder: &Path) -> Result<Vec<PathBuf>> {
        let mut numbered = Vec::new();
        for entry in fs::read_dir(folder).or_cannot("read", folder)? {
            let path = entry.or_cannot("read", folder)?.path();
            let name = path.file_name().and_then(|name| name.to_str());
            let number = name.and_then(|name| name.strip_prefix("snapshot_")?.strip_suffix(".h5"));
            if let Some(number) = number.and_then(|number| number.parse::<u64>().ok()) {
                numbered.push((number, path));
            }
        }
        numbered.sort();
        Ok(numbered.into_iter().map(|(_, path)| path).collect())
    }

    pub fn open(path: &Path) -> Result<Self> {
        with_file(path, |file| {
            Ok(Self {
                path: path.into(),
                time: file.attr("time")?.read_scalar()?,
                title: file.attr("title")?.read_scalar::<VarLenUnicode>()?.to_string(),
                datasets: file.member_names()?,
            })
        })
    }

    pub fn has(&self, dataset: &str) -> bool {
        self.datasets.iter().any(|name| name == dataset)
    }

    /// A whole dataset, the last axis running fastest.
    pub fn values(&self, dataset: &str) -> Result<Vec<f64>> {
        with_file(&self.path, |file| file.dataset(dataset)?.read_raw())
    }

    pub fn columns(&self, datasets: &[String]) -> Result<Vec<Vec<f64>>> {
        with_file(&self.path, |file| {
            datasets.iter().map(|name| file.dataset(name)?.read_raw()).collect()
        })
    }

    /// A value for each cell, indexed by x and y. In 1D there is one y.
    pub fn field(&self, dataset: &str) -> Result<Array2<f64>> {
        let (columns, values) = (self.values("x")?.len(), self.values(dataset)?);
        Array2::from_shape_vec((columns, values.len() / columns.max(1)), values)
            .or_cannot(&format!("read {dataset} from"), &self.path)
    }

    /// Hands f in each of `cells` to `visit`, one at a time: all of f may not fit in memory.
    pub fn distributions(
        &self,
        cells: impl IntoIterator<Item = [usize; 2]>,
        mut visit: impl FnMut(ArrayD<f64>),
    ) -> Result<()> {
        let space_dims = 1 + usize::from(self.has("y"));
        with_file(&self.path, |file| {
            let dataset = file.dataset("distribution")?;
            for cell in cells {
                let mut slab: Vec<_> = cell.map(SliceOrIndex::Index)[..space_dims].into();
                slab.resize(dataset.ndim(), (..).into());
                visit(dataset.read_slice(Hyperslab::from(slab))?);
            }
            Ok(())
        })
    }
}

fn with_file<T>(path: &Path, read: impl FnOnce(&File) -> hdf5::Result<T>) -> Result<T> {
    File::open(path).and_then(|file| read(&file)).or_cannot("read", path)
}
