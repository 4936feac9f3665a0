//! Usage.

mod usage;
