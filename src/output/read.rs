//! Reading snapshots back, in one process and without MPI.

use std::fs;
use std::path::{Path, PathBuf};

use hdf5::types::VarLenUnicode;
use hdf5::{File, Hyperslab, SliceOrIndex};
use ndarray::ArrayD;

use super::snapshot::CELL_AXIS;
use super::surface::BOUNDARY;
use super::viewers::{RENAMED, VECTORS};
use crate::error::{FileContext, Result};
use crate::mesh::AXES;
use crate::parallel::unflatten;

pub use super::elements::Elements;

/// A snapshot file. It is open only while something is read, since a folder may hold thousands.
#[derive(Clone)]
pub struct Snapshot {
    path: PathBuf,
    pub time: f64,
    pub step: u64,
    pub title: String,
    /// The names of its datasets.
    pub datasets: Vec<String>,
    /// The names of its groups of loads.
    pub walls: Vec<String>,
    /// Of a field.
    shape: Vec<usize>,
    is_box: bool,
    pub is_si: bool,
    /// What follows the names of f and of its axes, to pick one species of a mixture.
    suffix: String,
}

impl Snapshot {
    /// The snapshots of a folder, in the order in which they were written.
    pub fn paths_in(folder: &Path) -> Result<Vec<PathBuf>> {
        let mut numbered = Vec::new();
        for entry in fs::read_dir(folder).or_cannot("read", folder)? {
            let path = entry.or_cannot("read", folder)?.path();
            let name = path.file_name().and_then(|name| name.to_str());
            let number = name.and_then(|name| name.strip_prefix("snapshot_")?.strip_suffix(".h5"));
            if let Some(number) = number.and_then(|number| number.parse::<u64>().ok()) {
                numbered.push((number, path));
            }
        }
        numbered.sort();
        Ok(numbered.into_iter().map(|(_, path)| path).collect())
    }

    pub fn open(path: &Path) -> Result<Self> {
        with_file(path, |file| {
            let (mut datasets, is_box) = (file.member_names()?, !file.link_exists(CELL_AXIS));
            datasets.retain(|name| {
                ![CELL_AXIS, "surface", VECTORS, RENAMED].contains(&name.as_str())
                    && !name.starts_with("velocity_weight")
            });
            let axes: Vec<_> = AXES.into_iter().filter(|axis| file.link_exists(axis)).collect();
            let lengths = axes.iter().map(|axis| Ok(file.dataset(axis)?.size()));
            let lengths = lengths.collect::<hdf5::Result<Vec<_>>>()?;
            let shape = file.dataset("density")?.shape();
            let fits = match is_box {
                true => lengths == shape,
                false => lengths.iter().all(|&length| shape == [length]),
            };
            if !fits || axes.is_empty() || shape.contains(&0) {
                return Err("its fields do not fit its axes".into());
            }
            Ok(Self {
                path: path.into(),
                time: file.attr("time")?.read_scalar()?,
                step: file.attr("step")?.read_scalar()?,
                title: file.attr("title")?.read_scalar::<VarLenUnicode>()?.to_string(),
                datasets,
                walls: file.group("surface").map_or(Ok(Vec::new()), |sides| {
                    // A side that is no wall has only its spectra.
                    let is_wall = |name: &String| sides.link_exists(&format!("{name}/pressure"));
                    sides.member_names().map(|names| names.into_iter().filter(is_wall).collect())
                })?,
                shape,
                is_box,
                suffix: String::new(),
                is_si: file.dataset("density")?.attr_names()?.iter().any(|name| name == "units"),
            })
        })
    }

    pub fn is_box(&self) -> bool {
        self.is_box
    }

    pub fn cell_count(&self) -> usize {
        self.shape.iter().product()
    }

    pub fn has(&self, dataset: &str) -> bool {
        self.datasets.contains(&self.own(dataset))
    }

    /// The names of those of a mixture.
    pub fn species(&self) -> impl Iterator<Item = &str> {
        self.datasets.iter().filter_map(|name| name.strip_prefix("number_density_"))
    }

