//! Minting subscriber tokens, and where they may be sent.

use super::with_stream;
use crate::support::*;

async fn mint(api: &Api, body: Value) -> Reply {
    api.post("/v2/subscriber-tokens", body).await
}

#[tokio::test]
async fn a_subscriber_token_is_not_stored() {
    let (hub, ada, stream) = with_stream().await;

    let token = ada.publishable.subscriber(&stream).await.token;

    assert!(token.starts_with("eh_st_"));
    assert!(!hub.database.everything().await.contains(&token[6..]));
}

#[tokio::test]
async fn only_a_subscriber_token_travels_in_the_query_and_only_to_a_feed() {
    let (hub, ada, stream) = with_stream().await;
    let token = ada.publishable.subscriber(&stream).await.token;
    let live = format!("/v2/streams/{stream}/live");

    let feed = hub.get(&format!("{live}?token={token}")).await;
    feed.expect(200);
    assert_eq!(feed.header("x-accel-buffering"), "no");

    for key in [&ada.secret.token, &ada.publishable.token] {
        let reply = hub.get(&format!("{live}?token={key}")).await;
        reply.refused(401, "invalid_token");
    }

    let elsewhere = hub.get(&format!("/v2/auth/whoami?token={token}")).await;
    elsewhere.refused(401, "missing_token");
}

#[tokio::test]
async fn a_subscriber_token_lives_whole_seconds_up_to_an_hour() {
    let (_hub, ada, stream) = with_stream().await;
    let living = |ttl: Value| mint(&ada.publishable, json!({ "streams": [stream], "ttl": ttl }));

    living(json!(3601)).await.blames("ttl");
    living(json!(1.5)).await.blames("ttl");
    living(json!(60.0)).await.expect(201);
}

#[tokio::test]
async fn a_subscriber_token_needs_a_stream() {
    let (_hub, ada, _) = with_stream().await;

    let reply = mint(&ada.publishable, json!({ "streams": [] })).await;

    reply.blames("streams");
}

#[tokio::test]
async fn a_subscriber_token_does_not_outlive_its_key() {
    let (hub, ada, stream) = with_stream().await;
    let key = hub
        .restricted(&ada, "--scope reports:read --expires-in 60")
        .await;

    let minted = mint(&key, json!({ "streams": [stream] })).await.expect(201);

    let identity = key.whoami().await.expect(200);
    assert_eq!(minted["expires_at"], identity["expires_at"]);
}
