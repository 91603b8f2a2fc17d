//! What a run prints before its steps.

use super::nodes::{describe, times};
use crate::case::Case;
use crate::keys::STANDARD_CONDITIONS;
use crate::keys::quoted;
use crate::mesh::{AXES, DEFAULT_BOUNDARY, Mesh, Shape};
use crate::physics::collision::Precision;
use crate::run::{Memory, Plan, describe_bytes};
use crate::simd::SimdPath;
use crate::text::{printable, rounded, tidy};
use crate::velocity::{Storage, VelocityGrid};

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What a cell does not hold of the grid.
fn savings(grid: &VelocityGrid) -> String {
    let phrase = |(storage, verb): (Storage, &str)| {
        let axes: Vec<_> = (0..3)
            .filter(|&axis| grid.layout()[axis] == storage)
            .map(|axis| format!("v{}", AXES[axis]))
            .collect();
        (!axes.is_empty()).then(|| format!("{} {verb}", axes.join(" and ")))
    };
    let phrases: Vec<_> = [(Storage::Half, "mirrored"), (Storage::Reduced, "reduced")]
        .into_iter()
        .filter_map(phrase)
        .collect();
    if phrases.is_empty() { String::new() } else { format!(" ({})", phrases.join(", ")) }
}

pub fn header(case: &Case, plan: &Plan, ranks: usize, threads: usize) -> String {
    let (problem, settings) = (case.problem(), case.settings());
    let setting = |key: &str| {
        settings.iter().find(|(known, _)| known == key).map(|(_, value)| value.replace('"', ""))
    };
    let (mesh, grid, decomposition) =
        (&problem.mesh, &problem.grid, problem.mesh.decomposition(ranks));
    let mut layout = counted(ranks, "rank");
    if mesh.array_axes() > 1 && ranks > 1 {
        layout += &format!(" as {}", times(&decomposition.ranks()[..mesh.array_axes()]));
    }
    let idle = (0..ranks).filter(|&rank| decomposition.block(rank).count() == 0).count();
    if idle > 0 {
        layout += &format!(" ({idle} without cells)");
    }
    let mut physics: Vec<_> = ["collision.model", "collision.kernel", "field.solver"]
        .into_iter()
        .filter_map(setting)
        .collect();
    physics
        .extend(setting("collision.coulomb_logarithm").map(|it| format!("Coulomb logarithm {it}")));
    physics.extend(setting("collision.neutral_model").map(|it| format!("{it} with neutrals")));
    physics.extend(problem.charge_exchange.as_ref().map(|_| "charge exchange".into()));
    physics.extend(problem.electrons().map(|_| "Boltzmann electrons".into()));
    if problem.is_spectral() && case.solver.precision() == Precision::Single {
        let ends_double = case.solver.widest_precision() != case.solver.precision();
        physics.push(format!(
            "collisions in single precision{}",
            if ends_double { " at first" } else { "" }
        ));
    }
    let order = case.solver.order();
    let cfl = if problem.is_homogeneous() {
        String::new()
    } else {
        format!(", CFL {:.2}", plan.dt * case.solver.crossing_rate)
    };
    let may_shrink = if case.step_may_shrink() { ", shortened as needed" } else { "" };
    let (memory, seconds) =
        (Memory::estimate(&case.solver, ranks, threads), problem.units.suffix("time"));
    let (order, step) = match case.time.steady.filter(|_| case.time.is_pseudo) {
        Some(tolerance) => (
            String::new(),
            format!("iteration  to a tolerance of {tolerance:e}, in at most {}", plan.steps),
        ),
        None if case.chooses_steps() => (
            format!(", order {order} in time"),
            format!(
                "step       chosen to a tolerance of {:e}, up to time {}{seconds}{}",
                case.time.tolerance.unwrap_or_default(),
                tidy(case.time.end),
                case.solver.damping_step().map_or(String::new(), |dt| format!(
                    "\n             ringing faster than {dt:.1e}{seconds} is damped, as it is faint or over by the first output"
                ))
            ),
        ),
        None => (
            format!(", order {order} in time"),
            format!(
                "step       dt = {:.4e}{seconds}{cfl}{may_shrink}: {} to time {}{seconds}",
                plan.dt,
                counted(plan.steps as usize, "step"),
                tidy(case.time.end)
            ),
        ),
    };
    let moments = memory.moments.map_or(String::new(), |bytes| {
        format!(", with up to {} for the moment solve", describe_bytes(bytes))
    });
    let chambers = match mesh.chamber_count() {
        1 => String::new(),
        count => format!(" in {count} separate chambers"),
    };
    [
        format!("kinetic-hpc {}: {}", env!("CARGO_PKG_VERSION"), printable(&case.title)),
        format!(
            "  parallel   {layout}, {} each, SIMD path {}",
            counted(threads, "thread"),
            SimdPath::current().name()
        ),
        format!(
            "  grid       {} cells{}{chambers}, {}{}{}",
            times(&mesh.shape()[..mesh.array_axes()]),
            if mesh.is_axisymmetric() { " about the x axis" } else { "" },
            describe(grid),
            savings(grid),
            super::regime::regime(case)
        ),
        format!("  model      {}", physics.join(", ")),
        format!(
            "  scheme     {}{order}, {}",
            setting("scheme.method").unwrap_or_default(),
            setting("scheme.reconstruction").unwrap_or_default()
        ),
        format!("  {step}"),
        format!(
            "  memory     about {} a rank, {} in all{moments}",
            describe_bytes(memory.per_rank),
            describe_bytes(memory.total)
        ),
    ]
    .into_iter()
    .chain(case.has_standard_flows.then(|| format!("  flows      {STANDARD_CONDITIONS}")))
    .chain(taken_by_default(case))
    .collect::<Vec<_>>()
    .join("\n")
}

