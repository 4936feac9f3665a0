//! This process's counters, in Prometheus's text format.

use std::fmt::Write;

use crate::service::Hub;
pub use crate::service::common::metrics::{Counter, Metrics};

pub fn render(hub: &Hub) -> String {
    let metrics = &hub.metrics;
    let mut text = String::new();
    let mut family = |name: &str, kind: &str, help: &str, samples: &[(&str, u64)]| {
        let _ = writeln!(
            text,
            "# HELP elektrohub_{name} {help}\n# TYPE elektrohub_{name} {kind}"
        );
        for (labels, value) in samples {
            let _ = writeln!(text, "elektrohub_{name}{labels} {value}");
        }
    };
    let classes = [
        r#"{class="1xx"}"#,
        r#"{class="2xx"}"#,
        r#"{class="3xx"}"#,
        r#"{class="4xx"}"#,
        r#"{class="5xx"}"#,
    ];
    let responses: Vec<(&str, u64)> = classes
        .into_iter()
        .zip(metrics.responses.iter().map(Counter::get))
        .collect();
    family("responses_total", "counter", "HTTP responses.", &responses);
    let attempts = [
        (r#"{result="delivered"}"#, metrics.webhooks_delivered.get()),
        (r#"{result="failed"}"#, metrics.webhooks_failed.get()),
    ];
    family(
        "webhook_attempts_total",
        "counter",
        "Webhook delivery attempts.",
        &attempts,
    );
    for (name, kind, help, value) in [
        (
            "response_microseconds_total",
            "counter",
            "Time spent answering.",
            metrics.response_microseconds.get(),
        ),
        (
            "cold_checks_total",
            "counter",
            "Credential checks that read the database.",
            metrics.cold_checks.get(),
        ),
        (
            "revocations_applied_total",
            "counter",
            "Revocations read from the log.",
            metrics.revocations_applied.get(),
        ),
        (
            "records_stored_total",
            "counter",
            "Records stored.",
            metrics.records_stored.get(),
        ),
        (
            "cache_trusted",
            "gauge",
            "1 while the revocation log is being followed in time.",
            hub.access.door.is_trusted().into(),
        ),
        (
            "cached_credentials",
            "gauge",
            "Credentials in the cache.",
            hub.access.door.cached_credentials() as u64,
        ),
        (
            "open_feeds",
            "gauge",
            "Open live feeds.",
            hub.metering.open_feeds() as u64,
        ),
    ] {
        family(name, kind, help, &[("", value)]);
    }
    text
}
