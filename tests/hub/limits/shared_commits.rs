//! Accounts share commits, but not their failures or their sizes.

use futures_util::future::join_all;

use super::time_at;
use crate::support::*;

/// Makes the database itself refuse any record that has the value `poison`.
async fn refuse_poison(database: &Database) {
    let script = if database.postgres_url.is_some() {
        "ALTER TABLE records ADD CHECK (readings NOT LIKE '%poison%')"
    } else {
        "CREATE TRIGGER refuse BEFORE INSERT ON records WHEN NEW.readings LIKE '%poison%'
         BEGIN SELECT RAISE(ABORT, 'refused'); END"
    };
    database.execute(script).await;
}

#[tokio::test]
async fn one_accounts_failure_fails_nobody_elses_write() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let bob = hub.account("bob").await;
    let adas = ada.secret.stream(json!({})).await;
    let bobs = bob.secret.stream(json!({})).await;
    refuse_poison(&hub.database).await;

    let pairs = (0..40).map(async |n| {
        let failing = ada
            .secret
            .write(&adas, json!({ "values": { "poison": 1 } }));
        let (failed, _) = tokio::join!(failing, bob.secret.publish(&bobs, n));
        failed.expect(500);
    });
    join_all(pairs).await;

    assert_eq!(hub.database.count("records").await, 40);
}

#[tokio::test]
async fn a_batch_that_touches_very_many_days_writes_few_rows_and_is_reported_rightly() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let names: Vec<String> = (0..100).map(|index| format!("c{index}")).collect();
    let each = |value: Value| -> Value {
        names
            .iter()
            .map(|name| (name.clone(), value.clone()))
            .collect()
    };
    let fields = each(json!({ "kind": "counter" }));
    let stream = ada.secret.stream(json!({ "fields": fields })).await;

    let records = (0..1000)
        .map(|day| json!({ "time": time_at(day * 86_400), "values": each(json!(day * 3)) }));
    ada.secret
        .write(&stream, records.collect())
        .await
        .expect(201);

    assert!(hub.database.count("value_days").await < 22_000);
    let path = format!("/v2/reports?stream={stream}&from=2028-06-01&to=2028-06-01");
    let report = ada.secret.get(&path).await.expect(200);
    assert_eq!(report["data"][0]["fields"]["c99"]["total"], 3);
}
