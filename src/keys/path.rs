//! Keys with their tables, such as `boundary."far field".temperature`.

/// The tables that a case may have several of.
pub const LISTS: [&str; 3] = ["initial", "species", "source"];

/// A name as TOML writes it.
pub fn quoted(name: &str) -> String {
    let is_bare = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
    if !name.is_empty() && name.chars().all(is_bare) {
        name.into()
    } else {
        let escape = |c: char| match c {
            '\\' | '"' => format!("\\{c}"),
            _ if c.is_control() => format!("\\u{:04X}", u32::from(c)),
            _ => c.into(),
        };
        format!("\"{}\"", name.chars().map(escape).collect::<String>())
    }
}

/// The names in a path, without their quotes. `a[1]` is `a.1`.
pub fn parts(path: &str) -> Vec<String> {
    let (mut parts, mut part, mut quote) = (Vec::new(), String::new(), None);
    // The length of the part without the spaces that follow it outside quotes.
    let mut length = 0;
    let mut characters = path.chars();
    while let Some(character) = characters.next() {
        match (quote, character) {
            (None, '.' | '[') => parts.push(std::mem::take(&mut part)[..length].into()),
            (None, ']') => continue,
            (None, '"' | '\'') => quote = Some(character),
            (None, space) if space.is_whitespace() => {
                part.extend((length > 0).then_some(space));
                continue;
            }
            (Some(open), _) if open == character => quote = None,
            (Some('"'), '\\') => part.extend(unescape(&mut characters)),
            _ => part.push(character),
        }
        length = part.len();
    }
    parts.push(part[..length].into());
    parts
}

/// The character that follows a backslash, or that `uXXXX` stands for.
fn unescape(characters: &mut std::str::Chars) -> Option<char> {
    match characters.next()? {
        'u' => {
            let digits: String = characters.take(4).collect();
            char::from_u32(u32::from_str_radix(&digits, 16).ok()?)
        }
        other => Some(other),
    }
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
        for name in ["wall", "far field", "inlet.1", " padded ", "bell\u{7}", r#"a "b" \ [c]"#] {
            assert_eq!(
                parts(&format!("boundary.{}.velocity[1]", quoted(name))),
                ["boundary", name, "velocity", "1"]
            );
        }
    }
}
