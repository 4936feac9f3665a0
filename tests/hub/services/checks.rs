//! `/v2/auth/check/NAME`, in both of its forms.

use data_encoding::BASE64;
use reqwest::Method;

use super::BILLING;
use crate::support::*;

const CHECK: &str = "/v2/auth/check/billing";

async fn forwarded(api: &Api, method: &str, uri: &str) -> Reply {
    api.with("x-forwarded-method", method)
        .with("x-forwarded-uri", uri)
        .get(CHECK)
        .await
}

async fn appended(api: &Api, method: &str, uri: &str) -> Reply {
    let misleading = api
        .with("x-forwarded-method", "GET")
        .with("x-forwarded-uri", "/v1/health");
    let method = Method::from_bytes(method.as_bytes()).unwrap();

    send(misleading.request(method, &format!("{CHECK}{uri}"))).await
}

#[tokio::test]
async fn the_first_route_that_fits_decides() {
    let hub = TestHub::with(BILLING).await;
    let (app, ada, browser) = hub.app_and_user("").await;
    let stream = ada.secret.stream(json!({})).await;
    let callers = [
        hub.api(""),
        ada.secret.subscriber(&stream).await,
        hub.restricted(&ada, "--scope streams:read").await,
        hub.bearer(&app.tokens(&browser, "streams:write").await),
        ada.publishable,
        ada.secret,
    ];

    for (method, uri, statuses) in [
        (
            "GET",
            "/v1/health/deep?scope=x",
            [200, 200, 200, 200, 200, 200],
        ),
        (
            "GET",
            "/v1/invoices?allow=publishable",
            [401, 403, 200, 403, 403, 200],
        ),
        ("HEAD", "/v1/invoices/a%2Fb", [401, 403, 200, 403, 403, 200]),
        ("DELETE", "/v1/invoices/7", [401, 403, 403, 200, 403, 200]),
        ("OPTIONS", "/v1/invoices", [401, 403, 403, 200, 403, 200]),
        ("GET", "/v1/invoices/export", [401, 403, 403, 403, 403, 200]),
        ("GET", "/v1/invoices/EXPORT", [400; 6]),
        ("GET", "/v1/invoices/export.csv", [400; 6]),
        ("GET", "/v1/health/..;/invoices", [400; 6]),
        ("GET", "/v1/healthy", [404; 6]),
        ("GET", "/v1/HEALTH", [404; 6]),
        ("GET", "/", [404; 6]),
        ("delete", "/v1/invoices", [405; 6]),
    ] {
        for (index, (api, status)) in callers.iter().zip(statuses).enumerate() {
            assert_eq!(
                forwarded(api, method, uri).await.status,
                status,
                "{method} {uri} {index}"
            );
            assert_eq!(
                appended(api, method, uri).await.status,
                status,
                "{method} {uri} {index}"
            );
        }
    }
}

#[tokio::test]
async fn the_forwarded_headers_must_each_come_once() {
    let hub = TestHub::with(BILLING).await;
    let api = hub.api("");
    let with_both = || {
        api.request(Method::GET, CHECK)
            .header("x-forwarded-method", "GET")
            .header("x-forwarded-uri", "/v1/health")
    };

    api.get(CHECK).await.blames("x-forwarded-uri");
    api.with("x-forwarded-uri", "/v1/health")
        .get(CHECK)
        .await
        .blames("x-forwarded-method");
    send(with_both().header("x-forwarded-uri", "/v1/invoices"))
        .await
        .blames("x-forwarded-uri");
    send(with_both().header("x-forwarded-method", "POST"))
        .await
        .blames("x-forwarded-method");
    for uri in [
        "/v1/health/, /v1/invoices",
        "/v1/health/#/../invoices",
        "https://api.example.com/v1/health",
    ] {
        forwarded(&api, "GET", uri)
            .await
            .refused(400, "invalid_request");
    }

    api.get("/v2/auth/check/other/v1/health")
        .await
        .refused(404, "not_found");
}

#[tokio::test]
async fn a_key_may_come_in_any_named_place_but_two_must_agree() {
    let hub = TestHub::with(BILLING).await;
    let ada = hub.account("ada").await;
    let create = format!(
        "key create --account {} --name k --scope streams:read",
        ada.id
    );
    let (one, other) = (hub.cli(&create).await, hub.cli(&create).await);
    let (key, other) = (one.text("key"), other.text("key"));
    let basic = |text: String| {
        hub.api("").with(
            "authorization",
            &format!("Basic {}", BASE64.encode(text.as_bytes())),
        )
    };

    for api in [
        hub.api("").with("x-api-key", key),
        hub.api(key).with("x-api-key", key),
        hub.api(key).with("x-api-key", ""),
        basic(format!("{key}:")),
        basic(format!("{key}:X")),
        basic(format!("api:{key}")),
    ] {
        let reply = forwarded(&api, "GET", "/v1/invoices").await;
        assert_eq!(reply.header("x-auth-credential"), one.text("id"));
    }

    for api in [
        hub.api(key).with("x-api-key", other),
        basic(format!("{key}:")).with("x-api-key", other),
        basic(format!("{key}:{other}")),
        hub.api("").with("authorization", "Basic !"),
    ] {
        forwarded(&api, "GET", "/v1/invoices")
            .await
            .refused(401, "invalid_token");
    }

    let elsewhere = hub.api("").with("x-api-key", key);
    elsewhere.whoami().await.refused(401, "missing_token");
}

