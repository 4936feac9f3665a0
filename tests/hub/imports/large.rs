//! Files that take more than one transaction.

use std::fmt::Write;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use super::*;

/// A row for each minute from 2020 on.
pub fn minutes(count: i64) -> String {
    let mut file = "time,n\n".to_owned();
    for n in 0..count {
        writeln!(file, "{},{n}", Time::from_seconds(1_577_836_800 + 60 * n)).unwrap();
    }
    file
}

async fn assert_stored(hub: &TestHub, records: i64) {
    assert_eq!(hub.database.count("records").await, records);
    assert_eq!(hub.database.count("imports").await, 0);
    assert_eq!(hub.database.count("import_parts").await, 0);
}

#[tokio::test]
async fn a_large_file_is_stored_whole_and_can_be_extended() {
    let importer = Importer::in_zone("UTC").await;
    let stream = importer.stream().await;

    let first = importer.send(&stream, "", minutes(4500)).await.expect(200);
    let longer = importer.send(&stream, "", minutes(7000)).await.expect(200);

    assert_eq!(
        (counts(&first), counts(&longer)),
        ([4500, 0, 0, 0], [2500, 0, 4500, 0])
    );
    assert_stored(&importer.hub, 7000).await;
    let months = importer
        .api
        .all(&format!("/v2/reports?stream={stream}&period=month"))
        .await;
    assert_eq!(
        (&months[0]["count"], &months[0]["fields"]["n"]["max"]),
        (&json!(7000), &json!(6999))
    );
}

#[tokio::test]
async fn a_conflict_in_the_last_row_leaves_nothing_of_the_file() {
    let importer = Importer::in_zone("UTC").await;
    let stream = importer.stream().await;
    let last =
        json!({ "time": Time::from_seconds(1_577_836_800 + 60 * 4999), "values": { "n": -1 } });
    importer.api.write(&stream, last).await.expect(201);

    importer
        .send(&stream, "", minutes(5000))
        .await
        .shows("Row 5001")
        .refused(409, "conflict");
    assert_stored(&importer.hub, 1).await;

    let result = importer
        .send(&stream, "replace=true", minutes(5000))
        .await
        .expect(200);
    assert_eq!(counts(&result), [4999, 1, 0, 0]);
}

#[tokio::test]
async fn a_file_that_does_not_fit_the_plan_is_refused_whole() {
    let hub = TestHub::with("[plans.free]\nmax_storage_mb = 1").await;
    let importer = Importer::on(hub, "UTC").await;

    importer
        .refusal("", minutes(25_000))
        .await
        .refused(403, "storage_full");
    assert_stored(&importer.hub, 0).await;
}

#[tokio::test]
async fn a_key_that_is_revoked_while_its_file_arrives_stores_nothing() {
    let importer = Importer::in_zone("UTC").await;
    let stream = importer.stream().await;
    let key = importer
        .hub
        .restricted(&importer.account, "--scope reports:write")
        .await;
    let file = minutes(3);
    let address = importer.hub.url.trim_start_matches("http://");

    let head = format!(
        "POST /v2/streams/{stream}/import HTTP/1.1\r\nHost: {}\r\nAuthorization: Bearer {}\r\n\
         Expect: 100-continue\r\nConnection: close\r\nContent-Length: {}\r\n\r\n",
        address,
        key.token,
        file.len()
    );
    let mut socket = TcpStream::connect(address).await.unwrap();
    socket.write_all(head.as_bytes()).await.unwrap();

    // The hub asks for the body only after it has let the key in.
    let mut go_on = [0; 25];
    socket.read_exact(&mut go_on).await.unwrap();
    assert!(go_on.starts_with(b"HTTP/1.1 100"));
    importer
        .hub
        .cli(&format!("key revoke {}", key.id().await))
        .await;

    let mut reply = String::new();
    socket.write_all(file.as_bytes()).await.unwrap();
    socket.read_to_string(&mut reply).await.unwrap();
    assert!(reply.contains("key_revoked"), "{reply}");
    assert_stored(&importer.hub, 0).await;
}

#[tokio::test]
async fn what_a_stopped_node_accepted_is_finished_and_the_rest_is_dropped() {
    let importer = Importer::in_zone("UTC").await;
    let stream = importer.stream().await;
    let leased_until = importer.hub.clock.now().plus(30).0;

    for (state, second) in [("accepted", 1), ("staging", 2)] {
        let script = format!(
            "INSERT INTO imports SELECT '{state}', id, account_id, 0, '{state}', 2, {leased_until} FROM streams;
             INSERT INTO import_parts VALUES ('{state}', 1, '{second}000000 published {{\"n\":1}}'),
                                             ('{state}', 2, '6{second}000000 published {{\"n\":2}}')"
        );
        importer.hub.database.execute(&script).await;
    }

    importer.hub.node.sweep().await;
    assert_eq!(importer.hub.database.count("import_parts").await, 4);

    importer.hub.clock.advance(30);
    importer.hub.node.sweep().await;
    assert_stored(&importer.hub, 2).await;
    assert_eq!(
        importer
            .api
            .all(&format!("/v2/streams/{stream}/records"))
            .await[1]["time"],
        "1970-01-01T00:01:01Z"
    );
}
