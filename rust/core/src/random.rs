//! Seeded random numbers that are the same on every platform.

use num_bigint::BigUint;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

/// ChaCha8, with range reduction fixed here so that a seed means the same in every release.
pub struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        Self(ChaCha8Rng::from_seed(key))
    }

    /// Uniform on `0..bound` up to a bias of `bound / 2^64`.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.0.next_u64()) * bound as u128) >> 64) as usize
    }

    /// Uniform on `[0, 1)`.
    pub fn unit(&mut self) -> f64 {
        f64::from(self.0.next_u32()) / 4_294_967_296.0
    }

    /// Exactly uniform on `0..bound`, by rejection. `bound` must be positive.
    pub fn big_below(&mut self, bound: &BigUint) -> BigUint {
        let words = bound.bits().div_ceil(32);
        loop {
            let mut digits: Vec<u32> = (0..words).map(|_| self.0.next_u32()).collect();
            digits[words as usize - 1] >>= words * 32 - bound.bits();
            let draw = BigUint::new(digits);
            if &draw < bound {
                return draw;
            }
        }
    }
}
