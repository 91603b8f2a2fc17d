//! Meshes of the geometries in tests/data/geo, and a small case to run on them.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use super::{Job, Snapshot, repository};

pub const SIDES: [&str; 6] = ["left", "right", "bottom", "top", "back", "front"];
const AXES: [&str; 3] = ["x", "y", "z"];

/// The `kind` of square.geo and cube.geo.
#[derive(Clone, Copy, Debug)]
pub enum Cells {
    Grid,
    Simplices,
    Mixed,
}

#[derive(Clone)]
pub struct Mesh {
    pub dims: usize,
    pub bytes: Vec<u8>,
}

impl Mesh {
    /// The unit square or cube with `n` cells an edge, in the text of format 2.2.
    pub fn new(dims: usize, cells: Cells, n: usize) -> Self {
        Self::saved(dims, cells, n, "-format msh22")
    }

    pub fn saved(dims: usize, cells: Cells, n: usize, options: &str) -> Self {
        let geo = ["square", "cube"][dims - 2];
        let numbers = format!("-setnumber n {n} -setnumber kind {}", cells as usize);
        Self::of(geo, dims, &format!("{numbers} {options}"))
    }

    pub fn of(geo: &str, dims: usize, options: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("mesh.msh");
        let outcome = Command::new("gmsh")
            .arg(repository(&format!("tests/data/geo/{geo}.geo")))
            .args(format!("-{dims} {options} -o").split_whitespace())
            .arg(&path)
            .env("TMPDIR", folder.path())
            .output()
            .expect("these tests need gmsh, which scripts/test.sh installs");
        assert!(outcome.status.success(), "{outcome:?}");
        Self { dims, bytes: fs::read(path).unwrap() }
    }

    pub fn edited(&self, edit: impl FnOnce(&str) -> String) -> Self {
        Self { bytes: edit(str::from_utf8(&self.bytes).unwrap()).into(), ..*self }
    }

    /// With each node somewhere else. For the text of format 2.2.
    pub fn moved(&self, place: impl Fn([f64; 3]) -> [f64; 3]) -> Self {
        self.edited(|text| {
            let (start, end) = (text.find("$Nodes").unwrap(), text.find("$EndNodes").unwrap());
            let node = |line: &str| {
                let numbers: Vec<f64> = line.split(' ').filter_map(|w| w.parse().ok()).collect();
                let [number, x, y, z] = numbers[..] else { return format!("{line}\n") };
                let [x, y, z] = place([x, y, z]);
                format!("{number} {x:?} {y:?} {z:?}\n")
            };
            let nodes: String = text[start..end].lines().map(node).collect();
            [&text[..start], &nodes, &text[end..]].concat()
        })
    }

    /// With every side curved and oblique, and in 3D with faces that are not flat.
    pub fn bent(&self) -> Self {
        let depth = f64::from(self.dims == 3);
        self.moved(|[x, y, z]| {
            [
                x + 0.3 * y * y + 0.2 * y * z,
                y - 0.2 * x * (1.0 + x * z),
                z + 0.2 * depth * x * (1.0 + y),
            ]
        })
    }

    /// A run of [`case`] on it.
    pub fn job(&self, side: &str) -> Job {
        let job = Job::text(&case("mesh = 'mesh.msh'", self.dims, side));
        fs::write(job.home.path().join("mesh.msh"), &self.bytes).unwrap();
        job
    }
}

/// The same on the unit interval, square or cube as a box.
pub fn box_job(dims: usize, n: usize, side: &str) -> Job {
    let axes: String = AXES[..dims].iter().map(|axis| format!("{axis} = [0, 1], ")).collect();
    Job::text(&case(&format!("{axes}cells = {n}"), dims, side))
}

/// A few steps of an uneven gas, with `side` on every side.
fn case(domain: &str, dims: usize, side: &str) -> String {
    let sides: String = SIDES[..2 * dims].iter().map(|name| format!("{name} = {side}\n")).collect();
    let (last, velocity_dims) = (AXES[dims - 1], dims.max(2));
    format!(
        "domain = {{ {domain} }}
         velocity = {{ dims = {velocity_dims}, points = {}, max = 5 }}
         collision = {{ model = 'bgk', knudsen = 0.2 }}
         time = {{ end = 0.02 }}
         [[initial]]
         density = '1 + 0.2*sin(3*x + 2*{last})'
         velocity = ['0.2*{last}', '-0.1*x']
         temperature = '1 + 0.1*cos(2*x - 5*{last})'
         [boundary]
         {sides}",
        if dims == 3 { 8 } else { 12 }
    )
}

impl Snapshot {
    /// The centre of each cell, on a box of `dims` dimensions or on a mesh.
    pub fn centres(&self, dims: usize) -> Vec<[f64; 3]> {
        let (axes, cells) =
            (AXES[..dims].iter().map(|axis| self.get(axis)), self.get("density").len());
        let (mut centres, mut stride) = (vec![[0.0; 3]; cells], cells);
        for (axis, values) in axes.enumerate() {
            stride = (stride / values.len()).max(1);
            for (cell, centre) in centres.iter_mut().enumerate() {
                centre[axis] = values[cell / stride % values.len()];
            }
        }
        centres
    }

    /// A field in the cells that have these centres.
    pub fn at(&self, dims: usize, field: &str, places: &[[f64; 3]]) -> Vec<f64> {
        let (centres, values) = (self.centres(dims), self.get(field));
        let value = |place: &[f64; 3]| {
            let is_there = |centre: &[f64; 3]| (0..3).all(|k| (centre[k] - place[k]).abs() < 1e-9);
            values[centres.iter().position(is_there).expect("a cell is there")]
        };
        places.iter().map(value).collect()
    }

    /// The largest difference of the gas from that in the same places of `other`.
    pub fn distance(&self, dims: usize, other: &Self) -> f64 {
        let (centres, fields) =
            (self.centres(dims), ["density", "velocity_x", "velocity_y", "temperature"]);
        super::largest(
            fields
                .map(|field| super::max_error(&self.get(field), &other.at(dims, field, &centres))),
        )
    }
}
