//! `kinetic-hpc example`: the cases that are built into the program.

use super::console::say;
use crate::case::{Case, EXAMPLES, Source, nearest, printable};
use crate::error::{Error, Result};

pub fn example(name: Option<&str>) -> Result<()> {
    let Some(name) = name else {
        for (name, text) in EXAMPLES {
            let case = Case::parse(&Source { name: (*name).into(), text: (*text).into() }, &[])?;
            say(format_args!("{name:<26} {}", case.title));
        }
        return Ok(());
    };
    let stem = name.trim_start_matches("cases/").trim_end_matches(".toml");
    let (_, text) =
        EXAMPLES.iter().find(|(known, _)| known.eq_ignore_ascii_case(stem)).ok_or_else(|| {
            let names: Vec<&str> = EXAMPLES.iter().map(|(name, _)| *name).collect();
            let hint = nearest(stem, names.iter().copied())
                .map_or_else(String::new, |name| format!(" Did you mean {name}?"));
            Error::Input(format!(
                "there is no bundled case `{}`.{hint} The cases are: {}",
                printable(name),
                names.join(", ")
            ))
        })?;
    let outcome = std::io::Write::write_all(&mut std::io::stdout(), text.as_bytes());
    outcome.map_err(|cause| Error::Failure(format!("cannot print the case: {cause}")))
}
