//! What strangers can do with a publishable key or a subscriber token.

use crate::support::*;

#[tokio::test]
async fn a_viewer_spends_neither_the_secret_keys_allowance_nor_another_viewers() {
    let hub = TestHub::with("rate_limit = 5\ntrusted_proxies = \"127.0.0.1\"").await;
    let ada = hub.account("ada").await;
    let stream = ada.secret.stream(json!({})).await;
    let token = ada.secret.subscriber(&stream).await;
    let looping = token.with("x-forwarded-for", "203.0.113.1");

    for _ in 0..5 {
        looping.whoami().await.expect(200);
    }
    looping.whoami().await.refused(429, "rate_limited");

    ada.secret.whoami().await.expect(200);
    token
        .with("x-forwarded-for", "203.0.113.2")
        .whoami()
        .await
        .expect(200);
}

#[tokio::test]
async fn tokens_of_a_key_with_long_allow_lists_fill_a_bounded_cache() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let stream = ada.secret.stream(json!({})).await;
    let origins: Vec<String> = (0..100)
        .map(|index| {
            format!(
                "https://{}.example{index}.com",
                vec!["a".repeat(59); 10].join(".")
            )
        })
        .collect();
    hub.cli(&format!(
        "key origins --account {} --allow-origin {}",
        ada.email,
        origins.join(" --allow-origin ")
    ))
    .await;
    let page = ada.publishable.with("origin", &origins[0]);
    let cached = || -> usize {
        let metrics = hub.node.metrics();
        let count = metrics
            .lines()
            .find_map(|line| line.strip_prefix("elektrohub_cached_credentials "));
        count.unwrap().parse().unwrap()
    };

    for _ in 0..400 {
        page.subscriber(&stream).await.whoami().await.expect(200);
    }

    // 16 MiB of entries that weigh 64 kB each, and the keys.
    assert!(cached() < 270, "{}", cached());
    let elsewhere = page.subscriber(&stream).await;
    hub.api(&elsewhere.token)
        .whoami()
        .await
        .refused(403, "origin_not_allowed");
}
