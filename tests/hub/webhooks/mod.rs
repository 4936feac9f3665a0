//! Webhooks, delivered to receivers on loopback.

mod bodies;
mod changes;
mod creation;
mod dashboard;
mod delivery;
mod ownership;
mod pauses;

use crate::support::*;

async fn start() -> (TestHub, Account) {
    let hub = TestHub::with("webhooks_allow_private = true").await;
    let ada = hub.account("ada").await;
    (hub, ada)
}

/// Starts a receiver that answers with `status`. Returns it with the id of its new webhook.
pub async fn subscribe(api: &Api, status: u16, events: &[&str]) -> (Receiver, String) {
    let receiver = Receiver::answering(status).await;
    let webhook = json!({ "url": receiver.url, "events": events });
    let created = api.post("/v2/webhooks", webhook).await.expect(201);
    (receiver, created.text("id").into())
}
