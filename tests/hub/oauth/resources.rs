//! Resource indicators, and what a request with no scope gets.

use super::{NOTES, SERVICES, VAULT, access_claims, jwt_part};
use crate::support::*;

async fn code_for(app: &App, browser: &Browser, scope: &str, resource: &str) -> String {
    let extra = format!("&{}", encode(&[("resource", resource)]));
    app.code(browser, scope, &extra).await
}

async fn exchange(app: &App, code: &str, resource: &str) -> Reply {
    let fields = [
        ("grant_type", "authorization_code"),
        ("code", code),
        ("redirect_uri", CALLBACK),
        ("resource", resource),
    ];
    app.call("token", &fields).await
}

async fn refresh(app: &App, tokens: &Value, resource: &str) -> Reply {
    let fields = [
        ("grant_type", "refresh_token"),
        ("refresh_token", tokens.text("refresh_token")),
        ("resource", resource),
    ];
    app.call("token", &fields).await
}

/// The statuses at the API, the scope check, and the two services.
async fn reach(api: &Api) -> Vec<u16> {
    let mut statuses = Vec::new();
    for path in [
        "/v2/streams",
        "/v2/auth/check?scope=streams:read",
        "/v2/auth/check/notes/notes",
        "/v2/auth/check/vault/",
    ] {
        statuses.push(api.get(path).await.status);
    }
    statuses
}

#[tokio::test]
async fn a_services_token_works_there_and_nowhere_else() {
    let hub = TestHub::with(SERVICES).await;
    let (app, user, browser) = hub.app_and_user("").await;

    for (resource, audience, typ, expected) in [
        (
            "https://tools.example/notes/",
            NOTES,
            "at+jwt",
            [401, 401, 200, 401],
        ),
        (
            "HTTPS://Vault.example:443/",
            VAULT,
            "at+jwt",
            [401, 401, 401, 200],
        ),
        (&hub.url, &hub.url, "JWT", [200, 200, 200, 401]),
        ("", &hub.url, "JWT", [200, 200, 200, 401]),
    ] {
        let code = code_for(&app, &browser, "streams:read", resource).await;
        let first = exchange(&app, &code, "").await.expect(200);
        let refreshed = refresh(&app, &first, "").await.expect(200);

        for tokens in [first, refreshed] {
            let token = tokens.text("access_token");
            assert_eq!(jwt_part(token, 0)["typ"], typ);
            assert_eq!(access_claims(&tokens)["aud"], audience);
            assert_eq!(reach(&hub.bearer(&tokens)).await, expected, "{resource}");

            let report = app.call("introspect", &[("token", token)]).await;
            assert_eq!(report.expect(200)["aud"], audience);
        }
    }

    assert_eq!(reach(&user.secret).await, [200; 4]);
}

#[tokio::test]
async fn a_resource_that_is_not_ours_is_refused_once_there_are_services() {
    let hub = TestHub::with(SERVICES).await;
    let (app, _, browser) = hub.app_and_user("").await;

    for query in [
        "resource=https://other.example",
        "resource=https://tools.example",
        "resource=https://tools.example/notes/1",
        "resource=https://tools.example/notes//",
        "resource=https://tools.example/notes%23x",
        "resource=https://tools.example/notes%3Fx",
        "resource=https://me@tools.example/notes",
        "resource=notes",
        "resource=https://tools.example/notes&resource=https://vault.example",
    ] {
        let reply = browser
            .get(&app.authorize_path("streams:read", &format!("&{query}")))
            .await;
        assert_eq!(query_of(&reply)["error"], "invalid_target", "{query}");
    }
}

#[tokio::test]
async fn a_foreign_resource_is_refused_while_there_is_no_service_too() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;

    let path = app.authorize_path("streams:read", &format!("&resource={NOTES}"));
    assert_eq!(
        query_of(&browser.get(&path).await)["error"],
        "invalid_target"
    );

    let code = code_for(&app, &browser, "streams:read", &hub.url).await;
    exchange(&app, &code, VAULT)
        .await
        .oauth_error("invalid_target");
}

