use crate::records::at;
use crate::support::*;

const PLANS: &str = "[plans.pro]\ncurrency = \"EUR\"\nmonthly_fee = 500\nincluded_requests = 2\nper_million_requests = 10000000\nper_million_records = 1000000\n";

#[tokio::test]
async fn usage_is_metered_priced_and_starts_again_each_month() {
    let hub = TestHub::with(PLANS).await;
    let (ada, bob) = (hub.account("ada").await, hub.account("bob").await);
    let stream = ada.secret.stream(json!({})).await;
    ada.secret
        .write(&stream, json!([at(1, 1), at(2, 2), at(2, 2)]))
        .await
        .expect(201);
    ada.secret
        .get("/v2/auth/check?scope=streams:read")
        .await
        .expect(200);
    ada.publishable
        .subscriber(&stream)
        .await
        .whoami()
        .await
        .expect(200);
    ada.publishable.get("/v2/account").await.expect(403);
    bob.secret.whoami().await.expect(200);

    let billing = async || ada.secret.get("/v2/account/billing").await.expect(200);
    let free = billing().await;
    assert_eq!(
        free["usage"],
        json!({ "requests": 4, "records": 2, "publishable_requests": 2 })
    );
    assert_eq!(
        [&free["plan"], &free["amount"]],
        [&json!("free"), &json!(0)]
    );

    assert!(
        hub.cli_error("account set-plan --account ada@example.com --plan gold")
            .await
            .contains("free, pro")
    );
    hub.cli("account set-plan --account ada@example.com --plan pro")
        .await;
    let paid = billing().await;
    assert_eq!(
        [&paid["amount"], &paid["currency"]],
        [&json!(500 + 3 * 10 + 2), &json!("EUR")]
    );
    hub.signed_in(&ada)
        .await
        .get("/dashboard/usage")
        .await
        .shows("5.32\u{a0}EUR");

    hub.clock.advance(32 * 86_400);
    assert_eq!(
        billing().await["usage"],
        json!({ "requests": 1, "records": 0, "publishable_requests": 0 })
    );
    let account = ada.secret.get("/v2/account").await.expect(200);
    assert_eq!(
        [
            account.text("id"),
            account.text("email"),
            account.text("plan")
        ],
        [&ada.id, &ada.email, "pro"]
    );
}

#[tokio::test]
async fn a_plan_may_charge_for_the_publishable_key() {
    let hub = TestHub::with(&format!(
        "default_plan = \"pro\"\n{PLANS}charge_publishable = true"
    ))
    .await;
    let ada = hub.account("ada").await;
    for _ in 0..3 {
        ada.publishable.whoami().await.expect(200);
    }
    assert_eq!(
        ada.secret.get("/v2/account/billing").await.expect(200)["amount"],
        520
    );
}
