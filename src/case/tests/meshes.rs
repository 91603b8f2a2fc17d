//! Hanging nodes, periodic faces and baffles, and states that move to another discretisation.

use std::f64::consts::TAU;

use super::*;
use crate::discrete::{Cell, MacroscopicState, Remap};
use crate::equation::Problem;
use crate::mesh::{Across, Cartesian, Mesh, Name, Point, Related, difference, dot};
use crate::parallel::{Decomposition, Stopwatch, World};
use crate::solve::{Bdf2, Scheme, Solver};
use crate::velocity::{Conserved, VelocityGrid};

const WORLD: World = World::ALONE;

const COUETTE: &str = r#"
domain = { x = [0, 1], y = [0, 0.5], cells = [8, 2] }
velocity = { dims = 2, points = 12, max = 5 }
collision = { model = "bgk", knudsen = 0.2 }
initial = { density = 1, temperature = 1 }
scheme = { method = "steady" }

[boundary]
left = { type = "wall", temperature = 1, velocity = [0, -0.1] }
right = { type = "wall", temperature = 1, velocity = [0, 0.1] }
"#;

const WAVE: &str = r#"
domain = { x = [0, 1], y = [0, 0.25], cells = [16, 2] }
velocity = { dims = 2, points = 12, max = 5 }
collision = { model = "none" }
initial = { density = "1 + 0.01*cos(2*pi*x)", velocity = [0, 0.3], temperature = 1 }
scheme = { method = "direct", reconstruction = "linear" }
time = { end = 1 }
"#;

const MIXTURE: &str = r#"
units = "si"
domain = { x = [0, 2e-3], y = [0, 1e-3], cells = [4, 2] }
species = [{ name = "He" }, { name = "Ar" }]
velocity = { points = 16 }
collision = { model = "shakhov" }
initial = { number_density = "1e22*(1 + 100*x)", fractions = { He = 0.5, Ar = 0.5 }, temperature = 300 }
scheme = { reconstruction = "linear" }
time = { end = 1 }

[boundary]
left = { type = "inflow", number_density = 2e22, fractions = { He = 0.7, Ar = 0.3 }, temperature = 300 }
right = { type = "wall", temperature = 350 }
"#;

fn split_where(mesh: &Mesh, is_marked: impl Fn(Point) -> bool) -> Mesh {
    split(mesh, |cell| is_marked(mesh.centre(cell))).mesh
}

fn split(mesh: &Mesh, is_marked: impl Fn(usize) -> bool) -> Related {
    mesh.split(WORLD, &Vec::from_iter((0..mesh.cell_count()).map(is_marked))).unwrap()
}

fn prolonged(scheme: &dyn Scheme, fine: &Solver, parents: &[usize]) -> Box<dyn Scheme> {
    let remap =
        Remap::to_children(WORLD, scheme.macroscopic(), (&fine.problem.mesh, parents), false);
    fine.resume(WORLD, remap.state(&fine.problem, |species| scheme.distribution(species)))
}

fn on_mesh(solver: &Solver, mesh: &Mesh) -> Solver {
    solver.with(solver.problem.on_mesh(mesh))
}

fn start(solver: &Solver) -> Box<dyn Scheme> {
    solver.start(WORLD, solver.survey(WORLD))
}

/// Gives the time that has passed.
fn march(solver: &Solver, scheme: &mut dyn Scheme, steps: usize) -> f64 {
    let dt = 0.4 / solver.crossing_rate;
    for step in 0..steps {
        let weights = if step == 0 { Bdf2::first_order(dt) } else { solver.running_weights(dt) };
        scheme.step(Bdf2 { start: step as f64 * dt, ..weights }, &mut Stopwatch::start());
    }
    steps as f64 * dt
}

fn integral(
    macroscopic: &MacroscopicState,
    value: impl Fn(usize, &Cell) -> Conserved,
) -> Conserved {
    let cells = macroscopic.cells.iter().enumerate();
    let terms = cells.map(|(index, cell)| {
        value(index, cell) * (macroscopic.sizes[index] * macroscopic.unit_volume)
    });
    terms.fold(Conserved::default(), |sum, term| sum + term)
}

