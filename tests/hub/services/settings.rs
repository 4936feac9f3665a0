//! `config check`.

use super::BILLING;
use crate::support::*;

async fn check(settings: &str, options: &str) -> std::process::Output {
    let database = Database::sqlite();
    std::fs::write(database.settings_file(), settings).unwrap();

    let output = database
        .run(format!("config check {options}").trim(), &[], "")
        .await;
    assert!(!database.data_dir().join("elektrohub.db").exists());
    output
}

#[tokio::test]
async fn it_prints_the_routes_and_warns_of_an_upstream_that_is_not_used() {
    let output = check(
        &format!("{BILLING}upstream = \"http://127.0.0.1:3000\""),
        "",
    )
    .await;

    assert_eq!(
        String::from_utf8(output.stdout).unwrap(),
        "billing: https://api.example.com/v1, passed to http://127.0.0.1:3000\n\
         methods  path                 needs\n\
         any      /v1/health           nothing (public)\n\
         any      /v1/invoices/export  streams:read account:read\n\
         GET      /v1/invoices         streams:read\n\
         any      /v1/invoices         streams:write\n\
         \nThe settings are valid.\n"
    );
    assert!(
        String::from_utf8(output.stderr)
            .unwrap()
            .contains("PROXY_LISTEN is not set")
    );

    let printed: Value = serde_json::from_slice(&check(BILLING, "--json").await.stdout).unwrap();
    assert_eq!(
        printed["services"][0]["routes"][2]["methods"],
        json!(["GET"])
    );
}

#[tokio::test]
async fn a_route_that_can_never_match_or_is_unclear_is_an_error() {
    const OPEN: &str = "public = true";

    for (routes, cause) in [
        (
            format!(r#"{{ path = "/v1", {OPEN} }}, {{ path = "/v1/a", {OPEN} }}"#),
            "route 2 (\"/v1/a\") can never match",
        ),
        (
            format!(r#"{{ path = "/v1/a", {OPEN} }}, {{ path = "/v1/A/", {OPEN} }}"#),
            "can never match",
        ),
        (
            format!(
                r#"{{ path = "/v1", methods = ["GET"], {OPEN} }}, {{ path = "/v1", methods = ["PUT"], {OPEN} }}, {{ path = "/v1/a", methods = ["HEAD", "PUT"], {OPEN} }}"#
            ),
            "route 3",
        ),
        (
            format!(
                r#"{{ path = "/v1/a", scope = "streams:read" }}, {{ path = "/v1/a.html", {OPEN} }}"#
            ),
            "can never match",
        ),
        (
            format!(r#"{{ path = "/invoices", {OPEN} }}"#),
            "includes that of url",
        ),
        (
            format!(r#"{{ path = "/v1", methods = [], {OPEN} }}"#),
            "can never match",
        ),
        (
            format!(r#"{{ path = "/v1", methods = ["DELTE"], {OPEN} }}"#),
            "unknown method",
        ),
        (
            format!(r#"{{ path = "/v1", method = "GET", {OPEN} }}"#),
            "unknown field `method`",
        ),
        (
            format!(r#"{{ path = "/v1/:id/admin", {OPEN} }}"#),
            "plain path",
        ),
        (
            format!(r#"{{ path = "/v1", scope = "streams:read", {OPEN} }}"#),
            "either a scope or public",
        ),
        (r#"{ path = "/v1" }"#.to_owned(), "either a scope or public"),
        (
            r#"{ path = "/v1", scope = "invoices:read" }"#.to_owned(),
            "unknown scope",
        ),
        (
            r#"{ path = "/v1", scope = "streams:read", tools = { add = "streams:write" } }"#
                .to_owned(),
            "tools needs an upstream",
        ),
        (String::new(), "no routes"),
    ] {
        let settings =
            format!("[services.a]\nurl = \"https://api.example.com/v1\"\nroutes = [{routes}]");
        let error = one_error_line(&check(&settings, "").await);
        assert!(error.contains(cause), "{routes}: {error}");
    }
}

#[tokio::test]
async fn a_faulty_service_is_named_without_its_secrets() {
    let other = |url: &str, path: &str| {
        format!(
            "{BILLING}[services.other]\nurl = \"{url}\"\nroutes = [{{ path = \"{path}\", public = true }}]"
        )
    };

    for (settings, cause) in [
        (
            format!("{BILLING}upstream = \"http://127.0.0.1:3000/api\""),
            "has no path",
        ),
        (
            format!("{BILLING}upstream = \"http://user:hunter2@127.0.0.1\""),
            "upstream must be",
        ),
        (
            format!("{BILLING}upstream = \"http://127.0.0.1\"\nresponse_timeout = 0"),
            "response_timeout must be",
        ),
        (BILLING.replace("https://", ""), "url must be"),
        (BILLING.replace("X-API-Key", "Cookie"), "key_headers"),
        (BILLING.replace("X-API-Key", "DPoP"), "key_headers"),
        (other("https://API.example.com/v1/", "/v1"), "the same url"),
        (
            other("https://api.example.com", "/v1/x"),
            "lies under the url of services.billing",
        ),
        (
            other("https://api.example.com", "/v1.json"),
            "lies under the url of services.billing",
        ),
        (
            other(
                "https://api.example.com",
                "/.well-known/oauth-protected-resource",
            ),
            "serves that document itself",
        ),
        (
            format!("proxy_listen = \"0.0.0.0:8000\"{BILLING}upstream = \"http://localhost:8000\""),
            "own PROXY_LISTEN",
        ),
    ] {
        let error = one_error_line(&check(&settings, "").await);
        assert!(
            error.contains(cause) && !error.contains("hunter2"),
            "{error}"
        );
    }
}

#[tokio::test]
async fn it_refuses_a_broad_route_that_takes_some_methods_of_a_stricter_one() {
    let late = BILLING.replace(
        r#"{ path = "/v1/invoices", scope = "streams:write" }"#,
        r#"{ path = "/v1/invoices/admin", scope = "streams:write" }"#,
    );

    let error = one_error_line(&check(&late, "").await);
    assert!(
        error.contains("loses some of its methods to \"/v1/invoices\""),
        "{error}"
    );
    assert!(check(BILLING, "").await.stderr.is_empty());
}

#[tokio::test]
async fn it_prints_what_each_tool_needs_and_refuses_one_that_needs_nothing() {
    let settings = r#"
        [services.notes]
        url = "https://mcp.example.com"
        upstream = "http://127.0.0.1:3000"
        routes = [{ path = "/mcp", scope = "streams:read", tools = { add = "streams:write", list = "streams:read" } }]"#;

    assert_eq!(
        String::from_utf8(check(settings, "").await.stdout).unwrap(),
        "notes: https://mcp.example.com, passed to http://127.0.0.1:3000, with no access token but its own\n\
         methods  path               needs\n\
         any      /mcp               streams:read\n\
         any      /mcp, tool add     streams:read streams:write\n\
         any      /mcp, tool list    streams:read\n\
         any      /mcp, other tools  streams:read streams:write\n\
         \nThe settings are valid.\n"
    );

    for (from, to, cause) in [
        ("streams:write", " ", "names no scope for the tool \"add\""),
        ("streams:write", "notes:write", "unknown scope"),
        (
            "scope = \"streams:read\"",
            "public = true",
            "needs a scope of its own",
        ),
    ] {
        let error = one_error_line(&check(&settings.replace(from, to), "").await);
        assert!(error.contains(cause), "{error}");
    }
}
