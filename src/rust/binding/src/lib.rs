//! The bridge to R. No other crate knows that R exists.
