//! The dataset in which a checkpoint says how its run has refined the mesh. A file without it has the mesh of its case.

use std::sync::Arc;

use hdf5::File;

use super::container::create_dataset;

pub const NAME: &str = "refinement";

#[derive(Clone, Debug, Default)]
pub struct Refinement {
    /// See [`Case::splits`](crate::case::Case::splits).
    pub splits: Vec<Arc<[u64]>>,
    /// The loads and their errors, on the last grids that were solved.
    pub best: Vec<f64>,
}

impl Refinement {
    /// Lists of words, each after its length: the loads, and then the marks of each split. None if there is nothing.
    pub(super) fn words(&self) -> Vec<u64> {
        let lists = [bytemuck::cast_slice(&self.best)]
            .into_iter()
            .chain(self.splits.iter().map(|marks| &**marks));
        let words = lists
            .flat_map(|list: &[u64]| [list.len() as u64].into_iter().chain(list.iter().copied()));
        Some(Vec::from_iter(words)).filter(|words| words.len() > 1).unwrap_or_default()
    }

    pub(super) fn write(&self, file: &File) -> hdf5::Result<()> {
        let words = self.words();
        if words.is_empty() {
            return Ok(());
        }
        create_dataset::<u64>(file, NAME, &[words.len()])?.write_raw(&words)
    }

    pub(super) fn read(file: &File) -> hdf5::Result<Self> {
        if !file.member_names()?.iter().any(|name| name == NAME) {
            return Ok(Self::default());
        }
        let (words, mut lists) = (file.dataset(NAME)?.read_raw::<u64>()?, Vec::new());
        let mut rest = &words[..];
        while let Some(&len) = rest.split_off_first() {
            lists.push(rest.split_off(..len as usize).ok_or("its refinement is damaged")?);
        }
        let (best, splits) = lists.split_first().ok_or("its refinement is damaged")?;
        Ok(Self {
            splits: splits.iter().map(|&marks| marks.into()).collect(),
            best: bytemuck::cast_slice(best).into(),
        })
    }
}
