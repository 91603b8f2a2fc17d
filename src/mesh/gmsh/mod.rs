//! Reads the nodes, elements and physical groups of a Gmsh file, in format 2.2 or 4.1.
//!
//! The formats are described in the Gmsh reference manual, under "Gmsh file formats". A count in a
//! file only ends a loop, each pass of which consumes input, so memory follows the file's size.

mod contents;
mod cursor;
mod kind;
mod names;
mod source;
mod version2;
mod version4;

pub(super) use contents::{Contents, Element};
use cursor::Cursor;
pub(super) use kind::Kind;
pub use names::Name;
pub use source::Source;

use crate::parallel::World;

const SAVE_AGAIN: &str = "save it from Gmsh with `-format msh41` or `-format msh22`";

#[derive(Clone, Copy, PartialEq)]
enum Version {
    Two,
    Four,
}

/// Collective.
pub(super) fn read(world: World, source: &Source) -> Result<Contents, String> {
    let outcome =
        decoded(source).map_err(|cause| (0, cause.to_string())).and_then(|(source, start)| {
            let mut cursor = Cursor::new(&source, start);
            read_sections(world, &mut cursor).map_err(|fault| (cursor.position as u64, fault))
        });
    match world.earliest(outcome.as_ref().err().cloned()) {
        Some(fault) => Err(fault),
        None => outcome.map_err(|(_, fault)| fault),
    }
}

/// With the place after its byte-order mark. A file in UTF-16 is converted whole.
fn decoded(source: &Source) -> std::io::Result<(Source, usize)> {
    let unit = match source.read(0, 3)?[..] {
        [0xef, 0xbb, 0xbf] => return Ok((source.clone(), 3)),
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return Ok((source.clone(), 0)),
    };
    let units: Vec<u16> =
        source.read(2, usize::MAX)?.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
    Ok((Source::Bytes(String::from_utf16_lossy(&units).as_bytes().into()), 0))
}

fn read_sections(world: World, cursor: &mut Cursor) -> Result<Contents, String> {
    let version = read_format(cursor)?;
    let mut contents = Contents::new(world, version == Version::Two);
    let mut has_elements = false;
    while let Some(section) = cursor.open_section()? {
        let contents = &mut contents;
        match (&section[..], version) {
            (b"PhysicalNames", _) => names::read(cursor, &mut contents.names)?,
            (b"Nodes", Version::Two) => version2::nodes(cursor, contents, false)?,
            (b"ParametricNodes", Version::Two) => version2::nodes(cursor, contents, true)?,
            (b"Elements", Version::Two) => version2::elements(cursor, contents)?,
            (b"Entities", Version::Four) => version4::entities(cursor, contents, false)?,
            (b"PartitionedEntities", Version::Four) => version4::entities(cursor, contents, true)?,
            (b"Nodes", Version::Four) => version4::nodes(cursor, contents)?,
            (b"Elements", Version::Four) => version4::elements(cursor, contents)?,
            _ => cursor.skip_section()?,
        }
        cursor.close_section()?;
        has_elements |= section == b"Elements";
    }
    if !has_elements {
        return Err("the file has no $Elements section: it is cut off, or was saved before it \
                    was meshed (run `gmsh -2` or `gmsh -3`)"
            .into());
    }
    Ok(contents)
}

fn read_format(cursor: &mut Cursor) -> Result<Version, String> {
    loop {
        match cursor.open_section().as_ref().map(Option::as_deref) {
            Ok(Some(b"MeshFormat")) => break,
            Ok(Some(b"Comments")) => cursor.skip_section().and_then(|()| cursor.close_section())?,
            Ok(Some(b"NOD")) => return Err(format!("format 1 is not read: {SAVE_AGAIN}")),
            Ok(None) => return Err("the file is empty".into()),
            _ => {
                return Err(cursor.fault(
                    "this is not a Gmsh mesh, which starts with $MeshFormat. To make one from a \
                     .geo file, run `gmsh -2 NAME.geo` or `gmsh -3 NAME.geo`",
                ));
            }
        }
    }
    let version = match cursor.text::<f64>("the format's version")? {
        2.0..=2.2 => Version::Two,
        4.1 => Version::Four,
        other => return Err(cursor.fault(format!("format {other} is not read: {SAVE_AGAIN}"))),
    };
    let is_binary = cursor.text::<u8>("0 for text or 1 for binary")? != 0;
    let width = cursor.text::<usize>("the size of a number")?;
    if is_binary {
        if width != 8 && (width, version) != (4, Version::Four) {
            return Err(cursor.fault(format!("numbers of {width} bytes are not read")));
        }
        cursor.start_binary(if version == Version::Two { 4 } else { width })?;
    }
    cursor.close_section()?;
    Ok(version)
}
