//! From the consent page to the first API call, and refreshing.

use super::jwt_part;
use crate::support::*;

const SCOPE: &str = "streams:write streams:read reports:read";

/// Consents to `SCOPE` and exchanges the code, without PKCE.
async fn exchange_without_pkce(app: &App, browser: &Browser) -> Reply {
    let code = app.code(browser, SCOPE, "").await;
    app.exchange(&code, "").await
}

#[tokio::test]
async fn the_consent_page_names_the_app_the_user_the_address_and_the_scopes() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;

    let consent = browser.get(&app.authorize_path(SCOPE, "")).await;

    consent
        .shows("Helper")
        .shows(&user.email)
        .shows(CALLBACK)
        .shows("Create, change and delete your streams");
}

#[tokio::test]
async fn a_confidential_app_exchanges_its_code_without_pkce() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;

    let reply = exchange_without_pkce(&app, &browser).await;

    let tokens = reply.expect(200);
    assert_eq!(tokens["token_type"], "Bearer");
    assert_eq!(tokens["expires_in"], 3600);
    assert_eq!(tokens["scope"], SCOPE);
    assert_eq!(reply.header("cache-control"), "no-store");

    let random_part = tokens.text("refresh_token").strip_prefix("rt_").unwrap();
    for byte in random_part.bytes() {
        assert!(byte.is_ascii_lowercase() || byte.is_ascii_digit());
    }
}

#[tokio::test]
async fn an_access_token_is_a_jwt_that_names_the_account_and_the_app() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;

    let tokens = exchange_without_pkce(&app, &browser).await.expect(200);

    let header = jwt_part(tokens.text("access_token"), 0);
    assert_eq!(header["alg"], "RS256");
    assert_eq!(header["typ"], "JWT");

    let claims = jwt_part(tokens.text("access_token"), 1);
    assert_eq!(claims["sub"], user.id);
    assert_eq!(claims["client_id"], app.id);
    assert!(claims["nbf"].is_null());
}

#[tokio::test]
async fn an_access_token_acts_for_the_consenting_account_within_its_scopes() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let api = hub.bearer(&exchange_without_pkce(&app, &browser).await.expect(200));

    let path = format!("/v2/streams/{}", api.stream(json!({})).await);
    user.secret.get(&path).await.expect(200);

    let beyond_its_scopes = api.get("/v2/account").await;
    beyond_its_scopes.refused(403, "insufficient_scope");
}

#[tokio::test]
async fn an_access_token_expires_and_the_same_refresh_token_renews_it() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let tokens = exchange_without_pkce(&app, &browser).await.expect(200);
    let api = hub.bearer(&tokens);
    api.whoami().await.expect(200);

    hub.clock.advance(3600);
    api.whoami().await.refused(401, "token_expired");

    let refreshed = app.refresh(&tokens, "").await.expect(200);
    assert_eq!(refreshed["refresh_token"], tokens["refresh_token"]);
    hub.bearer(&refreshed).whoami().await.expect(200);
}

#[tokio::test]
async fn no_code_secret_or_token_is_stored_in_the_clear() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let code = app.code(&browser, SCOPE, "").await;
    let tokens = app.exchange(&code, "").await.expect(200);
    hub.bearer(&tokens).stream(json!({})).await;
    app.refresh(&tokens, "").await.expect(200);

    let stored = hub.database.everything().await;

    let claims = jwt_part(tokens.text("access_token"), 1);
    for secret in [
        &code,
        &app.secret,
        tokens.text("refresh_token"),
        claims.text("jti"),
    ] {
        assert!(!stored.contains(&secret[6..]));
    }
}

#[tokio::test]
async fn both_spellings_of_a_space_survive_signing_in() {
    let hub = TestHub::start().await;
    let (app, user, _) = hub.app_and_user("").await;
    let authorize = app.authorize_path("streams:read reports:read", "");
    let login = [("email", user.email.as_str()), ("password", PASSWORD)];
    let allow = [("decision", "allow")];

    for space in ["+", "%20"] {
        let browser = hub.browser();
        let to_sign_in = browser.get(&authorize.replace('+', space)).await;
        let to_consent = browser.submit(to_sign_in.header("location"), &login).await;
        let to_app = browser.submit(to_consent.header("location"), &allow).await;

        let answer = query_of(&to_app);
        assert_eq!(answer["state"], "s t&1");
        let tokens = app.exchange(&answer["code"], "").await.expect(200);
        assert_eq!(tokens["scope"], "streams:read reports:read");
    }
}

#[tokio::test]
async fn registered_redirect_uris_come_back_unchanged() {
    let hub = TestHub::start().await;
    let registered = "--redirect-uri https://app.example/cb?x=1 \
        http://127.0.0.1/cb http://[::1]/cb com.example.app:/cb";
    let (app, _, browser) = hub.app_and_user(registered).await;

    for (uri, separator) in [
        ("https://app.example/cb?x=1", '&'),
        ("http://127.0.0.1:51004/cb", '?'),
        ("http://[::1]:51004/cb", '?'),
        ("com.example.app:/cb", '?'),
    ] {
        let app = app.returning_to(uri);
        let authorize = app.authorize_path("streams:read", "");

        for (decision, first) in [("allow", "code="), ("deny", "error=access_denied")] {
            let reply = browser.submit(&authorize, &[("decision", decision)]).await;
            let expected = format!("{uri}{separator}{first}");
            assert!(reply.header("location").starts_with(&expected), "{reply:?}");
        }
        app.tokens(&browser, "streams:read").await;
    }
}

#[tokio::test]
async fn faults_in_the_request_go_back_to_the_app() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;

    for (scope, extra, error) in [
        ("", "", "invalid_scope"),
        ("streams:read nonsense", "", "invalid_scope"),
        ("streams:read", "&scope=account:read", "invalid_request"),
        ("streams:read", "&response_mode=fragment", "invalid_request"),
    ] {
        let answer = query_of(&browser.get(&app.authorize_path(scope, extra)).await);

        assert_eq!(answer["error"], error);
        assert_eq!(answer["state"], "s t&1");
    }
}

#[tokio::test]
async fn a_refresh_may_narrow_the_scope_for_one_token() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let tokens = app.tokens(&browser, "streams:read reports:read").await;

    let narrowed = app.refresh(&tokens, "reports:read").await.expect(200);
    assert_eq!(narrowed["scope"], "reports:read");
    hub.bearer(&narrowed).get("/v2/streams").await.expect(403);

    let next = app.refresh(&tokens, "").await.expect(200);
    assert_eq!(next["scope"], "streams:read reports:read");
}

#[tokio::test]
async fn a_grants_tokens_share_one_rate_limit() {
    let hub = TestHub::with("rate_limit = 2").await;
    let (app, _, browser) = hub.app_and_user("").await;
    let first = app.tokens(&browser, "streams:read").await;
    let second = app.refresh(&first, "").await.expect(200);

    for (tokens, status) in [(&first, 200), (&second, 200), (&second, 429), (&first, 429)] {
        hub.bearer(tokens).whoami().await.expect(status);
    }
}
