//! How much of each velocity axis is held.

use serde::Deserialize;

/// From the most to the least. Along an axis that space lacks and that nothing moves along, f is even.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Storage {
    Whole,
    /// The nodes of positive velocity.
    Half,
    /// The sums of f and of `v^2 f` over the nodes (Chu 1965). Only the last axes can be reduced.
    Reduced,
}

/// By axis.
pub type Layout = [Storage; 3];

impl Storage {
    /// In the order of the numbers that stand for them in files.
    pub const ALL: [Self; 3] = [Self::Whole, Self::Half, Self::Reduced];

    pub const WHOLE: Layout = [Self::Whole; 3];
}

/// One of the distributions that make up the values of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// f.
    Molecules,
    /// `v^2 f` along a reduced axis, in the grid's unit of energy.
    Square(usize),
    /// g, the energy of rotation, in the same unit.
    Rotation,
}
