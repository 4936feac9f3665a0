//! Plans that limit.

use crate::records::at;
use crate::support::*;

const RAISE: &str = "account set-plan --account ada@example.com --plan pro";

async fn limited(limits: &str) -> (TestHub, Account) {
    let hub = TestHub::with(&format!("[plans.free]\n{limits}\n[plans.pro]\n")).await;
    let ada = hub.account("ada").await;
    (hub, ada)
}

/// How many of these calls are accepted. The rest must be refused with `code`.
async fn accepted(callers: &[&Api], code: &str) -> usize {
    let mut accepted = 0;
    for caller in callers {
        let reply = caller.whoami().await;
        if reply.status == 200 {
            accepted += 1;
        } else {
            reply.refused(429, code);
            assert!(reply.header("retry-after").parse::<u32>().unwrap() > 0);
        }
    }
    accepted
}

#[tokio::test]
async fn keys_and_grants_share_the_plans_rate() {
    let (hub, ada) = limited("rate_limit = 5").await;
    let key = hub.restricted(&ada, "--scope account:read").await;
    let app = hub.app(&ada, "--allow-grant client_credentials").await;
    let token = hub.bearer(&app.own_token("account:read").await.expect(200));
    let callers = [&ada.secret, &key, &token].repeat(3);

    let first = key.whoami().await;
    assert_eq!(
        (
            first.header("ratelimit-limit"),
            first.header("ratelimit-remaining")
        ),
        ("5", "4")
    );
    assert_eq!(accepted(&callers, "rate_limited").await, 4);
    hub.account("bob").await.secret.whoami().await.expect(200);

    // An eviction from the cache refills nothing.
    hub.cli("account enable --account ada@example.com").await;
    assert_eq!(accepted(&callers, "rate_limited").await, 0);

    hub.clock.advance(60);
    assert_eq!(accepted(&callers, "rate_limited").await, 5);
}

#[tokio::test]
async fn the_quota_holds_across_a_restart_and_ends_with_the_month_or_the_plan() {
    let settings = "[plans.free]\nmax_requests = 3\n[plans.pro]\nmax_requests = 5";
    let hub = TestHub::with(settings).await;
    let ada = hub.account("ada").await;
    ada.secret
        .get("/v2/auth/check?scope=nothing")
        .await
        .blames("scope");
    assert_eq!(accepted(&[&ada.secret; 4], "quota_exceeded").await, 3);

    hub.node.stop().await;
    let hub = TestHub::on(hub.database, settings, hub.clock.now()).await;
    let secret = hub.api(&ada.secret.token);
    secret
        .get("/v2/auth/check?scope=account:read")
        .await
        .refused(429, "quota_exceeded");
    let browser = hub.signed_in(&ada).await;
    browser
        .get("/dashboard/usage")
        .await
        .shows("3 of 3")
        .shows("Limit reached");

    hub.cli(RAISE).await;
    assert_eq!(accepted(&[&secret; 4], "quota_exceeded").await, 2);

    hub.node.flush_usage().await;
    hub.clock.advance(32 * 86_400);
    assert_eq!(accepted(&[&secret; 7], "quota_exceeded").await, 5);
}

#[tokio::test]
async fn strangers_cannot_use_up_what_the_account_needs() {
    for (limit, code) in [
        ("rate_limit = 6", "rate_limited"),
        ("max_requests = 6", "quota_exceeded"),
    ] {
        let (hub, ada) = limited(limit).await;
        let stream = ada.secret.stream(json!({})).await;
        let subscriber = ada.secret.subscriber(&stream).await;

        assert_eq!(
            accepted(&[&subscriber, &ada.publishable].repeat(5), code).await,
            6
        );

        // The same must hold for a node that reads the counts from the database.
        hub.node.stop().await;
        let settings = format!("[plans.free]\n{limit}");
        let hub = TestHub::on(hub.database, &settings, hub.clock.now()).await;
        assert_eq!(accepted(&[&hub.api(&ada.secret.token); 4], code).await, 4);
    }
}

