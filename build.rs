//! Builds the bundled cases into the program, links HDF5's high-level library, and records where
//! the libraries are.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    link_high_level_hdf5();
    record_library_folders();
    list_cases("examples.rs", &["toml"])?;
    list_cases("meshes.rs", &["geo", "msh"])
}

/// Spack and conda put their libraries on no search path, so the program carries their folders.
fn record_library_folders() {
    println!("cargo::rerun-if-env-changed=MPICC");
    let headers = env::var_os("DEP_HDF5_INCLUDE").map(PathBuf::from);
    let prefix = headers.as_deref().and_then(Path::parent);
    let hdf5 = prefix.into_iter().flat_map(|prefix| ["lib", "lib64"].map(|name| prefix.join(name)));
    let mpi = build_probe_mpi::probe().map(|library| library.lib_paths).unwrap_or_default();
    // The system's own folders would hide a module's library behind one of the same name.
    let is_own = |folder: &PathBuf| folder.is_dir() && folder.parent() != Some(Path::new("/usr"));
    for folder in hdf5.chain(mpi).filter(is_own) {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{}", folder.display());
    }
}

/// The library lies beside the HDF5 that hdf5-metno-sys found, whose folder is already on the
/// search path. That crate links it itself when it builds HDF5 from source, and then says so.
fn link_high_level_hdf5() {
    if env::var_os("DEP_HDF5_HL_LIBRARY").is_none() {
        let library = env::var("DEP_HDF5_LIBRARY").unwrap_or_else(|_| "hdf5".into());
        println!("cargo::rustc-link-lib=dylib={library}_hl");
    }
}

/// Writes the name and text of every file in cases/ with one of these extensions as a Rust slice,
/// sorted by name. A case goes by its stem.
fn list_cases(list: &str, extensions: &[&str]) -> io::Result<()> {
    println!("cargo::rerun-if-changed=cases");
    let mut names = Vec::new();
    for entry in fs::read_dir("cases")? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        let is_wanted =
            name.rsplit_once('.').is_some_and(|(_, extension)| extensions.contains(&extension));
        names.extend((is_wanted && !name.starts_with('.')).then_some(name));
    }
    names.sort();
    let rows: String = names
        .iter()
        .map(|name| {
            let (path, name) = (format!("/cases/{name}"), name.trim_end_matches(".toml"));
            format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),\n")
        })
        .collect();
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(folder.join(list), format!("&[\n{rows}]\n"))
}
