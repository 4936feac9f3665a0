//! The `Authorization` header, and the headers of a refusal.

use reqwest::Method;

use crate::support::*;

async fn whoami_with(hub: &TestHub, authorization: &str) -> Reply {
    hub.api("")
        .with("authorization", authorization)
        .whoami()
        .await
}

#[tokio::test]
async fn the_header_may_be_sloppy_about_case_and_spaces() {
    let hub = TestHub::start().await;
    let key = hub.account("ada").await.secret.token;

    for header in [
        format!("bearer {key}"),
        format!("Bearer   {key}  "),
        format!("BEARER\t{key}"),
    ] {
        whoami_with(&hub, &header).await.expect(200);
    }
}

#[tokio::test]
async fn a_slip_in_the_header_is_named_and_the_key_is_not_repeated() {
    let hub = TestHub::start().await;
    let key = hub.account("ada").await.secret.token;
    let unknown = Secret::generate("eh_sk_");

    for (header, hint) in [
        (format!("Bearer \"{key}\""), "quotes"),
        (format!("Bearer '{key}'"), "quotes"),
        (key.clone(), "Bearer"),
        (format!("Basic {key}"), "Bearer"),
        (format!("Bearer Bearer {key}"), "twice"),
        ("Bearer".into(), "empty"),
        (format!("Bearer {}", &key[..key.len() - 1]), "checksum"),
        (format!("Bearer {key}é"), "ASCII"),
        (format!("Bearer {}", unknown.expose()), "did not issue"),
    ] {
        let reply = whoami_with(&hub, &header).await;

        let error = reply.refused(401, "invalid_token");
        assert!(error.text("message").contains(hint), "{hint}: {error}");
        assert!(!reply.body.contains(&key[6..30]));
    }
}

#[tokio::test]
async fn two_authorization_headers_are_refused_even_if_they_agree() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;

    let twice = api.with("authorization", &format!("Bearer {}", api.token));

    twice.whoami().await.refused(401, "invalid_token");
}

/// The parameter of a challenge that points to the resource's metadata (RFC 9728).
fn resource_metadata(hub: &TestHub) -> String {
    let url = &hub.url;
    format!("resource_metadata=\"{url}/.well-known/oauth-protected-resource\"")
}

#[tokio::test]
async fn a_missing_token_gets_a_challenge_cors_and_the_callers_language() {
    let hub = TestHub::start().await;
    let caller = hub
        .api("")
        .with("origin", "https://site.example")
        .with("accept-language", "de, ru-RU;q=0.8, en;q=0.5");

    let reply = caller.whoami().await;

    let error = reply.refused(401, "missing_token");
    assert!(error.text("message").starts_with("Передайте"));
    let challenge = format!("Bearer {}", resource_metadata(&hub));
    assert_eq!(reply.header("www-authenticate"), challenge);
    assert_eq!(reply.header("access-control-allow-origin"), "*");
}

#[tokio::test]
async fn a_missing_scope_is_named_in_the_message_and_the_challenge() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let caller = ada.publishable.with("origin", "https://site.example");

    let reply = caller.post("/v2/streams", json!({ "name": "x" })).await;

    let error = reply.refused(403, "insufficient_scope");
    assert!(error.text("message").contains("streams:write"));
    let metadata = resource_metadata(&hub);
    assert_eq!(
        reply.header("www-authenticate"),
        format!("Bearer error=\"insufficient_scope\", scope=\"streams:write\", {metadata}")
    );
    assert_eq!(reply.header("access-control-allow-origin"), "*");
}

#[tokio::test]
async fn a_preflight_allows_the_authorization_header() {
    let hub = TestHub::start().await;
    let caller = hub
        .api("")
        .with("origin", "https://site.example")
        .with("access-control-request-method", "PATCH")
        .with("access-control-request-headers", "authorization");

    let reply = send(caller.request(Method::OPTIONS, "/v2/streams/x")).await;

    reply.expect(204);
    assert_eq!(
        reply.header("access-control-allow-headers"),
        "authorization"
    );
}
