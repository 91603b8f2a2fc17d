//! Reading a case file, in whatever encoding an editor saved it.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use super::examples::EXAMPLES;
use crate::error::{Error, Result};
use crate::keys::Source;
use crate::text::decode;
use crate::text::printable;

/// Far more than any case needs, and little enough to refuse a data file at once.
pub const MAX_BYTES: usize = 256 * 1024;

/// The path that stands for the standard input.
pub const PIPED: &str = "-";

pub fn read_source(path: &Path) -> Result<Source> {
    if path == Path::new(PIPED) {
        return read_source(Path::new("/dev/stdin")).map(|source| Source::unnamed(source.text));
    }
    let name = printable(&path.display().to_string());
    let refuse = |cause: String| Error::Input(format!("cannot read the case {name}: {cause}"));
    if path.is_dir() {
        return Err(refuse("it is a folder, not a TOML file".into()));
    }
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| match error.kind() {
            ErrorKind::NotFound => refuse(format!("there is no such file{}", bundled(path))),
            _ => refuse(error.to_string()),
        })?;
    if bytes.len() > MAX_BYTES {
        return Err(refuse(format!("it is larger than the limit of {} KiB", MAX_BYTES / 1024)));
    }
    let text = decode(&bytes).ok_or_else(|| refuse("it is not a text file".into()))?;
    if let Some(line) = line_in_another_code_page(&bytes) {
        return Err(Error::Input(format!(
            "{name}:{line}: this line is in a code page that cannot be told: save the file as \
             UTF-8"
        )));
    }
    Ok(Source { name, text })
}

/// The first line whose key or value is neither Unicode nor likely to be Latin-1, in which three
/// accented letters hardly ever follow each other. Comments may be in anything.
fn line_in_another_code_page(bytes: &[u8]) -> Option<usize> {
    let is_foreign = |line: &[u8]| {
        let code = line.split(|&byte| byte == b'#').next().unwrap_or(line);
        str::from_utf8(code).is_err()
            && code.windows(3).any(|three| !three.iter().any(u8::is_ascii))
    };
    let is_wide = bytes.contains(&0);
    let index = bytes.split(|&byte| byte == b'\n').position(is_foreign).filter(|_| !is_wide)?;
    Some(index + 1)
}

/// How to get the bundled case that a missing file is named after, if there is one.
fn bundled(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default();
    let example = EXAMPLES.iter().find(|(name, _)| stem == *name);
    example.map_or_else(String::new, |(name, _)| {
        format!("; `kinetic-hpc example {name} > {name}.toml` writes the bundled case of that name")
    })
}
