//! Names and numbers in messages.

/// How many characters of a long text are shown.
pub const CONTEXT: usize = 70;

/// The start of a text that may be too long to quote.
pub fn shortened(text: &str) -> String {
    match text.char_indices().nth(CONTEXT) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.into(),
    }
}

/// Puts a space for each character that a terminal would act on, or that XML forbids.
pub fn printable(text: &str) -> String {
    let acts = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
            || matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}')
    };
    text.replace(acts, " ")
}

/// The name that `word` is most like, if it is like enough to be a slip for it.
pub fn nearest<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = shortened(word).to_lowercase();
    let likeness = |name: &str| {
        let name = name.to_lowercase();
        let shorter = word.len().min(name.len());
        let abbreviates = shorter >= 2 && (name.starts_with(&word) || word.starts_with(&name));
        let contains = shorter >= 3 && (name.contains(&word) || word.contains(&name));
        let floor = if abbreviates || contains { 0.6 } else { 0.0 };
        // Of two names that are as like it, one with the same letters in another order wins.
        let is_shuffled = name.len() == word.len() && word.chars().all(|c| name.contains(c));
        (strsim::normalized_damerau_levenshtein(&word, &name).max(floor), is_shuffled)
    };
    let scored = names.into_iter().map(|name| (likeness(name), name));
    let best = scored.reduce(|best, next| if next.0 > best.0 { next } else { best });
    best.filter(|&((score, _), _)| score >= 0.5).map(|(_, name)| name)
}

/// The end of a message about an unknown word: the nearest name, or else all of them.
pub fn suggestion(word: &str, names: &[&str]) -> String {
    match nearest(word, names.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("the choices are {}", names.join(", ")),
    }
}
