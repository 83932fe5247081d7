//! Chooses an instruction set when the program runs, so that one build is fast on every processor.

use std::sync::LazyLock;

/// An instruction set that this processor has. Only [`InstructionSet::available`] makes one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InstructionSet(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

static CHOSEN: LazyLock<InstructionSet> =
    LazyLock::new(|| InstructionSet::named_or_best(std::env::var("GIBBSR_SIMD").ok().as_deref()));

impl InstructionSet {
    /// Every set that this processor can run, fastest first.
    pub fn available() -> Vec<Self> {
        let mut sets = Vec::new();
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            if is_x86_feature_detected!("avx512f")
                && is_x86_feature_detected!("avx512dq")
                && is_x86_feature_detected!("avx512vl")
            {
                sets.push(Self(Level::Avx512));
            }
            sets.push(Self(Level::Avx2));
        }
        sets.push(Self(Level::Portable));
        sets
    }

    /// The set that [`dispatch`] uses: the one `GIBBSR_SIMD` names, else the fastest.
    #[inline]
    pub fn chosen() -> Self {
        *CHOSEN
    }

    pub(super) fn named_or_best(name: Option<&str>) -> Self {
        let sets = Self::available();
        *sets
            .iter()
            .find(|set| Some(set.name()) == name)
            .unwrap_or(&sets[0])
    }

    /// The name that `GIBBSR_SIMD` takes.
    pub fn name(self) -> &'static str {
        match self.0 {
            Level::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => "avx512",
        }
    }

    /// Runs `f`, which must be `#[inline(always)]` to be compiled for this set.
    #[inline(always)]
    pub fn run<R>(self, f: impl FnOnce() -> R) -> R {
        match self.0 {
            Level::Portable => with_baseline(f),
            // SAFETY: `available` makes this level only after detecting its features.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { with_avx2(f) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { with_avx512(f) },
        }
    }
}

/// Runs an `#[inline(always)]` closure compiled for the best instruction set.
///
/// Rust never reorders or fuses floating-point operations, so every set gives the same bits.
#[inline(always)]
pub fn dispatch<R>(f: impl FnOnce() -> R) -> R {
    InstructionSet::chosen().run(f)
}

// Kept out of line so that the fallback's registers and stack cost the fast paths nothing.
#[inline(never)]
fn with_baseline<R>(f: impl FnOnce() -> R) -> R {
    f()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
fn with_avx2<R>(f: impl FnOnce() -> R) -> R {
    f()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma,avx512f,avx512dq,avx512vl")]
fn with_avx512<R>(f: impl FnOnce() -> R) -> R {
    f()
}
