//! Meter data: streams, records and reports.

pub mod record;
pub mod report;
pub mod stream;
