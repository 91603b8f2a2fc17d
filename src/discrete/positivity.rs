//! The limiter that keeps each species' density and temperature from being negative.
//!
//! Beside a vacuum, the error of a high-order step can exceed what a cell holds. Such a cell gets the nearest
//! state that the velocity grid has. The rest of the species pays for that: its densities are scaled, and the
//! velocities of its molecules shifted and scaled about their mean, which keeps them positive and the totals exact.

use rayon::prelude::*;

use super::macroscopic::{Cell, MacroscopicState, Moved};
use super::terms::Equation;
use crate::equation::Problem;
use crate::mesh::dot;
use crate::parallel::{ExactSums, World};
use crate::velocity::{Conserved, Maxwellian, VelocityGrid, representable};

/// A debt below this share of a species is far below the round-off of its totals, and is not collected.
const NEGLIGIBLE: f64 = 1e-19;

/// Beyond this share the step has broken down, which is left for the guards to find.
const BREAKDOWN: f64 = 0.25;

/// What the limiter has done to the moments of one species in a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Limited {
    Untouched,
    /// f is to be their Maxwellian.
    Replaced,
    /// f is to follow them.
    Scaled,
}

/// The state that takes the place of these `moments`, if they are not physical.
fn replacement(grid: &VelocityGrid, moments: Conserved) -> Option<Conserved> {
    let gas = moments.gas(grid.freedoms());
    if gas.density < 0.0 {
        return Some(Conserved::default());
    }
    (gas.temperature < 0.0).then(|| Conserved::of_gas(representable(grid, gas), grid.freedoms()))
}

/// Sums over the cells of one species, in units of the first cell's volume.
struct Debt {
    /// What the replacements add.
    added: Conserved,
    /// The totals after them.
    totals: Conserved,
}

impl Debt {
    /// Collective.
    fn of(world: World, grid: &VelocityGrid, own: &MacroscopicState) -> Self {
        let terms = own.cells.iter().zip(&own.sizes).map(|(cell, size)| {
            let before = cell.moments.value;
            let after = replacement(grid, before).unwrap_or(before);
            let parts = [(after - before).0, after.0];
            std::array::from_fn(|k| size * parts.as_flattened()[k])
        });
        let sums: [f64; 10] = ExactSums::of(world, terms);
        let [added, totals] =
            [0, 5].map(|first| Conserved(std::array::from_fn(|k| sums[first + k])));
        Self { added, totals }
    }

    /// What the gas of these `moments` gains as it pays the mass and the momentum.
    fn payment(&self, moments: Conserved) -> Conserved {
        let (mass, lost) = (self.totals.density(), self.added.density() / self.totals.density());
        let slip = [1, 2, 3].map(|k| (lost * self.totals.0[k] - self.added.0[k]) / mass);
        let [x, y, z] = slip.map(|part| moments.density() * part);
        let pushed = dot(moments.momentum(), slip) + 0.5 * dot([x, y, z], slip) / (1.0 - lost);
        Conserved([0.0, x, y, z, pushed]) - moments * lost
    }

    /// The totals after that payment, and the energy that it leaves unpaid.
    fn remainder(&self) -> (Conserved, f64) {
        let payment = self.payment(self.totals);
        (self.totals + payment, self.added.energy() + payment.energy())
    }

    /// Its greatest share of the mass, or of the momentum or the energy about the mean velocity.
    fn share(&self) -> f64 {
        let (mass, energy, momentum) =
            (self.totals.density(), self.totals.heat(), self.added.momentum());
        if mass <= 0.0 || energy <= 0.0 {
            return f64::INFINITY;
        }
        let slip = (dot(momentum, momentum) / (mass * energy)).sqrt();
        (self.added.density() / mass).max(slip).max(self.remainder().1.abs() / energy)
    }
}

/// What the gas of these `moments` gains if its velocities about `mean` lose this `share` of their energy.
fn slowing(moments: Conserved, mean: [f64; 3], share: f64) -> Conserved {
    let lost = share / (1.0 + (1.0 - share).sqrt());
    let relative = [0, 1, 2].map(|k| moments.momentum()[k] - moments.density() * mean[k]);
    let energy = moments.energy() - dot(mean, relative) - 0.5 * moments.density() * dot(mean, mean);
    let [x, y, z] = relative.map(|part| -lost * part);
    Conserved([0.0, x, y, z, dot(mean, [x, y, z]) - share * energy])
}

