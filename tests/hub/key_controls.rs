//! What narrows or ends a key: expiry, revocation, allow lists, overlaps and rate limits.

use futures_util::future::join_all;

use crate::support::*;

const CREATE_KEY: &str = "key create --account ada@example.com --name x";
const ROLL_SECRET_KEY: &str = "key roll --account ada@example.com --kind secret";
const TWO_SCOPES: &str = "--scope account:read --scope streams:write";

#[tokio::test]
async fn a_restricted_key_has_the_scopes_that_it_was_given() {
    let hub = TestHub::start().await;
    let key = hub.restricted(&hub.account("ada").await, TWO_SCOPES).await;

    let identity = key.whoami().await.expect(200);

    assert_eq!(identity["scopes"], json!(["account:read", "streams:write"]));
}

#[tokio::test]
async fn a_restricted_key_expires_only_if_it_was_made_to() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let brief = hub
        .restricted(&ada, "--scope streams:read --expires-in 600")
        .await;
    let lasting = hub.restricted(&ada, TWO_SCOPES).await;
    assert!(brief.token.starts_with("eh_rk_"));
    assert!(brief.whoami().await.expect(200)["expires_at"].is_string());

    hub.clock.advance(700);

    brief.whoami().await.refused(401, "key_expired");
    lasting.whoami().await.expect(200);
}

#[tokio::test]
async fn a_restricted_key_can_be_revoked_and_a_second_time_is_harmless() {
    let hub = TestHub::start().await;
    let key = hub.restricted(&hub.account("ada").await, TWO_SCOPES).await;
    let id = key.id().await;

    for _ in 0..2 {
        assert_eq!(hub.cli(&format!("key revoke {id}")).await["id"], id);
        key.whoami().await.refused(401, "key_revoked");
    }
}

#[tokio::test]
async fn the_current_secret_key_is_rolled_rather_than_revoked() {
    let hub = TestHub::start().await;
    let id = hub.account("ada").await.secret.id().await;

    let error = hub.cli_error(&format!("key revoke {id}")).await;

    assert!(error.contains("Roll this key"), "{error}");
}

#[tokio::test]
async fn a_bad_scope_or_address_for_a_new_key_is_named() {
    let hub = TestHub::start().await;
    hub.account("ada").await;

    for (options, cause) in [
        ("--scope streams:all", "streams:all"),
        ("--scope streams:read --allow-ip 1.2.3", "1.2.3"),
    ] {
        let error = hub.cli_error(&format!("{CREATE_KEY} {options}")).await;
        assert!(error.contains(cause), "{error}");
    }
}

const ALLOW_LIST: &str = "--scope reports:read --allow-ip 203.0.113.0/24 --allow-ip 2001:db8::/32";
const TRUSTED_PROXIES: &str = r#"trusted_proxies = ["127.0.0.1", "198.51.100.0/24"]"#;

#[tokio::test]
async fn an_allow_list_ignores_a_forwarded_address_when_no_proxy_is_trusted() {
    let hub = TestHub::start().await;
    let key = hub.restricted(&hub.account("ada").await, ALLOW_LIST).await;

    let reply = key.with("x-forwarded-for", "203.0.113.9").whoami().await;

    reply.refused(403, "ip_not_allowed");
}

#[tokio::test]
async fn an_allow_list_believes_only_trusted_proxies() {
    let hub = TestHub::with(TRUSTED_PROXIES).await;
    let key = hub.restricted(&hub.account("ada").await, ALLOW_LIST).await;

    for (forwarded, status) in [
        ("203.0.113.9", 200),
        ("2001:db8::7", 200),
        ("::ffff:203.0.113.9", 200),
        ("[2001:db8::7]:443", 200),
        ("192.0.2.1, 203.0.113.9, 198.51.100.2", 200),
        ("203.0.113.9, 192.0.2.1", 403),
        ("203.0.113.9, unknown", 403),
        ("2001:db9::7", 403),
    ] {
        let reply = key.with("x-forwarded-for", forwarded).whoami().await;
        assert_eq!(reply.status, status, "{forwarded}");
    }
}

#[tokio::test]
async fn a_subscriber_token_inherits_its_keys_allow_list() {
    let hub = TestHub::with(TRUSTED_PROXIES).await;
    let ada = hub.account("ada").await;
    let key = hub.restricted(&ada, ALLOW_LIST).await;
    let stream = ada.secret.stream(json!({})).await;

    let key_inside = key.with("x-forwarded-for", "203.0.113.9");
    let inside = key_inside.subscriber(&stream).await;
    let outside = hub.api(&inside.token);

    inside.whoami().await.expect(200);
    outside.whoami().await.refused(403, "ip_not_allowed");
}

async fn set_origins(browser: &Browser, origins: &str) -> Reply {
    let action = format!("{KEYS_PAGE}/origins");
    browser.press(&action, &[("allow_origin", origins)]).await
}

