//! The ready-made models, one to a file.
