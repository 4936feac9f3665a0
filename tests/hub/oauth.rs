//! OAuth as an app meets it. What RFC 9700 asks for is tested in `rfc9700.rs`.

use data_encoding::BASE64URL_NOPAD;
use reqwest::Method;

use crate::support::*;

/// A JWT's header (0) or claims (1).
pub fn jwt_part(token: &str, index: usize) -> Value {
    let encoded = token.split('.').nth(index).unwrap();
    let decoded = BASE64URL_NOPAD.decode(encoded.as_bytes()).unwrap();
    serde_json::from_slice(&decoded).unwrap()
}

/// An app of a new account, which may use the client credentials grant.
async fn machine_app(hub: &TestHub) -> (App, Account) {
    let owner = hub.account("ada").await;
    let app = hub.app(&owner, "--allow-grant client_credentials").await;
    (app, owner)
}

/// A client for a new access token from the client credentials grant.
async fn machine_token(hub: &TestHub, app: &App) -> Api {
    hub.bearer(&app.own_token("streams:read").await.expect(200))
}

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

/// Asks for a token with HTTP Basic, whose two parts OAuth form-encodes. `extra` ends the body.
async fn token_by_basic(hub: &TestHub, app: &App, extra: &str) -> Reply {
    let id = app.id.replace('_', "%5F");
    let secret = app.secret.replace('_', "%5F");
    let body = format!("grant_type=client_credentials&scope=streams:read{extra}");

    let request = hub
        .api("")
        .with("content-type", "application/x-www-form-urlencoded")
        .request(Method::POST, "/oauth/token")
        .basic_auth(id, Some(secret));
    send(request.body(body)).await
}

#[tokio::test]
async fn clients_authenticate_one_way_at_a_time() {
    let hub = TestHub::start().await;
    let (app, _) = machine_app(&hub).await;

    token_by_basic(&hub, &app, "").await.expect(200);

    let secret_again = format!("&client_secret={}", app.secret);
    let both_ways = token_by_basic(&hub, &app, &secret_again).await;
    both_ways.oauth_error("invalid_request");
}

#[tokio::test]
async fn a_wrong_or_missing_client_secret_is_refused() {
    let hub = TestHub::start().await;
    let (app, _) = machine_app(&hub).await;

    let wrong = token_by_basic(&hub, &app.with_secret("wrong"), "").await;
    wrong.oauth_error("invalid_client");
    assert!(wrong.header("www-authenticate").starts_with("Basic"));

    let missing = app.with_secret("").own_token("streams:read").await;
    missing.oauth_error("invalid_client");
}

#[tokio::test]
async fn a_token_request_is_a_form_with_no_repeated_parameter() {
    let hub = TestHub::start().await;
    let (app, _) = machine_app(&hub).await;

    let repeated = token_by_basic(&hub, &app, "&scope=account:read").await;
    repeated.oauth_error("invalid_request");

    let as_json = hub.api("").post("/oauth/token", json!({})).await;
    as_json.oauth_error("invalid_request");
}

#[tokio::test]
async fn an_app_must_be_allowed_client_credentials() {
    let hub = TestHub::start().await;
    let app = hub.app(&hub.account("ada").await, "").await;

    let reply = app.own_token("streams:read").await;

    reply.oauth_error("unauthorized_client");
}

#[tokio::test]
async fn a_public_app_cannot_be_allowed_client_credentials() {
    let hub = TestHub::start().await;
    hub.account("ada").await;

    let line = "app create --account ada@example.com --name x \
        --public --allow-grant client_credentials";
    let error = hub.cli_error(line).await;

    assert!(error.contains("no secret"), "{error}");
}

#[tokio::test]
async fn client_credentials_need_a_scope() {
    let hub = TestHub::start().await;
    let (app, _) = machine_app(&hub).await;

    app.own_token("").await.oauth_error("invalid_scope");
}

#[tokio::test]
async fn client_credentials_act_for_the_owner_and_get_no_refresh_token() {
    let hub = TestHub::start().await;
    let (app, owner) = machine_app(&hub).await;

    let tokens = app.own_token("streams:read").await.expect(200);

    assert!(tokens.get("refresh_token").is_none());
    let identity = hub.bearer(&tokens).whoami().await.expect(200);
    assert_eq!(identity["account"], owner.id);
}

