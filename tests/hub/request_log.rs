//! The log of refused and failed requests.

use crate::support::*;

const PAGE: &str = "/dashboard/requests";
const DAY: i64 = 24 * 3600;

async fn look_up(api: &Api, refused: &Reply) -> Reply {
    api.get(&format!(
        "/v2/account/requests/{}",
        refused.header("x-request-id")
    ))
    .await
}

#[tokio::test]
async fn a_refusal_is_found_by_its_id_with_what_to_do() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let reader = hub.restricted(&ada, "--scope streams:read").await;

    let refused = reader.post("/v2/streams", json!({})).await;

    let mut entry = look_up(&ada.secret, &refused).await.expect(200);
    assert!(
        entry["advice"]
            .take()
            .as_str()
            .unwrap()
            .contains("streams:write")
    );
    assert!(Time::parse(entry["time"].take().as_str().unwrap()).is_some());
    assert_eq!(
        entry,
        json!({
            "request_id": refused.json()["error"]["request_id"], "method": "POST", "path": "/v2/streams",
            "status": 403, "code": "insufficient_scope", "key": reader.id().await, "address": "127.0.0.1",
            "advice": null, "time": null,
        })
    );

    look_up(&ada.secret.with("accept-language", "ru"), &refused)
        .await
        .shows("Нужно право");
    look_up(&hub.account("eve").await.secret, &refused)
        .await
        .refused(404, "not_found");
    look_up(&ada.secret, &reader.get("/v2/streams").await)
        .await
        .refused(404, "not_found");
}

#[tokio::test]
async fn wrong_paths_dead_keys_and_gateway_checks_are_logged_too() {
    let hub = TestHub::with(
        r#"[services.billing]
           url = "https://api.example.com"
           routes = [{ path = "/invoices", scope = "streams:write" }]"#,
    )
    .await;
    let ada = hub.account("ada").await;
    let reader = hub.restricted(&ada, "--scope streams:read").await;
    let dead = hub.restricted(&ada, "--scope streams:read").await;
    hub.cli(&format!("key revoke {}", dead.id().await)).await;
    let proxy = |uri| {
        reader
            .with("x-forwarded-method", "PUT")
            .with("x-forwarded-uri", uri)
    };

    for (reply, expected) in [
        (
            reader.get("/v1/streams").await,
            "GET /v1/streams 404 not_found",
        ),
        (
            reader.get("/v2/straems").await,
            "GET /v2/straems 404 not_found",
        ),
        (
            reader.delete("/v2/streams").await,
            "DELETE /v2/streams 405 method_not_allowed",
        ),
        (
            reader.get("/v2/streams?limit=0").await,
            "GET /v2/streams 400 invalid_request",
        ),
        (dead.whoami().await, "GET /v2/auth/whoami 401 key_revoked"),
        (
            reader.get("/v2/auth/check?scope=account:read").await,
            "GET /v2/auth/check 403 insufficient_scope",
        ),
        (
            proxy("/invoices/7?x=1").get("/v2/auth/check/billing").await,
            "PUT /invoices/7 403 insufficient_scope",
        ),
        (
            proxy("/other")
                .get("/v2/auth/check/billing?proxy=nginx")
                .await,
            "PUT /other 404 not_found",
        ),
    ] {
        let entry = look_up(&ada.secret, &reply).await.expect(200);
        let seen = format!(
            "{} {} {} {}",
            entry.text("method"),
            entry.text("path"),
            entry["status"],
            entry.text("code")
        );
        assert_eq!(seen, expected);
    }
}

