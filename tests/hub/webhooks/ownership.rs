//! A webhook belongs to the credential that created it.

use super::{start, subscribe};
use crate::support::*;

const ROLL_SECRET_KEY: &str = "key roll --account ada@example.com --kind secret";

/// Each webhook's status, newest first.
async fn statuses(api: &Api) -> Vec<String> {
    let webhooks = api.all("/v2/webhooks?limit=9").await;
    webhooks
        .iter()
        .map(|webhook| webhook.text("status").to_owned())
        .collect()
}

#[tokio::test]
async fn an_app_reaches_only_its_own_webhooks() {
    let (hub, ada) = start().await;
    let app = hub.app(&ada, "").await;
    let browser = hub.signed_in(&ada).await;
    let token = hub.bearer(&app.tokens(&browser, "webhooks:read webhooks:write").await);
    let restricted = hub.restricted(&ada, "--scope webhooks:write").await;
    let (_, by_app) = subscribe(&token, 200, &["stream.created"]).await;
    subscribe(&restricted, 200, &["stream.created"]).await;
    let (_, by_secret_key) = subscribe(&ada.secret, 200, &["stream.created"]).await;

    let listed = token.all("/v2/webhooks?limit=1").await;
    assert_eq!(texts(&listed, "id"), [by_app]);

    let path = format!("/v2/webhooks/{by_secret_key}");
    token.delete(&path).await.expect(404);
    token.get(&format!("{path}/deliveries")).await.expect(404);
}

#[tokio::test]
async fn a_webhook_follows_the_fate_of_what_created_it() {
    let (hub, ada) = start().await;
    let app = hub.app(&ada, "").await;
    let browser = hub.signed_in(&ada).await;
    let token = hub.bearer(&app.tokens(&browser, "webhooks:read webhooks:write").await);
    let restricted = hub.restricted(&ada, "--scope webhooks:write").await;
    subscribe(&token, 200, &["stream.created"]).await;
    subscribe(&restricted, 200, &["stream.created"]).await;
    let (_, by_secret_key) = subscribe(&ada.secret, 200, &["stream.created"]).await;

    app.disconnect(&browser).await;
    let revoke = format!("key revoke {}", restricted.id().await);
    hub.cli(&revoke).await;
    let rolled = hub.cli(ROLL_SECRET_KEY).await;

    // The rolled key's is paused, the revoked key's is disabled, and the app's is gone.
    assert_eq!(texts(rolled["webhooks"].items(), "id"), [by_secret_key]);
    let second_key = hub.api(rolled.text("key"));
    assert_eq!(statuses(&second_key).await, ["paused", "disabled"]);
    let path = format!("/v2/webhooks/{}", rolled["webhooks"][0].text("id"));
    second_key
        .patch(&path, json!({ "status": "enabled" }))
        .await
        .expect(200);

    let roll = format!("{KEYS_PAGE}/{}/roll", rolled.text("id"));
    browser.get(&roll).await.shows("keep them sending");
    let confirmed = browser.submit(&roll, &[("keep_webhooks", "on")]).await;
    let third_key = hub.api(&browser.follow(&confirmed).await.code_block("secret-key"));
    assert_eq!(statuses(&third_key).await, ["enabled", "disabled"]);
}

#[tokio::test]
async fn cutting_an_overlap_short_disables_what_the_old_key_added_meanwhile() {
    let (hub, Account { secret: old, .. }) = start().await;
    subscribe(&old, 200, &["stream.created"]).await;
    let rolled = hub.cli(&format!("{ROLL_SECRET_KEY} --overlap 6000")).await;
    let new = hub.api(rolled.text("key"));
    hub.clock.advance(600);
    subscribe(&old, 200, &["stream.created"]).await;

    hub.cli(&format!("key revoke {}", old.id().await)).await;

    assert_eq!(statuses(&new).await, ["disabled", "paused"]);
}
