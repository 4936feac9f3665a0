//! An event's body is stored once, and goes with its last delivery.

use super::{start, subscribe};
use crate::limits::large_record;
use crate::support::*;

#[tokio::test]
async fn webhooks_share_a_body_until_the_last_of_them_is_deleted() {
    let (hub, ada) = start().await;
    let stream = ada.secret.stream(json!({})).await;
    let mut webhooks = Vec::new();
    for _ in 0..3 {
        webhooks.push(subscribe(&ada.secret, 204, &["record.published"]).await);
    }

    ada.secret.publish(&stream, 7).await;

    for (receiver, id) in webhooks {
        let events = receiver.wait_for(1).await;
        assert_eq!(events[0]["data"]["records"][0]["values"]["n"], 7);
        assert_eq!(hub.database.count("event_bodies").await, 1);

        ada.secret
            .delete(&format!("/v2/webhooks/{id}"))
            .await
            .expect(204);
        hub.node.sweep().await;
    }
    assert_eq!(hub.database.count("event_bodies").await, 0);
}

#[tokio::test]
async fn a_body_expires_after_its_deliveries() {
    let (hub, ada) = start().await;
    let (receiver, _) = subscribe(&ada.secret, 204, &["stream.created"]).await;
    ada.secret.stream(json!({})).await;
    receiver.wait_for(1).await;

    for (days, bodies) in [(29, 1), (2, 0)] {
        hub.clock.advance(days * 86_400);
        hub.node.sweep().await;
        assert_eq!(hub.database.count("event_bodies").await, bodies);
    }
}

#[tokio::test]
async fn large_records_come_in_several_events_and_none_is_lost() {
    let (_hub, ada) = start().await;
    let stream = ada.secret.stream(json!({})).await;
    let (receiver, _) = subscribe(&ada.secret, 204, &["record.published"]).await;

    ada.secret
        .write(&stream, (0..14).map(large_record).collect())
        .await
        .expect(201);

    let events = receiver.wait_for(3).await;
    let counts: Vec<usize> = events
        .iter()
        .map(|event| event["data"]["records"].as_array().unwrap().len())
        .collect();
    assert_eq!(counts, [6, 6, 2]);
}