/// Those of each species' f, which its macroscopic state must share, and then what was supplied to all.
fn totals(solver: &Solver, scheme: &dyn Scheme) -> Vec<Conserved> {
    let (mut totals, macroscopic) = (Vec::new(), scheme.macroscopic());
    for (species, (own, macroscopic)) in solver.problem.each().zip(macroscopic.each()).enumerate() {
        let (f, size) = (scheme.distribution(species), own.grid.size());
        let total =
            integral(macroscopic, |index, _| Conserved::of(&own.grid, &f[index * size..][..size]));
        assert_same(&[total], &[integral(macroscopic, |_, cell| cell.moments.value)]);
        totals.push(total);
    }
    totals.push(integral(macroscopic, |_, cell| cell.supplied.value));
    totals
}

/// What the gas holds, less what was supplied to it.
fn balance(scheme: &dyn Scheme) -> Conserved {
    integral(scheme.macroscopic(), |_, cell| cell.moments.value - cell.supplied.value)
}

#[track_caller]
fn assert_same(first: &[Conserved], second: &[Conserved]) {
    let scale = first[0].density() + first[0].energy();
    for (first, second) in first.iter().zip(second) {
        let is_round_off = (*first - *second).0.iter().all(|part| part.abs() < 1e-12 * scale);
        assert!(is_round_off, "{first:?} is not {second:?}");
    }
}

/// Each cell is closed, has the volume that Gauss's theorem gives, and agrees with its neighbours.
fn assert_consistent(mesh: &Mesh) {
    for cell in 0..mesh.cell_count() {
        let (mut closure, mut divergence) = ([0.0; 3], 0.0);
        for (index, face) in mesh.faces(cell).enumerate() {
            closure = difference(closure, face.normal.map(|part| part * face.area));
            divergence += face.area * dot(face.normal, difference(face.centre, mesh.centre(cell)));
            let Across::Cell(other) = face.across else { continue };
            let opposite = mesh.link(cell, index, other).0;
            let twin = mesh.face(other, opposite);
            assert_eq!(
                (twin.across, mesh.link(other, opposite, cell).0),
                (Across::Cell(cell), index)
            );
            assert_eq!((twin.area, twin.normal), (face.area, face.normal.map(|part| -part)));
            for (axis, shift) in difference(twin.centre, face.centre).into_iter().enumerate() {
                let is_period =
                    mesh.is_periodic(axis) && (shift.abs() - mesh.length(axis)).abs() < 1e-14;
                assert!(shift.abs() < 1e-14 || is_period);
            }
        }
        assert!(dot(closure, closure).sqrt() < 1e-14);
        assert!((divergence / (mesh.dims() as f64 * mesh.volume(cell)) - 1.0).abs() < 1e-12);
    }
}

#[test]
fn split_boxes_are_closed_and_keep_their_volumes_and_boundaries() {
    for dims in 1..=3 {
        let extent = [[0.1, 1.0], [-1.0, 0.3], [0.0, 0.7]];
        let mut whole = Cartesian::new(&[3, 2, 1][..dims], &extent[..dims]);
        whole.periodic[0] = false;
        whole.stretch(0, |x| x).unwrap();
        let mut old = Mesh::Box(whole);
        for stride in [4, 3, 7] {
            let split = split(&old, |cell| cell % stride == 0);
            let (mesh, mut volumes) = (split.mesh, vec![Vec::new(); old.cell_count()]);
            assert_consistent(&mesh);
            for (cell, &parent) in split.parents.iter().enumerate() {
                volumes[parent].push(mesh.volume(cell) / old.volume(parent));
            }
            for (parent, shares) in volumes.iter().enumerate() {
                assert_eq!(shares.len(), if parent % stride == 0 { 1 << dims } else { 1 });
                assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-13);
            }
            assert_eq!(mesh.boundary_names(), old.boundary_names());
            for side in 0..2 * dims {
                let area =
                    |mesh: &Mesh| mesh.boundary_faces(side).map(|face| face.area).sum::<f64>();
                assert!((area(&mesh) - area(&old)).abs() < 1e-13);
                assert!(
                    mesh.boundary_faces(side).all(|face| face.across == Across::Boundary(side))
                );
                assert_eq!(mesh.is_periodic(side / 2), side > 1);
            }
            old = mesh;
        }
    }
}