async fn assert_bound_to_the_shop(key: &Api) {
    let by_origin = key.with("origin", "https://shop.example");
    by_origin.whoami().await.expect(200);
    let by_referer = key.with("referer", "https://shop.example/page");
    by_referer.whoami().await.expect(200);

    let lookalike = key.with("origin", "https://shop.example.evil.example");
    lookalike.whoami().await.refused(403, "origin_not_allowed");
    key.whoami().await.refused(403, "origin_not_allowed");
}

#[tokio::test]
async fn an_origin_has_no_path() {
    let hub = TestHub::start().await;
    let browser = hub.signed_in(&hub.account("ada").await).await;

    let reply = set_origins(&browser, "https://shop.example/page").await;

    reply.shows("is not an origin").expect(400);
}

#[tokio::test]
async fn an_origin_list_binds_at_once_and_survives_a_roll() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let stream = ada.secret.stream(json!({})).await;
    let subscriber = ada.publishable.subscriber(&stream).await;
    subscriber.whoami().await.expect(200);
    let browser = hub.signed_in(&ada).await;

    let saved = set_origins(&browser, "HTTPS://Shop.Example:443/\r\n").await;
    saved.expect(303);
    assert_bound_to_the_shop(&ada.publishable).await;
    assert_bound_to_the_shop(&subscriber).await;

    let roll = "key roll --account ada@example.com --kind publishable";
    let rolled = hub.api(hub.cli(roll).await.text("key"));
    assert_bound_to_the_shop(&rolled).await;

    // With no origins given, the command clears the list.
    hub.cli("key origins --account ada@example.com").await;
    rolled.whoami().await.expect(200);
}

async fn roll_with_overlap(hub: &TestHub, seconds: u32) -> Api {
    let line = format!("{ROLL_SECRET_KEY} --overlap {seconds}");
    hub.api(hub.cli(&line).await.text("key"))
}

#[tokio::test]
async fn an_overlap_ends_by_itself() {
    let hub = TestHub::start().await;
    let old = hub.account("ada").await.secret;

    roll_with_overlap(&hub, 600).await;
    old.whoami().await.expect(200);

    hub.clock.advance(700);
    old.whoami().await.refused(401, "key_revoked");
}

#[tokio::test]
async fn the_dashboard_cuts_an_overlap_short() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    roll_with_overlap(&hub, 604_800).await;
    let browser = hub.signed_in(&ada).await;

    let revoke = format!("{KEYS_PAGE}/{}/revoke", ada.secret.id().await);
    browser.get(KEYS_PAGE).await.shows(&revoke);
    browser.submit(&revoke, &[]).await.expect(303);

    ada.secret.whoami().await.refused(401, "key_revoked");
}

#[tokio::test]
async fn a_roll_with_no_overlap_ends_an_earlier_overlap_too() {
    let hub = TestHub::start().await;
    let oldest = hub.account("ada").await.secret;
    roll_with_overlap(&hub, 604_800).await;
    oldest.whoami().await.expect(200);

    let newest = roll_with_overlap(&hub, 0).await;

    newest.whoami().await.expect(200);
    oldest.whoami().await.refused(401, "key_revoked");
}

#[tokio::test]
async fn an_overlap_lasts_a_week_at_most() {
    let hub = TestHub::start().await;
    hub.account("ada").await;

    let line = format!("{ROLL_SECRET_KEY} --overlap 604801");
    let error = hub.cli_error(&line).await;

    assert!(error.contains("604800"), "{error}");
}

const THREE_A_SECOND: &str = "rate_limit = 3\ntrusted_proxies = \"127.0.0.1\"";

/// Asserts that exactly `count` more requests pass, and that a browser can read the refusal.
async fn assert_allowance(key: &Api, count: u32) {
    for left in (0..count).rev() {
        let reply = key.whoami().await;
        assert_eq!(reply.header("ratelimit-remaining"), left.to_string());
    }

    let refused = key.with("origin", "https://site.example").whoami().await;
    refused.refused(429, "rate_limited");
    assert_eq!(refused.header("retry-after"), "1");
    assert_eq!(refused.header("access-control-allow-origin"), "*");
}

#[tokio::test]
async fn each_credential_has_its_own_rate_limit_which_refills() {
    let hub = TestHub::with(THREE_A_SECOND).await;
    let ada = hub.account("ada").await;
    let restricted = hub
        .restricted(&ada, "--scope streams:read --rate-limit 5")
        .await;

    assert_allowance(&ada.secret, 3).await;
    assert_allowance(&restricted, 5).await;

    hub.clock.advance(60);
    assert_allowance(&ada.secret, 3).await;

    hub.clock.advance(1);
    ada.secret.stream(json!({})).await;
}

#[tokio::test]
async fn the_publishable_key_is_rate_limited_per_visitor() {
    let hub = TestHub::with(THREE_A_SECOND).await;
    let ada = hub.account("ada").await;
    let stream = ada.secret.stream(json!({})).await;
    let visitor = |address| ada.publishable.with("x-forwarded-for", address);

    // Addresses in one IPv6 network are one visitor.
    assert_allowance(&visitor("2001:db8::1"), 3).await;
    assert_allowance(&visitor("2001:db8::2"), 0).await;

    // Minting takes one request from the allowance that the token then shares.
    let subscriber = visitor("203.0.113.2").subscriber(&stream).await;
    assert_allowance(&subscriber, 2).await;
}