#[tokio::test]
async fn a_route_with_tools_takes_only_its_services_tokens() {
    const TOOLS: &str = r#"
        [services.notes]
        url = "https://tools.example/notes"
        upstream = "http://127.0.0.1:3000"
        routes = [
          { path = "/notes/mcp", scope = "streams:read", tools = { list = "streams:read" } },
          { path = "/notes", scope = "streams:read" },
        ]"#;

    for (setting, status) in [("", 401), ("require_audience = false", 200)] {
        let hub = TestHub::with(&format!("{TOOLS}\n{setting}")).await;
        let (app, _, browser) = hub.app_and_user("").await;
        let general = hub.bearer(&app.tokens(&browser, "streams:read").await);
        let code = code_for(&app, &browser, "streams:read", NOTES).await;
        let own = hub.bearer(&exchange(&app, &code, NOTES).await.expect(200));

        general
            .get("/v2/auth/check/notes/notes/mcp")
            .await
            .expect(status);
        general
            .get("/v2/auth/check/notes/notes/1")
            .await
            .expect(200);
        own.get("/v2/auth/check/notes/notes/mcp").await.expect(200);
    }
}

#[tokio::test]
async fn a_token_request_may_narrow_the_consent_but_not_move_it() {
    let hub = TestHub::with(SERVICES).await;
    let (app, _, browser) = hub.app_and_user("").await;

    for (consented, asked) in [
        (NOTES, VAULT),
        (NOTES, &hub.url),
        (&hub.url, NOTES),
        ("", VAULT),
    ] {
        let code = code_for(&app, &browser, "streams:read", consented).await;
        exchange(&app, &code, asked)
            .await
            .oauth_error("invalid_target");

        let tokens = exchange(&app, &code, consented).await.expect(200);
        refresh(&app, &tokens, asked)
            .await
            .oauth_error("invalid_target");
    }

    let code = code_for(&app, &browser, "streams:read", "").await;
    let narrowed = exchange(&app, &code, NOTES).await.expect(200);
    let refreshed = refresh(&app, &narrowed, "").await.expect(200);
    assert_eq!(access_claims(&refreshed)["aud"], NOTES);
}

#[tokio::test]
async fn machines_and_devices_name_a_resource_too() {
    let hub = TestHub::with(SERVICES).await;
    let (app, _, browser) = hub
        .app_and_user("--allow-grant client_credentials device_code")
        .await;

    let fields = [
        ("grant_type", "client_credentials"),
        ("scope", "streams:read"),
        ("resource", VAULT),
    ];
    let own = app.call("token", &fields).await.expect(200);

    let started = app
        .call("device_authorization", &[("resource", VAULT)])
        .await
        .expect(200);
    let page = format!("/device?user_code={}", started.text("user_code"));
    browser.get(&page).await.shows(VAULT);
    browser
        .submit(&page, &[("decision", "allow")])
        .await
        .expect(303);
    let fields = [
        ("grant_type", "urn:ietf:params:oauth:grant-type:device_code"),
        ("device_code", started.text("device_code")),
    ];
    let devices = app.call("token", &fields).await.expect(200);

    for tokens in [own, devices] {
        assert_eq!(reach(&hub.bearer(&tokens)).await, [401, 401, 401, 200]);
    }
}

#[tokio::test]
async fn no_scope_means_the_services_and_then_the_default() {
    let hub = TestHub::with(&format!("default_scope = \"account:read\"\n{SERVICES}")).await;
    let (app, _, browser) = hub.app_and_user("").await;

    for (scope, resource, expected) in [
        ("", VAULT, "streams:read streams:write"),
        ("offline_access", NOTES, "streams:read"),
        ("", "", "account:read"),
    ] {
        let code = code_for(&app, &browser, scope, resource).await;
        assert_eq!(
            exchange(&app, &code, "").await.expect(200)["scope"],
            expected
        );
    }
}

#[tokio::test]
async fn a_default_scope_must_exist() {
    let hub = TestHub::start().await;

    let error = hub.cli_error("config check --default-scope nonsense").await;

    assert!(error.contains("scopes that this hub has"), "{error}");
}
