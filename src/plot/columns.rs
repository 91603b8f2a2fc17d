//! Columns of tables as curves.

use std::path::Path;

use super::figure::{Axis, Chart, Series, Style};
use crate::error::{Error, Result};
use crate::text::printable;
use crate::text::{Table, is_number};

/// With more points than this, markers would hide the line.
const MAX_JOINED: usize = 30;

/// What all panels of a chart of tables share.
pub struct Columns<'a> {
    pub tables: &'a [Table],
    pub x: &'a str,
    /// The column that has one value for each curve.
    pub group: Option<&'a str>,
    /// Whether each axis is logarithmic.
    pub log: [bool; 2],
    /// For the curves of a panel, in turn.
    pub styles: &'a [Style],
    pub labels: &'a [String],
}

/// The name of a group, if there are groups, and its points.
type Curve = (Option<String>, Vec<(f64, f64)>);

impl Columns<'_> {
    /// A curve for each table, each column in the list `y`, and each group.
    /// `warn` hears of the values that are not drawn.
    pub fn chart(&self, y: &str, warn: &mut dyn FnMut(&str)) -> Result<Chart> {
        let is_known = |column: &str| self.tables.iter().any(|table| table.has(column));
        let columns = if is_known(y) { vec![y] } else { y.split(',').map(str::trim).collect() };
        let x_axis = Axis::new(&spaced(self.x), self.log[0]);
        let mut chart =
            Chart::new(x_axis, Axis::new(&spaced(&columns.join(", ")), self.log[1]), []);
        let mut losses = Vec::new();
        for table in self.tables {
            // A column need not be in every file, but it must be in one.
            let own: Vec<_> =
                columns.iter().filter(|name| table.has(name) || !is_known(name)).collect();
            if own.is_empty() {
                losses.push(format!("{} has no column `{y}`", table.name()));
            }
            for column in own {
                let curves = self.curves(table, column)?;
                let loss = loss(&chart, &curves);
                losses.extend(
                    loss.map(|loss| {
                        format!("{}: {column} against {} {loss}", table.name(), self.x)
                    }),
                );
                for (group, points) in curves {
                    let stem = Path::new(table.name()).file_stem().unwrap_or_default();
                    let parts = [
                        (self.tables.len() > 1).then(|| stem.to_string_lossy().into_owned()),
                        (columns.len() > 1).then(|| spaced(column)),
                        group,
                    ];
                    let name = parts.into_iter().flatten().collect::<Vec<_>>().join(", ");
                    let usual = if points.len() > MAX_JOINED { Style::Line } else { Style::Joined };
                    let style = self.styles.get(chart.series.len()).or(self.styles.last());
                    let label = self.labels.get(chart.series.len()).unwrap_or(&name);
                    chart.series.push(Series::new(label, *style.unwrap_or(&usual), points));
                }
            }
        }
        if chart.shown().next().is_none() {
            return Err(Error::Input(printable(&format!(
                "nothing to draw: {}",
                losses.join("; ")
            ))));
        }
        losses.iter().for_each(|loss| warn(&printable(loss)));
        Ok(chart)
    }

    /// The points of each group, in the order of the file. Rows with an empty cell are left out.
    fn curves(&self, table: &Table, column: &str) -> Result<Vec<Curve>> {
        let points = table.numbers(self.x)?.into_iter().zip(table.numbers(column)?);
        let groups = self.group.map(|name| Ok((name, table.texts(name)?))).transpose()?;
        let mut curves: Vec<Curve> = Vec::new();
        for (row, point) in points.enumerate().filter(|(_, (x, y))| !x.is_nan() && !y.is_nan()) {
            let group = groups.as_ref().map(|(name, values)| match values[row] {
                value if is_number(value) => format!("{} = {value}", spaced(name)),
                "" => format!("no {}", spaced(name)),
                value => value.to_string(),
            });
            match curves.iter_mut().find(|curve| curve.0 == group) {
                Some(curve) => curve.1.push(point),
                None => curves.push((group, vec![point])),
            }
        }
        Ok(curves)
    }
}

/// Why some or all of a column will not be seen on the chart's axes.
fn loss(chart: &Chart, curves: &[Curve]) -> Option<String> {
    let points = || curves.iter().flat_map(|curve| &curve.1);
    let cause = if chart.x.log || chart.y.log {
        "infinite, or not positive on a log axis"
    } else {
        "infinite"
    };
    match (points().filter(|point| !chart.can_show(point)).count(), points().count()) {
        (_, 0) => Some("has no row with both numbers".into()),
        (0, _) => None,
        (lost, all) => Some(format!("loses {lost} of {all} points, which are {cause}")),
    }
}

fn spaced(column: &str) -> String {
    column.replace('_', " ")
}