#[tokio::test]
async fn a_node_learns_what_another_has_used() {
    let (hub, ada) = limited("max_requests = 1000").await;
    ada.secret.whoami().await.expect(200);
    hub.node.flush_usage().await;

    hub.database
        .execute("UPDATE monthly_usage SET requests = 1000")
        .await;

    eventually("the quota", async || {
        (ada.secret.whoami().await.status == 429).then_some(())
    })
    .await;
    assert!(
        hub.database
            .count("monthly_usage WHERE requests > 1500")
            .await
            == 0
    );
}

fn large_batch(first: i64) -> Value {
    let values: serde_json::Map<String, Value> = (0..100)
        .map(|index| (format!("{index:0100}"), json!(1)))
        .collect();
    (first..first + 50)
        .map(|second| json!({ "time": at(second, 0)["time"], "values": values }))
        .collect()
}

#[tokio::test]
async fn full_storage_refuses_writes_until_there_is_room() {
    let (hub, ada) = limited("max_storage_mb = 1").await;
    let api = &ada.secret;
    let stream = api.stream(json!({})).await;
    let spare = api.stream(json!({})).await;
    api.write(&stream, large_batch(0)).await.expect(201);
    api.write(&stream, large_batch(100)).await.expect(201);

    api.write(&spare, at(1, 1))
        .await
        .refused(403, "storage_full");
    api.post("/v2/streams", json!({ "name": "x" }))
        .await
        .refused(403, "storage_full");
    let path = format!("/v2/streams/{stream}");
    api.patch(&path, json!({ "private": true }))
        .await
        .expect(200);
    let records = api
        .get(&format!("{path}/records?limit=1"))
        .await
        .expect(200);
    let record = format!("/v2/records/{}", records["data"][0].text("id"));
    api.patch(&record, json!({ "values": { "n": 1 } }))
        .await
        .refused(403, "storage_full");
    hub.signed_in(&ada)
        .await
        .get("/dashboard/usage")
        .await
        .shows("1.1 of 1");

    api.delete(&path).await.expect(204);
    let has_room = async || (api.write(&spare, large_batch(0)).await.status == 201).then_some(());
    eventually("room", has_room).await;
    api.write(&spare, large_batch(100)).await.expect(201);
    api.write(&spare, at(999, 1))
        .await
        .refused(403, "storage_full");

    hub.cli(RAISE).await;
    api.write(&spare, at(999, 1)).await.expect(201);
}

#[tokio::test]
async fn waiting_deliveries_count_as_storage() {
    let hub =
        TestHub::with("webhooks_allow_private = true\n[plans.free]\nmax_storage_mb = 1").await;
    let api = hub.account("ada").await.secret;
    let stream = api.stream(json!({})).await;
    let webhook =
        json!({ "url": format!("http://{}/", closed_port()), "events": ["record.published"] });
    let webhook = api.post("/v2/webhooks", webhook).await.expect(201);
    let answers =
        async |status| (api.write(&stream, at(999, 1)).await.status == status).then_some(());

    api.write(&stream, large_batch(0)).await.expect(201);
    eventually("a refusal", async || answers(403).await).await;

    api.delete(&format!("/v2/webhooks/{}", webhook.text("id")))
        .await
        .expect(204);
    eventually("room", async || answers(200).await).await;
}

#[tokio::test]
async fn a_faulty_limit_is_named() {
    let database = Database::sqlite();

    for (line, cause) in [
        ("rate_limit = 0", "plans.pro.rate_limit"),
        ("max_requests = -1", "plans.pro.max_requests"),
        ("max_storage_mb = \"1\"", "plans.pro.max_storage_mb"),
        ("max_request = 5", "`max_requests`"),
    ] {
        std::fs::write(database.settings_file(), format!("[plans.pro]\n{line}")).unwrap();

        let error = one_error_line(&database.run("openapi", &[], "").await);
        assert!(error.contains(cause), "{line}: {error}");
    }
}
