//! The bytes of a mesh file, which are read a window at a time.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

pub(super) const WINDOW: usize = 1 << 18;

#[derive(Clone, Debug)]
pub enum Source {
    /// It stays open, so that it may be moved or replaced. With its length and its time, as they were.
    File(Arc<File>, (u64, Option<SystemTime>)),
    Bytes(Arc<[u8]>),
}

fn stamp(file: &File) -> io::Result<(u64, Option<SystemTime>)> {
    file.metadata().map(|found| (found.len(), found.modified().ok()))
}

impl Source {
    pub fn open(path: &Path) -> io::Result<Self> {
        // A device or a pipe might never end.
        if !std::fs::metadata(path)?.is_file() {
            return Err(io::Error::other("it is not a plain file"));
        }
        let file = File::open(path)?;
        stamp(&file).map(|stamp| Self::File(Arc::new(file), stamp))
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::File(_, (len, _)) => *len as usize,
            Self::Bytes(bytes) => bytes.len(),
        }
    }

    /// At most `len` bytes from `start` on.
    pub(super) fn read(&self, start: usize, len: usize) -> io::Result<Vec<u8>> {
        let range = start.min(self.len())..start.saturating_add(len).min(self.len());
        match self {
            Self::Bytes(bytes) => Ok(bytes[range].to_vec()),
            Self::File(file, _) => {
                let mut bytes = vec![0; range.len()];
                file.read_exact_at(&mut bytes, start as u64).map(|()| bytes)
            }
        }
    }

    /// Writes what was read.
    pub fn copy(&self, out: &mut impl Write) -> io::Result<()> {
        (0..self.len())
            .step_by(WINDOW)
            .try_for_each(|start| out.write_all(&self.read(start, WINDOW)?))?;
        match self {
            Self::File(file, then) if stamp(file)? != *then => {
                Err(io::Error::other("the mesh has changed since it was read"))
            }
            _ => Ok(()),
        }
    }
}
