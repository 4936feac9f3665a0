//! What becomes of a webhook when a key that holds it ends, and what the security log says.

use super::{start, subscribe};
use crate::support::*;

async fn statuses(api: &Api) -> Vec<String> {
    let webhooks = api.all("/v2/webhooks?limit=50").await;
    texts(&webhooks, "status")
        .into_iter()
        .map(str::to_owned)
        .collect()
}

#[tokio::test]
async fn a_roll_pauses_them_and_nothing_is_lost() {
    let (hub, ada) = start().await;
    let other = hub.restricted(&ada, "--scope webhooks:write").await;
    let (paused, id) = subscribe(&ada.secret, 204, &["stream.created"]).await;
    let (running, _) = subscribe(&other, 204, &["stream.created"]).await;
    let path = format!("/v2/webhooks/{id}");

    let rolled = hub
        .cli(&format!("key roll --account {} --kind secret", ada.id))
        .await;
    let secret = hub.api(rolled.text("key"));
    assert_eq!(rolled["webhooks"][0]["status"], "paused");

    for count in 1..=3 {
        secret.stream(json!({ "name": format!("S{count}") })).await;
        running.wait_for(count).await;
    }
    assert!(paused.received().is_empty());

    let keep = json!({ "status": "enabled" });
    other
        .patch(&path, keep.clone())
        .await
        .refused(403, "insufficient_scope");
    secret.patch(&path, keep).await.expect(200);
    secret
        .patch(&path, json!({ "status": "paused" }))
        .await
        .blames("status");

    let events = paused.wait_for(3).await;
    let names: Vec<&str> = events
        .iter()
        .map(|event| event["data"].text("name"))
        .collect();
    assert_eq!(names, ["S1", "S2", "S3"]);
}

#[tokio::test]
async fn a_roll_can_keep_them_and_one_with_an_overlap_does() {
    let (hub, ada) = start().await;
    subscribe(&ada.secret, 204, &["stream.created"]).await;

    for (options, status) in [
        ("--keep-webhooks", "enabled"),
        ("--overlap 60", "enabled"),
        ("--disable-webhooks", "disabled"),
    ] {
        let rolled = hub
            .cli(&format!(
                "key roll --account {} --kind secret {options}",
                ada.id
            ))
            .await;
        assert_eq!(
            statuses(&hub.api(rolled.text("key"))).await,
            [status],
            "{options}"
        );
    }
}

#[tokio::test]
async fn it_pauses_with_a_key_that_learnt_its_secret_for_as_long_as_that_signs() {
    for (later_roll, status) in [(None, "paused"), (Some(60), "paused"), (Some(0), "enabled")] {
        let (hub, ada) = start().await;
        let (_, id) = subscribe(&ada.secret, 204, &["stream.created"]).await;
        let roll = format!("/v2/webhooks/{id}/roll-secret");
        let thief = hub.restricted(&ada, "--scope webhooks:write").await;

        thief.post(&roll, json!({})).await.expect(200);
        if let Some(overlap) = later_roll {
            ada.secret
                .post(&roll, json!({ "overlap": overlap }))
                .await
                .expect(200);
        }
        hub.cli(&format!("key revoke {}", thief.id().await)).await;

        assert_eq!(statuses(&ada.secret).await, [status], "{later_roll:?}");
    }
}

#[tokio::test]
async fn each_change_is_logged_without_the_addresss_path() {
    let (hub, ada) = start().await;
    let new = json!({ "url": "https://one.example/t0ken", "events": ["stream.created"] });
    let created = ada.secret.post("/v2/webhooks", new).await.expect(201);
    let path = format!("/v2/webhooks/{}", created.text("id"));

    for change in [
        json!({ "url": "https://two.example/t0ken" }),
        json!({ "status": "disabled" }),
    ] {
        ada.secret.patch(&path, change).await.expect(200);
    }
    ada.secret
        .post(&format!("{path}/roll-secret"), json!({}))
        .await
        .expect(200);
    ada.secret.delete(&path).await.expect(204);

    let log = hub.signed_in(&ada).await.security_log().await;
    for text in [
        "Webhook added",
        "one.example → ",
        "two.example",
        "Webhook disabled",
        "secret rolled",
        "Webhook deleted",
    ] {
        log.shows(text);
    }
    log.shows(&ada.secret.id().await);
    assert!(!log.body.contains("t0ken"));
}
