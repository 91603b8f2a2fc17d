//! The gas in a snapshot or a checkpoint, of any format, for another run to start from.

use std::path::Path;

use hdf5::{Dataset, File, Hyperslab, SliceOrIndex};

use super::checkpoint::CENTRES;
use super::grids::Grids;
use super::layout;
use super::origin::Origin;
use super::snapshot::CELL_AXIS;
use crate::equation::Problem;

use crate::mesh::{AXES, Cartesian, Point};
use crate::parallel::unflatten;
use crate::velocity::{Conserved, Design, Layout, Primitive, Storage, VelocityGrid};

pub struct StoredGas {
    /// Of the mesh that it was on.
    pub dims: usize,
    pub centres: Vec<Point>,
    pub gases: Vec<Primitive>,
    /// f, if it is there and on the grid that was asked for.
    distribution: Option<Distribution>,
}

struct Distribution {
    values: Dataset,
    cells: Vec<usize>,
    /// That of the values, which a snapshot has whole.
    grid: VelocityGrid,
    /// That of the run.
    layout: Layout,
}

impl StoredGas {
    pub fn is_hdf5(path: &Path) -> bool {
        let mut start = [0; 4];
        std::fs::File::open(path)
            .and_then(|mut file| std::io::Read::read_exact(&mut file, &mut start))
            .is_ok()
            && start == *b"\x89HDF"
    }

    /// For the species of `problem`, which `is_sole` if no other starts from the file.
    pub fn read(path: &Path, problem: &Problem, is_sole: bool) -> Result<Self, String> {
        let broken = |cause| format!("it is not a whole snapshot or checkpoint ({cause})");
        let file = File::open(path).map_err(broken)?;
        let origin = Origin::of(&file).map_err(broken)?.choose(problem.name(), is_sole)?;
        let mut stored = Self::from_file(&file, &origin, &problem.grid).map_err(broken)?;
        let (own, units) = (origin.units(), problem.units);
        if own.is_si() != units.is_si() {
            return Err(format!(
                "{} in SI units, and the other is not",
                if own.is_si() { "it is" } else { "the case is" }
            ));
        }
        // Another gas takes over the count of the molecules, and their temperature.
        for gas in &mut stored.gases {
            gas.density *= units.mass() / own.mass();
            gas.temperature *= units.gas_constant() / own.gas_constant();
        }
        stored.distribution = stored.distribution.filter(|_| own.mass() == units.mass());
        Ok(stored)
    }

    fn from_file(file: &File, origin: &Origin, grid: &VelocityGrid) -> hdf5::Result<Self> {
        let is_checkpoint = file.link_exists("case");
        let velocity_dims =
            origin.numbers("velocity", "dims", 1).ok_or("its case is damaged")?[0] as usize;
        let rotational_dof = origin
            .of_species("rotational_dof")
            .and_then(toml::Value::as_integer)
            .unwrap_or(0)
            .clamp(0, 3) as usize;
        let mut stored = if is_checkpoint {
            Self::from_checkpoint(file, origin, velocity_dims + rotational_dof)
        } else {
            Self::from_snapshot(file, origin)
        }?;
        let graded = origin.value("velocity", "graded");
        let is_alike = |axis: usize| {
            graded.and_then(|all| all.get(axis).unwrap_or(all).as_bool()).unwrap_or(false)
                == grid.is_graded(axis)
        };
        // A snapshot has f as users know it, which is what the solver holds only on a plain grid.
        let is_plain = rotational_dof == 0 && !(0..3).any(|axis| grid.is_graded(axis));
        // A snapshot has f on the box of a curvilinear set, and a checkpoint on that set.
        let set = origin
            .value("velocity", "set")
            .filter(|set| is_checkpoint && set.as_str() != Some("box"));
        let is_same_set = grid.design().map_or(set.is_none(), |design| {
            let Design { speeds, angles, radius, core, tilt, clustering, stream, .. } = design;
            let own = [speeds as f64, angles as f64, radius, core, tilt, clustering];
            let found = ["speeds", "angles", "radius", "core", "tilt", "clustering"]
                .map(|key| origin.numbers("velocity", key, 1).map_or(0.0, |values| values[0]));
            let centre = origin.numbers("velocity", "stream", 1).unwrap_or_default();
            set.is_some() && found == own && stream.starts_with(&centre)
        });
        let fits = (0..grid.dims()).all(is_alike)
            && is_same_set
            && rotational_dof == grid.rotational_dof()
            && (is_checkpoint || is_plain);
        let points: Vec<f64> = grid.points().iter().map(|&count| count as f64).collect();
        let adapted = Grids::read(file)?.0.get(origin.species).copied();
        let is = |key: &str, wanted: &[f64]| {
            let later = adapted
                .map(|shape| shape[usize::from(key == "max")][..velocity_dims.min(3)].to_vec());
            later
                .or_else(|| origin.numbers("velocity", key, velocity_dims))
                .is_some_and(|found| found == wanted)
        };
        let name = [
            format!("species_{}.distribution", origin.species),
            format!("distribution{}", origin.suffix),
        ]
        .into_iter()
        .find(|name| file.link_exists(name));
        if let Some(name) = name.filter(|_| fits && is("points", &points) && is("max", grid.max()))
        {
            let (dataset, velocity_axes) =
                (file.dataset(&name)?, if is_checkpoint { 1 } else { velocity_dims });
            let mut shape = dataset.shape();
            let site = shape.split_off(shape.len().saturating_sub(velocity_axes));
            let layout = layout::read(file)?;
            let is_sound = layout[0] == Storage::Whole
                && layout[grid.dims()..].iter().all(|&storage| storage == Storage::Whole)
                && (layout[1] != Storage::Reduced
                    || grid.dims() == 2
                    || layout[2] == Storage::Reduced);
            if !is_sound {
                return Err("its velocity_storage is damaged".into());
            }
            let grid =
                grid.clone().with_layout(if is_checkpoint { layout } else { Storage::WHOLE });
            if site.iter().product::<usize>() != grid.size() {
                return Err("its distribution does not fit its velocity grid".into());
            }
            stored.distribution =
                Some(Distribution { values: dataset, cells: shape, grid, layout });
        }
        if stored.gases.is_empty() || stored.gases.len() != stored.centres.len() {
            return Err("its arrays differ in length".into());
        }
        Ok(stored)
    }

