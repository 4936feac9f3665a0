//! What Prometheus scrapes.

use crate::support::*;

fn sample(page: &str, series: &str) -> f64 {
    let value = page
        .lines()
        .find_map(|line| line.strip_prefix(&format!("elektrohub_{series} ")));
    value
        .unwrap_or_else(|| panic!("no {series} in {page}"))
        .parse()
        .unwrap()
}

#[tokio::test]
async fn the_released_series_keep_their_names_and_types() {
    let hub = TestHub::start().await;

    let page = hub.node.metrics();

    for (name, labels, kind) in [
        ("responses_total", r#"{class="1xx"}"#, "counter"),
        ("responses_total", r#"{class="5xx"}"#, "counter"),
        (
            "webhook_attempts_total",
            r#"{result="delivered"}"#,
            "counter",
        ),
        ("webhook_attempts_total", r#"{result="failed"}"#, "counter"),
        ("response_microseconds_total", "", "counter"),
        ("cold_checks_total", "", "counter"),
        ("revocations_applied_total", "", "counter"),
        ("records_stored_total", "", "counter"),
        ("cached_credentials", "", "gauge"),
        ("open_feeds", "", "gauge"),
    ] {
        assert!(
            page.contains(&format!("# TYPE elektrohub_{name} {kind}\n")),
            "{name}"
        );
        assert!(
            page.contains(&format!("\nelektrohub_{name}{labels} 0\n")),
            "{name}"
        );
    }
    assert!(page.contains("# TYPE elektrohub_cache_trusted gauge\n"));
}

#[tokio::test]
async fn each_response_is_counted_by_class_and_in_the_latency_histogram() {
    let hub = TestHub::start().await;

    for path in ["/healthz", "/healthz", "/nothing"] {
        hub.get(path).await;
    }

    let page = hub.node.metrics();
    let counts = [
        r#"responses_total{class="2xx"}"#,
        r#"responses_total{class="4xx"}"#,
        r#"response_duration_seconds_bucket{le="+Inf"}"#,
        "response_duration_seconds_count",
    ];
    assert_eq!(
        counts.map(|series| sample(&page, series).to_string()),
        ["2", "1", "3", "3"]
    );

    // The counter drops each response's part of a microsecond.
    let seconds = sample(&page, "response_duration_seconds_sum");
    let micros = sample(&page, "response_microseconds_total");
    assert!((seconds * 1e6 - micros).abs() <= 3.0, "{page}");
}
