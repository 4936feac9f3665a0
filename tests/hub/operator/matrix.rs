//! Every route of the operator's API against every kind of credential.

use reqwest::Method;

use super::{ACCOUNTS, admin_key};
use crate::support::*;

/// From the document, which is made from the router's own list.
async fn routes(hub: &TestHub, document: &str) -> Vec<(Method, String)> {
    let document = hub.get(document).await.expect(200);

    let mut routes = Vec::new();
    for (path, methods) in document["paths"].as_object().unwrap() {
        for method in methods.as_object().unwrap().keys() {
            routes.push((
                method.to_uppercase().parse().unwrap(),
                path.replace(['{', '}'], ""),
            ));
        }
    }
    assert!(routes.len() > 15);
    routes
}

#[tokio::test]
async fn only_an_admin_key_opens_it_and_a_read_only_one_changes_nothing() {
    let hub = TestHub::start().await;
    let (app, ada, browser) = hub.app_and_user("").await;
    let stream = ada.secret.stream(json!({})).await;
    let others = [
        hub.bearer(&app.tokens(&browser, "account:read").await),
        hub.restricted(&ada, "--scope account:read").await,
        ada.secret.subscriber(&stream).await,
        hub.api(Secret::generate("eh_ak_").expose()),
        ada.publishable,
        ada.secret,
    ];
    let cookie = format!("eh_session={}", browser.cookie("eh_session"));
    let writer = admin_key(&hub, "").await;
    let reader = admin_key(&hub, "--read-only").await;
    let elsewhere = admin_key(&hub, "--allow-ip 203.0.113.0/24").await;

    for (method, path) in routes(&hub, "/admin/openapi.json").await {
        let call = async |api: &Api| send(api.request(method.clone(), &path).body("{}")).await;

        call(&hub.api("").with("cookie", &cookie))
            .await
            .refused(401, "missing_token");
        for other in &others {
            call(other).await.refused(401, "invalid_token");
        }
        call(&elsewhere).await.refused(403, "ip_not_allowed");

        let allowed = call(&writer).await.status;
        assert!(
            matches!(allowed, 200 | 400 | 404),
            "{method} {path}: {allowed}"
        );
        if method == Method::GET {
            assert_eq!(call(&reader).await.status, allowed, "{path}");
        } else {
            call(&reader).await.refused(403, "forbidden");
        }
    }
}

#[tokio::test]
async fn an_admin_key_opens_nothing_else() {
    let hub = TestHub::start().await;
    let admin = admin_key(&hub, "").await;
    admin.get(ACCOUNTS).await.expect(200);

    for (method, path) in routes(&hub, "/openapi.json").await {
        let reply = send(admin.request(method, &path)).await;
        reply.shows("/admin/v1").refused(401, "invalid_token");
    }
}

#[tokio::test]
async fn a_revoked_admin_key_is_dead_at_once_and_was_never_stored() {
    let hub = TestHub::start().await;
    let admin = admin_key(&hub, "").await;
    admin.get(ACCOUNTS).await.expect(200);
    let listed = hub.node.command("admin-key list").await;

    hub.cli(&format!("admin-key revoke {}", listed[0].text("id")))
        .await;

    admin.get(ACCOUNTS).await.refused(401, "key_revoked");
    assert!(!(listed.to_string() + &hub.database.everything().await).contains(&admin.token[6..40]));
}

#[tokio::test]
async fn it_has_rate_limits_and_no_cors() {
    let hub = TestHub::with("rate_limit = 1").await;
    let admin = admin_key(&hub, "")
        .await
        .with("origin", "https://site.example");
    let preflight = admin.with("access-control-request-method", "POST");

    let replies = [
        admin.get(ACCOUNTS).await,
        admin.get(ACCOUNTS).await,
        admin.get("/admin/v1/nothing").await,
        admin.get("/admin/openapi.json").await,
        send(preflight.request(Method::OPTIONS, ACCOUNTS)).await,
    ];

    assert_eq!(
        replies.each_ref().map(|reply| reply.status),
        [200, 429, 404, 200, 405]
    );
    for reply in replies {
        assert_eq!(reply.header("access-control-allow-origin"), "");
    }
}
