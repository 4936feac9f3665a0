//! Each path's error body, and whether pages on other origins may call it.

use reqwest::Method;

use crate::support::*;

const OPEN_TO_OTHER_ORIGINS: [&str; 14] = [
    "/v2",
    "/v2/",
    "/v2/streams",
    "/v2/streams/str_1/nothing",
    "/v2/auth/checks",
    "/oauth/token",
    "/oauth/revoke",
    "/oauth/introspect",
    "/oauth/device_authorization",
    "/openapi.json",
    "/.well-known/jwks.json",
    "/.well-known/nothing",
    "/sdk/smartelektrohub.js",
    "/sdk/",
];

const CLOSED_TO_OTHER_ORIGINS: [&str; 9] = [
    "/",
    "/v2x",
    "/oauth/authorize",
    "/oauth/token/",
    "/device",
    "/sign-in",
    "/dashboard/streams/str_1/records",
    "/assets/page.js",
    "/healthz",
];

async fn from_another_origin(hub: &TestHub, method: Method, path: &str) -> Reply {
    let request = hub.http.request(method, format!("{}{path}", hub.url));
    let request = request
        .header("origin", "https://other.example")
        .header("access-control-request-method", "POST");

    send(request).await
}

#[tokio::test]
async fn routes_that_take_no_cookies_answer_other_origins() {
    let hub = TestHub::start().await;

    for path in OPEN_TO_OTHER_ORIGINS {
        let preflight = from_another_origin(&hub, Method::OPTIONS, path).await;
        assert_eq!(preflight.status, 204, "{path}");

        let reply = from_another_origin(&hub, Method::GET, path).await;
        assert_eq!(reply.header("access-control-allow-origin"), "*", "{path}");
    }
}

#[tokio::test]
async fn pages_give_other_origins_nothing() {
    let hub = TestHub::start().await;

    for path in CLOSED_TO_OTHER_ORIGINS {
        for method in [Method::OPTIONS, Method::GET] {
            let reply = from_another_origin(&hub, method, path).await;

            assert!(
                !reply.headers.contains_key("access-control-allow-origin"),
                "{path}"
            );
        }
    }
}

#[tokio::test]
async fn a_wrong_method_or_path_is_refused_in_its_surfaces_own_body() {
    let hub = TestHub::start().await;
    let browser = hub.browser().with("accept", "text/html");

    browser
        .get("/oauth/token")
        .await
        .shows(r#""error":"invalid_request""#);
    browser.get("/v2/nothing").await.refused(404, "not_found");
    browser.get("/nothing").await.shows("<html");
}
