//! Usage, the plans that price it, and the log of requests that failed.

pub mod daily;
pub mod failed_request;
pub mod owner;
pub mod plan;
pub mod shared_bucket;
pub mod usage;
