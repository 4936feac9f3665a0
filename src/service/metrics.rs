//! This process's metrics, in Prometheus's text format. Dashboards and alerts rely on the names.

use prometheus_client::encoding::prometheus_text;
use prometheus_client::metrics::counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::registry::Registry;

use crate::service::Hub;
pub use crate::service::common::metrics::{Counter, Metrics};

pub const CONTENT_TYPE: &str = prometheus_text::CONTENT_TYPE;

/// The page that Prometheus scrapes.
pub fn render(hub: &Hub) -> String {
    let mut registry = Registry::with_prefix("elektrohub");
    register_counters(&mut registry, &hub.metrics);
    register_gauges(&mut registry, hub);
    registry.register(
        "response_duration_seconds",
        "Time until a response's head was ready",
        hub.latency.clone(),
    );

    let mut text = String::new();
    prometheus_text::encode(&mut text, &registry).expect("writing to a string cannot fail");
    text
}

/// The encoder adds `_total` to these names.
fn register_counters(registry: &mut Registry, metrics: &Metrics) {
    let classes = ["1xx", "2xx", "3xx", "4xx", "5xx"]
        .into_iter()
        .zip(&metrics.responses);
    registry.register("responses", "HTTP responses", labelled("class", classes));

    let attempts = [
        ("delivered", &metrics.webhooks_delivered),
        ("failed", &metrics.webhooks_failed),
    ];
    registry.register(
        "webhook_attempts",
        "Webhook delivery attempts",
        labelled("result", attempts),
    );

    let mut register =
        |name: &str, help: &str, counter: &Counter| registry.register(name, help, counter.metric());
    register(
        "response_microseconds",
        "Time spent answering",
        &metrics.response_microseconds,
    );
    register(
        "cold_checks",
        "Credential checks that read the database",
        &metrics.cold_checks,
    );
    register(
        "revocations_applied",
        "Revocations read from the log",
        &metrics.revocations_applied,
    );
    register("records_stored", "Records stored", &metrics.records_stored);
}

/// Put together for each scrape, so that counting a request looks up no label.
fn labelled<'a>(
    label: &'static str,
    counters: impl IntoIterator<Item = (&'static str, &'a Counter)>,
) -> Family<[(&'static str, &'static str); 1], counter::Counter> {
    let family: Family<_, counter::Counter> = Family::default();
    for (value, counter) in counters {
        family
            .get_or_create(&[(label, value)])
            .inc_by(counter.get());
    }

    family
}

fn register_gauges(registry: &mut Registry, hub: &Hub) {
    let door = &hub.access.door;
    let mut register = |name: &str, help: &str, value: usize| {
        let value = i64::try_from(value).unwrap_or(i64::MAX);
        registry.register(name, help, ConstGauge::new(value));
    };

    register(
        "cache_trusted",
        "1 while the revocation log is being followed in time",
        door.is_trusted().into(),
    );
    register(
        "cached_credentials",
        "Credentials in the cache",
        door.cached_credentials(),
    );
    register("open_feeds", "Open live feeds", hub.metering.open_feeds());
}
