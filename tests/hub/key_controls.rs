use crate::support::*;

#[tokio::test]
async fn a_restricted_key_expires_and_can_be_revoked() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let brief = hub
        .restricted(&ada, "--scope streams:read --expires-in 600")
        .await;
    let lasting = hub
        .restricted(&ada, "--scope account:read --scope streams:write")
        .await;
    assert!(
        brief.token.starts_with("eh_rk_")
            && brief.whoami().await.expect(200)["expires_at"].is_string()
    );
    assert_eq!(
        lasting.whoami().await.expect(200)["scopes"],
        json!(["account:read", "streams:write"])
    );

    hub.clock.advance(700);
    brief.whoami().await.refused(401, "key_expired");
    let id = lasting.id().await;
    for _ in 0..2 {
        assert_eq!(hub.cli(&format!("key revoke {id}")).await["id"], id);
        lasting.whoami().await.refused(401, "key_revoked");
    }
    assert!(
        hub.cli_error(&format!("key revoke {}", ada.secret.id().await))
            .await
            .contains("Roll this key")
    );
    assert!(
        hub.cli_error("key create --account ada@example.com --name x --scope streams:all")
            .await
            .contains("streams:all")
    );
    assert!(
        hub.cli_error(
            "key create --account ada@example.com --name x --scope streams:read --allow-ip 1.2.3"
        )
        .await
        .contains("1.2.3")
    );
}

#[tokio::test]
async fn an_allow_list_believes_only_trusted_proxies() {
    let options = "--scope reports:read --allow-ip 203.0.113.0/24 --allow-ip 2001:db8::/32";
    let direct = TestHub::start().await;
    let key = direct
        .restricted(&direct.account("ada").await, options)
        .await;
    key.with("x-forwarded-for", "203.0.113.9")
        .whoami()
        .await
        .refused(403, "ip_not_allowed");

    let hub = TestHub::with("trusted_proxies = [\"127.0.0.1\", \"198.51.100.0/24\"]").await;
    let ada = hub.account("ada").await;
    let key = hub.restricted(&ada, options).await;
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
        assert_eq!(
            key.with("x-forwarded-for", forwarded).whoami().await.status,
            status,
            "{forwarded}"
        );
    }
    let minted = key
        .with("x-forwarded-for", "203.0.113.9")
        .subscriber(&ada.secret.stream(json!({})).await)
        .await;
    minted.whoami().await.expect(200);
    hub.api(&minted.token)
        .whoami()
        .await
        .refused(403, "ip_not_allowed");
}

#[tokio::test]
async fn an_origin_list_binds_at_once_and_survives_a_roll() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let subscriber = ada
        .publishable
        .subscriber(&ada.secret.stream(json!({})).await)
        .await;
    subscriber.whoami().await.expect(200);
    let browser = hub.signed_in(&ada).await;
    let origins = format!("{KEYS_PAGE}/origins");
    browser
        .press(&origins, &[("allow_origin", "https://shop.example/page")])
        .await
        .shows("is not an origin")
        .expect(400);
    browser
        .press(
            &origins,
            &[("allow_origin", "HTTPS://Shop.Example:443/\r\n")],
        )
        .await
        .expect(303);

    let check = async |key: &Api| {
        key.with("origin", "https://shop.example")
            .whoami()
            .await
            .expect(200);
        key.with("referer", "https://shop.example/page")
            .whoami()
            .await
            .expect(200);
        key.with("origin", "https://shop.example.evil.example")
            .whoami()
            .await
            .refused(403, "origin_not_allowed");
        key.whoami().await.refused(403, "origin_not_allowed");
    };
    check(&ada.publishable).await;
    check(&subscriber).await;
    let rolled = hub.api(
        hub.cli("key roll --account ada@example.com --kind publishable")
            .await
            .text("key"),
    );
    check(&rolled).await;
    hub.cli("key origins --account ada@example.com").await;
    rolled.whoami().await.expect(200);
}

