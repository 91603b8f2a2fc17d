//! When each piece of advice is asked for.

use super::solution::Solution;
use super::{
    current, diffusion, outlets, power_law, reach, recurrence, sheath, step, viscosity, walls,
};
use crate::run::settling::collision_frequency;

/// The share of a species that the limiter of positivity may move unremarked.
const LIMITED: f64 = 1e-3;

/// What the initial state and the step `dt` foretell. Collective.
pub fn before(solution: &Solution, dt: f64) -> Vec<String> {
    let case = solution.case;
    let guessed = "the checkpoint holds only integrals of f over the last velocity axes, so along those the distribution \
   that is written is a Gaussian: for f itself, run from the start with output.distribution = true";
    let mut findings = vec![
        outlets::driven_outflow(case),
        sheath::coarse_sheath(solution).filter(|_| !case.time.is_pseudo),
        (case.output.distribution && !solution.problem().grid.reduced_axes().is_empty())
            .then(|| guessed.into()),
    ];
    if !case.time.is_pseudo {
        let is_explicit = !case.solver.is_implicit();
        let unforeseen = "a boundary or a force depends on t, and time.steady sees only the past: \
                          the run may stop before a later change";
        findings.extend([
            current::net_current(solution),
            diffusion::numerical_heating(solution.problem()),
            is_explicit.then(|| step::unresolved_relaxation(solution, dt)).flatten(),
            is_explicit.then(|| step::growing_waves(solution, dt)).flatten(),
            (case.time.steady.is_some() && case.depends_on_time()).then(|| unforeseen.into()),
        ]);
    }
    let mut findings: Vec<_> = findings.into_iter().flatten().collect();
    for (number, (own, macroscopic)) in
        case.problem().each().zip(solution.macroscopic.each()).enumerate()
    {
        if own.is_fixed {
            continue;
        }
        let collisions = collision_frequency(
            solution.world,
            solution.problem(),
            solution.macroscopic,
            Some(number),
        );
        let case = &if own.is_member { case.posing(own.clone()) } else { case.clone() };
        let named = |finding: String| {
            if own.is_member { format!("for {}, {finding}", own.name()) } else { finding }
        };
        findings
            .extend(of_grid(&Solution { case, macroscopic, ..*solution }, collisions).map(named));
    }
    findings
}

/// What the velocity grid of one species does to it, at this frequency of `collisions`. Collective.
fn of_grid(solution: &Solution, collisions: f64) -> impl Iterator<Item = String> + use<> {
    let echo = (!solution.case.time.is_pseudo)
        .then(|| recurrence::warning(solution, collisions))
        .flatten();
    viscosity::viscosity_warning(solution.world, solution.problem())
        .into_iter()
        .chain(echo)
        .chain(reach::warnings(solution.case))
        .chain(power_law::warning(solution.case))
}

/// Looks at the solution whenever it is written, and gives each warning once.
#[derive(Clone, Copy, Default)]
pub struct Review {
    /// Of numerical diffusion. An estimate of the errors makes that needless.
    pub has_warned: bool,
    has_named_limiter: bool,
    has_named_sheath: bool,
    has_named_beam: bool,
}

impl Review {
    /// For a run whose plan has given these `warnings`.
    pub fn after(warnings: &[String]) -> Self {
        Self {
            has_named_sheath: warnings.iter().any(|it| it.starts_with(sheath::TOO_COARSE)),
            ..Self::default()
        }
    }

    /// Collective.
    pub fn at(&mut self, solution: &Solution, time: f64, is_last: bool) -> Vec<String> {
        let mut warnings = Vec::new();
        if !self.has_warned {
            let diffusion = diffusion::numerical_diffusion(solution, time);
            warnings.extend(diffusion.or_else(|| walls::swamped_loads(solution)));
            self.has_warned = !warnings.is_empty();
        }
        if !self.has_named_sheath {
            let finding = sheath::coarse_sheath(solution)
                .or_else(|| sheath::attracted_electrons(solution, time));
            self.has_named_sheath = finding.is_some();
            warnings.extend(finding);
        }
        if !self.has_named_beam {
            let finding = sheath::heated_beam(solution);
            self.has_named_beam = finding.is_some();
            warnings.extend(finding);
        }
        let limited = solution.macroscopic.moved_share(solution.world);
        if limited > LIMITED && !std::mem::replace(&mut self.has_named_limiter, true) {
            warnings.push(format!(
                "to keep densities and temperatures positive, {limited:.1e} of the mass or the energy \
                 of a species has been moved between cells. Use more cells, or a shorter step"
            ));
        }
        // What a start-up does at an opening passes, so only the end counts there.
        if is_last {
            warnings.extend(outlets::at_openings(solution, time));
        }
        warnings
    }
}
