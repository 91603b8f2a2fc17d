//! The errors and orders of a convergence study: as text, as CSV and as a plot.

use std::path::{Path, PathBuf};

use super::differences::{Norm, child_count, family_means};
use crate::case::{Case, Step};
use crate::cli::nodes::times;
use crate::error::{FileContext, Result};
use crate::output::read::{Elements, Snapshot};
use crate::plot::{self, Axis, Chart, Figure, Series, Style};
use crate::run::{Kind, Load};
use crate::text::printable;

/// Each takes the largest error of the datasets whose names start with its own.
const QUANTITIES: [&str; 6] =
    ["density", "velocity", "temperature", "pressure", "heat_flux", "electric_field"];
const COMPONENTS: [&str; 11] =
    ["", "_rotational", "_x", "_y", "_z", "_xx", "_xy", "_xz", "_yy", "_yz", "_zz"];

/// Differences below this share of a quantity's natural size are round-off, and have no order.
const ROUND_OFF: f64 = 1e-14;

pub struct Level<'a> {
    pub case: &'a Case,
    /// How many times finer it is than the first.
    pub factor: f64,
    pub seconds: f64,
    pub folder: PathBuf,
    pub snapshot: Snapshot,
    pub loads: Vec<Load>,
}

impl Level<'_> {
    fn settings(&self) -> [String; 4] {
        let (mesh, grid) = (&self.case.problem().mesh, &self.case.problem().grid);
        let Step::Fixed(dt) = self.case.time.step else { unreachable!("the study fixes the step") };
        [
            times(&mesh.shape()[..mesh.array_axes()]),
            times(grid.points()),
            if self.case.time.is_pseudo { String::new() } else { format!("{dt:.3e}") },
            format!("{:.2}", self.seconds),
        ]
        .map(|text| text.replace(' ', ""))
    }
}

pub struct Table<'a> {
    levels: &'a [Level<'a>],
    errors: Vec<(&'static str, Errors)>,
}

/// Of one quantity.
struct Errors {
    /// The difference of each level from the next.
    values: Vec<f64>,
    round_off: f64,
}

