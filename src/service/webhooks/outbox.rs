//! Queuing events inside the transaction that causes them.

use std::collections::HashMap;

use crate::model::common::ids::new_id;
use crate::model::common::time::Time;
use crate::model::webhooks::webhook::{Delivery, DeliveryStatus, EventType, Webhook};
use crate::service::Hub;
use crate::store::{Result, Transaction};

/// Queues one transaction's events. Keep it until after the commit: dropping it wakes the
/// dispatcher.
pub struct Outbox<'a> {
    hub: &'a Hub,
    /// The listening webhooks by account, read once for the transaction.
    webhooks: HashMap<String, Vec<Webhook>>,
    filled: bool,
}

impl<'a> Outbox<'a> {
    pub fn new(hub: &'a Hub) -> Self {
        Self {
            hub,
            webhooks: HashMap::new(),
            filled: false,
        }
    }

    /// Queues a delivery for each of the account's webhooks that listens for `event`. `body`
    /// renders it for one.
    pub async fn announce(
        &mut self,
        tx: &mut Transaction,
        account_id: &str,
        event: EventType,
        body: impl Fn(&Webhook) -> String,
    ) -> Result<()> {
        if !self.webhooks.contains_key(account_id) {
            let now = self.hub.clock.now();
            let listening = tx.listening_webhooks(account_id, now).await?;
            self.webhooks.insert(account_id.to_owned(), listening);
        }

        for webhook in &self.webhooks[account_id] {
            if webhook.events.contains(&event) {
                let delivery = new_delivery(webhook, event, self.hub.clock.unique_now());
                tx.enqueue(&delivery, body(webhook)).await?;
                self.filled = true;
            }
        }

        Ok(())
    }
}

fn new_delivery(webhook: &Webhook, event: EventType, created_at: Time) -> Delivery {
    Delivery {
        id: new_id("msg"),
        webhook_id: webhook.id.clone(),
        event,
        status: DeliveryStatus::Pending,
        attempts: 0,
        response_status: None,
        error: None,
        created_at,
        last_attempt_at: None,
        // A second back: due at once by any node's clock, and still in the order of creation.
        next_attempt_at: Some(created_at.plus(-1)),
    }
}

impl Drop for Outbox<'_> {
    fn drop(&mut self) {
        if self.filled {
            self.hub.webhooks.outbox_filled.notify_one();
        }
    }
}
