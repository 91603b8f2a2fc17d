//! The layout of src/: which file may name what. Test code is free of these rules.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// Each may import only those before it.
const LAYERS: &str = "error text simd fft parallel linalg velocity mesh keys physics boundary transport \
                      equation discrete solve case output run plot sweep api cli";

/// A module's path from the crate's root, or an item's.
type Name = Vec<String>;

/// The tokens of each module that has a file.
struct Sources(BTreeMap<Name, Vec<String>>);

impl Sources {
    fn of_crate() -> Self {
        let mut sources = Self(BTreeMap::new());
        sources.read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[]);
        sources
    }

    fn read(&mut self, folder: &Path, parent: &[String]) {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let stem = path.file_stem().unwrap().to_str().unwrap().to_string();
            let own = [parent, std::slice::from_ref(&stem)].concat();
            match &*stem {
                "tests" => {}
                "lib" | "main" if parent.is_empty() => {}
                _ if path.is_dir() => self.read(&path, &own),
                _ => {
                    let name = if stem == "mod" { parent.to_vec() } else { own };
                    self.0.insert(name, tokens(&fs::read_to_string(path).unwrap()));
                }
            }
        }
    }

    /// All that a module names of this crate.
    fn imports(&self, module: &Name) -> Vec<Name> {
        let (mut rest, mut found) = (&self.0[module][..], Vec::new());
        while let [first, second, ..] = rest {
            let is_child = || self.0.contains_key(&[module, &rest[..1]].concat());
            if second == "::" && (["crate", "super", "self"].contains(&&**first) || is_child()) {
                expand(&mut rest, module.clone(), &mut found);
            } else {
                // What follows `::` starts no path.
                rest = &rest[1 + usize::from(first == "::")..];
            }
        }
        found
    }

    /// The member of `folder` that a name belongs to, also if the folder's own file passes it on.
    fn member(&self, folder: &[String], offered: &[Name], name: &[String]) -> Option<String> {
        let next = name.strip_prefix(folder)?.first()?;
        if self.0.contains_key(&name[..=folder.len()]) {
            return Some(next.clone());
        }
        let passed_on = offered.iter().find(|it| it.last() == Some(next));
        passed_on.map_or(Some("mod".into()), |it| it.strip_prefix(folder)?.first().cloned())
    }

    fn upward_imports(&self) -> Vec<String> {
        let rank = |layer: &str| LAYERS.split(' ').position(|known| known == layer);
        let mut faults = Vec::new();
        for module in self.0.keys() {
            let own = rank(&module[0]).unwrap_or_else(|| panic!("{} is in no layer", module[0]));
            let upward = self.imports(module).into_iter().filter(|name| rank(&name[0]) > Some(own));
            faults
                .extend(upward.map(|name| format!("{} -> {}", module.join("/"), name.join("::"))));
        }
        faults
    }

    /// The imports between the members of a folder that are part of a cycle.
    fn cycles(&self) -> Vec<String> {
        let mut faults = Vec::new();
        for folder in self.0.keys() {
            let (offered, mut edges) = (self.imports(folder), BTreeSet::new());
            for module in self.0.keys().filter(|module| module.starts_with(folder)) {
                let from = module.get(folder.len()).map_or("mod", String::as_str);
                let imports = self.imports(module);
                let members = imports.iter().filter_map(|name| self.member(folder, &offered, name));
                edges.extend(members.filter(|to| to != from).map(|to| (from.to_string(), to)));
            }
            for (from, to) in &edges {
                let mut reached = BTreeSet::from([to]);
                while let Some((_, next)) =
                    edges.iter().find(|(a, b)| reached.contains(a) && !reached.contains(b))
                {
                    reached.insert(next);
                }
                if reached.contains(from) {
                    faults.push(format!("{}: {from} -> {to}", folder.join("/")));
                }
            }
        }
        faults
    }

    /// The layers that have a token for which `is_it` holds, given the next one too.
    fn layers_with(&self, is_it: impl Fn(&str, &str) -> bool) -> Vec<&str> {
        let has_it = |tokens: &[String]| tokens.windows(2).any(|pair| is_it(&pair[0], &pair[1]));
        let mut layers: Vec<_> =
            self.0.iter().filter(|(_, tokens)| has_it(tokens)).map(|(name, _)| &*name[0]).collect();
        layers.dedup();
        layers
    }
}

