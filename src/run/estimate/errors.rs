//! The loads with their errors, and which of those matter.

use crate::case::Case;
use crate::equation::Problem;
use crate::run::loads::{Kind, Load, Sources};
use crate::text::{percent, printable};

/// An error above this share of the largest load of its kind is warned of.
const LARGE: f64 = 0.05;

/// A kind of load is nil if its largest is within this many of its errors of iteration.
const NIL: f64 = 5.0;

/// Where forces or torques vanish by symmetry, a mesh leaves noise in their place. So they count as no less than this
/// share of what the other loads amount to.
const AKIN: f64 = 0.03;

/// The same for torques about a centre that the case does not name.
const UNASKED: f64 = 0.5;

#[derive(Clone, Debug)]
pub struct Estimate {
    pub loads: Vec<Load>,
    /// For each kind, what its errors are a share of. It is zero for one that is nil.
    pub scales: [f64; 4],
    pub cells: usize,
    pub velocities: usize,
}

/// The load whose error is the greatest share of its scale.
pub struct Worst<'a> {
    pub load: &'a Load,
    pub shares: Sources,
}

impl Worst<'_> {
    pub fn describe(&self) -> String {
        let Load { boundary, quantity, kind, .. } = self.load;
        format!(
            "{} {quantity} may be off by {} of the largest {}, mostly from the {}",
            printable(boundary),
            percent(self.shares.total()),
            kind.name(),
            self.shares.dominant()
        )
    }
}

impl Estimate {
    /// With no errors yet. `noise` is the error of the iteration in each kind.
    pub fn new(case: &Case, loads: Vec<Load>, noise: [f64; 4]) -> Self {
        let problem = case.problem();
        let lever = match case.output.torque_centre {
            _ if problem.mesh.is_axisymmetric() => 0.0,
            Some(_) => AKIN,
            None => UNASKED,
        };
        let largest = |kind: Kind, is_any: bool| {
            let own = loads
                .iter()
                .filter(|load| load.kind == kind && load.counts() && (is_any || load.is_on_wall));
            Some(own.map(|load| load.flow.abs()).fold(0.0, f64::max))
                .filter(|&it| it > NIL * noise[kind as usize])
        };
        let [mass, force, heat, torque] = Kind::ALL.map(|kind| largest(kind, true));
        let (length, push) = (
            problem.mesh.longest(),
            largest(Kind::Heat, false).unwrap_or(0.0) / problem.grid.energy_unit().sqrt(),
        );
        let force =
            force.map(|force| force.max(AKIN * push).max(AKIN * torque.unwrap_or(0.0) / length));
        let torque = torque.map(|torque| torque.max(lever * length * force.unwrap_or(0.0)));
        let scales = [mass, force, heat, torque].map(Option::unwrap_or_default);
        Self {
            loads,
            scales,
            cells: problem.mesh.cell_count(),
            velocities: Self::velocities(problem),
        }
    }

    /// The nodes that a cell holds, of all the species.
    pub fn velocities(problem: &Problem) -> usize {
        problem.each().map(|own| own.grid.node_count()).sum()
    }

    /// Each load that counts, of a kind that is not nil.
    pub fn shares(&self) -> impl Iterator<Item = Worst<'_>> {
        self.loads.iter().filter(|load| load.unit == 1.0 && load.counts()).filter_map(|load| {
            let scale = Some(self.scales[load.kind as usize]).filter(|&scale| scale > 0.0)?;
            Some(Worst { load, shares: load.error?.times(scale.recip()) })
        })
    }

    /// Of one kind, or of all.
    pub fn worst(&self, kind: Option<Kind>) -> Option<Worst<'_>> {
        let own = self.shares().filter(|it| kind.is_none_or(|kind| it.load.kind == kind));
        own.max_by(|a, b| a.shares.total().total_cmp(&b.shares.total()))
    }

    pub fn warning(&self) -> Option<String> {
        let large = Kind::ALL
            .into_iter()
            .filter_map(|kind| self.worst(Some(kind)))
            .filter(|it| it.shares.total() > LARGE);
        let findings =
            large.map(|worst| worst.describe()).reduce(|all, more| all + "; " + &more)?;
        Some(findings + ". Set steady.accuracy, to 0.01 say, and the run refines where it needs to")
    }

    /// For a checkpoint.
    pub fn to_numbers(&self) -> Vec<f64> {
        let loads = self.loads.iter().flat_map(|load| {
            let Sources { mesh, velocities, iteration } = load.error.unwrap_or_default();
            [load.flow, mesh, velocities, iteration]
        });
        [self.cells as f64, self.velocities as f64]
            .into_iter()
            .chain(self.scales)
            .chain(loads)
            .collect()
    }

    /// With the names of these `loads`.
    pub fn from_numbers(mut loads: Vec<Load>, numbers: &[f64]) -> Option<Self> {
        let (&[cells, velocities, scales @ ..], rest) = numbers.split_first_chunk::<6>()?;
        for (load, &[flow, mesh, velocities, iteration]) in loads.iter_mut().zip(rest.as_chunks().0)
        {
            (load.flow, load.error) = (flow, Some(Sources { mesh, velocities, iteration }));
        }
        (rest.len() == 4 * loads.len()).then_some(Self {
            loads,
            scales,
            cells: cells as usize,
            velocities: velocities as usize,
        })
    }
}
