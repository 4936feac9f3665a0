//! What every group uses.

pub mod reveals;
pub mod security_log;
pub mod shares;
pub mod throttle;
