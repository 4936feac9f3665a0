//! Editing a webhook, testing it, and rolling its secret.

use super::{start, subscribe};
use crate::support::*;

const CREATED: &[&str] = &["stream.created"];

async fn edit(api: &Api, id: &str, changes: Value) -> Reply {
    api.patch(&format!("/v2/webhooks/{id}"), changes).await
}

/// The newest delivery, once it has been tried.
pub async fn attempted(api: &Api, id: &str) -> Value {
    eventually("an attempt", async || {
        let deliveries = api.all(&format!("/v2/webhooks/{id}/deliveries")).await;
        deliveries
            .into_iter()
            .next()
            .filter(|newest| newest["attempts"] != 0)
    })
    .await
}

async fn status(api: &Api) -> Value {
    api.all("/v2/webhooks").await[0]["status"].clone()
}

#[tokio::test]
async fn whoever_changes_it_becomes_its_creator() {
    let (hub, ada) = start().await;
    let (receiver, id) = subscribe(&ada.secret, 200, CREATED).await;
    let weak = hub.restricted(&ada, "--scope webhooks:write").await;

    edit(
        &weak,
        &id,
        json!({ "url": receiver.url, "events": CREATED }),
    )
    .await
    .expect(200);
    ada.secret.stream(json!({})).await;
    assert!(receiver.wait_for(1).await[0]["data"]["name"].is_string());

    let events = json!(["stream.created", "stream.deleted"]);
    assert_eq!(
        edit(&weak, &id, json!({ "events": events }))
            .await
            .expect(200)["events"],
        events
    );
    let stream = ada.secret.stream(json!({})).await;
    assert_eq!(
        receiver.wait_for(2).await[1]["data"],
        json!({ "id": stream })
    );

    hub.cli(&format!("key revoke {}", weak.id().await)).await;
    assert_eq!(status(&ada.secret).await, "disabled");
}

#[tokio::test]
async fn earlier_deliveries_never_go_to_a_new_address() {
    let (hub, ada) = start().await;
    let (old, id) = subscribe(&ada.secret, 500, CREATED).await;
    ada.secret.stream(json!({ "name": "Earlier" })).await;
    let earlier = attempted(&ada.secret, &id).await;
    let new = Receiver::answering(200).await;

    edit(&ada.secret, &id, json!({ "url": new.url }))
        .await
        .expect(200);

    let given_up = attempted(&ada.secret, &id).await;
    assert_eq!(
        [&given_up["status"], &given_up["error"]],
        ["failed", "address_changed"]
    );
    let resend = [("resend", earlier.text("id"))];
    let browser = hub.signed_in(&ada).await;
    browser
        .press(&format!("/dashboard/webhooks/{id}"), &resend)
        .await
        .shows("earlier address");

    // As if it had been queued while the change was committing.
    hub.database
        .execute("UPDATE deliveries SET status = 'pending', next_attempt_at = 0")
        .await;
    ada.secret.stream(json!({ "name": "Later" })).await;
    assert_eq!(new.wait_for(1).await[0]["data"]["name"], "Later");
    assert_eq!(
        hub.database
            .count("deliveries WHERE status = 'failed'")
            .await,
        1
    );
    assert_eq!((old.received().len(), new.received().len()), (1, 1));
}

#[tokio::test]
async fn a_change_during_an_overlap_ends_when_that_is_cut_short() {
    let (hub, ada) = start().await;
    let (receiver, id) = subscribe(&ada.secret, 200, CREATED).await;
    let browser = hub.signed_in(&ada).await;
    let old_key = format!("{KEYS_PAGE}/{}", ada.secret.id().await);
    hub.clock.advance(60);
    browser
        .submit(&format!("{old_key}/roll"), &[("overlap", "3600")])
        .await
        .expect(303);

    edit(
        &ada.secret,
        &id,
        json!({ "url": format!("{}/moved", receiver.url) }),
    )
    .await
    .expect(200);
    browser
        .submit(&format!("{old_key}/revoke"), &[])
        .await
        .expect(303);

    assert_eq!(
        hub.database
            .count("webhooks WHERE status = 'disabled'")
            .await,
        1
    );
}

