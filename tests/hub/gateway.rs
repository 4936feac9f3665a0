//! The check that a reverse proxy makes before it passes a request on.

use reqwest::Method;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::support::*;

const TWO_SCOPES: &str = "--scope streams:read --scope reports:read";

async fn check(api: &Api, query: &str) -> Reply {
    api.get(&format!("/v2/auth/check?{query}")).await
}

#[tokio::test]
async fn a_check_names_the_caller_whatever_its_method() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let key = hub.restricted(&ada, TWO_SCOPES).await;
    let path = "/v2/auth/check?scope=streams:read+reports:read";

    for method in [
        Method::GET,
        Method::POST,
        Method::DELETE,
        Method::HEAD,
        Method::OPTIONS,
    ] {
        let reply = send(key.request(method, path)).await;

        assert_eq!(reply.header("x-auth-account"), ada.id);
        assert_eq!(reply.header("x-auth-credential"), key.id().await);
        assert_eq!(reply.header("x-auth-kind"), "restricted");
        assert_eq!(reply.header("x-auth-scopes"), "streams:read reports:read");
    }
}

#[tokio::test]
async fn a_check_needs_every_scope() {
    let hub = TestHub::start().await;
    let key = hub.restricted(&hub.account("ada").await, TWO_SCOPES).await;

    let reply = check(&key, "scope=streams:read%20account:read").await;

    reply
        .shows("account:read")
        .refused(403, "insufficient_scope");
}

#[tokio::test]
async fn a_check_needs_one_scope_parameter_with_known_scopes() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;

    for query in [
        "",
        "scope=",
        "scope=+",
        "scope=unknown",
        "scope=streams:read&scope=reports:read",
    ] {
        check(&ada.secret, query).await.blames("scope");
    }
}

#[tokio::test]
async fn a_preflight_does_not_pass_the_check() {
    let hub = TestHub::start().await;
    let asking = hub.api("").with("access-control-request-method", "GET");

    let preflight = asking.request(Method::OPTIONS, "/v2/auth/check?scope=streams:read");

    send(preflight).await.refused(401, "missing_token");
}

#[tokio::test]
async fn a_publishable_key_is_refused_unless_asked_for() {
    let hub = TestHub::start().await;
    let key = hub.account("ada").await.publishable;

    let unasked = check(&key, "scope=streams:read").await;
    unasked.refused(403, "insufficient_scope");

    let asked_for = check(&key, "scope=streams:read&allow=publishable").await;
    assert_eq!(asked_for.header("x-auth-kind"), "publishable");

    let beyond_its_scopes = check(&key, "scope=streams:write&allow=publishable").await;
    beyond_its_scopes.expect(403);
}

#[tokio::test]
async fn a_subscriber_token_never_passes_the_check() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let subscriber = api.subscriber(&api.stream(json!({})).await).await;

    let reply = check(&subscriber, "scope=reports:read&allow=publishable").await;

    reply.expect(403);
}

#[tokio::test]
async fn a_check_does_not_wait_for_a_body() {
    let hub = TestHub::start().await;
    let key = hub.account("ada").await.secret.token;
    let head = format!(
        "POST /v2/auth/check?scope=streams:read HTTP/1.1\r\n\
         Host: x\r\n\
         Authorization: Bearer {key}\r\n\
         Content-Length: 77\r\n\r\n"
    );

    let mut socket = TcpStream::connect(hub.node.address()).await.unwrap();
    socket.write_all(head.as_bytes()).await.unwrap();

    let mut status = [0; 12];
    socket.read_exact(&mut status).await.unwrap();
    assert_eq!(&status, b"HTTP/1.1 200");
}

#[tokio::test]
async fn for_nginx_the_true_refusal_travels_in_headers() {
    let hub = TestHub::with("rate_limit = 1").await;
    let ada = hub.account("ada").await;
    let key = ada.secret.with("accept-language", "ru");

    for (api, scope, status, true_status, code) in [
        (&hub.api(""), "streams:read", 401, "401", "missing_token"),
        (&key, "unknown", 403, "400", "invalid_request"),
        (&key, "streams:read", 403, "429", "rate_limited"),
    ] {
        let reply = check(api, &format!("scope={scope}&proxy=nginx")).await;

        assert_eq!(reply.status, status);
        assert_eq!(reply.header("x-auth-status"), true_status);
        assert_eq!(reply.header("x-auth-code"), code);
        let error: Value = serde_json::from_str(reply.header("x-auth-error")).unwrap();
        assert_eq!(error, reply.json());
    }
}

/// The operator has added `invoices:read`, which must be granted, and `news`, which everyone has.
async fn hub_with_operators_scopes() -> TestHub {
    let news = "[scopes.news]\nen = \"News\"\nru = \"Новости\"\neveryone = true";
    TestHub::with(&format!("{INVOICES_SCOPE}{news}")).await
}

#[tokio::test]
async fn an_operators_scope_is_published_in_the_metadata() {
    let hub = hub_with_operators_scopes().await;

    let metadata = hub.get("/.well-known/oauth-authorization-server").await;

    metadata.shows("invoices:read");
}

#[tokio::test]
async fn an_operators_scope_for_everyone_needs_no_grant() {
    let hub = hub_with_operators_scopes().await;
    let ada = hub.account("ada").await;

    check(&ada.secret, "scope=news").await.expect(200);
}

#[tokio::test]
async fn an_operators_scope_works_everywhere_but_only_while_granted() {
    let hub = hub_with_operators_scopes().await;
    let (app, user, browser) = hub.app_and_user("--allow-grant client_credentials").await;
    let authorize = app.authorize_path("invoices:read", "");

    check(&user.secret, "scope=invoices:read").await.expect(403);
    let own_token = app.own_token("invoices:read").await;
    own_token.oauth_error("invalid_scope");
    let redirect = browser.get(&authorize).await;
    assert_eq!(query_of(&redirect)["error"], "invalid_scope");
    let new_key = [("name", "x"), ("scope", "invoices:read")];
    let refused = browser.submit(&format!("{KEYS_PAGE}/new"), &new_key).await;
    refused.expect(400);

    let grant = "account grant --account user@example.com --scope invoices:read";
    let granted = hub.cli(grant).await;
    assert!(granted["scopes"].items().contains(&json!("invoices:read")));
    browser.get(&authorize).await.shows("See your invoices");

    let tokens = app.tokens(&browser, "invoices:read streams:read").await;
    let restricted = hub.restricted(&user, "--scope invoices:read").await;
    let credentials = [&user.secret, &restricted, &hub.bearer(&tokens)];
    for api in credentials {
        check(api, "scope=invoices:read").await.expect(200);
    }
    let public = check(&user.publishable, "scope=invoices:read&allow=publishable").await;
    public.expect(403);

    hub.cli(&format!("{grant} --remove")).await;
    for api in credentials {
        let reply = check(api, "scope=invoices:read").await;
        reply.refused(403, "insufficient_scope");
    }
    let refreshed = app.refresh(&tokens, "").await.expect(200);
    assert_eq!(refreshed["scope"], "streams:read");
}

#[tokio::test]
async fn a_proxy_that_states_allow_cannot_be_overruled_by_what_it_appends() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let stated = "scope=streams:read&allow=none&p=/invoices?page=2";

    check(&ada.secret, stated).await.expect(200);
    check(&ada.publishable, stated)
        .await
        .refused(403, "insufficient_scope");
    check(&ada.publishable, &format!("{stated}&allow=publishable"))
        .await
        .blames("allow");
}
