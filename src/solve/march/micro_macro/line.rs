//! A rank's stretch of a 1D mesh, stored in one piece with its ghosts.

use std::ops::Range;

use crate::equation::Problem;
use crate::parallel::{Decomposition, Halo, Request, World};
use crate::simd::Buffer;
use crate::transport::Reconstruction;

pub fn formula(problem: &Problem) -> Reconstruction {
    problem.spatial.along_lines().expect("micro-macro takes no other")
}

/// Sites are addressed by their position in the whole mesh, which for ghosts may lie outside it.
#[derive(Clone)]
pub struct Line {
    values: Buffer,
    site_size: usize,
    owned: Range<isize>,
    padded: Range<isize>,
}

impl Line {
    pub fn owned(&self) -> Range<isize> {
        self.owned.clone()
    }

    /// The owned positions and the ghosts.
    pub fn padded(&self) -> Range<isize> {
        self.padded.clone()
    }

    fn span(&self, positions: Range<isize>) -> Range<usize> {
        let offset = |position: isize| (position - self.padded.start) as usize * self.site_size;
        offset(positions.start)..offset(positions.end)
    }

    pub fn sites(&self, positions: Range<isize>) -> &[f64] {
        &self.values[self.span(positions)]
    }

    pub fn sites_mut(&mut self, positions: Range<isize>) -> &mut [f64] {
        let span = self.span(positions);
        &mut self.values[span]
    }

    pub fn site(&self, position: isize) -> &[f64] {
        self.sites(position..position + 1)
    }

    pub fn owned_mut(&mut self) -> &mut [f64] {
        self.sites_mut(self.owned())
    }

    /// One site to write, and another to read.
    pub fn pair(&mut self, to: isize, from: isize) -> (&mut [f64], &[f64]) {
        let spans = [self.span(to..to + 1), self.span(from..from + 1)];
        let [to, from] =
            self.values.get_disjoint_mut(spans).expect("two different sites of the line");
        (to, from)
    }
}

/// Fills the ghosts of lines of one shape.
pub struct Exchange {
    halo: Halo,
    received: Buffer,
    /// The position and the slot of each ghost that lies inside the domain or across a periodic side.
    ghosts: Vec<(isize, usize)>,
    width: usize,
}

impl Exchange {
    /// With a line of zeros for it. A rank that owns nothing has no ghosts either. Collective.
    pub fn new(
        world: World,
        decomposition: &Decomposition,
        width: usize,
        periodic: bool,
        site_size: usize,
    ) -> (Self, Line) {
        let range = decomposition.block(world.rank()).range(0);
        let pad = if range.is_empty() { 0 } else { width as isize };
        let owned = range.start as isize..range.end as isize;
        let padded = owned.start - pad..owned.end + pad;
        let line =
            Line { values: Buffer::zeros(padded.len() * site_size), site_size, owned, padded };
        let sites = decomposition.shape()[0] as isize;
        let positions = line.padded().filter(|position| {
            !line.owned.contains(position) && (periodic || (0..sites).contains(position))
        });
        let requests: Vec<_> = positions
            .clone()
            .map(|position| Request::whole(position.rem_euclid(sites) as usize))
            .collect();
        let (halo, slots) = Halo::new(world, decomposition, site_size, &requests);
        (
            Self { received: halo.ghosts(), ghosts: positions.zip(slots).collect(), halo, width },
            line,
        )
    }

    /// How many sites at each end of the owned ones other ranks may read.
    pub fn sent_width(&self) -> usize {
        if self.halo.has_peers() { self.width } else { 0 }
    }

    /// Fills the ghosts that lie inside the domain or across a periodic side. Meanwhile `work`
    /// runs, and may still change the sites that are not sent.
    pub fn run(&mut self, line: &mut Line, work: impl FnOnce(&mut Line)) {
        self.halo.pack(line.sites(line.owned()));
        self.halo.exchange_during(&mut self.received, || work(line));
        let (owned, padded, size) = (line.owned(), line.padded(), line.site_size);
        let span = line.span(line.owned());
        let (lower, rest) = line.values.split_at_mut(span.start);
        let (middle, upper) = rest.split_at_mut(span.len());
        let sites = self.halo.sites(middle, &self.received);
        for &(position, slot) in &self.ghosts {
            let (side, first) = if position < owned.start {
                (&mut *lower, padded.start)
            } else {
                (&mut *upper, owned.end)
            };
            side[(position - first) as usize * size..][..size].copy_from_slice(sites.get(slot));
        }
    }
}