    fn from_snapshot(file: &File, origin: &Origin) -> hdf5::Result<Self> {
        let (units, own) = (origin.units(), &origin.suffix);
        let read = |name: &str| file.dataset(name)?.read_raw::<f64>();
        let present = |prefix: &str, suffix: &str| {
            let names = AXES
                .iter()
                .map(|axis| format!("{prefix}{axis}{suffix}"))
                .filter(|name| file.link_exists(name));
            names.map(|name| read(&name)).collect::<hdf5::Result<Vec<_>>>()
        };
        let (axes, velocities, density, temperature) = (
            present("", "")?,
            present("velocity_", own)?,
            read(&format!("density{own}"))?,
            read(&format!("temperature{own}"))?,
        );
        let at = |columns: &[Vec<f64>], site: [usize; 3]| {
            [0, 1, 2].map(|axis| {
                columns
                    .get(axis)
                    .map_or(0.0, |column| column.get(site[axis]).copied().unwrap_or(f64::NAN))
            })
        };
        let (shape, is_list) = (
            [0, 1, 2].map(|axis| axes.get(axis).map_or(1, |axis| axis.len().max(1))),
            file.link_exists(CELL_AXIS),
        );
        let centres = (0..density.len())
            .map(|cell| at(&axes, if is_list { [cell; 3] } else { unflatten(shape, cell) }))
            .collect();
        let gases = density.into_iter().zip(temperature).enumerate();
        let gases = gases.map(|(cell, (density, temperature))| Primitive {
            density,
            velocity: at(&velocities, [cell; 3]),
            temperature: temperature * units.gas_constant(),
        });
        Ok(Self { dims: axes.len(), centres, gases: gases.collect(), distribution: None })
    }

    fn from_checkpoint(file: &File, origin: &Origin, freedoms: usize) -> hdf5::Result<Self> {
        let is_first_format = !file.link_exists(CENTRES);
        let name = format!("species_{}.moments", origin.species);
        let moments = file.dataset(if is_first_format { "moments" } else { &name })?;
        let width = moments
            .shape()
            .last()
            .copied()
            .filter(|&width| width >= 5)
            .ok_or("its moments are damaged")?;
        let gas = |site: &[f64]| Conserved(std::array::from_fn(|k| site[k])).gas(freedoms);
        let gases: Vec<_> = moments.read_raw::<f64>()?.chunks_exact(width).map(gas).collect();
        let (dims, centres) = if is_first_format {
            let extent: Vec<[f64; 2]> = AXES
                .iter()
                .filter_map(|axis| origin.numbers("domain", axis, 2)?.try_into().ok())
                .collect();
            let mesh =
                Cartesian::new(&moments.shape()[..extent.len().min(moments.ndim())], &extent);
            (mesh.dims, (0..gases.len()).map(|cell| mesh.centre(cell)).collect())
        } else {
            let centres = file.dataset(CENTRES)?;
            let dims = centres.shape().last().copied().unwrap_or(1).max(1);
            let point = |site: &[f64]| [0, 1, 2].map(|axis| site.get(axis).copied().unwrap_or(0.0));
            (dims, centres.read_raw::<f64>()?.chunks_exact(dims).map(point).collect())
        };
        Ok(Self { dims, centres, gases, distribution: None })
    }

    pub fn from_table(dims: usize, centres: Vec<Point>, gases: Vec<Primitive>) -> Self {
        Self { dims, centres, gases, distribution: None }
    }

    /// Whether f is even in the velocity along `axis`, as far as the file has it.
    pub fn is_even(&self, axis: usize) -> bool {
        let is_still =
            |gas: &Primitive| gas.velocity[axis].abs() <= 1e-13 * gas.temperature.abs().sqrt();
        self.gases.iter().all(is_still)
            && self.distribution.as_ref().is_none_or(|f| f.layout[axis] != Storage::Whole)
    }

    /// f in one cell, and the grid that it is on. No rank holds more of it than that.
    pub fn distribution(&self, cell: usize) -> Option<hdf5::Result<(Vec<f64>, &VelocityGrid)>> {
        let Distribution { values: dataset, cells: shape, grid, .. } =
            self.distribution.as_ref()?;
        let site = unflatten([0, 1, 2].map(|axis| shape.get(axis).copied().unwrap_or(1)), cell);
        let mut slab: Vec<_> = site.map(SliceOrIndex::Index)[..shape.len().min(3)].into();
        slab.resize(dataset.ndim(), (..).into());
        Some(
            dataset
                .read_slice::<f64, _, ndarray::IxDyn>(Hyperslab::from(slab))
                .map(|f| (f.into_iter().collect(), grid)),
        )
    }
}
