//! `[time]` or `[steady]`.

use serde::Deserialize;

use crate::keys::{Checked, Key, Reader, Rule};
use crate::solve::{Choices, STEADY};
use crate::text::at_most;

/// Beyond this a step is lost in the round-off of the time.
const MAX_STEPS: f64 = 1e13;

const MAX_ITERATIONS: usize = 1_000_000_000;

const TOLERANCE: Rule =
    Rule { wanted: "above 0 and below 1", holds: |share| share > 0.0 && share < 1.0 };

/// That of implicit steps. Below its range, rounding would set them.
const STEP_TOLERANCE: Rule =
    Rule { wanted: "from 1e-8 to 0.3", holds: |share| (1e-8..=0.3).contains(&share) };
const USUAL: f64 = 1e-3;

#[derive(Deserialize)]
#[serde(rename = "time")]
pub struct TimeKeys {
    end: Key<f64>,
    dt: Key<f64>,
    cfl: Key<f64>,
    tolerance: Key<f64>,
    steady: Key<f64>,
}

#[derive(Deserialize)]
#[serde(rename = "steady")]
pub struct SteadyKeys {
    tolerance: Key<f64>,
    iterations: Key<usize>,
    estimate: Key<bool>,
    accuracy: Key<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Time {
    pub end: f64,
    pub step: Step,
    /// That of the steps of the implicit method, which alone has one.
    pub tolerance: Option<f64>,
    pub steady: Option<f64>,
    /// Whether the case asks for a steady state alone. It then has no time, and this counts iterations.
    pub is_pseudo: bool,
    /// Whether the errors of its loads are estimated, and the share of the largest load of a kind that they may have.
    pub estimates: bool,
    pub accuracy: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Fixed(f64),
    Cfl(f64),
    Automatic,
}

impl Time {
    /// How long a run lasts for the choice of its grids. It is zero where they are those of a steady state, as for implicit steps
    /// unless the case `is_timed`.
    pub fn horizon(&self, is_timed: bool) -> f64 {
        if self.is_pseudo || self.tolerance.is_some() && !is_timed { 0.0 } else { self.end }
    }

    pub fn read(reader: &mut Reader) -> Checked<Self> {
        let ((marching, keys), (iterating, steady)): ((_, TimeKeys), (_, SteadyKeys)) =
            (reader.section()?, reader.section()?);
        if Choices::is_steady(reader)? {
            reader.note_others(&marching, &[], STEADY);
            let (estimates, accuracy) = (
                reader.flag(&steady.estimate, true)?,
                reader.optional_real(&steady.accuracy, TOLERANCE)?,
            );
            if accuracy.is_some() && !estimates {
                return Err(reader.fault_at(
                    &steady.estimate,
                    "steady.accuracy needs the estimate, so remove steady.estimate = false",
                ));
            }
            let needed = accuracy.map_or(1.0, |accuracy| at_most(1e-3 * accuracy).max(1e-10));
            let tolerance = reader.real(&steady.tolerance, TOLERANCE, 1e-6)?.min(needed);
            let iterations = reader
                .entry(&steady.iterations)
                .map_or(Ok(500), |entry| entry.count(1, MAX_ITERATIONS))?;
            reader.set(&steady.iterations, iterations);
            return Ok(Self {
                end: iterations as f64,
                step: Step::Fixed(1.0),
                tolerance: None,
                steady: Some(tolerance),
                is_pseudo: true,
                estimates,
                accuracy,
            });
        }
        reader.note_others(&iterating, &[], "marching in time");
        let end = reader.require(&keys.end, "1")?.real(Rule::POSITIVE)?;
        reader.set(&keys.end, end);
        let step = match (
            reader.optional_real(&keys.dt, Rule::POSITIVE)?,
            reader.optional_real(&keys.cfl, Rule::POSITIVE)?,
        ) {
            (Some(_), Some(_)) => {
                return Err(
                    reader.fault_at(&keys.cfl, "time.dt and time.cfl both set the step: keep one")
                );
            }
            (Some(dt), None) if end / dt > MAX_STEPS => {
                let cause = format!("time.dt would take {:.1e} steps to reach time.end", end / dt);
                return Err(reader.fault_at(&keys.dt, cause));
            }
            (Some(dt), None) => Step::Fixed(dt),
            (None, Some(cfl)) => Step::Cfl(cfl),
            (None, None) => Step::Automatic,
        };
        let tolerance = match (Choices::is_implicit(reader)?, step) {
            (true, Step::Automatic) => Some(reader.real(&keys.tolerance, STEP_TOLERANCE, USUAL)?),
            (is_implicit, _) => {
                let user =
                    if is_implicit { "a given step" } else { "a method other than implicit" };
                reader.note_unused(&keys.tolerance, user);
                is_implicit.then_some(USUAL)
            }
        };
        Ok(Self {
            end,
            step,
            tolerance,
            is_pseudo: false,
            estimates: false,
            accuracy: None,
            steady: reader.optional_real(&keys.steady, Rule::POSITIVE)?,
        })
    }
}
