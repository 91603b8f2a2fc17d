//! Reading a case file, in whatever encoding an editor saved it.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use super::{EXAMPLES, printable};
use crate::error::{Error, Result};

/// Far more than any case needs, and little enough to refuse a data file at once.
pub const MAX_BYTES: usize = 256 * 1024;

/// What Windows-1252 puts at 0x80 to 0x9f. Its other bytes are those of Latin-1 and Unicode.
const WINDOWS_1252: [u16; 32] = [
    0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160, 0x2039,
    0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
    0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178,
];

/// A case file's text, decoded.
#[derive(Clone, Debug)]
pub struct Source {
    /// What messages call the file.
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn read(path: &Path) -> Result<Self> {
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
                "{name}:{line}: this line is in a code page that cannot be told: save the file as UTF-8"
            )));
        }
        Ok(Self { name, text })
    }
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

/// The text of a file in UTF-8, UTF-16, UTF-32 or Latin-1, with every line ending in `\n`.
/// Binary data gives `None`.
pub fn decode(bytes: &[u8]) -> Option<String> {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] => utf32(bytes, u32::from_be_bytes)?,
        // Without a mark, UTF-16 shows in the zero byte of its first character, which is ASCII.
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => utf8_or_latin1(bytes),
    };
    // Joined files have byte-order marks in the middle, and DOS tools end a file with Ctrl-Z.
    let text = text.trim_end_matches('\x1a').replace('\u{feff}', "");
    (!text.contains('\0')).then(|| text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(units.iter().copied().map(unit)).map(|decoded| decoded.ok()).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    units.iter().copied().map(unit).map(char::from_u32).collect()
}

/// Keys and values are ASCII, so a wrong guess of the code page can only garble comments and titles.
fn utf8_or_latin1(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().filter_map(|&byte| match byte {
            0x80..=0x9f => char::from_u32(WINDOWS_1252[usize::from(byte - 0x80)].into()),
            _ => Some(char::from(byte)),
        }));
    }
    text
}
