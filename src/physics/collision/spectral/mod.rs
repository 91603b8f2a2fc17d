//! The Fourier spectral methods for the Boltzmann and Landau operators.

mod bilinear;
mod boltzmann;
mod carleman;
mod kernel;
mod landau;
mod landau_kernel;
mod modes;
mod nyquist;
mod reach;
mod sphere;
#[cfg(test)]
mod tests;
mod unlike;

pub use bilinear::field_bytes;
pub use boltzmann::Boltzmann;
pub use kernel::{Kernel, stress_rate};
pub use landau::Landau;
pub use landau_kernel::KernelComponent;
pub use reach::{fast_count, padded_points};
pub use unlike::{GREATEST_MASS_RATIO, Unlike};
