//! Editing and rolling restricted keys.

use crate::support::*;

async fn add_webhook(api: &Api) {
    let webhook = json!({ "url": "https://hooks.example.com/x", "events": ["stream.deleted"] });
    api.post("/v2/webhooks", webhook).await.expect(201);
}

async fn webhook_status(account: &Account) -> Value {
    account.secret.get("/v2/webhooks").await.expect(200)["data"][0]["status"].take()
}

#[tokio::test]
async fn an_edit_applies_at_once_and_leaves_the_rest() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let key = hub
        .restricted(&ada, "--scope streams:read account:read --expires-in 9000")
        .await;
    let before = key.whoami().await.expect(200);
    let edit = format!("key edit {}", before.text("id"));

    hub.cli(&format!("{edit} --scope account:read")).await;
    key.get("/v2/streams")
        .await
        .refused(403, "insufficient_scope");
    assert_eq!(
        key.whoami().await.expect(200)["expires_at"],
        before["expires_at"]
    );

    hub.cli(&format!("{edit} --allow-ip 203.0.113.0/24")).await;
    key.whoami().await.refused(403, "ip_not_allowed");

    hub.cli(&format!("{edit} --any-ip --no-expiry --rate-limit 1"))
        .await;
    assert!(key.whoami().await.expect(200)["expires_at"].is_null());
    key.whoami().await.refused(429, "rate_limited");

    hub.cli(&format!("{edit} --default-rate-limit")).await;
    key.whoami().await.expect(200);
}

#[tokio::test]
async fn what_a_key_made_ends_with_the_scope_that_it_took() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let stream = ada.secret.stream(json!({})).await;
    let key = hub
        .restricted(&ada, "--scope reports:read webhooks:write")
        .await;
    let subscriber = key.subscriber(&stream).await;
    subscriber.whoami().await.expect(200);
    add_webhook(&key).await;

    hub.cli(&format!("key edit {} --name renamed", key.id().await))
        .await;
    assert_eq!(webhook_status(&ada).await, "enabled");

    hub.cli(&format!(
        "key edit {} --scope webhooks:write",
        key.id().await
    ))
    .await;
    subscriber.whoami().await.refused(401, "invalid_token");
    assert_eq!(webhook_status(&ada).await, "disabled");
}

#[tokio::test]
async fn a_roll_keeps_the_settings_and_ends_only_that_keys_earlier_overlaps() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let other = hub.restricted(&ada, "--scope account:read").await;
    let first = hub
        .restricted(
            &ada,
            "--scope webhooks:write --expires-in 9000 --rate-limit 77",
        )
        .await;
    let settings = first.whoami().await.expect(200);
    add_webhook(&first).await;

    let mut keys = vec![first];
    for overlap in [3600, 3600, 0] {
        for key in &keys {
            key.whoami().await.expect(200);
        }

        let id = keys.last().unwrap().id().await;
        let rolled = hub.cli(&format!("key roll {id} --overlap {overlap}")).await;
        assert_eq!(rolled["webhooks"].items().len(), 1);
        keys.push(hub.api(rolled.text("key")));
    }

    let newest = keys.pop().unwrap();
    for key in keys {
        key.whoami().await.refused(401, "key_revoked");
    }
    other.whoami().await.expect(200);
    let reply = newest.whoami().await;
    assert_eq!(reply.header("ratelimit-limit"), "77");
    for field in ["scopes", "expires_at", "kind"] {
        assert_eq!(reply.expect(200)[field], settings[field]);
    }

    hub.cli(&format!("key revoke {}", newest.id().await)).await;
    assert_eq!(webhook_status(&ada).await, "disabled");
}

#[tokio::test]
async fn a_rolled_revoked_or_standard_key_cannot_be_edited() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let rolled = hub
        .restricted(&ada, "--scope account:read")
        .await
        .id()
        .await;
    let revoked = hub
        .restricted(&ada, "--scope account:read")
        .await
        .id()
        .await;
    hub.cli(&format!("key roll {rolled} --overlap 60")).await;
    hub.cli(&format!("key revoke {revoked}")).await;

    for id in [&rolled, &revoked] {
        assert!(
            hub.cli_error(&format!("key edit {id} --no-expiry"))
                .await
                .contains("rolled or revoked")
        );
        assert!(
            hub.cli_error(&format!("key roll {id}"))
                .await
                .contains("already")
        );
    }
    let error = hub
        .cli_error(&format!("key edit {} --name x", ada.secret.id().await))
        .await;
    assert!(error.contains("restricted"), "{error}");
}

