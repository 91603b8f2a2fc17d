//! `kinetic-hpc example`: the cases that are built into the program.

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::Path;

use super::console::{complain, say};
use crate::case::{EXAMPLES, MESH_FILES};
use crate::error::{Error, FileContext, Result};
use crate::text::{nearest, printable};

pub fn example(name: Option<&str>, folder: Option<&Path>) -> Result<()> {
    let Some(name) = name else {
        for (name, text) in EXAMPLES {
            let case: toml::Table = text.parse().expect("the case is ours");
            say(format_args!("{name:<26} {}", case["title"].as_str().unwrap_or_default()));
        }
        return Ok(());
    };
    let stem = name.trim_start_matches("cases/").trim_end_matches(".toml");
    let (name, text) =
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
    // The mesh that the case names, and the geometry that it was made from.
    let case: toml::Table = text.parse().expect("the case is ours");
    let mesh = case["domain"].get("mesh").and_then(toml::Value::as_str).map(Path::new);
    let meshes = MESH_FILES
        .iter()
        .filter(|(file, _)| mesh.is_some_and(|mesh| Path::new(file).with_extension("msh") == mesh));
    let Some(folder) = folder else {
        if meshes.count() > 0 {
            complain(format_args!(
                "note: this case needs its mesh, which `kinetic-hpc example {name} --output DIR` \
                 writes too"
            ));
        }
        let outcome = std::io::stdout().write_all(text.as_bytes());
        return outcome.map_err(|cause| Error::Failure(format!("cannot print the case: {cause}")));
    };
    let case = format!("{name}.toml");
    write_files(
        folder,
        &[(case.as_str(), *text)].into_iter().chain(meshes.copied()).collect::<Vec<_>>(),
    )
}

/// Writes none of them if that would replace something else.
fn write_files(folder: &Path, files: &[(&str, &str)]) -> Result<()> {
    fs::create_dir_all(folder).or_cannot("create", folder)?;
    for (path, text) in files.iter().map(|(name, text)| (folder.join(name), text)) {
        match fs::read(&path) {
            Ok(found) if found != text.as_bytes() => {
                let cause = "differs from the bundled file: move it, or choose another folder";
                return Err(Error::Input(format!(
                    "{} is already there, and {cause}",
                    path.display()
                )));
            }
            Err(error) if error.kind() != ErrorKind::NotFound => {
                return Err(error).or_cannot("read", &path);
            }
            _ => {}
        }
    }
    files.iter().map(|(name, text)| (folder.join(name), text)).try_for_each(|(path, text)| {
        fs::write(&path, text)
            .or_cannot("write", &path)
            .map(|()| say(format_args!("Wrote {}", path.display())))
    })
}