    /// Itself once for each f that it holds.
    pub fn by_distribution(&self) -> Vec<(&str, Self)> {
        let each =
            self.species().map(|name| (name, Self { suffix: format!("_{name}"), ..self.clone() }));
        each.chain([("", self.clone())])
            .filter(|(_, snapshot)| snapshot.has("distribution"))
            .collect()
    }

    fn own(&self, dataset: &str) -> String {
        let is_own = ["distribution", "vx", "vy", "vz"].contains(&dataset);
        dataset.to_string() + if is_own { &self.suffix } else { "" }
    }

    /// A whole dataset, the last axis running fastest.
    pub fn values(&self, dataset: &str) -> Result<Vec<f64>> {
        with_file(&self.path, |file| file.dataset(&self.own(dataset))?.read_raw())
    }

    pub fn columns(&self, datasets: &[String]) -> Result<Vec<Vec<f64>>> {
        with_file(&self.path, |file| {
            datasets.iter().map(|name| file.dataset(name)?.read_raw()).collect()
        })
    }

    /// A value for each cell.
    pub fn field(&self, dataset: &str) -> Result<Vec<f64>> {
        with_file(&self.path, |file| match file.dataset(dataset)? {
            found if found.shape() == self.shape => found.read_raw(),
            _ => Err(format!("{dataset} has not one value for each cell").into()),
        })
    }

    /// The size against which a dataset such as `heat_flux_x` has round-off. Without units it is 1.
    pub fn size_of(&self, dataset: &str) -> Result<f64> {
        if !self.is_si {
            return Ok(1.0);
        }
        let largest = |name: &str| {
            Result::Ok(self.values(name)?.into_iter().fold(f64::MIN_POSITIVE, f64::max))
        };
        let speed = || Result::Ok((largest("pressure_xx")? / largest("density")?).sqrt());
        match dataset.split('_').next() {
            Some("velocity") => speed(),
            Some("pressure") => largest("pressure_xx"),
            Some("heat") => Ok(largest("pressure_xx")? * speed()?),
            Some(name @ ("density" | "temperature")) => largest(name),
            _ => Ok(1.0),
        }
    }

    /// Those of the nodes of an axis such as `vx`, unless it is uniform.
    pub fn graded_weights(&self, axis: &str) -> Result<Option<Vec<f64>>> {
        let name = format!("velocity_weight_{}", self.own(axis).trim_start_matches('v'));
        with_file(&self.path, |file| {
            if !file.link_exists(&name) {
                return Ok(None);
            }
            match file.dataset(&name)? {
                found if found.shape() == file.dataset(&self.own(axis))?.shape() => {
                    found.read_raw().map(Some)
                }
                _ => Err(format!("{name} has not one value for each node").into()),
            }
        })
    }

    /// The name that the history has for one of `walls`. Earlier releases did not store it.
    pub fn boundary_name(&self, wall: &str) -> String {
        let name = with_file(&self.path, |file| {
            file.group(&format!("surface/{wall}"))?.attr(BOUNDARY)?.read_scalar::<VarLenUnicode>()
        });
        name.map_or(wall.into(), |name| name.to_string())
    }

    /// A value for each face of a wall.
    pub fn load(&self, wall: &str, dataset: &str) -> Result<Vec<f64>> {
        self.values(&format!("surface/{wall}/{dataset}"))
    }

    /// Hands f in each of `cells` to `visit`, one at a time: all of f may not fit in memory.
    pub fn distributions(
        &self,
        cells: impl IntoIterator<Item = usize>,
        mut visit: impl FnMut(ArrayD<f64>),
    ) -> Result<()> {
        let shape = [0, 1, 2].map(|axis| self.shape.get(axis).copied().unwrap_or(1));
        with_file(&self.path, |file| {
            let dataset = file.dataset(&self.own("distribution"))?;
            for cell in cells {
                let site = unflatten(shape, cell).map(SliceOrIndex::Index);
                let mut slab = site[..self.shape.len()].to_vec();
                slab.resize(dataset.ndim(), (..).into());
                visit(dataset.read_slice(Hyperslab::from(slab))?);
            }
            Ok(())
        })
    }
}

fn with_file<T>(path: &Path, read: impl FnOnce(&File) -> hdf5::Result<T>) -> Result<T> {
    File::open(path).and_then(|file| read(&file)).or_cannot("read", path)
}
