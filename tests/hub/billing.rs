//! Counting usage, and pricing it by plan.

use crate::records::at;
use crate::support::*;

const PLANS: &str = r#"[plans.pro]
currency = "EUR"
monthly_fee = 500
included_requests = 2
per_million_requests = 10000000
per_million_records = 1000000
"#;

const SET_PLAN: &str = "account set-plan --account ada@example.com --plan";

async fn billing(account: &Account) -> Value {
    account.secret.get("/v2/account/billing").await.expect(200)
}

#[tokio::test]
async fn usage_is_counted_priced_and_starts_again_each_month() {
    let hub = TestHub::with(PLANS).await;
    let ada = hub.account("ada").await;
    let bob = hub.account("bob").await;

    let stream = ada.secret.stream(json!({})).await;
    let with_a_duplicate = json!([at(1, 1), at(2, 2), at(2, 2)]);
    ada.secret
        .write(&stream, with_a_duplicate)
        .await
        .expect(201);
    let check = "/v2/auth/check?scope=streams:read";
    ada.secret.get(check).await.expect(200);
    let subscriber = ada.publishable.subscriber(&stream).await;
    subscriber.whoami().await.expect(200);

    // Neither a refusal nor another account's request counts.
    ada.publishable.get("/v2/account").await.expect(403);
    bob.secret.whoami().await.expect(200);

    let free = billing(&ada).await;
    assert_eq!(
        free["usage"],
        json!({ "requests": 4, "records": 2, "publishable_requests": 2 })
    );
    assert_eq!(free["plan"], "free");
    assert_eq!(free["amount"], 0);

    hub.cli(&format!("{SET_PLAN} pro")).await;
    let paid = billing(&ada).await;
    // The fee, three requests beyond the two included, and two records.
    assert_eq!(paid["amount"], 500 + 3 * 10 + 2);
    assert_eq!(paid["currency"], "EUR");
    let browser = hub.signed_in(&ada).await;
    browser.get("/dashboard/usage").await.shows("5.32\u{a0}EUR");

    hub.clock.advance(32 * 86_400);
    assert_eq!(
        billing(&ada).await["usage"],
        json!({ "requests": 1, "records": 0, "publishable_requests": 0 })
    );
}

#[tokio::test]
async fn an_unknown_plan_is_refused_with_the_known_ones() {
    let hub = TestHub::with(PLANS).await;
    hub.account("ada").await;

    let error = hub.cli_error(&format!("{SET_PLAN} gold")).await;

    assert!(error.contains("free, pro"), "{error}");
}

#[tokio::test]
async fn the_account_names_its_owner_and_plan() {
    let hub = TestHub::with(PLANS).await;
    let ada = hub.account("ada").await;
    hub.cli(&format!("{SET_PLAN} pro")).await;

    let account = ada.secret.get("/v2/account").await.expect(200);

    assert_eq!(account["id"], ada.id);
    assert_eq!(account["email"], ada.email);
    assert_eq!(account["plan"], "pro");
}

#[tokio::test]
async fn a_plan_may_charge_for_the_publishable_key() {
    let settings = format!("default_plan = \"pro\"\n{PLANS}charge_publishable = true");
    let hub = TestHub::with(&settings).await;
    let ada = hub.account("ada").await;

    for _ in 0..3 {
        ada.publishable.whoami().await.expect(200);
    }

    assert_eq!(billing(&ada).await["amount"], 520);
}
