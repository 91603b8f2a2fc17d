//! The case that a command is given.

use std::path::PathBuf;

use clap::Args;

use super::console::complain;
use crate::case::{Case, read_source};
use crate::error::Result;
use crate::keys::Source;
use crate::parallel::World;
use crate::run::{read_initial_files, with_late_recurrence};

#[derive(Args)]
pub struct CaseArguments {
    /// The case file
    #[arg(value_name = "CASE")]
    pub path: PathBuf,
    /// Change a setting of the case; a bare word is a string
    #[arg(long, value_name = "table.key=VALUE")]
    pub set: Vec<String>,
}

impl CaseArguments {
    /// Only the root reads the case file. Collective.
    pub fn read(&self, world: World) -> Result<Case> {
        let (name, text) = world
            .on_root(|| read_source(&self.path))?
            .map(|source| (source.name, source.text))
            .unzip();
        let source = Source {
            name: world.first(name).unwrap_or_default(),
            text: world.first(text).unwrap_or_default(),
        };
        world.agree(Case::parse(world, &source, &self.set))
    }
}

/// With the files of its initial state read, and its first velocity grids settled. Collective.
pub fn completed(world: World, case: Case) -> Result<Case> {
    let (case, warnings) = read_initial_files(world, case)?;
    let mut case = with_late_recurrence(world, case)?;
    case.solver = case.solver.on_ranks(world.size());
    warnings
        .iter()
        .filter(|_| world.is_root())
        .for_each(|warning| complain(format_args!("warning: {warning}")));
    case.file_warnings = warnings;
    Ok(case)
}
