//! Working through the outbox. Each webhook is leased to one task on one node, so a slow receiver
//! delays only itself.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use reqwest::StatusCode;

use super::SENDING_BYTES_PER_ACCOUNT;
use super::sender::{Outcome, Sender};
use crate::model::common::ids::{WebhookId, new_id};
use crate::model::common::party::Party;
use crate::model::common::problem::Result;
use crate::model::common::time::{Time, uptime};
use crate::model::webhooks::webhook::{
    self, Delivery, DeliveryStatus, EventType, Webhook, WebhookStatus,
};
use crate::runtime::fair_semaphore::amount_of;
use crate::service::Hub;
use crate::store::webhooks::{Claimable, DueDelivery};
use crate::store::{Transaction, on_behalf_of};

const POLL_INTERVAL: Duration = Duration::from_millis(500);
/// Spaces the searches while events pour in.
const MIN_SEARCH_INTERVAL: Duration = Duration::from_millis(10);
const MAX_WORKERS: usize = 500;
/// Short, because a crashed node's webhooks wait this long. It is renewed while a receiver is slow.
const LEASE_SECONDS: i64 = 8;
const RENEW_INTERVAL: Duration = Duration::from_secs(2);
/// Then the task ends, so that other webhooks are served when all workers are taken.
const TIME_SLICE: Duration = Duration::from_secs(5);
/// A body up to this size takes nothing from the memory for sending, and so never waits for it.
const MAX_WITHOUT_PERMIT: usize = 64 << 10;

const SUCCESS: Range<u16> = 200..300;
/// The receiver's way to say that it wants no more.
const GONE: u16 = StatusCode::GONE.as_u16();

/// The ids of the webhooks that have a worker in this process.
type Busy = Arc<Mutex<HashSet<WebhookId>>>;

/// Starts a worker for each webhook that has deliveries due.
pub async fn run(hub: Hub) {
    let sender = Arc::new(Sender::new(hub.config.webhooks_allow_private));
    let busy = Busy::default();

    loop {
        let free = MAX_WORKERS.saturating_sub(busy.lock().len());
        let now = hub.clock.now();
        let claimable = hub.store.read().claimable_webhooks(now, free).await;

        // After a failed search, the next one tries again.
        for Claimable {
            webhook_id,
            account_id,
        } in claimable.unwrap_or_default()
        {
            let was_idle = busy.lock().insert(webhook_id.clone());
            if was_idle {
                let worker = Worker {
                    hub: hub.clone(),
                    sender: sender.clone(),
                    webhook_id,
                    holder: new_id("lease"),
                };
                let party = Party::Webhooks(account_id.clone());
                hub.run_until_stopped(on_behalf_of(party, worker.run(busy.clone())));
            }
        }

        tokio::time::sleep(MIN_SEARCH_INTERVAL).await;
        let _ = tokio::time::timeout(POLL_INTERVAL, hub.webhooks.outbox_filled.notified()).await;
    }
}

/// Sends one webhook's deliveries, one at a time.
struct Worker {
    hub: Hub,
    sender: Arc<Sender>,
    webhook_id: WebhookId,
    /// Tells this worker's lease from any other's.
    holder: String,
}

impl Worker {
    async fn run(self, busy: Busy) {
        let result = self.send_due().await;
        busy.lock().remove(&self.webhook_id);

        match result {
            // The time slice may have ended with deliveries still due.
            Ok(()) => self.hub.webhooks.outbox_filled.notify_one(),
            Err(problem) => tracing::warn!(
                %problem,
                webhook = self.webhook_id.as_str(),
                "deliveries were interrupted and will go on"
            ),
        }
    }

    /// Sends until nothing is due, the lease is lost or the time slice ends.
    async fn send_due(&self) -> Result<()> {
        let mut leased = self.lease_and_commit().await?;
        let slice_ends = uptime() + TIME_SLICE;

        while uptime() < slice_ends
            && let Some(webhook) = &leased
            && let Some(due) = self.next_due().await?
        {
            if due.address_number != webhook.address_number {
                leased = self.catch_up_with_address().await?;
                continue;
            }

            let outcome = tokio::select! {
                outcome = self.send(webhook, &due) => outcome?,
                lost = self.hold_lease() => return lost,
            };

            // It was cleaned up just now, or is about to be.
            let Some(outcome) = outcome else { break };
            leased = self.record(webhook, due.delivery, &outcome).await?;
        }

        self.release().await
    }

    /// One attempt, or `None` if the body is gone. A large body is read only once there is room for it.
    async fn send(&self, webhook: &Webhook, due: &DueDelivery) -> Result<Option<Outcome>> {
        let hub = &self.hub;
        let id = &due.delivery.id;

        let _permit = if due.body_bytes > MAX_WITHOUT_PERMIT {
            let amount = amount_of(due.body_bytes.min(SENDING_BYTES_PER_ACCOUNT));
            Some(
                hub.webhooks
                    .sending
                    .take(&webhook.account_id, amount)
                    .await?,
            )
        } else {
            None
        };
        let Some(body) = hub.store.read().delivery_body(id).await? else {
            return Ok(None);
        };

        let now = hub.clock.now();
        let mut keys = Vec::new();
        for sealed in webhook.sealed_secrets(now) {
            keys.push(hub.vault.open(&webhook.id, sealed)?);
        }

        Ok(Some(
            self.sender.send(&webhook.url, &keys, id, now, body).await,
        ))
    }

