//! Disabling an account, and deleting it.

use super::ACCOUNT_PAGE;
use crate::support::*;

#[tokio::test]
async fn disabling_stops_every_credential_and_enabling_restores_them() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let tokens = app.tokens(&browser, "reports:read").await;
    let stream = user.secret.stream(json!({})).await;
    let restricted = hub.restricted(&user, "--scope reports:read").await;
    let access = hub.bearer(&tokens);
    let credentials = [
        &user.secret,
        &user.publishable,
        &restricted,
        &access,
        &access.subscriber(&stream).await,
        &user.publishable.subscriber(&stream).await,
    ];
    let expect_all = async |status| {
        for api in credentials {
            api.whoami().await.expect(status);
        }
    };
    expect_all(200).await;
    let feed = user.secret.follow(&stream).await;

    hub.cli("account disable --account user@example.com").await;
    expect_all(401).await;
    feed.ends_with("key_revoked").await;
    app.refresh(&tokens, "").await.oauth_error("invalid_grant");
    assert!(!browser.is_signed_in().await);
    browser.sign_in(&user.email, PASSWORD).await.expect(403);

    hub.cli("account enable --account user@example.com").await;
    expect_all(200).await;
}

#[tokio::test]
async fn disabling_an_apps_owner_stops_the_app_and_its_tokens() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let tokens = app.tokens(&browser, "reports:read").await;
    let access = hub.bearer(&tokens);
    access.whoami().await.expect(200);

    hub.cli("account disable --account developer@example.com")
        .await;

    access.whoami().await.refused(401, "invalid_token");
    app.refresh(&tokens, "").await.oauth_error("invalid_client");
}

#[tokio::test]
async fn deleting_an_account_leaves_nothing_of_it() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let bob = hub.account("bob").await;
    let adas_app = hub.app(&ada, "").await;
    let bobs_browser = hub.signed_in(&bob).await;
    let bobs_token = hub.bearer(&adas_app.tokens(&bobs_browser, "streams:read").await);
    bobs_token.whoami().await.expect(200);
    for account in [&ada, &bob] {
        let keyed = account.secret.with("idempotency-key", "k");
        let stream = keyed.stream(json!({})).await;
        account.secret.publish(&stream, 1).await;
    }

    let browser = hub.signed_in(&ada).await;
    let path = format!("{ACCOUNT_PAGE}/delete");
    for (password, status) in [("a wrong one", 400), (PASSWORD, 303)] {
        let fields = [("current_password", password)];
        browser.submit(&path, &fields).await.expect(status);
    }

    for api in [&ada.secret, &ada.publishable, &bobs_token] {
        api.whoami().await.refused(401, "invalid_token");
    }

    hub.node.sweep().await;
    // Its last requests may still be counted only in memory.
    hub.node.flush_usage().await;
    let of_no_key =
        "activity WHERE owner_kind = 'key' AND owner_id NOT IN (SELECT id FROM api_keys)";
    assert_eq!(hub.database.count(of_no_key).await, 0);

    // The revocation log has to name the account, and holds nothing else of it.
    hub.database.execute("DELETE FROM revocations").await;
    let stored = hub.database.everything().await;
    assert!(!stored.contains(&ada.id));
    assert!(!stored.contains(&ada.email));
    assert!(stored.contains(&bob.id));
    assert_eq!(hub.database.count("records").await, 1);
}
