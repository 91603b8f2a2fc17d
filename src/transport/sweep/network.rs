//! A rank's cells, as little of them as a transport sweep reads.

use std::collections::BTreeMap;

use crate::mesh::{Across, Point};
use crate::transport::divergence::Domain;

/// What lies beyond a face.
#[derive(Clone, Copy, PartialEq)]
pub enum Beyond {
    /// By its index.
    Own(u32),
    /// By its place among the ghosts.
    Ghost(u32),
    /// By its place among the images. No order follows the flow through a periodic face.
    Image(u32),
    Boundary,
}

pub struct Opening {
    pub beyond: Beyond,
    /// The unit normal, and the area over the volume.
    pub inward: [f32; 3],
    pub scale: f32,
}

/// A cell of another rank.
pub struct Ghost {
    pub number: usize,
    /// Its owner, by its place among the peers.
    pub peer: usize,
    /// The index of each cell beside it, and the place of the face among the openings.
    pub faces: Vec<(u32, u32)>,
}

pub struct Network {
    pub openings: Vec<Opening>,
    starts: Vec<u32>,
    /// By their numbers.
    pub ghosts: Vec<Ghost>,
    pub peers: Vec<usize>,
    /// The number of the cell beyond each periodic face.
    pub images: Vec<usize>,
    /// With axial symmetry.
    pub curvatures: Vec<f32>,
    pub middle: Point,
}

impl Network {
    pub fn new(domain @ Domain { decomposition, mesh, .. }: Domain) -> Self {
        let block = domain.block();
        let (mut openings, mut starts, mut images) = (Vec::new(), vec![0], Vec::new());
        let (mut outside, mut middle) = (BTreeMap::<usize, Vec<_>>::new(), [0.0; 3]);
        for (index, cell) in (0..).zip(block.numbers()) {
            // What leaves a cell for that cell itself comes straight back.
            let faces = mesh.faces(cell).enumerate();
            for (k, face) in faces.filter(|(_, face)| face.across != Across::Cell(cell)) {
                let beyond = match face.across {
                    Across::Boundary(_) => Beyond::Boundary,
                    Across::Cell(other) if mesh.wraps(cell, k) => {
                        images.push(other);
                        Beyond::Image(images.len() as u32 - 1)
                    }
                    Across::Cell(other) => block.index(other).map_or_else(
                        || {
                            outside.entry(other).or_default().push((index, openings.len() as u32));
                            Beyond::Ghost(0)
                        },
                        |index| Beyond::Own(index as u32),
                    ),
                };
                let scale = (face.area / mesh.volume(cell)) as f32;
                openings.push(Opening { beyond, inward: face.normal.map(|n| -n as f32), scale });
            }
            starts.push(openings.len() as u32);
            middle = [0, 1, 2].map(|k| middle[k] + mesh.centre(cell)[k] / block.count() as f64);
        }
        let mut peers = Vec::from_iter(outside.keys().map(|&cell| decomposition.owner(cell)));
        peers.sort_unstable();
        peers.dedup();
        let ghost = |(place, (number, faces)): (u32, (usize, Vec<(u32, u32)>))| {
            faces.iter().for_each(|face| openings[face.1 as usize].beyond = Beyond::Ghost(place));
            let peer = peers.partition_point(|&peer| peer < decomposition.owner(number));
            Ghost { number, peer, faces }
        };
        let ghosts = (0..).zip(outside).map(ghost).collect();
        let curved = block.numbers().filter(|_| mesh.is_axisymmetric());
        let curvatures = curved.map(|cell| mesh.curvature(cell) as f32).collect();
        Self { openings, starts, ghosts, peers, images, curvatures, middle }
    }

    pub fn cell_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Those of a cell, each with its place among all.
    #[inline(always)]
    pub fn faces(&self, index: u32) -> impl Iterator<Item = (u32, &Opening)> {
        let [first, end] = [index, index + 1].map(|index| self.starts[index as usize]);
        (first..end).zip(&self.openings[first as usize..end as usize])
    }
}
