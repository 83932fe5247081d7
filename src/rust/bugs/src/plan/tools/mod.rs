//! Analyses and constructions that several rules use.

pub mod curvature;
pub mod degree;
mod doubt;
pub mod factor;
pub mod funnel;
pub mod groups;
pub mod normal;
pub mod order;
pub mod quadratic;
pub mod sharp;
pub mod squares;
pub mod survey;
pub mod table;
