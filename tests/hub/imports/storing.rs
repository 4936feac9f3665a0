//! What an import does to a stream that already has records.

use super::*;
use crate::webhooks::subscribe;

const FILE: &str = "Date;a;b\n2023-04-20;1;10\n2023-04-21;2;20";

#[tokio::test]
async fn a_dry_run_stores_nothing_and_a_second_import_changes_nothing() {
    let importer = Importer::in_zone("UTC").await;
    let stream = importer.stream().await;

    let tried = importer
        .send(&stream, "dry_run=true", FILE)
        .await
        .expect(200);
    assert!(importer.stored(&stream).await.is_empty());
    assert_eq!(importer.send(&stream, "", FILE).await.expect(200), tried);

    for query in ["", "columns=b"] {
        assert_eq!(
            counts(&importer.send(&stream, query, FILE).await.expect(200)),
            [0, 0, 2, 0]
        );
    }
    let billing = importer.api.get("/v2/account/billing").await.expect(200);
    assert_eq!(billing["usage"]["records"], 2);
}

#[tokio::test]
async fn other_values_are_a_conflict_until_replace_corrects_them_and_keeps_the_rest() {
    let hub = TestHub::with("webhooks_allow_private = true").await;
    let importer = Importer::on(hub, "UTC").await;
    let (receiver, _) =
        subscribe(&importer.api, 204, &["record.published", "record.updated"]).await;
    let stream = importer.stream().await;
    importer.send(&stream, "", FILE).await.expect(200);
    let reports = format!("/v2/reports?stream={stream}");
    assert_eq!(importer.api.all(&reports).await[1]["fields"]["a"]["max"], 2);

    let correction = "Date;a\n2023-04-19;0\n2023-04-20;1\n2023-04-21;3";
    for query in ["", "dry_run=true"] {
        let refusal = importer.send(&stream, query, correction).await;
        refusal
            .shows("Row 4")
            .shows("replace=true")
            .refused(409, "conflict");
    }
    assert_eq!(importer.stored(&stream).await.len(), 2);

    let result = importer
        .send(&stream, "replace=true", correction)
        .await
        .expect(200);
    assert_eq!(counts(&result), [1, 1, 1, 0]);
    assert_eq!(
        importer.stored(&stream).await[2],
        r#"2023-04-21 00:00+00:00 {"a":3,"b":20}"#
    );
    assert_eq!(importer.api.all(&reports).await[2]["fields"]["a"]["max"], 3);

    let bodies = receiver.wait_for(3).await;
    let mut events = texts(&bodies, "type");
    events.sort_unstable();
    assert_eq!(
        events,
        ["record.published", "record.published", "record.updated"]
    );
}

#[tokio::test]
async fn an_idempotency_key_is_for_one_file_and_one_query() {
    let importer = Importer::in_zone("UTC").await;
    let path = format!("/v2/streams/{}/import", importer.stream().await);
    let api = importer.api.with("idempotency-key", "once");

    api.post_raw(&format!("{path}?dry_run=true"), FILE)
        .await
        .expect(200);
    let first = api.post_raw(&path, FILE).await;
    let second = api.post_raw(&path, FILE).await;

    assert_eq!(counts(&first.expect(200)), [2, 0, 0, 0]);
    assert_eq!(
        (second.header("idempotent-replayed"), &second.body),
        ("true", &first.body)
    );
    api.post_raw(&format!("{path}?replace=true"), FILE)
        .await
        .refused(409, "conflict");
}

#[tokio::test]
async fn a_few_rows_are_compared_with_many_stored_ones() {
    let importer = Importer::in_zone("UTC").await;
    let stream = importer.stream().await;
    importer
        .send(&stream, "", super::large::minutes(50))
        .await
        .expect(200);
    let file = "time,n\n2020-01-01 00:00:00,0\n2020-01-01 00:10:30,5\n2020-01-01 00:49:00,7";

    let result = importer
        .send(&stream, "dry_run=true&replace=true", file)
        .await
        .expect(200);

    assert_eq!(counts(&result), [1, 1, 1, 0]);
    let [replaces, interleaves] = warned(&result, "overlap")[..] else {
        panic!("{result}")
    };
    assert!(
        replaces.contains("row 4, for 2020-01-01 00:49") && interleaves.contains("count twice")
    );
}
