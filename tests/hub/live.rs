use crate::records::at;
use crate::support::*;

async fn with_stream() -> (TestHub, Account, String) {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let stream = ada.secret.stream(json!({})).await;
    (hub, ada, stream)
}

#[tokio::test]
async fn each_published_record_arrives_once_and_in_order() {
    let (_hub, ada, stream) = with_stream().await;
    ada.secret.publish(&stream, -1).await;
    let mut feed = ada
        .publishable
        .subscriber(&stream)
        .await
        .with("accept-encoding", "gzip")
        .follow(&stream)
        .await;
    let draft = ada
        .secret
        .write(
            &stream,
            json!({ "values": { "n": 2500 }, "status": "draft" }),
        )
        .await
        .expect(201);
    for _ in 0..2 {
        ada.secret
            .write(&stream, (0..2500).map(|n| at(n, n)).collect())
            .await
            .expect(201);
        ada.secret
            .post_raw(&format!("/v2/records/{}/publish", draft.text("id")), "")
            .await
            .expect(200);
    }
    ada.secret.publish(&stream, 2501).await;
    for n in 0..=2501 {
        assert_eq!(feed.next_n().await, n);
    }
}

#[tokio::test]
async fn a_feed_resumes_from_an_id_or_says_gap() {
    let (hub, ada, stream) = with_stream().await;
    let api = &ada.secret;
    let mut feed = api.follow(&stream).await;
    let before_any = feed.last_id.clone();
    api.write(&stream, json!([at(1, 1), at(2, 2), at(3, 3)]))
        .await
        .expect(201);
    assert_eq!(feed.next_n().await, 1);
    assert_eq!(
        api.with("last-event-id", &before_any)
            .follow(&stream)
            .await
            .next_n()
            .await,
        1
    );
    let mut resumed = api
        .with("last-event-id", &feed.last_id)
        .follow(&stream)
        .await;
    api.publish(&stream, 4).await;
    assert_eq!(
        [
            resumed.next_n().await,
            resumed.next_n().await,
            resumed.next_n().await
        ],
        [2, 3, 4]
    );

    hub.clock.advance(86_401);
    elektrohub::service::janitor::sweep(&hub.hub).await.unwrap();
    for (id, n) in [
        (feed.last_id.as_str(), 5),
        ("nonsense", 6),
        (&format!("{}99", feed.last_id), 7),
    ] {
        let mut late = api.with("last-event-id", id).follow(&stream).await;
        assert_eq!(late.next().await.unwrap().0, "gap");
        api.publish(&stream, n).await;
        assert_eq!(late.next_n().await, n);
    }
}

#[tokio::test]
async fn a_feed_ends_with_its_credential() {
    let (hub, ada, stream) = with_stream().await;
    let expiring = ada.publishable.subscriber(&stream).await;
    let feed = expiring.follow(&stream).await;
    hub.clock.advance(900);
    ada.secret.publish(&stream, 1).await;
    feed.ends_with("token_expired").await;
    expiring.whoami().await.refused(401, "token_expired");

    let subscriber = ada.publishable.subscriber(&stream).await;
    let feeds = [
        subscriber.follow(&stream).await,
        ada.publishable.follow(&stream).await,
    ];
    hub.cli("key roll --account ada@example.com --kind publishable")
        .await;
    subscriber.whoami().await.refused(401, "key_revoked");
    for feed in feeds {
        feed.ends_with("key_revoked").await;
    }
}

#[tokio::test]
async fn a_stream_made_private_or_deleted_closes_its_feeds() {
    let (_hub, ada, stream) = with_stream().await;
    let path = format!("/v2/streams/{stream}");
    let public = ada
        .publishable
        .subscriber(&stream)
        .await
        .follow(&stream)
        .await;
    let mut trusted = ada.secret.subscriber(&stream).await.follow(&stream).await;
    ada.secret
        .patch(&path, json!({ "private": true }))
        .await
        .expect(200);
    ada.secret.publish(&stream, 1).await;
    public.ends_with("not_found").await;
    assert_eq!(trusted.next_n().await, 1);
    ada.secret.delete(&path).await.expect(204);
    trusted.ends_with("not_found").await;
}

#[tokio::test]
async fn subscriber_tokens_have_no_row_and_alone_travel_in_the_query() {
    let (hub, ada, stream) = with_stream().await;
    let subscriber = ada.publishable.subscriber(&stream).await;
    assert!(
        subscriber.token.starts_with("eh_st_")
            && !hub
                .database
                .everything()
                .await
                .contains(&subscriber.token[6..])
    );
    let feed = hub
        .get(&format!(
            "/v2/streams/{stream}/live?token={}",
            subscriber.token
        ))
        .await;
    assert_eq!((feed.status, feed.header("x-accel-buffering")), (200, "no"));
    for key in [&ada.secret, &ada.publishable] {
        hub.get(&format!("/v2/streams/{stream}/live?token={}", key.token))
            .await
            .refused(401, "invalid_token");
    }
    hub.get(&format!("/v2/auth/whoami?token={}", subscriber.token))
        .await
        .refused(401, "missing_token");

    let mint = async |api: &Api, body: Value| api.post("/v2/subscriber-tokens", body).await;
    mint(
        &ada.publishable,
        json!({ "streams": [stream], "ttl": 3601 }),
    )
    .await
    .blames("ttl");
    mint(&ada.publishable, json!({ "streams": [stream], "ttl": 1.5 }))
        .await
        .blames("ttl");
    mint(
        &ada.publishable,
        json!({ "streams": [stream], "ttl": 60.0 }),
    )
    .await
    .expect(201);
    mint(&ada.publishable, json!({ "streams": [] }))
        .await
        .blames("streams");
    let brief = hub
        .restricted(&ada, "--scope reports:read --expires-in 60")
        .await;
    assert_eq!(
        mint(&brief, json!({ "streams": [stream] }))
            .await
            .expect(201)["expires_at"],
        brief.whoami().await.expect(200)["expires_at"]
    );
}
