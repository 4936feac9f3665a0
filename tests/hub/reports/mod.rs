//! Daily and monthly reports, as the API serves them.

mod changes;
mod export;
mod glitches;
mod totals;

use crate::support::*;

async fn start() -> (TestHub, Api) {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    (hub, api)
}

/// A record of the value `e`.
fn reading(time: &str, value: f64) -> Value {
    json!({ "time": time, "values": { "e": value } })
}

/// Creates a stream in which `e` is a counter, and writes `readings` to it.
async fn counter(api: &Api, timezone: &str, readings: Value) -> String {
    let fields = json!({ "e": { "kind": "counter", "unit": "kWh" } });
    let settings = json!({ "timezone": timezone, "fields": fields });
    let stream = api.stream(settings).await;

    api.write(&stream, readings).await.expect(201);
    stream
}

fn label_and_total(report: &Value) -> String {
    let total = &report["fields"]["e"]["total"];
    format!("{}={total}", report.text("label"))
}

/// Each report as `label=total`, read two at a time so that the edges of pages are tested too.
async fn totals(api: &Api, stream: &str, query: &str) -> Vec<String> {
    let path = format!("/v2/reports?stream={stream}&limit=2{query}");
    api.all(&path).await.iter().map(label_and_total).collect()
}

async fn totals_on(api: &Api, stream: &str, day: &str) -> Vec<String> {
    totals(api, stream, &format!("&from={day}&to={day}")).await
}
