//! What is settled before a run starts: that it can run, and with which step.

use super::advice::{self, Solution};
use super::guards::Guards;
use super::shortage::shortage;
use crate::case::{Case, Step};
use crate::discrete::{MacroscopicState, net_charge};
use crate::error::{Error, Result};
use crate::parallel::World;
use crate::solve::{Bound, Scales, step_count};

/// The share of the mass that a periodic case may be short of neutral: room for the tails of a
/// distribution that the velocity box cuts off.
const NEUTRALITY: f64 = 2e-5;
const MOST_STEPS: f64 = 1e11;

/// About as many as the implicit method takes for one transient, besides those for its outputs.
const CHOSEN_STEPS: f64 = 100.0;

pub struct Plan {
    pub dt: f64,
    pub steps: u64,
    pub warnings: Vec<String>,
    pub(super) collision_rate: f64,
    pub(super) warned: [bool; 3],
}

/// Rounds down to two digits.
pub(super) fn round_down(value: f64) -> f64 {
    let exponent = value.log10().floor() as i32 - 1;
    format!("{}e{exponent}", (value / 10.0_f64.powi(exponent)).floor()).parse().unwrap_or(value)
}

impl Plan {
    /// Refuses a case that does not fit the memory of the nodes it is started on. Collective.
    pub fn check_memory(world: World, case: &Case) -> Result<()> {
        shortage(world, &case.solver, None).map_or(Ok(()), |shortage| {
            let cure = "use more nodes, or fewer cells or velocity points";
            Err(case.refuse("domain.cells", &format!("the case {shortage}; {cure}")))
        })
    }

    /// With the initial macroscopic state. Collective.
    pub fn new(world: World, case: &Case) -> Result<(Self, MacroscopicState)> {
        let problem = case.problem();
        if let Some((net, mass)) = net_charge(problem)
            .filter(|_| problem.mesh.is_periodic(0))
            .filter(|(net, mass)| net.abs() > NEUTRALITY * mass)
        {
            let [lower, upper] = problem.mesh.bounds()[0];
            let (unit, length) = (problem.units.charge(), upper - lower);
            let cause = match problem.mixture {
                None => format!(
                    "a periodic case must be neutral, but its net charge (the integral of background \
                 - density) is {net:.6e}; a background of {:.8} would balance it",
                    mass / length
                ),
                Some(_) => format!(
                    "a periodic plasma must be neutral, but its species and \
                        field.background have a mean net charge of {:.6e} elementary \
                        charges in a unit volume: change their number densities",
                    net / (unit * length)
                ),
            };
            return Err(case.refuse(
                if problem.mixture.is_some() { "initial" } else { "field.background" },
                &cause,
            ));
        }
        let macroscopic = case.solver.survey(world);
        let [fault, mut coarse, mut small] =
            Guards::new(world, &case.solver.problem, &macroscopic, case.horizon())
                .inspect_initial(&macroscopic)
                .map(|finding| world.first(finding));
        if let Some(fault) = fault {
            return Err(case.refuse("initial", &format!("in the initial state, {fault}")));
        }
        let scales = Scales::of(world, problem, &macroscopic, 0.0);
        let resolving = match case.time.is_pseudo || case.solver.is_implicit() {
            true => f64::INFINITY,
            false => case.solver.resolving_step(world, &macroscopic, case.first_output()),
        };
        let mut plan = Self::with_step(case, &scales, resolving)?;
        plan.warned = [false, coarse.is_some(), small.is_some()];
        let mut losses = Vec::new();
        for loss in advice::losses(world, case, &macroscopic.centres) {
            // A guard's finding of the same kind is the same fault, and gains its size.
            match if loss.is_cut_off { &mut small } else { &mut coarse } {
                Some(finding) => *finding += &format!(". At the start, {}", loss.text),
                None => losses.push(loss.text),
            }
        }
        plan.warnings.extend(coarse.into_iter().chain(small).chain(losses));

        plan.warnings.extend(advice::before(
            &Solution { world, case, macroscopic: &macroscopic, scheme: None },
            plan.dt,
        ));
        Ok((plan, macroscopic))
    }

