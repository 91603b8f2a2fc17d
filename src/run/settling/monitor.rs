//! The one monitor of steadiness: when a solution is tested, how far it has to go, and what to say if it
//! does not arrive.

use super::mark::Mark;
use crate::case::Case;
use crate::error::{Error, Result};
use crate::parallel::World;
use crate::solve::{Convergence, Scheme};

/// A solution that marches is sampled after every step whose number is a multiple of this, or after every
/// implicit one.
const INTERVAL: u64 = 32;

/// An iteration gives up after this many without a gain, or after this share of all that it may take.
const PATIENCE: f64 = 50.0;
const PATIENT_SHARE: f64 = 0.1;
/// After this many, its last iteration is better spent on going back.
const IDLE: f64 = 10.0;

#[derive(Clone, Debug, Default)]
pub struct Monitor {
    /// The last estimate of the relative error left, against the steady state.
    pub error: f64,
    /// The samples of a scheme that has no estimate of its own.
    pub mark: Mark,
}

impl Monitor {
    pub fn new() -> Self {
        Self { error: f64::INFINITY, mark: Mark::default() }
    }

    pub fn is_due(case: &Case, scheme: &dyn Scheme, step: u64) -> bool {
        case.time.steady.is_some()
            && (scheme.convergence().is_some()
                || case.solver.is_implicit()
                || step.is_multiple_of(INTERVAL))
    }

    /// Collective.
    pub fn observe(&mut self, world: World, case: &Case, scheme: &dyn Scheme, time: f64) {
        let own = scheme.convergence().map(|convergence| convergence.error);
        self.error = own
            .or_else(|| self.mark.observe(world, case.problem(), scheme, time))
            .unwrap_or(self.error);
    }

    fn convergence(&self, scheme: &dyn Scheme) -> Convergence {
        let is_noise = scheme.convergence().map_or(self.mark.is_noise(), |own| own.is_noise);
        Convergence { error: self.error, is_noise, ..Convergence::default() }
    }

    /// Whether the solution is as steady as the case asks, or as it can become.
    pub fn has_arrived(&self, case: &Case, scheme: &dyn Scheme) -> bool {
        let Convergence { error, is_noise, .. } = self.convergence(scheme);
        case.time.steady.is_some_and(|tolerance| error < tolerance || is_noise)
    }

    /// Whether an iteration should give up, where it would take the `step` of this number.
    pub fn is_hopeless(case: &Case, scheme: &dyn Scheme, step: u64) -> bool {
        let patience = if step as f64 >= case.time.end {
            IDLE
        } else {
            PATIENCE.max(PATIENT_SHARE * case.time.end)
        };
        scheme.convergence().is_some_and(|own| own.idle as f64 >= patience)
    }

    /// For a run that has come to its end. One that marched still has a solution at that time, and gets a
    /// warning. An iteration that has used up its `steps` has none. Collective.
    pub fn shortfall(
        &self,
        case: &Case,
        scheme: &dyn Scheme,
        steps: u64,
        diagnosis: impl FnOnce() -> Option<String>,
    ) -> Result<Option<String>> {
        let Some(tolerance) = case.time.steady.filter(|&tolerance| self.error >= tolerance) else {
            return Ok(None);
        };
        match scheme.convergence() {
            Some(own) if own.is_noise => Ok(None),
            Some(own) => {
                let is_near = self.error < 0.1 && !own.has_given_up;
                let diagnosis = diagnosis().filter(|_| !is_near);
                Err(not_converged(
                    steps,
                    Convergence { error: self.error, ..own },
                    tolerance,
                    diagnosis,
                ))
            }
            None => Ok(Some(unsteady(self.convergence(scheme), tolerance))),
        }
    }
}

fn not_converged(
    iterations: u64,
    own: Convergence,
    tolerance: f64,
    diagnosis: Option<String>,
) -> Error {
    let plural = if iterations == 1 { "" } else { "s" };
    let state = match own.has_given_up {
        true => "The iteration had stopped gaining, so its best state is written.",
        false => "The state is written; raise steady.iterations and continue with --restart.",
    };
    Error::Failure(format!(
        "not converged after {iterations} iteration{plural}: the error left is about {:.1e}, and \
         steady.tolerance is {tolerance:e}. {state}{}",
        own.error,
        diagnosis.map(|text| format!(" {text}")).unwrap_or_default()
    ))
}

fn unsteady(Convergence { error, is_noise, .. }: Convergence, tolerance: f64) -> String {
    let left = format!(
        "{error:.1e} of the flow's departure from uniform equilibrium, and time.steady is \
         {tolerance:e}"
    );
    if is_noise {
        format!(
            "the solution settles no further: round-off or the limiter's flicker keeps it \
             changing by {left}"
        )
    } else if error.is_finite() {
        format!(
            "the solution is not steady at time.end: the error left is about {left}; raise \
             time.end and use --restart"
        )
    } else {
        format!(
            "time.end came too soon to tell whether the solution is steady, which is tested every \
             {INTERVAL} steps"
        )
    }
}
