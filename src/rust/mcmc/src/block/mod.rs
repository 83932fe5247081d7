//! A self-tuning update of a block of continuous values.
