//! What RFC 9700 asks of an authorization server. `docs/security.md` maps each requirement to a test here.

use futures_util::future::join_all;

use crate::oauth::jwt_part;
use crate::support::*;

#[tokio::test]
async fn redirect_uris_match_exactly_and_a_mismatch_is_never_redirected() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--redirect-uri http://127.0.0.1/cb").await;
    let mismatches = "https://app.example/cb/ https://app.example/cb?x https://app.example/cb#x https://APP.example/cb \
        https://app.example:8443/cb https://app.example/cb/../cb https://app.example.evil.example/cb http://app.example/cb \
        http://127.0.0.1:80@evil.example/cb http://127.0.0.1.evil.example/cb http://localhost/cb http://127.0.0.1:1/other ";
    let mut paths: Vec<String> = mismatches
        .split(' ')
        .map(|uri| app.returning_to(uri).authorize_path("streams:read", ""))
        .collect();
    paths.push(App::new(&hub, "app_unknown", "").authorize_path("streams:read", ""));
    paths.push(app.authorize_path("streams:read", "&redirect_uri=https://evil.example"));
    for path in paths {
        for reply in [
            browser.get(&path).await,
            browser.press(&path, &[("decision", "allow")]).await,
            hub.get(&path).await,
        ] {
            assert_eq!(
                (reply.status, reply.header("location")),
                (400, ""),
                "{path}"
            );
            reply.shows("<html");
        }
    }
}

#[tokio::test]
async fn unencrypted_and_wildcard_redirect_uris_cannot_be_registered() {
    let hub = TestHub::start().await;
    hub.account("ada").await;
    for uri in [
        "http://app.example/cb",
        "https://*.example/cb",
        "https://app.example/cb#x",
        "javascript:alert(1)",
        "/cb",
        "https://a@b.example/",
        "https://a.example/?code=1",
    ] {
        assert!(
            hub.cli_error(&format!(
                "app create --account ada@example.com --name x --redirect-uri {uri}"
            ))
            .await
            .contains("redirect URI")
        );
    }
}

#[tokio::test]
async fn nobody_is_redirected_before_signing_in() {
    let hub = TestHub::start().await;
    let (app, _, _) = hub.app_and_user("").await;
    for path in [
        app.authorize_path("nonsense", ""),
        app.authorize_path("streams:read", "&prompt=none"),
    ] {
        assert!(
            hub.get(&path)
                .await
                .header("location")
                .starts_with("/sign-in?")
        );
    }
}

#[tokio::test]
async fn pkce_is_required_of_public_apps_and_is_s256_only() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--public").await;
    for extra in [
        "",
        &CHALLENGE.replace("S256", "plain"),
        &CHALLENGE.replace("&code_challenge_method=S256", ""),
        &CHALLENGE.replace("-cM", ""),
    ] {
        assert_eq!(
            query_of(
                &browser
                    .get(&app.authorize_path("streams:read", extra))
                    .await
            )["error"],
            "invalid_request"
        );
    }
    app.tokens(&browser, "streams:read").await;
}

#[tokio::test]
async fn pkce_is_enforced_and_cannot_be_downgraded() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let with_challenge = app.code(&browser, "streams:read", CHALLENGE).await;
    for verifier in ["", &VERIFIER.replace('d', "e")] {
        app.exchange(&with_challenge, verifier)
            .await
            .oauth_error("invalid_grant");
    }
    app.exchange(&with_challenge, VERIFIER).await.expect(200);
    app.exchange(&app.code(&browser, "streams:read", "").await, VERIFIER)
        .await
        .oauth_error("invalid_grant");
}

#[tokio::test]
async fn a_code_is_bound_to_its_app_and_redirect_uri_and_lives_a_minute() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub
        .app_and_user("--redirect-uri https://app.example/other")
        .await;
    let (code, late) = (
        app.code(&browser, "streams:read", "").await,
        app.code(&browser, "streams:read", "").await,
    );
    hub.app(&user, "")
        .await
        .exchange(&code, "")
        .await
        .oauth_error("invalid_grant");
    app.returning_to("https://app.example/other")
        .exchange(&code, "")
        .await
        .oauth_error("invalid_grant");
    hub.clock.advance(59);
    app.exchange(&code, "").await.expect(200);
    hub.clock.advance(1);
    app.exchange(&late, "").await.oauth_error("invalid_grant");
}

#[tokio::test]
async fn of_fifty_exchanges_of_one_code_one_wins_and_the_replays_revoke_it() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let code = app.code(&browser, "streams:read", "").await;
    let (won, lost): (Vec<_>, Vec<_>) = join_all((0..50).map(|_| app.exchange(&code, "")))
        .await
        .into_iter()
        .partition(|reply| reply.status == 200);
    assert_eq!(won.len(), 1);
    for reply in lost {
        reply.oauth_error("invalid_grant");
    }
    hub.bearer(&won[0].json())
        .whoami()
        .await
        .refused(401, "invalid_token");
    app.refresh(&won[0].json(), "")
        .await
        .oauth_error("invalid_grant");
}

