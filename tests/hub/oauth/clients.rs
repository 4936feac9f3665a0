//! Registering apps, authenticating them, and the client credentials grant.

use reqwest::Method;

use super::{machine_app, machine_token};
use crate::support::*;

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
    let apps = hub.node.command("app list --account ada@example.com").await;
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

#[tokio::test]
async fn a_rolled_secret_works_until_its_overlap_ends() {
    let hub = TestHub::start().await;
    let (old, _) = machine_app(&hub).await;
    let token = super::machine_token(&hub, &old).await;

    let rolled = hub
        .cli(&format!("app roll-secret {} --overlap 1800", old.id))
        .await;

    let new = old.with_secret(rolled.text("client_secret"));
    token.whoami().await.expect(200);
    for (wait, old_status) in [(1700, 200), (200, 401)] {
        hub.clock.advance(wait);
        old.own_token("streams:read").await.expect(old_status);
        new.own_token("streams:read").await.expect(200);
    }
}

#[tokio::test]
async fn an_overlap_is_cut_short_at_once_with_its_tokens() {
    let hub = TestHub::start().await;
    let (old, owner) = machine_app(&hub).await;
    let browser = hub.signed_in(&owner).await;
    let page = format!("/dashboard/settings/oauth-apps/{}", old.id);
    let form = browser.get(&format!("{page}/roll")).await;
    let version = form.between(r#"name="version" value=""#, "\"");
    let rolled = browser
        .submit(
            &format!("{page}/roll"),
            &[("version", &version), ("overlap", "3600")],
        )
        .await;
    let shown = browser.follow(&rolled).await;
    let new = old.with_secret(
        &shown
            .shows("The old secret works until")
            .code_block("client-secret"),
    );
    let token = super::machine_token(&hub, &old).await;
    token.whoami().await.expect(200);

    browser
        .press(&format!("{page}/end-overlap"), &[])
        .await
        .expect(303);

    token.whoami().await.expect(401);
    old.own_token("streams:read").await.expect(401);
    new.own_token("streams:read").await.expect(200);
}

#[tokio::test]
async fn the_operator_deletes_an_app_at_once() {
    let hub = TestHub::start().await;
    let (app, _) = machine_app(&hub).await;
    let token = super::machine_token(&hub, &app).await;
    token.whoami().await.expect(200);

    hub.cli(&format!("app delete {}", app.id)).await;

    token.whoami().await.expect(401);
}
