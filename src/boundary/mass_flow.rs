//! A gas feed: a reservoir whose pressure is that at which a given net mass enters.

use std::sync::Arc;

use serde::Deserialize;

use super::condition::{Boundary, RegistryEntry};
use super::meter::{Demand, Meter};
use super::pressure::Opening;
use super::reservoir::LAW;
use super::side::Side;
use crate::keys::{Amount, Checked, FLOWS, Formula, Key, Reader, is_by_species, names};

#[derive(Deserialize)]
struct Keys {
    mass_flow: Key<Formula>,
    fractions: Key<Formula>,
    temperature: Key<Formula>,
}

pub const ENTRY: RegistryEntry = RegistryEntry { name: "mass_flow", keys: names::<Keys>, read };

fn read<'a>(reader: &mut Reader<'a>, side: &Side<'a, '_>) -> Checked<Boundary> {
    let (keys, sampler): (Keys, _) = (reader.keys(&side.table), &side.sampler);
    let whole = side
        .table
        .require("mass_flow", if reader.units.is_si() { "\"10 sccm\"" } else { "0.1" })?;
    let (flow, kind) = Amount::read_flow(reader, &keys.mass_flow, FLOWS, sampler)?
        .unwrap_or((Amount::Density(Formula::constant(0.0)), 0));
    let flow = flow.shared(reader, kind, &keys.fractions, None, is_by_species(&whole), sampler)?;
    if flow.is_uneven() {
        return Err(whole
            .fault("is that of the whole boundary, so it and its fractions may depend only on t"));
    }
    let temperature = reader.temperature(&keys.temperature, Some(1.0), sampler)?;
    side.sends_in(&[], &temperature);
    let pooled =
        flow.pooled_flow(reader, &whole, temperature.at_time(sampler.point(0), 0.0), sampler)?;
    let (amount, meter) =
        (Amount::Pressure(Formula::constant(1.0)), Meter::new(Demand::Flow { own: flow, pooled }));
    Ok(Arc::new(Opening::new(amount, temperature, LAW, Some(meter))))
}
