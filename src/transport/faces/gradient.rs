//! The gradient in one cell, as weights on the differences to the cells around it.

use std::array::from_fn;

use crate::boundary::{Beyond, Boundary};
use crate::linalg::{cholesky, inverse3};
use crate::mesh::{Across, CellFace, Face, Point, Subdomain, difference, dot};
use crate::transport::Spatial;
use crate::velocity::Mirrors;

/// A cell, or its image in the mirrors that are normal to the `reversed` axes of the velocity set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Image {
    pub cell: usize,
    pub reversed: [bool; 3],
}

impl Image {
    pub fn plain(cell: usize) -> Self {
        Self { cell, reversed: [false; 3] }
    }
}

/// One cell of a stencil.
#[derive(Clone, Copy)]
pub struct Term<S> {
    pub source: S,
    pub weight: Point,
    /// From the centre of the stencil.
    pub way: Point,
}

pub struct Gradient {
    pub terms: Vec<Term<Image>>,
    /// How many of them, from the first, share a face with the cell.
    pub near: usize,
}

/// Below this determinant, for unit directions, some direction has hardly any neighbour.
const FLAT: f64 = 1e-4;

/// The cosine from which a neighbour lies opposite a face.
const OPPOSITE: f64 = 0.9;

/// In two dimensions and in three: the weight of a cell's own faces in its patch, where all its neighbours'
/// have one. Less is steadier, and more is better on thin, curved cells.
const OWN_WEIGHTS: [f64; 2] = [0.5, 0.1];

/// What lies beyond the boundary faces of a mesh.
#[derive(Clone, Copy)]
pub struct Sides<'a> {
    pub boundaries: &'a [Option<Boundary>],
    /// Only in these has a cell an image.
    pub mirrors: Mirrors,
}

impl Sides<'_> {
    fn beyond(self, face: Face) -> Option<Beyond> {
        let Across::Boundary(boundary) = face.across else { return None };
        self.boundaries[boundary].as_ref().map(|condition| condition.beyond())
    }
}

/// What shares a face with `image`, each with the area of that face along its normal for a weight.
fn adjacent(part: &Subdomain, sides: Sides, image: Image) -> Vec<Term<Image>> {
    let Image { cell, mut reversed } = image;
    let seen = |vector: Point| sides.mirrors.image(image.reversed, vector);
    let across = |&CellFace { face, section, near, far }: &CellFace| {
        reversed = image.reversed;
        let (other, way) = match face.across {
            Across::Cell(other) => (other, difference(near, far)),
            Across::Boundary(_) => {
                let is_mirror = sides.beyond(face) == Some(Beyond::Mirrored);
                let axis = sides.mirrors.axis(face.normal).filter(|_| is_mirror)?;
                reversed[axis] ^= true;
                // Beyond the axis, swirl is turned round too.
                reversed[2] ^= face.area == 0.0;
                let direction = sides.mirrors.direction(axis);
                (cell, direction.map(|part| 2.0 * dot(near, direction) * part))
            }
        };
        Some(Term {
            source: Image { cell: other, reversed },
            weight: seen(face.normal.map(|part| section * part)),
            way: seen(way),
        })
    };
    part.cell(cell).faces.iter().filter_map(across).collect()
}

impl Gradient {
    pub fn new(part: &Subdomain, sides: Sides, cell: usize, spatial: Spatial) -> Self {
        let (local, dims) = (part.cell(cell), part.dims);
        // What enters there is the cell's own value. A slope would make that a difference taken
        // downwind, which grows.
        if local.faces.iter().any(|seen| sides.beyond(seen.face) == Some(Beyond::Constant)) {
            return Self { terms: Vec::new(), near: 0 };
        }
        let mut around = adjacent(part, sides, Image::plain(cell));
        let near = around.len();
        // Unless the neighbours lie in opposite pairs, they are too few to keep upwinding stable
        // (Haider, Croisille and Courbet 2009, for tetrahedra). Their own neighbours then count too.
        // So they do for a merged cell that has few faces, or is ragged and lies on a boundary.
        let count = local.faces.len();
        if local.side_count < 2 * dims
            || local.is_merged && (count < 2 * dims || near < count && count > 2 * dims)
            || near + 1 < 2 * dims
            || (spatial == Spatial::Hybrid
                && near < 2 * dims
                && is_skew(local.faces.iter().map(|seen| seen.face), &around))
        {
            widen(part, sides, &mut around);
        }
        if spatial != Spatial::Hybrid || !by_gauss(part, cell, &mut around) {
            by_least_squares(part, cell, &mut around);
        }
        Self { terms: around, near }
    }
}

/// Whether a boundary face has no neighbour opposite it. A sum by Gauss's theorem then feeds the molecules that graze it
/// with their own downwind values.
fn is_skew(mut faces: impl Iterator<Item = Face>, around: &[Term<Image>]) -> bool {
    faces.any(|Face { across, normal, .. }| {
        let is_opposite =
            |Term { way, .. }: &Term<Image>| -dot(*way, normal) > OPPOSITE * dot(*way, *way).sqrt();
        matches!(across, Across::Boundary(_)) && !around.iter().any(is_opposite)
    })
}

