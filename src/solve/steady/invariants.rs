//! The totals that no boundary can change, in each chamber of the mesh. The steady equations leave
//! them open, so they keep the values of the initial state.

use std::collections::BTreeSet;

use crate::discrete::MacroscopicState;
use crate::equation::Problem;
use crate::mesh::Mesh;
use crate::parallel::{ExactSums, World};
use crate::velocity::Conserved;

/// What the boundaries of one chamber let through.
#[derive(Clone, Copy)]
pub struct Enclosure {
    /// Which of the conserved moments keep their totals.
    pub kept: [bool; 5],
    lets_in: bool,
    pub lets_out: bool,
    /// A boundary that supplies gas, however much there is.
    pub feed: Option<usize>,
}

impl Enclosure {
    /// That of each chamber.
    pub fn all(problem: &Problem) -> Vec<Self> {
        Self::at(problem, 0.0)
    }

    /// The same for all these `times`.
    pub fn during(problem: &Problem, times: &[f64]) -> Vec<Self> {
        let join =
            |a: Vec<Self>, b: Vec<Self>| a.into_iter().zip(b).map(|(a, b)| a.with(b)).collect();
        times.iter().map(|&time| Self::at(problem, time)).reduce(join).unwrap_or_default()
    }

    /// What lets through all that either does.
    pub fn with(self, other: Self) -> Self {
        Self {
            kept: std::array::from_fn(|k| self.kept[k] && other.kept[k]),
            lets_in: self.lets_in || other.lets_in,
            lets_out: self.lets_out || other.lets_out,
            feed: self.feed.or(other.feed),
        }
    }

    fn at(problem: &Problem, time: f64) -> Vec<Self> {
        let mesh = &problem.mesh;
        let mut all = vec![
            Self {
                kept: [true; 5],
                lets_in: !problem.sources.is_empty(),
                lets_out: false,
                feed: None
            };
            mesh.chamber_count()
        ];
        for (boundary, side) in problem.sides() {
            // One face stands for all that are alike in these.
            let mut tried = BTreeSet::new();
            for (place, face) in mesh.boundary_faces(boundary).enumerate() {
                let chamber = mesh.boundary_chamber(boundary, place);
                let (fed, takes) = (side.fed_mass(&face, time), side.sticking(&face, time) > 0.0);
                let emits = fed
                    .or(side.source(&face, time).map(|gas| gas.density))
                    .is_some_and(|mass| mass > 0.0);
                if tried.insert((
                    chamber,
                    face.normal.map(|part| part.abs() < 1e-9),
                    side.reemitted_share(&face) > 0.0,
                    [emits, takes],
                )) {
                    let (Self { kept, lets_in, lets_out, feed }, mut passage) =
                        (&mut all[chamber], side.passage(&problem.grid, &face));
                    // A trial would miss a faint source, and what a meter does.
                    let takes = takes && fed.is_none();
                    if fed.is_some() || side.is_wall() && side.is_permeable() {
                        (passage.keeps[0], passage.lets_in) = (!emits && !takes, emits);
                        passage.keeps[Conserved::ENERGY] &= passage.keeps[0];
                        *feed = feed.or(emits.then_some(boundary));
                    }
                    passage.lets_in &= !side.is_free_outlet();
                    *lets_out |= takes;
                    kept.iter_mut().zip(passage.keeps).for_each(|(kept, keeps)| *kept &= keeps);
                    *lets_in |= passage.lets_in;
                }
            }
        }
        all
    }

    pub fn is_closed(&self) -> bool {
        self.kept[0]
    }

    /// Whether its gas leaves, with none to follow it.
    pub fn drains(&self) -> bool {
        !self.is_closed() && !self.lets_in
    }
}

/// The sum over each chamber of `terms`, of which each of this rank's cells has one. Collective.
pub fn chamber_sums(
    world: World,
    mesh: &Mesh,
    macroscopic: &MacroscopicState,
    terms: impl Iterator<Item = Conserved>,
) -> Vec<Conserved> {
    let mut sums = ExactSums::new(5 * mesh.chamber_count());
    for (cell, term) in macroscopic.block.numbers().zip(terms) {
        (0..5).for_each(|k| sums.add(5 * mesh.chamber(cell) + k, term.0[k]));
    }
    sums.reduce_during(world, || ());
    let of_chamber = |chamber| Conserved(std::array::from_fn(|k| sums.total(5 * chamber + k)));
    (0..mesh.chamber_count()).map(of_chamber).collect()
}

