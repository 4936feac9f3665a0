//! Usage, and the plans that price it.

pub mod plan;
pub mod usage;
