//! Text files as people save them, and the words and figures of messages.

mod encoding;
mod figures;
mod header;
mod lines;
mod names;
mod number;
mod table;
#[cfg(test)]
mod tests;

mod words;

pub use encoding::decode;
pub use figures::{at_least, at_most, percent, rounded, tidy, to_digits, with_error};
pub use names::{csv_cell, distinct_names, xml_text};
pub use number::{is_number, last_place};
pub use table::{Table, UnitsRow};
pub use words::{CONTEXT, nearest, printable, shortened, suggestion};

/// For property tests: the same cases on every run, and no files left behind.
#[cfg(test)]
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(2019), failure_persistence: None, ..Config::default() }
}
