//! The kernels, compiled for each precision and each instruction set, and chosen at run time.

use super::codelet::{Points, Quarter};
use super::cosines::Shifts;
use super::down::{self, Down};
use super::passes;
use super::product::{self, Strided};
use super::rows::Span;
use super::turn::{self, Places};
use crate::simd::lanes::Lanes;
use crate::simd::{Real, SimdPath};

/// They would take half of the time of a build, and an x86 processor without AVX2 is rare.
const HAS_PORTABLE_PASSES: bool = !cfg!(target_arch = "x86_64");

/// Declares a table with one method for each of the listed functions. Its name is followed by their codelet,
/// if they take one, and by whether the portable path has them. One that is marked `whole` takes all 16 lanes of AVX-512
/// in single precision, where its span fills them.
macro_rules! kernels {
    ($table:ident $codelet:tt, $is_portable:tt { $($module:ident::$kernel:ident($($argument:ident: $type:ty),*) $(whole if $span:ident)?;)* }) => {
        #[derive(Clone, Copy)]
        pub struct $table<T> {
            $($kernel: unsafe fn($($type),*),)*
        }

        impl<T: Real> $table<T> {
            $(
                #[inline(always)]
                pub fn $kernel(&self, $($argument: $type),*) {
                    // SAFETY: `compiled` checked that this processor has the instructions of the kernel.
                    unsafe { (self.$kernel)($($argument),*) }
                }
            )*

            fn compiled<C: Quarter>(path: SimdPath) -> Self {
                assert!(path.is_available());
                match path {
                    #[cfg(target_arch = "x86_64")]
                    SimdPath::Avx512 if const { T::Avx512::WIDTH > T::Avx2::WIDTH } => Self {$($kernel: {
                        #[target_feature(enable = "avx512f,avx512dq,avx512vl,avx2,fma")]
                        fn $kernel<T: Real, C: Quarter>($($argument: $type),*) {
                            kernels!(@name $module $kernel Avx512 $codelet)($($argument),*)
                        }
                        $kernel::<T, C>
                    },)*},
                    #[cfg(target_arch = "x86_64")]
                    SimdPath::Avx512 | SimdPath::Avx2 => Self {$($kernel: {
                        #[target_feature(enable = "avx2,fma")]
                        #[inline(never)]
                        fn $kernel<T: Real, C: Quarter>($($argument: $type),*) {
                            kernels!(@name $module $kernel Avx2 $codelet)($($argument),*)
                        }
                        kernels!(@widest path $module $kernel $codelet ($($argument: $type),*) $($span)?)
                    },)*},
                    _ if const { $is_portable } => Self { $($kernel: kernels!(@name $module $kernel Portable $codelet),)* },
                    _ => unreachable!("the path has no such passes"),
                }
            }
        }
    };
    (@widest $path:ident $module:ident $kernel:ident $codelet:tt ($($argument:ident: $type:ty),*)) => { $kernel::<T, C> };
    (@widest $path:ident $module:ident $kernel:ident $codelet:tt ($($argument:ident: $type:ty),*) $span:ident) => {{
        #[target_feature(enable = "avx512f,avx512dq,avx512vl,avx2,fma")]
        fn whole<T: Real, C: Quarter>($($argument: $type),*) {
            if const { T::Whole::WIDTH > T::Avx512::WIDTH } && $span.len.is_multiple_of(T::Whole::WIDTH) {
                kernels!(@name $module $kernel Whole $codelet)($($argument),*)
            } else {
                $kernel::<T, C>($($argument),*)
            }
        }
        if $path == SimdPath::Avx512 { whole::<T, C> } else { $kernel::<T, C> }
    }};
    (@name $module:ident $kernel:ident $lanes:ident [$($codelet:ident)?]) => {
        $module::$kernel::<T::$lanes $(, $codelet)?>
    };
}

kernels! {
    Passes [C], HAS_PORTABLE_PASSES {
        passes::fourier(span: Span, source: [&[T]; 2], target: [&mut [T]; 2]) whole if span;
        passes::weighted_fourier(span: Span, weights: &[T], source: [&[T]; 2], target: [&mut [T]; 2]) whole if span;
        passes::halved(span: Span, shifts: &Shifts<T>, source: &[T], target: &mut [T]);
        passes::weighted_halved(span: Span, shifts: &Shifts<T>, source: [&[T]; 2], places: &Places, rows: &mut [T]);
        passes::halved_forward(span: Span, shifts: &Shifts<T>, source: &[T], target: &mut [T]);
        passes::hartley(span: Span, source: &[T], target: &mut [T]) whole if span;
        passes::multiply(span: Span, factors: [&[T]; 2], sum: &mut [T]) whole if span;
    }
}

kernels! {
    Matrices [], true {
        turn::scatter(places: &Places, columns: &[T], rows: &mut [T]);
        turn::gather(places: &Places, rows: &[T], columns: &mut [T]);
        product::product(size: [usize; 3], left: &Strided<T>, right: (&[T], usize), out: (&mut [T], usize), adds: bool);
        down::down(matrix: &Down<T>, span: Span, source: [&[T]; 2], target: [&mut [T]; 2]) whole if span;
    }
}

impl<T: Real> Passes<T> {
    /// None if the length is not a tuned one.
    pub fn new(len: usize, path: SimdPath) -> Option<Self> {
        match len {
            _ if path == SimdPath::Portable && !HAS_PORTABLE_PASSES => None,
            16 => Some(Self::compiled::<Points<4>>(path)),
            24 => Some(Self::compiled::<Points<6>>(path)),
            32 => Some(Self::compiled::<Points<8>>(path)),
            48 => Some(Self::compiled::<Points<12>>(path)),
            64 => Some(Self::compiled::<Points<16>>(path)),
            _ => None,
        }
    }
}

/// The kernels that take any length, and the number of lanes on their path.
pub fn matrices<T: Real>(path: SimdPath) -> (Matrices<T>, usize) {
    let width = match path {
        #[cfg(target_arch = "x86_64")]
        SimdPath::Avx512 => T::Avx512::WIDTH,
        #[cfg(target_arch = "x86_64")]
        SimdPath::Avx2 => T::Avx2::WIDTH,
        _ => T::Portable::WIDTH,
    };
    (Matrices::compiled::<Points<4>>(path), width)
}
