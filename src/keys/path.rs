//! Keys with their tables, such as `boundary."far field".temperature`.

/// The tables that a case may have several of.
pub const LISTS: [&str; 2] = ["initial", "species"];

/// A name as TOML writes it.
pub fn quoted(name: &str) -> String {
    let is_bare = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
    if !name.is_empty() && name.chars().all(is_bare) {
        name.into()
    } else {
        format!("\"{}\"", name.replace('\\', r"\\").replace('"', "\\\""))
    }
}

/// The names in a path, without their quotes. `a[1]` is `a.1`.
pub fn parts(path: &str) -> Vec<String> {
    let (mut parts, mut part, mut quote) = (Vec::new(), String::new(), None);
    let mut characters = path.chars();
    while let Some(character) = characters.next() {
        match (quote, character) {
            (None, '.' | '[') => parts.push(std::mem::take(&mut part).trim().into()),
            (None, ']') => {}
            (None, '"' | '\'') => quote = Some(character),
            (Some(open), _) if open == character => quote = None,
            (Some('"'), '\\') => part.extend(characters.next()),
            _ => part.push(character),
        }
    }
    parts.push(part.trim().into());
    parts
}

/// A table's name as a file writes it.
pub fn header(path: &str) -> String {
    let list = LISTS.into_iter().find(|list| path.starts_with(list));
    list.map_or_else(|| format!("[{path}]"), |list| format!("[[{list}]]"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_comes_back_from_its_quotes() {
        for name in ["wall", "far field", "inlet.1", r#"a "b" \ [c]"#] {
            assert_eq!(
                parts(&format!("boundary.{}.velocity[1]", quoted(name))),
                ["boundary", name, "velocity", "1"]
            );
        }
    }
}