#[tokio::test]
async fn a_replay_without_the_secret_or_verifier_revokes_nothing() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let code = app.code(&browser, "streams:read", CHALLENGE).await;
    let access = hub.bearer(&app.exchange(&code, VERIFIER).await.expect(200));
    app.with_secret("wrong")
        .exchange(&code, VERIFIER)
        .await
        .oauth_error("invalid_client");
    app.exchange(&code, "").await.oauth_error("invalid_grant");
    access.whoami().await.expect(200);
}

#[tokio::test]
async fn replies_name_the_issuer_return_state_and_use_303() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    for decision in ["allow", "deny"] {
        let answer = query_of(
            &browser
                .submit(
                    &app.authorize_path("streams:read", ""),
                    &[("decision", decision)],
                )
                .await,
        );
        assert_eq!([&answer["iss"], &answer["state"]], [&hub.url, "s t&1"]);
    }
}

#[tokio::test]
async fn the_implicit_and_password_grants_do_not_exist() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let implicit = app
        .authorize_path("streams:read", "")
        .replace("type=code", "type=token");
    assert_eq!(
        query_of(&browser.get(&implicit).await)["error"],
        "unsupported_response_type"
    );
    let fields = [
        ("grant_type", "password"),
        ("username", &user.email),
        ("password", PASSWORD),
    ];
    app.call("token", &fields)
        .await
        .oauth_error("unsupported_grant_type");
}

#[tokio::test]
async fn a_public_apps_refresh_token_rotates_and_reuse_revokes_the_grant() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--public").await;
    for after_grace in [true, false] {
        let first = app.tokens(&browser, "streams:read").await;
        let replies: Vec<Value> = join_all((0..8).map(|_| app.refresh(&first, "")))
            .await
            .iter()
            .map(|reply| reply.expect(200))
            .collect();
        assert!(
            replies
                .iter()
                .all(|reply| reply["refresh_token"] == replies[0]["refresh_token"])
        );
        assert_ne!(replies[0]["refresh_token"], first["refresh_token"]);
        let latest = if after_grace {
            hub.clock.advance(30);
            replies[0].clone()
        } else {
            app.refresh(&replies[0], "").await.expect(200)
        };
        hub.bearer(&latest).whoami().await.expect(200);
        app.refresh(&first, "").await.oauth_error("invalid_grant");
        hub.bearer(&latest)
            .whoami()
            .await
            .refused(401, "invalid_token");
        app.refresh(&latest, "").await.oauth_error("invalid_grant");
    }
    browser.security_log().await.shows("Refresh token reused");
}

#[tokio::test]
async fn a_refresh_token_is_bound_to_its_app_and_scopes_and_lapses_unused() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let tokens = app.tokens(&browser, "streams:read").await;
    hub.app(&user, "")
        .await
        .refresh(&tokens, "")
        .await
        .oauth_error("invalid_grant");
    app.with_secret("")
        .refresh(&tokens, "")
        .await
        .oauth_error("invalid_client");
    app.refresh(&tokens, "streams:read streams:write")
        .await
        .oauth_error("invalid_scope");
    for (days, status) in [(89, 200), (89, 200), (90, 400)] {
        hub.clock.advance(days * 86_400);
        app.refresh(&tokens, "").await.expect(status);
    }
}

#[tokio::test]
async fn a_token_is_restricted_to_its_audience_and_never_taken_from_a_query() {
    let addresses = |auth: &str, api: &str| {
        format!("auth_url = \"http://{auth}.example.com\"\napi_url = \"http://{api}.example.com\"")
    };
    let mut hub = TestHub::with(&addresses("auth", "api")).await;
    let (app, _, browser) = hub.app_and_user("").await;
    let tokens = app.tokens(&browser, "streams:read").await;
    let claims = jwt_part(tokens.text("access_token"), 1);
    assert_eq!(
        [claims.text("iss"), claims.text("aud")],
        ["http://auth.example.com", "http://api.example.com"]
    );
    hub.get(&format!(
        "/v2/streams?access_token={}",
        tokens.text("access_token")
    ))
    .await
    .refused(401, "missing_token");
    for (auth, api, status) in [
        ("auth", "other", 401),
        ("other", "api", 401),
        ("auth", "api", 200),
    ] {
        hub = TestHub::on(hub.database, &addresses(auth, api), hub.clock.now()).await;
        hub.bearer(&tokens).whoami().await.expect(status);
    }
}

