//! What RFC 9700 asks of an authorization server.
//! `docs/security.md` maps each requirement to a test here.

use futures_util::future::join_all;

use crate::oauth::jwt_part;
use crate::support::*;

const NEW_APP_PAGE: &str = "/dashboard/settings/oauth-apps/new";
const ALLOW: &[(&str, &str)] = &[("decision", "allow")];

/// The app whose id and secret the dashboard shows after registering it.
fn app_shown_on(hub: &TestHub, page: &Reply) -> App {
    let id = page.code_block("client-id");
    App::new(hub, &id, &page.code_block("client-secret"))
}

#[tokio::test]
async fn redirect_uris_match_exactly_and_a_mismatch_is_never_redirected() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--redirect-uri http://127.0.0.1/cb").await;
    let mismatches = [
        "https://app.example/cb/",
        "https://app.example/cb?x",
        "https://app.example/cb#x",
        "https://APP.example/cb",
        "https://app.example:8443/cb",
        "https://app.example/cb/../cb",
        "https://app.example.evil.example/cb",
        "http://app.example/cb",
        "http://127.0.0.1:80@evil.example/cb",
        "http://127.0.0.1.evil.example/cb",
        "http://localhost/cb",
        "http://127.0.0.1:1/other",
        "",
    ];

    let mut paths = vec![
        App::new(&hub, "app_unknown", "").authorize_path("streams:read", ""),
        app.authorize_path("streams:read", "&redirect_uri=https://evil.example"),
    ];
    for uri in mismatches {
        paths.push(app.returning_to(uri).authorize_path("streams:read", ""));
    }

    for path in paths {
        let signed_in = browser.get(&path).await;
        let consenting = browser.press(&path, ALLOW).await;
        let anonymous = hub.get(&path).await;

        for reply in [signed_in, consenting, anonymous] {
            assert_eq!(reply.status, 400, "{path}");
            assert_eq!(reply.header("location"), "", "{path}");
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
        let line = format!("app create --account ada@example.com --name x --redirect-uri {uri}");
        let error = hub.cli_error(&line).await;

        assert!(error.contains("redirect URI"), "{error}");
    }
}

#[tokio::test]
async fn nobody_is_redirected_before_signing_in() {
    let hub = TestHub::start().await;
    let (app, _, _) = hub.app_and_user("").await;

    for (scope, extra) in [("nonsense", ""), ("streams:read", "&prompt=none")] {
        let reply = hub.get(&app.authorize_path(scope, extra)).await;

        assert!(reply.header("location").starts_with("/sign-in?"));
    }
}

#[tokio::test]
async fn pkce_is_required_of_public_apps_and_is_s256_only() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--public").await;
    let plain = CHALLENGE.replace("S256", "plain");
    let with_no_method = CHALLENGE.replace("&code_challenge_method=S256", "");
    let too_short = CHALLENGE.replace("-cM", "");

    for challenge in ["", &plain, &with_no_method, &too_short] {
        let path = app.authorize_path("streams:read", challenge);
        let answer = query_of(&browser.get(&path).await);
        assert_eq!(answer["error"], "invalid_request");
    }

    app.tokens(&browser, "streams:read").await;
}

#[tokio::test]
async fn pkce_is_enforced_and_cannot_be_downgraded() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;

    let with_challenge = app.code(&browser, "streams:read", CHALLENGE).await;
    for wrong_verifier in ["", &VERIFIER.replace('d', "e")] {
        let reply = app.exchange(&with_challenge, wrong_verifier).await;
        reply.oauth_error("invalid_grant");
    }
    app.exchange(&with_challenge, VERIFIER).await.expect(200);

    let without_challenge = app.code(&browser, "streams:read", "").await;
    let downgraded = app.exchange(&without_challenge, VERIFIER).await;
    downgraded.oauth_error("invalid_grant");
}

