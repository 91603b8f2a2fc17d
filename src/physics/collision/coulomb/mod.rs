//! The Landau operator of one charged species against the others, each on its own grid.
//!
//! With F the number density of a partner of mass m', and `A(z) = (I - z z/|z|^2)/|z|`, f changes by the divergence of
//!
//! `c [(A * F) grad f - (m/m') (A * grad F) f]`.
//!
//! For the partner's Maxwellian the convolutions are known, whatever the ratio of the masses. For its deviation they
//! are Fourier sums, and they count only if the two grids are of a like size.

mod deviation;
mod flux;
mod maxwellian;
#[cfg(test)]
mod tests;

pub use deviation::Convolution;
pub use flux::{Flux, Partner};
pub use maxwellian::greatest_diffusion;
