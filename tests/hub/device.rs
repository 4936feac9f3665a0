//! The device authorization grant (RFC 8628).

use futures_util::future::join_all;

use crate::support::*;

const PUBLIC_DEVICE_APP: &str = "--public --allow-grant device_code";
const ALLOW: &[(&str, &str)] = &[("decision", "allow")];

async fn request_authorization(app: &App) -> Reply {
    app.call("device_authorization", &[("scope", "reports:write")])
        .await
}

/// The hub's answer to the device, and the page on which the user decides.
async fn start(app: &App) -> (Value, String) {
    let started = request_authorization(app).await.expect(200);
    let page = format!("/device?user_code={}", started.text("user_code"));
    assert!(started.text("verification_uri_complete").ends_with(&page));
    (started, page)
}

async fn poll(app: &App, started: &Value) -> Reply {
    let fields = [
        ("grant_type", "urn:ietf:params:oauth:grant-type:device_code"),
        ("device_code", started.text("device_code")),
    ];
    app.call("token", &fields).await
}

#[tokio::test]
async fn a_device_waits_slows_down_and_gets_its_tokens_once() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user(PUBLIC_DEVICE_APP).await;
    let (started, page) = start(&app).await;

    for (wait, error) in [
        (0, "authorization_pending"),
        (0, "slow_down"),
        (5, "slow_down"),
        (15, "authorization_pending"),
    ] {
        hub.clock.advance(wait);
        poll(&app, &started).await.oauth_error(error);
    }

    // The user types the code in lower case, with a space for its hyphen.
    let sloppy = page.to_lowercase().replace('-', "+");
    let consent = browser.get(&sloppy).await;
    consent.shows("Add, correct and publish readings");
    let allowed = browser.submit(&sloppy, ALLOW).await;
    browser
        .follow(&allowed)
        .await
        .shows("The device is connected");

    let other_app = hub.app(&user, PUBLIC_DEVICE_APP).await;
    poll(&other_app, &started)
        .await
        .oauth_error("invalid_grant");

    let replies = join_all((0..10).map(|_| poll(&app, &started))).await;
    let granted: Vec<&Reply> = replies.iter().filter(|reply| reply.status == 200).collect();
    assert_eq!(granted.len(), 1);

    let tokens = granted[0].json();
    let identity = hub.bearer(&tokens).whoami().await.expect(200);
    assert_eq!(identity["account"], user.id);
    app.refresh(&tokens, "").await.expect(200);
}

#[tokio::test]
async fn an_app_must_be_allowed_the_device_grant() {
    let hub = TestHub::start().await;
    let app = hub.app(&hub.account("ada").await, "").await;

    let reply = request_authorization(&app).await;

    reply.oauth_error("unauthorized_client");
}

#[tokio::test]
async fn a_denial_is_final() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--allow-grant device_code").await;
    let (started, page) = start(&app).await;

    browser
        .submit(&page, &[("decision", "deny")])
        .await
        .expect(303);

    browser.press(&page, ALLOW).await.expect(400);
    poll(&app, &started).await.oauth_error("access_denied");
}

#[tokio::test]
async fn a_device_code_expires_after_ten_minutes() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--allow-grant device_code").await;
    let (started, page) = start(&app).await;

    hub.clock.advance(600);

    browser.get(&page).await.expect(400);
    poll(&app, &started).await.oauth_error("expired_token");
}

#[tokio::test]
async fn user_codes_cannot_be_guessed() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--allow-grant device_code").await;
    let (_, page) = start(&app).await;

    let guess = "/device?user_code=AAAA-AAAA";
    for _ in 0..5 {
        browser.get(guess).await.expect(400);
        browser.press(guess, ALLOW).await.expect(400);
    }

    browser.get(&page).await.expect(429);
}