#[tokio::test]
async fn a_code_is_bound_to_its_app_and_redirect_uri_and_lives_a_minute() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub
        .app_and_user("--redirect-uri https://app.example/other")
        .await;
    let code = app.code(&browser, "streams:read", "").await;
    let late = app.code(&browser, "streams:read", "").await;

    let other_app = hub.app(&user, "").await;
    let other_uri = app.returning_to("https://app.example/other");
    for client in [other_app, other_uri] {
        client
            .exchange(&code, "")
            .await
            .oauth_error("invalid_grant");
    }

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

    let replies = join_all((0..50).map(|_| app.exchange(&code, ""))).await;

    let (won, lost): (Vec<_>, Vec<_>) = replies.iter().partition(|reply| reply.status == 200);
    assert_eq!(won.len(), 1);
    for reply in lost {
        reply.oauth_error("invalid_grant");
    }

    let tokens = won[0].json();
    let access = hub.bearer(&tokens);
    access.whoami().await.refused(401, "invalid_token");
    app.refresh(&tokens, "").await.oauth_error("invalid_grant");
}

#[tokio::test]
async fn a_replay_without_the_secret_or_verifier_revokes_nothing() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let code = app.code(&browser, "streams:read", CHALLENGE).await;
    let access = hub.bearer(&app.exchange(&code, VERIFIER).await.expect(200));

    let wrong_secret = app.with_secret("wrong").exchange(&code, VERIFIER).await;
    wrong_secret.oauth_error("invalid_client");
    let no_verifier = app.exchange(&code, "").await;
    no_verifier.oauth_error("invalid_grant");

    access.whoami().await.expect(200);
}

#[tokio::test]
async fn replies_name_the_issuer_return_state_and_use_303() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let path = app.authorize_path("streams:read", "");

    for decision in ["allow", "deny"] {
        let answer = query_of(&browser.submit(&path, &[("decision", decision)]).await);

        assert_eq!(answer["iss"], hub.url);
        assert_eq!(answer["state"], "s t&1");
    }
}

#[tokio::test]
async fn the_implicit_and_password_grants_do_not_exist() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;

    let implicit = app
        .authorize_path("streams:read", "")
        .replace("type=code", "type=token");
    let answer = query_of(&browser.get(&implicit).await);
    assert_eq!(answer["error"], "unsupported_response_type");

    let fields = [
        ("grant_type", "password"),
        ("username", &user.email),
        ("password", PASSWORD),
    ];
    let reply = app.call("token", &fields).await;
    reply.oauth_error("unsupported_grant_type");
}

#[tokio::test]
async fn a_public_apps_refresh_token_rotates_and_reuse_revokes_the_grant() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--public").await;

    // The grace for an old token ends with time, or with the use of its successor.
    for grace_ends_with_time in [true, false] {
        let first = app.tokens(&browser, "streams:read").await;

        let replies = join_all((0..8).map(|_| app.refresh(&first, ""))).await;
        let second = replies[0].expect(200);
        for reply in &replies {
            assert_eq!(reply.expect(200)["refresh_token"], second["refresh_token"]);
        }
        assert_ne!(second["refresh_token"], first["refresh_token"]);

        let latest = if grace_ends_with_time {
            hub.clock.advance(30);
            second
        } else {
            app.refresh(&second, "").await.expect(200)
        };
        let access = hub.bearer(&latest);
        access.whoami().await.expect(200);

        app.refresh(&first, "").await.oauth_error("invalid_grant");
        access.whoami().await.refused(401, "invalid_token");
        app.refresh(&latest, "").await.oauth_error("invalid_grant");
    }

    browser.security_log().await.shows("Refresh token reused");
}

#[tokio::test]
async fn a_refresh_token_is_bound_to_its_app_and_scopes_and_lapses_unused() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let tokens = app.tokens(&browser, "streams:read").await;

    let by_another_app = hub.app(&user, "").await.refresh(&tokens, "").await;
    by_another_app.oauth_error("invalid_grant");

    let without_the_secret = app.with_secret("").refresh(&tokens, "").await;
    without_the_secret.oauth_error("invalid_client");

    let widened = app.refresh(&tokens, "streams:read streams:write").await;
    widened.oauth_error("invalid_scope");

    for (idle_days, status) in [(89, 200), (89, 200), (90, 400)] {
        hub.clock.advance(idle_days * 86_400);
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
    let token = tokens.text("access_token");

    let claims = jwt_part(token, 1);
    assert_eq!(claims["iss"], "http://auth.example.com");
    assert_eq!(claims["aud"], "http://api.example.com");

    let in_the_query = hub.get(&format!("/v2/streams?access_token={token}")).await;
    in_the_query.refused(401, "missing_token");

    // The same database and signing key, under other addresses.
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
    let settings = "auth_url = \"https://auth.example.com\"\napi_url = \"https://api.example.com\"";
    let hub = TestHub::with(settings).await;
    let spoofed = hub
        .api("")
        .with("host", "evil.example")
        .with("x-forwarded-host", "evil.example");

    let server = spoofed
        .get("/.well-known/oauth-authorization-server")
        .await
        .expect(200);
    assert_eq!(server["issuer"], "https://auth.example.com");
    assert_eq!(
        server["token_endpoint"],
        "https://auth.example.com/oauth/token"
    );
    assert_eq!(server["code_challenge_methods_supported"], json!(["S256"]));
    assert_eq!(
        server["authorization_response_iss_parameter_supported"],
        true
    );

    let resource = spoofed
        .get("/.well-known/oauth-protected-resource")
        .await
        .expect(200);
    assert_eq!(resource["resource"], "https://api.example.com");
    assert_eq!(
        resource["authorization_servers"],
        json!(["https://auth.example.com"])
    );
}

