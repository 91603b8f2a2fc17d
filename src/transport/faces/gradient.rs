//! The least-squares gradient in one cell, as weights on the differences to the cells around it.

use crate::boundary::Beyond;
use crate::mesh::{Across, Point, axis_of, difference, dot};
use crate::transport::sweep::Domain;

/// A cell, or its image in the mirrors that are normal to the `reversed` axes.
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

pub struct Gradient {
    /// Each with its weight.
    pub terms: Vec<(Image, Point)>,
    /// How many of them, from the first, share a face with the cell.
    pub near: usize,
}

/// Below this determinant, for unit directions, some direction has hardly any neighbour.
const FLAT: f64 = 1e-4;

/// What shares a face with `image`, and the way to each from its centre.
fn adjacent(domain: Domain, image: Image) -> Vec<(Image, Point)> {
    let (mesh, Image { cell, mut reversed }) = (domain.mesh, image);
    let sign = image.reversed.map(|reversed| if reversed { -1.0 } else { 1.0 });
    let across = |(index, face): (usize, crate::mesh::Face)| {
        reversed = image.reversed;
        let (other, way) = match face.across {
            Across::Cell(other) => {
                let (_, [near, far]) = mesh.link(cell, index, other);
                (other, difference(near, far))
            }
            Across::Boundary(boundary) => {
                let is_mirror = domain.condition(boundary).beyond() == Beyond::Mirrored;
                let (axis, mut way) = (axis_of(face.normal).filter(|_| is_mirror)?, [0.0; 3]);
                reversed[axis] ^= true;
                way[axis] = 2.0 * (face.centre[axis] - mesh.centre(cell)[axis]);
                (cell, way)
            }
        };
        Some((Image { cell: other, reversed }, [0, 1, 2].map(|axis| sign[axis] * way[axis])))
    };
    mesh.faces(cell).enumerate().filter_map(across).collect()
}

impl Gradient {
    pub fn new(domain: Domain, cell: usize) -> Self {
        let (dims, mut around) = (domain.mesh.dims(), adjacent(domain, Image::plain(cell)));
        let near = around.len();
        // With barely more neighbours than unknowns, upwinding is unstable: on tetrahedra it is so
        // with all four (Haider, Croisille and Courbet 2009). Their own neighbours then count too.
        if near < [1, 3, 5][dims - 1] {
            for (image, first) in around.clone() {
                for (next, second) in adjacent(domain, image) {
                    let way = [0, 1, 2].map(|axis| first[axis] + second[axis]);
                    let is_at = |other: Point| {
                        dot(difference(way, other), difference(way, other))
                            < 1e-12 * dot(first, first)
                    };
                    if !is_at([0.0; 3])
                        && !around.iter().any(|&(known, other)| known == next && is_at(other))
                    {
                        around.push((next, way));
                    }
                }
            }
        }
        // Weighing by the inverse square of the distance leaves only the directions in the matrix.
        let mut matrix = [[0.0; 3]; 3];
        for (row, entries) in matrix.iter_mut().enumerate() {
            for (column, entry) in entries.iter_mut().enumerate() {
                let terms = around.iter().map(|&(_, way)| way[row] * way[column] / dot(way, way));
                *entry = terms.sum::<f64>() + f64::from(row == column && row >= dims);
            }
        }
        let inverse = invert(matrix);
        let weight = |way: Point| inverse.map(|row| dot(row, way) / dot(way, way));
        Self { terms: around.into_iter().map(|(image, way)| (image, weight(way))).collect(), near }
    }
}

/// Of a symmetric matrix that is not negative. Directions in which it is nearly zero get no slope.
fn invert(matrix: [Point; 3]) -> [Point; 3] {
    let shifted = |shift: f64| {
        let at = |i: usize, j: usize| matrix[i % 3][j % 3] + shift * f64::from(i % 3 == j % 3);
        let cofactor = |i: usize, j: usize| {
            at(i + 1, j + 1) * at(i + 2, j + 2) - at(i + 1, j + 2) * at(i + 2, j + 1)
        };
        let determinant: f64 = (0..3).map(|j| at(0, j) * cofactor(0, j)).sum();
        (determinant, [0, 1, 2].map(|i| [0, 1, 2].map(|j| cofactor(i, j) / determinant)))
    };
    match shifted(0.0) {
        (determinant, inverse) if determinant > FLAT => inverse,
        _ => shifted(FLAT).1,
    }
}
