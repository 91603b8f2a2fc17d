//! Reads sections and numbers, as text or binary, and says where a fault lies.

use std::fmt::Display;
use std::str::FromStr;

/// How much of an unexpected word a message quotes.
const QUOTED_BYTES: usize = 24;

#[derive(Clone, Copy)]
struct Binary {
    big_endian: bool,
    /// The bytes in a count, or in the number of a node or an element.
    size_width: usize,
}

pub struct Cursor<'a> {
    bytes: &'a [u8],
    position: usize,
    /// Where the last thing read begins.
    last: usize,
    section: &'a [u8],
    binary: Option<Binary>,
}

fn ends_line(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn quote(word: &[u8]) -> String {
    word[..word.len().min(QUOTED_BYTES)].escape_ascii().to_string()
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0, last: 0, section: b"", binary: None }
    }

    pub fn is_binary(&self) -> bool {
        self.binary.is_some()
    }

    /// Where the last thing read begins.
    pub fn last(&self) -> usize {
        self.last
    }

    pub fn fault(&self, cause: impl Display) -> String {
        self.fault_at(self.last, cause)
    }

    pub fn fault_at(&self, position: usize, cause: impl Display) -> String {
        if self.is_binary() {
            return format!("byte {position}: {cause}");
        }
        let before = &self.bytes[..position];
        let count = |wanted| before.iter().filter(|&&byte| byte == wanted).count();
        let breaks = if before.contains(&b'\n') { count(b'\n') } else { count(b'\r') };
        format!("line {}: {cause}", breaks + 1)
    }

    fn cut_off(&self) -> String {
        let cause = format!("the file is cut off: it ends inside ${}", quote(self.section));
        self.fault_at(self.bytes.trim_ascii_end().len(), cause)
    }

    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    fn word(&mut self) -> &'a [u8] {
        self.take_while(|byte| byte.is_ascii_whitespace());
        self.last = self.position;
        self.take_while(|byte| !byte.is_ascii_whitespace())
    }

    /// Consumes one line ending and no more, since binary data may look like white space.
    pub fn rest_of_line(&mut self) -> &'a [u8] {
        let line = self.take_while(|byte| !ends_line(byte));
        let rest = self.rest();
        self.position += if rest.starts_with(b"\r\n") { 2 } else { rest.len().min(1) };
        line
    }

    /// The next section's name, or nothing at the end of the file.
    pub fn open_section(&mut self) -> Result<Option<&'a [u8]>, String> {
        match self.word() {
            [] => Ok(None),
            [b'$', name @ ..] => {
                self.section = name;
                self.rest_of_line();
                Ok(Some(name))
            }
            word => Err(self.fault(format!("expected a $Section, and found `{}`", quote(word)))),
        }
    }

    /// Moves to the line that closes the section.
    pub fn skip_section(&mut self) -> Result<(), String> {
        let end = [b"$End", self.section].concat();
        let length = self.rest().windows(end.len()).position(|window| window == end);
        self.position += length.ok_or_else(|| self.cut_off())?;
        Ok(())
    }

    pub fn close_section(&mut self) -> Result<(), String> {
        let (word, end) = (self.word(), [b"$End", self.section].concat());
        if word == end {
            Ok(())
        } else if self.rest().is_empty() && end.starts_with(word) {
            Err(self.cut_off())
        } else {
            Err(self.fault(format!(
                "expected {}, and found `{}`: the section holds more than its header counts",
                quote(&end),
                quote(word)
            )))
        }
    }

    /// Reads the integer 1 that shows a binary file's byte order.
    pub fn start_binary(&mut self, size_width: usize) -> Result<(), String> {
        self.rest_of_line();
        let big_endian = self.rest().first() == Some(&0);
        self.binary = Some(Binary { big_endian, size_width });
        if self.bits(4, big_endian)? != 1 {
            return Err(self.fault("the header says binary, but what follows is not"));
        }
        Ok(())
    }

    fn bits(&mut self, width: usize, big_endian: bool) -> Result<u64, String> {
        let bytes = self.rest().get(..width).ok_or_else(|| self.cut_off())?;
        self.last = self.position;
        self.position += width;
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        Ok(if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) })
    }

    /// A number that is text in either kind of file.
    pub fn text<T: FromStr>(&mut self, what: &str) -> Result<T, String> {
        let word = self.word();
        if self.rest().is_empty() && !word.starts_with(b"$") {
            return Err(self.cut_off());
        }
        str::from_utf8(word).ok().and_then(|word| word.parse().ok()).ok_or_else(|| {
            let hint = match word {
                [b'$', ..] => ": the section holds less than its header counts",
                _ => "",
            };
            self.fault(format!("expected {what}, and found `{}`{hint}", quote(word)))
        })
    }

    pub fn int(&mut self, what: &str) -> Result<i32, String> {
        let Some(binary) = self.binary else { return self.text(what) };
        Ok(self.bits(4, binary.big_endian)? as i32)
    }

    /// A count, or the number of a node or an element.
    pub fn size(&mut self, what: &str) -> Result<u64, String> {
        let Some(binary) = self.binary else { return self.text(what) };
        self.bits(binary.size_width, binary.big_endian)
    }

    pub fn real(&mut self, what: &str) -> Result<f64, String> {
        let Some(binary) = self.binary else { return self.text(what) };
        Ok(f64::from_bits(self.bits(8, binary.big_endian)?))
    }

    pub fn skip_reals(&mut self, count: i32, what: &str) -> Result<(), String> {
        (0..count).try_for_each(|_| self.real(what).map(drop))
    }

    /// Whether what was read since `start` is all of one line. Binary data has no lines to check.
    pub fn filled_line(&mut self, start: usize) -> bool {
        self.is_binary()
            || !self.bytes[start..self.position].iter().any(|&byte| ends_line(byte))
                && self.rest_of_line().trim_ascii().is_empty()
    }
}