/// One cell keeps its size among neighbours that are split twice, so it has 96 faces.
#[test]
fn a_linear_profile_is_transported_exactly_on_hanging_nodes() {
    // So gentle that the limiter leaves all of it.
    const SLOPE: Point = [1e-5, -2e-5, 3e-5];
    let case = accepted(COUETTE, &[]);
    let mut whole = Cartesian::new(&[3; 3], &[[-1.5, 1.5]; 3]);
    whole.periodic = [false; 3];
    let is_near = |point: Point| (0.5..1.2).contains(&dot(point, point));
    let mesh = split_where(&split_where(&Mesh::Box(whole), is_near), is_near);
    assert_eq!((0..mesh.cell_count()).map(|cell| mesh.faces(cell).count()).max(), Some(96));

    let (grid, wall) =
        (VelocityGrid::new(&[4; 3], &[3.0; 3]), case.problem().boundaries[0].clone());
    let problem = Problem { mesh, grid, boundaries: vec![wall; 6], ..case.problem().clone() };
    let (Problem { mesh, grid, .. }, ranks) =
        (&problem, Decomposition::new(problem.mesh.shape(), 1));
    let value = |cell: usize| vec![1.0 + dot(SLOPE, mesh.centre(cell)); grid.size()];
    let f: Vec<_> = (0..mesh.cell_count()).flat_map(value).collect();
    let exact: Vec<_> = grid.velocities().map(|velocity| -dot(SLOPE, velocity)).collect();
    let is_inner =
        |&cell: &usize| mesh.faces(cell).all(|face| matches!(face.across, Across::Cell(_)));
    let (mut transport, mut checked) =
        (problem.spatial.transport(problem.domain(WORLD, &ranks), grid, false), 0);
    transport.divergence(&f, 0.0, &mut Stopwatch::start(), &mut |part, _| {
        for cell in (0..mesh.cell_count()).filter(is_inner).filter(|&cell| part.contains(cell)) {
            part.rate(cell, &mut vec![0.0; grid.plane_size()], &mut |first, rates| {
                assert!(
                    rates
                        .iter()
                        .zip(&exact[first..])
                        .all(|(rate, exact)| (rate - exact).abs() < 1e-12)
                );
            });
            checked += 1;
        }
    });
    assert!(checked > 100);
}

#[test]
fn couette_flow_on_hanging_nodes_has_the_shear_of_the_box() {
    let shear = |solver: &Solver, scheme: &mut dyn Scheme| {
        let mass = totals(solver, &*scheme)[0].density();
        let has_converged = (0..100).any(|_| {
            scheme.step(Bdf2::first_order(1.0), &mut Stopwatch::start());
            scheme.convergence().is_some_and(|convergence| convergence.error < 1e-11)
        });
        assert!(has_converged);
        assert!((totals(solver, &*scheme)[0].density() / mass - 1.0).abs() < 1e-12);
        let mut forces = [0.0; 2];
        scheme
            .outflows(0, &mut |out| forces[out.boundary] += out.load.momentum()[1] * out.face.area);
        assert!((forces[0] / forces[1] + 1.0).abs() < 1e-9, "{forces:?}");
        forces[0]
    };
    let solver = accepted(COUETTE, &[]).solver;
    let is_marked = |[x, y, _]: Point| x < 0.2 || (x > 0.6 && y < 0.25);
    let mesh = &solver.problem.mesh;
    let split = split(mesh, |cell| is_marked(mesh.centre(cell)));
    let (fine, mut scheme) = (on_mesh(&solver, &split.mesh), start(&solver));
    let (unsplit, afresh) = (shear(&solver, &mut *scheme), shear(&fine, &mut *start(&fine)));
    assert!((afresh / unsplit - 1.0).abs() < 0.01, "{afresh} against {unsplit}");

    let carried = shear(&fine, &mut *prolonged(&*scheme, &fine, &split.parents));
    assert!((carried / afresh - 1.0).abs() < 1e-9, "{carried} against {afresh}");
}

