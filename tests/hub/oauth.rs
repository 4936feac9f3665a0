use data_encoding::BASE64URL_NOPAD;
use reqwest::Method;

use crate::support::*;

pub fn jwt_part(token: &str, index: usize) -> Value {
    serde_json::from_slice(
        &BASE64URL_NOPAD
            .decode(token.split('.').nth(index).unwrap().as_bytes())
            .unwrap(),
    )
    .unwrap()
}

#[tokio::test]
async fn the_three_steps_work_without_pkce_for_another_account() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let scope = "streams:write streams:read reports:read";
    let consent = browser.get(&app.authorize_path(scope, "")).await;
    consent
        .shows("Helper")
        .shows(&user.email)
        .shows(CALLBACK)
        .shows("Create, change and delete your streams");
    let code = app.code(&browser, scope, "").await;
    let reply = app.exchange(&code, "").await;
    let tokens = reply.expect(200);
    assert_eq!(
        [
            &tokens["token_type"],
            &tokens["expires_in"],
            &tokens["scope"]
        ],
        [&json!("Bearer"), &json!(3600), &json!(scope)]
    );
    assert_eq!(reply.header("cache-control"), "no-store");
    assert!(
        tokens
            .text("refresh_token")
            .strip_prefix("rt_")
            .unwrap()
            .bytes()
            .all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit())
    );

    let api = hub.bearer(&tokens);
    let (header, claims) = (jwt_part(&api.token, 0), jwt_part(&api.token, 1));
    assert_eq!(
        [
            header.text("alg"),
            header.text("typ"),
            claims.text("sub"),
            claims.text("client_id")
        ],
        ["RS256", "JWT", &user.id, &app.id]
    );
    assert!(claims["nbf"].is_null());
    user.secret
        .get(&format!("/v2/streams/{}", api.stream(json!({})).await))
        .await
        .expect(200);
    api.get("/v2/account")
        .await
        .refused(403, "insufficient_scope");

    hub.clock.advance(3600);
    api.whoami().await.refused(401, "token_expired");
    let refreshed = app.refresh(&tokens, "").await.expect(200);
    assert_eq!(refreshed["refresh_token"], tokens["refresh_token"]);
    hub.bearer(&refreshed).whoami().await.expect(200);
    let stored = hub.database.everything().await;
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
    for space in ["+", "%20"] {
        let browser = hub.browser();
        let asked = browser
            .get(
                &app.authorize_path("streams:read reports:read", "")
                    .replace('+', space),
            )
            .await;
        let back = browser
            .submit(
                asked.header("location"),
                &[("email", &user.email), ("password", PASSWORD)],
            )
            .await;
        let answer = query_of(
            &browser
                .submit(back.header("location"), &[("decision", "allow")])
                .await,
        );
        assert_eq!(answer["state"], "s t&1");
        assert_eq!(
            app.exchange(&answer["code"], "").await.expect(200)["scope"],
            "streams:read reports:read"
        );
    }
}

#[tokio::test]
async fn registered_redirect_uris_come_back_unchanged() {
    let hub = TestHub::start().await;
    let registered = "--redirect-uri https://app.example/cb?x=1 http://127.0.0.1/cb http://[::1]/cb com.example.app:/cb";
    let (app, _, browser) = hub.app_and_user(registered).await;
    for (uri, joint) in [
        ("https://app.example/cb?x=1", '&'),
        ("http://127.0.0.1:51004/cb", '?'),
        ("http://[::1]:51004/cb", '?'),
        ("com.example.app:/cb", '?'),
    ] {
        let app = app.returning_to(uri);
        for (decision, first) in [("allow", "code="), ("deny", "error=access_denied")] {
            let reply = browser
                .submit(
                    &app.authorize_path("streams:read", ""),
                    &[("decision", decision)],
                )
                .await;
            assert!(
                reply
                    .header("location")
                    .starts_with(&format!("{uri}{joint}{first}")),
                "{reply:?}"
            );
        }
        app.tokens(&browser, "streams:read").await;
    }
}

