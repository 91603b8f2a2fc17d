//! One register of floats, for each precision and each set of vector instructions.
//!
//! The methods of the types in `x86` are safe to call only because nothing uses those types but
//! the kernels that `fft::dispatch` hands out once it has detected their instructions.

use std::ops::{Add, Mul, Neg, Sub};

/// The most lanes of a register that is transposed. The rows of a velocity grid are too short for more.
pub const WIDEST: usize = 8;

/// The two precisions in which transforms are computed.
pub trait Real:
    bytemuck::Pod
    + PartialOrd
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
{
    const ZERO: Self;

    /// Its register on each path.
    type Portable: Lanes<Real = Self>;
    #[cfg(target_arch = "x86_64")]
    type Avx2: Lanes<Real = Self>;
    #[cfg(target_arch = "x86_64")]
    type Avx512: Lanes<Real = Self>;
    /// A whole register of AVX-512, for work that transposes nothing.
    #[cfg(target_arch = "x86_64")]
    type Whole: Lanes<Real = Self>;

    fn narrow(value: f64) -> Self;
    fn widen(self) -> f64;
    fn sqrt(self) -> Self;
}

macro_rules! real {
    ($type:ty, $lanes:literal, $avx2:ident, $avx512:ident, $whole:ident) => {
        impl Real for $type {
            const ZERO: Self = 0.0;

            type Portable = Portable<$type, $lanes>;
            #[cfg(target_arch = "x86_64")]
            type Avx2 = x86::$avx2;
            #[cfg(target_arch = "x86_64")]
            type Avx512 = x86::$avx512;
            #[cfg(target_arch = "x86_64")]
            type Whole = x86::$whole;

            #[inline(always)]
            fn narrow(value: f64) -> Self {
                value as $type
            }

            #[inline(always)]
            fn widen(self) -> f64 {
                self.into()
            }

            #[inline(always)]
            fn sqrt(self) -> Self {
                <$type>::sqrt(self)
            }
        }
    };
}

real!(f32, 4, Avx2Single, Avx2Single, Avx512Single);
real!(f64, 2, Avx2Double, Avx512Double, Avx512Double);

pub trait Lanes: Copy {
    type Real: Real;

    const WIDTH: usize;

    fn broadcast(value: Self::Real) -> Self;
    /// Reads the start of `source`.
    fn load(source: &[Self::Real]) -> Self;
    /// Writes the start of `target`.
    fn store(self, target: &mut [Self::Real]);
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    /// `self + a b`.
    fn add_product(self, a: Self, b: Self) -> Self;
    /// `self - a b`.
    fn sub_product(self, a: Self, b: Self) -> Self;
    /// Transposes the square of the first `WIDTH` registers.
    fn transpose(rows: &mut [Self; WIDEST]);

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self::broadcast(Real::narrow(value))
    }
}

/// Plain arithmetic that compilers map to SSE2 or NEON. Products are not fused, because a
/// processor without the instruction would emulate it.
#[derive(Clone, Copy)]
pub struct Portable<T, const N: usize>([T; N]);

impl<T: Real, const N: usize> Portable<T, N> {
    #[inline(always)]
    fn zip(mut self, other: Self, rule: impl Fn(T, T) -> T) -> Self {
        for lane in 0..N {
            self.0[lane] = rule(self.0[lane], other.0[lane]);
        }
        self
    }
}

impl<T: Real, const N: usize> Lanes for Portable<T, N> {
    type Real = T;

    const WIDTH: usize = N;

    #[inline(always)]
    fn broadcast(value: T) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    fn load(source: &[T]) -> Self {
        Self(*source.first_chunk().expect("the slice holds a register"))
    }

