//! The two ways in which a command fails, and the exit status of each.

use std::fmt::Display;
use std::path::Path;

/// Why a case was refused or a run failed, in the words of the program.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The case file or the command line is wrong, and nothing was run.
    #[error("{0}")]
    Input(String),
    /// Anything else: a solution that broke down, a full disk.
    #[error("{0}")]
    Failure(String),
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn exit_status(&self) -> u8 {
        match self {
            Self::Input(_) => 2,
            Self::Failure(_) => 1,
        }
    }
}

/// Names the file in an error that comes from the system or a library.
pub trait FileContext<T> {
    /// Gives "cannot `action` `path`: cause".
    fn or_cannot(self, action: &str, path: &Path) -> Result<T>;
}

impl<T, E: Display> FileContext<T> for std::result::Result<T, E> {
    fn or_cannot(self, action: &str, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::Failure(format!("cannot {action} {}: {cause}", path.display())))
    }
}
