//! Random numbers as pure functions of a key and a stream number.

use super::{Binary, Graph, Id, Scalar};
use mcmc::Generator;

/// The generator behind one draw.
///
/// Each draw has its own, fixed by the sweep's key and the draw's number. A draw is thus a pure
/// function, which does not depend on which other draws are wanted, or in what order.
#[inline(always)]
pub fn stream(key: f64, number: f64) -> Generator {
    // Two steps of SplitMix64 (Steele, Lea and Flood 2014).
    const STEP: u64 = 0x9E37_79B9_7F4A_7C15;
    let mix = |mut z: u64| {
        z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        u128::from(z ^ (z >> 31))
    };
    let seed = (key as i64 as u64).wrapping_add((2 * number as i64 as u64).wrapping_mul(STEP));
    Generator::new(mix(seed) << 64 | mix(seed.wrapping_add(STEP)))
}

/// The randomness of one draw: the sweep's key, and a stream that no other draw has.
#[derive(Clone, Copy)]
pub struct Noise {
    pub key: Id,
    pub stream: usize,
}

impl Noise {
    /// An unknown's stream is its slot; those of replicated data lie beyond any slot.
    pub const FIRST_REPLICATE: usize = 1 << 31;

    /// A second stream for each slot starts here.
    pub const FIRST_SPARE: usize = 1 << 30;

    /// The key and the stream.
    pub fn operands(self) -> [Scalar; 2] {
        [self.key.into(), (self.stream as f64).into()]
    }

    pub fn normal(self, graph: &mut Graph) -> Scalar {
        let [key, stream] = self.operands();
        graph.binary(Binary::NormalNoise, key, stream)
    }

    pub fn uniform(self, graph: &mut Graph) -> Scalar {
        let [key, stream] = self.operands();
        graph.binary(Binary::UniformNoise, key, stream)
    }
}
