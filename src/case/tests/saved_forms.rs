//! A bundled case as editors and word processors save it.

use super::*;
use crate::case::source::MAX_BYTES;

fn read(bytes: &[u8]) -> Result<Case> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    Case::parse(crate::parallel::World::ALONE, &crate::case::read_source(file.path())?, &[])
}

fn message(bytes: &[u8]) -> String {
    read(bytes).err().expect("a refusal").to_string()
}

/// The mixed regime with `old` written as `new`.
fn edited(old: &str, new: &str) -> Vec<u8> {
    assert!(example("mixed_eps").contains(old), "{old}");
    example("mixed_eps").replace(old, new).into_bytes()
}

#[test]
fn unambiguous_forms_give_the_clean_result() {
    let text = example("mixed_eps");
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let forms: [(&str, Vec<u8>); 15] = [
        ("UTF-8 with a mark", marked.clone().into()),
        ("UTF-16 LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 LE without a mark", utf16(text, u16::to_le_bytes)),
        ("UTF-16 BE without a mark", utf16(text, u16::to_be_bytes)),
        ("UTF-32", marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
        ("Latin-1", [b"# Amp\xe8re, 5 \xb5m, \x93quoted\x94\n", text.as_bytes()].concat()),
        ("CRLF", edited("\n", "\r\n")),
        ("CR", edited("\n", "\r")),
        ("no last line end", text.trim_end().into()),
        ("tabs", edited(" = ", "\t=\t")),
        ("capitals", text.to_uppercase().replace("MIXED REGIME", "Mixed regime").into()),
        ("one capital table", text.replacen("[[initial]]", "[[Initial]]", 1).into()),
        ("** for powers", edited("max = 6", "max = \"2**3 - 2\"")),
        ("bare points", edited("[0.2, 0]", "[\".2\", \"0.\"]")),
    ];
    let clean = accepted(text, &[]).resolved();
    for (form, bytes) in forms {
        let case = read(&bytes).unwrap_or_else(|error| panic!("{form}: {error}"));
        assert_eq!(case.resolved(), clean, "{form}");
    }
}

#[test]
fn a_latin1_title_keeps_its_letters() {
    let text = example("sod").replace("title =", "# title =");
    let case = read(&[b"title = \"Amp\xe8re\"\n", text.as_bytes()].concat()).unwrap();
    assert_eq!(case.title, "Amp\u{e8}re");
}

#[test]
fn another_code_page_is_refused_in_a_title_but_not_in_a_comment() {
    let text = example("sod").replace("title =", "# title =");
    let cyrillic = [b"# \xc3\xe0\xe7\ntitle = \"\xc3\xe0\xe7\"\n", text.as_bytes()].concat();
    assert!(message(&cyrillic).contains(":2: this line is in a code page"));
}

#[test]
fn ambiguous_forms_name_their_cause() {
    for (old, new, cause) in [
        ("end = 0.2", "end = 0,2", "decimal comma"),
        ("[0.2, 0]", "[0,2, 0]", "decimal comma"),
        ("x <= 0.65", "x <= 0,65", "decimal comma"),
        ("\"boltzmann\"", "\u{201c}boltzmann\u{201d}", "curly quotes"),
        ("\"boltzmann\"", "\"boltzmann\u{201d}", "curly quotes"),
        ("-0.2", "\u{2212}0.2", "typographic dash"),
        ("cells = 100", "cells\u{a0}= 100", "no-break"),
        ("[domain]", "```toml\n[domain]", "Markdown"),
        ("end = 0.2", "end = .2", "a digit on each side"),
    ] {
        let line = 1 + example("mixed_eps").lines().position(|line| line.contains(old)).unwrap();
        let message = message(&edited(old, new));
        assert!(message.contains(&format!(":{line}: ")) && message.contains(cause), "{message}");
    }
}

#[test]
fn files_past_the_limits_are_refused() {
    let mut padded = example("sod").as_bytes().to_vec();
    padded.resize(MAX_BYTES, b'#');
    assert!(read(&padded).is_ok());
    padded.push(b'#');
    assert!(message(&padded).contains("limit of 256 KiB"));
    assert!(message(b"\x89HDF\r\n\x1a\n\0\0\0\0").contains("not a text file"));
    for deep in [format!("a = {}", "[".repeat(100_000)), format!("{}a = 1", "a.".repeat(100_000))] {
        let message = message(deep.as_bytes());
        assert!(message.contains("nested too deeply") && message.len() < 600, "{message}");
    }
}
