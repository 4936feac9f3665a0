//! Meter data: streams, records and reports.

pub(crate) mod export;
pub(crate) mod import;
pub mod record;
pub mod report;
pub mod stream;
