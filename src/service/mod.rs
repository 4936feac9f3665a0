//! The use cases. The API, the dashboard and the command line all call these functions.

pub mod access;
pub mod accounts;
pub mod database;
mod hub;
pub mod idempotency;
mod ingest;
pub mod janitor;
pub mod keys;
pub mod live;
pub mod mail;
pub mod metrics;
pub mod oauth;
pub mod passwords;
pub mod records;
pub mod reports;
pub mod reveals;
pub mod security_log;
pub mod sessions;
pub mod shares;
pub mod streams;
mod throttle;
pub mod two_factor;
pub mod usage;
pub mod webhooks;

pub use self::hub::Hub;