/// Words, `::` and single marks, without comments, the text of strings, or an inline test module.
fn tokens(source: &str) -> Vec<String> {
    let mut rest = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut tokens = Vec::new();
    while let Some(first) = rest.chars().next() {
        let through =
            |start: usize, end: &str| start + rest[start..].find(end).unwrap() + end.len();
        let length = match first {
            '/' if rest.starts_with("//") => through(0, "\n"),
            'r' if rest.starts_with("r#\"") => through(3, "\"#"),
            'r' if rest.starts_with("r\"") => through(2, "\""),
            '\'' if rest.starts_with("'\"'") => 3,
            '"' => {
                let mut is_escaped = false;
                let is_end = |next: char| {
                    let is_end = next == '"' && !is_escaped;
                    is_escaped = next == '\\' && !is_escaped;
                    is_end
                };
                2 + rest[1..].find(is_end).unwrap()
            }
            ':' if rest.starts_with("::") => 2,
            _ => rest
                .find(|it: char| !it.is_alphanumeric() && it != '_')
                .unwrap()
                .max(first.len_utf8()),
        };
        let token;
        (token, rest) = rest.split_at(length);
        if !first.is_whitespace() && !token.starts_with("//") {
            tokens.push(token.to_string());
        }
    }
    tokens
}

/// Reads a path, or a tree of them as in `use`, that starts from the module `name`.
fn expand(tokens: &mut &[String], mut name: Name, found: &mut Vec<Name>) {
    loop {
        match &**tokens.split_off_first().unwrap() {
            "crate" => name.clear(),
            "super" => drop(name.pop()),
            "self" => {}
            "{" => {
                while tokens[0] != "}" {
                    expand(tokens, name.clone(), found);
                    let end = tokens.iter().position(|token| token == "," || token == "}").unwrap();
                    *tokens = &tokens[end + usize::from(tokens[end] == ",")..];
                }
                *tokens = &tokens[1..];
                return;
            }
            word => name.push(word.into()),
        }
        if tokens[0] != "::" {
            return found.push(name);
        }
        *tokens = &tokens[1..];
    }
}

#[test]
fn no_import_points_up_the_layout() {
    assert_eq!(Sources::of_crate().upward_imports(), [""; 0]);
}

#[test]
fn the_files_of_a_folder_have_no_cycle() {
    assert_eq!(Sources::of_crate().cycles(), [""; 0]);
}

#[test]
fn mpi_hdf5_and_intrinsics_have_one_folder_each() {
    let sources = Sources::of_crate();
    let naming =
        |crates: &[&str]| sources.layers_with(|word, next| crates.contains(&word) && next == "::");
    assert_eq!(naming(&["mpi", "mpi_sys"]), ["parallel"]);
    assert_eq!(naming(&["hdf5", "hdf5_sys"]), ["output"]);
    assert_eq!(naming(&["arch"]), ["simd"]);
    assert_eq!(sources.layers_with(|word, _| word.starts_with("_mm")), ["simd"]);
}

#[test]
fn faults_are_found_however_they_are_spelt() {
    let files = [
        ("mesh", "mod a; mod b; mod c; pub use b::{Other, Thing}; // crate::cli::main\n"),
        ("mesh/a", "use crate::{error::{self, Error}, mesh::Thing, run::Plan as P,};\n"),
        ("mesh/b", "fn f() { g('\"', \"\\\" crate::plot::save\"); super::c::h(); }\n"),
        ("mesh/c", "use super::{a, super::case::Case};\n"),
    ];
    let module =
        |(name, text): (&str, &str)| (name.split('/').map(String::from).collect(), tokens(text));
    let sources = Sources(files.into_iter().map(module).collect());
    assert_eq!(sources.upward_imports(), ["mesh/a -> run::Plan", "mesh/c -> case::Case"]);
    assert_eq!(sources.cycles(), ["mesh: a -> b", "mesh: b -> c", "mesh: c -> a"]);
}
