//! Apps that register themselves.

use super::{SERVICES, VAULT, access_claims, changed};
use crate::support::*;

const OPEN: &str = "client_registration = \"open\"\n";
const DAY: i64 = 24 * 3600;

async fn register(hub: &TestHub, changes: Value) -> Reply {
    let metadata = json!({ "client_name": "Robot", "redirect_uris": [CALLBACK] });
    hub.api("")
        .post("/oauth/register", changed(metadata, &changes))
        .await
}

async fn registered(hub: &TestHub, changes: Value) -> App {
    let reply = register(hub, changes).await.expect(201);
    App::new(
        hub,
        reply.text("client_id"),
        reply["client_secret"].as_str().unwrap_or_default(),
    )
}

async fn ada(hub: &TestHub) -> Browser {
    hub.signed_in(&hub.account("ada").await).await
}

#[tokio::test]
async fn registration_is_closed_until_the_operator_opens_it() {
    let hub = TestHub::start().await;

    let refused = register(&hub, json!({})).await;

    refused.shows("CLIENT_REGISTRATION").expect(404);
    let metadata = hub
        .get("/.well-known/openid-configuration")
        .await
        .expect(200);
    assert!(metadata["registration_endpoint"].is_null());
}

#[tokio::test]
async fn what_the_hub_lacks_is_left_out_and_the_reply_says_so() {
    let hub = TestHub::with(OPEN).await;
    let browser = ada(&hub).await;
    let metadata = json!({
        "client_name": null,
        "redirect_uris": [CALLBACK, "http://localhost/cb", "cursor://editor/cb"],
        "grant_types": ["authorization_code", "implicit", "client_credentials"],
        "response_types": ["code", "token"],
        "scope": "streams:read",
        "logo_uri": "https://app.example/logo.png",
        "client_id": "app_mine",
    });

    let reply = register(&hub, metadata).await.expect(201);

    assert_eq!(
        reply["grant_types"],
        json!(["authorization_code", "refresh_token"])
    );
    assert_eq!(reply["token_endpoint_auth_method"], "client_secret_basic");
    assert_eq!(reply["client_name"], "app.example, cursor:, localhost");
    assert_ne!(reply["client_id"], "app_mine");
    assert!(
        !hub.database
            .everything()
            .await
            .contains(reply.text("client_secret"))
    );

    let app = App::new(&hub, reply.text("client_id"), reply.text("client_secret"));
    app.own_token("streams:read")
        .await
        .oauth_error("unauthorized_client");
    for uri in [CALLBACK, "http://localhost:53111/cb", "cursor://editor/cb"] {
        let tokens = app
            .returning_to(uri)
            .tokens(&browser, "streams:write")
            .await;
        hub.bearer(&tokens).stream(json!({})).await;
    }
}

#[tokio::test]
async fn unsafe_or_unusable_metadata_is_refused_with_the_cause() {
    let hub = TestHub::with(OPEN).await;

    for uris in [
        json!([CALLBACK, "javascript:alert(1)"]),
        json!(["http://app.example/cb"]),
        json!([]),
        json!(vec![CALLBACK; 21]),
    ] {
        register(&hub, json!({ "redirect_uris": uris }))
            .await
            .oauth_error("invalid_redirect_uri");
    }
    for (changes, cause) in [
        (
            json!({ "grant_types": ["client_credentials"] }),
            "grant_types",
        ),
        (json!({ "redirect_uris": CALLBACK }), "redirect_uris"),
        (
            json!({ "token_endpoint_auth_method": "tls_client_auth" }),
            "token_endpoint_auth_method",
        ),
        (
            json!({ "token_endpoint_auth_method": "private_key_jwt" }),
            "jwks",
        ),
        (
            json!({ "token_endpoint_auth_method": "private_key_jwt", "jwks_uri": "https://localhost/keys" }),
            "not a public",
        ),
        (json!({ "client_name": "Bank\u{202e}" }), "client_name"),
        (json!({ "client_name": "n".repeat(201) }), "client_name"),
        (json!({ "post_logout_redirect_uris": ["data:,x"] }), "data:"),
        (json!({ "software_statement": "s".repeat(17_000) }), "bytes"),
    ] {
        register(&hub, changes)
            .await
            .shows(cause)
            .oauth_error("invalid_client_metadata");
    }

    assert_eq!(hub.database.count("apps").await, 0);
}