/// The boundaries that `boundary.default` serves.
fn taken_by_default(case: &Case) -> Option<String> {
    let mesh = &case.problem().mesh;
    let has_entry = |name: &str| case.sets(&format!("boundary.{}", quoted(name)));
    let has_unnamed = mesh.findings().is_some_and(|found| found.unnamed.is_some());
    let taken = mesh.boundary_names().into_iter().enumerate().filter_map(|(boundary, name)| {
        if has_unnamed && name.eq_ignore_ascii_case(DEFAULT_BOUNDARY) {
            return Some(counted(mesh.boundary_len(boundary), "unnamed face"));
        }
        (!mesh.is_axis(boundary) && !mesh.boundary_spellings(boundary).into_iter().any(has_entry))
            .then(|| printable(name))
    });
    let taken: Vec<_> = taken.collect();
    (has_entry(DEFAULT_BOUNDARY) && !taken.is_empty())
        .then(|| format!("  boundary   default takes {}", taken.join(", ")))
}

/// The cells and the groups of a Gmsh mesh. Collective.
pub fn mesh(whole: &Mesh) -> Option<String> {
    let Mesh::Unstructured(mesh) = whole else { return None };
    let (world, cells) = (mesh.world, mesh.own_cells());
    let shapes = Shape::ALL.into_iter().filter_map(|shape| {
        let count = world.sum(cells.clone().filter(|&cell| mesh.shape(cell) == shape).count());
        (count > 0).then(|| format!("{count} {}", shape.plural()))
    });
    let size = |cell: usize| {
        2.0 * mesh.dims() as f64 * mesh.volume(cell)
            / (0..mesh.face_count(cell)).map(|index| mesh.face(cell, index).area).sum::<f64>()
    };
    let [smallest, cell] =
        world.greatest(cells.clone().map(|cell| [-size(cell), -(cell as f64)]))?.map(|part| -part);
    let (cell, largest) = (cell as usize, whole.greatest(size));
    let place = world.first(cells.contains(&cell).then(|| {
        format!("element {}, at {}", mesh.element_number(cell), whole.describe(mesh.centre(cell)))
    }))?;
    let extent: Vec<_> = mesh.bounds()[..mesh.dims()]
        .iter()
        .map(|&[lower, upper]| format!("[{}, {}]", rounded(lower), rounded(upper)))
        .collect();
    let mut lines = vec![
        format!(
            "  mesh       {}D: {}, in {}",
            mesh.dims(),
            shapes.collect::<Vec<_>>().join(", "),
            extent.join(" x ")
        ),
        format!("  cell size  {smallest:.3e} ({place}) to {largest:.3e}"),
    ];
    for (boundary, name) in mesh.boundary_names().iter().enumerate() {
        let (faces, area) = (
            counted(whole.boundary_len(boundary), "face"),
            whole.boundary_faces(boundary).map(|face| face.area).sum(),
        );
        let measure = if mesh.dims() == 2 && !mesh.is_axisymmetric() { "length" } else { "area" };
        lines.push(format!(
            "  group      {}: {faces}, {measure} {}",
            printable(name),
            rounded(area)
        ));
    }
    Some(lines.join("\n"))
}
