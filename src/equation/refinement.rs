//! Widens and refines a chosen velocity grid until it holds every component of the start.
//!
//! [`GridChoice`] goes by the bulk of the gas. Here each component is measured on its grid, and if all
//! have their moments, that grid stays. Otherwise they are taken in by order of density, within a budget.

use super::components::{Component, components};
use super::grid_choice::{Given, GridChoice, Margins, even};
use super::problem::Problem;
use super::quadrature::{AxisShape, Discrepancy, MOMENT_TOLERANCE, Moments, Quadrature};
use crate::physics::collision::spectral::fast_count;
use crate::velocity::{Layout, Storage};

/// Points an axis in 1V, 2V and 3V. The grid's own tables stay under 100 MB.
const MAX_POINTS: [usize; 3] = [1 << 16, 2048, 2048];

/// Beyond this, the nodes of a graded axis are closer than they need ever be.
const MAX_GRADED_POINTS: usize = 512;

/// A Maxwellian has 3e-6 of its mass beyond this many thermal speeds.
pub const LEAST_ROOM: f64 = 4.5;

/// The points an axis in 2V and 3V that Boltzmann and Landau get unasked: for one gas, and in a
/// mixture, where the cost of a pair grows with their fourth power.
const MOST_SPECTRAL_POINTS: [[usize; 2]; 2] = [[256, 64], [96, 48]];

/// The values of f in all cells that any run may have. A larger one may grow by this factor, and
/// by no more than these values.
pub const FREE_VALUES: f64 = (1 << 25) as f64;
const GROWTH: f64 = 4.0;
const MOST_ADDED_VALUES: f64 = (1 << 27) as f64;

/// Where a warning is due anyway, the budget is not spent on gas thinner than this share of the densest.
const WORTH_A_PART: f64 = 5e-7;

/// The widest spacing along `axis`, in thermal speeds. The sums of a Maxwellian need fewer nodes than
/// its transform or its derivative does, and a field acts along vx alone.
pub fn widest_spacing(problem: &Problem, axis: usize) -> f64 {
    if problem.is_spectral() || (axis == 0 && problem.has_field_on_it()) { 1.0 } else { 1.3 }
}

pub struct Refinement<'a> {
    problem: &'a Problem,
    choice: &'a GridChoice<'a>,
    given: &'a [Given],
    /// What a cell will hold of each axis.
    layout: Layout,
    /// The axes for the bulk of the gas.
    base: Vec<Quadrature>,
    /// The components that they hold, and those that they miss, in order of priority.
    held: Vec<Component>,
    missed: Vec<Component>,
}

impl<'a> Refinement<'a> {
    /// The axes for a run that lasts until `end`. `problem` has the storage that the run will have.
    pub fn axes(
        problem: &'a Problem,
        choice: &'a GridChoice<'a>,
        given: &'a [Given],
        end: f64,
    ) -> Vec<AxisShape> {
        let base: Vec<_> =
            given.iter().enumerate().map(|(axis, &given)| choice.axis(axis, given)).collect();
        if base.iter().any(|axis| axis.points > most_points(axis.graded, given.len())) {
            return base;
        }
        let mut refinement = Self {
            problem,
            choice,
            given,
            layout: problem.layout(),
            base: base.iter().copied().map(Quadrature::new).collect(),
            held: Vec::new(),
            missed: Vec::new(),
        };
        for component in components(problem, end) {
            if refinement.holds(&refinement.base, &component.gas) {
                refinement.held.push(component);
            } else if refinement.can_reach(&component.gas) {
                refinement.missed.push(component);
            }
        }
        refinement.best().unwrap_or(base)
    }

    /// Whether `gas` has its moments on these axes, and the room and the spacing that the guards ask for.
    fn holds(&self, rules: &[Quadrature], gas: &Moments) -> bool {
        // One component stands for all that are nearly the same, hence the margin.
        rules.iter().enumerate().all(|(axis, rule)| self.passes_guards(rule, gas, axis))
            && Discrepancy::between(&gas.on(rules), gas, rules.len()).largest()
                < 0.9 * MOMENT_TOLERANCE
    }

    fn passes_guards(&self, rule: &Quadrature, gas: &Moments, axis: usize) -> bool {
        gas.extent(axis, LEAST_ROOM) <= rule.shape.max
            && rule.coarseness(gas, axis) <= widest_spacing(self.problem, axis)
    }

    /// Whether one axis does its part: three such leave each moment within the tolerance.
    fn resolves(&self, rule: &Quadrature, gas: &Moments, axis: usize) -> bool {
        self.passes_guards(rule, gas, axis) && {
            let sums = rule.sums(gas, axis);
            (sums.mass - 1.0).abs().max(sums.shift.abs()) < 0.1 * MOMENT_TOLERANCE
                && (sums.variance - 1.0).abs() < 0.45 * MOMENT_TOLERANCE
        }
    }

    /// Whether what the case leaves open can make a place for `gas`.
    fn can_reach(&self, gas: &Moments) -> bool {
        self.given.iter().zip(&self.base).enumerate().all(|(axis, (given, base))| {
            given.max.is_none_or(|max| gas.extent(axis, LEAST_ROOM) <= max)
                && (given.points.is_none()
                    || base.coarseness(gas, axis) <= widest_spacing(self.problem, axis))
        })
    }

