//! Elementary and special functions over slices, in SIMD.

mod dispatch;

pub use dispatch::{InstructionSet, dispatch};
