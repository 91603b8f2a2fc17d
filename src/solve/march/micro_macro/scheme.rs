//! The step, for `f = M(U) + h` with U at cell centres and h at faces:
//!
//! `h' = h - dt (I - Pi) vx d(h + M)/dx + (dt/knudsen) [Q(M + h) - Q(M) + beta P (h' - h)]`,
//! `U' = U - dt d(F(U) + <vx m h'>)/dx`.
//!
//! Face j is the lower face of cell j. A mesh that is not periodic has one more face than cells.

use std::borrow::Cow;

use rayon::prelude::*;

use super::cells::Cells;
use super::deviation::{self, FaceStep, Worker};
use super::flux;
use super::line::{Exchange, Line, formula};
use super::sides::Sides;
use crate::discrete::{Arrays, MacroscopicState, Rates};
use crate::discrete::{Scratch, Update};
use crate::equation::Problem;
use crate::solve::bdf2::Bdf2;
use crate::solve::march::penalty::Penalty;
use crate::solve::method::Solver;
use crate::solve::scheme::Scheme;
use crate::transport::Outflow;
use std::sync::Arc;

use crate::parallel::{Decomposition, PerThread, Phase, Stopwatch, World, in_small_jobs};
use crate::simd::Buffer;
use crate::velocity::{Conserved, Factors, Integrals};

pub struct MicroMacro {
    world: World,
    problem: Arc<Problem>,
    macroscopic: MacroscopicState,
    sides: Sides,
    cells: Cells,
    faces: Decomposition,
    exchange: Exchange,
    deviation: Line,
    /// The level before the deviation, which a step overwrites with the level after it.
    other: Line,
    extrapolated: Option<Line>,
    /// Whether it is of first order with `weno5`, which is unstable as it stands.
    is_damped: bool,
    knudsen: Vec<f64>,
    /// `<vx m h>` at every face of the line, ghosts included.
    micro_fluxes: Vec<Conserved>,
    /// The whole flux through the faces of the owned cells.
    fluxes: Vec<Conserved>,
    workers: PerThread<Worker>,
}

impl MicroMacro {
    pub fn new(world: World, solver: &Solver, macroscopic: MacroscopicState) -> Self {
        let problem = &solver.problem;
        let (grid, periodic) = (&problem.grid, problem.mesh.is_periodic(0));
        let faces = if periodic {
            macroscopic.decomposition.clone()
        } else {
            macroscopic.decomposition.clone().with_last_face()
        };
        let (exchange, mut deviation) =
            Exchange::new(world, &faces, formula(problem).ghost_width(), periodic, grid.size());
        let own = problem.each().next().expect("there is a species");
        let (scratch, penalty) = (Scratch::new(own, solver.operator()), Penalty::new(solver, own));
        let (other, workers) = (deviation.clone(), PerThread::new(Worker { scratch, penalty }));
        let points: Vec<_> =
            deviation.owned().map(|face| problem.mesh.staggered_point(face as usize)).collect();
        deviation.owned_mut().par_chunks_mut(grid.size()).zip(&points).for_each(|(h, &point)| {
            let maxwellian = &mut workers.get().penalty.target;
            problem.sample(point, maxwellian, h);
            maxwellian.set(grid, Conserved::of(grid, h), problem.conserve);
            maxwellian.add_to(grid, -1.0, h);
            if problem.conserve {
                maxwellian.remove_moments(grid, h);
            }
        });
        let mut scheme = Self {
            world,
            problem: problem.clone(),
            sides: Sides::new(problem),
            cells: Cells::new(world, problem, &macroscopic),
            faces,
            exchange,
            extrapolated: solver.is_multistep().then(|| other.clone()),
            is_damped: !solver.is_multistep() && flux::is_high_order(problem),
            knudsen: points.iter().map(|&point| problem.knudsen.at(point)).collect(),
            micro_fluxes: vec![Conserved::default(); other.padded().len()],
            fluxes: vec![Conserved::default(); macroscopic.cells.len() + 1],
            deviation,
            other,
            macroscopic,
            workers,
        };
        scheme.refresh(0.0);
        scheme.cells.extrapolate(problem, 0.0);
        scheme.sides.set_open_faces(problem, &scheme.cells, 0.0, &mut scheme.deviation);
        for (face, flux) in scheme.deviation.padded().zip(&mut scheme.micro_fluxes) {
            *flux = deviation::flux(grid, scheme.deviation.site(face));
        }
        scheme.find_fluxes(Bdf2::first_order(0.0));
        scheme
    }