#[tokio::test]
async fn made_up_keys_are_not_remembered() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;

    let guesses = (0..300).map(async |_| {
        let made_up = hub.api(Secret::generate("eh_sk_").expose());
        made_up.whoami().await.refused(401, "invalid_token");
    });
    let (_, genuine) = tokio::join!(join_all(guesses), ada.secret.whoami());
    genuine.expect(200);

    let metrics = hub.node.metrics();
    assert!(metrics.contains("elektrohub_cached_credentials 1\n"));
}

/// A signed-in browser, and a restricted key that it has just created.
async fn key_from_the_dashboard() -> (TestHub, Browser, Api) {
    let hub = TestHub::with("rate_limit = 100").await;
    let browser = hub.signed_in(&hub.account("ada").await).await;

    let fields = [
        ("name", "Cron"),
        ("scope", "streams:read"),
        ("expires_in", "86400"),
        ("allow_ip", "127.0.0.1"),
    ];
    let created = browser.submit(&format!("{KEYS_PAGE}/new"), &fields).await;
    let key = hub.api(&browser.follow(&created).await.code_block("restricted-key"));
    (hub, browser, key)
}

#[tokio::test]
async fn the_dashboard_refuses_a_rate_limit_above_the_hubs_and_keeps_the_form() {
    let hub = TestHub::with("rate_limit = 100").await;
    let browser = hub.signed_in(&hub.account("ada").await).await;

    let fields = [
        ("name", "Cron"),
        ("scope", "streams:read"),
        ("rate_limit", "101"),
    ];
    let reply = browser.submit(&format!("{KEYS_PAGE}/new"), &fields).await;

    reply.shows("value=\"Cron\"").expect(400);
}

#[tokio::test]
async fn another_account_can_neither_revoke_nor_roll_a_key() {
    let (hub, _, key) = key_from_the_dashboard().await;
    let id = key.id().await;
    let stranger = hub.signed_in(&hub.account("eve").await).await;

    for action in ["revoke", "roll"] {
        let path = format!("{KEYS_PAGE}/{id}/{action}");
        stranger.press(&path, &[]).await.expect(404);
    }
}

#[tokio::test]
async fn the_dashboard_shows_when_a_revoked_key_was_last_tried() {
    let (hub, browser, key) = key_from_the_dashboard().await;
    let revoked_section = async || {
        let page = browser.get(KEYS_PAGE).await;
        page.between("id=\"revoked\"", "</section>")
    };

    let revoke = format!("{KEYS_PAGE}/{}/revoke", key.id().await);
    browser.submit(&revoke, &[]).await.expect(303);
    assert!(revoked_section().await.contains("Never"));

    hub.clock.advance(5);
    key.whoami().await.refused(401, "key_revoked");
    let revoked = revoked_section().await;
    assert!(revoked.contains(&hub.clock.now().to_string()), "{revoked}");
}

#[tokio::test]
async fn the_security_log_tells_what_happened_to_a_key_and_from_where() {
    let (_hub, browser, key) = key_from_the_dashboard().await;

    let revoke = format!("{KEYS_PAGE}/{}/revoke", key.id().await);
    browser.submit(&revoke, &[]).await.expect(303);

    browser
        .security_log()
        .await
        .shows("Key created")
        .shows("Key revoked")
        .shows("Signed in")
        .shows("127.0.0.1")
        .shows("Command line");
}

#[tokio::test]
async fn the_key_cache_stays_within_its_setting_and_the_other_keys_still_work() {
    let hub = TestHub::with("key_cache_bytes = 1048576").await;
    let keys: Vec<String> = (0..3500).map(|n| format!("imported-key-{n:020}")).collect();

    let file = hub.database.settings_file().with_file_name("keys.csv");
    let rows: Vec<String> = keys
        .iter()
        .map(|key| format!("cus_1,streams:read,{key}"))
        .collect();
    std::fs::write(
        &file,
        format!("external_id,scopes,key\n{}", rows.join("\n")),
    )
    .unwrap();
    hub.cli(&format!("key import {}", file.display())).await;

    for key in &keys {
        hub.api(key).whoami().await.expect(200);
    }

    let metrics = hub.node.metrics();
    let cached = metrics
        .lines()
        .find_map(|line| line.strip_prefix("elektrohub_cached_credentials "));
    assert!(
        (1800..=2620).contains(&cached.unwrap().parse().unwrap()),
        "{cached:?}"
    );

    // More counters than a flush takes in one step, of keys in the cache and out of it.
    for _ in 0..2 {
        hub.node.flush_usage().await;
        assert_eq!(
            hub.database.count("daily_usage WHERE requests = 1").await,
            3500
        );
        assert_eq!(hub.database.count("activity WHERE used_at > 0").await, 3500);
    }
}
