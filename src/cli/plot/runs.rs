//! `kinetic-hpc plot`: pictures of output folders.

use std::path::{Path, PathBuf};

use crate::cli::console::{complain, say};
use crate::error::{Error, Result};
use crate::mesh::AXES;
use crate::plot::{Choices, Figure, Run, Style, View, save, standard_pictures};

#[derive(clap::Args, Debug)]
pub struct PlotArguments {
    /// Output folders; several are overlaid
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// A folder, or with --show a .png or .svg file [default: plots/ in the first DIR]
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// The kind of file
    #[arg(long, default_value = "png", value_parser = ["png", "svg"], ignore_case = true)]
    format: String,
    /// Draw one picture of these: datasets, cuts (density:x), loads (WALL:pressure), columns of the history, mass, momentum_x, energy
    #[arg(long, value_delimiter = ',', value_name = "NAME,...")]
    show: Vec<String>,
    /// Use the snapshot nearest to this time, or iteration of a steady run [default: the latest that all runs have reached]
    #[arg(long, value_parser = finite)]
    time: Option<f64>,
    /// The legend's name for a run; give it once for each DIR [default: the folder's name]
    #[arg(long, value_name = "TEXT")]
    label: Vec<String>,
    /// One for each DIR; the last serves the rest [default: line,points for two runs, else line]
    #[arg(long, value_delimiter = ',', value_name = "STYLE,...")]
    style: Vec<Style>,
    /// Above each picture [default: the case's title and the time]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// In 3D, the plane to draw, as in y=0.5 or just y [default: z]
    #[arg(long, value_name = "AXIS[=VALUE]", value_parser = slice)]
    slice: Option<(usize, Option<f64>)>,
    /// The point of the maps that cuts go through and where f is shown [default: the middle, or a mesh's origin]
    #[arg(long, value_name = "X,Y", value_parser = point, allow_hyphen_values = true)]
    through: Option<[f64; 2]>,
    /// Show only this part of maps and cuts
    #[arg(long, value_name = "X0,X1,Y0,Y1", value_parser = window, allow_hyphen_values = true)]
    window: Option<[[f64; 2]; 2]>,
    /// Add to maps their mirror image, at the end of this axis that is nearer to zero
    #[arg(long, value_delimiter = ',', value_name = "AXIS,...", value_parser = axis)]
    mirror: Vec<usize>,
    /// Draw each cell in one colour, with its edges
    #[arg(long)]
    cells: bool,
    /// Draw the velocity's streamlines over maps of other things too
    #[arg(long)]
    flow: bool,
    /// Draw arrows rather than streamlines
    #[arg(long)]
    arrows: bool,
}

impl PlotArguments {
    pub fn execute(&self) -> Result<()> {
        let runs = self.runs()?;
        let Self { time, slice, through, window, cells, flow, arrows, .. } = *self;
        let (styles, mirrors) = (&self.style, &self.mirror);
        let choices =
            Choices { time, styles, slice, through, window, mirrors, cells, flow, arrows };
        let view = View::new(&runs, choices)?;
        let output = self.output.clone().unwrap_or_else(|| self.folders[0].join("plots"));
        let ending = output.extension().unwrap_or_default().to_ascii_lowercase();
        let is_file = ending == "png" || ending == "svg";
        let file = |stem: &str| {
            // A boundary's name may hold anything.
            let stem = stem.replace(|it: char| !it.is_alphanumeric() && it != '-', "_");
            output.join(format!("{stem}.{}", self.format.to_lowercase()))
        };

        if !self.show.is_empty() {
            let names = self.show.iter().map(|name| view.spelling(name.trim()));
            let names = names.collect::<Result<Vec<_>>>()?;
            let path = if is_file {
                output.clone()
            } else {
                let along = |stem: String, axis| {
                    stem.replace(&format!(":{axis}"), &format!("_along_{axis}"))
                };
                file(&AXES.into_iter().fold(names.join("-"), along))
            };
            return self.draw(&view, &names, &path);
        }
        if is_file {
            return Err(Error::Input(format!(
                "--output {} is one picture: say what it shows, as in --show density,temperature",
                output.display()
            )));
        }
        let pictures = standard_pictures(&view)?;
        pictures.iter().try_for_each(|(stem, names)| self.draw(&view, names, &file(stem)))
    }

    fn draw(&self, view: &View, names: &[String], path: &Path) -> Result<()> {
        let panels = names.iter().map(|name| view.panels(name)).collect::<Result<Vec<_>>>()?;
        let title = self.title.clone().unwrap_or_else(|| view.title(names));
        save(&Figure::new(&title, panels.into_iter().flatten()), path)?;
        say(path.display());
        Ok(())
    }

    fn runs(&self) -> Result<Vec<Run>> {
        if ![0, self.folders.len()].contains(&self.label.len()) {
            let (labels, folders) = (self.label.len(), self.folders.len());
            let cause = format!("give --label once for each folder: {labels} for {folders}");
            return Err(Error::Input(cause));
        }
        let mut runs: Vec<Run> = Vec::new();
        for (index, folder) in self.folders.iter().enumerate() {
            let namesakes =
                self.folders.iter().filter(|other| other.file_name() == folder.file_name());
            let name = folder.file_name().filter(|_| namesakes.count() == 1);
            let name = name.unwrap_or(folder.as_os_str()).to_string_lossy().into_owned();
            let run = Run::open(folder, self.label.get(index).cloned().unwrap_or(name))?;
            run.warnings.iter().for_each(|warning| complain(format_args!("warning: {warning}")));
            if runs.first().is_some_and(|first| first.space != run.space) {
                return Err(Error::Input(format!(
                    "cannot overlay {} on {}: runs must all be homogeneous, all 1D, all 2D or all \
                     3D",
                    folder.display(),
                    self.folders[0].display()
                )));
            }
            if runs.first().is_some_and(|first| first.is_si() != run.is_si()) {
                return Err(Error::Input(format!(
                    "cannot overlay {} on {}: one is in SI units, and the other is dimensionless",
                    folder.display(),
                    self.folders[0].display()
                )));
            }
            runs.push(run);
        }
        Ok(runs)
    }
}

fn finite(text: &str) -> std::result::Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| "write a number, as in 0.5".into())
}

fn point(text: &str) -> std::result::Result<[f64; 2], String> {
    let (x, y) = text.split_once(',').ok_or("write two numbers, as in 0.5,0.25")?;
    Ok([finite(x)?, finite(y)?])
}

fn window(text: &str) -> std::result::Result<[[f64; 2]; 2], String> {
    match text.split(',').map(finite).collect::<std::result::Result<Vec<_>, _>>().as_deref() {
        Ok(&[left, right, bottom, top]) if left < right && bottom < top => {
            Ok([[left, right], [bottom, top]])
        }
        _ => Err("write the left, right, bottom and top, as in -2,3,0,2.5".into()),
    }
}

fn axis(text: &str) -> std::result::Result<usize, String> {
    let found = AXES.iter().position(|axis| axis.eq_ignore_ascii_case(text.trim()));
    found.ok_or_else(|| "the axes are x, y and z".into())
}

fn slice(text: &str) -> std::result::Result<(usize, Option<f64>), String> {
    match text.split_once('=') {
        Some((name, value)) => Ok((axis(name)?, Some(finite(value)?))),
        None => Ok((axis(text)?, None)),
    }
}
