//! Reasons why a result may not be right, beyond what the guards find in single cells.

mod current;
mod diffusion;
mod outlets;
mod state;
mod step;
mod walls;

pub use state::State;

/// What the initial state and the step `dt` foretell. Collective.
pub fn before(state: &State, dt: f64) -> Vec<String> {
    let findings = [
        current::net_current(state),
        step::unresolved_relaxation(state, dt),
        step::growing_waves(state, dt),
        outlets::driven_outflow(&state.case.problem),
    ];
    findings.into_iter().flatten().collect()
}

type Check = fn(&State, f64) -> Option<String>;

/// Looks at the solution whenever it is written, and gives each warning once.
#[derive(Default)]
pub struct Review {
    has_warned: [bool; 2],
}

impl Review {
    /// Collective.
    pub fn at(&mut self, state: &State, time: f64, is_last: bool) -> Vec<String> {
        // What a start-up does at an outlet passes, so only the end counts there.
        let diffusion: Check = |state, time| {
            diffusion::numerical_diffusion(state, time).or_else(|| walls::swamped_loads(state))
        };
        let checks = [(true, diffusion), (is_last, outlets::subsonic_outflow)];
        let due = checks.into_iter().zip(&mut self.has_warned);
        due.filter(|((is_due, _), has_warned)| *is_due && !**has_warned)
            .filter_map(|((_, check), has_warned)| {
                check(state, time).inspect(|_| *has_warned = true)
            })
            .collect()
    }
}
