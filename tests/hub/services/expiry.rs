//! Streams through the hub's proxy, when the clock ends their credential.

use std::net::SocketAddr;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::time::timeout;

use crate::support::*;

const EVENT_STREAM: &str = "HTTP/1.1 200 OK\r\ncontent-type: text/event-stream\r\n\r\nhello";
const WEBSOCKET: &str =
    "HTTP/1.1 101 Switching Protocols\r\nconnection: upgrade\r\nupgrade: websocket\r\n\r\nhello";

async fn read_until(stream: &mut TcpStream, end: &str) {
    let mut read = Vec::new();
    while !read.ends_with(end.as_bytes()) {
        read.push(stream.read_u8().await.unwrap());
    }
}

/// The caller's end and the service's.
async fn open(
    proxy: SocketAddr,
    upstream: &TcpListener,
    token: &str,
    response: &str,
) -> [TcpStream; 2] {
    let request = format!(
        "GET / HTTP/1.1\r\nhost: api\r\nconnection: upgrade\r\nupgrade: websocket\r\nauthorization: Bearer {token}\r\n\r\n"
    );
    let mut caller = TcpStream::connect(proxy).await.unwrap();
    caller.write_all(request.as_bytes()).await.unwrap();

    let (mut service, _) = upstream.accept().await.unwrap();
    read_until(&mut service, "\r\n\r\n").await;
    service.write_all(response.as_bytes()).await.unwrap();
    read_until(&mut caller, "hello").await;

    [caller, service]
}

#[tokio::test]
async fn streams_close_within_a_second_of_an_expiry_or_an_overlaps_end() {
    // Bound, so that no other test gets the port, but not listening, so that the hub can.
    let reserved = TcpSocket::new_v4().unwrap();
    reserved.set_reuseaddr(true).unwrap();
    reserved.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let proxy = reserved.local_addr().unwrap();
    let upstream = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let hub = TestHub::with(&format!(
        "proxy_listen = \"{proxy}\"\n[services.a]\nurl = \"http://api\"\nupstream = \"http://{}\"\nroutes = [{{ path = \"/\", scope = \"streams:read\" }}]",
        upstream.local_addr().unwrap()
    ))
    .await;

    let (app, ada, browser) = hub.app_and_user("").await;
    let create = format!(
        "key create --account {} --name k --scope streams:read",
        ada.id
    );
    let expiring = hub.cli(&format!("{create} --expires-in 1000")).await;
    let rolled = hub.cli(&create).await;
    hub.cli(&format!("key roll {} --overlap 2000", rolled.text("id")))
        .await;
    let tokens = app.tokens(&browser, "streams:read").await;

    let mut ends = Vec::new();
    for token in [
        expiring.text("key"),
        rolled.text("key"),
        tokens.text("access_token"),
    ] {
        ends.push([
            open(proxy, &upstream, token, EVENT_STREAM).await,
            open(proxy, &upstream, token, WEBSOCKET).await,
        ]);
    }

    for mut pairs in ends {
        for [caller, service] in &mut pairs {
            service.write_all(b"alive").await.unwrap();
            read_until(caller, "alive").await;
        }

        hub.clock.advance(1300);

        let closing = async {
            for end in pairs.iter_mut().flatten() {
                end.read_to_end(&mut Vec::new()).await.unwrap();
            }
        };
        timeout(Duration::from_secs(1), closing).await.unwrap();
    }
}
