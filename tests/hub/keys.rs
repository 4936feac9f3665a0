use tokio::io::AsyncWriteExt;

use crate::support::*;

#[tokio::test]
async fn a_roll_from_the_command_line_ends_a_warm_key_at_once() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    for (kind, mut key) in [("secret", ada.secret), ("publishable", ada.publishable)] {
        for _ in 0..3 {
            key.whoami().await.expect(200);
            let rolled = hub
                .cli(&format!("key roll --account {} --kind {kind}", ada.email))
                .await;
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
        let account = hub.account(name).await;
        let id = account.secret.id().await;
        hub.database
            .execute(&format!(
                "UPDATE api_keys SET revoked_at = 1 WHERE id = '{id}'; UPDATE revocation_counter SET latest = {jump}"
            ))
            .await;
        eventually("the key's end", async || {
            (account.secret.whoami().await.status == 401).then_some(())
        })
        .await;
    }
}

#[tokio::test]
async fn the_dashboard_shows_a_new_key_once_and_never_rolls_twice() {
    let hub = TestHub::start().await;
    let browser = hub.browser();
    let signed_up = browser
        .submit(
            "/sign-up",
            &[("email", "ada@example.com"), ("password", PASSWORD)],
        )
        .await;
    let first = browser.follow(&signed_up).await;
    assert_eq!(first.header("cache-control"), "no-store");
    let old = hub.api(&first.code_block("secret-key"));
    let again = browser.get(KEYS_PAGE).await;
    assert!(
        !again
            .shows(&format!("eh_sk_…{}", &old.token[old.token.len() - 4..]))
            .body
            .contains(&old.token)
    );

    let path = format!("{KEYS_PAGE}/{}/roll", old.id().await);
    let confirmation = browser.get(&path).await;
    old.whoami().await.expect(200);
    let rolled = browser.submit_from(&confirmation, &path, &[]).await;
    old.whoami().await.refused(401, "key_revoked");
    let sealed = hub.database.everything().await;
    let new = hub.api(&browser.follow(&rolled).await.code_block("secret-key"));
    for secret in [
        &old.token,
        &new.token,
        &browser.cookie("eh_session"),
        &PASSWORD.to_owned(),
    ] {
        assert!(!sealed.contains(&secret[6..]));
    }

    browser
        .follow(&browser.submit_from(&confirmation, &path, &[]).await)
        .await
        .shows("rolled already");
    new.whoami().await.expect(200);
}

#[tokio::test]
async fn an_unseen_secret_is_gone_after_five_minutes() {
    let hub = TestHub::start().await;
    let browser = hub.browser();
    browser
        .submit(
            "/sign-up",
            &[("email", "ada@example.com"), ("password", PASSWORD)],
        )
        .await
        .expect(303);
    hub.clock.advance(301);
    assert!(
        !browser
            .get(KEYS_PAGE)
            .await
            .shows("eh_sk_…")
            .body
            .contains("id=\"secret-key\"")
    );
    assert_eq!(hub.database.count("reveals").await, 0);
}

#[tokio::test]
async fn the_header_may_be_sloppy_but_a_slip_is_named() {
    let hub = TestHub::start().await;
    let key = hub.account("ada").await.secret.token;
    let sent = async |header: String| hub.api("").with("authorization", &header).whoami().await;
    for header in [
        format!("bearer {key}"),
        format!("Bearer   {key}  "),
        format!("BEARER\t{key}"),
    ] {
        sent(header).await.expect(200);
    }
    let unknown = elektrohub::model::secret::Secret::generate("eh_sk_");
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
        let reply = sent(header).await;
        assert!(
            reply
                .refused(401, "invalid_token")
                .text("message")
                .contains(hint),
            "{hint}: {}",
            reply.body
        );
        assert!(!reply.body.contains(&key[6..30]));
    }
    hub.api(&key)
        .with("authorization", &format!("Bearer {key}"))
        .whoami()
        .await
        .refused(401, "invalid_token");
}

#[tokio::test]
async fn refusals_carry_a_challenge_cors_and_the_callers_language() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let metadata = format!(
        "resource_metadata=\"{}/.well-known/oauth-protected-resource\"",
        hub.url
    );

    let missing = hub
        .api("")
        .with("origin", "https://site.example")
        .with("accept-language", "de, ru-RU;q=0.8, en;q=0.5")
        .whoami()
        .await;
    assert!(
        missing
            .refused(401, "missing_token")
            .text("message")
            .starts_with("Передайте")
    );
    assert_eq!(
        missing.header("www-authenticate"),
        format!("Bearer {metadata}")
    );
    assert_eq!(missing.header("access-control-allow-origin"), "*");

    let lacking = ada
        .publishable
        .with("origin", "https://site.example")
        .post("/v2/streams", json!({ "name": "x" }))
        .await;
    assert!(
        lacking
            .refused(403, "insufficient_scope")
            .text("message")
            .contains("streams:write")
    );
    assert_eq!(
        lacking.header("www-authenticate"),
        format!("Bearer error=\"insufficient_scope\", scope=\"streams:write\", {metadata}")
    );
    assert_eq!(lacking.header("access-control-allow-origin"), "*");

    let asking = hub
        .api("")
        .with("origin", "https://site.example")
        .with("access-control-request-method", "PATCH");
    let preflight = send(
        asking
            .with("access-control-request-headers", "authorization")
            .request(reqwest::Method::OPTIONS, "/v2/streams/x"),
    )
    .await;
    preflight.expect(204);
    assert_eq!(
        preflight.header("access-control-allow-headers"),
        "authorization"
    );
}

#[tokio::test]
async fn a_browser_that_hangs_up_during_a_roll_still_gets_the_new_key() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;
    let (mut socket, body) = browser
        .begin_submit(
            &hub,
            &format!("{KEYS_PAGE}/{}/roll", ada.secret.id().await),
            &[],
        )
        .await;
    socket.write_all(body.as_bytes()).await.unwrap();
    eventually("the commit", async || {
        (hub.database.count("revocations").await == 1).then_some(())
    })
    .await;
    drop(socket);
    browser
        .submit(
            &format!("{KEYS_PAGE}/new"),
            &[("name", "x"), ("scope", "streams:read")],
        )
        .await
        .expect(303);
    let page = browser.get(KEYS_PAGE).await;
    for id in ["secret-key", "restricted-key"] {
        hub.api(&page.code_block(id)).whoami().await.expect(200);
    }
}
