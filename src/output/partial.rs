//! The name that a file has until it is whole.

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};

use crate::error::{FileContext, Result};
use crate::parallel::World;

const MARK_DIGITS: usize = 16;

/// A name beside `path` that has never been used. An NFS client may still have an earlier file of
/// a used name in its cache, and the ranks of a killed run may still be writing to one. Collective.
pub fn name_for(world: World, path: &Path) -> PathBuf {
    let mark = world.xor(RandomState::new().hash_one(()));
    let name = path.file_name().unwrap_or_default().display();
    path.with_file_name(format!(".{name}.{mark:0MARK_DIGITS$x}.partial"))
}

/// A reader sees the old bytes or the new, never a part.
pub fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    replace_by(path, |file| std::io::Write::write_all(file, bytes))
}

/// The same for those that `write` gives.
pub fn replace_by(
    path: &Path,
    write: impl FnOnce(&mut fs::File) -> std::io::Result<()>,
) -> Result<()> {
    let partial = name_for(World::ALONE, path);
    let outcome = fs::File::create(&partial)
        .and_then(|mut file| write(&mut file))
        .and_then(|()| fs::rename(&partial, path));
    outcome.inspect_err(|_| drop(fs::remove_file(&partial))).or_cannot("write", path)
}

/// The name that a partial file was to get. Those of release 0.1 have no mark.
pub fn final_name(name: &str) -> Option<&str> {
    let name = name.strip_prefix('.')?.strip_suffix(".partial")?;
    let is_mark =
        |mark: &str| mark.len() == MARK_DIGITS && mark.bytes().all(|byte| byte.is_ascii_hexdigit());
    Some(name.rsplit_once('.').filter(|(_, mark)| is_mark(mark)).map_or(name, |(name, _)| name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_new_and_lead_back_to_the_file() {
        let names = [(); 2].map(|()| name_for(World::ALONE, Path::new("checkpoint.h5")));
        assert_ne!(names[0], names[1]);
        assert_eq!(final_name(names[0].to_str().unwrap()), Some("checkpoint.h5"));
        assert_eq!(final_name(".checkpoint.h5.mine.partial"), Some("checkpoint.h5.mine"));
    }
}
