//! Products of two convolutions, and the work that their mirror symmetry saves.
//!
//! Let a real field be *separable*: a function of the first axis times a function of the others.
//! Weigh its spectrum and transform it back along the other axes. For the mirror image of the
//! weights in the first axis, the result is the complex conjugate, turned by an angle that depends
//! on kx alone. So those passes are needed only once for the two.

use super::Multiplier;

/// What the mirror image of a product in the first axis is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Image {
    Unknown,
    /// The same product, with the factors exchanged.
    Swapped,
    /// The next product of the list.
    Next,
}

#[derive(Clone, Debug)]
pub struct Product {
    pub factors: [Multiplier; 2],
    pub image: Image,
}

/// The cosine and sine of the angle for one kx, from the coefficient of the mode `(kx, 0, 0)`.
pub(super) fn turn(re: f64, im: f64) -> [f64; 2] {
    let scale = 1.0 / (re * re + im * im + f64::MIN_POSITIVE);
    [(re * re - im * im) * scale, 2.0 * re * im * scale]
}
