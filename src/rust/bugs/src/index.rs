//! A hash table of positions in a list. It keeps the hashes, so neither a miss nor growing reads the list.

use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash};

const FEWEST_PLACES: usize = 256;

/// Open addressing by the hash's high bits, which lets growing read and write in order.
#[derive(Default)]
pub struct Index {
    /// A hash and a position, or zeros.
    places: Vec<[u32; 2]>,
    count: usize,
}

impl Index {
    /// Never zero.
    pub fn hash(key: impl Hash) -> u32 {
        // The hasher's bits are weak for floating-point keys, so spread the whole word.
        let word = FxBuildHasher.hash_one(key);
        ((word ^ (word >> 32)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32 | 1
    }

    /// The places at which a hash may lie, likeliest first. Their number is a power of two.
    fn probes(&self, hash: u32) -> impl Iterator<Item = usize> + use<> {
        let size = self.places.len();
        let first = ((u64::from(hash) * size as u64) >> 32) as usize;
        (first..first + size).map(move |at| at & (size - 1))
    }

    pub fn find(&self, hash: u32, is_wanted: impl Fn(u32) -> bool) -> Option<u32> {
        self.probes(hash)
            .map(|at| self.places[at])
            .take_while(|&[own, _]| own != 0)
            .find(|&[own, position]| own == hash && is_wanted(position))
            .map(|[_, position]| position)
    }

    pub fn insert(&mut self, hash: u32, position: u32) {
        self.count += 1;
        if 3 * self.count > 2 * self.places.len() {
            let larger = vec![[0; 2]; (2 * self.places.len()).max(FEWEST_PLACES)];
            for entry in std::mem::replace(&mut self.places, larger) {
                if entry[0] != 0 {
                    self.put(entry);
                }
            }
        }
        self.put([hash, position]);
    }

    fn put(&mut self, entry: [u32; 2]) {
        if let Some(free) = self.probes(entry[0]).find(|&at| self.places[at][0] == 0) {
            self.places[free] = entry;
        }
    }
}
