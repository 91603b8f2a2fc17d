//! `kinetic-hpc chart`: columns of CSV files as curves.

use std::path::PathBuf;

use super::table::Table;
use super::{Axis, Chart, Figure, Series, Style};
use crate::cli::console::say;
use crate::error::Result;

#[derive(clap::Args, Debug)]
pub struct ChartArguments {
    /// CSV files with a header
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The column along the horizontal axis
    #[arg(short, long, value_name = "COLUMN")]
    x: String,
    /// The columns of one panel; give it again for another panel
    #[arg(short, long, required = true, value_name = "COLUMN,...")]
    y: Vec<String>,
    /// Draw one curve for each value in this column
    #[arg(long, value_name = "COLUMN")]
    group: Option<String>,
    /// A logarithmic horizontal axis
    #[arg(long)]
    log_x: bool,
    /// Logarithmic vertical axes
    #[arg(long)]
    log_y: bool,
    /// Extend the vertical axes to zero
    #[arg(long, conflicts_with = "log_y")]
    from_zero: bool,
    /// One for each curve of a panel; the last serves the rest [default: joined up to 30 rows, then line]
    #[arg(long, value_delimiter = ',', value_name = "STYLE,...")]
    style: Vec<Style>,
    /// The legend's name for a curve; give it once for each curve of a panel
    #[arg(long, value_name = "TEXT")]
    label: Vec<String>,
    /// Above the picture
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// [default: the column's name]
    #[arg(long, value_name = "TEXT")]
    x_label: Option<String>,
    /// Give it once for each panel [default: the column's name]
    #[arg(long, value_name = "TEXT")]
    y_label: Vec<String>,
    /// A .png or .svg file [default: the first FILE, ending in .png]
    #[arg(short, long, value_name = "PICTURE")]
    output: Option<PathBuf>,
}

/// With more points than this, markers would hide the line.
const MAX_JOINED: usize = 30;

impl ChartArguments {
    pub fn execute(&self) -> Result<()> {
        let tables = self.files.iter().map(|file| Table::read(file)).collect::<Result<Vec<_>>>()?;
        let charts = (0..self.y.len()).map(|panel| self.chart(&tables, panel));
        let charts = charts.collect::<Result<Vec<_>>>()?;
        let path = self.output.clone().unwrap_or_else(|| self.files[0].with_extension("png"));
        Figure::new(self.title.as_deref().unwrap_or(""), charts).save(&path)?;
        say(path.display());
        Ok(())
    }

    fn chart(&self, tables: &[Table], panel: usize) -> Result<Chart> {
        let columns: Vec<_> = self.y[panel].split(',').map(str::trim).collect();
        let mut series = Vec::new();
        for (table, file) in tables.iter().zip(&self.files) {
            for column in &columns {
                // A column need not be in every file, but it must be in one.
                if !table.has(column) && tables.iter().any(|other| other.has(column)) {
                    continue;
                }
                for (group, points) in self.curves(table, column)? {
                    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
                    let parts = [
                        (tables.len() > 1).then(|| stem.into_owned()),
                        (columns.len() > 1).then(|| spaced(column)),
                        group,
                    ];
                    let name = parts.into_iter().flatten().collect::<Vec<_>>().join(", ");
                    let usual = if points.len() > MAX_JOINED { Style::Line } else { Style::Joined };
                    let style = self.style.get(series.len()).or(self.style.last());
                    let label = self.label.get(series.len()).unwrap_or(&name);
                    series.push(Series::new(label, *style.unwrap_or(&usual), points));
                }
            }
        }
        let x_label = self.x_label.clone().unwrap_or_else(|| spaced(&self.x));
        let y_label =
            self.y_label.get(panel).cloned().unwrap_or_else(|| spaced(&columns.join(", ")));
        let mut y = Axis::new(&y_label, self.log_y);
        y.reaches.extend(self.from_zero.then_some(0.0));
        Ok(Chart::new(Axis::new(&x_label, self.log_x), y, series))
    }

    /// The points of each group, in the order of the file. Rows with an empty cell are left out.
    fn curves(&self, table: &Table, column: &str) -> Result<Vec<Curve>> {
        let points = table.numbers(&self.x)?.into_iter().zip(table.numbers(column)?);
        let groups = self.group.as_ref().map(|name| Ok((name, table.texts(name)?))).transpose()?;
        let mut curves: Vec<Curve> = Vec::new();
        for (row, point) in points.enumerate().filter(|(_, (x, y))| !x.is_nan() && !y.is_nan()) {
            let group = groups.as_ref().map(|(name, values)| match values[row].parse::<f64>() {
                Ok(_) => format!("{} = {}", spaced(name), values[row]),
                Err(_) => values[row].to_string(),
            });
            match curves.iter_mut().find(|curve| curve.0 == group) {
                Some(curve) => curve.1.push(point),
                None => curves.push((group, vec![point])),
            }
        }
        Ok(curves)
    }
}

/// The name of a group, if there are groups, and its points.
type Curve = (Option<String>, Vec<(f64, f64)>);

fn spaced(column: &str) -> String {
    column.replace('_', " ")
}
