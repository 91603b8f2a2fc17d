//! `kinetic-hpc bench`: the collision operators and whole steps, timed on one core.

mod hardware;
mod work;

use std::hint::black_box;

use clap::Args;

use super::console::say;
use crate::error::{Error, Result};
use crate::parallel::{World, start_threads};
use crate::simd::SimdPath;
use crate::text::printable;
use work::{Benchmark, benchmarks};

/// The best of this many rounds counts, as in `scripts/fftw_baseline.c`.
const ROUNDS: u32 = 7;

#[derive(Args)]
pub struct BenchArguments {
    /// Time only the rows whose names start with one of these, such as `step` or `q-32x32`
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// Processor time for each row
    #[arg(long, value_name = "N", default_value_t = 350, value_parser = clap::value_parser!(u32).range(1..=600_000))]
    milliseconds: u32,
}

pub fn bench(world: World, arguments: &BenchArguments) -> Result<u8> {
    let chosen = choose(&arguments.names)?;
    world.agree(start_threads(1))?;
    if !world.is_root() {
        return Ok(0);
    }
    say(format_args!(
        "One core, SIMD path {}, best of {ROUNDS} rounds.",
        SimdPath::current().name()
    ));
    say(format_args!("{:<22}{:>13}{:>9}{:>7}  what", "name", "microseconds", "Gflop/s", "GB/s"));
    for benchmark in chosen {
        let mut work = (benchmark.prepare)();
        let seconds =
            best_time(&mut work.run, 1e-3 * f64::from(arguments.milliseconds)) / work.units;
        let rate = |amount: Option<f64>| {
            amount.map_or("-".into(), |amount| format!("{:.1}", 1e-9 * amount / seconds))
        };
        say(format_args!(
            "{:<22}{:>13.3}{:>9}{:>7}  {}",
            benchmark.name,
            1e6 * seconds,
            rate(work.flops),
            rate(work.bytes),
            benchmark.what
        ));
    }
    Ok(0)
}

/// A whole name means that row alone, though other names may start with it.
fn choose(names: &[String]) -> Result<Vec<Benchmark>> {
    let mut all = benchmarks();
    let known: Vec<String> = all.iter().map(|benchmark| benchmark.name.clone()).collect();
    let matches = |name: &String, row: &String| {
        if known.contains(name) { row == name } else { row.starts_with(name) }
    };
    if let Some(name) = names.iter().find(|name| !known.iter().any(|row| matches(name, row))) {
        let cause = format!(
            "no benchmark starts with `{}`; there are: {}",
            printable(name),
            known.join(", ")
        );
        return Err(Error::Input(cause));
    }
    all.retain(|row| names.is_empty() || names.iter().any(|name| matches(name, &row.name)));
    Ok(all)
}

/// The processor seconds of one call, in the best round.
fn best_time(run: &mut dyn FnMut(), seconds: f64) -> f64 {
    let mut time = |calls: u64| {
        let start = hardware::thread_seconds();
        (0..calls).for_each(|_| black_box(&mut *run)());
        (hardware::thread_seconds() - start) / calls as f64
    };
    // The first call touches new memory. Reading the clock takes as long as the shortest calls.
    time(1);
    let mut calls = 1;
    let estimate = loop {
        match time(calls) {
            each if each * calls as f64 > 1e-4 => break each,
            _ => calls *= 4,
        }
    };
    let calls = (seconds / f64::from(ROUNDS) / estimate).ceil() as u64;
    (0..ROUNDS).map(|_| time(calls)).fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(names: &[&str]) -> Result<Vec<String>> {
        let names: Vec<_> = names.iter().map(|name| name.to_string()).collect();
        Ok(choose(&names)?.into_iter().map(|benchmark| benchmark.name).collect())
    }

    #[test]
    fn rows_are_chosen_by_name_or_by_its_start() {
        assert_eq!(chosen(&["q-32x32", "copy"]).unwrap(), ["q-32x32", "copy"]);
        assert_eq!(chosen(&["q-32"]).unwrap(), ["q-32x32", "q-32x32x32"]);
        assert!(matches!(chosen(&["q", "nothing"]), Err(Error::Input(_))));
    }

    /// The cases of the steps must stay valid as the case file changes.
    #[test]
    fn every_row_runs() {
        for benchmark in benchmarks() {
            let mut work = (benchmark.prepare)();
            (work.run)();
            assert!(work.units >= 1.0, "{}", benchmark.name);
        }
    }
}
