//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use super::bench::BenchArguments;
use super::converge::ConvergeArguments;
use super::execution::Execution;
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
    /// Continue from the folder's checkpoint, or start afresh if it has none
    #[arg(long)]
    pub restart: bool,
    #[command(flatten)]
    pub execution: Execution,
}

#[derive(Args)]
pub struct CheckArguments {
    #[command(flatten)]
    pub case: CaseArguments,
    /// Estimate memory and time for this many ranks [default: those it is started on]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    pub ranks: Option<u32>,
}
