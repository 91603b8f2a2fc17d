//! How the ranks share a mesh.

use std::collections::BTreeSet;

use super::cells::Cells;
use super::connect::{self, Side};
use super::links::Links;
use super::overview::{Overview, SAMPLES, examples, sample};
use super::part::Part;
use super::{Unstructured, chambers, geometry, order};
use crate::mesh::face::{Across, Point};
use crate::parallel::{Decomposition, ExactSums, World};

/// The work of a cell, and of each of its faces on a boundary.
const WORK: [usize; 2] = [10, 7];

/// The runs of the ranks that own `count` cells each.
pub fn runs(world: World, count: usize) -> Decomposition {
    Decomposition::in_runs(world.gather(&[count]).into_iter())
}

impl Unstructured {
    /// Of each rank's `cells`, which may be any of the mesh's. Also gives the faces that have one cell, sorted by ring.
    /// They are yet to be given a boundary. Collective.
    pub(super) fn linked(world: World, cells: Cells) -> Result<(Self, Vec<Side>), String> {
        let (dims, count) = (cells.dims, world.sum(cells.list.len()));
        let (owners, mut sent) =
            (Decomposition::new([count, 1, 1], world.size()), vec![Vec::new(); world.size()]);
        for (index, number) in order::by_bisection(world, &cells, &owners).into_iter().enumerate() {
            sent[owners.owner(number as usize)].push((index, number as usize));
        }
        let links = Links::of_sides(&cells);
        let loose = Part::new(cells, links, 0);
        let message = world.send_each(sent.into_iter().map(|cells| loose.pack(&cells)));
        drop(loose);
        let mut part = Part::unpack(dims, &{ message }, owners.block(world.rank()).range(0));
        connect::join(world, &mut part)?;
        if world.size() > 1 {
            part = part.shared(world, &owners, part.own.clone(), &BTreeSet::new());
        }
        let outer = connect::outer(&part);
        Ok((Self::of_part(world, owners, part), outer))
    }

    /// With its chambers and its overview found, and its cells dealt out by their work. Every rank gets those that are
    /// wanted `everywhere`. It must follow any change of the cells or of their links. Collective.
    pub fn settled(mut self, mut everywhere: BTreeSet<usize>) -> Self {
        let (world, count) = (self.world, self.cell_count());
        let chambers = chambers::find(world, &mut self.part, &self.owners);
        let Part { cells, own, .. } = &self.part;
        let samples = (0..count.min(SAMPLES))
            .map(|place| sample(count, place))
            .filter(|cell| own.contains(cell));
        let centres = world.gather(&Vec::from_iter(samples.map(|cell| self.centre(cell))));
        // Merged cells have no corners, and keep the bounds that they came with.
        let bounds = match world.sum(cells.points.len()) {
            0 => self.overview.bounds,
            _ => geometry::bounds_of_all(world, cells.points.iter().copied()),
        };
        let length = bounds.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
        let unit = length.powi(cells.dims as i32);
        let shares =
            self.part.own_cells().iter().map(|cell| (cell.volume / unit, cell.centre[1] / length));
        let [plain, square, levered] =
            ExactSums::of(world, shares.map(|(own, y)| [own, own * own, own * y]));
        let volumes = [plain * unit, square * unit * unit, levered * unit * length];
        self.overview = Overview { bounds, centres, volumes, chambers };
        if world.size() > 1 {
            everywhere.extend(examples(count));
            let owners = self.balanced();
            self.part = self.part.shared(
                world,
                &self.owners,
                owners.block(world.rank()).range(0),
                &everywhere,
            );
            self.owners = owners;
        }
        self.file_order = self.part.own_cells().iter().map(|cell| cell.place).collect();
        self.fingerprint = Default::default();
        self
    }

    /// Runs of equal work. The first rank always has a cell. Collective.
    fn balanced(&self) -> Decomposition {
        let (world, part) = (self.world, &self.part);
        let work = |index: usize| {
            WORK[0]
                + WORK[1]
                    * part.around(index).filter(|it| matches!(it, Across::Boundary(_))).count()
        };
        let totals = world.gather(&[(0..part.own.len()).map(work).sum::<usize>()]);
        let (mut before, all): (usize, usize) =
            (totals[..world.rank()].iter().sum(), totals.iter().sum());
        let (mut own, mut counts) = (vec![0; world.size()], vec![0; world.size()]);
        for index in 0..part.own.len() {
            own[before * world.size() / all] += 1;
            before += work(index);
        }
        world.sum_during(&own, &mut counts, || ());
        Decomposition::in_runs(counts.into_iter().map(|count| count as usize))
    }

    /// That of the sampled cell whose number is nearest to this one. A small mesh has all its cells sampled.
    pub fn sampled_centre(&self, cell: usize) -> Point {
        let (centres, last) = (&self.overview.centres, self.cell_count() - 1);
        centres[(cell * (centres.len() - 1) + last / 2) / last.max(1)]
    }
}
