//! Metropolis, slice and enumeration kernels.
