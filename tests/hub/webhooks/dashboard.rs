//! Webhooks in the dashboard.

use super::changes::attempted;
use super::{start, subscribe};
use crate::people::teammate;
use crate::support::*;

const PAGE: &str = "/dashboard/webhooks";

#[tokio::test]
async fn one_that_is_made_there_gets_whole_objects_and_shows_its_secret_once() {
    let (hub, ada) = start().await;
    let browser = hub.signed_in(&ada).await;
    let receiver = Receiver::answering(200).await;
    let new = format!("{PAGE}/new");

    let refused = browser.submit(&new, &[("url", &receiver.url)]).await;
    assert_eq!(refused.shows(&receiver.url).status, 400);
    let created = browser
        .submit(
            &new,
            &[("url", &receiver.url), ("events", "stream.created")],
        )
        .await;

    let secret = browser.follow(&created).await.code_block("webhook-secret");
    assert!(secret.starts_with("whsec_"));
    assert!(!browser.follow(&created).await.body.contains("whsec_"));
    ada.secret.stream(json!({ "name": "Garage" })).await;
    assert_eq!(receiver.wait_for(1).await[0]["data"]["name"], "Garage");
}

#[tokio::test]
async fn a_failing_one_looks_failing_until_an_attempt_succeeds() {
    let (hub, ada) = start().await;
    let browser = hub.signed_in(&ada).await;
    let (receiver, id) = subscribe(&ada.secret, 500, &["stream.created"]).await;
    let page = format!("{PAGE}/{id}");

    for (status, is_failing) in [(500, true), (200, false)] {
        receiver.now_answer(status);
        browser.submit(&page, &[("test", "yes")]).await.expect(303);
        attempted(&ada.secret, &id).await;

        for path in [PAGE, &page] {
            let html = browser.get(path).await.body;
            assert_eq!(html.contains(">Failing<"), is_failing);
            assert_eq!(html.contains(">Enabled<"), !is_failing);
        }
    }
}

#[tokio::test]
async fn a_delivery_shows_its_payload_and_the_start_of_the_response_as_text() {
    let (hub, ada) = start().await;
    let (_receiver, id) = subscribe(&ada.secret, 500, &["stream.created"]).await;
    ada.secret.stream(json!({ "name": "<i>Гараж</i>" })).await;
    let delivery = attempted(&ada.secret, &id).await;
    let path = format!("{PAGE}/{id}/deliveries/{}", delivery.text("id"));

    let page = hub.signed_in(&ada).await.get(&path).await;

    page.shows(delivery.text("id"))
        .shows("Гараж")
        .shows("\u{fffd} about 500!");
    assert!(!page.body.contains("<i>") && !page.body.contains("<b>"));
    assert!(!page.body.contains(&"!".repeat(1024)));
    assert!(!hub.database.everything().await.contains("Sorry"));
    let eve = hub.signed_in(&hub.account("eve").await).await;
    assert_eq!(eve.get(&path).await.status, 404);
}

#[tokio::test]
async fn what_a_member_made_is_listed_when_they_are_removed() {
    let (hub, ada) = start().await;
    let (_, bob) = teammate(&hub, "bob", &ada, "developer").await;
    let fields = [
        ("url", "https://bobs.example/hook"),
        ("events", "stream.created"),
    ];
    bob.submit(&format!("{PAGE}/new"), &fields)
        .await
        .expect(303);

    hub.cli(&format!(
        "member remove --account {} --email bob@example.com",
        ada.id
    ))
    .await;

    let team = hub
        .signed_in(&ada)
        .await
        .get("/dashboard/settings/team")
        .await;
    assert_eq!(team.body.matches("https://bobs.example/hook").count(), 1);
}

#[tokio::test]
async fn an_edit_of_its_events_does_not_hide_whose_address_it_is() {
    let (hub, ada) = start().await;
    let (_, bob) = teammate(&hub, "bob", &ada, "developer").await;
    let key = [("name", "Bob's"), ("scope", "webhooks:write")];
    let created = bob.submit(&format!("{KEYS_PAGE}/new"), &key).await;
    let bobs_key = hub.api(&bob.follow(&created).await.code_block("restricted-key"));
    let (receiver, id) = subscribe(&bobs_key, 200, &["stream.created"]).await;

    let owner = hub.signed_in(&ada).await;
    let fields = [("url", receiver.url.as_str()), ("events", "stream.deleted")];
    owner
        .submit(&format!("{PAGE}/{id}/edit"), &fields)
        .await
        .expect(303);
    hub.cli(&format!(
        "member remove --account {} --email bob@example.com",
        ada.id
    ))
    .await;

    owner
        .get("/dashboard/settings/team")
        .await
        .shows(&receiver.url);
}

#[tokio::test]
async fn one_whose_key_has_expired_says_so_and_takes_no_test() {
    let (hub, ada) = start().await;
    let key = hub
        .restricted(&ada, "--scope webhooks:write --expires-in 600")
        .await;
    let (_receiver, id) = subscribe(&key, 200, &["stream.created"]).await;

    hub.clock.advance(3600);

    let browser = hub.signed_in(&ada).await;
    browser.get(PAGE).await.shows(">Not sending<");
    browser
        .get(&format!("{PAGE}/{id}"))
        .await
        .shows("has expired");
    let test = format!("/v2/webhooks/{id}/test");
    ada.secret
        .post_raw(&test, "")
        .await
        .refused(409, "conflict");
}
