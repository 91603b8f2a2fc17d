//! What a run prints after its steps.

use super::loads::{quantities, table};
use super::report::counted;
use crate::case::Case;
use crate::parallel::Phase;
use crate::run::{Effort, Ending, Quantity, RankEffort, Summary, describe_bytes};
use crate::text::tidy;
use crate::velocity::Conserved;

pub fn summary(case: &Case, summary: &Summary) -> String {
    let is_steady = case.time.is_pseudo;
    let place = match is_steady {
        true => format!("after {}", counted(summary.step as usize, "iteration")),
        false => format!(
            "at step {}, time {}{}",
            summary.step,
            tidy(summary.time),
            case.problem().units.suffix("time")
        ),
    };
    let ending = match summary.ending {
        Ending::Finished if is_steady => {
            format!("Gave up {place}: what follows is not the steady state.")
        }
        Ending::Steady(error) if is_steady => {
            let is_short = case.time.steady.is_some_and(|tolerance| error >= tolerance);
            let limit = match (is_short, &case.problem().field) {
                (false, _) => "",
                (true, None) => ", as far as rounding allows",
                (true, Some(_)) => ", as far as the flicker of the reconstruction allows",
            };
            format!(
                "Converged {place}{limit}: the error left is about {error:.1e} of the flow's \
                 departure from uniform equilibrium."
            )
        }
        Ending::Finished if case.time.steady.is_some() => {
            format!("Finished {place}: the end time came before a steady state.")
        }
        Ending::Finished => format!("Finished {place}."),
        Ending::Steady(residual) => format!(
            "Finished {place}: steady, to about {residual:.1e} of the flow's departure from \
             uniform equilibrium."
        ),
        Ending::Signal => {
            format!("Stopped by a signal {place}, with a checkpoint. Continue with --restart.")
        }
        Ending::WallTime => format!(
            "Stopped ahead of the wall time {place}, with a checkpoint. Continue with --restart."
        ),
    };
    let tables = [
        Some(ending),
        super::regime::reached(case, summary.speed),
        table(case, summary),
        summary.outlook.as_ref().map(|outlook| format!("{outlook}.")),
        (!is_steady).then(|| conservation(case, summary)),
        Some(timing(case, summary)),
    ];
    tables.into_iter().flatten().collect::<Vec<_>>().join("\n\n")
}

fn conservation(case: &Case, Summary { initial, last, .. }: &Summary) -> String {
    let (is_open, mesh, quantities) =
        (case.problem().is_open(), &case.problem().mesh, quantities(case));
    let width = quantities.iter().map(|own| own.total.len()).fold(11, usize::max);
    let (mass, energy) =
        (initial.me.density().max(last.me.density()), initial.me.energy().max(last.me.energy()));
    let mut lines = vec![
        format!(
            "Conservation: ME from the moment equations, Mf from f. Drifts are relative{}.",
            if is_open { ", less what boundaries and forces supplied" } else { "" }
        ),
        format!(
            "  {:<width$}{:>23}{:>23}{}{:>11}{:>11}{:>11}",
            "",
            "ME at start",
            "ME at end",
            if is_open { "     supplied" } else { "" },
            "ME drift",
            "Mf drift",
            "Mf - ME"
        ),
    ];
    for Quantity { place: k, total, .. } in quantities {
        // Momentum may be zero, so it is measured against the most that this mass and energy could have.
        let scale = match k {
            0 => mass,
            Conserved::ENERGY => energy,
            3 => (2.0 * mass * energy).sqrt() * mesh.lever(mesh.bounds().map(|[_, upper]| upper)),
            _ => (2.0 * mass * energy).sqrt(),
        };
        let errors = [
            last.me - initial.me - last.supplied,
            last.mf - initial.mf - last.supplied,
            last.mf - last.me,
        ];
        let errors: String = errors
            .iter()
            .map(|error| format!("{:>11.1e}", error.0[k] / scale.max(f64::MIN_POSITIVE)))
            .collect();
        let supplied =
            if is_open { format!("{:>13.4e}", last.supplied.0[k]) } else { String::new() };
        lines.push(format!(
            "  {total:<width$}{:>23.15e}{:>23.15e}{supplied}{errors}",
            initial.me.0[k], last.me.0[k]
        ));
    }
    if !case.problem().forces.is_empty() {
        lines.push(format!("  The work of the force is {:.4e} of the energy supplied.", last.work));
    }
    lines.join("\n")
}

fn timing(case: &Case, summary: &Summary) -> String {
    let total: f64 = summary.seconds.iter().sum();
    let mut lines = vec!["Time, as a mean over the ranks:".to_string()];
    for (phase, seconds) in
        Phase::ALL.into_iter().zip(summary.seconds).filter(|&(phase, _)| match phase {
            Phase::Moments => case.time.is_pseudo || case.solver.is_implicit(),
            Phase::Estimate => case.time.estimates,
            _ => true,
        })
    {
        lines.push(format!(
            "  {:<11}{seconds:>11.4} s{:>6.1}%",
            phase.name(),
            100.0 * seconds / total
        ));
    }
    let updates = summary.updates / total;
    lines.push(format!("  {:<11}{total:>11.4} s, {updates:.3e} cell updates a second", "total"));
    let [_, peak] = summary.effort.mean_and_most(|rank| rank.memory);
    lines.push(format!("Peak memory of a rank: {}", describe_bytes(peak)));
    lines.extend((summary.effort.ranks.len() > 1).then(|| sharing(&summary.effort)));
    lines.join("\n")
}

fn sharing(effort: &Effort) -> String {
    let row = |name: &str, digits: usize, of: &dyn Fn(&RankEffort) -> f64| {
        let [mean, most] = effort.mean_and_most(of);
        format!("\n  {name:<32}{mean:>12.digits$}{most:>12.digits$}")
    };
    let mut text = format!("\n{:<34}{:>12}{:>12}", "Each rank, since it started:", "mean", "most");
    text += &row("processor seconds outside MPI", 3, &|rank| rank.traffic.seconds);
    text += &row("megabytes of memory", 1, &|rank| 1e-6 * rank.memory);
    text += &row("megabytes sent", 1, &|rank| 1e-6 * rank.traffic.bytes);
    text += &row("messages sent", 0, &|rank| rank.traffic.messages);
    text += &row("collective calls", 0, &|rank| rank.traffic.collectives);
    if let Some(path) = effort.critical_path {
        text += &row("seconds in sweeps", 3, &|rank| rank.sweep_seconds);
        text += &format!(
            "\nThe critical path of a sweep is {path:.2} times a rank's mean share of it."
        );
    }
    text
}
