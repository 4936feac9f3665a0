//! Pushed authorization requests.

use crate::support::*;

const ALLOW: &[(&str, &str)] = &[("decision", "allow")];
const REQUEST: [(&str, &str); 4] = [
    ("response_type", "code"),
    ("scope", "streams:read"),
    ("redirect_uri", CALLBACK),
    ("state", "pushed state"),
];

/// Pushes `REQUEST` with these fields in place of its own.
async fn push(app: &App, changes: &[(&str, &str)]) -> Reply {
    let mut fields = REQUEST.to_vec();
    fields.retain(|(name, _)| changes.iter().all(|(changed, _)| changed != name));
    fields.extend(changes);
    app.call("par", &fields).await
}

pub fn path_of(app: &App, pushed: &Reply) -> String {
    let pushed = pushed.expect(201);
    let query = encode(&[
        ("client_id", &app.id),
        ("request_uri", pushed.text("request_uri")),
    ]);
    format!("/oauth/authorize?{query}")
}

#[tokio::test]
async fn the_browser_cannot_change_a_pushed_request() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let path = path_of(&app, &push(&app, &[]).await);
    assert!(!hub.database.everything().await.contains("pushed state"));

    let changed =
        format!("{path}&scope=streams:write&state=other&redirect_uri=https://evil.example");
    let allowed = browser.submit(&changed, ALLOW).await;

    let answer = query_of(&allowed);
    assert_eq!(answer["state"], "pushed state");
    assert_eq!(
        app.exchange(&answer["code"], "").await.expect(200)["scope"],
        "streams:read"
    );
}

#[tokio::test]
async fn it_is_answered_once_but_survives_a_double_click() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let other = hub.signed_in(&hub.account("other").await).await;

    for decision in ["allow", "deny"] {
        let fields = [("decision", decision)];
        let path = path_of(&app, &push(&app, &[]).await);
        browser.submit(&path, &fields).await.expect(303);

        browser.press(&path, &fields).await.expect(303);
        browser.get(&path).await.shows("start again").expect(400);
        other.press(&path, ALLOW).await.expect(400);
        hub.clock.advance(5);
        browser.press(&path, ALLOW).await.expect(400);
    }
}

#[tokio::test]
async fn it_belongs_to_its_app_and_lasts_ten_minutes() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let pushed = push(&app, &[]).await;

    browser
        .get(&path_of(&hub.app(&user, "").await, &pushed))
        .await
        .expect(400);
    for (wait, status) in [(599, 200), (1, 400)] {
        hub.clock.advance(wait);
        browser.get(&path_of(&app, &pushed)).await.expect(status);
    }

    hub.node.sweep().await;
    assert_eq!(hub.database.count("pushed_requests").await, 0);
}

#[tokio::test]
async fn a_faulty_request_is_refused_when_it_is_pushed() {
    let hub = TestHub::start().await;
    let (app, _, _) = hub.app_and_user("").await;

    for (field, error) in [
        (("scope", "nonsense"), "invalid_scope"),
        (("redirect_uri", "https://evil.example"), "invalid_request"),
        (("response_type", "token"), "unsupported_response_type"),
        (
            ("request_uri", "urn:ietf:params:oauth:request_uri:x"),
            "invalid_request",
        ),
    ] {
        push(&app, &[field]).await.oauth_error(error);
    }
    push(&app.with_secret("wrong"), &[]).await.expect(401);
    push(&app, &[("state", &"s".repeat(7000))])
        .await
        .expect(413);
    assert_eq!(hub.database.count("pushed_requests").await, 0);
}

#[tokio::test]
async fn pushing_is_throttled() {
    let hub = TestHub::start().await;
    let (app, _, _) = hub.app_and_user("").await;
    push(&app, &[]).await.expect(201);

    hub.database
        .execute("UPDATE throttles SET attempts = 10000")
        .await;

    push(&app, &[]).await.expect(429);
}

#[tokio::test]
async fn an_app_can_be_held_to_pushing() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--require-par").await;

    let direct = browser.get(&app.authorize_path("streams:read", "")).await;
    let pushed = browser.get(&path_of(&app, &push(&app, &[]).await)).await;

    assert!(query_of(&direct)["error_description"].contains("/oauth/par"));
    pushed.expect(200);
}

#[tokio::test]
async fn its_demands_and_languages_hold() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let pushed = push(&app, &[("prompt", "login"), ("ui_locales", "ru")]).await;
    hub.clock.advance(1);

    let detour = browser
        .follow(&browser.get(&path_of(&app, &pushed)).await)
        .await;
    let fields = [("email", user.email.as_str()), ("password", PASSWORD)];
    let signed_in = browser.submit(detour.header("location"), &fields).await;

    let consent = browser.follow(&signed_in).await;
    assert_eq!(
        consent.shows(r#"value="allow""#).header("content-language"),
        "ru"
    );
}
