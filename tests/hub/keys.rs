//! The two standard keys: presenting, caching, showing and rolling them.

use elektrohub::model::secret::Secret;
use reqwest::Method;
use tokio::io::AsyncWriteExt;

use crate::support::*;

#[tokio::test]
async fn a_roll_from_the_command_line_ends_a_warm_key_at_once() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;

    for (kind, mut key) in [("secret", ada.secret), ("publishable", ada.publishable)] {
        let roll = format!("key roll --account {} --kind {kind}", ada.email);
        for _ in 0..3 {
            key.whoami().await.expect(200);
            let rolled = hub.cli(&roll).await;
            key.whoami().await.refused(401, "key_revoked");

            key = hub.api(rolled.text("key"));
            assert_eq!(key.id().await, rolled.text("id"));
        }
    }
}

#[tokio::test]
async fn a_warm_check_does_not_read_the_database() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;

    eventually("a check answered from the cache", async || {
        let cold = hub.hub.metrics.cold_checks.get();
        ada.secret.whoami().await.expect(200);
        (hub.hub.metrics.cold_checks.get() == cold).then_some(())
    })
    .await;
}

#[tokio::test]
async fn a_log_that_went_back_or_was_pruned_empties_the_cache() {
    let hub = TestHub::start().await;

    for (name, jump) in [("ada", "latest + 5"), ("bob", "0")] {
        let key = hub.account(name).await.secret;
        let id = key.id().await;

        // No entry in the revocation log names the key, so only an emptied cache can end it.
        let script = format!(
            "UPDATE api_keys SET revoked_at = 1 WHERE id = '{id}';
             UPDATE revocation_counter SET latest = {jump}"
        );
        hub.database.execute(&script).await;

        eventually("the key's end", async || {
            (key.whoami().await.status == 401).then_some(())
        })
        .await;
    }
}

async fn sign_up(browser: &Browser) -> Reply {
    let fields = [("email", "ada@example.com"), ("password", PASSWORD)];
    browser.submit("/sign-up", &fields).await
}

/// A browser that has just signed up, and the secret key that it was shown.
async fn signed_up(hub: &TestHub) -> (Browser, Api) {
    let browser = hub.browser();
    let page = browser.follow(&sign_up(&browser).await).await;
    let key = hub.api(&page.code_block("secret-key"));
    (browser, key)
}

#[tokio::test]
async fn the_dashboard_shows_a_new_key_once() {
    let hub = TestHub::start().await;
    let browser = hub.browser();

    let first = browser.follow(&sign_up(&browser).await).await;
    assert_eq!(first.header("cache-control"), "no-store");
    let key = first.code_block("secret-key");

    let again = browser.get(KEYS_PAGE).await;
    let last_four = &key[key.len() - 4..];
    again.shows(&format!("eh_sk_…{last_four}"));
    assert!(!again.body.contains(&key));
}

#[tokio::test]
async fn a_roll_needs_confirming_and_one_confirmation_never_rolls_twice() {
    let hub = TestHub::start().await;
    let (browser, old) = signed_up(&hub).await;
    let path = format!("{KEYS_PAGE}/{}/roll", old.id().await);

    let confirmation = browser.get(&path).await;
    old.whoami().await.expect(200);

    let rolled = browser.submit_from(&confirmation, &path, &[]).await;
    old.whoami().await.refused(401, "key_revoked");
    let new = hub.api(&browser.follow(&rolled).await.code_block("secret-key"));

    let repeated = browser.submit_from(&confirmation, &path, &[]).await;
    browser.follow(&repeated).await.shows("rolled already");
    new.whoami().await.expect(200);
}

#[tokio::test]
async fn no_secret_is_stored_in_the_clear_even_while_a_key_waits_to_be_shown() {
    let hub = TestHub::start().await;
    let (browser, old) = signed_up(&hub).await;
    let path = format!("{KEYS_PAGE}/{}/roll", old.id().await);
    let rolled = browser.submit(&path, &[]).await;

    let stored = hub.database.everything().await;

    let new = browser.follow(&rolled).await.code_block("secret-key");
    for secret in [&old.token, &new, &browser.cookie("eh_session"), PASSWORD] {
        assert!(!stored.contains(&secret[6..]));
    }
}

#[tokio::test]
async fn an_unseen_secret_is_gone_after_five_minutes() {
    let hub = TestHub::start().await;
    let browser = hub.browser();
    sign_up(&browser).await.expect(303);

    hub.clock.advance(301);

    let page = browser.get(KEYS_PAGE).await;
    page.shows("eh_sk_…");
    assert!(!page.body.contains("id=\"secret-key\""));
    assert_eq!(hub.database.count("reveals").await, 0);
}

#[tokio::test]
async fn a_browser_that_hangs_up_during_a_roll_still_gets_the_new_key() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;

    let roll = format!("{KEYS_PAGE}/{}/roll", ada.secret.id().await);
    let (mut socket, body) = browser.begin_submit(&hub, &roll, &[]).await;
    socket.write_all(body.as_bytes()).await.unwrap();
    eventually("the commit", async || {
        (hub.database.count("revocations").await == 1).then_some(())
    })
    .await;
    drop(socket);

    // A second new key must not displace the one that is waiting to be shown.
    let fields = [("name", "x"), ("scope", "streams:read")];
    let created = browser.submit(&format!("{KEYS_PAGE}/new"), &fields).await;
    created.expect(303);

    let page = browser.get(KEYS_PAGE).await;
    for id in ["secret-key", "restricted-key"] {
        hub.api(&page.code_block(id)).whoami().await.expect(200);
    }
}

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
