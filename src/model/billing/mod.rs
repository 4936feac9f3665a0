//! Usage, the plans that price it, and the log of requests that failed.

pub(crate) mod daily;
pub(crate) mod failed_request;
pub(crate) mod owner;
pub mod plan;
pub(crate) mod shared_bucket;
pub mod usage;