/// In free flight a wave of density decays as `exp(-(k t)^2 T / 2)`.
#[test]
fn a_wave_decays_on_a_periodic_mesh_with_hanging_nodes() {
    for method in ["direct", "penalized"] {
        let solver = accepted(WAVE, &[&format!("scheme.method={method}")]).solver;
        let mesh = split_where(&solver.problem.mesh, |[x, y, _]| x < 0.3 && y < 0.125);
        let solver = on_mesh(&solver, &mesh);
        let mut scheme = start(&solver);
        let before = totals(&solver, &*scheme);
        let time = march(&solver, &mut *scheme, 80);
        assert_same(&before, &totals(&solver, &*scheme));
        let amplitude = 0.01 * (-0.5 * (TAU * time).powi(2)).exp();
        assert!(amplitude < 0.007);
        for (cell, [x, ..]) in scheme.macroscopic().cells.iter().zip(&scheme.macroscopic().centres)
        {
            let error = cell.moments.value.density() - 1.0 - amplitude * (TAU * x).cos();
            assert!(error.abs() < 3e-4, "{method}: {error} at {x}");
        }
    }
}

#[test]
fn a_baffle_lets_no_mass_through() {
    let walls = ["boundary.left={type='wall', temperature=1}", "boundary.right=specular"];
    let solver = accepted(WAVE, &[walls[0], walls[1], "initial.density=2-x"]).solver;
    let mesh = split_where(&solver.problem.mesh, |[x, y, _]| (0.4..0.5).contains(&x) && y < 0.125);
    let faces = (0..mesh.cell_count())
        .flat_map(|cell| (0..mesh.faces(cell).count()).map(move |k| (cell, k)));
    let faces = Vec::from_iter(
        faces.filter(|&(cell, k)| (mesh.face(cell, k).centre[0] - 0.5).abs() < 1e-9),
    );
    let Mesh::Unstructured(loose) = &mesh else { panic!("it has hanging nodes") };
    let name = Name { text: "plate".into(), verbatim: "plate".into() };
    let mesh = Mesh::Unstructured(
        (**loose).clone().with_baffle(&name, &faces).settled(Default::default()).into(),
    );
    let mesh = split_where(&mesh, |[x, ..]| (0.5..0.55).contains(&x));
    assert_consistent(&mesh);
    assert_eq!(
        (mesh.boundary_names()[4], mesh.boundary_len(4), mesh.chamber_count()),
        ("plate", 7, 2)
    );

    let mut problem = Problem { mesh: mesh.clone(), ..(*solver.problem).clone() };
    problem.boundaries.push(problem.boundaries[0].clone());
    let solver = solver.with(problem);
    let masses = |macroscopic: &MacroscopicState| {
        [0, 1].map(|chamber| {
            integral(macroscopic, |index, cell| {
                cell.moments.value * f64::from(mesh.chamber(index) == chamber)
            })
            .density()
        })
    };
    let mut scheme = start(&solver);
    let before = masses(scheme.macroscopic());
    march(&solver, &mut *scheme, 20);
    for (before, after) in before.into_iter().zip(masses(scheme.macroscopic())) {
        assert!((after / before - 1.0).abs() < 1e-13);
    }
    let mut push = 0.0;
    scheme.outflows(0, &mut |out| {
        push += f64::from(out.boundary == 4) * out.load.momentum()[0].abs() * out.face.area
    });
    assert!((push / (2.0 * 0.25 * 1.5) - 1.0).abs() < 0.1, "{push}");
}

fn widened(own: Problem) -> Problem {
    let axes = 0..own.grid.dims();
    let points: Vec<_> = axes.clone().map(|axis| own.grid.points()[axis] + 4).collect();
    let max: Vec<_> = axes.map(|axis| 1.2 * own.grid.max()[axis]).collect();
    Problem { grid: VelocityGrid::new(&points, &max).with_layout(own.grid.layout()), ..own }
}

