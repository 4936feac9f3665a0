//! Finding out whether a webhook works: its state, a test event, and one delivery in full.

use serde_json::json;

use super::outbox::new_delivery;
use super::{Author, Manager, check_sending, no_such_webhook};
use crate::model::common::ids::{AccountId, WebhookId};
use crate::model::common::problem::Result;
use crate::model::webhooks::webhook::{Delivery, EventType, Webhook};
use crate::service::Hub;
use crate::service::access::idempotency::{Idempotency, Reply};
use crate::service::common::throttle::{self, Limit};
use crate::store::Transaction;

/// For one account, in a throttle's window. A test costs its caller nothing, and calls a host of their choice.
const MAX_TESTS: i64 = 100;
const SHOWN_CHARACTERS: usize = 20_000;

/// Newest first.
pub async fn all(hub: &Hub, account_id: &AccountId) -> Result<Vec<Webhook>> {
    Ok(hub.store.read().webhooks(account_id).await?)
}

pub async fn get(hub: &Hub, account_id: &AccountId, id: &WebhookId) -> Result<Webhook> {
    Manager::owner(account_id)
        .find(&mut hub.store.read(), id)
        .await
}

/// The ids of those that get events. An enabled one does not once its key has expired.
pub async fn listening(hub: &Hub, account_id: &AccountId) -> Result<Vec<WebhookId>> {
    let webhooks = hub
        .store
        .read()
        .listening_webhooks(account_id, hub.clock.now())
        .await?;
    Ok(webhooks.into_iter().map(|webhook| webhook.id).collect())
}

async fn queue_test(
    hub: &Hub,
    tx: &mut Transaction,
    manager: Manager<'_>,
    id: &WebhookId,
) -> Result<Delivery> {
    let webhook = manager.find(tx, id).await?;
    check_sending(hub, tx, &webhook).await?;
    let limit = Limit::new(
        hub,
        &format!("test events {}", manager.account_id),
        MAX_TESTS,
    );
    throttle::spend_in(hub, tx, &[limit]).await?;

    let now = hub.clock.unique_now();
    let event = EventType::WebhookTest;
    let body = json!({ "type": event, "timestamp": now, "data": { "id": id } });
    let addressed = new_delivery(&webhook, event, now);
    tx.enqueue(std::slice::from_ref(&addressed), body.to_string())
        .await?;

    Ok(addressed.delivery)
}

/// The reply is the delivery, which is still pending.
pub async fn send_test(
    hub: &Hub,
    author: &Author<'_>,
    id: &WebhookId,
    idempotency: &Idempotency,
) -> Result<Reply> {
    let mut tx = author.begin(hub).await?;
    if let Some(reply) = idempotency.earlier(hub, &mut tx).await? {
        return reply;
    }

    let delivery = queue_test(hub, &mut tx, author.manager(), id).await?;
    let reply = idempotency
        .commit(hub, tx, Reply::new(true, &delivery))
        .await?;

    hub.webhooks.outbox_filled.notify_one();
    Ok(reply)
}

/// Queues a test event for the dashboard. Returns the delivery's id.
pub async fn send_test_once(hub: &Hub, author: &Author<'_>, id: &WebhookId) -> Result<String> {
    let mut tx = author.begin(hub).await?;
    let delivery = queue_test(hub, &mut tx, author.manager(), id).await?;
    tx.commit().await?;

    hub.webhooks.outbox_filled.notify_one();
    Ok(delivery.id)
}

pub struct Inspected {
    pub webhook: Webhook,
    pub delivery: Delivery,
    /// It was queued for an address that the webhook no longer has.
    pub is_misaddressed: bool,
    pub payload: String,
    pub is_payload_cut: bool,
    /// The start of the last answer's body.
    pub response: Option<String>,
}

pub async fn delivery(
    hub: &Hub,
    account_id: &AccountId,
    webhook_id: &WebhookId,
    id: &str,
) -> Result<Inspected> {
    let webhook = get(hub, account_id, webhook_id).await?;
    let stored = hub
        .store
        .read()
        .delivery(webhook_id, id, SHOWN_CHARACTERS)
        .await?;
    let stored = stored.ok_or_else(no_such_webhook)?;

    let response = match &stored.sealed_response {
        Some(sealed) => Some(printable(&hub.vault.open(id, sealed)?)),
        None => None,
    };

    Ok(Inspected {
        is_misaddressed: stored.address_number != webhook.address_number,
        is_payload_cut: stored.body_start.len() < stored.body_bytes,
        payload: stored.body_start,
        delivery: stored.delivery,
        response,
        webhook,
    })
}

/// A receiver may answer with any bytes at all.
fn printable(bytes: &[u8]) -> String {
    let is_unprintable =
        |character: char| character.is_control() && !character.is_ascii_whitespace();
    String::from_utf8_lossy(bytes).replace(is_unprintable, "\u{fffd}")
}
