//! The cells and the walls of a run, as its folder holds them.

use std::path::Path;
use std::rc::Rc;

use super::section::{Divided, Lattice, Plane, Section, Tiling, Trace, bounds};
use crate::error::{Error, Result};
use crate::mesh::{AXES, Point, difference, dot};
use crate::output::read::{Elements, Snapshot};
use crate::parallel::unflatten;

enum Cells {
    Box(Vec<Divided>),
    Gmsh { mesh: Elements, centres: Vec<Point> },
}

pub struct Domain {
    pub dims: usize,
    pub bounds: Vec<[f64; 2]>,
    cells: Cells,
    /// With their names. In 1D there are none.
    pub walls: Vec<(String, Elements)>,
}

impl Domain {
    /// `warn` hears of walls whose shape cannot be read.
    pub fn open(folder: &Path, snapshot: &Snapshot, warn: &mut dyn FnMut(Error)) -> Result<Self> {
        let names = AXES.into_iter().filter(|axis| snapshot.has(axis)).map(String::from);
        let axes = snapshot.columns(&names.collect::<Vec<_>>())?;
        let (dims, count) = (axes.len(), snapshot.cell_count());
        let (cells, bounds) = if snapshot.is_box() {
            let volumes = snapshot.has("volume").then(|| snapshot.field("volume")).transpose()?;
            let mut stride = count;
            let divide = |centres: Vec<f64>| {
                stride /= centres.len();
                Divided::new(centres, |cell| volumes.as_ref().map_or(1.0, |all| all[cell * stride]))
            };
            let axes: Vec<_> = axes.into_iter().map(divide).collect();
            let ends = axes.iter().map(|axis| axis.ends).collect();
            (Cells::Box(axes), ends)
        } else {
            let mesh =
                Elements::of_cells(folder, count).map_err(|it| Error::Input(it.to_string()))?;
            let ends =
                (0..dims).map(|axis| bounds(mesh.points.iter().map(|it| it[axis]))).collect();
            let centre =
                |cell: usize| [0, 1, 2].map(|axis| axes.get(axis).map_or(0.0, |it| it[cell]));
            (Cells::Gmsh { mesh, centres: (0..count).map(centre).collect() }, ends)
        };
        let mut walls = Vec::new();
        for name in snapshot.walls.iter().filter(|_| dims > 1) {
            match Elements::of_wall(folder, name, snapshot.load(name, "area")?.len()) {
                Ok(faces) => walls.push((name.clone(), faces)),
                Err(error) => warn(error),
            }
        }
        Ok(Self { dims, bounds, cells, walls })
    }

    /// The axes of a box.
    pub fn axes(&self) -> Option<&[Divided]> {
        match &self.cells {
            Cells::Box(axes) => Some(axes),
            Cells::Gmsh { .. } => None,
        }
    }

    pub fn section(&self, plane: Plane) -> Rc<dyn Section> {
        match &self.cells {
            Cells::Box(axes) => Rc::new(Lattice::new(axes.clone(), plane)),
            Cells::Gmsh { mesh, centres } => Rc::new(Tiling::new(mesh, centres, plane)),
        }
    }

    /// The walls that the plane meets.
    pub fn traces(&self, plane: Plane) -> Vec<(&str, Trace)> {
        let depth = plane.slice.map_or([0.0; 2], |(axis, _)| self.bounds[axis]);
        let walls = self.walls.iter();
        walls
            .filter_map(|(name, faces)| Some((&**name, Trace::new(faces, plane, depth)?)))
            .collect()
    }

    /// Where slices and cuts go unless they are told. People put a body at the origin of its mesh,
    /// along x, and may leave out what lies beyond y = 0 or z = 0 by symmetry.
    pub fn usual(&self, axis: usize) -> f64 {
        let [lower, upper] = self.bounds[axis];
        let is_zero = |coordinate: f64| coordinate.abs() < 1e-6 * (upper - lower);
        let is_walled = self.walls.iter().any(|(_, wall)| {
            wall.iter().any(|face| face.iter().all(|&node| is_zero(wall.points[node][axis])))
        });
        let is_meant = match is_zero(lower) || is_zero(upper) {
            true => axis > 0 && !is_walled,
            false => lower < 0.0 && upper > 0.0,
        };
        if is_meant && self.axes().is_none() { 0.0 } else { (lower + upper) / 2.0 }
    }

    pub fn centre(&self, cell: usize) -> Point {
        match &self.cells {
            Cells::Box(axes) => {
                let shape = [0, 1, 2].map(|axis| axes.get(axis).map_or(1, |it| it.centres.len()));
                let site = unflatten(shape, cell);
                [0, 1, 2].map(|axis| axes.get(axis).map_or(0.0, |it| it.centres[site[axis]]))
            }
            Cells::Gmsh { centres, .. } => centres[cell],
        }
    }

    /// Of its first `count` cells, the one whose centre is nearest to a point.
    pub fn nearest(&self, count: usize, point: Point) -> usize {
        let gap = |cell: &usize| {
            let way = difference(self.centre(*cell), point);
            dot(way, way)
        };
        (0..count).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0)
    }
}
