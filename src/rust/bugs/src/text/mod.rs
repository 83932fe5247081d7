//! Turns the bytes that people save into model text and data.
