//! What a rank's cells read of the mesh: their faces, and the gradients on either side of those.

use std::collections::BTreeMap;
use std::ops::Range;

use smallvec::SmallVec;

use super::gradient::{Gradient, Image, Sides, Term};
use crate::mesh::{Across, CellFace, Face, Point, Subdomain, difference, dot};
use crate::parallel::{Halo, Request};
use crate::transport::Spatial;
use crate::transport::divergence::Domain;
use crate::velocity::Mirrors;

/// A cell's value and what gives its gradient.
pub struct Slope {
    /// Sources count the slots of the halo, and then the images.
    pub centre: usize,
    terms: Range<usize>,
    near: usize,
}

pub enum Beyond {
    /// A slope, and the way from its centre to the face.
    Cell(usize, Point),
    /// Its place among this rank's boundary faces.
    Boundary(usize),
}

/// A face of one of this rank's cells.
pub struct Link {
    /// The index of that cell.
    pub cell: usize,
    pub face: Face,
    /// From the centre of the cell to that of the face.
    pub way: Point,
    pub beyond: Beyond,
}

impl Link {
    /// Along the normal, between the two centres.
    pub fn distance(&self) -> f64 {
        let far =
            if let Beyond::Cell(_, far) = self.beyond { far } else { self.way.map(|part| -part) };
        let way = difference(self.way, far);
        // The centre of a merged cell can lie beyond one of its faces.
        Some(dot(way, self.face.normal))
            .filter(|&along| along > 0.0)
            .unwrap_or_else(|| 0.1 * dot(way, way).sqrt())
    }
}

pub struct Stencils {
    is_solid: bool,
    /// Those of this rank's cells come first, by index.
    pub slopes: Vec<Slope>,
    terms: Vec<Term<usize>>,
    links: Vec<Link>,
    /// Where the links of each cell start, and last their number.
    starts: Vec<usize>,
    pub volumes: Vec<f64>,
    /// The number of the cell in each slot.
    pub cells: Vec<usize>,
    /// The slot of each image, and the axes that it has reversed.
    pub images: Vec<(usize, [bool; 3])>,
    /// The cell of each boundary face, and its index there.
    pub boundary_faces: Vec<(usize, usize)>,
}

impl Stencils {
    /// With the halo that brings `site_size` numbers of each cell. Collective.
    pub fn new(
        domain: Domain,
        spatial: Spatial,
        mirrors: Mirrors,
        site_size: usize,
    ) -> (Self, Halo) {
        let has_slopes = spatial.has_gradients();
        // The gradient of a neighbour reads the faces of its own neighbours.
        let part = Subdomain::new(domain.mesh, domain.block(), if has_slopes { 2 } else { 0 });
        let block = part.block;
        let (mut cells, mut outside): (Vec<_>, _) = (block.numbers().collect(), BTreeMap::new());
        let (mut links, mut starts, mut boundary_faces) = (Vec::new(), vec![0], Vec::new());
        for (index, cell) in block.numbers().enumerate() {
            for (k, &CellFace { face, near, far, .. }) in part.cell(cell).faces.iter().enumerate() {
                let beyond = match face.across {
                    Across::Cell(other) => {
                        let slope = block.index(other).unwrap_or_else(|| {
                            *outside.entry(other).or_insert_with(|| {
                                cells.push(other);
                                cells.len() - 1
                            })
                        });
                        Beyond::Cell(slope, far)
                    }
                    Across::Boundary(_) => {
                        boundary_faces.push((index, k));
                        Beyond::Boundary(boundary_faces.len() - 1)
                    }
                };
                links.push(Link { cell: index, face, way: near, beyond });
            }
            starts.push(links.len());
        }

        let sides = Sides { boundaries: domain.boundaries, mirrors };
        let (mut slopes, mut terms) = (Vec::new(), Vec::new());
        for &cell in &cells {
            let first = terms.len();
            let gradient = has_slopes.then(|| Gradient::new(&part, sides, cell, spatial));
            let near = gradient.as_ref().map_or(0, |gradient| gradient.near);
            terms.extend(gradient.into_iter().flat_map(|gradient| gradient.terms));
            slopes.push(Slope { centre: cell, terms: first..terms.len(), near });
        }
        let read = cells.iter().copied().chain(terms.iter().map(|term| term.source.cell));
        let requests: Vec<_> = read.map(Request::whole).collect();
        let (halo, slots) = Halo::new(domain.world, domain.decomposition, site_size, &requests);
        slopes.iter_mut().zip(&slots).for_each(|(slope, &slot)| slope.centre = slot);
        let mut cells = vec![0; halo.slot_count()];
        requests.iter().zip(&slots).for_each(|(request, &slot)| cells[slot] = request.number);
        let (mut images, mut known) = (Vec::new(), BTreeMap::new());
        let source = |(Term { source: image, weight, way }, &slot): (Term<Image>, &usize)| {
            if image == Image::plain(image.cell) {
                return Term { source: slot, weight, way };
            }
            let place = *known.entry(image).or_insert_with(|| {
                images.push((slot, image.reversed));
                images.len() - 1
            });
            Term { source: halo.slot_count() + place, weight, way }
        };
        let terms = terms.into_iter().zip(&slots[slopes.len()..]).map(source).collect();
        let volumes = block.numbers().map(|cell| part.cell(cell).volume).collect();
        let is_solid = part.dims == 3;
        (
            Self { is_solid, slopes, terms, links, starts, volumes, cells, images, boundary_faces },
            halo,
        )
    }

