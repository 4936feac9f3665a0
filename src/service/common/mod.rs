//! What every group uses.

mod locks;
pub mod metrics;
pub mod outbound;
pub mod reveals;
pub mod security_log;
pub mod shares;
pub mod sockets;
pub mod submissions;
pub mod throttle;
