//! Usage and plans.

pub mod usage;
