//! A CSV file with a header, read column by column.

use std::fs;
use std::path::Path;

use csv::{ReaderBuilder, StringRecord, Trim};

use crate::case::{decode, printable};
use crate::error::{Error, Result};

pub struct Table {
    name: String,
    header: StringRecord,
    rows: Vec<StringRecord>,
}

impl Table {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(path, &text_of(path)?)
    }

    /// Reads a file that a running job may be adding to: a last line without its end is left out.
    pub fn read_growing(path: &Path) -> Result<Self> {
        Self::parse(path, text_of(path)?.rsplit_once('\n').map_or("", |(whole, _)| whole))
    }

    fn parse(path: &Path, text: &str) -> Result<Self> {
        // The reader skips empty lines, but not blank ones.
        let lines = text.lines().map(|line| if line.trim().is_empty() { "" } else { line });
        let text = lines.collect::<Vec<_>>().join("\n");
        let is_data = |line: &&str| !line.is_empty() && !line.starts_with('#');
        let first = text.lines().find(is_data).unwrap_or("");
        let delimiter = [b'\t', b';'].into_iter().find(|mark| first.as_bytes().contains(mark));
        let mut reader = ReaderBuilder::new()
            .delimiter(delimiter.unwrap_or(b','))
            .comment(Some(b'#'))
            .trim(Trim::All)
            .from_reader(text.as_bytes());
        let header = reader.headers().map_err(|cause| unreadable(path, cause))?.clone();
        let rows = reader.records().collect::<csv::Result<_>>();
        let rows = rows.map_err(|cause| unreadable(path, cause))?;
        Ok(Self { name: path.display().to_string(), header, rows })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.header.iter()
    }

    pub fn has(&self, column: &str) -> bool {
        self.position(column).is_ok()
    }

    pub fn texts(&self, column: &str) -> Result<Vec<&str>> {
        let index = self.position(column)?;
        Ok(self.rows.iter().map(|row| &row[index]).collect())
    }

    /// An empty cell gives NaN.
    pub fn numbers(&self, column: &str) -> Result<Vec<f64>> {
        let index = self.position(column)?;
        let number = |row: &StringRecord| match &row[index] {
            "" => Ok(f64::NAN),
            cell => cell.parse().map_err(|_| {
                let line = row.position().map_or(0, csv::Position::line);
                let advice = if cell.contains(',') { "; write decimals with a point" } else { "" };
                let cause = format!("`{cell}` in the column {column} is not a number{advice}");
                Error::Input(printable(&format!("{}:{line}: {cause}", self.name)))
            }),
        };
        self.rows.iter().map(number).collect()
    }

    fn position(&self, column: &str) -> Result<usize> {
        let exact = self.names().position(|name| name == column);
        exact
            .or_else(|| self.names().position(|name| name.eq_ignore_ascii_case(column)))
            .ok_or_else(|| {
                let names = self.names().collect::<Vec<_>>().join(", ");
                Error::Input(printable(&format!(
                    "{} has no column `{column}`; it has {names}",
                    self.name
                )))
            })
    }
}

fn text_of(path: &Path) -> Result<String> {
    let bytes = fs::read(path).map_err(|cause| unreadable(path, cause))?;
    decode(&bytes).ok_or_else(|| unreadable(path, "it is not a text file"))
}

fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::Input(format!("cannot read {}: {cause}", path.display()))
}
