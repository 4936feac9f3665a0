//! How many streams, keys, apps and webhooks one account may have.

use super::start;
use crate::support::*;

/// Runs `insert` with a table `n` of the numbers `i` from 1 to `count`.
async fn seed(hub: &TestHub, count: u32, insert: &str) {
    let numbers = format!("SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {count}");
    let script = format!("WITH RECURSIVE n (i) AS ({numbers}) {insert}");
    hub.database.execute(&script).await;
}

#[tokio::test]
async fn the_limit_on_streams_is_named_and_deleting_makes_room() {
    let (hub, Account { secret: api, .. }) = start().await;
    let nearly_full = "UPDATE accounts SET stream_count = 99999";
    hub.database.execute(nearly_full).await;
    let last = api.stream(json!({})).await;

    let reply = api.post("/v2/streams", json!({ "name": "x" })).await;
    reply
        .shows("100000 streams")
        .refused(400, "invalid_request");

    api.delete(&format!("/v2/streams/{last}")).await.expect(204);
    api.stream(json!({})).await;
}

#[tokio::test]
async fn the_limit_on_restricted_keys_is_named() {
    let (hub, _) = start().await;
    let keys = "
        INSERT INTO api_keys (id, account_id, kind, name, hash, last_four, scopes,
                              allowed_ips, allowed_origins, created_at)
        SELECT 'key_' || i, accounts.id, 'restricted', '', '' || i, '', '', '', '[]', 0
        FROM n, accounts";
    seed(&hub, 10_000, keys).await;

    let line = "key create --account ada@example.com --name x --scope streams:read";
    let error = hub.cli_error(line).await;

    assert!(error.contains("10000 restricted keys"), "{error}");
}

#[tokio::test]
async fn the_limit_on_apps_is_named() {
    let (hub, _) = start().await;
    let apps = "
        INSERT INTO apps (id, account_id, name, redirect_uris, secret_last_four,
                          rotate_refresh, allow_device, created_at)
        SELECT 'app_' || i, accounts.id, '', '[]', '', 0, 0, 0
        FROM n, accounts";
    seed(&hub, 100, apps).await;

    let line = format!("app create --account ada@example.com --name x --redirect-uri {CALLBACK}");
    let error = hub.cli_error(&line).await;

    assert!(error.contains("100 apps"), "{error}");
}

#[tokio::test]
async fn the_limit_on_webhooks_is_named() {
    let (_hub, Account { secret: api, .. }) = start().await;
    let webhook = json!({ "url": "https://hooks.example.com/", "events": ["record.updated"] });
    for _ in 0..50 {
        api.post("/v2/webhooks", webhook.clone()).await.expect(201);
    }

    let reply = api.post("/v2/webhooks", webhook).await;

    reply.shows("50 webhooks").refused(400, "invalid_request");
}
