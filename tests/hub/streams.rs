use crate::support::*;

#[tokio::test]
async fn a_stream_is_created_changed_and_deleted_with_its_data() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let created = api
        .post("/v2/streams", json!({ "name": "Счётчик ⚡ '; --" }))
        .await
        .expect(201);
    assert_eq!(
        [
            &created["timezone"],
            &created["private"],
            &created["metadata"]
        ],
        [&json!("UTC"), &json!(false), &json!({})]
    );
    let path = format!("/v2/streams/{}", created.text("id"));
    assert_eq!(api.get(&path).await.expect(200), created);

    let edit = json!({ "description": "a\nb", "timezone": "europe/berlin", "metadata": { "nul": "\0", "q": "a \" b" } });
    let changed = api.patch(&path, edit.clone()).await.expect(200);
    assert_eq!(
        [&changed["name"], &changed["timezone"], &changed["metadata"]],
        [&created["name"], &json!("Europe/Berlin"), &edit["metadata"]]
    );
    assert_eq!(api.get(&path).await.expect(200), changed);
    assert!(
        api.patch(&path, json!({ "description": null }))
            .await
            .expect(200)["description"]
            .is_null()
    );

    api.publish(created.text("id"), 1).await;
    api.get(&format!("/v2/reports?stream={}", created.text("id")))
        .await
        .expect(200);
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
async fn cursors_neither_skip_nor_repeat_while_streams_come_and_go() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let mut ids = Vec::new();
    for _ in 0..7 {
        ids.insert(0, api.stream(json!({})).await);
    }
    let first = api.get("/v2/streams?limit=3").await.expect(200);
    api.stream(json!({})).await;
    api.delete(&format!("/v2/streams/{}", ids[2]))
        .await
        .expect(204);
    let cursor = first.text("next_cursor");
    let rest = api
        .get(&format!("/v2/streams?limit=4&cursor={cursor}"))
        .await
        .expect(200);
    assert_eq!(
        first
            .items()
            .iter()
            .chain(rest.items())
            .map(|stream| stream.text("id"))
            .collect::<Vec<_>>(),
        ids
    );
    assert_eq!(rest["has_more"], false);

    api.get(&format!("/v2/webhooks?cursor={cursor}"))
        .await
        .blames("cursor");
    for limit in [
        "0",
        "1001",
        "-1",
        "many",
        "",
        "1&limit=2",
        "99999999999999999999",
    ] {
        api.get(&format!("/v2/streams?limit={limit}"))
            .await
            .blames("limit");
    }
}

#[tokio::test]
async fn the_account_can_make_private_the_default() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;
    browser
        .submit(
            "/dashboard/settings/account",
            &[("name", "Ada"), ("private_by_default", "on")],
        )
        .await
        .expect(303);
    ada.secret.stream(json!({})).await;
    let open = ada.secret.stream(json!({ "private": false })).await;
    assert_eq!(
        ada.publishable
            .all("/v2/streams?limit=1")
            .await
            .iter()
            .map(|stream| stream.text("id"))
            .collect::<Vec<_>>(),
        [open]
    );
    browser.get(KEYS_PAGE).await.shows("can read 1 stream<");
}

#[tokio::test]
async fn an_idempotency_key_gives_one_stream_per_credential_for_a_day() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let keyed = ada.secret.with("idempotency-key", "once");
    let ids = futures_util::future::join_all((0..20).map(|_| keyed.stream(json!({})))).await;
    assert!(ids.iter().all(|id| *id == ids[0]));
    assert_eq!(
        keyed
            .post("/v2/streams", json!({ "name": "Meter" }))
            .await
            .header("idempotent-replayed"),
        "true"
    );
    keyed
        .post("/v2/streams", json!({ "name": "Other" }))
        .await
        .refused(409, "conflict");
    assert_ne!(
        hub.restricted(&ada, "--scope streams:write")
            .await
            .with("idempotency-key", "once")
            .stream(json!({}))
            .await,
        ids[0]
    );
    hub.clock.advance(86_400);
    assert_ne!(keyed.stream(json!({})).await, ids[0]);
    assert_eq!(hub.database.count("streams").await, 3);
}

#[tokio::test]
async fn fifty_parallel_writes_of_mixed_kinds_all_land() {
    let hub = TestHub::with("database_pool = 2").await;
    let api = hub.account("ada").await.secret;
    let stream = api.stream(json!({})).await;
    let writes = (0..50).map(async |n| match n % 3 {
        0 => drop(api.stream(json!({})).await),
        1 => drop(api.publish(&stream, n).await),
        _ => drop(
            api.patch(
                &format!("/v2/streams/{stream}"),
                json!({ "name": format!("n{n}") }),
            )
            .await
            .expect(200),
        ),
    });
    futures_util::future::join_all(writes).await;
    assert_eq!(
        (
            hub.database.count("streams").await,
            hub.database.count("records").await
        ),
        (18, 17)
    );
}

#[tokio::test]
async fn per_account_limits_are_named() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    hub.database
        .execute("UPDATE accounts SET stream_count = 99999")
        .await;
    let last = ada.secret.stream(json!({})).await;
    ada.secret
        .post("/v2/streams", json!({ "name": "x" }))
        .await
        .shows("100000 streams")
        .refused(400, "invalid_request");
    ada.secret
        .delete(&format!("/v2/streams/{last}"))
        .await
        .expect(204);
    ada.secret.stream(json!({})).await;

    let numbers = |count: u32| {
        format!(
            "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {count})"
        )
    };
    let keys = "INSERT INTO api_keys (id, account_id, kind, name, hash, last_four, scopes, allowed_ips, allowed_origins, created_at)
                SELECT 'key_' || i, accounts.id, 'restricted', '', '' || i, '', '', '', '[]', 0 FROM n, accounts";
    let apps = "INSERT INTO apps (id, account_id, name, redirect_uris, secret_last_four, rotate_refresh, allow_device, created_at)
                SELECT 'app_' || i, accounts.id, '', '[]', '', 0, 0, 0 FROM n, accounts";
    hub.database
        .execute(&format!(
            "{} {keys}; {} {apps}",
            numbers(10_000),
            numbers(100)
        ))
        .await;
    assert!(
        hub.cli_error("key create --account ada@example.com --name x --scope streams:read")
            .await
            .contains("10000 restricted keys")
    );
    assert!(
        hub.cli_error(&format!(
            "app create --account ada@example.com --name x --redirect-uri {CALLBACK}"
        ))
        .await
        .contains("100 apps")
    );

    let webhook = json!({ "url": "https://hooks.example.com/", "events": ["record.updated"] });
    for _ in 0..50 {
        ada.secret
            .post("/v2/webhooks", webhook.clone())
            .await
            .expect(201);
    }
    ada.secret
        .post("/v2/webhooks", webhook)
        .await
        .shows("50 webhooks")
        .refused(400, "invalid_request");
}

#[tokio::test]
async fn a_write_only_key_cannot_read_a_stream_by_changing_it() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let id = ada
        .secret
        .stream(json!({ "metadata": { "note": "internal" } }))
        .await;
    let writer = hub.restricted(&ada, "--scope streams:write").await;
    assert_eq!(
        writer
            .patch(&format!("/v2/streams/{id}"), json!({ "name": "New" }))
            .await
            .expect(200),
        json!({ "id": id, "name": "New" })
    );
}
