//! What a feed delivers, how it resumes, and when it ends.

use super::with_stream;
use crate::records::at;
use crate::support::*;

#[tokio::test]
async fn each_published_record_arrives_once_and_in_order() {
    let (_hub, ada, stream) = with_stream().await;
    let api = &ada.secret;
    api.publish(&stream, -1).await;
    let subscriber = ada.publishable.subscriber(&stream).await;
    let mut feed = subscriber
        .with("accept-encoding", "gzip")
        .follow(&stream)
        .await;

    let draft = json!({ "values": { "n": 2500 }, "status": "draft" });
    let draft = api.write(&stream, draft).await.expect(201);
    let publish_draft = format!("/v2/records/{}/publish", draft.text("id"));
    // The second round repeats the first, and must add no event.
    for _ in 0..2 {
        let batch = (0..2500).map(|n| at(n, n)).collect();
        api.write(&stream, batch).await.expect(201);
        api.post_raw(&publish_draft, "").await.expect(200);
    }
    api.publish(&stream, 2501).await;

    for n in 0..=2501 {
        assert_eq!(feed.next_n().await, n);
    }
}

/// Writes records 1 to 3. Returns the feed's ids from before any of them and after the first.
async fn write_three(api: &Api, stream: &str) -> (String, String) {
    let mut feed = api.follow(stream).await;
    let before_any = feed.last_id.clone();

    let records = json!([at(1, 1), at(2, 2), at(3, 3)]);
    api.write(stream, records).await.expect(201);
    assert_eq!(feed.next_n().await, 1);
    (before_any, feed.last_id)
}

#[tokio::test]
async fn a_feed_resumes_from_an_id() {
    let (_hub, ada, stream) = with_stream().await;
    let api = &ada.secret;
    let (before_any, after_first) = write_three(api, &stream).await;

    let mut resumed = api.with("last-event-id", &before_any).follow(&stream).await;
    assert_eq!(resumed.next_n().await, 1);

    let mut resumed = api
        .with("last-event-id", &after_first)
        .follow(&stream)
        .await;
    api.publish(&stream, 4).await;
    for n in [2, 3, 4] {
        assert_eq!(resumed.next_n().await, n);
    }
}

#[tokio::test]
async fn a_feed_that_cannot_resume_says_gap_and_goes_on() {
    let (hub, ada, stream) = with_stream().await;
    let api = &ada.secret;
    let (_, too_old) = write_three(api, &stream).await;
    api.publish(&stream, 4).await;
    let never_issued = format!("{too_old}99");

    hub.clock.advance(86_401);
    hub.node.sweep().await;

    for (id, n) in [(too_old.as_str(), 5), ("nonsense", 6), (&never_issued, 7)] {
        let mut feed = api.with("last-event-id", id).follow(&stream).await;
        let (event, _) = feed.next().await.unwrap();
        assert_eq!(event, "gap");

        api.publish(&stream, n).await;
        assert_eq!(feed.next_n().await, n);
    }
}

#[tokio::test]
async fn a_feed_ends_when_its_token_expires() {
    let (hub, ada, stream) = with_stream().await;
    let subscriber = ada.publishable.subscriber(&stream).await;
    let feed = subscriber.follow(&stream).await;

    hub.clock.advance(900);
    ada.secret.publish(&stream, 1).await;

    feed.ends_with("token_expired").await;
    subscriber.whoami().await.refused(401, "token_expired");
}

#[tokio::test]
async fn a_feed_ends_when_its_key_is_rolled() {
    let (hub, ada, stream) = with_stream().await;
    let subscriber = ada.publishable.subscriber(&stream).await;
    let by_token = subscriber.follow(&stream).await;
    let by_key = ada.publishable.follow(&stream).await;

    hub.cli("key roll --account ada@example.com --kind publishable")
        .await;

    subscriber.whoami().await.refused(401, "key_revoked");
    by_token.ends_with("key_revoked").await;
    by_key.ends_with("key_revoked").await;
}

#[tokio::test]
async fn a_stream_made_private_or_deleted_closes_its_feeds() {
    let (_hub, ada, stream) = with_stream().await;
    let path = format!("/v2/streams/{stream}");
    let public_subscriber = ada.publishable.subscriber(&stream).await;
    let public = public_subscriber.follow(&stream).await;
    let mut trusted = ada.secret.subscriber(&stream).await.follow(&stream).await;

    let make_private = json!({ "private": true });
    ada.secret.patch(&path, make_private).await.expect(200);
    ada.secret.publish(&stream, 1).await;
    public.ends_with("not_found").await;
    assert_eq!(trusted.next_n().await, 1);

    ada.secret.delete(&path).await.expect(204);
    trusted.ends_with("not_found").await;
}

#[tokio::test]
async fn a_resumed_feed_skips_a_record_that_was_deleted() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let stream = ada.secret.stream(json!({})).await;
    let write = async |second, n| {
        let record =
            json!({ "time": format!("2026-01-01T00:00:0{second}Z"), "values": { "n": n } });
        ada.secret.write(&stream, record).await.expect(201)
    };

    // It keeps the events in this node's memory.
    let mut open = ada.publishable.follow(&stream).await;
    let start = open.last_id.clone();
    let mistake = write(1, 1).await;
    write(2, 2).await;
    assert_eq!((open.next_n().await, open.next_n().await), (1, 2));

    ada.secret
        .delete(&format!("/v2/records/{}", mistake.text("id")))
        .await
        .expect(204);
    write(1, 3).await;

    let mut resumed = ada
        .publishable
        .with("last-event-id", &start)
        .follow(&stream)
        .await;
    assert_eq!((resumed.next_n().await, resumed.next_n().await), (2, 3));
}
