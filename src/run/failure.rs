//! What to say of a run that has failed.

use crate::case::Case;
use crate::solve::Clock;

/// `blames_grid` if a warning has already named the velocity grid.
pub fn broke_down(case: &Case, clock: Clock, blames_grid: bool, fault: &str) -> String {
    let Clock { step, time, dt, .. } = clock;
    let grid = if blames_grid {
        ", and mend the velocity grid as the warning above says"
    } else {
        ", or more velocity points"
    };
    if case.time.is_pseudo {
        return format!(
            "iteration {step} broke down: {fault}.\nTry marching in time with scheme.method = \
             \"penalized\", a finer mesh{grid}."
        );
    }
    if case.solver.is_implicit() {
        return format!(
            "the run broke down in step {step}, at time {time}: {fault}.\nTry a smaller time.tolerance or \
             time.dt, a finer mesh{grid}. The output before this step is kept."
        );
    }
    let scheme = case.solver.sturdier();
    format!(
        "the run broke down in step {step}, at time {time}: {fault}.\nTry a smaller step than dt \
         = {dt:e}{grid}{scheme}. The output before this step is kept."
    )
}