/// Adds the neighbours of the neighbours. The weights become those of the sum over the whole patch of each
/// face's area times the difference across it.
fn widen(part: &Subdomain, sides: Sides, around: &mut Vec<Term<Image>>) {
    let (near, size) = (around.clone(), |area: Point| dot(area, area).sqrt());
    let total: f64 = near.iter().map(|term| size(term.weight)).sum();
    let own = OWN_WEIGHTS[part.dims.max(2) - 2];
    around.iter_mut().for_each(|term| term.weight = term.weight.map(|part| own * part));
    for (place, first) in near.into_iter().enumerate() {
        for next in adjacent(part, sides, first.source) {
            let way = from_fn(|axis| first.way[axis] + next.way[axis]);
            let weight = next.weight.map(|part| part * size(first.weight) / total);
            let is_at = |other: Point| {
                dot(difference(way, other), difference(way, other))
                    < 1e-12 * dot(first.way, first.way)
            };
            around[place].weight = difference(around[place].weight, weight);
            match around.iter_mut().find(|known| known.source == next.source && is_at(known.way)) {
                Some(known) => known.weight = from_fn(|axis| known.weight[axis] + weight[axis]),
                None if is_at([0.0; 3]) => {}
                None => around.push(Term { source: next.source, weight, way }),
            }
        }
    }
}

/// Makes the weights exact for a linear function, if the stencil spans all directions. Being areas, they
/// hold on cells that are both thin and curved, where least squares fails (Mavriplis 2003).
fn by_gauss(part: &Subdomain, cell: usize, around: &mut [Term<Image>]) -> bool {
    let start = from_fn(|i| from_fn(|j| f64::from(i == j && i >= part.dims)));
    let matrix = around.iter().fold(start, |sum: [Point; 3], term| {
        from_fn(|i| from_fn(|j| sum[i][j] + term.way[i] * term.weight[j]))
    });
    let (inverse, determinant) = inverse3(&matrix);
    let spans = determinant > (0.1 * part.cell(cell).section).powi(part.dims as i32);
    if spans {
        around.iter_mut().for_each(|term| term.weight = inverse.map(|row| dot(row, term.weight)));
    }
    spans
}

fn by_least_squares(part: &Subdomain, cell: usize, around: &mut [Term<Image>]) {
    // The cell's own faces give it a size in a direction in which it has no neighbour.
    let own = part.cell(cell).faces.iter().map(|seen| seen.near);
    let frame = Frame::new(squares(part.dims, around.iter().map(|term| term.way).chain(own)));
    // Weighing by the inverse square of the distance leaves only the directions in the matrix.
    let direction = |way: Point| way.map(|part| part / dot(way, way).sqrt());
    let directions = around.iter().map(|term| direction(frame.way(term.way)));
    let inverse = invert(squares(part.dims, directions));
    let weight = |way: Point| frame.gradient(inverse.map(|row| dot(row, way) / dot(way, way)));
    around.iter_mut().for_each(|term| term.weight = weight(frame.way(term.way)));
}

/// The sum of each vector's product with its transpose, and 1 on the axes past `dims`.
fn squares(dims: usize, vectors: impl Iterator<Item = Point>) -> [Point; 3] {
    let start = from_fn(|i| from_fn(|j| f64::from(i == j && i >= dims)));
    vectors.fold(start, |sum, v| from_fn(|i| from_fn(|j| sum[i][j] + v[i] * v[j])))
}

/// Coordinates in which a stencil is as wide as it is long. Weights from true distances would let
/// the nearest neighbours of a thin, irregular cell decide its slope, and that is unstable.
struct Frame([Point; 3]);

impl Frame {
    /// The Cholesky factor of the stencil's [`squares`].
    fn new(mut squares: [Point; 3]) -> Self {
        cholesky(&mut squares, 0..3, |square| f64::EPSILON * square);
        Self(squares)
    }

    /// Takes a way into the frame.
    fn way(&self, way: Point) -> Point {
        let mut out = [0.0; 3];
        for i in 0..3 {
            out[i] = (way[i] - dot(self.0[i], out)) / self.0[i][i];
        }
        out
    }

    /// Takes a gradient out of it.
    fn gradient(&self, gradient: Point) -> Point {
        let mut out = [0.0; 3];
        for i in (0..3).rev() {
            out[i] = (gradient[i] - dot(self.0.map(|row| row[i]), out)) / self.0[i][i];
        }
        out
    }
}

/// Of a symmetric matrix that is not negative. Directions in which it is nearly zero get no slope.
fn invert(matrix: [Point; 3]) -> [Point; 3] {
    let shifted = |shift: f64| {
        inverse3(&[0, 1, 2].map(|i| [0, 1, 2].map(|j| matrix[i][j] + shift * f64::from(i == j))))
    };
    match shifted(0.0) {
        (inverse, determinant) if determinant > FLAT => inverse,
        _ => shifted(FLAT).0,
    }
}
