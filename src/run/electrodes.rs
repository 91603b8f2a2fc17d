//! The history's columns of a plasma: each side's current and potential, and the modes of the field.

use crate::boundary::Beyond;
use crate::case::Case;
use crate::equation::Problem;
use crate::parallel::{ExactSums, World};
use crate::solve::Scheme;

pub struct Electrodes {
    /// The sides that are no mirrors, and the first of its sums.
    sides: Vec<usize>,
    first: usize,
    pub names: Vec<String>,
    modes: usize,
}

impl Electrodes {
    pub fn new(case: &Case, first: usize) -> Self {
        let problem = case.problem();
        let sides = problem
            .sides()
            .filter(|(_, side)| problem.field.is_some() && side.beyond() != Beyond::Mirrored);
        let (sides, mut names) = (Vec::from_iter(sides.map(|side| side.0)), Vec::new());
        for name in sides.iter().map(|&side| problem.mesh.boundary_names()[side]) {
            names.extend(["potential", "current"].map(|quantity| format!("{name}_{quantity}")));
            names.extend(
                problem.members().iter().map(|own| format!("{name}_current{}", own.suffix())),
            );
        }
        names.extend((1..=case.output.modes).map(|mode| format!("field_mode_{mode}")));
        Self { sides, first, names, modes: case.output.modes }
    }

    pub fn sums(&self) -> std::ops::Range<usize> {
        self.first..self.first + self.names.len()
    }

    /// Adds this rank's share.
    pub fn measure(
        &self,
        world: World,
        problem: &Problem,
        scheme: &dyn Scheme,
        time: f64,
        sums: &mut ExactSums,
    ) {
        let Some(field) = scheme.macroscopic().field.as_ref().filter(|_| !self.names.is_empty())
        else {
            return;
        };
        let (unit, each) = (problem.units.field(), 2 + problem.members().len());
        let potentials = field.side_potentials(time);
        for (first, &side) in (self.first..).step_by(each).zip(&self.sides) {
            for (species, own) in problem.each().enumerate() {
                scheme.outflows(species, &mut |outflow| {
                    let current = f64::from(outflow.boundary == side)
                        * own.charge
                        * unit
                        * outflow.load.density();
                    sums.add(first + 1, current);
                    (each > 2).then(|| sums.add(first + 2 + species, current));
                });
            }
            if world.is_root() {
                sums.add(first, potentials[side] / unit);
                // Beyond an inflow there are as many Boltzmann electrons that come as go.
                let is_inflow = problem.each().any(|own| own.inflows_at(side));
                if let Some(electrons) =
                    problem.electrons().filter(|_| !is_inflow || field.floats(side))
                {
                    sums.add(
                        first + 1,
                        -unit * electrons.speed() * electrons.density_at(potentials[side]),
                    );
                }
            }
        }
        let modes =
            (self.sums().end - self.modes..).zip(1..=self.modes).filter(|_| world.is_root());
        modes.for_each(|(sum, mode)| sums.add(sum, field.amplitude(mode) / unit));
    }
}
