//! The warning of an initial component or an inflow that the velocity grid does not hold.

use super::formula;
use super::remedy::Needs;
use crate::case::Case;
use crate::equation::{
    Discrepancy, MOMENT_TOLERANCE, Moments, Population, Problem, Quadrature, inflows,
};
use crate::mesh::Point;
use crate::parallel::World;
use crate::text::{rounded, to_digits};
use crate::velocity::{Conserved, Maxwellian};

/// What the grid of one species misses.
pub struct Loss {
    pub text: String,
    /// Whether the box is at fault. Otherwise the spacing is.
    pub is_cut_off: bool,
}

/// One for each species whose grid misses something. This rank's cells have these `centres`. Collective.
pub fn losses(world: World, case: &Case, centres: &[Point]) -> Vec<Loss> {
    case.problem().each().filter_map(|own| loss(world, case, own, centres)).collect()
}

/// The place where the grid misrepresents the most mass of one component.
#[derive(Default)]
struct Worst {
    mass: f64,
    point: Point,
    time: f64,
    discrepancy: Discrepancy,
}

impl Worst {
    /// Gives whether the `discrepancy` of a gas of this `density` is beyond the tolerance.
    fn note(&mut self, density: f64, discrepancy: Discrepancy, point: Point, time: f64) -> bool {
        let (size, mass) = (discrepancy.largest(), density * discrepancy.largest().min(1.0));
        if size > MOMENT_TOLERANCE && mass > self.mass {
            *self = Self { mass, point, time, discrepancy };
        }
        size > MOMENT_TOLERANCE
    }

    /// That of all ranks, for the component of this `key`. Collective.
    fn describe(&self, world: World, problem: &Problem, key: &str) -> Option<String> {
        let is_worst = world.max(self.mass) == self.mass && self.mass > 0.0;
        world.first(is_worst.then(|| {
            let errors = self.discrepancy.named().into_iter();
            let errors: Vec<_> = errors
                .filter(|(_, error)| error.abs() > MOMENT_TOLERANCE)
                .map(|(name, error)| format!("{name} {}", percent(error)))
                .collect();
            let when = match self.time {
                0.0 => String::new(),
                time => format!(", t = {}", rounded(time)),
            };
            format!("{key} at {}{when} ({})", problem.mesh.describe(self.point), errors.join(", "))
        }))
    }
}

/// With its sign, to three digits.
fn percent(error: f64) -> String {
    let size = to_digits(100.0 * error.abs(), 3);
    format!("{}{}%", if error < 0.0 { '-' } else { '+' }, rounded(size))
}

fn loss(world: World, case: &Case, problem: &Problem, centres: &[Point]) -> Option<Loss> {
    let (grid, names) = (&problem.grid, problem.mesh.boundary_names());
    let (rules, mut needs, mut missed) = (Quadrature::of(grid), Needs::new(problem), Vec::new());
    let sampled = |gas: &Moments| Discrepancy::between(&gas.on(&rules), gas, grid.dims());
    let inflows: Vec<_> = problem
        .sides()
        .map(|(boundary, _)| (names[boundary], inflows(problem, boundary, case.horizon())))
        .collect();
    let inside = centres
        .iter()
        .flat_map(|&point| problem.initial.iter().filter_map(move |part| part.maxwellian(point)));
    let outside = inflows.iter().flat_map(|(_, inflows)| inflows).map(|inflow| inflow.gas);
    let densest = world.max(inside.chain(outside).map(|gas| gas.density).fold(0.0, f64::max));

    for (key, part) in initial_keys(case, problem).iter().zip(&problem.initial) {
        let mut worst = Worst::default();
        if let Population::Distribution(f) = part {
            for probe in world.is_root().then(|| formula::probes(problem, f)).into_iter().flatten()
            {
                if worst.note(probe.density, probe.discrepancy, probe.point, 0.0) {
                    needs.add_axis(probe.axis, probe.shape);
                }
            }
        }
        let least = part.least_share(problem) * densest;
        for &point in centres {
            let Some(gas) = part.maxwellian(point).filter(|gas| gas.density > least) else {
                continue;
            };
            let mut discrepancy = sampled(&gas);
            if matches!(part, Population::Stored(_)) && discrepancy.largest() > MOMENT_TOLERANCE {
                discrepancy =
                    Discrepancy::between(&fitted(problem, part, point), &gas, grid.dims());
            }
            if worst.note(gas.density, discrepancy, point, 0.0) {
                needs.add(&gas);
            }
        }
        missed.extend(worst.describe(world, problem, key));
    }
    for (name, inflows) in &inflows {
        let mut worst = Worst::default();
        for inflow in inflows.iter().filter(|inflow| inflow.gas.density > 0.0) {
            if worst.note(inflow.gas.density, sampled(&inflow.gas), inflow.point, inflow.time) {
                needs.add(&inflow.gas);
            }
        }
        missed.extend(worst.describe(world, problem, &format!("boundary.{name}")));
    }
    if missed.is_empty() {
        return None;
    }
    needs.gather(world);
    let of = if problem.is_member { format!(" of {}", problem.name()) } else { String::new() };
    let text = format!(
        "the velocity grid{of} does not hold {}, so the run solves another problem; {}{}",
        missed.join(" or "),
        excuse(case),
        needs.remedy()
    );
    Some(Loss { text, is_cut_off: needs.is_wider() })
}

/// Why a grid that was chosen falls short.
fn excuse(case: &Case) -> &'static str {
    match case.has_open_grid {
        false => "",
        true if case.sets("velocity.points") => "no box holds all with these velocity.points, but ",
        true if case.sets("velocity.max") => "none was found with this velocity.max, but ",
        true => "one that does is too costly to be chosen unasked, but ",
    }
}

/// The moments on the grid of a file's gas, whose Maxwellian is fitted to them as far as the nodes allow.
fn fitted(problem: &Problem, part: &Population, point: Point) -> Moments {
    let grid = &problem.grid;
    let mut f = vec![0.0; grid.size()];
    part.add(grid, point, &mut Maxwellian::new(grid), &mut f);
    Conserved::of(grid, &f).gas(grid.freedoms()).into()
}

/// The table of each of `problem.initial`, which has the formulas first and then the files. The first
/// guess that a steady run makes for itself has none.
fn initial_keys(case: &Case, problem: &Problem) -> Vec<String> {
    let settings = case.settings();
    let value = |table: &str, name: &str| {
        let key = format!("{table}.{name}");
        settings.iter().find(|(own, _)| *own == key).map(|(_, value)| value.trim_matches('"'))
    };
    let exists =
        |table: &String| settings.iter().any(|(key, _)| key.starts_with(&format!("{table}.")));
    let is_own = |table: &String| {
        ["file", "distribution"].iter().all(|name| value(table, name).is_none())
            || value(table, "species").is_none_or(|name| name == problem.name())
    };
    let tables = (0..).map(|number| format!("initial.{number}")).take_while(exists);
    let mut tables: Vec<_> = tables.filter(is_own).collect();
    tables.sort_by_key(|table| value(table, "file").is_some());
    tables
}