#[tokio::test]
async fn it_always_asks_and_its_name_stays_text_beside_its_host() {
    let hub = TestHub::with(OPEN).await;
    let browser = ada(&hub).await;
    let app = registered(&hub, json!({ "client_name": "<b>Your bank</b>" })).await;
    app.tokens(&browser, "openid").await;

    let consent = browser.get(&app.authorize_path("openid", CHALLENGE)).await;
    let connected = browser.get("/dashboard/settings/connected-apps").await;
    let log = browser.security_log().await;

    assert_eq!(consent.between(r#"id="return-host">"#, "<"), "app.example");
    for page in [
        consent.shows("Unverified app"),
        connected.shows("Unverified app"),
        &log,
    ] {
        assert!(
            !page
                .shows("Your bank")
                .shows("app.example")
                .body
                .contains("<b>Your")
        );
    }
    let silent = app.authorize_path("openid", &format!("{CHALLENGE}&prompt=none"));
    assert_eq!(
        query_of(&browser.get(&silent).await)["error"],
        "consent_required"
    );
    assert!(
        hub.get(&silent)
            .await
            .header("location")
            .starts_with("/sign-in")
    );
}

#[tokio::test]
async fn only_it_gets_the_one_service_that_names_its_scopes() {
    let hub = TestHub::with(&format!("{OPEN}{SERVICES}")).await;
    let (ordinary, _, browser) = hub.app_and_user("").await;
    let app = registered(&hub, json!({ "token_endpoint_auth_method": "none" })).await;

    for (app, scope, audience) in [
        (&app, "streams:write", VAULT),
        (&app, "streams:read", &hub.url),
        (&app, "streams:write account:read", &hub.url),
        (&app, "openid", &hub.url),
        (&ordinary, "streams:write", &hub.url),
    ] {
        let tokens = app.tokens(&browser, scope).await;
        assert_eq!(access_claims(&tokens)["aud"], audience, "{scope}");
    }
}

#[tokio::test]
async fn it_expires_unless_it_is_used_and_once_its_grants_are_gone() {
    let hub = TestHub::with(OPEN).await;
    let browser = ada(&hub).await;
    let (used, unused) = (
        registered(&hub, json!({})).await,
        registered(&hub, json!({})).await,
    );
    let tokens = used.tokens(&browser, "streams:read").await;

    hub.clock.advance(DAY + 1);
    browser
        .get(&unused.authorize_path("streams:read", CHALLENGE))
        .await
        .expect(400);

    for _ in 0..3 {
        hub.clock.advance(80 * DAY);
        hub.node.sweep().await;
        used.refresh(&tokens, "").await.expect(200);
    }
    assert_eq!(hub.database.count("apps").await, 1);

    hub.clock.advance(180 * DAY);
    hub.node.sweep().await;
    assert_eq!(hub.database.count("apps").await, 0);
}

#[tokio::test]
async fn registrations_are_throttled_and_their_rows_bounded() {
    let hub = TestHub::with(OPEN).await;
    let browser = ada(&hub).await;
    let used = registered(&hub, json!({})).await;
    used.tokens(&browser, "streams:read").await;
    let oldest = registered(&hub, json!({})).await;
    let insert = "apps (id, name, redirect_uris, secret_last_four, rotate_refresh, allow_device, created_at, expires_at)";
    hub.database
        .seed(
            9_999,
            insert,
            "'app_' || n, 'n', '[]', '', 0, 0, 0, 9000000000000000",
        )
        .await;

    let newest = registered(&hub, json!({})).await;

    assert_eq!(hub.database.count("apps").await, 10_001);
    for (app, status) in [(&used, 200), (&oldest, 400), (&newest, 200)] {
        browser
            .get(&app.authorize_path("streams:read", CHALLENGE))
            .await
            .expect(status);
    }

    hub.database
        .execute("UPDATE throttles SET attempts = 100")
        .await;
    register(&hub, json!({})).await.expect(429);
    let path = newest.authorize_path("streams:read", CHALLENGE);
    browser
        .submit(&path, &[("decision", "allow")])
        .await
        .expect(429);
}

#[tokio::test]
async fn the_operator_lists_it_and_ends_it_at_once() {
    let hub = TestHub::with(OPEN).await;
    let app = registered(&hub, json!({})).await;
    let api = hub.bearer(&app.tokens(&ada(&hub).await, "streams:read").await);
    api.whoami().await.expect(200);
    assert_eq!(hub.node.command("app list").await, json!([]));
    assert_eq!(
        hub.node.command("app list --self-registered").await[0]["client_id"],
        app.id
    );

    hub.cli(&format!("app delete {}", app.id)).await;

    api.whoami().await.expect(401);
    hub.node.sweep().await;
    assert_eq!(hub.database.count("apps").await, 0);
}

#[tokio::test]
async fn a_document_is_not_fetched_from_where_it_must_not_be() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let host = listener.local_addr().unwrap();
    let port = host.port();
    let private = "outbound_allow_private = true\n";

    for (settings, urls, cause) in [
        (
            private.to_owned(),
            vec![format!("https://{host}/app")],
            "CLIENT_REGISTRATION",
        ),
        (
            format!("{OPEN}webhooks_allow_private = true"),
            vec![
                format!("https://{host}/app"),
                format!("https://localhost:{port}/app"),
            ],
            "OUTBOUND_ALLOW_PRIVATE",
        ),
        (
            format!("{OPEN}{private}"),
            ["", "/", "/a/../app", "/a/%2e/app", "/app#x"]
                .map(|path| format!("https://{host}{path}"))
                .to_vec(),
            "normal spelling",
        ),
        (
            format!("{OPEN}{private}"),
            vec![format!("http://{host}/app")],
            "<html",
        ),
    ] {
        let hub = TestHub::with(&settings).await;
        for url in urls {
            let app = App::new(&hub, &url, "");
            hub.get(&app.authorize_path("openid", CHALLENGE))
                .await
                .shows(cause)
                .expect(400);
            app.exchange("code", VERIFIER).await.expect(401);
        }
    }

    assert_eq!(
        listener.accept().unwrap_err().kind(),
        std::io::ErrorKind::WouldBlock
    );
}

#[tokio::test]
async fn its_host_does_not_vouch_for_an_app_that_can_use_a_device_code() {
    let hub = TestHub::with(OPEN).await;
    let browser = ada(&hub).await;
    let grants = [
        "authorization_code",
        "urn:ietf:params:oauth:grant-type:device_code",
    ];
    let app = registered(&hub, json!({ "grant_types": grants })).await;

    app.tokens(&browser, "streams:read").await;

    let page = browser.get("/dashboard/settings/connected-apps").await;
    page.shows("by a device code, from anywhere");
}

#[tokio::test]
async fn it_needs_pkce_even_with_a_secret() {
    let hub = TestHub::with(OPEN).await;
    let app = registered(
        &hub,
        json!({ "token_endpoint_auth_method": "client_secret_post" }),
    )
    .await;
    let query = [
        ("response_type", "code"),
        ("client_id", &app.id),
        ("redirect_uri", CALLBACK),
        ("scope", "streams:read"),
    ];

    let page = ada(&hub)
        .await
        .get(&format!("/oauth/authorize?{}", encode(&query)))
        .await;

    assert!(!app.secret.is_empty());
    page.shows("must use PKCE").expect(400);
}
