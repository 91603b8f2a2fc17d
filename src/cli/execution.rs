//! The options that a run and a sweep share.

use std::time::Duration;

use clap::Args;

#[derive(Args)]
pub struct Execution {
    /// Threads a rank [default: the rank's share of the node's cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Write a checkpoint and stop before this much time has passed
    #[arg(long, value_name = "HH:MM:SS", value_parser = parse_wall_time)]
    pub wall_time: Option<Duration>,
    /// Print only warnings and errors
    #[arg(long)]
    quiet: bool,
    /// Print the progress as lines of JSON, for a program to read
    #[arg(long)]
    pub json: bool,
}

impl Execution {
    /// Whether it prints for a person.
    pub fn speaks(&self) -> bool {
        !self.quiet && !self.json
    }
}

/// `HH:MM:SS`, and also `D-HH:MM:SS` and `MM:SS`, which is how Slurm prints the time that a job has left.
fn parse_wall_time(text: &str) -> Result<Duration, String> {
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