#[tokio::test]
async fn enabling_it_gives_no_more_than_the_caller_may_read_and_ends_with_the_caller() {
    let (hub, ada) = start().await;
    let (receiver, id) = subscribe(&ada.secret, 200, CREATED).await;
    let weak = hub.restricted(&ada, "--scope webhooks:write").await;

    for status in ["disabled", "enabled"] {
        assert_eq!(
            edit(&weak, &id, json!({ "status": status }))
                .await
                .expect(200)["status"],
            status
        );
    }

    let stream = ada.secret.stream(json!({})).await;
    assert_eq!(
        receiver.wait_for(1).await[0]["data"],
        json!({ "id": stream })
    );
    hub.cli(&format!("key revoke {}", weak.id().await)).await;
    assert_eq!(status(&ada.secret).await, "disabled");
}

#[tokio::test]
async fn a_faulty_change_is_named_and_changes_nothing() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let new = json!({ "url": "https://hooks.example/a", "events": CREATED });
    let id = ada
        .secret
        .post("/v2/webhooks", new)
        .await
        .expect(201)
        .text("id")
        .to_owned();

    for (changes, param) in [
        (json!({ "events": [] }), "events"),
        (json!({ "events": ["webhook.test"] }), "events[0]"),
        (json!({ "status": "disabled", "secret": "x" }), "secret"),
    ] {
        edit(&ada.secret, &id, changes).await.blames(param);
    }
    let local = json!({ "status": "disabled", "url": "http://127.0.0.1/" });
    edit(&ada.secret, &id, local)
        .await
        .shows("WEBHOOKS_ALLOW_PRIVATE")
        .blames("url");
    let roll = format!("/v2/webhooks/{id}/roll-secret");
    ada.secret
        .post(&roll, json!({ "overlap": 604_801 }))
        .await
        .blames("overlap");

    assert_eq!(status(&ada.secret).await, "enabled");
}

#[tokio::test]
async fn an_app_cannot_change_test_or_roll_anothers_webhook() {
    let (hub, _) = start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let (_, id) = subscribe(&user.secret, 200, CREATED).await;
    let token = hub.bearer(&app.tokens(&browser, "webhooks:write").await);

    edit(&token, &id, json!({ "status": "disabled" }))
        .await
        .expect(404);
    for action in ["test", "roll-secret"] {
        token
            .post_raw(&format!("/v2/webhooks/{id}/{action}"), "")
            .await
            .expect(404);
    }
}

#[tokio::test]
async fn a_test_event_is_tried_once_and_throttled() {
    let (hub, ada) = start().await;
    let (receiver, id) = subscribe(&ada.secret, 500, CREATED).await;
    let path = format!("/v2/webhooks/{id}/test");

    let queued = ada.secret.post_raw(&path, "").await.expect(201);

    assert_eq!(attempted(&ada.secret, &id).await["status"], "failed");
    let (sent_id, body) = receiver.received().remove(0);
    assert_eq!(
        [&*sent_id, body.text("type")],
        [queued.text("id"), "webhook.test"]
    );

    hub.database
        .execute("UPDATE throttles SET attempts = 100")
        .await;
    ada.secret
        .post_raw(&path, "")
        .await
        .refused(429, "rate_limited");
    edit(&ada.secret, &id, json!({ "status": "disabled" }))
        .await
        .expect(200);
    ada.secret
        .post_raw(&path, "")
        .await
        .refused(409, "conflict");
}

#[tokio::test]
async fn an_overlap_ends_by_itself() {
    let (hub, ada) = start().await;
    let (receiver, id) = subscribe(&ada.secret, 200, CREATED).await;
    let path = format!("/v2/webhooks/{id}");
    ada.secret
        .post(&format!("{path}/roll-secret"), json!({ "overlap": 60 }))
        .await
        .expect(200);

    for (count, wait) in [(1, 59), (2, 1)] {
        hub.clock.advance(wait);
        ada.secret
            .post_raw(&format!("{path}/test"), "")
            .await
            .expect(201);
        receiver.wait_for(count).await;
    }

    assert_eq!(receiver.signature_counts(), [2, 1]);
}

#[tokio::test]
async fn enabling_it_does_not_free_it_from_its_creator() {
    let (hub, ada) = start().await;
    let creator = hub.restricted(&ada, "--scope webhooks:write").await;
    let (_receiver, id) = subscribe(&creator, 200, CREATED).await;
    edit(&creator, &id, json!({ "status": "disabled" }))
        .await
        .expect(200);
    edit(&ada.secret, &id, json!({ "status": "enabled" }))
        .await
        .expect(200);

    hub.cli(&format!("key revoke {}", creator.id().await)).await;

    assert_eq!(status(&ada.secret).await, "disabled");
}