#[tokio::test]
async fn a_challenge_names_the_routes_scopes_and_the_services_metadata() {
    let hub = TestHub::with(BILLING).await;
    let reader = hub
        .restricted(&hub.account("ada").await, "--scope streams:read")
        .await;
    let rest = r#"scope="streams:read account:read", resource_metadata="https://api.example.com/.well-known/oauth-protected-resource/v1""#;

    for (api, error) in [
        (hub.api(""), ""),
        (reader, r#"error="insufficient_scope", "#),
    ] {
        let reply = forwarded(&api, "GET", "/v1/invoices/export").await;
        assert_eq!(
            reply.header("www-authenticate"),
            format!("Bearer {error}{rest}")
        );
    }

    let document = hub.get("/oauth/resources/billing").await.expect(200);
    assert_eq!(document["resource"], "https://api.example.com/v1");
    assert_eq!(
        document["scopes_supported"],
        json!(["streams:read", "account:read", "streams:write"])
    );
}

#[tokio::test]
async fn a_service_never_answers_for_one_that_lies_under_it() {
    let nested = "[services.admin]\nurl = \"https://api.example.com/v1/health/admin\"\nroutes = [{ path = \"/v1/health/admin\", scope = \"account:read\" }]";
    let hub = TestHub::with(&format!("{BILLING}{nested}")).await;

    for (uri, status) in [
        ("/v1/health/other", 200),
        ("/v1/health/admin/1", 404),
        ("/v1/health/ADMIN", 400),
    ] {
        assert_eq!(
            forwarded(&hub.api(""), "GET", uri).await.status,
            status,
            "{uri}"
        );
    }
}

#[tokio::test]
async fn a_path_has_a_longest_length() {
    let hub = TestHub::with(BILLING).await;

    for (length, status) in [(8192, 200), (8193, 400)] {
        let uri = format!("{:x<length$}", "/v1/health/");
        assert_eq!(forwarded(&hub.api(""), "GET", &uri).await.status, status);
    }
}

#[tokio::test]
async fn a_query_cannot_name_a_method_that_needs_more() {
    let hub = TestHub::with(BILLING).await;
    let writer = hub
        .restricted(&hub.account("ada").await, "--scope streams:write")
        .await;

    for (query, status) in [
        ("_method=GET", 400),
        ("a=1;%5Fmethod=get", 400),
        (".method=GET", 400),
        ("_method=PUT&_method[]=HEAD", 400),
        ("X-HTTP-Method-Override=GET", 400),
        ("_method=DELETE", 200),
        ("method=GET&payment_method=GET", 200),
    ] {
        let uri = format!("/v1/invoices/1?{query}");
        assert_eq!(
            forwarded(&writer, "POST", &uri).await.status,
            status,
            "{query}"
        );
        assert_eq!(
            appended(&writer, "POST", &uri).await.status,
            status,
            "{query}"
        );
    }
}

#[tokio::test]
async fn no_proxy_is_told_to_pass_on_a_guarded_routes_preflight() {
    let open_post = "[services.open]\nurl = \"https://open.example\"\nroutes = [{ path = \"/\", methods = [\"POST\"], public = true }, { path = \"/\", scope = \"streams:read\" }]";
    let hub = TestHub::with(&format!("{BILLING}{open_post}")).await;
    let page = hub
        .api("")
        .with("origin", "https://app.example")
        .with("access-control-request-method", "POST");

    forwarded(&page, "OPTIONS", "/v1/invoices")
        .await
        .expect(412);
    forwarded(&page, "OPTIONS", "/no-route").await.expect(412);
    forwarded(&page, "OPTIONS", "/v1/health").await.expect(200);
    send(page.request(Method::OPTIONS, "/v2/auth/check/open/a"))
        .await
        .expect(412);
}

#[tokio::test]
async fn a_caller_cannot_append_allow_to_the_check_for_scopes() {
    let hub = TestHub::start().await;
    let key = hub.account("ada").await.publishable;

    key.get("/v2/auth/check?scope=streams:read&p=/a?b&allow=publishable")
        .await
        .blames("allow");
    key.get("/v2/auth/check?scope=streams:read&allow=publishable&p=/a")
        .await
        .expect(200);
}
