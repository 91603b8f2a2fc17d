//! A case, as a program reads or builds it.

use std::fmt;
use std::path::Path;

use crate::case::{self, read_source};
use crate::error::Result;
use crate::keys::Source;
use crate::parallel::World;

/// A problem and its settings, checked as a case file is.
#[derive(Clone)]
pub struct Case(pub(super) case::Case);

impl Case {
    /// Reads a case file. The paths in it count from its folder.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        case::Case::parse(World::ALONE, &read_source(path.as_ref())?, &[]).map(Self)
    }

    /// Builds one from the text of a case file. The paths in it count from the working folder.
    pub fn from_toml(text: &str) -> Result<Self> {
        case::Case::parse(World::ALONE, &Source::unnamed(text.into()), &[]).map(Self)
    }

    /// The same case with one key changed, as by `--set key=value`. The value is TOML, or a bare word or formula.
    pub fn set(&self, key: &str, value: impl fmt::Display) -> Result<Self> {
        self.set_all([(key, value)])
    }

    /// The same for several keys at once, where one alone would leave no valid case.
    pub fn set_all<'a>(
        &self,
        settings: impl IntoIterator<Item = (&'a str, impl fmt::Display)>,
    ) -> Result<Self> {
        let settings = settings.into_iter().map(|(key, value)| format!("{key}={value}"));
        self.0.read_again(settings).map(Self)
    }

    /// The case as it will be run, with every default and every choice of a grid.
    pub fn to_toml(&self) -> String {
        self.0.resolved()
    }
}

impl fmt::Debug for Case {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Case").field(&self.0.title).finish()
    }
}
