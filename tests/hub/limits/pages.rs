//! A page ends early by bytes.

use super::{large_record, long_names, time_at};
use crate::support::*;

const MAX_PAGE_BYTES: usize = 5 << 19;

async fn stream_of_large_records(account: &Account, count: i64) -> String {
    let stream = account.secret.stream(json!({})).await;
    let records = (0..count).map(large_record).collect();
    account.secret.write(&stream, records).await.expect(201);

    stream
}

#[tokio::test]
async fn a_page_of_large_records_ends_early_and_the_next_goes_on() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let stream = stream_of_large_records(&ada, 50).await;

    for order in ["asc", "desc"] {
        let path = format!("/v2/streams/{stream}/records?limit=1000&order={order}");
        let first = ada.publishable.get(&path).await;
        assert!(first.body.len() < MAX_PAGE_BYTES, "{}", first.body.len());
        assert_eq!(first.json()["has_more"], true);

        let mut records = ada.publishable.all(&path).await;
        if order == "desc" {
            records.reverse();
        }
        assert_eq!(records.len(), 50);
        for (record, second) in records.iter().zip(0..) {
            assert_eq!(record["values"], large_record(second)["values"]);
        }
    }
}

#[tokio::test]
async fn one_large_record_among_small_ones_comes_whole() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let stream = stream_of_large_records(&ada, 1).await;
    ada.secret.publish(&stream, 7).await;

    let path = format!("/v2/streams/{stream}/records?limit=1000");
    let page = ada.secret.get(&path).await.expect(200);

    assert_eq!(page["data"][0]["values"], large_record(0)["values"]);
    assert_eq!(page["data"][1]["values"]["n"], 7);
    assert_eq!(page["has_more"], false);
}

#[tokio::test]
async fn large_records_are_still_told_from_duplicates_and_conflicts() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let stream = stream_of_large_records(&ada, 30).await;

    let again = ada
        .secret
        .write(&stream, (0..31).map(large_record).collect())
        .await;
    assert_eq!(again.expect(201), json!({ "created": 1, "duplicates": 30 }));

    let small = (0..30).map(|second| json!({ "time": time_at(second), "values": { "n": 1 } }));
    ada.secret
        .write(&stream, small.collect())
        .await
        .refused(409, "conflict");
}

#[tokio::test]
async fn a_page_of_large_streams_ends_early_and_the_next_goes_on() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let field = json!({ "kind": "amount", "unit": "ы".repeat(200) });
    let fields: serde_json::Map<String, Value> =
        long_names().map(|name| (name, field.clone())).collect();
    for _ in 0..15 {
        ada.secret
            .stream(json!({ "fields": fields, "metadata": { "a": 1 } }))
            .await;
    }

    let first = ada.secret.get("/v2/streams?limit=1000").await;
    assert!(first.body.len() < MAX_PAGE_BYTES, "{}", first.body.len());

    let streams = ada.secret.all("/v2/streams?limit=1000").await;
    assert_eq!(streams.len(), 15);
    for stream in streams {
        assert_eq!(stream["fields"].as_object(), Some(&fields));
        assert_eq!(stream["metadata"]["a"], 1);
    }
}

#[tokio::test]
async fn a_page_of_reports_with_long_names_ends_early_and_a_spreadsheet_is_whole() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let stream = ada.secret.stream(json!({})).await;
    let records = (0..75).map(|day| large_record(day * 86_400));
    ada.secret
        .write(&stream, records.collect())
        .await
        .expect(201);
    let path = format!("/v2/reports?stream={stream}");

    let first = ada.secret.get(&format!("{path}&limit=1000")).await;
    assert!(first.body.len() < 6 << 20, "{}", first.body.len());
    assert_eq!(first.json()["has_more"], true);

    let reports = ada.secret.all(&format!("{path}&limit=1000")).await;
    let name = long_names().next().unwrap();
    assert_eq!(reports.len(), 75);
    for (report, day) in reports.iter().zip(0..) {
        assert_eq!(report["fields"][&name]["max"], day * 86_400);
    }

    let spreadsheet = ada.secret.with("accept", "text/csv").get(&path).await;
    assert_eq!(spreadsheet.body.lines().count(), 76);
}

#[tokio::test]
async fn a_record_can_be_corrected_from_large_to_small_and_back() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let stream = stream_of_large_records(&ada, 1).await;
    let list = format!("/v2/streams/{stream}/records");
    let stored = ada.secret.all(&list).await;
    let path = format!("/v2/records/{}", stored[0].text("id"));

    for (values, large_rows) in [
        (json!({ "n": 1 }), 0),
        (large_record(5)["values"].clone(), 1),
    ] {
        ada.secret
            .patch(&path, json!({ "values": values }))
            .await
            .expect(200);

        assert_eq!(ada.secret.get(&path).await.expect(200)["values"], values);
        assert_eq!(hub.database.count("large_readings").await, large_rows);
    }
}
