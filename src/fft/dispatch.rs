//! The passes, compiled for each length and each instruction set, and chosen at run time.

use super::codelet::{Codelet, Points};
use super::passes;
use crate::simd::SimdPath;
#[cfg(target_arch = "x86_64")]
use crate::simd::lanes::x86;
use crate::simd::lanes::{Lanes, Portable};

/// Declares `Passes`, with one method for each of the listed functions.
macro_rules! passes {
    ($($pass:ident($($argument:ident: $type:ty),*);)*) => {
        /// The passes for one length and one instruction set.
        #[derive(Clone, Copy)]
        pub struct Passes {
            pub len: usize,
            /// The number of lanes.
            pub width: usize,
            $($pass: unsafe fn($($type),*),)*
        }

        impl Passes {
            $(
                #[inline(always)]
                pub fn $pass(&self, $($argument: $type),*) {
                    // SAFETY: `new` checked that this processor has the instructions of the pass.
                    unsafe { (self.$pass)($($argument),*) }
                }
            )*

            fn compiled<C: Codelet>(path: SimdPath) -> Self {
                match path {
                    #[cfg(target_arch = "x86_64")]
                    SimdPath::Avx512 => Self {
                        len: 4 * C::LEN,
                        width: x86::Avx512::WIDTH,
                        $($pass: {
                            #[target_feature(enable = "avx512f,avx512dq,avx512vl,avx2,fma")]
                            fn $pass<C: Codelet>($($argument: $type),*) {
                                passes::$pass::<x86::Avx512, C>($($argument),*)
                            }
                            $pass::<C>
                        },)*
                    },
                    #[cfg(target_arch = "x86_64")]
                    SimdPath::Avx2 => Self {
                        len: 4 * C::LEN,
                        width: x86::Avx2::WIDTH,
                        $($pass: {
                            #[target_feature(enable = "avx2,fma")]
                            fn $pass<C: Codelet>($($argument: $type),*) {
                                passes::$pass::<x86::Avx2, C>($($argument),*)
                            }
                            $pass::<C>
                        },)*
                    },
                    _ => Self { len: 4 * C::LEN, width: Portable::WIDTH, $($pass: passes::$pass::<Portable, C>,)* },
                }
            }
        }
    };
}

passes! {
    weigh(weights: &[&[f64]; 2], upcoming: Option<&[&[f64]; 2]>, re: &[f64], im: &[f64], blocks: &mut [f64], stride: usize);
    gather(blocks: &[f64], stride: usize, line: &mut [f64]);
    fourier(source: &[f64], target: &mut [f64], stride: usize, gap: usize);
    analyse(line: &[f64], scale: f64, column: &mut [f64], stride: usize);
    synthesise(column: &[f64], stride: usize, line: &mut [f64]);
    multiply(first: &[f64], second: &[f64], stride: usize, sum: &mut [f64]);
    reflect(turns: &[[f64; 2]], source: &[f64], target: &mut [f64], strides: [usize; 2]);
    import(values: &[f64], field: &mut [f64], height: usize);
    export(field: &[f64], height: usize, values: &mut [f64]);
}

impl Passes {
    /// None if the length is not a tuned one. The path must be available.
    pub fn new(len: usize, path: SimdPath) -> Option<Self> {
        assert!(path.is_available());
        match len {
            16 => Some(Self::compiled::<Points<4>>(path)),
            24 => Some(Self::compiled::<Points<6>>(path)),
            32 => Some(Self::compiled::<Points<8>>(path)),
            48 => Some(Self::compiled::<Points<12>>(path)),
            64 => Some(Self::compiled::<Points<16>>(path)),
            _ => None,
        }
    }
}