impl MacroscopicState {
    /// After the macroscopic update. Gives what became of each cell of each species, unless all are as they
    /// were. Only then does it allocate nothing. Collective.
    pub fn limit(&mut self, world: World, problem: &Problem) -> Option<Vec<Vec<Limited>>> {
        let species = || problem.each().map(|own| &own.grid).zip(self.each());
        let is_troubled = species().any(|(grid, own)| {
            own.cells.iter().any(|cell| replacement(grid, cell.moments.value).is_some())
        });
        if world.max(f64::from(is_troubled)) == 0.0 {
            return None;
        }
        let debts = species().map(|(grid, own)| Debt::of(world, grid, own));
        let debts: Vec<_> = debts.map(|debt| (debt.share() < BREAKDOWN).then_some(debt)).collect();
        let share = debts.iter().flatten().map(Debt::share).fold(0.0, f64::max);
        let (is_collected, count) = (share > NEGLIGIBLE, self.cells.len());

        let mut limited = vec![vec![Limited::Untouched; count]; debts.len()];
        let (mut changes, mut charges) = (vec![Conserved::default(); count], vec![0.0; count]);
        let is_round = is_collected && problem.mesh.is_axisymmetric();
        let swirls = is_round.then(|| Vec::from_iter(self.each().iter().map(Self::swirls)));
        let each = problem.each().zip(self.each_mut()).zip(&debts).zip(&mut limited);
        for (((species, own), debt), limited) in each {
            let Some(debt) = debt else { continue };
            let mass = debt.totals.density();
            own.moved =
                Moved { mass: own.moved.mass + debt.share() * mass, of: own.moved.of.max(mass) };
            for (index, Cell { moments, .. }) in own.cells.iter_mut().enumerate() {
                let before = moments.value;
                if let Some(state) = replacement(&species.grid, before) {
                    moments.replace(state);
                    limited[index] = Limited::Replaced;
                } else if is_collected {
                    limited[index] = Limited::Scaled;
                }
                if is_collected {
                    moments.amend(debt.payment(moments.value));
                }
                changes[index] += moments.value - before;
                charges[index] -= species.charge * (moments.value - before).density();
            }
        }
        if is_collected {
            let work = self.displace_field(world, &charges);
            self.collect_energy(&debts, work, &mut changes);
        }
        for (own, before) in self.each_mut().iter_mut().zip(swirls.iter().flatten()) {
            own.restore_angular_momentum(world, before, &mut changes);
        }
        for (total, change) in self.cells.iter_mut().zip(changes) {
            total.moments.change += change * f64::from(!self.members.is_empty());
        }
        Some(limited)
    }

    fn swirls(&self) -> Vec<f64> {
        self.cells.iter().map(|cell| cell.moments.value.0[3]).collect()
    }

    /// That which one species had with the swirls `before`. Each cell pays by its heat, which it then keeps positive.
    /// Collective.
    fn restore_angular_momentum(
        &mut self,
        world: World,
        before: &[f64],
        changes: &mut [Conserved],
    ) {
        let levers = self.sizes.iter().zip(&self.centres).map(|(size, centre)| size * centre[1]);
        let terms = self.cells.iter().zip(before).zip(levers).map(|((cell, before), lever)| {
            [cell.moments.value.0[3] - before, cell.moments.value.heat()].map(|part| lever * part)
        });
        let [gained, heat] = ExactSums::of(world, terms);
        for (Cell { moments, .. }, change) in
            self.cells.iter_mut().zip(changes).filter(|_| heat > 0.0)
        {
            let payment = Conserved([0.0, 0.0, 0.0, -gained * moments.value.heat() / heat, 0.0]);
            moments.amend(payment);
            *change += payment;
        }
    }

    /// The greatest share of a species that the limiter has moved in this process. Collective.
    pub fn moved_share(&self, world: World) -> f64 {
        let share = |own: &Self| {
            let masses = Self::densities(&own.cells).zip(&own.sizes);
            let [mass] = ExactSums::of(world, masses.map(|(density, size)| [density * size]));
            own.moved.mass / own.moved.of.max(mass)
        };
        self.each().iter().map(share).fold(0.0, f64::max)
    }

    /// Keeps Gauss's law, where the cells have gained these negative `charges`. Gives the energy that the
    /// field gains. Collective.
    fn displace_field(&mut self, world: World, charges: &[f64]) -> f64 {
        let Some(field) = &mut self.field else { return 0.0 };
        field.displace(charges);
        let gains =
            self.cells.iter_mut().zip(&self.sizes).enumerate().map(|(index, (cell, size))| {
                let before = std::mem::replace(&mut cell.field, field.at(index));
                [size * 0.5 * (cell.field - before) * (cell.field + before)]
            });
        ExactSums::of(world, gains)[0]
    }

