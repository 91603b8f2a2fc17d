//! A case on one rank, in its initial state.

use super::measures::{Noise, largest, moments};
use super::simplices::gmsh_text;
use crate::case::Case;
use crate::discrete::{Residual, Semidiscretisation, State};
use crate::equation::Problem;
use crate::keys::Source;
use crate::mesh::Point;
use crate::parallel::{Stopwatch, World};
use crate::physics::collision::Usage;
use crate::simd::Buffer;
use crate::solve::Solver;
use crate::transport::{Domain, Faces, Transport};
use crate::velocity::Conserved;

/// A homogeneous gas in equilibrium, which settings turn into the case of a test.
const BASE: &str = "
domain = { x = [0, 1], cells = 1 }
velocity = { dims = 2, points = 16, max = 6, storage = 'whole' }
collision = { model = 'bgk', knudsen = 1 }
initial = [{ density = 1, temperature = 1 }]
scheme = { method = 'penalized', reconstruction = 'linear' }
time = { end = 1 }
";

pub struct Setup {
    pub solver: Solver,
    pub state: State,
}

impl Setup {
    /// Each of `settings` holds arguments of `--set`, with semicolons between them.
    pub fn new(settings: &[&str]) -> Self {
        let overrides = settings.iter().flat_map(|list| list.split(';')).map(str::trim);
        let overrides: Vec<_> = overrides.filter(|it| !it.is_empty()).map(String::from).collect();
        let source = Source { name: "case.toml".into(), text: BASE.into() };
        let Case { solver, .. } = Case::parse(World::ALONE, &source, &overrides)
            .unwrap_or_else(|error| panic!("{error}"));
        Self { state: State::initial(&solver.problem, solver.survey(World::ALONE)), solver }
    }

    /// On [irregular simplices](gmsh_text), whose one boundary is `side`.
    pub fn on_simplices(dims: usize, n: usize, settings: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("mesh.msh");
        std::fs::write(&path, gmsh_text(dims, n)).unwrap();
        let points = if dims == 2 { 12 } else { 8 };
        let domain = format!(
            "domain={{mesh='{}'}}; velocity.dims={dims}; velocity.points={points}; velocity.max=5",
            path.display()
        );
        Self::new(&[&[&*domain], settings].concat())
    }

    pub fn problem(&self) -> &Problem {
        &self.solver.problem
    }

    pub fn domain(&self) -> Domain<'_> {
        self.problem().domain(World::ALONE, &self.state.macroscopic.decomposition)
    }

    /// A function of the centre and the velocity, cell after cell.
    pub fn sample(&self, f: impl Fn(Point, Point) -> f64) -> Vec<f64> {
        let (grid, f) = (&self.problem().grid, &f);
        let centres = self.state.macroscopic.centres.iter();
        centres.flat_map(|&x| grid.velocities().map(move |v| f(x, v))).collect()
    }

    /// Takes f far from equilibrium, by the same factors in every species.
    pub fn roughened(mut self, seed: u64) -> Self {
        self.state.f.iter_mut().for_each(|f| Noise(seed).roughen(0.5, f));
        self.measured()
    }

    /// With the macroscopic state of its f.
    pub fn measured(mut self) -> Self {
        let (problem, State { macroscopic, f }) = (&self.solver.problem, &mut self.state);
        for ((own, macroscopic), f) in problem.each().zip(macroscopic.each_mut()).zip(f) {
            for (cell, f) in macroscopic.cells.iter_mut().zip(f.chunks(own.grid.size())) {
                cell.moments.value = Conserved::of(&own.grid, f);
            }
        }
        macroscopic.gather(problem);
        self
    }

    /// The one that the case has chosen.
    pub fn transport(&self) -> Box<dyn Transport> {
        self.problem().spatial.transport(self.domain(), &self.problem().grid, false)
    }

    /// `-v.grad f` in every cell, with the moments that the transport gives for it.
    pub fn divergence(&self, transport: &mut dyn Transport, f: &[f64]) -> Swept {
        let (grid, cells) = (&self.problem().grid, self.state.macroscopic.cells.len());
        let (mut rate, mut plane) = (vec![f64::NAN; f.len()], vec![0.0; grid.plane_size()]);
        let mut moments = vec![Default::default(); cells];
        transport.divergence(f, 0.0, &mut Stopwatch::start(), &mut |part, _| {
            for index in (0..cells).filter(|&index| part.contains(index)) {
                moments[index] = part.rate(index, &mut plane, &mut |start, plane| {
                    rate[index * grid.size() + start..][..plane.len()].copy_from_slice(plane);
                });
            }
        });
        Swept { rate, moments }
    }

    /// The most by which the totals that transport adds differ from what it says enters through the
    /// boundary, be it by cell or by face, or from what it says it adds. The walls must be at rest.
    pub fn imbalance(&self) -> f64 {
        let (Problem { mesh, grid, .. }, mut transport) = (self.problem(), self.transport());
        let swept = self.divergence(&mut *transport, &self.state.f[0]);
        let (mut added, mut claims) = (Conserved::default(), [Conserved::default(); 3]);
        for (cell, (rate, own)) in swept.rate.chunks(grid.size()).zip(swept.moments).enumerate() {
            added += moments(grid, rate) * mesh.volume(cell);
            claims.iter_mut().zip(own).for_each(|(sum, own)| *sum += own * mesh.volume(cell));
        }
        transport.outflows(&mut |outflow| claims[2] += outflow.load * -outflow.face.area);
        largest(claims.map(|claim| (claim - added).0).as_flattened())
    }

    /// On faces, with the collision operators as they are defined.
    pub fn discretisation(&self) -> Semidiscretisation<Faces> {
        let faces =
            |own: &Problem, domain: Domain| Box::new(Faces::new(domain, &own.grid, own.spatial));
        let (problem, macroscopic) = (&self.solver.problem, &self.state.macroscopic);
        Semidiscretisation::new(World::ALONE, problem, macroscopic, Usage::PLAIN, faces)
    }

    /// The steady residual of its state.
    pub fn residual(&self) -> Vec<Vec<f64>> {
        let discretisation = &mut self.discretisation();
        residual_of(&mut Residual { discretisation, time: 0.0, shift: None }, &self.state)
    }

    /// The source `f/dt` of a backward-Euler step from its state.
    pub fn source(&self, dt: f64) -> Vec<Buffer> {
        self.state.f.iter().map(|f| f.iter().map(|f| f / dt).collect()).collect()
    }
}

pub struct Swept {
    pub rate: Vec<f64>,
    /// Of each cell's rate, and of its share that comes through the boundary.
    pub moments: Vec<[Conserved; 2]>,
}

/// For each species, cell after cell.
pub fn residual_of(residual: &mut Residual, state: &State) -> Vec<Vec<f64>> {
    let (mut cells, watch) =
        (vec![Vec::new(); state.macroscopic.cells.len()], &mut Stopwatch::start());
    residual.update_faces(&state.f, watch);
    residual.evaluate(state, watch, &mut cells[..], |_, workspace, cell| {
        *cell = workspace.species.iter().map(|scratch| scratch.rate.to_vec()).collect();
    });
    (0..state.f.len())
        .map(|own| cells.iter().flat_map(|cell| cell[own].clone()).collect())
        .collect()
}
