//! A table's text, cut into lines and cells.
//!
//! The `csv` crate cannot serve: it knows neither runs of blanks nor a quote after a blank.

use std::borrow::Cow;

/// Stands for any run of spaces and tabs.
pub const BLANKS: char = ' ';

/// A row, which a quoted cell may spread over several lines of the file, or a comment.
pub struct Line<'a> {
    /// From 1.
    pub number: usize,
    /// What follows the `#` of a comment, which has no cells.
    pub comment: Option<&'a str>,
    pub cells: Vec<Cow<'a, str>>,
}

/// The lines that are not empty.
pub fn lines(mut text: &str, separator: char) -> impl Iterator<Item = Line<'_>> {
    let mut next_number = 1;
    std::iter::from_fn(move || {
        while !text.is_empty() {
            let (first, after_first) = text.split_once('\n').unwrap_or((text, ""));
            let comment = comment(first);
            let (cells, rest) =
                if comment.is_some() { (Vec::new(), after_first) } else { row(text, separator) };
            let number = next_number;
            next_number += text[..text.len() - rest.len()].matches('\n').count();
            text = rest;
            if comment.is_some() || cells.iter().any(|cell| !cell.is_empty()) {
                return Some(Line { number, comment, cells });
            }
        }
        None
    })
}

fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    // The fence around a table that was copied from Markdown.
    if line.starts_with("```") {
        return Some("");
    }
    let text = line.strip_prefix('#')?.trim_start_matches('#');
    let (cell, _) = line.split_once([',', ';', '\t', '|', ' ']).unwrap_or((line, ""));
    // A spreadsheet fills a cell that is too narrow with `#`, as people do a banner.
    let is_cut = cell.len() > 2
        && text.starts_with([',', ';', '\t', '|'])
        && text.contains(|c: char| c.is_ascii_digit());
    (!is_spreadsheet_error(cell) && !is_cut).then_some(text)
}

/// `#DIV/0!`, `#NAME?`, `#N/A` and their like, in any of a spreadsheet's languages.
pub fn is_spreadsheet_error(cell: &str) -> bool {
    let Some(word) = cell.strip_prefix('#') else { return false };
    let is_marked = word.ends_with(['!', '?']) || word.contains('/') || word == "NV";
    is_marked && word.contains(char::is_uppercase) && !word.contains(char::is_lowercase)
}

/// The cells of the first row, trimmed and without their quotes, and the text after that row.
pub fn row(mut text: &str, separator: char) -> (Vec<Cow<'_, str>>, &str) {
    let ends = |c: char| c == '\n' || c == separator || (separator == BLANKS && c.is_whitespace());
    let pads = |c: char| c.is_whitespace() && c != '\n' && (c != separator || c == BLANKS);
    let mut cells = Vec::new();
    loop {
        text = text.trim_start_matches(pads);
        let is_whole = |(_, rest): &(String, &str)| {
            rest.trim_start_matches(|c| pads(c) && !ends(c)).chars().next().is_none_or(ends)
        };
        let quoted = quoted(text).filter(is_whole);
        let rest = quoted.as_ref().map_or(text, |(_, rest)| rest);
        let (plain, rest) = rest.split_at(rest.find(ends).unwrap_or(rest.len()));
        match quoted {
            Some((cell, _)) => cells.push(cell.trim().to_string().into()),
            None if plain.is_empty() && separator == BLANKS => {}
            None => cells.push(plain.trim_end().into()),
        }
        let mut after = rest.chars();
        if after.next().is_none_or(|end| end == '\n') {
            return (cells, after.as_str());
        }
        text = after.as_str();
    }
}

/// What stands between the quote that starts `text` and its partner, and the text after that.
fn quoted(text: &str) -> Option<(String, &str)> {
    let pairs = [('"', '"'), ('\'', '\''), ('\u{201c}', '\u{201d}')];
    let (mut rest, close) =
        pairs.into_iter().find_map(|(open, close)| Some((text.strip_prefix(open)?, close)))?;
    let mut cell = String::new();
    loop {
        let (part, after) = rest.split_once(close)?;
        cell.push_str(part);
        let Some(after_doubled) = after.strip_prefix(close) else {
            // Only a double quote may hold a line break: the others are also apostrophes.
            return (close == '"' || !cell.contains('\n')).then_some((cell, after));
        };
        cell.push(close);
        rest = after_doubled;
    }
}
