//! What an app learns about a person, and what its tokens then open.

use super::{USER_INFO, user_info};
use crate::oauth::{NOTES, SERVICES, access_claims};
use crate::support::*;

#[tokio::test]
async fn the_id_token_names_the_user_and_the_access_token_the_account() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let signed_in_at = hub.clock.now().seconds();
    hub.clock.advance(100);

    let tokens = app.tokens(&browser, "streams:read openid").await;

    let claims = id_claims(&tokens);
    assert!(claims.text("sub").starts_with("usr_"));
    assert_eq!(claims["account"], user.id);
    assert_eq!(claims["auth_time"], signed_in_at);
    assert_eq!(claims["amr"], json!(["pwd"]));
    assert_eq!(access_claims(&tokens)["sub"], user.id);
    assert_eq!(tokens["scope"], "openid streams:read");
    assert_eq!(
        user_info(&hub, &tokens).await,
        json!({ "sub": claims["sub"], "account": user.id })
    );

    let check = hub
        .bearer(&tokens)
        .get("/v2/auth/check?scope=streams:read")
        .await;
    assert_eq!(check.header("x-auth-scopes"), "streams:read");
    assert_eq!(check.header("x-auth-user"), claims["sub"]);
}

#[tokio::test]
async fn an_id_token_opens_nothing() {
    let hub = TestHub::with(SERVICES).await;
    let (app, _, browser) = hub.app_and_user("").await;
    let tokens = app.tokens(&browser, "openid streams:read").await;
    let id_token = tokens.text("id_token");

    for path in ["/v2/auth/whoami", "/v2/auth/check/notes/notes", USER_INFO] {
        hub.api(id_token)
            .get(path)
            .await
            .refused(401, "invalid_token");
    }
    let report = app.call("introspect", &[("token", id_token)]).await;
    assert_eq!(report.expect(200), json!({ "active": false }));
}

#[tokio::test]
async fn user_info_takes_only_a_live_api_token_with_openid() {
    let hub = TestHub::with(SERVICES).await;
    let (app, user, browser) = hub.app_and_user("--allow-grant client_credentials").await;
    let plain = app.tokens(&browser, "email streams:read").await;
    let own = app.own_token("openid streams:read").await.expect(200);
    for tokens in [&plain, &own] {
        assert_eq!(tokens["scope"], "streams:read");
        assert!(tokens["id_token"].is_null());
    }
    for api in [hub.bearer(&plain), hub.bearer(&own), user.secret] {
        api.get(USER_INFO).await.refused(403, "insufficient_scope");
    }

    let code = app
        .code(&browser, "openid email", &format!("&resource={NOTES}"))
        .await;
    let for_service = app.exchange(&code, "").await.expect(200);
    assert_eq!(id_claims(&for_service)["email"], user.email);
    hub.bearer(&for_service)
        .get(USER_INFO)
        .await
        .refused(401, "invalid_token");

    let code = app.code(&browser, "openid", "").await;
    let tokens = app.exchange(&code, "").await.expect(200);
    user_info(&hub, &tokens).await;
    hub.bearer(&tokens).get("/v2/streams").await.expect(403);
    app.disconnect(&browser).await;
    hub.bearer(&tokens)
        .get(USER_INFO)
        .await
        .refused(401, "invalid_token");
}

#[tokio::test]
async fn an_address_is_verified_only_once_it_is_confirmed() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    hub.database
        .execute("UPDATE users SET email_confirmed = 0")
        .await;

    let tokens = app.tokens(&browser, "openid email").await;
    assert_eq!(id_claims(&tokens)["email_verified"], false);

    hub.database
        .execute("UPDATE users SET email_confirmed = 1")
        .await;
    assert_eq!(user_info(&hub, &tokens).await["email_verified"], true);
}

#[tokio::test]
async fn a_refresh_may_ask_for_less_and_never_gains_a_claim() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let asked = "openid profile groups streams:read";
    let tokens = app.tokens(&browser, asked).await;

    for (scope, expected) in [
        ("", "openid profile streams:read"),
        (asked, "openid profile streams:read"),
        ("openid email", "openid"),
        ("streams:read", "streams:read"),
    ] {
        let refreshed = app.refresh(&tokens, scope).await.expect(200);
        assert_eq!(refreshed["scope"], expected);
        assert_eq!(
            refreshed["id_token"].is_string(),
            expected.contains("openid")
        );
    }
    for scope in ["email", "openid streams:write"] {
        app.refresh(&tokens, scope)
            .await
            .oauth_error("invalid_scope");
    }
}

#[tokio::test]
async fn an_operators_scope_of_the_same_name_keeps_its_meaning() {
    let settings = "[scopes.email]\nen = \"Send mail for you\"\neveryone = true";
    let hub = TestHub::with(settings).await;
    let (app, _, browser) = hub.app_and_user("").await;
    browser
        .get(&app.authorize_path("openid email", ""))
        .await
        .shows("Send mail for you");

    let tokens = app.tokens(&browser, "openid email").await;

    assert!(id_claims(&tokens)["email"].is_null());
    assert!(user_info(&hub, &tokens).await["email"].is_null());
    hub.bearer(&tokens)
        .get("/v2/auth/check?scope=email")
        .await
        .expect(200);
}

#[tokio::test]
async fn a_viewer_may_sign_in_to_an_app() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let team = hub.account("team").await;
    hub.node
        .command("member add --account team@example.com --email user@example.com --role viewer")
        .await;

    let path = app.authorize_path("openid profile email offline_access streams:read", "");
    let allowed = browser
        .submit(&path, &[("decision", "allow"), ("account", &team.id)])
        .await;
    let tokens = app
        .exchange(&query_of(&allowed)["code"], "")
        .await
        .expect(200);

    let claims = id_claims(&tokens);
    assert_eq!(claims["account"], team.id);
    assert_eq!(claims["account_name"], "team");
    assert_eq!(claims["name"], "user");
}

#[tokio::test]
async fn a_device_gets_an_id_token() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("--public --allow-grant device_code").await;
    let started = app
        .call("device_authorization", &[("scope", "openid email")])
        .await
        .expect(200);
    let page = format!("/device?user_code={}", started.text("user_code"));
    browser
        .submit(&page, &[("decision", "allow")])
        .await
        .expect(303);

    let fields = [
        ("grant_type", "urn:ietf:params:oauth:grant-type:device_code"),
        ("device_code", started.text("device_code")),
    ];
    let claims = id_claims(&app.call("token", &fields).await.expect(200));

    assert_eq!(claims["email"], user.email);
    assert_eq!(claims["amr"], json!(["pwd"]));
}
