//! What the other species of a mixture do to the velocities of one.

use super::problem::{MixtureEffects, Problem};
use super::regime::Regime;
use crate::keys::BOLTZMANN;
use crate::physics::gases::ELECTRON_MASS;
use crate::velocity::Primitive;

/// A species has a front if its greatest density at the start is this many times its least.
const FRONT: f64 = 3.0;

/// Of the ions that a force drives against charge exchange, all but `exp(-SURVIVAL)` are to stay on the grid.
const SURVIVAL: f64 = 12.0;

/// A force acts on a species that collides with a fixed one for at most this many collision times.
const DRAGGED: f64 = 10.0;

const KELVIN_PER_EV: f64 = 11_604.518;

/// For the species `own` of these `drafts`, in a run that lasts until `end`.
pub fn effects(drafts: &[Problem], regimes: &[Regime], own: usize, end: f64) -> MixtureEffects {
    let (draft, densities) = (&drafts[own], regimes.iter().map(|regime| regime.gas.density));
    let count: f64 =
        densities.clone().zip(drafts).map(|(density, draft)| density / draft.units.mass()).sum();
    let mass_ratio = densities.sum::<f64>() / (count * draft.units.mass());
    let rarefactions = drafts.iter().map(|draft| Regime::of(&draft.pooled(), end).rarefaction());
    let partner = draft.exchange_of(own).map(|(_, other)| regimes[other].gas);
    MixtureEffects {
        front: (drafts.len() > 1 && !draft.is_fixed && Regime::contrast(draft) > FRONT)
            .then(|| rarefactions.fold(0.0, f64::max)),
        mass_ratio: if draft.model.is_some() && !draft.is_fixed && count > 0.0 {
            mass_ratio
        } else {
            1.0
        },
        fall: (2.0 * draft.response().sqrt() * voltage(drafts, regimes, own, end)).sqrt(),
        is_lone_beam: draft.electrons().is_none()
            && drafts.iter().all(|other| other.is_fixed || other.charge * draft.charge >= 0.0),
        terminal: terminal(drafts, regimes, own),
        partner: partner.filter(|gas| gas.temperature > 0.0 && !draft.is_fixed),
        coulomb_logarithm: coulomb_logarithm(drafts, regimes),
    }
}

/// The greatest that a species may fall through.
fn voltage(drafts: &[Problem], regimes: &[Regime], own: usize, end: f64) -> f64 {
    let draft = &drafts[own];
    let Some(field) = draft.field.as_ref().filter(|_| !draft.mesh.is_periodic(0)) else {
        return 0.0;
    };
    let others =
        drafts.iter().zip(regimes).filter(|(other, _)| !other.is_fixed).map(|(other, regime)| {
            (
                other.charge,
                regime.gases().map(|gas| gas.temperature).fold(0.0, f64::max) / other.charge.abs(),
            )
        });
    let electrons =
        draft.electrons().filter(|_| draft.has_sheaths()).map(|it| (-it.charge, it.potential));
    // Lighter particles of the other sign charge a wall, until it repels all but as many as come of these.
    let sheath = |(charge, thermal): (f64, f64)| {
        let ratio = -charge / draft.charge;
        if charge * draft.charge < 0.0 && ratio > 1.0 {
            (1.0 + 0.5 * ratio.ln()) * thermal
        } else {
            0.0
        }
    };
    field.greatest_voltage(&draft.mesh, end)
        + others.chain(electrons).map(sheath).fold(0.0, f64::max)
}

fn terminal(drafts: &[Problem], regimes: &[Regime], own: usize) -> f64 {
    let (draft, regime) = (&drafts[own], &regimes[own]);
    let push =
        regime.accelerations.iter().flatten().fold(0.0_f64, |most, part| most.max(part.abs()));
    if let Some(exchange) = draft.charge_exchange.as_ref().filter(|it| it.pair[0] == own) {
        let (neutral, gas) = (&drafts[exchange.pair[1]], regimes[exchange.pair[1]].gas);
        let (mut speed, mut depth) = (1e-3 * gas.temperature.sqrt(), 0.0);
        for _ in 0..500 {
            depth += 0.05 * speed * gas.density / neutral.units.mass() * exchange.rate(speed);
            if depth >= SURVIVAL * push {
                break;
            }
            speed *= 1.05;
        }
        return if speed > 0.0 { speed } else { f64::MAX };
    }
    let is_held = draft.model.is_some()
        && drafts.iter().any(|other| other.is_fixed)
        && regime.stress_rate > 0.0;
    if is_held { DRAGGED * push / regime.stress_rate } else { f64::INFINITY }
}

/// From the NRL Plasma Formulary, in SI: that of electrons with ions, or of the lightest ions where there are no electrons.
fn coulomb_logarithm(drafts: &[Problem], regimes: &[Regime]) -> f64 {
    let charge = |draft: &Problem| draft.species.as_ref().map_or(0.0, |it| it.charge);
    let charged = drafts
        .iter()
        .zip(regimes)
        .filter(|(draft, regime)| charge(draft) != 0.0 && regime.gas.density > 0.0);
    let lightest = charged.min_by(|a, b| a.0.units.mass().total_cmp(&b.0.units.mass()));
    let Some((draft, Regime { gas: Primitive { density, temperature, .. }, .. })) = lightest else {
        return MixtureEffects::NONE.coulomb_logarithm;
    };
    let (mass, z) = (draft.units.mass(), drafts.iter().map(charge).fold(1.0, f64::max));
    // For cm^-3 and eV.
    let (root, energy) =
        ((1e-6 * density / mass).sqrt(), temperature * mass / (BOLTZMANN * KELVIN_PER_EV));
    let logarithm = match () {
        () if mass > 10.0 * ELECTRON_MASS => {
            23.0 - libm::log(charge(draft).abs().powi(3) * 2.0_f64.sqrt() * root / energy.powf(1.5))
        }
        () if energy < 10.0 * z * z => 23.0 - libm::log(z * root / energy.powf(1.5)),
        () => 24.0 - libm::log(root / energy),
    };
    (100.0 * logarithm.max(2.0)).round() / 100.0
}
