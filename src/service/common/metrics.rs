//! What this process counts about its own work.

use std::time::Duration;

use prometheus_client::metrics::counter;
use prometheus_client::metrics::histogram::Histogram;

use crate::service::Hub;

/// In seconds: from a warm check, through a revocation's wait, to a time-out.
const LATENCY_BUCKETS: [f64; 12] = [
    0.000_05, 0.000_25, 0.001, 0.002_5, 0.01, 0.025, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0,
];

/// A number that only grows.
#[derive(Default)]
pub struct Counter(counter::Counter);

impl Counter {
    pub fn add(&self, count: u64) {
        self.0.inc_by(count);
    }

    pub fn get(&self) -> u64 {
        self.0.get()
    }

    /// A handle to this counter, for a registry.
    pub fn metric(&self) -> counter::Counter {
        self.0.clone()
    }
}

#[derive(Default)]
pub struct Metrics {
    /// By status class, 1xx to 5xx.
    pub responses: [Counter; 5],
    pub response_microseconds: Counter,
    /// Credential checks that read the database.
    pub cold_checks: Counter,
    pub revocations_applied: Counter,
    pub records_stored: Counter,
    pub webhooks_delivered: Counter,
    pub webhooks_failed: Counter,
}

pub fn latency_histogram() -> Histogram {
    Histogram::new(LATENCY_BUCKETS)
}

/// `elapsed` runs until the response's head was ready.
pub fn count_response(hub: &Hub, status: u16, elapsed: Duration) {
    let responses = &hub.metrics.responses;
    let class = usize::from(status / 100).clamp(1, responses.len());
    responses[class - 1].add(1);

    let micros = elapsed.as_micros().try_into().unwrap_or(u64::MAX);
    hub.metrics.response_microseconds.add(micros);
    hub.latency.observe(elapsed.as_secs_f64());
}
