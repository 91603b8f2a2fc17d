//! The entities, nodes and elements of format 4.1.

use super::contents::Contents;
use super::cursor::Cursor;
use super::kind::Kind;

fn list(cursor: &mut Cursor, what: &str) -> Result<Vec<i32>, String> {
    (0..cursor.size("a count")?).map(|_| cursor.int(what)).collect()
}

/// Reads which physical groups each point, curve, surface and volume is in.
pub fn entities(
    cursor: &mut Cursor,
    contents: &mut Contents,
    partitioned: bool,
) -> Result<(), String> {
    if partitioned {
        cursor.size("the number of partitions")?;
        for _ in 0..cursor.size("the number of ghost entities")? {
            cursor.int("a ghost entity")?;
            cursor.int("a partition")?;
        }
    }
    let mut counts = [0; 4];
    for count in &mut counts {
        *count = cursor.size("the number of entities")?;
    }
    contents.has_volume |= counts[3] > 0;
    for (dims, count) in counts.into_iter().enumerate() {
        for _ in 0..count {
            let entity = cursor.int("an entity's number")?;
            // A cut between partitions inherits the groups of what it cuts, of another dimension.
            let mut is_cut = false;
            if partitioned {
                is_cut = cursor.int("a parent's dimension")? != dims as i32;
                cursor.int("a parent's number")?;
                list(cursor, "a partition")?;
            }
            cursor.skip_reals(if dims == 0 { 3 } else { 6 }, "a coordinate")?;
            let groups = list(cursor, "a physical group")?;
            if dims > 0 {
                list(cursor, "a bounding entity")?;
            }
            if !is_cut {
                let groups = groups.into_iter().map(i32::unsigned_abs).collect();
                contents.groups.insert((dims, entity), groups);
            }
        }
    }
    Ok(())
}

/// Reads a section's header, whose total and range of numbers the blocks make needless.
fn block_count(cursor: &mut Cursor) -> Result<u64, String> {
    let blocks = cursor.size("the number of blocks")?;
    for what in ["a total", "the lowest number", "the highest number"] {
        cursor.size(what)?;
    }
    Ok(blocks)
}

pub fn nodes(cursor: &mut Cursor, contents: &mut Contents) -> Result<(), String> {
    for _ in 0..block_count(cursor)? {
        let dims = cursor.int("an entity's dimension")?;
        cursor.int("an entity's number")?;
        let parameters = if cursor.int("0, or 1 for parametric nodes")? == 0 { 0 } else { dims };
        // The numbers come first, and are kept as runs.
        let mut runs = Vec::<[u64; 2]>::new();
        for _ in 0..cursor.size("the number of nodes")? {
            match (runs.last_mut(), cursor.size("a node's number")?) {
                (Some([_, last]), number) if last.checked_add(1) == Some(number) => *last = number,
                (_, number) => runs.push([number; 2]),
            }
        }
        for number in runs.into_iter().flat_map(|[first, last]| first..=last) {
            contents.read_node(cursor, number)?;
            cursor.skip_reals(parameters, "a parametric coordinate")?;
        }
    }
    contents.index_nodes()
}

pub fn elements(cursor: &mut Cursor, contents: &mut Contents) -> Result<(), String> {
    for _ in 0..block_count(cursor)? {
        cursor.int("an entity's dimension")?;
        let entity = cursor.int("an entity's number")?;
        let kind = Kind::read(cursor)?;
        for _ in 0..cursor.size("the number of elements")? {
            let number = cursor.size("an element's number")?;
            contents.read_element(cursor, cursor.last(), number, kind, entity)?;
        }
    }
    Ok(())
}
