//! Showing a new key once, and rolling it, in the dashboard.

use tokio::io::AsyncWriteExt;

use crate::support::*;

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
