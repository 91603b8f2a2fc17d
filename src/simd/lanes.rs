//! One register of floats, for each set of vector instructions.
//!
//! The methods of `Avx512` and `Avx2` are safe to call only because nothing names those types but
//! the kernels that `Passes::new` hands out once it has detected their instructions.

pub trait Lanes: Copy {
    const WIDTH: usize;

    fn splat(value: f64) -> Self;
    /// Reads the start of `source`.
    fn load(source: &[f64]) -> Self;
    /// Writes the start of `target`.
    fn store(self, target: &mut [f64]);
    /// Transposes the square of the first `WIDTH` registers.
    fn transpose(rows: &mut [Self]);
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    /// `self + a b`.
    fn add_product(self, a: Self, b: Self) -> Self;
    /// `self - a b`.
    fn sub_product(self, a: Self, b: Self) -> Self;
}

/// Plain arithmetic that compilers map to SSE2 or NEON. Products are not fused, because a
/// processor without the instruction would emulate it.
#[derive(Clone, Copy)]
pub struct Portable([f64; 2]);

impl Lanes for Portable {
    const WIDTH: usize = 2;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value; 2])
    }

    #[inline(always)]
    fn load(source: &[f64]) -> Self {
        Self([source[0], source[1]])
    }

    #[inline(always)]
    fn store(self, target: &mut [f64]) {
        [target[0], target[1]] = self.0;
    }

    #[inline(always)]
    fn transpose(rows: &mut [Self]) {
        (rows[0].0[1], rows[1].0[0]) = (rows[1].0[0], rows[0].0[1]);
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self([self.0[0] + other.0[0], self.0[1] + other.0[1]])
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self([self.0[0] - other.0[0], self.0[1] - other.0[1]])
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self([self.0[0] * other.0[0], self.0[1] * other.0[1]])
    }

    #[inline(always)]
    fn add_product(self, a: Self, b: Self) -> Self {
        self.add(a.mul(b))
    }

    #[inline(always)]
    fn sub_product(self, a: Self, b: Self) -> Self {
        self.sub(a.mul(b))
    }
}

#[cfg(target_arch = "x86_64")]
pub mod x86 {
    use std::arch::x86_64::*;

    use super::Lanes;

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

    macro_rules! memory {
        ($splat:ident, $load:ident, $store:ident) => {
            #[inline(always)]
            fn splat(value: f64) -> Self {
                // SAFETY: the instructions were detected.
                Self(unsafe { $splat(value) })
            }

            #[inline(always)]
            fn load(source: &[f64]) -> Self {
                assert!(source.len() >= Self::WIDTH);
                // SAFETY: the instructions were detected, and the slice holds a register.
                Self(unsafe { $load(source.as_ptr()) })
            }

            #[inline(always)]
            fn store(self, target: &mut [f64]) {
                assert!(target.len() >= Self::WIDTH);
                // SAFETY: the instructions were detected, and the slice holds a register.
                unsafe { $store(target.as_mut_ptr(), self.0) }
            }
        };
    }

    /// One round of a transposition: replaces each listed pair of rows by two shuffles of it.
    macro_rules! shuffle {
        ($rows:ident, $lower:expr, $upper:expr, $(($a:literal, $b:literal)),*) => {$(
            let (a, b) = ($rows[$a].0, $rows[$b].0);
            // SAFETY: the instructions were detected.
            ($rows[$a].0, $rows[$b].0) = unsafe { ($lower(a, b), $upper(a, b)) };
        )*};
    }

    #[derive(Clone, Copy)]
    pub struct Avx2(__m256d);

    impl Lanes for Avx2 {
        const WIDTH: usize = 4;

        memory!(_mm256_set1_pd, _mm256_loadu_pd, _mm256_storeu_pd);
        arithmetic! {
            add(other) = _mm256_add_pd;
            sub(other) = _mm256_sub_pd;
            mul(other) = _mm256_mul_pd;
            add_product(a, b) = _mm256_fmadd_pd;
            sub_product(a, b) = _mm256_fnmadd_pd;
        }

        #[inline(always)]
        fn transpose(rows: &mut [Self]) {
            let halves = (_mm256_permute2f128_pd::<0x20>, _mm256_permute2f128_pd::<0x31>);
            shuffle!(rows, _mm256_unpacklo_pd, _mm256_unpackhi_pd, (0, 1), (2, 3));
            shuffle!(rows, halves.0, halves.1, (0, 2), (1, 3));
        }
    }

    #[derive(Clone, Copy)]
    pub struct Avx512(__m512d);

    impl Lanes for Avx512 {
        const WIDTH: usize = 8;

        memory!(_mm512_set1_pd, _mm512_loadu_pd, _mm512_storeu_pd);
        arithmetic! {
            add(other) = _mm512_add_pd;
            sub(other) = _mm512_sub_pd;
            mul(other) = _mm512_mul_pd;
            add_product(a, b) = _mm512_fmadd_pd;
            sub_product(a, b) = _mm512_fnmadd_pd;
        }

        #[inline(always)]
        fn transpose(rows: &mut [Self]) {
            let quarters = (_mm512_shuffle_f64x2::<0x88>, _mm512_shuffle_f64x2::<0xdd>);
            shuffle!(rows, _mm512_unpacklo_pd, _mm512_unpackhi_pd, (0, 1), (2, 3), (4, 5), (6, 7));
            shuffle!(rows, quarters.0, quarters.1, (0, 2), (1, 3), (4, 6), (5, 7));
            shuffle!(rows, quarters.0, quarters.1, (0, 4), (1, 5), (2, 6), (3, 7));
        }
    }
}
