//! Limits on guessing passwords, and on the work of hashing them.

use futures_util::future::join_all;
use futures_util::stream::{FuturesUnordered, StreamExt};

use super::CHANGE_PASSWORD;
use crate::support::*;

#[tokio::test]
async fn an_unknown_address_is_answered_and_throttled_like_a_wrong_password() {
    let hub = TestHub::start().await;
    hub.account("ada").await;
    let browser = hub.browser();

    for attempt in 1..=11 {
        let known = browser.sign_in("ada@example.com", "a guess").await;
        let unknown = browser.sign_in("bob@example.com", "a guess").await;

        assert_eq!(known.status, if attempt <= 10 { 400 } else { 429 });
        assert_eq!(unknown.status, known.status);
        assert_eq!(unknown.body, known.body.replace("ada@", "bob@"));
    }
}

#[tokio::test]
async fn guessing_is_throttled_but_cannot_lock_the_owner_out() {
    let hub = TestHub::with("trusted_proxies = \"127.0.0.1\"").await;
    let ada = hub.account("ada").await;
    let try_from = async |address: &str, password: &str| {
        let browser = hub.browser().with("x-forwarded-for", address);
        browser.sign_in(&ada.email, password).await
    };
    let owner = hub.browser().with("x-forwarded-for", "203.0.113.1");
    owner.sign_in(&ada.email, PASSWORD).await.expect(303);

    // One address gets ten guesses, however many it sends at once.
    let replies = join_all((0..30).map(|_| try_from("203.0.113.1", "a guess"))).await;
    let judged = replies.iter().filter(|reply| reply.status == 400);
    assert_eq!(judged.count(), 10);
    let throttled = try_from("203.0.113.1", PASSWORD).await;
    throttled.expect(429);
    assert_eq!(throttled.header("retry-after"), "900");

    // A browser that has signed in before is spared, even at that address.
    owner.sign_in(&ada.email, PASSWORD).await.expect(303);

    // After guesses from many addresses, a new address gets fewer tries, but still some.
    for host in 0..40 {
        let address = format!("198.51.100.{host}");
        try_from(&address, "a guess").await.expect(400);
    }
    for status in [400, 400, 429] {
        try_from("192.0.2.1", "a guess").await.expect(status);
    }
    try_from("192.0.2.2", PASSWORD).await.expect(303);

    hub.clock.advance(900);
    try_from("203.0.113.1", PASSWORD).await.expect(303);
}

#[tokio::test]
async fn one_accounts_burst_of_hashing_does_not_queue_ahead_of_others() {
    let hub = TestHub::start().await;
    let eve = hub.signed_in(&hub.account("eve").await).await;
    let ada = hub.account("ada").await;
    let page = eve.get(KEYS_PAGE).await;
    let fields = [("new_password", PASSWORD)];

    let mut burst: FuturesUnordered<_> = (0..300)
        .map(|_| eve.submit_from(&page, CHANGE_PASSWORD, &fields))
        .collect();
    burst.next().await;
    let served_before_ada = burst.take_until(hub.signed_in(&ada)).count().await;

    assert!(served_before_ada < 150);
}
