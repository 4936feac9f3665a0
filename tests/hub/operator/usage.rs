//! Usage by day and by key, and a month of all accounts.

use crate::support::*;

const PLANS: &str =
    "[plans.pro]\ncurrency = \"EUR\"\nmonthly_fee = 1905\nper_million_requests = 1000000";

async fn hub_in_march() -> TestHub {
    TestHub::on(
        Database::new().await,
        PLANS,
        Time::parse("2025-03-30T12:00:00Z").unwrap(),
    )
    .await
}

async fn next_day(hub: &TestHub) {
    hub.node.flush_usage().await;
    hub.clock.advance(86_400);
}

#[tokio::test]
async fn requests_and_refusals_are_listed_by_day_and_by_key() {
    let hub = hub_in_march().await;
    let ada = hub.account("ada").await;
    hub.account("bob").await.secret.whoami().await.expect(200);
    let publishable = ada.publishable.id().await;
    ada.publishable.get("/v2/account").await.expect(403);
    next_day(&hub).await;
    ada.publishable.whoami().await.expect(200);
    next_day(&hub).await;

    let range = "/v2/account/usage?from=2025-03-01&to=2025-03-31&limit=1";
    assert_eq!(
        json!(ada.secret.all(range).await),
        json!([
            { "day": "2025-03-30", "requests": 1, "refused": 1 },
            { "day": "2025-03-31", "requests": 1, "refused": 0 },
        ])
    );
    assert_eq!(
        json!(ada.secret.all(&format!("{range}&group_by=key")).await),
        json!([{ "key": publishable, "requests": 2, "refused": 1 }])
    );
    let today = ada.secret.get("/v2/account/usage").await.expect(200);
    assert_eq!(
        today["data"],
        json!([{ "day": "2025-04-01", "requests": 4, "refused": 0 }])
    );

    for (query, param) in [
        ("from=2024-01-01", "from"),
        ("to=31.03.2025", "to"),
        ("from=2025-04-02", "to"),
        ("group_by=week", "group_by"),
    ] {
        ada.secret
            .get(&format!("/v2/account/usage?{query}"))
            .await
            .blames(param);
    }

    next_day(&hub).await;
    hub.clock.advance(400 * 86_400);
    hub.node.sweep().await;
    assert_eq!(hub.database.count("daily_usage").await, 0);
}

#[tokio::test]
async fn a_month_is_priced_by_the_plan_that_it_ended_with() {
    let hub = hub_in_march().await;
    let ada = hub.account("ada").await;
    let bob = hub.account("bob").await;
    hub.node
        .command("account set-plan --account ada@example.com --plan pro")
        .await;
    let renaming = [("name", "=1+1, \"Bob\"")];
    let bobs = hub.signed_in(&bob).await;
    bobs.submit("/dashboard/settings/account", &renaming)
        .await
        .expect(303);
    bobs.security_log().await.shows("bob → =1+1");
    ada.secret.whoami().await.expect(200);
    next_day(&hub).await;
    next_day(&hub).await;
    hub.account("late").await;
    hub.cli("account set-plan --account ada@example.com --plan free")
        .await;

    let march = hub.cli("account usage --month 2025-03").await;
    assert_eq!(texts(march.items(), "plan"), ["pro", "free"]);
    assert_eq!(
        (&march[0]["requests"], &march[0]["amount"]),
        (&json!(1), &json!(1906))
    );

    let print = async |options: &str| {
        let line = format!("account usage --month 2025-03{options}");
        String::from_utf8(hub.database.run(&line, &[], "").await.stdout).unwrap()
    };
    let csv = print(" --csv").await;
    assert!(
        csv.contains(&format!(
            "\n2025-03,{},,ada,pro,1,0,0,1906,19.06,EUR\n",
            ada.id
        )),
        "{csv}"
    );
    assert!(csv.contains(",\"'=1+1, \"\"Bob\"\"\","), "{csv}");

    let table = print("").await;
    let lines: Vec<&str> = table.lines().collect();
    assert_eq!(lines[0].find("currency"), lines[1].find("EUR"), "{table}");
    assert!(
        hub.cli_error("account usage --month March")
            .await
            .contains("2026-03")
    );
}

#[tokio::test]
async fn no_invoice_is_priced_by_a_guess() {
    let hub = hub_in_march().await;
    let ada = hub.account("ada").await;
    hub.cli(&format!("account set-plan --account {} --plan pro", ada.id))
        .await;
    assert!(
        hub.cli_error("account usage --month 2999-01")
            .await
            .contains("has not begun")
    );

    std::fs::write(hub.database.settings_file(), "").unwrap();
    assert!(
        hub.cli_error("account usage")
            .await
            .contains("the plan pro")
    );
}
