use reqwest::Method;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::support::*;

async fn check(api: &Api, query: &str) -> Reply {
    api.get(&format!("/v2/auth/check?{query}")).await
}

#[tokio::test]
async fn a_check_needs_every_scope_and_names_the_caller() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let key = hub
        .restricted(&ada, "--scope streams:read --scope reports:read")
        .await;
    for method in [
        Method::GET,
        Method::POST,
        Method::DELETE,
        Method::HEAD,
        Method::OPTIONS,
    ] {
        let reply =
            send(key.request(method, "/v2/auth/check?scope=streams:read+reports:read")).await;
        let identity = ["account", "credential", "kind", "scopes"]
            .map(|name| reply.header(&format!("x-auth-{name}")));
        assert_eq!(
            identity,
            [
                &ada.id,
                &key.id().await,
                "restricted",
                "streams:read reports:read"
            ]
        );
    }
    check(&key, "scope=streams:read%20account:read")
        .await
        .shows("account:read")
        .refused(403, "insufficient_scope");
    for query in [
        "",
        "scope=",
        "scope=+",
        "scope=unknown",
        "scope=streams:read&scope=reports:read",
    ] {
        check(&ada.secret, query).await.blames("scope");
    }
    let preflight = hub
        .api("")
        .with("access-control-request-method", "GET")
        .request(Method::OPTIONS, "/v2/auth/check?scope=streams:read");
    send(preflight).await.refused(401, "missing_token");
}

#[tokio::test]
async fn public_credentials_are_refused_unless_asked_for() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    check(&ada.publishable, "scope=streams:read")
        .await
        .refused(403, "insufficient_scope");
    assert_eq!(
        check(&ada.publishable, "scope=streams:read&allow=publishable")
            .await
            .header("x-auth-kind"),
        "publishable"
    );
    check(&ada.publishable, "scope=streams:write&allow=publishable")
        .await
        .expect(403);
    let subscriber = ada
        .secret
        .subscriber(&ada.secret.stream(json!({})).await)
        .await;
    check(&subscriber, "scope=reports:read&allow=publishable")
        .await
        .expect(403);
}

#[tokio::test]
async fn a_check_does_not_wait_for_a_body() {
    let hub = TestHub::start().await;
    let key = hub.account("ada").await.secret.token;
    let mut socket = tokio::net::TcpStream::connect(hub.hub.config.listen)
        .await
        .unwrap();
    let head = format!(
        "POST /v2/auth/check?scope=streams:read HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {key}\r\nContent-Length: 77\r\n\r\n"
    );
    socket.write_all(head.as_bytes()).await.unwrap();
    let mut status = [0; 12];
    socket.read_exact(&mut status).await.unwrap();
    assert_eq!(&status, b"HTTP/1.1 200");
}

#[tokio::test]
async fn for_nginx_the_true_refusal_travels_in_headers() {
    let hub = TestHub::with("rate_limit = 1").await;
    let key = hub
        .account("ada")
        .await
        .secret
        .with("accept-language", "ru");
    for (api, scope, status, truly, code) in [
        (&hub.api(""), "streams:read", 401, "401", "missing_token"),
        (&key, "unknown", 403, "400", "invalid_request"),
        (&key, "streams:read", 403, "429", "rate_limited"),
    ] {
        let reply = check(api, &format!("scope={scope}&proxy=nginx")).await;
        assert_eq!(
            (
                reply.status,
                reply.header("x-auth-status"),
                reply.header("x-auth-code")
            ),
            (status, truly, code)
        );
        assert_eq!(
            serde_json::from_str::<Value>(reply.header("x-auth-error")).unwrap(),
            reply.json()
        );
    }
}

#[tokio::test]
async fn an_operators_scope_works_everywhere_but_only_once_granted() {
    let hub = TestHub::with(&format!(
        "{INVOICES_SCOPE}[scopes.news]\nen = \"News\"\nru = \"Новости\"\neveryone = true"
    ))
    .await;
    let (app, user, browser) = hub.app_and_user("--allow-grant client_credentials").await;
    hub.get("/.well-known/oauth-authorization-server")
        .await
        .shows("invoices:read");
    check(&user.secret, "scope=news").await.expect(200);
    check(&user.secret, "scope=invoices:read").await.expect(403);
    app.own_token("invoices:read")
        .await
        .oauth_error("invalid_scope");
    assert_eq!(
        query_of(&browser.get(&app.authorize_path("invoices:read", "")).await)["error"],
        "invalid_scope"
    );
    browser
        .submit(
            &format!("{KEYS_PAGE}/new"),
            &[("name", "x"), ("scope", "invoices:read")],
        )
        .await
        .expect(400);

    let grant = "account grant --account user@example.com --scope invoices:read";
    assert!(
        hub.cli(grant).await["scopes"]
            .items()
            .contains(&json!("invoices:read"))
    );
    browser
        .get(&app.authorize_path("invoices:read", ""))
        .await
        .shows("See your invoices");
    let tokens = app.tokens(&browser, "invoices:read streams:read").await;
    let holders = [
        &user.secret,
        &hub.restricted(&user, "--scope invoices:read").await,
        &hub.bearer(&tokens),
    ];
    for api in holders {
        check(api, "scope=invoices:read").await.expect(200);
    }
    check(&user.publishable, "scope=invoices:read&allow=publishable")
        .await
        .expect(403);

    hub.cli(&format!("{grant} --remove")).await;
    for api in holders {
        check(api, "scope=invoices:read")
            .await
            .refused(403, "insufficient_scope");
    }
    assert_eq!(
        app.refresh(&tokens, "").await.expect(200)["scope"],
        "streams:read"
    );
}
