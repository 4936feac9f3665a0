//! Meter data: streams, records and reports.

pub mod export;
pub mod import;
pub mod record;
pub mod report;
pub mod stream;
