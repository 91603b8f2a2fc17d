//! The momentum and energy that the species of a cell exchange in a step.
//!
//! It is implicit at the rates of their Maxwellians, so they reach one velocity and one temperature at any step.

use crate::discrete::Workspace;
use crate::mesh::Point;
use crate::physics::Each;
use crate::velocity::Conserved;

/// Under the Boltzmann and Landau operators, what the Maxwellians exchange is only a penalty on what f does. It is
/// taken this much stronger, to exceed that by the 3/4 that BDF2 needs.
const MARGIN: f64 = 1.3;

/// After the collisions of `workspace` were taken at the moments `explicit`. `reached` are those that the
/// step of `dt` would end with, were there no exchange.
pub fn exchange(
    workspace: &Workspace,
    point: Point,
    explicit: &[Conserved],
    reached: &[Conserved],
    dt: f64,
) -> Each<Conserved> {
    let (mut exchanged, count) = (Each::<Conserved>::default(), explicit.len());
    let Some(coupling) = &workspace.coupling else { return exchanged };
    let (mixture, collided) = (&coupling.mixture, workspace.species.iter().map(|own| own.collided));
    let gases = mixture.gases(explicit.iter().copied());
    let Some(friction) = mixture.friction(&gases, point) else { return exchanged };
    // What the gains have beyond those of Maxwellians is explicit. Under a relaxation model that is the lag of
    // rotation, which a stiff step ends before it can act.
    let stiffness = dt * collided.clone().map(|own| own.strength).fold(0.0, f64::max);
    let (margin, explicit_dt) = match coupling.has_operators_of_pairs() {
        true => (MARGIN, dt),
        false => (1.0, dt / (1.0 + stiffness * stiffness)),
    };
    let (penalties, mut moments) = (friction.rates(&gases[..count]), exchanged);
    for (own, collided) in collided.enumerate() {
        exchanged[own] = (collided.gain - penalties[own] * margin) * explicit_dt;
        moments[own] = reached[own] + exchanged[own];
    }
    let implicit =
        friction.implicit(&moments[..count], margin * dt, |own, moments| mixture.gas(own, moments));
    (0..count).for_each(|own| exchanged[own] += implicit[own]);
    exchanged
}