    /// Reads the webhook again, and gives up some of what was queued for its earlier addresses.
    async fn catch_up_with_address(&self) -> Result<Option<Webhook>> {
        let mut tx = self.hub.store.begin().await?;
        let leased = self.lease(&mut tx).await?;
        if let Some(webhook) = &leased {
            tx.fail_some_misaddressed(&self.webhook_id, webhook.address_number)
                .await?;
        }
        tx.commit().await?;

        Ok(leased)
    }

    async fn next_due(&self) -> Result<Option<DueDelivery>> {
        let now = self.hub.clock.now();
        let mut reader = self.hub.store.read();

        Ok(reader.next_due_delivery(&self.webhook_id, now).await?)
    }

    /// Takes or renews the lease. `None` if another holds it, or the webhook may not send.
    async fn lease(&self, tx: &mut Transaction) -> Result<Option<Webhook>> {
        let now = self.hub.clock.now();
        let until = now.plus(LEASE_SECONDS);

        let leased = tx.lease_webhook(&self.webhook_id, &self.holder, now, until);
        Ok(leased.await?)
    }

    async fn lease_and_commit(&self) -> Result<Option<Webhook>> {
        let mut tx = self.hub.store.begin().await?;
        let webhook = self.lease(&mut tx).await?;
        tx.commit().await?;

        Ok(webhook)
    }

    /// Returns only when the lease is lost.
    async fn hold_lease(&self) -> Result<()> {
        loop {
            tokio::time::sleep(RENEW_INTERVAL).await;

            if self.lease_and_commit().await?.is_none() {
                return Ok(());
            }
        }
    }

    async fn release(&self) -> Result<()> {
        let mut tx = self.hub.store.begin().await?;
        tx.release_webhook(&self.webhook_id, &self.holder, self.hub.clock.now())
            .await?;

        Ok(tx.commit().await?)
    }

    /// Stores the attempt, and returns the webhook if this task may go on sending.
    async fn record(
        &self,
        sent_as: &Webhook,
        mut delivery: Delivery,
        outcome: &Outcome,
    ) -> Result<Option<Webhook>> {
        let hub = &self.hub;
        note_attempt(&mut delivery, outcome, hub.clock.now());

        let delivered = delivery.status == DeliveryStatus::Delivered;
        if delivered {
            hub.metrics.webhooks_delivered.add(1);
        } else {
            hub.metrics.webhooks_failed.add(1);
        }

        let mut tx = hub.store.begin().await?;
        let mut leased = self.lease(&mut tx).await?;

        // Without the lease the row is another's to reschedule, but a success is worth keeping in
        // any case.
        if leased.is_some() || delivered {
            let start = outcome.as_ref().map_or(&[][..], |answer| &answer.start);
            let sealed = (!start.is_empty()).then(|| hub.vault.seal(&delivery.id, start));
            tx.save(&delivery).await?;
            tx.set_response(&delivery.id, sealed.as_deref()).await?;
        }

        // What an earlier address answered says nothing about the present one.
        if let Some(webhook) = &leased
            && webhook.address_number == sent_as.address_number
        {
            if delivered == webhook.failing_since.is_some() {
                let since = (!delivered).then(|| hub.clock.now());
                tx.set_failing_since(&webhook.id, since).await?;
            }
            if status_of(outcome) == Some(GONE) {
                tx.set_webhook_status(webhook, WebhookStatus::Disabled)
                    .await?;
                leased = None;
            }
        }
        tx.commit().await?;

        Ok(leased)
    }
}

fn status_of(outcome: &Outcome) -> Option<u16> {
    outcome.as_ref().ok().map(|answer| answer.status)
}

/// Writes the outcome into the delivery, and schedules its next attempt if it gets one.
fn note_attempt(delivery: &mut Delivery, outcome: &Outcome, now: Time) {
    let status = status_of(outcome);
    delivery.attempts += 1;
    delivery.last_attempt_at = Some(now);
    delivery.response_status = status.map(i64::from);
    delivery.error = outcome.as_ref().err().map(ToString::to_string);

    let delivered = status.is_some_and(|status| SUCCESS.contains(&status));
    let is_test = delivery.event == EventType::WebhookTest;
    delivery.next_attempt_at = if delivered || is_test || status == Some(GONE) {
        None
    } else {
        webhook::next_attempt(delivery.attempts, now)
    };

    delivery.status = if delivered {
        DeliveryStatus::Delivered
    } else if delivery.next_attempt_at.is_some() {
        DeliveryStatus::Pending
    } else {
        DeliveryStatus::Failed
    };
}
