//! Meter data: streams, records, reports and live feeds.

pub mod ingest;
pub mod live;
pub mod records;
pub mod reports;
pub mod streams;
