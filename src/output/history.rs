//! history.csv and probes.csv: a header, then a row a step.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::partial;
use crate::error::{FileContext, Result};
use crate::parallel::World;
use crate::text::csv_cell;

/// Rows wait for no longer than this, so that the file can be followed during a run.
const DELAY: Duration = Duration::from_secs(1);
const CAPACITY: usize = 1 << 16;

pub struct History {
    path: PathBuf,
    file: File,
    /// Of the file, in bytes.
    len: u64,
    /// Whole rows that are not yet written.
    rows: Vec<u8>,
    written: Instant,
}

impl History {
    /// Opens the file, and cuts it off after the row of the step `last`, or to its header without one.
    /// Also says whether that row was there.
    pub fn open(path: &Path, columns: &[String], last: Option<u64>) -> Result<(Self, bool)> {
        let header = header(columns);
        if last.is_some() {
            widen(path, &header).or_cannot("add the new columns to", path)?;
        }
        let file = OpenOptions::new()
            .read(true)
            .append(true)
            .create(true)
            .open(path)
            .or_cannot("write", path)?;
        let (len, found) =
            last.map_or(Ok((0, false)), |last| find_end(&file, last)).or_cannot("read", path)?;
        file.set_len(len).or_cannot("write", path)?;
        let mut rows = Vec::with_capacity(2 * CAPACITY);
        if len == 0 {
            rows.extend(header.bytes());
        }
        Ok((Self { path: path.into(), file, len, rows, written: Instant::now() }, found))
    }

    /// Whether there is a file at `path` whose rows have other columns.
    pub fn differs(path: &Path, columns: &[String]) -> bool {
        let mut line = Vec::new();
        let outcome =
            File::open(path).and_then(|file| BufReader::new(file).read_until(b'\n', &mut line));
        outcome.is_ok_and(|len| len > 0) && line != header(columns).as_bytes()
    }

    /// Values are written in the fewest digits that read back exactly.
    pub fn append(
        &mut self,
        step: u64,
        time: f64,
        values: impl Iterator<Item = f64>,
    ) -> Result<()> {
        let outcome = (|| {
            write!(self.rows, "{step},{time:?}")?;
            values.into_iter().try_for_each(|value| write!(self.rows, ",{value:?}"))?;
            writeln!(self.rows)
        })();
        outcome.or_cannot("write", &self.path)?;
        if self.rows.len() > CAPACITY || self.written.elapsed() > DELAY {
            self.flush()
        } else {
            Ok(())
        }
    }

    pub fn flush(&mut self) -> Result<()> {
        self.written = Instant::now();
        let outcome = self.file.write_all(&self.rows);
        match outcome {
            Ok(()) => self.len += self.rows.len() as u64,
            // A full disk must not leave half a number as the last value.
            Err(_) => drop(self.file.set_len(self.len)),
        }
        self.rows.clear();
        outcome.or_cannot("write", &self.path)
    }

    /// Returns once every row is on the disk.
    pub fn sync(&mut self) -> Result<()> {
        self.flush()?;
        self.file.sync_data().or_cannot("write", &self.path)
    }
}

impl Drop for History {
    /// A run that fails still keeps the rows of its good steps.
    fn drop(&mut self) {
        let _ = self.flush();
    }
}

fn header(columns: &[String]) -> String {
    let cells: Vec<_> = columns.iter().map(|name| csv_cell(name)).collect();
    format!("step,time,{}\n", cells.join(","))
}

/// An earlier release wrote only the first of the columns in `header`. Its rows get NaN in the rest.
fn widen(path: &Path, header: &str) -> io::Result<()> {
    let Ok(file) = File::open(path) else { return Ok(()) };
    let (mut reader, mut line) = (BufReader::new(file), Vec::new());
    reader.read_until(b'\n', &mut line)?;
    let added = line
        .strip_suffix(b"\n")
        .and_then(|old| header.as_bytes().strip_prefix(old)?.strip_prefix(b","));
    let Some(added) = added else { return Ok(()) };
    let (padding, partial) = (
        ",NaN".repeat(added.split(|&byte| byte == b',').count()),
        partial::name_for(World::ALONE, path),
    );
    let mut out = io::BufWriter::new(File::create(&partial)?);
    out.write_all(header.as_bytes())?;
    line.clear();
    while reader.read_until(b'\n', &mut line)? > 0 && line.pop() == Some(b'\n') {
        out.write_all(&line)?;
        writeln!(out, "{padding}")?;
        line.clear();
    }
    out.into_inner()?.sync_all()?;
    std::fs::rename(&partial, path)
}

/// The length of the whole lines up to the row of the step `last`, and whether that is the last of them.
fn find_end(file: &File, last: u64) -> io::Result<(u64, bool)> {
    let (mut reader, mut line, mut len) = (BufReader::new(file), Vec::new(), 0);
    loop {
        line.clear();
        reader.read_until(b'\n', &mut line)?;
        let step = String::from_utf8_lossy(&line)
            .split(',')
            .next()
            .and_then(|step| step.parse::<u64>().ok());
        if !line.ends_with(b"\n") || step.is_some_and(|step| step > last) {
            return Ok((len, false));
        }
        len += line.len() as u64;
        if step == Some(last) {
            return Ok((len, true));
        }
    }
}
