//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

use super::bench::BenchArguments;
use super::converge::ConvergeArguments;
use super::input::CaseArguments;
use super::plot::{ChartArguments, PlotArguments};
use super::sweep::SweepArguments;

/// Solves the Boltzmann, Landau and Vlasov-Ampere equations at any Knudsen number.
#[derive(Parser)]
#[command(
    name = "kinetic-hpc",
    version,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true,
    after_help = "To start: kinetic-hpc example mixed_eps > m.toml && mpirun -n 2 kinetic-hpc \
                  m.toml\n\nExit status: 0 finished, 2 bad input, 75 stopped early with a \
                  checkpoint, 1 any other failure."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub case: Option<CaseArguments>,
    #[command(flatten)]
    pub solve: SolveArguments,
}

#[derive(Subcommand)]
pub enum Command {
    /// Validate a case, and print its settings, step count, memory, time and warnings
    Check(CheckArguments),
    /// Run a case at many values of some keys, and write one table of its loads
    Sweep(SweepArguments),
    /// List the bundled cases, or print one
    Example {
        name: Option<String>,
        /// Write the case into this folder instead, with its mesh
        #[arg(long, value_name = "DIR", requires = "name")]
        output: Option<PathBuf>,
    },
    /// Print the table of built-in gases
    Gases,
    /// Draw one run, or several runs overlaid
    Plot(PlotArguments),
    /// Refine a case, and print errors and observed orders
    Converge(ConvergeArguments),
    /// Draw columns of CSV files
    Chart(ChartArguments),
    /// Time the collision operators and whole steps on one core
    Bench(BenchArguments),
}

#[derive(Args)]
pub struct SolveArguments {
    /// The output folder [default: output/<the case file's stem>]
    #[arg(long, value_name = "DIR")]
    pub output: Option<PathBuf>,
    /// Threads a rank [default: the rank's share of the node's cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Continue from the folder's checkpoint, or start afresh if it has none
    #[arg(long)]
    pub restart: bool,
    /// Write a checkpoint and stop before this much time has passed
    #[arg(long, value_name = "HH:MM:SS", value_parser = parse_wall_time)]
    pub wall_time: Option<Duration>,
    /// Print only warnings and errors
    #[arg(long)]
    pub quiet: bool,
    /// Print the progress as lines of JSON, for a program to read
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct CheckArguments {
    #[command(flatten)]
    pub case: CaseArguments,
    /// Estimate memory and time for this many ranks [default: those it is started on]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    pub ranks: Option<u32>,
}

/// `HH:MM:SS`, and also `D-HH:MM:SS` and `MM:SS`, which is how Slurm prints the time that a job has left.
pub fn parse_wall_time(text: &str) -> Result<Duration, String> {
    let (days, clock) =
        text.split_once('-').map_or((None, text), |(days, clock)| (Some(days), clock));
    let parts: Vec<&str> = clock.split(':').collect();
    let is_known = parts.len() == 3 || (parts.len() == 2 && days.is_none());
    let fields =
        parts.iter().rev().zip([1, 60, 3600]).chain(days.iter().map(|days| (days, 86_400)));
    let seconds: Option<u64> =
        fields.map(|(field, unit)| Some(u64::from(field.parse::<u32>().ok()?) * unit)).sum();
    let seconds = seconds.filter(|&seconds| is_known && seconds > 0);
    seconds
        .map(Duration::from_secs)
        .ok_or_else(|| "expected a positive time as HH:MM:SS, such as 11:30:00".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wall_times_are_read_as_slurm_prints_them() {
        for (text, seconds) in
            [("00:00:05", 5), ("48:00:00", 172_800), ("1-02:03:04", 93_784), ("9:30", 570)]
        {
            assert_eq!(parse_wall_time(text), Ok(Duration::from_secs(seconds)));
        }
        for text in ["", "30", "00:00:00", "1-12:00", "-1:00:00", "1:2:3:4", "1h"] {
            assert!(parse_wall_time(text).is_err(), "{text}");
        }
    }
}