#[tokio::test]
async fn rolling_the_client_secret_ends_the_apps_own_tokens_but_no_consent() {
    let hub = TestHub::start().await;
    let (app, owner) = machine_app(&hub).await;
    let own = machine_token(&hub, &app).await;
    own.whoami().await.expect(200);
    let browser = hub.signed_in(&owner).await;
    let consented = app.tokens(&browser, "streams:read").await;

    let path = format!("/dashboard/settings/oauth-apps/{}/roll", app.id);
    let page = browser.get(&path).await;
    let version = page.between("name=\"version\" value=\"", "\"");
    let fields = [("version", version.as_str())];
    let rolled = browser.submit_from(&page, &path, &fields).await;

    own.whoami().await.refused(401, "invalid_token");
    let with_old_secret = app.own_token("streams:read").await;
    with_old_secret.oauth_error("invalid_client");
    let app = app.with_secret(&browser.follow(&rolled).await.code_block("client-secret"));

    // Sending the same form again must not roll the new secret too.
    browser.submit_from(&page, &path, &fields).await.expect(303);
    browser.security_log().await.shows("Client secret rolled");
    machine_token(&hub, &app).await.whoami().await.expect(200);
    app.refresh(&consented, "").await.expect(200);
}

#[tokio::test]
async fn the_dashboard_registers_edits_and_deletes_an_app() {
    let hub = TestHub::start().await;
    let browser = hub.signed_in(&hub.account("ada").await).await;

    let fields = [("name", "Helper"), ("redirect_uri", CALLBACK)];
    let created = browser
        .submit("/dashboard/settings/oauth-apps/new", &fields)
        .await;
    let path = created.header("location").split('?').next().unwrap();
    let page = browser.follow(&created).await;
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
    let stranger = hub.signed_in(&hub.account("eve").await).await;
    stranger.press(path, &edit).await.expect(404);
    browser.submit(path, &edit).await.expect(303);

    let to_the_old_address = app.authorize_path("streams:read", "");
    browser.get(&to_the_old_address).await.expect(400);
    app.own_token("streams:read").await.expect(200);
    let apps = hub.cli("app list --account ada@example.com").await;
    assert_eq!(apps[0]["name"], "Renamed");

    let deleted = browser.submit(&format!("{path}/delete"), &[]).await;
    deleted.expect(303);
    access.whoami().await.refused(401, "invalid_token");
    browser
        .security_log()
        .await
        .shows("App registered")
        .shows("App changed")
        .shows("App deleted");
}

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
        elektrohub::service::janitor::sweep(&hub.hub).await.unwrap();
        for table in tables {
            assert_eq!(hub.database.count(table).await > 0, rows_remain, "{table}");
        }
        hub.clock.advance(91 * 86_400);
    }

    let access = hub.bearer(&tokens);
    access.whoami().await.refused(401, "token_expired");
}

async fn published_key_count(hub: &TestHub) -> usize {
    let key_set = hub.get("/.well-known/jwks.json").await.expect(200);
    key_set["keys"].items().len()
}

#[tokio::test]
async fn rotating_the_signing_key_breaks_nothing_and_retiring_is_immediate() {
    let hub = TestHub::start().await;
    let (app, _) = machine_app(&hub).await;
    let old = machine_token(&hub, &app).await;

    let rotated = hub.cli("signing-key rotate").await;
    let new = machine_token(&hub, &app).await;
    assert_eq!(jwt_part(&new.token, 0)["kid"], rotated["kid"]);
    assert_eq!(published_key_count(&hub).await, 2);
    for api in [&old, &new] {
        api.whoami().await.expect(200);
    }

    hub.cli("signing-key rotate --retire").await;
    for api in [&old, &new] {
        api.whoami().await.refused(401, "invalid_token");
    }
    machine_token(&hub, &app).await.whoami().await.expect(200);
    assert_eq!(published_key_count(&hub).await, 1);
}

/// The token with one field of its header (0) or claims (1) replaced, under the old signature.
fn altered(token: &str, index: usize, field: &str, value: &str) -> String {
    let mut part = jwt_part(token, index);
    part[field] = value.into();

    let mut parts: Vec<String> = token.split('.').map(String::from).collect();
    parts[index] = BASE64URL_NOPAD.encode(part.to_string().as_bytes());
    parts.join(".")
}

#[tokio::test]
async fn only_our_own_rs256_signature_is_accepted() {
    let hub = TestHub::with("access_token_typ = \"at+jwt\"").await;
    let (app, _) = machine_app(&hub).await;
    let token = machine_token(&hub, &app).await.token;
    hub.api(&token).whoami().await.expect(200);
    assert_eq!(jwt_part(&token, 0)["typ"], "at+jwt");

    let with_no_algorithm = altered(&token, 0, "alg", "none");
    let (unsigned, _) = with_no_algorithm.rsplit_once('.').unwrap();
    let forgeries = [
        altered(&token, 0, "alg", "HS256"),
        altered(&token, 0, "kid", "other\0"),
        altered(&token, 1, "scope", "account:read"),
        format!("{unsigned}."),
        format!("{token}A"),
    ];

    for forgery in forgeries {
        let reply = hub.api(&forgery).whoami().await;
        reply.refused(401, "invalid_token");
    }
}