#[test]
fn a_mixture_keeps_its_totals_on_a_split_mesh_and_on_wider_velocity_grids() {
    let coarse = accepted(MIXTURE, &[]).solver;
    let mut scheme = start(&coarse);
    let initial = balance(&*scheme);
    march(&coarse, &mut *scheme, 4);
    let before = totals(&coarse, &*scheme);
    assert!(before[2].density() > 1e-3 * initial.density());

    let split = split(&coarse.problem.mesh, |cell| cell % 3 == 0);
    let fine = on_mesh(&coarse, &split.mesh);
    let mut scheme = prolonged(&*scheme, &fine, &split.parents);
    assert_same(&before, &totals(&fine, &*scheme));
    march(&fine, &mut *scheme, 4);
    let before = totals(&fine, &*scheme);

    let wide = fine.with(fine.problem.changed(&widened));
    let mut scheme = wide.take_over(WORLD, fine.survey(WORLD), &fine, &mut *scheme, 0.0);
    assert_same(&before, &totals(&wide, &*scheme));
    march(&wide, &mut *scheme, 4);
    assert!(totals(&wide, &*scheme)[2].density() > before[2].density());
    assert_same(&[initial], &[balance(&*scheme)]);
}

#[test]
fn a_state_with_a_field_moves_to_other_velocities() {
    let solver = accepted(example("landau_damping"), &["domain.cells=8"]).solver;
    let mut scheme = start(&solver);
    march(&solver, &mut *scheme, 2);
    let (before, wide) = (totals(&solver, &*scheme), solver.with(solver.problem.changed(&widened)));
    let mut scheme = wide.take_over(WORLD, solver.survey(WORLD), &solver, &mut *scheme, 0.0);
    assert_same(&before, &totals(&wide, &*scheme));
    march(&wide, &mut *scheme, 2);
}

#[test]
fn merged_meshes_are_closed_and_keep_the_totals_of_a_state() {
    let solver = accepted(MIXTURE, &["domain.cells=[12, 6]"]).solver;
    let hanging = split_where(&solver.problem.mesh, |[x, y, _]| x + y < 1e-3);
    for fine in [on_mesh(&solver, &hanging), solver] {
        let mut scheme = start(&fine);
        march(&fine, &mut *scheme, 2);
        let (count, merged) = (fine.problem.mesh.cell_count(), fine.problem.mesh.merged(WORLD));
        assert_consistent(&merged.mesh);
        assert!((3..=5).contains(&(count / merged.mesh.cell_count())));
        let (coarse, owners) = (on_mesh(&fine, &merged.mesh), merged.mesh.decomposition(1));
        let remap = Remap::to_parents(WORLD, scheme.macroscopic(), &merged.parents, &owners);
        let state = remap.state(&coarse.problem, |species| scheme.distribution(species));
        let [before, after] = [(&fine, &*scheme), (&coarse, &*coarse.resume(WORLD, state))]
            .map(|(solver, scheme)| totals(solver, scheme)[0].density());
        // The chords of merged faces move a little volume between the cells.
        assert!((after / before - 1.0).abs() < 1e-3, "{after} against {before}");
    }
}

#[test]
fn children_that_lean_keep_a_linear_profile() {
    let coarse = accepted(WAVE, &["domain.cells=[6, 5]", "initial.density=1 + x - 2*y"]).solver;
    let (old, split) = (coarse.survey(WORLD), split(&coarse.problem.mesh, |_| true));
    let densities = Vec::from_iter(old.centres.iter().map(|[x, y, _]| 1.0 + x - 2.0 * y));
    let found =
        Remap::to_children(WORLD, &old, (&split.mesh, &split.parents), true).apply(1, &densities);
    let is_inner = |&cell: &usize| (0..4).all(|index| !split.mesh.wraps(cell, index));
    for cell in (0..found.len()).filter(is_inner) {
        let [x, y, _] = split.mesh.centre(cell);
        assert!((found[cell] - (1.0 + x - 2.0 * y)).abs() < 1e-14);
    }
}
