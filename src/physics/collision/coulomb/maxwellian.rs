//! `A * F` for a Maxwellian of unit density, by the function of Chandrasekhar (1943).

use std::f64::consts::{FRAC_2_SQRT_PI, SQRT_2};

/// A partner that is narrower than the grid's spacing makes the coefficients singular. They are then smoothed over this
/// many spacings.
const SMOOTHING: f64 = 0.75;

/// The temperature, in squares of the spacing, at which that has faded by a factor of e.
const RESOLVED: f64 = 0.12;

/// The coefficients of diffusion, as seen on a grid.
#[derive(Clone, Copy)]
pub struct Diffusion {
    /// The inverses of `sqrt(2 T)`, and of the square of the width of the smoothing.
    sharpness: f64,
    core: f64,
    smoothed: f64,
}

impl Diffusion {
    pub fn new(temperature: f64, spacing: f64) -> Self {
        Self {
            sharpness: (2.0 * temperature).sqrt().recip(),
            core: (SMOOTHING * spacing).powi(-2),
            smoothed: libm::exp(-temperature / (RESOLVED * spacing * spacing)),
        }
    }

    /// Across and along a velocity of this `square` relative to the partner's.
    #[inline]
    pub fn at(&self, square: f64) -> [f64; 2] {
        let x = square.sqrt() * self.sharpness;
        // erf(x)/x and G(x)/x.
        let s = x * x;
        let [error, drag] = if x < 0.1 {
            [
                1.0 - s * (1.0 / 3.0 - s * (0.1 - s * (1.0 / 42.0 - s / 216.0))),
                1.0 / 3.0 - s * (0.2 - s * (1.0 / 14.0 - s * (1.0 / 54.0 - s / 264.0))),
            ]
            .map(|series| FRAC_2_SQRT_PI * series)
        } else if x < 6.0 {
            let error = libm::erf(x) / x;
            [error, (error - FRAC_2_SQRT_PI * libm::exp(-s)) / (2.0 * s)]
        } else {
            [x.recip(), 0.5 / (x * s)]
        };
        // The Laguerre polynomial leaves the integrals of `1/r` times 1 and `r^2` as they are.
        let y = square * self.core;
        let lost = if y < 40.0 && self.smoothed > 1e-9 {
            self.smoothed * (1.0 - y * (2.0 - 0.5 * y)) * libm::exp(-y)
        } else {
            0.0
        };
        [error - drag, 2.0 * drag].map(|part| self.sharpness * (1.0 - lost) * part)
    }
}

/// A bound on both coefficients.
pub fn greatest_diffusion(temperature: f64, spacing: f64) -> f64 {
    (2.0 / 3.0 * FRAC_2_SQRT_PI / (SQRT_2 * temperature.sqrt())).min(1.4 / (SMOOTHING * spacing))
}
