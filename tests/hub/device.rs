use crate::support::*;

async fn start(app: &App) -> (Value, String) {
    let started = app
        .call("device_authorization", &[("scope", "reports:write")])
        .await
        .expect(200);
    let page = format!("/device?user_code={}", started.text("user_code"));
    assert!(started.text("verification_uri_complete").ends_with(&page));
    (started, page)
}

async fn poll(app: &App, started: &Value) -> Reply {
    app.call(
        "token",
        &[
            ("grant_type", "urn:ietf:params:oauth:grant-type:device_code"),
            ("device_code", started.text("device_code")),
        ],
    )
    .await
}

#[tokio::test]
async fn a_device_waits_slows_down_and_gets_its_tokens_once() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("--public --allow-grant device_code").await;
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
    let sloppy = page.to_lowercase().replace('-', "+");
    browser
        .get(&sloppy)
        .await
        .shows("Add, correct and publish readings");
    browser
        .follow(&browser.submit(&sloppy, &[("decision", "allow")]).await)
        .await
        .shows("The device is connected");

    poll(
        &hub.app(&user, "--public --allow-grant device_code").await,
        &started,
    )
    .await
    .oauth_error("invalid_grant");
    let replies = futures_util::future::join_all((0..10).map(|_| poll(&app, &started))).await;
    let tokens: Vec<Value> = replies
        .iter()
        .filter(|reply| reply.status == 200)
        .map(Reply::json)
        .collect();
    assert_eq!(tokens.len(), 1);
    assert_eq!(
        hub.bearer(&tokens[0]).whoami().await.expect(200)["account"],
        user.id
    );
    app.refresh(&tokens[0], "").await.expect(200);
}

#[tokio::test]
async fn a_device_can_be_denied_expire_or_not_be_allowed() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("--allow-grant device_code").await;
    hub.app(&user, "")
        .await
        .call("device_authorization", &[("scope", "reports:write")])
        .await
        .oauth_error("unauthorized_client");
    let (denied, page) = start(&app).await;
    browser
        .submit(&page, &[("decision", "deny")])
        .await
        .expect(303);
    browser
        .press(&page, &[("decision", "allow")])
        .await
        .expect(400);
    poll(&app, &denied).await.oauth_error("access_denied");

    let (late, page) = start(&app).await;
    hub.clock.advance(600);
    browser.get(&page).await.expect(400);
    poll(&app, &late).await.oauth_error("expired_token");
}

#[tokio::test]
async fn user_codes_cannot_be_guessed() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--allow-grant device_code").await;
    let (_, page) = start(&app).await;
    for _ in 0..5 {
        browser.get("/device?user_code=AAAA-AAAA").await.expect(400);
        browser
            .press("/device?user_code=AAAA-AAAA", &[("decision", "allow")])
            .await
            .expect(400);
    }
    browser.get(&page).await.expect(429);
}