    /// The micro equation. The faces that other ranks read go first, and travel during the rest.
    fn advance_deviation(&mut self, bdf2: Bdf2, watch: &mut Stopwatch) {
        let Self {
            problem,
            sides,
            cells,
            exchange,
            deviation,
            other,
            knudsen,
            micro_fluxes,
            workers,
            ..
        } = self;
        let (owned, padded) = (deviation.owned(), deviation.padded());
        let explicit = match &mut self.extrapolated {
            Some(line) if bdf2.is_multistep() => {
                Bdf2::extrapolate(
                    bdf2.ratio,
                    deviation.sites(padded.clone()),
                    other.sites(padded.clone()),
                    line.sites_mut(padded.clone()),
                );
                &*line
            }
            _ => &*deviation,
        };
        watch.lap(Phase::Transport);
        let (current, is_damped) = (&*deviation, self.is_damped);
        let step = FaceStep { problem, bdf2, sides, cells, current, explicit, is_damped };
        let sent = exchange.sent_width();
        let mut sweep = |next: &mut Line, outer: bool, watch: &mut Stopwatch| {
            let fluxes = &mut micro_fluxes[(owned.start - padded.start) as usize..];
            let faces =
                next.owned_mut().par_chunks_mut(problem.grid.size()).zip(fluxes).enumerate();
            in_small_jobs(faces).for_each(|(index, (next, flux))| {
                let face = owned.start + index as isize;
                if (index < sent || index + sent >= owned.len()) == outer
                    && !sides.is_open_face(face)
                {
                    *flux = step.face(face, knudsen[index], &mut workers.get(), next);
                }
            });
            watch.lap_shared(workers.iter_mut().map(|worker| &mut worker.scratch.watch));
        };
        if sent > 0 {
            sweep(other, true, watch);
        }
        exchange.run(other, |next| {
            watch.lap(Phase::Exchange);
            sweep(next, false, watch);
        });
        watch.lap(Phase::Exchange);
        std::mem::swap(deviation, other);
        sides.set_open_faces(problem, cells, bdf2.end(), deviation);
        sides.extend_deviation(&problem.grid, deviation);
        for (face, flux) in padded.zip(micro_fluxes) {
            if !owned.contains(&face) || sides.is_open_face(face) {
                *flux = deviation::flux(&problem.grid, deviation.site(face));
            }
        }
    }

    fn find_fluxes(&mut self, bdf2: Bdf2) {
        let Self { problem, macroscopic, sides, cells, fluxes, micro_fluxes, .. } = self;
        if macroscopic.cells.is_empty() {
            return;
        }
        let (first, origin) = (macroscopic.block.start[0] as isize, self.deviation.padded().start);
        let micro = |face: isize| micro_fluxes[(face - origin) as usize];
        fluxes.par_iter_mut().with_min_len(64).enumerate().for_each(|(index, flux)| {
            let face = first + index as isize;
            *flux = sides.constrain_flux(
                face,
                flux::through(problem, bdf2, cells, &sides.seams, &micro, face),
            );
        });
    }

    /// The macro equation.
    fn advance_moments(&mut self, bdf2: Bdf2) {
        self.find_fluxes(bdf2);
        let Self { problem, macroscopic, sides, fluxes, .. } = self;
        let first = macroscopic.block.start[0] as isize;
        let scale = problem.mesh.volume(0).recip();
        for ((position, cell), ends) in (first..).zip(&mut macroscopic.cells).zip(fluxes.windows(2))
        {
            let crossing =
                |end: usize| ends[end] * f64::from(sides.is_boundary(position + end as isize));
            let rates = Rates {
                transport: (ends[0] - ends[1]) * scale,
                supply: (crossing(0) - crossing(1)) * scale,
                ..Rates::default()
            };
            cell.advance(bdf2.stride(), &Update { rates, ..Update::default() });
        }
    }
}