    /// The axes that hold the most of what is missed. `None` if there is nothing that they can add.
    fn best(&self) -> Option<Vec<AxisShape>> {
        if self.missed.is_empty() {
            return None;
        }
        let first = |count: usize| {
            [Margins::Usual, Margins::Least]
                .into_iter()
                .find_map(|margins| self.taking_in(&self.missed[..count], margins))
        };
        first(self.missed.len()).or_else(|| {
            let worthy = self.missed.partition_point(|part| part.priority > WORTH_A_PART);
            let counts: Vec<_> = (1..=worthy).collect();
            let most = counts.partition_point(|&count| first(count).is_some());
            (most > 0).then(|| first(most))?
        })
    }

    /// Axes within the budget that hold the `added` components, and lose none.
    fn taking_in(&self, added: &[Component], margins: Margins) -> Option<Vec<AxisShape>> {
        let rules = (0..self.base.len()).map(|axis| self.enlarged(axis, added, margins));
        let rules = rules.collect::<Option<Vec<_>>>()?;
        let (values, before) = (self.values(&rules), self.values(&self.base));
        let is_affordable =
            values <= FREE_VALUES.max((GROWTH * before).min(before + MOST_ADDED_VALUES));
        let mut all = added.iter().chain(&self.held);
        (is_affordable && all.all(|part| self.holds(&rules, &part.gas)))
            .then(|| rules.iter().map(|rule| rule.shape).collect())
    }

    fn enlarged(&self, axis: usize, added: &[Component], margins: Margins) -> Option<Quadrature> {
        let (base, given, is_spectral) =
            (&self.base[axis], self.given[axis], self.problem.is_spectral());
        // Collisions turn a velocity any way, so under Boltzmann and Landau each axis serves all.
        let served = if is_spectral { 0..self.base.len() } else { axis..axis + 1 };
        let demands =
            || served.clone().flat_map(|along| added.iter().map(move |part| (along, &part.gas)));
        if demands().all(|(along, gas)| self.resolves(base, gas, along)) {
            return Some(base.clone());
        }
        let room = self.choice.room(axis, margins);
        let max = given.max.unwrap_or_else(|| {
            demands().map(|(along, gas)| gas.extent(along, room)).fold(base.shape.max, f64::max)
        });
        let widened = self.choice.axis(axis, Given { max: Some(max), ..given });
        if given.points.is_some() {
            return Some(Quadrature::new(widened));
        }
        if widened.graded {
            let graded = self.finer_graded(axis, widened, added);
            // Few nodes of a graded axis are far out, so a cold beam may be better off on a uniform one.
            if graded.is_some() || given.graded.is_some() {
                return graded;
            }
        }
        let uniform = Given { max: Some(max), graded: Some(false), points: None };
        let coldest = demands().map(|(along, gas)| gas.thermal_speed(along));
        let needed =
            2.0 * max / (self.choice.spacing(axis, margins) * coldest.fold(f64::MAX, f64::min));
        let points = if is_spectral { fast_count(needed) } else { even(needed) };
        let points = points.max(self.choice.axis(axis, uniform).points);
        (points <= most_chosen_points(self.problem, false).max(base.shape.points))
            .then(|| Quadrature::new(AxisShape { points, max, graded: false }))
    }

    /// With the points that all components need: on a graded axis, no formula gives them.
    fn finer_graded(
        &self,
        axis: usize,
        from: AxisShape,
        added: &[Component],
    ) -> Option<Quadrature> {
        let counts = std::iter::successors(Some(from.points), |&points| {
            (points < MAX_GRADED_POINTS).then(|| even(1.1 * points as f64).min(MAX_GRADED_POINTS))
        });
        counts.map(|points| Quadrature::new(AxisShape { points, ..from })).find(|rule| {
            added.iter().chain(&self.held).all(|Component { gas, .. }| {
                self.resolves(rule, gas, axis) && rule.coarseness(gas, axis) <= 1.0
            })
        })
    }

    /// The values of f in all cells. A reduced axis adds a distribution, and a factor to each Maxwellian.
    fn values(&self, rules: &[Quadrature]) -> f64 {
        let (mut nodes, mut factors) = (1.0, 0.0);
        let mut distributions = 1.0 + f64::from(self.problem.grid.rotational_dof() > 0);
        for (rule, storage) in rules.iter().zip(self.layout) {
            let points = rule.shape.points as f64;
            factors += points;
            match storage {
                Storage::Whole => nodes *= points,
                Storage::Half => nodes *= 0.5 * points,
                Storage::Reduced => distributions += 1.0,
            }
        }
        (nodes * distributions + factors) * self.problem.mesh.cell_count() as f64
    }
}

/// That an axis may have, on a grid of `dims` dimensions.
pub fn most_points(graded: bool, dims: usize) -> usize {
    if graded { MAX_GRADED_POINTS } else { MAX_POINTS[dims - 1] }
}

/// That it gets unasked.
pub fn most_chosen_points(problem: &Problem, graded: bool) -> usize {
    match problem.grid.dims() {
        dims @ 2.. if problem.is_spectral() => {
            MOST_SPECTRAL_POINTS[usize::from(problem.is_member)][dims - 2]
        }
        dims => most_points(graded, dims),
    }
}