#[derive(Clone)]
pub struct Chamber {
    pub enclosure: Enclosure,
    /// One for each total that is kept, and zero for the others.
    kept: Conserved,
    totals: Conserved,
    volume: f64,
    /// The mean of the [lever](Mesh::lever) over its volume.
    lever: f64,
}

impl Chamber {
    fn only_kept(&self, moments: Conserved) -> Conserved {
        self.unlevered(Conserved(std::array::from_fn(|k| self.kept.0[k] * moments.0[k])))
    }

    /// The moments that have these totals, if they are spread evenly.
    fn unlevered(&self, mut totals: Conserved) -> Conserved {
        totals.0[3] /= self.lever;
        totals
    }

    /// Of the initial state.
    pub fn mean(&self) -> Conserved {
        self.unlevered(self.totals) * self.volume.recip()
    }

    /// Whether its steady state is a vacuum.
    pub fn ends_empty(&self) -> bool {
        self.enclosure.drains() || self.enclosure.is_closed() && self.totals.density() <= 0.0
    }
}

#[derive(Clone)]
pub struct Invariants {
    world: World,
    mesh: Mesh,
    pub chambers: Vec<Chamber>,
    /// The chamber of each of this rank's cells.
    pub of_cell: Vec<usize>,
}

fn values(macroscopic: &MacroscopicState) -> impl Iterator<Item = Conserved> {
    macroscopic.cells.iter().map(|cell| cell.moments.value)
}

impl Invariants {
    /// From the initial state. The residual of an implicit step, which `is_shifted`, leaves no total open.
    /// Collective.
    pub fn new(
        world: World,
        problem: &Problem,
        macroscopic: &MacroscopicState,
        is_shifted: bool,
    ) -> Self {
        let open = Enclosure { kept: [false; 5], lets_in: true, lets_out: true, feed: None };
        let enclosures = match is_shifted {
            true => vec![open; problem.mesh.chamber_count()],
            false => Enclosure::all(problem),
        };
        Self::within(world, problem, macroscopic, enclosures)
    }

    /// Those that these `enclosures` keep. Collective.
    pub fn within(
        world: World,
        problem: &Problem,
        macroscopic: &MacroscopicState,
        enclosures: Vec<Enclosure>,
    ) -> Self {
        let mesh = problem.mesh.clone();
        let of_cell = macroscopic.block.numbers().map(|cell| mesh.chamber(cell)).collect();
        let mut invariants = Self { world, mesh, chambers: Vec::new(), of_cell };
        let volumes = invariants.totals(macroscopic, std::iter::repeat(Conserved([1.0; 5])));
        let totals = invariants.totals(macroscopic, values(macroscopic));
        for (number, enclosure) in enclosures.into_iter().enumerate() {
            let mut kept = Conserved(enclosure.kept.map(f64::from));
            // A species that collides with others keeps only its mass.
            if problem.is_member && problem.model.is_some() {
                kept.0[1..].fill(0.0);
            }
            let (totals, volume) = (totals[number], volumes[number].0[0]);
            invariants.chambers.push(Chamber {
                enclosure,
                kept,
                totals,
                volume,
                lever: volumes[number].0[3] / volume,
            });
        }
        invariants
    }

    /// Raises the totals by the `gains` of the cells. Collective.
    pub fn add(&mut self, macroscopic: &MacroscopicState, gains: impl Iterator<Item = Conserved>) {
        let gains = self.totals(macroscopic, gains);
        self.chambers.iter_mut().zip(gains).for_each(|(chamber, gain)| chamber.totals += gain);
    }

    /// Makes the totals those of these `values` of the cells. Collective.
    pub fn aim(&mut self, macroscopic: &MacroscopicState, values: impl Iterator<Item = Conserved>) {
        self.chambers.iter_mut().for_each(|chamber| chamber.totals = Conserved::default());
        self.add(macroscopic, values);
    }

    /// Those that the stages of an implicit step can know beforehand: under a force, only the masses.
    pub fn foreseen(&self, problem: &Problem) -> Self {
        let mut foreseen = self.clone();
        for Chamber { enclosure, kept, .. } in &mut foreseen.chambers {
            enclosure.lets_in = true;
            if !enclosure.is_closed() || problem.each().any(|own| !own.forces.is_empty()) {
                kept.0[1..].fill(0.0);
            }
        }
        foreseen
    }

