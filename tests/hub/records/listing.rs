//! Paging through records, and choosing a range.

use super::{at, with_stream};
use crate::support::*;

/// Records 0 to 99, ten seconds apart.
async fn write_a_hundred(api: &Api, stream: &str) {
    let records = (0..100).map(|n| at(n * 10, n)).collect();
    api.write(stream, records).await.expect(201);
}

fn numbers(records: &[Value]) -> Vec<i64> {
    records
        .iter()
        .map(|record| record["values"]["n"].as_i64().unwrap())
        .collect()
}

#[tokio::test]
async fn cursors_neither_skip_nor_repeat_while_writes_go_on() {
    let (_hub, api, stream) = with_stream().await;
    write_a_hundred(&api, &stream).await;

    for (order, offset) in [("asc", 1), ("desc", 2)] {
        let path = format!("/v2/streams/{stream}/records?limit=7&order={order}");
        let scattered_writes = async {
            for n in 0..20 {
                let second = (n * 370) % 1000 + offset;
                api.write(&stream, at(second, -1)).await.expect(201);
            }
        };
        let (seen, ()) = tokio::join!(api.all(&path), scattered_writes);

        let mut originals = numbers(&seen);
        originals.retain(|n| *n >= 0);
        if order == "desc" {
            originals.reverse();
        }
        assert_eq!(originals, (0..100).collect::<Vec<_>>());
    }
}

#[tokio::test]
async fn a_range_includes_its_start_but_not_its_end() {
    let (_hub, api, stream) = with_stream().await;
    write_a_hundred(&api, &stream).await;
    // Second 10, with the plus sign left unescaped as a person would type it.
    let from = "2023-11-15T01:13:30+03:00";
    let to = at(30, 0).text("time").to_owned();

    let path = format!("/v2/streams/{stream}/records?from={from}&to={to}");
    let records = api.all(&path).await;

    assert_eq!(numbers(&records), [1, 2]);
}

#[tokio::test]
async fn a_bad_range_or_order_is_named() {
    let (_hub, api, stream) = with_stream().await;

    for (query, param) in [("from=yesterday", "from"), ("order=up", "order")] {
        let path = format!("/v2/streams/{stream}/records?{query}");
        api.get(&path).await.blames(param);
    }
}