    /// Collects what is unpaid of the `debts`, and the `work` on the field.
    fn collect_energy(&mut self, debts: &[Option<Debt>], work: f64, changes: &mut [Conserved]) {
        let all: f64 = debts.iter().flatten().map(|debt| debt.remainder().0.heat()).sum();
        for (own, debt) in self.each_mut().iter_mut().zip(debts) {
            let Some(debt) = debt else { continue };
            let (totals, unpaid) = debt.remainder();
            let (mean, share) = (totals.gas(1).velocity, unpaid / totals.heat() + work / all);
            for (Cell { moments, .. }, change) in own.cells.iter_mut().zip(&mut *changes) {
                let payment = slowing(moments.value, mean, share);
                moments.amend(payment);
                *change += payment;
            }
        }
    }
}

impl Equation {
    /// Makes one species' `level` follow its `limited` moments. It holds h if `is_deviation`, and otherwise f.
    pub fn follow_limiter(
        &self,
        limited: &[Limited],
        MacroscopicState { cells, reports, .. }: &mut MacroscopicState,
        level: &mut [f64],
        is_deviation: bool,
    ) {
        let (grid, conserve) = (&self.problem.grid, self.problem.conserve);
        let all = (level.par_chunks_mut(grid.size()), limited, &*cells, reports).into_par_iter();
        all.filter(|(_, limited, ..)| **limited != Limited::Untouched).for_each_init(
            || Maxwellian::new(grid),
            |maxwellian, (f, &limited, cell, report)| {
                maxwellian.set(grid, cell.moments.value, conserve);
                if limited == Limited::Replaced {
                    maxwellian.fill(grid, f);
                } else if is_deviation {
                    maxwellian.add_to(grid, 1.0, f);
                }
                report.integrals = self.finish(maxwellian, cell.moments.value, f);
                if is_deviation {
                    maxwellian.add_to(grid, -1.0, f);
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::{Noise, Setup, assert_below};

    const PLASMA: &str = "domain.cells=24; domain.spacing=1+x; velocity={dims=1, points=32, max=6}; \
        species=[{name='e', charge=-1}, {name='p', mass=2, charge=1}]; collision={model='none'}; \
        field={}; initial=[{number_density={e='1+0.3*cos(2*pi*x)', p=1}, temperature=1}]";

    /// Those of each species, and the energy of all with the field's.
    fn totals(state: &MacroscopicState) -> Vec<f64> {
        let sum = |own: &MacroscopicState, of: &dyn Fn(&Cell) -> f64| {
            own.cells.iter().zip(&own.sizes).map(|(cell, size)| size * of(cell)).sum::<f64>()
        };
        let of =
            |k: usize| state.each().iter().map(move |own| sum(own, &|it| it.moments.value.0[k]));
        let energy = of(4).sum::<f64>() + sum(state, &|cell| 0.5 * cell.field * cell.field);
        of(0).chain(of(1)).chain([energy]).collect()
    }

    #[test]
    fn any_small_fault_is_mended_with_the_totals_and_gausss_law() {
        for seed in 0..20 {
            let Setup { solver, mut state } = Setup::new(&[PLASMA]);
            let (problem, state) = (&solver.problem, &mut state.macroscopic);
            let mut sizes = [0.01; 10];
            Noise(seed).roughen(0.9, &mut sizes);
            for (own, [a, b, c, d, e]) in state.members.iter_mut().zip(sizes.as_chunks().0) {
                own.cells[3].moments.value = Conserved([-a, *b, 0.0, 0.0, *c]);
                own.cells[17].moments.value = Conserved([*d, -e, 0.0, 0.0, 1e-5]);
            }
            let charges: Vec<_> = state.charges(problem).collect();
            let residual = |state: &MacroscopicState, charges: Vec<f64>| {
                state.field.as_ref().unwrap().gauss_residual(charges.into_iter())
            };
            let (before, violation) = (totals(state), residual(state, charges));

            assert!(state.limit(World::ALONE, problem).is_some());
            for (before, after) in before.into_iter().zip(totals(state)) {
                assert_below("total", after - before, 1e-13);
            }
            let charges = state.charges(problem).collect();
            assert_below("Gauss's law", residual(state, charges) - violation, 1e-13);
            assert!(state.limit(World::ALONE, problem).is_none());
        }
    }
}