#[tokio::test]
async fn faults_in_the_request_go_back_to_the_app() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    for (path, error) in [
        (app.authorize_path("", ""), "invalid_scope"),
        (
            app.authorize_path("streams:read nonsense", ""),
            "invalid_scope",
        ),
        (
            app.authorize_path("streams:read", "&scope=account:read"),
            "invalid_request",
        ),
        (
            app.authorize_path("streams:read", "&response_mode=fragment"),
            "invalid_request",
        ),
    ] {
        let answer = query_of(&browser.get(&path).await);
        assert_eq!([&answer["error"], &answer["state"]], [error, "s t&1"]);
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
    assert_eq!(
        app.refresh(&tokens, "").await.expect(200)["scope"],
        "streams:read reports:read"
    );
}

#[tokio::test]
async fn clients_authenticate_one_way_at_a_time() {
    let hub = TestHub::start().await;
    let app = hub
        .app(
            &hub.account("ada").await,
            "--allow-grant client_credentials",
        )
        .await;
    let form = hub
        .api("")
        .with("content-type", "application/x-www-form-urlencoded");
    let basic = async |secret: &str, extra: &str| {
        let request = form
            .request(Method::POST, "/oauth/token")
            .basic_auth(app.id.replace('_', "%5F"), Some(secret.replace('_', "%5F")));
        send(request.body(format!(
            "grant_type=client_credentials&scope=streams:read{extra}"
        )))
        .await
    };
    basic(&app.secret, "").await.expect(200);
    basic(&app.secret, &format!("&client_secret={}", app.secret))
        .await
        .oauth_error("invalid_request");
    basic(&app.secret, "&scope=account:read")
        .await
        .oauth_error("invalid_request");
    let wrong = basic("wrong", "").await;
    wrong.oauth_error("invalid_client");
    assert!(wrong.header("www-authenticate").starts_with("Basic"));
    app.with_secret("")
        .own_token("streams:read")
        .await
        .oauth_error("invalid_client");
    hub.api("")
        .post("/oauth/token", json!({}))
        .await
        .oauth_error("invalid_request");
}

#[tokio::test]
async fn client_credentials_act_for_the_owner_until_the_secret_is_rolled() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    hub.app(&ada, "")
        .await
        .own_token("streams:read")
        .await
        .oauth_error("unauthorized_client");
    assert!(
        hub.cli_error("app create --account ada@example.com --name x --public --allow-grant client_credentials")
            .await
            .contains("no secret")
    );
    let app = hub.app(&ada, "--allow-grant client_credentials").await;
    app.own_token("").await.oauth_error("invalid_scope");
    let own = app.own_token("streams:read").await.expect(200);
    assert!(own.get("refresh_token").is_none());
    assert_eq!(
        hub.bearer(&own).whoami().await.expect(200)["account"],
        ada.id
    );
    let browser = hub.signed_in(&ada).await;
    let consented = app.tokens(&browser, "streams:read").await;

    let path = format!("/dashboard/settings/oauth-apps/{}/roll", app.id);
    let page = browser.get(&path).await;
    let version = page.between("name=\"version\" value=\"", "\"");
    let rolled = browser
        .submit_from(&page, &path, &[("version", &version)])
        .await;
    hub.bearer(&own)
        .whoami()
        .await
        .refused(401, "invalid_token");
    app.own_token("streams:read")
        .await
        .oauth_error("invalid_client");
    let app = app.with_secret(&browser.follow(&rolled).await.code_block("client-secret"));
    browser
        .submit_from(&page, &path, &[("version", &version)])
        .await
        .expect(303);
    browser.security_log().await.shows("Client secret rolled");
    hub.bearer(&app.own_token("streams:read").await.expect(200))
        .whoami()
        .await
        .expect(200);
    app.refresh(&consented, "").await.expect(200);
}

