//! Usage, and the plans that price it.

pub(crate) mod daily;
pub(crate) mod limits;
pub(crate) mod owner;
pub mod plan;
pub mod usage;
