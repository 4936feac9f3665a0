//! What the benchmark compares the hub with: `serve PORT` is an empty axum handler, `sign SECONDS` is raw RS256.

use std::time::{Duration, Instant};

use aws_lc_rs::rsa::{KeyPair, KeySize};
use aws_lc_rs::signature::RSA_PKCS1_SHA256;

/// The hub's allocator, so that the ratio credits the hub with nothing that the baseline could have too.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    let [_, task, number] = &arguments[..] else {
        return Err("usage: baselines serve PORT | sign SECONDS".into());
    };
    if task == "serve" {
        let listener = tokio::net::TcpListener::bind(("127.0.0.1", number.parse()?)).await?;
        return Ok(axum::serve(
            listener,
            axum::Router::new().route("/", axum::routing::get(async || ())),
        )
        .await?);
    }
    let (key, random) = (
        KeyPair::generate(KeySize::Rsa2048)?,
        aws_lc_rs::rand::SystemRandom::new(),
    );
    let (started, mut signatures) = (Instant::now(), 0);
    while started.elapsed() < Duration::from_secs(number.parse()?) {
        key.sign(&RSA_PKCS1_SHA256, &random, &[0; 500], &mut [0; 256])?;
        signatures += 1;
    }
    println!(
        "{}",
        f64::from(signatures) / started.elapsed().as_secs_f64()
    );
    Ok(())
}
