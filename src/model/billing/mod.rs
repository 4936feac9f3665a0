//! Usage, and the plans that price it.

pub(crate) mod owner;
pub mod plan;
pub mod usage;
