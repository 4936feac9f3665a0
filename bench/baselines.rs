//! What the benchmark compares the hub with: `serve PORT` is an empty axum handler, and
//! `sign SECONDS` is raw RS256.

use std::error::Error;
use std::time::{Duration, Instant};

use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::rsa::{KeyPair, KeySize};
use aws_lc_rs::signature::RSA_PKCS1_SHA256;

/// The hub's allocator, so that the ratio credits the hub with nothing the baseline could have too.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    let [_, task, number] = &arguments[..] else {
        return Err("usage: baselines serve PORT | sign SECONDS".into());
    };

    if task == "serve" {
        serve(number.parse()?).await
    } else {
        sign(Duration::from_secs(number.parse()?))
    }
}

async fn serve(port: u16) -> Result<(), Box<dyn Error>> {
    let listener = tokio::net::TcpListener::bind(("127.0.0.1", port)).await?;
    let router = axum::Router::new().route("/", axum::routing::get(async || ()));

    axum::serve(listener, router).await?;
    Ok(())
}

/// Prints the number of signatures a second.
fn sign(duration: Duration) -> Result<(), Box<dyn Error>> {
    let key = KeyPair::generate(KeySize::Rsa2048)?;
    let random = SystemRandom::new();

    let started = Instant::now();
    let mut signatures = 0;
    while started.elapsed() < duration {
        key.sign(&RSA_PKCS1_SHA256, &random, &[0; 500], &mut [0; 256])?;
        signatures += 1;
    }

    let rate = f64::from(signatures) / started.elapsed().as_secs_f64();
    println!("{rate}");
    Ok(())
}
