//! The security log, throttles and secrets that wait to be shown.

pub mod master_key;
mod reveals;
mod security_log;
mod submissions;
mod throttles;
