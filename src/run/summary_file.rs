//! summary.json: how a run ended, for a program to read.

use serde_json::{Map, Value, json};

use super::column_units::column_unit;
use super::effort::RankEffort;
use super::event::{Ending, Summary};
use super::loads::{Kind, Load};
use crate::case::Case;
use crate::error::Result;
use crate::output::{Folder, SUMMARY};
use crate::parallel::Phase;

fn load(Load { flow, error, unit, .. }: &Load) -> Value {
    let error = error.map(|error| error.times(unit.abs()));
    let mut entry = json!({ "value": flow * unit, "error": error.map(|error| error.total()) });
    if let Some(error) = error {
        entry["sources"] =
            Map::from_iter(error.named().map(|(name, part)| (name.into(), part.into()))).into();
    }
    entry
}

fn rank(RankEffort { traffic, sweep_seconds, memory }: &RankEffort) -> Value {
    json!({
        "seconds_outside_mpi": traffic.seconds,
        "seconds_in_sweeps": sweep_seconds,
        "peak_memory": *memory as u64,
        "bytes_sent": traffic.bytes as u64,
        "messages": traffic.messages as u64,
        "collectives": traffic.collectives as u64,
    })
}

/// `columns` are those of the history and the probes.
pub fn write(
    folder: &Folder,
    case: &Case,
    summary: &Summary,
    warnings: &[String],
    columns: &[String],
) -> Result<()> {
    let (Summary { result, effort, .. }, mut loads) = (summary, json!({}));
    result.loads.iter().for_each(|own| loads[&own.boundary][&own.quantity] = load(own));
    let has_converged = match summary.ending {
        Ending::Steady(_) => true,
        Ending::Finished => case.time.steady.is_none(),
        Ending::Signal | Ending::WallTime => false,
    };
    let columns = ["step", "time"].into_iter().chain(columns.iter().map(String::as_str));
    let units = columns.filter_map(|name| Some((name.into(), column_unit(case, name)?.into())));
    let document = json!({
        "converged": has_converged,
        "failure": summary.failure.as_ref().map(ToString::to_string).or_else(|| summary.outlook.clone()),
        "iterations": summary.step,
        "time": (!case.time.is_pseudo).then_some(summary.time),
        "dimensions": case.problem().mesh.dims(),
        "cells": result.cells,
        "velocities": result.velocities,
        "seconds": summary.seconds.iter().sum::<f64>(),
        "phases": Map::from_iter(Phase::ALL.map(|phase| (phase.name().into(), summary.seconds[phase as usize].into()))),
        "warnings": warnings,
        "estimated": result.loads.iter().all(|load| load.error.is_some()) && case.time.estimates,
        "loads": loads,
        "scales": Map::from_iter(Kind::ALL.map(|kind| (kind.name().replace(' ', "_"), result.scales[kind as usize].into()))),
        "units": Map::from_iter(units),
        "critical_path": effort.critical_path,
        "ranks": Vec::from_iter(effort.ranks.iter().map(rank)),
    });
    folder.write_file(SUMMARY, format!("{document:#}\n"))
}

/// Whether the folder's has the errors of the iterate of this `step`.
pub fn has_estimate(folder: &Folder, step: u64) -> bool {
    let document = std::fs::read(folder.join(SUMMARY))
        .ok()
        .and_then(|text| serde_json::from_slice::<Value>(&text).ok());
    document.is_some_and(|it| {
        it["converged"] == true && it["estimated"] == true && it["iterations"] == step
    })
}