#[tokio::test]
async fn an_app_inspects_and_revokes_only_its_own_tokens() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let other = hub.app(&user, "").await;
    let first = app.tokens(&browser, "reports:read").await;
    let (access, sibling) = (
        hub.bearer(&first),
        hub.bearer(&app.refresh(&first, "").await.expect(200)),
    );
    let minted = access
        .subscriber(&user.secret.stream(json!({})).await)
        .await;
    let inspect = async |app: &App, token: &str| {
        app.call("introspect", &[("token", token)])
            .await
            .expect(200)
    };
    for token in [&access.token, first.text("refresh_token")] {
        assert_eq!(inspect(&other, token).await, json!({ "active": false }));
        other.call("revoke", &[("token", token)]).await.expect(200);
        let seen = inspect(&app, token).await;
        assert_eq!(
            [&seen["active"], &seen["sub"], &seen["scope"]],
            [&json!(true), &json!(user.id), &json!("reports:read")]
        );
    }
    for token in [&user.secret.token, &minted.token, "nonsense"] {
        assert_eq!(inspect(&app, token).await, json!({ "active": false }));
    }
    hub.app(&user, "--public")
        .await
        .call("introspect", &[("token", "x")])
        .await
        .oauth_error("invalid_client");

    app.call("revoke", &[("token", &access.token)])
        .await
        .expect(200);
    access.whoami().await.refused(401, "invalid_token");
    minted.whoami().await.refused(401, "invalid_token");
    sibling.whoami().await.expect(200);
    app.call("revoke", &[("token", first.text("refresh_token"))])
        .await
        .expect(200);
    sibling.whoami().await.refused(401, "invalid_token");
    assert_eq!(inspect(&app, &sibling.token).await["active"], false);
    app.refresh(&first, "").await.oauth_error("invalid_grant");
}

#[tokio::test]
async fn disconnecting_ends_every_grant_of_that_account_only() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let neighbour = hub.bearer(
        &app.tokens(
            &hub.signed_in(&hub.account("bob").await).await,
            "streams:read",
        )
        .await,
    );
    let grants = [
        app.tokens(&browser, "streams:read").await,
        app.tokens(&browser, "account:read").await,
    ];
    let unspent = app.code(&browser, "streams:read", "").await;
    for tokens in &grants {
        hub.bearer(tokens).whoami().await.expect(200);
    }
    let page = browser.get("/dashboard/settings/connected-apps").await;
    assert!(
        !page
            .shows("streams:read")
            .shows("account:read")
            .body
            .contains("Never")
    );

    app.disconnect(&browser).await;
    for tokens in &grants {
        hub.bearer(tokens)
            .whoami()
            .await
            .refused(401, "invalid_token");
        app.refresh(tokens, "").await.oauth_error("invalid_grant");
    }
    app.exchange(&unspent, "")
        .await
        .oauth_error("invalid_grant");
    neighbour.whoami().await.expect(200);
    browser
        .security_log()
        .await
        .shows("Consent given")
        .shows("App disconnected");
}

#[tokio::test]
async fn the_dashboard_registers_edits_and_deletes_an_app() {
    let hub = TestHub::start().await;
    let browser = hub.signed_in(&hub.account("ada").await).await;
    let created = browser
        .submit(
            "/dashboard/settings/oauth-apps/new",
            &[("name", "Helper"), ("redirect_uri", CALLBACK)],
        )
        .await;
    let (page, path) = (
        browser.follow(&created).await,
        created.header("location").split('?').next().unwrap(),
    );
    let app = App::new(
        &hub,
        &page.code_block("client-id"),
        &page.code_block("client-secret"),
    );
    let access = hub.bearer(&app.tokens(&browser, "streams:read").await);
    access.whoami().await.expect(200);

    let edit = [
        ("name", "Renamed"),
        ("redirect_uri", "https://new.example/cb"),
        ("allow_grant", "client_credentials"),
    ];
    hub.signed_in(&hub.account("eve").await)
        .await
        .press(path, &edit)
        .await
        .expect(404);
    browser.submit(path, &edit).await.expect(303);
    browser
        .get(&app.authorize_path("streams:read", ""))
        .await
        .expect(400);
    app.own_token("streams:read").await.expect(200);
    assert_eq!(
        hub.cli("app list --account ada@example.com").await[0]["name"],
        "Renamed"
    );

    browser
        .submit(&format!("{path}/delete"), &[])
        .await
        .expect(303);
    access.whoami().await.refused(401, "invalid_token");
    browser
        .security_log()
        .await
        .shows("App registered")
        .shows("App changed")
        .shows("App deleted");
}