    /// From the case and these scales of its initial state alone.
    pub fn unsurveyed(case: &Case, scales: &Scales) -> Result<Self> {
        Self::with_step(case, scales, f64::INFINITY)
    }

    /// An automatic step is at most `resolving`.
    fn with_step(case: &Case, scales: &Scales, resolving: f64) -> Result<Self> {
        let dt = choose_step(case, scales, resolving)?;
        let steps = match case.chooses_steps() {
            true => CHOSEN_STEPS + (case.time.end / case.first_output()).floor(),
            false => step_count(dt, case.output.every, case.time.end),
        };
        let shortcut = advice::implicit_shortcut(case, steps);
        if steps > MOST_STEPS {
            return Err(case.refuse(
                "time.end",
                &format!(
                    "reaching it would take {steps:.1e} steps of {dt:e}, and the limit is \
                     {MOST_STEPS:e}{}",
                    advice::boltzmann_shortcut(case.problem())
                        .or(shortcut.map(|_| advice::IMPLICIT.into()))
                        .map_or(String::new(), |it| format!(". {it}"))
                ),
            ));
        }
        Ok(Self {
            dt,
            steps: steps as u64,
            warnings: case.notes().iter().cloned().chain(shortcut).collect(),
            collision_rate: scales.collision_rate,
            warned: [false; 3],
        })
    }
}

fn choose_step(case: &Case, scales: &Scales, resolving: f64) -> Result<f64> {
    let (solver, end) = (&case.solver, case.time.end);
    let (key, dt) = match case.time.step {
        Step::Fixed(dt) if case.time.is_pseudo || solver.is_implicit() => return Ok(dt),
        Step::Cfl(cfl) if solver.is_implicit() => return Ok(cfl / solver.crossing_rate),
        Step::Automatic if solver.is_implicit() => {
            return Ok(round_down(solver.crossing_rate.recip().min(0.01 * case.first_output())));
        }
        Step::Fixed(dt) => ("time.dt", dt),
        Step::Cfl(cfl) => ("time.cfl", cfl / solver.crossing_rate),
        // With nothing to transport, any step is stable: take one that follows the relaxation.
        Step::Automatic if solver.problem.is_homogeneous() => {
            let accurate = (0.02 / scales.collision_rate).clamp(1e-4 * end, 1e-2 * end);
            return Ok(round_down(accurate.min(solver.safe_step(scales)).min(resolving)));
        }
        Step::Automatic => return Ok(round_down(solver.safe_step(scales).min(resolving))),
    };
    let (largest, bound) = solver.largest_step(scales);
    if dt.min(case.first_output()) <= largest * (1.0 + 1e-9) {
        return Ok(dt);
    }
    Err(refuse_step(case, key, dt, largest, bound, round_down(solver.safe_step(scales))))
}

fn refuse_step(case: &Case, key: &str, dt: f64, largest: f64, bound: Bound, safe: f64) -> Error {
    let rate = case.solver.crossing_rate;
    let (reason, other_cure) = match bound {
        Bound::Transport => {
            (format!("transport (CFL number {:.3}, limit {:.3})", dt * rate, largest * rate), "")
        }
        Bound::Forces if case.problem().field.is_some() => ("the electric field".into(), ""),
        Bound::Forces => ("the force".into(), ""),
        Bound::Collisions => (
            "explicit collisions at this Knudsen number".into(),
            ". With method = \"penalized\" the step does not depend on the Knudsen number",
        ),
    };
    let cause = format!(
        "the step {dt:.3e} is unstable: it is above the stability limit {largest:.3e} of \
         {reason}. Use dt = {safe:e}, or leave out dt and cfl{other_cure}"
    );
    case.refuse(key, &cause)
}
