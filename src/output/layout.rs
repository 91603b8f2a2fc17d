//! The attribute that says how much of each velocity axis a run held. A file without it held the whole.

use hdf5::File;

use crate::velocity::{Layout, Storage};

const NAME: &str = "velocity_storage";

pub fn codes(layout: Layout) -> [u8; 3] {
    layout.map(|storage| storage as u8)
}

pub fn write(file: &File, layout: Layout) -> hdf5::Result<()> {
    if layout == Storage::WHOLE {
        return Ok(());
    }
    file.new_attr::<u8>().shape([3]).create(NAME)?.write_raw(&codes(layout))
}

pub fn read(file: &File) -> hdf5::Result<Layout> {
    if !file.attr_names()?.iter().any(|name| name == NAME) {
        return Ok(Storage::WHOLE);
    }
    let codes: Vec<u8> = file.attr(NAME)?.read_raw()?;
    let layout: Option<Vec<_>> =
        codes.iter().map(|&code| Storage::ALL.get(usize::from(code)).copied()).collect();
    layout
        .and_then(|layout| layout.try_into().ok())
        .ok_or_else(|| "its velocity_storage is damaged".into())
}