#[tokio::test]
async fn rotating_the_signing_key_breaks_nothing_and_retiring_is_immediate() {
    let hub = TestHub::start().await;
    let app = hub
        .app(
            &hub.account("ada").await,
            "--allow-grant client_credentials",
        )
        .await;
    let token = async || hub.bearer(&app.own_token("streams:read").await.expect(200));
    let published = async || {
        hub.get("/.well-known/jwks.json").await.expect(200)["keys"]
            .items()
            .len()
    };
    let old = token().await;
    let kid = hub.cli("signing-key rotate").await["kid"].take();
    let new = token().await;
    assert_eq!(
        (&jwt_part(&new.token, 0)["kid"], published().await),
        (&kid, 2)
    );
    for api in [&old, &new] {
        api.whoami().await.expect(200);
    }
    hub.cli("signing-key rotate --retire").await;
    for api in [&old, &new] {
        api.whoami().await.refused(401, "invalid_token");
    }
    token().await.whoami().await.expect(200);
    assert_eq!(published().await, 1);
}

#[tokio::test]
async fn only_our_own_rs256_signature_is_accepted() {
    let hub = TestHub::with("access_token_typ = \"at+jwt\"").await;
    let app = hub
        .app(
            &hub.account("ada").await,
            "--allow-grant client_credentials",
        )
        .await;
    let token = hub
        .bearer(&app.own_token("streams:read").await.expect(200))
        .token;
    hub.api(&token).whoami().await.expect(200);
    assert_eq!(jwt_part(&token, 0)["typ"], "at+jwt");
    let altered = |index: usize, field: &str, value: &str| {
        let (mut parts, mut part) = (
            token.split('.').map(String::from).collect::<Vec<_>>(),
            jwt_part(&token, index),
        );
        part[field] = value.into();
        parts[index] = BASE64URL_NOPAD.encode(part.to_string().as_bytes());
        parts.join(".")
    };
    let unsigned = format!("{}.", altered(0, "alg", "none").rsplit_once('.').unwrap().0);
    let forgeries = [
        altered(0, "alg", "HS256"),
        altered(0, "kid", "other\0"),
        altered(1, "scope", "account:read"),
        unsigned,
        format!("{token}A"),
    ];
    for forgery in forgeries {
        hub.api(&forgery)
            .whoami()
            .await
            .refused(401, "invalid_token");
    }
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

#[tokio::test]
async fn the_server_cleans_up_what_has_expired() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub
        .app_and_user("--rotate-refresh --allow-grant device_code")
        .await;
    let tokens = app
        .refresh(&app.tokens(&browser, "streams:read").await, "")
        .await
        .expect(200);
    app.call("revoke", &[("token", tokens.text("access_token"))])
        .await
        .expect(200);
    app.call("device_authorization", &[("scope", "streams:read")])
        .await
        .expect(200);
    for remain in [true, false] {
        elektrohub::service::janitor::sweep(&hub.hub).await.unwrap();
        for table in [
            "authorization_codes",
            "device_codes",
            "grants",
            "refresh_tokens",
            "revoked_tokens",
            "sessions",
            "throttles",
        ] {
            assert_eq!(hub.database.count(table).await > 0, remain, "{table}");
        }
        hub.clock.advance(91 * 86_400);
    }
    hub.bearer(&tokens)
        .whoami()
        .await
        .refused(401, "token_expired");
}
