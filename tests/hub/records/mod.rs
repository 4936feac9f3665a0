//! Writing, correcting and listing records.

mod changing;
mod deleting;
mod listing;
mod writing;

use crate::support::*;

/// A record with the value `n`, `second` seconds after a fixed instant.
pub fn at(second: i64, n: i64) -> Value {
    json!({ "time": Time::from_seconds(1_700_000_000 + second), "values": { "n": n } })
}

async fn with_stream() -> (TestHub, Api, String) {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let stream = api.stream(json!({})).await;
    (hub, api, stream)
}

fn path_of(record: &Value) -> String {
    format!("/v2/records/{}", record.text("id"))
}
