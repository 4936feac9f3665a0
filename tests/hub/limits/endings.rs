//! Ending something is a small write, and the rows that it would have to delete are bounded.

use crate::support::*;

const FAR_FUTURE: i64 = 9_000_000_000_000_000;

async fn seed_grants(hub: &TestHub, app: &App, account: &Account, count: i64) {
    let insert =
        "grants (id, app_id, account_id, scopes, generation, rotated_at, created_at, expires_at)";
    let columns = format!(
        "'grant_' || n, '{}', '{}', 'streams:read', 0, 0, n, {FAR_FUTURE}",
        app.id, account.id
    );
    hub.database.seed(count, insert, &columns).await;
}

/// Makes the database refuse to delete from the table, which holds the janitor back.
async fn forbid_deleting(hub: &TestHub, table: &str) {
    let script = if hub.database.postgres_url.is_some() {
        format!(
            "CREATE TABLE pin (id TEXT REFERENCES {table} (id)); INSERT INTO pin SELECT id FROM {table}"
        )
    } else {
        format!(
            "CREATE TRIGGER pin BEFORE DELETE ON {table} BEGIN SELECT RAISE(ABORT, 'pinned'); END"
        )
    };
    hub.database.execute(&script).await;
}

async fn allow_deleting(hub: &TestHub) {
    let kind = if hub.database.postgres_url.is_some() {
        "TABLE"
    } else {
        "TRIGGER"
    };
    hub.database.execute(&format!("DROP {kind} pin")).await;
}

#[tokio::test]
async fn a_deleted_app_is_dead_before_any_of_its_grants_is_purged() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let app = hub.app(&ada, "").await;
    let browser = hub.signed_in(&ada).await;
    let tokens = app.tokens(&browser, "streams:read").await;
    hub.bearer(&tokens).whoami().await.expect(200);
    seed_grants(&hub, &app, &ada, 3000).await;
    forbid_deleting(&hub, "grants").await;

    let page = format!("/dashboard/settings/oauth-apps/{}", app.id);
    browser
        .submit(&format!("{page}/delete"), &[])
        .await
        .expect(303);

    hub.bearer(&tokens)
        .whoami()
        .await
        .refused(401, "invalid_token");
    app.refresh(&tokens, "").await.oauth_error("invalid_client");
    browser.get(&page).await.expect(404);
    for list in ["oauth-apps", "connected-apps"] {
        let listed = browser.get(&format!("/dashboard/settings/{list}")).await;
        assert!(!listed.body.contains(&app.id));
    }

    allow_deleting(&hub).await;
    hub.node.sweep().await;
    assert_eq!(hub.database.count("grants").await, 0);
    assert_eq!(hub.database.count("apps").await, 0);
}

#[tokio::test]
async fn a_deleted_account_is_dead_and_its_address_free_before_its_rows_are_purged() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;
    for _ in 0..40 {
        let stream = ada.secret.stream(json!({})).await;
        ada.secret.publish(&stream, 1).await;
    }
    let insert = "security_events (id, account_id, kind, detail, created_at)";
    let columns = format!("'evt_' || n, '{}', 'signed-in', '', n", ada.id);
    hub.database.seed(20_000, insert, &columns).await;
    forbid_deleting(&hub, "api_keys").await;

    let fields = [("current_password", PASSWORD)];
    browser
        .submit("/dashboard/settings/account/delete", &fields)
        .await
        .expect(303);

    ada.secret.whoami().await.refused(401, "invalid_token");
    hub.cli_error(&format!("account enable --account {}", ada.email))
        .await;
    assert_eq!(hub.node.command("account list").await, json!([]));
    let again = hub.account("ada").await;

    allow_deleting(&hub).await;
    hub.node.sweep().await;
    for (table, rows) in [
        ("accounts", 1),
        ("api_keys", 2),
        ("security_events", 1),
        ("records", 0),
    ] {
        assert_eq!(hub.database.count(table).await, rows, "{table}");
    }
    again.secret.whoami().await.expect(200);
}

#[tokio::test]
async fn an_account_holds_a_bounded_number_of_grants_and_can_always_disconnect() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    seed_grants(&hub, &app, &user, 10_000).await;

    let path = app.authorize_path("streams:read", "");
    browser
        .submit(&path, &[("decision", "allow")])
        .await
        .shows("at most 10000 grants")
        .expect(400);

    app.disconnect(&browser).await;
    app.tokens(&browser, "streams:read").await;
}

#[tokio::test]
async fn overlaps_cannot_pile_up_and_a_plain_roll_ends_them_all() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let insert = "api_keys (id, account_id, kind, name, hash, last_four, scopes, allowed_ips, allowed_origins, created_at, retires_at)";
    let hash = format!("'{}' || (100 + n)", "0".repeat(61));
    let columns = format!(
        "'key_' || n, '{}', 'secret', '', {hash}, '', '', '', '[]', n, {FAR_FUTURE}",
        ada.id
    );
    hub.database.seed(100, insert, &columns).await;
    let roll = format!("key roll --account {} --kind secret", ada.email);

    assert!(
        hub.cli_error(&format!("{roll} --overlap 60"))
            .await
            .contains("100 earlier keys")
    );
    ada.secret.whoami().await.expect(200);

    hub.cli(&roll).await;
    assert_eq!(
        hub.database
            .count("api_keys WHERE revoked_at IS NULL")
            .await,
        2
    );
}

#[tokio::test]
async fn past_a_thousand_sessions_the_oldest_ends() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let oldest = hub.signed_in(&ada).await;
    let insert = "sessions (hash, user_id, awaits_code, expires_at)";
    hub.database
        .seed(
            999,
            insert,
            &format!("'s' || n, (SELECT id FROM users), 0, {FAR_FUTURE}"),
        )
        .await;

    let newest = hub.signed_in(&ada).await;

    assert!(newest.is_signed_in().await && !oldest.is_signed_in().await);
    assert_eq!(hub.database.count("sessions").await, 1000);
}

#[tokio::test]
async fn an_account_that_has_made_too_many_keys_can_still_revoke_them() {
    let hub = TestHub::start().await;
    let browser = hub.signed_in(&hub.account("ada").await).await;
    let path = format!("{KEYS_PAGE}/new");
    let create = async || {
        browser
            .submit(&path, &[("name", "k"), ("scope", "streams:read")])
            .await
    };
    let key = hub.api(
        &browser
            .follow(&create().await)
            .await
            .code_block("restricted-key"),
    );

    hub.database
        .execute("UPDATE throttles SET attempts = 10000 WHERE attempts = 1")
        .await;

    create().await.shows("10000 changes").expect(429);
    browser
        .submit(&format!("{KEYS_PAGE}/{}/revoke", key.id().await), &[])
        .await
        .expect(303);
    hub.clock.advance(3600);
    create().await.expect(303);
}
