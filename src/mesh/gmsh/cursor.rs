//! Reads sections and numbers, as text or binary, and says where a fault lies.

use std::fmt::Display;
use std::str::FromStr;

use super::source::{Source, WINDOW};

/// How much of an unexpected word a message quotes.
const QUOTED_BYTES: usize = 24;

/// A longer word or line is cut in two.
const LONGEST: usize = WINDOW / 4;

#[derive(Clone, Copy)]
struct Binary {
    big_endian: bool,
    /// The bytes in a count, or in the number of a node or an element.
    size_width: usize,
}

pub struct Cursor<'a> {
    source: &'a Source,
    /// The bytes from `start` on.
    window: Vec<u8>,
    start: usize,
    pub position: usize,
    /// Where the last thing read begins, and where the line of the last word does.
    last: usize,
    line: usize,
    section: Vec<u8>,
    binary: Option<Binary>,
    /// Why the system gave no more of the file.
    failure: Option<String>,
}

fn ends_line(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn quote(word: &[u8]) -> String {
    word[..word.len().min(QUOTED_BYTES)].escape_ascii().to_string()
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a Source, position: usize) -> Self {
        let (window, section, binary, failure) = Default::default();
        Self {
            source,
            window,
            start: position,
            position,
            last: position,
            line: 0,
            section,
            binary,
            failure,
        }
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
        let mut counts = [0; 2];
        for start in (0..position).step_by(WINDOW) {
            let bytes = self.source.read(start, WINDOW.min(position - start)).unwrap_or_default();
            for (count, wanted) in counts.iter_mut().zip(*b"\n\r") {
                *count += bytes.iter().filter(|&&byte| byte == wanted).count();
            }
        }
        format!("line {}: {cause}", 1 + counts[usize::from(counts[0] == 0)])
    }

    fn cut_off(&self) -> String {
        let start = self.source.len().saturating_sub(WINDOW);
        let end =
            start + self.source.read(start, WINDOW).unwrap_or_default().trim_ascii_end().len();
        let cause = format!("the file is cut off: it ends inside ${}", quote(&self.section));
        self.failure.clone().unwrap_or_else(|| self.fault_at(end, cause))
    }

    /// At least [`LONGEST`] bytes, unless the file ends sooner.
    #[inline]
    fn rest(&mut self) -> &[u8] {
        let end = self.start + self.window.len();
        if self.position + LONGEST > end && end < self.source.len() {
            let read = self.source.read(self.position, WINDOW);
            self.window = read
                .inspect_err(|cause| self.failure = Some(cause.to_string()))
                .unwrap_or_default();
            self.start = self.position;
        }
        &self.window[self.position - self.start..]
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &[u8] {
        let rest = self.rest();
        let length = rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
        self.position += length;
        &self.window[self.position - length - self.start..][..length]
    }

    fn word(&mut self) -> &[u8] {
        while self.rest().first().is_some_and(u8::is_ascii_whitespace) {
            if self
                .take_while(|byte| byte.is_ascii_whitespace())
                .iter()
                .any(|&byte| ends_line(byte))
            {
                self.line = self.position;
            }
        }
        self.last = self.position;
        self.take_while(|byte| !byte.is_ascii_whitespace())
    }

    /// Consumes one line ending and no more, since binary data may look like white space.
    pub fn rest_of_line(&mut self) -> Vec<u8> {
        let line = self.take_while(|byte| !ends_line(byte)).to_vec();
        let rest = self.rest();
        self.position += if rest.starts_with(b"\r\n") { 2 } else { rest.len().min(1) };
        line
    }

    /// The next section's name, or nothing at the end of the file.
    pub fn open_section(&mut self) -> Result<Option<Vec<u8>>, String> {
        match &self.word().to_vec()[..] {
            [] => self.failure.clone().map_or(Ok(None), Err),
            [b'$', name @ ..] => {
                self.section = name.to_vec();
                self.rest_of_line();
                Ok(Some(name.to_vec()))
            }
            word => Err(self.fault(format!("expected a $Section, and found `{}`", quote(word)))),
        }
    }

    /// Moves to the line that closes the section.
    pub fn skip_section(&mut self) -> Result<(), String> {
        let end = [b"$End", &self.section[..]].concat();
        loop {
            self.take_while(|byte| byte != b'$');
            match self.rest() {
                [] => return Err(self.cut_off()),
                rest if rest.starts_with(&end) => return Ok(()),
                _ => self.position += usize::from(self.rest()[0] == b'$'),
            }
        }
    }

    pub fn close_section(&mut self) -> Result<(), String> {
        let (word, end) = (self.word().to_vec(), [b"$End", &self.section[..]].concat());
        if word == end {
            Ok(())
        } else if self.rest().is_empty() && end.starts_with(&word) {
            Err(self.cut_off())
        } else {
            Err(self.fault(format!(
                "expected {}, and found `{}`: the section holds more than its header counts",
                quote(&end),
                quote(&word)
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
        if self.rest().len() < width {
            return Err(self.cut_off());
        }
        let bytes = &self.window[self.position - self.start..][..width];
        self.last = self.position;
        self.position += width;
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        Ok(if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) })
    }

    /// A number that is text in either kind of file.
    pub fn text<T: FromStr>(&mut self, what: &str) -> Result<T, String> {
        let length = self.word().len();
        let (word, rest) = self.window[self.last - self.start..].split_at(length);
        if rest.is_empty() && !word.starts_with(b"$") {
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
        self.is_binary() || self.line <= start && self.rest_of_line().trim_ascii().is_empty()
    }
}