#[tokio::test]
async fn the_dashboard_edits_and_rolls_only_its_own_accounts_live_keys() {
    let hub = TestHub::with(INVOICES_SCOPE).await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;
    let key = hub
        .restricted(
            &ada,
            "--scope streams:read --expires-in 600 --allow-ip 127.0.0.1",
        )
        .await;
    let page = format!("{KEYS_PAGE}/{}", key.id().await);
    let edit = format!("{page}/edit");

    browser.get(&edit).await.shows("127.0.0.1/32");
    let stranger = hub.signed_in(&hub.account("bob").await).await;
    stranger
        .press(&edit, &[("name", "x"), ("scope", "account:read")])
        .await
        .expect(404);
    let refused = browser
        .submit(&edit, &[("name", "typed"), ("scope", "invoices:read")])
        .await;
    refused.shows("does not hold").shows("value=\"typed\"");

    browser
        .submit(
            &edit,
            &[
                ("name", "CI"),
                ("scope", "account:read"),
                ("allow_ip", "127.0.0.1"),
            ],
        )
        .await
        .expect(303);
    assert_eq!(
        key.whoami().await.expect(200)["scopes"],
        json!(["account:read"])
    );

    let rolled = browser.submit(&format!("{page}/roll"), &[]).await;
    let successor = hub.api(&browser.follow(&rolled).await.code_block("restricted-key"));
    key.whoami().await.refused(401, "key_revoked");
    browser
        .security_log()
        .await
        .shows("Key edited")
        .shows("CI eh_rk_…");

    let edit = format!("{KEYS_PAGE}/{}/edit", successor.id().await);
    hub.clock.advance(700);
    let revival = [
        ("name", "CI"),
        ("scope", "account:read"),
        ("expires_in", "never"),
    ];
    browser.press(&edit, &revival).await.shows("has expired");
    successor.whoami().await.refused(401, "key_expired");
}

#[tokio::test]
async fn a_key_in_its_overlap_is_narrowed_and_revoked_with_its_successor() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let old = hub
        .restricted(&ada, "--scope streams:read account:read")
        .await;
    let new = hub
        .cli(&format!("key roll {} --overlap 3600", old.id().await))
        .await;
    old.get("/v2/streams").await.expect(200);

    hub.cli(&format!(
        "key edit {} --scope account:read webhooks:read",
        new.text("id")
    ))
    .await;
    assert_eq!(
        old.whoami().await.expect(200)["scopes"],
        json!(["account:read"])
    );

    hub.cli(&format!("key revoke {}", new.text("id"))).await;
    old.whoami().await.refused(401, "key_revoked");
}

#[tokio::test]
async fn a_webhook_made_during_an_overlap_ends_with_a_later_key() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let first = hub.restricted(&ada, "--scope webhooks:write").await;
    let mut newest = hub
        .cli(&format!("key roll {} --overlap 3600", first.id().await))
        .await;
    add_webhook(&first).await;

    for _ in 0..3 {
        newest = hub.cli(&format!("key roll {}", newest.text("id"))).await;
        assert_eq!(newest["webhooks"].items().len(), 1);
    }

    hub.cli(&format!("key revoke {}", newest.text("id"))).await;
    assert_eq!(webhook_status(&ada).await, "disabled");
}

#[tokio::test]
async fn an_old_key_gains_nothing_from_its_successor() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let old = hub
        .restricted(
            &ada,
            "--scope streams:read --allow-ip 127.0.0.1 --rate-limit 5",
        )
        .await;
    let new = hub
        .cli(&format!("key roll {} --overlap 600", old.id().await))
        .await;
    let edit = async |options| {
        hub.cli(&format!("key edit {} {options}", new.text("id")))
            .await
    };

    edit("--allow-ip 192.0.2.1 --rate-limit 50").await;
    let reply = old.whoami().await;
    reply.expect(200);
    assert_eq!(reply.header("ratelimit-limit"), "5");

    edit("--rate-limit 3").await;
    assert_eq!(old.whoami().await.header("ratelimit-limit"), "3");
}
