//! Compressed request bodies.

use std::io::Write;

use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};

use crate::support::*;

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn zlib(text: &str) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

/// A new stream's JSON, padded to this many bytes.
fn padded(bytes: usize) -> String {
    let json = r#"{"name": "Счётчик"}"#;
    format!("{json}{}", " ".repeat(bytes - json.len()))
}

async fn create(api: &Api, encoding: &str, body: Vec<u8>) -> Reply {
    api.with("content-encoding", encoding)
        .post_raw("/v2/streams", body)
        .await
}

#[tokio::test]
async fn a_compressed_body_is_read_and_so_is_one_that_only_claims_to_be() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;

    for (encoding, body) in [
        ("gzip", gzip(&padded(100))),
        ("X-GZIP", gzip(&padded(1 << 20))),
        ("gzip", gzip(&padded(8 << 20))),
        ("deflate", zlib(&padded(100))),
        ("gzip", padded(100).into()),
        ("utf-8", padded(100).into()),
    ] {
        let stream = create(&ada.secret, encoding, body).await.expect(201);
        assert_eq!(stream["name"], "Счётчик");
    }
}

#[tokio::test]
async fn the_limits_hold_for_what_a_body_unpacks_to() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;

    let past_the_limit = create(&ada.secret, "gzip", gzip(&padded((8 << 20) + 1))).await;
    past_the_limit
        .shows("8 MiB")
        .refused(413, "payload_too_large");

    let public = ada.publishable.with("content-encoding", "gzip");
    let minted = public
        .post_raw("/v2/subscriber-tokens", gzip(&padded(70_000)))
        .await;
    minted.shows("64 KiB").refused(413, "payload_too_large");
}

#[tokio::test]
async fn a_body_that_cannot_be_unpacked_is_refused_with_the_cause() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let mut cut_short = gzip(&padded(100));
    cut_short.truncate(cut_short.len() - 4);

    create(&ada.secret, "gzip", cut_short)
        .await
        .shows("damaged")
        .expect(400);
    create(&ada.secret, "br", vec![1])
        .await
        .blames("Content-Encoding");
    create(&ada.secret, "identity", gzip("{}"))
        .await
        .shows("Content-Encoding")
        .expect(400);
}
