//! The attribute that gives the velocity grids of a run which has changed them. A file without it has those
//! of its case.

use hdf5::File;

use crate::case::Case;
use crate::equation::{Problem, most_points};
use crate::velocity::VelocityGrid;

const NAME: &str = "velocity_grids";

/// For each species, the points and the half-width of each axis.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grids(pub Vec<[[f64; 3]; 2]>);

impl Grids {
    pub fn of(case: &Case) -> Self {
        let shape = |Problem { grid, .. }: &Problem| {
            let points = [0, 1, 2].map(|axis| grid.points().get(axis).map_or(0.0, |&it| it as f64));
            [points, [0, 1, 2].map(|axis| grid.max().get(axis).copied().unwrap_or(0.0))]
        };
        Self(case.problem().each().filter(|_| case.has_adapted).map(shape).collect())
    }

    pub(super) fn numbers(&self) -> &[f64] {
        self.0.as_flattened().as_flattened()
    }

    pub(super) fn write(&self, file: &File) -> hdf5::Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        file.new_attr::<f64>().shape([self.0.len(), 2, 3]).create(NAME)?.write_raw(self.numbers())
    }

    pub(super) fn read(file: &File) -> hdf5::Result<Self> {
        if !file.attr_names()?.iter().any(|name| name == NAME) {
            return Ok(Self::default());
        }
        let numbers: Vec<f64> = file.attr(NAME)?.read_raw()?;
        Ok(Self(numbers.as_chunks().0.as_chunks().0.to_vec()))
    }

    /// As grids of the kind that `problem` has. `None` if there are none, or they cannot be its.
    pub fn for_problem(&self, problem: &Problem) -> Option<Vec<VelocityGrid>> {
        let grid = |(Problem { grid, .. }, [points, max]): (&Problem, &[[f64; 3]; 2])| {
            let (points, dims) = (points.map(|count| count as usize), grid.dims());
            let is_sound = |axis: usize| {
                (4..=most_points(grid.is_graded(axis), dims)).contains(&points[axis])
                    && points[axis].is_multiple_of(2)
                    && max[axis] > 0.0
            };
            (0..dims).all(is_sound).then(|| grid.reshaped(&points[..dims], &max[..dims]))
        };
        let fits = self.0.len() == problem.each().count();
        fits.then(|| problem.each().zip(&self.0).map(grid).collect())?
    }
}
