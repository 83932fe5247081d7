//! Densities, CDFs, quantiles, draws and special functions.
