//! The names of physical groups.

use std::collections::HashMap;

use super::cursor::Cursor;
use crate::text::decode;

#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    /// Decoded, and without the padding that the MED format adds.
    pub text: String,
    /// With its padding, and with U+FFFD for what is not UTF-8. Checkpoints hash this spelling, and
    /// a case may use it.
    pub verbatim: String,
}

impl Name {
    pub fn plain(text: impl ToString) -> Self {
        Self { text: text.to_string(), verbatim: text.to_string() }
    }
}

/// By dimension and number.
pub type Names = HashMap<(usize, u32), Name>;

/// This section is text in a binary file too.
pub(super) fn read(cursor: &mut Cursor, names: &mut Names) -> Result<(), String> {
    for _ in 0..cursor.text::<u64>("the number of names")? {
        let dims = cursor.text("a group's dimension")?;
        let number = cursor.text::<i32>("a group's number")?.unsigned_abs();
        let line = cursor.rest_of_line();
        let verbatim = String::from_utf8_lossy(&line).trim().trim_matches('"').to_string();
        let bytes: Vec<_> = line.iter().copied().filter(|&byte| byte != 0).collect();
        let decoded = decode(&bytes).unwrap_or_default();
        let text = match decoded.trim().trim_matches('"').trim() {
            "" => number.to_string(),
            text => text.into(),
        };
        if !verbatim.is_empty() {
            names.insert((dims, number), Name { text, verbatim });
        }
    }
    keep_apart(names);
    Ok(())
}

/// Groups that only their padding tells apart keep it.
fn keep_apart(names: &mut Names) {
    let mut all: Vec<_> = names.iter_mut().map(|(&(dims, _), name)| (dims, name)).collect();
    all.sort_by(|a, b| (a.0, &a.1.text).cmp(&(b.0, &b.1.text)));
    for alike in all.chunk_by_mut(|a, b| a.0 == b.0 && a.1.text == b.1.text) {
        if alike.iter().any(|(_, name)| name.verbatim != alike[0].1.verbatim) {
            alike.iter_mut().for_each(|(_, name)| name.text.clone_from(&name.verbatim));
        }
    }
}
