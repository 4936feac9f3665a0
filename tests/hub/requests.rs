//! Bad input is refused with its cause, and changes nothing.

use reqwest::Method;
use reqwest::header::HeaderValue;
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;

use crate::support::*;

async fn start() -> (TestHub, Api) {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    (hub, api)
}

#[tokio::test]
async fn a_bad_field_is_named() {
    let (hub, api) = start().await;
    let in_russian = api.with("accept-language", "ru");
    let with = |field: &str, value: Value| json!({ "name": "x", field: value });

    for (body, param) in [
        (json!({}), "name"),
        (json!({ "name": 7 }), "name"),
        (json!({ "name": null }), "name"),
        (json!({ "name": "  " }), "name"),
        (json!({ "name": "a\0b" }), "name"),
        (json!({ "name": "я".repeat(201) }), "name"),
        (with("description", json!("\0")), "description"),
        (with("privat", json!(true)), "privat"),
        (with("private", json!("true")), "private"),
        (with("timezone", json!("Mars/Olympus")), "timezone"),
        (with("timezone", json!("Etc/Unknown")), "timezone"),
        (with("timezone", json!("../../etc/passwd")), "timezone"),
        (with("metadata", json!([])), "metadata"),
        (
            with("metadata", json!({ "a": "x".repeat(16 * 1024) })),
            "metadata",
        ),
        (
            with("fields", json!({ "a": { "kind": "sum" } })),
            "fields.a.kind",
        ),
        (with("fields", json!({ "": {} })), "fields"),
        (with("fields", json!({ "a": ["gauge"] })), "fields.a"),
    ] {
        api.post("/v2/streams", body.clone()).await.blames(param);
        in_russian.post("/v2/streams", body).await.blames(param);
    }

    let repeated = r#"{"name": "a", "name": "b"}"#;
    api.post_raw("/v2/streams", repeated).await.blames("name");

    assert_eq!(hub.database.count("streams").await, 0);
}