    #[inline(always)]
    fn store(self, target: &mut [T]) {
        *target.first_chunk_mut().expect("the slice holds a register") = self.0;
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, T::add)
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, T::sub)
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.zip(other, T::mul)
    }

    #[inline(always)]
    fn add_product(self, a: Self, b: Self) -> Self {
        self.add(a.mul(b))
    }

    #[inline(always)]
    fn sub_product(self, a: Self, b: Self) -> Self {
        self.sub(a.mul(b))
    }

    #[inline(always)]
    fn transpose(rows: &mut [Self; WIDEST]) {
        let old = *rows;
        for (row, new) in rows[..N].iter_mut().enumerate() {
            for (lane, value) in new.0.iter_mut().enumerate() {
                *value = old[lane].0[row];
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
pub mod x86 {
    use std::arch::x86_64::*;

    use crate::simd::lanes::{Lanes, WIDEST};

    macro_rules! arithmetic {
        ($($method:ident($($operand:ident),*) = $intrinsic:ident;)*) => {$(
            #[inline(always)]
            fn $method(self, $($operand: Self),*) -> Self {
                // SAFETY: the instructions were detected, as the module's documentation explains.
                Self(unsafe { arithmetic!(@call $intrinsic, self, $($operand),*) })
            }
        )*};
        (@call $intrinsic:ident, $a:ident, $b:ident) => { $intrinsic($a.0, $b.0) };
        (@call $intrinsic:ident, $sum:ident, $a:ident, $b:ident) => { $intrinsic($a.0, $b.0, $sum.0) };
    }

    /// The rounds of its transposition each replace the listed pairs of rows by two shuffles of them.
    macro_rules! register {
        ($name:ident($register:ty) = [$real:ty; $width:literal],
         $splat:ident, $load:ident, $store:ident, $add:ident, $sub:ident, $mul:ident, $fma:ident, $fnma:ident,
         $([$lower:expr, $upper:expr; $(($a:literal, $b:literal)),*])* $(then $order:expr)?) => {
            #[derive(Clone, Copy)]
            pub struct $name($register);

            impl Lanes for $name {
                type Real = $real;

                const WIDTH: usize = $width;

                #[inline(always)]
                fn broadcast(value: $real) -> Self {
                    // SAFETY: the instructions were detected.
                    Self(unsafe { $splat(value) })
                }

                #[inline(always)]
                fn load(source: &[$real]) -> Self {
                    assert!(source.len() >= $width);
                    // SAFETY: the instructions were detected, and the slice holds a register.
                    Self(unsafe { $load(source.as_ptr()) })
                }

                #[inline(always)]
                fn store(self, target: &mut [$real]) {
                    assert!(target.len() >= $width);
                    // SAFETY: the instructions were detected, and the slice holds a register.
                    unsafe { $store(target.as_mut_ptr(), self.0) }
                }

                arithmetic! {
                    add(other) = $add;
                    sub(other) = $sub;
                    mul(other) = $mul;
                    add_product(a, b) = $fma;
                    sub_product(a, b) = $fnma;
                }

                #[inline(always)]
                fn transpose(rows: &mut [Self; WIDEST]) {
                    assert!(Self::WIDTH <= rows.len());
                    $($(
                        let (a, b) = (rows[$a].0, rows[$b].0);
                        // SAFETY: the instructions were detected.
                        (rows[$a].0, rows[$b].0) = unsafe { ($lower(a, b), $upper(a, b)) };
                    )*)*
                    $($order.into_iter().for_each(|(a, b)| rows.swap(a, b));)?
                }
            }
        };
    }

    register!(Avx2Single(__m256) = [f32; 8], _mm256_set1_ps, _mm256_loadu_ps, _mm256_storeu_ps,
        _mm256_add_ps, _mm256_sub_ps, _mm256_mul_ps, _mm256_fmadd_ps, _mm256_fnmadd_ps,
        [_mm256_unpacklo_ps, _mm256_unpackhi_ps; (0, 1), (2, 3), (4, 5), (6, 7)]
        [_mm256_shuffle_ps::<0x44>, _mm256_shuffle_ps::<0xee>; (0, 2), (1, 3), (4, 6), (5, 7)]
        [_mm256_permute2f128_ps::<0x20>, _mm256_permute2f128_ps::<0x31>; (0, 4), (1, 5), (2, 6), (3, 7)]
        then [(1, 2), (5, 6)]);
    register!(Avx2Double(__m256d) = [f64; 4], _mm256_set1_pd, _mm256_loadu_pd, _mm256_storeu_pd,
        _mm256_add_pd, _mm256_sub_pd, _mm256_mul_pd, _mm256_fmadd_pd, _mm256_fnmadd_pd,
        [_mm256_unpacklo_pd, _mm256_unpackhi_pd; (0, 1), (2, 3)]
        [_mm256_permute2f128_pd::<0x20>, _mm256_permute2f128_pd::<0x31>; (0, 2), (1, 3)]);
    register!(
        Avx512Single(__m512) = [f32; 16],
        _mm512_set1_ps,
        _mm512_loadu_ps,
        _mm512_storeu_ps,
        _mm512_add_ps,
        _mm512_sub_ps,
        _mm512_mul_ps,
        _mm512_fmadd_ps,
        _mm512_fnmadd_ps,
    );
    register!(Avx512Double(__m512d) = [f64; 8], _mm512_set1_pd, _mm512_loadu_pd, _mm512_storeu_pd,
        _mm512_add_pd, _mm512_sub_pd, _mm512_mul_pd, _mm512_fmadd_pd, _mm512_fnmadd_pd,
        [_mm512_unpacklo_pd, _mm512_unpackhi_pd; (0, 1), (2, 3), (4, 5), (6, 7)]
        [_mm512_shuffle_f64x2::<0x88>, _mm512_shuffle_f64x2::<0xdd>; (0, 2), (1, 3), (4, 6), (5, 7)]
        [_mm512_shuffle_f64x2::<0x88>, _mm512_shuffle_f64x2::<0xdd>; (0, 4), (1, 5), (2, 6), (3, 7)]);
}
