//! One stream of random numbers for each chain.

use crate::Generator;
use rand::SeedableRng;

/// 2^128 over the golden ratio, made odd. Its multiples spread evenly round the generator's cycle.
/// A power of two would instead leave the streams' states with equal low bits.
const JUMP: u128 = 0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835;

/// The generator that chain number `chain` (from 0) starts with.
pub fn generator(seed: u64, chain: usize) -> Generator {
    let mut generator = Generator::seed_from_u64(seed);
    generator.advance(JUMP.wrapping_mul(chain as u128));
    generator
}
