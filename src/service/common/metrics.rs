//! This process's counters.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Default)]
pub struct Counter(AtomicU64);

impl Counter {
    pub fn add(&self, count: u64) {
        self.0.fetch_add(count, Relaxed);
    }

    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

#[derive(Default)]
pub struct Metrics {
    /// By status class, 1xx to 5xx.
    pub responses: [Counter; 5],
    pub response_microseconds: Counter,
    pub cold_checks: Counter,
    pub revocations_applied: Counter,
    pub records_stored: Counter,
    pub webhooks_delivered: Counter,
    pub webhooks_failed: Counter,
}
