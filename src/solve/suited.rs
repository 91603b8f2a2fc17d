//! The defaults of `[scheme]` that depend on the whole problem.

use super::method::{Method, Solver};
use crate::equation::{Problem, Regime, unresolved_swing};
use crate::keys::Reader;
use crate::transport::Spatial;

/// Beyond this ratio of densities, the staggered scheme's central differences of M swamp the thinner gas.
const GREATEST_STAGGERED_CONTRAST: f64 = 30.0;

fn has_thin_gas(problem: &Problem) -> bool {
    problem.has_vacuum() || Regime::contrast(problem) > GREATEST_STAGGERED_CONTRAST
}

/// Whether it is a plasma that oscillates faster than it relaxes, under a model that is cheap to evaluate.
fn is_weakly_collisional(problem: &Problem) -> bool {
    let relaxes_slowly = || {
        let square = |own: &Problem| own.response() * Regime::of(own, 0.0).gas.density;
        let frequency = problem.each().map(square).sum::<f64>().sqrt();
        problem.each().all(|own| Regime::of(&own.pooled(), 0.0).stress_rate < frequency)
    };
    problem.field.is_some()
        && (problem.model.is_none() || !problem.is_spectral() && relaxes_slowly())
}

impl Solver {
    /// With what suits its problem, in a case that names no order or step, and leaves those keys open.
    pub fn suited(&self, reader: &mut Reader, names_step: bool) -> Self {
        let table = reader.root.table("scheme").ok();
        let names = |key: &str| table.as_ref().is_some_and(|table| table.get(key).is_some());
        let (mut problem, mut method) = (Problem::clone(&self.problem), self.method);
        if names_step || names("time_order") || self.is_implicit() {
            return self.clone();
        }
        let better = match method {
            _ if names("method") || names("staggered") => None,
            Method::MicroMacro if has_thin_gas(&problem) => Some(("penalized", Method::Penalized)),
            // BDF2 amplifies the short waves that a field makes in velocity, unless its steps are far shorter.
            Method::Penalized
                if (problem.adapts || problem.electrons().is_some())
                    && is_weakly_collisional(&problem) =>
            {
                Some(("direct", Method::Direct))
            }
            _ => None,
        };
        if let Some((name, better)) = better {
            reader.record.replace("scheme.staggered", None);
            reader.record.replace("scheme.method", Some(name.into()));
            method = better;
        }
        if problem.each().any(|own| !own.grid.is_tensor()) && problem.spatial == Spatial::Weno5 {
            reader.record.replace("scheme.reconstruction", Some("hybrid".into()));
            problem = problem.changed(&|own| Problem { spatial: Spatial::Hybrid, ..own });
        }
        // Weights that differ from node to node carry too little of such spikes, which slows the oscillation.
        if !names("reconstruction") && unresolved_swing(&problem).is_some() {
            reader.record.replace("scheme.reconstruction", Some("linear".into()));
            problem = problem.changed(&|own| Problem { spatial: Spatial::Linear, ..own });
        }
        Self::new(problem, method, self.order)
    }
}