/// f at the centre of `cell`, whose equilibrium is `maxwellian`.
fn centre(
    problem: &Problem,
    sides: &Sides,
    deviation: &Line,
    cell: isize,
    maxwellian: &Factors,
    out: &mut [f64],
) {
    let mut faces = [cell - 1, cell, cell + 1, cell + 2];
    // The deviation at an open face or a seam is a boundary value with moments of its own: it is left out.
    faces[1] += isize::from(sides.is_inlet(cell));
    faces[2] -= isize::from(sides.is_inlet(cell + 1));
    let wide = flux::is_high_order(problem)
        && !faces.iter().chain([&cell, &(cell + 1)]).any(|&face| sides.is_inlet(face));
    deviation::interpolate(&problem.grid, maxwellian, deviation, faces, wide, out);
}

impl Scheme for MicroMacro {
    fn step(&mut self, bdf2: Bdf2, watch: &mut Stopwatch) {
        // With M of half a step ahead, the waves that U carries do not grow either.
        self.cells.extrapolate(&self.problem, if self.is_damped { 0.5 } else { bdf2.ratio });
        self.advance_deviation(bdf2, watch);
        self.advance_moments(bdf2);
        // At first order the scheme stays as the paper prints it.
        if self.extrapolated.is_some() {
            self.macroscopic.limit(self.world, &self.problem);
        }
        watch.lap(Phase::Transport);

        let Self { problem, macroscopic, sides, cells, deviation, workers, .. } = self;
        let line = cells.share(&macroscopic.cells, |equilibria| {
            watch.lap(Phase::Exchange);
            let cells = (equilibria, &macroscopic.cells, &mut macroscopic.reports).into_par_iter();
            in_small_jobs(cells.enumerate()).for_each(|(index, (equilibrium, cell, report))| {
                let (position, f): (_, &mut Buffer) = (
                    (macroscopic.block.start[0] + index) as isize,
                    &mut workers.get().scratch.rate,
                );
                equilibrium.set(problem, cell.moments.value);
                centre(problem, sides, deviation, position, &equilibrium.maxwellian, f);
                report.integrals = Integrals::of(&problem.grid, f);
            });
            watch.lap(Phase::Reduction);
        });
        sides.extend_moments(line);
        watch.lap(Phase::Exchange);
    }

    fn macroscopic(&self) -> &MacroscopicState {
        &self.macroscopic
    }

    fn macroscopic_mut(&mut self) -> &mut MacroscopicState {
        &mut self.macroscopic
    }

    fn distribution(&self, _: usize) -> Cow<'_, [f64]> {
        let Self { problem, macroscopic, sides, deviation, workers, .. } = self;
        let mut f = vec![0.0; macroscopic.cells.len() * problem.grid.size()];
        f.par_chunks_mut(problem.grid.size()).zip(&macroscopic.cells).enumerate().for_each(
            |(index, (f, cell))| {
                let maxwellian = &mut workers.get().penalty.target;
                maxwellian.set(&problem.grid, cell.moments.value, problem.conserve);
                centre(
                    problem,
                    sides,
                    deviation,
                    (macroscopic.block.start[0] + index) as isize,
                    maxwellian.factors(),
                    f,
                );
            },
        );
        Cow::Owned(f)
    }

    fn outflows(&self, _: usize, visit: &mut dyn FnMut(Outflow)) {
        if !self.macroscopic.cells.is_empty() {
            self.sides.outflows(self.macroscopic.block.start[0] as isize, &self.fluxes, visit);
        }
    }

    fn state(&mut self) -> Arrays<'_> {
        let (mut state, size) = (self.macroscopic.arrays(), self.problem.grid.size());
        state.add(Some(0), &self.faces, &[("deviation", size)], self.deviation.owned_mut());
        state.begin_private();
        if self.extrapolated.is_some() {
            state.add(
                Some(0),
                &self.faces,
                &[("deviation_previous", size)],
                self.other.owned_mut(),
            );
        }
        state
    }

    fn refresh(&mut self, _: f64) {
        self.sides.extend_moments(self.cells.share(&self.macroscopic.cells, |_| ()));
        for line in [&mut self.deviation, &mut self.other] {
            self.exchange.run(line, |_| ());
            self.sides.extend_deviation(&self.problem.grid, line);
        }
    }
}
