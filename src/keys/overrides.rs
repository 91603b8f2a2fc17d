//! `--set table.key=VALUE`, as an edit of the document.

use toml::de::DeValue;

use super::document::{Member, Node, Value};
use super::fault::{Checked, Origin};
use super::path::parts;
use crate::text::shortened;

/// One more than the longest path that exists, `boundary.left.velocity.1`.
const MAX_PARTS: usize = 5;

/// Applies the `index`-th `--set` argument.
pub fn apply(document: &mut Node, index: usize, argument: &str) -> Checked<()> {
    let origin = Origin::Override(index);
    let malformed = || origin.fault("write it as table.key=VALUE, as in time.end=0.5");
    let (key, text) = split(argument).ok_or_else(malformed)?;
    let path = parts(key);
    let path: Vec<_> = path.iter().map(String::as_str).collect();
    if path.contains(&"") || path.len() > MAX_PARTS {
        return Err(malformed());
    }
    let is = |wanted: &str| path.join(".").eq_ignore_ascii_case(wanted);
    let node = parse_value(text.trim(), is("title"), &origin)?;
    if is("time.dt") || is("time.cfl") {
        remove_step(document);
    }
    set(document, &path, 0, node)?;
    document.list_lone_tables();
    Ok(())
}

/// At the first `=` that is not within the quotes of a key.
fn split(argument: &str) -> Option<(&str, &str)> {
    let mut quote = None;
    let outside = argument.split_once(|letter: char| {
        match (quote, letter) {
            (None, '"' | '\'') => quote = Some(letter),
            (Some(open), _) if open == letter => quote = None,
            _ => {}
        }
        quote.is_none() && letter == '='
    });
    outside.or_else(|| argument.split_once('='))
}

/// A TOML value, or else a bare string.
fn parse_value(text: &str, is_title: bool, origin: &Origin) -> Checked<Node> {
    let bare = || Node { value: Value::Text(text.into()), origin: origin.clone() };
    match DeValue::parse(text) {
        Ok(value) if is_title && !value.get_ref().is_str() => Ok(bare()),
        Ok(value) => Node::convert(&value, &|_| origin.clone()),
        Err(_) if is_title => Ok(bare()),
        Err(_) if text.is_empty() => Err(origin.fault("the value is missing")),
        Err(error) if text.starts_with(['[', '{', '"', '\'']) => Err(origin.fault(format!(
            "this is not a TOML value: {}. Words and formulas inside it need quotes that the \
             shell leaves alone, as in --set 'initial.0.velocity=[\"sin(x)\", 0]'",
            error.message()
        ))),
        Err(_) => Ok(bare()),
    }
}

/// `dt` and `cfl` are two ways to give one thing, so setting either replaces both.
fn remove_step(document: &mut Node) {
    let Value::Table(tables) = &mut document.value else { return };
    for table in tables.iter_mut().filter(|table| table.is("time")) {
        if let Value::Table(members) = &mut table.node.value {
            members.retain(|member| !member.is("dt") && !member.is("cfl"));
        }
    }
}

/// Puts `new` at `path`, making tables on the way. `node` is at its first `depth` parts.
fn set(node: &mut Node, path: &[&str], depth: usize, new: Node) -> Checked<()> {
    let Some(&part) = path.get(depth) else {
        *node = new;
        return Ok(());
    };
    let name = path[..depth].iter().rfind(|part| part.parse::<usize>().is_err()).unwrap_or(&"");
    // A boundary may have a number for its name.
    let in_boundary = path[0].eq_ignore_ascii_case("boundary");
    let origin = new.origin.clone();
    let position = part.parse::<usize>().ok().filter(|_| !(in_boundary && depth == 1));
    let empty = || Node { value: Value::Table(Vec::new()), origin: origin.clone() };
    let member = |name: &str, node: Node| Member {
        name: name.into(),
        name_origin: node.origin.clone(),
        node,
        replaced: None,
    };

    match (&mut node.value, position) {
        (Value::List(items), Some(position)) if position <= items.len() => {
            if position == items.len() {
                items.push(empty());
            }
            set(&mut items[position], path, depth + 1, new)
        }
        (Value::List(items), None) if items.len() == 1 => set(&mut items[0], path, depth, new),
        (Value::List(items), _) => Err(origin.fault(format!(
            "`{name}` is a list of {}: pick an entry by its number, counting from {name}.0",
            items.len()
        ))),
        (Value::Table(members), Some(_)) if members.is_empty() => {
            node.value = Value::List(Vec::new());
            set(node, path, depth, new)
        }
        (Value::Table(members), _) => {
            let found = members.iter().position(|member| member.is(part));
            let index = found.unwrap_or_else(|| {
                members.push(member(part, empty()));
                members.len() - 1
            });
            let target = &mut members[index];
            if depth + 1 == path.len() && !target.node.origin.is_override() {
                target.replaced = Some(target.node.value.clone());
            }
            set(&mut target.node, path, depth + 1, new)
        }
        // left = "wall" is short for left = { type = "wall" }.
        (Value::Text(_), None) if in_boundary && depth == 2 => {
            node.value = Value::Table(vec![member("type", node.clone())]);
            set(node, path, depth, new)
        }
        _ => Err(origin
            .fault(format!("`{name}` is a single value, with no `{}` inside it", shortened(part)))),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_quoted_key_may_hold_an_equals_sign() {
        assert_eq!(
            super::split("boundary.'x=0'.type='a=b'"),
            Some(("boundary.'x=0'.type", "'a=b'"))
        );
        assert_eq!(super::split("boundary.ship's=wall"), Some(("boundary.ship's", "wall")));
    }
}
