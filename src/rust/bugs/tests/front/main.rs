//! Tests of the stages that read text, laid out like their source.

mod diagnostic;
mod syntax;
mod text;
