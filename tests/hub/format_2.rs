//! What was stored in format 2 opens whole. `tests/e2e/passkeys.test.js` signs in with its passkey.

use std::sync::LazyLock;

use crate::account_safety::second_factor::totp;
use crate::support::*;

/// Never regenerate these: each later release must open them as they are.
const SQLITE: &str = include_str!("../fixtures/format-2/sqlite.sql");
const POSTGRES: &str = include_str!("../fixtures/format-2/postgres.sql");
static FACTS: LazyLock<Value> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../fixtures/format-2/facts.json")).unwrap()
});

fn fact(name: &str) -> &'static str {
    FACTS.text(name)
}

fn entries(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().unwrap().iter()
}

async fn restore() -> TestHub {
    let database = Database::new().await;
    let dump = if database.postgres_url.is_some() {
        POSTGRES
    } else {
        SQLITE
    };
    database.execute(dump).await;

    let made_at = Time::parse(fact("made_at")).unwrap();
    let settings = format!("webhooks_allow_private = true\n{}", fact("settings"));
    TestHub::on(database, &settings, made_at).await
}

fn browser_with(hub: &TestHub, cookies: &str) -> Browser {
    let browser = hub.browser();
    for (name, value) in cookies.split("; ").filter_map(|pair| pair.split_once('=')) {
        browser.set_cookie(name, value);
    }
    browser
}

#[test]
fn its_migrations_are_never_edited() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/src/store/migrations");

    for (name, checksum) in entries(&FACTS["migration_crc32"]) {
        let text = std::fs::read(format!("{folder}/{name}")).unwrap();
        assert_eq!(crc32fast::hash(&text), *checksum, "{name}");
    }
}

#[tokio::test]
async fn its_credentials_are_as_alive_and_as_dead_as_they_were() {
    let hub = restore().await;

    for (group, status) in [("alive", 200), ("refused", 401)] {
        for (name, token) in entries(&FACTS[group]) {
            let reply = hub.api(token.as_str().unwrap()).whoami().await;
            assert_eq!(reply.status, status, "{name}: {}", reply.body);
        }
    }

    let imported = hub.api(FACTS["alive"].text("imported_key"));
    let check = imported.get("/v2/auth/check?scope=invoices:read").await;
    assert_eq!(check.header("x-auth-external-id"), "cus_1");
    assert_eq!(check.header("x-auth-plan"), "pro");

    let key = FACTS["refused"].text("deleted_accounts_key");
    let again = json!([{ "external_id": "cus_2", "key": key, "scopes": "streams:read" }]);
    let admin = hub.api(fact("admin_key"));
    let result = admin.post("/admin/v1/keys/import", again).await.expect(200);
    assert_eq!(result["duplicates"], 1);
}

/// A reply may have gained fields since.
#[tokio::test]
async fn its_data_reads_as_it_did() {
    let hub = restore().await;

    for (key, replies) in entries(&FACTS["replies"]) {
        for (path, then) in entries(replies) {
            let now = hub.api(fact(key)).get(path).await.expect(200);
            assert_eq!(now.items().len(), then.items().len(), "{path}");

            for (now, then) in now.items().iter().zip(then.items()) {
                for (field, value) in entries(then) {
                    assert_eq!(now[field], *value, "{field} at {path}");
                }
            }
        }
    }

    let api = hub.api(fact("secret_key"));
    let keyed = api.with("idempotency-key", "fixture");
    let replayed = keyed
        .post_raw("/v2/webhooks", fact("webhook_request"))
        .await;
    assert_eq!(replayed.expect(201)["secret"], fact("webhook_secret"));

    api.publish(fact("stream"), 1).await;
}

#[tokio::test]
async fn its_apps_go_on_where_they_were() {
    let hub = restore().await;
    let app = App::new(&hub, fact("client_id"), fact("client_secret"));
    let owner = browser_with(&hub, fact("owner_cookie"));

    app.exchange(fact("code"), "").await.expect(200);
    let with_old_secret = app.with_secret(fact("secret_in_overlap"));
    with_old_secret.own_token("streams:read").await.expect(200);

    let pushed = [
        ("client_id", fact("client_id")),
        ("request_uri", fact("request_uri")),
    ];
    let consent = owner
        .get(&format!("/oauth/authorize?{}", encode(&pushed)))
        .await;
    assert!(consent.status < 400, "{}", consent.body);

    let poll = [
        ("grant_type", "urn:ietf:params:oauth:grant-type:device_code"),
        ("device_code", fact("device_code")),
    ];
    hub.clock.advance(5);
    app.call("token", &poll)
        .await
        .oauth_error("authorization_pending");

    let signer = App::new(&hub, fact("signer_id"), "");
    for (assertion, status) in [("spent_assertion", 401), ("unspent_assertion", 200)] {
        let fields = [
            ("grant_type", "client_credentials"),
            ("scope", "streams:read"),
            (
                "client_assertion_type",
                "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
            ),
            ("client_assertion", fact(assertion)),
        ];
        signer.call("token", &fields).await.expect(status);
    }

    let refreshed = app.refresh(&FACTS, "").await.expect(200);
    assert!(id_claims(&refreshed)["sub"].is_string());

    let replaced = json!({ "refresh_token": fact("replaced_refresh_token") });
    app.refresh(&replaced, "").await.shows("replaced earlier");
    hub.bearer(&refreshed).whoami().await.expect(401);
}

#[tokio::test]
async fn its_people_are_still_signed_in_and_can_sign_in_again() {
    let hub = restore().await;

    let owner = browser_with(&hub, fact("owner_cookie"));
    let account_page = owner.get("/dashboard/settings/account").await;
    account_page.shows("Ноутбук").shows("Unlink");
    owner
        .get("/dashboard/settings/team")
        .await
        .shows("member@example.com")
        .shows("invited@example.com");
    owner.get("/dashboard/requests").await.shows("/v2/webhooks");

    let visitor = browser_with(&hub, fact("portal_cookie"));
    visitor.get(KEYS_PAGE).await.shows("Ромашка");

    for link in ["invitation", "password_reset"] {
        let password = [("password", "a new long password")];
        hub.browser()
            .submit(fact(link), &password)
            .await
            .expect(303);
    }

    // The code of the present half minute was spent on turning the second factor on.
    hub.clock.advance(60);
    for code in [&totp(&hub, fact("totp_secret")), fact("recovery_code")] {
        let browser = hub.browser();
        let asked = browser.sign_in(fact("email"), fact("password")).await;
        browser
            .submit(asked.header("location"), &[("code", code)])
            .await
            .expect(303);
        assert!(browser.is_signed_in().await);
    }
}