#[tokio::test]
async fn metadata_is_published_and_ignores_the_requests_headers() {
    let hub = TestHub::with(
        "auth_url = \"https://auth.example.com\"\napi_url = \"https://api.example.com\"",
    )
    .await;
    let spoofed = hub
        .api("")
        .with("host", "evil.example")
        .with("x-forwarded-host", "evil.example");
    let server = spoofed
        .get("/.well-known/oauth-authorization-server")
        .await
        .expect(200);
    assert_eq!(
        [server.text("issuer"), server.text("token_endpoint")],
        [
            "https://auth.example.com",
            "https://auth.example.com/oauth/token"
        ]
    );
    assert_eq!(
        [
            &server["code_challenge_methods_supported"],
            &server["authorization_response_iss_parameter_supported"]
        ],
        [&json!(["S256"]), &json!(true)]
    );
    let resource = spoofed
        .get("/.well-known/oauth-protected-resource")
        .await
        .expect(200);
    assert_eq!(
        [&resource["resource"], &resource["authorization_servers"]],
        [
            &json!("https://api.example.com"),
            &json!(["https://auth.example.com"])
        ]
    );
}

#[tokio::test]
async fn an_app_cannot_pass_for_an_account() {
    let hub = TestHub::start().await;
    let (ada, victim) = (hub.account("ada").await, hub.account("victim").await);
    let fields = [
        ("name", victim.id.as_str()),
        ("client_id", &victim.id),
        ("id", &victim.id),
        ("allow_grant", "client_credentials"),
    ];
    let browser = hub.signed_in(&ada).await;
    let page = browser
        .follow(
            &browser
                .submit("/dashboard/settings/oauth-apps/new", &fields)
                .await,
        )
        .await;
    let app = App::new(
        &hub,
        &page.code_block("client-id"),
        &page.code_block("client-secret"),
    );
    assert!(app.id.starts_with("app_"));
    assert_eq!(
        jwt_part(
            app.own_token("streams:read")
                .await
                .expect(200)
                .text("access_token"),
            1
        )["sub"],
        ada.id
    );
}

#[tokio::test]
async fn consent_cannot_be_framed_forged_read_or_leaked() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--allow-grant device_code").await;
    let path = app.authorize_path("streams:read", "");
    browser
        .post(&path, &[("decision", "allow")])
        .await
        .expect(403);
    let browser = browser.with("origin", "https://app.example");
    for page in [
        browser.get(&path).await,
        browser.get("/sign-in").await,
        browser.get("/device").await,
    ] {
        assert!(
            page.header("content-security-policy")
                .contains("frame-ancestors 'none'")
        );
        let headers = [
            "x-frame-options",
            "referrer-policy",
            "access-control-allow-origin",
        ]
        .map(|name| page.header(name));
        assert_eq!(headers, ["DENY", "same-origin", ""]);
        assert!(
            !page.body.contains("=\"http") && !page.body.contains("=\"//"),
            "nothing is loaded from or linked to elsewhere"
        );
    }
}

#[tokio::test]
async fn a_strangers_app_gets_no_automatic_redirect() {
    let hub = TestHub::start().await;
    let eve = hub.signed_in(&hub.account("eve").await).await;
    let page = eve
        .follow(
            &eve.submit(
                "/dashboard/settings/oauth-apps/new",
                &[("name", "Bait"), ("redirect_uri", CALLBACK)],
            )
            .await,
        )
        .await;
    let app = App::new(
        &hub,
        &page.code_block("client-id"),
        &page.code_block("client-secret"),
    );
    let (victim, faulty) = (
        hub.signed_in(&hub.account("ada").await).await,
        app.authorize_path("", ""),
    );
    victim
        .get(&faulty)
        .await
        .shows("href=\"https://app.example/cb?error=invalid_scope")
        .expect(400);
    app.tokens(&victim, "streams:read").await;
    for trusting in [eve, victim] {
        assert_eq!(
            query_of(&trusting.get(&faulty).await)["error"],
            "invalid_scope"
        );
    }
}

#[tokio::test]
async fn the_operators_trust_in_an_app_ends_when_its_owner_adds_an_address() {
    let hub = TestHub::start().await;
    let eve = hub.account("eve").await;
    let (app, owner) = (
        hub.app(&eve, "--allow-grant device_code").await,
        hub.signed_in(&eve).await,
    );
    let (victim, faulty) = (
        hub.signed_in(&hub.account("ada").await).await,
        app.authorize_path("", ""),
    );
    let path = format!("/dashboard/settings/oauth-apps/{}", app.id);
    for (addresses, status) in [
        (CALLBACK.to_owned(), 303),
        (format!("{CALLBACK}\nhttps://new.example/cb"), 400),
    ] {
        owner
            .submit(&path, &[("name", "Renamed"), ("redirect_uri", &addresses)])
            .await
            .expect(303);
        victim.get(&faulty).await.expect(status);
    }
}
