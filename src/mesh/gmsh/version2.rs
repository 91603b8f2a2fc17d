//! The nodes and elements of format 2.2.

use super::contents::Contents;
use super::cursor::Cursor;
use super::kind::Kind;

/// A section's count, which is a line of text in a binary file too.
fn count(cursor: &mut Cursor, what: &str) -> Result<u64, String> {
    let count = cursor.text(what)?;
    cursor.rest_of_line();
    Ok(count)
}

pub fn nodes(cursor: &mut Cursor, contents: &mut Contents, parametric: bool) -> Result<(), String> {
    for _ in 0..count(cursor, "the number of nodes")? {
        let number = cursor.size("a node's number")?;
        let start = cursor.last();
        contents.read_node(cursor, number)?;
        if parametric {
            let dims = cursor.int("an entity's dimension")?;
            cursor.int("an entity's number")?;
            cursor.skip_reals(if dims < 3 { dims } else { 0 }, "a parametric coordinate")?;
        }
        if !cursor.filled_line(start) {
            return Err(cursor.fault_at(start, format!("node {number} needs three coordinates")));
        }
    }
    contents.index_nodes()
}

pub fn elements(cursor: &mut Cursor, contents: &mut Contents) -> Result<(), String> {
    let mut left = count(cursor, "the number of elements")?;
    while left > 0 {
        // A binary file gives the type and the number of tags once for a run of elements.
        let (run, shared) = if cursor.is_binary() {
            let kind = Kind::read(cursor)?;
            let run = cursor.size("the number of elements")?;
            if run > left {
                return Err(cursor.fault("the section holds more than its header counts"));
            }
            (run, Some((kind, cursor.size("the number of tags")?)))
        } else {
            (1, None)
        };
        for _ in 0..run {
            let number = cursor.size("an element's number")?;
            let start = cursor.last();
            let (kind, tags) = match shared {
                Some(shared) => shared,
                None => (Kind::read(cursor)?, cursor.size("the number of tags")?),
            };
            let group = if tags > 0 { cursor.int("a physical group")? } else { 0 };
            for _ in 1..tags {
                cursor.int("a tag")?;
            }
            if group != 0 {
                let groups = contents.groups.entry((kind.0.dims(), group));
                groups.or_insert_with(|| vec![group.unsigned_abs()]);
            }
            contents.read_element(cursor, start, number, kind, group)?;
        }
        left -= run;
    }
    Ok(())
}