#[tokio::test]
async fn an_overlap_ends_by_itself_or_when_cut_short() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let roll = async |overlap: u32| {
        hub.api(
            hub.cli(&format!(
                "key roll --account ada@example.com --kind secret --overlap {overlap}"
            ))
            .await
            .text("key"),
        )
    };
    let second = roll(600).await;
    ada.secret.whoami().await.expect(200);
    hub.clock.advance(700);
    ada.secret.whoami().await.refused(401, "key_revoked");

    let third = roll(604_800).await;
    let browser = hub.signed_in(&ada).await;
    let cut_short = format!("{KEYS_PAGE}/{}/revoke", second.id().await);
    browser.get(KEYS_PAGE).await.shows(&cut_short);
    browser.submit(&cut_short, &[]).await.expect(303);
    second.whoami().await.refused(401, "key_revoked");

    roll(604_800).await;
    third.whoami().await.expect(200);
    roll(0).await.whoami().await.expect(200);
    third.whoami().await.refused(401, "key_revoked");
    assert!(
        hub.cli_error("key roll --account ada@example.com --kind secret --overlap 604801")
            .await
            .contains("604800")
    );
}

#[tokio::test]
async fn rate_limits_are_per_credential_and_per_visitor_for_the_publishable_key() {
    let hub = TestHub::with("rate_limit = 3\ntrusted_proxies = \"127.0.0.1\"").await;
    let ada = hub.account("ada").await;
    let spend = async |key: &Api, count: u32| {
        for left in (0..count).rev() {
            assert_eq!(
                key.whoami().await.header("ratelimit-remaining"),
                left.to_string()
            );
        }
        let refused = key.with("origin", "https://site.example").whoami().await;
        refused.refused(429, "rate_limited");
        assert_eq!(
            [
                refused.header("retry-after"),
                refused.header("access-control-allow-origin")
            ],
            ["1", "*"]
        );
    };
    spend(&ada.secret, 3).await;
    spend(
        &hub.restricted(&ada, "--scope streams:read --rate-limit 5")
            .await,
        5,
    )
    .await;
    hub.clock.advance(60);
    spend(&ada.secret, 3).await;

    hub.clock.advance(1);
    let stream = ada.secret.stream(json!({})).await;
    spend(&ada.publishable.with("x-forwarded-for", "2001:db8::1"), 3).await;
    spend(&ada.publishable.with("x-forwarded-for", "2001:db8::2"), 0).await;
    spend(
        &ada.publishable
            .with("x-forwarded-for", "203.0.113.2")
            .subscriber(&stream)
            .await,
        2,
    )
    .await;
}

#[tokio::test]
async fn made_up_keys_are_not_remembered() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let guesses = (0..300).map(async |_| {
        hub.api(elektrohub::model::secret::Secret::generate("eh_sk_").expose())
            .whoami()
            .await
            .refused(401, "invalid_token");
    });
    tokio::join!(futures_util::future::join_all(guesses), async {
        ada.secret.whoami().await.expect(200)
    });
    assert!(
        elektrohub::service::metrics::render(&hub.hub)
            .contains("elektrohub_cached_credentials 1\n")
    );
}

#[tokio::test]
async fn the_dashboard_manages_restricted_keys_and_finds_a_forgotten_deployment() {
    let hub = TestHub::with("rate_limit = 100").await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;
    let form = format!("{KEYS_PAGE}/new");
    browser
        .submit(
            &form,
            &[
                ("name", "Cron"),
                ("scope", "streams:read"),
                ("rate_limit", "101"),
            ],
        )
        .await
        .shows("value=\"Cron\"")
        .expect(400);
    let created = browser
        .submit(
            &form,
            &[
                ("name", "Cron"),
                ("scope", "streams:read"),
                ("expires_in", "86400"),
                ("allow_ip", "127.0.0.1"),
            ],
        )
        .await;
    let key = hub.api(&browser.follow(&created).await.code_block("restricted-key"));
    let id = key.id().await;

    let stranger = hub.signed_in(&hub.account("eve").await).await;
    for action in ["revoke", "roll"] {
        stranger
            .press(&format!("{KEYS_PAGE}/{id}/{action}"), &[])
            .await
            .expect(404);
    }
    browser
        .submit(&format!("{KEYS_PAGE}/{id}/revoke"), &[])
        .await
        .expect(303);
    assert!(
        browser
            .get(KEYS_PAGE)
            .await
            .between("id=\"revoked\"", "</section>")
            .contains("Never")
    );
    hub.clock.advance(5);
    key.whoami().await.refused(401, "key_revoked");
    let revoked = browser
        .get(KEYS_PAGE)
        .await
        .between("id=\"revoked\"", "</section>");
    assert!(revoked.contains(&hub.clock.now().to_string()), "{revoked}");
    browser
        .security_log()
        .await
        .shows("Key created")
        .shows("Key revoked")
        .shows("Signed in")
        .shows("127.0.0.1")
        .shows("Command line");
}
