//! Checks of the solution, made in every cell and step.

use std::sync::Arc;

use super::tally::Flag;
use crate::discrete::{Cell, MacroscopicState, Report};
use crate::equation::{LEAST_ROOM, Population, Problem, Regime, inflows, widest_spacing};
use crate::parallel::{ExactSums, World};
use crate::text::{at_least, at_most, rounded};
use crate::velocity::Primitive;

/// Below this share of the densest gas, a cell is a vacuum, whose moments are round-off.
const VACUUM: f64 = 1e-6;
/// Below this share, a cell holds too little gas for its resolution to matter.
const THIN: f64 = 1e-3;
/// Below this share of its densest, the heat of a species may be that of a beam of its fastest molecules.
const BEAM: f64 = 0.1;
/// Of the whole mixture.
const TRACE: f64 = 1e-12;
/// Without collisions, heat is often that of beams, which have no tail to match.
const FREE_REACH: f64 = 3.6;

/// The first cell of a rank where each of `Guards::FLAGS` is raised, described.
pub type Findings = [Option<String>; 3];

const NOT_FINITE: &str = "the solution is not finite (NaN or overflow)";

fn is_finite(cell: &Cell, Report { integrals, .. }: &Report) -> bool {
    let moments = cell.moments.value.0.into_iter().chain(integrals.moments.0);
    moments
        .chain([cell.field * cell.field, integrals.entropy])
        .all(|number| number.abs() < ExactSums::LARGEST)
}

pub struct Guards {
    problem: Arc<Problem>,
    /// The largest density and energy of the initial state and the inflows.
    density: f64,
    energy: f64,
    /// The share of those below which the moments of a cell mean nothing.
    vacuum: f64,
    /// Each warning is given once.
    pub warned: [bool; 3],
    /// Whether the velocity grid is left to its adaptation.
    pub trusts_grid: bool,
    /// Those of the species of a mixture.
    members: Vec<Self>,
}

impl Guards {
    pub const FLAGS: [Flag; 3] = [Flag::Failure, Flag::CoarseGrid, Flag::SmallBox];

    /// From the initial state of a run that lasts until `end`. Collective.
    pub fn new(
        world: World,
        problem: &Arc<Problem>,
        macroscopic: &MacroscopicState,
        end: f64,
    ) -> Self {
        let largest = |k: usize| {
            world.max(
                macroscopic.cells.iter().map(|cell| cell.moments.value.0[k]).fold(0.0, f64::max),
            )
        };
        let mut guards = Self {
            problem: problem.clone(),
            density: largest(0),
            energy: largest(4),
            vacuum: VACUUM,
            warned: [false; 3],
            trusts_grid: false,
            members: problem
                .members()
                .iter()
                .zip(&macroscopic.members)
                .map(|(member, macroscopic)| Self::new(world, member, macroscopic, end))
                .collect(),
        };
        for gas in
            problem.sides().flat_map(|(side, _)| inflows(problem, side, end)).map(|it| it.gas)
        {
            guards.density = guards.density.max(gas.density);
            guards.energy = guards.energy.max(gas.density * gas.temperatures[0]);
        }
        for gas in (!problem.sources.is_empty())
            .then(|| Regime::of(problem, end).born)
            .into_iter()
            .flatten()
        {
            guards.density = guards.density.max(gas.density);
            guards.energy = guards.energy.max(gas.density * gas.temperature);
        }
        // A species that is nowhere is judged against a trace.
        for member in &mut guards.members {
            member.density = member.density.max(TRACE * guards.density);
            member.energy = member.energy.max(TRACE * guards.energy);
        }
        guards
    }

    /// Goes on with the same problem on other velocity grids.
    pub fn follow(&mut self, problem: &Arc<Problem>) {
        self.problem = problem.clone();
        self.members.iter_mut().zip(problem.members()).for_each(|(own, member)| own.follow(member));
    }

    /// The first findings of `inspect` among the species.
    fn of_members(
        &self,
        macroscopic: &MacroscopicState,
        inspect: impl Fn(&Self, &MacroscopicState) -> Findings,
    ) -> Findings {
        let mut findings = Findings::default();
        for (member, macroscopic) in self.members.iter().zip(&macroscopic.members) {
            let member = Self {
                problem: member.problem.clone(),
                warned: self.warned,
                trusts_grid: self.trusts_grid,
                vacuum: self.vacuum.max(member.vacuum),
                members: Vec::new(),
                ..*member
            };
            for (first, finding) in findings
                .iter_mut()
                .zip(inspect(&member, macroscopic))
                .filter(|(first, _)| first.is_none())
            {
                *first = finding.map(|finding| format!("for {}, {finding}", member.problem.name()));
            }
        }
        findings
    }

    /// For an iteration with this error left. That is a mean over the cells, and a cell in the shadow
    /// of a body may have far more of it than it has gas.
    pub fn allow_for(&mut self, error: f64) {
        self.vacuum = 100.0 * error.max(VACUUM);
    }

