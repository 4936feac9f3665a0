//! Introspection, and the ways in which a token or a grant ends.

use crate::support::*;

async fn introspect(app: &App, token: &str) -> Value {
    app.call("introspect", &[("token", token)])
        .await
        .expect(200)
}

async fn revoke(app: &App, token: &str) {
    app.call("revoke", &[("token", token)]).await.expect(200);
}

#[tokio::test]
async fn an_app_inspects_and_revokes_only_its_own_tokens() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let other = hub.app(&user, "").await;
    let tokens = app.tokens(&browser, "reports:read").await;

    for token in [tokens.text("access_token"), tokens.text("refresh_token")] {
        assert_eq!(introspect(&other, token).await, json!({ "active": false }));
        revoke(&other, token).await;

        let seen = introspect(&app, token).await;
        assert_eq!(seen["active"], true);
        assert_eq!(seen["sub"], user.id);
        assert_eq!(seen["scope"], "reports:read");
    }
}

#[tokio::test]
async fn introspection_knows_no_key_or_subscriber_token() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let access = hub.bearer(&app.tokens(&browser, "reports:read").await);
    let stream = user.secret.stream(json!({})).await;
    let subscriber = access.subscriber(&stream).await;

    for token in [&user.secret.token, &subscriber.token, "nonsense"] {
        assert_eq!(introspect(&app, token).await, json!({ "active": false }));
    }
}

#[tokio::test]
async fn a_public_app_cannot_introspect() {
    let hub = TestHub::start().await;
    let app = hub.app(&hub.account("ada").await, "--public").await;

    let reply = app.call("introspect", &[("token", "x")]).await;

    reply.oauth_error("invalid_client");
}

#[tokio::test]
async fn revoking_an_access_token_ends_it_and_revoking_the_refresh_token_ends_the_grant() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let tokens = app.tokens(&browser, "reports:read").await;
    let access = hub.bearer(&tokens);
    let sibling = hub.bearer(&app.refresh(&tokens, "").await.expect(200));
    let stream = user.secret.stream(json!({})).await;
    let subscriber = access.subscriber(&stream).await;

    revoke(&app, &access.token).await;
    access.whoami().await.refused(401, "invalid_token");
    subscriber.whoami().await.refused(401, "invalid_token");
    sibling.whoami().await.expect(200);

    revoke(&app, tokens.text("refresh_token")).await;
    sibling.whoami().await.refused(401, "invalid_token");
    assert_eq!(introspect(&app, &sibling.token).await["active"], false);
    app.refresh(&tokens, "").await.oauth_error("invalid_grant");
}

#[tokio::test]
async fn disconnecting_ends_every_grant_of_that_account_only() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let bobs_browser = hub.signed_in(&hub.account("bob").await).await;
    let bobs_token = hub.bearer(&app.tokens(&bobs_browser, "streams:read").await);
    let grants = [
        app.tokens(&browser, "streams:read").await,
        app.tokens(&browser, "account:read").await,
    ];
    let unspent_code = app.code(&browser, "streams:read", "").await;

    for tokens in &grants {
        hub.bearer(tokens).whoami().await.expect(200);
    }
    let page = browser.get("/dashboard/settings/connected-apps").await;
    page.shows("streams:read").shows("account:read");
    assert!(!page.body.contains("Never"));

    app.disconnect(&browser).await;

    for tokens in &grants {
        let access = hub.bearer(tokens);
        access.whoami().await.refused(401, "invalid_token");
        app.refresh(tokens, "").await.oauth_error("invalid_grant");
    }
    let late_exchange = app.exchange(&unspent_code, "").await;
    late_exchange.oauth_error("invalid_grant");
    bobs_token.whoami().await.expect(200);
    let log = browser.security_log().await;
    log.shows("Consent given").shows("App disconnected");
}

#[tokio::test]
async fn the_server_cleans_up_what_has_expired() {
    let hub = TestHub::start().await;
    let options = "--rotate-refresh --allow-grant device_code";
    let (app, _, browser) = hub.app_and_user(options).await;
    let first = app.tokens(&browser, "streams:read").await;
    let tokens = app.refresh(&first, "").await.expect(200);
    revoke(&app, tokens.text("access_token")).await;
    app.call("device_authorization", &[("scope", "streams:read")])
        .await
        .expect(200);
    let tables = [
        "authorization_codes",
        "device_codes",
        "grants",
        "refresh_tokens",
        "revoked_tokens",
        "sessions",
        "throttles",
    ];

    for rows_remain in [true, false] {
        hub.node.sweep().await;
        for table in tables {
            assert_eq!(hub.database.count(table).await > 0, rows_remain, "{table}");
        }
        hub.clock.advance(91 * 86_400);
    }

    let access = hub.bearer(&tokens);
    access.whoami().await.refused(401, "token_expired");
}