    pub fn links(&self, index: usize) -> &[Link] {
        &self.links[self.starts[index]..self.starts[index + 1]]
    }

    /// Cell after cell.
    pub fn all_links(&self) -> &[Link] {
        &self.links
    }

    /// The place among those of the first link of a cell.
    pub fn first_link(&self, index: usize) -> usize {
        self.starts[index]
    }

    /// That of a source, or of the cell whose image it is.
    pub fn slot(&self, source: usize) -> usize {
        source.checked_sub(self.cells.len()).map_or(source, |image| self.images[image].0)
    }

    pub fn terms(&self, slope: &Slope) -> &[Term<usize>] {
        &self.terms[slope.terms.clone()]
    }

    /// Whether the faces of the cell `index` read nothing but this rank's own cells.
    pub fn is_inner(&self, index: usize) -> bool {
        let is_own = |slope: usize| {
            let slope = &self.slopes[slope];
            self.around(slope)
                .map(|(source, _)| source)
                .chain([slope.centre])
                .all(|source| source < self.volumes.len())
        };
        is_own(index)
            && self
                .links(index)
                .iter()
                .all(|link| matches!(link.beyond, Beyond::Cell(slope, _) if is_own(slope)))
    }

    /// The sources of a slope, each with the number of faces on the way to it.
    pub fn around(&self, slope: &Slope) -> impl Iterator<Item = (usize, f64)> {
        let terms = self.terms(slope).iter().enumerate();
        terms.map(|(k, term)| (term.source, if k < slope.near { 1.0 } else { 2.0 }))
    }

    /// The sources and weights that give the value at `way` from the centre of a slope's cell,
    /// with the share `factor` of its gradient.
    pub fn value(
        &self,
        slope: usize,
        way: Point,
        factor: f64,
    ) -> impl Iterator<Item = (usize, f64)> {
        self.leaning(slope, way, factor, None)
    }

    /// Visits the same on the two sides of a link between cells, with these shares of their gradients. The share
    /// `kappa` of each gradient along the line of centres is replaced by the difference of the two cells
    /// (Burg 2005).
    ///
    /// That line may miss the centre of the face. In 3D the two sides then share their gradients for the way from it, as far
    /// as `2 kappa` says. With each its own, the jump between them would feed some waves on tetrahedra.
    pub fn sides(
        &self,
        link: &Link,
        factors: [f64; 2],
        kappa: f64,
        mut visit: impl FnMut(usize, &[(usize, f64)]),
    ) {
        let Beyond::Cell(other, far) = link.beyond else { unreachable!("it joins two cells") };
        let (slopes, ways) = ([link.cell, other], [link.way, far]);
        let miss = [0, 1, 2].map(|k| 0.5 * (ways[0][k] + ways[1][k]));
        let is_shared = self.is_solid && kappa > 0.0 && dot(miss, miss) > 1e-18 * dot(far, far);
        let shared = miss.map(|part| if is_shared { kappa * part } else { 0.0 });
        let mut weights = SmallVec::<[(usize, f64); 32]>::new();
        for side in 0..2 {
            let (own, across) = (ways[side], difference(ways[side], ways[1 - side]));
            let neighbour = self.slopes[slopes[1 - side]].centre;
            let lean = (kappa > 0.0).then_some((neighbour, 0.5 * kappa));
            let way = [0, 1, 2].map(|k| own[k] - 0.5 * kappa * across[k] - shared[k]);
            weights.clear();
            self.leaning(slopes[side], way, factors[side], lean).for_each(|it| weights.push(it));
            if is_shared {
                let borrowed = self.value(slopes[1 - side], shared, factors[1 - side]);
                for (source, weight) in borrowed.chain([(neighbour, -1.0)]) {
                    match weights.iter_mut().find(|known| known.0 == source) {
                        Some(known) => known.1 += weight,
                        None => weights.push((source, weight)),
                    }
                }
            }
            visit(side, &weights);
        }
    }

    /// Whether the gradient of its cell reads nothing beyond this link, as it does at a mirror.
    pub fn is_one_sided(&self, link: &Link) -> bool {
        let is_beyond =
            |term: &Term<usize>| dot(term.way, link.face.normal) > 0.75 * link.distance();
        matches!(link.beyond, Beyond::Boundary(_))
            && !self.terms(&self.slopes[link.cell]).iter().any(is_beyond)
    }

    /// A value with a share of the difference to a neighbour besides.
    fn leaning(
        &self,
        slope: usize,
        way: Point,
        factor: f64,
        lean: Option<(usize, f64)>,
    ) -> impl Iterator<Item = (usize, f64)> {
        let slope = &self.slopes[slope];
        let terms = if factor > 0.0 { self.terms(slope) } else { &[] };
        let lean = lean.and_then(|(neighbour, share)| {
            Some((terms.iter().position(|term| term.source == neighbour)?, share))
        });
        let weight = move |(k, term): (usize, &Term<usize>)| {
            let extra = lean.filter(|&(place, _)| place == k).map_or(0.0, |(_, share)| share);
            (term.source, factor * (dot(term.weight, way) + extra))
        };
        let others = terms.iter().enumerate().map(weight).filter(|&(_, weight)| weight != 0.0);
        let own = 1.0 - others.clone().map(|(_, weight)| weight).sum::<f64>();
        [(slope.centre, own)].into_iter().chain(others)
    }
}
