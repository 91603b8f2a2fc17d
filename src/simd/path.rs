//! Vector instructions are chosen when the program starts, because the nodes of a cluster often
//! differ from the machine that compiled it.

use std::sync::OnceLock;

const VARIABLE: &str = "KINETIC_HPC_SIMD";

static CURRENT: OnceLock<SimdPath> = OnceLock::new();

/// A processor that has one path has all the later ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SimdPath {
    Avx512,
    Avx2,
    Portable,
}

impl SimdPath {
    const ALL: [Self; 3] = [Self::Avx512, Self::Avx2, Self::Portable];

    /// The paths that this processor can run, fastest first.
    pub fn available() -> Vec<Self> {
        Self::ALL.into_iter().filter(|path| path.is_available()).collect()
    }

    pub fn is_available(self) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                Self::Avx2.is_available()
                    && is_x86_feature_detected!("avx512f")
                    && is_x86_feature_detected!("avx512dq")
                    && is_x86_feature_detected!("avx512vl")
            }
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
            other => other == Self::Portable,
        }
    }

    /// The path that `KINETIC_HPC_SIMD` names, or the fastest where it is not set.
    pub fn requested() -> Result<Self, String> {
        let available = Self::available();
        let Some(name) = std::env::var_os(VARIABLE).filter(|name| !name.is_empty()) else {
            return Ok(available[0]);
        };
        available.iter().copied().find(|path| name.eq_ignore_ascii_case(path.name())).ok_or_else(
            || {
                let names: Vec<_> = available.iter().map(|path| path.name()).collect();
                format!("{VARIABLE} is {name:?}, but this processor offers: {}", names.join(", "))
            },
        )
    }

    /// Makes the slowest path that any rank has asked for the current one, since paths round
    /// differently. `largest` is the maximum over the ranks. Must come before any use of a path.
    pub fn agree(self, largest: impl FnOnce(usize) -> usize) {
        let slowest = Self::ALL[largest(self as usize)];
        assert!(slowest.is_available());
        assert_eq!(*CURRENT.get_or_init(|| slowest), slowest, "a path is already in use");
    }

    /// The path of this process. It is always an available one.
    #[inline]
    pub fn current() -> Self {
        *CURRENT.get_or_init(|| Self::requested().unwrap_or(Self::Portable))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
        }
    }
}

/// Compiles plain loops once for each path, and runs the current one. Only code that is inlined
/// gains, so the closure and what it calls need `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    vectorized_fused(
        #[inline(always)]
        |_| work(),
    )
}

/// Multiplies and adds in one instruction, on the paths that have it. The others would emulate it.
#[derive(Clone, Copy)]
pub struct Fused(bool);

impl Fused {
    pub const NEVER: Self = Self(false);

    /// `a b + c`.
    #[inline(always)]
    pub fn mul_add(self, a: f64, b: f64, c: f64) -> f64 {
        if self.0 { a.mul_add(b, c) } else { a * b + c }
    }

    #[inline(always)]
    pub fn mul_add_single(self, a: f32, b: f32, c: f32) -> f32 {
        if self.0 { a.mul_add(b, c) } else { a * b + c }
    }
}

/// [`vectorized`], for work that fuses products. Once it is inlined, the choice is a constant.
#[inline(always)]
pub fn vectorized_fused<R>(work: impl FnOnce(Fused) -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f,avx512dq,avx512vl,avx2,fma")]
        fn avx512<R>(work: impl FnOnce(Fused) -> R) -> R {
            work(Fused(true))
        }
        #[target_feature(enable = "avx2,fma")]
        fn avx2<R>(work: impl FnOnce(Fused) -> R) -> R {
            work(Fused(true))
        }
        match SimdPath::current() {
            // SAFETY: the current path is one whose features were detected on this processor.
            SimdPath::Avx512 => return unsafe { avx512(work) },
            // SAFETY: as above.
            SimdPath::Avx2 => return unsafe { avx2(work) },
            SimdPath::Portable => {}
        }
    }
    work(Fused::NEVER)
}

/// Asks for the cache line of `address`, which need not exist.
#[inline(always)]
fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint, which reads nothing and cannot fault.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// For an array that is read or written from start to end, in bursts between other work: asks
/// for the stretch 32 kB after `values`.
#[inline]
pub fn prefetch_ahead(values: &[f64]) {
    (0..values.len())
        .step_by(8)
        .for_each(|index| prefetch(values.as_ptr().wrapping_add(index + 4096)));
}

/// Asks for the memory of `value`, which is to be read after some other work.
#[inline]
pub fn prefetch_all<T: ?Sized>(value: &T) {
    let start = std::ptr::from_ref(value).cast::<u8>();
    (0..size_of_val(value)).step_by(64).for_each(|offset| prefetch(start.wrapping_add(offset)));
}

/// Keeps the optimiser from interleaving the work before and after, which spills registers.
#[inline(always)]
pub fn fence() {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the block holds no instruction.
    unsafe {
        std::arch::asm!("", options(nostack, preserves_flags));
    }
}

/// `value`, of which the optimiser then knows nothing.
#[inline(always)]
pub fn opaque(mut value: usize) -> usize {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the block holds no instruction.
    unsafe {
        std::arch::asm!("/* {} */", inout(reg) value, options(nomem, nostack, preserves_flags));
    }
    #[cfg(not(target_arch = "x86_64"))]
    (value = std::hint::black_box(value));
    value
}