    /// Whether the total of the moment `k` is restored around the cell `index`.
    pub fn keeps(&self, index: usize, k: usize) -> bool {
        let chamber = &self.chambers[self.of_cell[index]];
        chamber.enclosure.is_closed() && chamber.kept.0[k] > 0.0
    }

    /// The integral over each chamber, with the angular momentum in place of that of swirl. Collective.
    fn totals(
        &self,
        macroscopic: &MacroscopicState,
        values: impl Iterator<Item = Conserved>,
    ) -> Vec<Conserved> {
        let terms = values.zip(&macroscopic.sizes).zip(&macroscopic.centres).map(
            |((mut value, &size), &centre)| {
                value.0[3] *= self.mesh.lever(centre);
                value * size
            },
        );
        chamber_sums(self.world, &self.mesh, macroscopic, terms)
    }

    /// Each chamber's mean of rates that should sum to zero. It is rounding, but nothing would damp
    /// what it drives. Collective.
    pub fn defects(
        &self,
        macroscopic: &MacroscopicState,
        rates: impl Iterator<Item = Conserved>,
    ) -> Vec<Conserved> {
        let each = self.chambers.iter().zip(self.totals(macroscopic, rates));
        each.map(|(chamber, total)| chamber.only_kept(total) * chamber.volume.recip()).collect()
    }

    /// Amends the cells' changes, in proportion to their gas, so that they lead to the totals. Collective.
    pub fn restore(&self, macroscopic: &MacroscopicState, changes: &mut [Conserved]) {
        let holds_gas = |chamber: &Chamber| chamber.enclosure.is_closed() && !chamber.ends_empty();
        if !self.chambers.iter().any(holds_gas) {
            return;
        }
        let totals = self.totals(macroscopic, values(macroscopic));
        let changed = self.totals(macroscopic, changes.iter().copied());
        for ((change, value), &number) in
            changes.iter_mut().zip(values(macroscopic)).zip(&self.of_cell)
        {
            let (chamber, total) = (&self.chambers[number], totals[number]);
            if holds_gas(chamber) && total.density() > 0.0 {
                let missing = chamber.totals - total - changed[number];
                let growth = missing.density() / total.density();
                let rest = chamber.only_kept(missing - total * growth) * total.density().recip();
                *change += value * growth + rest * value.density();
            }
        }
    }

    /// The same for the changes of each species of a mixture, whose masses are already right. All get the
    /// same velocity and temperature. Collective.
    pub fn restore_together(
        &self,
        problem: &Problem,
        macroscopic: &MacroscopicState,
        changes: &mut [Vec<Conserved>],
    ) {
        let keeps_more =
            |chamber: &Chamber| chamber.kept.0[1..] != [0.0; 4] && !chamber.ends_empty();
        if !self.chambers.iter().any(keeps_more) {
            return;
        }
        let reached = |index: usize| {
            changes.iter().fold(macroscopic.cells[index].moments.value, |sum, own| sum + own[index])
        };
        let reached = self.totals(macroscopic, (0..macroscopic.cells.len()).map(reached));
        let capacity = |own: &Problem| own.units.gas_constant() * own.grid.freedoms() as f64;
        let each = || problem.each().zip(&macroscopic.members);
        let mut capacities = vec![0.0; self.chambers.len()];
        for (own, part) in each() {
            for (sum, total) in capacities.iter_mut().zip(self.totals(macroscopic, values(part))) {
                *sum += capacity(own) * total.density();
            }
        }
        for (changes, (own, part)) in changes.iter_mut().zip(each()) {
            for ((change, value), &number) in
                changes.iter_mut().zip(values(part)).zip(&self.of_cell)
            {
                let chamber = &self.chambers[number];
                if keeps_more(chamber) && capacities[number] > 0.0 {
                    let mass = chamber.totals.density();
                    let mut rest =
                        chamber.only_kept(chamber.totals - reached[number]) * mass.recip();
                    let warming = rest.energy() * mass / capacities[number];
                    (rest.0[0], rest.0[Conserved::ENERGY]) = (0.0, warming * capacity(own));
                    *change += rest * value.density();
                }
            }
        }
    }
}
