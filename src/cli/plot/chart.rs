//! `kinetic-hpc chart`: columns of tables as curves.

use std::path::PathBuf;

use crate::cli::console::{complain, say};
use crate::error::Result;
use crate::plot::{Columns, Figure, Style, save};
use crate::text::Table;

#[derive(clap::Args, Debug)]
pub struct ChartArguments {
    /// Tables with a header, separated by commas, semicolons, tabs or spaces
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

impl ChartArguments {
    pub fn execute(&self) -> Result<()> {
        let mut warn = |warning: &str| complain(format_args!("warning: {warning}"));
        let mut wanted: Vec<_> = self.y.iter().flat_map(|list| list.split(',')).collect();
        wanted.extend(self.y.iter().chain([&self.x]).chain(&self.group).map(String::as_str));
        let tables = self.files.iter().map(|file| Table::read(file, &wanted));
        let tables = tables.collect::<Result<Vec<_>>>()?;
        tables.iter().flat_map(|table| &table.warnings).for_each(|warning| warn(warning));

        let columns = Columns {
            tables: &tables,
            x: &self.x,
            group: self.group.as_deref(),
            log: [self.log_x, self.log_y],
            styles: &self.style,
            labels: &self.label,
        };
        let mut charts = Vec::new();
        for (panel, y) in self.y.iter().enumerate() {
            let mut chart = columns.chart(y, &mut warn)?;
            chart.x.label = self.x_label.clone().unwrap_or(chart.x.label);
            chart.y.label = self.y_label.get(panel).cloned().unwrap_or(chart.y.label);
            chart.y.reaches.extend(self.from_zero.then_some(0.0));
            charts.push(chart);
        }
        let path = self.output.clone().unwrap_or_else(|| self.files[0].with_extension("png"));
        save(&Figure::new(self.title.as_deref().unwrap_or(""), charts), &path)?;
        say(path.display());
        Ok(())
    }
}
