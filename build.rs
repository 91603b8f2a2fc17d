//! Builds the bundled cases into the program, and links HDF5's high-level library.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    link_high_level_hdf5();
    list_cases()
}

/// The library lies beside the HDF5 that hdf5-metno-sys found, whose folder is already on the
/// search path. That crate links it itself when it builds HDF5 from source, and then says so.
fn link_high_level_hdf5() {
    if env::var_os("DEP_HDF5_HL_LIBRARY").is_none() {
        let library = env::var("DEP_HDF5_LIBRARY").unwrap_or_else(|_| "hdf5".into());
        println!("cargo::rustc-link-lib=dylib={library}_hl");
    }
}

/// Writes the name and text of every cases/*.toml as a Rust slice, sorted by name.
fn list_cases() -> io::Result<()> {
    println!("cargo::rerun-if-changed=cases");
    let mut names = Vec::new();
    for entry in fs::read_dir("cases")? {
        let file_name = entry?.file_name();
        let name = file_name.to_str().and_then(|name| name.strip_suffix(".toml"));
        names.extend(name.filter(|name| !name.starts_with('.')).map(String::from));
    }
    names.sort();
    let rows: String = names
        .iter()
        .map(|name| {
            let path = format!("/cases/{name}.toml");
            format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),\n")
        })
        .collect();
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(folder.join("examples.rs"), format!("&[\n{rows}]\n"))
}
