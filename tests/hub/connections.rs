//! What becomes of a connection when a client closes half of it, or a body goes unread.

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::support::*;

const LAST_REQUEST: &str = "GET /healthz HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n";

async fn open(hub: &TestHub, line: &str, api: &Api, rest: &str) -> TcpStream {
    let token = &api.token;
    let request = format!("{line} HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {token}\r\n{rest}");

    let mut socket = TcpStream::connect(hub.node.address()).await.unwrap();
    socket.write_all(request.as_bytes()).await.unwrap();
    socket
}

async fn until_closed(mut socket: TcpStream) -> String {
    let mut received = String::new();
    socket.read_to_string(&mut received).await.unwrap();
    received
}

#[tokio::test]
async fn a_client_that_closes_its_sending_side_is_answered() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let line = format!(
        "POST /v2/streams/{}/records",
        ada.secret.stream(json!({})).await
    );
    let body = r#"{"values": {"n": 1}}"#;
    let rest = format!("Content-Length: {}\r\n\r\n{body}", body.len());

    for _ in 0..50 {
        let mut socket = open(&hub, &line, &ada.secret, &rest).await;
        socket.shutdown().await.unwrap();
        assert!(until_closed(socket).await.starts_with("HTTP/1.1 201"));
    }

    assert_eq!(hub.database.count("records").await, 50);
}

#[tokio::test]
async fn a_feed_ends_when_its_reader_leaves_with_no_heartbeat_needed() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let line = format!(
        "GET /v2/streams/{}/live",
        ada.secret.stream(json!({})).await
    );
    let mut socket = open(&hub, &line, &ada.secret, "\r\n").await;
    socket.readable().await.unwrap();
    assert!(hub.node.metrics().contains("elektrohub_open_feeds 1\n"));

    socket.shutdown().await.unwrap();

    let received = until_closed(socket).await;
    assert!(received.contains("retry: 1000") && !received.contains("heartbeat"));
    assert!(hub.node.metrics().contains("elektrohub_open_feeds 0\n"));
}

#[tokio::test]
async fn a_small_body_that_was_refused_unread_leaves_the_connection_usable() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let data = " ".repeat(20_000);

    for (framing, body) in [
        ("Content-Length: 20000", data.clone()),
        (
            "Transfer-Encoding: chunked",
            format!("4e20\r\n{data}\r\n0\r\n\r\n"),
        ),
    ] {
        let rest = format!("{framing}\r\n\r\n");
        let mut socket = open(&hub, "POST /v2/streams", &ada.publishable, &rest).await;

        // The head is refused before any of the body has been sent.
        ada.publishable.whoami().await.expect(200);
        socket
            .write_all(format!("{body}{LAST_REQUEST}").as_bytes())
            .await
            .unwrap();

        let received = until_closed(socket).await;
        assert!(
            received.starts_with("HTTP/1.1 403") && received.ends_with("ok\n"),
            "{received}"
        );
    }
}

#[tokio::test]
async fn any_other_unread_body_makes_the_reply_say_that_the_connection_closes() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;

    for (line, headers) in [
        ("POST /v2/streams", "Content-Length: 5000000"),
        ("POST /v2/streams", "Content-Length: 10"),
        (
            "POST /v2/streams",
            "Content-Length: 10\r\nExpect: 100-continue",
        ),
        (
            "POST /v2/auth/check?scope=streams:read",
            "Content-Length: 10",
        ),
    ] {
        let socket = open(&hub, line, &ada.publishable, &format!("{headers}\r\n\r\n")).await;

        let received = until_closed(socket).await;
        assert!(received.starts_with("HTTP/1.1 403"), "{received}");
        assert!(received.contains("connection: close"), "{received}");
    }
}
