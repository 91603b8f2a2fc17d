//! The case that a command is given.

use std::path::PathBuf;

use clap::Args;

use super::console::complain;
use crate::case::{Case, PIPED, read_source};
use crate::error::Result;
use crate::keys::Source;
use crate::parallel::World;
use crate::run;

#[derive(Args)]
pub struct CaseArguments {
    /// The case file, or - for the standard input
    #[arg(value_name = "CASE")]
    pub path: PathBuf,
    /// Change a setting of the case; a bare word is a string
    #[arg(long, value_name = "table.key=VALUE")]
    pub set: Vec<String>,
}

impl CaseArguments {
    /// What a folder of output is named after.
    pub fn stem(&self) -> String {
        let stem = self.path.file_stem().filter(|_| self.path.as_os_str() != PIPED);
        stem.map_or("case".into(), |stem| stem.to_string_lossy().into())
    }

    /// Only the root reads the case file. Collective.
    pub fn source(&self, world: World) -> Result<Source> {
        let (name, text) = world
            .on_root(|| read_source(&self.path))?
            .map(|source| (source.name, source.text))
            .unzip();
        Ok(Source {
            name: world.first(name).unwrap_or_default(),
            text: world.first(text).unwrap_or_default(),
        })
    }

    /// Collective.
    pub fn read(&self, world: World) -> Result<Case> {
        world.agree(Case::parse(world, &self.source(world)?, &self.set))
    }
}

/// [Completed](run::completed), after its warnings. Collective.
pub fn completed(world: World, case: Case) -> Result<Case> {
    let case = run::completed(world, case)?;
    for warning in case.file_warnings.iter().filter(|_| world.is_root()) {
        complain(format_args!("warning: {warning}"));
    }
    Ok(case)
}
