//! Text files as people save them: their encodings, and tables of numbers.

mod encoding;
mod header;
mod lines;
mod number;
mod table;
#[cfg(test)]
mod tests;

pub use encoding::decode;
pub use number::is_number;
pub use table::Table;