#[tokio::test]
async fn an_app_sees_only_its_own_and_its_ended_tokens_are_logged() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let ended = app.tokens(&browser, "streams:read").await;
    app.call("revoke", &[("token", ended.text("refresh_token"))])
        .await
        .expect(200);
    let expired = app.tokens(&browser, "streams:read").await;
    hub.clock.advance(3600);
    let token = hub.bearer(&app.tokens(&browser, "account:read").await);

    for refused in [
        token.get("/v2/streams").await,
        hub.bearer(&ended).whoami().await,
        hub.bearer(&expired).whoami().await,
    ] {
        assert_eq!(look_up(&token, &refused).await.expect(200)["key"], *app.id);
        look_up(&user.secret, &refused).await.expect(200);
    }
    let owners = user.secret.get("/v2/streams/none").await;
    look_up(&token, &owners).await.refused(404, "not_found");

    let usage = user.secret.all("/v2/account/usage?group_by=key").await;
    assert_eq!(
        usage.iter().find(|row| row["key"] == *app.id).unwrap()["refused"],
        3
    );
}

#[tokio::test]
async fn it_holds_no_secret_query_or_body() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let secret = hub
        .node
        .command(&format!(
            "key create --account {} --name k --scope streams:read",
            ada.id
        ))
        .await;

    ada.secret
        .get(&format!("/v2/streams/{}", secret.text("key")))
        .await
        .expect(404);
    ada.secret
        .get("/v2/reports?stream=marker&period=marker")
        .await
        .expect(400);
    ada.secret
        .post("/v2/streams", json!({ "name": "a", "marker": 1 }))
        .await
        .expect(400);
    ada.secret
        .post("/v2/streams", json!({ "name": "a", "timezone": "marker" }))
        .await
        .expect(400);

    let page = hub.signed_in(&ada).await.get(PAGE).await;
    assert_eq!(hub.database.count("failed_requests").await, 4);
    for text in [page.body, hub.database.everything().await] {
        assert!(!text.contains("marker") && !text.contains(secret.text("key")));
    }
}

#[tokio::test]
async fn the_page_searches_by_id_key_and_code() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let reader = hub.restricted(&ada, "--scope streams:read").await;
    let replies = [
        reader.get("/v2/account").await,
        reader.get("/v2/streams/none").await,
        ada.secret.get("/v2/streams/none").await,
    ];
    let ids = replies.each_ref().map(|reply| reply.header("x-request-id"));
    let browser = hub.signed_in(&ada).await;

    for (query, expected) in [
        (String::new(), [true, true, true]),
        (
            format!("request_id=+%22{}%22,&code=conflict", ids[1]),
            [false, true, false],
        ),
        (format!("key={}", reader.id().await), [true, true, false]),
        ("code=not_found".to_owned(), [false, true, true]),
        ("code=%00'".to_owned(), [false, false, false]),
    ] {
        let page = browser.get(&format!("{PAGE}?{query}")).await;
        assert_eq!(page.status, 200);
        assert_eq!(
            ids.map(|id| page.body.contains(&format!("<li id=\"{id}\""))),
            expected,
            "{query}"
        );
    }
}

#[tokio::test]
async fn it_keeps_the_latest_thousand_for_a_week_and_strangers_push_out_only_their_own() {
    let hub = TestHub::with("rate_limit = 1").await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;
    let dead = hub.restricted(&ada, "--scope streams:read").await;
    hub.cli(&format!("key revoke {}", dead.id().await)).await;
    let own = ada.secret.get("/v2/streams/none").await;
    let first = ada.publishable.get("/v2/account").await;
    browser.get(PAGE).await;

    for _ in 0..550 {
        ada.publishable.get("/v2/account").await;
        dead.whoami().await;
    }
    browser.get(PAGE).await.shows("rate_limited");

    assert_eq!(hub.database.count("failed_requests").await, 1001);
    for (wait, refused, status) in [(1, &first, 404), (1, &own, 200), (7 * DAY, &own, 404)] {
        hub.clock.advance(wait);
        look_up(&ada.secret, refused).await.expect(status);
    }

    browser.get(PAGE).await;
    hub.node.sweep().await;
    assert_eq!(hub.database.count("failed_requests").await, 1);
}
