//! One rank's rows of a system, on their way to the ranks that work on them.

use super::bisection::Point;
use super::frontal::Frontal;
use super::matrix::{Row, multiply};
use super::patches::Extent;
use crate::parallel::{Decomposition, Fetch, Halo, Request, World};
use crate::simd::Buffer;
use crate::simd::loops::update;

/// Its sites and the columns of its rows are positions on the curve.
pub struct Share {
    pub extent: Extent,
    pub width: usize,
    pub sites: Vec<usize>,
    pub centres: Vec<Point>,
    pub rows: Vec<Row>,
}

impl Share {
    /// Collective.
    pub fn factorised(self, world: World) -> Frontal {
        let own =
            self.sites.iter().zip(&self.centres).map(|(&site, &[x, y, z])| [site as f64, x, y, z]);
        let mut centres = vec![[0.0; 3]; self.extent.count];
        for [site, centre @ ..] in world.gather(&Vec::from_iter(own)) {
            centres[site as usize] = centre;
        }
        Frontal::new(world, &self.sites, self.rows, self.width, &centres)
    }

    /// The share of the patches that this rank holds, and what fetches a vector for it. Collective.
    pub fn dealt(self, world: World) -> (Self, Fetch) {
        let Self { extent, width, .. } = self;
        let holders = extent.holders(world.size());
        let held = holders.block(world.rank()).range(0);
        let givers = Decomposition::in_runs(world.gather(&[self.sites.len()]).into_iter());
        let first = givers.block(world.rank()).start[0];
        let origins = self.sites.iter().zip(first..).map(|(&site, origin)| [site, origin]);
        let mut origins = world.deal(origins.collect(), |&[site, _]| holders.owner(site));
        origins.sort_unstable();
        let fetch =
            |size| Fetch::new(world, &givers, size, origins.iter().map(|&[_, origin]| origin));
        let centres = fetch(3).get(self.centres.as_flattened()).as_chunks().0.to_vec();

        let (mut rows, mut messages) =
            (vec![Row::default(); held.len()], vec![Vec::new(); world.size()]);
        for (row, site) in self.rows.into_iter().zip(self.sites) {
            match held.contains(&site) {
                true => rows[site - held.start] = row,
                false => row.encode(site, &mut messages[holders.owner(site)]),
            }
        }
        for message in world.all_to_all(&{ messages }) {
            Row::decode(&message, width).for_each(|(site, row)| rows[site - held.start] = row);
        }
        (Self { extent, width, sites: held.collect(), centres, rows }, fetch(width))
    }
}

/// The rows of a rank's patches, ready to multiply.
pub struct Product {
    pub width: usize,
    /// Their columns are slots of the halo.
    pub rows: Vec<Row>,
    pub halo: Halo,
    ghosts: Buffer,
}

impl Product {
    /// Of a share that has been [dealt](Share::dealt). Collective.
    pub fn new(world: World, Share { extent, width, mut rows, .. }: Share) -> Self {
        let requests: Vec<_> =
            rows.iter().flat_map(|row| &row.columns).copied().map(Request::whole).collect();
        let (halo, slots) = Halo::new(world, &extent.holders(world.size()), width, &requests);
        rows.iter_mut()
            .flat_map(|row| &mut row.columns)
            .zip(slots)
            .for_each(|(column, slot)| *column = slot);
        Self { width, rows, ghosts: halo.ghosts(), halo }
    }

    /// Collective.
    pub fn times(&mut self, x: &[f64]) -> Vec<f64> {
        self.halo.pack(x);
        self.halo.exchange_during(&mut self.ghosts, || ());
        let (sites, mut out) = (self.halo.sites(x, &self.ghosts), vec![0.0; x.len()]);
        multiply(&self.rows, self.width, |slot| sites.get(slot), &mut out);
        out
    }

    /// Collective.
    pub fn residual(&mut self, right: &[f64], x: &[f64]) -> Vec<f64> {
        let mut residual = self.times(x);
        update(&mut residual, [right], |made, [right]| right - made);
        residual
    }
}