#[tokio::test]
async fn an_app_cannot_pass_for_an_account() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let victim = hub.account("victim").await;
    let browser = hub.signed_in(&ada).await;

    let fields = [
        ("name", victim.id.as_str()),
        ("client_id", &victim.id),
        ("id", &victim.id),
        ("allow_grant", "client_credentials"),
    ];
    let created = browser.submit(NEW_APP_PAGE, &fields).await;
    let app = app_shown_on(&hub, &browser.follow(&created).await);

    assert!(app.id.starts_with("app_"));
    let tokens = app.own_token("streams:read").await.expect(200);
    assert_eq!(jwt_part(tokens.text("access_token"), 1)["sub"], ada.id);
}

#[tokio::test]
async fn consent_cannot_be_framed_forged_read_or_leaked() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--allow-grant device_code").await;
    let consent = app.authorize_path("streams:read", "");

    let without_csrf_token = browser.post(&consent, ALLOW).await;
    without_csrf_token.expect(403);

    let browser = browser.with("origin", "https://app.example");
    for path in [&consent, "/sign-in", "/device"] {
        let page = browser.get(path).await;

        let policy = page.header("content-security-policy");
        assert!(policy.contains("frame-ancestors 'none'"));
        assert_eq!(page.header("x-frame-options"), "DENY");
        assert_eq!(page.header("referrer-policy"), "same-origin");
        assert_eq!(page.header("access-control-allow-origin"), "");

        for foreign_address in ["=\"http", "=\"//"] {
            assert!(
                !page.body.contains(foreign_address),
                "nothing is loaded from or linked to elsewhere"
            );
        }
    }
}

#[tokio::test]
async fn a_strangers_app_gets_no_automatic_redirect() {
    let hub = TestHub::start().await;
    let eve = hub.signed_in(&hub.account("eve").await).await;
    let victim = hub.signed_in(&hub.account("ada").await).await;
    let fields = [("name", "Bait"), ("redirect_uri", CALLBACK)];
    let created = eve.submit(NEW_APP_PAGE, &fields).await;
    let app = app_shown_on(&hub, &eve.follow(&created).await);
    let faulty = app.authorize_path("", "");

    let page = victim.get(&faulty).await;
    page.expect(400);
    page.shows("href=\"https://app.example/cb?error=invalid_scope");

    // An app is no stranger to its owner, or to someone who has consented to it.
    app.tokens(&victim, "streams:read").await;
    for browser in [eve, victim] {
        let answer = query_of(&browser.get(&faulty).await);
        assert_eq!(answer["error"], "invalid_scope");
    }
}

#[tokio::test]
async fn the_operators_trust_in_an_app_ends_when_its_owner_adds_an_address() {
    let hub = TestHub::start().await;
    let eve = hub.account("eve").await;
    let app = hub.app(&eve, "--allow-grant device_code").await;
    let owner = hub.signed_in(&eve).await;
    let victim = hub.signed_in(&hub.account("ada").await).await;
    let faulty = app.authorize_path("", "");
    let edit = async |addresses: &str| {
        let path = format!("/dashboard/settings/oauth-apps/{}", app.id);
        let fields = [("name", "Renamed"), ("redirect_uri", addresses)];
        owner.submit(&path, &fields).await.expect(303);
    };

    edit(CALLBACK).await;
    victim.get(&faulty).await.expect(303);

    edit(&format!("{CALLBACK}\nhttps://new.example/cb")).await;
    victim.get(&faulty).await.expect(400);
}
