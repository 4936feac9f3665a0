//! What real clients send that is harmless, though a strict server could refuse it.

use reqwest::Method;

use crate::support::*;

async fn register(hub: &TestHub, uri: &str, options: &str) -> Option<App> {
    let line = format!(
        "app create --account ada@example.com --name A --redirect-uri {uri} --json {options}"
    );
    let output = hub.database.run(line.trim(), &[], "").await;
    let created: Value = serde_json::from_slice(&output.stdout).ok()?;

    let secret = created["client_secret"].as_str().unwrap_or_default();
    Some(App::new(hub, created.text("client_id"), secret).returning_to(uri))
}

#[tokio::test]
async fn a_stale_bearer_header_at_the_token_endpoint_is_ignored() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let tokens = app.tokens(&browser, "streams:read").await;
    let refresh_with = async |secret: &str| {
        let fields = [
            ("grant_type", "refresh_token"),
            ("refresh_token", tokens.text("refresh_token")),
            ("client_id", &app.id),
            ("client_secret", secret),
        ];
        let client = hub
            .api("eyJstale")
            .with("content-type", "application/x-www-form-urlencoded");
        send(
            client
                .request(Method::POST, "/oauth/token")
                .body(encode(&fields)),
        )
        .await
    };

    refresh_with(&app.secret).await.expect(200);
    refresh_with("wrong").await.oauth_error("invalid_client");
}

#[tokio::test]
async fn offline_access_is_accepted_and_adds_nothing() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub
        .app_and_user("--allow-grant client_credentials --allow-grant device_code")
        .await;
    let scope = "streams:read offline_access";

    let tokens = app.tokens(&browser, scope).await;
    let refreshed = app.refresh(&tokens, scope).await.expect(200);
    let own = app.own_token(scope).await.expect(200);

    for reply in [tokens, refreshed, own] {
        assert_eq!(reply["scope"], "streams:read");
    }
    app.call("device_authorization", &[("scope", scope)])
        .await
        .expect(200);
    app.own_token("offline_access")
        .await
        .oauth_error("invalid_scope");
}

#[tokio::test]
async fn scopes_joined_by_commas_are_told_to_use_spaces() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("--allow-grant client_credentials").await;
    let tokens = app.tokens(&browser, "streams:read reports:read").await;
    let joined = "streams:read,reports:read";

    for reply in [
        app.own_token(joined).await,
        app.refresh(&tokens, joined).await,
        user.secret
            .get(&format!("/v2/auth/check?scope={joined}"))
            .await,
    ] {
        reply.shows("with spaces").expect(400);
    }
}

#[tokio::test]
async fn only_a_public_app_may_come_back_to_any_port_of_localhost() {
    let hub = TestHub::start().await;
    let browser = hub.signed_in(&hub.account("ada").await).await;
    let public = register(&hub, "http://localhost/callback", "--public")
        .await
        .unwrap();
    let confidential = register(&hub, "http://localhost/callback", "")
        .await
        .unwrap();

    public
        .returning_to("http://localhost:53111/callback")
        .tokens(&browser, "streams:read")
        .await;

    for (app, uri) in [
        (&confidential, "http://localhost:53111/callback"),
        (&public, "http://localhost:53111/other"),
        (&public, "http://localhost.example.com/callback"),
        (&public, "http://localhost:80@example.com/callback"),
    ] {
        let path = app
            .returning_to(uri)
            .authorize_path("streams:read", CHALLENGE);
        browser.get(&path).await.expect(400);
    }
}

#[tokio::test]
async fn a_public_app_may_have_a_scheme_of_its_own_but_none_that_a_browser_acts_on() {
    let hub = TestHub::start().await;
    let browser = hub.signed_in(&hub.account("ada").await).await;
    let own = "cursor://vendor.editor/callback";

    register(&hub, own, "--public")
        .await
        .unwrap()
        .tokens(&browser, "streams:read")
        .await;

    assert!(register(&hub, own, "").await.is_none());
    for uri in [
        "javascript://x/%0aalert(1)",
        "JavaScript:alert(1)",
        "vbscript://x",
        "data:text/html,x",
        "file:///etc/passwd",
        "blob://x",
        "view-source://x",
        "ftp://example.com/",
        "ws://example.com/",
        "intent://x/",
        "ms-msdt:/id",
        "web+app://x",
        "c:/windows",
        "anything:opaque",
        "editor://@",
        "com.example.app://@",
    ] {
        assert!(register(&hub, uri, "--public").await.is_none(), "{uri}");
    }
}

#[tokio::test]
async fn an_app_with_one_redirect_uri_need_not_name_it() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let unnamed = app.returning_to("");
    let path = unnamed.authorize_path("streams:read", "");

    let redirect = browser.submit(&path, &[("decision", "allow")]).await;
    assert!(redirect.header("location").starts_with(CALLBACK));

    let code = &query_of(&redirect)["code"];
    app.returning_to("https://other.example/")
        .exchange(code, "")
        .await
        .oauth_error("invalid_grant");
    unnamed.exchange(code, "").await.expect(200);

    let named = app.code(&browser, "streams:read", "").await;
    unnamed
        .exchange(&named, "")
        .await
        .oauth_error("invalid_request");
}

#[tokio::test]
async fn an_app_with_two_redirect_uris_must_name_one() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub
        .app_and_user("--redirect-uri https://app.example/2")
        .await;

    let path = app.returning_to("").authorize_path("streams:read", "");

    browser
        .get(&path)
        .await
        .shows("redirect_uri is required")
        .expect(400);
}
