//! Creating, changing, listing and deleting streams, and an account's limits.

use futures_util::future::join_all;

use crate::support::*;

async fn start() -> (TestHub, Account) {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    (hub, ada)
}

/// A new stream with an awkward name, and its path.
async fn create(api: &Api) -> (Value, String) {
    let body = json!({ "name": "Счётчик ⚡ '; --" });
    let created = api.post("/v2/streams", body).await.expect(201);
    let path = format!("/v2/streams/{}", created.text("id"));
    (created, path)
}

#[tokio::test]
async fn a_new_stream_is_public_in_utc_with_no_metadata() {
    let (_hub, ada) = start().await;

    let (created, path) = create(&ada.secret).await;

    assert_eq!(created["timezone"], "UTC");
    assert_eq!(created["private"], false);
    assert_eq!(created["metadata"], json!({}));
    assert_eq!(ada.secret.get(&path).await.expect(200), created);
}

#[tokio::test]
async fn a_change_touches_only_the_fields_sent_and_null_clears_one() {
    let (_hub, Account { secret: api, .. }) = start().await;
    let (created, path) = create(&api).await;

    let edit = json!({
        "description": "a\nb",
        "timezone": "europe/berlin",
        "metadata": { "nul": "\0", "q": "a \" b" },
    });
    let changed = api.patch(&path, edit.clone()).await.expect(200);
    assert_eq!(changed["name"], created["name"]);
    assert_eq!(changed["timezone"], "Europe/Berlin");
    assert_eq!(changed["metadata"], edit["metadata"]);
    assert_eq!(api.get(&path).await.expect(200), changed);

    let cleared = api.patch(&path, json!({ "description": null })).await;
    assert!(cleared.expect(200)["description"].is_null());
}

#[tokio::test]
async fn a_stream_is_deleted_with_its_data() {
    let (hub, Account { secret: api, .. }) = start().await;
    let (created, path) = create(&api).await;
    api.publish(created.text("id"), 1).await;
    // Reading a report stores its summary.
    let reports = format!("/v2/reports?stream={}", created.text("id"));
    api.get(&reports).await.expect(200);

    api.delete(&path).await.expect(204);
    api.get(&path).await.refused(404, "not_found");

    elektrohub::service::janitor::sweep(&hub.hub).await.unwrap();
    for table in [
        "records",
        "value_days",
        "day_summaries",
        "feed_batches",
        "discarded_streams",
    ] {
        assert_eq!(hub.database.count(table).await, 0, "{table}");
    }
}

#[tokio::test]
async fn the_account_can_make_private_the_default() {
    let (hub, ada) = start().await;
    let browser = hub.signed_in(&ada).await;
    let fields = [("name", "Ada"), ("private_by_default", "on")];
    let saved = browser.submit("/dashboard/settings/account", &fields).await;
    saved.expect(303);

    ada.secret.stream(json!({})).await;
    let public = ada.secret.stream(json!({ "private": false })).await;

    let visible = ada.publishable.all("/v2/streams?limit=1").await;
    assert_eq!(texts(&visible, "id"), [public]);
    browser.get(KEYS_PAGE).await.shows("can read 1 stream<");
}

#[tokio::test]
async fn a_write_only_key_cannot_read_a_stream_by_changing_it() {
    let (hub, ada) = start().await;
    let settings = json!({ "metadata": { "note": "internal" } });
    let id = ada.secret.stream(settings).await;
    let writer = hub.restricted(&ada, "--scope streams:write").await;

    let path = format!("/v2/streams/{id}");
    let reply = writer.patch(&path, json!({ "name": "New" })).await;

    assert_eq!(reply.expect(200), json!({ "id": id, "name": "New" }));
}

#[tokio::test]
async fn an_idempotency_key_gives_one_stream_per_credential_for_a_day() {
    let (hub, ada) = start().await;
    let keyed = ada.secret.with("idempotency-key", "once");

    let ids = join_all((0..20).map(|_| keyed.stream(json!({})))).await;
    assert!(ids.iter().all(|id| *id == ids[0]));

    let same = keyed.post("/v2/streams", json!({ "name": "Meter" })).await;
    assert_eq!(same.header("idempotent-replayed"), "true");
    let different = keyed.post("/v2/streams", json!({ "name": "Other" })).await;
    different.refused(409, "conflict");

    let restricted = hub.restricted(&ada, "--scope streams:write").await;
    let another_credential = restricted.with("idempotency-key", "once");
    assert_ne!(another_credential.stream(json!({})).await, ids[0]);

    hub.clock.advance(86_400);
    assert_ne!(keyed.stream(json!({})).await, ids[0]);
    assert_eq!(hub.database.count("streams").await, 3);
}

#[tokio::test]
async fn fifty_parallel_writes_of_mixed_kinds_all_land() {
    let hub = TestHub::with("database_pool = 2").await;
    let api = hub.account("ada").await.secret;
    let stream = api.stream(json!({})).await;
    let path = format!("/v2/streams/{stream}");

    let writes = (0..50).map(async |n| match n % 3 {
        0 => {
            api.stream(json!({})).await;
        }
        1 => {
            api.publish(&stream, n).await;
        }
        _ => {
            let rename = json!({ "name": format!("n{n}") });
            api.patch(&path, rename).await.expect(200);
        }
    });
    join_all(writes).await;

    assert_eq!(hub.database.count("streams").await, 18);
    assert_eq!(hub.database.count("records").await, 17);
}

/// Creates seven streams, and returns their ids in the list's order: newest first.
async fn seven_streams(api: &Api) -> Vec<String> {
    let mut ids = Vec::new();
    for _ in 0..7 {
        ids.insert(0, api.stream(json!({})).await);
    }
    ids
}

#[tokio::test]
async fn cursors_neither_skip_nor_repeat_while_streams_come_and_go() {
    let (_hub, Account { secret: api, .. }) = start().await;
    let ids = seven_streams(&api).await;
    let first = api.get("/v2/streams?limit=3").await.expect(200);

    api.stream(json!({})).await;
    let last_on_the_page = format!("/v2/streams/{}", ids[2]);
    api.delete(&last_on_the_page).await.expect(204);

    let next = format!("/v2/streams?limit=4&cursor={}", first.text("next_cursor"));
    let rest = api.get(&next).await.expect(200);
    assert_eq!(texts(first.items(), "id"), ids[..3]);
    assert_eq!(texts(rest.items(), "id"), ids[3..]);
    assert_eq!(rest["has_more"], false);
}

#[tokio::test]
async fn a_cursor_is_refused_by_another_list() {
    let (_hub, Account { secret: api, .. }) = start().await;
    seven_streams(&api).await;
    let page = api.get("/v2/streams?limit=3").await.expect(200);

    let path = format!("/v2/webhooks?cursor={}", page.text("next_cursor"));

    api.get(&path).await.blames("cursor");
}

#[tokio::test]
async fn a_bad_limit_is_named() {
    let (_hub, ada) = start().await;

    for limit in [
        "0",
        "1001",
        "-1",
        "many",
        "",
        "1&limit=2",
        "99999999999999999999",
    ] {
        let path = format!("/v2/streams?limit={limit}");
        ada.secret.get(&path).await.blames("limit");
    }
}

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
