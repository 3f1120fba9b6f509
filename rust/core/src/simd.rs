//! Chooses vector instructions at run time, so that one build runs on any CPU.

use std::sync::OnceLock;

/// `Portable` is the target's baseline: SSE2 on x86-64 and NEON on AArch64.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    Portable,
    Avx2,
    Avx512,
}

/// The best level this CPU has. `PHYLOCONVEX_SIMD=portable` or `avx2` lowers it.
pub fn level() -> Level {
    static LEVEL: OnceLock<Level> = OnceLock::new();
    *LEVEL.get_or_init(|| match (std::env::var("PHYLOCONVEX_SIMD").as_deref(), detect()) {
        (Ok("portable"), _) => Level::Portable,
        (Ok("avx2"), Level::Avx512) => Level::Avx2,
        (_, best) => best,
    })
}

fn detect() -> Level {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::is_x86_feature_detected as has;
        if has!("avx2") && has!("fma") && has!("popcnt") {
            let wide = has!("avx512f") && has!("avx512bw") && has!("avx512vl") && has!("avx512dq");
            return if wide { Level::Avx512 } else { Level::Avx2 };
        }
    }
    Level::Portable
}

/// Runs `kernel` compiled for [`level`]. The closure and what it calls must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<T>(kernel: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,fma,popcnt")]
        fn avx2<T>(kernel: impl FnOnce() -> T) -> T {
            kernel()
        }
        #[target_feature(enable = "avx2,fma,popcnt,avx512f,avx512bw,avx512vl,avx512dq")]
        fn avx512<T>(kernel: impl FnOnce() -> T) -> T {
            kernel()
        }
        match level() {
            // SAFETY: `level` has detected each feature that the function enables.
            Level::Avx512 => return unsafe { avx512(kernel) },
            // SAFETY: as above.
            Level::Avx2 => return unsafe { avx2(kernel) },
            Level::Portable => {}
        }
    }
    kernel()
}

/// For a loop whose body is already one vector operation. Left alone, the compiler vectorises across its
/// rounds with gathers, at a third of the speed.
#[inline(always)]
pub(crate) fn keep_loop_scalar() {
    std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
}
