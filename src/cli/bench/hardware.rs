//! The processor's clock, and its peak arithmetic rate.

use std::hint::black_box;

use crate::simd::{SimdPath, vectorized};

/// The processor time of this thread, which other programs disturb less than they do the wall clock.
pub fn thread_seconds() -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a live timespec.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    time.tv_sec as f64 + 1e-9 * time.tv_nsec as f64
}

/// Multiplies and adds in registers as fast as the current path can, and gives the operation count.
pub fn arithmetic() -> f64 {
    // Twelve registers hide the latency of two units, and leave room for the constants in sixteen.
    vectorized(
        #[inline(always)]
        || match SimdPath::current() {
            SimdPath::Avx512 => chains::<8>(f64::mul_add),
            SimdPath::Avx2 => chains::<4>(f64::mul_add),
            SimdPath::Portable => chains::<2>(|a, b, c| a * b + c),
        },
    )
}

#[inline(always)]
fn chains<const WIDTH: usize>(multiply_add: impl Fn(f64, f64, f64) -> f64) -> f64 {
    const LENGTH: usize = 10_000;
    let (mut registers, [factor, term]) = black_box(([[1.0; WIDTH]; 12], [0.5, 0.25]));
    for _ in 0..LENGTH {
        for register in &mut registers {
            for lane in register {
                *lane = multiply_add(*lane, factor, term);
            }
        }
    }
    (2 * LENGTH * black_box(registers).as_flattened().len()) as f64
}
