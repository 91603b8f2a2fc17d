//! Several columns of a matrix side by side, so that a linear map takes them in one pass on vectors.

use std::ops::{Add, Mul, Sub};

/// What a linear map works on: a number, or one for each of several columns.
pub trait Entry:
    Copy + Default + Add<Output = Self> + Sub<Output = Self> + Mul<f64, Output = Self>
{
}

impl Entry for f64 {}
impl Entry for Columns {}

#[derive(Clone, Copy, Default)]
pub struct Columns(pub [f64; Self::WIDTH]);

impl Columns {
    /// All the moments of a plane flow.
    pub const WIDTH: usize = 12;

    #[inline(always)]
    fn with(mut self, other: Self, rule: impl Fn(f64, f64) -> f64) -> Self {
        for lane in 0..Self::WIDTH {
            self.0[lane] = rule(self.0[lane], other.0[lane]);
        }
        self
    }
}

impl Add for Columns {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.with(other, f64::add)
    }
}

impl Sub for Columns {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.with(other, f64::sub)
    }
}

impl Mul<f64> for Columns {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self.with(Self([factor; Self::WIDTH]), f64::mul)
    }
}