    /// Allocates only where it finds something.
    pub fn inspect(&self, macroscopic: &MacroscopicState) -> Findings {
        if !self.members.is_empty() {
            return self.of_members(macroscopic, Self::inspect);
        }
        let mut findings = Findings::default();
        for (index, (cell, report)) in
            macroscopic.cells.iter().zip(&macroscopic.reports).enumerate()
        {
            let gas = cell.moments.value.gas(self.problem.grid.freedoms());
            if let Some(fault) = self.fault(cell, report, gas) {
                findings[0] = Some(format!("{fault} at {}", self.place(macroscopic, index)));
                break;
            }
            let is_beam = self.problem.is_member && gas.density < BEAM * self.density;
            let reach =
                if self.problem.model.is_none() || is_beam { FREE_REACH } else { LEAST_ROOM };
            self.resolution(
                gas.density,
                gas.velocity,
                [gas.temperature; 3],
                reach,
                &mut findings,
                || self.place(macroscopic, index),
            );
        }
        findings
    }

    /// For a state that is only on the way to a solution, and has only to be finite.
    pub fn inspect_passing(&self, macroscopic: &MacroscopicState) -> Findings {
        let broken = macroscopic
            .cells
            .iter()
            .zip(&macroscopic.reports)
            .position(|(cell, report)| !is_finite(cell, report));
        [
            broken.map(|index| format!("{NOT_FINITE} at {}", self.place(macroscopic, index))),
            None,
            None,
        ]
    }

    /// The same as `inspect`, and each Maxwellian of the initial state for itself: cold beams add up to a warm gas.
    pub fn inspect_initial(&self, macroscopic: &MacroscopicState) -> Findings {
        if !self.members.is_empty() {
            return self.of_members(macroscopic, Self::inspect_initial);
        }
        let mut findings = self.inspect(macroscopic);
        let maxwellians = self
            .problem
            .initial
            .iter()
            .filter(|part| matches!(part, Population::Maxwellian { .. }));
        for (index, &centre) in macroscopic.centres.iter().enumerate() {
            for (gas, temperatures) in
                maxwellians.clone().filter_map(|population| population.gas(centre))
            {
                self.resolution(
                    gas.density,
                    gas.velocity,
                    temperatures,
                    LEAST_ROOM,
                    &mut findings,
                    || self.place(macroscopic, index),
                );
            }
        }
        findings
    }

    /// Where there is enough gas to matter. Collective.
    pub fn greatest_speed(&self, world: World, macroscopic: &MacroscopicState) -> f64 {
        let gases =
            macroscopic.gases(&self.problem).filter(|(.., gas)| gas.density > THIN * self.density);
        world.max(gases.map(|(.., gas)| gas.speed()).fold(0.0, f64::max))
    }

    fn place(&self, macroscopic: &MacroscopicState, index: usize) -> String {
        self.problem.mesh.describe(macroscopic.centres[index])
    }

    fn fault(&self, cell: &Cell, report: &Report, gas: Primitive) -> Option<String> {
        let integrals = report.integrals;
        if !is_finite(cell, report) {
            Some(NOT_FINITE.into())
        } else if gas.density < -self.vacuum * self.density {
            Some(format!("the density is negative ({:.3e})", gas.density))
        } else if gas.density > self.vacuum * self.density
            && gas.density * gas.temperature < -self.vacuum * self.energy
        {
            Some(format!(
                "the temperature is negative ({:.3e})",
                self.problem.units.degrees(gas.temperature)
            ))
        } else if integrals.negative_mass > 0.5 * self.density.max(gas.density) {
            Some(format!(
                "the distribution is not physical (its negative part has a mass of {:.3e})",
                integrals.negative_mass
            ))
        } else {
            None
        }
    }

    fn resolution(
        &self,
        density: f64,
        velocity: [f64; 3],
        temperatures: [f64; 3],
        reach: f64,
        findings: &mut Findings,
        place: impl Fn() -> String,
    ) {
        if self.trusts_grid || density <= THIN * self.density {
            return;
        }
        let grid = &self.problem.grid;
        // A thinner gas needs less room to leave as little of the densest one's mass outside. The
        // logarithm is taken only where the full reach does not fit.
        let thinned =
            || (reach * reach - 2.0 * (self.density / density).max(1.0).ln()).max(4.0).sqrt();
        for axis in 0..grid.dims() {
            let (temperature, max) = (temperatures[axis], grid.max()[axis]);
            let thermal = temperature.max(0.0).sqrt();
            let widest = thermal * widest_spacing(&self.problem, axis);
            let needed = velocity[axis].abs() + reach * thermal;
            let (gap, units) = (grid.gap(axis, velocity, thermal), self.problem.units);
            let (degrees, kelvin, speed) = (
                units.degrees(temperature),
                || units.suffix("temperature"),
                || units.suffix("velocity"),
            );
            let is_beam = axis == 0 && reach == FREE_REACH && self.problem.is_upwinded();
            if gap > 1.001 * widest && !is_beam && !self.warned[1] && findings[1].is_none() {
                findings[1] = Some(format!(
                    "the velocity grid is too coarse for the temperature {degrees:.3e}{} at {}: \
                     its spacing is {}{}, and should be at most {}; raise velocity.points or \
                     lower velocity.max",
                    kelvin(),
                    place(),
                    at_least(gap),
                    speed(),
                    at_most(widest)
                ));
            }
            let is_small = needed > max && velocity[axis].abs() + thinned() * thermal > 1.001 * max;
            if is_small && !self.warned[2] && findings[2].is_none() {
                findings[2] = Some(format!(
                    "the velocity box is too small for the gas at {} (speed {:.3}{}, temperature \
                     {degrees:.3}{}): velocity.max is {}, and should be at least {}",
                    place(),
                    velocity[axis].abs(),
                    speed(),
                    kelvin(),
                    rounded(max),
                    at_least(needed)
                ));
            }
        }
    }
}