impl<'a> Table<'a> {
    pub fn new(levels: &'a [Level<'a>], norm: Norm) -> Result<Self> {
        let periodic = [0, 1, 2].map(|axis| levels[0].case.problem().mesh.is_periodic(axis));
        let field = |level: &Level, name: &str| {
            let values = level.snapshot.values(name)?;
            Result::Ok(
                ndarray::Array3::from_shape_vec(level.case.problem().mesh.shape(), values)
                    .expect("the run wrote it"),
            )
        };
        let is_split = |pair: &[Level]| {
            !pair[0].snapshot.is_box()
                && pair[1].snapshot.cell_count() > pair[0].snapshot.cell_count()
        };
        let mut errors = Vec::new();
        for quantity in QUANTITIES {
            let names = COMPONENTS.map(|component| format!("{quantity}{component}"));
            let names: Vec<_> = names.iter().filter(|name| levels[0].snapshot.has(name)).collect();
            let error = |pair: &[Level]| {
                let cells = is_split(pair)
                    .then(|| Elements::of_cells(&pair[0].folder, pair[0].snapshot.cell_count()))
                    .transpose()?;
                names.iter().try_fold(0.0_f64, |worst, name| {
                    if let Some(cells) = &cells {
                        let children = cells.iter().map(|corners| {
                            child_count(corners.len(), pair[0].case.problem().mesh.dims())
                        });
                        let fine = family_means(&pair[1].snapshot.values(name)?, children);
                        return Ok(worst.max(norm.difference(
                            &field(&pair[0], name)?,
                            fine,
                            periodic,
                        )));
                    }
                    Ok(worst.max(norm.difference(
                        &field(&pair[0], name)?,
                        field(&pair[1], name)?,
                        periodic,
                    )))
                })
            };
            if !names.is_empty() {
                let values = levels.windows(2).map(error).collect::<Result<_>>()?;
                let round_off = ROUND_OFF * levels[0].snapshot.size_of(quantity)?;
                errors.push((quantity, Errors { values, round_off }));
            }
        }
        Ok(Self { levels, errors })
    }

    fn order(&self, errors: &Errors, level: usize) -> Option<f64> {
        let (before, now) =
            (*errors.values.get(level.checked_sub(1)?)?, *errors.values.get(level)?);
        (before.min(now) > errors.round_off).then(|| {
            (before / now).ln() / (self.levels[level].factor / self.levels[level - 1].factor).ln()
        })
    }

    /// A header, then a row a level. `order_name` heads the order of a quantity.
    fn rows(&self, order_name: impl Fn(&str) -> String) -> Vec<Vec<String>> {
        let names = self.errors.iter().flat_map(|(name, _)| [name.to_string(), order_name(name)]);
        let mut rows = vec![
            ["cells", "points", "dt", "seconds"]
                .map(String::from)
                .into_iter()
                .chain(names)
                .collect(),
        ];
        for (number, level) in self.levels.iter().enumerate() {
            let results = self.errors.iter().flat_map(|(_, errors)| {
                [
                    errors.values.get(number).map(|error| format!("{error:.3e}")),
                    self.order(errors, number).map(|order| format!("{order:.2}")),
                ]
            });
            rows.push(
                level
                    .settings()
                    .into_iter()
                    .chain(results.map(Option::unwrap_or_default))
                    .collect(),
            );
        }
        rows
    }

    fn units(&self) -> &'static str {
        if self.levels[0].snapshot.is_si { ", in SI units" } else { "" }
    }

    /// The largest load of each kind on the finest grid, level by level.
    fn loads(&self) -> String {
        let finest = &self.levels[self.levels.len() - 1].loads;
        let line = |kind: Kind| {
            let own = (0..finest.len())
                .filter(|&place| finest[place].kind == kind && finest[place].unit == 1.0);
            let place = own
                .max_by(|&a, &b| finest[a].flow.abs().total_cmp(&finest[b].flow.abs()))
                .filter(|&it| finest[it].flow != 0.0)?;
            let values: String = self
                .levels
                .iter()
                .map(|level| format!("{:>15.6e}", level.loads[place].flow))
                .collect();
            Some(format!(
                "\n{values}  {} {}",
                printable(&finest[place].boundary),
                finest[place].quantity
            ))
        };
        let lines: String = Kind::ALL.into_iter().filter_map(line).collect();
        if lines.is_empty() {
            lines
        } else {
            format!("\n\nThe largest load of each kind, from the first level to the last:{lines}")
        }
    }

    pub fn text(&self) -> String {
        let rows = self.rows(|_| "order".into());
        let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
        let line = |row: &Vec<String>| {
            row.iter()
                .enumerate()
                .map(|(column, text)| format!("  {text:>0$}", width(column)))
                .collect::<String>()
        };
        let lines: Vec<_> = rows.iter().map(|row| line(row).trim_end().to_string()).collect();
        format!(
            "\nThe error of a level is its difference from the next, at the end of the run{}.\n{}{}",
            self.units(),
            lines.join("\n"),
            self.loads()
        )
    }

    pub fn save(&self, folder: &Path, refined: &str) -> Result<()> {
        let (path, rows) =
            (folder.join("convergence.csv"), self.rows(|name| format!("{name}_order")));
        std::fs::write(&path, rows.iter().map(|row| row.join(",") + "\n").collect::<String>())
            .or_cannot("write", &path)?;
        let chart = |label: &str, position: fn(&Level) -> f64| {
            let series =
                self.errors.iter().filter(|(_, errors)| errors.values[0] > errors.round_off).map(
                    |(name, errors)| {
                        let order = self
                            .order(errors, errors.values.len() - 1)
                            .map_or_else(String::new, |order| format!(", order {order:.2}"));
                        let points =
                            self.levels.iter().map(position).zip(errors.values.iter().copied());
                        Series::new(
                            &format!("{}{order}", name.replace('_', " ")),
                            Style::Joined,
                            points,
                        )
                    },
                );
            Chart::new(Axis::log(label), Axis::log(&format!("error{}", self.units())), series)
        };
        let charts = [
            chart(&format!("refinement ({refined})"), |level| level.factor),
            chart("seconds", |level| level.seconds),
        ];
        plot::save(
            &Figure::new(&self.levels[0].case.title, charts),
            &folder.join("convergence.png"),
        )
    }
}
