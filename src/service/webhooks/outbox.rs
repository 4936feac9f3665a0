//! Queuing events inside the transaction that causes them.

use std::collections::HashMap;

use crate::model::common::ids::{AccountId, new_id};
use crate::model::common::time::Time;
use crate::model::webhooks::webhook::{Delivery, DeliveryStatus, EventType, Webhook};
use crate::service::Hub;
use crate::store::webhooks::Addressed;
use crate::store::{Result, Transaction};

/// How much of its objects an event carries: no more than the webhook's creator could read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Whole,
    IdsOnly,
}

impl Detail {
    fn of(webhook: &Webhook, event: EventType) -> Self {
        let could_read = match event {
            EventType::RecordPublished | EventType::RecordUpdated | EventType::RecordDeleted => {
                webhook.reads_records
            }
            EventType::StreamCreated | EventType::StreamUpdated | EventType::StreamDeleted => {
                webhook.reads_streams
            }
            EventType::WebhookTest => true,
        };

        if could_read {
            Self::Whole
        } else {
            Self::IdsOnly
        }
    }
}

/// Queues one transaction's events. Keep it until after the commit: dropping it wakes the
/// dispatcher.
pub struct Outbox<'a> {
    hub: &'a Hub,
    /// The listening webhooks by account, read once for the transaction.
    webhooks: HashMap<AccountId, Vec<Webhook>>,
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
    /// renders it, once for each kind of reader that there is.
    pub async fn announce(
        &mut self,
        tx: &mut Transaction,
        account_id: &AccountId,
        event: EventType,
        body: impl Fn(Detail) -> String,
    ) -> Result<()> {
        if !self.webhooks.contains_key(account_id) {
            let now = self.hub.clock.now();
            let listening = tx.listening_webhooks(account_id, now).await?;
            self.webhooks.insert(account_id.to_owned(), listening);
        }

        for detail in [Detail::Whole, Detail::IdsOnly] {
            let deliveries: Vec<Addressed> = self.webhooks[account_id]
                .iter()
                .filter(|webhook| {
                    webhook.events.contains(&event) && Detail::of(webhook, event) == detail
                })
                .map(|webhook| new_delivery(webhook, event, self.hub.clock.unique_now()))
                .collect();

            if !deliveries.is_empty() {
                tx.enqueue(&deliveries, body(detail)).await?;
                self.filled = true;
            }
        }

        Ok(())
    }
}

pub(super) fn new_delivery(webhook: &Webhook, event: EventType, created_at: Time) -> Addressed {
    let delivery = Delivery {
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
    };

    // As it was read with the rights, so a change that commits meanwhile cannot redirect the event.
    Addressed {
        delivery,
        address_number: webhook.address_number,
    }
}

impl Drop for Outbox<'_> {
    fn drop(&mut self) {
        if self.filled {
            self.hub.webhooks.outbox_filled.notify_one();
        }
    }
}
