//! Bad input is refused with its cause, and changes nothing.

use reqwest::Method;
use reqwest::header::HeaderValue;

use crate::support::*;

#[tokio::test]
async fn a_bad_field_is_named() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    for (body, param) in [
        (json!({}), "name"),
        (json!({ "name": 7 }), "name"),
        (json!({ "name": null }), "name"),
        (json!({ "name": "  " }), "name"),
        (json!({ "name": "a\0b" }), "name"),
        (json!({ "name": "я".repeat(201) }), "name"),
        (json!({ "name": "x", "description": "\0" }), "description"),
        (json!({ "name": "x", "privat": true }), "privat"),
        (json!({ "name": "x", "private": "true" }), "private"),
        (
            json!({ "name": "x", "timezone": "Mars/Olympus" }),
            "timezone",
        ),
        (
            json!({ "name": "x", "timezone": "Etc/Unknown" }),
            "timezone",
        ),
        (
            json!({ "name": "x", "timezone": "../../etc/passwd" }),
            "timezone",
        ),
        (json!({ "name": "x", "metadata": [] }), "metadata"),
        (
            json!({ "name": "x", "metadata": { "a": "x".repeat(16 * 1024) } }),
            "metadata",
        ),
        (
            json!({ "name": "x", "fields": { "a": { "kind": "sum" } } }),
            "fields.a.kind",
        ),
        (json!({ "name": "x", "fields": { "": {} } }), "fields"),
        (
            json!({ "name": "x", "fields": { "a": ["gauge"] } }),
            "fields.a",
        ),
    ] {
        api.post("/v2/streams", body.clone()).await.blames(param);
        api.with("accept-language", "ru")
            .post("/v2/streams", body)
            .await
            .blames(param);
    }
    api.post_raw("/v2/streams", r#"{"name": "a", "name": "b"}"#)
        .await
        .blames("name");
    assert_eq!(hub.database.count("streams").await, 0);
}

#[tokio::test]
async fn a_bad_body_says_what_is_wrong_with_it() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let nested = |depth: usize| {
        format!(
            r#"{{"name":"[[","metadata":{}1{}}}"#,
            r#"{"a":"#.repeat(depth - 1),
            "}".repeat(depth - 1)
        )
    };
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
        api.post_raw("/v2/streams", body)
            .await
            .shows(cause)
            .refused(400, "invalid_request");
    }
    api.post_raw("/v2/streams", vec![b' '; (8 << 20) + 1])
        .await
        .shows("8 MiB")
        .refused(413, "payload_too_large");
    assert_eq!(hub.database.count("streams").await, 0);
    api.post_raw("/v2/streams", nested(32)).await.expect(201);
    api.post_raw(
        "/v2/streams",
        "\u{feff}{\r\n\"name\": \"x\", \"metadata\": {\"n\": 12345678901234567890123}}\r\n",
    )
    .await
    .shows("12345678901234567890123")
    .expect(201);
}

#[tokio::test]
async fn bad_headers_routes_and_ids_get_the_error_body() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let latin1 = HeaderValue::from_bytes(b"caf\xe9").unwrap();
    send(
        api.request(Method::POST, "/v2/streams")
            .header("idempotency-key", latin1)
            .body("{}"),
    )
    .await
    .blames("idempotency-key");
    api.with("x-padding", &"x".repeat(33 * 1024))
        .whoami()
        .await
        .shows("32 KiB")
        .refused(431, "headers_too_large");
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
    let wrong_method = api.delete("/v2/streams").await;
    wrong_method.refused(405, "method_not_allowed");
    assert!(wrong_method.header("allow").contains("POST"));
    hub.api("")
        .post_raw("/v2/streams/nothing/records", "{")
        .await
        .refused(401, "missing_token");
    hub.browser()
        .post("/sign-in", &[("email", &"x".repeat(65 * 1024))])
        .await
        .shows("64 KiB")
        .expect(413);
}

#[tokio::test]
async fn a_secret_sent_in_the_wrong_place_is_not_repeated() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let key = api.token.as_str();
    for body in [
        json!({ "name": "x", "timezone": key }),
        json!({ "name": "x", "private": key }),
        json!({ key: 1 }),
    ] {
        let reply = api.post("/v2/streams", body).await;
        assert!(
            reply.status == 400 && !reply.body.contains(&key[6..]),
            "{reply:?}"
        );
    }
}

#[tokio::test]
async fn stalled_uploads_do_not_hold_up_another_account() {
    use tokio::io::AsyncWriteExt;
    let hub = TestHub::start().await;
    let (eve, ada) = (hub.account("eve").await, hub.account("ada").await);
    let padded = format!("{{\"name\": \"x\"}}{}", " ".repeat(70_000));
    eve.publishable
        .post_raw("/v2/subscriber-tokens", padded.clone())
        .await
        .refused(413, "payload_too_large");
    let mut stalled = Vec::new();
    for _ in 0..8 {
        let mut socket = tokio::net::TcpStream::connect(hub.hub.config.listen)
            .await
            .unwrap();
        let head = format!(
            "POST /v2/streams HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {}\r\nContent-Length: 8388608\r\n\r\n",
            eve.secret.token
        );
        socket
            .write_all(format!("{head}{padded}").as_bytes())
            .await
            .unwrap();
        stalled.push(socket);
    }
    eve.secret.whoami().await.expect(200);
    ada.secret.post_raw("/v2/streams", padded).await.expect(201);
    assert!(
        stalled
            .iter()
            .all(|socket| socket.try_read(&mut [0]).is_err()),
        "they are still waiting"
    );
}