/// A new stream whose JSON is `depth` levels deep. The brackets in its name must not count.
fn nested(depth: usize) -> String {
    let opening = r#"{"a":"#.repeat(depth - 1);
    let closing = "}".repeat(depth - 1);
    format!(r#"{{"name":"[[","metadata":{opening}1{closing}}}"#)
}

#[tokio::test]
async fn a_bad_body_says_what_is_wrong_with_it() {
    let (hub, api) = start().await;
    let utf16: Vec<u8> = "\u{feff}{\"name\":\"x\"}"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();

    for (body, cause) in [
        (b"{\"name\": \n}".to_vec(), "line 2"),
        (b"{\"name\":\"x\"} more".to_vec(), "not valid JSON"),
        (b"[\"x\"]".to_vec(), "JSON object"),
        (Vec::new(), "empty"),
        (b"{\"name\":\"\xd1\xf7\"}".to_vec(), "not UTF-8"),
        (utf16, "UTF-16"),
        (nested(33).into_bytes(), "32 levels"),
    ] {
        let reply = api.post_raw("/v2/streams", body).await;
        reply.shows(cause).refused(400, "invalid_request");
    }

    let too_large = api.post_raw("/v2/streams", vec![b' '; (8 << 20) + 1]).await;
    too_large.shows("8 MiB").refused(413, "payload_too_large");

    assert_eq!(hub.database.count("streams").await, 0);
}

#[tokio::test]
async fn a_body_may_be_32_levels_deep() {
    let (_hub, api) = start().await;

    api.post_raw("/v2/streams", nested(32)).await.expect(201);
}

#[tokio::test]
async fn a_body_may_have_a_byte_order_mark_crlf_and_a_huge_number() {
    let (_hub, api) = start().await;
    let body = "\u{feff}{\r\n\"name\": \"x\", \"metadata\": {\"n\": 12345678901234567890123}}\r\n";

    let reply = api.post_raw("/v2/streams", body).await;

    reply.shows("12345678901234567890123").expect(201);
}

#[tokio::test]
async fn a_header_that_is_not_text_is_named() {
    let (_hub, api) = start().await;
    let latin1 = HeaderValue::from_bytes(b"caf\xe9").unwrap();

    let request = api
        .request(Method::POST, "/v2/streams")
        .header("idempotency-key", latin1)
        .body("{}");

    send(request).await.blames("idempotency-key");
}

#[tokio::test]
async fn oversized_headers_are_refused_with_the_limit() {
    let (_hub, api) = start().await;

    let reply = api.with("x-padding", &"x".repeat(33 * 1024)).whoami().await;

    reply.shows("32 KiB").refused(431, "headers_too_large");
}

#[tokio::test]
async fn unknown_routes_and_malformed_ids_are_not_found() {
    let (_hub, api) = start().await;

    for path in [
        "/v2/nothing",
        "/nothing",
        "/v2/streams/%00",
        "/v2/streams/%ff",
        "/v2/webhooks/%00/deliveries",
        "/v2/records/rec_é",
        "/v2/reports/rep_",
    ] {
        api.get(path).await.refused(404, "not_found");
    }
}

#[tokio::test]
async fn a_wrong_method_is_refused_with_the_allowed_ones() {
    let (_hub, api) = start().await;

    let reply = api.delete("/v2/streams").await;

    reply.refused(405, "method_not_allowed");
    assert!(reply.header("allow").contains("POST"));
}

#[tokio::test]
async fn the_credential_is_checked_before_the_id_and_the_body() {
    let hub = TestHub::start().await;
    let anonymous = hub.api("");

    let reply = anonymous.post_raw("/v2/streams/nothing/records", "{").await;

    reply.refused(401, "missing_token");
}

#[tokio::test]
async fn an_oversized_form_is_refused_with_the_limit() {
    let hub = TestHub::start().await;
    let email = "x".repeat(65 * 1024);

    let reply = hub.browser().post("/sign-in", &[("email", &email)]).await;

    reply.shows("64 KiB").expect(413);
}

#[tokio::test]
async fn a_secret_sent_in_the_wrong_place_is_not_repeated() {
    let (_hub, api) = start().await;
    let key = api.token.as_str();

    for body in [
        json!({ "name": "x", "timezone": key }),
        json!({ "name": "x", "private": key }),
        json!({ key: 1 }),
    ] {
        let reply = api.post("/v2/streams", body).await;

        reply.expect(400);
        assert!(!reply.body.contains(&key[6..]), "{reply:?}");
    }
}

/// A new stream, padded to more than 64 KiB.
fn large_body() -> String {
    format!("{{\"name\": \"x\"}}{}", " ".repeat(70_000))
}

#[tokio::test]
async fn a_publishable_key_cannot_send_a_large_body() {
    let hub = TestHub::start().await;
    let key = hub.account("eve").await.publishable;

    let reply = key.post_raw("/v2/subscriber-tokens", large_body()).await;

    reply.refused(413, "payload_too_large");
}

#[tokio::test]
async fn stalled_uploads_do_not_hold_up_another_account() {
    let hub = TestHub::start().await;
    let eve = hub.account("eve").await.secret;
    let ada = hub.account("ada").await.secret;
    let unfinished = format!(
        "POST /v2/streams HTTP/1.1\r\n\
         Host: x\r\n\
         Authorization: Bearer {}\r\n\
         Content-Length: 8388608\r\n\r\n{}",
        eve.token,
        large_body()
    );

    let mut stalled = Vec::new();
    for _ in 0..8 {
        let mut socket = TcpStream::connect(hub.node.address()).await.unwrap();
        socket.write_all(unfinished.as_bytes()).await.unwrap();
        stalled.push(socket);
    }

    eve.whoami().await.expect(200);
    ada.post_raw("/v2/streams", large_body()).await.expect(201);
    for socket in &stalled {
        assert!(socket.try_read(&mut [0]).is_err(), "they are still waiting");
    }
}
